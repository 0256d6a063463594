"""Fits a table's columns to their content and to the page. Widths are in points, with their padding."""

from collections.abc import Sequence
from dataclasses import replace

from ccplanner.report.document import Table
from ccplanner.report.writers.measure import line_count, text_width
from ccplanner.report.writers.style import ROOMY, SIDE_PADDING, TEXT_WIDTH

# A longer word, such as an address, is broken rather than allowed to squeeze the other columns.
_LONGEST_WORD = 27
# A table that would have to stretch further than this to fill the page is left narrow.
_MOST_STRETCH = 2.2
_NARROW_STRETCH = 1.3


def column_widths(table: Table, size: float) -> list[float]:
    """The width of each column at a type size.

    Headers wrap before cells do, and long cells before short ones. No word or number is broken.
    """
    least, cells, unwrapped_header = zip(
        *(_widths_needed(table, column, size) for column in range(len(table.header))), strict=True
    )
    if sum(unwrapped_header) * _MOST_STRETCH < TEXT_WIDTH:
        return [width * _NARROW_STRETCH for width in unwrapped_header]
    if sum(unwrapped_header) <= TEXT_WIDTH:
        return _scaled(unwrapped_header)
    if sum(cells) <= TEXT_WIDTH:
        return _widened(cells, unwrapped_header)
    return _widened(least, cells)


def row_lines(table: Table, size: float) -> list[int]:
    """How many lines of text each row takes, the header first."""
    # A column squeezed to nothing still holds a letter a line.
    widths = [max(width - 2 * SIDE_PADDING, size) for width in column_widths(table, size)]
    lines = []
    for index, row in enumerate([table.header, *table.rows]):
        bold = index == 0 or index - 1 == table.marked
        lines.append(max(line_count(str(cell), width, size, bold) for cell, width in zip(row, widths, strict=True)))
    return lines


def cut_to_fit(table: Table) -> list[Table]:
    """The table, or if it is too wide for the page, parts of it that each repeat its key columns."""
    widths = [_widths_needed(table, column, ROOMY.small)[0] for column in range(len(table.header))]
    parts = [list(range(table.keys))]
    for column in range(table.keys, len(widths)):
        if len(parts[-1]) > table.keys and sum(widths[at] for at in (*parts[-1], column)) > TEXT_WIDTH:
            parts.append(list(range(table.keys)))
        parts[-1].append(column)
    return [
        replace(
            table,
            title=table.title if part is parts[0] else f"{table.title} (continued)",
            header=[table.header[at] for at in part],
            rows=[[row[at] for at in part] for row in table.rows],
            note=table.note if part is parts[-1] else "",
        )
        for part in parts
    ]


def _widths_needed(table: Table, column: int, size: float) -> tuple[float, float, float]:
    """Three widths for a column: to fit its longest word, every cell on one line, and its header on one line too."""
    header = table.header[column]
    cells = [(str(row[column]), index == table.marked) for index, row in enumerate(table.rows)]
    words = [(word[:_LONGEST_WORD], bold) for text, bold in [(header, True), *cells] for word in text.split()]
    least = _widest(words, size)
    unwrapped = max(least, _widest(cells, size))
    return least, unwrapped, max(unwrapped, _widest([(header, True)], size))


def _widest(texts: Sequence[tuple[str, bool]], size: float) -> float:
    widths = (text_width(line, size, bold) for text, bold in texts for line in text.splitlines())
    # The spare points keep a line that just fits from wrapping.
    return max(widths, default=0) + 2 * SIDE_PADDING + 2


def _widened(least: Sequence[float], wanted: Sequence[float]) -> list[float]:
    """Widths that give each column what it wants, up to the highest common limit at which the table fits."""
    for limit in range(int(TEXT_WIDTH), 0, -2):
        widths = [max(low, min(high, limit)) for low, high in zip(least, wanted, strict=True)]
        if sum(widths) <= TEXT_WIDTH:
            return _scaled(widths)
    return _scaled(least)


def _scaled(widths: Sequence[float]) -> list[float]:
    """The widths, scaled to fill the page."""
    return [width * TEXT_WIDTH / sum(widths) for width in widths]
