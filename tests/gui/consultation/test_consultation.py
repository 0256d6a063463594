"""Scenarios, undo, study files and export, through the window."""

import csv
import re

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication, QMessageBox

from ccplanner.files.study_file import load_study
from tests.report.test_writers import text_of


def names(user):
    shown = user.window.scenarios.names
    listed = [scenario.name for scenario in user.study.scenarios]
    assert [shown.tabText(at).replace("&&", "&").removeprefix("★ ") for at in range(shown.count())] == listed
    return listed


def rename(user, *typed):
    user.answers("ask_text", *typed)
    user.window.scenarios.commands["rename"].trigger()


def test_three_scenarios_give_the_same_numbers_in_the_window_the_file_and_every_report(start, tmp_path):
    user = start()
    user.click(user.window.scenarios.plus)
    rename(user, "Rare <b> & protective")
    user.type("exposure", "2")
    user.type("odds_ratio", "0.3")
    user.click(user.window.scenarios.plus)
    rename(user, "=OpenEpi")
    user.type("exposure", "40")
    user.type("odds_ratio", "2")
    user.choose("method", "fleiss-cc")
    user.type(user.open("Report").editors["disease"], "asthma")
    user.picks_file(tmp_path / "study.ccplan")
    user.press("Ctrl+S")
    saved = user.study
    assert user.window.close()

    user = start()
    user.window.saving.recent_menu.aboutToShow.emit()
    user.window.saving.recent_menu.actions()[0].trigger()
    assert user.study == saved
    assert names(user) == ["Base case", "Rare <b> & protective", "=OpenEpi"]
    headlines = []
    for index in range(3):
        user.window.scenarios.names.setCurrentIndex(index)
        user.wait()
        headlines.append(user.headline)
    # The first two are computed independently in resources/reference.json, and the third is OpenEpi's.
    assert [int(headline.split()[0]) for headline in headlines] == [233, 965, 144]
    table = user.tables("Compare")[0]
    user.picks_file(tmp_path / "compared.csv")
    table.export()
    with (tmp_path / "compared.csv").open(encoding="utf-8-sig") as stream:
        header, cases, *_ = csv.reader(stream)
    assert (header[3], cases) == ("'=OpenEpi", ["Cases", "233", "965", "144"])
    for ending in (".docx", ".pdf", ".html"):
        user.export(tmp_path / f"report{ending}")
        text = re.sub(r"\s", "", text_of(tmp_path / f"report{ending}"))
        for wanted in (*headlines, *names(user)[1:], "study of asthma"):
            assert re.sub(r"\s", "", wanted) in text, (ending, wanted)


def test_every_kind_of_edit_is_undone_and_redone(user):
    commands = user.window.scenarios.commands
    edits = [
        lambda: user.type("exposure", "12.5"),
        lambda: user.choose("question", "power"),
        commands["duplicate"].trigger,
        lambda: rename(user, "Base case", "Other"),
        commands["add"].trigger,
        commands["left"].trigger,
        lambda: user.window.scenarios.names.moveTab(0, 2),
        commands["delete"].trigger,
        lambda: user.type(user.open("Report").editors["notes"], "A note"),
        lambda: user.type(user.open("Grid").editors["row_values"], "5% 6%"),
    ]
    states = [(user.study, user.headline)]
    for edit in edits:
        edit()
        user.wait()
        assert user.study != states[-1][0]
        states.append((user.study, user.headline))
    assert names(user) == ["Other", "Base case"]
    user.plan.form.focus("exposure")
    for keys, expected in (("Ctrl+Z", states[-2::-1]), ("Ctrl+Y", states[1:])):
        for study, headline in expected:
            user.press(keys)
            assert (user.study, user.headline) == (study, headline)
            assert user.plan.report.editors["notes"].toPlainText() == study.details.notes
            assert user.plan.form.entries() == user.window.consultation.scenario.entries
            assert len(names(user)) == len(study.scenarios)


def test_typing_in_a_copied_scenario_replaces_the_value(user):
    user.qtbot.keyClicks(user.window.focusWidget(), "20")
    user.press("Ctrl+D")
    user.qtbot.keyClicks(user.window.focusWidget(), "30")
    assert [scenario.entries.values["exposure"] for scenario in user.study.scenarios] == [0.2, 0.3]


