"""PDF, through Typst. All text reaches the template as JSON data, so none of it is read as markup."""

import json
from typing import Any

import typst

from ccplanner.assets import resource
from ccplanner.report.document import Block, Document, Equation, Heading, Paragraph, Table
from ccplanner.report.writers.shared import pictures, printable


def render(document: Document) -> bytes:
    data = {
        "title": printable(document.title),
        "byline": [printable(line) for line in document.byline],
        "footer": printable(document.footer),
        "paper": "a4" if document.paper == "a4" else "us-letter",
        "blocks": [_data(block) for block in document.blocks],
    }
    return bytes(typst.compile(resource("report.typ").read_bytes(), sys_inputs={"document": json.dumps(data)}))


def _data(block: Block) -> dict[str, Any]:
    if isinstance(block, Heading):
        return {"kind": "heading", "text": printable(block.text), "level": block.level}
    if isinstance(block, Paragraph):
        return {"kind": block.style, "text": printable(block.text)}
    if isinstance(block, Equation):
        return {"kind": "equation", "source": block.typst}
    if isinstance(block, Table):
        return {
            "kind": "table",
            "title": printable(block.title),
            "header": [printable(cell) for cell in block.header],
            "rows": [[printable(cell) for cell in row] for row in block.rows],
            "numeric": [block.is_numeric(column) for column in range(len(block.header))],
            "note": printable(block.note),
            "marked": block.marked,
        }
    charts = zip(block.charts, pictures(block, "svg"), strict=True)
    return {"kind": "plots", "charts": [{"svg": svg.decode(), "caption": printable(c.caption)} for c, svg in charts]}
