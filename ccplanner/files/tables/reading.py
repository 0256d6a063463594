"""Reads an earlier study's data from CSV, TSV, XLSX or pasted text. What is not certain is asked, never guessed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from types import MappingProxyType
from typing import BinaryIO

from ccplanner.engine.display import flag
from ccplanner.engine.errors import InputError
from ccplanner.engine.observed.data import COUNTS, EarlierData, Sampling, Stratum
from ccplanner.files.readable import require_readable
from ccplanner.files.tables import delimited, words
from ccplanner.files.tables.block import LAYOUTS, find_block, read_block
from ccplanner.files.tables.choices import HINTS, NONE, Choices, Question, Refusal, Undecided, quoted
from ccplanner.files.tables.counts import read_counts
from ccplanner.files.tables.formats import opened
from ccplanner.files.tables.header import find_header, recognised_names
from ccplanner.files.tables.people import read_people
from ccplanner.files.tables.source import HEAD_ROWS, MOST_BYTES, MOST_ROWS, Source
from ccplanner.files.tables.table import Table

__all__ = ["HINTS", "MOST_ROWS", "Question", "Reading", "TableFileError", "Uncertain", "read_file", "read_text"]

_NO_HINTS: Mapping[str, str] = MappingProxyType({})
_PREVIEW_ROWS = 8
_PERSON_HINTS = ("case_column", "case_value", "exposure_column", "exposed_value")
_NO_TABLE = "It holds no table with a header, and no 2×2 block. Put a row of column names above the data."

_Preview = tuple[tuple[str, ...], ...]
# The strata, their sampling, and the number of rows with missing values.
_Found = tuple[list[Stratum], Sampling, int]


@dataclass(frozen=True)
class Reading:
    """`questions` holds every choice that applies to this table, with the answer used."""

    data: EarlierData
    notes: tuple[str, ...]
    missing_rows: int
    preview: _Preview
    questions: tuple[Question, ...]


class TableFileError(ValueError):
    """A table that cannot be read. The message names the file and the cause, and can be shown as it is."""


class Uncertain(TableFileError):
    """A table that can be read more than one way. Answer the open questions as hints, and read it again."""

    def __init__(self, message: str, doubt: str, preview: _Preview, questions: tuple[Question, ...]) -> None:
        super().__init__(message)
        self.doubt = doubt
        self.preview = preview
        self.questions = questions


def read_file(path: Path, hints: Mapping[str, str] = _NO_HINTS) -> Reading:
    """Raises only TableFileError, or Cancelled at a watcher's wish."""

    def read(choices: Choices) -> _Found:
        try:
            require_readable(path, "a table")
        except ValueError as fault:
            raise Refusal(str(fault)) from None
        if path.stat().st_size > MOST_BYTES:
            raise Refusal(f"It is larger than {MOST_BYTES / 1e6:g} MB, the limit for a table.")
        with path.open("rb") as stream:
            return _from_stream(stream, choices).read()

    return _reading(str(path), path.name, hints, read)


def read_text(text: str, hints: Mapping[str, str] = _NO_HINTS) -> Reading:
    """As `read_file`, for the clipboard."""

    def read(choices: Choices) -> _Found:
        return _Candidate(delimited.from_text(text), choices).read()

    return _reading("the pasted text", "Pasted text", hints, read)


def _reading(name: str, source: str, hints: Mapping[str, str], read: Callable[[Choices], _Found]) -> Reading:
    choices = Choices(hints)
    try:
        if unknown := [hint for hint in hints if hint not in HINTS]:
            raise Refusal(f"There is no option {flag(unknown[0])}.")
        strata, sampling, missing = read(choices)
        choices.refuse_unused()
        data = EarlierData(tuple(strata), sampling, source=source)
    except Undecided as doubt:
        raise Uncertain(
            f"Cannot read {name}. {doubt}", doubt.doubt, choices.preview, tuple(choices.questions.values())
        ) from None
    except Refusal as fault:
        raise TableFileError(f"Cannot read {name}. {fault}") from None
    except InputError as fault:
        raise TableFileError(f"Cannot read {name}. In the table of counts that it makes: {fault.message}") from None
    except OSError as fault:
        raise TableFileError(f"Cannot read {name}. {fault.strerror or fault}.") from fault
    except UnicodeError:
        raise TableFileError(f"Cannot read {name}. It changed while it was being read.") from None
    return Reading(data, tuple(choices.notes), missing, choices.preview, tuple(choices.questions.values()))


