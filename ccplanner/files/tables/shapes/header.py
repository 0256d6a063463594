"""Finds the header among a table's first rows."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from ccplanner.files.tables import spelling
from ccplanner.files.tables.grid import Row
from ccplanner.files.tables.values import words
from ccplanner.files.tables.values.numbers import looks_numeric
from ccplanner.files.tables.values.words import recognised_names

_VALUES = words.CASE_WORDS | words.EXPOSURE_WORDS


def find_header(head: Sequence[Row], hinted: Collection[str]) -> int | None:
    """Returns the header's index in `head`, or None if no row looks like one."""
    rows = [cells for _, cells in head]
    filled = [sum(bool(cell.strip()) for cell in cells) for cells in rows]
    widths = Counter(width for width in filled if width > 1)
    if not widths:
        return None
    usual = max(widths, key=lambda width: (widths[width], width))
    # A column of row names may have no header.
    wide = [index for index, cells in enumerate(rows) if filled[index] >= max(2, usual - (not cells[0].strip()))]
    plain = next((index for index in wide if not _is_title(rows[index])), None)
    if plain is not None and any(map(looks_numeric, rows[plain])):
        plain = None
    scores = [recognised_names(cells, hinted) for cells in rows]
    named = next((index for index, score in enumerate(scores) if score > 1), None)
    if named is None and _has_empty_corner(rows):
        return 0
    if named is None:
        return plain if plain is not None else next((i for i in wide[:1] if not any(map(looks_numeric, rows[i]))), None)
    return _above_people(rows, named)


def _has_empty_corner(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the top left cell is blank above row labels, as in R's tables, whose headers may be numbers."""
    top, *body = rows
    if len(top) < 3 or not body or top[0].strip() or not all(cell.strip() for cell in top[1:]):
        return False
    return all(len(cells) == len(top) and cells[0].strip() and all(map(looks_numeric, cells[1:])) for cells in body)


def _above_people(rows: Sequence[Sequence[str]], named: int) -> int | None:
    """Returns the header's index, given a row that has recognised names.

    A row of "case, exposed" may be the header, or a person below a header that is not recognised.
    """
    columns = [column for column, cell in enumerate(rows[named]) if recognised_names([cell])]
    spelt = [
        index
        for index, cells in enumerate(rows)
        if columns and all(column < len(cells) and spelling.code(cells[column]) in _VALUES for column in columns)
    ]
    if named not in spelt or len(spelt) == 1:
        return named
    for index in reversed(range(spelt[0])):
        cells = [rows[index][column] if column < len(rows[index]) else "" for column in columns]
        if any(spelling.code(cell) in _VALUES for cell in cells):
            continue
        if not any(map(words.is_missing, cells)) and not _is_title(rows[index]):
            return index
    return named if named == spelt[0] else None


def _is_title(cells: Sequence[str]) -> bool:
    """Whether a row is a title or a remark that happens to hold the delimiter."""
    texts = [cell.strip() for cell in cells if cell.strip()]
    if recognised_names(texts):
        return False
    year = re.fullmatch(r"(19|20)\d\d", texts[-1]) and not any(map(looks_numeric, texts[:-1]))
    return bool(year) or texts[0].startswith("# ") or texts[0].endswith(":")
