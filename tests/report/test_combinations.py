"""Figures and words that hold alone must still hold when allowances, questions and designs are combined."""

import math
import re

import numpy as np
import pytest
from scipy import stats

import ccplanner
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.solve import solve
from ccplanner.engine.study import Scenario, Study, WhatIf
from ccplanner.engine.whatif.assurance import assurance, plausible_ranges
from ccplanner.engine.whatif.grid import refine, start_grid, suited
from ccplanner.plots.curves import Curves
from ccplanner.plots.sampling import sampling_chart
from ccplanner.report import compose
from ccplanner.report.document import Bullets, Paragraph, Plots, Table
from ccplanner.report.sections.accrual import accrual_blocks
from ccplanner.report.sections.answer import expected, power_curves
from ccplanner.report.sections.calculators import calculators
from ccplanner.report.sections.comparison import comparison_blocks, comparison_table
from ccplanner.report.sections.what_if import assurance_blocks, sensitivity_table
from ccplanner.report.wording.answer import headline
from ccplanner.report.wording.feasibility import cost_sentences

MEASURED = {"sensitivity": 0.8, "specificity": 0.9, "exposure_as": "measured", "odds_ratio_as": "measured"}
BLURRED = {"exposure": 0.3, "odds_ratio": 2, "controls_per_case": 2, **MEASURED}
GENE = {"design": "genetic", "allele_frequency": 0.2, "alpha": 5e-8, "cases": 2000, "controls_per_case": 3}


def advice(result):
    return {advisory.code: advisory.message for advisory in result.plan.advisories}


def test_each_calculators_true_power_is_the_power_of_a_study_of_its_size():
    (table,) = calculators(solve(Entries(**BLURRED, confounder_r2=0.2).spec))
    for _, cases, _, power in table.rows:
        asked = ccplanner.power(**BLURRED, confounder_r2=0.2, cases=int(cases.value))
        assert power.value == pytest.approx(asked.plan.power, abs=0.007)


def test_the_calculators_table_says_what_a_reviewer_gets_without_the_allowances():
    (table,) = calculators(solve(Entries(exposure=0.3, odds_ratio=2, confounder_r2=0.2, comparisons=2).spec))
    assert "several comparisons and confounders" in table.note
    # OpenEpi's Fleiss row.
    assert "(OpenEpi, Epi Info, Stata, PASS) gives 141 cases and 141 controls" in table.note
    assert "Used by" not in table.header


def test_formulas_extended_to_a_margin_do_not_pass_for_the_textbooks():
    (table,) = calculators(solve(Entries(exposure=0.7, effectiveness=0.6, null_effectiveness=0.3).spec))
    assert (table.title, "the margin of 30%" in table.note) == ("The same plan by each formula", True)
    # Fleiss's formula for 70% against 48.3%.
    assert "gives 80 cases and 80 controls" in table.note


def test_a_smaller_study_with_more_power_is_explained():
    (table,) = calculators(solve(Entries(exposure=0.4, odds_ratio=2).spec))
    assert "Power wobbles" in table.note


def test_naming_a_formula_does_not_hide_the_regressions_shortfall():
    asked = {"exposure": 0.7, "odds_ratio": 0.4, "null_odds_ratio": 0.7, "controls_per_case": 4, "confounder_r2": 0.2}
    asked |= {"sensitivity": 0.9, "specificity": 0.95}
    named = ccplanner.size(**asked, method="woolf")
    true = f"{ccplanner.power(**asked, cases=named.plan.cases).plan.power:.1%}"
    assert float(true[:-1]) < 75
    assert true in advice(named)["power_shortfall"]
    assert true in named.paragraph


@pytest.mark.parametrize("odds_ratio", [1.5, 1.91, 2.2])
def test_a_simulated_plan_is_never_under_its_target(odds_ratio):
    asked = {"design": "matched", "exposure": 0.3, "correlation": 0.2, "controls_per_case": 2}
    assert 0.8 <= ccplanner.size(**asked, odds_ratio=odds_ratio).plan.power < 0.81


def test_the_cheapest_design_never_costs_more_than_the_plan():
    named = {"confounders": [0.3], "confounder_exposure": [2], "confounder_disease": [2]}
    plan = ccplanner.size(**BLURRED, **named, case_cost=400, control_cost=100).plan
    assert plan.cheapest.cost <= plan.cost


