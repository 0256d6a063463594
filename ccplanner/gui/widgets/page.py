"""A tab that shows the same blocks that a report is made of."""

from collections.abc import Sequence
from html import escape
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QHBoxLayout, QScrollArea, QVBoxLayout, QWidget

from ccplanner.gui.widgets import theme
from ccplanner.gui.widgets.chart import ChartView
from ccplanner.gui.widgets.table import TableView
from ccplanner.plots.chart import Chart
from ccplanner.report.document import Block, Bullets, Equation, Heading, Paragraph, Plots, Table

_Item = Heading | Paragraph | Bullets | Equation | Table | Chart


class Page(QScrollArea):
    """A scrolling column of blocks. Its widgets are reused while the kinds of block stay the same, for speed."""

    # These give the row and column of the cell that was picked, in a table and in a heat map.
    cell_picked = Signal(int, int)
    point_picked = Signal(int, int)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setBackgroundRole(QPalette.ColorRole.AlternateBase)
        self.body = QWidget(self.viewport())
        self.body.setBackgroundRole(QPalette.ColorRole.AlternateBase)
        self.content = QWidget(self.body)
        self.column = QVBoxLayout(self.body)
        self.column.setContentsMargins(14, 12, 14, 10)
        self.column.addWidget(self.content, 1)
        self._row_layout = theme.without_margins(QVBoxLayout(self.content))
        self._row_layout.setSpacing(10)
        self._row_layout.addStretch()
        self.setWidget(self.body)
        self.blocks: Sequence[Block] = ()
        # Buttons that act on what is shown, and so must not work while it is out of date.
        self.dependants: list[QWidget] = []
        self._rows: list[tuple[list[type], QWidget, list[Any]]] = []

    @property
    def charts(self) -> list[ChartView]:
        return [
            view for kinds, _, views in self._rows for kind, view in zip(kinds, views, strict=True) if kind is Chart
        ]

    def withdraw(self, reason: str) -> None:
        """Grey out what is shown, so that an old design's plots are not taken for the new one's."""
        if len(self.blocks) < 2 and not any(isinstance(block, Plots | Table) for block in self.blocks):
            self.show_blocks([Paragraph(reason)])
        self._set_current(False)

    def _set_current(self, current: bool) -> None:
        for widget in (self.content, *self.dependants):
            widget.setEnabled(current)

    def show_blocks(self, blocks: Sequence[Block]) -> None:
        self.blocks, rows = blocks, _in_rows(blocks)
        kinds = [[type(item) if isinstance(item, Table | Chart) else str for item in row] for row in rows]
        same = 0
        while same < min(len(kinds), len(self._rows)) and self._rows[same][0] == kinds[same]:
            same += 1
        for _, container, _ in self._rows[same:]:
            self._row_layout.removeWidget(container)
            container.hide()
            container.deleteLater()
        self._rows[same:] = [(kinds[index], *self._add_row(rows[index])) for index in range(same, len(rows))]
        # Charts take any spare height. Without them it goes below the last block.
        self._row_layout.setStretch(len(rows), not any(Chart in row for row in kinds))
        for row, (_, _, widgets) in zip(rows, self._rows, strict=True):
            for item, widget in zip(row, widgets, strict=True):
                _fill(widget, item, row)
        self._set_current(True)

    def _add_row(self, row: list[_Item]) -> tuple[QWidget, list[QWidget]]:
        """Add a row of empty widgets for these items, and return its container and the widgets."""
        container, widgets = QWidget(self.content), list[QWidget]()
        row_layout = theme.without_margins(QHBoxLayout(container))
        row_layout.setSpacing(16)
        for item in row:
            if isinstance(item, Chart):
                widgets.append(chart := ChartView(item, container))
                chart.picked.connect(self.point_picked)
            elif isinstance(item, Table):
                widgets.append(table := TableView(container))
                table.picked.connect(self.cell_picked)
            else:
                widgets.append(text := theme.label(container))
                text.setTextFormat(Qt.TextFormat.RichText)
            row_layout.addWidget(widgets[-1], 5 if isinstance(item, Table) else 4)
        self._row_layout.insertWidget(
            self._row_layout.count() - 1, container, any(isinstance(item, Chart) for item in row)
        )
        return container, widgets


def _in_rows(blocks: Sequence[Block]) -> list[list[_Item]]:
    """The blocks in rows. A screen is wider than a page, so a lone chart stands beside the table before it."""
    rows: list[list[_Item]] = []
    for block in blocks:
        if not isinstance(block, Plots):
            rows.append([block])
        elif len(block.charts) == 1 and rows and isinstance(table := rows[-1][-1], Table) and len(table.header) < 5:
            rows[-1].append(block.charts[0])
        else:
            rows.append([*block.charts])
    return rows


def _fill(widget: Any, item: _Item, row: list[_Item]) -> None:
    if isinstance(item, Chart):
        widget.show_chart(item, max(len(other.caption) for other in row if isinstance(other, Chart)))
    elif isinstance(item, Table):
        widget.show_table(item)
    else:
        widget.setText(_rich_text(item))


def _rich_text(block: Heading | Paragraph | Bullets | Equation) -> str:
    if isinstance(block, Bullets):
        return f"<ul>{''.join(f'<li>{escape(item)}</li>' for item in block.items)}</ul>"
    text = escape(block.text).replace("\n", "<br>")
    if isinstance(block, Equation):
        return f'<p align="center"><big>{text}</big></p>'
    if isinstance(block, Heading):
        return f"<b>{text}</b>"
    if block.style == "answer":
        return f'<span style="font-size: x-large; font-weight: bold">{text}</span>'
    # Plain text takes the widget's own colour, and so greys with it.
    colour = {"warning": "red", "note": "blue", "small": "muted"}.get(block.style)
    return f'<p style="color: {theme.colours()[colour]}">{text}</p>' if colour else f"<p>{text}</p>"
