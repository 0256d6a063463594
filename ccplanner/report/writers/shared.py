"""What every writer needs: printable text, and pictures of one size."""

import re
from collections.abc import Iterator

from ccplanner.engine import progress
from ccplanner.report.document import Block, Document, Plots, Table
from ccplanner.report.writers.columns import cut_to_fit
from ccplanner.report.writers.style import PLOT_GUTTER, TEXT_WIDTH

LANGUAGE = "en-GB"
# The words that start a paragraph of each style, since colour alone would be lost in grey print.
LABELS = {"warning": "Warning: ", "note": "Note: "}
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def printable(text: object) -> str:
    """The text with spaces in place of control characters, which pasted text can carry and XML forbids."""
    return _UNPRINTABLE.sub(" ", str(text))


def byline(document: Document) -> str:
    return printable("  ·  ".join(document.byline))


def chart_width(plots: Plots) -> float:
    """The width of each chart in a row of plots, in inches."""
    count = len(plots.charts)
    return (TEXT_WIDTH - PLOT_GUTTER * (count - 1)) / count / 72


def pictures(plots: Plots, kind: str) -> list[bytes]:
    """Each chart of a row as a picture file of that kind."""
    # Imported here, so that copying a table does not load matplotlib.
    from ccplanner.plots.painter import picture

    drawn = []
    for done, chart in enumerate(plots.charts):
        progress.report("Drawing the report", done / len(plots.charts))
        drawn.append(picture(chart, kind, chart_width(plots), plots.height))
    return drawn


def paged_blocks(document: Document) -> Iterator[Block]:
    """The blocks, with any table too wide for the page cut into parts."""
    for block in document.blocks:
        if isinstance(block, Table):
            yield from cut_to_fit(block)
        else:
            yield block
