"""Turns the percentages of a paper's table back into counts."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from ccplanner.files.tables import spelling
from ccplanner.files.tables.choices import Choices
from ccplanner.files.tables.grid import Row
from ccplanner.files.tables.shapes.fractions import without_fractions
from ccplanner.files.tables.source import Unreadable
from ccplanner.files.tables.values import words
from ccplanner.files.tables.values.numbers import whole_number
from ccplanner.files.tables.values.printed import (
    COUNT_FIRST,
    PERCENT,
    PERCENT_FIRST,
    Printed,
    are_percentages,
    notation,
    printed_number,
    stated_size,
    without_notation,
)

# Two more notations: the cell has its own % sign, or its row's label has a % that may be a unit of measurement.
_SIGNED, _MAYBE_UNIT = "signed", "unit"
_Verdict = Literal["counts", "percentages", "unsure"]


@dataclass(frozen=True)
class _Cell:
    """A number in the table, with the size of its group if that is stated.

    `notation` is what its own row or column says that it is, and `distant_notation` what a heading or footnote says.
    """

    line: int
    column: int
    first: float
    bracketed: float | None
    size: int | None
    notation: str
    distant_notation: str
    is_total: bool


def as_counts(rows: list[Row], choices: Choices) -> list[Row]:
    """Returns the whole of a small table with counts in place of shares. One with none is returned itself."""
    header = _header(rows)
    if header is None:
        return rows
    top = rows[header][1]
    # Pasted text may have lost its empty corner.
    lost_corner = len(rows[header + 1][1]) == len(top) + 1 and bool(words.groups_named(top[0]) or _is_side(top[0]))
    lines = [[""] * (lost_corner and at == header) + cells for at, (_, cells) in enumerate(rows)]
    numbered = [(row, cells) for (row, _), cells in zip(rows, lines, strict=True)]
    if not choices.given("header_row") and (split := without_fractions(numbered[header:])):
        choices.notes.append("Cells such as 48/120 were read as so many people out of so many.")
        return rows[:header] + split
    shares = _percentages(list(_sections(lines, header)), choices)
    if not shares:
        return rows
    for cell in shares:
        cells, headers = lines[cell.line], lines[header]
        cells[cell.column] = _count(cell)
        if _is_side(cells[0]):
            cells[0] = without_notation(cells[0])
        if spelling.key(headers[cell.column]) not in choices.named_columns():
            headers[cell.column] = without_notation(headers[cell.column])
    if any(cell.bracketed is not None for cell in shares):
        choices.notes.append("Where a percentage comes first, the count was read from the brackets.")
    if any(cell.bracketed is None for cell in shares):
        choices.notes.append("Counts were worked out from percentages and the groups' sizes, so are only as exact.")
    return numbered


def _is_side(label: str) -> bool:
    """Whether a label names one side of a 2×2 table: the cases, the controls, the exposed or the unexposed."""
    return spelling.code(words.plain_label(without_notation(label))) in words.CASE_WORDS | words.EXPOSURE_WORDS


def _holds_percentages(header: str) -> bool:
    name = without_notation(header)
    return notation(header) == PERCENT and (not name or bool(words.groups_named(name)) or _is_side(name))


def _header(rows: Sequence[Row]) -> int | None:
    """Returns the index of the row that names the cases and the controls, or that stands above one row of each."""
    for at, (_, cells) in enumerate(rows[:-1]):
        groups = [words.groups_named(text) for text in cells]
        if ({"case"} in groups and {"control"} in groups) or sum(bool(stated_size(text)) for text in cells) > 1:
            return at
    named = [at for at, (_, cells) in enumerate(rows) if words.group_counted(without_notation(cells[0]))]
    return named[0] - 1 if len(named) == 2 and named[0] and len(rows) <= 6 else None


def _counting_columns(lines: Sequence[list[str]], header: int) -> list[int]:
    """Returns the columns that say how many people there are. Percentages beside the counts are not wanted."""
    top = lines[header]
    columns = [
        at
        for at, name in enumerate(map(without_notation, top))
        if name.strip()
        and not words.is_statistic(name)
        and not words.is_total(words.plain_label(name))
        and any(printed_number(cells[at]) for cells in lines[header + 1 :] if at < len(cells))
    ]
    named = [at for at in columns if words.groups_named(top[at]) or _is_side(top[at])]
    columns = named or [at for at in columns if at]
    plain = [at for at in columns if notation(top[at]) != PERCENT]
    return plain if len(plain) > 1 else columns


def _sections(lines: Sequence[list[str]], header: int) -> Iterator[list[_Cell]]:
    """Yields the numbers under each heading."""
    columns = _counting_columns(lines, header)
    top, body = lines[header], lines[header + 1 :]
    filled = [at for at, cells in enumerate(lines) if at > header and any(map(str.strip, cells[1:]))]
    around = [*lines[:header], top[:1], *lines[max(filled, default=header) + 1 :]]
    everywhere = distant = notation(" ".join(text for cells in around for text in cells))
    totals = next((cells for cells in body if _gives_sizes(cells[0])), [])
    # Beside a column of percentages, the other columns hold the counts, whatever a row's label says.
    beside_percentages = any(at not in columns and _holds_percentages(text) for at, text in enumerate(top))
    section: list[_Cell] = []
    for line, cells in enumerate(body, header + 1):
        label = " ".join(cells[: min(columns, default=0)])
        of_row = notation(label)
        # In "HbA1c over 6.5 (%)" it may be the unit.
        if of_row == PERCENT and re.search(r"\d", words.plain_label(label)):
            of_row = _MAYBE_UNIT
        if line not in filled:
            yield section
            section, distant = [], notation(label) or everywhere
        for at in columns:
            number = printed_number(cells[at]) if at < len(cells) else None
            # A cell such as 45 (23%) or 23% (45) says for itself which number is the count.
            if not number or number.bracketed_signed or (number.first_signed and number.bracketed is not None):
                continue
            total = whole_number(totals[at]) if at < len(totals) else None
            size = stated_size(top[at]) or stated_size(label) or (None if total == 100 else total)
            near = (
                _SIGNED if number.first_signed else COUNT_FIRST if beside_percentages else of_row or notation(top[at])
            )
            first = _first_number(number, near, size)
            section.append(_Cell(line, at, first, number.bracketed, size, near, distant, cells is totals))
    yield section


def _gives_sizes(label: str) -> bool:
    return words.is_total(words.plain_label(label)) or spelling.key(label) == "n"


def _first_number(number: Printed, said_to_be: str, size: int | None) -> float:
    """Reads 12.500 as twelve and a half where it is said to be a percentage, or where its group is too small."""
    is_percentage = said_to_be in (_SIGNED, PERCENT_FIRST) or (said_to_be == PERCENT and "." in number.first)
    too_many = size is not None and number.as_count > size
    return number.as_percentage if is_percentage or too_many else number.as_count


def _percentages(sections: Sequence[list[_Cell]], choices: Choices) -> list[_Cell]:
    """Returns the cells whose first number is a percentage, and asks about any that may be."""
    found: dict[_Verdict, list[_Cell]] = {"counts": [], "percentages": [], "unsure": []}
    signed = [cell for section in sections for cell in section if cell.notation == _SIGNED]
    for section in sections:
        for said_to_be in sorted({cell.notation for cell in section} - {_SIGNED}):
            alike = [cell for cell in section if cell.notation == said_to_be]
            for judge, cells in (
                (_judge_single, [cell for cell in alike if cell.bracketed is None]),
                (_judge_bracketed, [cell for cell in alike if cell.bracketed is not None]),
            ):
                if parts := [cell for cell in cells if not cell.is_total]:
                    found[judge(parts)] += parts + [cell for cell in cells if cell.is_total and cell.first == 100]
    sure, unsure = found["percentages"], found["unsure"]
    if not (sure or unsure):
        return signed
    if are_percentages(f"{(unsure or sure)[0].first:g}", None if unsure else "percentages", choices):
        return signed + sure + unsure
    return signed + sure if unsure else signed


def _sums(cells: Sequence[_Cell], cell: _Cell) -> tuple[float, float]:
    """Returns the sums of a cell's column and of its row."""
    return (
        sum(other.first for other in cells if other.column == cell.column),
        sum(other.first for other in cells if other.line == cell.line),
    )


