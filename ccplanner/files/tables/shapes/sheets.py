"""Chooses a workbook's sheet: past a cover or a codebook, or the cases' and the controls' together."""

import re
from collections.abc import Iterator, Mapping
from itertools import islice

from ccplanner.files.tables import spelling
from ccplanner.files.tables.choices import Choices, Refusal, listed, quoted
from ccplanner.files.tables.grid import Row, column_labels
from ccplanner.files.tables.shapes.recognition import Candidate
from ccplanner.files.tables.source import Book, Source
from ccplanner.files.tables.values import words

_ABOUT = re.compile(r".*(codebook|dictionary|readme|legend|metadata).*|codes?|coding|variables|key|notes?|about|info")
_NAMES = re.compile(r"(variable|var|field|column)(field)?(name)?s?|name")
_MEANINGS = re.compile(r".*(meaning|description|definition|label|coding|codes|explanation).*")
# Only so many are opened to find the table. Any other can still be named.
_MOST_LOOKED_AT = 12


def choose_sheet(book: Book, choices: Choices) -> Candidate:
    given = choices.hints.get("sheet")
    looked_at = book.visible[:_MOST_LOOKED_AT]
    tables: dict[str, Candidate] = {}
    filled: list[str] = []
    for name in looked_at:
        try:
            candidate = Candidate(book.source(name), choices)
        except Refusal:
            # A sheet that is too long must not stand in the way of the one wanted.
            if given is None and not any(other.recognised for other in tables.values()):
                raise
            continue
        if candidate.head:
            filled.append(name)
        if candidate.block or candidate.header is not None or _names_a_group(name):
            tables[name] = candidate
    tables = {name: table for name, table in tables.items() if not _is_codebook(name, table, tables)} or tables
    together = _together(tables)
    joined = " + ".join(together)
    likeliest = next((name for name, table in tables.items() if table.recognised), next(iter(tables), None))
    if {"case", "control"} <= {group for name in together for group in words.groups_named(name)}:
        likeliest = joined
    # A sheet whose table is not recognised is still shown, so that the user can point at it.
    likeliest = likeliest or next(iter(filled), None)
    if likeliest is None and given is None:
        raise Refusal("It is empty.")
    name = choices.require("sheet", "Which sheet holds the table?", [*book.names, *filter(None, [joined])], likeliest)
    if name not in book.names:
        choices.notes.append(f"The sheets {listed(together)} were read as one table, with rows numbered throughout.")
        return Candidate(_joined(book, {name: tables[name] for name in together}), choices)
    if book.names[1:]:
        choices.notes.append(f"Only the sheet {quoted(name)} was read, of {len(book.names)}.")
    return tables.get(name) or Candidate(book.source(name), choices)


def _names_a_group(name: str) -> bool:
    return len(words.groups_named(name)) == 1


def _headers(table: Candidate) -> list[str]:
    return [spelling.key(text) for text in table.head[table.header or 0][1]] if table.head else []


def _is_codebook(name: str, table: Candidate, tables: Mapping[str, Candidate]) -> bool:
    """Whether a sheet describes the data: by its name, by its header, or by listing another sheet's headers."""
    top = [spelling.key(text) for _, cells in table.head[:1] for text in cells]
    if _ABOUT.fullmatch(spelling.key(name)) or (any(map(_NAMES.fullmatch, top)) and any(map(_MEANINGS.fullmatch, top))):
        return True
    entries = {spelling.key(cells[0]) for _, cells in table.head} - {""}
    others = (set(_headers(other)) for other in tables.values() if other is not table and not other.block)
    return not table.block and any(len(entries & headers) > max(1, len(entries) / 2) for headers in others)


def _together(tables: Mapping[str, Candidate]) -> list[str]:
    """Returns the sheets that may each hold one group of people."""
    lists = {name: set(_headers(table)) - {""} for name, table in tables.items() if not table.block}
    named = [name for name in lists if _names_a_group(name)]
    if named[1:] and set.intersection(*(lists[name] for name in named)):
        return named
    alike = [name for name, headers in lists.items() if headers == next(iter(lists.values()))]
    return alike if alike[1:] and not tables[alike[0]].recognised else []


def _joined(book: Book, tables: Mapping[str, Candidate]) -> Source:
    """Stacks sheets into one table, with columns matched by header and a first column for each row's sheet."""
    sources = {name: book.source(name) for name in tables}
    starts = {name: table.header or 0 for name, table in tables.items()}
    labels = {name: column_labels(table.head[starts[name]][1]) for name, table in tables.items()}
    headers = {spelling.key(label): label for name in reversed(labels) for label in labels[name]}
    has_status = any(map(words.CASE_HEADER.fullmatch, headers))
    notes: list[str] = []

    def rows() -> Iterator[Row]:
        yield 1, ["Sheet" if has_status else "Case or control", *headers.values()]
        offset = 0
        for name, source in sources.items():
            places = {spelling.key(label): at for at, label in enumerate(labels[name])}
            order = [places.get(key, -1) for key in headers]
            row = 1
            for row, cells in islice(source.rows, starts[name] + 1, None):
                if words.is_total(cells[0]):
                    notes.append(f"Row {row} of the sheet {quoted(name)} was left out as a Total row.")
                else:
                    yield offset + row, [name, *(cells[at] if 0 <= at < len(cells) else "" for at in order)]
            offset += row - 1
            notes.extend(source.notes)

    return Source(rows(), sum(source.length for source in sources.values()), notes=notes, headed=True)
