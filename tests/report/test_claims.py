"""A sentence must claim only what was computed, and what holds."""

import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import ccplanner
from ccplanner.engine import display
from ccplanner.engine.study import WhatIf
from ccplanner.engine.whatif.grid import refine, start_grid, suited
from ccplanner.plots.comparison import comparison_charts
from ccplanner.plots.power import power_charts
from ccplanner.report.cells import UNREACHABLE
from ccplanner.report.sections.accrual import accrual_blocks
from ccplanner.report.sections.allowances import allowance_blocks
from ccplanner.report.sections.what_if import sensitivity_table
from ccplanner.report.wording.answer import basis, headline
from ccplanner.report.wording.feasibility import accrual_sentences, cost_sentences
from tests.findings import advice, findings, formulas_findings

STRATA = {"design": "stratified", "stratum_exposures": [0.02, 0.4], "case_shares": [70, 30], "odds_ratio": 2}
PRICES = {"case_cost": 100, "control_cost": 100}


def codes(result):
    return [advisory.code for advisory in result.advisories]


def cmh_power(cases, controls):
    c, d, pi = np.array(cases), np.array(controls), np.array(STRATA["stratum_exposures"])
    chance, n = np.random.default_rng(1), c + d
    x, y = chance.binomial(c, 2 * pi / (1 + pi), (50_000, 2)), chance.binomial(d, pi, (50_000, 2))
    variance = (c * d * (x + y) * (n - x - y) / (n**2 * (n - 1))).sum(axis=1)
    return np.mean((x - c * (x + y) / n).sum(axis=1) ** 2 / variance > stats.chi2.isf(0.05, 1))


@pytest.mark.parametrize("ratios", [(4, 0.5), (0.5, 3)])
def test_costs_keep_the_strata_in_proportion_and_say_how_to_recruit(ratios):
    found = ccplanner.size(**STRATA, **PRICES, stratum_ratios=ratios, budget=60_000)
    for bought in (found.cheapest, found.within_budget):
        cases, controls = bought.cases_by_stratum, bought.controls_by_stratum
        assert controls[0] / cases[0] / (controls[1] / cases[1]) == pytest.approx(ratios[0] / ratios[1], rel=0.05)
        assert bought.true_power == pytest.approx(cmh_power(cases, controls), abs=0.01)
    controls = found.plan.within_budget.controls_by_stratum
    assert f"cases, and {controls[0]} and {controls[1]} controls." in " ".join(cost_sentences(found._planned))