@pytest.mark.parametrize("frequency", [0.1, 0.2, 0.3, 0.4])
def test_a_detectable_odds_ratio_keeps_its_power_when_typed_back(frequency):
    asked = GENE | {"allele_frequency": frequency}
    shown = float(re.search(r"\d\.\d+", headline(solve(Entries(question="detectable", **asked).spec)))[0])
    assert ccplanner.power(**asked, odds_ratio=shown).plan.power > 0.792


def test_a_recessive_plan_names_the_test_that_it_needs():
    result = ccplanner.power(**GENE, inheritance="recessive", odds_ratio=1.96)
    assert "χ² test of two copies against fewer at α = 5 × 10⁻⁸" in result.paragraph
    scan = ccplanner.power(**GENE, inheritance="recessive", odds_ratio=1.96, test="additive").plan.power
    assert float(re.search(r"about ([\d.]+)%", advice(result)["own_genetic_test"])[1]) == pytest.approx(
        100 * scan, abs=1
    )
    # That test, on the share with two copies.
    controls, cases = 0.04, 0.04 * 1.96 / (1 + 0.04 * 0.96)
    pooled = (cases + 3 * controls) / 4
    edge = stats.norm.isf(2.5e-8) * math.sqrt(pooled * (1 - pooled) * (1 / 2000 + 1 / 6000))
    spread = math.sqrt(cases * (1 - cases) / 2000 + controls * (1 - controls) / 6000)
    assert result.plan.power == pytest.approx(stats.norm.sf(edge, cases - controls, spread), abs=0.015)


def test_too_few_cases_are_told_of_a_study_that_could_be_run_and_the_wait_for_it():
    asked = {"exposure": 0.04, "odds_ratio": 3}
    needed = ccplanner.size(**asked, controls_per_case=4).plan.cases
    said = ccplanner.controls(**asked, cases=60, cases_per_year=30).paragraph
    assert (
        f"it would take {needed} cases, and the further {needed - 60} would take {(needed - 60) / 30:.1f} years" in said
    )


@pytest.mark.parametrize(
    ("question", "asked", "code", "words"),
    [
        ("controls", {"exposure": 0.3, "cases": 200, "case_response": 0.8}, "cases_after_refusals", "give 160"),
        ("size", {"design": "continuous", "per": 10}, "sd_is_one", "per 10 units"),
        (
            "size",
            {"exposure": 0.3, "confounders": ["normal"], "confounder_exposure": [1.03], "confounder_disease": [1.05]},
            "per_unit_ratios",
            "per SD",
        ),
    ],
)
def test_a_figure_that_was_probably_meant_otherwise_is_queried(question, asked, code, words):
    assert words in advice(getattr(ccplanner, question)(**asked, odds_ratio=2))[code]


def test_a_rule_of_thumb_for_confounders_commits_to_an_analysis_that_can_adjust():
    result = ccplanner.size(design="trend", exposure=[0.5, 0.3, 0.2], odds_ratio=1.5, confounder_r2=0.2)
    assert "We will adjust by logistic regression" in result.paragraph


def test_an_interval_that_will_miss_the_truth_says_so_first_and_in_the_studys_terms():
    costs = {"case_cost": 500, "control_cost": 200, "budget": 1000}
    result = ccplanner.precision(exposure=0.7, effectiveness=0.6, cases=2000, sensitivity=0.9, **costs)
    assert "not on the true 60%" in result.plan.advisories[0].message
    assert "and not on the true one" in result.paragraph


def test_a_plan_for_precision_has_no_power_curve_beside_plans_for_power():
    asked = {"exposure": 0.3, "odds_ratio": 2}
    found = {
        "Power": solve(Entries(**asked).spec),
        "Width": solve(Entries(question="precision", limit_ratio=3, **asked).spec),
    }
    (plots,) = (block for block in comparison_blocks(found) if isinstance(block, Plots))
    assert {mark.legend for chart in plots.charts for mark in chart.marks if mark.legend} == {"Power"}


