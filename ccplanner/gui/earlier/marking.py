"""Shows a table's cells and how they were read, and lets the user mark its header, its columns or its four counts."""

from collections.abc import Collection, Mapping
from functools import partial
from html import escape
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QPoint, Qt, Signal
from PySide6.QtGui import QAction, QColor, QFont, QFontMetrics
from PySide6.QtWidgets import QHBoxLayout, QMenu, QPushButton, QTableView, QVBoxLayout, QWidget

from ccplanner.files.tables.grid import NONE, Grid, Place
from ccplanner.files.tables.shapes.marked import ROLES
from ccplanner.gui.widgets import theme
from ccplanner.gui.widgets.table import Index

_Role = Qt.ItemDataRole
# What a column can be marked as, in groups: for any table, for people, for levels and for four counts a row.
_COLUMN_MENU = (
    {"exposure_column": "Exposure", "stratum_column": "Stratum", "set_column": "Matched set"},
    {"case_column": "Case or control", "count_column": "Number of people"},
    {"cases_column": "Number of cases", "controls_column": "Number of controls"},
    {
        "exposed_cases_column": "Exposed cases",
        "unexposed_cases_column": "Unexposed cases",
        "exposed_controls_column": "Exposed controls",
        "unexposed_controls_column": "Unexposed controls",
    },
)
COLUMN_USES = {hint: text for group in _COLUMN_MENU for hint, text in group.items()} | {
    "adjust_for": "Covariate",
    "person_column": "Person",
}
_HOW = "If the table is misread, click a cell, and mark the header row and the columns, or the four counts."
_SPLIT = "Cells such as 48/120 are also split in two, in the columns at the right."
_ROWS_IN_VIEW = 8
# In letters.
_WIDEST_COLUMN = 30


def _worded(role: str) -> str:
    return role.replace("_", " ").capitalize()


