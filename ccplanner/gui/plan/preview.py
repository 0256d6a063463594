"""A report's pages in a scrolling column. Only those in view are drawn."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QRect, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPalette, QPixmap, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea, QWidget

from ccplanner.gui.consultation.worker import Worker
from ccplanner.report.document import Paper
from ccplanner.report.writers.style import PAPER

if TYPE_CHECKING:
    from ccplanner.report.writers.pdf import Pages

_MOST_PPI = 78
# The wider paper, with room for the margins and the scroll bar.
_INCHES_ACROSS = 9.2
_GAP = 10  # pixels
# Pages this near the view are kept as PNGs, to spare drawing them again.
_PAGES_KEPT = 20


class Preview(QAbstractScrollArea):
    failed = Signal(object)

    def __init__(self, worker: Worker, parent: QWidget) -> None:
        """The worker is shared with the export, since matplotlib must not draw on two threads at once."""
        super().__init__(parent)
        self.setAccessibleName("Preview")
        self.verticalScrollBar().setSingleStep(30)
        self._worker = worker
        self._pages: Pages | None = None
        self._paused = False
        self._ppi, self._width, self._height = float(_MOST_PPI), 1, 1
        self._pngs: dict[int, bytes] = {}
        self._awaited = range(0)
        self.pictures: dict[int, QPixmap] = {}

    def show_pages(self, pages: "Pages", paper: Paper) -> None:
        self._pages, self._pngs, self.pictures = pages, {}, {}
        self._ppi = min(_MOST_PPI, self.width() / _INCHES_ACROSS)
        self._width, self._height = (round(points / 72 * self._ppi) for points in PAPER[paper])
        self._set_range()
        self.setEnabled(True)
        self.resume()

    def withdraw(self) -> None:
        """The pages are out of date, and stay faded until the next ones come."""
        self.setEnabled(False)
        self.pause()

    def pause(self) -> None:
        """Leaves the worker to others."""
        self._paused, self._awaited = True, range(0)

    def resume(self) -> None:
        self._paused = not self.isEnabled()
        self._follow()

    @property
    def in_view(self) -> range:
        top, step = self.verticalScrollBar().value(), self._height + _GAP
        return range(top // step, min((top + self.viewport().height()) // step + 1, len(self._pages or ())))

    def _set_range(self) -> None:
        whole, seen = len(self._pages or ()) * (self._height + _GAP) + _GAP, self.viewport().height()
        self.verticalScrollBar().setRange(0, max(whole - seen, 0))
        self.verticalScrollBar().setPageStep(seen)

    def _follow(self) -> None:
        in_view = self.in_view
        self.pictures = {page: self.pictures.get(page) or self._decoded(page) for page in in_view if page in self._pngs}
        self.viewport().update()
        missing = [page for page in in_view if page not in self._pngs]
        if self._pages and missing and not self._paused and not any(page in self._awaited for page in missing):
            self._awaited = self._pages.section(missing[0])
            work = partial(self._pages.pictures, missing[0], self._ppi * self.devicePixelRatioF())
            self._worker.submit(work, self._drawn, self.failed.emit)

    def _decoded(self, page: int) -> QPixmap:
        picture = QPixmap()
        picture.loadFromData(self._pngs[page])
        return picture

    def _drawn(self, pngs: dict[int, bytes]) -> None:
        near = {page: png for page, png in self._pngs.items() if abs(page - self.in_view.start) <= _PAGES_KEPT}
        self._pngs, self._awaited = near | pngs, range(0)
        self._follow()

    def scrollContentsBy(self, _across: int, _down: int) -> None:
        self._follow()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._set_range()
        self._follow()

    def paintEvent(self, event: QPaintEvent) -> None:
        left, top = max((self.viewport().width() - self._width) // 2, 0), _GAP - self.verticalScrollBar().value()
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), self.palette().color(QPalette.ColorRole.Mid))
            painter.setOpacity(1 if self.isEnabled() else 0.4)
            painter.setPen(QColor("dimgrey"))
            for page in self.in_view:
                sheet = QRect(left, top + page * (self._height + _GAP), self._width, self._height)
                if page in self.pictures:
                    painter.drawPixmap(sheet, self.pictures[page])
                else:
                    painter.fillRect(sheet, QColor("white"))
                    painter.drawText(sheet & event.rect(), Qt.AlignmentFlag.AlignCenter, f"Drawing page {page + 1}…")
