"""The planning workspace: one path from any edit to the answer, its exact search, and the tab in view."""

import time
from contextlib import suppress
from functools import partial

from PySide6.QtCore import QEvent, Qt, QTimer, Signal
from PySide6.QtGui import QPaintEvent, QPalette
from PySide6.QtWidgets import QApplication, QFrame, QGridLayout, QScrollArea, QWidget

from ccplanner.engine.errors import InputError
from ccplanner.engine.power.true_power import Simulated
from ccplanner.engine.solve import completed, planned
from ccplanner.engine.solving.checking import provisional_answer
from ccplanner.engine.solving.solution import Solution
from ccplanner.gui.consultation.history import Consultation
from ccplanner.gui.consultation.worker import Worker
from ccplanner.gui.form.entry import Entry
from ccplanner.gui.form.form import Form
from ccplanner.gui.form.remarks import Callout
from ccplanner.gui.plan.answer import AnswerCard
from ccplanner.gui.plan.pages import PlanTabs
from ccplanner.gui.plan.tabs import Filled, Tab, Work
from ccplanner.gui.widgets import dialogs, theme
from ccplanner.gui.widgets.card import Frame
from ccplanner.report.document import Block
from ccplanner.report.sections.answer import overview
from ccplanner.report.terms import in_true_terms

# Seconds of work done on the spot before it goes to a worker. An ordinary plan takes a fifth of its share.
_PLAN_PATIENCE = 0.05
_SEARCH_PATIENCE = 0.012
_PAGE_PATIENCE = 0.032
_STOPPED = "Change an input, or press F5 to start again."
_WORKING = "Working out the true power…"


def _timed_overview(solution: Solution) -> tuple[list[Block], float]:
    start = time.thread_time()
    return overview(solution), time.thread_time() - start


