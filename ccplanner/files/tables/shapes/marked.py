"""Reads a 2×2 table from the cells that the user has marked, whatever else the table holds."""

from collections.abc import Mapping, Sequence

from ccplanner.engine import display
from ccplanner.engine.observed.data import COUNTS, EarlierData, Stratum
from ccplanner.files.tables.account import Account
from ccplanner.files.tables.choices import Choices, Refusal, Undecided, quoted
from ccplanner.files.tables.grid import Grid, Place
from ccplanner.files.tables.shapes import strata
from ccplanner.files.tables.shapes.unread import note_other_numbers
from ccplanner.files.tables.source import StoredNumber
from ccplanner.files.tables.values.numbers import Numbers, whole_number
from ccplanner.files.tables.values.printed import (
    PERCENT_FIRST,
    are_percentages,
    notation,
    printed_number,
    stated_size,
)

# What a cell can be marked as. The size of a group can stand in for its exposed or its unexposed.
ROLES = ("exposed_cases", "unexposed_cases", "all_cases", "exposed_controls", "unexposed_controls", "all_controls")
_GROUPS = ("case", "control")

# The cells marked as each role. Several cells in one role are added up.
Marks = Mapping[str, Sequence[Place]]


def read_marked(marks: Marks, choices: Choices, account: Account) -> EarlierData:
    """Reads the marked cells of `choices.grid`."""
    grid = choices.grid
    _require_enough(marks)
    sizes = {group: _size(grid, marks.get(f"all_{group}s", ())) for group in _GROUPS}
    places = [place for role in COUNTS for place in marks.get(role, ())]
    if _are_percentages(grid, places, choices):
        counts = {
            place: _from_percentage(grid, place, group, sizes[group])
            for group in _GROUPS
            for place in _counting(marks, group)
        }
        choices.notes.append("Counts were taken from brackets, or else worked out from the percentages.")
    else:
        counts = _as_counts(grid, places, choices)
    a, b, c, d = (count for group in _GROUPS for count in _both_sides(marks, group, counts, sizes[group]))
    account.use(a + b + c + d)
    for group, used in zip(_GROUPS, (a + b, c + d), strict=True):
        label = _size_above(grid, _counting(marks, group))
        if size := sizes[group] or stated_size(label):
            account.check_size(f"All {group}s" if sizes[group] else label, size, used, 0, group)
    choices.notes.append("Only the marked cells were read.")
    note_other_numbers({place for role in ROLES for place in marks.get(role, ())}, Place(0, 0), choices)
    return EarlierData((Stratum(strata.WHOLE, a, b, c, d),))


def _counting(marks: Marks, group: str) -> list[Place]:
    return [*marks.get(f"exposed_{group}s", ()), *marks.get(f"unexposed_{group}s", ())]


def _require_enough(marks: Marks) -> None:
    """Any two of a group's exposed, its unexposed and its size give the third."""
    wanted = []
    for group in _GROUPS:
        lacking = [f"the {side} {group}s" for side in ("exposed", "unexposed") if not marks.get(f"{side}_{group}s")]
        if len(lacking) > bool(marks.get(f"all_{group}s")):
            wanted += lacking[:1] if marks.get(f"all_{group}s") else lacking
    if wanted:
        raise Undecided(
            f"Now mark {display.listed(wanted)}. If the table gives only the exposed, mark each group's size as "
            "all cases or all controls.",
            [],
        )


def _size(grid: Grid, places: Sequence[Place]) -> int:
    """Returns the people in cells such as 195 or `Cases (n=195)`, or 0 if none is marked."""
    total = 0
    for place in places:
        text = grid.text(place)
        size = stated_size(text) or whole_number(text)
        if not size:
            raise Refusal(f"{place}: {quoted(text.strip())} does not say how many people are in the group.")
        total += size
    return total


def _size_above(grid: Grid, places: Sequence[Place]) -> str:
    """Returns the nearest cell that states a size above a group's cells, if those lie in one column."""
    if len({place.column for place in places}) > 1:
        return ""
    top = min(places)
    above = [cells[top.column] for row, cells in grid.rows if row < top.row]
    return next((text for text in reversed(above) if stated_size(text)), "")


def _are_percentages(grid: Grid, places: Sequence[Place], choices: Choices) -> bool:
    """Asks whether the cells' first numbers are percentages, unless the cells or the table leave no doubt."""
    numbers = [number for place in places if (number := printed_number(grid.text(place)))]
    if len(numbers) < len(places) or any(number.as_percentage > 100 for number in numbers):
        return False
    notations = {notation(text) for _, cells in grid.rows for text in cells} - {""}
    cannot_be_counts = any(number.first_signed or number.as_percentage % 1 for number in numbers)
    alone = any(number.bracketed is None for number in numbers)
    said_to_be_percentages = PERCENT_FIRST in notations or (alone and bool(notations))
    recognised: str | None = "counts"
    if all(number.first_signed for number in numbers):
        recognised = "percentages"
    elif cannot_be_counts or said_to_be_percentages:
        recognised = None
    return are_percentages(numbers[0].first, recognised, choices)


def _as_counts(grid: Grid, places: Sequence[Place], choices: Choices) -> dict[Place, int]:
    numbers = Numbers(grid.delimiter, choices)
    for place in places:
        numbers.see(grid.text(place), str(place))
    numbers.settle()
    return {place: int(numbers.value(grid.text(place), str(place))) for place in places}


def _from_percentage(grid: Grid, place: Place, group: str, size: int) -> int:
    text = grid.text(place)
    number = printed_number(text)
    assert number
    if number.bracketed is not None:
        if number.bracketed % 1 or number.bracketed_signed:
            raise Refusal(f"{place}: in {quoted(text.strip())}, the number in brackets is not a count of people.")
        return int(number.bracketed)
    if not size:
        raise Undecided(f"A percentage does not say how many people there were. Mark the number of all {group}s.", [])
    if isinstance(text, StoredNumber) and number.as_percentage < 1:
        raise Refusal(
            f"{place} holds {text}, which a workbook may show as {text}% or as {100 * number.as_percentage:g}%. "
            "Copy the table and paste it, so that it is read as it is shown."
        )
    return round(number.as_percentage * size / 100)


def _both_sides(marks: Marks, group: str, counts: Mapping[Place, int], size: int) -> tuple[int, int]:
    """Returns a group's exposed and unexposed. One that is not marked is the rest of the group."""
    exposed, unexposed = ([counts[at] for at in marks.get(f"{side}_{group}s", ())] for side in ("exposed", "unexposed"))
    if exposed and unexposed:
        return sum(exposed), sum(unexposed)
    marked = sum(exposed or unexposed)
    if marked > size:
        raise Refusal(f"The cells marked count {marked:,} {group}s, but there are only {size:,} in all.")
    return (marked, size - marked) if exposed else (size - marked, marked)
