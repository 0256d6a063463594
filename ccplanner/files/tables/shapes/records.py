"""Sums rows of cases and controls into the counts and summaries that a study keeps."""

import unicodedata
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Array
from ccplanner.engine.observed.adjusted import adjusted_data
from ccplanner.engine.observed.data import MOST_STRATA, EarlierData, Stratum
from ccplanner.engine.observed.levels import levels_data
from ccplanner.engine.observed.measured import measured_data
from ccplanner.files.tables import spelling
from ccplanner.files.tables.choices import Refusal, listed, quoted
from ccplanner.files.tables.shapes import strata
from ccplanner.files.tables.shapes.table import Skipped, Table
from ccplanner.files.tables.source import MOST_ROWS
from ccplanner.files.tables.values import words
from ccplanner.files.tables.values.codes import LEFT_OUT, MISSING, given_for, is_named
from ccplanner.files.tables.values.columns import Column
from ccplanner.files.tables.values.covariates import Kinds
from ccplanner.files.tables.values.exposure import Exposure, in_two_groups
from ccplanner.files.tables.values.measurements import read_measurements
from ccplanner.files.tables.values.ordering import are_numbered, natural


def choose_covariates(table: Table) -> list[int]:
    if not in_two_groups(table.choices):
        if table.choices.given("adjust_for"):
            raise Refusal("Covariates need an exposure in two groups. Cut it at a value, or leave the covariates out.")
        return []
    return table.choose_several("adjust_for", "Adjust for these, if any", ())


