"""No value changes its meaning in silence, and no choice is lost."""

from dataclasses import replace
from itertools import pairwise

import pytest

from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.study import WhatIf


def load(user, **inputs):
    user.window.consultation.edit_entries("load", Entries(**inputs))
    user.wait()


def test_method_and_test_come_back_with_their_design_in_that_scenario_alone(user):
    user.choose("method", "fleiss")
    user.choose("test", "fisher")
    user.choose("design", "matched")
    assert (user.values["method"], user.values["correlation"], user.values["odds_ratio"]) == ("auto", 0.2, 2.25)
    user.type("correlation", "0")
    user.press("Ctrl+D")
    user.choose("design", "unmatched")
    assert (user.values["method"], user.values["test"]) == ("fleiss", "fisher")
    user.choose("design", "matched")
    assert user.values["correlation"] == 0
    user.press("Ctrl+T")
    user.choose("design", "matched")
    user.choose("design", "unmatched")
    assert (user.values["method"], user.values["correlation"]) == ("auto", 0.2)


def test_an_odds_ratio_is_not_carried_to_where_it_means_something_else(user):
    field = user.plan.form.fields["odds_ratio"]
    user.choose("design", "continuous")
    assert (field.entry, field.name.text()) == ("1.5", "Odds ratio per SD θ")
    assert "Reset to a starting value" in field.remark.text()
    user.type("odds_ratio", "1.7")
    assert "Reset" not in field.remark.text()
    user.choose("design", "unmatched")
    assert field.entry == "2.25"
    user.press("Ctrl+Z")
    assert field.entry == "1.7"
    user.choose("design", "trend")
    user.choose("design", "continuous")
    assert field.entry == "1.7"


def test_typing_an_sd_does_not_change_what_the_odds_ratio_is_per(user):
    fields = user.plan.form.fields
    user.choose("design", "continuous")
    before = user.headline
    user.type("exposure_sd", "4")
    assert (user.headline, fields["per"].entry) == (before, "SD")
    assert "per unit" in fields["odds_ratio"].remark.text()
    user.type("per", "10")
    assert fields["odds_ratio"].name.text() == "Odds ratio per 10 units θ"
    for sd, per in ((1, "SD"), (4, "1")):
        load(user, design="continuous", odds_ratio=1.2, exposure_sd=sd)
        assert fields["per"].entry == per


def test_the_old_name_of_true_power_is_offered_only_when_held(user):
    choice = user.plan.form.fields["method"].editor
    assert (choice.currentText(), choice.findData("exact")) == ("True power (recommended)", -1)
    load(user, exposure=0.08, odds_ratio=2.25, method="exact")
    user.type("power", "90")
    assert choice.currentData() == user.values["method"] == "exact"


def test_those_who_take_part_become_those_who_refuse(user):
    user.unfold("Allowances")
    user.type("case_response", "80")
    user.choose("case_response", "case_refusal", "given_as")
    field = user.plan.form.fields["case_refusal"]
    assert (field.entry, field.remark.text()) == ("20", "so 80% take part")
    assert user.plan.answer.figures.shown == {"Invite": "292 + 233"}


def test_a_population_s_inputs_go_with_it(user):
    user.unfold("Accrual")
    assert not user.plan.form.fields["incidence"].isVisible()
    user.choose("cases_per_year", "population", "given_as")
    for name, text in (("population", "2,000,000"), ("incidence", "2"), ("ascertainment", "75")):
        user.type(name, text)
    user.choose("population", "cases_per_year", "given_as")
    names = ("cases_per_year", "population", "incidence", "ascertainment")
    assert [user.values[name] for name in names] == [30, None, None, 1]


MEASURED = {"sensitivity": 0.8, "specificity": 0.9, "exposure_as": "measured", "odds_ratio_as": "measured"}


def test_true_or_measured_is_asked_only_when_it_matters(user):
    fields, names = user.plan.form.fields, ("exposure_as", "odds_ratio_as", "correlation_as")
    user.unfold("Allowances")
    assert not any(fields[name].isVisible() for name in names)
    user.type("sensitivity", "80")
    assert [fields[name].isVisible() for name in names] == [True, True, False]
    user.choose("odds_ratio_as", "measured")
    user.choose("question", "detectable")
    assert not fields["odds_ratio_as"].isVisible()
    user.press("Ctrl+D")
    user.choose("question", "size")
    assert user.values["odds_ratio_as"] == "measured"


def test_swapping_a_form_keeps_a_study_that_was_given_as_measured(user):
    load(user, exposure=0.2, odds_ratio=2, **MEASURED)
    headline, fields = user.headline, user.plan.form.fields
    for old, new in pairwise(("odds_ratio", "exposure_cases", "odds_ratio", "risk_ratio", "odds_ratio")):
        user.choose(old, new, "given_as")
        assert user.headline == headline
    assert float(fields["exposure_cases"].entry) == pytest.approx(100 / 3, abs=1e-3)  # Odds of 1/4, doubled
    assert float(fields["odds_ratio"].entry) == pytest.approx(2, abs=1e-4)


def test_the_population_s_exposure_becomes_the_controls_when_the_risk_ratio_goes(user):
    load(user, exposure=0.5, risk_ratio=2, baseline_risk=0.25, exposure_among="population")
    user.choose("risk_ratio", "odds_ratio", "given_as")
    # Half of the exposed stay free of the disease, and three quarters of the rest.
    assert (user.values["exposure"], user.values["odds_ratio"]) == (0.4, 3)


@pytest.mark.parametrize(("rows", "value", "given_as"), [("exposure", "30%", "true"), ("power", "90%", "measured")])
def test_an_adopted_cell_is_the_plan_though_figures_were_given_as_measured(user, rows, value, given_as):
    load(user, exposure=0.2, odds_ratio=2, **MEASURED)
    grid = WhatIf(rows=rows, row_values=value, columns="controls_per_case", column_values="2")
    user.window.consultation.edit("one cell", replace(user.study, what_if=grid))
    page = user.open("Grid")
    cases = page.source.values[0, 0]
    page.cell_picked.emit(0, 1)
    user.wait()
    assert (user.plan.solution.answer.cases, user.values["exposure_as"]) == (cases, given_as)


def test_scores_that_change_the_odds_ratio_s_meaning_say_so_and_are_kept(user):
    consultation, cells = user.window.consultation, user.plan.form.lists["scores"].cells["scores"]
    user.choose("design", "trend")
    consultation.edit_scenario("source", consultation.scenario.with_source("odds_ratio", "a cohort"), None, None)
    user.wait()
    assert user.plan.form.fields["odds_ratio"].remark.text() == "2.25 for the top level against the bottom"
    user.type(cells[1], "1")
    assert not consultation.scenario.is_outdated(consultation.scenario.sources[0])
    user.type(cells[1], "5")
    user.type(cells[2], "20")
    assert user.solved.values["scores"] == (0, 5, 20)
    assert user.plan.form.fields["odds_ratio"].remark.text().replace(",", "").startswith("33")  # 1.5²⁰ is 3,325
    assert consultation.scenario.is_outdated(consultation.scenario.sources[0])
    user.choose("design", "unmatched")
    user.press("Ctrl+D")
    user.choose("design", "trend")
    assert [cell.text() for cell in cells] == ["0", "5", "20"]


@pytest.mark.slow
def test_the_question_stays_through_a_change_of_design(user):
    user.choose("question", "precision")
    user.choose("design", "matched")
    assert user.solved.values["question"] == "precision"
    assert "interval" in user.text()
