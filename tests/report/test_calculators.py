"""The table that gives the same plan by each formula."""

import pytest

import ccplanner
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.solve import solve
from ccplanner.report.sections.calculators import calculators
from tests.examples import BLURRED


def test_each_calculators_true_power_is_the_power_of_a_study_of_its_size():
    table, *_ = calculators(solve(Entries(**BLURRED, confounder_r2=0.2).spec))
    for _, cases, _, power in table.rows:
        asked = ccplanner.power(**BLURRED, confounder_r2=0.2, cases=int(cases.value))
        assert power.value == pytest.approx(asked.plan.power, abs=0.007)


def test_the_calculators_table_says_what_a_reviewer_gets_without_the_allowances():
    table, *_ = calculators(solve(Entries(exposure=0.3, odds_ratio=2, confounder_r2=0.2, comparisons=2).spec))
    assert "several comparisons and confounders" in table.note
    # This is OpenEpi's Fleiss row.
    assert "(Stata, PASS) gives 141 cases and 141 controls" in table.note
    assert "Used by" not in table.header


def test_formulas_extended_to_a_margin_do_not_pass_for_the_textbooks():
    table, *_ = calculators(solve(Entries(exposure=0.7, effectiveness=0.6, null_effectiveness=0.3).spec))
    assert (table.title, "the margin of 30%" in table.note) == ("The same plan by each formula", True)
    # Fleiss's formula for 70% against 48.3%.
    assert "gives 80 cases and 80 controls" in table.note


def test_a_smaller_study_with_more_power_is_explained():
    table, *_ = calculators(solve(Entries(exposure=0.4, odds_ratio=2).spec))
    assert "Power wobbles" in table.note
