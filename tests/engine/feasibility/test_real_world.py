"""Allowances, precision, cost, accrual and risk ratios."""

import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import stats

import ccplanner
from ccplanner.engine.feasibility.allowances import steps
from ccplanner.engine.parts.effects import risk_ratio_of
from ccplanner.engine.study import Details
from ccplanner.report.wording.paragraph import paragraph
from tests import oracle
from tests.findings import findings

BASE = {"exposure": 0.2, "odds_ratio": 2}


@pytest.mark.parametrize("test", ["score", "fisher"])
def test_exact_power_matches_simulated_misclassified_subjects(test):
    c, d, chance = 60, 90, np.random.default_rng(5)
    found = ccplanner.power(
        exposure=0.2, odds_ratio=4, cases=c, controls=d, sensitivity=0.8, specificity=0.9, comparisons=2, test=test
    )

    def recorded(size, share):
        exposed = chance.random((100_000, size)) < share
        return (chance.random(exposed.shape) < np.where(exposed, 0.8, 0.1)).sum(axis=1)

    rejected = oracle.rejected(test, c, d, 0.025, 2, True)[recorded(c, 0.5), recorded(d, 0.2)]
    assert found.exact_power == pytest.approx(rejected.mean(), abs=0.005)


@pytest.mark.parametrize("method", ["woolf", "fleiss", "fleiss-cc", "kelsey", "exact"])
def test_misclassification_is_planning_on_the_observed_shares(method):
    allowed = ccplanner.size(**BASE, sensitivity=0.8, specificity=0.9, comparisons=5, method=method)
    plain = ccplanner.size(exposure=0.24, exposure_cases=1 / 3, alpha=0.01, method=method)
    assert (allowed.cases, allowed.exact_cases) == (plain.cases, plain.exact_cases)
    assert allowed.exact_power == pytest.approx(plain.exact_power)


@pytest.mark.parametrize("method", ["woolf", "fleiss-cc", "exact"])
def test_confounders_inflate_the_size_and_the_check_says_that_it_is_of_the_size_before(method):
    plain, adjusted = (ccplanner.size(**BASE, controls_per_case=3, confounder_r2=r2, method=method) for r2 in (0, 0.3))
    assert adjusted.cases == math.ceil((plain.cases_unrounded or plain.cases) / 0.7)
    assert (adjusted.checked_cases, adjusted.checked_controls) == (plain.cases, plain.controls)
    assert adjusted.exact_power == plain.exact_power
    assert ("rule of thumb" in adjusted.paragraph) == (method != "exact")


@pytest.mark.parametrize("method", ["woolf", "fleiss-cc", "exact"])
def test_every_question_inverts_the_same_allowed_power(method):
    allowed = {"exposure": 0.2, "sensitivity": 0.9, "specificity": 0.95, "confounder_r2": 0.25, "comparisons": 3}
    allowed["method"] = method
    theta = ccplanner.detectable(**allowed, cases=400).odds_ratio_above
    assert ccplanner.power(**allowed, cases=400, odds_ratio=theta).power == pytest.approx(0.8)
    d = ccplanner.controls(**allowed, cases=400, odds_ratio=2).controls
    powers = [ccplanner.power(**allowed, cases=400, controls=n, odds_ratio=2).power for n in (d - 1, d)]
    assert powers[0] < 0.8 <= powers[1]


def test_people_to_approach_are_not_rounded_up_by_floating_point():
    found = ccplanner.power(**BASE, cases=21, controls=10, case_response=0.7, control_response="2/3")
    assert (found.cases_to_approach, found.controls_to_approach) == (30, 15)


def test_steps_lead_from_the_plain_size_to_the_people_to_approach():
    taken = steps(ccplanner.size(**BASE, comparisons=10, control_response=0.5, method="woolf")._planned)
    assert [(step.name, step.solution.controls_to_approach) for step in taken] == [
        ("No allowances", 196),
        ("Several comparisons", 335),
        ("Non-response", 670),
    ]


@given(st.integers(2, 40), st.integers(2, 40), st.floats(0.05, 0.9), st.floats(0.2, 5), st.sampled_from([0.9, 0.95]))
def test_the_chance_of_a_narrow_interval_equals_plain_enumeration(c, d, exposure, theta, level):
    found = ccplanner.precision(exposure=exposure, odds_ratio=theta, cases=c, controls=d, confidence=level)
    assume(found.limit_ratio)
    x, y = np.arange(1, c)[:, None], np.arange(1, d)
    ratios = np.exp(2 * stats.norm.ppf(0.5 + level / 2) * np.sqrt(1 / x + 1 / (c - x) + 1 / y + 1 / (d - y)))
    mass = stats.binom.pmf(x, c, oracle.case_exposure(exposure, theta)) * stats.binom.pmf(y, d, exposure)
    assert found.narrow_probability == pytest.approx(mass[ratios <= found.limit_ratio * (1 + 1e-11)].sum(), abs=1e-8)


