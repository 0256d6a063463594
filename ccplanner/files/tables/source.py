"""Rows of text, whatever kind of file they came from, and the limits on them."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Protocol

from ccplanner.engine import display
from ccplanner.engine.progress import Cancelled, report
from ccplanner.files.tables.choices import Refusal
from ccplanner.files.tables.grid import Row

MOST_ROWS = 1_000_000
MOST_BYTES = 500_000_000
# For the formats that are held in memory whole.
MOST_CELLS = 20_000_000
# The header is looked for in this many rows.
HEAD_ROWS = 100
TASK = "Reading the table"
PASSWORD = "It has a password. Open it in the program that made it, and save a copy with no password."


class StoredNumber(str):
    """A workbook's number, in which a point is always a decimal point."""


class Unreadable(str):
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
    """The rows of one table, without the blank ones.

    `length` is the last row's number if known, and otherwise 0. A sheet has no `delimiter`.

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


def too_many_cells() -> Refusal:
    return Refusal(
        f"It has more than {display.count(MOST_CELLS)} cells, the limit for this format. "
        "Keep only the rows and columns that are needed, or save it as CSV."
    )


@contextmanager
def guarded(kind: str) -> Iterator[None]:
    """Turns a library's error into a refusal of a damaged file, and silences its warnings of skipped features.

    The libraries meet damage with errors of almost any type.
    """
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl|pyreadstat")
            yield
    except (Refusal, Cancelled):
        raise
    except Exception as fault:
        raise Refusal(
            f"It looks like {kind}, but is damaged or cut short. Get a fresh copy, or save it again or as CSV."
        ) from fault


def numbered(rows: Iterator[list[str]], length: int, first: int = 1) -> Iterator[Row]:
    return nonblank_rows(enumerate(rows, first), length)


def nonblank_rows(rows: Iterator[Row], length: int) -> Iterator[Row]:
    """Leaves out blank rows, reports progress, and stops at the limit."""
    for done, row in enumerate(rows, 1):
        if not done % 2000:
            if done > MOST_ROWS + HEAD_ROWS:
                raise too_long()
            report(TASK, min(row[0] / (length or MOST_ROWS), 1))
        # Text copied from a chat or a README may keep its code fence.
        if (text := "".join(row[1]).strip()) and not text.startswith("```"):
            yield row
