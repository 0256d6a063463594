"""A study of several exposures or scenarios has one size, one paragraph, and a report with no advice in it."""

import itertools
import math
import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import ccplanner
from ccplanner.engine import display
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.solve import solve
from ccplanner.engine.study import Details, Scenario, Study
from ccplanner.files.study_format import from_toml, to_toml
from ccplanner.plots.comparison import comparison_charts
from ccplanner.report.advice import advice, missing_letters
from ccplanner.report.compose import study_report
from ccplanner.report.document import Plots, Table
from tests.report.test_sources import texts_in

THESIS = {"exposures": [0.22, 0.09, 0.55], "odds_ratios": [2.1, 2.8, 1.9], "exposure_names": ["a", "b", "fuel"]}


def plain_power(exposure, odds_ratio, cases, controls):
    tau = exposure * odds_ratio / (exposure * odds_ratio + 1 - exposure)
    x, y = np.arange(cases + 1.0)[:, None], np.arange(controls + 1.0)
    pooled = (x + y) / (cases + controls)
    gap, variance = x / cases - y / controls, pooled * (1 - pooled) * (1 / cases + 1 / controls)
    rejected = gap**2 > stats.chi2.isf(0.05, 1) * variance
    return (stats.binom.pmf(x, cases, tau) * stats.binom.pmf(y, controls, exposure))[rejected].sum()


def least_power(cases, controls):
    return min(
        plain_power(*row, cases, controls) for row in zip(THESIS["exposures"], THESIS["odds_ratios"], strict=True)
    )


def test_the_plan_is_for_the_most_demanding_exposure_and_gives_each_ones_power():
    result = ccplanner.size(**THESIS, controls_per_case=2)
    plan = result.plan
    assert [row.name for row in plan.by_exposure] == ["a", "b", "fuel"]
    assert plan.cases == max(row.cases for row in plan.by_exposure) == plan.by_exposure[2].cases
    for row, exposure in zip(plan.by_exposure, THESIS["exposures"], strict=True):
        assert row.power == pytest.approx(plain_power(exposure, row.odds_ratio, plan.cases, plan.controls))
    assert "The most demanding is fuel" in result.paragraph
    assert ccplanner.size(**plan.inputs).plan == plan


def test_every_purchase_serves_every_exposure():
    plan = ccplanner.size(**THESIS, case_cost=40, control_cost=400, budget=50_000).plan
    assert least_power(plan.cheapest.cases, plan.cheapest.controls) >= 0.8
    best = plan.within_budget
    assert best.true_power == pytest.approx(least_power(best.cases, best.controls))


@pytest.mark.parametrize(
    ("question", "more", "lead"),
    [("power", {"cases": 90}, 2), ("controls", {"cases": 130}, 2), ("precision", {"limit_ratio": 3}, 1)],
)
def test_every_question_takes_several_exposures(question, more, lead):
    solution = solve(Entries.asked(question, **THESIS, **more).spec)
    assert solution.most_demanding.name == THESIS["exposure_names"][lead]


def test_a_bad_row_is_named():
    with pytest.raises(ccplanner.InputError, match="odds_ratios: For b: "):
        ccplanner.size(**THESIS | {"odds_ratios": [2, 1, 2]})


def test_power_at_a_false_discovery_rate_is_that_of_benjamini_and_hochberg():
    chance, cases, features, true = np.random.default_rng(2), 30, 4000, 200
    found = []
    for _ in range(40):
        shift = np.r_[np.full(true, 0.8 * math.sqrt(cases / 2)), np.zeros(features - true)]
        t = chance.normal(shift) / np.sqrt(chance.chisquare(2 * cases - 2, features) / (2 * cases - 2))
        found.append((stats.false_discovery_control(2 * stats.t.sf(np.abs(t), 2 * cases - 2))[:true] <= 0.1).mean())
    plan = ccplanner.power(exposure_type="measured", difference=0.8, cases=cases, fdr=0.1, share_true=0.05).plan
    assert plan.power == pytest.approx(np.mean(found), abs=0.02)


def test_adding_a_tenth_multiplies_where_a_tenth_refusing_divides():
    added, refusing = (
        ccplanner.power(exposure=0.3, odds_ratio=2, cases=200, **how).plan
        for how in ({"extra": 0.1}, {"case_refusal": 0.1})
    )
    assert (added.cases_to_approach, added.controls_to_approach, refusing.cases_to_approach) == (220, 220, 223)


