"""Reads an earlier study's data from a file or pasted text. What is not certain is asked, never guessed."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from types import MappingProxyType

from ccplanner.engine.display import flag
from ccplanner.engine.errors import InputError
from ccplanner.engine.observed.data import EarlierData
from ccplanner.files.readable import HELD_OR_FORBIDDEN, require_readable
from ccplanner.files.tables.account import Account
from ccplanner.files.tables.choices import (
    HINTS,
    Choices,
    Hints,
    MayBeMatched,
    Question,
    Refusal,
    Undecided,
    Unused,
    ValueQuestion,
)
from ccplanner.files.tables.formats import delimited
from ccplanner.files.tables.formats.detection import opened
from ccplanner.files.tables.grid import Grid
from ccplanner.files.tables.shapes.marked import Marks, read_marked
from ccplanner.files.tables.shapes.recognition import Candidate
from ccplanner.files.tables.shapes.sheets import choose_sheet
from ccplanner.files.tables.source import MOST_BYTES, MOST_ROWS, Source

__all__ = [
    "HINTS",
    "MOST_ROWS",
    "PASTED",
    "Question",
    "Reading",
    "TableFileError",
    "Uncertain",
    "read_cells",
    "read_file",
    "read_text",
]

PASTED = "Pasted text"
_NO_HINTS: Hints = MappingProxyType({})


@dataclass(frozen=True)
class Reading:
    """The data of a table, and how they were read.

    `questions` and `value_questions` hold every choice that applies to this table, with the answer used. Only the
    kind of a covariate can still be open: its numbers were then taken as amounts, with a warning.
    `unused_rows` has the numbers of the grid's rows that were left out.
    """

    data: EarlierData
    notes: tuple[str, ...]
    missing_rows: int
    unused_rows: frozenset[int]
    grid: Grid
    questions: tuple[Question, ...]
    value_questions: tuple[ValueQuestion, ...]


class TableFileError(ValueError):
    """A table that cannot be read. The message names the file and the cause, and can be shown as it is.

    It carries the cells seen and the choices met so far, since changing one is often the way on. `unused` hints did
    not apply.
    """

    def __init__(self, message: str, choices: Choices, unused: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.grid = choices.grid
        self.questions = tuple(choices.questions.values())
        self.value_questions = tuple(choices.value_questions)
        self.unused = unused


class Uncertain(TableFileError):
    """A table that can be read more than one way. Answer the open questions as hints, and read it again.

    `possible_sets` names a column such as `id`, if the doubt is whether it numbers matched sets.
    """

    def __init__(self, message: str, choices: Choices, undecided: Undecided) -> None:
        super().__init__(message, choices)
        self.doubt = undecided.doubt
        self.possible_sets = undecided.column if isinstance(undecided, MayBeMatched) else ""


def read_file(path: Path, hints: Hints = _NO_HINTS) -> Reading:
    """Reads a file of any format. Raises only TableFileError, or Cancelled at a watcher's wish."""

    def read(choices: Choices, account: Account) -> EarlierData:
        try:
            require_readable(path, "a table")
        except ValueError as fault:
            raise Refusal(str(fault)) from None
        if path.stat().st_size > MOST_BYTES:
            raise Refusal(f"It is larger than {MOST_BYTES / 1e6:g} MB, the limit for a table.")
        with path.open("rb") as stream:
            found = opened(stream, choices)
            table = Candidate(found, choices) if isinstance(found, Source) else choose_sheet(found, choices)
            return table.read(account)

    return _reading(str(path), path.name, hints, read)


def read_text(text: str, hints: Hints = _NO_HINTS) -> Reading:
    """Reads the text of the clipboard, and raises as `read_file` does."""

    def read(choices: Choices, account: Account) -> EarlierData:
        return Candidate(delimited.from_text(text), choices).read(account)

    return _reading("the pasted text", PASTED, hints, read)


def read_cells(grid: Grid, marks: Marks, source: str, hints: Hints = _NO_HINTS) -> Reading:
    """Reads the four counts that the user has marked in the grid of an earlier reading or refusal."""

    def read(choices: Choices, account: Account) -> EarlierData:
        choices.grid = replace(grid, header="", counts=marks)
        return read_marked(marks, choices, account)

    return _reading("the marked cells", source, hints, read)


def _reading(name: str, source: str, hints: Hints, read: Callable[[Choices, Account], EarlierData]) -> Reading:
    choices = Choices(hints)
    account = Account(choices.notes)
    cannot = f"Cannot read {name}."
    try:
        if unknown := [hint for hint in hints if hint not in HINTS]:
            raise Refusal(f"There is no option {flag(unknown[0])}.")
        data = account.close(read(choices, account))
        choices.refuse_unused()
        choices.note_not_found()
    except Undecided as undecided:
        raise Uncertain(f"{cannot} {undecided}", choices, undecided) from None
    except Refusal as fault:
        raise TableFileError(f"{cannot} {fault}", choices, fault.hints if isinstance(fault, Unused) else ()) from None
    except InputError as fault:
        raise TableFileError(f"{cannot} {account.explain(fault.message)}", choices) from None
    except PermissionError as fault:
        raise TableFileError(f"{cannot} {HELD_OR_FORBIDDEN}", choices) from fault
    except OSError as fault:
        raise TableFileError(f"{cannot} {fault.strerror or fault}.", choices) from fault
    except UnicodeError:
        raise TableFileError(f"{cannot} It changed while it was being read.", choices) from None
    return Reading(
        replace(data, source=source),
        tuple(choices.notes),
        account.missing_rows,
        account.unused_among(row for row, _ in choices.grid.rows),
        choices.grid,
        tuple(choices.questions.values()),
        tuple(choices.value_questions),
    )