@pytest.mark.parametrize("design", [{}, {"design": "matched", "correlation": 0.2, "correlation_as": "measured"}])
def test_admitting_errors_that_a_pilot_already_had_changes_no_wrong_guess(design):
    ranges, asked = WhatIf(odds_ratio_range="0.871 to 4.19"), {"exposure": 0.3, "odds_ratio": 1.91, **design}
    plain, blurred = (solve(Entries(**asked, **errors).spec) for errors in ({}, MEASURED))
    with_errors, without = (
        [list(map(str, row)) for row in sensitivity_table(one, ranges).rows] for one in (blurred, plain)
    )
    assert with_errors == without
    assert assurance_blocks(blurred, ranges)[1].rows == assurance_blocks(plain, ranges)[0].rows


@pytest.mark.parametrize("section", ["accrual", "grid"])
def test_a_part_in_true_values_says_what_the_measured_ones_come_to(section):
    study = Study(
        (Scenario("A", Entries(**BLURRED, cases_per_year=50)),), what_if=WhatIf(row_values="30%", column_values="2")
    )
    said = [block.text for block in compose.chosen_report(study, {section}).blocks if isinstance(block, Paragraph)]
    # (0.3 − 0.1) / 0.7 of controls and (6/13 − 0.1) / 0.7 of cases.
    assert any("are a true exposure of 28.6% and odds ratio of 2.67" in text for text in said)


def test_a_detectable_odds_ratio_is_called_true_beside_the_one_that_will_be_seen():
    said = ccplanner.detectable(exposure=0.3, cases=200, sensitivity=0.8, specificity=0.9).paragraph
    assert re.search(r"a true odds ratio of 2\.\d+ \(seen as 1\.\d+\)", said)


def test_a_markers_estimate_is_drawn_where_it_will_be_seen():
    solution = solve(Entries(**GENE, question="power", odds_ratio=1.3, marker_r2=0.5).spec)
    # The marker's frequency rises by √r² of the causal allele's rise.
    of_cases = 0.2 + math.sqrt(0.5) * (0.26 / 1.06 - 0.2)
    curves = Curves.of(solution.spec.nearest_formula, *solution.answer.study)
    assert math.exp(curves.centre) == pytest.approx(of_cases / (1 - of_cases) * 4, rel=1e-3)


def test_a_design_on_a_tooth_is_not_told_that_it_needs_more_controls():
    asked = {"exposure": 0.15, "odds_ratio": 2, "case_cost": 400, "control_cost": 100}
    cheapest = ccplanner.size(**asked).plan.cheapest
    adopted = ccplanner.power(**asked, cases=cheapest.cases, controls=cheapest.controls)
    assert adopted.plan.cheapest.cost <= cheapest.cost


def test_what_the_budget_buys_is_held_against_the_years():
    costs = {"case_cost": 100, "control_cost": 100, "budget": 60_000, "cases_per_year": 60, "years": 3}
    solution = solve(Entries(exposure=0.3, odds_ratio=2, **costs).spec)
    years = solution.within_budget.cases / 60
    assert f"Its cases would take {years:.1f} years, more than the 3 years available." in cost_sentences(solution)


def test_a_comparison_keeps_each_scenarios_own_limits():
    study = Study((Scenario("Plain", Entries(exposure=0.3, odds_ratio=2)), Scenario("Blurred", Entries(**BLURRED))))
    limits = next(block for block in compose.study_report(study).blocks if isinstance(block, Bullets))
    assert "Errors in measuring exposure that differ between cases and controls. (Blurred)" in limits.items


def test_a_plan_as_measured_has_its_curves_and_its_unmatched_rival_as_measured():
    solution = solve(Entries(**BLURRED, design="matched", correlation=0.2, correlation_as="measured").spec)
    sizes = next(block for block in expected(solution) if isinstance(block, Table))
    assert sizes.rows[1][1].value == ccplanner.size(**BLURRED).plan.cases
    labels = [chart.x.label for block in power_curves(solution) if isinstance(block, Plots) for chart in block.charts]
    assert "Measured odds ratio (log scale)" in labels


def test_a_pilots_range_stays_as_measured_beside_a_true_odds_ratio():
    solution = solve(Entries(**BLURRED | {"odds_ratio_as": "true"}).spec)
    _, ends = plausible_ranges(solution, WhatIf(odds_ratio_range="1 to 2 as measured"))
    # Of cases, (6/13 − 0.1) / 0.7 are truly exposed, and of controls 2/7.
    assert ends == pytest.approx((1, (47 / 44) / (2 / 5)))


