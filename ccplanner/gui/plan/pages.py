"""The plan's tabs, and the pages inside each."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import Study
from ccplanner.gui.consultation.history import Consultation
from ccplanner.gui.plan.answer_tabs import ExpectedTab, OverviewTab
from ccplanner.gui.plan.feasibility import ConfoundersTab, CostTab, FeasibilityTab
from ccplanner.gui.plan.report_tab import ReportTab
from ccplanner.gui.plan.tabs import PlainTab, Tab
from ccplanner.gui.plan.what_if import AssuranceTab, GridTab, SheetTab
from ccplanner.gui.widgets.tabs import Tabs
from ccplanner.report.compose import SECTIONS
from ccplanner.report.document import Block
from ccplanner.report.sections import accrual, allowances, comparison

_IN_TRUE_TERMS = ("Grid", "Accrual")


def _compared(_solution: Solution, study: Study) -> list[Block]:
    return comparison.comparison_blocks(comparison.answers(study.scenarios))


class PlanTabs(Tabs):
    """`main` has the tabs in the top row, and `pages` every page, however deep."""

    page_changed = Signal()
    # The key of a fold.
    inputs_wanted = Signal(str)
    comparable = Signal(bool)

    def __init__(self, consultation: Consultation, parent: QWidget) -> None:
        super().__init__(parent, "Views of the plan")
        self._consultation = consultation
        self.main: dict[str, QWidget] = {}
        self.pages: dict[str, Tab] = {}
        self.overview, self.expected = OverviewTab(consultation, self), ExpectedTab(consultation, self)
        self.report = ReportTab(consultation, self)
        what_if: dict[str, Tab] = {
            "Grid": GridTab(consultation, self),
            "Wrong guesses": AssuranceTab(consultation, self),
            "What drives power": SheetTab(consultation, self),
        }
        feasibility: dict[str, Tab] = {
            "Allowances": FeasibilityTab("Allowances", allowances.step_blocks, consultation, self),
            "Covariates": ConfoundersTab(consultation, self),
            "Cost": CostTab(consultation, self),
            "Accrual": FeasibilityTab("Accrual", accrual.accrual_blocks, consultation, self),
        }
        details: dict[str, Tab] = {
            "Working": self._section("working"),
            "Methods": self._section("methods", needs_search=True),
            "Tests": self._section("tests", needs_search=True),
            "Expected": self.expected,
        }
        self._add("Overview", self.overview)
        self._add("Power", self._section("power"))
        for name, pages in (("What if", what_if), ("Feasibility", feasibility), ("Details", details)):
            self._add_group(name, pages)
        self._add("Compare", PlainTab(_compared, consultation, self))
        self._add("Report", self.report)
        self.currentChanged.connect(self.page_changed)
        for name, page in self.pages.items():
            page.setAccessibleName(name)
            page.in_true_terms = name in _IN_TRUE_TERMS
            if isinstance(page, FeasibilityTab):
                page.inputs_wanted.connect(self.inputs_wanted)

    def _section(self, key: str, needs_search: bool = False) -> Tab:
        blocks = SECTIONS[key].blocks
        assert blocks
        page = PlainTab(blocks, self._consultation, self)
        page.needs_search = needs_search
        return page

    def _add(self, name: str, page: Tab) -> None:
        self.main[name] = self.pages[name] = page
        self.addTab(page, name)

    def _add_group(self, name: str, pages: dict[str, Tab]) -> None:
        group = self.main[name] = Tabs(self, name, inner=True)
        for title, page in pages.items():
            group.addTab(page, title)
        group.currentChanged.connect(self.page_changed)
        self.pages |= pages
        self.addTab(group, name)

    @property
    def page(self) -> Tab:
        shown = self.currentWidget()
        if isinstance(shown, Tabs):
            shown = shown.currentWidget()
        assert isinstance(shown, Tab)
        return shown

    def open_page(self, name: str) -> None:
        page = self.pages[name]
        for group in self.main.values():
            if isinstance(group, Tabs) and group.indexOf(page) >= 0:
                # A hidden group's signal would only rebuild the page that is about to be left.
                group.blockSignals(group is not self.currentWidget())
                group.setCurrentWidget(page)
                group.blockSignals(False)
                self.setCurrentWidget(group)
                return
        self.setCurrentWidget(page)

    def offer_comparison(self, offered: bool) -> None:
        at = self.indexOf(self.pages["Compare"])
        if offered == self.isTabVisible(at):
            return
        # The change that brought this about also fills the page in view.
        self.blockSignals(True)
        if not offered and self.currentIndex() == at:
            self.setCurrentIndex(0)
        self.setTabVisible(at, offered)
        self.blockSignals(False)
        self.comparable.emit(offered)
