"""The open study, the scenario in view, and the history of edits."""

import time
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction, QKeySequence

from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.observed.data import EarlierData
from ccplanner.engine.sharing import in_every_scenario
from ccplanner.engine.study import NEW_STUDY, Scenario, Study
from ccplanner.gui.widgets.editors import Line

_UNDO_STEPS = 500
# Keys or slider steps in one field, with pauses shorter than this, are undone together.
_PAUSE_SECONDS = 1.5


@dataclass(frozen=True)
class TypedInputs:
    """All that the form holds while its inputs are refused."""

    texts: Mapping[str, Any]
    lists: Mapping[str, list[str]]
    given_as: Mapping[tuple[str, ...], str]
    last_values: Mapping[str, Any]
    kind: str
    fault: InputError


@dataclass(frozen=True)
class TypedCounts:
    """The text in the editors of the earlier data. `message` says why it is refused, if it is."""

    rows: tuple[tuple[str, ...], ...] = ()
    kind: str = "controls"
    confidence: str = ""
    person_time: str = ""
    source: str = ""
    message: str = ""


@dataclass(frozen=True)
class State:
    """All that Undo and Redo restore. A study holds only what is valid, so refused typing is kept beside it."""

    study: Study
    index: int = 0
    # The keys are the scenarios' names.
    refused_inputs: Mapping[str, TypedInputs] = field(default_factory=dict)
    refused_counts: TypedCounts | None = None


@dataclass(frozen=True)
class _Edit:
    text: str
    before: State
    after: State
    # This is None for an edit that was made by a command.
    typed_at: float | None
    typed_in: object


class Consultation(QObject):
    """The open study, through which every edit passes.

    The signal `changed` carries the editor in which the edit was typed, which must not be reloaded.
    """

    changed = Signal(object)
    # This is emitted when another study takes the place of the last.
    begun = Signal()
    # This has the names of the scenarios that could not take an edit which was meant for all.
    not_taken = Signal(list)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.state = State(NEW_STUDY)
        self.edits_all = False
        # A QUndoStack would leak, since PySide never frees its commands.
        self._done, self._undone = deque[_Edit](maxlen=_UNDO_STEPS), list[_Edit]()
        self.undo, self.redo = QAction(self), QAction(self)
        self.undo.setShortcuts(QKeySequence.StandardKey.Undo)
        self.redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        self.undo.triggered.connect(self._undo)
        self.redo.triggered.connect(self._redo)

    @property
    def study(self) -> Study:
        return self.state.study

    @property
    def index(self) -> int:
        return self.state.index

    @property
    def scenario(self) -> Scenario:
        return self.study.scenarios[self.index]

    @property
    def refused(self) -> TypedInputs | None:
        """The typing that the scenario in view could not take."""
        return self.state.refused_inputs.get(self.scenario.name)

    @property
    def refused_in(self) -> list[str]:
        """The places that hold a refused entry."""
        places = [f"scenario “{each.name}”" for each in self.study.scenarios if each.name in self.state.refused_inputs]
        return [*places, "Earlier data"] if self.state.refused_counts else places

    def begin(self, study: Study) -> None:
        self._done.clear()
        self._undone.clear()
        self._show(State(study))
        self.begun.emit()

    def reload(self, study: Study) -> None:
        """Replaces the study with the one in its file. Unlike `begin`, this can be undone."""
        self._record("reload", State(study, min(self.index, len(study.scenarios) - 1)), None)

    def view(self, index: int) -> None:
        self._show(replace(self.state, index=index))

    def copy_scenario(self, name: str) -> None:
        """Adds a copy of the scenario in view, with any typing that it could not take."""
        after = self.index + 1
        typed = dict(self.state.refused_inputs)
        if self.refused:
            typed[name] = self.refused
        study = self.study.spliced(after, after, replace(self.scenario, name=name, is_the_study=False))
        self._record("new scenario", replace(self.state, study=study, index=after, refused_inputs=typed), None)

    def edit(self, text: str, study: Study, index: int | None = None, source: object = None) -> None:
        """Records a changed study. A scenario that is deleted or changed by it loses its refused typing."""
        typed = self.state.refused_inputs
        refused = {s.name: typed[s.name] for s in self.study.scenarios if s.name in typed and s in study.scenarios}
        index = self.index if index is None else index
        self._record(text, replace(self.state, study=study, index=index, refused_inputs=refused), source)

    def edit_entries(
        self, text: str, entries: Entries, source: object = None, refused: TypedInputs | None = None
    ) -> None:
        self.edit_scenario(text, replace(self.scenario, entries=entries), refused, source)

    def rename(self, name: str) -> None:
        self.edit_scenario("rename scenario", replace(self.scenario, name=name), self.refused, None)

    def edit_earlier_data(
        self, text: str, data: EarlierData | None, source: object = None, refused: TypedCounts | None = None
    ) -> None:
        study = replace(self.study, earlier_data=data)
        self._record(text, replace(self.state, study=study, refused_counts=refused), source)

    def edit_scenario(
        self, text: str, scenario: Scenario, refused: TypedInputs | None, source: object, edited: str = ""
    ) -> None:
        """Replaces the scenario in view, and keeps `refused` as the typing that it could not take.

        `edited` is the input that was typed, which may be for every scenario.
        """
        typed = {name: inputs for name, inputs in self.state.refused_inputs.items() if name != self.scenario.name}
        if refused:
            typed[scenario.name] = refused
        study = self.study.with_scenario(self.index, scenario)
        if edited and self.edits_all and not refused:
            study, unchanged = in_every_scenario(study, self.index, self.scenario.entries, edited)
            self.not_taken.emit(unchanged)
        self._record(text, replace(self.state, study=study, refused_inputs=typed), source)

    def end_entry(self) -> None:
        """Ends a run of typing, so that the next edit is undone by itself, however soon it comes."""
        if self._done:
            self._done[-1] = replace(self._done[-1], typed_at=None)

    def _record(self, text: str, after: State, source: object) -> None:
        before = self.state
        now = None if source is None else time.monotonic()
        last = self._done[-1] if self._done and not self._undone else None
        same_field = last and (last.text, last.typed_in) == (text, Line.typed_in)
        if now and last and same_field and last.after == before and now - (last.typed_at or 0) < _PAUSE_SECONDS:
            before = self._done.pop().before
        self._done.append(_Edit(text, before, after, now, Line.typed_in))
        self._undone.clear()
        self._show(after, source)

    def _undo(self) -> None:
        self._undone.append(self._done.pop())
        self._show(self._undone[-1].before)

    def _redo(self) -> None:
        self._done.append(self._undone.pop())
        self._show(self._done[-1].after)

    def _show(self, state: State, source: object = None) -> None:
        self.state = state
        for action, verb, edits in ((self.undo, "&Undo", self._done), (self.redo, "&Redo", self._undone)):
            action.setText(f"{verb} {edits[-1].text}" if edits else verb)
            action.setEnabled(bool(edits))
        self.changed.emit(source)
