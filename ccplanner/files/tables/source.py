"""Rows of text, whatever kind of file they came from, and the limits on them."""

from collections.abc import Iterator
from dataclasses import dataclass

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
    """A workbook's cell that has no value to read. The text says why."""


@dataclass(frozen=True)
class Source:
    """`rows` leaves out blank ones. `length` is the last row's number if known, else 0. A sheet has no `delimiter`."""

    rows: Iterator[Row]
    length: int
    delimiter: str = ""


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
