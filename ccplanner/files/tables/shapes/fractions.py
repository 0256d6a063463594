"""Rewrites a table of cells such as 48/120, so many people out of so many, as a table of counts."""

import re
from typing import NamedTuple

from ccplanner.files.tables import spelling
from ccplanner.files.tables.grid import Row
from ccplanner.files.tables.values import words

_FRACTION = re.compile(r"(\d{1,3}(?:,?\d{3}){0,2}) ?(?:/|of) ?(\d{1,3}(?:,?\d{3}){0,2})(?: ?[(\[][\d.,· %]+[)\]])?")


class _Line(NamedTuple):
    """A row of the table: `cases` out of `all_cases`, and likewise for the controls."""

    row: int
    heading: str
    label: str
    cases: int
    all_cases: int
    controls: int
    all_controls: int


def without_fractions(rows: list[Row]) -> list[Row]:
    """Returns a row for each level, or a row of four counts for each line. Any other table gives no rows.

    `rows` starts with the header.
    """
    groups_are_rows = len(rows) == 3 and not any(map(words.groups_named, rows[0][1][1:]))
    if groups_are_rows and len({len(cells) for _, cells in rows}) == 1:
        rows = list(enumerate(map(list, zip(*(cells for _, cells in rows), strict=True)), rows[0][0]))
    lines = _lines(rows)
    if not lines:
        return []
    start, header = rows[0]
    sizes = sum(line.cases for line in lines), sum(line.controls for line in lines)
    if len(lines) > 1 and all((line.all_cases, line.all_controls) == sizes for line in lines):
        levels = [(line.row, [line.label, str(line.cases), str(line.controls)]) for line in lines]
        return [(start, [header[0], "Cases", "Controls"]), *levels]
    labels = [line.label for line in lines]
    names = [header[0].strip() or "Exposure", "Exposed cases", "Total cases", "Exposed controls", "Total controls"]
    return [(start, names), *(_four_counts(line, labels.count(line.label) > 1) for line in lines)]


def _lines(rows: list[Row]) -> list[_Line]:
    """Returns the rows below the header, if each has a fraction for the cases and one for the controls."""
    (_, header), *body = rows
    columns = [
        [at for at, text in enumerate(header) if words.groups_named(text) == {group} and not words.is_statistic(text)]
        for group in ("case", "control")
    ]
    if any(len(found) != 1 or found == [0] for found in columns):
        return []
    lines, heading = [], ""
    for row, cells in body:
        if not any(map(str.strip, cells[1:])):
            heading = cells[0].strip()
        elif not words.is_total(cells[0]):
            matches = [_FRACTION.fullmatch(cells[at].strip()) if at < len(cells) else None for (at,) in columns]
            numbers = [int(text.replace(",", "")) for match in matches if match for text in match.groups()]
            if len(numbers) != 4:
                return []
            lines.append(_Line(row, heading, cells[0], *numbers))
    return lines


def _four_counts(line: _Line, label_repeats: bool) -> Row:
    """A label such as Yes that stands under two headings is two exposures, so its heading joins it."""
    label = f"{line.heading}: {line.label.strip()}" if label_repeats and line.heading else line.label
    cases, controls = line.cases, line.controls
    if spelling.code(line.label) in words.UNEXPOSED_WORDS:
        cases, controls = line.all_cases - cases, line.all_controls - controls
    return line.row, [label, *map(str, (cases, line.all_cases, controls, line.all_controls))]
