"""Estimates how many pages Word will need, since only Word can say. Errs towards more. Lengths are in points."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ccplanner.report.document import Bullets, Document, Equation, Heading, Paragraph, Plots, Table
from ccplanner.report.writers import style
from ccplanner.report.writers.columns import row_lines
from ccplanner.report.writers.flow import Part, Placed, row_kept_with_next
from ccplanner.report.writers.measure import line_count
from ccplanner.report.writers.shared import LABELS, byline, chart_width
from ccplanner.report.writers.style import Density, TextStyle
from ccplanner.report.writers.word_styles import BYLINE_PADDING, FIRM_RULE, LIGHT_RULE

# This much is left free on each page, for rounding and for signs that come from a taller font.
_SPARE = 12
# This many lines hold a fraction under a root.
_EQUATION_LINES = 3.5
_COURIER_EMS = 0.6


@dataclass(frozen=True)
class _Strip:
    """A stretch of the page that no break can split.

    `repeated` is the height of the table header that it would bring with it to a new page.
    """

    height: float
    keep_with_next: bool = False
    repeated: float = 0


def page_count(document: Document, brief: Part) -> int:
    """The number of pages that Word will probably need for the brief."""
    room = style.PAPER[document.paper][1] - style.TOP_MARGIN - style.BOTTOM_MARGIN - _SPARE
    strips = [_title_strip(document, brief.density)]
    for item in brief.items:
        strips += _strips(item, brief.density)
    pages, used = 1, 0.0
    for strip in _joined(strips):
        if used + strip.height > room:
            pages += 1
            used = strip.repeated
        used += strip.height
        while used > room:
            pages += 1
            used -= room
    return pages


def _joined(strips: Sequence[_Strip]) -> list[_Strip]:
    """The strips, with each one that is kept with the next merged into it."""
    joined: list[_Strip] = []
    for strip in strips:
        if joined and joined[-1].keep_with_next:
            joined[-1] = _Strip(joined[-1].height + strip.height, strip.keep_with_next, joined[-1].repeated)
        else:
            joined.append(strip)
    return joined


def _title_strip(document: Document, density: Density) -> _Strip:
    """The strip of the title and the byline."""
    styles = density.styles()
    text = _height(document.title, styles["title"]) + _height(byline(document), styles["byline"])
    return _Strip(text + styles["byline"].before + BYLINE_PADDING + FIRM_RULE)


def _strips(item: Placed, density: Density) -> Iterator[_Strip]:
    text_style = density.styles()[item.role]
    yield _Strip(item.before, keep_with_next=True)
    match block := item.block:
        case Heading():
            yield _Strip(_height(block.text, text_style), item.keep_with_next)
        case Paragraph():
            yield from _paragraph(item, block, text_style)
        case Bullets():
            for index, text in enumerate(block.items):
                if index:
                    yield _Strip(text_style.before, keep_with_next=True)
                yield from _lines(line_count(text, style.TEXT_WIDTH - style.BULLET_INDENT, text_style.size), text_style)
        case Equation():
            yield _Strip(text_style.line * _EQUATION_LINES)
        case Table():
            yield from _table(item, block, density)
        case Plots():
            caption = max(_height(chart.caption, text_style, chart_width(block) * 72) for chart in block.charts)
            # A picture stands on the baseline, with part of a line below it.
            yield _Strip(block.height * 72 + text_style.line / 3 + text_style.before + caption)


def _paragraph(item: Placed, block: Paragraph, text_style: TextStyle) -> Iterator[_Strip]:
    width = style.TEXT_WIDTH
    if text_style.fill:
        width -= 2 * style.SIDE_PADDING
        yield _Strip(2 * (text_style.padding + LIGHT_RULE), keep_with_next=True)
    if block.style == "code":
        # A fifth of each line may be lost to wrapping.
        letters = 0.8 * width / (text_style.size * _COURIER_EMS)
        count = sum(math.ceil((len(line) + 1) / letters) for line in block.text.split("\n"))
    else:
        count = line_count(LABELS.get(block.style, "") + block.text, width, text_style.size, text_style.bold)
    if item.whole or item.keep_with_next:
        yield _Strip(count * text_style.line, item.keep_with_next)
    else:
        yield from _lines(count, text_style)


def _lines(count: int, text_style: TextStyle) -> Iterator[_Strip]:
    """A strip for each line of a paragraph. Word leaves neither the first nor the last alone on a page."""
    for line in range(count):
        yield _Strip(text_style.line, keep_with_next=count > 1 and line in (0, count - 2))


def _table(item: Placed, table: Table, density: Density) -> Iterator[_Strip]:
    styles = density.styles()
    rules = 3 * FIRM_RULE
    yield _Strip(_height(table.title, styles["table_title"]) + styles["small"].before + rules, keep_with_next=True)
    cell = styles["cell"]
    heights = [lines * cell.line + 2 * cell.padding + LIGHT_RULE for lines in row_lines(table, cell.size)]
    for index, height in enumerate(heights):
        yield _Strip(height, row_kept_with_next(item, index), repeated=heights[0] + rules)
    if table.note:
        yield _Strip(styles["small"].before + _height(table.note, styles["small"]))


def _height(text: str, text_style: TextStyle, width: float = style.TEXT_WIDTH) -> float:
    return line_count(text, width, text_style.size, text_style.bold) * text_style.line