def _judge_single(cells: Sequence[_Cell]) -> _Verdict:
    """Judges cells of one number each, by their notation and by what they add up to."""
    near, distant = cells[0].notation, cells[0].distant_notation
    if any(cell.first > 100 for cell in cells) or all(cell.size in _sums(cells, cell) for cell in cells):
        return "counts"
    # Each percentage may have been rounded by a half.
    slack = min(len(cells) / 4, 2)
    make_100 = any(all(abs(_sums(cells, cell)[way] - 100) <= slack for cell in cells) for way in (0, 1))
    sized = all(cell.size for cell in cells)
    if near == _MAYBE_UNIT and sized:
        return "unsure"
    if near == PERCENT:
        return "percentages" if make_100 or sized else "unsure"
    # A heading's % may be a unit, as in "Body fat (%)".
    if sized and not near and distant == PERCENT:
        return "percentages" if make_100 else "unsure"
    if make_100 and len(cells) > 2 and (sized or (not near and distant == PERCENT)):
        return "unsure"
    return "counts"


def _judge_bracketed(cells: Sequence[_Cell]) -> _Verdict:
    """Judges cells such as 40 (48), by their notation and by which number is the other's percentage."""
    if cells[0].notation != PERCENT_FIRST:
        cells = [cell for cell in cells if cell.first <= 100 and not (cell.bracketed or 0) % 1]
    if not cells:
        return "counts"
    swapped = [replace(cell, first=cell.bracketed or 0, bracketed=cell.first) for cell in cells]
    count_first, percentage_first = _fitting(cells), _fitting(swapped)
    if (cells[0].notation or cells[0].distant_notation) == PERCENT_FIRST:
        return "unsure" if count_first > percentage_first else "percentages"
    return "unsure" if percentage_first > count_first and 2 * percentage_first >= len(cells) else "counts"


def _fitting(cells: Sequence[_Cell]) -> int:
    """Counts the cells that are a count and then its percentage, of the group's size or of its column or row."""
    return sum(
        any(
            base and abs(100 * cell.first / base - (cell.bracketed or 0)) < 0.6
            for base in (cell.size, *_sums(cells, cell))
        )
        for cell in cells
    )


def _count(cell: _Cell) -> str:
    if cell.bracketed is not None:
        return f"{cell.bracketed:.15g}"
    if cell.size is None:
        return Unreadable(
            f"{cell.first:g}%, which does not say how many people there were. Give counts, or add each group's size "
            "to its name, as in “Cases (n=195)”"
        )
    return str(round(cell.first * cell.size / 100))
