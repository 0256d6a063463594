"""A label that keeps its height, whatever it has to say."""

from html import escape

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QWidget

from ccplanner.gui.widgets import theme

_SHRINK = 0.94


class Fitted(QLabel):
    """A label whose long text shrinks, down to the scale `least`, and is then cut short. The tooltip has it all."""

    def __init__(self, parent: QWidget, scale: float = 1, least: float = 0.9, bold: bool = False) -> None:
        super().__init__(parent, textFormat=Qt.TextFormat.PlainText)
        font = self.font()
        self._least_points, self.colour = font.pointSizeF() * least, "ink"
        font.setPointSizeF(font.pointSizeF() * scale)
        font.setBold(bold)
        self.setFont(font)

    def say(self, text: str, colour: str = "ink") -> None:
        self.colour = colour
        self.setText(text)
        self.setToolTip(f"<p>{escape(text)}</p>" if text else "")
        self.update()

    def minimumSizeHint(self) -> QSize:
        return QSize(40, 0)

    def _fits(self, text: str, font: QFont) -> bool:
        needed = QFontMetrics(font).boundingRect(QRect(0, 0, self.width(), 0), Qt.TextFlag.TextWordWrap, text)
        return needed.height() <= self.height()

    def paintEvent(self, event: QPaintEvent) -> None:
        text, font = self.text(), self.font()
        while not self._fits(text, font) and font.pointSizeF() * _SHRINK >= self._least_points:
            font.setPointSizeF(font.pointSizeF() * _SHRINK)
        while not self._fits(text, font) and " " in text:
            text = text.rpartition(" ")[0] + "…"
        with QPainter(self) as painter:
            painter.setFont(font)
            painter.setPen(QColor(theme.colours()[self.colour]))
            painter.drawText(
                self.rect(), self.alignment() | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextWordWrap, text
            )
