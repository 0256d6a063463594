"""Turns the blocks that the author sees on screen into those that a reviewer reads."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import count

from ccplanner.report.document import Block, Paragraph, Plots, Table


def without_advice(blocks: Iterable[Block]) -> list[Block]:
    """Warnings and notes speak to the author. Those that bear on the number reach the reviewer as limitations."""
    return [block for block in blocks if not (isinstance(block, Paragraph) and block.style in ("warning", "note"))]


def numbered(blocks: Iterable[Block]) -> list[Block]:
    tables, figures, found = count(1), count(1), list[Block]()
    for block in blocks:
        if isinstance(block, Table):
            block = replace(block, title=f"Table {next(tables)}. {block.title}")
        elif isinstance(block, Plots):
            charts = [replace(one, caption=f"Figure {next(figures)}. {one.caption}".strip()) for one in block.charts]
            block = replace(block, charts=charts)
        found.append(block)
    return found
