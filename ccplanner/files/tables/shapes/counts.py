"""Reads a table with four counts in each row."""

import operator
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from ccplanner.engine.observed.data import COUNTS, MOST_STRATA, EarlierData, LeftOut, Sampling, Stratum
from ccplanner.files.tables import spelling
from ccplanner.files.tables.account import AS_A_TOTAL
from ccplanner.files.tables.choices import Refusal, quoted
from ccplanner.files.tables.shapes import overlaps, strata
from ccplanner.files.tables.shapes.table import DataTable
from ccplanner.files.tables.shapes.unread import enter_unread_columns
from ccplanner.files.tables.values import words
from ccplanner.files.tables.values.numbers import Numbers, looks_numeric, where, whole_number
from ccplanner.files.tables.values.ordering import are_numbered, natural


@dataclass
class _Entry:
    """A row of counts. Matched sets with the same counts share one entry, which then has several `rows`.

    `texts` holds the four counts and any number of sets. `part` names the exposure, in a table of several.
    """

    rows: list[int]
    name: str
    part: str
    texts: tuple[str, ...]
    cells: list[str]
    counts: list[float] = field(default_factory=list)

    @property
    def sets(self) -> int:
        return len(self.rows) * int(self.counts[4] if len(self.counts) > 4 else 1)


class _Reader:
    """Reads the chosen columns of one table."""

    def __init__(self, table: DataTable, sampling: Sampling) -> None:
        self._table = table
        self._sampling = sampling
        self._columns = [table.chosen[f"{role}_column"] for role in COUNTS]
        if "count_column" in table.chosen:
            self._columns.append(table.chosen["count_column"])
        self._numbers = Numbers(table.delimiter, table.choices)
        self._whole_groups = _totals_given(table)

    def read(self) -> EarlierData:
        table, matched = self._table, self._sampling == "matched"
        entries, totals, incomplete = _entries(table, self._columns, matched)
        self._read_counts(entries)
        if not matched and (part := _chosen_part(table, entries)) is not None:
            others = [entry for entry in (*entries, *incomplete) if entry.part != part]
            table.account.pass_over(_row_numbers(others), overlaps.AS_OTHER_PARTS)
            entries = [entry for entry in entries if entry.part == part]
            incomplete = [entry for entry in incomplete if entry.part == part]
        elif totals and not matched:
            self._check_total(totals[-1], entries)
        table.account.pass_over(_row_numbers(totals), AS_A_TOTAL)
        for entry in incomplete:
            table.account.leave_out(self._people_in_incomplete(entry), entry.rows)
        if not matched:
            entries = _without_hidden_totals(table, entries)
            enter_unread_columns(table, [entry.cells for entry in entries], self._sampling == "controls")
        for entry in entries:
            people = sum(entry.counts[: 2 if self._sampling == "denominators" else 4])
            table.account.use(entry.sets * int(people), len(entry.rows))
        found = _matched_sets(table, entries) if matched else _strata(table, entries)
        return EarlierData(tuple(found), self._sampling)

    def _cells(self, entry: _Entry) -> list[tuple[str, str, bool]]:
        """Returns each count's text, its place, and whether it must be whole, which person-time need not be."""
        return [
            (text, where(entry.rows[0], self._table.labels[column]), self._sampling != "denominators" or at < 2)
            for at, (text, column) in enumerate(zip(entry.texts, self._columns, strict=True))
        ]

    def _read_counts(self, entries: list[_Entry]) -> None:
        for entry in entries:
            for cell in self._cells(entry):
                self._numbers.see(*cell)
        self._numbers.settle()
        for entry in entries:
            entry.counts = self._counts(entry)

    def _counts(self, entry: _Entry) -> list[float]:
        counts = [self._numbers.value(*cell) for cell in self._cells(entry)]
        for at in self._whole_groups:
            counts[at] -= counts[at - 1]
            if counts[at] < 0:
                label = quoted(self._table.labels[self._columns[at]])
                raise Refusal(f"Row {entry.rows[0]} has more exposed than its {label}.")
        return counts

    def _check_total(self, total: _Entry, entries: list[_Entry]) -> None:
        if not all(map(looks_numeric, total.texts)):
            return
        try:
            agrees = strata.agree(self._counts(total), strata.summed(entry.counts for entry in entries))
        except Refusal:
            agrees = False
        if not agrees:
            said = f"The total in row {total.rows[0]} is not the sum of the strata read. Check the counts."
            self._table.choices.notes.append(said)

    def _people_in_incomplete(self, entry: _Entry) -> LeftOut:
        """Counts the people in the cells that a row does have."""
        counts = [whole_number(text) or 0 for text in entry.texts]
        sets = counts[4] if len(counts) > 4 else 1
        cases, controls = (
            sets * (max if at in self._whole_groups else operator.add)(counts[at - 1], counts[at]) for at in (1, 3)
        )
        if self._sampling == "denominators":
            controls = 0
        return LeftOut("their row lacks one of its counts", cases + controls, cases, controls, missing=True)


