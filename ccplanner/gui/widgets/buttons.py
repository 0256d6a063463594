"""Flat buttons in the accent colour, for the few actions that matter most."""

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QPushButton, QSizePolicy, QWidget

from ccplanner.gui.widgets import theme


class Accent(QPushButton):
    """A button that is small and tinted or, if `primary`, full-sized and filled."""

    def __init__(self, text: str, parent: QWidget, primary: bool = False) -> None:
        super().__init__(text, parent)
        self._primary = primary
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)

    def sizeHint(self) -> QSize:
        text_size = self.fontMetrics().size(Qt.TextFlag.TextShowMnemonic, self.text())
        return text_size + (QSize(30, 14) if self._primary else QSize(20, 8))

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.colours()
        fill, ink = (QColor(colours["blue"]), "paper") if self._primary else (theme.wash("blue"), "blue")
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(1 if self.isEnabled() else 0.4)
            painter.setBrush(fill.darker(115) if self.isDown() else fill)
            painter.setPen(QColor(colours["ink"]) if self.hasFocus() else QColor(colours["blue"]))
            if not (self.hasFocus() or self.underMouse()):
                painter.setPen(Qt.PenStyle.NoPen)
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 5, 5)
            painter.setPen(QColor(colours[ink]))
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextShowMnemonic, self.text())
