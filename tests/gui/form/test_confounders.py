"""Named confounders, through the form."""

import pytest
from PySide6.QtWidgets import QApplication

from ccplanner.engine.inference.simulation import simulated_power
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.parts.effects import OddsRatio
from ccplanner.engine.power import model

COLUMNS = ("confounder_names", "confounders", "confounder_exposure", "confounder_disease")


@pytest.fixture
def table(user, monkeypatch):
    """With short simulations, since it is the form that is being tried."""

    def briefly(statistics, test, effort):
        return simulated_power(statistics, test, effort._replace(replicates=4000))

    monkeypatch.setattr(model, "simulated_power", briefly)
    user.unfold("Covariates")
    yield user.plan.form.lists["confounders"]
    model.remembered_power.cache_clear()


def rows(user):
    return [user.values[name] for name in COLUMNS]


def choices(user, name):
    editor = user.plan.form.fields[name].editor
    return [editor.itemData(at) for at in range(editor.count())]


def test_rows_are_added_typed_removed_undone_and_saved(user, table, tmp_path):
    user.choose("question", "power")
    assert rows(user) == [None] * 4
    for strength in ("Weak", "Strong"):
        user.click(table.buttons[strength])
    user.press("Ctrl+Z")
    assert rows(user) == [None, (0.3,), (1.5,), (1.5,)]
    user.press("Ctrl+Y")
    user.type(table.cells["confounder_names"][1], "age", wait=False)
    user.type(table.cells["confounders"][1], "normal")
    both = [("", "age"), (0.3, "normal"), (1.5, 4), (1.5, 4)]
    assert rows(user) == both
    assert user.plan.form.folds["Covariates"].summary.text() == "2 covariates"
    user.picks_file(tmp_path / "study.toml")
    user.press("Ctrl+S")
    user.click(table.removers[0])
    assert rows(user) == [("age",), ("normal",), (4,), (4,)]
    assert user.plan.form.folds["Covariates"].summary.text() == "age"
    user.answers("ask_to_save", False)
    user.picks_file(next(tmp_path.glob("study*")))
    user.press("Ctrl+O")
    assert rows(user) == both
    assert table.texts()["confounders"] == ["30", "measured"]


def test_method_and_test_give_way_and_come_back(user, table):
    user.choose("question", "power")
    user.choose("test", "fisher")
    user.choose("method", "fleiss")
    user.click(table.buttons["Moderate"])
    assert (user.values["method"], user.values["test"]) == ("auto", "wald")
    assert (choices(user, "method"), choices(user, "test")) == (["auto", "gail"], ["wald", "score", "lr"])
    assert "now Wald: Fisher" in table.remark.text()
    assert user.plan.solution is not None
    user.choose("method", "gail")
    user.choose("design", "trend")
    assert (user.values["method"], user.values["confounders"]) == ("auto", (0.3,))
    user.press("Ctrl+Z")
    user.press("Ctrl+Y")
    user.choose("design", "unmatched")
    assert user.values["method"] == "gail"
    user.click(table.removers[0])
    assert (user.values["method"], user.values["test"], user.values["confounders"]) == ("fleiss", "fisher", None)
    assert "back to Fisher" in table.remark.text()


def test_an_empty_cell_and_a_ninth_row_are_refused(user, table):
    user.type("exposure", "x")
    QApplication.clipboard().setText("Name\tShare\tA\tB\n" + "smoking\t20%\t2\t3\n" * 8)
    user.click(table.buttons["Paste"])
    user.click(table.buttons["Weak"])
    assert table.remark.text() == "There can be at most 8 covariates."
    for _ in range(7):
        user.click(table.removers[0])
    user.type(table.cells["confounders"][0], "")
    assert "covariate 1: Enter a value" in table.remark.text()
    assert rows(user) == [("smoking",), (0.2,), (2,), (3,)]


def test_one_click_names_the_confounder_behind_an_r2(user, table):
    user.choose("question", "power")
    user.type("confounder_r2", "0.3")
    assert not user.plan.form.name_r2.isVisible()
    assert "stronger than a named confounder" in user.plan.form.fields["confounder_r2"].remark.text()
    user.type("confounder_r2", "0.1")
    power = user.plan.solution.power
    user.click(user.plan.form.name_r2)
    assert (user.values["confounder_r2"], user.values["confounders"]) == (0, ("normal",))
    assert user.plan.solution.power == pytest.approx(power, abs=0.03)
    user.press("Ctrl+Z")
    assert (user.values["confounder_r2"], table.removers) == (0.1, [])


def test_exposure_among_cases_gives_way_to_its_odds_ratio(user, table):
    user.choose("question", "power")
    user.choose("odds_ratio", "exposure_cases", "given_as")
    user.type("exposure", "20")
    user.type("exposure_cases", "50")
    user.click(table.buttons["Weak"])
    assert user.plan.solution.spec.question.effect == OddsRatio(4)


def test_a_long_simulation_shows_a_provisional_answer_and_can_be_stopped(user):
    many = {"confounders": ["normal"] * 3, "confounder_exposure": [1.5] * 3, "confounder_disease": [1.5] * 3}
    midway = {"timeout": 20_000, "check_params_cb": lambda _task, done: done > 0}
    with user.qtbot.waitSignal(user.plan.worker.progressed, **midway):
        user.window.consultation.edit_entries("load", Entries(exposure=0.2, odds_ratio=2, **many))
    assert user.plan.answer.advice.text().startswith("Provisional")
    user.plan.stop()
    # The one worker is free for this only if the simulation has let go.
    with user.qtbot.waitSignal(user.plan.arrived, timeout=20_000):
        user.window.consultation.edit_entries("load", Entries(design="matched", exposure=0.2, odds_ratio=2))


def test_every_question_and_the_comparison_take_confounders(user, table):
    user.window.consultation.edit_entries("load", Entries(exposure=0.3, odds_ratio=2))
    user.press("Ctrl+D")
    user.click(table.buttons["Moderate"])
    user.choose("method", "gail")
    user.click(user.plan.form.confounders_cost)
    assert user.plan.page is user.plan.pages["Covariates"]
    for question in INPUTS["question"].choices:
        user.choose("question", question)
        assert [one.prevalence for one in user.plan.solution.spec.analysis.confounders] == [0.3]
        said = user.text("Covariates")
        assert all(words in said for words in ("the crude one", "Confounder 1", "Frequency-matched"))
        assert "Add confounders" not in said
    assert "Odds ratio with disease" in user.text("Compare")
