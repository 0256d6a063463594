"""The form holds still, says little, and asks when a value seems not to be meant."""

import sys

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from ccplanner.gui import app
from ccplanner.gui.form.folds import FOLDS
from tests.gui.form.test_meanings import load

TYPED = {
    "exposure": ["x", "0.22", "", "30"],
    "odds_ratio": ["1", "1e9", "3"],
    "controls_per_case": ["0", "2"],
    "power": ["1", "90"],
    "alpha": ["5", "0.01"],
    "null_odds_ratio": ["1.2", ""],
    "comparisons": ["3"],
    "sensitivity": ["0.9", "90"],
    "case_loss": ["200", "10", ""],
    "case_response": ["0", "80"],
    "extra": ["10", ""],
    "fdr": ["10", ""],
    "case_cost": ["300"],
    "control_cost": ["100"],
    "years": ["3"],
}


def places(user, names):
    form = user.plan.form
    return {name: form.fields[name].editor.mapTo(form, QPoint()) for name in names}


def test_no_field_moves_while_values_are_typed(user):
    form = user.plan.form
    for name, texts in TYPED.items():
        for key, fold in form.folds.items():
            fold.set_open(name in FOLDS[key])
        for _ in range(3):
            user.wait()
        in_sight = [other for other, field in form.fields.items() if field.isVisible()]
        before = places(user, in_sight), user.plan.tabs.geometry()
        for text in texts:
            user.type(name, text)
            user.wait()
            assert (places(user, in_sight), user.plan.tabs.geometry()) == before, (name, text)
        form.commanded.emit()
        form.edited.emit("sides")


def test_bad_input_is_explained_beside_its_field_and_the_card_is_quiet(user):
    user.type("odds_ratio", "1")
    callout, editor = user.plan.callout, user.plan.form.fields["odds_ratio"].editor
    assert ("no effect" in user.refusal, user.headline, user.plan.answer.headline.colour) == (
        True,
        "No answer yet",
        "muted",
    )
    assert abs(callout.y() - editor.mapTo(user.plan, QPoint()).y()) < 10
    user.type("odds_ratio", "2")
    assert user.refusal == ""


def test_a_missing_price_leaves_the_answer_and_is_kept(user):
    user.unfold("Cost")
    user.type("case_cost", "300")
    assert (user.headline, user.values["case_cost"]) == ("233 cases and 233 controls", 300)
    assert user.plan.form.folds["Cost"].summary.text() == "needs the cost of a control"


@pytest.mark.parametrize(("typed", "asked"), [("0.22", True), ("0,22", True), ("0.22%", False), ("22", False)])
def test_a_fraction_beside_a_per_cent_sign_is_queried(user, typed, asked):
    user.type("exposure", typed)
    assert ("Did you mean 22%?" in user.text()) == asked


def test_a_small_share_from_a_file_is_not_queried(user):
    load(user, exposure=0.005, odds_ratio=4)
    assert "Did you mean" not in user.text()


def test_an_empty_form_of_an_input_stays_through_a_rename(user):
    user.choose("case_response", "case_refusal", "given_as")
    user.window.consultation.rename("Other")
    user.type("case_refusal", "10")
    assert user.plan.solution.cases_to_approach == 259


def test_the_command_is_never_the_previous_studys(user):
    user.open("Report")
    user.choose("design", "trend")
    user.type("odds_ratio", "1.7", wait=False)
    assert (user.plan.solution, "--odds-ratio 1.7" in user.plan.report.command.text()) == (None, True)
    user.wait()


def test_the_scale_can_be_chosen_when_the_effect_is_the_answer(user):
    user.type("exposure", "70")
    user.choose("question", "detectable")
    user.choose(user.plan.form.answer_as.editor, "effectiveness")
    assert "effectiveness of" in user.headline
    user.choose(user.plan.form.answer_as.editor, "odds_ratio")
    assert "odds ratio of" in user.headline


@pytest.mark.parametrize(
    ("question", "title"), [("detectable", "Odds ratio that can be"), ("controls", "Controls needed")]
)
def test_the_grid_shows_what_the_question_asks_once_with_the_plan_marked(user, question, title):
    load(user, question=question, exposure=0.2, odds_ratio=2.5, cases=100)
    (view,) = user.tables("Grid")
    table = view.model.table
    assert (table.title.startswith(title), user.plan.page.charts) == (True, [])
    assert str(table.rows[table.marked][table.marked_column]) in user.headline


def test_a_field_is_one_tab_stop_and_its_keys_reach_its_slider_and_its_other_forms(user):
    fields = user.plan.form.fields
    user.qtbot.keyClick(fields["exposure"].editor, Qt.Key.Key_Up)
    assert user.values["exposure"] > 0.08
    user.qtbot.keyClick(fields["exposure"].editor, Qt.Key.Key_Tab)
    assert user.window.focusWidget() is fields["odds_ratio"].editor
    user.qtbot.keyClick(fields["odds_ratio"].editor, Qt.Key.Key_Down, Qt.KeyboardModifier.AltModifier)
    assert fields["odds_ratio"].given_as.view().isVisible()
    fields["odds_ratio"].given_as.hidePopup()


def test_a_new_study_has_the_focus_on_its_first_figure(user):
    user.window.show_gallery().cards["A gene"].click()
    user.return_to_window()
    assert user.window.focusWidget() is user.plan.form.fields["allele_frequency"].editor


def test_from_my_pilot_invites_a_file(user):
    user.window.show_gallery().cards["From my pilot"].click()
    assert user.window.earlier.invitation.isVisible()


def test_the_working_has_this_studys_standard_errors_and_sizes(user):
    user.click(user.plan.answer.working)
    said = user.text("Working")
    # Woolf's variances at 8% exposed, and at the 16.36% of cases that an odds ratio of 2.25 gives.
    null, alternative = (2 / 0.0736 / 301) ** 0.5, ((1 / 0.0736 + 1 / (0.163636 * 0.836364)) / 301) ** 0.5
    assert all(words in said for words in (f"{null:.4f}", f"{alternative:.4f}", "c = 301 cases and d = 301", "89.0%"))


@pytest.mark.parametrize("own", [sys.argv[0], sys.executable])
def test_the_programs_own_path_is_not_opened_as_a_study(own):
    assert app.file_to_open(QFileOpenEvent(own)) is None
    assert app.file_to_open(QFileOpenEvent("study.ccplan")).name == "study.ccplan"


def test_light_and_dark_come_from_one_sheet(user):
    light = QApplication.instance().styleSheet()
    user.window._use_colours("dark")
    dark = QApplication.instance().styleSheet()
    user.window._use_colours("light")
    assert (dark != light, len(dark) == len(light), "$" in dark) == (True, True, False)


def test_a_refused_cell_is_the_one_marked_and_the_grid_names_its_exposure(user):
    user.window.show_gallery().cards["A thesis with several risk factors"].click()
    user.return_to_window()
    (view,) = user.tables("Grid")
    assert view.model.table.title.startswith("For smoking alone")
    assert "non-response" not in view.model.table.note
    cells = user.plan.form.lists["exposures"].cells["exposures"]
    user.type(cells[2], "350")
    assert [bool(cell.property("wrong")) for cell in cells] == [False, False, True]
    assert user.refusal.startswith("Exposure 3: Controls exposed must")
    user.type(cells[2], "35")
    assert not any(cell.property("wrong") for cell in cells)
