"""Reads counts of cases and of controls, with a row for each level of exposure, and perhaps for each stratum."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Array
from ccplanner.engine.observed.data import EarlierData
from ccplanner.files.tables import spelling
from ccplanner.files.tables.choices import Refusal, listed, quoted
from ccplanner.files.tables.shapes import overlaps, paper
from ccplanner.files.tables.shapes.records import Records, choose_covariates
from ccplanner.files.tables.shapes.table import Skipped, Table
from ccplanner.files.tables.source import HEAD_ROWS, Row
from ccplanner.files.tables.values import words
from ccplanner.files.tables.values.columns import Column, counts_in
from ccplanner.files.tables.values.exposure import Exposure, choose_kind, in_two_groups, read_exposure
from ccplanner.files.tables.values.numbers import looks_numeric, readings
from ccplanner.files.tables.values.ordering import are_ordered

_AS_ONE = "all, as one exposure"
_FIRST = "the first rows"


def counting(table: Table, group: str) -> list[int]:
    """The columns that count the cases, or the controls. Of `Cases n` and `Cases (%)`, the first."""
    named = table.having(lambda header: words.group_counted(header) == group)
    named = [column for column in named if any(text.strip()[0].isdigit() for text in table.sample(column))]
    return [column for column in named if "%" not in table.headers[column]] or named


def read_levels(table: Table) -> tuple[EarlierData, int]:
    choices, chosen = table.choices, table.chosen
    _choose(table)
    counted = [chosen["cases_column"], *table.several["controls_column"]]
    rows, totals = _tidied(table, counted)
    sections = _sections(table, rows, counted)
    rows = [row for _, part in sections for row in part]
    if sections[1:]:
        rows = _chosen_section(table, sections)
    elif rows[1:] and _one_exposure_a_row(table, rows):
        exposures = [(cells[chosen["exposure_column"]].strip(), [(row, cells)]) for row, cells in rows]
        rows = _chosen_section(table, exposures, [_AS_ONE])
    rows = _with_the_rest(table, rows, counted, totals)
    pooled = _ask_about_strata(table, rows)
    columns = table.read_columns(iter(rows))
    counts = counts_in([columns[column] for column in counted], choices)
    cases, controls = counts[0].clip(0), np.sum([count.clip(0) for count in counts[1:]], axis=0)
    complete = np.min(counts, axis=0) >= 0
    if (partial := ~complete & (cases + controls > 0)).any():
        raise Refusal(f"Row {rows[partial.argmax()][0]} has only some of its counts. Write 0 where there are none.")
    if words.is_total(words.plain_label(total := table.labels[counted[1]])) and len(counted) == 2:
        controls = (controls - cases) * complete
        if controls.min() < 0:
            raise Refusal(f"Row {rows[controls.argmin()][0]} has more cases than its {quoted(total)}.")
        choices.notes.append(f"The controls are {quoted(total)} less the cases.")
    exposure = read_exposure(columns[chosen["exposure_column"]], cases + controls, complete, choices)
    records = Records(table, columns, exposure, cases + controls)
    records.omit("the counts", ~complete)
    choices.settle()
    again = _counted_again(table, columns[chosen["exposure_column"]], exposure, cases, controls)
    records.leave_out(again)
    data, missing = records.summed(cases, controls, True)
    Skipped([row for row, _ in totals]).note(choices, "as a Total row")
    for column, count in zip(counted, counts, strict=True):
        paper.check_size(table.headers[column], count.clip(0)[~again].sum(), choices)
    return replace(data, ignored_strata=pooled), missing


def _counted_again(table: Table, column: Column, exposure: Exposure, cases: Array, controls: Array) -> Array:
    """The rows of subtotals, such as "Ever" above "Former" and "Current", whose parts are also in use."""
    choices, names = table.choices, [text.strip() for text in column.texts]
    counts = np.column_stack([column.totals(cases), column.totals(controls)])
    values, again = np.full(len(names), np.nan), []
    values[column.codes] = exposure.values
    for at, parts in overlaps.subtotals(counts):
        inside, named = values[parts.start : parts.stop], names[parts.start : parts.stop]
        if np.isnan(values[at]) or np.isnan(inside).all():
            continue
        if overlaps.is_subtotal(names[at], named, counts[at].sum(), choices):
            said = f"{quoted(names[at])} is the subtotal of {listed(named)}"
            if (inside != values[at]).any():
                raise Refusal(f"{said}, so its people would be counted twice. Leave out either it or them.")
            choices.notes.append(f"{said}, so its people were counted once.")
            again.append(at)
    return np.isin(column.codes, again)


def _labels(table: Table) -> list[int]:
    """The unused columns that could say what a row is."""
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


def _choose(table: Table) -> None:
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


def _tidied(table: Table, counted: Sequence[int]) -> tuple[list[Row], list[Row]]:
    """The rows, and apart from them the totals. A paper prints a stratum's name only on its first row."""
    exposure, labels = table.chosen["exposure_column"], {*_labels(table), *table.chosen.values()} - set(counted)
    printed = 1 < len(table.sample(exposure)) < HEAD_ROWS - 1
    carried = {column: "" for column in labels if column < exposure and printed}
    for column in carried.keys() & {table.chosen.get("stratum_column")}:
        if len(table.sample(column)) < len(table.sample(exposure)):
            table.choices.notes.append(f"A blank in column {quoted(table.labels[column])} was taken as the row above.")
    rows, totals = list[Row](), list[Row]()
    for row, cells in table.rows():
        cells = list(cells)
        for column, above in carried.items():
            cells[column] = carried[column] = cells[column] if cells[column].strip() else above
        if type(cells[exposure]) is str:
            cells[exposure] = words.plain_label(cells[exposure]) if row <= HEAD_ROWS else cells[exposure]
        unlabelled = not cells[exposure].strip() and _is_sum(cells, rows, counted)
        if unlabelled or any(words.is_total(cells[column]) for column in labels):
            totals.append((row, cells))
        else:
            rows.append((row, cells))
    return rows, totals


