"""Sums rows of cases and controls into the counts and summaries that a study keeps."""

import unicodedata
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Array
from ccplanner.engine.observed import fitting
from ccplanner.engine.observed.adjusted import adjusted_data
from ccplanner.engine.observed.data import MOST_STRATA, EarlierData, Stratum, are_sets
from ccplanner.engine.observed.levels import levels_data
from ccplanner.files.tables import spelling
from ccplanner.files.tables.account import Omission, People, excluded_by, missing_in
from ccplanner.files.tables.choices import Refusal, quoted
from ccplanner.files.tables.shapes import overlaps, regressions, strata
from ccplanner.files.tables.shapes.table import DataTable
from ccplanner.files.tables.source import MOST_ROWS
from ccplanner.files.tables.values import words
from ccplanner.files.tables.values.codes import LEFT_OUT, MISSING, given_for, is_named
from ccplanner.files.tables.values.columns import Column
from ccplanner.files.tables.values.covariates import Kinds
from ccplanner.files.tables.values.exposure import Exposure, in_two_groups
from ccplanner.files.tables.values.measurements import read_measurements
from ccplanner.files.tables.values.ordering import are_numbered, natural


def choose_covariates(table: DataTable) -> list[int]:
    return table.choose_several("adjust_for", "Adjust for these, if any", ())


