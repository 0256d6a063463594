"""A chart on screen, with its caption, a read-out under the pointer, and Copy and Save."""

from pathlib import Path
from typing import Any

from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QCursor, QFont, QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QSizePolicy, QToolTip, QVBoxLayout, QWidget

from ccplanner.files.atomic import write_atomically
from ccplanner.gui.widgets import dialogs, theme
from ccplanner.plots.chart import Chart
from ccplanner.plots.lettering import FONT_SIZE
from ccplanner.plots.painter import Painter, picture

_EXPORT_INCHES = (6.0, 4.2)


class _Canvas(FigureCanvasQTAgg):
    """Letters the labels with Qt, since matplotlib's text would take half of a slider step."""

    def __init__(self) -> None:
        super().__init__(Figure((2.6, 2.3)))  # type: ignore[no-untyped-call]
        self.labels: list[Text] = []

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)  # type: ignore[no-untyped-call]
        ratio, backing, font = self.devicePixelRatioF(), QColor(theme.colours()["paper"]), QFont("DejaVu Sans")
        backing.setAlphaF(0.75)
        font.setPixelSize(round(FONT_SIZE * self.figure.dpi / 72 / ratio))
        with QPainter(self) as pen:
            pen.setFont(font)
            for label in self.labels:
                x, y = label.get_transform().transform(label.get_position()) / ratio
                centre = QRectF(x, self.height() - y, 0, 0)
                box = pen.boundingRect(centre, Qt.AlignmentFlag.AlignCenter, label.get_text())
                if label.get_bbox_patch():
                    pen.fillRect(box, backing)
                pen.setPen(QColor(str(label.get_color())))
                pen.drawText(box, Qt.AlignmentFlag.AlignCenter, label.get_text())
            if not self.isEnabled():
                pen.fillRect(self.rect(), backing)


class ChartView(QWidget):
    """A full draw is slow, so the frame is kept as pixels and only the marks are drawn over it."""

    # The row and column of a heat map's cell.
    picked = Signal(int, int)

    def __init__(self, chart: Chart, parent: QWidget) -> None:
        super().__init__(parent)
        self.chart = chart
        self.canvas: Any = _Canvas()
        self.canvas.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.painter = Painter(self.canvas.figure, animated=True)
        self.caption = theme.label(self)
        self.caption.setAlignment(Qt.AlignmentFlag.AlignTop)
        # Plots in a row share it equally, whatever their captions.
        self.caption.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._frame: object = None
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.canvas, 1)
        column.addWidget(self.caption)
        self.canvas.mpl_connect("draw_event", self._keep_frame)
        self.canvas.mpl_connect("resize_event", self._resized)
        self.canvas.mpl_connect("motion_notify_event", self._read_out)
        self.canvas.mpl_connect("button_press_event", self._pick)
        self.canvas.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.canvas.addAction("Copy plot", self.copy)
        self.canvas.addAction("Save plot…", self.save)

    def show_chart(self, chart: Chart, longest_caption: int) -> None:
        self.chart = chart
        # Plots in a row stay level, and keep their size as the words change.
        self.caption.setMinimumHeight(self.fontMetrics().lineSpacing() * (2 if longest_caption < 110 else 3))
        self.canvas.setMinimumSize(200, chart.least_height)
        self.caption.setText(chart.caption)
        self.caption.setVisible(bool(chart.caption))
        self.canvas.setAccessibleName(chart.title)
        self.canvas.setAccessibleDescription(chart.caption)
        if self.painter.show(chart, theme.colours()) or self._frame is None:
            self._frame = None
            self.canvas.draw_idle()
        else:
            self.canvas.restore_region(self._frame)
            self._draw_marks()
            self.canvas.update()

    @property
    def drawn(self) -> bool:
        return self._frame is not None

    def _resized(self, _event: object) -> None:
        self._frame = None
        self.painter.show(self.chart, theme.colours())

    def _keep_frame(self, _event: object) -> None:
        self._frame = self.canvas.copy_from_bbox(self.canvas.figure.bbox)
        self._draw_marks()

    def _draw_marks(self) -> None:
        self.canvas.labels = [mark for mark in self.painter.marks if isinstance(mark, Text)]
        for mark in self.painter.marks:
            if not isinstance(mark, Text):
                self.painter.axes.draw_artist(mark)

    def _read_out(self, event: Any) -> None:
        text = self.chart.reading(event.xdata, event.ydata) if event.inaxes else ""
        QToolTip.showText(QCursor.pos(), text, self.canvas)

    def _pick(self, event: Any) -> None:
        if event.inaxes and event.button == 1 and not event.dblclick and self.chart.x.steps:
            self.picked.emit(round(event.ydata), round(event.xdata))

    def copy(self) -> None:
        QApplication.clipboard().setImage(QImage.fromData(picture(self.chart, "png", *_EXPORT_INCHES)))

    def save(self) -> None:
        if path := dialogs.ask_where(self, "Save plot", "plot", {".png": "PNG", ".svg": "SVG", ".pdf": "PDF"}):
            self._write(path)

    def _write(self, path: Path) -> None:
        try:
            write_atomically(path, picture(self.chart, path.suffix[1:].lower(), *_EXPORT_INCHES))
        except OSError as fault:
            dialogs.tell_unwritten(self, path, fault)
