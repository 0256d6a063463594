"""Qt's editors, changed so that the wheel, a drop or a shortcut cannot alter a value by accident."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import (
    QAction,
    QDragEnterEvent,
    QFocusEvent,
    QKeyEvent,
    QKeySequence,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QCheckBox, QComboBox, QLineEdit, QPlainTextEdit, QSlider, QWidget


def _is_menu_shortcut(editor: QWidget, event: QEvent) -> bool:
    """Whether the event is a menu's shortcut, which an editor would otherwise claim.

    Editors take Ctrl+Z for their own history and, on X11, Ctrl+E and Ctrl+D as well.
    """
    if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
        return False
    if not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
        return False
    pressed = QKeySequence(event.keyCombination())
    actions, editors_own = editor.window().findChildren(QAction), Qt.ShortcutContext.WidgetShortcut
    return any(pressed in action.shortcuts() and action.shortcutContext() != editors_own for action in actions)


class Line(QLineEdit):
    """A line edit that leaves shortcuts and dropped files to the window.

    `continuing` is true while it handles a key that adds to what was just typed.
    """

    continuing = False
    # A token for the line that is handling a key. The history would keep the line itself alive.
    typed_in: ClassVar[object] = None

    @cached_property
    def _token(self) -> object:
        return object()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self.continuing, Line.typed_in = self.isModified() and not self.hasSelectedText(), self._token
        super().keyPressEvent(event)
        self.continuing, Line.typed_in = False, None

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() not in (Qt.FocusReason.ActiveWindowFocusReason, Qt.FocusReason.PopupFocusReason):
            self.put(self.text())

    def put(self, text: str) -> None:
        """Set the text and show its start, because a clipped “70 and over” could read as “0 and over”."""
        self.setText(text)
        self.setCursorPosition(0)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        """Leave a dropped file for the window to open."""
        event.ignore()

    def event(self, event: QEvent) -> bool:
        return not _is_menu_shortcut(self, event) and super().event(event)


def continues_an_entry(holder: QWidget) -> bool:
    """Whether the present edit is a further key of the same entry.

    When 120 is refused, the value must go back to what it was before the entry, and not to 12.
    """
    return any(line.continuing for line in holder.findChildren(Line))


class PastingLine(Line):
    """A line edit that signals a paste of several cells, which would otherwise be squeezed into this one."""

    pasted = Signal()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        text = QApplication.clipboard().text().strip() if event.matches(QKeySequence.StandardKey.Paste) else ""
        if "\t" in text or "\n" in text:
            self.pasted.emit()
        else:
            super().keyPressEvent(event)


class Text(QPlainTextEdit):
    """A text box that leaves shortcuts and dropped files to the window."""

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.ignore()

    def event(self, event: QEvent) -> bool:
        return not _is_menu_shortcut(self, event) and super().event(event)


class Choice(QComboBox):
    """A drop-down list that the mouse wheel cannot change by accident."""

    _offered: Mapping[Any, str] | None = None

    def offer(self, choices: Mapping[Any, str], chosen: object) -> None:
        """Show these choices, each a value with its text, and select `chosen`."""
        if choices != self._offered:
            self._offered = choices
            self.clear()
            for value, text in choices.items():
                self.addItem(text, value)
        self.setCurrentIndex(self.findData(chosen))

    def showPopup(self) -> None:
        """The list is as wide as its longest choice, however narrow the box is."""
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 16)
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Tick(QCheckBox):
    """A table's cell that is ticked or not. Like the other cells it is kept as text, which is empty if it is not."""

    def text(self) -> str:
        return "yes" if self.isChecked() else ""

    def put(self, text: str) -> None:
        self.setChecked(bool(text))


class Slider(QSlider):
    """A slider that the mouse wheel cannot move by accident."""

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()
