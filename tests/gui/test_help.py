import sys

from PySide6.QtCore import QUrl
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMessageBox

from ccplanner.gui import app
from ccplanner.gui.manual import Manual
from ccplanner.gui.plan import workspace


def test_the_manual_opens_and_follows_its_links(user):
    user.press("F1")
    manual = user.window.findChild(Manual)
    assert "Consultations" in manual.text.toPlainText()
    manual.text.anchorClicked.emit(QUrl("methods.md#advisories"))
    assert manual.contents.currentItem().text() == "Methods"
    assert manual.text.verticalScrollBar().value() > 0


def test_the_self_test_passes(run, qapp):
    status, out, _ = run("--self-test")
    assert (status, out.count("passed")) == (0, 9)


def test_an_unexpected_error_gives_details_and_keeps_the_work(user, monkeypatch, tmp_path):
    monkeypatch.setattr(workspace, "planned", lambda _design: 1 / 0)
    user.type("exposure", "33")
    (box,) = user.window.findChildren(QMessageBox)
    assert "ZeroDivisionError" in box.detailedText()
    assert user.study.scenarios[0].proposal.exposure == 0.33
    box.close()
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    app.catch_errors(user.window)
    sys.excepthook(KeyError, KeyError("in a slot"), None)
    assert any("in a slot" in box.detailedText() for box in user.window.findChildren(QMessageBox))
    assert "0.33" in next((tmp_path / "home").rglob("*.draft")).read_text()


def test_about_informs(user):
    next(action for action in user.window.findChildren(QAction) if action.text() == "&About").trigger()
    box = user.window.findChild(QMessageBox)
    assert "case-control studies" in box.text()
    assert (box.icon(), box.detailedText()) == (QMessageBox.Icon.Information, "")
