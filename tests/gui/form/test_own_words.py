"""Vaccines, margins, means, genes and pools: other forms of the same fields."""

import math
from dataclasses import replace
from itertools import pairwise

import pytest

from ccplanner.engine.study import WhatIf
from ccplanner.gui.consultation.starting_points import STARTING_POINTS
from ccplanner.gui.widgets.editors import Line
from tests.gui.form.test_meanings import load

VACCINE = {"exposure": 0.7, "effectiveness": 0.6, "null_effectiveness": 0.3, "controls_per_case": 3, "test": "wald"}
FOLD_CHANGE = {"design": "continuous", "fold_change": 1.3, "cv": 0.6}
DIFFERENCE = {"design": "continuous", "difference": 5, "exposure_sd": 12}
PAIRS = {"design": "matched", "exposure": 0.7, "correlation": 0.2, "odds_ratio": 2}
GENE = {"design": "genetic", "allele_frequency": 0.2, "odds_ratio": 1.3, "method": "armitage"}
WIDTH = {"question": "precision", "exposure": 0.3, "effectiveness": 0.7, "interval_width": 0.2}


def numbers_in_sight(user):
    fields = user.plan.form.fields
    return [name for name, field in fields.items() if field.isVisible() and isinstance(field.editor, Line)]


def forms(user, name):
    choice = user.plan.form.fields[name].given_as
    return {choice.itemData(at): choice.itemText(at) for at in range(choice.count())}


def remark(user, name):
    return user.plan.form.fields[name].remark.text()


def test_a_vaccine_study_is_typed_into_the_first_screen_and_the_analysis(user):
    user.choose("odds_ratio", "effectiveness", "given_as")
    assert (user.values["effectiveness"], "starting value" in remark(user, "effectiveness")) == (0.6, True)
    assert numbers_in_sight(user) == ["exposure", "effectiveness", "controls_per_case", "power", "alpha"]
    assert list(forms(user, "exposure").values()) == [
        "Controls vaccinated π₁",
        "Cases vaccinated τ",
        "Several exposures…",
    ]
    user.choose("test", "wald")
    for name, text in (("exposure", "70"), ("controls_per_case", "3"), ("null_effectiveness", "30")):
        user.type(name, text)
    assert user.headline.startswith("139 cases")
    assert user.plan.form.folds["Analysis"].summary.text().startswith("to show above 30%")
    user.choose("effectiveness", "odds_ratio", "given_as")
    assert (user.values["odds_ratio"], user.values["null_odds_ratio"]) == (0.4, 0.7)
    assert user.headline.startswith("139 cases")


def test_a_null_that_no_effectiveness_can_be_is_taken_out_with_a_notice(user):
    load(user, exposure=0.3, odds_ratio=1, null_odds_ratio=1.5)
    user.choose("odds_ratio", "effectiveness", "given_as")
    assert user.plan.solution.spec.test.null == 1
    assert "1.5, has been taken out" in remark(user, "effectiveness")


def test_a_margin_is_set_aside_with_the_kind_of_odds_ratio_that_it_is_for(user):
    load(user, **VACCINE)
    user.choose("design", "continuous")
    assert user.plan.solution.spec.test.null == 1
    user.choose("design", "unmatched")
    assert user.headline.startswith("139 cases")
    assert (user.values["effectiveness"], user.values["null_effectiveness"]) == (0.6, 0.3)


@pytest.mark.parametrize(
    ("inputs", "tour"),
    [
        (VACCINE, ("exposure", "exposure_of_cases", "exposure")),
        (VACCINE, ("effectiveness", "risk_ratio", "exposure_cases", "effectiveness")),
        (PAIRS, ("exposure", "discordant", "exposure_of_cases", "discordant", "exposure")),
        (DIFFERENCE, ("difference", "fold_change", "odds_ratio", "difference")),
        (
            FOLD_CHANGE | {"design": "matched-continuous", "correlation": 0.3},
            ("fold_change", "odds_ratio", "fold_change"),
        ),
        (WIDTH, ("interval_width", "relative_precision", "limit_ratio", "cases", "interval_width")),
        (
            VACCINE | {"question": "power", "cases": 90},
            ("controls_per_case", "positivity", "controls", "controls_per_case"),
        ),
    ],
)
def test_swapping_forms_leaves_the_study_the_same(user, inputs, tour):
    load(user, **inputs)
    sizes = user.plan.solution.answer.study[:2]
    for old, new in pairwise(tour):
        user.choose(old, new, "given_as")
        assert user.solved.given(new) is not None
        assert user.plan.solution.answer.study[:2] == sizes
    assert user.values[tour[0]] == pytest.approx(inputs[tour[0]], rel=0.01)


