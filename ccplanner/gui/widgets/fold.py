"""Fields that stay folded away until wanted."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QToolButton, QVBoxLayout, QWidget

from ccplanner.gui.widgets import theme
from ccplanner.gui.widgets.fitted import Fitted


class Fold(QWidget):
    """A heading that shows or hides the fields below it, with a summary of them at its right."""

    def __init__(self, title: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.button = QToolButton(self, autoRaise=True, toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.button.setText(title)
        self.button.setProperty("role", "fold")
        self.button.setIconSize(QSize(10, 10))
        font = self.button.font()
        font.setBold(True)
        self.button.setFont(font)
        self.summary, self.inside = Fitted(self, 0.92, 0.85), QWidget(self)
        self.summary.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.summary.setFixedHeight(self.summary.fontMetrics().lineSpacing())
        self.button.clicked.connect(lambda: self.set_open(self.inside.isHidden()))
        self.column = QVBoxLayout(self.inside)
        self.column.setContentsMargins(0, 4, 0, 4)
        self.column.setSpacing(4)
        head, stack = QHBoxLayout(), QVBoxLayout(self)
        head.addWidget(self.button, alignment=Qt.AlignmentFlag.AlignTop)
        head.addWidget(self.summary, 1)
        stack.setContentsMargins(0, 4, 0, 0)
        stack.setSpacing(0)
        stack.addLayout(head)
        stack.addWidget(self.inside)
        self.set_open(False)

    def set_open(self, opened: bool) -> None:
        self.inside.setVisible(opened)
        self.button.setArrowType(Qt.ArrowType.DownArrow if opened else Qt.ArrowType.RightArrow)
        self.button.setAccessibleDescription("Open" if opened else "Folded away")

    def summarise(self, text: str, colour: str) -> None:
        """Set the summary, so that the values in force are seen even when their fields are hidden."""
        self.summary.say(text, colour)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(0, 0, self.width(), 1, theme.edge())
