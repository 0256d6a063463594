"""Flat tabs: words, with the chosen one underlined or set in a pill."""

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QTabBar, QTabWidget, QWidget

from ccplanner.gui.widgets import theme


class FlatBar(QTabBar):
    """A tab bar that paints itself, since a style sheet would freeze the palette and slow the start."""

    def __init__(self, parent: QWidget, name: str, pills: bool = False) -> None:
        super().__init__(parent, expanding=False, drawBase=False)
        self._pills = pills
        self.setAccessibleName(name)
        self.setElideMode(Qt.TextElideMode.ElideNone)

    def _bold(self) -> QFont:
        font = self.font()
        font.setBold(True)
        return font

    def tabSizeHint(self, index: int) -> QSize:
        metrics = QFontMetrics(self._bold())
        return QSize(metrics.horizontalAdvance(self.tabText(index)) + 26, metrics.height() + 20)

    def minimumTabSizeHint(self, index: int) -> QSize:
        return self.tabSizeHint(index)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.colours()
        keyboard_focus = self.hasFocus() and self.window().testAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for index in filter(self.isTabVisible, range(self.count())):
                box, chosen = QRectF(self.tabRect(index)), index == self.currentIndex()
                pill = box.adjusted(1.5, 5.5, -1.5, -4.5)
                if chosen and self._pills:
                    painter.setPen(Qt.PenStyle.NoPen)
                    painter.setBrush(theme.wash("blue"))
                    painter.drawRoundedRect(pill, 6, 6)
                elif chosen:
                    painter.fillRect(QRectF(box.left() + 10, box.bottom() - 3, box.width() - 20, 3), colours["blue"])
                if chosen and keyboard_focus:
                    painter.setPen(QColor(colours["blue"]))
                    painter.setBrush(Qt.BrushStyle.NoBrush)
                    painter.drawRoundedRect(pill, 6, 6)
                painter.setFont(self._bold() if chosen else self.font())
                painter.setPen(QColor(colours["ink" if chosen else "muted"]))
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, self.tabText(index).replace("&&", "&"))


class Tabs(QTabWidget):
    """A set of flat tabs. `inner` ones divide one of the main tabs, and mark the chosen one with a pill."""

    def __init__(self, parent: QWidget, name: str, inner: bool = False) -> None:
        super().__init__(parent)
        self._inner = inner
        self.setTabBar(FlatBar(self, name, pills=inner))
        self.setDocumentMode(True)
        if inner:
            self.setBackgroundRole(QPalette.ColorRole.AlternateBase)
            self.setAutoFillBackground(True)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._inner:
            with QPainter(self) as painter:
                painter.fillRect(0, self.tabBar().height() - 1, self.width(), 1, theme.edge())
