"""What all workbooks share: merged cells, hidden rows, and the text of a cell."""

import datetime
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from ccplanner.engine import display
from ccplanner.files.tables import spelling
from ccplanner.files.tables.grid import Row, letters
from ccplanner.files.tables.source import (
    HEAD_ROWS,
    MOST_ROWS,
    Source,
    StoredNumber,
    Unreadable,
    nonblank_rows,
    too_long,
)
from ccplanner.files.tables.values import words
from ccplanner.files.tables.values.numbers import looks_numeric

# A row's number, its cells up to the last that holds anything, and whether it is hidden.
SheetRow = tuple[int, list[str], bool]


class Merge(NamedTuple):
    """A range of merged cells, with both ends included. Rows count from 1, as they are shown, and columns from 0."""

    top: int
    bottom: int
    left: int
    right: int


def sheet_source(rows: Iterable[SheetRow], length: int, merges: list[Merge]) -> Source:
    if length > MOST_ROWS + HEAD_ROWS:
        raise too_long()
    notes: list[str] = []
    filled = _merged_down(nonblank_rows(_noting_hidden(rows, notes), length), merges)
    return Source(_with_one_header(filled, merges, notes), length, notes=notes)


def text_of(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        # Excel shows 15 digits, and a formula's rounding error lies beyond them. Whole numbers may be identifiers.
        return str(int(value)) if value.is_integer() and abs(value) <= 2**53 else StoredNumber(f"{value:.15g}")
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return str(value)


def error(name: str) -> str:
    """Returns the cell for a spreadsheet's error. Two of them are its way to say that a value is missing."""
    return name if name in ("#N/A", "#NULL!") else Unreadable(f"the error {name}")


def uncalculated(row: int, column: int) -> Unreadable:
    return Unreadable(
        f"a formula that was never calculated, so cell {letters(column)}{row} has no saved value (open the workbook "
        "in a spreadsheet program, recalculate it with Ctrl+Alt+F9 in Excel or Ctrl+Shift+F9 in LibreOffice, "
        "and save it as XLSX)"
    )


def place(cells: list[str], column: int, text: str) -> None:
    cells.extend([""] * (column + 1 - len(cells)))
    cells[column] = text


def _noting_hidden(rows: Iterable[SheetRow], notes: list[str]) -> Iterator[Row]:
    count = first = 0
    for number, cells, hidden in rows:
        if hidden and any(cells):
            count, first = count + 1, first or number
        yield number, cells
    if count:
        notes.append(
            f"The sheet has {display.counted(count, 'row')} hidden or filtered out, starting at row {first}. "
            "Hidden rows were read like the rest: delete any that should not count."
        )


def _merged_down(rows: Iterator[Row], merges: list[Merge]) -> Iterator[Row]:
    """Gives each row the value of any cell that is merged down over it.

    A row with nothing of its own stays blank, or a person whose cells are all two rows high would count twice.
    """
    waiting = sorted(merges, reverse=True)
    current: list[tuple[Merge, str]] = []
    for number, cells in rows:
        while waiting and waiting[-1].top <= number:
            merge = waiting.pop()
            current.append((merge, cells[merge.left] if merge.top == number and merge.left < len(cells) else ""))
        if current := [(merge, text) for merge, text in current if merge.bottom >= number]:
            # A merged cell can cover old values, which nobody sees.
            for merge, _ in current:
                for column in range(merge.left + (merge.top == number), min(merge.right + 1, len(cells))):
                    cells[column] = ""
            if not any(cells):
                continue
            for merge, text in current:
                if text:
                    place(cells, merge.left, text)
        yield number, cells


def _with_one_header(rows: Iterator[Row], merges: list[Merge], notes: list[str]) -> Iterator[Row]:
    head = list(islice(rows, HEAD_ROWS))
    width = 0
    for _, cells in head:
        width = max(width, len(cells))
        cells.extend([""] * (width - len(cells)))
    at = 0
    while at + 1 < len(head) and sum(map(looks_numeric, head[at][1])) < 2:
        (number, upper), (below, lower) = head[at : at + 2]
        if names := _joined(upper, lower, [merge for merge in merges if merge.top <= number <= merge.bottom], below):
            head[at : at + 2] = [(below, names)]
            notes.append(f"Rows {number} and {below} were read as one header.")
        else:
            at += 1
    yield from chain(head, rows)


def _joined(upper: list[str], lower: list[str], merges: list[Merge], below: int) -> list[str] | None:
    """Returns one name for each column, if these rows are two tiers of a header.

    A name that can stand alone is left as it is.
    """
    bands = [
        (upper[merge.left], range(merge.left, min(merge.right + 1, len(lower))))
        for merge in merges
        if merge.bottom < below and merge.left < min(merge.right, len(upper)) and upper[merge.left].strip()
    ]
    under = [[spelling.key(lower[column]) for column in columns if lower[column].strip()] for _, columns in bands]
    every = list(chain.from_iterable(under))
    if not every or any(map(looks_numeric, lower)) or any(len(set(keys)) < len(keys) for keys in under):
        return None
    if any(name[:1].isdigit() for name in every):
        return None
    names = list(lower)
    for band, columns in bands:
        for column in columns:
            name = f"{band.strip()} {lower[column].strip()}"
            if lower[column].strip() and (len(set(every)) < len(every) or words.count_role(name)):
                names[column] = name
    if names == lower and not any(merge.bottom >= below for merge in merges):
        return None
    for column, text in enumerate(upper):
        if not names[column].strip():
            names[column] = text
    return names
