"""What is said beside a field: its help, the line under it, and why it is refused."""

from html import escape

from PySide6.QtCore import QEvent, QPoint, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QEnterEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QToolTip, QWidget

from ccplanner.gui.widgets import theme
from ccplanner.gui.widgets.card import Card
from ccplanner.gui.widgets.fitted import Fitted


def show_help(beside: QWidget, text: str) -> None:
    QToolTip.showText(beside.mapToGlobal(QPoint(beside.width(), 0)), f"<p>{escape(text)}</p>", beside, QRect(), 60_000)


class HelpMark(QWidget):
    """A small question mark that shows a field's help at once, under the pointer or a click."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.text = ""
        side = self.fontMetrics().height()
        self.setFixedSize(side, side)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(theme.edge())
            painter.drawEllipse(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5))
            font = self.font()
            font.setPointSizeF(font.pointSizeF() * 0.8)
            painter.setFont(font)
            painter.setPen(QColor(theme.colours()["muted"]))
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "?")

    def enterEvent(self, event: QEnterEvent) -> None:
        show_help(self, self.text)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        show_help(self, self.text)

    def leaveEvent(self, event: QEvent) -> None:
        QToolTip.hideText()


class Remark(Fitted):
    """The line under a field. Its room changes only in `settle`, so nothing moves while a value is typed."""

    def __init__(self, parent: QWidget, reserved: bool) -> None:
        super().__init__(parent, 0.92, 0.8)
        self.reserved = reserved
        self.settle()

    def settle(self) -> None:
        """Takes the room that its text needs. A refusal needs none, since it is shown beside the form."""
        metrics, width = self.fontMetrics(), self.fontMetrics().horizontalAdvance("0") * 44
        needed = 0
        if self.text() and self.colour != "red":
            needed = metrics.boundingRect(QRect(0, 0, width, 0), Qt.TextFlag.TextWordWrap, self.text()).height()
        height = max(needed, metrics.lineSpacing() * self.reserved)
        if height != self.maximumHeight():
            self.setFixedHeight(height)
            self.setVisible(height > 0)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.colour != "red":
            super().paintEvent(event)


class Callout(Card):
    """Says why an entry is refused. It lies beside the field, over the results, which are out of date meanwhile."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.outline = "red"
        self.message = theme.label(self)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.hide()

    def point_at(self, field: QWidget, left: int, text: str) -> None:
        holder, margin = self.parentWidget(), theme.GAP
        assert holder
        width = min(self.fontMetrics().horizontalAdvance(text) + 4, self.fontMetrics().horizontalAdvance("0") * 52)
        self.message.setText(text)
        self.message.setGeometry(margin + 2, margin, width, self.message.heightForWidth(width))
        self.resize(width + 2 * margin + 4, self.message.height() + 2 * margin)
        top = field.mapTo(holder, QPoint()).y() - 2
        self.move(left, max(min(top, holder.height() - self.height()), 0))
        self.show()
        self.raise_()