def _count(text: str) -> int:
    return int(max(readings(text).values(), default=0))


def _is_sum(cells: list[str], above: Sequence[Row], counted: Sequence[int]) -> bool:
    if not 1 < len(above) < HEAD_ROWS:
        return False
    return all(_count(cells[column]) == sum(_count(other[column]) for _, other in above) for column in counted)


def _sections(table: Table, rows: list[Row], counted: Sequence[int]) -> list[tuple[str, list[Row]]]:
    """A paper's table may count the same people again under each heading, so its rows must not all be added up."""
    exposure, sections = table.chosen["exposure_column"], dict[str, list[Row]]()
    if len(rows) > 5 * HEAD_ROWS:
        return [(_FIRST, rows)]
    named = [column for column in table.named(words.SECTION_HEADER) if column in table.unused()]
    heading = _FIRST
    for at, (row, cells) in enumerate(rows):
        if not any(cells[column].strip() for column in counted):
            # With nothing counted below it, it is a footnote.
            heading = next((text.strip() for text in (cells[exposure], *cells) if text.strip()), heading)
            heading += f" (row {row})" if heading in sections and rows[at + 1 :] else ""
        else:
            sections.setdefault(cells[named[0]].strip() if named else heading, []).append((row, cells))
    return list(sections.items())


def _one_exposure_a_row(table: Table, rows: list[Row]) -> bool:
    """Whether the rows may be different exposures, each with only its exposed counted."""
    names = [cells[table.chosen["exposure_column"]] for _, cells in rows]
    if (
        len(set(names)) < len(names)
        or are_ordered(names)
        or (len(names) == 2 and words.exposed_first(names) is not None)
    ):
        return False
    return not table.choices.given("levels", "unexposed_value") and paper.outruns_sizes(table.headers, rows)


def _chosen_section(table: Table, sections: list[tuple[str, list[Row]]], others: Sequence[str] = ()) -> list[Row]:
    choices, exposure = table.choices, table.chosen["exposure_column"]
    parts = dict(sections)
    alike = len({frozenset(spelling.code(cells[exposure]) for _, cells in rows) for rows in parts.values()}) == 1
    may_be_strata = alike and "stratum_column" not in table.chosen and in_two_groups(choices)
    doubt = "The table has several parts, which may count the same people again."
    options = [*parts, *[overlaps.AS_STRATA] * may_be_strata, *others]
    name = choices.require("section", "Which part of the table is wanted?", options, None, doubt)
    if name == _AS_ONE:
        return [row for rows in parts.values() for row in rows]
    if name != overlaps.AS_STRATA:
        choices.notes.append(f"Only the part {quoted(name)} was read, of {len(parts)}.")
        return parts[name]
    column = table.chosen["stratum_column"] = table.add_column("the headings")
    return [(row, [*cells[:column], heading]) for heading, rows in sections for row, cells in rows]


def _with_the_rest(table: Table, rows: list[Row], counted: Sequence[int], totals: list[Row]) -> list[Row]:
    """A paper may print only the exposed, and leave the others to be found from its header or its total."""
    sizes = [paper.stated_size(table.headers[column]) for column in counted]
    if len(totals) == 1:
        sizes = [_count(totals[0][1][column]) or size for column, size in zip(counted, sizes, strict=True)]
    if len(rows) != 1:
        return rows
    row, cells = rows[0]
    if None in sizes:
        raise Refusal(
            f"Row {row} is the only one with counts. Add a row for the unexposed, or the groups' sizes to the "
            "header, as in “Cases (n=195)”."
        )
    rest = list(cells)
    rest[table.chosen["exposure_column"]] = words.REST
    for column, size in zip(counted, sizes, strict=True):
        rest[column] = str((size or 0) - _count(cells[column]))
    table.choices.notes.append(
        f"{quoted(words.REST.capitalize())} is each group's size less row {row}. That counts anyone whose exposure is "
        "unknown."
    )
    return [rows[0], (row, rest)]


def _ask_about_strata(table: Table, rows: Sequence[Row]) -> str:
    """The column of strata that had to be pooled for this analysis, if any."""
    choices, exposure = table.choices, table.chosen["exposure_column"]
    if "stratum_column" in table.chosen or len({cells[exposure].strip() for _, cells in rows}) == len(rows):
        return ""
    if choices.given("stratum_column", "adjust_for") or not in_two_groups(choices):
        choices.notes.append("Rows that are alike in the columns read were added up.")
        needed = choices.given("adjust_for") or not in_two_groups(choices)
        return next((table.labels[column] for column in _labels(table) if needed), "")
    labels = display.listed([quoted(table.labels[column]) for column in islice(_labels(table), 5)])
    doubt = (
        f"Each exposure has several rows{f', which differ in {labels}' if labels else ''}. Answering none adds them up."
    )
    raise choices.reopen("stratum_column", doubt)
