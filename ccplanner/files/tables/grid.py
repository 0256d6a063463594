"""The first rows of a table as they were seen, for a refusal to show and for the user to point at."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ccplanner.engine import display

# The answer that names no column, or no header row.
NONE = "none"
_SLASHED = re.compile(r"\s*(\d[\d,.]*) ?/ ?(\d[\d,.]*)\s*(?:[(\[].*)?")
_PRINTED_ROWS = 8
_PRINTED_COLUMNS = 8
_PRINTED_LETTERS = 22

# A row's number, as a spreadsheet shows it, and its cells.
Row = tuple[int, list[str]]


class Place(NamedTuple):
    """A cell's row, by the number that a spreadsheet shows, and its column, counted from 0."""

    row: int
    column: int

    def __str__(self) -> str:
        return f"Row {self.row}, column {self.column + 1}"


@dataclass(frozen=True)
class Grid:
    """A table's first rows, all of one width.

    A column of cells such as 48/120 holds two numbers, so it is repeated as two more columns at the right, one for
    each. `own_width` counts the columns before those. `complete` says that the table has no further rows.

    `header` is the number of the header row, or NONE if the table has none, or empty if that is not known.
    `counts` has the cells that were read as each count of a 2×2 table.
    """

    rows: tuple[Row, ...] = ()
    column_names: tuple[str, ...] = ()
    own_width: int = 0
    delimiter: str = ""
    complete: bool = True
    header: str = ""
    counts: Mapping[str, Sequence[Place]] = field(default_factory=dict)

    def text(self, place: Place) -> str:
        return dict(self.rows)[place.row][place.column]

    def labels(self) -> list[str]:
        """Returns the name by which a hint picks each column, or no names if the header is not known."""
        if self.header == NONE:
            return column_labels([""] * len(self.column_names))
        return next((column_labels(cells) for number, cells in self.rows if str(number) == self.header), [])

    def printed(self) -> str:
        """Returns the top left corner as lines of text, with a spreadsheet's letters and numbers."""
        width = min(self.own_width, _PRINTED_COLUMNS)
        lines = [["", *self.column_names[:width]]]
        for number, cells in self.rows[:_PRINTED_ROWS]:
            lines.append([str(number), *(_printable(text) for text in cells[:width])])
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        printed = ["  " + " | ".join(map(str.ljust, line, widths)).rstrip() for line in lines]
        hidden = {"rows": len(self.rows) > _PRINTED_ROWS, "columns": self.own_width > width}
        if more := [name for name, is_hidden in hidden.items() if is_hidden]:
            printed.append(f"  (and more {' and '.join(more)})")
        return "\n".join(printed)


def grid_of(head: Sequence[Row], delimiter: str, complete: bool) -> Grid:
    width = max((len(cells) for _, cells in head), default=0)
    rows = [(number, [*cells, *[""] * (width - len(cells))]) for number, cells in head]
    names = [letters(column) for column in range(width)]
    for column in range(width if complete else 0):
        if any(_SLASHED.fullmatch(cells[column]) for _, cells in rows):
            names += [f"{letters(column)} before /", f"{letters(column)} after /"]
            for _, cells in rows:
                cells += _either_side_of_slash(cells[column])
    return Grid(tuple(rows), tuple(names), width, delimiter, complete)


def letters(column: int) -> str:
    """Returns a spreadsheet's name for a column: A for 0, and AA for 26."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def column_labels(headers: Sequence[str]) -> list[str]:
    """Gives every column a name of its own, by adding its letter to a header that is blank or repeated."""
    tidy = [" ".join(text.split()) for text in headers]
    uses = Counter([*tidy, NONE, ""])
    return [text if uses[text] == 1 else f"{text} (column {letters(at)})".strip() for at, text in enumerate(tidy)]


def _either_side_of_slash(text: str) -> list[str]:
    if match := _SLASHED.fullmatch(text):
        return [match[1], match[2]]
    return [f"{text}, {side} /" if text.strip() else "" for side in ("before", "after")]


def _printable(text: str) -> str:
    """A terminal would obey a control character in a cell, so each becomes a space."""
    visible = "".join(letter if letter.isprintable() else " " for letter in text)
    return display.clipped(" ".join(visible.split()), _PRINTED_LETTERS)
