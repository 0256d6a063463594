"""The open study, the scenario in view, and the history of edits."""

import time
from dataclasses import replace

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from ccplanner.engine.design import Design
from ccplanner.engine.study import NEW_STUDY, Scenario, Study

_UNDO_STEPS = 500
# Keys or slider steps in one field, with pauses shorter than this, are undone together.
_PAUSE_SECONDS = 1.5

_State = tuple[Study, int]


class _Edit(QUndoCommand):
    def __init__(self, owner: "Consultation", text: str, after: _State, source: object) -> None:
        super().__init__(text)
        self.owner, self.before, self.after = owner, (owner.study, owner.index), after
        self.source, self.typed, self.at = source, source is not None, time.monotonic()

    def id(self) -> int:
        return 1 if self.typed else -1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Edit) or other.text() != self.text() or other.before != self.after:
            return False
        if other.at - self.at > _PAUSE_SECONDS:
            return False
        self.after, self.at = other.after, other.at
        return True

    def redo(self) -> None:
        source, self.source = self.source, None
        self.owner.show(*self.after, source)

    def undo(self) -> None:
        self.owner.show(*self.before)


class Consultation(QObject):
    """Every edit passes through here. `changed` names the editor it was typed in, which must not be reloaded."""

    changed = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.study, self.index = NEW_STUDY, 0
        self.history = QUndoStack(self, undoLimit=_UNDO_STEPS)

    @property
    def scenario(self) -> Scenario:
        return self.study.scenarios[self.index]

    def show(self, study: Study, index: int, source: object = None) -> None:
        self.study, self.index = study, index
        self.changed.emit(source)

    def begin(self, study: Study) -> None:
        self.history.clear()
        self.show(study, 0)

    def edit(self, text: str, study: Study, index: int | None = None, source: object = None) -> None:
        self.history.push(_Edit(self, text, (study, self.index if index is None else index), source))

    def with_design(self, design: Design) -> Study:
        return self.study.spliced(self.index, self.index + 1, replace(self.scenario, design=design))

    def edit_design(self, text: str, design: Design, source: object = None) -> None:
        self.edit(text, self.with_design(design), source=source)
