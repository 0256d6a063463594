"""What one design, or one button, leaves in the form for the next."""

import pytest


def test_strata_start_from_the_exposure_that_was_typed(user):
    user.type("exposure", "25")
    user.choose("design", "stratified")
    assert user.values["stratum_exposures"] == (0.25, 0.25, 0.25)
    assert "your overall exposure" in user.plan.form.lists["stratum_exposures"].remark.text()


def test_figures_that_were_never_typed_are_called_so(user):
    user.choose("design", "trend")
    assert "put in your own" in user.plan.form.lists["level_shares"].remark.text()


def test_the_strata_and_the_overall_exposure_keep_in_step(user):
    user.choose("design", "stratified")
    user.choose("design", "unmatched")
    user.type("exposure", "12")
    user.choose("design", "stratified")
    assert user.values["stratum_exposures"] == (0.12, 0.12, 0.12)
    user.type(user.plan.form.lists["stratum_exposures"].cells["stratum_exposures"][0], "30")
    user.choose("design", "unmatched")
    assert user.values["exposure"] == 0.18


def test_matching_factors_take_the_place_of_the_correlation_and_keep_their_rows(user):
    form = user.plan.form
    user.type("exposure", "30")
    user.choose("design", "matched")
    user.click(form.name_factors)
    assert (user.values["match_on"], form.fields["correlation"].isVisible()) == (("age",), False)
    assert form.fields["exposure"].described.label == "Exposure in the population"
    assert "of matched controls" in form.fields["exposure"].remark.text()
    table = form.lists["confounders"]
    user.click(table.buttons["Weak"])
    user.choose(table.modifier, 1)
    user.type(table.cells["confounder_names"][1], "sex", wait=False)
    user.click(table.removers[0])
    assert (user.values["match_on"], user.values["modifier"]) == (None, "sex")
    assert form.fields["correlation"].isVisible()


def test_an_odds_ratio_typed_beside_quantiles_is_for_top_against_bottom(user):
    user.choose("design", "continuous")
    user.type("odds_ratio", "4")
    user.type("quantiles", "4")
    assert user.plan.solution.spec.exposure.effect_unit == "for the top quartile against the bottom"
    user.type("quantiles", "")
    assert user.plan.solution.spec.exposure.effect_unit == "per SD"


def test_what_a_design_cannot_take_goes_at_one_click_and_comes_back_with_undo(user):
    user.unfold("Allowances")
    user.type("sensitivity", "80")
    user.type("specificity", "90")
    user.choose("design", "genetic")
    assert "Take out the sensitivity" in user.refusal
    user.click(user.plan.answer.take_out)
    assert "80" not in user.plan.form.folds["Allowances"].summary.text()
    assert (user.values["design"], user.values["specificity"]) == ("genetic", 1)
    assert not user.plan.answer.take_out.isVisible()
    for _ in range(2):
        user.press("Ctrl+Z")
    assert (user.values["design"], user.values["specificity"]) == ("unmatched", 0.9)


@pytest.mark.parametrize("question", ["size", "detectable"])
def test_the_cheapest_design_keeps_the_figures_as_they_were_typed(user, question):
    user.type("exposure", "30")
    user.unfold("Allowances")
    user.type("sensitivity", "80")
    user.choose("exposure_as", "measured")
    user.choose("odds_ratio_as", "measured")
    user.choose("question", question)
    user.unfold("Cost")
    user.type("case_cost", "400")
    user.type("control_cost", "100")
    user.type("budget", "90000")
    bought = user.plan.solution.within_budget
    user.click(user.open("Cost").buttons["within_budget"])
    assert (user.values["exposure"], user.values["exposure_as"], user.values["cases"]) == (
        0.3,
        "measured",
        bought.cases,
    )
    assert user.plan.solution.power == pytest.approx(bought.true_power, abs=1e-3)


def test_what_the_budget_buys_is_still_a_test_negative_study(user):
    user.choose("controls_per_case", "positivity", "given_as")
    user.unfold("Cost")
    for name, text in (("case_cost", "200"), ("control_cost", "50"), ("budget", "25000")):
        user.type(name, text)
    user.click(user.open("Cost").buttons["within_budget"])
    assert user.headline.endswith("power with 200 people tested")


def test_the_first_question_about_a_given_size_starts_from_the_plan(user):
    user.choose("question", "power")
    assert user.headline == "80.1% power with 233 cases and 233 controls"
    user.type("cases", "120")
    for question in ("size", "power"):
        user.choose("question", question)
    assert user.values["cases"] == 120


def test_a_biobanks_controls_become_the_most_per_case_and_not_one(user):
    user.choose("question", "power")
    user.choose("controls_per_case", "controls", "given_as")
    user.type("controls", "400000")
    user.choose("question", "size")
    assert user.values["controls_per_case"] == 100


def test_a_range_of_odds_ratios_is_set_aside_with_their_meaning(user):
    user.type(user.open("Wrong guesses").editors["odds_ratio_range"], "1.2 to 4")
    user.open("Overview")
    ranges = []
    for design in ("trend", "matched"):
        user.choose("design", design)
        ranges.append(user.study.what_if.odds_ratio_range)
    assert ranges == ["", "1.2 to 4"]


def test_a_new_study_shows_the_top_of_the_form(user):
    for fold in ("Allowances", "Cost", "Accrual"):
        user.unfold(fold)
    bar = user.plan.side.verticalScrollBar()
    bar.setValue(bar.maximum())
    assert bar.value() > 0
    user.press("Ctrl+N")
    assert bar.value() == 0


def test_a_copied_scenario_has_the_typing_that_is_still_refused(user):
    user.unfold("Cost")
    user.type("budget", "lots")
    assert "not a number" in user.refusal
    user.click(user.window.scenarios.plus)
    assert (len(user.study.scenarios), user.plan.form.fields["budget"].entry) == (2, "lots")


def test_a_risk_that_was_never_typed_is_called_so(user):
    user.choose("odds_ratio", "risk_ratio", "given_as")
    assert "only a starting point" in user.plan.form.fields["risk_ratio"].remark.text()


def test_a_new_study_keeps_no_page_of_the_last(user):
    user.unfold("Cost")
    user.type("case_cost", "400")
    user.type("control_cost", "100")
    assert "116,500" in user.text("Cost")
    user.open("Overview")
    user.answers("ask_to_save", False)
    user.press("Ctrl+N")
    user.type("control_cost", "100")
    assert "116,500" not in user.text("Cost")


def test_no_source_or_command_stands_for_an_entry_that_is_refused(user):
    shown = []
    for text in ("x", "20"):
        user.type("exposure", text)
        report = user.open("Report")
        shown.append((report.sources.isVisible(), report.command.isVisible()))
    assert shown == [(False, False), (True, True)]


def test_leaving_a_fold_change_says_that_the_exposure_is_a_logarithm(user):
    user.choose("design", "matched-continuous")
    user.choose("odds_ratio", "fold_change", "given_as")
    user.choose("fold_change", "odds_ratio", "given_as")
    assert "the logarithm of what you measure" in user.plan.form.fields["odds_ratio"].remark.text()
    assert "SD of 1" not in user.open("Report").blocks[0].text


def test_a_question_that_cannot_be_test_negative_says_so(user):
    user.choose("controls_per_case", "positivity", "given_as")
    user.choose("question", "controls")
    assert "not test-negative" in user.plan.form.fields["question"].remark.text()
