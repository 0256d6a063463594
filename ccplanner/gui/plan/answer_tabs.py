"""Tabs on the answer that have a control of their own."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QPushButton, QWidget

from ccplanner.engine.observed.data import EarlierData
from ccplanner.engine.pilot import expected_data
from ccplanner.engine.solving.solution import Solution
from ccplanner.gui.consultation.history import Consultation
from ccplanner.gui.plan.tabs import Tab, Work
from ccplanner.report.document import Paragraph
from ccplanner.report.sections import answer
from ccplanner.report.sections.aims import aims_blocks


class OverviewTab(Tab):
    def work(self, solution: Solution) -> Work:
        return lambda: [*aims_blocks(solution), *answer.overview(solution)]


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
        return lambda: (
            answer.expected(solution) or [Paragraph("There are no counts to expect until the plan is within reach.")]
        )

    def _open(self) -> None:
        self.consultation.edit_earlier_data("analyse the expected table", self._data)
        self.analysed.emit()
