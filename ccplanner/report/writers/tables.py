"""A table's header and rows as text for a spreadsheet to read: CSV, and the clipboard's two forms."""

import csv
import html
import io
import math
import re
from collections.abc import Callable, Iterable, Sequence

from ccplanner.report.document import Cell, Figure, Table
from ccplanner.report.writers.shared import printable

# Where the list separator is a semicolon, Excel starts a new cell after each one.
_FORMULA_START = re.compile(r'(^|;)(?="*[=+\-@])')
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
# Text that Excel would turn into a date, a time, or a number without its leading zeros.
_MISREAD = re.compile(
    rf"\d+(?: ?[-/:] ?\d+)+|\d+\.\d+\.\d+|\d+ \d+/\d+|0\d+|\d+[-/ ]?{_MONTH}(?:[-/ ]?\d+)?|{_MONTH}[-/ ]?\d+", re.I
)
# The format "Text", for Excel and for LibreOffice.
_AS_TEXT = r""" style='mso-number-format:"\@"' sdnum='1033;0;@'"""
_THOUSANDS = re.compile(r"(?<=\d),(?=\d{3})")


def csv_file(table: Table) -> bytes:
    """The table as a CSV file, with figures at full precision and percentages as fractions.

    The file starts with a byte-order mark, which Excel needs in order to read UTF-8.
    """
    rows = [table.header, *table.rows]
    if table.check:
        rows += [[], [table.check.title], table.check.header, *table.check.rows]
    return _delimited(rows, "excel", lambda figure: repr(float(figure.value)).removesuffix(".0")).encode("utf-8-sig")


def clipboard_text(table: Table) -> str:
    """The table as tab-separated text.

    Figures are as shown, less the commas that many locales would read as decimal points.
    """
    return _delimited([table.header, *table.rows], "excel-tab", _without_commas).replace("\r\n", "\n")


def clipboard_html(table: Table) -> str:
    """The table as HTML, with any text that a spreadsheet would misread marked as text."""
    rows = (
        "".join(_html_cell(tag, cell) for cell in row)
        for tag, row in [("th", table.header), *(("td", row) for row in table.rows)]
    )
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f'<meta charset="utf-8"><table border="1" style="border-collapse:collapse">{body}</table>'


def _html_cell(tag: str, cell: Cell) -> str:
    text = _cell_text(cell, _without_commas)
    return f"<{tag}{_AS_TEXT if _MISREAD.fullmatch(text) else ''}>{html.escape(text)}</{tag}>"


def _plain_cell(cell: Cell, number: Callable[[Figure], str]) -> str:
    """A cell as plain text. An apostrophe marks what would be misread, since plain text has no cell formats."""
    text = _cell_text(cell, number)
    return f"'{text}" if _MISREAD.fullmatch(text) else text


def _without_commas(figure: Figure) -> str:
    return _THOUSANDS.sub("", str(figure))


def _cell_text(cell: Cell, number: Callable[[Figure], str]) -> str:
    """A figure as `number` writes it, or text on one line with an apostrophe before any start of a formula."""
    if isinstance(cell, Figure) and math.isfinite(cell.value):
        return number(cell)
    return _FORMULA_START.sub(r"\1'", " ".join(printable(cell).split()))


def _delimited(rows: Iterable[Sequence[Cell]], dialect: str, number: Callable[[Figure], str]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, dialect).writerows([_plain_cell(c, number) for c in row] for row in rows)
    return buffer.getvalue()