def test_the_best_study_within_budget_and_years_beats_every_other_that_fits():
    limits = {"case_cost": 30, "control_cost": 20, "budget": 3000, "cases_per_year": 10, "years": 3}
    best = ccplanner.size(exposure=0.3, odds_ratio=3, **limits).plan.within_limits
    assert (best.years <= 3, best.cost <= 3000) == (True, True)
    every = (plain_power(0.3, 3, cases, (3000 - 30 * cases) // 20) for cases in range(1, 31))
    assert best.power == pytest.approx(max(every))


def test_the_brief_has_what_openepi_prints_and_amounts_in_their_currency():
    entries = Entries(exposure=0.55, odds_ratio=1.9, controls_per_case=2, case_cost=5, control_cost=2, currency="INR")
    said = " ".join(texts_in(study_report(Study((Scenario("A", entries),))).blocks))
    assert "135 and 269 (Fleiss with CC)" in said
    assert "INR 5 a case" in said


def two_scenarios():
    weaker = Scenario("Weaker", Entries(exposure=0.3, odds_ratio=1.6), exposure_name="anaemia")
    return Study((Scenario("Hoped", Entries(exposure=0.3, odds_ratio=2), exposure_name="fuel"), weaker))


def test_one_scenario_is_the_study_and_the_others_have_its_size():
    study = two_scenarios()
    blocks = study_report(study).blocks
    said = " ".join(texts_in(blocks))
    assert (said.count("We will recruit"), "study of fuel" in said, "anaemia" in said) == (1, True, False)
    (table,) = (block for block in blocks if isinstance(block, Table) and "Sensitivity analyses" in block.title)
    cases = solve(study.main.spec).answer.cases
    assert table.rows[0][2].value == pytest.approx(plain_power(0.3, 1.6, cases, cases))
    marked = from_toml(to_toml(study.with_main(1)))
    assert "study of anaemia" in " ".join(texts_in(study_report(marked).blocks))


def test_an_earlier_format_gives_its_exposures_name_to_each_scenario():
    text = 'format = 3\n[details]\nexposure = "fuel"\n[[scenario]]\nname = "A"\nexposure = 0.3\nodds_ratio = 2\n'
    assert from_toml(text).scenarios[0].exposure_name == "fuel"


def test_advice_stays_out_and_a_warning_on_the_number_is_one_limitation():
    entries = Entries(question="power", design="matched", exposure=0.02, odds_ratio=5, cases=60)
    study = Study((Scenario("A", entries),))
    blocks = study_report(study, full=True).blocks
    said = " ".join(texts_in(blocks))
    assert not [block for block in blocks if getattr(block, "style", "") in ("warning", "note")]
    assert (said.count("expect only"), said.count("usual allowance"), "We will recruit" in said) == (1, 0, False)
    assert "usual allowance" in " ".join(one.message for one in advice(study))
    tables = [block.title for block in blocks if isinstance(block, Table)]
    figures = [chart.caption for block in blocks if isinstance(block, Plots) for chart in block.charts]
    for name, titles in (("Table", tables), ("Figure", figures)):
        assert [int(re.match(rf"{name} (\d+)\.", title)[1]) for title in titles] == list(range(1, len(titles) + 1))


@pytest.mark.parametrize(("value", "shown"), [(3.02, "3.02"), (3.0004, "3.0004"), (2.98, "3.0"), (3.26, "3.3")])
def test_rounding_keeps_a_time_on_its_side_of_the_limit(value, shown):
    assert display.years(value, 3) == f"{shown} years"


def test_no_two_curves_of_a_comparison_of_detectable_effects_coincide():
    asked = {"question": "detectable", "exposure": 0.2, "cases": 120}
    solutions = {str(ratio): solve(Entries(**asked, controls_per_case=ratio).spec) for ratio in (2, 3)}
    for chart in comparison_charts(solutions):
        for one, other in itertools.combinations([mark for mark in chart.marks if len(mark.x) > 1], 2):
            assert np.abs(np.interp(one.x, other.x, other.y) - one.y).max() > 0.03


def test_a_letter_that_no_font_has_is_a_warning():
    study = two_scenarios()
    assert missing_letters(study_report(study)) == []
    (warning,) = missing_letters(study_report(replace(study, details=Details(title="\U00018b00"))))
    assert "U+18B00" in warning.message
