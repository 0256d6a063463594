"""Reads a table with four counts in each row."""

from collections import Counter
from dataclasses import dataclass, replace

from ccplanner.engine import display
from ccplanner.engine.observed.data import COUNTS, MOST_STRATA, EarlierData, Sampling, Stratum
from ccplanner.files.tables import spelling
from ccplanner.files.tables.choices import Refusal, quoted
from ccplanner.files.tables.shapes import overlaps, strata
from ccplanner.files.tables.shapes.table import Skipped, Table
from ccplanner.files.tables.values import words
from ccplanner.files.tables.values.numbers import Numbers, looks_numeric, where
from ccplanner.files.tables.values.ordering import are_numbered, natural


@dataclass
class _Entry:
    """A row, and how many times it occurs if it is a matched set."""

    row: int
    name: str
    cells: tuple[str, ...]
    part: str = ""
    times: int = 0


def read_counts(table: Table) -> tuple[EarlierData, int]:
    """The data, and the number of rows with missing values."""
    choices = table.choices
    sampling = _choose(table)
    columns = [table.chosen[f"{role}_column"] for role in COUNTS]
    if "count_column" in table.chosen:
        columns.append(table.chosen["count_column"])
    whole = [sampling != "denominators" or place < 2 for place in range(len(columns))]
    numbers = Numbers(table.delimiter, choices)
    entries, totals, missing = _entries(table, columns, sampling == "matched")

    def cells(entry: _Entry) -> list[tuple[str, str, bool]]:
        places = (where(entry.row, table.labels[column]) for column in columns)
        return list(zip(entry.cells, places, whole, strict=True))

    for entry in entries:
        for cell in cells(entry):
            numbers.see(*cell)
    numbers.settle()
    values = [[numbers.value(*cell) for cell in cells(entry)] for entry in entries]
    less_exposed = _totals_given(table)
    for entry, counts in zip(entries, values, strict=True):
        for at in less_exposed:
            counts[at] -= counts[at - 1]
            if counts[at] < 0:
                raise Refusal(f"Row {entry.row} has more exposed than its {quoted(table.labels[columns[at]])}.")
    if sampling != "matched" and (part := _chosen_part(table, entries, values)) is not None:
        values = [counts for entry, counts in zip(entries, values, strict=True) if entry.part == part]
        entries, totals = [entry for entry in entries if entry.part == part], []
    choices.notes.append(f"Used {display.counted(sum(entry.times for entry in entries), 'row')} of counts.")
    missing.note(choices, "for missing values")
    if sampling == "matched":
        patterns: Counter[tuple[float, ...]] = Counter()
        for entry, counts in zip(entries, values, strict=True):
            patterns[tuple(counts[:4])] += entry.times * int(counts[4] if counts[4:] else 1)
        return EarlierData(tuple(strata.strata_of_sets(+patterns, choices)), sampling), missing.count

    for total in totals[-1:]:
        try:
            stated = [numbers.value(*cell) for cell in cells(total) if looks_numeric(cell[0])]
        except Refusal:
            stated = []
        for at in less_exposed if len(stated) == 4 else ():
            stated[at] -= stated[at - 1]
        if len(stated) == 4 and not strata.agree(stated, strata.summed(values)):
            choices.notes.append(f"The total in row {total.row} is not the sum of the strata read. Check the counts.")
    found = [Stratum(entry.name, a, b, c, d) for entry, (a, b, c, d) in zip(entries, values, strict=True)]
    found = strata.without_hidden_total(found, choices)
    found = [
        replace(stratum, name=stratum.name or (f"Stratum {place}" if found[1:] else strata.WHOLE))
        for place, stratum in enumerate(found, 1)
    ]
    if are_numbered(stratum.name for stratum in found):
        found.sort(key=lambda stratum: natural(stratum.name))
    strata.note_names(found, choices)
    return EarlierData(tuple(found), sampling), missing.count


def _totals_given(table: Table) -> list[int]:
    """The places among the four counts that hold a whole group, in place of its unexposed."""
    headers = [table.headers[table.chosen[f"{role}_column"]] for role in COUNTS]
    places = [at for at in (1, 3) if words.includes(headers[at], headers[at - 1])]
    for at in places:
        whole, exposed = quoted(headers[at]), quoted(headers[at - 1])
        table.choices.notes.append(f"The {COUNTS[at].replace('_', ' ')} are {whole} less {exposed}.")
    return places


def _exposures_column(table: Table) -> int | None:
    return next(iter(table.named(words.EXPOSURES_HEADER, words.SECTION_HEADER)), None)


def _chosen_part(table: Table, entries: list[_Entry], values: list[list[float]]) -> str | None:
    """The one exposure wanted, if the rows may be several exposures of the same people and not strata."""
    choices, parts = table.choices, list(dict.fromkeys(entry.part for entry in entries))
    named, exposures = table.chosen.get("stratum_column"), _exposures_column(table)
    if not choices.given("section"):
        if len(parts) < 2 or (table.hinted("stratum_column") and exposures in (None, named)):
            return None
        header = "" if named is None else table.headers[named]
        if exposures is None and not overlaps.may_be_the_same_people(header, parts, values):
            return None
    doubt = "The rows may be different exposures of the same people, who must not be counted again in each."
    part = choices.require("section", "Which row is wanted?", [*parts, overlaps.AS_STRATA], None, doubt)
    if part == overlaps.AS_STRATA:
        return None
    choices.notes.append(f"Only {quoted(part)} was read, of {len(parts)} exposures.")
    return part


def _choose(table: Table) -> Sampling:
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


def _entries(table: Table, columns: list[int], matched: bool) -> tuple[list[_Entry], list[_Entry], Skipped]:
    named = table.chosen.get("set_column", table.chosen.get("stratum_column"))
    labels = {0, *table.named(words.STRATUM_HEADER, words.STRATUM_LIKE, words.LABEL_HEADER)}
    labels |= set() if named is None else {named}
    if named is None:
        labels |= set(table.unused())
    entries: dict[object, _Entry] = {}
    totals: list[_Entry] = []
    missing, left_out = Skipped(), Skipped()
    exposures, part = _exposures_column(table), ""
    for row, cells in table.rows():
        entry = _Entry(row, "" if named is None else cells[named].strip(), tuple(cells[c] for c in columns))
        # An exposure's name may be printed only on the first of its strata.
        entry.part = part = entry.name if exposures is None else cells[exposures].strip() or part
        if any(words.is_total(cells[column]) for column in labels):
            totals = [entry]
            left_out.add(row)
        elif any(map(words.is_missing, entry.cells)):
            missing.add(row)
        else:
            entries.setdefault(entry.cells if matched else row, entry).times += 1
            # One over, for a total that has yet to be told from the strata.
            if len(entries) > MOST_STRATA + 1:
                raise Refusal(strata.TOO_MANY)
    if not entries and left_out.count == 1 and not missing.count and not any(map(words.is_missing, totals[0].cells)):
        return [replace(totals[0], times=1)], [], missing
    if not entries:
        raise Refusal("It has no row with all four counts below its header.")
    left_out.note(table.choices, "as a Total row")
    return list(entries.values()), totals, missing
