"""Turns the shares that a paper prints, as percentages or as 48/120, back into counts."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from ccplanner.files.tables import spelling
from ccplanner.files.tables.choices import Choices, quoted
from ccplanner.files.tables.shapes import paper
from ccplanner.files.tables.source import Row, Unreadable
from ccplanner.files.tables.values import words
from ccplanner.files.tables.values.numbers import readings

_CELL = re.compile(r"(\d{1,9}(?:[.,·]\d{1,9})?) ?(%)?(?: ?[(\[] ?(?:n ?= ?)?(\d[\d.,· ]{0,12}?) ?(%)? ?[)\]])?")
_FRACTION = re.compile(r"(\d{1,3}(?:,?\d{3}){0,2}) ?(?:/|of) ?(\d{1,3}(?:,?\d{3}){0,2})(?: ?[(\[][\d.,· %]+[)\]])?")
_COUNT = r"\b(?:n|no|number|count)s?\b\.?"
# The % of "over 50%" is a unit, and says nothing of the cells.
_PERCENT = r"(?:(?<!\d)(?<!\d )%|\bper ?cent(?:age)?s?\b)"
_MARKS = {
    "% (n)": re.compile(rf"(?i){_PERCENT} ?[(\[] ?{_COUNT} ?[)\]]"),
    "n (%)": re.compile(rf"(?i){_COUNT} ?[,(\[] ?{_PERCENT}[)\]]?"),
    "%": re.compile(rf"(?i)[(\[]?{_PERCENT}[)\]]?"),
}
_NUMBERS = {"counts": "Counts of people", "percentages": "Percentages"}
_Verdict = Literal["counts", "percentages", "unsure"]


@dataclass(frozen=True)
class _Cell:
    """`mark` is what its own row or column says that it is, and `far_mark` what a heading or footnote does."""

    line: int
    column: int
    first: float
    bracketed: float | None
    size: int | None
    mark: str
    far_mark: str
    total: bool


def as_counts(rows: list[Row], choices: Choices) -> list[Row]:
    """`rows` is the whole of a small table. Any other than a paper's comes back as it is."""
    header = _header(rows)
    if header is None:
        return rows
    top = rows[header][1]
    # Pasted text may have lost its empty corner.
    lost = len(rows[header + 1][1]) == len(top) + 1 and bool(words.groups_named(top[0]) or _is_side(top[0]))
    lines = [[""] * (lost and at == header) + cells for at, (_, cells) in enumerate(rows)]
    if split := _without_fractions([(row, cells) for (row, _), cells in zip(rows, lines, strict=True)][header:]):
        choices.notes.append("Cells such as 48/120 were read as so many people out of so many.")
        return rows[:header] + split
    shares = _percentages(list(_sections(lines, header)), choices)
    if not shares:
        return rows
    for cell in shares:
        lines[cell.line][cell.column] = _count(cell)
        lines[cell.line][0] = _unmarked(lines[cell.line][0]) if _is_side(lines[cell.line][0]) else lines[cell.line][0]
        if spelling.key(lines[header][cell.column]) not in choices.named_columns():
            lines[header][cell.column] = _unmarked(lines[header][cell.column])
    if any(cell.bracketed is not None for cell in shares):
        choices.notes.append("Where a percentage comes first, the count was read from the brackets.")
    if any(cell.bracketed is None for cell in shares):
        choices.notes.append("Counts were worked out from percentages and the groups' sizes, so are only as exact.")
    return [(row, cells) for (row, _), cells in zip(rows, lines, strict=True)]


def _mark(text: str) -> str:
    return next((mark for mark, pattern in _MARKS.items() if pattern.search(text)), "")


def _unmarked(text: str) -> str:
    return " ".join(_MARKS[mark].sub("", text).split()).strip(" ,:") if (mark := _mark(text)) else text


def _is_side(label: str) -> bool:
    return spelling.code(words.plain_label(_unmarked(label))) in words.CASE_WORDS | words.EXPOSURE_WORDS


def _is_share(header: str) -> bool:
    name = _unmarked(header)
    return not name or bool(words.groups_named(name)) or _is_side(name)


def _header(rows: Sequence[Row]) -> int | None:
    """The row that names the cases and the controls, or that stands above one row of each."""
    for at, (_, cells) in enumerate(rows[:-1]):
        group = [words.groups_named(text) for text in cells]
        if ({"case"} in group and {"control"} in group) or sum(bool(paper.stated_size(text)) for text in cells) > 1:
            return at
    named = [at for at, (_, cells) in enumerate(rows) if words.group_counted(_unmarked(cells[0]))]
    return named[0] - 1 if len(named) == 2 and named[0] and len(rows) <= 6 else None


