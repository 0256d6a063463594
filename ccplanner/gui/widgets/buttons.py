"""The two kinds of button beside the plain one: filled, for the main action, and a link."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QSizePolicy, QWidget


class Accent(QPushButton):
    """A button that is a link or, if `primary`, filled."""

    def __init__(self, text: str, parent: QWidget, primary: bool = False) -> None:
        super().__init__(text, parent)
        self.setProperty("role", "primary" if primary else "link")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
