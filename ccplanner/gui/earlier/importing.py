"""Shows how a table was read, and asks about whatever is not certain."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

from PySide6.QtCore import QCoreApplication, QEvent, Qt, QTimer, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFrame, QHBoxLayout, QScrollArea, QVBoxLayout, QWidget

from ccplanner.engine import display
from ccplanner.engine.observed.diagnosis import about_reading
from ccplanner.files.tables.choices import Hints, Question, ValueQuestion
from ccplanner.files.tables.reading import Reading, TableFileError, Uncertain, read_cells
from ccplanner.gui.consultation.worker import Worker
from ccplanner.gui.earlier.answers import Answers
from ccplanner.gui.earlier.marking import COLUMN_USES, Marking
from ccplanner.gui.earlier.questions import Meanings, One, Several, Typed
from ccplanner.gui.manual import offer_help
from ccplanner.gui.widgets import dialogs, screen
from ccplanner.gui.widgets.page import Page
from ccplanner.report.document import Bullets, Paragraph
from ccplanner.report.sections import earlier
from ccplanner.report.wording.findings import advisories

_Asked = Question | ValueQuestion
_ANSWER = "Answer what is asked in bold: it will not be guessed."
_POINT = (
    "To show how it should be read, click a cell above. Use Mark row to say which row names the columns, if any, and "
    "then Mark column. Or, for a 2×2 table, use Mark count on each of its four counts."
)
# The questions that come first, in this order. Each column's values follow it.
_ORDER = (
    "encoding",
    "sheet",
    "numbers",
    "layout",
    "pair_layout",
    "cases_column",
    "controls_column",
    "case_column",
    "case_value",
    "exposure_column",
    "section",
    "exposure_as",
    "exposed_from",
    "quantiles",
    "exposed_value",
    "levels",
    "scores",
    "missing_value",
    "exposures",
)


class ImportDialog(QDialog):
    imported = Signal(object)

    def __init__(self, read: Callable[[Hints], Reading], source: str, parent: QWidget) -> None:
        """`read` reads the table with given hints, and `source` is its name."""
        super().__init__(parent)
        offer_help(self, "data-files.md")
        self.setWindowTitle("Check how the data were read")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._read = read
        self._source = source
        self._answers = Answers()
        self.worker = Worker(self)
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
        self.marking = Marking(self)
        self.marking.hide()
        self.marking.header_marked.connect(partial(self._marked, self._answers.mark_header))
        self.marking.column_marked.connect(self._column_marked)
        self.marking.cells_marked.connect(partial(self._marked, self._answers.mark_cells))
        self.marking.cleared.connect(partial(self._marked, self._answers.start_again))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, self)
        self.use = buttons.addButton("&Use these counts", QDialogButtonBox.ButtonRole.AcceptRole)
        # Enter in a half-answered dialog must not close it.
        buttons.button(QDialogButtonBox.StandardButton.Cancel).setAutoDefault(False)
        buttons.accepted.connect(self._accept)
        buttons.rejected.connect(self.reject)
        below = QHBoxLayout()
        below.addWidget(self._side, 4)
        below.addWidget(self.page, 5)
        column = QVBoxLayout(self)
        column.addWidget(self.marking)
        column.addLayout(below, 1)
        column.addWidget(buttons)
        screen.resize(self, 1240, 720)
        self._try()

    def _try(self) -> None:
        self.reading = None
        self.use.setEnabled(False)
        self.page.withdraw("Reading…")
        answers = self._answers
        if answers.marks:
            read = partial(read_cells, self.marking.model.grid, answers.marks, self._source, answers.hints_for_marks)
        else:
            read = partial(self._read, dict(answers.hints))
        self.worker.submit(read, self._show, self._failed)

    def _marked(self, mark: Callable[..., None], *what: object) -> None:
        """Records a mark that starts a new way of reading, so the questions of the old one go."""
        mark(*what)
        self._ask([])
        self._try()

    def _column_marked(self, hint: str, label: str) -> None:
        self._answers.mark_column(hint, label, self.marking.model.grid.header)
        self._try()

    def _show(self, reading: Reading) -> None:
        self.reading = reading
        self._ask([*reading.questions, *reading.value_questions])
        self.marking.show_grid(reading.grid, _uses(reading.questions), reading.unused_rows)
        if any(question.open for question in reading.value_questions):
            self.reading = None
            self.page.show_blocks([Paragraph(_ANSWER, "note")])
            return
        warnings = [Paragraph(one.message, one.severity) for one in advisories(about_reading(reading.data))]
        counts = earlier.counts_table(reading.data)
        if others := len(reading.data.exposures):
            said = f"Counts of {reading.data.exposure_name}, one of {display.counted(others, 'exposure')}"
            counts = replace(counts, title=said)
        self.page.show_blocks([*warnings, Paragraph(earlier.flow(reading.data)), counts, Bullets(reading.notes)])
        self.use.setEnabled(True)
        self.use.setDefault(True)

    def _failed(self, fault: Exception) -> None:
        if not isinstance(fault, TableFileError):
            dialogs.tell_unexpected(self, fault)
            return
        self.marking.show_grid(fault.grid, _uses(fault.questions))
        if fault.unused:
            # An earlier answer that a later one has made pointless.
            self._answers.forget(fault.unused)
            self._try()
        elif isinstance(fault, Uncertain):
            self._ask([*fault.questions, *fault.value_questions])
            # The list of encodings shows the samples that its doubt would.
            doubt = fault.doubt.partition(" Its text could be:")[0]
            waiting = any(asked.open for asked in self._asked.values())
            self.page.show_blocks([Paragraph(f"{doubt} {_ANSWER if waiting else ''}".strip(), "note")])
        else:
            # What led here stays in view, so that it can be changed.
            self._ask([*self._asked.values(), *fault.questions, *fault.value_questions])
            self.page.show_blocks([Paragraph(str(fault), "warning"), *([Paragraph(_POINT)] if fault.grid.rows else [])])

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
        self._side.setVisible(bool(self._asked))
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
        for first, second in pairwise(
            [self.marking.cells, *self.marking.buttons, self.marking.clear, *controls, self.use]
        ):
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
        question = self._asked[name]
        assert isinstance(question, ValueQuestion)
        self._answers.tick(question, text, role)
        # A long file may still be being read when the next value is ticked.
        values = tuple(replace(value, role=role) if value.text == text else value for value in question.values)
        self._asked[name] = replace(question, values=values)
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
    """Returns what an editor is built for. While that stays the same, the editor can be kept."""
    if isinstance(asked, ValueQuestion):
        return asked.hint, tuple((value.text, value.count) for value in asked.values), tuple(asked.roles)
    return asked.several or len(asked.options)


def _worth_showing(asked: _Asked) -> bool:
    if isinstance(asked, ValueQuestion) or asked.open:
        return True
    return bool(asked.options) if asked.several else len(asked.options) != 1 or asked.hint == "layout"


def _uses(questions: Sequence[Question]) -> dict[str, str]:
    """Returns what each column is read as, by its label."""
    uses: dict[str, str] = {}
    for question in questions:
        if question.hint in COLUMN_USES and question.answer:
            labels = [question.answer] if isinstance(question.answer, str) else question.answer
            uses |= dict.fromkeys(labels, COLUMN_USES[question.hint])
    return uses