class _Model(QAbstractTableModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.grid = Grid()
        self.uses: dict[int, str] = {}
        self.roles: dict[Place, str] = {}
        self._unused_rows: Collection[int] = ()

    def show(self, grid: Grid, uses: Mapping[str, str], unused_rows: Collection[int]) -> None:
        """Takes a new reading. Only new cells reset the model, so that the selection outlasts the other readings."""
        new_cells = grid.rows != self.grid.rows
        if new_cells:
            self.beginResetModel()
        self.grid = grid
        self.uses = {column: uses[label] for column, label in enumerate(grid.labels()) if label in uses}
        self.roles = {place: role for role, places in grid.counts.items() for place in places}
        # A table that was turned or rebuilt has no header here, and its rows are numbered otherwise.
        self._unused_rows = unused_rows if grid.header else ()
        if new_cells:
            self.endResetModel()
        elif grid.rows:
            self.dataChanged.emit(self.index(0, 0), self.index(self.rowCount() - 1, self.columnCount() - 1))
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, self.columnCount() - 1)

    def place(self, index: Index) -> Place:
        return Place(self.grid.rows[index.row()][0], index.column())

    def rowCount(self, _parent: Index | None = None) -> int:
        return len(self.grid.rows)

    def columnCount(self, _parent: Index | None = None) -> int:
        return len(self.grid.column_names)

    def headerData(self, at: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if role != _Role.DisplayRole:
            return None
        if orientation == Qt.Orientation.Vertical:
            return str(self.grid.rows[at][0])
        # The second line is always there, so that marking a column does not move the cells.
        return f"{self.grid.column_names[at]}\n{self.uses.get(at, ' ')}"

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        place = self.place(index)
        text = " ".join(self.grid.rows[index.row()][1][index.column()].split())
        in_header = str(place.row) == self.grid.header
        above_header = self.grid.header.isdigit() and place.row < int(self.grid.header)
        unused = above_header or place.row in self._unused_rows
        if role == _Role.DisplayRole:
            return text
        if role == _Role.ToolTipRole and len(text) > _WIDEST_COLUMN:
            return f"<p>{escape(text)}</p>"
        if role == _Role.AccessibleDescriptionRole:
            return "Left out" if unused else "Header" if in_header else _worded(self.roles.get(place, ""))
        if role == _Role.BackgroundRole and (place in self.roles or (place.column in self.uses and not unused)):
            return theme.wash("blue")
        if role == _Role.ForegroundRole and unused:
            return QColor(theme.colours()["muted"])
        if role == _Role.FontRole and (in_header or unused or place in self.roles):
            font = QFont()
            font.setBold(not unused)
            font.setStrikeOut(unused)
            return font
        return None


class Marking(QWidget):
    """The cells, with a menu each for the selected row, column and cells. `choices` has every entry, by its role."""

    # The header's row number, or NONE.
    header_marked = Signal(str)
    # The hint, and the label of the column.
    column_marked = Signal(str, str)
    # The role, and a list of places.
    cells_marked = Signal(str, list)
    cleared = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.model = _Model(self)
        self.cells = QTableView(self, wordWrap=False)
        self.cells.setTabKeyNavigation(False)
        self.cells.setModel(self.model)
        self.cells.setAccessibleName("The table's cells")
        self.cells.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.cells.horizontalHeader().setHighlightSections(False)
        self.cells.verticalHeader().setHighlightSections(False)
        line = self.fontMetrics().lineSpacing()
        self.cells.verticalHeader().setMinimumSectionSize(line)
        self.cells.verticalHeader().setDefaultSectionSize(line + 6)
        # The heading has two lines, and a scroll bar may take one more.
        self.cells.setFixedHeight(_ROWS_IN_VIEW * (line + 6) + 3 * line)
        self.cells.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.cells.customContextMenuRequested.connect(self._offer_menus)
        self.cells.selectionModel().selectionChanged.connect(self._enable)
        self.choices: dict[str, QAction] = {}
        self._menus = self._row_menu(), self._column_menu(), self._cells_menu()
        self.buttons = [QPushButton(menu.title(), self, autoDefault=False) for menu in self._menus]
        self.clear = QPushButton("Start &again", self, autoDefault=False)
        self.clear.clicked.connect(self.cleared)
        row = QHBoxLayout()
        for button, menu in zip(self.buttons, self._menus, strict=True):
            button.setMenu(menu)
            row.addWidget(button)
        self.legend = theme.label(self, scale=0.92)
        self.legend.setFixedHeight(2 * line)
        row.addWidget(self.legend, 1)
        row.addWidget(self.clear)
        column = theme.without_margins(QVBoxLayout(self))
        column.addLayout(row)
        column.addWidget(self.cells)

    def show_grid(self, grid: Grid, uses: Mapping[str, str], unused_rows: Collection[int] = ()) -> None:
        """Shows the cells of a reading. `uses` says what each column was read as, by its label."""
        new_cells = grid.rows != self.model.grid.rows
        self.model.show(grid, uses, unused_rows)
        self.setVisible(bool(grid.rows))
        if new_cells:
            self._size_columns()
        counts = [
            f"{_worded(role)}: {' + '.join(map(self._address, grid.counts[role]))}."
            for role in ROLES
            if grid.counts.get(role)
        ]
        how = f"{_HOW} {_SPLIT}" if len(grid.column_names) > grid.own_width else _HOW
        self.legend.setText("  ".join(counts) or how)
        self._enable()

    def _address(self, place: Place) -> str:
        letter, *side = self.model.grid.column_names[place.column].split(" ", 1)
        return " ".join([f"{letter}{place.row}", *side])

    def _size_columns(self) -> None:
        """Gives every column room for the longest name of a use, so that marking it does not move the others."""
        measure = self.fontMetrics().horizontalAdvance
        bold = self.font()
        bold.setBold(True)
        measure_bold = QFontMetrics(bold).horizontalAdvance
        least = max(map(measure, COLUMN_USES.values())) + 10
        for column in range(self.model.columnCount()):
            longest = max((cells[column] for _, cells in self.model.grid.rows), key=len)
            self.cells.setColumnWidth(column, max(least, measure_bold(longest[:_WIDEST_COLUMN]) + 12))

    def _row_menu(self) -> QMenu:
        menu = QMenu("Mark &row", self)
        self.choices["header"] = menu.addAction("This row names the columns", self._mark_header)
        self.choices["no header"] = menu.addAction("No row names the columns", partial(self.header_marked.emit, NONE))
        return menu

    def _column_menu(self) -> QMenu:
        menu = QMenu("Mark c&olumn", self)
        self._header_first = menu.addAction("Mark the header row first")
        self._header_first.setEnabled(False)
        for group in _COLUMN_MENU:
            menu.addSeparator()
            for hint, text in group.items():
                self.choices[hint] = menu.addAction(text, partial(self._mark_column, hint))
        return menu

    def _cells_menu(self) -> QMenu:
        menu = QMenu("Mark cou&nt", self)
        for role in ROLES:
            if role == "exposed_controls":
                menu.addSeparator()
            self.choices[role] = menu.addAction(_worded(role), partial(self._mark_cells, role))
        return menu

    def _selected(self) -> list[Place]:
        return sorted(map(self.model.place, self.cells.selectionModel().selectedIndexes()))

    def _enable(self) -> None:
        """Offers only what the selection can be."""
        places, has_header = self._selected(), bool(self.model.grid.labels())
        one_row = len({place.row for place in places}) == 1
        one_column = len({place.column for place in places}) == 1
        self._header_first.setVisible(not has_header)
        self.choices["header"].setEnabled(one_row)
        for name, action in self.choices.items():
            if name in COLUMN_USES:
                action.setEnabled(one_column and has_header)
            elif name in ROLES:
                action.setEnabled(bool(places))

    def _offer_menus(self, point: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for part in self._menus:
            menu.addMenu(part)
        menu.popup(self.cells.viewport().mapToGlobal(point))

    def _mark_header(self) -> None:
        self.header_marked.emit(str(self._selected()[0].row))

    def _mark_column(self, hint: str) -> None:
        self.column_marked.emit(hint, self.model.grid.labels()[self._selected()[0].column])

    def _mark_cells(self, role: str) -> None:
        self.cells_marked.emit(role, self._selected())
