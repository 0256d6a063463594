"""One self-contained HTML file."""

import base64
import html
from collections.abc import Sequence

from ccplanner.assets import resource
from ccplanner.report.document import Block, Bullets, Document, Equation, Heading, Paragraph, Table
from ccplanner.report.writers.shared import paged_blocks, pictures, printable


def render(document: Document) -> bytes:
    style = resource("report.css").read_text(encoding="utf-8") + f"@page {{ size: {document.paper}; }}"
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        f"{_tag('title', document.title)}<style>{style}</style></head><body>",
        _tag("h1", document.title),
        *(_tag("p", line, "small") for line in document.byline),
        *map(_block, paged_blocks(document)),
        f"{_tag('footer', document.footer, 'small')}</body></html>\n",
    ]
    return "\n".join(parts).encode()


def _tag(name: str, text: object, style: str = "") -> str:
    opening = f'{name} class="{style}"' if style else name
    return f"<{opening}>{html.escape(printable(text))}</{name}>"


def _block(block: Block) -> str:
    if isinstance(block, Heading):
        return _tag(f"h{block.level + 1}", block.text)
    if isinstance(block, Paragraph):
        return _tag("p", block.text, block.style)
    if isinstance(block, Bullets):
        return f"<ul>{''.join(_tag('li', item) for item in block.items)}</ul>"
    if isinstance(block, Equation):
        return _tag("p", block.text, "equation")
    if isinstance(block, Table):
        return _table(block)
    figures = (
        f'<figure><img alt="{html.escape(printable(chart.title))}" '
        f'src="data:image/svg+xml;base64,{base64.b64encode(svg).decode()}">'
        f"{_tag('figcaption', chart.caption, 'small')}</figure>"
        for chart, svg in zip(block.charts, pictures(block, "svg"), strict=True)
    )
    return f'<div class="plots">{"".join(figures)}</div>'


def _table(table: Table) -> str:
    def row(cells: Sequence[object], name: str, marked: bool = False) -> str:
        inside = "".join(_tag(name, cell, "figure" if table.is_numeric(at) else "") for at, cell in enumerate(cells))
        return f'<tr class="marked">{inside}</tr>' if marked else f"<tr>{inside}</tr>"

    body = "".join(row(cells, "td", at == table.marked) for at, cells in enumerate(table.rows))
    grid = f"<table>{_tag('caption', table.title)}<thead>{row(table.header, 'th')}</thead>{body}</table>"
    return grid + _tag("p", table.note, "small")