@settings(max_examples=settings().max_examples // 8)
@given(st.tuples(st.floats(0.2, 8), st.floats(0.2, 8)), st.integers(20, 2000))
def test_no_purchase_is_worse_than_the_users_own_strata(ratios, case_cost):
    inputs = STRATA | PRICES | {"stratum_ratios": ratios, "case_cost": case_cost}
    own = ccplanner.size(**inputs, budget=(budget := ccplanner.size(**inputs).cost))
    assert own.cheapest.cost <= budget
    assert own.cheapest.power >= 0.8
    assert own.within_budget.cost <= budget
    assert own.within_budget.power >= own.power - 0.005


def test_the_years_for_strata_use_their_own_ratios():
    inputs = STRATA | {"stratum_ratios": (4, 0.5)}
    table = accrual_blocks(ccplanner.power(**inputs, cases=100, population=10**6, incidence=10)._planned)[1]
    assert {str(row[0]): row[1].value for row in table.rows}["2.95"] == ccplanner.size(**inputs).plan.cases


def test_larger_sets_are_not_said_to_be_enumerated():
    inputs = {"design": "matched", "exposure": 0.3, "odds_ratio": 2, "method": "exact"}
    pairs, sets = (ccplanner.size(**inputs, controls_per_case=m) for m in (1, 3))
    assert (pairs.plan.basis, "calculated exactly" in pairs.paragraph) == ("exact", True)
    assert (sets.plan.basis, "exact" in sets.paragraph) == ("simulated", False)


def test_cases_that_suffice_by_true_power_are_not_called_too_few():
    inputs = {"exposure": 0.08, "odds_ratio": 2.25, "cases": 120, "population": 10**6, "incidence": 10}
    found, named = ccplanner.controls(**inputs), ccplanner.controls(**inputs, method="woolf")
    assert (found.attainable, found.plan.controls) == (False, 948)
    assert found.accrual.years_needed == pytest.approx(120 / 100)
    assert "accrue in 1.2 years" in " ".join(accrual_sentences(found._planned))
    assert headline(named._planned) == "This formula finds no answer"
    enough = findings(named)["exact_attainable"]
    assert (enough.facts[-1], enough.figures["size"]) == ("size_enough", (948, "control"))


def test_the_paragraph_does_not_claim_an_odds_ratio_that_fails_its_check():
    found = ccplanner.detectable(exposure=0.03, cases=40, controls=400, method="woolf")
    assert found.odds_ratio_below == pytest.approx(0.0211, abs=1e-4)
    assert "to detect an odds ratio of 10.0, calculated" in found.paragraph
    assert "0.0211" not in found.paragraph


def test_power_to_spare_at_one_size_is_not_called_enough_if_it_dips_at_a_larger():
    inputs = {"exposure": 0.7, "odds_ratio": 0.25, "controls_per_case": 4, "sides": 1, "method": "fleiss"}
    found = ccplanner.size(**inputs, confounder_r2=0.3)
    assert "power_excess" in codes(found)
    assert found.exact_cases > found.cases
    assert "size_lasts" in formulas_findings(found)["power_excess"].facts


@given(st.floats(1e-4, 5), st.sampled_from([1, -1]))
def test_an_odds_ratio_as_shown_keeps_its_power(log, side):
    shown = math.log(float(display.odds_ratio(math.exp(side * log))))
    assert stats.norm.cdf(2.8 * abs(shown) / log - 1.96) == pytest.approx(0.8, abs=0.011)


def test_an_interval_around_a_weakened_odds_ratio_is_warned_of():
    inputs = {"exposure": 0.02, "odds_ratio": 3, "limit_ratio": 2}
    assert "interval_biased" in codes(ccplanner.precision(**inputs, specificity=0.9))
    assert "interval_biased" not in codes(ccplanner.precision(**inputs))


@pytest.mark.parametrize(
    "inputs",
    [
        {"design": "continuous", "exposure_sd": 0.04},
        {"design": "trend", "level_shares": [0.5, 0.3, 0.2], "scores": [0, 0.01, 0.02]},
    ],
)
def test_large_units_are_blamed_and_not_the_size(inputs):
    found = ccplanner.detectable(**inputs, cases=100)
    assert (headline(found._planned), "units_too_large" in codes(found)) == ("No answer in these units", True)
    assert "More people" not in basis(found._planned)


def test_too_few_people_are_blamed_where_the_units_are_not():
    found = ccplanner.detectable(exposure=0.3, cases=2)
    assert "units_too_large" not in codes(found)
    assert "More people" in basis(found._planned)


def test_a_small_simulated_shortfall_is_given_as_a_size():
    found = ccplanner.size(design="matched", exposure=0.25, odds_ratio=2.46, correlation=0.2, controls_per_case=2)
    assert 0.77 < found.simulated_power < 0.795
    assert found.simulated_cases > found.cases
    assert found.plan.cases == pytest.approx(found.simulated_cases, abs=2)


def test_the_fewest_cases_come_with_the_controls_that_they_take():
    found = ccplanner.controls(exposure=0.04, odds_ratio=2, cases=60, population=2_000_000, incidence=1.5)
    said = " ".join(accrual_sentences(found._planned))
    fewest = found.exact_minimum_cases
    assert f"are {fewest}, with a great many controls. They are {(fewest - 60) / 30:.1f} years away" in said


def test_a_cost_over_the_budget_is_warned_of():
    inputs = {"exposure": 0.08, "odds_ratio": 2.25, **PRICES}
    assert formulas_findings(ccplanner.size(**inputs, budget=60_000))["over_budget"].figures == {"excess": "200"}
    assert "over_budget" not in codes(ccplanner.size(**inputs, budget=60_200))


@pytest.mark.parametrize(
    ("shares", "noted"), [("60 30", True), ("60% 30%", True), ("70 30", False), ("70% 30%", False), ("7 3", False)]
)
def test_shares_that_nearly_make_a_whole_are_noted(shares, noted):
    rescaled = findings(ccplanner.size(**STRATA | {"case_shares": shares})).get("shares_rescaled")
    assert (rescaled and rescaled.figures["total"]) == (pytest.approx(90) if noted else None)


def test_a_one_sided_test_keeps_its_direction_when_the_guess_is_wrong():
    found = ccplanner.size(exposure=0.3, odds_ratio=1.5, sides=1)
    table = sensitivity_table(found._planned, WhatIf(odds_ratio_range="0.6 to 2"))
    assert {tuple(map(str, row[2:])) for row in table.rows if str(row[1]) == "0.600"} == {("<0.1%", UNREACHABLE)}
    for chart in (power_charts(found._planned)[1], comparison_charts({"One": found._planned})[1]):
        curve = max(chart.marks, key=lambda mark: len(mark.x))
        assert (np.asarray(curve.y)[np.asarray(curve.x) < 0.99] < 0.05).all()


def test_a_grid_does_not_replace_the_strata_own_ratios():
    found = ccplanner.size(**STRATA, stratum_ratios=(8, 1))
    grid = refine(start_grid(*suited(found._planned, WhatIf(rows="controls_per_case"))))
    assert {grid.entries_at(row, 0).spec.question.allocation.ratios for row in range(len(grid.values))} == {(8, 1)}


def test_what_follows_a_detectable_odds_ratio_is_for_the_one_that_holds_and_names_it():
    inputs = {"exposure": 0.85, "cases": 100, "sensitivity": 0.9, "population": 10**6, "incidence": 10, "years": 2}
    found = ccplanner.detectable(**inputs, **PRICES, method="woolf")
    assert (headline(found._planned), found.odds_ratio) == (
        "Detects a true odds ratio of 0.299 or less",
        found.odds_ratio_below,
    )
    assert found.accrual.rate_exposed < found.accrual.rate_unexposed
    assert "power to detect a true odds ratio of 0.299 (seen as" in found.paragraph
    assert "power for an odds ratio of 0.299" in " ".join(accrual_sentences(found._planned))


def test_the_years_are_for_the_sets_needed_and_not_those_in_hand():
    inputs = {"design": "matched", "exposure": 0.3, "odds_ratio": 2}
    table = accrual_blocks(ccplanner.controls(**inputs, cases=135, population=10**6, incidence=10)._planned)[1]
    assert table.rows[1][1].value == ccplanner.size(**inputs, controls_per_case=2).plan.cases


def test_non_response_raises_the_fewest_cases_to_approach():
    found = ccplanner.controls(exposure=0.04, odds_ratio=2, cases=60, case_response=0.5)
    fewest = found.exact_minimum_cases
    assert [row[3].value for row in allowance_blocks(found._planned)[0].rows] == [fewest, 2 * fewest]


def test_an_interval_that_will_miss_the_truth_says_so_first_and_in_the_studys_terms():
    costs = {"case_cost": 500, "control_cost": 200, "budget": 1000}
    result = ccplanner.precision(exposure=0.7, effectiveness=0.6, cases=2000, sensitivity=0.9, **costs)
    assert "not on the true 60%" in result.plan.advisories[0].message
    assert "and not on the true one" in result.paragraph


def test_a_detectable_odds_ratio_is_called_true_beside_the_one_that_will_be_seen():
    said = ccplanner.detectable(exposure=0.3, cases=200, sensitivity=0.8, specificity=0.9).paragraph
    assert re.search(r"a true odds ratio of 2\.\d+ \(seen as 1\.\d+\)", said)


def test_a_correlation_that_makes_a_study_smaller_is_not_called_cautious():
    asked = {"design": "matched-continuous", "fold_change": 1.2, "cv": 0.6}
    loose, close = (ccplanner.size(**asked, correlation=value) for value in (0, 0.2))
    assert close.plan.cases < loose.plan.cases
    assert "type 0" in advice(close)["correlation_saves"]
    assert "no_correlation" not in findings(loose)
