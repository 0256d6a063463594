"""A tab of the plan: its own controls, and the work that fills it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QHBoxLayout, QLabel, QPushButton, QWidget

from ccplanner.engine.costs import costed
from ccplanner.engine.errors import InputError
from ccplanner.engine.observed.data import EarlierData
from ccplanner.engine.observed.planning import expected_data
from ccplanner.engine.result import Result, sized
from ccplanner.engine.study import Details, Study
from ccplanner.gui import theme
from ccplanner.gui.consultation import Consultation
from ccplanner.gui.editors import Choice, Line, Text
from ccplanner.gui.page import Page
from ccplanner.plots.sampling import has_exact_distribution
from ccplanner.report import real_world, sections, wording
from ccplanner.report.document import Block, Heading, Paragraph
from ccplanner.report.protocol import protocol


@dataclass(frozen=True)
class Filled:
    """`more` carries on with work that is shown as it grows."""

    blocks: list[Block]
    more: "Work | None" = None
    source: object = None


# Runs on the worker's thread, so it may hold plain data only.
Work = Callable[[], Filled | list[Block]]


class Tab(Page):
    outdated = Signal()

    def __init__(self, consultation: Consultation, parent: QWidget) -> None:
        super().__init__(parent)
        self.consultation = consultation
        # What the blocks in view were made from.
        self.source: object = None

    def work(self, result: Result) -> Work:
        raise NotImplementedError

    def blame(self, fault: InputError) -> None:
        self.show_blocks([Paragraph(fault.message, "warning")])


class PlainTab(Tab):
    def __init__(self, blocks: Callable[[Result, Study], list[Block]], consultation: Consultation, parent: QWidget):
        super().__init__(consultation, parent)
        self._blocks = blocks

    def work(self, result: Result) -> Work:
        return partial(self._blocks, result, self.consultation.study)


class OverviewTab(Tab):
    def __init__(self, consultation: Consultation, parent: QWidget) -> None:
        super().__init__(consultation, parent)
        self.overlay = QCheckBox("Lay the exact &distribution over the curves", self)
        self.overlay.toggled.connect(self.outdated)
        self.column.addWidget(self.overlay)

    def work(self, result: Result) -> Work:
        theme.outline(self.overlay)
        self.overlay.setVisible(result.design.given("method") == "woolf" and has_exact_distribution(result))
        return partial(sections.overview, result, self.overlay.isChecked())


class ExpectedTab(Tab):
    analysed = Signal()

    def __init__(self, consultation: Consultation, parent: QWidget) -> None:
        super().__init__(consultation, parent)
        self._data: EarlierData | None = None
        self.analyse = QPushButton("&Analyse this table as if it had been observed", self)
        self.analyse.clicked.connect(self._open)
        self.column.addWidget(self.analyse, alignment=Qt.AlignmentFlag.AlignRight)
        self.dependants.append(self.analyse)

    def work(self, result: Result) -> Work:
        self._data = expected_data(result)
        self.analyse.setVisible(self._data is not None)
        return partial(sections.expected, result)

    def _open(self) -> None:
        self.consultation.edit("analyse the expected table", replace(self.consultation.study, earlier_data=self._data))
        self.analysed.emit()


class CostTab(Tab):
    def __init__(self, consultation: Consultation, parent: QWidget) -> None:
        super().__init__(consultation, parent)
        self._result: Result | None = None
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

    def work(self, result: Result) -> Work:
        self._result = result
        for name, button in self.buttons.items():
            button.setVisible(getattr(result, name) is not None)
        return partial(real_world.cost_blocks, result)

    def _adopt(self, name: str) -> None:
        if self._result and (found := getattr(self._result, name)):
            design = sized(costed(self._result), found.cases, found.controls).changed(power=self._result.design.power)
            self.consultation.edit_design("use the costed design", design)


class SettingsTab(Tab):
    """A tab whose controls edit one part of the study: its `details` or its `what_if`."""

    part = "what_if"

    def __init__(self, consultation: Consultation, parent: QWidget) -> None:
        super().__init__(consultation, parent)
        self.editors: dict[str, Line | Text | Choice] = {}
        self._labels: dict[str, str] = {}
        self.controls = QGridLayout()
        self.column.insertLayout(0, self.controls)
        consultation.changed.connect(self._load)

    @property
    def settings(self) -> Any:
        return getattr(self.consultation.study, self.part)

    def add(self, key: str, label: str, editor: Line | Text | Choice, row: int, column: int, hint: str = "") -> None:
        """Each setting takes two columns of the controls: its label, then its editor."""
        self.editors[key], self._labels[key] = editor, label
        editor.setAccessibleName(label)
        editor.setPlaceholderText(hint)
        self.controls.addWidget(QLabel(label, self), row, 2 * column)
        self.controls.addWidget(editor, row, 2 * column + 1)
        self.controls.setColumnStretch(2 * column + 1, 1)
        if isinstance(editor, Choice):
            editor.activated.connect(lambda: self.change(key, editor.currentData()))
        elif isinstance(editor, Line):
            editor.textEdited.connect(partial(self.change, key))
        else:
            editor.textChanged.connect(lambda: self.change(key, editor.toPlainText()))

    def change(self, key: str, value: str) -> None:
        study = replace(self.consultation.study, **{self.part: self.changed_settings(key, value)})
        self.consultation.edit(self._labels[key].lower(), study, source=self.editors[key])

    def changed_settings(self, key: str, value: str) -> Any:
        return replace(self.settings, **{key: value})

    def _load(self, source: object) -> None:
        for key, editor in self.editors.items():
            if editor is source or isinstance(editor, Choice):
                continue
            editor.blockSignals(True)
            if isinstance(editor, Line) and editor.text() != getattr(self.settings, key):
                editor.setText(getattr(self.settings, key))
            elif isinstance(editor, Text) and editor.toPlainText() != getattr(self.settings, key):
                editor.setPlainText(getattr(self.settings, key))
            editor.blockSignals(False)

    def blame(self, fault: InputError) -> None:
        where = f"{self._labels[fault.field]}: " if fault.field in self._labels else ""
        self.show_blocks([Paragraph(where + fault.message, "warning")])


def _protocol(result: Result, details: Details) -> list[Block]:
    return [
        Heading("Paragraph for the protocol"),
        Paragraph(protocol(result, details), "quote"),
        Heading("Command that reproduces it"),
        Paragraph(wording.command(result.design), "code"),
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
        self.copy_button, self.export_button = (
            QPushButton("&Copy paragraph", self),
            QPushButton("Export &report…", self),
        )
        row_of_buttons = QHBoxLayout()
        row_of_buttons.addStretch()
        row_of_buttons.addWidget(self.copy_button)
        row_of_buttons.addWidget(self.export_button)
        self.column.addLayout(row_of_buttons)

    def work(self, result: Result) -> Work:
        return partial(_protocol, result, self.settings)
