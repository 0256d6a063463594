"""Each model's true power, from the inputs as they are typed, beside a plain method that shares no code with it.

The powers lie between 40% and 80%, where an effect that is 2% too large adds over a point.
"""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats
from scipy.special import expit
from statsmodels.stats.power import TTestIndPower, TTestPower

from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.power.regression import confounder_for_r2

STUDIES = 150_000
# This is three standard errors of the difference between two simulations.
NEAR = 0.007
Z = stats.norm.isf(0.025)


@pytest.fixture
def rng():
    return np.random.default_rng(22)


def true_power(cases, controls, **inputs):
    spec = Entries(question="power", cases=cases, controls_per_case=controls / cases, **inputs).spec
    return float(spec.by_test().power(cases, controls, spec.theta))


def rejected(z):
    return np.mean(np.abs(z) >= Z)


def tilted(controls, odds_ratios):
    """Returns the shares of cases, which are those of controls weighted by their odds ratios."""
    weights = np.multiply(controls, odds_ratios)
    return weights / weights.sum()


@pytest.mark.parametrize("test", ["score", "corrected"])
@pytest.mark.parametrize("strata", [2, 5, 12])
def test_strata(rng, strata, test):
    pi, shares = np.linspace(0.1, 0.6, strata), 1 + np.arange(strata) % 2
    c = shares * (40 // shares.sum())
    d, n = 2 * c, 3 * c
    x = rng.binomial(c, 2.5 * pi / (1 + 1.5 * pi), (STUDIES, strata))
    exposed = x + rng.binomial(d, pi, (STUDIES, strata))
    excess = np.abs((x - exposed * c / n).sum(axis=1)) - 0.5 * (test == "corrected")
    z = excess / np.sqrt((c * d * exposed * (n - exposed) / (n**2 * (n - 1))).sum(axis=1))
    inputs = {"design": "stratified", "stratum_exposures": pi.tolist(), "case_shares": shares.tolist(), "test": test}
    assert true_power(int(c.sum()), int(d.sum()), odds_ratio=2.5, **inputs) == pytest.approx(rejected(z), abs=NEAR)


def trend_power(rng, cases, controls, of_cases, of_controls, scores):
    """The Cochran-Armitage statistic is the correlation of score with disease, times the root of the size."""
    ill, well = rng.multinomial(cases, of_cases, STUDIES), rng.multinomial(controls, of_controls, STUDIES)
    size, scores = cases + controls, np.array(scores)
    mean, square = (ill + well) @ scores / size, (ill + well) @ scores**2 / size
    covariance = (ill @ scores - cases * mean) / size
    return rejected(covariance / np.sqrt((square - mean**2) * cases * controls / size**2) * math.sqrt(size))


def test_a_trend(rng):
    shares, scores = [0.5, 0.25, 0.15, 0.1], [0, 1, 2.5, 6]
    plain = trend_power(rng, 60, 120, tilted(shares, 1.2 ** np.array(scores)), shares, scores)
    found = true_power(60, 120, design="trend", level_shares=shares, scores=scores, odds_ratio=1.2)
    assert found == pytest.approx(plain, abs=NEAR)


@pytest.mark.parametrize("prevalence", [None, 0.2])
@pytest.mark.parametrize(
    ("inheritance", "scores", "theta"),
    [("multiplicative", (0, 1, 2), 1.4), ("dominant", (0, 1, 1), 1.6), ("recessive", (0, 0, 1), 2)],
)
def test_a_variant(rng, inheritance, scores, theta, prevalence):
    genotypes, logs = stats.binom.pmf(range(3), 2, 0.3), math.log(theta) * np.array(scores)
    of_cases, of_controls = tilted(genotypes, np.exp(logs)), genotypes
    if prevalence:
        risks = expit(optimize.brentq(lambda base: genotypes @ expit(base + logs) - prevalence, -9, 9) + logs)
        of_cases, of_controls = tilted(genotypes, risks), tilted(genotypes, 1 - risks)
    inputs = {"design": "genetic", "allele_frequency": 0.3, "inheritance": inheritance, "prevalence": prevalence}
    plain = trend_power(rng, 150, 300, of_cases, of_controls, scores)
    assert true_power(150, 300, odds_ratio=theta, **inputs) == pytest.approx(plain, abs=NEAR)


@pytest.mark.parametrize(("theta", "null"), [(2.5, 1), (5, 2)])
def test_an_interaction_with_main_effects(rng, theta, null):
    both = optimize.brentq(lambda both: both * (0.3 + both) - 2 * (0.1 - both) * (0.6 - both), 0, 0.1)
    controls = [0.3 + both, 0.1 - both, 0.6 - both, both]
    cases = tilted(controls, [1, 3, 0.7, 3 * 0.7 * theta])
    counts = np.stack([rng.multinomial(size, shares, STUDIES) for size, shares in ((600, cases), (1200, controls))])
    z = (np.log(counts[0] / counts[1]) @ [1, -1, -1, 1] - math.log(null)) / np.sqrt((1 / counts).sum(axis=(0, 2)))
    inputs = {"design": "interaction", "factor_exposures": [0.1, 0.6], "main_odds_ratios": [3, 0.7], "association": 2}
    found = true_power(600, 1200, odds_ratio=theta, null_odds_ratio=null, **inputs)
    assert found == pytest.approx(rejected(z), abs=NEAR)


@pytest.mark.parametrize(("theta", "null"), [(2.2, 1), (6, 2.5)])
def test_sets_matched_on_a_risk_of_exposure(rng, theta, null):
    """The risk has a beta distribution, so the controls of an exposed or an unexposed case are beta-binomial."""
    a, b, m, sets = 0.5, 1.2, 4, 60
    tau, exposed = theta * a / (theta * a + b), np.arange(m + 1)
    with_case, without = tau * stats.betabinom.pmf(exposed, m, a + 1, b), stats.betabinom.pmf(exposed, m, a, b + 1)
    kinds = np.r_[with_case, (1 - tau) * without]
    case, controls = np.repeat([1, 0], m + 1), np.tile(exposed, 2)
    pi = kinds @ controls / m
    correlation = (kinds @ (case * controls) / m - tau * pi) / math.sqrt(tau * (1 - tau) * pi * (1 - pi))
    at_null = (case + controls) * null / ((case + controls) * (null - 1) + m + 1)
    counts = rng.multinomial(sets, kinds, STUDIES)
    z = counts @ (case - at_null) / np.sqrt(counts @ (at_null * (1 - at_null)))
    inputs = {"design": "matched", "exposure": pi, "correlation": correlation, "null_odds_ratio": null}
    assert true_power(sets, m * sets, odds_ratio=theta, **inputs) == pytest.approx(rejected(z), abs=NEAR)


@pytest.mark.parametrize("sides", [1, 2])
def test_t_tests_equal_statsmodels(sides):
    inputs = {"difference": 5, "exposure_sd": 4, "sides": sides}
    shared = {"alpha": 0.05, "alternative": "larger" if sides == 1 else "two-sided"}
    unpaired = TTestIndPower().power(5 / 4, nobs1=5, ratio=2, **shared)
    assert true_power(5, 10, design="continuous", **inputs) == pytest.approx(unpaired, abs=1e-8)
    paired = TTestPower().power(5 / (4 * math.sqrt(2 * 0.7)), nobs=6, **shared)
    assert true_power(6, 6, design="matched-continuous", correlation=0.3, **inputs) == pytest.approx(paired, abs=1e-8)


def test_the_logistic_score_test_of_a_measurement(rng):
    """So few people make the degrees of freedom matter."""
    people = rng.normal(math.log(5) * (np.arange(12) < 4), 1, (STUDIES, 12))
    z = (people[:, :4].mean(axis=1) - people.mean(axis=1)) * 4 / np.sqrt(people.var(axis=1) * 4 * 8 / 12)
    assert true_power(4, 8, design="continuous", odds_ratio=5) == pytest.approx(rejected(z), abs=NEAR)


@pytest.mark.parametrize("test", ["score", "t"])
def test_sets_with_a_measurement(rng, test):
    sets, sd_within = 5, math.sqrt(1 - 0.4)
    people = rng.normal(math.log(6) * sd_within**2 * (np.arange(3) == 0), sd_within, (STUDIES, sets, 3))
    people -= people.mean(axis=2, keepdims=True)
    score, squares = people[..., 0].sum(axis=1), (people**2).sum(axis=(1, 2))
    explained = score**2 / (sets * 2 / 3)
    plain = {
        "score": rejected(score / np.sqrt(squares / 3)),
        "t": np.mean(explained / (squares - explained) * 9 >= stats.f.isf(0.05, 1, 9)),
    }
    found = true_power(sets, 2 * sets, design="matched-continuous", correlation=0.4, odds_ratio=6, test=test)
    assert found == pytest.approx(plain[test], abs=0.004)


@pytest.mark.parametrize("test_negative", [False, True])
def test_the_regression_on_one_binary_confounder(rng, test_negative):
    """With the confounder alone the fit is each stratum's share of cases, so the score test needs no iteration."""
    base = optimize.brentq(lambda base: 0.6 * expit(base) + 0.4 * expit(base + math.log(3)) - 0.3, -9, 9)
    exposure = expit(base + np.log([1, 3]))
    controls = (np.c_[1 - exposure, exposure] * [[0.6], [0.4]]).ravel()
    cases = tilted(controls, [1, 2, 4, 2 * 4])
    if test_negative:
        counts = rng.multinomial(300, np.r_[0.2 * cases, 0.8 * controls], STUDIES)
    else:
        counts = np.c_[rng.multinomial(60, cases, STUDIES), rng.multinomial(240, controls, STUDIES)]
    ill, well = counts.reshape(STUDIES, 2, 2, 2).transpose(1, 0, 2, 3)
    everyone = ill + well
    fitted = ill.sum(axis=2) / everyone.sum(axis=2)
    variance = (fitted * (1 - fitted) * everyone.prod(axis=2) / everyone.sum(axis=2)).sum(axis=1)
    z = (ill[..., 1] - fitted * everyone[..., 1]).sum(axis=1) / np.sqrt(variance)
    inputs = {"exposure": 0.3, "odds_ratio": 2, "confounders": 0.4, "confounder_exposure": 3, "confounder_disease": 4}
    allocation = {"positivity": 0.2} if test_negative else {"controls": 240}
    spec = Entries(question="power", cases=60, test="score", **inputs, **allocation).spec
    assert spec.by_test().power(60, 240, 2) == pytest.approx(rejected(z), abs=NEAR)


@pytest.mark.parametrize(("r2", "exposure"), [(0.1, 0.1), (0.3, 0.4)])
def test_the_confounder_behind_an_r2_explains_that_much_of_exposure(r2, exposure):
    slope = math.log(confounder_for_r2(r2, exposure))

    def moment(base, power):
        return integrate.quad(lambda z: z**power * expit(base + slope * z) * math.exp(-z * z / 2), -10, 10)[0]

    scale = math.sqrt(2 * math.pi)
    base = optimize.brentq(lambda base: moment(base, 0) / scale - exposure, -20, 20)
    assert (moment(base, 1) / scale) ** 2 / (exposure * (1 - exposure)) == pytest.approx(r2, rel=1e-4)