def read_counts(table: DataTable) -> EarlierData:
    return _Reader(table, _choose(table)).read()


def _row_numbers(entries: Iterable[_Entry]) -> list[int]:
    return [row for entry in entries for row in entry.rows]


def _stratum(name: str, entry: _Entry) -> Stratum:
    a, b, c, d = entry.counts
    return Stratum(name, a, b, c, d)


def _without_hidden_totals(table: DataTable, entries: list[_Entry]) -> list[_Entry]:
    hidden = strata.hidden_totals([_stratum(entry.name, entry) for entry in entries], table.choices)
    table.account.pass_over(_row_numbers(entries[at] for at in hidden), overlaps.AS_A_SUM)
    return [entry for at, entry in enumerate(entries) if at not in hidden]


def _matched_sets(table: DataTable, entries: list[_Entry]) -> list[Stratum]:
    patterns: Counter[tuple[float, ...]] = Counter()
    for entry in entries:
        patterns[tuple(entry.counts[:4])] += entry.sets
    return strata.strata_of_sets(+patterns, table.choices)


def _strata(table: DataTable, entries: list[_Entry]) -> list[Stratum]:
    found = [
        _stratum(entry.name or (f"Stratum {number}" if len(entries) > 1 else strata.WHOLE), entry)
        for number, entry in enumerate(entries, 1)
    ]
    if are_numbered(stratum.name for stratum in found):
        found.sort(key=lambda stratum: natural(stratum.name))
    strata.note_names(found, table.choices)
    return found


def _totals_given(table: DataTable) -> list[int]:
    """Returns the places among the four counts that hold a whole group, in place of its unexposed."""
    headers = [table.headers[table.chosen[f"{role}_column"]] for role in COUNTS]
    places = [at for at in (1, 3) if words.includes(headers[at], headers[at - 1])]
    for at in places:
        whole, exposed = quoted(headers[at]), quoted(headers[at - 1])
        table.choices.notes.append(f"The {COUNTS[at].replace('_', ' ')} are {whole} less {exposed}.")
    return places


def _exposures_column(table: DataTable) -> int | None:
    return next(iter(table.named(words.EXPOSURES_HEADER, words.SECTION_HEADER)), None)


def _chosen_part(table: DataTable, entries: list[_Entry]) -> str | None:
    """Asks which exposure is wanted, if the rows may be several exposures of the same people and not strata."""
    choices, parts = table.choices, list(dict.fromkeys(entry.part for entry in entries))
    named, exposures = table.chosen.get("stratum_column"), _exposures_column(table)
    if not choices.given("section"):
        if len(parts) < 2 or (table.hinted("stratum_column") and exposures in (None, named)):
            return None
        header = "" if named is None else table.headers[named]
        if exposures is None and not overlaps.may_be_the_same_people(
            header, parts, [entry.counts for entry in entries]
        ):
            return None
    doubt = "The rows may be different exposures of the same people, who must not be counted again in each."
    part = choices.require("section", "Which row is wanted?", [*parts, overlaps.AS_STRATA], None, doubt)
    if part == overlaps.AS_STRATA:
        return None
    choices.notes.append(f"Only {quoted(part)} was read, of {len(parts)} exposures.")
    return part


