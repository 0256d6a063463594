"""The workspace for earlier data."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from ccplanner.assets import resource
from tests.gui.consultation.test_consultation import drop


def type_counts(user, *counts):
    user.press("Ctrl+0")
    for cell, count in zip(user.window.earlier.editors.counts.cells, counts, strict=True):
        user.type(cell, count)
    return user.window.earlier


def test_a_small_table_leads_with_the_exact_interval_and_lists_its_margins(user):
    earlier = type_counts(user, "3", "1", "1", "19")
    user.type(earlier.editors.confidence, "90")
    assert earlier.answer.headline.text() == "Odds ratio 37.3 (90% interval 2.44 to 1,534)"
    (table,) = earlier.pages["Same margins"].blocks
    assert [str(row[-1]) for row in table.rows] == ["0.455957", "0.429136", "0.107284", "0.007529", "0.000094"]
    assert "-4.252" in table.note
    user.type(earlier.editors.counts.cells[0], "2.5")
    assert "Exposed cases: 2.5 is not a whole number" in earlier.editors.remark.text()
    assert not earlier.plan_button.isEnabled()


def test_planning_from_the_cautious_limit_passes_on_ranges_and_source(user):
    user.choose("question", "detectable")
    earlier = type_counts(user, "90", "84", "165", "307")
    user.type(earlier.editors.confidence, "90")
    user.type(earlier.editors.source, "Johnson 1972")
    user.choose(earlier.effect, "limit")
    user.click(earlier.plan_button)
    assert (user.plan.isVisible(), user.plan.solution.proposal.question.name) == (True, "size")
    assert (user.plan.solution.proposal.values["exposure"], user.plan.solution.proposal.values["odds_ratio"]) == (
        0.35,
        1.48,
    )
    assert user.study.what_if.odds_ratio_range == "1.48 to 2.68"
    assert user.study.scenarios[0].source("odds_ratio").text == "the 90% limit nearer 1 in Johnson 1972"
    assert "the odds ratio is 1.48 to 2.68" in user.text("Wrong guesses")


def test_known_denominators_show_what_sampling_would_lose(user):
    earlier = type_counts(user, "101", "159", "46,028", "34,594")
    user.choose(earlier.editors.kind, "denominators")
    assert [str(row[1]) for row in earlier.pages["Summary"].blocks[1].rows] == ["0.127", "0.179", "0.155", "0.139"]


def test_a_dropped_file_of_strata_fills_a_stratified_design(user):
    drop(user, resource("data") / "bcg_leprosy.csv")
    user.click(user.import_dialog().use)
    earlier = user.window.earlier
    assert earlier.answer.headline.text() == "Adjusted odds ratio 0.587 (95% interval 0.447 to 0.772)"
    user.choose(earlier.design, "stratified")
    user.click(earlier.plan_button)
    assert user.plan.solution.proposal.values["case_shares"] == (2, 25, 50, 44, 39, 47, 53)


def test_a_pasted_block_is_read_by_its_labels(user):
    user.press("Ctrl+0")
    QApplication.clipboard().setText("\tControls\tCases\nExposed\t650\t688\nUnexposed\t59\t21\n")
    user.qtbot.keyClick(user.window.earlier.editors.counts.cells[0], Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    user.click(user.import_dialog().use)
    assert [cell.text() for cell in user.window.earlier.editors.counts.cells] == ["688", "21", "650", "59"]


def test_the_expected_table_opens_as_data_and_undo_takes_it_back(user):
    user.click(user.open("Expected").analyse)
    assert [cell.text() for cell in user.window.earlier.editors.counts.cells] == ["38", "195", "19", "214"]
    user.press("Ctrl+Z")
    assert [cell.text() for cell in user.window.earlier.editors.counts.cells] == [""] * 4


def test_a_second_stratum_is_typed_with_the_keyboard(user):
    earlier = type_counts(user, "30", "20", "40", "60")
    user.click(earlier.editors.add)
    for text in ("old", "10", "12", "15", "50"):
        assert QApplication.focusWidget() is earlier.editors.counts.rows
        user.qtbot.keyClick(earlier.editors.counts.rows, text[0])
        user.qtbot.keyClicks(QApplication.focusWidget(), text[1:])
        user.qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)
        user.wait()
        user.qtbot.keyClick(earlier.editors.counts.rows, Qt.Key.Key_Right)
    assert user.study.earlier_data.strata[1].name == "old"
    assert earlier.analysis.mh_odds_ratio == pytest.approx(
        (30 * 60 / 150 + 10 * 50 / 87) / (20 * 40 / 150 + 12 * 15 / 87)
    )


def test_an_import_keeps_the_confidence_level(user):
    user.press("Ctrl+0")
    user.type(user.window.earlier.editors.confidence, "90")
    drop(user, resource("data") / "bcg_leprosy.csv")
    user.click(user.import_dialog().use)
    assert user.study.earlier_data.confidence == 0.9


def test_the_word_on_earlier_data_goes_with_its_study(user):
    drop(user, resource("examples") / "3d-leprosy.ccplan")
    assert "holds earlier data" in user.window.statusBar().currentMessage()
    user.press("Ctrl+N")
    assert user.window.statusBar().currentMessage() == ""
