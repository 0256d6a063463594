"""A table on screen, with Copy and Export."""

import textwrap
from functools import partial
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QMimeData, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QFont, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QApplication, QGridLayout, QTableView, QToolButton, QWidget

from ccplanner.gui.widgets import dialogs, theme
from ccplanner.report.document import Figure, Table
from ccplanner.report.writers.export import TABLE_FORMATS, write_table
from ccplanner.report.writers.tables import clipboard_html, clipboard_text

Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
# A longer table scrolls, and is measured by these rows alone.
_ROWS_IN_VIEW = 24


class _Model(QAbstractTableModel):
    """Presents a report's table to a Qt view."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.table = Table("", [], [])
        self.headers: list[str] = []
        self._numeric: list[bool] = []

    def show(self, table: Table) -> None:
        reshaped = (len(table.rows), len(table.header)) != (self.rowCount(), self.columnCount())
        if reshaped:
            self.beginResetModel()
        self.table, self._numeric = table, [table.is_numeric(column) for column in range(len(table.header))]
        self.headers = [textwrap.fill(text, max(14, len(text) // 2 + 3)) for text in table.header]
        if reshaped:
            self.endResetModel()
        else:
            # A reset would lose the scroll position of a grid that is still being filled in.
            self.dataChanged.emit(self.index(0, 0), self.index(self.rowCount() - 1, self.columnCount() - 1))
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, self.columnCount() - 1)

    def rowCount(self, _parent: Index | None = None) -> int:
        return len(self.table.rows)

    def columnCount(self, _parent: Index | None = None) -> int:
        return len(self.table.header)

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        side = Qt.AlignmentFlag.AlignRight if self._numeric[column] else Qt.AlignmentFlag.AlignLeft
        return side | Qt.AlignmentFlag.AlignVCenter

    def headerData(self, column: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == _Role.TextAlignmentRole:
            return self._alignment(column)
        return textwrap.indent(self.headers[column], " ") if role == _Role.DisplayRole else None

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        cell, marked = self.table.rows[index.row()][index.column()], index.row() == self.table.marked
        marked = marked and self.table.marked_column in (None, index.column())
        if role == _Role.DisplayRole:
            # The spaces keep a figure clear of the next column's words.
            return f" {cell} "
        if role == _Role.TextAlignmentRole:
            return self._alignment(index.column())
        if role == _Role.ForegroundRole and isinstance(cell, Figure) and cell.flag:
            return QColor(theme.colours()["red"])
        if role == _Role.BackgroundRole and marked:
            return QColor(theme.colours()["cool"])
        if role == _Role.FontRole and marked:
            bold = QFont()
            bold.setBold(True)
            return bold
        return None


class _Cells(QTableView):
    """A view of cells that signals Copy and Enter, and leaves its owner to act on them."""

    copied = Signal()
    entered_cell = Signal(QModelIndex)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copied.emit()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.entered_cell.emit(self.currentIndex())
        else:
            super().keyPressEvent(event)


class TableView(QWidget):
    """A table with its title, its note, and buttons to copy and export it."""

    picked = Signal(int, int)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.title, self.note = theme.label(self, bold=True), theme.label(self, scale=0.92)
        self.model, self.cells = _Model(self), _Cells(self)
        self.cells.setModel(self.model)
        self.cells.setTabKeyNavigation(False)
        self.cells.setShowGrid(False)
        self.cells.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.cells.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.cells.verticalHeader().hide()
        self.cells.horizontalHeader().setHighlightSections(False)
        self.cells.horizontalHeader().setSectionsClickable(False)
        self.cells.copied.connect(self.copy)
        for signal in (self.cells.clicked, self.cells.entered_cell):
            signal.connect(self._pick)
        grid = theme.without_margins(QGridLayout(self))
        grid.setSpacing(3)
        grid.addWidget(self.title, 0, 0)
        for column, (text, command) in enumerate((("Copy", self.copy), ("Export…", self.export)), 1):
            button = QToolButton(self, autoRaise=True)
            button.setText(text)
            button.setAccessibleName(f"{text.rstrip('…')} table")
            button.clicked.connect(command)
            grid.addWidget(button, 0, column, Qt.AlignmentFlag.AlignBottom)
        grid.addWidget(self.cells, 1, 0, 1, 3)
        grid.addWidget(self.note, 2, 0, 1, 3)
        grid.setColumnStretch(0, 1)
        grid.setRowStretch(3, 1)

    def show_table(self, table: Table) -> None:
        self.model.show(table)
        self.title.setText(table.title)
        self.cells.setAccessibleName(table.title)
        theme.say(self.note, table.note, "muted")
        self._fit()

    def _pick(self, index: QModelIndex) -> None:
        # Picking a cell redraws a grid around it, which would leave the selection on a different cell.
        self.cells.clearSelection()
        self.picked.emit(index.row(), index.column())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        """Share the width among the columns, wrap long text, and make the view as tall as its rows."""
        rows, measure, cells = self.model.table.rows, self.title.fontMetrics().horizontalAdvance, self.cells
        columns = zip(self.model.headers, *rows[:_ROWS_IN_VIEW], *rows[-1:], strict=True)
        wanted = [20 + max(measure(line) for cell in column for line in str(cell).split("\n")) for column in columns]
        scrolls_down = len(rows) > _ROWS_IN_VIEW
        room = (
            self.width()
            - 2 * cells.frameWidth()
            - (cells.verticalScrollBar().sizeHint().width() if scrolls_down else 0)
        )
        cap = max(wanted, default=0)
        while cap > 110 and sum(min(width, cap) for width in wanted) > room:
            cap = cap * 9 // 10
        widths = [min(width, cap) for width in wanted]
        spare = max(room - sum(widths), 0) // max(len(widths), 1)
        for column, width in enumerate(widths):
            cells.setColumnWidth(column, width + spare)
        line = self.fontMetrics().lineSpacing() + 7
        cells.verticalHeader().setMinimumSectionSize(line)
        cells.verticalHeader().setDefaultSectionSize(line)
        for row in range(min(len(rows), _ROWS_IN_VIEW)):
            cells.setRowHeight(row, cells.sizeHintForRow(row) if widths != wanted else line)
        shown = sum(map(cells.rowHeight, range(len(rows) if not scrolls_down else _ROWS_IN_VIEW // 2)))
        scrolls_across, policy = sum(widths) > room, Qt.ScrollBarPolicy
        cells.setHorizontalScrollBarPolicy(policy.ScrollBarAlwaysOn if scrolls_across else policy.ScrollBarAlwaysOff)
        cells.setVerticalScrollBarPolicy(policy.ScrollBarAlwaysOn if scrolls_down else policy.ScrollBarAlwaysOff)
        bar = cells.horizontalScrollBar().sizeHint().height() if scrolls_across else 0
        cells.setFixedHeight(shown + cells.horizontalHeader().sizeHint().height() + bar + 2 * cells.frameWidth())

    def copy(self) -> None:
        """Copy the table both as HTML, for Word and Excel, and as text, for simpler programs."""
        contents = QMimeData()
        contents.setText(clipboard_text(self.model.table))
        contents.setHtml(clipboard_html(self.model.table))
        QApplication.clipboard().setMimeData(contents)

    def export(self) -> None:
        write = partial(write_table, self.model.table)
        path = dialogs.ask_where(self, "Export table", "table", TABLE_FORMATS)
        dialogs.write_somewhere(self, path, TABLE_FORMATS, write)
