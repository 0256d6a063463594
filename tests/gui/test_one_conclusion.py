"""Several exposures and scenarios, worked with keys and clicks."""

import subprocess

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QMenu

from tests.gui.form.test_meanings import load


def test_a_thesis_with_four_risk_factors_takes_a_few_actions_to_two_pages(user, tmp_path):
    user.choose("exposure", "exposures", "given_as")
    table = user.plan.form.lists["exposures"]
    QApplication.clipboard().setText("smoking\t22\t2.1\nanaemia\t9\t2.8\nbiomass fuel\t55\t1.9\nmalaria\t12\t2.4")
    user.click(table.buttons["Paste"])
    user.type("controls_per_case", "2")
    user.unfold("Allowances")
    user.type("extra", "10")
    assert (user.headline, "biomass fuel" in user.text()) == ("125 cases and 250 controls", True)
    assert not user.plan.form.fields["odds_ratio"].isVisible()
    user.export(tmp_path / "thesis.pdf")
    said = subprocess.run(
        ["pdftotext", tmp_path / "thesis.pdf", "-"], capture_output=True, text=True, check=True
    ).stdout
    assert (said.count("\f"), said.count("We will recruit"), "invite 138 cases" in " ".join(said.split())) == (
        2,
        1,
        True,
    )
    for _ in range(4):
        user.click(table.removers[0])
    assert (user.values["exposures"], user.plan.form.fields["odds_ratio"].isVisible()) == (None, True)


def test_an_input_can_be_set_in_every_scenario_and_undone_at_once(user):
    user.press("Ctrl+D")
    user.type("odds_ratio", "3")
    user.window.scenarios.edits_all.setChecked(True)
    user.type("power", "90")
    each = [(one.entries.values["odds_ratio"], one.entries.values["power"]) for one in user.study.scenarios]
    assert each == [(2.25, 0.9), (3, 0.9)]
    user.press("Ctrl+Z")
    assert [one.entries.values["power"] for one in user.study.scenarios] == [0.8, 0.8]


def test_a_right_click_acts_on_the_scenario_under_the_pointer(user):
    user.press("Ctrl+D")
    bar = user.window.scenarios
    bar.names.customContextMenuRequested.emit(bar.names.tabRect(0).center())
    bar.findChild(QMenu).close()
    bar.commands["delete"].trigger()
    assert [one.name for one in user.study.scenarios] == ["Base case 2"]


def test_one_click_takes_the_best_study_within_the_budget_and_the_years(user):
    load(user, exposure=0.3, odds_ratio=2, case_cost=30, control_cost=20, budget=9000, cases_per_year=40, years=2)
    page = user.open("Cost")
    assert "and years" in page.buttons["within_budget"].text()
    user.qtbot.mouseClick(page.buttons["within_budget"], Qt.MouseButton.LeftButton)
    user.wait()
    assert (user.values["cases"], user.values["controls"]) == (80, 330)


def test_advice_is_shown_before_export(user):
    load(user, design="matched", exposure=0.3, odds_ratio=2)
    dialog = user.start_export()
    user.qtbot.waitUntil(lambda: dialog.at_rest, timeout=60_000)
    assert any("usual allowance" in getattr(block, "text", "") for block in dialog.advice.blocks)
    dialog.reject()


def test_the_window_writes_the_script(user, tmp_path):
    user.picks_file(tmp_path / "check.R")
    user.window.script_action.trigger()
    assert "cases <- 233" in (tmp_path / "check.R").read_text(encoding="utf-8")


def test_an_edit_of_every_scenario_leaves_the_other_cells_of_a_table(user):
    user.window.show_gallery().cards["A thesis with several risk factors"].click()
    user.return_to_window()
    user.click(user.window.scenarios.plus)
    table = user.plan.form.lists["exposures"]
    user.type(table.cells["odds_ratios"][2], "3")
    user.window.scenarios.edits_all.click()
    user.press("Alt+PgUp")

    def odds_ratios():
        return [one.entries.values["odds_ratios"] for one in user.study.scenarios]

    user.type(table.cells["odds_ratios"][1], "4")
    assert odds_ratios() == [(2, 4, 2), (2, 4, 3)]
    user.click(table.buttons["Add exposure"])
    user.type(table.cells["exposures"][3], "30")
    user.type(table.cells["odds_ratios"][3], "5")
    assert odds_ratios() == [(2, 4, 2, 5), (2, 4, 3, 5)]
    user.click(table.removers[0])
    assert odds_ratios() == [(4, 2, 5), (4, 3, 5)]
