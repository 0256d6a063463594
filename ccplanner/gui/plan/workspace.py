"""The planning workspace: one path from any edit to the answer, its exact search, and the tab in view."""

from functools import partial

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QScrollArea, QTabWidget, QWidget

from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.real_world import GROUPS
from ccplanner.engine.solve import completed, solve
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import Study
from ccplanner.gui.consultation.history import Consultation
from ccplanner.gui.consultation.worker import Worker
from ccplanner.gui.form.entry import Entry
from ccplanner.gui.form.form import Form
from ccplanner.gui.plan.answer import AnswerPanel
from ccplanner.gui.plan.answer_tabs import CostTab, ExpectedTab, OverviewTab
from ccplanner.gui.plan.report_tab import ReportTab
from ccplanner.gui.plan.tabs import Filled, PlainTab, Tab, Work
from ccplanner.gui.plan.what_if import AssuranceTab, GridTab, SheetTab
from ccplanner.gui.widgets import dialogs, theme
from ccplanner.report.compose import SECTIONS
from ccplanner.report.document import Block
from ccplanner.report.sections import comparison

# Seconds of work done on the spot before it goes to the worker.
_PATIENCE = 0.008
# These appear only when they have something to show.
OCCASIONAL_TABS = (*GROUPS, "Compare")
_STOPPED = "Stopped. Change an input, or press F5 to start again."


def _compared(_solution: Solution, study: Study) -> list[Block]:
    return comparison.comparison_blocks(comparison.answers(study.scenarios))


