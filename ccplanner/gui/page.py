"""A tab that shows the same blocks that a report is made of."""

from collections.abc import Sequence
from html import escape

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QScrollArea, QVBoxLayout, QWidget

from ccplanner.gui import theme
from ccplanner.gui.canvas import ChartView
from ccplanner.report.document import Block, Equation, Heading, Paragraph, Plots, Table


class Page(QScrollArea):
    """Widgets are kept while the kinds of block stay the same, which they do as a slider moves."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.body = QWidget(self)
        self.body.setBackgroundRole(QPalette.ColorRole.Base)
        self.column = QVBoxLayout(self.body)
        self.column.setSpacing(10)
        self._slots = QVBoxLayout()
        self.column.addLayout(self._slots, 1)
        self.setWidget(self.body)
        self.blocks: Sequence[Block] = ()
        self._widgets: list[tuple[int, QWidget]] = []

    def show_blocks(self, blocks: Sequence[Block]) -> None:
        self.blocks = blocks
        kinds = [len(block.charts) if isinstance(block, Plots) else 0 for block in blocks]
        same = 0
        while same < min(len(kinds), len(self._widgets)) and self._widgets[same][0] == kinds[same]:
            same += 1
        for _, widget in self._widgets[same:]:
            self._slots.removeWidget(widget)
            widget.hide()
            widget.deleteLater()
        self._widgets[same:] = [(kinds[index], self._make(blocks[index])) for index in range(same, len(blocks))]
        self._slots.setAlignment(Qt.AlignmentFlag(0) if any(kinds) else Qt.AlignmentFlag.AlignTop)
        for block, (_, widget) in zip(blocks, self._widgets, strict=True):
            if isinstance(block, Plots):
                for view, chart in zip(widget.findChildren(ChartView), block.charts, strict=True):
                    view.show_chart(chart)
            elif isinstance(widget, QLabel):
                widget.setText(_rich_text(block))

    def _make(self, block: Block) -> QWidget:
        if isinstance(block, Plots):
            row = QWidget(self.body)
            across = QHBoxLayout(row)
            across.setContentsMargins(0, 0, 0, 0)
            across.setSpacing(16)
            for chart in block.charts:
                across.addWidget(ChartView(chart, row), 1)
            self._slots.addWidget(row, 1)
            return row
        text = theme.label(self.body)
        text.setTextFormat(Qt.TextFormat.RichText)
        self._slots.addWidget(text)
        return text


def _rich_text(block: Heading | Paragraph | Table | Equation) -> str:
    if isinstance(block, Table):
        return _table(block)
    text = escape(block.text).replace("\n", "<br>")
    if isinstance(block, Equation):
        return f'<p align="center"><big>{text}</big></p>'
    if isinstance(block, Heading):
        return f"<b>{text}</b>"
    return f'<p style="color: {theme.colours()["red" if block.style == "warning" else "ink"]}">{text}</p>'


def _table(table: Table) -> str:
    colours = theme.colours()

    def row(cells: Sequence[object], tag: str, shade: str) -> str:
        sides = ["right" if table.is_numeric(column) else "left" for column in range(len(cells))]
        inside = (f'<{tag} align="{side}">{escape(str(cell))}</{tag}>' for side, cell in zip(sides, cells, strict=True))
        return f'<tr bgcolor="{colours[shade]}">{"".join(inside)}</tr>'

    body = "".join(
        row(cells, *(("th", "cool") if at == table.marked else ("td", "paper"))) for at, cells in enumerate(table.rows)
    )
    grid = f'<table cellspacing="0" cellpadding="5" width="100%">{row(table.header, "th", "grid")}{body}</table>'
    note = f'<p style="color: {colours["muted"]}">{escape(table.note)}</p>' if table.note else ""
    return f"<b>{escape(table.title)}</b>{grid}{note}"
