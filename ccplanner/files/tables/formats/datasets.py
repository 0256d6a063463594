"""Turns a Stata, SPSS or SAS data set into rows, with its value labels and without its missing values."""

import io
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import chain
from typing import Any, BinaryIO

import numpy as np
import pyreadstat

from ccplanner.engine.progress import report
from ccplanner.files.tables.choices import Choices, Refusal, listed
from ccplanner.files.tables.formats import stata
from ccplanner.files.tables.formats.code_pages import choose_code_page
from ccplanner.files.tables.formats.sheet import text_of
from ccplanner.files.tables.source import (
    MOST_CELLS,
    MOST_ROWS,
    TASK,
    Labelled,
    Source,
    guarded,
    numbered,
    too_long,
    too_many_cells,
)

_READERS: dict[str, tuple[str, Callable[..., Any]]] = {
    "dta": ("a Stata file", pyreadstat.read_dta),
    "sav": ("an SPSS file", pyreadstat.read_sav),
    "sas7bdat": ("a SAS data set", pyreadstat.read_sas7bdat),
    "xpt": ("a SAS transport file", pyreadstat.read_xport),
}
# Gives each byte as one character, so that the bytes can be had back.
_BYTES = "iso-8859-1"
_BATCH = 2000

# The values of each column by its name, and what pyreadstat says about the file.
_Loaded = tuple[dict[str, list[Any]], Any]


def from_dataset(stream: BinaryIO, form: str, choices: Choices) -> Source:
    # Stata has used UTF-8 since its format 118. Before that, and in transport files, the encoding is not recorded.
    undeclared = form == "xpt" or (form == "dta" and not re.search(rb"<release>1(1[89]|2)", stream.read(40)))
    notes: list[str] = []
    with guarded(_READERS[form][0]):
        if form == "dta":
            stata.require_whole(stream)
        try:
            columns, about = _load_with_any_dates(stream, form, undeclared, notes)
        except (pyreadstat.ReadstatError, UnicodeError) as fault:
            if undeclared or not re.search("encoding|byte sequence|character set|codec", str(fault)):
                raise
            undeclared = True
            columns, about = _load_with_any_dates(stream, form, undeclared, notes)
    labels = about.variable_value_labels
    decode = _decoder(columns, labels, choices) if undeclared else str
    names = [decode(name) for name in columns]
    writers = [
        partial(_texts, _labelled(labels.get(name, {}), decode), about.readstat_variable_types[name] == "float", decode)
        for name in columns
    ]
    length = len(next(iter(columns.values()), ()))

    def rows() -> Iterator[list[str]]:
        yield names
        for start in range(0, length, _BATCH):
            batch = [write(held[start : start + _BATCH]) for write, held in zip(writers, columns.values(), strict=True)]
            yield from map(list, zip(*batch, strict=True))

    if declared := [decode(name) for name in about.missing_ranges]:
        notes.append(f"Values that the file itself declares missing, in {listed(declared)}, were read as blanks.")
    # These programs number the observations from 1, and do not count the names as a row.
    return Source(numbered(rows(), length + 1, first=0), length + 1, notes=notes, headed=True)


def _load_with_any_dates(stream: BinaryIO, form: str, undeclared: bool, notes: list[str]) -> _Loaded:
    """Loads the file, with its dates as plain numbers if one lies beyond the years that Python has."""
    try:
        return _load(stream, form, undeclared, dates=True)
    except UnicodeError:
        raise
    except (OverflowError, ValueError):
        loaded = _load(stream, form, undeclared, dates=False)
    notes.append("It holds a date that is out of range, so all its dates were read as the numbers that it stores.")
    return loaded