def _counting_columns(lines: Sequence[list[str]], header: int) -> list[int]:
    """Percentages beside the counts themselves are not wanted."""
    top = lines[header]
    columns = [
        at
        for at, text in enumerate(top)
        if _unmarked(text).strip()
        and not words.is_statistic(_unmarked(text))
        and not words.is_total(words.plain_label(_unmarked(text)))
        and any(_CELL.fullmatch(cells[at].strip()) for cells in lines[header + 1 :] if at < len(cells))
    ]
    columns = [at for at in columns if words.groups_named(top[at]) or _is_side(top[at])] or [at for at in columns if at]
    plain = [at for at in columns if _mark(top[at]) != "%"]
    return plain if plain[1:] else columns


def _sections(lines: Sequence[list[str]], header: int) -> Iterator[list[_Cell]]:
    """The numbers under each heading."""
    columns, top, body = _counting_columns(lines, header), lines[header], lines[header + 1 :]
    filled = [at for at, cells in enumerate(lines) if at > header and any(map(str.strip, cells[1:]))]
    around = [*lines[:header], top[:1], *lines[max(filled, default=header) + 1 :]]
    everywhere = far_mark = _mark(" ".join(text for cells in around for text in cells))
    totals = next(
        (cells for cells in body if words.is_total(words.plain_label(cells[0])) or spelling.key(cells[0]) == "n"), []
    )
    # Beside a column of percentages, the other columns hold the counts, whatever a row's label says.
    beside = any(at not in columns and _mark(text) == "%" and _is_share(text) for at, text in enumerate(top))
    section: list[_Cell] = []
    for line, cells in enumerate(body, header + 1):
        label = " ".join(cells[: min(columns, default=0)])
        # In "HbA1c over 6.5 (%)" it may be the unit.
        own = "unit" if _mark(label) == "%" and re.search(r"\d", words.plain_label(label)) else _mark(label)
        if line not in filled:
            yield section
            section, far_mark = [], _mark(label) or everywhere
        for at in columns:
            if at < len(cells) and (match := _CELL.fullmatch(cells[at].strip())) and not match[4]:
                stated = _whole(totals[at]) if at < len(totals) else None
                size = paper.stated_size(top[at]) or paper.stated_size(label) or (None if stated == 100 else stated)
                mark = "sign" if match[2] else "n (%)" if beside else own or _mark(top[at])
                first, bracketed = _decimal(match[1]), _bracketed(match[3]) if match[3] else None
                if (bracketed is not None or not match[3]) and not (match[2] and match[3]):
                    section.append(_Cell(line, at, first, bracketed, size, mark, far_mark, cells is totals))
    yield section


def _whole(text: str) -> int | None:
    return int(max(read.values())) if (read := readings(text)) else None


def _decimal(text: str) -> float:
    """Three digits after the mark are thousands."""
    return float(re.sub("[,·]", ".", re.sub(r"[.,](?=\d{3}$)", "", text)))


def _bracketed(text: str) -> float | None:
    return float(max(read.values())) if (read := readings(text.replace("·", "."))) else None


def _percentages(sections: Sequence[list[_Cell]], choices: Choices) -> list[_Cell]:
    """The cells whose first number is a percentage."""
    found: dict[_Verdict, list[_Cell]] = {"counts": [], "percentages": [], "unsure": []}
    signed = [cell for section in sections for cell in section if cell.mark == "sign"]
    for section in sections:
        for mark in {cell.mark for cell in section} - {"sign"}:
            alike = [cell for cell in section if cell.mark == mark]
            for judge, cells in (
                (_judge_bare, [cell for cell in alike if cell.bracketed is None]),
                (_judge_bracketed, [cell for cell in alike if cell.bracketed is not None]),
            ):
                if parts := [cell for cell in cells if not cell.total]:
                    found[judge(parts)] += parts + [cell for cell in cells if cell.total and cell.first == 100]
    sure, unsure = found["percentages"], found["unsure"]
    if not (sure or unsure):
        return signed
    prompt = f"Are numbers such as {quoted(f'{(unsure or sure)[0].first:g}')} counts of people, or percentages?"
    recognised = None if unsure else "percentages"
    answer = choices.require("numbers", prompt, tuple(_NUMBERS), recognised, "", tuple(_NUMBERS.values()))
    if answer == "percentages":
        return signed + sure + unsure
    return signed + sure if unsure else signed


