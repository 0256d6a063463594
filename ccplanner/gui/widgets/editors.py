"""Qt's editors, less the habits that would change or lose a value unasked."""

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
    QStandardItemModel,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QComboBox, QLineEdit, QPlainTextEdit, QSlider, QWidget


def _is_a_command(editor: QWidget, event: QEvent) -> bool:
    """An editor would claim the menus' keys: Ctrl+Z for its own history and, on X11, Ctrl+E and Ctrl+D as well."""
    if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
        return False
    if not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
        return False
    pressed = QKeySequence(event.keyCombination())
    actions, editors_own = editor.window().findChildren(QAction), Qt.ShortcutContext.WidgetShortcut
    return any(pressed in action.shortcuts() and action.shortcutContext() != editors_own for action in actions)


class Line(QLineEdit):
    continuing = False
    # Stands for the line that is taking a key. Not the line itself, which the history would then keep alive.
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
        """Showing a long entry's end could turn 70 and over into 0 and over."""
        self.setText(text)
        self.setCursorPosition(0)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        """A dropped file is for the window to open."""
        event.ignore()

    def event(self, event: QEvent) -> bool:
        return not _is_a_command(self, event) and super().event(event)


def continues_an_entry(holder: QWidget) -> bool:
    """Whether the edit in hand is a further key of an entry. A refused 120 must not leave behind its start, 12."""
    return any(line.continuing for line in holder.findChildren(Line))


class PastingLine(Line):
    """Hands on a paste of several cells, which would otherwise be squeezed into this one."""

    pasted = Signal()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        text = QApplication.clipboard().text().strip() if event.matches(QKeySequence.StandardKey.Paste) else ""
        if "\t" in text or "\n" in text:
            self.pasted.emit()
        else:
            super().keyPressEvent(event)


class Text(QPlainTextEdit):
    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.ignore()

    def event(self, event: QEvent) -> bool:
        return not _is_a_command(self, event) and super().event(event)


class Choice(QComboBox):
    _offered: Mapping[Any, str] | None = None

    def offer(self, choices: Mapping[Any, str], chosen: object) -> None:
        if choices != self._offered:
            self._offered = choices
            self.clear()
            for value, text in choices.items():
                self.addItem(text, value)
        self.setCurrentIndex(self.findData(chosen))

    def bar(self, reasons: Mapping[Any, str]) -> None:
        """Those with a reason stay in the list, greyed, so that it is seen why they cannot be chosen."""
        model = self.model()
        assert isinstance(model, QStandardItemModel)
        for row, (value, text) in enumerate((self._offered or {}).items()):
            item, reason = model.item(row), reasons.get(value, "")
            item.setEnabled(not reason)
            item.setText(f"{text} (not for this design)" if reason else text)
            item.setToolTip(reason)
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Slider(QSlider):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()
