from ccplanner.files.study_file import load_study
from ccplanner.gui.plan.export import ExportDialog
from ccplanner.gui.widgets import dialogs, theme
from tests.gui.earlier.test_earlier import type_counts


def command(user, name):
    user.window.scenarios.commands[name].trigger()
    user.wait()


def test_the_start_of_a_refused_entry_is_not_saved(user, tmp_path):
    user.type("power", "90")
    user.type("power", "120")
    user.picks_file(tmp_path / "study.ccplan")
    user.answers("ask_to_go_on", True)
    user.press("Ctrl+S")
    assert load_study(tmp_path / "study.ccplan").scenarios[0].entries.values["power"] == 0.9


def test_the_start_of_a_refused_entry_is_not_kept_out_of_sight(user):
    user.type("power", "120")
    user.choose("question", "power")
    assert user.values["power"] == user.plan.solution.spec.target == 0.8


def test_the_start_of_a_refused_cell_is_not_kept(user):
    user.choose("design", "stratified")
    before = user.study.scenarios[0].entries
    user.type(user.plan.form.lists["stratum_exposures"].cells["stratum_exposures"][0], "150")
    assert user.study.scenarios[0].entries == before


def test_unfinished_entries_wait_with_their_scenario(user):
    form = user.plan.form
    user.choose("design", "stratified")
    user.unfold("Cost")
    user.type("case_cost", "lots")
    user.type("control_cost", "100")
    user.click(form.lists["case_shares"].buttons["Add stratum"])
    command(user, "add")
    assert (form.fields["control_cost"].entry, user.plan.solution.answer.cases) == ("", 233)
    command(user, "previous")
    user.answers("ask_text", "Renamed")
    command(user, "rename")
    command(user, "right")
    assert [form.fields[name].entry for name in ("design", "method", "case_cost", "control_cost")] == [
        "stratified",
        "auto",
        "lots",
        "100",
    ]
    assert user.plan.solution is None
    user.type(form.lists["case_shares"].cells["stratum_exposures"][3], "30")
    user.type("case_cost", "$400")
    assert user.plan.solution.cost == 400 * user.plan.solution.answer.cases + 100 * user.plan.solution.controls


def test_undo_takes_back_an_entry_that_was_waiting(user):
    command(user, "duplicate")
    user.type("power", "x")
    command(user, "previous")
    user.press("Ctrl+Z")
    assert (user.window.consultation.index, user.plan.form.fields["power"].entry) == (1, "80")
    assert user.plan.solution.answer.cases == 233


def test_a_long_name_shows_its_start_once_typed(user):
    user.choose("design", "stratified")
    cell = user.plan.form.lists["stratum_names"].cells["stratum_names"][0]
    cell.setFocus()
    user.type(cell, "Women aged 70 and over")
    user.press("Tab")
    assert cell.cursorPositionAt(cell.rect().topLeft()) == 0


def test_a_design_with_no_one_exposure_offers_no_range_for_it(user):
    assert user.open("Wrong guesses").editors["exposure_range"].isVisible()
    user.choose("design", "trend")
    assert not user.open("Wrong guesses").editors["exposure_range"].isVisible()


def test_the_start_of_a_refused_count_is_not_kept(user):
    earlier = type_counts(user, "3", "1", "1", "19")
    user.type(earlier.editors.counts.cells[0], "2.5")
    assert user.study.earlier_data.strata[0].counts == (3, 1, 1, 19)
    user.press("Ctrl+Z")
    assert not earlier.editors.remark.isVisible()


def test_half_typed_counts_outlast_a_change_of_scenario_but_not_clear(user):
    earlier = type_counts(user, "3", "1", "x", "")
    command(user, "duplicate")
    assert [cell.text() for cell in earlier.editors.counts.cells] == ["3", "1", "x", ""]
    user.click(earlier.buttons["Clear"])
    assert [cell.text() for cell in earlier.editors.counts.cells] == [""] * 4


def test_a_new_study_is_not_marked_as_changed_by_the_last_ones_typo(user):
    type_counts(user, "3", "1", "x", "")
    user.answers("ask_to_save", False)
    user.press("Ctrl+N")
    assert not user.window.isWindowModified()


def test_a_typo_does_not_keep_other_fields_out_of_the_study(user):
    user.type("odds_ratio", "2.x")
    user.type("exposure", "33")
    design = user.study.scenarios[0].entries
    assert (design.spec.theta, design.values["exposure"], user.plan.solution) == (2.25, 0.33, None)


