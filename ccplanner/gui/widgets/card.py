"""The raised surface that an answer stands on."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ccplanner.gui.widgets import theme


class Card(QWidget):
    """A panel with rounded corners, in the colour of paper."""

    # This names a colour for its edge, in place of the hairline's.
    outline = ""

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(theme.colours()[self.outline]) if self.outline else theme.edge())
            painter.setBrush(QColor(theme.colours()["paper"]))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), theme.RADIUS, theme.RADIUS)


class Frame(Card):
    """A card that one widget fills. The widget is made as its child, since moving one styles all its parts again."""

    def holding(self, widget: QWidget) -> "Frame":
        layout = QVBoxLayout(self)
        layout.setContentsMargins(3, 3, 3, 3)
        layout.addWidget(widget)
        return self
