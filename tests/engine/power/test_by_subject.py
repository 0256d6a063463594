"""Margins, genes and measured exposures, beside studies whose people are drawn one at a time."""

import math

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats
from scipy.special import expit, softmax

import ccplanner
from ccplanner.engine.inference import logistic

STUDIES = 6000
# Over three Monte Carlo SEs.
NEAR = 0.021


@pytest.fixture
def chance():
    return np.random.default_rng(16)


def rejected(z):
    return (np.abs(z) >= 1.959964).mean()


@pytest.mark.parametrize(
    ("inheritance", "test", "screening", "marker_r2"),
    [
        ("multiplicative", "score", "screened", 0.6),
        ("dominant", "score", "unscreened", 1),
        ("recessive", "additive", "screened", 0.8),
    ],
)
def test_a_variant_beside_a_population(chance, inheritance, test, screening, marker_r2):
    frequency, theta, people = 0.3, 1.9, 2_000_000
    causal = chance.random((people, 2)) < frequency
    # A marker that copies the causal allele with chance r has correlation r with it.
    marker = np.where(chance.random((people, 2)) < math.sqrt(marker_r2), causal, chance.random((people, 2)) < frequency)
    scores = np.array({"multiplicative": (0, 1, 2), "dominant": (0, 1, 1), "recessive": (0, 0, 1)}[inheritance])
    dose = scores[causal.sum(axis=1)]
    shares = np.bincount(dose, minlength=3) / people
    intercept = optimize.brentq(lambda a: shares @ expit(a + np.arange(3) * math.log(theta)) - 0.25, -9, 9)
    ill, copies = chance.random(people) < expit(intercept + dose * math.log(theta)), marker.sum(axis=1)
    pools = copies[ill], copies if screening == "unscreened" else copies[~ill]
    typed = np.arange(3) if test == "additive" else scores
    cases, controls = (typed[chance.choice(pool, (STUDIES, 150))] for pool in pools)
    z = (cases.mean(axis=1) - controls.mean(axis=1)) / np.sqrt(np.c_[cases, controls].var(axis=1) * 2 / 150)
    found = ccplanner.power(
        design="genetic",
        allele_frequency=frequency,
        odds_ratio=theta,
        prevalence=0.25,
        cases=150,
        inheritance=inheritance,
        test=test,
        screening=screening,
        marker_r2=marker_r2,
    )
    assert found.plan.power == pytest.approx(rejected(z), abs=NEAR)
    # Counts are whole, which at this size can lift α to 0.057.
    assert found.simulated_alpha == pytest.approx(0.05, abs=0.008)
    frequencies = found.allele_frequency_cases, found.allele_frequency_controls
    assert frequencies == pytest.approx([pool.mean() / 2 for pool in pools], abs=0.002)


@pytest.mark.parametrize("per_case", [1, 3])
def test_matched_sets_with_a_measured_exposure(chance, per_case):
    sets, sd, correlation, per_unit = 40, 2.0, 0.4, 1.35
    # Each set is a risk set of its own, whose people are alike, and whose case is drawn by the odds.
    within = chance.normal(0, sd * math.sqrt(1 - correlation), (STUDIES, sets, 60 + per_case))
    picked = (np.log(per_unit) * within[..., per_case:] + chance.gumbel(size=(STUDIES, sets, 60))).argmax(axis=-1)
    case = np.take_along_axis(within[..., per_case:], picked[..., None], axis=-1)
    people = np.concatenate([case, within[..., :per_case]], axis=-1)
    z = (case[..., 0] - people.mean(axis=-1)).sum(axis=1) / np.sqrt(people.var(axis=-1).sum(axis=1))
    asked = {"design": "matched-continuous", "exposure_sd": sd, "correlation": correlation, "cases": sets}
    found = ccplanner.power(**asked, controls_per_case=per_case, odds_ratio=per_unit)
    assert found.plan.power == pytest.approx(rejected(z), abs=NEAR + 0.01)
    assert found.exact_alpha == pytest.approx(0.05, abs=0.003)


def test_a_paired_difference_is_scipys_paired_t_test(chance):
    shared = chance.normal(0, 12 * math.sqrt(0.3), (STUDIES, 30))
    case, control = (shared + chance.normal(mean, 12 * math.sqrt(0.7), shared.shape) for mean in (5, 0))
    found = ccplanner.power(design="matched-continuous", difference=5, exposure_sd=12, correlation=0.3, cases=30)
    assert found.plan.power == pytest.approx((stats.ttest_rel(case, control, axis=1).pvalue <= 0.05).mean(), abs=NEAR)


