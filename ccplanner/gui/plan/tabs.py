"""A tab of the plan: its own controls, and the work that fills it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from ccplanner.engine.errors import InputError
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import Study
from ccplanner.gui.consultation.history import Consultation
from ccplanner.gui.widgets.editors import Choice, Line, Text
from ccplanner.gui.widgets.page import Page
from ccplanner.report.document import Block, Paragraph


@dataclass(frozen=True)
class Filled:
    """`more` carries on with work that is shown as it grows."""

    blocks: list[Block]
    more: "Work | None" = None
    source: object = None


# Runs on the worker's thread, so it may hold plain data only.
Work = Callable[[], Filled | list[Block]]


class Tab(Page):
    # Whether it must wait for the searches that follow the plan.
    needs_search = False
    # Whether it shows true values, even when measured ones were typed.
    in_true_terms = False

    def __init__(self, consultation: Consultation, parent: QWidget) -> None:
        super().__init__(parent)
        self.consultation = consultation
        # What the blocks in view were made from.
        self.source: object = None

    def work(self, solution: Solution) -> Work:
        raise NotImplementedError

    def blame(self, fault: InputError) -> None:
        self.show_blocks([Paragraph(fault.message, "warning")])


class PlainTab(Tab):
    def __init__(self, blocks: Callable[[Solution, Study], list[Block]], consultation: Consultation, parent: QWidget):
        super().__init__(consultation, parent)
        self._blocks = blocks

    def work(self, solution: Solution) -> Work:
        return partial(self._blocks, solution, self.consultation.study)


class SettingsTab(Tab):
    """A tab whose controls edit one part of the study: its `details` or its `what_if`."""

    part = "what_if"

    def __init__(self, consultation: Consultation, parent: QWidget) -> None:
        super().__init__(consultation, parent)
        self.editors: dict[str, Line | Text | Choice] = {}
        self._labels: dict[str, QLabel] = {}
        self._columns: dict[str, int] = {}
        self.controls = QGridLayout()
        self.column.insertLayout(0, self.controls)
        consultation.changed.connect(self._load)

    @property
    def settings(self) -> Any:
        return getattr(self.consultation.study, self.part)

    def add(self, key: str, label: str, editor: Line | Text | Choice, row: int, column: int, hint: str = "") -> None:
        """Each setting takes two columns of the controls: its label, then its editor."""
        self.editors[key], self._labels[key] = editor, QLabel(label, self)
        self._columns[key] = 2 * column + 1
        editor.setAccessibleName(label)
        editor.setPlaceholderText(hint)
        self.controls.addWidget(self._labels[key], row, 2 * column)
        self.controls.addWidget(editor, row, 2 * column + 1)
        self.controls.setColumnStretch(2 * column + 1, 1)
        if isinstance(editor, Choice):
            editor.activated.connect(lambda: self.change(key, editor.currentData()))
        elif isinstance(editor, Line):
            editor.textEdited.connect(partial(self.change, key))
        else:
            editor.textChanged.connect(lambda: self.change(key, editor.toPlainText()))

    def offer(self, key: str, offered: bool) -> None:
        for widget in (self._labels[key], self.editors[key]):
            widget.setVisible(offered)
        column = self._columns[key]
        shown = (not editor.isHidden() for other, editor in self.editors.items() if self._columns[other] == column)
        self.controls.setColumnStretch(column, int(any(shown)))

    def relabel(self, key: str, label: str, hint: str = "") -> None:
        self._labels[key].setText(label)
        self.editors[key].setAccessibleName(label)
        if hint:
            self.editors[key].setPlaceholderText(hint)

    def change(self, key: str, value: str) -> None:
        study = replace(self.consultation.study, **{self.part: self.changed_settings(key, value)})
        self.consultation.edit(self._labels[key].text().lower(), study, source=self.editors[key])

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
        where = f"{self._labels[fault.field].text()}: " if fault.field in self._labels else ""
        self.show_blocks([Paragraph(where + fault.message, "warning")])
