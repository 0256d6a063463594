"""PDF, through Typst. All text reaches the template as JSON data, so none of it is read as markup."""

import json
import re
import textwrap
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from itertools import pairwise
from typing import Any, Literal

import typst

from ccplanner.assets import resource
from ccplanner.engine import progress
from ccplanner.report.document import Appendix, Bullets, Document, Equation, Heading, Paragraph, Plots, Table
from ccplanner.report.writers import style
from ccplanner.report.writers.columns import column_widths
from ccplanner.report.writers.equations import typst_data
from ccplanner.report.writers.flow import Part, Placed, laid_out
from ccplanner.report.writers.shared import LABELS, LANGUAGE, byline, pictures, printable

_COMMAND_COLUMNS = 84
_CONTINUATIONS = {"rem In cmd": "^", "# In PowerShell": "`", "# In bash": "\\"}
_STARTING_QUOTE = re.compile(r'^"[^"]*"')
# A flag with its value, or any other word. Quoted spaces do not end a word.
_ARGUMENT = re.compile(r"""(?:--[\w-]+ (?!--))?(?:"[^"]*"|\S)+""")


def render(document: Document) -> bytes:
    """The document as a PDF file."""
    return _compiled(document, [_part(part, drawn=True) for part in _fitted(document)], "pdf")[0]


class Pages:
    """The PDF's pages, counted at once and drawn a section at a time: the brief, or one appendix.

    Typst cannot draw a single page, but each section starts on a new one, and so can be set alone.
    """

    def __init__(self, document: Document) -> None:
        self._document = document
        brief, appendices = _fitted(document)
        starts = [at for at, item in enumerate(appendices.items) if isinstance(item.block, Appendix)]
        cuts = pairwise([*starts, len(appendices.items)])
        self._sections = [brief, *(Part(appendices.density, appendices.items[start:end]) for start, end in cuts)]
        # The number of pages before each section, and then of them all.
        self._pages_before = [0]
        for done, section in enumerate(self._sections):
            progress.report("Counting the pages", done / len(self._sections))
            self._pages_before.append(self._pages_before[-1] + _page_count(document, section, self._pages_before[-1]))

    def __len__(self) -> int:
        return self._pages_before[-1]

    def section(self, page: int) -> range:
        """The pages that are drawn together with this one. Pages are numbered from 0."""
        at = bisect_right(self._pages_before, page)
        return range(self._pages_before[at - 1], self._pages_before[at])

    def pictures(self, page: int, ppi: float) -> dict[int, bytes]:
        """A PNG for each page of this page's section."""
        pages = self.section(page)
        part = _part(self._sections[self._pages_before.index(pages.start)], drawn=True)
        return dict(zip(pages, _compiled(self._document, [part], "png", ppi, pages.start, len(self)), strict=True))


def _fitted(document: Document) -> tuple[Part, Part]:
    """The brief and the appendices, with the brief tightened until it fits its pages."""
    return laid_out(document, partial(_page_count, document))


def _page_count(document: Document, part: Part, pages_before: int = 0) -> int:
    # Drawing is the slow part, and an empty frame takes the same room.
    return len(_compiled(document, [_part(part, drawn=False)], "png", 1, pages_before))


def _compiled(
    document: Document,
    parts: Sequence[dict[str, Any]],
    kind: Literal["pdf", "png"],
    ppi: float | None = None,
    pages_before: int = 0,
    pages_in_all: int | None = None,
) -> list[bytes]:
    """Run Typst, and return one PDF or a PNG for each page.

    `pages_before` and `pages_in_all` give the right page numbers to a section that is set alone.
    """
    data = {
        "title": printable(document.title),
        "byline": byline(document),
        "footer": printable(document.footer),
        "language": LANGUAGE.split("-"),
        "paper": "a4" if document.paper == "a4" else "us-letter",
        "lengths": {
            "side": (style.PAPER[document.paper][0] - style.TEXT_WIDTH) / 2,
            "top": style.TOP_MARGIN,
            "bottom": style.BOTTOM_MARGIN,
            "footer": style.FOOTER_SIZE,
            "padding": style.SIDE_PADDING,
            "indent": style.BULLET_INDENT,
            "gutter": style.PLOT_GUTTER,
        },
        "colours": {"muted": style.MUTED, "accent": style.ACCENT, "rule": style.RULE, "marked": style.MARKED},
        "parts": parts,
        "pages_before": pages_before,
        "pages_in_all": pages_in_all,
    }
    output: bytes | list[bytes] = typst.compile(
        resource("report.typ").read_bytes(), format=kind, ppi=ppi, sys_inputs={"document": json.dumps(data)}
    )
    return output if isinstance(output, list) else [output]


