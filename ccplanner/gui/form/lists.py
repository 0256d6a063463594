"""A design's lists as one table, with a row for each stratum, level or factor. It takes a paste from a spreadsheet."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, pairwise, repeat
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QApplication, QGridLayout, QHBoxLayout, QLabel, QToolButton, QVBoxLayout, QWidget

from ccplanner.engine import display
from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.described import MEASURED, Input
from ccplanner.engine.inputs.real_world import NORMAL
from ccplanner.gui.form.fields import doubt_about, in_a_field
from ccplanner.gui.form.remarks import Remark
from ccplanner.gui.widgets import theme
from ccplanner.gui.widgets.editors import PastingLine, Tick


def _text(described: Input, value: Any) -> str:
    if value == NORMAL and NORMAL in described.words:
        return MEASURED
    return in_a_field(described, value) if described.kind == "percent" else described.typed(value)


class Lists(QWidget):
    """If its main list is optional it can have no rows, and any row can be removed."""

    edited = Signal(str)
    # Comes before an edit that was not typed.
    commanded = Signal()

    def __init__(self, columns: list[Input], parent: QWidget) -> None:
        super().__init__(parent)
        # This is the cell that could not be read, if there is one.
        self.at_fault: QWidget | None = None
        self.columns = {described.name: described for described in columns}
        self._main = next(described for described in columns if described.item)
        self._fewest, self._most = self._main.lengths or (1, 1)
        if self._main.optional:
            self._fewest = 0
        self._used, self.allowed = {name for name, one in self.columns.items() if not one.marks_rows}, True
        self.removers: list[QToolButton] = []
        self.cells: dict[str, list[PastingLine | Tick]] = {name: [] for name in self.columns}
        self._numbers: list[QLabel] = []
        self._heads: dict[str, QLabel] = {}
        self._grid = QGridLayout()
        self._grid.setSpacing(2)
        for column, described in enumerate(columns, 1):
            head = self._heads[described.name] = theme.label(self, scale=0.92)
            self.describe(described)
            head.setContentsMargins(0, 0, 4, 0)
            head.setAlignment(Qt.AlignmentFlag.AlignBottom)
            self._grid.addWidget(head, 0, column)
            self._grid.setColumnStretch(
                column, 0 if described.marks_rows else 5 if described.kind == "name" else 4 if described.words else 3
            )
        self.buttons: dict[str, QToolButton] = {}
        self.remark = Remark(self, reserved=False)
        stack = self._stack = theme.without_margins(QVBoxLayout(self))
        stack.setSpacing(2)
        stack.addLayout(self._grid)
        if presets := dict.fromkeys(key for described in columns for key in described.presets):
            commands = {key: partial(self._add_row, key) for key in presets}
            commands["Measured"] = partial(self._add_row, "Weak", NORMAL)
            stack.addLayout(self._row_of("Add", commands | {"Paste": partial(self._paste, columns[0].name, 0)}))
        elif self._fewest < self._most:
            commands = {f"Add {self._main.item}": partial(self._grow, 1)}
            if not self._main.optional:
                commands["Remove last"] = partial(self._grow, -1)
            stack.addLayout(self._row_of("", commands | {"Paste": partial(self._paste, columns[0].name, 0)}))
        if self._main.adds_up:
            equal = {str(count): partial(self._equal_groups, count) for count in (3, 4, 5, 10)}
            stack.addLayout(self._row_of("Equal groups", equal))
        stack.addWidget(self.remark)
        self._resize(self._fewest)

    @property
    def rows(self) -> int:
        return len(self._numbers)

    def describe(self, described: Input) -> None:
        """Head a column in another study's words."""
        self._heads[described.name].setText(f"{described.label}, %" if described.kind == "percent" else described.label)

    def _row_of(self, label: str, commands: dict[str, Any]) -> QHBoxLayout:
        row = QHBoxLayout()
        if label:
            row.addWidget(QLabel(label, self))
        for text, command in commands.items():
            button = self.buttons[text] = QToolButton(self)
            button.setText(text)
            button.setAccessibleName(f"{label} {text}".strip())
            button.setAccessibleDescription(self._help(text))
            button.setToolTip(self._help(text))
            button.clicked.connect(lambda _=False, command=command: command())
            row.addWidget(button)
        row.addStretch()
        return row

    def _help(self, button: str) -> str:
        if button == "Measured":
            return "Adds a covariate that is a measurement, such as age. Its odds ratios are per SD."
        started = [
            f"{column.in_sentence} {column.shown(column.presets[button])}"
            for column in self.columns.values()
            if button in column.presets
        ]
        return f"Adds a {self._main.item} that starts from {display.listed(started)}." if started else ""

    def _remover(self, row: int) -> QToolButton:
        button = QToolButton(self, autoRaise=True)
        button.setText("×")
        button.setAccessibleName(f"Remove {self._main.item} {row + 1}")
        button.setToolTip(button.accessibleName())
        button.clicked.connect(lambda: self._remove(row))
        self._grid.addWidget(button, row + 1, len(self.columns) + 1)
        return button

    def _cell(self, described: Input, row: int) -> PastingLine | Tick:
        if described.marks_rows:
            tick = Tick(self)
            tick.clicked.connect(lambda: self._announce(described.name))
            return tick
        line = PastingLine(self)
        line.textEdited.connect(lambda: self.edited.emit(described.name))
        line.pasted.connect(partial(self._paste, described.name, row))
        return line

    def _resize(self, count: int) -> None:
        count = min(max(count, self._fewest), self._most)
        while self.rows > count:
            columns: list[list[Any]] = [self._numbers, *self.cells.values(), self.removers]
            for widget in [widgets.pop() for widgets in columns if widgets]:
                self._grid.removeWidget(widget)
                widget.hide()
                widget.deleteLater()
            self.at_fault = None
        for row in range(self.rows, count):
            self._numbers.append(QLabel(f"{row + 1} ", self))
            self._grid.addWidget(self._numbers[-1], row + 1, 0)
            for column, (name, described) in enumerate(self.columns.items(), 1):
                self.cells[name].append(cell := self._cell(described, row))
                cell.setAccessibleName(f"{described.label}, {self._main.item} {row + 1}")
                cell.setAccessibleDescription(described.help)
                cell.setToolTip(f"<p>{described.help}</p>")
                cell.setHidden(name not in self._used)
                centred = Qt.AlignmentFlag.AlignHCenter if described.marks_rows else Qt.AlignmentFlag(0)
                self._grid.addWidget(cell, row + 1, column, centred)
            if self._main.optional:
                self.removers.append(self._remover(row))
        for name, head in self._heads.items():
            head.setVisible(name in self._used and count > 0)
        self._order_for_the_keyboard()

    def _order_for_the_keyboard(self) -> None:
        """A new cell would otherwise come last in the whole window."""
        columns: list[Sequence[QWidget]] = [*self.cells.values(), self.removers]
        cells = [cell for row in zip(*filter(None, columns), strict=True) for cell in row]
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for before, after in pairwise([self, *cells, *self.buttons.values()]):
            QWidget.setTabOrder(before, after)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def _refuse(self, reason: str) -> None:
        """Says why a command did nothing."""
        self.remark.say(reason, "gold")
        self.remark.settle()

    def _announce(self, name: str) -> None:
        self.commanded.emit()
        self.edited.emit(name)

    def _grow(self, by: int) -> None:
        self._resize(self.rows + by)
        if by > 0:
            next(iter(self.cells.values()))[-1].setFocus()
        self._announce(self._main.name)

    def _add_row(self, preset: str, kind: str = "") -> None:
        if (row := self.rows) == self._most:
            self._refuse(f"There can be at most {display.counted(self._most, self._main.item)}.")
            return
        self._resize(row + 1)
        for name, described in self.columns.items():
            if (value := described.presets.get(preset, described.start and described.start[0])) is not None:
                self.cells[name][row].put(_text(described, value))
        if kind:
            self.cells[self._main.name][row].put(_text(self._main, kind))
        next(iter(self.cells.values()))[row].setFocus()
        self._announce(self._main.name)

    def _remove(self, row: int) -> None:
        next(iter(self.buttons.values())).setFocus()
        self.put({name: [*texts[:row], *texts[row + 1 :]] for name, texts in self.texts().items()})
        self._announce(self._main.name)

    def _equal_groups(self, count: int) -> None:
        self._resize(count)
        for name, cells in self.cells.items():
            for cell in cells:
                cell.put(f"{100 / count:.6g}" if name == self._main.name else "")
        self._announce(self._main.name)

    def _paste(self, name: str, start: int) -> None:
        """From this cell on, in the order of the columns. Pasted at the top, it also sets the number of rows."""
        typed = [other for other, described in self.columns.items() if not described.marks_rows]
        names = typed[typed.index(name) :]
        rows = [line.split("\t") for line in QApplication.clipboard().text().splitlines() if line.strip()]
        # A row of headings has no cell that starts with a digit.
        if len(rows) > 1 and len(rows[0]) > 1 and not any(cell.strip(" .-")[:1].isdigit() for cell in rows[0]):
            rows = rows[1:]
        if not rows or start + len(rows) > self._most or max(map(len, rows)) > len(names):
            room = f"{self._most - start} rows of {', '.join(self.columns[other].in_sentence for other in names)}"
            self._refuse(f"Nothing was pasted. Copy up to {room}.")
            return
        self._resize(max(start + len(rows), self.rows if start else 0))
        for row, texts in enumerate(rows, start):
            for column, text in zip(names, texts, strict=False):
                self.cells[column][row].put(text.strip())
        self._announce(name)

    def show_columns(self, used: tuple[str, ...]) -> None:
        self.setVisible(self._main.name in used)
        self._used = set(self.columns) & set(used)
        for name, cells in self.cells.items():
            self._heads[name].setVisible(name in used and bool(cells))
            for cell in cells:
                cell.setVisible(name in used)

    def allow(self, allowed: bool) -> None:
        """Rows that are there stay open to change, so that they can be taken out."""
        self.allowed = allowed
        for button in self.buttons.values():
            button.setEnabled(allowed)

    def focus(self) -> bool:
        """Whether anything in it could take the focus."""
        parts: list[QWidget] = [*chain(*self.cells.values()), *self.buttons.values()]
        if first := next((part for part in parts if part.isEnabled() and not part.isHidden()), None):
            first.setFocus()
        return first is not None

    def blank(self, name: str) -> bool:
        return not any(cell.text().strip() for cell in self.cells[name])

    def value(self, name: str) -> Any:
        """An empty cell is the number that it shows in grey. Raises InputError."""
        described, blank, values = self.columns[name], self.blank(name), []
        if self.at_fault in self.cells[name]:
            self.at_fault = None
        for row, cell in enumerate(self.cells[name]):
            assert isinstance(cell, PastingLine)
            # A word such as "equal" is true only of a column that is all empty.
            stands = blank or described.in_empty_cell(row) is not None
            cell.setPlaceholderText(described.blank.format(row) if stands else "")
        if not self._numbers or (blank and described.optional and described is not self._main):
            return None
        for row, cell in enumerate(self.cells[name], 1):
            try:
                text = cell.text().strip() or cell.property("placeholderText")
                values.append(replace(described, lengths=None).read(text, bare_is_percent=True))
            except InputError as fault:
                label = "" if fault.message.startswith(described.label) else f"{described.label}, "
                place = f"{label}{self._main.item} {row}"
                self.at_fault = cell
                raise InputError(name, f"{place[0].upper()}{place[1:]}: {fault.message}") from None
        return tuple(values)

    def load(self, values: Mapping[str, Any]) -> None:
        if not (values[self._main.name] or self._main.optional):
            values = {**values, self._main.name: self._main.start}
        self.put({name: [_text(column, one) for one in values[name] or ()] for name, column in self.columns.items()})

    def texts(self) -> dict[str, list[str]]:
        return {name: [cell.text() for cell in cells] for name, cells in self.cells.items()}

    def put(self, texts: Mapping[str, Sequence[str]]) -> None:
        self._resize(len(texts[self._main.name]))
        for name, cells in self.cells.items():
            for cell, text in zip(cells, chain(texts[name], repeat("")), strict=False):
                cell.put(text)

    @property
    def doubt(self) -> str:
        texts = ((self.columns[name], cell.text().strip()) for name, cells in self.cells.items() for cell in cells)
        return next(filter(None, (doubt_about(*typed) for typed in texts)), "")

    def say(self, text: str, wrong: bool = False) -> None:
        self.remark.say(text, "red" if wrong else "muted")
        for cell in chain(*self.cells.values()):
            theme.mark_wrong(cell, wrong and cell is self.at_fault)
