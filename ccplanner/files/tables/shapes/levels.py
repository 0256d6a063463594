"""Reads counts of cases and of controls, with a row for each level of exposure, and perhaps for each stratum."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Array
from ccplanner.engine.observed.data import EarlierData
from ccplanner.files.tables import spelling
from ccplanner.files.tables.account import AS_A_TOTAL, People
from ccplanner.files.tables.choices import Refusal, listed, quoted
from ccplanner.files.tables.grid import Row
from ccplanner.files.tables.shapes import overlaps
from ccplanner.files.tables.shapes.parts import chosen_part
from ccplanner.files.tables.shapes.records import Records, choose_covariates
from ccplanner.files.tables.shapes.table import DataTable
from ccplanner.files.tables.shapes.unread import enter_unread_columns
from ccplanner.files.tables.source import HEAD_ROWS
from ccplanner.files.tables.values import words
from ccplanner.files.tables.values.columns import Column, counts_in
from ccplanner.files.tables.values.exposure import Exposure, choose_kind, in_two_groups, read_exposure
from ccplanner.files.tables.values.numbers import largest_reading, looks_numeric
from ccplanner.files.tables.values.printed import stated_size


def counting(table: DataTable, group: str) -> list[int]:
    """Returns the columns that count the cases, or the controls. `Cases n` is preferred to `Cases (%)`."""
    named = table.having(lambda header: words.group_counted(header) == group)
    named = [column for column in named if any(text.strip()[0].isdigit() for text in table.sample(column))]
    return [column for column in named if "%" not in table.headers[column]] or named


def read_levels(table: DataTable) -> EarlierData:
    choices, chosen = table.choices, table.chosen
    _choose(table)
    counted = [chosen["cases_column"], *table.several["controls_column"]]
    rows, totals = _rows_and_totals(table, counted)
    rows = chosen_part(table, rows, counted)
    sizes = _stated_sizes(table, counted, totals)
    enter_unread_columns(table, [cells for _, cells in rows])
    if len(rows) == 1:
        rows.append(_everyone_else(table, rows[0], counted, sizes))
    pooled = _ask_about_strata(table, rows)
    columns = table.read_columns(iter(rows))
    cases, controls, complete = _counts(table, [columns[column] for column in counted])
    people = People(cases + controls, cases, controls)
    levels = columns[chosen["exposure_column"]]
    exposure = read_exposure(levels, people.everyone, complete, choices)
    records = Records(table, columns, exposure, people)
    records.omit(table.labels[counted[0]], ~complete)
    choices.settle()
    records.count_once(_counted_again(table, levels, exposure, people))
    data = records.summed(counted=True)
    _refuse_exposures_as_strata(table, data)
    table.account.pass_over([row for row, _ in totals], AS_A_TOTAL)
    _check_sizes(table, counted, sizes, data, records.unused_sizes())
    return replace(data, ignored_strata=pooled)


def _counts_everyone(table: DataTable, counted: Sequence[int]) -> bool:
    """Whether a column of totals stands in for the controls."""
    return len(counted) == 2 and words.is_total(words.plain_label(table.labels[counted[1]]))


def _counts(table: DataTable, columns: Sequence[Column]) -> tuple[Array, Array, Array]:
    """Returns each row's cases, its controls, and whether it has all its counts."""
    counts = counts_in(columns, table.choices)
    cases, controls = counts[0].clip(0), np.sum([count.clip(0) for count in counts[1:]], axis=0)
    complete = np.min(counts, axis=0) >= 0
    rows = columns[0].rows
    if (partial := ~complete & (cases + controls > 0)).any():
        raise Refusal(f"Row {rows[partial.argmax()]} has only some of its counts. Write 0 where there are none.")
    if _counts_everyone(table, [table.labels.index(column.label) for column in columns]):
        controls = (controls - cases) * complete
        if controls.min() < 0:
            raise Refusal(f"Row {rows[controls.argmin()]} has more cases than its {quoted(columns[1].label)}.")
        table.choices.notes.append(f"The controls are {quoted(columns[1].label)} less the cases.")
    return cases, controls, complete


class _Size(NamedTuple):
    """The number of people in a column, as the cell `label` states it."""

    label: str
    people: int


def _stated_sizes(table: DataTable, counted: Sequence[int], totals: Sequence[Row]) -> list[_Size | None]:
    """Returns each column's size, from the table's one Total row or else from its header."""
    sizes: list[_Size | None] = []
    for column in counted:
        header = table.headers[column]
        total = _count(totals[0][1][column]) if len(totals) == 1 else 0
        stated = stated_size(header)
        sizes.append(_Size(f"{header}: Total", total) if total else _Size(header, stated) if stated else None)
    return sizes


