"""Figures that are given as measured are turned into true ones, and are said back as they were given."""

import numpy as np
import pytest

import ccplanner
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.solve import solve
from ccplanner.engine.study import Scenario, Study, WhatIf
from ccplanner.engine.whatif.assurance import assurance, plausible_ranges
from ccplanner.report import compose
from ccplanner.report.document import Paragraph, Plots, Table
from ccplanner.report.sections.answer import expected, power_curves
from ccplanner.report.sections.what_if import assurance_blocks, sensitivity_table
from tests.examples import BLURRED, MEASURED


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
        ccplanner.size(**BLURRED | {"sensitivity": 0.7, "specificity": 0.85}, confounder_r2=0.4)


def test_the_average_over_a_measured_range_is_the_same_however_the_plan_gives_its_odds_ratio():
    ranges = WhatIf(odds_ratio_range="0.871 to 4.19 as measured", exposure_range="30% to 30%")
    true = Entries(**BLURRED).spec.theta
    plans = BLURRED | {"odds_ratio": true, "odds_ratio_as": "true"}, BLURRED | {"sensitivity": 1, "specificity": 1}
    blurred, plain = (assurance(solve(Entries(**asked).spec), ranges).true.average for asked in plans)
    assert blurred == pytest.approx(plain, abs=0.003)
