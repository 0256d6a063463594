"""Reads a file for the command or for a script, where nobody can be asked and no cell can be pointed at."""

from dataclasses import replace
from pathlib import Path

from ccplanner.engine.errors import InputError
from ccplanner.engine.observed.data import EarlierData
from ccplanner.files.tables.choices import Hints
from ccplanner.files.tables.grid import NONE
from ccplanner.files.tables.reading import Reading, TableFileError, Uncertain, read_file

_TYPE_THE_COUNTS = (
    "You can type the counts yourself: exposed cases, unexposed cases, exposed controls and unexposed controls. "
    "Put your own in place of these:\n"
    "  ccplanner analyse --table 45 150 30 270\n"
    "To say which row names the columns, pass --header-row with its number, or with none. Or open the file in the "
    "window, and mark its cells there."
)


def read_unattended(path: Path, hints: Hints) -> tuple[Reading, EarlierData | None]:
    """Returns the reading and, if a column such as `id` may number matched sets, the same people as those sets.

    Cases and controls are often each numbered from 1, so such a file is read as unmatched, and the caller warns.
    Raises InputError.
    """
    try:
        try:
            return read_file(path, hints), None
        except Uncertain as doubt:
            if not doubt.possible_sets:
                raise
            return _read_both_ways(path, hints, doubt)
    except TableFileError as fault:
        raise InputError("file", _refusal(fault)) from None


def _read_both_ways(path: Path, hints: Hints, doubt: Uncertain) -> tuple[Reading, EarlierData]:
    unmatched = read_file(path, {**hints, "set_column": NONE})
    try:
        matched = read_file(path, {**hints, "set_column": doubt.possible_sets})
    except TableFileError:
        # With no matched estimate to show beside it, the unmatched one is not given.
        raise doubt from None
    return replace(unmatched, data=replace(unmatched.data, ignored_sets=doubt.possible_sets)), matched.data


def _refusal(fault: TableFileError) -> str:
    """Adds the cells that were seen, unless the table's form is clear and only a value or a flag is in doubt."""
    only_values = any(one.open for one in fault.value_questions) and not any(one.open for one in fault.questions)
    if not fault.grid.rows or fault.unused or only_values:
        return str(fault)
    return f"{fault}\n\nThese are the cells that were seen:\n{fault.grid.printed()}\n\n{_TYPE_THE_COUNTS}"
