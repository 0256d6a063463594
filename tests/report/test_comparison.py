import numpy as np
import pytest

import ccplanner
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.solve import solve
from ccplanner.plots.comparison import comparison_charts
from ccplanner.report.document import Plots, Table
from ccplanner.report.sections.comparison import comparison_blocks, comparison_table

STRATA = {"design": "stratified", "stratum_exposures": [0.2, 0.1], "stratum_names": ["young", "old"]}


def compared(*scenarios):
    table = comparison_table({str(at): ccplanner.size(**inputs)._planned for at, inputs in enumerate(scenarios)})
    return {row[0]: row[1:] for row in table.rows}, table.note


def test_inputs_that_differ_only_in_late_digits_are_not_called_the_same():
    rows, note = compared({"exposure": 1 / 3, "odds_ratio": 1.0101}, {"exposure": 1 / 3, "odds_ratio": 1.0104})
    assert rows["Odds ratio to detect θ"] == ["1.0101", "1.0104"]
    assert "odds ratio" not in note
    assert "exposure among controls 33.33%;" in note


def test_inputs_that_differ_plainly_stay_brief():
    rows, _ = compared({"exposure": 1 / 3, "odds_ratio": 2}, {"exposure": 2 / 3, "odds_ratio": 2})
    assert rows["Exposure among controls π₁"] == ["33.33%", "66.67%"]


def test_a_shared_list_reads_as_one_item():
    _, note = compared(STRATA | {"odds_ratio": 2}, STRATA | {"odds_ratio": 3})
    assert "the stratified design; stratum (young, old); controls exposed (20%, 10%);" in note


def trends(**scores):
    shared = {"design": "trend", "level_shares": (0.4, 0.35, 0.25), "odds_ratio": 1.5}
    return {name: solve(Entries(**shared, scores=given).spec) for name, given in scores.items()}


def test_scores_that_were_left_out_are_shown_as_what_they_stand_for():
    assert ["Score", "0; 1; 2", "0; 5; 20"] in comparison_table(trends(plain=None, doses=(0, 5, 20))).rows
    assert "score (0, 1, 2)" in comparison_table(trends(plain=None, typed=(0, 1, 2))).note


def test_each_dot_lies_on_its_curve_though_the_formula_fails():
    for chart in comparison_charts(trends(plain=None, doses=(0, 5, 20))):
        for curve, dot in zip(chart.marks[::2], chart.marks[1::2], strict=True):
            assert np.interp(dot.x[0], curve.x, curve.y) == pytest.approx(dot.y[0], abs=0.02)


def test_a_plan_for_precision_has_no_power_curve_beside_plans_for_power():
    asked = {"exposure": 0.3, "odds_ratio": 2}
    found = {
        "Power": solve(Entries(**asked).spec),
        "Width": solve(Entries(question="precision", limit_ratio=3, **asked).spec),
    }
    (plots,) = (block for block in comparison_blocks(found) if isinstance(block, Plots))
    assert {mark.legend for chart in plots.charts for mark in chart.marks if mark.legend} == {"Power"}


def test_a_comparison_of_many_scenarios_is_in_parts_that_each_fit_across():
    found = {f"At {theta}": solve(Entries(exposure=0.3, odds_ratio=theta).spec) for theta in range(2, 10)}
    headers = [block.header[1:] for block in comparison_blocks(found) if isinstance(block, Table)]
    assert ([name for header in headers for name in header], max(map(len, headers))) == (list(found), 5)


def test_a_comparison_keeps_each_scenarios_meaning():
    trend = Entries(design="trend", level_shares=[0.5, 0.5], odds_ratio=1.5, confounder_r2=0.2, method="armitage")
    both = Entries(design="interaction", factor_exposures=[0.3, 0.4], odds_ratio=2)
    rows = {
        row[0]: list(map(str, row[1:]))
        for row in comparison_table({"A": solve(trend.spec), "B": solve(both.spec)}).rows
    }
    assert rows["Odds ratio to detect θ"] == ["1.5 per unit of score", "2 for the interaction"]
    assert ["‡" in power for power in rows["Power"]] == [True, False]


@pytest.mark.parametrize(("other", "charts"), [({"per": 10}, 2), ({"per": "sd"}, 1)])
def test_odds_ratios_per_different_units_share_no_axis(other, charts):
    asked = {"design": "matched-continuous", "correlation": 0.2, "exposure_sd": 15}
    found = {
        "A": solve(Entries(**asked, odds_ratio=1.5, per=10).spec),
        "B": solve(Entries(**asked, odds_ratio=2, **other).spec),
    }
    (plots,) = (block for block in comparison_blocks(found) if isinstance(block, Plots))
    assert len(plots.charts) == charts