def _sums(cells: Sequence[_Cell], cell: _Cell) -> tuple[float, float]:
    """Of its column, and of its row."""
    return (
        sum(other.first for other in cells if other.column == cell.column),
        sum(other.first for other in cells if other.line == cell.line),
    )


def _judge_bare(cells: Sequence[_Cell]) -> _Verdict:
    mark, far_mark = cells[0].mark, cells[0].far_mark
    if any(cell.first > 100 for cell in cells) or all(cell.size in _sums(cells, cell) for cell in cells):
        return "counts"
    # Each percentage may have been rounded by a half.
    slack = min(len(cells) / 4, 2)
    make_100 = any(all(abs(_sums(cells, cell)[way] - 100) <= slack for cell in cells) for way in (0, 1))
    sized = all(cell.size for cell in cells)
    if mark == "unit" and sized:
        return "unsure"
    if mark == "%":
        return "percentages" if make_100 or sized else "unsure"
    # A heading's % may be a unit, as in "Body fat (%)".
    if sized and not mark and far_mark == "%":
        return "percentages" if make_100 else "unsure"
    if make_100 and len(cells) > 2 and (sized or (not mark and far_mark == "%")):
        return "unsure"
    return "counts"


def _judge_bracketed(cells: Sequence[_Cell]) -> _Verdict:
    if any(cell.first > 100 or (cell.bracketed or 0) % 1 for cell in cells) and cells[0].mark != "% (n)":
        cells = [cell for cell in cells if cell.first <= 100 and not (cell.bracketed or 0) % 1]
    if not cells:
        return "counts"
    turned = [replace(cell, first=cell.bracketed or 0, bracketed=cell.first) for cell in cells]
    as_printed, other_way = _fitting(cells), _fitting(turned)
    if (cells[0].mark or cells[0].far_mark) == "% (n)":
        return "unsure" if as_printed > other_way else "percentages"
    return "unsure" if other_way > as_printed and 2 * other_way >= len(cells) else "counts"


def _fitting(cells: Sequence[_Cell]) -> int:
    """How many are a count and then its percentage, of the group's size or of its column or row."""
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


def _without_fractions(rows: list[Row]) -> list[Row]:
    """From a header and rows of 48/120, either levels or a row of four counts for each. Nothing, for other tables."""
    if (
        len(rows) == 3
        and not any(map(words.groups_named, rows[0][1][1:]))
        and len({len(cells) for _, cells in rows}) == 1
    ):
        rows = list(enumerate(map(list, zip(*(cells for _, cells in rows), strict=True)), rows[0][0]))
    (start, top), *body = rows
    body = [(row, cells) for row, cells in body if any(map(str.strip, cells[1:])) and not words.is_total(cells[0])]
    columns = [
        [at for at, text in enumerate(top) if words.groups_named(text) == {group} and not words.is_statistic(text)]
        for group in ("case", "control")
    ]
    if not body or any(len(found) != 1 or found == [0] for found in columns):
        return []
    table = []
    for _, cells in body:
        matches = [_FRACTION.fullmatch(cells[at].strip()) if at < len(cells) else None for (at,) in columns]
        table.append([int(text.replace(",", "")) for match in matches if match for text in match.groups()])
    if any(len(numbers) != 4 for numbers in table):
        return []
    labels = [(row, cells[0]) for row, cells in body]
    if table[1:] and all(sum(numbers[at] for numbers in table) == one[at + 1] for one in table for at in (0, 2)):
        levels = [(row, [label, str(n[0]), str(n[2])]) for (row, label), n in zip(labels, table, strict=True)]
        return [(start, [top[0], "Cases", "Controls"]), *levels]
    counted = [(row, [label, *map(str, numbers)]) for (row, label), numbers in zip(labels, table, strict=True)]
    for _, cells in counted:
        if spelling.code(cells[0]) in words.UNEXPOSED_WORDS:
            cells[1], cells[3] = (str(int(cells[at + 1]) - int(cells[at])) for at in (1, 3))
    name = top[0].strip() or "Exposure"
    return [(start, [name, "Exposed cases", "Total cases", "Exposed controls", "Total controls"]), *counted]