class Plan(QWidget):
    # Whether the form holds a design that can be answered.
    answerable = Signal(bool)
    # The plan for the inputs in view has arrived.
    arrived = Signal()

    def __init__(self, consultation: Consultation, parent: QWidget) -> None:
        super().__init__(parent)
        # The searches have a worker of their own, so that the tab in view need not wait for them.
        self.consultation, self.worker, self.searcher = consultation, Worker(self), Worker(self)
        # None while the form is invalid or the plan is still being found: never provisional, never stale.
        self.solution: Solution | None = None
        self._provisional: Solution | None = None
        self.searched = self._painted = False
        self._sketch_patience = _PAGE_PATIENCE
        self._redraw = QTimer(self, singleShot=True, interval=0)
        self._redraw.timeout.connect(self._build_page)
        self._left, self._right = Frame(self), Frame(self)
        self.side = QScrollArea(self._left, widgetResizable=True)
        self.side.setFrameShape(QFrame.Shape.NoFrame)
        self.side.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.form, self.answer = Form(self.side.viewport()), AnswerCard(self)
        self.tabs = PlanTabs(consultation, self._right)
        self.pages, self.overview, self.report = self.tabs.pages, self.tabs.overview, self.tabs.report
        self.side.setWidget(self.form)
        # In a font with narrow digits, the folds' own buttons set the width.
        needed = self.form.least_width() + self.side.verticalScrollBar().sizeHint().width()
        self.side.setFixedWidth(max(self.fontMetrics().horizontalAdvance("0") * 47, needed))
        # Made first, so that the form is up to date when a change reaches `_changed`.
        Entry(self.form, consultation)
        self._lay_out()
        self.tabs.page_changed.connect(self._page_wanted)
        self.tabs.inputs_wanted.connect(self._open_fold)
        self.form.results_wanted.connect(self.open_page)
        self.answer.use_formula.clicked.connect(self._use_formula)
        self.answer.use_true_power.clicked.connect(self._use_true_power)
        self.answer.working.clicked.connect(partial(self.open_page, "Working"))
        self.answer.take_out.clicked.connect(self._take_out)
        # While an entry is refused, these would be another design's.
        for part in (self.report.sources, self.report.command):
            self.answerable.connect(part.setVisible)
        consultation.changed.connect(self._changed)
        consultation.begun.connect(self._begun)

    def _lay_out(self) -> None:
        self.side.setBackgroundRole(QPalette.ColorRole.AlternateBase)
        self.form.setBackgroundRole(QPalette.ColorRole.AlternateBase)
        # The scroll bar's room is always kept, so that opening a fold changes no width.
        self.side.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.side.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        bar = self.side.verticalScrollBar()
        bar.setEnabled(False)
        bar.rangeChanged.connect(lambda _, most: bar.setEnabled(most > 0))
        bar.valueChanged.connect(self._place_callout)
        grid = theme.without_margins(QGridLayout(self))
        grid.setSpacing(theme.GAP)
        grid.addWidget(self._left.holding(self.side), 0, 0, 2, 1)
        grid.addWidget(self.answer, 0, 1)
        grid.addWidget(self._right.holding(self.tabs), 1, 1)
        grid.setColumnStretch(1, 1)
        grid.setRowStretch(1, 1)
        self.callout = Callout(self)
        self._refused: tuple[QWidget, str] | None = None

    def _place_callout(self) -> None:
        if self._refused:
            self.callout.point_at(self._refused[0], self.side.width(), self._refused[1])
        else:
            self.callout.hide()

    def _begun(self) -> None:
        self.side.verticalScrollBar().setValue(0)
        self.form.focus_first()
        # A page keeps its last contents, faded, while an entry is refused. They must not be another study's.
        for page in self.pages.values():
            if page is not self.page:
                page.show_blocks([])

    @property
    def page(self) -> Tab:
        return self.tabs.page

    def open_page(self, name: str) -> None:
        self.tabs.open_page(name)

    @property
    def busy(self) -> bool:
        return self.worker.busy or self.searcher.busy

    @property
    def at_rest(self) -> bool:
        return not self.busy and not self._redraw.isActive() and (self._painted or not self.isVisible())

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._painted:
            # The first plots are slow to come, so the answer is shown without them.
            self._painted = True
            self._redraw.start()

    def _use_formula(self) -> None:
        entries = self.consultation.scenario.entries
        self.consultation.edit_entries("plan by the formula", entries.changed(method=entries.spec.formulas[0]))

    def _use_true_power(self) -> None:
        self.consultation.edit_entries("plan by true power", self.consultation.scenario.entries.changed(method=None))

    def _take_out(self) -> None:
        if refused := self.consultation.refused:
            self.form.take_out(refused.fault.field)

    def _open_fold(self, key: str) -> None:
        self._reveal(self.form.open_fold(key))

    def _reveal(self, part: QWidget) -> None:
        # A new message or an opened fold has no place until each layout around it has run.
        for _ in range(4):
            QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        self.side.ensureWidgetVisible(part, 0, 8)

    def _changed(self, source: object) -> None:
        self.tabs.offer_comparison(len(self.consultation.study.scenarios) > 1)
        if source is None and self.consultation.refused:
            # What is in view belongs to another scenario, or another step of the history.
            for page in self.pages.values():
                page.show_blocks([])
        untouched = source is not self.form and not self.consultation.refused
        if untouched and self.solution and self.solution.asked == self.consultation.scenario.spec:
            self._show(self.solution)
            self._page_wanted()
        else:
            self.refresh()

    def refresh(self) -> None:
        self._cancel()
        self._refused = None
        self._place_callout()
        self.solution = None
        self.searched = False
        spec = self.consultation.scenario.spec
        if refused := self.consultation.refused:
            self._failed(refused.fault)
            return
        self.answerable.emit(True)
        patience = 0 if isinstance(spec.by_test(), Simulated) else _PLAN_PATIENCE
        self.worker.submit(partial(planned, spec), self._planned, self._failed, patience)
        if self.solution is None and self.worker.busy:
            self._show_provisional()

    def _show_provisional(self) -> None:
        with suppress(InputError):
            self._provisional = provisional_answer(self.consultation.scenario.spec)
        if self._provisional:
            self._show(self._provisional)
        else:
            self.answer.withdraw(_WORKING)
        self.page.withdraw(_WORKING)
        self._redraw.start()

    def _planned(self, solution: Solution) -> None:
        self.solution, self._provisional = solution, None
        self.searcher.submit(partial(completed, solution), self._search_done, self._failed, _SEARCH_PATIENCE)
        if self.searcher.busy:
            self._show(solution)
        self._redraw.start()
        self.arrived.emit()

    def _search_done(self, solution: Solution) -> None:
        self.solution, self.searched = solution, True
        self._show(solution)
        if self.page.needs_search:
            self._redraw.start()

    def _show(self, solution: Solution) -> None:
        self.answer.show_solution(solution, self.consultation.scenario, self.form.doubts())
        self.form.echo(solution)

    def _page_wanted(self) -> None:
        if self.solution is None and self.worker.busy:
            self.page.withdraw(_WORKING)
        elif self.solution is None or not (self.searched or self.searcher.busy):
            self.refresh()
        else:
            self._build_page()

    def _build_page(self) -> None:
        """Only the tab in view is drawn, and after the numbers."""
        page = self.page
        if not self._painted:
            return
        if self.solution is None:
            # A formula's curves are quick, so they follow the slider, faded, while a simulation runs.
            if self._provisional and page is self.overview and not self._provisional.model.quick_check:
                work = partial(_timed_overview, self._provisional)
                self.searcher.submit(work, self._sketch, self._failed, self._sketch_patience)
        elif page.needs_search and not self.searched:
            self.worker.cancel()
            page.withdraw("Finishing the calculation…")
        else:
            self._fill(page, page.work(self.solution), first=True)

    def _sketch(self, made: tuple[list[Block], float]) -> None:
        blocks, seconds = made
        # With many confounders even a formula's curves would hold up the keys, so the next go to the worker.
        self._sketch_patience = _PAGE_PATIENCE if seconds < _PAGE_PATIENCE else 0
        self.overview.show_blocks(blocks)
        self.overview.withdraw(_WORKING)

    def _fill(self, page: Tab, work: Work, first: bool = False) -> None:
        shown = False

        def show(made: Filled | list[Block]) -> None:
            nonlocal shown
            filled, shown = made if isinstance(made, Filled) else Filled(made), True
            page.source = filled.source
            preface = in_true_terms(self.solution) if self.solution and page.in_true_terms and filled.blocks else []
            page.show_blocks([*preface, *filled.blocks])
            if filled.more:
                self._fill(page, filled.more)

        def failed(fault: Exception) -> None:
            if isinstance(fault, InputError):
                page.blame(fault)
            else:
                self._failed(fault)

        self.worker.submit(work, show, failed, _PAGE_PATIENCE if first else 0)
        if first and self.worker.busy and not shown:
            page.withdraw("Working…")

    def _failed(self, fault: Exception) -> None:
        self._cancel()
        self.solution = None
        self.answerable.emit(False)
        if isinstance(fault, InputError):
            self.answer.withdraw("No answer yet", "One entry is marked, with the reason beside it.", fault.message)
            self.answer.take_out.setVisible(self.form.can_take_out(fault.field))
            self.page.withdraw("No answer for these inputs.")
            self._refused = self.form.blame(fault), fault.message
            self._reveal(self._refused[0])
            self._place_callout()
        else:
            self.answer.withdraw("No answer", "An unexpected error stopped the calculation.")
            self.page.withdraw("No answer.")
            dialogs.tell_unexpected(self, fault)

    def _cancel(self) -> None:
        self._provisional = None
        self._redraw.stop()
        self.worker.cancel()
        self.searcher.cancel()

    def stop(self) -> None:
        unfinished = self.worker.busy or self.page.needs_search
        self._cancel()
        if unfinished:
            self.page.withdraw(f"Stopped. {_STOPPED}")
        if self.solution is None:
            self.answer.withdraw("Stopped", _STOPPED)

    def close_down(self) -> None:
        self._redraw.stop()
        self.worker.close()
        self.searcher.close()
