"""What the users of each system expect: keys, menus, folders, and a screen reader that is told."""

import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
from PySide6.QtCore import QCoreApplication, Qt
from PySide6.QtGui import QAccessible, QAction
from PySide6.QtWidgets import QApplication, QDialog

from ccplanner.engine.study import NEW_STUDY
from ccplanner.files.recovery import Recovery
from ccplanner.gui import home
from ccplanner.gui.widgets import announcer

STUDY = 'format = 3\n[[scenario]]\nname = "Sent"\nexposure = 0.1\nodds_ratio = 2\n'
DOUBLE_CLICK = """
import sys
from pathlib import Path
from PySide6.QtCore import QTimer
from PySide6.QtGui import QFileOpenEvent
from ccplanner.gui import app

app.claim_home = lambda: Path(sys.argv[2])
application = app._application()

def send():
    (window,) = (each for each in application.topLevelWidgets() if isinstance(each, app.Window))
    window.saving.opened.connect(lambda: print(window.consultation.scenario.name) or window.close())
    application.sendEvent(application, QFileOpenEvent(sys.argv[1]))

QTimer.singleShot(0, send)
app.run(None)
"""


def command(user, text):
    return next(action for action in user.window.findChildren(QAction) if action.text().replace("&", "") == text)


def test_ctrl_w_closes_and_another_key_deletes_a_scenario(user):
    user.press("Ctrl+D")
    user.press("Ctrl+D")
    user.press("Ctrl+Shift+D")
    assert len(user.study.scenarios) == 2
    asked = user.clicks("Cancel", "Don't save")
    for still_open in (True, False):
        user.press("Ctrl+W")
        assert (len(user.study.scenarios), user.window.isVisible()) == (2, still_open)
    assert len(asked) == 2


def test_no_key_has_two_commands_and_quit_has_its_role(user):
    keys = Counter(keys.toString() for action in user.window.findChildren(QAction) for keys in action.shortcuts())
    assert [text for text, count in keys.items() if count > 1] == []
    assert command(user, "Quit").menuRole() == QAction.MenuRole.QuitRole


@pytest.mark.parametrize("by_menu", [True, False])
def test_the_edit_menu_and_its_keys_work_on_the_focus(user, by_menu):
    def use(text):
        action = command(user, text)
        action.trigger() if by_menu else user.press(action.shortcut().toString())
        user.wait()

    user.type("exposure", "3")
    use("Select All")
    use("Cut")
    assert (QApplication.clipboard().text(), bool(user.window.consultation.refused)) == ("3", True)
    use("Paste")
    use("Paste")
    assert user.values["exposure"] == 0.33
    user.tables("Expected")[0].cells.setFocus()
    use("Copy")
    assert "\t" in QApplication.clipboard().text()


def test_a_study_that_macos_sends_is_opened(tmp_path):
    (tmp_path / "sent.ccplan").write_text(STUDY)
    line = [sys.executable, "-c", DOUBLE_CLICK, str(tmp_path / "sent.ccplan"), str(tmp_path / "home")]
    done = subprocess.run(line, cwd=Path(__file__).parents[2], capture_output=True, timeout=120)
    assert done.stdout.split() == [b"Sent"], done.stderr


def test_a_file_sent_during_a_question_waits_for_the_answer(user, tmp_path):
    (tmp_path / "sent.ccplan").write_text(STUDY)
    question = QDialog(user.window)
    question.open()
    user.window.open_soon(tmp_path / "sent.ccplan")
    user.qtbot.wait(50)
    assert user.study == NEW_STUDY
    question.close()
    user.qtbot.waitUntil(lambda: user.window.consultation.scenario.name == "Sent")


@pytest.mark.parametrize(("unnamed", "former"), [("python3.12", "python3.12"), ("pythonw", "python")])
def test_the_folder_is_named_and_old_drafts_and_settings_follow(qapp, tmp_path, monkeypatch, request, unnamed, former):
    name = qapp.applicationName()
    request.addfinalizer(lambda: qapp.setApplicationName(name))
    qapp.setApplicationName(unnamed)
    monkeypatch.setattr(home, "_data_folder", lambda: tmp_path / QCoreApplication.applicationName())
    crashed, running = (Recovery(tmp_path / former / "drafts") for _ in range(2))
    crashed.keep(NEW_STUDY, tmp_path / "crashed.ccplan")
    crashed._own.release()
    running.keep(NEW_STUDY, tmp_path / "running.ccplan")
    (tmp_path / former / "settings.ini").write_text("colours=dark")
    assert home.claim_home() == tmp_path / "ccplanner"
    found = Recovery(tmp_path / "ccplanner" / "drafts")
    assert [draft.origin.name for draft in found.abandoned()] == ["crashed.ccplan"]
    assert len(list((tmp_path / former).rglob("*.draft"))) == 1
    assert (tmp_path / "ccplanner" / "settings.ini").read_text() == "colours=dark"
    found.close()
    running.close()


def test_a_screen_reader_hears_each_settled_answer_and_refusal_once(start, monkeypatch):
    heard, tell = [], QAccessible.updateAccessibility
    monkeypatch.setattr(QAccessible, "updateAccessibility", lambda event: heard.append(event.message()) or tell(event))
    monkeypatch.setattr(announcer, "_PAUSE_MS", 40)
    user = start()

    def listen():
        user.wait()
        user.qtbot.wait(120)
        said, heard[:] = list(heard), []
        return said

    assert listen() == [f"{user.headline}."]
    with monkeypatch.context() as dragging:
        dragging.setattr(QApplication, "mouseButtons", lambda: Qt.MouseButton.LeftButton)
        for step in ("20", "30", "40"):
            user.type("exposure", step)
            assert listen() == []
    assert listen() == [f"{user.headline}."]
    user.press("F5")
    assert listen() == []
    user.type("exposure", "x", wait=False)
    (said,) = listen()
    assert user.window.consultation.refused.fault.message in said
    user.press("Ctrl+0")
    listen()
    user.type(user.window.earlier.editors.counts.cells[0], "x", wait=False)
    (said,) = listen()
    assert user.window.consultation.state.refused_counts.message in said
