"""Flat tabs: words, with the chosen one set in a pill."""

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPaintEvent
from PySide6.QtWidgets import QTabBar, QTabWidget, QWidget

from ccplanner.gui.widgets import theme


class FlatBar(QTabBar):
    """A tab bar that paints itself, so that a tab keeps its width when it turns bold."""

    def __init__(self, parent: QWidget, name: str) -> None:
        super().__init__(parent, expanding=False, drawBase=False)
        self.setAccessibleName(name)
        self.setElideMode(Qt.TextElideMode.ElideNone)

    def _bold(self) -> QFont:
        font = self.font()
        font.setBold(True)
        return font

    def tabSizeHint(self, index: int) -> QSize:
        metrics = QFontMetrics(self._bold())
        return QSize(metrics.horizontalAdvance(self.tabText(index)) + 26, metrics.height() + 18)

    def minimumTabSizeHint(self, index: int) -> QSize:
        return self.tabSizeHint(index)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.colours()
        keyboard_focus = self.hasFocus() and self.window().testAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for index in filter(self.isTabVisible, range(self.count())):
                box, chosen = QRectF(self.tabRect(index)), index == self.currentIndex()
                pill = box.adjusted(3.5, 4.5, -1.5, -4.5)
                if chosen:
                    painter.setPen(Qt.PenStyle.NoPen)
                    painter.setBrush(theme.wash("blue"))
                    painter.drawRoundedRect(pill, theme.RADIUS, theme.RADIUS)
                if chosen and keyboard_focus:
                    painter.setPen(QColor(colours["blue"]))
                    painter.setBrush(Qt.BrushStyle.NoBrush)
                    painter.drawRoundedRect(pill, theme.RADIUS, theme.RADIUS)
                painter.setFont(self._bold() if chosen else self.font())
                painter.setPen(QColor(colours["hot" if chosen else "ink"]))
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, self.tabText(index).replace("&&", "&"))


class Tabs(QTabWidget):
    """A set of flat tabs. `inner` ones divide one of the main tabs."""

    def __init__(self, parent: QWidget, name: str, inner: bool = False) -> None:
        super().__init__(parent)
        self._inner = inner
        self.setTabBar(FlatBar(self, name))
        self.setDocumentMode(True)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._inner:
            with QPainter(self) as painter:
                painter.fillRect(0, self.tabBar().height() - 1, self.width(), 1, theme.edge())
