"""The editors for what the reader asks: one column, several, a number, or the meaning of each value."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import (
    QButtonGroup,
    QCompleter,
    QGridLayout,
    QListWidget,
    QListWidgetItem,
    QRadioButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from ccplanner.engine import display
from ccplanner.files.tables.choices import Question, Value, ValueQuestion
from ccplanner.gui.widgets import theme
from ccplanner.gui.widgets.editors import Choice, Line

# A longer list can be searched.
_SHORT = 8
_ENTER = Qt.Key.Key_Return, Qt.Key.Key_Enter


class Searchable(Choice):
    """A list of choices that narrows as any part of a name is typed."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setEditable(True)
        self.setInsertPolicy(Choice.InsertPolicy.NoInsert)
        self._completer = QCompleter(self.model(), self)
        self._completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        self._completer.setFilterMode(Qt.MatchFlag.MatchContains)
        self.setCompleter(self._completer)
        if line := self.lineEdit():
            line.setPlaceholderText("Choose, or type to search…")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in _ENTER or self.currentText() == self.itemText(self.currentIndex()):
            return super().keyPressEvent(event)
        # Enter must not accept the dialog while the box shows a name that is not the one in force.
        typed = self.currentText().casefold()
        names = [self.itemText(at).casefold() for at in range(self.count())]
        found = [at for at, name in enumerate(names) if name == typed] or [
            at for at, name in enumerate(names) if typed in name
        ]
        if len(found) == 1:
            self.setCurrentIndex(found[0])
            self.activated.emit(found[0])

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() != Qt.FocusReason.PopupFocusReason:
            self.setEditText(self.itemText(self.currentIndex()))


