"""The workspace for earlier data."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from ccplanner.assets import resource
from ccplanner.engine.observed.adjusted import adjusted_data
from ccplanner.engine.observed.data import EarlierData, Stratum
from ccplanner.engine.observed.pairs import pairs_data
from ccplanner.report.wording.answer import consequences
from tests.engine.observed.test_pilots import SMOKING, people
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
    (table,) = earlier.pages["Possible tables"].blocks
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
    assert (user.plan.isVisible(), user.plan.solution.spec.question.name) == (True, "size")
    assert (user.solved.values["exposure"], user.solved.values["odds_ratio"]) == (
        0.35,
        1.48,
    )
    assert user.study.what_if.odds_ratio_range == "1.48 to 2.68 as measured"
    assert user.study.scenarios[0].source("odds_ratio").text == "Johnson 1972; the 90% limit nearer 1"
    assert "the odds ratio is 1.48 to 2.68" in user.text("Wrong guesses")


def test_known_denominators_show_what_sampling_would_lose(user):
    earlier = type_counts(user, "101", "159", "46,028", "34,594")
    user.choose(earlier.editors.kind, "denominators")
    assert [str(row[1]) for row in earlier.pages["Summary"].blocks[-1].rows] == ["0.127", "0.179", "0.155", "0.139"]


def test_a_dropped_file_of_strata_fills_a_stratified_design(user):
    drop(user, resource("data") / "bcg_leprosy.csv")
    user.click(user.import_dialog().use)
    earlier = user.window.earlier
    assert earlier.answer.headline.text() == "Adjusted odds ratio 0.587 (95% interval 0.447 to 0.772)"
    user.choose(earlier.design, "stratified")
    user.click(earlier.plan_button)
    assert user.solved.values["case_shares"] == (2, 25, 50, 44, 39, 47, 53)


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


def put(user, data):
    user.press("Ctrl+0")
    user.window.consultation.edit_earlier_data("import data", data)
    user.wait()
    return user.window.earlier


def test_the_estimate_and_its_interval_come_before_the_likelihood(user):
    earlier = type_counts(user, "90", "84", "165", "307")
    assert "1.99 times the odds" in earlier.answer.basis.text()
    (chart,) = earlier.pages["Summary"].blocks[0].charts
    assert {"1.40", "1.99", "2.84"} <= {getattr(mark, "text", "") for mark in chart.marks}
    tabs = earlier.tabs
    shown = [tabs.tabText(at) for at in range(tabs.count()) if tabs.isTabVisible(at)]
    assert (tabs.tabText(tabs.currentIndex()), shown[:2]) == ("Summary", ["Summary", "Likelihood"])


def test_pairs_are_typed_in_their_own_cells_and_never_read_as_people(user):
    earlier = type_counts(user, "90", "84", "165", "307")
    editors = earlier.editors
    user.choose(editors.kind, "pairs")
    assert user.study.earlier_data is None
    for cell, count in zip(editors.pairs.cells, ("6", "20", "5", "7"), strict=True):
        user.type(cell, count)
    assert earlier.analysis.estimate == pytest.approx(4)
    user.choose(editors.kind, "controls")
    assert user.study.earlier_data.strata[0].counts == (90, 84, 165, 307)
    put(user, pairs_data(0, 9, 3, 1))
    assert [cell.text() for cell in editors.pairs.cells if cell.isVisible()] == ["0", "9", "3", "1"]
    user.choose(editors.kind, "matched")
    assert earlier.analysis.estimate == pytest.approx(3)


def test_typed_levels_fill_in_the_trend_design(user):
    earlier = put(user, None)
    user.choose(earlier.editors.kind, "levels")
    for cells, level in zip(earlier.editors.levels.rows, SMOKING, strict=False):
        for cell, text in zip(cells, level, strict=False):
            user.type(cell, str(text))
    assert earlier.analysis.trend_chi2 == pytest.approx(16.394904)
    user.click(earlier.plan_button)
    assert (user.values["design"], user.values["level_shares"]) == ("trend", (0.9, 0.0667, 0.0333))
    user.press("Ctrl+0")
    for cells, dose in zip(earlier.editors.levels.rows, ("0", "5", "20"), strict=False):
        user.type(cells[-1], dose)
    user.click(earlier.plan_button)
    assert user.values["scores"] == (0, 5, 20)


def test_another_designs_odds_ratio_keeps_its_source_and_what_is_reset_is_said(user):
    user.choose("design", "trend")
    consultation = user.window.consultation
    consultation.edit_scenario("source", consultation.scenario.with_source("odds_ratio", "Jones 2019"), None, None)
    user.click(put(user, replace(pairs_data(6, 20, 5, 7), source="Our pilot")).plan_button)
    assert "not 1.5 per unit of score" in user.plan.form.fields["design"].remark.text()
    for design, odds_ratio, source in (("trend", 1.5, "Jones 2019"), ("matched", 4, "Our pilot")):
        user.choose("design", design)
        assert (user.values["odds_ratio"], consultation.scenario.source("odds_ratio").text) == (odds_ratio, source)


@pytest.mark.parametrize("errors_first", [False, True])
def test_an_odds_ratio_typed_over_the_pilots_is_true_and_no_longer_in_doubt(user, errors_first):
    user.click(put(user, EarlierData((Stratum("", 18, 22, 24, 56),))).plan_button)
    user.type("controls_per_case", "2")
    assert "0.871 to 4.19, allows that there is no effect" in user.text()
    user.unfold("Allowances")
    edits = [("odds_ratio", "2"), ("sensitivity", "80"), ("specificity", "90")]
    for name, text in edits[::-1] if errors_first else edits:
        user.type(name, text)
    assert (user.values["odds_ratio_as"], user.values["exposure_as"]) == ("true", "measured")
    assert (user.plan.solution.answer.odds_ratio, "no effect" in user.text()) == (2, False)
    assert "Your odds ratio is taken as the true one" in user.plan.answer.advice.text()
    user.choose("odds_ratio_as", "measured")
    user.type("odds_ratio", "2.1")
    assert user.values["odds_ratio_as"] == "measured"
    user.choose("odds_ratio_as", "true")
    for _ in range(2):
        user.type("odds_ratio", "1.91")
        assert "for 1.91 as measured" in user.text()
    user.type("exposure", "31")
    assert (user.values["odds_ratio_as"], user.values["exposure_as"]) == ("measured", "measured")
    assert "This part is in true values" in user.text("Grid")


def test_a_crude_odds_ratio_does_not_pass_for_an_adjusted_one(user):
    user.click(put(user, EarlierData((Stratum("", 18, 22, 24, 56),))).plan_button)
    user.unfold("Covariates")
    user.click(user.plan.form.lists["confounders"].buttons["Strong"])
    assert "theirs would be an odds ratio of 1.22 once adjusted" in user.plan.answer.advice.text()
    user.type("odds_ratio", "1.22")
    assert "Unadjusted, the odds ratio would be seen as 1.91" in " ".join(consequences(user.plan.solution))


def test_a_pilots_covariates_survive_edits_reach_the_plan_and_can_be_removed(user):
    data = adjusted_data(*people(3, 200))
    earlier = put(user, data)
    user.type(earlier.editors.confidence, "9")
    user.type(earlier.editors.confidence, "90")
    assert user.study.earlier_data == replace(data, confidence=0.9)
    user.click(earlier.plan_button)
    user.unfold("Covariates")
    form = user.plan.form
    assert form.fields["pilot_patterns"].summary.text().startswith("x0 and site (")
    assert not form.lists["confounders"].isVisible()
    user.click(form.fields["pilot_patterns"].remove)
    assert (user.values["pilot_patterns"], form.lists["confounders"].isVisible()) == (None, True)
    assert not form.fields["pilot_patterns"].isVisible()
    user.press("Ctrl+Z")
    assert user.values["pilot_patterns"] == data.regression.patterns.text
