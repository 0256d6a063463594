"""The main window: one path from any edit to the answer, its exact search, and the visible tab."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QCloseEvent, QKeySequence
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QMainWindow,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QTabWidget,
    QWidget,
)

from ccplanner.engine.design import Design
from ccplanner.engine.errors import InputError
from ccplanner.engine.result import Result
from ccplanner.engine.solve import checked_answer, solve, with_exact_answer
from ccplanner.engine.study import Details
from ccplanner.gui import dialogs, theme
from ccplanner.gui.answer import AnswerPanel
from ccplanner.gui.form import Form
from ccplanner.gui.page import Page
from ccplanner.gui.worker import Worker
from ccplanner.report import compose, sections, wording
from ccplanner.report.document import Block, Heading, Paragraph
from ccplanner.report.writers.export import REPORT_FORMATS, write_report

EXAMPLE = Design(exposure=0.08, odds_ratio=2.25, cases=200)
_TABS = ("Overview", "Power", "Methods", "Exact tests", "Expected", "Report")
# Seconds of work done on the spot before it goes to the worker.
_PATIENCE = 0.008


def _protocol(result: Result) -> list[Block]:
    return [
        Heading("Paragraph for the protocol"),
        Paragraph(wording.protocol(result, Details()), "quote"),
        Heading("Command that reproduces it"),
        Paragraph(wording.command(result.design), "code"),
    ]


def _write(design: Design, details: Details, path: Path) -> None:
    write_report(compose.design_report(solve(design), details), path)


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("ccplanner: case-control study size and power")
        # None while the form is invalid or the answer is still being found.
        self.result: Result | None = None
        self._searched = False
        self.worker = Worker(self)
        self._redraw = QTimer(self, singleShot=True, interval=0)
        self._redraw.timeout.connect(self._build_page)
        self._lay_out()
        self._add_controls()
        self._add_menus()
        self.resize(1240, 680)
        self.form.load(EXAMPLE)
        self.form.edited.connect(self.refresh)
        self.tabs.currentChanged.connect(self._page_wanted)
        self.refresh()
        self.form.fields["exposure"].editor.setFocus()

    def _lay_out(self) -> None:
        centre = QWidget(self)
        side = QScrollArea(centre, widgetResizable=True)
        side.setFrameShape(QFrame.Shape.NoFrame)
        side.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 40)
        self.form, self.answer, self.tabs = Form(side), AnswerPanel(centre), QTabWidget(centre)
        side.setWidget(self.form)
        self.pages = {name: Page(self.tabs) for name in _TABS}
        for name, page in self.pages.items():
            page.setAccessibleName(name)
            self.tabs.addTab(page, name)
        grid = QGridLayout(centre)
        grid.setContentsMargins(4, 0, 8, 0)
        grid.addWidget(side, 0, 0, 2, 1)
        grid.addWidget(self.answer, 0, 1)
        grid.addWidget(self.tabs, 1, 1)
        grid.setRowStretch(1, 1)
        self.setCentralWidget(centre)

    def _add_controls(self) -> None:
        self.answer.use_exact.clicked.connect(self._use_exact)
        self.overlay = QCheckBox("Lay the exact &distribution over the curves", self)
        theme.outline(self.overlay)
        self.overlay.toggled.connect(self._page_wanted)
        self.pages["Overview"].column.addWidget(self.overlay)
        self.title = QLineEdit(self, placeholderText="Title of the report")
        self.title.setAccessibleName("Title of the report")
        self.copy_button, self.export_button = (
            QPushButton("&Copy paragraph", self),
            QPushButton("&Export report…", self),
        )
        self.copy_button.clicked.connect(self.copy_paragraph)
        self.export_button.clicked.connect(self.export)
        row = QHBoxLayout()
        for widget in (self.title, self.copy_button, self.export_button):
            row.addWidget(widget)
        self.pages["Report"].column.insertLayout(0, row)
        self.progress, self.stop = QProgressBar(self), QPushButton("Stop", self)
        self.progress.setFixedWidth(340)
        self.stop.clicked.connect(self._stop)
        for busy in (self.progress, self.stop):
            self.statusBar().addPermanentWidget(busy)
            self.worker.idle.connect(busy.hide)
        self.statusBar().setFixedHeight(self.stop.sizeHint().height() + 6)
        self.worker.progressed.connect(self._show_progress)

    def _add_menus(self) -> None:
        file, edit, view = (self.menuBar().addMenu(name) for name in ("&File", "Ed&it", "&View"))
        self.export_action = file.addAction("&Export report…", QKeySequence("Ctrl+E"), self.export)
        file.addAction("&Quit", QKeySequence("Ctrl+Q"), self.close)
        self.copy_action = edit.addAction("&Copy protocol paragraph", QKeySequence("Ctrl+Shift+C"), self.copy_paragraph)
        edit.addAction("&Recalculate", QKeySequence("F5"), self.refresh)
        for index, name in enumerate(_TABS):
            view.addAction(name, QKeySequence(f"Ctrl+{index + 1}"), partial(self.tabs.setCurrentIndex, index))
        view.addSeparator()
        view.addAction("&Light colours", partial(theme.use, False))
        view.addAction("&Dark colours", partial(theme.use, True))

    @property
    def settled(self) -> bool:
        return not self.worker.busy and not self._redraw.isActive()

    def refresh(self) -> None:
        self.worker.cancel()
        self._redraw.stop()
        self.result, self._searched = None, False
        try:
            design = self.form.design()
        except InputError as fault:
            self._failed(fault)
            return
        self._allow_export(True)
        self.overlay.setVisible(design.method == "woolf")
        if design.method == "exact":
            self.worker.submit(partial(solve, design), self._search_done, self._failed, _PATIENCE)
        else:
            # A formula and its check are quick at any size; the search for the exact answer may not be.
            self.worker.submit(partial(checked_answer, design), self._answered, self._failed, 1)
        if self.result is None and self.worker.busy:
            self._withdraw("Working out the exact answer…")

    def _answered(self, result: Result) -> None:
        self._show(result)
        self.worker.submit(partial(with_exact_answer, result), self._search_done, self._failed, _PATIENCE)
        if self.worker.busy:
            self._clear_pages("Finding the exact answer…", keep_overview=True)
            self._redraw.start()

    def _search_done(self, result: Result) -> None:
        self._searched = True
        self._show(result)
        self._redraw.start()

    def _show(self, result: Result) -> None:
        self.result = result
        self.answer.show_result(result)
        self.form.echo(result)

    def _page_wanted(self) -> None:
        if self.result is not None and self._searched:
            self._clear_pages("Working…", keep_overview=True)
            self._build_page()
        else:
            self.refresh()

    def _build_page(self) -> None:
        """Only the tab in view is drawn, and after the numbers."""
        name, result = _TABS[self.tabs.currentIndex()], self.result
        if result is None:
            return
        builders: dict[str, Callable[[Result], list[Block]]] = {
            "Overview": partial(sections.overview, exact_overlay=self.overlay.isChecked()),
            "Power": sections.power_curves,
            "Methods": sections.methods,
            "Exact tests": sections.exact_tests,
            "Expected": sections.expected_tables,
            "Report": _protocol,
        }
        page = self.pages[name]

        def show(blocks: list[Block]) -> None:
            page.show_blocks(blocks)
            page.body.setEnabled(True)

        if self._searched:
            self.worker.submit(partial(builders[name], result), show, self._failed, 4 * _PATIENCE)
            if self.worker.busy:
                self._clear_pages("Working…")
        elif name == "Overview":
            show(builders[name](result))

    def _clear_pages(self, reason: str, keep_overview: bool = False) -> None:
        """An old design's plots must not stand beside a new design's numbers."""
        name = _TABS[self.tabs.currentIndex()]
        if not (keep_overview and name == "Overview"):
            self.pages[name].show_blocks([Paragraph(reason)])

    def _withdraw(self, reason: str) -> None:
        self.answer.withdraw(reason)
        self._clear_pages(reason)

    def _failed(self, fault: Exception) -> None:
        self.result = None
        self._allow_export(False)
        if isinstance(fault, InputError):
            self.form.blame(fault)
            self._withdraw("No answer for these inputs: see the message beside the field.")
        else:
            self._withdraw("No answer: an unexpected error stopped the calculation.")
            dialogs.tell_unexpected(self, fault)

    def _allow_export(self, allowed: bool) -> None:
        for control in (self.export_action, self.export_button, self.copy_action, self.copy_button):
            control.setEnabled(allowed)

    def _show_progress(self, task: str, done: float) -> None:
        if self.worker.busy:
            self.progress.setFormat(f"{task}: %p%")
            self.progress.setValue(round(100 * done))
            self.progress.show()
            self.stop.show()

    def _stop(self) -> None:
        self.worker.cancel()
        stopped = "Stopped. Change an input, or press F5 to start again."
        self._clear_pages(stopped)
        if self.result is None:
            self.answer.withdraw(stopped)

    def _use_exact(self) -> None:
        self.form.fields["method"].set_value("exact")
        self.refresh()

    def copy_paragraph(self) -> None:
        if self.result is None or not self._searched:
            self.statusBar().showMessage("Nothing was copied: the exact answer is not in yet.", 5000)
            return
        QApplication.clipboard().setText(wording.protocol(self.result, Details()))
        self.statusBar().showMessage("Paragraph copied.", 5000)

    def export(self) -> None:
        design = self.form.design()
        if not (path := dialogs.ask_where(self, "Export report", "design", REPORT_FORMATS)):
            return
        # The export has its own worker request, which nothing may displace, and solves afresh so it has its check.
        self._redraw.stop()
        held = (self.form, self.answer, self.tabs, self.menuBar())

        def release() -> None:
            self.worker.idle.disconnect(release)
            for widget in held:
                widget.setEnabled(True)

        def done(_written: None) -> None:
            self.statusBar().showMessage(f"Report saved as {path}", 10_000)
            self.refresh()

        def failed(fault: Exception) -> None:
            if isinstance(fault, OSError):
                dialogs.tell_unwritten(self, path, fault)
                self.refresh()
            else:
                self._failed(fault)

        self.worker.submit(partial(_write, design, Details(title=self.title.text()), path), done, failed)
        self.worker.idle.connect(release)
        for widget in held:
            widget.setEnabled(False)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self.isVisible():
            theme.outline(self.overlay)
            if self.menuBar().isEnabled():
                self.refresh()

    def closeEvent(self, event: QCloseEvent) -> None:
        self._redraw.stop()
        self.worker.close()
        super().closeEvent(event)
