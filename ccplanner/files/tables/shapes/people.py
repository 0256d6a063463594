"""Reads a table with a row for each person, or for each kind of person beside a count."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from ccplanner.engine.arrays import Array
from ccplanner.engine.observed.data import EarlierData, LeftOut
from ccplanner.files.tables import spelling
from ccplanner.files.tables.account import AS_A_TOTAL, People
from ccplanner.files.tables.choices import Choices, MayBeMatched, Refusal, Unused, quoted
from ccplanner.files.tables.grid import NONE, Row
from ccplanner.files.tables.shapes import exposures, strata
from ccplanner.files.tables.shapes.identifiers import Identifiers, filled_down, one_row_a_person
from ccplanner.files.tables.shapes.records import Records, choose_covariates
from ccplanner.files.tables.shapes.table import DataTable
from ccplanner.files.tables.values import words
from ccplanner.files.tables.values.codes import CASE, EXPOSURE, LEFT_OUT, MISSING, MOST_VALUES, Codes
from ccplanner.files.tables.values.columns import Column, counts_in
from ccplanner.files.tables.values.exposure import choose_kind, in_two_groups, read_exposure
from ccplanner.files.tables.values.numbers import looks_numeric


def read_people(table: DataTable) -> EarlierData:
    choices, chosen = table.choices, table.chosen
    _choose(table)
    rows = _counted_rows(table) if "count_column" in chosen else _rows_of_people(table)
    if "person_column" in chosen:
        rows = one_row_a_person(table, rows)
    guessed = [chosen["stratum_column"]] if "stratum_column" in chosen and not choices.given("stratum_column") else []
    identifiers = Identifiers(table, [] if "count_column" in chosen else table.unused() + guessed)
    columns = table.read_columns(rows, identifiers.watch)
    for hint in chosen.keys() & {"set_column", "stratum_column"}:
        columns[chosen[hint]] = filled_down(columns[chosen[hint]], choices)
    status, exposure = columns[chosen["case_column"]], columns[chosen["exposure_column"]]
    weights = np.ones(len(status.rows), int)
    if "count_column" in chosen:
        (weights,) = counts_in([columns[chosen["count_column"]]], choices, weights=True)
    people = weights.clip(0)
    compared = [exposure, *(columns[at] for at in table.several.get(exposures.HINT, ()))]
    codes = Codes(status, people, _seen(status, *compared), choices)
    if codes.too_many:
        doubt = (
            f"Column {quoted(status.label)} holds more than {MOST_VALUES} different values, so it is not case status."
        )
        raise choices.reopen("case_column", doubt)
    codes.in_two(CASE)
    is_case, is_control = codes.rows(CASE.yes), codes.rows(CASE.no)
    sets, persons = identifiers.find(is_case, is_control)
    if guessed and guessed[0] in sets and choices.given("set_column") and _by_regression(choices):
        # The user has chosen to ignore the matching, which would come back if its sets were taken as strata.
        del chosen["stratum_column"]
        choices.choose("stratum_column", choices.questions["stratum_column"].prompt, [NONE, *table.labels], NONE)
    by_group = People(people, people * is_case, people * is_control)

    def records_of(own: DataTable) -> Records:
        column = columns[own.chosen["exposure_column"]]
        records = Records(own, columns, read_exposure(column, people, _seen(column, status), own.choices), by_group)
        records.omit(status.label, codes.rows(MISSING), codes.rows(LEFT_OUT))
        if "count_column" in chosen:
            records.omit(own.labels[chosen["count_column"]], weights < 0)
        else:
            _enter_people_above_header(own, status, column)
        return records

    def summed(records: Records, own: DataTable) -> EarlierData:
        own.choices.settle()
        data = records.summed(counted="count_column" in chosen)
        return _with_what_was_ignored(data, own, sets) if _by_regression(choices) else data

    records = records_of(table)
    _ask_about_identifiers(table, sets, persons)
    choices.settle()
    _check_count_column(table, columns, records.kept())
    return exposures.with_others(
        partial(summed, records, table), table, columns, lambda own: summed(records_of(own), own)
    )


def _seen(column: Column, *others: Column) -> Array:
    """Returns a mask of the rows whose value, of case status or of exposure, needs a meaning.

    A remark below the table fills only one of the two columns. So does each of a REDCap person's rows.
    """
    own, *beside = (one.where(lambda text: bool(text.strip())) for one in (column, *others))
    return np.asarray(own & (np.any(beside, axis=0) | (column.totals(own) > 2)[column.codes]))


def _with_what_was_ignored(data: EarlierData, table: DataTable, sets: list[int]) -> EarlierData:
    """Records any sets or strata that the user chose to ignore, so that the result goes on saying so."""
    if data.sampling == "matched":
        return data
    unused = table.unused()
    if matched := [column for column in sets + table.named(words.SET_HEADER) if column in unused]:
        return replace(data, ignored_sets=table.labels[matched[0]])
    layers = [column for column in table.named(words.STRATUM_HEADER, words.STRATUM_LIKE) if column in unused]
    if layers and table.choices.given("stratum_column") and "stratum_column" not in table.chosen:
        return replace(data, ignored_strata=table.labels[layers[0]])
    return data


def _choose(table: DataTable) -> None:
    choices, keys = table.choices, set(map(spelling.key, table.headers))
    for meaning, pattern, prompt in (
        (CASE, words.CASE_HEADER, "Which column says who is a case?"),
        (EXPOSURE, words.EXPOSURE_HEADER, "Which column holds the exposure?"),
    ):
        sure = table.named(pattern) + [
            column for column in table.named(words.VAGUE_HEADER) if _spells_out(table, column, meaning.vocabulary)
        ]
        # "Cases" beside "controls" are counts, not a person's status.
        if any(meaning.vocabulary.get(key) is False for key in keys):
            sure = []
        if meaning is EXPOSURE:
            sure = exposures.wanted(table)[:1] or sure
        table.choose(meaning.column_hint, prompt, sure)
    choose_kind(choices)
    counts, maybe_counts = table.named(words.COUNT_HEADER), table.having(words.is_count_like)
    maybe_counts = [column for column in counts + maybe_counts if _may_count(table, column)]
    if len(set(maybe_counts)) > 1:
        counts = []
    # A regression can take a column such as “age group” as a covariate, so it is not asked about.
    possible = () if _by_regression(choices) else table.named(words.STRATUM_LIKE)
    strata.choose_groups(table, table.named(words.STRATUM_HEADER), possible)
    prompt = "Which column, if any, says how many people a row stands for?"
    table.choose("count_column", prompt, counts, maybe_counts, optional=True)
    prompt = "If a person has several rows, which column names the person?"
    table.choose("person_column", prompt, (), optional=True)
    choose_covariates(table)
    if choices.answer("exposure_as") == "groups":
        exposures.choose_others(table)
    elif choices.given(exposures.HINT):
        raise Unused([exposures.HINT])
    choices.settle()


def _by_regression(choices: Choices) -> bool:
    """Whether the analysis needs more than 2×2 tables."""
    return choices.given("adjust_for") or not in_two_groups(choices)


def _may_count(table: DataTable, column: int) -> bool:
    """Whether a column may count people: it holds numbers, and is not the serial number of a long list."""
    sample = [text.strip() for text in table.sample(column)]
    if column in table.named(words.COUNT_HEADER) or len(sample) < 20:
        return any(map(looks_numeric, sample))
    return any(map(looks_numeric, sample)) and sample != [str(row + 1) for row in range(len(sample))]


def _spells_out(table: DataTable, column: int, vocabulary: Mapping[str, bool]) -> bool:
    values = [text for text in table.sample(column) if not words.is_total(text)]
    spelt = [
        spelling.code(text) in vocabulary or (vocabulary is words.CASE_WORDS and words.groups_named(text))
        for text in values
    ]
    return bool(values) and all(spelt)


def _ask_about_identifiers(table: DataTable, sets: list[int], people: list[int]) -> None:
    """Asks about columns that look like sets or like people.

    They are never assumed to be, since a number that restarts among the controls looks the same.
    """
    choices = table.choices
    if people and not choices.given("person_column"):
        doubt = (
            f"Several rows share each value of {quoted(table.labels[people[0]])}. "
            "If they are one person's, they must be joined, or that person is lost or counted twice."
        )
        raise choices.reopen("person_column", doubt)
    if sets and not choices.given("set_column") and "set_column" not in table.chosen:
        said = f"Each value of {quoted(table.labels[sets[0]])} holds a case and its controls."
        # As strata, the sets are already allowed for.
        allowed_for = table.chosen.get("stratum_column") in sets and not _by_regression(choices)
        if not table.hinted("stratum_column") and not allowed_for:
            doubt = (
                f"{said} If the study was matched, that column numbers the sets, and ignoring it gives a wrong odds "
                "ratio. If cases and controls were only numbered separately, answer none."
            )
            undecided = choices.reopen("set_column", doubt)
            if words.SERIAL_HEADER.fullmatch(spelling.key(table.labels[sets[0]])) and not _by_regression(choices):
                raise MayBeMatched(undecided, table.labels[sets[0]])
            raise undecided
        choices.notes.append(f"{said} If these are matched sets, use that column in place of the strata.")


def _check_count_column(table: DataTable, columns: Mapping[int, Column], kept: Array) -> None:
    """Asks about a count that may be something else, and about a column that may be a count.

    A table of frequencies has each kind of person once, and a list of people does not.
    """
    counted, matched = table.chosen.get("count_column"), table.chosen.get("set_column")
    if counted is not None and matched is not None and _same_in_each(columns[counted], columns[matched], kept):
        raise Refusal(
            f"Column {quoted(table.labels[counted])} is the same throughout each set, so it may count sets, not people."
            " Give a row of four counts for each kind of set, with a column “sets”, or pass --count-column none."
        )
    if table.choices.given("count_column") or not kept.any() or (counted is None and matched is not None):
        return
    repeats = _kinds([column for at, column in columns.items() if at != counted], kept) < kept.sum()
    if counted is not None and repeats:
        doubt = f"Column {quoted(table.labels[counted])} may be a count of people, or something about each person."
        raise table.choices.reopen("count_column", doubt)
    # Measurements make every row different.
    if (
        counted is None
        and not repeats
        and len(columns[table.chosen["exposure_column"]].texts) <= 8
        and not any(table.several.values())
        and "person_column" not in table.chosen
    ):
        for column in set(table.unused()) - set(table.named(words.ID_HEADER)):
            sample = [text.strip() for text in table.sample(column)]
            if sample and all(map(looks_numeric, sample)) and sample != [str(n + 1) for n in range(len(sample))]:
                doubt = f"No two rows are alike, so column {quoted(table.labels[column])} may be a count of people."
                raise table.choices.reopen("count_column", doubt)


def _kinds(columns: list[Column], kept: Array) -> int:
    """Counts the different rows that there are in these columns."""
    kinds = np.zeros(kept.sum(), int)
    for column in columns:
        kinds = np.unique(kinds * len(column.texts) + column.codes[kept], return_inverse=True)[1]
    return int(kinds.max(initial=-1)) + 1


def _same_in_each(counts: Column, sets: Column, kept: Array) -> bool:
    return _kinds([sets, counts], kept) == _kinds([sets], kept) and any(
        spelling.code(text) != "1" for text in counts.texts if not words.is_missing(text)
    )


def _enter_people_above_header(table: DataTable, status: Column, exposure: Column) -> None:
    """Enters the people whom sorting a sheet, or stacking two files, has left above the header."""
    places = table.chosen["case_column"], table.chosen["exposure_column"]
    people = sum(
        all(
            at < len(cells) and bool(cells[at].strip()) and cells[at] in column.texts
            for at, column in zip(places, (status, exposure), strict=True)
        )
        for _, cells in table.above
    )
    table.account.leave_out(LeftOut("their rows stand above the header", people))


def _counted_rows(table: DataTable) -> Iterator[Row]:
    """Yields the rows of a table of frequencies, other than its totals."""
    labels = {0, *table.chosen.values(), *table.named(words.STRATUM_LIKE, words.LABEL_HEADER)}
    for row, cells in table.rows():
        if any(words.is_total(cells[column]) for column in labels):
            table.account.pass_over([row], AS_A_TOTAL)
        else:
            yield row, cells


def _rows_of_people(table: DataTable) -> Iterator[Row]:
    """Yields the rows of a list of people, other than its total, its remarks and any repeat of its header."""
    chosen, account = table.chosen, table.account
    group = chosen.get("set_column", chosen.get("stratum_column", 0))
    status = chosen["case_column"]
    first_cells = table.sample(0)
    numbered = 2 * sum(map(looks_numeric, first_cells)) > len(first_cells)
    is_total = lru_cache(1000)(words.is_total)
    # Most rows have a status that was met before, and need no closer look at it.
    ordinary: set[str] = set()
    # A list of people has one Total row. If there are more, "total" is a value, such as a kind of operation.
    totals_seen = 0
    held: list[Row] = []
    for row, cells in table.rows():
        first, name, text = cells[0], cells[group], cells[status]
        # Identifiers seldom repeat, so the cache would not help with them, but nearly all end in a digit.
        labelled_total = (not first[-1:].isdigit() and is_total(first)) or (not name[-1:].isdigit() and is_total(name))
        if labelled_total or (text not in ordinary and is_total(text)):
            totals_seen += 1
            held.append((row, cells))
            if totals_seen > 1:
                yield from held
                held.clear()
        elif text in ordinary or (not text and cells[-1]):
            yield row, cells
        elif _is_remark(cells, numbered):
            account.pass_over([row], "as a remark")
        elif _repeats_header(table, cells):
            account.pass_over([row], "as a repeat of the header")
        else:
            if text.strip() and len(ordinary) < MOST_VALUES:
                ordinary.add(text)
            yield row, cells
    account.pass_over([row for row, _ in held], AS_A_TOTAL)


def _is_remark(cells: list[str], numbered: bool) -> bool:
    """Whether a row is only some words in its first cell.

    Unless the first column is `numbered`, a few words may be the name of a person who has no values.
    """
    if "".join(cells[1:]).strip():
        return False
    text = cells[0].strip()
    return len(text.split()) > (1 if numbered else 3) or ": " in text or text.startswith(("* ", "# "))


def _repeats_header(table: DataTable, cells: list[str]) -> bool:
    """Whether a row is the header again, as where two files were joined. "case, exposed" can also be a person."""
    if cells != table.header_cells:
        return False
    in_codes = any(table.distinct(at) & words.YES_NO.keys() for at in range(len(cells)))
    return len(cells) > 2 or in_codes
