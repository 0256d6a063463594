"""The manual's consultations, by keys and clicks."""

import math

import openpyxl
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from ccplanner.assets import manual_folder
from tests.gui.earlier.test_importing import answer
from tests.report.test_writers import text_of


def manual_says(page, *phrases):
    text = " ".join((manual_folder() / page).read_text(encoding="utf-8").split())
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_from_first_start_to_a_word_report_by_keyboard_in_eight_actions(user, tmp_path):
    user.qtbot.keyClicks(user.window.focusWidget(), "15")
    while user.window.focusWidget() is not user.plan.form.fields["odds_ratio"].editor:
        user.qtbot.keyClick(user.window.focusWidget(), Qt.Key.Key_Tab)
    user.qtbot.keyClicks(user.window.focusWidget(), "2")
    user.wait()
    # (1.95996 √(2/0.1275) + 0.84162 √(1/0.192817 + 1/0.1275))² / log²2 = 242.8
    assert "243 cases" in user.plan.answer.formula.text()
    assert user.headline == "206 cases and 206 controls"
    user.export(tmp_path / "design")
    assert "15% of controls to be exposed" in text_of(tmp_path / "design.docx")
    assert user.headline in text_of(tmp_path / "design.docx")
    manual_says("first-size.md", user.headline, "243 cases")


def test_sixty_cases_of_a_rare_cancer(user):
    user.choose("question", "controls")
    user.type("exposure", "4")
    user.type("odds_ratio", "2")
    user.type("cases", "60")
    assert user.headline == "No number of controls gives 80% power"
    assert "With 4 controls per case, the χ² test can detect an odds ratio of 4.06" in user.text()
    user.click(user.open("Accrual").start)
    user.type(user.window.focusWidget(), "30")
    (years,) = user.tables("Accrual")
    _, cases, needed, further, _ = years.model.table.rows[2]
    assert math.isclose(needed.value, cases.value / 30)
    assert math.isclose(further.value, (cases.value - 60) / 30)
    manual_says("few-cases.md", user.headline, "4.06", f"{cases} cases", f"{needed} years", f"{further} years")


def test_a_pilot_spreadsheet_becomes_a_matched_study(start, tmp_path):
    book = openpyxl.Workbook()
    people = [(1, "yes")] * 18 + [(1, "no")] * 22 + [(2, "yes")] * 24 + [(2, "no")] * 56 + [(2, None)]
    for row in (["Our pilot"], [], ["Status", "Exposed"], *people):
        book.active.append(row)
    book.save(tmp_path / "pilot.xlsx")
    user = start()
    user.picks_file(tmp_path / "pilot.xlsx")
    user.press("Ctrl+I")
    dialog = user.import_dialog()
    assert not dialog.use.isEnabled()
    answer(user, "values of Status", "1", "case_value")
    user.click(user.import_dialog().use)
    user.return_to_window()
    earlier = user.window.earlier
    assert earlier.answer.headline.text().startswith("Odds ratio 1.91 ")
    user.click(earlier.plan_button)
    assert (user.solved.values["exposure"], user.solved.values["odds_ratio"]) == (
        0.3,
        1.91,
    )
    assert user.study.scenarios[0].source("exposure").text == "our pilot study of 40 cases and 80 controls"
    user.type("controls_per_case", "2")
    user.unfold("Allowances")
    user.choose("control_response", "control_refusal", "given_as")
    user.type("control_refusal", "1/3")
    user.click(user.window.scenarios.plus)
    user.choose("design", "matched")
    headline, approached = user.headline, user.plan.solution.controls_to_approach
    assert approached == 3 * user.plan.solution.answer.cases
    assert "Unmatched" in user.text("Compare")
    user.window.scenarios.commands["main"].trigger()
    user.picks_file(tmp_path / "study.ccplan")
    user.press("Ctrl+S")
    assert user.window.close()

    user = start()
    user.picks_file(tmp_path / "study.ccplan")
    user.press("Ctrl+O")
    user.press("Alt+PgDown")
    assert user.headline == headline
    user.export(tmp_path / "design.docx")
    report = text_of(tmp_path / "design.docx")
    for wanted in (headline, f"{approached} controls", "odds ratio of 1.91"):
        assert wanted in report
    manual_says("pilot.md", headline, f"{approached} controls")


def test_a_reviewer_got_144_from_openepi(user):
    user.type("exposure", "40")
    user.type("odds_ratio", "2")
    user.press("Ctrl+5")
    table, openepi = user.tables("Methods")
    assert [row[0] for row in openepi.model.table.rows if str(row[1]) == "144"] == ["Fleiss with CC"]
    assert "continuity correction (CC) is more cautious" in openepi.note.text()
    manual_says(
        "disagreement.md", *(f"| {name} | {cases} | {true} |" for name, cases, _, true, _ in table.model.table.rows)
    )


def test_adjusting_for_smoking_and_age(user):
    user.type("exposure", "20")
    user.type("odds_ratio", "2")
    unadjusted = user.plan.solution.answer.cases
    user.unfold("Covariates")
    QApplication.clipboard().setText("smoking\t30\t2\t3\nage\tnormal\t1.5\t2")
    user.click(user.plan.form.lists["confounders"].buttons["Paste"])
    assert "would be seen as 3.12" in user.text()
    manual_says("confounders.md", f"is {unadjusted} cases", f"now {user.plan.solution.answer.cases} cases", "3.12")


def test_a_vaccine_is_shown_to_be_above_a_margin(user):
    user.choose("odds_ratio", "effectiveness", "given_as")
    for name, text in (("effectiveness", "60"), ("exposure", "70"), ("controls_per_case", "3")):
        user.type(name, text)
    user.unfold("Analysis")
    user.type("null_effectiveness", "30")
    user.choose("test", "wald")
    assert user.headline == "139 cases and 417 controls"
    user.choose("controls_per_case", "positivity", "given_as")
    assert user.headline.startswith("Test 5")
