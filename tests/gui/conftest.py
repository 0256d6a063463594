import html

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QLabel, QMessageBox

from ccplanner.engine.inputs.designs import DESIGNS
from ccplanner.engine.inputs.entries import Entries
from ccplanner.gui.earlier.importing import ImportDialog
from ccplanner.gui.form.folds import FOLD_OF
from ccplanner.gui.plan.export import ExportDialog
from ccplanner.gui.widgets import dialogs
from ccplanner.gui.widgets.table import TableView
from ccplanner.gui.window import Window


class User:
    """Works the window with keys and clicks."""

    def __init__(self, qtbot, monkeypatch, home):
        self.qtbot, self.monkeypatch, self.window = qtbot, monkeypatch, Window(home)
        self.plan = self.window.plan
        qtbot.addWidget(self.window, before_close_func=lambda _: self.answers("ask_to_save", False))
        self.window.show()
        self.window.activateWindow()
        qtbot.waitActive(self.window)
        self.wait()

    def wait(self):
        self.qtbot.waitUntil(lambda: self.window.at_rest, timeout=60_000)
        QApplication.processEvents()

    def answers(self, dialog, *replies):
        """The last reply is repeated."""
        waiting = list(replies)
        self.monkeypatch.setattr(dialogs, dialog, lambda *_: waiting.pop(0) if len(waiting) > 1 else waiting[0])

    def clicks(self, *buttons):
        """One for each of the next questions. Gives a list that fills with their texts."""
        asked = []

        def reply(box):
            asked.append(box.text())
            next(each for each in box.buttons() if each.text().replace("&", "") == buttons[len(asked) - 1]).click()

        self.monkeypatch.setattr(QMessageBox, "exec", reply)
        return asked

    def picks_file(self, path):
        for dialog in ("getSaveFileName", "getOpenFileName"):
            self.monkeypatch.setattr(QFileDialog, dialog, lambda *_: (str(path), ""))

    def press(self, keys):
        self.qtbot.keySequence(self.window.focusWidget() or self.window, keys)
        self.wait()

    def type(self, name, text, wait=True):
        editor = self.plan.form.fields[name].editor if isinstance(name, str) else name
        assert editor.isVisible()
        self.qtbot.keyClick(editor, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
        self.qtbot.keyClicks(editor, text) if text else self.qtbot.keyClick(editor, Qt.Key.Key_Delete)
        if wait:
            self.wait()

    def choose(self, name, value, box="editor"):
        if name == "design":
            field, (matching, exposure_type) = self.plan.form.fields[name], DESIGNS[value].pair
            for choice, wanted in ((field.exposure_type, exposure_type), (field.editor, matching)):
                if choice.currentData() != wanted:
                    self.choose(choice, wanted)
            return
        choice = getattr(self.plan.form.fields[name], box) if isinstance(name, str) else name
        if name in FOLD_OF:
            self.plan.form.folds[FOLD_OF[name]].set_open(True)
        assert choice.findData(value) >= 0
        choice.showPopup()
        choice.view().setCurrentIndex(choice.model().index(choice.findData(value), 0))
        self.qtbot.keyClick(choice.view(), Qt.Key.Key_Return)
        self.window.activateWindow()
        self.wait()
        assert choice.currentData() == value or box == "given_as"

    def open(self, tab):
        self.plan.open_page(tab)
        self.wait()
        return self.plan.pages[tab]

    def tables(self, tab):
        return [view for view in self.open(tab).findChildren(TableView) if view.parent().isVisibleTo(self.window)]

    def click(self, button):
        self.qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
        self.wait()

    def unfold(self, title):
        self.click(self.plan.form.folds[title].button)

    def text(self, tab=None):
        """All the words in view in the answer or a tab."""
        holder = self.open(tab) if tab else self.plan.answer
        labels = [label.text() for label in holder.findChildren(QLabel) if label.isVisible()]
        cells = [
            str(cell) for view in (self.tables(tab) if tab else ()) for row in view.model.table.rows for cell in row
        ]
        return html.unescape(" ".join([*labels, *cells]))

    def import_dialog(self):
        dialog = next(dialog for dialog in self.window.findChildren(ImportDialog) if dialog.isVisible())
        self.qtbot.waitUntil(lambda: not dialog.worker.busy, timeout=60_000)
        return dialog

    def start_export(self):
        self.qtbot.keySequence(self.window.focusWidget() or self.window, "Ctrl+E")
        return next(dialog for dialog in self.window.findChildren(ExportDialog) if dialog.isVisible())

    def export(self, path, dialog=None):
        dialog = dialog or self.start_export()
        self.picks_file(path)
        with self.qtbot.waitSignal(dialog.exported, timeout=120_000):
            self.qtbot.keyClick(dialog, Qt.Key.Key_Return)
        for offer in self.window.findChildren(QMessageBox):
            offer.close()
        self.return_to_window()

    def return_to_window(self):
        """A window manager does this when a dialog closes."""
        self.window.activateWindow()
        self.qtbot.waitActive(self.window)
        self.wait()

    @property
    def headline(self):
        return self.plan.answer.headline.text()

    @property
    def refusal(self):
        """What is said beside the entry that is refused, or nothing."""
        return self.plan.callout.message.text() if self.plan.callout.isVisible() else ""

    @property
    def values(self):
        return self.window.consultation.scenario.entries.values

    @property
    def solved(self):
        """The inputs of the study whose answer is in view."""
        return Entries.of(self.plan.solution.spec)

    @property
    def study(self):
        return self.window.consultation.study


@pytest.fixture
def start(qtbot, monkeypatch, tmp_path):
    return lambda: User(qtbot, monkeypatch, tmp_path / "home")


@pytest.fixture
def user(start):
    return start()