def test_a_typo_alone_is_a_change_that_closing_asks_about(user):
    user.type("exposure", "1x")
    user.answers("ask_to_save", None)
    assert user.window.isWindowModified()
    assert not user.window.close()


def test_save_and_export_ask_about_typos_out_of_sight(user, tmp_path, monkeypatch):
    type_counts(user, "3", "1", "x", "")
    user.press("Ctrl+1")
    user.type("power", "x")
    command(user, "add")
    asked = []
    monkeypatch.setattr(dialogs, "ask_to_go_on", lambda _, *what: asked.append(what))
    user.picks_file(tmp_path / "study.ccplan")
    user.press("Ctrl+S")
    user.press("Ctrl+E")
    assert asked == [(verb, ["scenario “Base case”", "Earlier data"]) for verb in ("Save", "Export")]
    assert not (tmp_path / "study.ccplan").exists()
    assert user.window.findChild(ExportDialog) is None
    command(user, "previous")
    assert (user.refusal, user.plan.overview.charts) == (user.plan.form.fields["power"].remark.text(), [])


def test_a_cell_still_being_edited_is_in_the_study(user):
    earlier = type_counts(user, "40", "10", "10", "19")
    user.click(earlier.editors.add)
    rows = earlier.editors.counts.rows
    rows.setCurrentCell(0, 1)
    for key in "199":
        user.qtbot.keyClick(user.window.focusWidget(), key)
    assert user.window.focusWidget() is not rows
    assert user.study.earlier_data.strata[0].counts == (199, 10, 10, 19)
    user.qtbot.keyClick(user.window.focusWidget(), "x")
    assert user.study.earlier_data.strata[0].counts == (40, 10, 10, 19)


def red_message(remark):
    assert remark.isVisible()
    assert remark.palette().windowText().color().name() == theme.colours()["red"].lower()
    return remark.text()


def test_redo_brings_back_a_refused_entry(user):
    field = user.plan.form.fields["power"]
    user.type("power", "120")
    message = user.refusal
    assert message
    for _ in range(2):
        user.press("Ctrl+Z")
        assert (field.entry, field.remark.text(), user.plan.solution.answer.cases) == ("80", "", 233)
        assert not user.window.isWindowModified()
        user.press("Ctrl+Y")
        assert (field.entry, user.refusal, user.plan.solution) == ("120", message, None)
        assert user.window.consultation.refused_in == ["scenario “Base case”"]
        assert user.window.isWindowModified()


def test_redo_brings_back_a_refused_cell(user):
    user.choose("design", "stratified")
    table = user.plan.form.lists["stratum_exposures"]
    cell = table.cells["stratum_exposures"][0]
    before = cell.text()
    user.type(cell, "150")
    message = user.refusal
    assert message
    user.press("Ctrl+Z")
    assert (cell.text(), user.refusal, user.window.consultation.refused_in) == (before, "", [])
    user.press("Ctrl+Y")
    assert (cell.text(), user.refusal, user.plan.solution) == ("150", message, None)


def test_redo_brings_back_a_refused_count(user):
    earlier = type_counts(user, "3", "1", "1", "19")
    # Another edit in between, so that the typo is undone by itself.
    command(user, "duplicate")
    cell = earlier.editors.counts.cells[0]
    user.type(cell, "2.5")
    message = red_message(earlier.editors.remark)
    user.press("Ctrl+Z")
    assert (cell.text(), earlier.editors.remark.isVisible(), earlier.plan_button.isEnabled()) == ("3", False, True)
    user.press("Ctrl+Y")
    assert (cell.text(), red_message(earlier.editors.remark), earlier.plan_button.isEnabled()) == (
        "2.5",
        message,
        False,
    )
    assert user.window.consultation.refused_in == ["Earlier data"]


def test_undoing_another_edit_leaves_refused_entries_in_place(user):
    earlier = type_counts(user, "3", "1", "x", "")
    user.press("Ctrl+1")
    user.type("power", "x")
    command(user, "add")
    user.type("exposure", "33")
    user.press("Ctrl+Z")
    assert user.window.consultation.refused_in == ["scenario “Base case”", "Earlier data"]
    assert earlier.editors.counts.cells[2].text() == "x"
    command(user, "previous")
    assert user.plan.form.fields["power"].entry == "x"


def test_a_refused_entry_goes_and_returns_with_its_deleted_scenario(user):
    command(user, "add")
    user.type("power", "x")
    command(user, "delete")
    command(user, "add")
    assert user.window.consultation.refused_in == []
    user.press("Ctrl+Z")
    user.press("Ctrl+Z")
    assert user.plan.form.fields["power"].entry == "x"
