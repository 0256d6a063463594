"""Shows how a table was read, and asks about whatever is not certain."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

from PySide6.QtCore import QCoreApplication, QEvent, Qt, QTimer, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFrame, QGridLayout, QScrollArea, QVBoxLayout, QWidget

from ccplanner.engine.observed.diagnosis import about_reading
from ccplanner.files.tables.choices import Hints, Question, ValueQuestion
from ccplanner.files.tables.reading import Reading, TableFileError, Uncertain
from ccplanner.gui.consultation.worker import Worker
from ccplanner.gui.earlier.answers import Answers
from ccplanner.gui.earlier.questions import Meanings, One, Several, Typed
from ccplanner.gui.manual import offer_help
from ccplanner.gui.widgets import dialogs, screen
from ccplanner.gui.widgets.page import Page
from ccplanner.report.document import Block, Bullets, Paragraph, Table
from ccplanner.report.sections import earlier
from ccplanner.report.wording.findings import advisories

_Asked = Question | ValueQuestion
_ANSWER = "Answer what is asked in bold: it will not be guessed."
# The questions that come first, in this order. Each column's values follow it.
_ORDER = (
    *(
        "encoding",
        "sheet",
        "numbers",
        "layout",
        "pair_layout",
        "cases_column",
        "controls_column",
        "case_column",
        "case_value",
    ),
    *("exposure_column", "section", "exposure_as", "exposed_from", "exposed_value", "levels", "missing_value"),
)


class ImportDialog(QDialog):
    imported = Signal(object)

    def __init__(self, read: Callable[[Hints], Reading], parent: QWidget) -> None:
        super().__init__(parent)
        offer_help(self, "data-files.md")
        self.setWindowTitle("Check how the data were read")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._read, self._answers, self.worker = read, Answers(), Worker(self)
        self.reading: Reading | None = None
        # By hint, or by column for its values. Editors outlive a reading, so that focus and searches do.
        self.editors: dict[str, Any] = {}
        self._asked: dict[str, _Asked] = {}
        self.page, self._side = Page(self), QScrollArea(self, widgetResizable=True)
        self._side.setFrameShape(QFrame.Shape.NoFrame)
        self._side.setWidget(holder := QWidget(self._side))
        self._side.setMinimumWidth(self.fontMetrics().horizontalAdvance("0") * 56)
        self._column = QVBoxLayout(holder)
        self._column.setSpacing(12)
        self._column.addStretch(1)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, self)
        self.use = buttons.addButton("&Use these counts", QDialogButtonBox.ButtonRole.AcceptRole)
        # Enter in a half-answered dialog must not close it.
        buttons.button(QDialogButtonBox.StandardButton.Cancel).setAutoDefault(False)
        buttons.accepted.connect(self._accept)
        buttons.rejected.connect(self.reject)
        grid = QGridLayout(self)
        grid.addWidget(self._side, 0, 0)
        grid.addWidget(self.page, 0, 1)
        grid.addWidget(buttons, 1, 0, 1, 2)
        grid.setColumnStretch(0, 4)
        grid.setColumnStretch(1, 5)
        screen.resize(self, 1100, 720)
        self._try()

    def _try(self) -> None:
        self.reading = None
        self.use.setEnabled(False)
        self.page.withdraw("Reading…")
        self.worker.submit(partial(self._read, dict(self._answers.hints)), self._show, self._failed)

    def _show(self, reading: Reading) -> None:
        self.reading = reading
        self._ask([*reading.questions, *reading.value_questions])
        if any(ticks.open for ticks in reading.value_questions):
            self.reading = None
            self.page.show_blocks([Paragraph(_ANSWER, "note"), *_preview(reading.preview)])
            return
        warnings = [Paragraph(one.message, one.severity) for one in advisories(about_reading(reading.data))]
        counts = earlier.counts_table(reading.data)
        self.page.show_blocks([*warnings, counts, Bullets(reading.notes), *_preview(reading.preview)])
        self.use.setEnabled(True)
        self.use.setDefault(True)

    def _failed(self, fault: Exception) -> None:
        if not isinstance(fault, TableFileError):
            dialogs.tell_unexpected(self, fault)
        elif fault.unused:
            # An earlier answer that a later one has made pointless.
            self._answers.forget(fault.unused)
            self._try()
        elif isinstance(fault, Uncertain):
            self._ask([*fault.questions, *fault.value_questions])
            # The list of encodings shows the samples that its doubt would.
            doubt = fault.doubt.partition(" Its text could be:")[0]
            said = f"{doubt} {_ANSWER}".strip()
            self.page.show_blocks([Paragraph(said, "note"), *_preview(fault.preview)])
        else:
            # What led here stays in view, so that it can be changed.
            self._ask([*self._asked.values(), *fault.questions, *fault.value_questions])
            self.page.show_blocks([Paragraph(str(fault), "warning"), *_preview(fault.preview)])

    def _ask(self, asked: Sequence[_Asked]) -> None:
        ordered = sorted(asked, key=lambda one: _ORDER.index(one.hint) if one.hint in _ORDER else len(_ORDER))
        before, self._asked = self._asked, {_name(one): one for one in ordered if _worth_showing(one)}
        for name in list(self.editors):
            if name not in self._asked or _shape(before[name]) != _shape(self._asked[name]):
                editor = self.editors.pop(name)
                self._column.removeWidget(editor)
                editor.hide()
                editor.deleteLater()
        for place, (name, one) in enumerate(self._asked.items()):
            if name not in self.editors:
                self.editors[name] = self._editor(name, one)
            self._column.insertWidget(place, self.editors[name])
            self.editors[name].show_asked(one)
        self._order_tabs()
        if waiting := [name for name, one in self._asked.items() if one.open]:
            editor = self.editors[waiting[0]]
            if not any(
                isinstance(other, Typed) and other.line.hasFocus() for other in self.editors.values()
            ) and not editor.isAncestorOf(self.focusWidget()):
                editor.setFocus()
            QTimer.singleShot(30, editor, partial(self._reveal, editor))

    def _reveal(self, editor: QWidget) -> None:
        # A new editor's height reaches the scroll area one parent at a time.
        for _ in range(3):
            QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        self._side.ensureWidgetVisible(editor)

    def _order_tabs(self) -> None:
        controls = [
            control
            for name in self._asked
            for control in self.editors[name].findChildren(QWidget, options=Qt.FindChildOption.FindDirectChildrenOnly)
            if control.focusPolicy() != Qt.FocusPolicy.NoFocus
        ]
        for first, second in pairwise([*controls, self.use]):
            QWidget.setTabOrder(first, second)

    def _editor(self, name: str, asked: _Asked) -> QWidget:
        if isinstance(asked, ValueQuestion):
            meanings = Meanings(asked, self._side.widget() or self)
            meanings.ticked.connect(partial(self._ticked, name))
            return meanings
        editor = (Several if asked.several else One if asked.options else Typed)(asked, self._side.widget() or self)
        editor.answered.connect(partial(self._answered, asked.hint))
        return editor

    def _answered(self, hint: str, answer: str | tuple[str, ...]) -> None:
        asked = self._asked[hint]
        # Choosing the same again must not undo what rests on it.
        if isinstance(asked, Question) and (answer != asked.answer or self.worker.busy or not self.reading):
            self._answers.give(hint, answer)
            self._try()

    def _ticked(self, name: str, text: str, role: str) -> None:
        ticks = self._asked[name]
        assert isinstance(ticks, ValueQuestion)
        self._answers.tick(ticks, text, role)
        # A long file may still be being read when the next value is ticked.
        values = tuple(replace(value, role=role) if value.text == text else value for value in ticks.values)
        self._asked[name] = replace(ticks, values=values)
        self._try()

    def _accept(self) -> None:
        if self.reading:
            self.imported.emit(self.reading)
            self.accept()

    def done(self, outcome: int) -> None:
        self.worker.close()
        super().done(outcome)


def _name(asked: _Asked) -> str:
    return f"values of {asked.column}" if isinstance(asked, ValueQuestion) and asked.column else asked.hint


def _shape(asked: _Asked) -> Hashable:
    """What an editor was built for."""
    if isinstance(asked, ValueQuestion):
        return asked.hint, tuple((value.text, value.count) for value in asked.values), tuple(asked.roles)
    return asked.several or len(asked.options)


def _worth_showing(asked: _Asked) -> bool:
    if isinstance(asked, ValueQuestion) or asked.open:
        return True
    return bool(asked.options) if asked.several else len(asked.options) != 1 or asked.hint == "layout"


def _preview(rows: tuple[tuple[str, ...], ...]) -> list[Block]:
    return [Table("The first rows", rows[0], rows[1:])] if rows else []
