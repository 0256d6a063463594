"""The study's details, and the paragraph that they go into."""

from functools import partial

from PySide6.QtWidgets import QHBoxLayout, QPushButton, QWidget

from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import Details
from ccplanner.gui.consultation.history import Consultation
from ccplanner.gui.plan.tabs import SettingsTab, Work
from ccplanner.gui.widgets.editors import Line, Text
from ccplanner.report.document import Block, Heading, Paragraph
from ccplanner.report.wording import answer as words
from ccplanner.report.wording.paragraph import paragraph


def _protocol(solution: Solution, details: Details) -> list[Block]:
    return [
        Heading("Paragraph for the protocol"),
        Paragraph(paragraph(solution, details), "quote"),
        Heading("Command that reproduces it"),
        Paragraph(words.command(solution.proposal), "code"),
    ]


class ReportTab(SettingsTab):
    part = "details"

    def __init__(self, consultation: Consultation, parent: QWidget) -> None:
        super().__init__(consultation, parent)
        for key, label, row, column, hint in (
            ("title", "Title", 0, 0, "Title of the study"),
            ("investigator", "Investigator", 1, 0, ""),
            ("consultant", "Consultant", 1, 1, ""),
            ("disease", "Disease", 2, 0, "such as lung cancer"),
            ("exposure", "Exposure", 2, 1, "such as smoking"),
            ("exposure_source", "Source of exposure", 3, 0, "where its prevalence came from"),
            ("odds_ratio_source", "Source of odds ratio", 3, 1, "why this one would matter"),
        ):
            self.add(key, label, Line(self), row, column, hint)
        notes = Text(self, tabChangesFocus=True, undoRedoEnabled=False)
        notes.setFixedHeight(4 * self.fontMetrics().lineSpacing())
        self.add("notes", "Notes", notes, 4, 0)
        self.controls.addWidget(self.editors["title"], 0, 1, 1, 3)
        self.controls.addWidget(notes, 4, 1, 1, 3)
        self.copy_button = QPushButton("&Copy paragraph", self)
        self.export_button = QPushButton("Export &report…", self)
        row_of_buttons = QHBoxLayout()
        row_of_buttons.addStretch()
        row_of_buttons.addWidget(self.copy_button)
        row_of_buttons.addWidget(self.export_button)
        self.column.addLayout(row_of_buttons)

    def work(self, solution: Solution) -> Work:
        return partial(_protocol, solution, self.settings)