class Records:
    """Each row stands for so many `cases` and so many `controls`, who share an exposure."""

    def __init__(self, table: Table, columns: Mapping[int, Column], exposure: Exposure, people: Array) -> None:
        self._table, self._columns, self._exposure, self._people = table, columns, exposure, people
        self._choices = table.choices
        self._rows = next(iter(columns.values())).rows
        self._missing: dict[str, Array] = {exposure.label: np.isnan(exposure.values)}
        self._left_out = exposure.left_out.copy()
        self._group = table.chosen.get("set_column", table.chosen.get("stratum_column"))
        self._matched = "set_column" in table.chosen
        if self._group is not None:
            group = columns[self._group]
            self.omit(group.label, group.where(lambda text: words.is_missing(text) or text.strip() == "-"))
            if not self._matched:
                self._omit_named(group, scoped_only=True)
        self._kinds = Kinds([columns[at].label for at in table.several.get("adjust_for", ())], self._choices)
        self._again = np.zeros(len(self._rows), bool)
        self._covariates = {
            columns[at].label: self._covariate(columns[at]) for at in table.several.get("adjust_for", ())
        }

    def omit(self, label: str, missing: Array, left_out: Array | None = None) -> None:
        self._missing[label] = missing | self._missing.get(label, False)
        if left_out is not None:
            self._left_out |= left_out

    def leave_out(self, counted_again: Array) -> None:
        self._again |= counted_again

    def kept(self) -> Array:
        return np.asarray(~(np.any(list(self._missing.values()), axis=0) | self._left_out | self._again))

    def summed(self, cases: Array, controls: Array, counted: bool) -> tuple[EarlierData, int]:
        """The data, and the number of rows with missing values. If `counted`, a stratum may be a total."""
        choices, kept = self._choices, self.kept()
        self._refuse_what_would_be_ignored()
        self._kinds.offer(choices)
        if not kept.any():
            gaps = listed(label for label, missing in self._missing.items() if missing.any())
            raise Refusal(f"It has no complete row below its header: each lacks a value in one of {gaps}.")
        self._table.note_columns()
        choices.notes.append(f"Used {display.counted(int(kept.sum()), 'row')}.")
        missing = Skipped(self._rows[~(kept | self._left_out | self._again)].tolist())
        missing.note(choices, "for missing values")
        Skipped(self._rows[self._left_out].tolist()).note(choices, "as you chose")
        return self._data(kept, cases[kept], controls[kept], counted), missing.count

    def _refuse_what_would_be_ignored(self) -> None:
        plain = in_two_groups(self._choices)
        if self._matched and (self._covariates or not plain):
            what = "without covariates" if plain else "with exposure in two groups, or cut at a value"
            doubt = (
                f"Matched sets can be analysed only {what}, so change that if you can. Answering none ignores the "
                "matching, which biases the odds ratio."
            )
            raise self._choices.reopen("set_column", doubt)
        if self._group is not None and not plain:
            doubt = (
                "Strata need exposure in two groups, or cut at a value, so change that if you can. Answering "
                "none pools "
                "them, which can bias the odds ratio."
            )
            raise self._choices.reopen("stratum_column", doubt)

    def _data(self, kept: Array, cases: Array, controls: Array, counted: bool) -> EarlierData:
        exposure, values = self._exposure, self._exposure.values[kept]
        kind = self._choices.questions["exposure_as"].answer
        if kind == "levels":
            sums = (np.bincount(values.astype(int), side, len(exposure.levels)) for side in (cases, controls))
            return levels_data([(name, int(a), int(b)) for name, a, b in zip(exposure.levels, *sums, strict=True)])
        if kind == "measurement" or self._covariates:
            if cases.sum() + controls.sum() > MOST_ROWS:
                raise Refusal(f"Measurements and covariates are read for up to {display.count(MOST_ROWS)} people.")
            everyone = np.arange(len(values))
            of_cases, of_controls = np.repeat(everyone, cases), np.repeat(everyone, controls)
            if kind == "measurement":
                return measured_data(exposure.label, values[of_cases], values[of_controls])
            return self._adjusted(np.flatnonzero(kept)[np.concatenate([of_cases, of_controls])], len(of_cases))
        names, groups = self._groups(kept)
        tables = np.column_stack(
            [
                np.bincount(groups, side * (values == level), len(names))
                for side in (cases, controls)
                for level in (1, 0)
            ]
        ).astype(int)
        if self._matched:
            patterns = Counter[tuple[float, ...]](zip(*tables.T.tolist(), strict=True))
            return EarlierData(tuple(strata.strata_of_sets(patterns, self._choices)), "matched")
        if len(names) > MOST_STRATA:
            raise self._choices.reopen(
                "set_column" if "set_column" in self._choices.questions else "layout", strata.TOO_MANY
            )
        order = list(range(len(names)))
        # Someone chose the order of a table of counts. That of a list of people is an accident.
        if not counted or are_numbered(names):
            order.sort(key=lambda at: natural(names[at]))
        found = [Stratum(str(names[at]), *tables[at].tolist()) for at in order]
        if counted:
            found = strata.without_hidden_total(found, self._choices)
        strata.note_names(found, self._choices)
        return EarlierData(tuple(found))

    def _groups(self, kept: Array) -> tuple[list[str], Array]:
        """The names of the strata or sets that have a row, and each row's index among them."""
        if self._group is None:
            return [strata.WHOLE], np.zeros(kept.sum(), int)
        column = self._columns[self._group]
        codes, places = column.codes[kept], np.zeros(len(column.texts), int)
        names: dict[str, int] = {}
        for at in np.flatnonzero(np.bincount(codes)).tolist():
            text = column.texts[at]
            # An accent can be stored in two ways. A name that needs no tidying keeps the code that orders it.
            tidy = unicodedata.normalize("NFC", text.strip())
            places[at] = names.setdefault(text if text == tidy else tidy, len(names))
        return list(names), places[codes]

    def _adjusted(self, rows: Array, cases: int) -> EarlierData:
        covariates = {label: values[rows].tolist() for label, values in self._covariates.items()}
        if self._group is not None:
            column = self._columns[self._group]
            covariates[column.label] = column.by_row([text.strip() for text in column.texts])[rows].tolist()
        for label, values in covariates.items():
            how = "as categories" if values and isinstance(values[0], str) else "as a number, with a linear effect"
            self._choices.notes.append(f"Adjusted for {quoted(label)} {how}.")
        data = adjusted_data(np.arange(len(rows)) < cases, self._exposure.values[rows] == 1, covariates)
        return replace(data, maybe_codes=self._kinds.doubtful)

    def _covariate(self, column: Column) -> Array:
        if self._kinds.as_numbers(column):
            spared = frozenset(
                spelling.code(value.text) for ticks in self._choices.value_questions for value in ticks.values
            )
            read = read_measurements(column, self._people, self._choices, spared)
            self.omit(column.label, np.isnan(read.values), read.left_out)
            return self._kinds.taken(column.label, read.values)
        self.omit(column.label, column.where(words.is_missing))
        self._omit_named(column)
        spellings: dict[str, str] = {}
        names = [spellings.setdefault(spelling.code(text), text.strip()) for text in column.texts]
        return np.asarray(np.array(names, object)[column.codes])

    def _omit_named(self, column: Column, scoped_only: bool = False) -> None:
        """Stratum 9 may be a real one, whatever 9 means elsewhere."""

        def rows(role: str) -> Array:
            found = np.zeros(len(column.codes), bool)
            for written, given in given_for(self._choices, role, column.label).items():
                if written != given or not scoped_only:
                    named = column.by_row([is_named(text, given) for text in column.texts])
                    self._choices.found |= {(role, written)} if named.any() else set()
                    found |= named
            return found

        self.omit(column.label, rows(MISSING), rows(LEFT_OUT))