def test_a_measured_exposure_keeps_the_link_with_a_confounder_that_was_given():
    named = {"confounders": [0.3], "confounder_exposure": [4], "confounder_disease": [4]}
    model = Entries(**BLURRED, **named).spec.model
    _, controls = model.shares(model.covariates, np.array([1.0]))
    (unexposed, exposed), (with_it_unexposed, with_it_exposed) = controls
    assert with_it_exposed / with_it_unexposed / (exposed / unexposed) == pytest.approx(4)
    blurred, plain = ccplanner.size(**BLURRED, **named), {"exposure": 0.3, "odds_ratio": 2, "controls_per_case": 2}
    assert blurred.plan.cases >= ccplanner.size(**plain, **named).plan.cases
    assert "odds ratios of 4 with exposure" in blurred.paragraph


def test_a_link_that_so_poor_a_measure_could_not_show_is_refused():
    with pytest.raises(ccplanner.InputError, match="cannot show exposure going with the confounders"):
        ccplanner.size(**BLURRED | {"sensitivity": 0.7, "specificity": 0.85}, confounder_r2=0.2)


def test_the_years_available_add_to_the_cases_in_hand():
    asked = {"exposure": 0.04, "odds_ratio": 3}
    result = ccplanner.controls(**asked, cases=60, cases_per_year=30, years=2)
    power = ccplanner.power(**asked, cases=120, controls_per_case=4).plan.power
    assert (
        f"makes 120 cases. With 4 controls per case, those would have {power:.1%}"
        in accrual_blocks(result._planned)[0].text
    )
    assert "over_time" not in advice(result)


@pytest.mark.parametrize("outcome", ["", "tested", "approach"])
def test_the_grid_of_a_plan_for_precision_has_the_plans_own_size(outcome):
    solution = solve(
        Entries(question="precision", exposure=0.7, effectiveness=0.6, positivity=0.2, interval_width=0.2).spec
    )
    grid = refine(start_grid(*suited(solution, WhatIf(outcome=outcome))))
    own = grid.rows.values.index(0.7), grid.columns.values.index(0.6)
    assert grid.planned[own] == solution.answer.cases + solution.answer.controls


def test_a_budget_too_small_for_pairs_is_not_said_to_be_spent():
    costs = {"case_cost": 100, "control_cost": 300, "budget": 30_000}
    result = ccplanner.power(design="matched", exposure=0.3, odds_ratio=2, cases=76, **costs)
    assert "too little for controls" in advice(result)["budget_below_cases"]


def test_the_average_over_a_measured_range_is_the_same_however_the_plan_gives_its_odds_ratio():
    ranges = WhatIf(odds_ratio_range="0.871 to 4.19 as measured", exposure_range="30% to 30%")
    true = Entries(**BLURRED).spec.theta
    plans = BLURRED | {"odds_ratio": true, "odds_ratio_as": "true"}, BLURRED | {"sensitivity": 1, "specificity": 1}
    blurred, plain = (assurance(solve(Entries(**asked).spec), ranges).true.average for asked in plans)
    assert blurred == pytest.approx(plain, abs=0.003)


def test_an_impossible_end_is_blamed_on_the_range():
    with pytest.raises(ccplanner.InputError, match="Narrow the plausible range"):
        plausible_ranges(solve(Entries(**BLURRED).spec), WhatIf(exposure_range="5% to 40%"))


def test_a_rare_genotypes_true_alpha_is_enumerated_and_stated():
    sizes = {"cases": 2000, "controls": 400_000, "alpha": 5e-8}
    result = ccplanner.power(design="genetic", allele_frequency=0.02, inheritance="recessive", odds_ratio=10, **sizes)
    x, y = np.arange(40.0)[:, None], np.arange(60.0, 300)
    pooled = (x + y) / 402_000
    z = (x / 2000 - y / 400_000) / np.sqrt(pooled * (1 - pooled) * (1 / 2000 + 1 / 400_000))
    chances = stats.binom.pmf(x, 2000, 0.0004) * stats.binom.pmf(y, 400_000, 0.0004)
    alpha = chances[np.abs(z) > stats.norm.isf(2.5e-8)].sum()
    assert f"the test's true α is {alpha:.2g}" in result.paragraph
    assert "alpha_inflated" in advice(result)


