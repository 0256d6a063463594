"""Tabs on the answer that have a control of their own."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QWidget

from ccplanner.engine.feasibility.costs import costed
from ccplanner.engine.observed.data import EarlierData
from ccplanner.engine.pilot import expected_data
from ccplanner.engine.solving.solution import Solution
from ccplanner.gui.consultation.history import Consultation
from ccplanner.gui.plan.tabs import Tab, Work
from ccplanner.report.sections import answer, costs


class OverviewTab(Tab):
    def work(self, solution: Solution) -> Work:
        return partial(answer.overview, solution)


class ExpectedTab(Tab):
    analysed = Signal()

    def __init__(self, consultation: Consultation, parent: QWidget) -> None:
        super().__init__(consultation, parent)
        self._data: EarlierData | None = None
        self.analyse = QPushButton("&Analyse this table as if it had been observed", self)
        self.analyse.clicked.connect(self._open)
        self.column.addWidget(self.analyse, alignment=Qt.AlignmentFlag.AlignRight)
        self.dependants.append(self.analyse)

    def work(self, solution: Solution) -> Work:
        self._data = expected_data(solution)
        self.analyse.setVisible(self._data is not None)
        return partial(answer.expected, solution)

    def _open(self) -> None:
        self.consultation.edit_earlier_data("analyse the expected table", self._data)
        self.analysed.emit()


class CostTab(Tab):
    def __init__(self, consultation: Consultation, parent: QWidget) -> None:
        super().__init__(consultation, parent)
        self._solution: Solution | None = None
        self.buttons = {
            "cheapest": QPushButton("Use the &cheapest design", self),
            "within_budget": QPushButton("Use the best in the &budget", self),
        }
        row = QHBoxLayout()
        for name, button in self.buttons.items():
            button.clicked.connect(partial(self._adopt, name))
            row.addWidget(button)
        row.addStretch()
        self.column.insertLayout(0, row)
        self.dependants += self.buttons.values()

    def work(self, solution: Solution) -> Work:
        self._solution = solution
        for name, button in self.buttons.items():
            button.setVisible(getattr(solution, name) is not None)
        return partial(costs.cost_blocks, solution)

    def _adopt(self, name: str) -> None:
        if self._solution and (found := getattr(self._solution, name)):
            proposal = (
                costed(self._solution).sized(found.cases, found.controls).changed(power=self._solution.proposal.target)
            )
            self.consultation.edit_proposal("use the costed design", proposal)
