"""A table that is not recognised is shown, and is read from the header row or the cells that the user marks."""

import json

import pytest

from ccplanner.files.tables.grid import Place
from ccplanner.files.tables.reading import TableFileError, Uncertain, read_cells, read_file, read_text
from tests.files import pilots
from tests.files.making import table
from tests.files.pilots import FOUR
from tests.files.test_tables_reading import noted, only, strata

FOUR_CELLS = {"exposed_cases": "B2", "unexposed_cases": "B3", "exposed_controls": "C2", "unexposed_controls": "C3"}


def grid_of(read):
    try:
        return read().grid
    except TableFileError as fault:
        return fault.grid


def marked(grid, cells, **hints):
    grid = grid_of(lambda: read_text(grid)) if isinstance(grid, str) else grid
    marks = {
        role: [Place(int(at[1:]), ord(at[0]) - ord("A")) for at in places.split()] for role, places in cells.items()
    }
    return read_cells(grid, marks, "paper", hints)


def test_a_refusal_shows_the_cells_and_a_way_on_that_works(run, tmp_path):
    path = tmp_path / "pilot.dat"
    path.write_text(pilots.NO_HEADER)
    status, _, err = run("analyse", path)
    assert (status, "    | A | B | C\n  1 | 1 | 1 | 1\n" in err, "(and more rows)" in err) == (2, True, True)
    (example,) = (line for line in err.splitlines() if line.startswith("  ccplanner analyse --table"))
    assert run(example.removeprefix("  ccplanner "))[0] == 0
    flags = "--case-column", "column B", "--exposure-column", "column C"
    found = json.loads(run("analyse --json --header-row none", *flags, path)[1])
    assert (found["odds_ratio"], found["people_in_file"]) == (pytest.approx(12 * 15 / (6 * 7)), 40)


def test_a_refusal_shows_no_control_character_and_no_cells_for_a_doubtful_value(run, tmp_path):
    path = tmp_path / "pilot.csv"
    path.write_text("1,\x1b[2J,3\n" * 5)
    assert "\x1b" not in run("analyse", path)[2]
    path.write_text(pilots.people(extra=[(1, 9)]))
    assert "cells that were seen" not in run("analyse", path)[2]


def test_a_marked_header_outranks_the_one_found():
    text = "case,exposed\nill,smokes\n" + pilots.people().partition("\n")[2]
    assert only(text, header_row="2", case_column="ill", exposure_column="smokes") == FOUR
    for row in "99", "0", "1.5", "top":
        with pytest.raises(TableFileError, match="--header-row must be none, or the number of a row from 1 to 42"):
            read_text(text, {"header_row": row})


def test_a_long_table_with_no_header_loses_no_row():
    hints = {"header_row": "none", "case_column": "column A", "exposure_column": "column B"}
    assert only(pilots.people().partition("\n")[2] * 5, **hints) == tuple(5 * count for count in FOUR)


def test_a_sheet_with_no_header_is_still_shown(tmp_path):
    path = table(tmp_path, "xlsx", pilots.expanded(FOUR))
    assert len(grid_of(lambda: read_file(path)).rows) == 40


def test_cells_are_added_up_and_a_size_stands_in_for_the_unexposed():
    cells = {"exposed_cases": "B3 B4", "unexposed_cases": "B2", "exposed_controls": "C3 C4", "unexposed_controls": "C2"}
    assert strata(marked(pilots.PAPER_LEVELS, cells)) == [("All", *FOUR)]
    cells = {"unexposed_cases": "B2", "all_cases": "B1", "exposed_controls": "C3", "all_controls": "C1"}
    reading = marked(pilots.PAPER, cells)
    assert (strata(reading), reading.data.source) == ([("All", *FOUR)], "paper")
    assert noted(reading, "Not read: 3 other numbers, in columns B, C and D.")


def test_marked_cells_are_held_to_the_size_above_them():
    text = ",A (n={}),B\nx,12,7\ny,6,15"
    assert [group.cases for group in marked(text.format(20), FOUR_CELLS).data.left_out] == [2]
    with pytest.raises(TableFileError, match="far above"):
        marked(text.format(9), FOUR_CELLS)


@pytest.mark.parametrize("rows", ["x,67,32\ny,33,68", "x,67 (12),32 (7)\ny,33 (6),68 (15)"])
def test_marked_numbers_that_may_be_percentages_are_asked_about(rows):
    text = f"% (n),A (n=18),B (n=22)\n{rows}"
    cells = FOUR_CELLS | {"all_cases": "B1", "all_controls": "C1"}
    with pytest.raises(Uncertain, match="counts of people, or percentages"):
        marked(text, cells)
    assert strata(marked(text, cells, numbers="percentages")) == [("All", *FOUR)]


@pytest.mark.parametrize(
    ("rows", "cells", "cause"),
    [
        ("x,1,2\ny,3,4", {"exposed_cases": "B2"}, "Now mark the unexposed cases, the exposed controls and"),
        ("x,1,2\ny,3,4", FOUR_CELLS | {"exposed_cases": "A2"}, "“x” is not a number"),
        ("x,1,2\ny,3,4", FOUR_CELLS | {"all_cases": "A2"}, "does not say how many people"),
        ("x,9,2\ny,3,4", FOUR_CELLS | {"unexposed_cases": "", "all_cases": "B3"}, "only 3 in all"),
        ("x,40%,25%\ny,60%,75%", FOUR_CELLS, "Mark the number of all cases"),
    ],
)
def test_marks_that_give_no_table_say_why(rows, cells, cause):
    with pytest.raises(TableFileError, match=cause):
        marked(f",A,B\n{rows}", cells)


def test_a_workbooks_share_is_not_taken_for_a_percentage(tmp_path):
    path = table(tmp_path, "xlsx", [["", "A (n=200)", "B (n=200)"], ["x", 0.555, 0.48]])
    cells = {"exposed_cases": "B2", "all_cases": "B1", "exposed_controls": "C2", "all_controls": "C1"}
    with pytest.raises(TableFileError, match=r"0\.555% or as 55\.5%"):
        marked(grid_of(lambda: read_file(path)), cells, numbers="percentages")
