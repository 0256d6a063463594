"""PDF, through Typst. All text reaches the template as JSON data, so none of it is read as markup."""

import json
import re
from typing import Any, Literal

import typst

from ccplanner.assets import resource
from ccplanner.report.document import Block, Bullets, Document, Equation, Heading, Paragraph, Table
from ccplanner.report.writers.shared import paged_blocks, pictures, printable

_COMMAND_COLUMNS = 84
# A flag with its value, or any other word. Quoted spaces do not end a word.
_ARGUMENT = re.compile(r"""(?:--[\w-]+ (?!--))?(?:"[^"]*"|'[^']*'|\S)+""")


def render(document: Document) -> bytes:
    return _compiled(document, "pdf")[0]


def page_pictures(document: Document, ppi: float) -> list[bytes]:
    """One PNG for each page of the PDF."""
    return _compiled(document, "png", ppi)


def _compiled(document: Document, kind: Literal["pdf", "png"], ppi: float | None = None) -> list[bytes]:
    data = {
        "title": printable(document.title),
        "byline": [printable(line) for line in document.byline],
        "footer": printable(document.footer),
        "paper": "a4" if document.paper == "a4" else "us-letter",
        "blocks": [_data(block) for block in paged_blocks(document)],
    }
    output: bytes | list[bytes] = typst.compile(
        resource("report.typ").read_bytes(), format=kind, ppi=ppi, sys_inputs={"document": json.dumps(data)}
    )
    return output if isinstance(output, list) else [output]


def _data(block: Block) -> dict[str, Any]:
    if isinstance(block, Heading):
        return {"kind": "heading", "text": printable(block.text), "level": block.level}
    if isinstance(block, Paragraph):
        text = printable(block.text)
        if block.style == "code":
            text = "\n".join(map(_continued, text.splitlines()))
        return {"kind": block.style, "text": text}
    if isinstance(block, Bullets):
        return {"kind": "bullets", "items": [printable(item) for item in block.items]}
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
    drawn = [{"svg": svg.decode(), "title": printable(c.title), "caption": printable(c.caption)} for c, svg in charts]
    return {"kind": "plots", "charts": drawn}


def _continued(command: str) -> str:
    """Text copied from a PDF keeps its line breaks, so each is escaped for the shell."""
    lines: list[str] = []
    for argument in _ARGUMENT.findall(command):
        if lines and len(lines[-1]) + len(argument) < _COMMAND_COLUMNS:
            lines[-1] += f" {argument}"
        else:
            lines.append(argument)
    return " \\\n".join(lines)
