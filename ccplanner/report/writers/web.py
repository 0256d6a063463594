"""One self-contained HTML file."""

import base64
import html
from collections.abc import Iterator, Sequence

from ccplanner.assets import resource
from ccplanner.report.document import Appendix, Block, Bullets, Document, Equation, Heading, Paragraph, Plots, Table
from ccplanner.report.writers.columns import column_widths
from ccplanner.report.writers.equations import mathml
from ccplanner.report.writers.flow import Placed, placed
from ccplanner.report.writers.shared import LABELS, LANGUAGE, byline, paged_blocks, pictures, printable
from ccplanner.report.writers.style import ROOMY, TEXT_WIDTH


def render(document: Document) -> bytes:
    """The document as an HTML file, with its styles and pictures inside it."""
    style = resource("report.css").read_text(encoding="utf-8") + f"@page {{ size: {document.paper}; }}"
    parts = [
        f'<!DOCTYPE html>\n<html lang="{LANGUAGE}"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"{_tag('title', document.title)}<style>{style}</style></head><body>",
        _tag("h1", document.title),
        _tag("p", byline(document), "byline small"),
        *_passages(placed(list(paged_blocks(document)), ROOMY).items),
        f"{_tag('footer', document.footer, 'small')}</body></html>\n",
    ]
    return "\n".join(parts).encode()


def _passages(items: Sequence[Placed]) -> Iterator[str]:
    """The blocks as HTML, with those that belong on one page in one box.

    The box is needed because not every browser will avoid a page break after a block.
    """
    passage = []
    for item in items:
        passage.append(_block(item.block))
        if item.keep_with_next:
            continue
        yield passage[0] if len(passage) == 1 else f'<div class="together">{"".join(passage)}</div>'
        passage = []


def _escaped(text: object) -> str:
    return html.escape(printable(text))


def _tag(name: str, text: object, style: str = "") -> str:
    opening = f'{name} class="{style}"' if style else name
    return f"<{opening}>{_escaped(text)}</{name}>"


def _block(block: Block) -> str:
    match block:
        case Appendix():
            return _tag("h2", block.text, "appendix")
        case Heading():
            return _tag(f"h{block.level + 1}", block.text)
        case Paragraph():
            label = _tag("strong", LABELS[block.style]) if block.style in LABELS else ""
            return f'<p class="{block.style}">{label}{_escaped(block.text)}</p>'
        case Bullets():
            opening = '<ul class="small">' if block.small else "<ul>"
            return f"{opening}{''.join(_tag('li', item) for item in block.items)}</ul>"
        case Equation():
            return f'<math display="block" alttext="{_escaped(block.text)}">{mathml(block.math)}</math>'
        case Table():
            return _table(block)
        case Plots():
            return _plots(block)


def _plots(plots: Plots) -> str:
    figures = (
        f'<figure><img alt="{_escaped(chart.alternative)}" '
        f'src="data:image/svg+xml;base64,{base64.b64encode(svg).decode()}">'
        f"{_tag('figcaption', chart.caption, 'small')}</figure>"
        for chart, svg in zip(plots.charts, pictures(plots, "svg"), strict=True)
    )
    return f'<div class="plots">{"".join(figures)}</div>'


def _table(table: Table) -> str:
    def row(cells: Sequence[object], name: str, marked: bool = False) -> str:
        inside = "".join(_tag(name, cell, "figure" if table.is_numeric(at) else "") for at, cell in enumerate(cells))
        return f'<tr class="marked">{inside}</tr>' if marked else f"<tr>{inside}</tr>"

    widths = column_widths(table, ROOMY.small)
    columns = "".join(f'<col style="width: {width / sum(widths):.1%}">' for width in widths)
    head = f"{_tag('caption', table.title)}<colgroup>{columns}</colgroup><thead>{row(table.header, 'th')}</thead>"
    body = "".join(row(cells, "td", at == table.marked) for at, cells in enumerate(table.rows))
    note = _tag("p", table.note, "small") if table.note else ""
    return f'<table style="width: {sum(widths) / TEXT_WIDTH:.0%}">{head}{body}</table>{note}'