def test_undo_takes_back_bad_input_alone(user):
    user.type("odds_ratio", "3")
    user.type("exposure", "x")
    user.window.consultation.undo.trigger()
    user.wait()
    assert (user.solved.values["exposure"], user.solved.values["odds_ratio"]) == (
        0.08,
        3,
    )


def test_changing_the_question_and_back_loses_nothing(user):
    user.choose("question", "power")
    user.type("cases", "77")
    user.choose("question", "size")
    user.click(user.window.scenarios.plus)
    user.choose("question", "power")
    assert user.plan.solution.answer.cases == 77


@pytest.mark.parametrize(
    ("reply", "closed", "written"), [(None, False, False), (False, True, False), (True, True, True)]
)
def test_changes_are_not_lost_unasked(user, tmp_path, reply, closed, written):
    user.type("exposure", "9")
    assert user.window.isWindowModified()
    user.answers("ask_to_save", reply)
    user.picks_file(tmp_path / "kept.ccplan")
    assert user.window.close() == closed
    assert (tmp_path / "kept.ccplan").exists() == written


def test_a_failed_save_keeps_the_window_open(user, tmp_path):
    user.type("exposure", "9")
    user.answers("ask_to_save", True)
    user.picks_file(tmp_path / "missing" / "kept.ccplan")
    asked = user.clicks("Cancel")
    assert not user.window.close()
    assert "could not be written" in asked[0]


def drop(user, path):
    carried = QMimeData()
    carried.setUrls([QUrl.fromLocalFile(path)])
    how = Qt.DropAction.CopyAction, carried, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    user.window.dropEvent(QDropEvent(QPointF(5, 5), *how))
    QApplication.processEvents()
    user.wait()


def test_a_dropped_file_opens_and_a_damaged_one_changes_nothing(user, tmp_path):
    path = tmp_path / "dropped.ccplan"
    path.write_text('format = 1\n[[scenario]]\nname = "A"\nexposure = "2%"\nodds_ratio = 0.3\n')
    drop(user, path)
    # The first format meant the formula when it named no method.
    assert user.headline.startswith("715 cases")
    assert not user.window.isWindowModified()
    path.write_text(path.read_text() + "alhpa = 0.01\n")
    drop(user, path)
    assert "Did you mean “alpha”" in user.window.findChild(QMessageBox).text()
    assert user.headline.startswith("715 cases")


def test_an_example_opens_as_a_copy(user):
    menu = user.window.saving.example_menu
    menu.aboutToShow.emit()
    menu.actions()[1].trigger()
    assert user.study.details.title == menu.actions()[1].text()
    assert user.window.saving.path is None


def test_unsaved_work_is_offered_back_after_a_crash(start, tmp_path):
    crashed = start()
    crashed.type("exposure", "33")
    crashed.qtbot.waitUntil(lambda: any((tmp_path / "home").rglob("*.draft")), timeout=10_000)
    # As when its process ends.
    crashed.window.saving._recovery._own.release()
    user = start()
    user.answers("ask_to_restore", True)
    user.window.saving.offer_drafts()
    assert user.study == crashed.study
    assert user.window.isWindowModified()
    user.picks_file(tmp_path / "restored.ccplan")
    user.window.saving.save()
    assert load_study(tmp_path / "restored.ccplan").scenarios[0].entries.values["exposure"] == 0.33
    assert not any((tmp_path / "home").rglob("*.draft"))


def test_undo_takes_back_only_the_last_box_typed_in(user):
    user.press("Ctrl+0")
    earlier = user.window.earlier
    boxes, texts = [*earlier.editors.counts.cells, earlier.editors.source], ["30", "70", "15", "85", "pilot"]
    for box, text in zip(boxes, texts, strict=True):
        user.type(box, text, wait=False)
    for kept in (4, 3, 2):
        user.press("Ctrl+Z")
        assert [box.text() for box in boxes] == texts[:kept] + [""] * (5 - kept)