def _part(part: Part, drawn: bool) -> dict[str, Any]:
    """A part as data for the template. Unless `drawn`, its plots are empty frames."""
    blocks = [
        {"role": item.role, "before": item.before, "whole": item.whole, "sticky": item.keep_with_next}
        | _content(item, part.density, drawn)
        for item in part.items
    ]
    return {"styles": {role: asdict(text) for role, text in part.density.styles().items()}, "blocks": blocks}


def _content(item: Placed, density: style.Density, drawn: bool) -> dict[str, Any]:
    match block := item.block:
        case Heading():
            return {"kind": "heading", "text": printable(block.text), "level": block.level}
        case Paragraph():
            text = printable(block.text)
            if block.style == "code":
                text = "\n".join(map(_wrapped_command, text.splitlines()))
            return {"kind": "paragraph", "label": LABELS.get(block.style, ""), "text": text}
        case Bullets():
            return {"kind": "bullets", "items": [printable(text) for text in block.items]}
        case Equation():
            return {"kind": "equation", "math": typst_data(block.math), "text": block.text}
        case Table():
            return _table(block, density)
        case Plots():
            return _plots(block, drawn)


def _table(table: Table, density: style.Density) -> dict[str, Any]:
    return {
        "kind": "table",
        "title": printable(table.title),
        "header": [printable(cell) for cell in table.header],
        "rows": [[printable(cell) for cell in row] for row in table.rows],
        "widths": column_widths(table, density.small),
        "numeric": [table.is_numeric(column) for column in range(len(table.header))],
        "note": printable(table.note),
        "marked": table.marked,
    }


def _plots(plots: Plots, drawn: bool) -> dict[str, Any]:
    charts = [{"alt": printable(chart.alternative), "caption": printable(chart.caption)} for chart in plots.charts]
    if drawn:
        for chart, svg in zip(charts, pictures(plots, "svg"), strict=True):
            chart["svg"] = svg.decode()
    return {"kind": "plots", "charts": charts, "height": plots.height}


def _wrapped_command(command: str) -> str:
    """A long command broken into lines, once for each shell.

    Text copied from a PDF keeps its line breaks, and each shell has its own mark for continuing a line.
    """
    lines: list[str] = []
    for argument in (part for whole in _ARGUMENT.findall(command) for part in _in_parts(whole)):
        if lines and len(lines[-1]) + len(argument) < _COMMAND_COLUMNS:
            lines[-1] += f" {argument}"
        else:
            lines.append(argument)
    if len(lines) < 2:
        return command
    for_cmd = [lines[0], *(_STARTING_QUOTE.sub(_escaped_for_cmd, line) for line in lines[1:])]
    shells = _CONTINUATIONS.items()
    return "\n\n".join(f"{shell}\n" + f" {mark}\n".join(for_cmd if mark == "^" else lines) for shell, mark in shells)


def _in_parts(argument: str) -> list[str]:
    """A line cannot be continued inside quotes, so a pilot's long table is cut into words that its flag rejoins."""
    flag, _, value = argument.partition(" ")
    if flag != "--pilot-patterns":
        return [argument]
    parts = textwrap.wrap(value.strip('"'), _COMMAND_COLUMNS - 24, break_long_words=False, break_on_hyphens=False)
    return [f'{flag} "{parts[0]}"', *(f'" {part}"' if part.startswith("-") else f'"{part}"' for part in parts[1:])]


def _escaped_for_cmd(quoted: re.Match[str]) -> str:
    """cmd's mark also escapes the next line's first letter. If that is a quote, the rest must be escaped to match."""
    return '"' + re.sub(r'[&|<>()^"]', r"^\g<0>", quoted[0][1:])