class Plan(QWidget):
    # Whether the form holds a design that can be answered.
    answerable = Signal(bool)

    def __init__(self, consultation: Consultation, parent: QWidget) -> None:
        super().__init__(parent)
        self.consultation, self.worker = consultation, Worker(self)
        # None while the form is invalid or the answer is still being found.
        self.solution: Solution | None = None
        self.searched = self._painted = False
        self._redraw = QTimer(self, singleShot=True, interval=0)
        self._redraw.timeout.connect(self._build_page)
        side = QScrollArea(self, widgetResizable=True)
        side.setFrameShape(QFrame.Shape.NoFrame)
        side.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 40)
        self.form, self.answer, self.tabs = Form(side), AnswerPanel(self), QTabWidget(self)
        side.setWidget(self.form)
        # Made first, so that the form is up to date when a change reaches `_changed`.
        Entry(self.form, consultation)
        hint = theme.label(self, scale=0.92)
        hint.setFixedWidth(side.width())
        hint.setContentsMargins(9, 0, 9, 0)
        self.form.explained.connect(hint.setText)
        self._add_tabs()
        grid = theme.without_margins(QGridLayout(self))
        grid.addWidget(side, 0, 0, 2, 1)
        grid.addWidget(hint, 2, 0)
        grid.addWidget(self.answer, 0, 1)
        grid.addWidget(self.tabs, 1, 1, 2, 1)
        grid.setRowStretch(1, 1)
        self.answer.use_exact.clicked.connect(self._use_exact)
        consultation.changed.connect(self._changed)

    def _add_tabs(self) -> None:
        consultation, self.what_if = self.consultation, QTabWidget(self.tabs, documentMode=True)

        def section(key: str) -> PlainTab:
            blocks = SECTIONS[key].blocks
            assert blocks
            return PlainTab(blocks, consultation, self)

        self.overview, self.report = OverviewTab(consultation, self), ReportTab(consultation, self)
        self.expected = ExpectedTab(consultation, self)
        inner = {
            "Grid": GridTab(consultation, self),
            "Wrong guesses": AssuranceTab(consultation, self),
            "What drives power": SheetTab(consultation, self),
        }
        outer: dict[str, QWidget] = {
            "Overview": self.overview,
            "Power": section("power"),
            "Methods": section("methods"),
            "Tests": section("tests"),
            "Expected": self.expected,
            "Allowances": section("allowances"),
            "Cost": CostTab(consultation, self),
            "Accrual": section("accrual"),
            "What if": self.what_if,
            "Compare": PlainTab(_compared, consultation, self),
            "Report": self.report,
        }
        self.pages = {name: page for name, page in (outer | inner).items() if isinstance(page, Tab)}
        self.pages["Report"] = self.pages.pop("Report")
        for holder, pages in ((self.what_if, inner), (self.tabs, outer)):
            for name, page in pages.items():
                page.setAccessibleName(name)
                holder.addTab(page, name)
            holder.currentChanged.connect(self._page_wanted)
        for page in self.pages.values():
            page.outdated.connect(self._page_wanted)

    @property
    def page(self) -> Tab:
        shown = self.what_if.currentWidget() if self.tabs.currentWidget() is self.what_if else self.tabs.currentWidget()
        assert isinstance(shown, Tab)
        return shown

    def open_page(self, name: str) -> None:
        inner = self.what_if.indexOf(page := self.pages[name]) >= 0
        if inner:
            self.what_if.setCurrentWidget(page)
        self.tabs.setCurrentWidget(self.what_if if inner else page)

    @property
    def at_rest(self) -> bool:
        return not self.worker.busy and not self._redraw.isActive() and (self._painted or not self.isVisible())

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._painted:
            # The first plots are slow to come, so the answer is shown without them.
            self._painted = True
            self._redraw.start()

    def _use_exact(self) -> None:
        proposal = self.consultation.scenario.proposal
        self.consultation.edit_proposal("use the true power", proposal.changed(method=None))

    def _changed(self, source: object) -> None:
        proposal = self.consultation.scenario.proposal
        self._offer_tabs(source is self.form)
        if source is None and self.consultation.refused:
            # What is in view belongs to another scenario, or another step of the history.
            self.answer.show_lines("No answer yet", "", [])
            for page in self.pages.values():
                page.show_blocks([])
        untouched = source is not self.form and not self.consultation.refused
        if untouched and self.searched and self.solution and self.solution.proposal == proposal:
            self._show(self.solution)
            self._page_wanted()
        else:
            self.refresh()

    def _offer_tabs(self, typed: bool) -> None:
        inputs = self.consultation.scenario.proposal.inputs()
        wanted = {title: any(name in inputs for name in names) for title, names in GROUPS.items()}
        self.tabs.blockSignals(True)
        for name, shown in (wanted | {"Compare": len(self.consultation.study.scenarios) > 1}).items():
            at = self.tabs.indexOf(self.pages[name])
            if shown != self.tabs.isTabVisible(at):
                if not shown and self.tabs.currentIndex() == at:
                    self.tabs.setCurrentIndex(0)
                self.tabs.setTabVisible(at, shown)
                if shown and typed:
                    self.tabs.setCurrentIndex(at)
        self.tabs.blockSignals(False)

    def refresh(self) -> None:
        self.worker.cancel()
        self._redraw.stop()
        self.solution, self.searched, proposal = None, False, self.consultation.scenario.proposal
        if refused := self.consultation.refused:
            self._failed(refused.fault)
            return
        self.answerable.emit(True)
        if not proposal.by_formula:
            self.worker.submit(partial(solve, proposal), self._search_done, self._failed, _PATIENCE)
        else:
            # A formula and its check are quick at any size; the search for the exact answer may not be.
            self.worker.submit(partial(checked_answer, proposal), self._answered, self._failed, 20 * _PATIENCE)
        if self.solution is None and self.worker.busy:
            self._withdraw("Working out the true power…")

    def _answered(self, solution: Solution) -> None:
        self._show(solution)
        self.worker.submit(partial(completed, solution), self._search_done, self._failed, _PATIENCE)
        if self.worker.busy:
            self.page.withdraw("Finishing the calculation…")
            self._redraw.start()

    def _search_done(self, solution: Solution) -> None:
        self.searched = True
        self._show(solution)
        self._redraw.start()

    def _show(self, solution: Solution) -> None:
        self.solution = solution
        self.answer.show_solution(solution)
        self.form.echo(solution)

    def _page_wanted(self) -> None:
        if self.solution is not None and self.searched:
            self._build_page()
        else:
            self.refresh()

    def _build_page(self) -> None:
        """Only the tab in view is drawn, and after the numbers."""
        page = self.page
        if not self._painted:
            return
        if self.solution is not None and self.searched:
            self._fill(page, page.work(self.solution), first=True)
        elif self.solution is not None and page is self.overview:
            blocks = page.work(self.solution)()
            page.show_blocks(blocks.blocks if isinstance(blocks, Filled) else blocks)

    def _fill(self, page: Tab, work: Work, first: bool = False) -> None:
        shown = False

        def show(made: Filled | list[Block]) -> None:
            nonlocal shown
            filled, shown = made if isinstance(made, Filled) else Filled(made), True
            page.source = filled.source
            page.show_blocks(filled.blocks)
            if filled.more:
                self._fill(page, filled.more)

        def failed(fault: Exception) -> None:
            if isinstance(fault, InputError):
                page.blame(fault)
            else:
                self._failed(fault)

        self.worker.submit(work, show, failed, 4 * _PATIENCE if first else 0)
        if first and self.worker.busy and not shown:
            page.withdraw("Working…")

    def _withdraw(self, reason: str) -> None:
        self.answer.withdraw(reason)
        self.page.withdraw(reason)

    def _failed(self, fault: Exception) -> None:
        self.solution = None
        self.answerable.emit(False)
        if isinstance(fault, InputError):
            self.form.blame(fault)
            self._withdraw(f"No answer for these inputs. {fault.message}")
        else:
            self._withdraw("No answer: an unexpected error stopped the calculation.")
            dialogs.tell_unexpected(self, fault)

    def stop(self) -> None:
        self.worker.cancel()
        self.page.withdraw(_STOPPED)
        if self.solution is None:
            self.answer.withdraw(_STOPPED)

    def close_down(self) -> None:
        self._redraw.stop()
        self.worker.close()
