"""What every writer needs: printable text, and pictures of one size."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ccplanner.engine import progress
from ccplanner.report.document import Block, Document, Plots, Table

TEXT_WIDTH = 6.7  # inches
# Letters of table text that fit across the page, counting each column's margins as four.
_LETTERS_ACROSS = 100
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def printable(text: object) -> str:
    """Control characters, which pasted text can carry and XML forbids, become spaces."""
    return _UNPRINTABLE.sub(" ", str(text))


def chart_width(plots: Plots) -> float:
    return TEXT_WIDTH / len(plots.charts) - 0.15


def pictures(plots: Plots, kind: str) -> list[bytes]:
    # Imported here, so that copying a table does not load matplotlib.
    from ccplanner.plots.painter import picture

    drawn = []
    for done, chart in enumerate(plots.charts):
        progress.report("Drawing the report", done / len(plots.charts))
        drawn.append(picture(chart, kind, chart_width(plots), plots.height))
    return drawn


def _widths(table: Table, wrap_at: int) -> list[int]:
    """In letters, with margins, if text wraps at that many. No word or number is broken."""
    widths = []
    for header, *column in zip(table.header, *table.rows, strict=True):
        word = max((len(word) for cell in (header, *column) for word in str(cell).split()), default=0)
        # Headers are bold, and so wider.
        word = max([word, *(len(part) * 5 // 4 for part in str(header).split())])
        widths.append(4 + min(max(word, min(max(len(str(cell)) for cell in (header, *column)), wrap_at)), 40))
    return widths


def column_widths(table: Table) -> list[int]:
    """In letters: with as little wrapping as the page allows."""
    fitting = (widths for wrap_at in range(40, 8, -2) if sum(widths := _widths(table, wrap_at)) <= _LETTERS_ACROSS)
    return next(fitting, _widths(table, 8))


def paged_blocks(document: Document) -> Iterator[Block]:
    """The blocks, with any table too wide for the page cut into parts that each repeat its key columns."""
    for block in document.blocks:
        if not isinstance(block, Table):
            yield block
            continue
        widths, parts = _widths(block, 8), [list(range(block.keys))]
        for column in range(block.keys, len(widths)):
            if sum(widths[at] for at in (*parts[-1], column)) > _LETTERS_ACROSS:
                parts.append(list(range(block.keys)))
            parts[-1].append(column)
        for part in parts:
            yield replace(
                block,
                title=block.title + " (continued)" * (part is not parts[0]),
                header=[block.header[at] for at in part],
                rows=[[row[at] for at in part] for row in block.rows],
                note=block.note if part is parts[-1] else "",
            )
