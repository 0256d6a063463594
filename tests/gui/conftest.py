import pytest
from PySide6.QtCore import Qt

from ccplanner.gui.window import Window


class User:
    """Works the window with keys and clicks."""

    def __init__(self, qtbot, window):
        self.qtbot, self.window = qtbot, window

    def wait(self):
        self.qtbot.waitUntil(lambda: self.window.settled, timeout=60_000)

    def type(self, name, text, wait=True):
        editor = self.window.form.fields[name].editor
        assert editor.isVisible()
        self.qtbot.keyClick(editor, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
        self.qtbot.keyClicks(editor, text)
        if wait:
            self.wait()

    def choose(self, name, value, box="editor"):
        choice = getattr(self.window.form.fields[name], box)
        steps = choice.findData(value) - choice.currentIndex()
        for _ in range(abs(steps)):
            self.qtbot.keyClick(choice, Qt.Key.Key_Down if steps > 0 else Qt.Key.Key_Up)
        self.wait()

    def open(self, tab):
        self.window.tabs.setCurrentWidget(self.window.pages[tab])
        self.wait()
        return self.window.pages[tab]

    def click(self, button):
        self.qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
        self.wait()

    @property
    def headline(self):
        return self.window.answer.headline.text()


@pytest.fixture
def user(qtbot):
    window = Window()
    qtbot.addWidget(window)
    window.show()
    person = User(qtbot, window)
    person.wait()
    return person
