"""Accounts for the numbers in a table of counts that lie outside the columns or cells that were read."""

from collections.abc import Collection, Sequence

from ccplanner.engine import display
from ccplanner.engine.observed.data import LeftOut
from ccplanner.files.tables.choices import Choices, quoted
from ccplanner.files.tables.grid import Place, letters
from ccplanner.files.tables.shapes.table import DataTable
from ccplanner.files.tables.values import words
from ccplanner.files.tables.values.numbers import looks_numeric, whole_number


def not_read(label: str, people: int, group: str) -> LeftOut:
    """Describes the people counted under a label that was not read. `group` is "case", "control" or not known."""
    cases, controls = (people if group == name else 0 for name in ("case", "control"))
    reason = f"they are counted under {quoted(label)}, which was not read"
    return LeftOut(reason, people, cases, controls, missing=words.says_unknown(label))


def enter_unread_columns(table: DataTable, rows: Sequence[Sequence[str]], with_controls: bool = True) -> None:
    """Enters each unused column whose header says that it counts people, over these rows.

    Those whose exposure is unknown, and a second group of controls, are other people than the ones read. Any other
    such column may count the same people again, so it is noted with its number and not added.
    """
    for column in table.unused():
        header = table.headers[column]
        groups = words.groups_named(header)
        counts = [whole_number(cells[column]) for cells in rows if not words.is_missing(cells[column])]
        people = sum(count or 0 for count in counts)
        if not people or None in counts or words.names_a_sum(header) or "%" in words.plain_label(header):
            continue
        group = next(iter(groups)) if len(groups) == 1 else ""
        if words.says_unknown(header) or _is_another_control_group(table, header):
            if with_controls or group == "case":
                table.account.leave_out(not_read(header, people, group))
        elif group:
            table.choices.notes.append(
                f"Column {quoted(table.labels[column])} counts {people:,} people, and was not read. "
                "They may be the same people again."
            )


def _is_another_control_group(table: DataTable, header: str) -> bool:
    read = [table.headers[column] for column in table.several.get("controls_column", ())]
    one_case_group = len(table.having(lambda other: words.groups_named(other) == {"case"})) == 1
    parts_only = bool(read) and not any(map(words.names_a_sum, read))
    return words.group_counted(header) == "control" and one_case_group and parts_only


def note_other_numbers(read: Collection[Place], corner: Place, choices: Choices) -> None:
    """Says how many numbers, from `corner` rightwards and downwards, are not among the cells that were read."""
    grid = choices.grid
    others = [
        column
        for row, cells in grid.rows
        for column in range(corner.column, grid.own_width)
        if row >= corner.row and Place(row, column) not in read and looks_numeric(cells[column])
    ]
    if others:
        columns = [letters(column) for column in sorted(set(others))]
        where = f"column{'s' if len(columns) > 1 else ''} {display.listed(columns)}"
        choices.notes.append(f"Not read: {display.counted(len(others), 'other number')}, in {where}.")