def _check_sizes(
    table: DataTable, counted: Sequence[int], sizes: Sequence[_Size | None], data: EarlierData, unused: tuple[int, int]
) -> None:
    """Holds the cases, and the controls together, to their stated sizes. A header's size outranks a total's."""
    stated = [
        _Size(table.headers[column], people) if (people := stated_size(table.headers[column])) else size
        for column, size in zip(counted, sizes, strict=True)
    ]
    of_cases, of_controls = stated[0], [size for size in stated[1:] if size]
    if of_cases:
        table.account.check_size(of_cases.label, of_cases.people, data.group_sizes[0], unused[0], "case")
    if len(of_controls) == len(counted) - 1:
        controls = sum(size.people for size in of_controls)
        if _counts_everyone(table, counted):
            controls -= of_cases.people if of_cases else data.group_sizes[0] + unused[0]
        label = " + ".join(size.label for size in of_controls)
        table.account.check_size(label, controls, data.group_sizes[1], unused[1], "control")


def _refuse_exposures_as_strata(table: DataTable, data: EarlierData) -> None:
    """Refuses strata of one size under a header such as `Variable`, since they are the same people each time."""
    column = table.chosen.get("stratum_column")
    if column in table.named(words.SECTION_HEADER, words.EXPOSURES_HEADER) and len(data.strata) > 1:
        names = [stratum.name for stratum in data.strata]
        if overlaps.may_be_the_same_people("", names, [stratum.counts for stratum in data.strata]):
            raise Refusal(
                f"{listed(names)} each have about the same cases and controls, so they are exposures of the same "
                "people. As strata they would count everyone again. Choose no strata, and then one of these parts."
            )


def _counted_again(table: DataTable, column: Column, exposure: Exposure, people: People) -> Array:
    """Returns a mask of the rows that repeat others: a subtotal, such as Ever above Former and Current, or its parts.

    The parts are the repeats if only the subtotal is in use.
    """
    choices, names = table.choices, [text.strip() for text in column.texts]
    counts = np.column_stack([column.totals(people.cases), column.totals(people.controls)])
    values = np.full(len(names), np.nan)
    values[column.codes] = exposure.values
    again: list[int] = []
    for at, parts in overlaps.subtotals(counts):
        inside, named = values[parts.start : parts.stop], names[parts.start : parts.stop]
        if np.isnan(values[at]) or np.isnan(inside).all():
            if overlaps.may_be_subtotal(names[at], counts[at].sum()) and not words.says_unknown(names[at]):
                again += [at] if np.isnan(values[at]) else parts
        elif overlaps.is_subtotal(names[at], named, counts[at].sum(), choices):
            said = f"{quoted(names[at])} is the subtotal of {listed(named)}"
            if (inside != values[at]).any():
                raise Refusal(f"{said}, so its people would be counted twice. Leave out either it or them.")
            choices.notes.append(f"{said}, so its people were counted once.")
            again.append(at)
    return np.isin(column.codes, again)


def _labels(table: DataTable) -> list[int]:
    """Returns the unused columns that could say what a row is."""
    return [
        column
        for column in table.unused()
        if (sample := table.sample(column))
        and not words.is_statistic(header := table.headers[column])
        and not (
            words.is_total(words.plain_label(header)) or words.is_count_like(header) or words.group_counted(header)
        )
        and (header or not column or not all(map(looks_numeric, sample)))
        and not (len(sample) > 12 and len(set(sample)) == len(sample) and all(map(str.isdigit, sample)))
    ]


def _choose(table: DataTable) -> None:
    choices = table.choices
    table.choose("cases_column", "Which column counts the cases?", counting(table, "case"))
    controls = [column for column in counting(table, "control") if column in table.unused()]
    controls = controls or table.having(lambda header: words.is_total(words.plain_label(header)))
    # Two columns of controls may be two groups, or one may include the other.
    table.choose_several(
        "controls_column", "Which columns count the controls?", controls if len(controls) == 1 else None
    )
    if timed := [
        at for at in (table.several["controls_column"] or table.unused()) if words.is_person_time(table.headers[at])
    ]:
        raise Refusal(
            f"Column {quoted(table.labels[timed[0]])} is person-time, which is read only from a row for each stratum. "
            "Give the columns exposed_cases, unexposed_cases, exposed_person_years and unexposed_person_years."
        )
    labels = [column for column in _labels(table) if spelling.key(table.labels[column]) not in choices.named_columns()]
    seldom = words.STRATUM_HEADER, words.STRATUM_LIKE, words.SECTION_HEADER, words.LABEL_HEADER
    others = table.named(*seldom) if labels[1:] else []
    sure = table.named(words.EXPOSURE_HEADER) or [column for column in labels if column not in others]
    table.choose("exposure_column", "Which column holds the exposure?", sure)
    choose_kind(choices)
    prompt = "Which column, if any, has strata such as age groups?"
    table.choose("stratum_column", prompt, table.named(words.STRATUM_HEADER), optional=True)
    choose_covariates(table)
    choices.settle()


