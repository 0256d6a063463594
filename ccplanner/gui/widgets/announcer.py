"""Tells a screen reader of what changes away from the focus."""

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QAccessible, QAccessibleAnnouncementEvent
from PySide6.QtWidgets import QApplication, QWidget

_PAUSE_MS = 700


class Announcer(QObject):
    """Makes a widget's announcements once typing or sliding has paused, and never the same one twice running."""

    def __init__(self, widget: QWidget) -> None:
        super().__init__(widget)
        self._widget, self._waiting, self._said = widget, "", ""
        self._due = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._due.timeout.connect(self._speak)

    def say(self, *sentences: str) -> None:
        """Queue these sentences in place of any still unsaid. With no sentences, the queue is only emptied."""
        self._waiting = " ".join(text if text.endswith(".") else f"{text}." for text in sentences if text)
        self._due.start()

    def _speak(self) -> None:
        if QApplication.mouseButtons() != Qt.MouseButton.NoButton:
            self._due.start()
        elif self._waiting not in ("", self._said) and self._widget.isVisible():
            self._said = self._waiting
            QAccessible.updateAccessibility(QAccessibleAnnouncementEvent(self._widget, self._said))
