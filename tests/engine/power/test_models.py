"""Matched, stratified, trend, continuous and interaction designs."""

import itertools
import math

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.optimize import brentq
from statsmodels.discrete.conditional_models import ConditionalLogit

import ccplanner
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.power.interaction import interaction_wald
from ccplanner.engine.power.levels import cochran_armitage
from ccplanner.engine.power.matched_sets import conditional_score, score_contributions
from ccplanner.engine.power.measured import logistic_score
from ccplanner.engine.power.strata import apportion, cochran_mantel_haenszel

EACH = {
    "matched": {"exposure": 0.3, "correlation": 0.3, "controls_per_case": 3},
    "stratified": {"exposure": [0.1, 0.3, 0.6], "case_shares": [1, 2, 3], "controls_per_case": [1, 2, 1.5]},
    "trend": {"exposure": [0.4, 0.35, 0.25], "scores": [0, 0.5, 2]},
    "continuous": {"exposure_sd": 0.7},
    "interaction": {"exposure": [0.3, 0.4], "main_odds_ratios": [1.5, 1.2], "association": 2},
}
FEW = settings(max_examples=settings().max_examples // 6)


def codes(result):
    return [advisory.code for advisory in result.advisories]


@FEW
@given(st.floats(0.02, 0.9), st.floats(1.3, 5) | st.floats(0.2, 0.8), st.sampled_from([0.5, 1, 3]))
def test_one_stratum_and_a_two_level_trend_each_equal_fleiss(pi, theta, m):
    shared = {"odds_ratio": theta, "controls_per_case": m}
    fleiss = ccplanner.size(exposure=pi, method="fleiss", **shared)
    for design, exposure in (("stratified", [pi]), ("trend", [1 - pi, pi])):
        found = ccplanner.size(design=design, exposure=exposure, **shared)
        assert (found.cases_unrounded, found.power) == pytest.approx((fleiss.cases_unrounded, fleiss.power))
        tau = fleiss.exposure_cases
        assert found._planned.model.se_ratio(m, theta) ** 2 == pytest.approx(1 + tau * (1 - tau) / (m * pi * (1 - pi)))
    # With two levels the trend test is the χ² test.
    assert found.simulated_power == pytest.approx(fleiss.exact_power, abs=0.007)


@pytest.mark.parametrize("design", EACH)
@pytest.mark.parametrize("sides", [1, 2])
def test_each_simulation_holds_its_alpha(design, sides):
    found = ccplanner.power(design=design, **EACH[design], odds_ratio=1, cases=3000, sides=sides)
    assert found.simulated_power == pytest.approx(0.05, abs=0.004)


@pytest.mark.parametrize("design", EACH)
def test_each_design_answers_all_four_questions_consistently(design):
    inputs = {"design": design, **EACH[design], "comparisons": 2, "case_response": 0.5}
    inputs |= {"method": "beta-binomial"} if design == "matched" else {}
    size = ccplanner.size(**inputs, odds_ratio=1.6)
    assert size == ccplanner.size(**inputs, odds_ratio=1.6)
    assert size.simulated_power == pytest.approx(0.8, abs=0.02)
    assert 0 < size.simulated_se <= 0.002
    assert (size.exact_power, size.cases_to_approach) == (None, 2 * size.cases)
    assert ccplanner.power(**inputs, odds_ratio=1.6, cases=size.cases).power == size.power
    assert ccplanner.detectable(**inputs, cases=size.cases).odds_ratio_above == pytest.approx(1.6, abs=0.005)
    inputs.pop("controls_per_case", None)
    needed = ccplanner.controls(**inputs, odds_ratio=1.6, cases=size.cases).controls
    fewer = {"controls_per_case": needed // size.cases - 1} if design == "matched" else {"controls": needed - 1}
    assert ccplanner.power(**inputs, odds_ratio=1.6, cases=size.cases, **fewer).power < 0.8
    assert not ccplanner.controls(**inputs, odds_ratio=1.6, cases=10).attainable


def test_where_formula_and_check_part_the_checked_size_is_offered():
    inputs = {"design": "continuous", "odds_ratio": 6}
    found = ccplanner.size(**inputs)
    assert (
        f"{found.simulated_cases} cases are needed" in found.advisories[codes(found).index("power_shortfall")].message
    )
    assert ccplanner.size(**inputs, method="simulation").cases == found.simulated_cases

    def power(c):
        # The score test is a monotone function of Student's t.
        z2, df = stats.chi2.isf(0.05, 1), 2 * c - 2
        return stats.ncf.sf(z2 * df / (2 * c - z2), 1, df, math.log(6) ** 2 * c / 2)

    assert power(found.simulated_cases - 1) < 0.8 <= power(found.simulated_cases)
    assert found.simulated_power == pytest.approx(power(found.cases), abs=0.006)
    detected = ccplanner.detectable(design="continuous", cases=found.simulated_cases, method="simulation")
    assert 5 < detected.odds_ratio_above < 6


def dupont(pi, theta, phi, m):
    """The chance of each number exposed in a set, by root-finding and Dupont's own expressions."""

    def s(tau):
        return phi * math.sqrt(tau * (1 - tau) * pi * (1 - pi))

    tau = brentq(lambda t: t * (1 - pi) - s(t) - theta * ((1 - t) * pi - s(t)), 1e-12, 1 - 1e-12, xtol=1e-14)
    j = np.arange(m + 2)
    return tau * stats.binom.pmf(j - 1, m, pi + s(tau) / tau) + (1 - tau) * stats.binom.pmf(
        j, m, pi - s(tau) / (1 - tau)
    )


@given(st.floats(0.05, 0.9), st.floats(1.2, 6) | st.floats(0.2, 0.8), st.floats(0, 0.7), st.integers(1, 6))
def test_matched_sizes_follow_duponts_formula(pi, theta, phi, m):
    t, j = dupont(pi, theta, phi, m), np.arange(m + 2)
    null, true = j / (m + 1), j * theta / (j * theta + m - j + 1)
    spreads = np.sqrt([t @ (w * (1 - w)) for w in (null, true)])
    wanted = (stats.norm.ppf([0.975, 0.8]) @ spreads / (t @ (true - null))) ** 2
    spec = Entries(design="matched", exposure=pi, odds_ratio=theta, correlation=phi, controls_per_case=m).spec
    assert spec.model.formula("dupont", m, theta).cases(0.8, spec.test) == pytest.approx(wanted)


def test_misclassified_sets_equal_an_enumeration_of_people():
    entries = Entries(design="matched", exposure=0.2, odds_ratio=3, correlation=0.2, sensitivity=0.8, specificity=0.9)
    t, wanted = dupont(0.2, 3, 0.2, 3), np.zeros((2, 5))
    for true, seen in itertools.product(itertools.product((0, 1), repeat=4), repeat=2):
        j = sum(true)
        chance = t[j] * 3 ** true[0] / (3 * j * math.comb(4, j) / 4 + (4 - j) * math.comb(4, j) / 4)
        found = [(0.1, 0.8)[person] for person in true]
        wanted[seen[0], sum(seen)] += chance * math.prod(p if s else 1 - p for p, s in zip(found, seen, strict=True))
    np.testing.assert_allclose(entries.spec.model.sets(3, 3, alike=False), wanted[::-1, 1:4])


def test_the_matched_check_agrees_with_people_matched_on_a_risk_of_exposure():
    """Each neighbourhood has its own prevalence. Cases arise among its people, and controls are drawn from it."""
    chance, m, sets, theta = np.random.default_rng(3), 4, 100, 2
    prevalence = chance.beta(0.5, 1.4, 6_000_000)
    exposed = chance.random(prevalence.size) < prevalence
    ill = np.flatnonzero(chance.random(prevalence.size) < np.where(exposed, 0.8, 0.8 / theta))[: 20_000 * sets]
    case, controls = exposed[ill], chance.random((m, ill.size)) < prevalence[ill]
    share = ((case + controls.sum(axis=0)) / (m + 1)).reshape(-1, sets)
    z = (case.reshape(-1, sets) - share).sum(axis=1) / np.sqrt((share * (1 - share)).sum(axis=1))
    seen = {"exposure": controls.mean(), "correlation": np.corrcoef(case, controls[0])[0, 1]}
    inputs = {"design": "matched", "odds_ratio": theta, "cases": sets, "controls_per_case": m, **seen}
    found, true = ccplanner.power(**inputs), np.mean(np.abs(z) > 1.959964)
    assert found.simulated_power == pytest.approx(true, abs=0.012)
    assert ccplanner.power(**inputs, method="beta-binomial").power == pytest.approx(true, abs=0.015)
    assert found.power > true + 0.05
    assert "power_shortfall" in codes(found)


@FEW
@given(st.integers(1, 40), st.floats(0.3, 4), st.sampled_from(["score", "binomial"]), st.sampled_from([1, 2]))
def test_pairs_are_enumerated(pairs, theta, test, sides):
    found = ccplanner.power(
        design="matched", exposure=0.3, correlation=0.2, odds_ratio=theta, cases=pairs, test=test, sides=sides
    )
    discordant, wanted = dupont(0.3, theta, 0.2, 1)[1], 0
    side = "two-sided" if sides == 2 else "greater" if theta >= 1 else "less"
    for n in range(1, pairs + 1):
        x = np.arange(n + 1)
        law = stats.binom(n, 0.5) if test == "binomial" else stats.norm(n / 2, math.sqrt(n) / 2)
        above, below = law.sf(x - (test == "binomial")), law.cdf(x)
        p = {"two-sided": 2 * np.minimum(above, below), "greater": above, "less": below}[side]
        wanted += stats.binom.pmf(n, pairs, discordant) * stats.binom.pmf(x[p <= 0.05], n, theta / (1 + theta)).sum()
    assert found.exact_power == pytest.approx(wanted, abs=1e-8)


def test_the_exact_size_of_pairs_is_the_first_that_lasts():
    inputs = {"design": "matched", "exposure": 0.3, "odds_ratio": 3, "test": "binomial"}
    cases = ccplanner.size(**inputs).exact_cases
    reached = [ccplanner.power(**inputs, cases=c).exact_power >= 0.8 for c in range(cases - 1, cases + 30)]
    assert reached == [False] + [True] * 30


@pytest.mark.parametrize("seed", range(3))
def test_each_statistic_agrees_with_statsmodels_on_people(seed):
    chance = np.random.default_rng(seed)
    case = np.arange(240) % 4 == 0
    dose = chance.normal(0.4 * case)
    exposed, other, level = dose > 0.3, chance.random(240) < 0.5, np.digitize(dose, [-0.5, 0.7])

    def score_z2(x):
        null = sm.GLM(case * 1.0, np.ones(240), sm.families.Binomial()).fit()
        return null.score_test(exog_extra=x[:, None])[0].item()

    def counted(codes, kinds):
        return [np.bincount(codes[group], minlength=kinds).astype(float) for group in (case, ~case)]

    within = sum(np.var(dose[group]) * group.sum() for group in (case, ~case))
    assert logistic_score(dose[case].mean() - dose[~case].mean(), within, 60, 180) ** 2 == pytest.approx(score_z2(dose))

    scores = np.array([0, 1, 5.0])
    totals = [counts @ np.c_[scores, scores**2] for counts in counted(level, 3)]
    assert cochran_armitage(*totals, 60, 180) ** 2 == pytest.approx(score_z2(scores[level]))

    fit = sm.Logit(case * 1.0, np.c_[np.ones(240), exposed, other, exposed & other]).fit(disp=0)
    assert interaction_wald(*counted(exposed + 2 * other, 4)) == pytest.approx(fit.tvalues[3])

    stratum = chance.integers(4, size=240)
    (x, y), (c, d) = (np.array(counted(stratum + 4 * exposed, 8))[:, 4:]), counted(stratum, 4)
    tables = sm.stats.StratifiedTable(np.array([[x, c - x], [y, d - y]]))
    for corrected in (False, True):
        wanted = tables.test_null_odds(correction=corrected).statistic
        assert cochran_mantel_haenszel(zip(x, y, c, d, strict=True), corrected) ** 2 == pytest.approx(wanted)

    sets, model = (
        exposed.reshape(60, 4),
        ConditionalLogit(case * 1.0, exposed[:, None] * 1.0, groups=np.arange(240) // 4),
    )
    kinds = [np.bincount(sets[sets[:, 0] == side].sum(axis=1), minlength=5)[1:4] for side in (True, False)]
    wanted = model.score(np.zeros(1)).item() / math.sqrt(-model.hessian(np.zeros(1)).item())
    assert conditional_score(np.concatenate(kinds) @ score_contributions(3)) == pytest.approx(wanted, rel=1e-5)


@given(st.lists(st.floats(0.01, 1), min_size=1, max_size=8), st.floats(1, 500))
def test_apportioning_gives_back_strata_that_were_rounded_up(weights, size):
    rounded = [math.ceil(round(size * weight / sum(weights), 9)) for weight in weights]
    assert apportion(sum(rounded), np.array(weights)).tolist() == rounded


def test_strata_are_rounded_up_one_by_one():
    found = ccplanner.size(design="stratified", exposure="20 10 30%", odds_ratio=2.5)
    assert (found.cases_by_stratum, found.controls_by_stratum, found.cases) == ((34,) * 3, (34,) * 3, 102)


@given(st.floats(1e-4, 0.99), st.floats(1e-4, 0.99), st.floats(0.01, 100))
def test_associated_factors_keep_their_margins_and_odds_ratio(p, q, link):
    entries = Entries(design="interaction", factor_exposures=(p, q), association=link, odds_ratio=2)
    neither, first, second, both = entries.spec.model.shares(2)[1]
    assert (first + both, second + both, neither * both / (first * second)) == pytest.approx((p, q, link))


@pytest.mark.parametrize(
    ("design", "inputs", "message"),
    [
        (
            "matched",
            {"exposure": 0.1, "correlation": -0.6},
            r"correlation: .*negative probability.* from -0\.\d+ to 0.99",
        ),
        ("matched", {"controls_per_case": 0.5}, "controls_per_case: .*from 1 to 100"),
        ("matched", {"test": "binomial"}, "test: .*for pairs"),
        ("matched", {"method": "fleiss"}, "method: .*Use one of: auto, dupont, beta-binomial, exact"),
        ("matched", {"scores": [1, 2]}, "scores: .*for --exposure-type levels"),
        ("stratified", {"case_shares": [1, 2]}, "case_shares: .*each of the 3 strata, not 2"),
        ("stratified", {"exposure": [0.1] * 51}, "from 1 to 50 values, not 51"),
        ("trend", {"exposure": [0.4, 0.3, 0.2]}, "add up to 100%, not 90%"),
        ("trend", {"scores": [0, 2, 1]}, "scores: .*higher than the one before"),
        ("trend", {"sensitivity": 0.8}, "sensitivity: .*present or absent"),
        ("continuous", {"exposure": 0.3}, "exposure: .*for --exposure-type binary"),
        ("continuous", {"exposure_sd": 100}, r"odds_ratio: .*from 0\.912 to 1\.096"),
        ("interaction", {"exposure": [0.3]}, "takes 2 values, not 1"),
        ("interaction", {"confounder_r2": 0.2}, "confounder_r2: .*says nothing of a product"),
        ("unmatched", {"exposure": 0.3, "correlation": 0.2}, "correlation: .*for --matching individual"),
    ],
)
def test_impossible_input_names_the_field_and_its_range(design, inputs, message):
    with pytest.raises(ccplanner.InputError, match=message):
        ccplanner.size(design=design, odds_ratio=2, **EACH.get(design, {}) | inputs)