def test_the_rule_of_thumb_says_that_it_shrinks_a_difference():
    result = ccplanner.size(design="continuous", exposure_sd=12, difference=5, confounder_r2=0.3)
    assert "an adjusted difference in means as small as 3.5" in result.paragraph


@pytest.mark.parametrize("odds_ratio", [1.03, 1.04, 1.05, 1.06])
def test_a_plan_by_the_rule_has_the_power_of_a_study_of_its_size(odds_ratio):
    asked = {"design": "trend", "exposure": [0.4, 0.35, 0.25], "scores": [0, 5, 20], "confounder_r2": 0.2}
    plan = ccplanner.size(**asked, odds_ratio=odds_ratio).plan
    assert ccplanner.power(**asked, odds_ratio=odds_ratio, cases=plan.cases).plan.power == plan.power


def test_a_comparison_keeps_each_scenarios_meaning():
    trend = Entries(design="trend", level_shares=[0.5, 0.5], odds_ratio=1.5, confounder_r2=0.2)
    both = Entries(design="interaction", factor_exposures=[0.3, 0.4], odds_ratio=2)
    rows = {
        row[0]: list(map(str, row[1:]))
        for row in comparison_table({"A": solve(trend.spec), "B": solve(both.spec)}).rows
    }
    assert rows["Odds ratio to detect θ"] == ["1.5 per unit of score", "2 for the interaction"]
    assert ["‡" in power for power in rows["Power"]] == [True, False]


def test_a_correlation_that_makes_a_study_smaller_is_not_called_cautious():
    asked = {"design": "matched-continuous", "fold_change": 1.2, "cv": 0.6}
    loose, close = (ccplanner.size(**asked, correlation=value) for value in (0, 0.2))
    assert close.plan.cases < loose.plan.cases
    assert "0 is the cautious choice" in advice(close)["correlation_saves"]


def test_a_plan_under_its_plausible_range_is_warned_of_beside_the_average_and_tries_a_smaller_effect():
    solution, ranges = solve(Entries(exposure=0.3, odds_ratio=1.44).spec), WhatIf(odds_ratio_range="2 to 4")
    assert "lies outside a range" in assurance_blocks(solution, ranges)[0].text
    assert "1.20" in {str(row[1]) for row in sensitivity_table(solution, ranges).rows}


def test_an_enumerated_alpha_is_the_one_under_the_curves():
    solution = solve(
        Entries(**GENE | {"controls_per_case": 100}, question="power", inheritance="recessive", odds_ratio=1.8).spec
    )
    one_in = float(re.search(r"1 in ([\d,]+)", sampling_chart(solution).caption)[1].replace(",", ""))
    assert 1 / one_in == pytest.approx(solution.check.alpha, rel=0.05)
    assert one_in < 1e7


def test_the_cheapest_matched_sets_are_the_cheapest_of_every_size_of_set():
    asked = {"design": "matched-continuous", "correlation": 0.2, "odds_ratio": 1.5, "case_cost": 60, "control_cost": 10}
    costs = [ccplanner.size(**asked, controls_per_case=m).plan.cost for m in range(1, 7)]
    assert ccplanner.size(**asked).plan.cheapest.cost == min(costs) < costs[0]


@pytest.mark.parametrize(("other", "charts"), [({"per": 10}, 2), ({"per": "sd"}, 1)])
def test_odds_ratios_per_different_units_share_no_axis(other, charts):
    asked = {"design": "matched-continuous", "correlation": 0.2, "exposure_sd": 15}
    found = {
        "A": solve(Entries(**asked, odds_ratio=1.5, per=10).spec),
        "B": solve(Entries(**asked, odds_ratio=2, **other).spec),
    }
    (plots,) = (block for block in comparison_blocks(found) if isinstance(block, Plots))
    assert len(plots.charts) == charts


def test_a_budget_that_is_not_all_spent_says_why():
    solution = solve(Entries(exposure=0.3, odds_ratio=2, case_cost=5, control_cost=1, budget=40_000).spec)
    assert "A budget of 40,000 is more than is needed" in " ".join(cost_sentences(solution))
