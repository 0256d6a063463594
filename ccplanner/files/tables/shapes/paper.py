"""Sees past what a paper adds to its counts: sizes in the header, odds ratios, and totals with no label."""

import re
from collections.abc import Sequence
from itertools import pairwise, zip_longest

from ccplanner.files.tables import spelling
from ccplanner.files.tables.grid import Row
from ccplanner.files.tables.values import words
from ccplanner.files.tables.values.numbers import looks_numeric, readings, whole_number
from ccplanner.files.tables.values.printed import stated_size


def outruns_sizes(header: Sequence[str], rows: Sequence[Row]) -> bool:
    """Whether the counts are too many or too few to be one exposure's levels, by the sizes in the header."""
    for column, text in enumerate(header):
        if size := stated_size(text):
            body = [cells for _, cells in rows if len(cells) >= len(header) and not any(map(words.is_total, cells))]
            counts = [_numbers(cells).get(column, 0) for cells in body]
            if not 0.9 * size <= sum(count for count in counts if count != size) <= size:
                return True
    return False


def with_one_header(rows: list[Row]) -> list[Row]:
    """Returns a small table with a header of two rows joined into one. Any other is returned itself."""
    for at, ((_, upper), (row, lower)) in enumerate(pairwise(rows[:5])):
        tiered = len(upper) <= len(lower) and not any(map(looks_numeric, lower))
        if tiered and {"case", "control"} <= set(map(words.group_counted, upper)) and (names := _tiers(upper, lower)):
            return [*rows[:at], (row, names), *rows[at + 2 :]]
    return rows


def with_brackets_joined(cells: list[str]) -> list[str]:
    """Puts cells such as 45 (23%) together again, where splitting at spaces has parted them."""
    joined: list[str] = []
    for text in cells:
        if joined and (text.startswith("(") or joined[-1].count("(") > joined[-1].count(")")):
            joined[-1] += f" {text}"
        else:
            joined.append(text)
    return joined


def _tiers(upper: list[str], lower: list[str]) -> list[str] | None:
    """Joins `Cases` above `n` and `%`, or above `Exposed` and `Unexposed`, into one name for each column."""
    names, band, tiered = [], "", 0
    # Percentages with no counts beside them keep the names of their groups.
    if {spelling.key(low) for low in lower[1:]} - {""} in ({"%"}, {"%n"}):
        pairs = list(zip_longest(upper, lower, fillvalue=""))
        return [f"{top} {low}" if words.group_counted(top) else low.strip() or top for top, low in pairs]
    for top, low in zip_longest(upper, lower, fillvalue=""):
        band = top.strip() or band
        if words.group_counted(band) and (
            spelling.key(low) in ("n", "no", "number", "n%", "no%", "%") or spelling.code(low) in words.EXPOSURE_WORDS
        ):
            tiered += 1
            names.append(
                "%"
                if spelling.key(low) == "%"
                else f"{words.plain_label(band)} {low}"
                if spelling.code(low) in words.EXPOSURE_WORDS
                else band
            )
        else:
            names.append(low if low.strip() else top)
    return names if tiered > 1 else None


def statistic_columns(header: Sequence[str], body: Sequence[Sequence[str]]) -> list[int]:
    """Returns the columns that hold odds ratios, p-values or percentages.

    Where the columns are levels of exposure, a name alone cannot show it, since RR is a genotype and SE a region.
    There a column of whole numbers counts people, unless its header says that they are percentages.
    """
    columns_are_groups = any(map(words.group_counted, header[1:]))

    def counts_people(column: int) -> bool:
        if columns_are_groups or re.search(r"(?i)%|percent|pct", header[column]):
            return False
        texts = [cells[column] for cells in body if column < len(cells) and not words.is_total(cells[0])]
        return len(texts) > 1 and all(whole_number(text) is not None and text.strip()[:2] != "0." for text in texts)

    return [column for column, text in enumerate(header) if words.is_statistic(text) and not counts_people(column)]


def trimmed(rows: Sequence[Row]) -> tuple[list[Row], bool]:
    """Returns a small table with a paper's additions blanked, and whether it had totals with no label.

    They are blanked and not removed, so that the other cells keep their places.
    """
    lines = [
        [cell if looks_numeric(cell) or type(cell) is not str else words.plain_label(cell) for cell in cells]
        for _, cells in rows
    ]
    for at, (_, header) in enumerate(rows[:-2]):
        columns = statistic_columns(header, [cells for _, cells in rows[at + 1 :]])
        if columns and sum(bool(text.strip()) for text in header) - len(columns) > 1:
            # Pasted text may have lost its empty corner.
            shift = max(len(cells) for cells in lines[at:]) > len(header) and bool(words.groups_named(header[0]))
            for line, cells in enumerate(lines[at:]):
                for column in columns:
                    if (place := column + (shift and line > 0)) < len(cells):
                        cells[place] = ""
            break
    had_totals = _blank_total_column(lines) | _blank_total_row(lines)
    return [(row, cells) for (row, _), cells in zip(rows, lines, strict=True) if "".join(cells).strip()], had_totals


def _numbers(cells: Sequence[str]) -> dict[int, int]:
    """Returns a row's numbers by column. A count's largest reading is the one with grouped thousands."""
    return {column: int(max(read.values())) for column, text in enumerate(cells) if (read := readings(text))}


def _blank_total_column(lines: list[list[str]]) -> bool:
    body = [(cells, numbers) for cells in lines if len(numbers := _numbers(cells)) > 2]
    if len(body) not in (2, 3) or any(len(numbers) != 3 for _, numbers in body):
        return False
    last = max(body[0][1])
    # Rows numbered 0 and 1 are R's labels, whose counts may add up by chance.
    if {min(numbers.items())[1] for _, numbers in body} in ({0, 1}, {1, 2}):
        return False
    if any(2 * numbers.get(last, -1) != sum(numbers.values()) for _, numbers in body):
        return False
    above = lines[: lines.index(body[0][0])][-1:]
    if any("".join(header[last:]).strip() or words.is_total("".join(header[-1:])) for header in above):
        return False
    for cells, _ in body:
        cells[last] = ""
    return True


def _blank_total_row(lines: list[list[str]]) -> bool:
    body = [(cells, list(numbers.values())) for cells in lines if len(numbers := _numbers(cells)) > 1][-3:]
    if len(body) < 3:
        return False
    (_, first), (_, second), (cells, total) = body
    sums = [a + b for a, b in zip(reversed(first), reversed(second), strict=False)][: len(total)][::-1]
    if total != sums or len(total) != sum(bool(text.strip()) for text in cells) or max(total) < 3:
        return False
    cells[:] = [""] * len(cells)
    return True