class Editor(QWidget):
    """A prompt, in bold while it needs an answer, above the means to give one."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.prompt = theme.label(self)
        self.column = theme.without_margins(QVBoxLayout(self))
        self.column.setSpacing(3)
        self.column.addWidget(self.prompt)

    def _put(self, asked: Question | ValueQuestion) -> None:
        font = self.prompt.font()
        font.setBold(asked.open)
        self.prompt.setFont(font)
        self.prompt.setText(asked.prompt)
        theme.tint(self.prompt, "blue" if asked.open else "ink")

    def _add(self, control: QWidget, name: str) -> None:
        control.setAccessibleName(name)
        self.column.addWidget(control)
        self.setFocusProxy(control)


class One(Editor):
    answered = Signal(object)

    def __init__(self, question: Question, parent: QWidget) -> None:
        super().__init__(parent)
        searched = len(question.options) > _SHORT and not question.shown
        self.choice = Searchable(self) if searched else Choice(self)
        self.choice.setPlaceholderText("Choose…")
        # A long heading in the file must not push the dialog off the screen.
        self.choice.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.choice.setMaxVisibleItems(20)
        self.choice.activated.connect(lambda _: self.answered.emit(self.choice.currentData()))
        self._add(self.choice, question.prompt)

    def show_asked(self, question: Question) -> None:
        self._put(question)
        self.choice.offer(dict(zip(question.options, question.shown or question.options, strict=True)), question.answer)
        view = self.choice.view()
        view.setMinimumWidth(min(view.sizeHintForColumn(0) + 30, self.window().width()))


class Typed(Editor):
    answered = Signal(object)

    def __init__(self, question: Question, parent: QWidget) -> None:
        super().__init__(parent)
        self.line = Line(self)
        self.line.setText(str(question.answer or ""))
        self.line.textEdited.connect(lambda text: self.answered.emit(text))
        self._add(self.line, question.prompt)

    def show_asked(self, question: Question) -> None:
        self._put(question)


class Several(Editor):
    answered = Signal(object)

    def __init__(self, question: Question, parent: QWidget) -> None:
        super().__init__(parent)
        self.search, self.list = Line(self, placeholderText="Search the columns…"), QListWidget(self)
        self.search.textChanged.connect(self._narrow)
        self.list.itemChanged.connect(lambda _: self.answered.emit(self._ticked()))
        self._add(self.search, "Search the columns")
        self._add(self.list, question.prompt)

    def show_asked(self, question: Question) -> None:
        self._put(question)
        self.list.blockSignals(True)
        if tuple(item.text() for item in self._items()) != question.options:
            self.list.clear()
            self.list.addItems(question.options)
        for item in self._items():
            ticked = item.text() in (question.answer or ())
            item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
        self.list.blockSignals(False)
        self.list.setFixedHeight(self.list.sizeHintForRow(0) * min(self.list.count(), 6) + 6)
        self.search.setVisible(self.list.count() > 6)
        self._narrow(self.search.text() if self.list.count() > 6 else "")

    def _items(self) -> list[QListWidgetItem]:
        return [self.list.item(at) for at in range(self.list.count())]

    def _ticked(self) -> tuple[str, ...]:
        return tuple(item.text() for item in self._items() if item.checkState() == Qt.CheckState.Checked)

    def _narrow(self, typed: str) -> None:
        ticked = self._ticked()
        for item in self._items():
            item.setHidden(typed.casefold() not in item.text().casefold() and item.text() not in ticked)


class Meanings(Editor):
    """A row for each value: its count, and a button for each role or, for levels, a list of them."""

    ticked = Signal(str, str)

    def __init__(self, question: ValueQuestion, parent: QWidget) -> None:
        super().__init__(parent)
        self.buttons: dict[tuple[str, str], QRadioButton] = {}
        self.levels: dict[str, Choice] = {}
        self._groups: list[QButtonGroup] = []
        self._remark = theme.label(self, scale=0.92)
        grid = QGridLayout()
        grid.setColumnStretch(0, 1)
        grid.setHorizontalSpacing(12)
        self.column.addLayout(grid)
        self.column.addWidget(self._remark)
        headings = ("Value", "People") if question.column else ("Covariate", "Values")
        for column, text in enumerate([*headings, *(() if question.hint == "levels" else question.roles.values())]):
            grid.addWidget(heading := theme.label(self, text, scale=0.92), 0, column)
            heading.setWordWrap(False)
            theme.tint(heading, "muted")
        for row, value in enumerate(question.values, 1):
            grid.addWidget(theme.label(self, value.text), row, 0)
            grid.addWidget(theme.label(self, display.count(value.count)), row, 1, Qt.AlignmentFlag.AlignRight)
            controls = self._level(value) if question.hint == "levels" else self._radios(value, question)
            for column, control in enumerate(controls, 2):
                grid.addWidget(control, row, column, Qt.AlignmentFlag.AlignHCenter)

    def show_asked(self, question: ValueQuestion) -> None:
        self._put(question)
        for group in self._groups:
            group.setExclusive(False)
        roles = {value.text: value.role for value in question.values}
        for (text, role), button in self.buttons.items():
            button.setChecked(roles[text] == role)
        for group in self._groups:
            group.setExclusive(True)
        for text, choice in self.levels.items():
            choice.offer(question.roles, roles[text])
        suspects = [f"“{value.text}”" for value in question.values if value.suspect and value.role is None]
        advice = f"{display.listed(suspects)} may be a code for unknown. If so, mark it Missing." if suspects else ""
        theme.say(self._remark, advice, "blue")

    def _level(self, value: Value) -> list[QWidget]:
        choice = self.levels[value.text] = Choice(self)
        choice.setPlaceholderText("Choose…")
        choice.setAccessibleName(f"Level of {value.text}")
        choice.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToContents)
        choice.activated.connect(lambda _: self.ticked.emit(value.text, choice.currentData()))
        return [choice]

    def _radios(self, value: Value, question: ValueQuestion) -> list[QWidget]:
        self._groups.append(group := QButtonGroup(self))
        for role, name in question.roles.items():
            button = self.buttons[value.text, role] = QRadioButton(self)
            button.setAccessibleName(f"{value.text}: {name}")
            button.clicked.connect(partial(self._clicked, value.text, role))
            group.addButton(button)
        return [self.buttons[value.text, role] for role in question.roles]

    def _clicked(self, text: str, role: str, _checked: bool = True) -> None:
        self.ticked.emit(text, role)
