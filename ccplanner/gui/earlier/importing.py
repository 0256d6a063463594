"""Shows how a table was read, and asks about whatever is not certain."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QVBoxLayout, QWidget

from ccplanner.files.tables.choices import NONE
from ccplanner.files.tables.reading import Question, Reading, TableFileError, Uncertain
from ccplanner.gui.consultation.worker import Worker
from ccplanner.gui.widgets import dialogs, screen, theme
from ccplanner.gui.widgets.editors import Choice
from ccplanner.gui.widgets.page import Page
from ccplanner.report.document import Block, Bullets, Paragraph, Table
from ccplanner.report.sections import earlier

# A row is in a stratum or in a matched set, and not both.
_RIVALS = {"stratum_column": "set_column", "set_column": "stratum_column"}
# The answers that mean nothing once another has changed. Every answer rests on the sheet and the layout.
_DEPENDENT = {"case_column": ("case_value",), "exposure_column": ("exposed_value",)}


class ImportDialog(QDialog):
    imported = Signal(object)

    def __init__(self, read: Callable[[Mapping[str, str]], Reading], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Check how the data were read")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._read, self._hints, self.worker = read, dict[str, str](), Worker(self)
        self.reading: Reading | None = None
        self.choices: dict[str, Choice] = {}
        self.page, self._questions = Page(self), QFormLayout()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, self)
        self.use = buttons.addButton("&Use these counts", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self._accept)
        buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        column.addLayout(self._questions)
        column.addWidget(self.page, 1)
        column.addWidget(buttons)
        screen.resize(self, 820, 640)
        self._try()

    def _try(self) -> None:
        self.reading = None
        self.use.setEnabled(False)
        self.page.withdraw("Reading…")
        self.worker.submit(partial(self._read, dict(self._hints)), self._show, self._failed)

    def _show(self, reading: Reading) -> None:
        self.reading = reading
        self._ask(reading.questions)
        self.page.show_blocks([Bullets(reading.notes), earlier.counts_table(reading.data), *_preview(reading.preview)])
        self.use.setEnabled(True)
        self.use.setDefault(True)

    def _failed(self, fault: Exception) -> None:
        if isinstance(fault, Uncertain):
            self._ask(fault.questions)
            doubt = f"{fault.doubt} Answer what is asked in bold: it will not be guessed.".strip()
            self.page.show_blocks([Paragraph(doubt, "warning"), *_preview(fault.preview)])
        elif isinstance(fault, TableFileError):
            self.page.show_blocks([Paragraph(str(fault), "warning")])
        else:
            dialogs.tell_unexpected(self, fault)

    def _ask(self, questions: tuple[Question, ...]) -> None:
        focused = next((hint for hint, choice in self.choices.items() if choice.hasFocus()), None)
        while self._questions.rowCount():
            self._questions.removeRow(0)
        self.choices = {question.hint: Choice(self) for question in questions}
        for question, choice in zip(questions, self.choices.values(), strict=True):
            choice.setPlaceholderText("Choose…")
            # A long heading in the file must not push the dialog off the screen.
            choice.setMinimumWidth(160)
            choice.offer({option: option for option in question.options}, question.answer)
            choice.setAccessibleName(question.prompt)
            choice.activated.connect(partial(self._answered, question.hint))
            label = theme.label(self, question.prompt, bold=question.answer is None)
            label.setWordWrap(False)
            self._questions.addRow(label, choice)
        if wanted := next((question.hint for question in questions if question.answer is None), focused):
            self.choices.get(wanted, self.use).setFocus()

    def _answered(self, hint: str, _index: int) -> None:
        answer = self.choices[hint].currentData()
        stale = set(self._hints) - {"sheet"} if hint in ("sheet", "layout") else _DEPENDENT.get(hint, ())
        self._hints = {name: value for name, value in self._hints.items() if name not in stale} | {hint: answer}
        if answer != NONE and _RIVALS.get(hint) in self.choices:
            self._hints[_RIVALS[hint]] = NONE
        self._try()

    def _accept(self) -> None:
        if self.reading:
            self.imported.emit(self.reading)
            self.accept()

    def done(self, outcome: int) -> None:
        self.worker.close()
        super().done(outcome)


def _preview(rows: tuple[tuple[str, ...], ...]) -> list[Block]:
    return [Table("The first rows", rows[0], rows[1:])] if rows else []
