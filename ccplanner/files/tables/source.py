"""Rows of text, whatever kind of file they came from, and the limits on them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Protocol

from ccplanner.engine import display
from ccplanner.engine.progress import report
from ccplanner.files.tables.choices import Refusal

MOST_ROWS = 1_000_000
MOST_BYTES = 500_000_000
# The header is looked for in this many rows.
HEAD_ROWS = 100
TASK = "Reading the table"

# A row's number, as a spreadsheet shows it, and its cells.
Row = tuple[int, list[str]]


class Stored(str):
    """A workbook's number, in which a point is always a decimal point."""


class Broken(str):
    """A workbook's cell that has no value to read. The text says why. Whatever uses a cell must refuse this."""


class Labelled(str):
    """A value of a Stata or SPSS file, as its label. A user may also name it by its `code`, such as 2."""

    code: str

    def __new__(cls, label: str, code: str) -> "Labelled":
        cell = super().__new__(cls, label)
        cell.code = code
        return cell


@dataclass(frozen=True)
class Source:
    """`rows` leaves out blank ones. `length` is the last row's number if known, else 0. A sheet has no `delimiter`.

    Merged cells are already filled in, and a format's own missing values are blank. `notes` is for the user, and is
    complete once the rows have been read. If `headed`, the format itself says that the first row is the header.
    """

    rows: Iterator[Row]
    length: int
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)
    headed: bool = False


class Book(Protocol):
    """A workbook of any format. Its sheets can be read in any order, side by side, and more than once."""

    names: list[str]
    visible: list[str]

    def source(self, name: str) -> Source: ...


def too_long() -> Refusal:
    return Refusal(
        f"It has more than {display.count(MOST_ROWS)} rows, the limit. Delete blank rows, or give counts by stratum."
    )


def numbered(rows: Iterator[list[str]], length: int) -> Iterator[Row]:
    for number, cells in enumerate(rows, 1):
        if not number % 2000:
            if number > MOST_ROWS + HEAD_ROWS:
                raise too_long()
            report(TASK, min(number / (length or MOST_ROWS), 1))
        # Text copied from a chat or a README may keep its code fence.
        if (text := "".join(cells).strip()) and not text.startswith("```"):
            yield number, cells
