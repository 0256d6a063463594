"""Allowances, costs and the other designs, through the form."""

from dataclasses import replace
from itertools import pairwise

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QApplication, QWidget

from ccplanner.engine.inputs.designs import DESIGNS
from ccplanner.engine.study import WhatIf
from ccplanner.gui.widgets.editors import Choice, Line, Slider


def test_the_first_sight_is_five_numbers(user):
    shown = [
        name for name, field in user.plan.form.fields.items() if field.isVisible() and isinstance(field.editor, Line)
    ]
    assert shown == ["exposure", "odds_ratio", "controls_per_case", "power", "alpha"]


def test_an_allowance_is_seen_even_when_folded_away(user):
    user.type("exposure", "20")
    user.type("odds_ratio", "2")
    user.unfold("Allowances")
    user.type("sensitivity", "80")
    user.type("specificity", "90")
    user.unfold("Allowances")
    summary = user.plan.form.folds["Allowances"].summary
    assert (summary.isVisible(), summary.text()) == (True, "sensitivity 80%, specificity 90%")
    assert user.headline.startswith("366 cases")
    assert [str(row[1]) for row in user.tables("Allowances")[0].model.table.rows] == ["171", "366"]


def test_an_allowance_that_a_design_cannot_honour_says_why(user):
    user.unfold("Allowances")
    user.type("sensitivity", "80")
    user.unfold("Allowances")
    user.choose("design", "trend")
    field = user.plan.form.fields["sensitivity"]
    assert user.plan.solution is None
    assert field.remark.isVisible()
    assert "present or absent" in field.remark.text()
    user.type("sensitivity", "")
    assert user.plan.solution is not None
    assert not field.editor.isEnabled()


def test_one_click_adopts_the_cheapest_design(user):
    user.unfold("Cost")
    user.type("case_cost", "1,500")
    user.type("control_cost", "100")
    cheapest = user.plan.solution.cheapest
    user.click(user.open("Cost").buttons["cheapest"])
    assert (user.plan.solution.answer.cases, user.plan.solution.controls) == (cheapest.cases, cheapest.controls)
    assert user.plan.solution.cost == 1500 * cheapest.cases + 100 * cheapest.controls
    assert user.plan.solution.answer.power >= 0.8


def test_precision_and_a_risk_ratio(user):
    user.choose("question", "precision")
    user.type("exposure", "30")
    user.type("odds_ratio", "2")
    assert user.headline.startswith("281 cases")
    user.choose("limit_ratio", "cases", box="given_as")
    assert user.headline == "Expect a 95% interval of 1.41 to 2.83"
    user.choose("odds_ratio", "risk_ratio", box="given_as")
    user.type("baseline_risk", "0.1")
    user.type("risk_ratio", "900")
    assert "8,991" in user.plan.form.fields["risk_ratio"].remark.text()


def test_strata_are_pasted_from_a_spreadsheet(user):
    user.choose("design", "stratified")
    QApplication.clipboard().setText("Age\tCases\tExposed\r\nA\t10\t75%\r\nB\t40\t70\r\nC\t35\t65\r\nD\t15\t60\r\n")
    table = user.plan.form.lists["stratum_names"]
    user.qtbot.keyClick(table.cells["stratum_names"][0], Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    user.type("odds_ratio", "3")
    user.type("power", "90")
    user.choose("sides", 1)
    user.choose("method", "nam")
    assert user.plan.solution.answer.unrounded == pytest.approx(95.769, abs=0.001)  # R, samplesizeCMH
    user.click(table.buttons["Add stratum"])
    assert "stratum 5: Enter a value" in table.remark.text()


def test_equal_groups_in_one_click(user):
    user.choose("design", "trend")
    user.click(user.plan.form.lists["level_shares"].buttons["4"])
    assert user.solved.values["level_shares"] == (0.25,) * 4


@pytest.mark.parametrize("design", [*list(DESIGNS)[1:7], "matched-trend"])
@pytest.mark.slow
def test_every_design_fills_every_tab_and_is_reached_by_keyboard(user, design):
    # One cell, since each takes a simulation.
    grid = WhatIf(rows="power", row_values="80%", column_values="2")
    user.window.consultation.edit("small grid", replace(user.study, what_if=grid))
    user.choose("design", design)
    user.type("odds_ratio", "3")
    for name in ("Overview", "Power", "Methods", "Tests", "Expected", "Grid", "Wrong guesses", "Report"):
        page = user.open(name)
        assert page.content.isEnabled()
        assert getattr(page.blocks[0], "style", "") != "warning"
    assert user.window.minimumSizeHint().width() <= 1280
    assert user.window.minimumSizeHint().height() <= 680
    controls = [
        widget
        for widget in user.window.findChildren(QWidget)
        if isinstance(widget, Line | Choice | Slider | QAbstractButton) and widget.isVisible() and widget.isEnabled()
    ]
    assert all(widget.accessibleName() or widget.text() for widget in controls)
    reached = []
    user.plan.form.focus("design")
    while user.window.focusWidget() not in reached:
        reached.append(user.window.focusWidget())
        user.qtbot.keyClick(reached[-1], Qt.Key.Key_Tab)
    # A field's editor has the keys for its slider and its label.
    assert {one for one in controls if one.focusPolicy() != Qt.FocusPolicy.NoFocus} <= set(reached)
    # The form's controls come from top to bottom.
    tops = [
        widget.mapTo(user.window, widget.rect().center()).y()
        for widget in reached
        if user.plan.form.isAncestorOf(widget)
    ]
    assert all(later > earlier - 10 for earlier, later in pairwise(tops))


def test_the_effect_stays_the_same_as_a_risk_ratio_and_back(user):
    user.type("odds_ratio", "0.78")
    cases = user.plan.solution.answer.cases
    user.choose("odds_ratio", "risk_ratio", "given_as")
    assert (user.plan.solution.spec.question.effect.input, user.plan.solution.answer.cases) == ("risk_ratio", cases)
    user.choose("risk_ratio", "odds_ratio", "given_as")
    assert user.solved.values["odds_ratio"] == pytest.approx(0.78, abs=2e-6)


def test_a_question_or_design_that_takes_only_the_plain_form_gets_its_equal(user):
    user.choose("question", "power")
    user.choose("controls_per_case", "controls", "given_as")
    user.choose("odds_ratio", "exposure_cases", "given_as")
    for name, text in (("exposure", "20"), ("exposure_cases", "50"), ("cases", "200"), ("controls", "600")):
        user.type(name, text)
    user.choose("question", "size")
    user.choose("exposure", "exposure_of_cases", "given_as")
    user.choose("design", "matched")
    assert (
        user.solved.values["odds_ratio"],
        user.solved.values["controls_per_case"],
    ) == (4, 3)
