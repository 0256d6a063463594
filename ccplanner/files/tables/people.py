"""Reads a table with a row for each person, or for each kind of person beside a count."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from ccplanner.engine import display
from ccplanner.engine.observed.data import MOST_STRATA, Sampling, Stratum
from ccplanner.engine.progress import report
from ccplanner.files.tables import strata, words
from ccplanner.files.tables.choices import Refusal, quoted
from ccplanner.files.tables.codes import CASE, EXPOSURE, Codes
from ccplanner.files.tables.numbers import Numbers, looks_numeric, plain_count, refuse_broken, where
from ccplanner.files.tables.source import TASK, Row
from ccplanner.files.tables.table import Skipped, Table

# The text of a row's case cell and of its exposure cell.
_Kind = tuple[str, str]


def read_people(table: Table) -> tuple[list[Stratum], Sampling, int]:
    """The strata, whether they are matched sets, and the number of rows with missing values."""
    choices = table.choices
    _choose(table)
    tally = _Tally(table)
    tally.read()
    _check_count_column(table, tally)
    tables = tally.tables()
    choices.notes.append(f"Used {display.counted(tally.rows, 'row')}.")
    tally.missing.note(choices, "for missing values")
    tally.totals.note(choices, "as a Total row")
    if "set_column" in table.chosen:
        return strata.folded(Counter(tables), choices), "matched", tally.missing.count
    found = [Stratum(name or strata.WHOLE, *counts) for name, counts in zip(tally.groups, tables, strict=True)]
    if "count_column" in table.chosen:
        found = strata.without_hidden_total(found, choices)
    strata.note_names(found, choices)
    if len(found) > 9 and all(stratum.exposed_cases + stratum.unexposed_cases == 1 for stratum in found):
        choices.notes.append("Every stratum has one case. If these are matched sets, name them with --set-column.")
    return found, "controls", tally.missing.count


def _choose(table: Table) -> None:
    keys = set(map(words.key, table.headers))
    for meaning, pattern, prompt in (
        (CASE, words.CASE_HEADER, "Which column says who is a case?"),
        (EXPOSURE, words.EXPOSURE_HEADER, "Which column says who was exposed?"),
    ):
        sure = table.named(pattern) + [
            column for column in table.named(words.VAGUE_HEADER) if _spells_out(table, column, meaning.vocabulary)
        ]
        # "Cases" beside "controls" are counts, not a person's status.
        if any(meaning.vocabulary.get(key) is False for key in keys):
            sure = []
        table.choose(meaning.column_hint, prompt, sure)
    counts, maybe_counts = table.named(words.COUNT_HEADER), table.having(words.is_count_like)
    maybe_counts = [column for column in counts + maybe_counts if any(map(looks_numeric, table.sample(column)))]
    if len(set(maybe_counts)) > 1:
        counts = []
    strata.choose_groups(table, table.named(words.STRATUM_HEADER), table.named(words.STRATUM_LIKE))
    prompt = "Which column says how many people a row stands for?"
    table.choose("count_column", prompt, counts, maybe_counts, optional=True)
    table.choices.settle()
    table.note_columns()


def _spells_out(table: Table, column: int, vocabulary: Mapping[str, bool]) -> bool:
    values = [words.code(text) for text in table.sample(column) if not words.is_total(text)]
    return bool(values) and all(value in vocabulary for value in values)


def _check_count_column(table: Table, tally: "_Tally") -> None:
    """A table of frequencies has each kind of person once, and a list of people does not."""
    counted = table.chosen.get("count_column")
    matched = "set_column" in table.chosen
    if counted is not None and matched and tally.weights_by_set():
        raise Refusal(
            f"Column {quoted(table.labels[counted])} is the same throughout each set, so it may count sets, not people."
            " Give a row of four counts for each kind of set, with a column “sets”, or pass --count-column none."
        )
    if "count_column" in table.choices.hints:
        return
    repeats = tally.rows > sum(map(len, tally.people.values()))
    if counted is not None and repeats:
        doubt = f"Column {quoted(table.labels[counted])} may be a count of people, or something about each person."
        raise table.choices.reopen("count_column", doubt)
    if counted is None and not repeats and not matched:
        for column in set(table.unused()) - set(table.named(words.ID_HEADER)):
            sample = [text.strip() for text in table.sample(column)]
            if sample and all(map(looks_numeric, sample)) and sample != [str(n + 1) for n in range(len(sample))]:
                doubt = f"No two rows are alike, so column {quoted(table.labels[column])} may be a count of people."
                raise table.choices.reopen("count_column", doubt)


class _Tally:
    """People by the text of their cells, since what the text means is known only at the end."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._case, self._exposure = Codes(table, CASE), Codes(table, EXPOSURE)
        self._matched = "set_column" in table.chosen
        self._group = table.chosen.get("set_column", table.chosen.get("stratum_column"))
        self._count = table.chosen.get("count_column")
        self._numbers = Numbers(table.delimiter, table.choices)
        # Counts that are not plain digits: the first row of each, and how often it occurs.
        self._first_rows: dict[tuple[type, str], int] = {}
        self._waiting: Counter[tuple[_Kind, int, type, str]] = Counter()
        self._set_weights: dict[int, str] = {}
        self._uneven = False
        self.groups: dict[str, int] = {}
        self.people: dict[_Kind, defaultdict[int, int]] = {}
        self.rows = 0
        self.missing, self.totals = Skipped(), Skipped()

    def read(self) -> None:
        case, exposure, group = self._case.column, self._exposure.column, self._group
        groups, people, count = self.groups, self.people, self._count
        for row, cells in self._without_totals():
            kind = cells[case], cells[exposure]
            name = "" if group is None else cells[group].strip()
            index, tally = groups.get(name), people.get(kind)
            if index is None or tally is None or count is not None:
                if not self._admit(row, cells, kind, name):
                    continue
                index, tally = groups[name], people[kind]
            self.rows += 1
            tally[index] += 1 if count is None else self._weight(row, cells[count], kind, index)
        if not self.rows:
            raise Refusal("It has no complete row below its header.")

    def weights_by_set(self) -> bool:
        return not self._uneven and any(words.code(text) != "1" for text in self._set_weights.values())

    def tables(self) -> Iterator[tuple[int, ...]]:
        """The four counts of each group, in order of first appearance."""
        self._case.choose()
        self._exposure.choose()
        self._table.choices.settle()
        cases, exposed = self._case.marked(), self._exposure.marked()
        self._numbers.settle(weights=True)
        values: dict[tuple[type, str], int] = {}
        for done, (cell, row) in enumerate(self._first_rows.items()):
            if not done % 2000:
                report(TASK, 1)
            values[cell] = int(self._numbers.value(cell[1], self._count_place(row)))
        for (kind, index, form, text), times in self._waiting.items():
            self.people[kind][index] += times * values[form, text]
        columns = [[0] * len(self.groups) for _ in range(4)]
        for (case, exposure), tally in self.people.items():
            report(TASK, 1)
            column = columns[2 * (case not in cases) + (exposure not in exposed)]
            for index, people in tally.items():
                column[index] += people
        return zip(*columns, strict=True)

    def _without_totals(self) -> Iterator[Row]:
        table = self._table
        if self._count is not None:
            labels = {0, *table.chosen.values(), *table.named(words.STRATUM_LIKE, words.LABEL_HEADER)}
            for row, cells in table.rows():
                if any(words.is_total(cells[column]) for column in labels):
                    self.totals.add(row)
                else:
                    yield row, cells
            return
        # A list of people has one Total row. If there are more, "total" is a value, such as a kind of operation.
        group, seen, held = self._group or 0, 0, []
        for row, cells in table.rows():
            if words.is_total(cells[0]) or (group and words.is_total(cells[group])):
                seen += 1
                held.append((row, cells))
                if seen > 1:
                    yield from held
                    held.clear()
            else:
                yield row, cells
        for row, _ in held:
            self.totals.add(row)

    def _admit(self, row: int, cells: list[str], kind: _Kind, name: str) -> bool:
        """The slow checks, for a row with anything not met before."""
        new = kind not in self.people
        if new and any(map(words.is_total, kind)):
            self.totals.add(row)
            return False
        if (
            (new and any(map(words.is_missing, kind)))
            or (self._group is not None and (words.is_missing(name) or name == "-"))
            or (self._count is not None and words.is_missing(cells[self._count]))
        ):
            # The value still counts: 1 and 2 must not pass for 1 alone because every 2 is in an incomplete row.
            if kind[0].strip() and kind[1].strip():
                for codes, text in zip((self._case, self._exposure), kind, strict=True):
                    if not words.is_missing(text):
                        codes.see(text, row)
            self.missing.add(row)
            return False
        if new:
            self._case.see(kind[0], row)
            self._exposure.see(kind[1], row)
            self.people[kind] = defaultdict(int)
        if name not in self.groups:
            if self._group is not None and type(cells[self._group]) is not str:
                refuse_broken(cells[self._group], where(row, self._table.labels[self._group]))
            if not self._matched and len(self.groups) >= MOST_STRATA:
                raise self._table.choices.reopen("set_column", strata.TOO_MANY)
            self.groups[name] = len(self.groups)
        return True

    def _weight(self, row: int, text: str, kind: _Kind, index: int) -> int:
        if self._matched and not self._uneven:
            self._uneven = self._set_weights.setdefault(index, text.strip()) != text.strip()
        if (plain := plain_count(text)) is not None:
            return plain
        # A workbook's number 1.234 and its text 1.234 are equal strings with different meanings.
        if (type(text), text) not in self._first_rows:
            self._numbers.see(text, self._count_place(row))
            self._first_rows[type(text), text] = row
        self._waiting[kind, index, type(text), text] += 1
        return 0

    def _count_place(self, row: int) -> str:
        return where(row, self._table.labels[self._table.chosen["count_column"]])