def _from_stream(stream: BinaryIO, choices: Choices) -> "_Candidate":
    book = opened(stream, choices)
    if isinstance(book, Source):
        return _Candidate(book, choices)
    found: dict[str, _Candidate] = {}
    if "sheet" not in choices.hints:
        for name in book.visible:
            candidate = _Candidate(book.source(name), choices)
            # A cover sheet or a code book can pass for a table with unknown headers, so a known one goes first.
            if candidate.recognised:
                found = {name: candidate}
                break
            if not found and (candidate.block or candidate.header is not None):
                found = {name: candidate}
        if not found:
            raise Refusal(_NO_TABLE)
    name = choices.require("sheet", "Which sheet holds the table?", book.names, next(iter(found), None))
    if book.names[1:]:
        choices.notes.append(f"Only the sheet {quoted(name)} was read, of {len(book.names)}.")
    return found.get(name) or _Candidate(book.source(name), choices)


class _Candidate:
    """A source whose first rows have been looked at."""

    def __init__(self, source: Source, choices: Choices) -> None:
        self._source, self._choices = source, choices
        self._head = list(islice(source.rows, HEAD_ROWS))
        hinted = {words.key(text) for hint, text in choices.hints.items() if hint.endswith("_column")} - {NONE}
        self.header = 0 if source.headed else find_header(self._head, hinted)
        known = self.header is not None and recognised_names(self._head[self.header][1]) > 1
        self.block = find_block(self._head) if len(self._head) < HEAD_ROWS and not source.headed else None
        layout = choices.hints.get("layout", "")
        if self.block and not self.block.labelled and layout not in LAYOUTS and (known or hinted):
            self.block = None
        if words.key(layout) in ("counts", "people") and self.header is not None:
            self.block = None
        self.recognised = known or bool(self.block and self.block.labelled)

    def read(self) -> _Found:
        found = self._read()
        self._choices.notes += self._source.notes
        return found

    def _read(self) -> _Found:
        choices = self._choices
        shown = self._head if self.block else self._head[self.header or 0 :]
        rows = [[cell.strip() for cell in cells] for _, cells in shown[: _PREVIEW_ROWS + 1]]
        width = max(map(len, rows), default=0)
        choices.preview = tuple((*cells, *[""] * (width - len(cells))) for cells in rows)
        if self.block:
            return read_block(self.block, self._source.delimiter, choices)
        if self.header is None:
            raise Refusal(_NO_TABLE if self._head else "It is empty.")
        table = Table(self._source, self._head, self.header, choices)
        prompt = "Does each row hold a stratum's four counts, or one person?"
        layout = choices.require("layout", prompt, ("counts", "people"), _shape(table))
        return read_counts(table) if layout == "counts" else read_people(table)


def _shape(table: Table) -> str | None:
    hints = table.choices.hints
    counts, people = any(f"{role}_column" in hints for role in COUNTS), any(hint in hints for hint in _PERSON_HINTS)
    roles = {words.count_role(header) for header in table.headers} - {None}
    if len(roles) == 4 and not people:
        return "counts"
    if counts == people:
        counts, people = bool(roles), bool(table.named(words.CASE_HEADER, words.EXPOSURE_HEADER))
    if counts or people:
        return None if counts and people else "counts" if counts else "people"
    # Four counts need four columns.
    return "people" if len(table.headers) < 4 else None
