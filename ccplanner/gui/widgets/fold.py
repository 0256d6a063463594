"""Fields that stay folded away until wanted."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QToolButton, QVBoxLayout, QWidget

from ccplanner.gui.widgets import theme


class Fold(QWidget):
    def __init__(self, title: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.button = QToolButton(self, autoRaise=True, toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.button.setText(title)
        self.summary, self.inside = theme.label(self, scale=0.92), QWidget(self)
        self.button.clicked.connect(lambda: self.set_open(self.inside.isHidden()))
        self.column = QVBoxLayout(self.inside)
        self.column.setContentsMargins(0, 2, 0, 6)
        self.column.setSpacing(3)
        stack = theme.without_margins(QVBoxLayout(self))
        stack.setSpacing(0)
        for widget in (self.button, self.summary, self.inside):
            stack.addWidget(widget)
        self.set_open(False)

    def set_open(self, opened: bool) -> None:
        self.inside.setVisible(opened)
        self.button.setArrowType(Qt.ArrowType.DownArrow if opened else Qt.ArrowType.RightArrow)
        self.summarise(self.summary.text())

    def summarise(self, text: str) -> None:
        """What is in force must be seen even when it is folded away."""
        self.summary.setText(text)
        self.summary.setVisible(bool(text) and self.inside.isHidden())
        if text:
            theme.tint(self.summary, "blue")