def test_a_difference_is_planned_for_the_t_test_and_a_fold_change_hides_the_sd(user):
    load(user, design="continuous", odds_ratio=2, exposure_sd=10, per="sd", method="hsieh")
    user.choose("odds_ratio", "difference", "given_as")
    assert (user.values["test"], user.values["difference"]) == ("t", pytest.approx(10 * math.log(2), rel=1e-5))
    assert "now the t-test" in remark(user, "difference")
    user.choose("difference", "fold_change", "given_as")
    assert numbers_in_sight(user) == ["quantiles", "fold_change", "cv", "controls_per_case", "power", "alpha"]
    user.choose("design", "matched-continuous")
    user.choose("question", "detectable")
    user.type("cv", "40")
    assert (user.values["test"], user.solved.given("cv")) == ("t", 0.4)
    assert user.plan.solution.spec.scale.input == "fold_change"


def test_discordant_pairs_hide_the_correlation_and_give_way_where_they_cannot_be_used(user):
    load(user, **PAIRS | {"exposure": 0.5, "correlation": 0, "controls_per_case": 2, "method": "dupont"})
    user.choose("exposure", "discordant", "given_as")
    # With half of controls exposed and no correlation, half of the pairs differ whatever the cases are.
    assert (user.values["discordant"], user.values["controls_per_case"]) == (0.5, 1)
    assert "Now 1" in remark(user, "controls_per_case")
    assert "correlation" not in numbers_in_sight(user)
    user.choose("design", "unmatched")
    assert "In place of “Discordant pairs”" in remark(user, "exposure")
    user.choose("design", "matched")
    assert user.solved.given("discordant") == 0.5
    assert "exposure_cases" not in forms(user, "odds_ratio")


def test_exposure_among_cases_cannot_be_both_the_exposure_and_the_effect(user):
    load(user, exposure=0.2, exposure_cases=0.5)
    user.choose("exposure", "exposure_of_cases", "given_as")
    assert (user.solved.given("odds_ratio"), user.values["exposure_of_cases"]) == (4, 0.5)


def test_a_pool_is_only_ever_asked_for(user):
    load(user, question="power", exposure=0.2, odds_ratio=2, cases=100, controls=300)
    user.choose("question", "size")
    assert (user.plan.solution.spec.question.pool, user.values["controls_per_case"]) == (None, 3)
    assert "fixed pool" in remark(user, "controls_per_case")
    for question in ("controls", "power"):
        user.choose("question", question)
        assert user.plan.solution is not None
    assert user.values["controls"] == 300
    user.choose("question", "size")
    user.choose("controls_per_case", "controls", "given_as")
    user.type("controls", "150")
    for question in ("power", "size"):
        user.choose("question", question)
    assert user.plan.solution.spec.question.pool == 150


def test_a_pool_that_is_too_small_has_no_counts_to_expect(user):
    load(user, exposure=0.2, odds_ratio=2, controls=50)
    assert "no counts to expect" in user.text("Expected")


def test_a_share_testing_positive_becomes_sets_and_comes_back(user):
    load(user, exposure=0.7, effectiveness=0.6, positivity=0.45)
    user.choose("design", "matched")
    assert (user.values["controls_per_case"], user.values["positivity"]) == (pytest.approx(11 / 9), None)
    user.choose("design", "unmatched")
    assert user.values["positivity"] == 0.45


def test_a_width_in_points_is_for_effectiveness_alone(user):
    load(user, **WIDTH)
    headline = user.headline
    assert "controls" not in forms(user, "controls_per_case")
    user.choose("effectiveness", "odds_ratio", "given_as")
    assert (user.headline, list(forms(user, "limit_ratio"))) == (
        headline,
        ["limit_ratio", "relative_precision", "cases"],
    )