def _load(stream: BinaryIO, form: str, undeclared: bool, dates: bool) -> _Loaded:
    """Loads the whole file at once, since a compressed one cannot be entered in the middle."""

    def read(**options: object) -> Any:
        report(TASK, 0)
        stream.seek(0)
        encoding = _BYTES if undeclared else None
        reader = _READERS[form][1]
        return reader(stream, output_format="dict", encoding=encoding, disable_datetime_conversion=not dates, **options)

    _, stated = read(metadataonly=True, **({"user_missing": True} if form == "sav" else {}))
    count = _transport_rows(stream, stated) if form == "xpt" else stated.number_rows or 0
    _check_size(count, stated.number_columns)
    # Not every file states its length.
    columns, about = read(row_limit=0 if count > 0 else min(MOST_ROWS, MOST_CELLS // stated.number_columns) + 1)
    found = len(next(iter(columns.values())))
    _check_size(found, stated.number_columns)
    if form != "xpt" and found < count:
        raise EOFError
    about.missing_ranges = stated.missing_ranges
    return columns, about


def _check_size(rows: int, columns: int) -> None:
    if rows > MOST_ROWS:
        raise too_long()
    if rows * columns > MOST_CELLS:
        raise too_many_cells()


def _transport_rows(stream: BinaryIO, about: Any) -> int:
    """Counts the rows of a SAS transport file, and refuses one that is cut short or holds two data sets.

    The format states no length, so neither would otherwise be noticed.
    """
    stream.seek(0)
    start = members = passed = 0
    while chunk := stream.read(80 * 10_000):
        members += chunk.count(b"HEADER RECORD*******MEMB")
        if not start and (at := chunk.find(b"HEADER RECORD*******OBS")) >= 0:
            start = passed + at + 80
        passed += len(chunk)
    if members > 1:
        raise Refusal(f"It holds {members} SAS data sets. Export the one with the study's data by itself.")
    rows, spare = divmod(passed - start, sum(about.variable_storage_width.values()))
    stream.seek(-spare, io.SEEK_END)
    if passed % 80 or stream.read().strip(b" \0"):
        raise EOFError
    # The spaces that fill out the last 80 bytes can pass for rows.
    return int(rows if rows > MOST_ROWS + 80 else min(rows, MOST_ROWS))


def _decoder(
    columns: Mapping[str, list[Any]], labels: Mapping[str, Mapping[Any, str]], choices: Choices
) -> Callable[[str], str]:
    texts = chain(columns, *(named.values() for named in labels.values()), *columns.values())
    foreign = [text.encode(_BYTES) for text in dict.fromkeys(t for t in texts if type(t) is str and not t.isascii())]
    encoding = "utf-8"
    try:
        b"\n".join(foreign).decode(encoding)
    except UnicodeError:
        encoding = choose_code_page(foreign, choices)
    return lambda text: text.encode(_BYTES).decode(encoding, "replace")


def _labelled(labels: Mapping[Any, str], decode: Callable[[str], str]) -> dict[Any, str]:
    """Returns the cell for each labelled code.

    Two codes with one label stay two values, and so do a code and a label that is another number.
    """
    uses = Counter(labels.values())
    cells: dict[Any, str] = {}
    for value, label in labels.items():
        code, text = decode(text_of(value)), decode(label).strip()
        if text:
            unclear = uses[label] > 1 or (text != code and text.lstrip("-").isdigit())
            cells[value] = Labelled(f"{text} (code {code})" if unclear else text, code)
    return cells


def _texts(labelled: Mapping[Any, str], single: bool, decode: Callable[[str], str], values: list[Any]) -> list[str]:
    texts = {}
    for value in set(values):
        if value in labelled:
            texts[value] = labelled[value]
        elif isinstance(value, str):
            texts[value] = decode(value)
        elif value is None or value != value:
            texts[value] = ""
        else:
            # In single precision 0.7 is 0.699999988, which would fall below a cut at 0.7.
            short = single and isinstance(value, float) and not value.is_integer()
            texts[value] = text_of(float(str(np.float32(value))) if short else value)
    return [texts[value] for value in values]
