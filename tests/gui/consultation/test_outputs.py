"""No dialog loses a file, and the user is asked before details that may identify people are written."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from ccplanner.files.study_file import load_study
from ccplanner.gui.widgets.chart import ChartView
from tests.files.pilots import people
from tests.files.test_identifying import HOUSEHOLDS, RELEASED


def imported(user, path, text):
    path.write_text(text)
    user.window.earlier.open(path)
    user.qtbot.keyClick(user.import_dialog(), Qt.Key.Key_Return)
    user.return_to_window()
    assert user.study.earlier_data
    return path


def test_a_table_is_not_exported_over_the_data_and_goes_to_a_free_name(user, tmp_path):
    table = user.tables("Methods")[0]
    path = imported(user, tmp_path / "pilot.csv", people())
    names = [str(path)]
    user.monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *asked: (names.pop() if names else asked[2], ""))
    asked = user.clicks("Save As…")
    table.export()
    assert "would replace pilot.csv" in asked[0]
    assert (path.read_text(), (tmp_path / "pilot (2).csv").exists()) == (people(), True)


def test_a_plot_is_not_saved_over_the_data(user, tmp_path):
    path = imported(user, tmp_path / "pilot.svg", people())
    user.picks_file(path)
    asked = user.clicks("Cancel")
    next(view for view in user.window.findChildren(ChartView) if view.chart).save()
    assert ("has read" in asked[0], path.read_text()) == (True, people())


def test_a_report_is_not_exported_over_the_data(user, tmp_path):
    path = imported(user, tmp_path / "pilot.html", people())
    dialog = user.start_export()
    user.picks_file(path)
    asked = user.clicks("Cancel")
    dialog.export_button.click()
    user.qtbot.waitUntil(lambda: bool(asked), timeout=120_000)
    dialog.reject()
    assert ("has read" in asked[0], path.read_text()) == (True, people())


def test_a_study_is_not_saved_over_another_kind_of_file(user, tmp_path):
    path = tmp_path / "pilot.ccplan"
    path.write_text(people())
    user.picks_file(path)
    asked = user.clicks("Cancel")
    assert not user.window.saving.save()
    assert ("other than a study" in asked[0], path.read_text()) == (True, people())


@pytest.mark.parametrize(("button", "named"), [("Take them out and save", False), ("Save with them", True)])
def test_names_that_may_identify_people_are_asked_about_once(user, tmp_path, button, named):
    imported(user, tmp_path / "homes.csv", HOUSEHOLDS)
    path = tmp_path / "homes.ccplan"
    user.picks_file(path)
    asked = user.clicks("Cancel", button)
    assert (user.window.saving.save(), path.exists()) == (False, False)
    assert "may identify people: “Okafor household”" in asked[0]
    for _ in range(2):
        assert user.window.saving.save()
    assert (len(asked), "Okafor" in path.read_text(encoding="utf-8")) == (2, named)
    assert (load_study(path), user.window.isWindowModified()) == (user.study, False)


def test_a_releases_rare_patterns_are_merged_before_a_report_and_undo_restores_them(user, tmp_path):
    path = tmp_path / "old.ccplan"
    path.write_text(RELEASED)
    user.window.saving.open(path)
    user.wait()
    asked = user.clicks("Take them out and export")
    user.start_export().reject()
    user.return_to_window()
    assert "can move the plan a little" in asked[0]
    assert user.study.scenarios[0].spec.analysis.patterns.controls == (30, 24, 6)
    user.press("Ctrl+Z")
    assert user.study == load_study(path)
