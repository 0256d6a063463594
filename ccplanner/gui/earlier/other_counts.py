"""Where counts that are no 2×2 tables of people are typed: matched pairs, and ordered levels."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs import parse
from ccplanner.engine.observed.data import EarlierData
from ccplanner.engine.observed.levels import levels_data
from ccplanner.engine.observed.pairs import PAIRS, pairs_data
from ccplanner.engine.observed.summaries import MOST_LEVELS
from ccplanner.gui.widgets import theme
from ccplanner.gui.widgets.editors import PastingLine

Texts = tuple[tuple[str, ...], ...]
_LEVEL_COLUMNS = ("Level, lowest first", "Cases", "Controls", "Dose")


def _count(text: str, name: str) -> int:
    try:
        return int(parse.count(text))
    except ValueError as fault:
        raise InputError("table", f"{name}: {fault}") from None


def _dose(text: str, row: int) -> float | None:
    try:
        return float(parse.number(text)) if text.strip() else None
    except ValueError as fault:
        raise InputError("table", f"Row {row}, dose: {fault}") from None


class _Cells(QWidget):
    edited = Signal()
    pasted = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._grid = theme.without_margins(QGridLayout(self))

    def _cell(self, name: str, row: int, column: int) -> PastingLine:
        cell = PastingLine(self)
        cell.setAccessibleName(name)
        cell.textEdited.connect(self.edited)
        cell.pasted.connect(self.pasted)
        self._grid.addWidget(cell, row, column)
        return cell


class Pairs(_Cells):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        for at, kind in enumerate(("exposed", "unexposed"), 1):
            self._grid.addWidget(QLabel(f"Control {kind}", self), 0, at)
            self._grid.addWidget(QLabel(f"Case {kind}", self), at, 0)
        self.cells = [self._cell(name, 1 + at // 2, 1 + at % 2) for at, name in enumerate(PAIRS)]
        for cell in self.cells:
            cell.setPlaceholderText("pairs")

    def focus(self) -> None:
        self.cells[0].setFocus()

    def texts(self) -> Texts:
        return (tuple(cell.text() for cell in self.cells),)

    def load(self, rows: Texts) -> None:
        for cell, text in zip(self.cells, rows[0] if rows else [""] * len(PAIRS), strict=True):
            cell.put(text)

    def data(self) -> EarlierData | None:
        """Returns the pairs as typed, or None if there are none. Raises InputError."""
        if not any(cell.text().strip() for cell in self.cells):
            return None
        return pairs_data(*(_count(cell.text(), name) for cell, name in zip(self.cells, PAIRS, strict=True)))


class Levels(_Cells):
    """The counts at each level. There is always an empty row at the end, for one more."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        for column, text in enumerate(_LEVEL_COLUMNS):
            self._grid.addWidget(QLabel(text, self), 0, column)
            self._grid.setColumnStretch(column, 1 if column else 2)
        self.rows = [
            [
                self._cell(f"Level {row}, {name}", row, at)
                for at, name in enumerate(("name", "cases", "controls", "dose"))
            ]
            for row in range(1, MOST_LEVELS + 1)
        ]
        for at, (*_, dose) in enumerate(self.rows):
            dose.setPlaceholderText(str(at))
        self.edited.connect(self._arrange)

    def _arrange(self) -> None:
        shown = max(len(self.texts()) + 1, 3)
        for at, row in enumerate(self.rows):
            for cell in row:
                cell.setVisible(at < shown or cell.hasFocus())

    def focus(self) -> None:
        self.rows[0][0].setFocus()

    def texts(self) -> Texts:
        rows = [tuple(cell.text() for cell in row) for row in self.rows]
        while rows and not any(rows[-1]):
            rows.pop()
        return tuple(rows)

    def load(self, rows: Texts) -> None:
        for at, row in enumerate(self.rows):
            for cell, text in zip(row, rows[at] if at < len(rows) else [""] * len(row), strict=True):
                cell.put(text)
        self._arrange()

    def data(self) -> EarlierData | None:
        """Returns the levels, without any rows that have no counts. Raises InputError."""
        levels = [
            (
                name.strip() or str(at),
                _count(cases, f"Row {at}, cases"),
                _count(controls, f"Row {at}, controls"),
                _dose(dose, at),
            )
            for at, (name, cases, controls, dose) in enumerate(self.texts(), 1)
            if cases.strip() or controls.strip()
        ]
        return levels_data(levels) if levels else None
