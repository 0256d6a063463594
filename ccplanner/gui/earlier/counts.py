"""Where an earlier study's counts are typed: a 2×2 table, or a row for each stratum."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QGridLayout,
    QHeaderView,
    QLabel,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ccplanner.engine.errors import InputError
from ccplanner.engine.observed.data import COUNTS, MOST_STRATA, EarlierData, Sampling, Stratum, read_counts
from ccplanner.gui.widgets import theme
from ccplanner.gui.widgets.editors import Line, PastingLine
from ccplanner.gui.widgets.table import Index


class _AsTyped(QStyledItemDelegate):
    """Commits a cell's text at each key. Qt would hold it until the editor closes, and Save would miss it."""

    def createEditor(self, parent: QWidget, _option: QStyleOptionViewItem, _index: Index) -> QWidget:
        editor = Line(parent, frame=False)
        editor.textEdited.connect(self._commit)
        return editor

    def _commit(self) -> None:
        self.commitData.emit(self.sender())

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if editor.property("text") != (index.data() or ""):
            super().setEditorData(editor, index)


class _Rows(QTableWidget):
    pasted = Signal()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.pasted.emit()
        else:
            super().keyPressEvent(event)


class Counts(QWidget):
    """The table of rows holds the text. The 2×2 editors are a friendlier view of it when it has one row."""

    edited = Signal()
    pasted = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._sampling: Sampling = "controls"
        self._square, self.rows = QWidget(self), _Rows(1, 6, self)
        self.cells = [PastingLine(self._square) for _ in COUNTS]
        self._compared = QLabel(self._square)
        grid = theme.without_margins(QGridLayout(self._square))
        for text, row, column in (("Exposed", 0, 1), ("Unexposed", 0, 2), ("Cases", 1, 0)):
            grid.addWidget(QLabel(text, self._square), row, column)
        grid.addWidget(self._compared, 2, 0)
        for at, (name, cell) in enumerate(zip(COUNTS, self.cells, strict=True)):
            grid.addWidget(cell, 1 + at // 2, 1 + at % 2)
            cell.setAccessibleName(name.replace("_", " ").capitalize())
            cell.textEdited.connect(lambda text, column=at + 1: self.rows.setItem(0, column, QTableWidgetItem(text)))
            cell.pasted.connect(self.pasted)
        self.rows.setAccessibleName("Counts by stratum")
        self.rows.setItemDelegate(_AsTyped(self.rows))
        self.rows.setTabKeyNavigation(False)
        self.rows.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.rows.verticalHeader().setDefaultSectionSize(self.fontMetrics().lineSpacing() + 8)
        self.rows.itemChanged.connect(self.edited)
        self.rows.pasted.connect(self.pasted)
        stack = theme.without_margins(QVBoxLayout(self))
        stack.addWidget(self._square, alignment=Qt.AlignmentFlag.AlignTop)
        stack.addWidget(self.rows)

    def _text(self, row: int, column: int) -> str:
        return item.text() if (item := self.rows.item(row, column)) else ""

    def arrange(self, sampling: Sampling) -> None:
        self._sampling, compared = sampling, "Base" if sampling == "denominators" else "Controls"
        self._compared.setText("Denominator" if sampling == "denominators" else compared)
        groups = [f"{group}\n{kind}" for group in ("Cases", compared) for kind in ("exp.", "unexp.")]
        self.rows.setHorizontalHeaderLabels(["Name", *groups, "Sets"])
        repeated = sampling == "matched" or any(sets not in ("", "1") for *_, sets in self.texts())
        self.rows.setColumnHidden(5, not repeated)
        square = self.rows.rowCount() == 1 and not repeated
        self._square.setVisible(square)
        self.rows.setVisible(not square)
        for column, cell in enumerate(self.cells, 1):
            if cell.text() != self._text(0, column):
                cell.setText(self._text(0, column))

    def focus(self) -> None:
        (self.cells[0] if self.rows.isHidden() else self.rows).setFocus()

    def grow(self, by: int) -> None:
        """Adds a row at the end, or takes away the chosen one."""
        if by > 0 and self.rows.rowCount() < MOST_STRATA:
            self.rows.insertRow(self.rows.rowCount())
            self.rows.setCurrentCell(self.rows.rowCount() - 1, 0)
        elif by < 0 and self.rows.rowCount() > 1:
            self.rows.removeRow(self.rows.currentRow() % self.rows.rowCount())
        self.edited.emit()
        self.focus()

    def texts(self) -> tuple[tuple[str, ...], ...]:
        return tuple(tuple(self._text(row, column) for column in range(6)) for row in range(self.rows.rowCount()))

    def load(self, rows: tuple[tuple[str, ...], ...], sampling: Sampling) -> None:
        self.rows.blockSignals(True)
        self.rows.clearContents()
        self.rows.setRowCount(max(len(rows), 1))
        for row, texts in enumerate(rows):
            for column, text in enumerate(texts):
                self.rows.setItem(row, column, QTableWidgetItem(text))
        self.rows.blockSignals(False)
        self.arrange(sampling)

    def data(self) -> EarlierData | None:
        """Returns the counts, without any empty rows. Raises InputError."""
        found = []
        for row, texts in enumerate(self.texts(), 1):
            name, *counts, sets = (text.strip() for text in texts)
            try:
                if any(counts):
                    a, b, c, d, repeats = read_counts([*counts, sets or "1"], self._sampling)
                    found.append(Stratum(name, a, b, c, d, int(repeats)))
            except InputError as fault:
                where = f"Row {row}. " if self.rows.rowCount() > 1 else ""
                raise InputError("table", where + fault.message) from None
        return EarlierData(tuple(found), self._sampling) if found else None