def test_an_old_number_of_controls_does_not_come_back_with_the_cases(user):
    load(user, question="power", exposure=0.3, odds_ratio=2, cases=100, controls=300)
    user.choose("question", "precision")
    user.choose("cases", "limit_ratio", "given_as")
    user.type("limit_ratio", "2")
    study = user.plan.solution.answer.study
    user.choose("limit_ratio", "cases", "given_as")
    assert user.plan.solution.answer.study == study


def test_the_ends_of_a_percentage_can_be_typed(user):
    load(user, **VACCINE)
    user.type("effectiveness", "0")
    assert "must be above 30%" in remark(user, "effectiveness")


def test_a_genetic_study_fits_the_screen_and_is_genome_wide_in_one_click(user):
    alpha = user.plan.form.fields["alpha"]
    user.window.resize(1270, 680)
    load(user, **GENE)
    assert numbers_in_sight(user) == ["allele_frequency", "odds_ratio", "controls_per_case", "power", "alpha"]
    user.qtbot.waitUntil(lambda: user.plan.form.minimumSizeHint().height() < user.plan.height())
    user.click(alpha.preset)
    assert user.values["alpha"] == 5e-8
    user.choose("inheritance", "dominant")
    assert "means something else" in remark(user, "odds_ratio")
    assert "for carriers" in user.plan.form.fields["odds_ratio"].name.text()
    user.unfold("Genetics")
    assert not user.plan.form.fields["screening"].isVisible()
    user.type("prevalence", "10")
    user.choose("screening", "unscreened")
    assert "unscreened" in user.plan.form.folds["Genetics"].summary.text()
    load(user, exposure=0.2, odds_ratio=2)
    assert not alpha.preset.isVisible()


def test_the_what_ifs_are_on_the_study_s_own_scale(user):
    load(user, **VACCINE)
    page = user.open("Wrong guesses")
    shown = {key: editor.accessibleName() for key, editor in page.editors.items() if editor.isVisible()}
    assert shown == {"exposure_range": "Plausible vaccination", "effect_range": "Plausible effectiveness"}
    user.type(page.editors["effect_range"], "45% to 70%", wait=False)
    assert "effectiveness is 45% to 70%" in user.text("Wrong guesses")
    load(user, **DIFFERENCE)
    page = user.open("What drives power")
    shown = [editor.accessibleName() for editor in page.editors.values() if editor.isVisible()]
    assert shown == ["Difference in means", "Cases", "Controls per case"]


@pytest.mark.parametrize(
    ("inputs", "rows", "row", "columns", "column"),
    [
        (VACCINE, "null_effectiveness", 0.2, "effectiveness", 0.7),
        (FOLD_CHANGE, "cv", 0.4, "fold_change", 1.5),
        (WIDTH, "interval_width", 0.3, "effectiveness", 0.6),
        ({"design": "matched", "discordant": 0.4, "odds_ratio": 2}, "discordant", 0.3, "odds_ratio", 3),
        ({"exposure_of_cases": 0.4, "odds_ratio": 2, "controls": 150}, "controls", 200, "exposure_of_cases", 0.5),
    ],
)
def test_a_cell_is_adopted_in_the_form_in_use(user, inputs, rows, row, columns, column):
    load(user, **inputs)
    user.window.consultation.edit("one cell", replace(user.study, what_if=WhatIf(rows, str(row), columns, str(column))))
    page = user.open("Grid")
    cases = page.source.values[0, 0]
    page.cell_picked.emit(0, 1)
    user.wait()
    assert (user.values[rows], user.values[columns], user.plan.solution.answer.cases) == (row, column, cases)
    assert user.plan.form.fields[columns].isVisible()


@pytest.mark.slow
def test_each_starting_point_opens_solved_and_unmodified(user):
    for point in (point for point in STARTING_POINTS if not point.from_data):
        user.window.show_gallery().cards[point.title].click()
        user.return_to_window()
        assert user.plan.solution.has_sizes, point.title
        assert user.plan.form.entries().spec == user.plan.solution.asked
        assert not user.window.saving.modified