def _rows_and_totals(table: DataTable, counted: Sequence[int]) -> tuple[list[Row], list[Row]]:
    """Returns the rows and, apart from them, the totals.

    A paper prints a stratum's name only on its first row, so names are carried down.
    """
    exposure, labels = table.chosen["exposure_column"], {*_labels(table), *table.chosen.values()} - set(counted)
    printed = 1 < len(table.sample(exposure)) < HEAD_ROWS - 1
    carried = {column: "" for column in labels if column < exposure and printed}
    for column in carried.keys() & {table.chosen.get("stratum_column")}:
        if len(table.sample(column)) < len(table.sample(exposure)):
            table.choices.notes.append(f"A blank in column {quoted(table.labels[column])} was taken as the row above.")
    rows, totals = list[Row](), list[Row]()
    for row, cells in table.rows():
        cells = list(cells)
        has_counts = any(cells[column].strip() for column in counted)
        for column, above in carried.items():
            if cells[column].strip():
                carried[column] = cells[column]
            elif has_counts:
                cells[column] = above
        if type(cells[exposure]) is str:
            cells[exposure] = words.plain_label(cells[exposure]) if row <= HEAD_ROWS else cells[exposure]
        unlabelled = not cells[exposure].strip() and _is_sum(cells, rows, counted)
        if unlabelled or any(words.is_total(cells[column]) for column in labels):
            totals.append((row, cells))
        else:
            rows.append((row, cells))
    return rows, totals


def _count(text: str) -> int:
    return int(largest_reading(text) or 0)


def _is_sum(cells: list[str], above: Sequence[Row], counted: Sequence[int]) -> bool:
    if not 1 < len(above) < HEAD_ROWS:
        return False
    return all(_count(cells[column]) == sum(_count(other[column]) for _, other in above) for column in counted)


def _everyone_else(table: DataTable, only_row: Row, counted: Sequence[int], sizes: Sequence[_Size | None]) -> Row:
    """Makes the row that a paper leaves out when it prints only the exposed, from the sizes of the groups."""
    row, cells = only_row
    rest = list(cells)
    rest[table.chosen["exposure_column"]] = words.REST
    for column, size in zip(counted, sizes, strict=True):
        if size is None:
            raise Refusal(
                f"Row {row} is the only one with counts. Add a row for the unexposed, or the groups' sizes to the "
                "header, as in “Cases (n=195)”."
            )
        if _count(cells[column]) > size.people:
            raise Refusal(f"Row {row} counts more people than the {size.people:,} given by {quoted(size.label)}.")
        rest[column] = str(size.people - _count(cells[column]))
    table.choices.notes.append(
        f"{quoted(words.REST.capitalize())} is each group's size less row {row}. That counts anyone whose exposure is "
        "unknown."
    )
    table.account.receive(1)
    return row, rest


def _ask_about_strata(table: DataTable, rows: Sequence[Row]) -> str:
    """Asks about strata if an exposure has several rows. Returns the column of any that had to be pooled."""
    choices, exposure = table.choices, table.chosen["exposure_column"]
    if "stratum_column" in table.chosen or len({cells[exposure].strip() for _, cells in rows}) == len(rows):
        return ""
    if choices.given("stratum_column", "adjust_for") or not in_two_groups(choices):
        choices.notes.append("Rows that are alike in the columns read were added up.")
        needed = choices.given("adjust_for") or not in_two_groups(choices)
        return next((table.labels[column] for column in _labels(table) if needed), "")
    labels = display.listed([quoted(table.labels[column]) for column in islice(_labels(table), 5)])
    differing = f", which differ in {labels}" if labels else ""
    doubt = (
        f"Each exposure has several rows{differing}. Answering none adds them up, which is right only if no two rows "
        "count the same people."
    )
    raise choices.reopen("stratum_column", doubt)