def _choose(table: DataTable) -> Sampling:
    roles = words.count_roles(table.headers)
    for role in COUNTS:
        named = [column for column, other in enumerate(roles) if other == role]
        table.choose(f"{role}_column", f"Which column counts the {role.replace('_', ' ')}?", named)
    sets = table.named(words.SETS_HEADER)
    # Beside four counts, "n" is the row's total, unless the rows are matched sets.
    weights = table.having(lambda header: spelling.key(header).startswith(("freq", "fweight", "weight")))
    if table.hinted("set_column") or table.named(words.SET_HEADER):
        weights += table.named(words.COUNT_HEADER)
    prompt = "Which column says how many matched sets a row stands for?"
    table.choose("count_column", prompt, sets, weights, optional=True)
    # Each row is a stratum whichever column names it, so the likeliest will do.
    texts = [column for column in table.unused() if not all(map(looks_numeric, table.sample(column)))]
    names = table.named(words.STRATUM_HEADER) + table.named(words.STRATUM_LIKE, words.LABEL_HEADER) + texts
    strata.choose_groups(table, [column for column in names if column not in table.chosen.values()][:1], ())
    table.choices.settle()
    table.note_columns()
    bases = [table.labels[table.chosen[f"{role}_column"]] for role in COUNTS[2:]]
    exposed_time, unexposed_time = map(words.is_person_time, bases)
    matched = "set_column" in table.chosen or "count_column" in table.chosen
    if exposed_time != unexposed_time:
        raise Refusal(f"Of {quoted(bases[0])} and {quoted(bases[1])}, one is person-time and the other is not.")
    if exposed_time and matched:
        raise Refusal("Matched sets cannot hold person-time. Pass --set-column none and --count-column none.")
    if exposed_time:
        table.choices.notes.append("The last two counts were read as denominators, not as sampled controls.")
    return "denominators" if exposed_time else "matched" if matched else "controls"


def _entries(table: DataTable, columns: list[int], matched: bool) -> tuple[list[_Entry], list[_Entry], list[_Entry]]:
    """Sorts the rows into those with all their counts, the totals, and those that lack a count."""
    named = table.chosen.get("set_column", table.chosen.get("stratum_column"))
    labels = {0, *table.named(words.STRATUM_HEADER, words.STRATUM_LIKE, words.LABEL_HEADER)}
    labels |= set() if named is None else {named}
    if named is None:
        labels |= set(table.unused())
    entries: dict[object, _Entry] = {}
    totals: list[_Entry] = []
    incomplete: list[_Entry] = []
    exposures, part = _exposures_column(table), ""
    for row, cells in table.rows():
        name = "" if named is None else cells[named].strip()
        # An exposure's name may be printed only on the first of its strata.
        part = name if exposures is None else cells[exposures].strip() or part
        entry = _Entry([row], name, part, tuple(cells[column] for column in columns), cells)
        if any(words.is_total(cells[column]) for column in labels):
            totals.append(entry)
        elif any(map(words.is_missing, entry.texts)):
            incomplete.append(entry)
        elif matched and entry.texts in entries:
            entries[entry.texts].rows.append(row)
        else:
            entries[entry.texts if matched else row] = entry
            # The limit is passed by one, for a total that has yet to be told from the strata.
            if len(entries) > MOST_STRATA + 1:
                raise Refusal(strata.TOO_MANY)
    if not entries and len(totals) == 1 and not incomplete and not any(map(words.is_missing, totals[0].texts)):
        return totals, [], []
    if not entries:
        raise Refusal("It has no row with all four counts below its header.")
    return list(entries.values()), totals, incomplete
