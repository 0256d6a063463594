"""Files that other windows and programs change or hold, and where the dialogs start."""

import os
from pathlib import Path

import pytest
from PySide6.QtCore import QEvent, QStandardPaths
from PySide6.QtWidgets import QApplication, QFileDialog

from ccplanner.files import atomic
from ccplanner.files.study_file import load_study
from tests.files.holding import held

STUDY = 'format = 3\n[[scenario]]\nname = "A"\nexposure = {}\nodds_ratio = 2\n'


def exposure(path):
    return load_study(path).scenarios[0].entries.values["exposure"]


@pytest.fixture
def path(user, tmp_path):
    """A study read with 10% exposed, and edited to 20%."""
    path = tmp_path / "shared.ccplan"
    path.write_text(STUDY.format(0.1))
    user.window.saving.open(path)
    user.type("exposure", "20")
    return path


@pytest.mark.parametrize(
    ("button", "saved", "in_file", "in_window"),
    [("Cancel", False, 0.3, 0.2), ("Reload", False, 0.3, 0.3), ("Replace", True, 0.2, 0.2)],
)
def test_a_changed_file_is_not_overwritten_unasked(user, path, button, saved, in_file, in_window):
    # Neither its size nor its date gives the change away.
    before = path.stat()
    path.write_text(STUDY.format(0.3))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    asked = user.clicks(button)
    assert user.window.saving.save() == saved
    assert "shared.ccplan has been changed" in asked[0]
    assert (exposure(path), user.values["exposure"]) == (in_file, in_window)
    assert user.window.isWindowModified() == (button == "Cancel")


def test_two_windows_keep_both_versions(user, start, path, tmp_path):
    other = start()
    other.window.saving.open(path)
    other.type("exposure", "30")
    assert other.window.saving.save()
    user.clicks("Save a copy…")
    user.monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda _parent, _title, suggested, _: (suggested, ""))
    assert user.window.saving.save()
    assert user.window.saving.path == tmp_path / "shared (2).ccplan"
    assert (exposure(path), exposure(user.window.saving.path)) == (0.3, 0.2)


def test_a_change_is_told_once_on_return_and_a_reload_can_be_undone(user, path):
    asked = user.clicks("Cancel", "Reload")
    for theirs in (0.3, 0.3, 0.4, 0.4):
        path.write_text(STUDY.format(theirs))
        QApplication.sendEvent(user.window, QEvent(QEvent.Type.ActivationChange))
        user.wait()
    assert (len(asked), user.values["exposure"]) == (2, 0.4)
    user.press("Ctrl+Z")
    assert user.window.saving.save()
    assert exposure(path) == 0.2


def test_a_file_that_was_only_touched_is_saved_without_a_question(user, path):
    asked = user.clicks()
    path.write_text(STUDY.format(0.1))
    os.utime(path, (1e9, 1e9))
    user.window.saving.notice_change()
    assert user.window.saving.save()
    assert user.window.saving.save()
    assert (asked, exposure(path)) == ([], 0.2)


def test_a_deleted_study_counts_as_unsaved(user, path):
    assert user.window.saving.save()
    path.unlink()
    user.window.saving.notice_change()
    asked = user.clicks("Save", "Save it there again")
    assert user.window.close()
    assert "moved, renamed or deleted" in asked[1]
    assert exposure(path) == 0.2


@pytest.mark.parametrize(("theirs", "questions", "in_file"), [(0.1, 1, 0.2), (0.3, 2, 0.3)])
def test_a_restored_draft_knows_whether_its_file_has_changed(user, start, path, theirs, questions, in_file):
    user.window.saving.keep_draft()
    # As when its process ends.
    user.window.saving._recovery._own.release()
    user.window.saving._draft_due.stop()
    later = start()
    path.write_text(STUDY.format(theirs))
    asked = later.clicks("Restore", "Cancel")
    later.window.saving.offer_drafts()
    later.window.saving.save()
    assert (len(asked), exposure(path), later.values["exposure"]) == (questions, in_file, 0.2)


@pytest.mark.parametrize("name", ["shared.ccplan", "table.csv", "plot.svg", "report.html"])
def test_any_held_file_can_be_tried_again_or_saved_elsewhere(user, path, tmp_path, monkeypatch, name):
    monkeypatch.setattr(atomic, "_PAUSES", ())
    taken = tmp_path / name
    taken.touch()
    before, elsewhere = taken.read_bytes(), taken.with_stem("elsewhere")
    picks = iter([taken, elsewhere])
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(next(picks)), ""))
    asked = user.clicks("Try again", "Save As…")
    with held(taken):
        if taken.suffix == ".ccplan":
            user.window.saving.save_as()
        elif taken.suffix == ".csv":
            user.tables("Expected")[0].export()
        elif taken.suffix == ".svg":
            user.plan.overview.charts[0].save()
        else:
            dialog = user.start_export()
            with user.qtbot.waitSignal(dialog.exported, timeout=120_000):
                dialog.export_button.click()
    assert ["open in another program" in question for question in asked] == [True, True]
    assert taken.read_bytes() == before
    assert elsewhere.stat().st_size > 50


def test_dialogs_start_in_documents_and_then_in_the_last_folder(start, tmp_path, monkeypatch):
    documents, other, starts = tmp_path / "Documents", tmp_path / "other", []
    documents.mkdir()
    other.mkdir()
    monkeypatch.setattr(QStandardPaths, "writableLocation", lambda _: str(documents))

    def dialog(reply):
        return lambda _parent, _title, start, _filters: starts.append(Path(start)) or (reply, "")

    monkeypatch.setattr(QFileDialog, "getSaveFileName", dialog(str(other / "t.csv")))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", dialog(""))
    first = start()
    first.tables("Expected")[0].export()
    first.window.close()
    user = start()
    user.press("Ctrl+O")
    (other / "t.csv").unlink()
    other.rmdir()
    user.press("Ctrl+O")
    assert starts == [documents / "table", other, documents]
