"""A chart on screen, with its caption, a read-out under the pointer, and Copy and Save."""

from functools import lru_cache
from html import escape
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QImage, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QApplication, QSizePolicy, QToolTip, QVBoxLayout, QWidget

from ccplanner.files.atomic import write_atomically
from ccplanner.gui.widgets import dialogs, theme
from ccplanner.plots.chart import Chart
from ccplanner.plots.layout import MARGIN, Layout
from ccplanner.plots.shapes import Cells, Fill, Font, Shape, Stroke

_EXPORT_INCHES = (6.0, 4.2)
_FORMATS = {".png": "PNG", ".svg": "SVG", ".pdf": "PDF"}


def _font(font: Font) -> QFont:
    qt_font = QApplication.font()
    qt_font.setPixelSize(font.size)
    qt_font.setBold(font.bold)
    return qt_font


@lru_cache(maxsize=2048)
def _text_width(text: str, font: Font) -> float:
    return QFontMetricsF(_font(font)).horizontalAdvance(text)


def _can_draw(text: str) -> bool:
    """Whether some installed font has each letter. Qt searches the fallback fonts by itself."""
    metrics = QFontMetricsF(QApplication.font())
    return all(metrics.inFontUcs4(ord(letter)) for letter in set(text) if not letter.isascii() and letter.isprintable())


def _snapped_to_pixels(painter: QPainter, line: Stroke) -> Stroke:
    """A horizontal or vertical line, moved and sized to cover whole pixels, so that it is not blurred."""
    device = painter.deviceTransform()
    scale, origin = device.m11(), np.array([device.dx(), device.dy()])
    pixels = max(round(line.width * scale - 0.01), 1)
    # Across the line its edges fall between pixels, and along it its ends do.
    half = np.where(line.points[0] == line.points[1], pixels / 2, 0)
    points = np.floor(line.points * scale + origin - half + 0.5) + half - origin
    dashes = tuple(max(round(length * line.width * scale), 1) / pixels for length in line.dashes)
    return Stroke(points / scale, line.colour, pixels / scale, dashes)


def _draw(painter: QPainter, shape: Shape) -> None:
    if isinstance(shape, Stroke):
        if len(shape.points) == 2 and (shape.points[0] == shape.points[1]).any():
            shape = _snapped_to_pixels(painter, shape)
        pen = QPen(QColor(shape.colour), shape.width, c=Qt.PenCapStyle.FlatCap, j=Qt.PenJoinStyle.RoundJoin)
        pen.setDashPattern(shape.dashes)
        painter.setPen(pen)
        painter.drawPolyline([QPointF(x, y) for x, y in shape.points.tolist()])
    elif isinstance(shape, Fill):
        colour = QColor(shape.colour)
        colour.setAlphaF(shape.opacity)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.drawPolygon([QPointF(x, y) for x, y in shape.points.tolist()], Qt.FillRule.OddEvenFill)
    elif isinstance(shape, Cells):
        (rows, columns, _), data = shape.colours.shape, shape.colours.tobytes()
        painter.drawImage(QRectF(*shape.box), QImage(data, columns, rows, 3 * columns, QImage.Format.Format_RGB888))
    else:
        painter.setPen(QColor(shape.colour))
        painter.setFont(_font(shape.font))
        painter.translate(*map(round, shape.origin))
        painter.rotate(-90 if shape.turned else 0)
        painter.drawText(0, 0, shape.text)
        painter.resetTransform()


class _Canvas(QWidget):
    """The picture of a chart, painted by Qt because matplotlib is too slow to load and to follow a slider."""

    picked = Signal(int, int)

    def __init__(self, chart: Chart, parent: QWidget) -> None:
        super().__init__(parent)
        self.chart = chart
        self.painted: Chart | None = None
        self._laid_out: tuple[object, Layout] | None = None
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    @property
    def shapes(self) -> Layout:
        """The chart's layout, made when first needed, so that a chart that is never seen costs nothing."""
        wanted = (self.chart, self.width(), self.height(), theme.colours())
        if not self._laid_out or self._laid_out[0] != wanted:
            self._laid_out = wanted, Layout.checked(*wanted, _text_width, _can_draw)
        return self._laid_out[1]

    def paintEvent(self, event: QPaintEvent) -> None:
        shapes, paper = self.shapes, QColor(theme.colours()["paper"])
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), paper)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setClipRect(QRectF(*shapes.clip))
            for layer in (shapes.back, shapes.marks, shapes.front):
                painter.setClipping(layer is shapes.marks)
                for shape in layer:
                    _draw(painter, shape)
            if not self.isEnabled():
                paper.setAlphaF(0.75)
                painter.fillRect(self.rect(), paper)
            if self.hasFocus() and self.window().testAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange):
                painter.setPen(QColor(theme.colours()["blue"]))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 3, 3)
        self.painted = self.chart

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        values = self.shapes.values_at(event.position().x(), event.position().y())
        reading = self.chart.reading(*values) if values else ""
        # A tooltip would read a user's <b> as markup.
        text = f'<p style="white-space: pre">{escape(reading)}</p>' if reading else ""
        QToolTip.showText(event.globalPosition().toPoint(), text, self)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        values = self.shapes.values_at(event.position().x(), event.position().y())
        if values and event.button() == Qt.MouseButton.LeftButton and self.chart.x.steps:
            self.picked.emit(round(values[1]), round(values[0]))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Ignore a double click, whose second press Qt would otherwise report as picking the cell again."""


class ChartView(QWidget):
    """A chart above its caption, with Copy and Save in its context menu."""

    # The row and column of a heat map's cell.
    picked = Signal(int, int)

    def __init__(self, chart: Chart, parent: QWidget) -> None:
        super().__init__(parent)
        self.canvas = _Canvas(chart, self)
        self.canvas.picked.connect(self.picked)
        self.canvas.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.canvas.addAction("Copy plot", self.copy)
        self.canvas.addAction("Save plot…", self.save)
        self.caption = theme.label(self)
        self.caption.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.caption.setContentsMargins(MARGIN, 0, MARGIN, 0)
        # Plots in a row share it equally, whatever their captions.
        self.caption.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.canvas, 1)
        column.addWidget(self.caption)

    @property
    def chart(self) -> Chart:
        return self.canvas.chart

    @property
    def drawn(self) -> bool:
        """Whether the present chart has been painted."""
        return self.canvas.painted is self.chart

    def show_chart(self, chart: Chart, longest_caption: int) -> None:
        self.canvas.chart = chart
        # Plots in a row stay level, and keep their size as the words change.
        self.caption.setMinimumHeight(self.fontMetrics().lineSpacing() * (2 if longest_caption < 110 else 3))
        self.canvas.setMinimumSize(200, chart.least_height)
        self.caption.setText(chart.caption)
        self.caption.setVisible(bool(chart.caption))
        self.canvas.setAccessibleName(chart.title)
        self.canvas.setAccessibleDescription(chart.caption)
        self.canvas.update()

    def copy(self) -> None:
        QApplication.clipboard().setImage(QImage.fromData(self._picture("png")))

    def save(self) -> None:
        dialogs.write_somewhere(self, dialogs.ask_where(self, "Save plot", "plot", _FORMATS), _FORMATS, self._write)

    def _write(self, path: Path) -> None:
        write_atomically(path, self._picture(path.suffix[1:].lower()))

    def _picture(self, kind: str) -> bytes:
        # Imported here, so that the window opens without matplotlib.
        from ccplanner.plots.painter import picture

        return picture(self.chart, kind, *_EXPORT_INCHES)
