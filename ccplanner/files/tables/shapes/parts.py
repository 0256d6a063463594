"""Splits a paper's table of levels into its parts, which may each count the same people, and asks which is wanted."""

from collections import Counter
from collections.abc import Mapping, Sequence

from ccplanner.files.tables import spelling
from ccplanner.files.tables.choices import Refusal, quoted
from ccplanner.files.tables.grid import Row
from ccplanner.files.tables.shapes import overlaps, paper
from ccplanner.files.tables.shapes.table import DataTable
from ccplanner.files.tables.values import words
from ccplanner.files.tables.values.exposure import in_two_groups
from ccplanner.files.tables.values.ordering import are_ordered

_AS_ONE = "all, as one exposure"
_BEFORE_ANY_HEADING = "the first rows"
# A longer table was written by a program, and its rows with no counts are gaps and not headings.
_MOST_PRINTED_ROWS = 500

# The rows of each part, by its heading and its variable.
_Parts = dict[tuple[str, str], list[Row]]


def chosen_part(table: DataTable, rows: list[Row], counted: Sequence[int]) -> list[Row]:
    """Returns the rows to read, and enters the headings and the other parts in the account."""
    parts = _parts(table, rows, counted)
    if not parts:
        raise Refusal("It has no row of data below its header.")
    if len(parts) > 1:
        return _ask(table, _named(parts), [overlaps.AS_STRATA] if _may_be_strata(table, parts) else [])
    (rows,) = parts.values()
    if len(rows) > 1 and _one_exposure_a_row(table, rows):
        exposure = table.chosen["exposure_column"]
        return _ask(table, {cells[exposure].strip(): [(row, cells)] for row, cells in rows}, [_AS_ONE])
    return rows


def _parts(table: DataTable, rows: list[Row], counted: Sequence[int]) -> _Parts:
    """Returns the rows of each part.

    A part is the rows under one heading that share a value in a column such as `Variable`. So Coffee under Men and
    Coffee under Women are two parts.
    """
    exposure = table.chosen["exposure_column"]
    variables = [column for column in table.named(words.SECTION_HEADER) if column in table.unused()]
    has_headings = len(rows) <= _MOST_PRINTED_ROWS
    parts: _Parts = {}
    heading = _BEFORE_ANY_HEADING
    for row, cells in rows:
        if not has_headings or any(cells[column].strip() for column in counted):
            variable = cells[variables[0]].strip() if variables else ""
            parts.setdefault((heading, variable), []).append((row, cells))
            continue
        table.account.pass_over([row], "as a heading or a remark, with no counts")
        # Words to the right of the labels, such as a p for trend, start nothing new.
        labels = [text.strip() for text in (cells[exposure], *cells[: max(exposure, min(counted))]) if text.strip()]
        # A row that names both its variable and its level is a level with nobody in it.
        is_level = bool(variables and cells[variables[0]].strip() and cells[exposure].strip())
        if labels and not is_level:
            repeated = any(labels[0] == earlier for earlier, _ in parts)
            heading = f"{labels[0]} (row {row})" if repeated else labels[0]
    return parts


def _may_be_strata(table: DataTable, parts: _Parts) -> bool:
    """Whether the parts all have the same levels, and are not several variables under each of several headings."""
    exposure = table.chosen["exposure_column"]
    levels = {frozenset(spelling.code(cells[exposure]) for _, cells in rows) for rows in parts.values()}
    headings, variables = map(set, zip(*parts, strict=True))
    nested = len(parts) > max(len(headings), len(variables))
    return len(levels) == 1 and not nested and "stratum_column" not in table.chosen and in_two_groups(table.choices)


def _named(parts: _Parts) -> dict[str, list[Row]]:
    uses = Counter(variable for _, variable in parts)
    return {_name(heading, variable, uses[variable] > 1): rows for (heading, variable), rows in parts.items()}


def _name(heading: str, variable: str, variable_repeats: bool) -> str:
    own_heading = heading == variable or heading.startswith(f"{variable} (row ")
    if not variable or (variable_repeats and own_heading):
        return heading
    return f"{heading}: {variable}" if variable_repeats else variable


def _one_exposure_a_row(table: DataTable, rows: list[Row]) -> bool:
    """Whether the rows may be different exposures, each with only its exposed counted."""
    names = [cells[table.chosen["exposure_column"]] for _, cells in rows]
    two_sides = len(names) == 2 and words.exposed_first(names) is not None
    if len(set(names)) < len(names) or are_ordered(names) or two_sides:
        return False
    return not table.choices.given("levels", "unexposed_value") and paper.outruns_sizes(table.headers, rows)


def _ask(table: DataTable, parts: Mapping[str, list[Row]], other_options: Sequence[str]) -> list[Row]:
    choices, options = table.choices, [*parts, *other_options]
    doubt = "The table has several parts, which may count the same people again."
    name = choices.require("section", "Which part of the table is wanted?", options, None, doubt)
    if name == _AS_ONE:
        return [row for rows in parts.values() for row in rows]
    if name == overlaps.AS_STRATA:
        column = table.chosen["stratum_column"] = table.add_column("the headings")
        return [(row, [*cells[:column], heading]) for heading, rows in parts.items() for row, cells in rows]
    choices.notes.append(f"Only the part {quoted(name)} was read, of {len(parts)}.")
    others = [row for other, rows in parts.items() if other != name for row, _ in rows]
    table.account.pass_over(others, overlaps.AS_OTHER_PARTS)
    return parts[name]
