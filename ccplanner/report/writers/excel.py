"""One table as an Excel workbook."""

import io
import math

from openpyxl import Workbook
from openpyxl.cell.cell import Cell as SheetCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from ccplanner.report.document import Cell, Figure, Table
from ccplanner.report.writers.shared import printable

_HEADER_ROW = 3
_WIDEST = 60  # characters


def render(table: Table) -> bytes:
    """The table as an .xlsx file, with any table of checks on a second sheet."""
    book = Workbook()
    book.properties.creator = "ccplanner"
    _fill(book.worksheets[0], table)
    if table.check:
        _fill(book.create_sheet("Check"), table.check)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _fill(sheet: Worksheet, table: Table) -> None:
    bold = Font(name="Calibri", size=11, bold=True)
    _put(sheet, 1, 1, table.title).font = bold
    for column, contents in enumerate(zip(table.header, *table.rows, strict=True), 1):
        width = max(len(str(content)) for content in contents) + 4
        sheet.column_dimensions[get_column_letter(column)].width = min(width, _WIDEST)
        alignment = Alignment("right" if table.is_numeric(column - 1) else "left", "top", wrap_text=True)
        for index, content in enumerate(contents):
            cell = _put(sheet, _HEADER_ROW + index, column, content)
            cell.alignment = alignment
            if index == 0 or index - 1 == table.marked:
                cell.font = bold
    _put(sheet, _HEADER_ROW + len(table.rows) + 2, 1, table.note)


def _put(sheet: Worksheet, row: int, column: int, content: Cell) -> SheetCell:
    """Write a figure as a number and anything else as text, and return the sheet's cell."""
    cell = sheet.cell(row, column)
    assert isinstance(cell, SheetCell)
    if isinstance(content, Figure) and math.isfinite(content.value):
        cell.value, cell.number_format = float(content.value), "0.0%" if content.percent else "General"
        if content.flag:
            cell.number_format += f'"{content.flag}"'
    elif text := printable(content):
        cell.value = text
        # openpyxl takes a leading = for a formula, and so would Excel once the cell was edited.
        cell.data_type, cell.quotePrefix = "s", True
    return cell
