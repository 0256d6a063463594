"""Tables that are not recognised, or are read wrongly, get their answer from marks made on their cells."""

from PySide6.QtCore import Qt

from tests.files import pilots
from tests.files.pilots import FOUR
from tests.gui.earlier.test_importing import answer, opened, summary


def mark(user, cell, role):
    """Clicks a cell such as B3, and chooses its role from a menu."""
    marking = user.import_dialog().marking
    rows = [row for row, _ in marking.model.grid.rows]
    index = marking.model.index(rows.index(int(cell[1:])), ord(cell[0]) - ord("A"))
    marking.cells.scrollTo(index)
    centre = marking.cells.visualRect(index).center()
    user.qtbot.mouseClick(marking.cells.viewport(), Qt.MouseButton.LeftButton, pos=centre)
    assert marking.choices[role].isEnabled(), (cell, role)
    marking.choices[role].trigger()
    return user.import_dialog()


def four_counts(*cells):
    roles = "exposed_cases", "unexposed_cases", "exposed_controls", "unexposed_controls"
    return list(zip(cells, roles, strict=True))


TABLES = {
    "no header": (pilots.NO_HEADER, [("A1", "no header"), ("C1", "exposure_column"), ("B1", "case_column")]),
    "counts under yes and no": (
        pilots.UNDER_YES_NO,
        [
            ("A1", "header"),
            ("D1", "controls_column"),
            ("C1", "cases_column"),
            ("B1", "exposure_column"),
            ("A1", "stratum_column"),
        ],
    ),
    "slashed": (
        pilots.SLASHED,
        [("A1", "header"), *((cell, f"{role}_column") for cell, role in four_counts("G1", "E1", "F1", "D1"))],
    ),
    "two samples": (pilots.TWO_SAMPLES, four_counts("B3", "B4", "C3", "C4")),
    "four header rows": ({"Table": pilots.FOUR_HEADER_ROWS}, four_counts("E6", "E7", "F6", "F7")),
}


def test_marks_get_an_answer_from_each_table(user, tmp_path):
    """One window serves them all, since making one takes longer than the rest."""
    for kind, (content, marks) in TABLES.items():
        user.press("Ctrl+0")
        dialog = opened(user, tmp_path, content)
        assert not dialog.use.isEnabled(), kind
        for cell, role in marks:
            mark(user, cell, role)
        user.click(dialog.use)
        user.return_to_window()
        assert summary(user.study.earlier_data) == FOUR, kind
    # The last table states a size of 20 above its 18 cases.
    assert user.study.earlier_data.people_in_file == 42
    assert "Who was used" in [getattr(block, "title", "") for block in user.window.earlier.pages["Summary"].blocks]


def test_percentages_are_marked_with_the_sizes_of_their_groups(user, tmp_path):
    dialog = opened(user, tmp_path, pilots.PERCENTAGES_UNDER_HEADINGS)
    for step in ("B2", "exposed_cases"), ("B1", "all_cases"), ("C2", "exposed_controls"), ("C1", "all_controls"):
        assert not mark(user, *step).use.isEnabled()
    assert summary(answer(user, "numbers", "percentages").reading.data) == FOUR
    assert "Exposed cases: B2." in dialog.marking.legend.text()


def test_a_wrong_reading_can_be_marked_over_and_the_marks_dropped(user, tmp_path):
    dialog = opened(user, tmp_path, "\tCases\tControls\nExposed\t7\t12\nUnexposed\t15\t6")
    assert dialog.marking.legend.text().startswith("Exposed cases: B2.  Unexposed cases: B3.")
    assert not dialog.marking.choices["case_column"].isEnabled()
    for step in ("B2", "exposed_cases"), *four_counts("C2", "C3", "B2", "B3"):
        mark(user, *step)
    assert summary(dialog.reading.data) == FOUR
    user.click(dialog.marking.clear)
    assert summary(user.import_dialog().reading.data) == (7, 15, 12, 6)


def test_marking_a_column_keeps_the_other_answers(user, tmp_path):
    opened(user, tmp_path, pilots.people("case,smokes", extra=[(9, 1)]))
    answer(user, "exposure_column", "smokes")
    answer(user, "values of case", "9", "missing_value")
    dialog = mark(user, "A3", "case_column")
    assert (summary(dialog.reading.data), dialog.reading.unused_rows) == (FOUR, {42})
    assert dialog.marking.model.uses == {0: "Case or control", 1: "Exposure"}