def formula_power(method, c, d, pi, theta):
    tau, z = oracle.case_exposure(pi, theta), stats.norm.isf(0.025)
    if method == "woolf":
        effect, null = abs(math.log(theta)), np.sqrt((1 / c + 1 / d) / (pi * (1 - pi)))
        true, edge = np.sqrt(1 / (c * tau * (1 - tau)) + 1 / (d * pi * (1 - pi))), z * null
    else:
        effect, pooled = abs(tau - pi), (c * tau + d * pi) / (c + d)
        null, true = np.sqrt(pooled * (1 - pooled) * (1 / c + 1 / d)), np.sqrt(tau * (1 - tau) / c + pi * (1 - pi) / d)
        edge, true = z * null + (method == "fleiss-cc") * (1 / c + 1 / d) / 2, null if method == "kelsey" else true
    return stats.norm.sf(edge, effect, true) + stats.norm.cdf(-edge, effect, true)


@given(
    st.sampled_from(["woolf", "fleiss", "fleiss-cc", "kelsey"]),
    st.floats(0.05, 0.8),
    st.floats(2, 8) | st.floats(0.1, 0.5),
    st.integers(1, 40),
    st.integers(1, 40),
    st.sampled_from([0.6, 0.8, 0.9]),
    st.floats(0.3, 1),
)
def test_costs_equal_a_brute_force_search(method, pi, theta, case_cost, control_cost, target, share):
    inputs = {"exposure": pi, "odds_ratio": theta, "power": target, "method": method}
    inputs |= {"case_cost": case_cost, "control_cost": control_cost}
    most = ccplanner.size(**inputs).cost
    assume(most**2 / case_cost / control_cost < 2e6)
    budget = max(round(share * most), case_cost + control_cost)
    found = ccplanner.size(**inputs, budget=budget)
    c, d = np.meshgrid(np.arange(1, most // case_cost + 1), np.arange(1, most // control_cost + 1))
    cost, power = c * case_cost + d * control_cost, formula_power(method, c, d, pi, theta)
    allowed = (d <= 100 * c) & (c <= 100 * d)
    assert found.cheapest.cost == cost[allowed & (power >= target)].min()
    assert found.within_budget.power == pytest.approx(power[allowed & (cost <= budget)].max(), abs=1e-9)
    assert found.within_budget.cost <= budget


@settings(max_examples=settings().max_examples // 15)
@given(
    st.floats(0.25, 0.4), st.floats(12, 20), st.integers(1, 3), st.integers(1, 3), st.sampled_from(["score", "midp"])
)
def test_exact_costs_equal_a_brute_force_search(pi, theta, case_cost, control_cost, test):
    found = ccplanner.size(
        exposure=pi, odds_ratio=theta, method="exact", test=test, case_cost=case_cost, control_cost=control_cost
    )
    studies = [(c * case_cost + d * control_cost, c, d) for c in range(1, 70) for d in range(1, 70)]
    tau = oracle.case_exposure(pi, theta)

    def power(c, d):
        mass = np.outer(stats.binom.pmf(range(c + 1), c, tau), stats.binom.pmf(range(d + 1), d, pi))
        return mass[oracle.rejected(test, c, d, 0.05, 2, True)].sum()

    assert found.cheapest.cost == next(cost for cost, c, d in sorted(studies) if power(c, d) >= 0.8)


def test_the_exact_search_finds_a_cheap_design_where_the_formula_is_far_off():
    found = ccplanner.size(exposure=0.01, odds_ratio=0.2, method="exact", case_cost=400, control_cost=100)
    # 1,143 cases and 1,715 controls have 80.03% power, by an independent enumeration.
    assert found.cheapest.cost <= 628_700
    assert found.cheapest.true_power >= 0.8


@pytest.mark.parametrize(
    ("inputs", "code"),
    [
        (
            {"exposure": 0.05, "odds_ratio": 3, "case_cost": 1000, "control_cost": 1, "budget": 20_000},
            "budget_misspent",
        ),
        ({"exposure": 0.02, "odds_ratio": 0.3, "case_cost": 1, "control_cost": 1}, "cost_shortfall"),
        (
            {"exposure": 0.02, "odds_ratio": 3, "case_cost": 1, "control_cost": 1, "budget": 100, "method": "exact"},
            "cost_alpha_inflated",
        ),
    ],
)
def test_a_search_that_exploits_a_flaw_is_warned_of(inputs, code):
    assert code in [advisory.code for advisory in ccplanner.size(**inputs).advisories]


def test_a_vast_budget_is_not_all_spent():
    found = ccplanner.size(**BASE, case_cost=400, control_cost=100, budget=1e11).within_budget
    assert found.power >= 0.9999
    assert found.cost < 1e6


def test_pairs_tested_exactly_are_costed_as_pairs_by_their_true_power():
    inputs = {"design": "matched", "exposure": 0.3, "odds_ratio": 2, "test": "binomial", "method": "exact"}
    found = ccplanner.size(**inputs, case_cost=400, control_cost=100, budget=50_000)
    assert (found.cheapest.cases, found.cheapest.controls, found.within_budget.cases) == (found.cases, found.cases, 100)


def test_the_paragraph_gives_the_corrected_level_and_the_direction():
    assert "99% confidence interval of about 1.41 to 2.83" in paragraph(
        ccplanner.precision(**BASE, limit_ratio=2, comparisons=5)._planned, Details()
    )
    found = ccplanner.size(exposure=0.2, odds_ratio=0.5, sides=1, population=10**6, incidence=10, years=3)
    assert "one-sided χ² test at α = 0.05, for an odds ratio below 1," in paragraph(found._planned, Details())
    assert found.accrual.odds_ratio_above_in_years is None
    one_sided = ccplanner.detectable(exposure=0.2, cases=200, sides=1)
    assert "one_direction" in findings(one_sided)
    assert "other direction" not in one_sided.paragraph
    assert "other direction" in ccplanner.detectable(exposure=0.2, cases=200).paragraph


def test_matched_costs_keep_whole_sets():
    inputs = {"design": "matched", "exposure": 0.3, "odds_ratio": 2, "case_cost": 10, "control_cost": 1}
    found = ccplanner.size(**inputs, budget=1000)
    assert found.cheapest.cost == min(ccplanner.size(**inputs, controls_per_case=m).cost for m in range(1, 7))
    assert found.within_budget.controls % found.within_budget.cases == 0


def test_accrual():
    found = ccplanner.size(
        **BASE, population=2_000_000, incidence=6, ascertainment=0.5, case_response=0.8, years=2.5, horizon=20
    ).accrual
    assert (found.cases_per_year, found.years_needed, found.cases_in_years) == pytest.approx((48, 196 / 48, 120))
    assert (found.rate_unexposed, found.rate_exposed) == pytest.approx((5e-5, 10e-5))
    assert found.risk_exposed == pytest.approx(1 - math.exp(-0.002))
    at_limit = ccplanner.power(exposure=0.2, odds_ratio=found.odds_ratio_above_in_years, cases=120)
    assert at_limit.exact_power == pytest.approx(0.8)


def test_a_risk_ratio_gives_what_the_sampling_estimates():
    risks = {"exposure": 0.2, "risk_ratio": 900, "baseline_risk": "1/1000"}
    found = ccplanner.size(**risks)
    assert found.odds_ratio == pytest.approx(8991)
    assert "not_rare" in [advisory.code for advisory in found.advisories]
    assert ccplanner.size(**risks, control_sampling="density").odds_ratio == pytest.approx(math.log(0.1, 0.999))
    rare = ccplanner.size(exposure=0.2, risk_ratio=2, baseline_risk=1e-5)
    assert (rare.cases, [advisory for advisory in rare.advisories if advisory.code == "not_rare"]) == (196, [])


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"sensitivity": 0.6, "specificity": 0.4}, "specificity: .*must be above 40%"),
        ({"confounder_r2": 1}, "confounder_r2: .*from 0 to 0.95"),
        ({"control_response": 0}, "control_response: .*from 0.1% to 100%"),
        ({"odds_ratio": None, "risk_ratio": 5, "baseline_risk": 0.25}, "risk_ratio: .*125%.*under 4"),
        ({"odds_ratio": None, "risk_ratio": 5}, "baseline_risk: Give the risk"),
        ({"baseline_risk": 0.25}, "baseline_risk: This goes with the risk ratio"),
        ({"case_cost": 50, "control_cost": 10, "budget": 59}, "budget: .*at least 60"),
        ({"budget": 59}, "case_cost: Give the cost of a case"),
        ({"population": 1000}, "incidence: Give the cases a year"),
        ({"limit_ratio": 2}, "limit_ratio: “size” does not use"),
    ],
)
def test_impossible_input_names_the_field_and_what_would_do(inputs, message):
    with pytest.raises(ccplanner.InputError, match=message):
        ccplanner.size(**BASE | inputs)


@pytest.mark.parametrize(("theta", "density_sampling"), [(8991, False), (math.log(0.1, 0.999), True)])
def test_the_risk_ratio_behind_an_estimate(theta, density_sampling):
    assert risk_ratio_of(theta, 1 / 1000, density_sampling) == pytest.approx(900)
