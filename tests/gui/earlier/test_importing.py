"""From each kind of pilot file to a plan, by the dialog alone."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QTableView

from ccplanner.engine.observed.pairs import pair_counts
from tests.engine.observed.test_fitting import pilot
from tests.files import pilots
from tests.files.pilots import FOUR, PAIRS
from tests.files.test_tables_exposures import outbreak
from tests.files.test_tables_reading import workbook


def opened(user, tmp_path, content):
    path = tmp_path / "pilot.csv"
    path.write_bytes(
        content.encode() if isinstance(content, str) else content if isinstance(content, bytes) else workbook(**content)
    )
    user.window.earlier.open(path)
    return user.import_dialog()


def answer(user, name, *given):
    """An option, a typed number, a column to tick, or a value and its meaning."""
    editor = user.import_dialog().editors[name]
    if hasattr(editor, "levels") and not editor.levels:
        editor.buttons[given].click()
    elif hasattr(editor, "line"):
        user.qtbot.keyClicks(editor.line, given[0])
    elif hasattr(editor, "list"):
        editor.list.findItems(given[0], Qt.MatchFlag.MatchExactly)[0].setCheckState(Qt.CheckState.Checked)
    else:
        choice = editor.levels[given[0]] if given[1:] else editor.choice
        assert choice.findData(given[-1]) >= 0
        choice.setCurrentIndex(choice.findData(given[-1]))
        choice.activated.emit(choice.currentIndex())
    return user.import_dialog()


def summary(data):
    if data.measured:
        return data.measured.name
    if data.levels:
        return [(level.cases, level.controls) for level in data.levels]
    return pair_counts(data) or tuple(map(sum, zip(*(row.counts for row in data.strata), strict=True)))


SMOKING, CRP = ("exposure_column", "smoking"), ("exposure_column", "crp")
LEVELS = [(6, 15), (7, 3), (5, 4)]
KINDS = {
    "sets": (pilots.matched("ID"), [("set_column", "ID")], PAIRS, "matched"),
    "table of pairs": (pilots.PAIR_TABLE, [], PAIRS, "matched"),
    "a row a pair": (pilots.PAIR_ROWS, [("layout", "pairs")], PAIRS, "matched"),
    "9": (pilots.people(extra=[(1, 9)]), [("values of exposed", "9", "missing_value")], FOUR, "unmatched"),
    "three values": (
        pilots.smoking(),
        [
            SMOKING,
            *(
                ("values of smoking", *tick)
                for tick in [("never", "unexposed_value"), ("former", "exposed_value"), ("current", "exposed_value")]
            ),
        ],
        FOUR,
        "unmatched",
    ),
    "two control groups": (
        pilots.two_control_groups(),
        [("values of status", f"{kind} control", "control_value") for kind in ("hospital", "community")],
        FOUR,
        "unmatched",
    ),
    "levels": (pilots.PAPER_LEVELS, [("exposure_as", "levels")], LEVELS, "trend"),
    "levels in an order of one's own": (
        pilots.PAPER_LEVELS.replace("Former", "Pipe"),
        [
            ("exposure_as", "levels"),
            *(("values of Smoking", *tick) for tick in [("Current", "3"), ("Never", "1"), ("Pipe", "2")]),
        ],
        LEVELS,
        "trend",
    ),
    "counts by row": (pilots.BY_ROW, [("stratum_column", "age")], FOUR, "stratified"),
    "paper": (pilots.PAPER, [], FOUR, "unmatched"),
    "paper of several parts": (pilots.TABLE_ONE, [("section", "Smoking")], FOUR, "unmatched"),
    "percentages": (
        "Smoking,Cases (n=18),Controls (n=22)\nYes,67,32\nNo,33,68",
        [("numbers", "percentages")],
        FOUR,
        "unmatched",
    ),
    "several exposures": (
        "Food,Cases,Controls\nHam,9/18,9/22\nEgg,12/18,7/22",
        [("section", "Egg")],
        FOUR,
        "unmatched",
    ),
    "bare totals": (pilots.BARE_TOTALS, [("layout", "exposed,unexposed/cases,controls")], FOUR, "unmatched"),
    "R's table": (pilots.R_TABLE, [("layout", "unexposed,exposed/controls,cases")], FOUR, "unmatched"),
    "codebook": (pilots.codebook_first(), [("case_column", "ill"), ("exposure_column", "salad")], FOUR, "unmatched"),
    "two sheets": (pilots.two_sheets(), [], FOUR, "unmatched"),
    "REDCap": (pilots.redcap(), [("person_column", "record_id")], FOUR, "unmatched"),
    "measurement": (pilots.measured(), [CRP, ("exposure_as", "measurement")], "crp", "continuous"),
    "cut": (pilots.measured(), [CRP, ("exposure_as", "cut"), ("exposed_from", "3")], FOUR, "unmatched"),
    "code page": (
        pilots.people("случай,курение").encode("cp1251"),
        [("encoding", "windows-1251"), ("case_column", "случай"), ("exposure_column", "курение")],
        FOUR,
        "unmatched",
    ),
}


@pytest.mark.slow
def test_each_kind_of_file_leads_to_a_plan(user, tmp_path):
    """One window serves them all, since making one takes longer than the rest."""
    for kind, (content, steps, expected, design) in KINDS.items():
        user.press("Ctrl+0")
        dialog = opened(user, tmp_path, content)
        for step in steps:
            assert not dialog.use.isEnabled(), (kind, step)
            answer(user, *step)
        user.click(dialog.use)
        user.return_to_window()
        assert summary(user.study.earlier_data) == expected, kind
        user.click(user.window.earlier.plan_button)
        assert user.values["design"] == design, kind


def test_answers_can_be_changed_and_covariates_ticked(user, tmp_path):
    dialog = opened(user, tmp_path, pilots.measured())
    for step in CRP, ("exposure_as", "cut"), ("exposed_from", "3"), ("adjust_for", "age"), ("adjust_for", "smoker"):
        answer(user, *step)
    assert not dialog.use.isEnabled()
    assert summary(answer(user, "exposure_column", "smoker").reading.data) == FOUR
    assert "Adjusted for “age” as a number, with a linear effect." in dialog.reading.notes
    assert summary(answer(user, "values of smoker", "0", "exposed_value").reading.data) == (6, 12, 15, 7)


def test_the_dialog_asks_whether_a_few_numbers_are_categories(user, tmp_path):
    dialog = opened(user, tmp_path, pilots.coded())
    answer(user, "adjust_for", "race")
    assert not dialog.use.isEnabled()
    for kind, slopes in ("categorical", 2), ("linear", 1):
        data = answer(user, "categorical", "race", kind).reading.data
        assert (len(data.regression.covariates), data.maybe_codes, dialog.use.isEnabled()) == (slopes, (), True)
    dialog.editors["adjust_for"].list.item(0).setCheckState(Qt.CheckState.Unchecked)
    assert user.import_dialog().reading.data.regression is None


def test_no_two_buttons_share_a_shortcut(user):
    user.press("Ctrl+0")
    for cell in user.window.earlier.editors.counts.cells:
        user.type(cell, "20")
    buttons = [button for button in user.window.findChildren(QAbstractButton) if button.isVisible()]
    keys = [button.shortcut().toString() for button in buttons if not button.shortcut().isEmpty()]
    assert "Alt+P" in keys
    assert len(keys) == len(set(keys))


@pytest.mark.parametrize("typed", ["ICE", "vanilla_ice_cream"])
def test_a_column_is_found_by_any_part_of_its_name(user, tmp_path, typed):
    header = ",".join(["case", *(f"food{at}" for at in range(60)), "vanilla_ice_cream"])
    dialog = opened(user, tmp_path, pilots.lines(header, [(c, *[0] * 60, e) for c, e in pilots.expanded(FOUR)]))
    choice = dialog.editors["exposure_column"].choice
    user.qtbot.keyClicks(choice, typed)
    assert choice.completer().completionCount() == 1
    user.qtbot.keyClick(choice, Qt.Key.Key_Return)
    assert summary(user.import_dialog().reading.data) == FOUR


def test_a_row_of_several_exposures_is_taken_up_by_a_click(user, tmp_path):
    people = outbreak()
    dialog = opened(user, tmp_path, pilots.lines(",".join(people), zip(*people.values(), strict=True)))
    answer(user, "exposures", "all")
    user.click(dialog.use)
    user.return_to_window()
    earlier = user.window.earlier
    cells = earlier.tabs.currentWidget().findChild(QTableView)
    user.qtbot.mouseClick(
        cells.viewport(), Qt.MouseButton.LeftButton, pos=cells.visualRect(cells.model().index(1, 0)).center()
    )
    user.wait()
    assert (earlier.analysis.data.exposure_name, earlier.tabs.currentWidget().blocks[1].marked) == ("salad", 1)
    user.click(earlier.plan_button)
    assert user.values["odds_ratio"] == pytest.approx(earlier.analysis.by_exposure[1].odds_ratio, rel=0.005)


def test_a_measurement_in_sets_is_logged_or_cut_and_keeps_its_covariates(user, tmp_path):
    people = pilot(2, 80, 2, 6)
    people["set"] = people.pop("unit")
    dialog = opened(user, tmp_path, pilots.lines(",".join(people), zip(*people.values(), strict=True)))
    for step in ("exposure_column", "marker"), ("adjust_for", "age"), ("exposure_as", "log"):
        answer(user, *step)
    assert (dialog.reading.data.measured.name, dialog.reading.data.adjusted_for) == ("log(marker)", ("age",))
    assert len(answer(user, "exposure_as", "quantiles").reading.data.levels) == 4
    data = answer(user, "quantiles", "3").reading.data
    assert (len(data.levels), data.sampling, data.adjusted_for) == (3, "matched", ("age",))
