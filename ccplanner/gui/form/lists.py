"""A design's lists as one table, with a row for each stratum, level or factor. It takes a paste from a spreadsheet."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, pairwise, repeat
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QApplication, QGridLayout, QHBoxLayout, QLabel, QToolButton, QVBoxLayout, QWidget

from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.described import Input
from ccplanner.gui.widgets import theme
from ccplanner.gui.widgets.editors import PastingLine


class Lists(QWidget):
    edited = Signal(str)

    def __init__(self, columns: list[Input], parent: QWidget) -> None:
        super().__init__(parent)
        self.columns = {described.name: described for described in columns}
        self._main = next(described for described in columns if described.item)
        self._fewest, self._most = self._main.lengths or (1, 1)
        self.cells: dict[str, list[PastingLine]] = {name: [] for name in self.columns}
        self._numbers: list[QLabel] = []
        self._heads: dict[str, QLabel] = {}
        self._grid = QGridLayout()
        self._grid.setSpacing(2)
        for column, described in enumerate(columns, 1):
            head = self._heads[described.name] = theme.label(self, scale=0.92)
            head.setText(f"{described.label}, %" if described.kind == "percent" else described.label)
            head.setAlignment(Qt.AlignmentFlag.AlignBottom)
            self._grid.addWidget(head, 0, column)
            self._grid.setColumnStretch(column, 2 if described.kind == "name" else 1)
        self.buttons: dict[str, QToolButton] = {}
        self.remark = theme.label(self, scale=0.92)
        stack = theme.without_margins(QVBoxLayout(self))
        stack.setSpacing(2)
        stack.addLayout(self._grid)
        if self._fewest < self._most:
            commands = {f"Add {self._main.item}": partial(self._grow, 1), "Remove last": partial(self._grow, -1)}
            stack.addLayout(self._row_of("", commands | {"Paste": partial(self._paste, columns[0].name, 0)}))
        if self._main.adds_up:
            equal = {str(count): partial(self._equal_groups, count) for count in (3, 4, 5, 10)}
            stack.addLayout(self._row_of("Equal groups", equal))
        stack.addWidget(self.remark)
        self._resize(self._fewest)

    def _row_of(self, label: str, commands: dict[str, Any]) -> QHBoxLayout:
        row = QHBoxLayout()
        if label:
            row.addWidget(QLabel(label, self))
        for text, command in commands.items():
            button = self.buttons[text] = QToolButton(self)
            button.setText(text)
            button.setAccessibleName(f"{label} {text}".strip())
            button.clicked.connect(lambda _=False, command=command: command())
            row.addWidget(button)
        row.addStretch()
        return row

    def _resize(self, count: int) -> None:
        count = min(max(count, self._fewest), self._most)
        while len(self._numbers) > count:
            for widget in (self._numbers.pop(), *(cells.pop() for cells in self.cells.values())):
                self._grid.removeWidget(widget)
                widget.hide()
                widget.deleteLater()
        for row in range(len(self._numbers), count):
            self._numbers.append(QLabel(f"{row + 1} ", self))
            self._grid.addWidget(self._numbers[-1], row + 1, 0)
            for column, (name, described) in enumerate(self.columns.items(), 1):
                self.cells[name].append(cell := PastingLine(self))
                cell.setAccessibleName(f"{described.label}, {self._main.item} {row + 1}")
                cell.setAccessibleDescription(described.help)
                cell.setToolTip(f"<p>{described.help}</p>")
                cell.setPlaceholderText(described.blank.format(row))
                cell.setHidden(self._heads[name].isHidden())
                cell.textEdited.connect(lambda _text, name=name: self.edited.emit(name))
                cell.pasted.connect(partial(self._paste, name, row))
                self._grid.addWidget(cell, row + 1, column)
        self._order_for_the_keyboard()

    def _order_for_the_keyboard(self) -> None:
        """A new cell would otherwise come last in the whole window."""
        cells = [cell for row in zip(*self.cells.values(), strict=True) for cell in row]
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for before, after in pairwise([self, *cells, *self.buttons.values()]):
            QWidget.setTabOrder(before, after)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def _grow(self, by: int) -> None:
        self._resize(len(self._numbers) + by)
        self.edited.emit(self._main.name)

    def _equal_groups(self, count: int) -> None:
        self._resize(count)
        for name, cells in self.cells.items():
            for cell in cells:
                cell.setText(f"{100 / count:.6g}" if name == self._main.name else "")
        self.edited.emit(self._main.name)

    def _paste(self, name: str, start: int) -> None:
        """From this cell on, in the order of the columns. Pasted at the top, it also sets the number of rows."""
        names = list(self.columns)[list(self.columns).index(name) :]
        rows = [line.split("\t") for line in QApplication.clipboard().text().splitlines() if line.strip()]
        # A row of headings has no cell that starts with a digit.
        if len(rows) > 1 and len(rows[0]) > 1 and not any(cell.strip(" .-")[:1].isdigit() for cell in rows[0]):
            rows = rows[1:]
        if not rows or start + len(rows) > self._most or max(map(len, rows)) > len(names):
            room = f"{self._most - start} rows of {', '.join(self.columns[other].in_sentence for other in names)}"
            self.say(f"Nothing was pasted. Copy up to {room}.", wrong=True)
            return
        self._resize(max(start + len(rows), len(self._numbers) if start else 0))
        for row, texts in enumerate(rows, start):
            for column, text in zip(names, texts, strict=False):
                self.cells[column][row].put(text.strip())
        self.edited.emit(name)

    def show_columns(self, used: tuple[str, ...]) -> None:
        self.setVisible(self._main.name in used)
        for name, cells in self.cells.items():
            for widget in (self._heads[name], *cells):
                widget.setVisible(name in used)

    def blank(self, name: str) -> bool:
        return not any(cell.text().strip() for cell in self.cells[name])

    def value(self, name: str) -> Any:
        """Raises InputError."""
        described, values = self.columns[name], []
        if described.optional and self.blank(name):
            return None
        for row, cell in enumerate(self.cells[name], 1):
            try:
                values.append(replace(described, lengths=None).read(cell.text(), bare_is_percent=True))
            except InputError as fault:
                raise InputError(name, f"{described.label}, {self._main.item} {row}: {fault.message}") from None
        return tuple(values)

    def load(self, values: dict[str, Any]) -> None:
        values = values | {self._main.name: values[self._main.name] or self._main.start}
        texts = {}
        for name, described in self.columns.items():
            texts[name] = [described.typed(value).removesuffix("%") for value in values[name] or ()]
        self.put(texts)

    def put(self, texts: Mapping[str, Sequence[str]]) -> None:
        self._resize(len(texts[self._main.name]))
        for name, cells in self.cells.items():
            for cell, text in zip(cells, chain(texts[name], repeat("")), strict=False):
                cell.put(text)

    def say(self, text: str, wrong: bool = False) -> None:
        theme.say(self.remark, text, "red" if wrong else "muted")
