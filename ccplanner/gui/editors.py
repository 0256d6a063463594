"""Qt's editors, less the habits that would change or lose a value unasked."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QEvent, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QWheelEvent
from PySide6.QtWidgets import QApplication, QComboBox, QLineEdit, QPlainTextEdit, QSlider


def _is_undo(event: QEvent) -> bool:
    """An editor claims these keys for its own history. They belong to the study's."""
    keys = QKeySequence.StandardKey
    claimed = event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent)
    return claimed and (event.matches(keys.Undo) or event.matches(keys.Redo))  # type: ignore[attr-defined]


class Line(QLineEdit):
    def event(self, event: QEvent) -> bool:
        return not _is_undo(event) and super().event(event)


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
    def event(self, event: QEvent) -> bool:
        return not _is_undo(event) and super().event(event)


class Choice(QComboBox):
    _offered: Mapping[Any, str] | None = None

    def offer(self, choices: Mapping[Any, str], chosen: object) -> None:
        if choices != self._offered:
            self._offered = choices
            self.clear()
            for value, text in choices.items():
                self.addItem(text, value)
        self.setCurrentIndex(self.findData(chosen))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Slider(QSlider):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()