class Records:
    """The rows of a table of people or of levels. Each stands for so many cases and controls, who share an exposure."""

    def __init__(self, table: DataTable, columns: Mapping[int, Column], exposure: Exposure, people: People) -> None:
        self._table = table
        self._choices = table.choices
        self._columns = columns
        self._exposure = exposure
        self._people = people
        self._rows = next(iter(columns.values())).rows
        self._omissions: list[Omission] = []
        self._counted_elsewhere = np.zeros(len(self._rows), bool)
        self.omit(exposure.label, np.isnan(exposure.values), exposure.left_out)
        self._group = table.chosen.get("set_column", table.chosen.get("stratum_column"))
        self._matched = "set_column" in table.chosen
        if self._group is not None:
            group = columns[self._group]
            self.omit(group.label, group.where(words.names_no_group))
            if not self._matched:
                self._omit_named(group, scoped_only=True)
        covariates = [columns[at] for at in table.several.get("adjust_for", ())]
        self._kinds = Kinds([column.label for column in covariates], self._choices)
        self._covariates = {column.label: self._covariate(column) for column in covariates}

    def omit(self, label: str, missing: Array, excluded: Array | None = None) -> None:
        """Leaves out the rows whose value in this column is missing, and those whose value the user excluded."""
        self._omissions.append(missing_in(label, missing))
        if excluded is not None:
            self._omissions.append(excluded_by(label, excluded))

    def count_once(self, repeats: Array) -> None:
        """Passes over rows, such as subtotals, whose people other rows also count."""
        self._counted_elsewhere |= repeats

    def kept(self) -> Array:
        """Returns a mask of the rows that are used."""
        return np.asarray(~np.any([self._counted_elsewhere, *(one.rows for one in self._omissions)], axis=0))

    def unused_sizes(self) -> tuple[int, int]:
        """Returns the numbers of cases and of controls who are left out."""
        unused = ~self.kept() & ~self._counted_elsewhere
        return int(self._people.cases[unused].sum()), int(self._people.controls[unused].sum())

    def summed(self, counted: bool) -> EarlierData:
        """Enters every row in the account, and sums those that are used.

        `counted` says that the rows are counts and not single people, so that a stratum may be a total.
        """
        self._kinds.offer(self._choices)
        self._table.note_columns()
        in_tables = in_two_groups(self._choices) and not self._covariates
        few_strata = self._group is not None and len(self._columns[self._group].texts) <= MOST_STRATA
        if counted and (in_tables or few_strata) and not self._matched and self.kept().any():
            self._pass_over_hidden_totals()
        account = self._table.account
        account.pass_over(self._rows[self._counted_elsewhere], overlaps.AS_A_SUM)
        # A row that the user excluded is not also one with a missing value.
        omissions = sorted(self._omissions, key=lambda omission: omission.missing)
        account.enter(self._rows, self._people, omissions, among=~self._counted_elsewhere)
        if not self.kept().any():
            raise Refusal(f"It has no complete row below its header. {account.losses()}".strip())
        if not in_tables:
            return self._with_covariates_noted(self._summaries())
        if self._matched:
            return self._sets()
        found = list(self._strata_by_index(counted).values())
        strata.note_names(found, self._choices)
        return EarlierData(tuple(found))

    def _sets(self) -> EarlierData:
        patterns = Counter[tuple[float, ...]](zip(*self._tables()[1].T.tolist(), strict=True))
        return EarlierData(tuple(strata.strata_of_sets(patterns, self._choices)), "matched")

    def _summaries(self) -> EarlierData:
        """Returns the data of levels, a measurement or covariates, which are more than 2×2 tables."""
        exposure, choices = self._exposure, self._choices
        if exposure.levels and self._group is None and not self._covariates:
            return self._levels()
        values, people = self._one_by_one()
        if exposure.quantiles:
            return regressions.of_quantiles(exposure, values, people, choices)
        if not exposure.levels and not in_two_groups(choices):
            return regressions.of_measurement(exposure, values, people, choices)
        if exposure.levels:
            counts = self._levels()
        elif self._group is None:
            return adjusted_data(people.is_case, values == 1, people.covariates)
        else:
            counts = self._sets() if people.in_sets else EarlierData((Stratum("", *self._tables()[1].sum(0).tolist()),))
        fit = fitting.Model(people).of_levels(exposure.name, values, counts.levels)
        return regressions.with_fit(counts, fit, people, choices)

    def _with_covariates_noted(self, data: EarlierData) -> EarlierData:
        used = data.fit.adjusted_for if data.fit else tuple(self._covariates)
        group = "set" if data.sampling == "matched" else "stratum"
        for label, values in self._covariates.items():
            how = "as categories" if values.dtype == object else "as a number, with a linear effect"
            said = f"Adjusted for {quoted(label)} {how}."
            idle = f"{quoted(label)} is the same throughout each {group}, which already allows for it."
            self._choices.notes.append(said if label in used else idle)
        return replace(data, maybe_codes=tuple(label for label in self._kinds.doubtful if label in used))

    def _levels(self) -> EarlierData:
        exposure, kept = self._exposure, self.kept()
        level, count = exposure.values[kept].astype(int), len(exposure.levels)
        sums = (
            np.bincount(level, side[kept], count).astype(int) for side in (self._people.cases, self._people.controls)
        )
        rows = zip(exposure.levels, *sums, exposure.scores or [None] * count, strict=True)
        return levels_data([(name, int(a), int(b), score) for name, a, b, score in rows])

    def _one_by_one(self) -> tuple[Array, fitting.People]:
        """Returns each person's exposure, and all else that is known of them. The cases come first."""
        kept = np.flatnonzero(self.kept())
        cases, controls = self._people.cases[kept], self._people.controls[kept]
        if cases.sum() + controls.sum() > MOST_ROWS:
            raise Refusal(f"A regression is fitted to up to {display.count(MOST_ROWS)} people, and this needs one.")
        rows = np.concatenate([kept.repeat(cases), kept.repeat(controls)])
        covariates = {label: values[rows].tolist() for label, values in self._covariates.items()}
        groups = np.unique(self._groups[1][rows], return_inverse=True)[1]
        label = "" if self._group is None else self._columns[self._group].label
        small = not self._matched and are_sets(len(rows), int(groups.max(initial=0)) + 1)
        if small:
            self._choices.notes.append(
                f"The strata of {quoted(label)} are so small that they are taken as matched sets."
            )
        people = fitting.People(np.arange(len(rows)) < cases.sum(), groups, label, self._matched or small, covariates)
        return self._exposure.values[rows], people

    @cached_property
    def _groups(self) -> tuple[list[str], Array]:
        """The names of the strata or sets, and each row's index among them."""
        if self._group is None:
            return [strata.WHOLE], np.zeros(len(self._rows), int)
        column = self._columns[self._group]
        indexes: dict[str, int] = {}
        by_text = [indexes.setdefault(spelling.identifier(text), len(indexes)) for text in column.texts]
        first_spellings = np.unique(by_text, return_index=True)[1].tolist()
        return [column.texts[at] for at in first_spellings], column.by_row(by_text)

    def _tables(self) -> tuple[Array, Array]:
        """Returns the indexes of the strata or sets that have a row in use, and the four counts of each."""
        kept = self.kept()
        groups, values = self._groups[1][kept], self._exposure.values[kept]
        if not in_two_groups(self._choices):
            # Any cut will show whether one stratum is the sum of others.
            values = values > values.mean()
        counts = [
            np.bincount(groups, side[kept] * (values == level))
            for side in (self._people.cases, self._people.controls)
            for level in (1, 0)
        ]
        in_use = np.flatnonzero(np.bincount(groups))
        return in_use, np.column_stack(counts).astype(int)[in_use]

    def _strata_by_index(self, counted: bool) -> dict[int, Stratum]:
        """Returns the strata in the order in which they are shown."""
        in_use, tables = self._tables()
        if len(in_use) > MOST_STRATA:
            hint = "set_column" if "set_column" in self._choices.questions else "layout"
            raise self._choices.reopen(hint, strata.TOO_MANY)
        names = {at: _tidy_name(self._groups[0][at]) for at in in_use.tolist()}
        counts = dict(zip(names, tables.tolist(), strict=True))
        # Someone chose the order of a table of counts. That of a list of people is an accident.
        in_order = list(names)
        if not counted or are_numbered(names.values()):
            in_order.sort(key=lambda at: natural(names[at]))
        return {at: Stratum(str(names[at]), *counts[at]) for at in in_order}

    def _pass_over_hidden_totals(self) -> None:
        found = self._strata_by_index(counted=True)
        hidden = strata.hidden_totals(list(found.values()), self._choices)
        self.count_once(np.isin(self._groups[1], [index for at, index in enumerate(found) if at in hidden]))

    def _covariate(self, column: Column) -> Array:
        """Returns each row's value of a covariate, as a number or a category, and leaves out the rows that lack one."""
        if self._kinds.as_numbers(column):
            spared = frozenset(
                spelling.code(value.text) for question in self._choices.value_questions for value in question.values
            )
            read = read_measurements(column, self._people.everyone, self._choices, spared)
            self.omit(column.label, np.isnan(read.values), read.left_out)
            return self._kinds.taken(column.label, read.values)
        self.omit(column.label, column.where(words.is_missing))
        self._omit_named(column)
        spellings: dict[str, str] = {}
        names = [spellings.setdefault(spelling.code(text), text.strip()) for text in column.texts]
        return np.asarray(np.array(names, object)[column.codes])

    def _omit_named(self, column: Column, scoped_only: bool = False) -> None:
        """Leaves out the rows whose value the user named as missing or excluded.

        With `scoped_only`, only column=value counts, since stratum 9 may be a real one whatever 9 means elsewhere.
        """

        def rows(role: str) -> Array:
            found = np.zeros(len(column.codes), bool)
            for written, given in given_for(self._choices, role, column.label).items():
                if written != given or not scoped_only:
                    named = column.by_row([is_named(text, given) for text in column.texts])
                    self._choices.found |= {(role, written)} if named.any() else set()
                    found |= named
            return found

        self.omit(column.label, rows(MISSING), rows(LEFT_OUT))


def _tidy_name(text: str) -> str:
    """Returns a stratum's name with its accents stored in one way.

    A name that needs no tidying is returned itself, and so keeps the Stata or SPSS code that orders it.
    """
    tidy = unicodedata.normalize("NFC", text.strip())
    return text if text == tidy else tidy
