"""How blocks follow one another: the space between them, where a page may break, and how tightly a brief is set."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from ccplanner.report.document import Appendix, Block, Bullets, Document, Equation, Heading, Paragraph, Plots, Table
from ccplanner.report.writers.columns import row_lines
from ccplanner.report.writers.shared import paged_blocks
from ccplanner.report.writers.style import DENSITIES, ROOMY, Density

# Anything longer could leave much of a page empty, or not fit on one at all.
_LETTERS_KEPT_WHOLE = 1500
_LINES_KEPT_WHOLE = 12
TABLE_LINES_KEPT_WHOLE = 30
# From this size down, it is better to move the plots than to shrink the type further.
_SMALL_TYPE = 9


@dataclass(frozen=True)
class Placed:
    """A block with its spacing and page breaks decided.

    `role` names its text style, `before` is the space above it, and a `whole` block is never split across pages.
    """

    block: Block
    role: str
    before: float
    whole: bool
    keep_with_next: bool


@dataclass(frozen=True)
class Part:
    """A run of blocks that are set at one density: the brief, or the appendices."""

    density: Density
    items: Sequence[Placed]


def laid_out(document: Document, page_count: Callable[[Part], int]) -> tuple[Part, Part]:
    """The brief, at the roomiest density that fits by `page_count`, and the appendices, which are always roomy."""
    blocks = list(paged_blocks(document))
    end = next((at for at, block in enumerate(blocks) if isinstance(block, Appendix)), len(blocks))
    appendix = placed(blocks[end:], ROOMY)
    for brief in _layouts_of_brief(blocks[:end]):
        if document.brief_pages is None or page_count(brief) <= document.brief_pages:
            return brief, appendix
    return placed(blocks[:end], DENSITIES[-1]), appendix


def _layouts_of_brief(blocks: Sequence[Block]) -> Iterator[Part]:
    """The ways to set a brief, from the roomiest to the tightest."""
    for density in DENSITIES:
        yield placed(blocks, density)
        if density.body <= _SMALL_TYPE:
            yield from (placed(order, density) for order in _with_plots_later(blocks))


def _with_plots_later(blocks: Sequence[Block]) -> Iterator[list[Block]]:
    """Other orders of the blocks, with plots moved past the tables that follow them.

    Plots that miss a page leave a gap at its foot, which those tables can fill.
    """
    order = list(blocks)
    for at in range(1, len(order) - 1):
        if isinstance(order[at], Plots) and isinstance(order[at + 1], Table) and isinstance(order[at - 1], Table):
            order[at], order[at + 1] = order[at + 1], order[at]
            yield list(order)


def placed(blocks: Sequence[Block], density: Density) -> Part:
    """Decide each block's spacing and page breaks at a density."""
    styles = density.styles()
    items: list[Placed] = []
    for at, (block, kept) in enumerate(zip(blocks, _kept_with_next(blocks), strict=True)):
        role = _role(block)
        before = density.gap * 1.6 if isinstance(block, Plots) else styles[role].before
        if at and isinstance(blocks[at - 1], Heading):
            # A heading belongs to what follows it, and must stand nearer to that.
            before = min(before, density.gap * 0.6)
        elif at and role in ("body", "small") and items[-1].role == "answer":
            before = density.gap * 0.4
        if isinstance(block, Plots):
            block = replace(block, height=block.height * density.plot_scale)
        items.append(Placed(block, role, before, _is_whole(block, density), kept))
    return Part(density, items)


def _role(block: Block) -> str:
    match block:
        case Appendix():
            return "appendix"
        case Heading():
            return f"heading{block.level}"
        case Paragraph():
            return block.style
        case Bullets():
            return "small_bullet" if block.small else "bullet"
        case Equation():
            return "equation"
        case Table():
            return "table_title"
        case Plots():
            return "small"


def _is_whole(block: Block, density: Density) -> bool:
    """Whether a block is small enough to be kept on one page."""
    match block:
        case Heading() | Paragraph():
            return _is_short(block.text)
        case Table():
            if len(block.rows) > density.rows_kept_whole:
                return False
            return sum(row_lines(block, density.small)) <= TABLE_LINES_KEPT_WHOLE
        case Bullets():
            return False
        case _:
            return True


def _is_short(text: str) -> bool:
    return len(text) <= _LETTERS_KEPT_WHOLE and text.count("\n") < _LINES_KEPT_WHOLE


def _kept_with_next(blocks: Sequence[Block]) -> list[bool]:
    """For each block, whether the next must start on its page."""
    kept = []
    # The styles that would carry on the passage that an answer has opened.
    continuing: tuple[str, ...] = ()
    for block, following in zip(blocks, [*blocks[1:], None], strict=False):
        role = _role(block)
        if role == "answer":
            continuing = ("body", "small", "warning", "note")
        elif not isinstance(block, Paragraph) or role not in continuing:
            continuing = ()
        elif role in ("warning", "note"):
            continuing = ("warning", "note")
        if following is None or isinstance(following, Appendix):
            kept.append(False)
        elif isinstance(following, Paragraph) and following.style in continuing:
            kept.append(True)
        else:
            kept.append(_introduces(block, following))
    return kept


def _introduces(block: Block, following: Block) -> bool:
    """Whether a block leads into the next, as a heading or a sentence that ends in a colon does."""
    if isinstance(block, Paragraph):
        return block.style == "body" and (block.text.endswith(":") or isinstance(following, Equation))
    return isinstance(block, Heading)


def row_kept_with_next(item: Placed, row: int) -> bool:
    """Whether a table's row must share a page with the next. Row 0 is the header.

    A table that is split leaves at least two rows on each side.
    """
    table = item.block
    assert isinstance(table, Table)
    if row == len(table.rows):
        return bool(table.note)
    return item.whole or row < 2 or row == len(table.rows) - 1
