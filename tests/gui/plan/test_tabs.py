import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from ccplanner.engine.inputs.real_world import GROUPS


@pytest.mark.parametrize("question", ["size", "power", "detectable", "controls"])
def test_every_tab_fills(user, question):
    user.choose("question", question)
    user.click(user.window.scenarios.plus)
    for name in set(user.plan.pages) - set(GROUPS):
        assert user.open(name).content.isEnabled()
        assert getattr(user.plan.page.blocks[0], "style", "") != "warning"
        assert user.plan.solution is not None


def test_a_grid_fills_in_copies_and_gives_its_cell_to_the_design(user):
    tab = user.open("Grid")
    user.type(tab.editors["row_values"], "2% 8%")
    user.type(tab.editors["column_values"], "0.3 1 2.25")
    (table,) = user.tables("Grid")
    user.qtbot.keyClick(table.cells, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    rare, common = (line.split("\t") for line in QApplication.clipboard().text().splitlines()[1:])
    assert (rare[:3], common[3]) == (["2%", "965", "out of reach"], "233")
    place = table.cells.visualRect(table.model.index(0, 1)).center()
    user.qtbot.mouseClick(table.cells.viewport(), Qt.MouseButton.LeftButton, pos=place)
    user.wait()
    assert user.headline.startswith("965 cases")
    user.type(tab.editors["column_values"], "two")
    assert tab.blocks[0].text.startswith("Values across: “two” is not a number")
    assert user.plan.solution is not None


def test_an_empty_page_leads_to_its_inputs_and_no_tab_switches_by_itself(user):
    assert not user.plan.tabs.isTabVisible(user.plan.tabs.indexOf(user.plan.pages["Compare"]))
    for key, names in GROUPS.items():
        user.click(user.open(key).start)
        form = user.plan.form
        first = form.lists["confounders"].buttons["Weak"] if key == "Covariates" else form.fields[names[0]].editor
        assert user.window.focusWidget() is first
    user.open("Power")
    user.type("cases_per_year", "100")
    user.click(user.window.scenarios.plus)
    assert user.plan.page is user.plan.pages["Power"]
    assert not user.open("Accrual").invitation.isVisible()


def test_the_grid_follows_the_question_and_a_cell_keeps_it(user):
    tab = user.open("Grid")
    user.type(tab.editors["row_values"], "20%")
    assert (tab.source.outcome, tab.choices["outcome"].currentIndex()) == ("cases", 0)
    user.choose("question", "controls")
    assert tab.source.outcome == "controls"
    tab.point_picked.emit(0, 0)
    assert (user.values["question"], user.values["exposure"]) == ("controls", 0.2)
