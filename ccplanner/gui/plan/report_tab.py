"""The paragraph for the protocol, and the sources and details that go into it."""

from dataclasses import replace
from functools import partial

from PySide6.QtGui import QPalette, QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QWidget

from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import Details, Scenario
from ccplanner.gui.consultation.history import Consultation
from ccplanner.gui.plan.sources import Sources
from ccplanner.gui.plan.tabs import SettingsTab, Work
from ccplanner.gui.widgets import theme
from ccplanner.gui.widgets.editors import Line, Text
from ccplanner.report.document import Block
from ccplanner.report.sections.aims import aims_blocks
from ccplanner.report.sections.plan import paragraph_block
from ccplanner.report.wording.command import command


def _protocol(solution: Solution, details: Details, scenario: Scenario) -> list[Block]:
    return [paragraph_block(solution, details, scenario), *aims_blocks(solution)]


class ReportTab(SettingsTab):
    part = "details"

    def __init__(self, consultation: Consultation, parent: QWidget) -> None:
        super().__init__(consultation, parent)
        self._add_bar()
        self.column.removeItem(self.controls)
        self.column.setStretchFactor(self.content, 0)
        self.column.setContentsMargins(18, 4, 18, 12)
        self._add_heading("Sources")
        self.sources = Sources(consultation, self.body)
        self.column.addWidget(self.sources)
        self._add_heading("About the study")
        self.column.addLayout(self.controls)
        self._add_details()
        self._add_heading("Command that reproduces the plan")
        self.command = theme.label(self.body, scale=0.92)
        self.column.addWidget(self.command)
        self.column.addStretch(1)
        self.dependants.append(self.command)

    def _add_bar(self) -> None:
        """It lies outside what scrolls, so that its buttons are always in view."""
        self._bar = QWidget(self, autoFillBackground=True)
        self._bar.setBackgroundRole(QPalette.ColorRole.AlternateBase)
        self.copy_button = QPushButton("&Copy paragraph", self._bar)
        self.script_button = QPushButton("R scr&ipt…", self._bar)
        row = QHBoxLayout(self._bar)
        row.setContentsMargins(18, 10, 18, 6)
        row.addWidget(theme.label(self._bar, "Paragraph for the protocol", bold=True), 1)
        row.addWidget(self.script_button)
        row.addWidget(self.copy_button)
        self.setViewportMargins(0, self.copy_button.sizeHint().height() + 16, 0, 0)

    def _add_heading(self, text: str) -> None:
        self.column.addSpacing(10)
        self.column.addWidget(theme.label(self.body, text, bold=True))

    def _add_details(self) -> None:
        for key, label, row, column, hint in (
            ("title", "Title", 0, 0, "Title of the study"),
            ("disease", "Disease", 1, 0, "such as lung cancer"),
            ("investigator", "Investigator", 2, 0, ""),
            ("consultant", "Consultant", 2, 1, ""),
        ):
            self.add(key, label, Line(self), row, column, hint)
        self.exposure_name = Line(self, placeholderText="such as smoking")
        self.exposure_name.setAccessibleName("This scenario's exposure")
        self.exposure_name.textEdited.connect(self._name_exposure)
        self._exposure_label = QLabel("Exposure", self)
        self.controls.addWidget(self._exposure_label, 1, 2)
        self.controls.addWidget(self.exposure_name, 1, 3)
        QWidget.setTabOrder(self.editors["disease"], self.exposure_name)
        self.consultation.changed.connect(self._load_exposure)
        notes = Text(self, tabChangesFocus=True, undoRedoEnabled=False)
        notes.setFixedHeight(4 * self.fontMetrics().lineSpacing())
        self.add("notes", "Notes", notes, 3, 0)
        self.controls.addWidget(self.editors["title"], 0, 1, 1, 3)
        self.controls.addWidget(notes, 3, 1, 1, 3)

    def _name_exposure(self, name: str) -> None:
        consultation = self.consultation
        scenario = replace(consultation.scenario, exposure_name=name)
        consultation.edit_scenario("exposure's name", scenario, consultation.refused, self.exposure_name)

    def _load_exposure(self, source: object) -> None:
        scenario = self.consultation.scenario
        if source is not self.exposure_name:
            self.exposure_name.put(scenario.exposure_name)
        # Several exposures are named in their own table.
        for widget in (self._exposure_label, self.exposure_name):
            widget.setVisible(not scenario.spec.aims)
        self.command.setText(command(scenario.entries))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._bar.setGeometry(0, 0, self.viewport().width(), self.viewportMargins().top())

    def work(self, solution: Solution) -> Work:
        return partial(_protocol, solution, self.settings, self.consultation.scenario)
