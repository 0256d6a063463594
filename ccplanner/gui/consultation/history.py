"""The open study, the scenario in view, and the history of edits."""

import time
from collections import deque
from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction, QKeySequence

from ccplanner.engine.design import Design
from ccplanner.engine.study import NEW_STUDY, Scenario, Study

_UNDO_STEPS = 500
# Keys or slider steps in one field, with pauses shorter than this, are undone together.
_PAUSE_SECONDS = 1.5


@dataclass(frozen=True)
class _Edit:
    """Each side is a study and the scenario in view. `typed_at` is None for a command."""

    text: str
    before: tuple[Study, int]
    after: tuple[Study, int]
    typed_at: float | None


class Consultation(QObject):
    """Every edit passes through here. `changed` names the editor it was typed in, which must not be reloaded."""

    changed = Signal(object)
    # Comes before a change that opens a study, undoes or redoes.
    restoring = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.study, self.index = NEW_STUDY, 0
        # Not a QUndoStack, whose commands PySide never frees.
        self._done, self._undone = deque[_Edit](maxlen=_UNDO_STEPS), list[_Edit]()
        self.undo, self.redo = QAction(self), QAction(self)
        self.undo.setShortcuts(QKeySequence.StandardKey.Undo)
        self.redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        self.undo.triggered.connect(self._undo)
        self.redo.triggered.connect(self._redo)

    @property
    def scenario(self) -> Scenario:
        return self.study.scenarios[self.index]

    def show(self, study: Study, index: int, source: object = None) -> None:
        self.study, self.index = study, index
        for action, verb, edits in ((self.undo, "&Undo", self._done), (self.redo, "&Redo", self._undone)):
            action.setText(f"{verb} {edits[-1].text}" if edits else verb)
            action.setEnabled(bool(edits))
        self.changed.emit(source)

    def begin(self, study: Study) -> None:
        self._done.clear()
        self._undone.clear()
        self._restore(study, 0)

    def _restore(self, study: Study, index: int) -> None:
        self.restoring.emit()
        self.show(study, index)

    def edit(self, text: str, study: Study, index: int | None = None, source: object = None) -> None:
        before, now = (self.study, self.index), None if source is None else time.monotonic()
        last = self._done[-1] if self._done and not self._undone else None
        if now and last and last.text == text and last.after == before and now - (last.typed_at or 0) < _PAUSE_SECONDS:
            before = self._done.pop().before
        self._done.append(_Edit(text, before, (study, self.index if index is None else index), now))
        self._undone.clear()
        self.show(*self._done[-1].after, source)

    def edit_design(self, text: str, design: Design, source: object = None) -> None:
        self.edit(
            text, self.study.spliced(self.index, self.index + 1, replace(self.scenario, design=design)), None, source
        )

    def _undo(self) -> None:
        self._undone.append(self._done.pop())
        self._restore(*self._undone[-1].before)

    def _redo(self) -> None:
        self._done.append(self._undone.pop())
        self._restore(*self._done[-1].after)
