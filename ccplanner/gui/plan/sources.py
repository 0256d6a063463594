"""An editor for the source of each of the scenario's assumptions."""

from functools import partial
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QVBoxLayout, QWidget

from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.study import Scenario
from ccplanner.gui.consultation.history import Consultation
from ccplanner.gui.widgets import theme
from ccplanner.gui.widgets.buttons import Accent
from ccplanner.gui.widgets.editors import Line


class SourceRow(QWidget):
    def __init__(self, name: str, parent: QWidget) -> None:
        super().__init__(parent)
        self._name = name
        self.label, self.editor = theme.label(self), Line(self, placeholderText="Where this value came from")
        self.mark, self.confirm = theme.label(self, scale=0.92), Accent("Still applies", self)
        self.label.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 30)
        grid = theme.without_margins(QGridLayout(self))
        grid.setVerticalSpacing(2)
        for column, widget in enumerate((self.label, self.editor, self.confirm)):
            grid.addWidget(widget, 0, column)
        grid.addWidget(self.mark, 1, 1, 1, 2)

    def load(self, scenario: Scenario, typing: bool) -> None:
        described, source = scenario.entries.described(self._name), scenario.source(self._name)
        self.label.setText(f"{described.label}: {described.shown(scenario.entries.values[self._name])}")
        self.editor.setAccessibleName(f"Source of the {described.in_sentence}")
        self.confirm.setAccessibleName(f"The source of the {described.in_sentence} still applies")
        if not typing:
            self.editor.put(source.text if source else "")
        mark = ""
        if source and scenario.is_outdated(source):
            mark = f"⚠ Given for {source.value or 'another value'}, so it is left out of the paragraph."
        theme.say(self.mark, mark, "red")
        self.confirm.setVisible(bool(mark))


class Sources(QWidget):
    def __init__(self, consultation: Consultation, parent: QWidget) -> None:
        super().__init__(parent)
        self._consultation = consultation
        # Made as they are needed, and then kept.
        self.rows: dict[str, SourceRow] = {}
        self._column = theme.without_margins(QVBoxLayout(self))
        consultation.changed.connect(self._changed)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._load(None)

    def _changed(self, source: object) -> None:
        if self.isVisible():
            self._load(source)

    def _load(self, source: object) -> None:
        scenario = self._consultation.scenario
        assumptions = scenario.assumptions
        for name in assumptions:
            if name not in self.rows:
                self._add(name)
            self.rows[name].load(scenario, typing=source is self.rows[name].editor)
        for name, row in self.rows.items():
            row.setVisible(name in assumptions)

    def _add(self, name: str) -> None:
        row = self.rows[name] = SourceRow(name, self)
        row.editor.textEdited.connect(partial(self._cite, name, row.editor))
        row.confirm.clicked.connect(lambda: self._cite(name, None, row.editor.text()))
        ordered = [self.rows[other] for other in INPUTS if other in self.rows]
        self._column.insertWidget(ordered.index(row), row)
        # A new row would otherwise come last in the whole window.
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for before, after in pairwise([self, *(part for each in ordered for part in (each.editor, each.confirm))]):
            QWidget.setTabOrder(before, after)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def _cite(self, name: str, editor: Line | None, text: str) -> None:
        consultation = self._consultation
        scenario = consultation.scenario.with_source(name, text)
        consultation.edit_scenario(f"source of {INPUTS[name].in_sentence}", scenario, consultation.refused, editor)