def test_a_fold_change_is_a_t_test_of_the_logs(chance):
    sigma = math.sqrt(math.log(1 + 0.6**2))
    controls, cases = chance.lognormal(0, sigma, (STUDIES, 24)), 1.5 * chance.lognormal(0, sigma, (STUDIES, 8))
    assert controls.std() / controls.mean() == pytest.approx(0.6, abs=0.02)
    power = (stats.ttest_ind(np.log(cases), np.log(controls), axis=1).pvalue <= 0.05).mean()
    found = ccplanner.power(design="continuous", fold_change=1.5, cv=0.6, cases=8, controls=24)
    assert (found.plan.power, found.exact_alpha) == (pytest.approx(power, abs=NEAR), pytest.approx(0.05))


def test_matched_sets_against_a_margin(chance):
    sets, theta, null = 120, 3.0, 1.5
    case = chance.random((STUDIES, sets)) < 3 * 0.3 / (0.7 + 3 * 0.3)
    exposed = case + chance.binomial(3, 0.3, (STUDIES, sets))
    at_null = exposed * null / (exposed * null + 4 - exposed)
    z = (case - at_null).sum(axis=1) / np.sqrt((at_null * (1 - at_null)).sum(axis=1))
    asked = {"design": "matched", "exposure": 0.3, "cases": sets, "controls_per_case": 3}
    found = ccplanner.power(**asked, odds_ratio=theta, null_odds_ratio=null)
    assert found.plan.power == pytest.approx((z >= 1.959964).mean(), abs=NEAR)
    assert found.simulated_alpha == pytest.approx(0.025, abs=0.004)


def test_an_interaction_against_a_margin(chance):
    controls = np.outer([0.6, 0.4], [0.7, 0.3]).ravel()
    shares = softmax(np.log(controls * [1, 1, 1, 4])), controls
    counts = np.stack([chance.multinomial(400, share, STUDIES) for share in shares])
    z = (np.log(counts[0] / counts[1]) @ [1, -1, -1, 1] - math.log(2)) / np.sqrt((1 / counts).sum(axis=(0, 2)))
    found = ccplanner.power(design="interaction", exposure=[0.3, 0.4], odds_ratio=4, null_odds_ratio=2, cases=400)
    assert found.plan.power == pytest.approx((z >= 1.959964).mean(), abs=NEAR)
    assert found.simulated_alpha == pytest.approx(0.025, abs=0.004)


def test_regression_statistics_against_a_margin_equal_statsmodels(chance):
    model = np.array([[1, z, x] for z in (0, 1) for x in (0, 1)], dtype=float)
    cases = chance.integers(5, 60, (3, 4)).astype(float)
    totals = cases + chance.integers(5, 60, (3, 4))
    found = {test: logistic.statistic(test, model, cases, totals, 0.7) for test in ("wald", "score", "lr")}
    for study in range(3):
        counts, offset = np.c_[cases[study], totals[study] - cases[study]], math.log(0.7) * model[:, 2]
        full, null = (sm.GLM(counts, x, sm.families.Binomial(), offset=offset).fit() for x in (model, model[:, :2]))
        assert found["wald"][study] == pytest.approx(full.tvalues[2], abs=2e-3)
        assert found["lr"][study] ** 2 == pytest.approx(null.deviance - full.deviance, abs=2e-3)
        weights = totals[study] * null.mu * (1 - null.mu)
        variance = 1 / np.linalg.inv(model.T @ (weights[:, None] * model))[2, 2]
        score = model[:, 2] @ (cases[study] - totals[study] * null.mu) / math.sqrt(variance)
        assert found["score"][study] == pytest.approx(score, abs=2e-3)


@pytest.mark.parametrize("test", ["wald", "score", "lr"])
def test_an_idle_confounder_leaves_a_test_negative_margin_study_as_it_was(test):
    asked = {"exposure": 0.7, "effectiveness": 0.6, "null_effectiveness": 0.3, "positivity": 0.25, "cases": 120}
    adjusted = ccplanner.power(**asked, test=test, confounders=0.5, confounder_exposure=1, confounder_disease=1)
    assert adjusted.plan.power == pytest.approx(ccplanner.power(**asked, test=test).plan.power, abs=0.007)
    assert adjusted.simulated_alpha == pytest.approx(0.025, abs=0.004)


def test_the_chance_of_a_narrow_interval_for_effectiveness_is_of_its_width_in_points():
    found = ccplanner.precision(exposure=0.3, effectiveness=0.7, interval_width=0.4)
    n, tau = found.cases, 0.3 * 0.3 / (0.7 + 0.3 * 0.3)
    x, y = np.arange(1, n)[:, None], np.arange(1, n)
    se = np.sqrt(1 / x + 1 / (n - x) + 1 / y + 1 / (n - y))
    narrow = x * (n - y) / (y * (n - x)) * 2 * np.sinh(1.959964 * se) <= 0.4
    plain = (stats.binom.pmf(x, n, tau) * stats.binom.pmf(y, n, 0.3) * narrow).sum()
    assert found.narrow_probability == pytest.approx(plain, abs=0.006)
