"""Finds, from its values alone, a column that numbers matched sets, or people who have several rows."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from operator import itemgetter

import numpy as np

from ccplanner.engine.arrays import Array
from ccplanner.engine.progress import report
from ccplanner.files.tables import spelling
from ccplanner.files.tables.choices import Choices, Refusal, quoted
from ccplanner.files.tables.grid import Row
from ccplanner.files.tables.shapes.table import DataTable
from ccplanner.files.tables.source import TASK
from ccplanner.files.tables.values import words
from ccplanner.files.tables.values.columns import Column

_LARGEST_SET = 60
_BLANKS = [hash(text) for text in ("", "NA", ".")]
_DECIMAL = re.compile(r"\s*-?\d*[.,]\d*[1-9]\d*\s*")


@dataclass(frozen=True)
class _Groups:
    """The cases, the controls and all the rows that share each value."""

    cases: Array
    controls: Array
    rows: Array

    def are_sets(self, fewest: int) -> bool:
        """Whether the values look like matched sets, of which there must be at least `fewest`."""
        known = self.cases + self.controls > 0
        cases, controls = self.cases[known], self.controls[known]
        if len(cases) < fewest:
            return False
        both = (cases > 0) & (controls > 0)
        # Real studies lose some cases, and some controls.
        one_case = np.mean(both & (cases == 1))
        if one_case >= 0.75 or (one_case > 0.4 and len(cases) >= 20 and cases.max() == 1):
            return True
        if len(cases) < 8 or both.mean() < 0.9:
            return False
        # Sets with several cases, or numbered afresh in each centre: mixed more often than chance would have it.
        share, sizes = cases.sum() / (cases + controls).sum(), cases + controls
        by_chance = np.sum(share**sizes + (1 - share) ** sizes)
        same_ratio = np.mean(np.isclose(cases / sizes, np.median(cases / sizes))) >= 0.9
        return bool(same_ratio or (by_chance > 5 and (~both).sum() < by_chance / 5))

    def are_people(self) -> bool:
        """Whether the values look like people with several rows: they repeat, and never mix cases with controls."""
        repeated = self.rows > 1
        return bool(repeated.sum() >= 3 and repeated.mean() >= 0.1 and not (self.cases * self.controls).any())


class Identifiers:
    """Watches the columns that could be identifiers. Only hashes are kept, since most columns will not be wanted."""

    def __init__(self, table: DataTable, columns: Collection[int]) -> None:
        self._table = table
        self._hashes: dict[int, list[Array]] = {
            column: []
            for column in columns
            if not any(map(_DECIMAL.fullmatch, table.sample(column))) or words.is_set_like(table.headers[column])
        }

    def watch(self, lines: list[list[str]]) -> None:
        for column, kept in list(self._hashes.items()):
            hashes = np.fromiter(map(hash, map(str.strip, map(itemgetter(column), lines))), np.int64)
            kept.append(hashes)
            if len(kept) == 1 and np.unique(_filled(hashes), return_counts=True)[1].max(initial=0) > _LARGEST_SET:
                del self._hashes[column]

    def find(self, is_case: Array, is_control: Array) -> tuple[list[int], list[int]]:
        """Returns the columns that look like matched sets, the finest first, and those that look like people."""
        sets, people = {}, []
        for column, kept in self._hashes.items():
            report(TASK, 1)
            hashes = np.concatenate(kept)
            filled = ~np.isin(hashes, _BLANKS)
            if (heads := _heads(hashes, filled)) is not None and (filled == is_case).all() and filled.sum() >= 10:
                hashes, filled = hashes[heads], filled[heads]
            index = np.unique(hashes[filled], return_inverse=True)[1]
            groups = _Groups(*(np.bincount(index, rows[filled]) for rows in (is_case, is_control, filled)))
            # A column called "stratum" is already allowed for, so more evidence is needed to question it.
            if groups.are_sets(10 if column in self._table.chosen.values() else 3):
                sets[column] = len(groups.rows)
            elif self._may_name_people(column) and len(index) and groups.are_people():
                people.append(column)
        return sorted(sets, key=lambda column: -sets[column]), people

    def _may_name_people(self, column: int) -> bool:
        redcap = any(header.lower().startswith("redcap_") for header in self._table.headers)
        return (redcap and column == 0) or column in self._table.named(words.PERSON_HEADER)


def _filled(hashes: Array) -> Array:
    return np.asarray(hashes[~np.isin(hashes, _BLANKS)])


def _heads(values: Array, filled: Array) -> Array | None:
    """Returns the index of each row's nearest filled row above, if each value is written only on its first row."""
    if not filled[0] or filled.all() or len(np.unique(values[filled])) < filled.sum():
        return None
    # A few sets may have lost their controls. Cases listed before all the controls are another matter.
    if (filled[:-1] & ~filled[1:]).sum() < 0.75 * filled.sum():
        return None
    return np.maximum.accumulate(np.where(filled, np.arange(len(filled)), 0))


def filled_down(column: Column, choices: Choices) -> Column:
    """Fills in a column of sets or strata in which each is named on only the first of its rows, or the last."""
    filled = column.where(lambda text: bool(text.strip()))
    for step, side in ((1, "above"), (-1, "below")):
        codes = column.codes[::step]
        if filled.sum() > 1 and (heads := _heads(codes, filled[::step])) is not None:
            choices.notes.append(f"A blank in column {quoted(column.label)} was taken as the row {side}.")
            return replace(column, codes=codes[heads][::step])
    return column


def one_row_a_person(table: DataTable, rows: Iterator[Row]) -> Iterator[Row]:
    """Joins each person's rows into one.

    A value may be in any of them, but they must not disagree in a column that is used.
    """
    named, used = (
        table.chosen["person_column"],
        set(range(len(table.labels))) - {*table.unused(), table.chosen["person_column"]},
    )
    people: dict[str | int, Row] = {}
    read = 0
    for row, cells in rows:
        read += 1
        name = spelling.identifier(cells[named])
        if words.is_missing(name):
            raise Refusal(
                f"Row {row} has nothing in column {quoted(table.labels[named])}, so whose it is is not known."
            )
        first, joined = people.setdefault(name, (row, cells))
        for column in range(len(table.labels)) if first != row else ():
            old, new = joined[column], cells[column]
            if old == new or not new:
                continue
            if words.is_missing(old):
                joined[column] = new
            elif column in used and not words.is_missing(new) and spelling.code(old) != spelling.code(new):
                raise Refusal(
                    f"Row {row}, column {quoted(table.labels[column])}: person {quoted(name)} has {quoted(new)} here "
                    f"and {quoted(old)} in an earlier row. Keep only the visit that counts, and read it again."
                )
    table.choices.notes.append(f"Joined {read:,} rows into one for each of {len(people):,} people.")
    table.account.use(people=0, rows=read - len(people))
    yield from people.values()
