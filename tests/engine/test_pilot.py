"""Plans made from levels, a measurement and covariates."""

import math
import shlex
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import fsolve
from scipy.special import expit

import ccplanner
from ccplanner.engine.errors import InputError
from ccplanner.engine.inference.patterns import Patterns
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.observed.adjusted import adjusted_data
from ccplanner.engine.observed.analysis import analyse
from ccplanner.engine.observed.data import EarlierData, Stratum
from ccplanner.engine.observed.levels import levels_data
from ccplanner.engine.observed.measured import measured_data
from ccplanner.engine.observed.pairs import pairs_data
from ccplanner.engine.pilot import doubts, plan_from, what_if_for
from ccplanner.engine.pilot_inputs import designs_for
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.engine.study import NEW_STUDY, Scenario, Study
from ccplanner.files.study_format import from_toml, to_toml
from ccplanner.report.compose import study_report
from ccplanner.report.document import Table
from ccplanner.report.wording.command import command, unspelled
from ccplanner.report.wording.earlier import plan_notices
from ccplanner.report.wording.paragraph import paragraph
from tests.engine.observed.test_pilots import SMOKING, people
from tests.report.test_sources import texts_in

DOSE = measured_data("dose", np.array([3.0, 5, 7, 9]), np.array([2.0, 4, 6, 8]))
COVARIATES = adjusted_data(*people(3, 200))
PILOTS = [levels_data(SMOKING), DOSE, COVARIATES, pairs_data(6, 20, 5, 7)]


def planned(data, old=NEW_STUDY.scenarios[0].entries, effect="estimate"):
    study = Study((Scenario("Old", old),), earlier_data=data)
    return plan_from(study, 0, analyse(data), designs_for(data)[0], effect)


def entries_from(*given):
    return planned(*given).scenarios[0].entries


@pytest.mark.parametrize("data", PILOTS)
def test_the_data_and_their_plan_reopen_whole(data):
    study = planned(data)
    assert from_toml(to_toml(study)) == study


@pytest.mark.parametrize(
    ("data", "old", "new", "cause"),
    [
        (PILOTS[0], "cases = 150", "cases = 1.500", "level 1. Write cases in plain digits"),
        (PILOTS[0], 'sampling = "controls"', 'sampling = "matched"', "only for cases and unmatched controls"),
        (DOSE, "mean = 6.0", "mean = nan", r"measured.cases\]. A mean"),
        (DOSE, "bin_width", "bin_wide", "Did you mean “bin_width”"),
        (COVARIATES, '\npatterns = "x0, site;', '\npatterns = "x0, site; 1;', "such as “age, sex;"),
        (COVARIATES, "\nse = ", "\nse = -", "its SE above 0"),
    ],
)
def test_a_bad_edit_of_the_file_is_named(data, old, new, cause):
    with pytest.raises(ValueError, match=cause):
        from_toml(to_toml(planned(data)).replace(old, new, 1))


def test_levels_fill_in_the_trend_design_with_its_own_scores():
    old = Entries(design="trend", level_shares="50% 30% 20%", scores="0 5 20", odds_ratio=1.05)
    new = entries_from(PILOTS[0], old)
    assert (new.values["level_shares"], new.values["scores"], new.spec.theta) == ((0.9, 0.0667, 0.0333), None, 1.99)
    assert entries_from(PILOTS[0], old, None).values["scores"] == (0, 5, 20)
    controls = sum(level[2] for level in SMOKING)
    shares = entries_from(levels_data([*SMOKING, ("Heavy", 3, 0)])).values["level_shares"]
    assert shares[-1] == pytest.approx(0.5 / (controls + 0.5), rel=0.005)


def test_a_measurement_is_planned_per_sd_unless_the_users_own_unit_stays():
    old = Entries(design="continuous", exposure_sd=15, per=10, odds_ratio=1.2)
    new = entries_from(DOSE, old)
    assert (new.values["exposure_sd"], new.spec.exposure.effect_unit) == (2.582, "per SD")
    assert new.spec.theta == round(math.exp(1 / math.sqrt(20 / 3)), 2)
    assert entries_from(DOSE, old, None).stated("odds_ratio") == "1.2 per 10 units"
    unitless = Entries(design="continuous", odds_ratio=1.2)
    assert entries_from(DOSE, unitless, None).stated("odds_ratio") == "1.2 per SD"


def test_what_is_reset_is_said():
    old = Entries(exposure=0.2, odds_ratio=2, test="fisher", method="fleiss", sensitivity=0.9)
    data = measured_data("x", 1.6 ** np.arange(20), 1.5 ** np.arange(20))
    said = " ".join(plan_notices(old, entries_from(data, old), analyse(data), False))
    assert [word for word in ("per SD, not 2", "Fleiss", "Fisher", "sensitivity 90%") if word not in said] == []


@pytest.mark.parametrize(
    ("times", "edit", "warned"),
    [(1, {}, True), (1, {"controls_per_case": 2}, True), (1, {"odds_ratio": 1.5}, False), (10, {}, False)],
)
def test_an_estimate_that_could_be_no_effect_is_warned_of_while_the_plan_rests_on_it(times, edit, warned):
    study = planned(EarlierData((Stratum("", *(count * times for count in (18, 22, 24, 56))),)))
    (scenario,) = study.scenarios
    study = study.spliced(0, 1, scenario.with_entries(scenario.entries.changed(**edit)))
    blocks = study_report(study).blocks
    warnings = [text for text in texts_in(blocks) if "does not rule out a null effect" in text]
    assert len(warnings) == warned
    # Woolf's interval for the pilot is 0.871 to 4.19, and half its effect is √1.91.
    (guesses,) = (block for block in blocks if isinstance(block, Table) and "Sensitivity of power" in block.title)
    assert not warned or ("0.871 to 4.19" in warnings[0] and "1.38" in {str(row[1]) for row in guesses.rows})


@pytest.mark.parametrize("words", ["Our own unpublished series", ""])
def test_a_pilots_warnings_outlast_the_words_of_its_source(words):
    named = Entries(exposure=0.2, odds_ratio=2, confounders=0.3, confounder_exposure=3, confounder_disease=3)
    study = planned(EarlierData((Stratum("", 18, 22, 24, 56),), source="pilot.csv"), named.changed(method="gail"))
    edited = study.spliced(0, 1, study.scenarios[0].with_source("odds_ratio", words))
    (scenario,) = from_toml(to_toml(edited)).scenarios
    found = {finding.code: finding for finding in doubts(checked_answer(scenario.spec), scenario)}
    assert set(found) == {"crude_as_adjusted", "could_be_no_effect"}
    assert found["could_be_no_effect"].figures == {"interval": "0.871 to 4.19"}


def test_citing_the_pilot_does_not_make_an_effect_the_pilots():
    own = Scenario("A", Entries(exposure=0.3, odds_ratio=1.91)).with_source("odds_ratio", "pilot.csv")
    study = planned(EarlierData((Stratum("", 18, 22, 24, 56),), source="pilot.csv")).spliced(0, 1, own)
    (scenario,) = from_toml(to_toml(study)).scenarios
    assert list(doubts(checked_answer(scenario.spec), scenario)) == []


def test_a_pilots_range_is_not_taken_for_another_kind_of_odds_ratio():
    study = planned(EarlierData((Stratum("", 18, 22, 24, 56),)))
    other = Entries(design="interaction", factor_exposures=[0.3, 0.4], odds_ratio=2)
    assert what_if_for(study.scenarios[0].spec, study).odds_ratio_range == "0.871 to 4.19 as measured"
    assert what_if_for(other.spec, study).odds_ratio_range == ""


def test_a_pilots_links_with_a_measured_exposure_are_solved_back_to_true_ones():
    values = [(age, smokes) for age in (-1.0, 0.0, 1.0) for smokes in (0.0, 1.0)]
    pilot = Patterns(("age", "smokes"), (0.5, 1.8), (0.4, 1.4), (30, 15, 40, 20, 30, 15), tuple(values))
    # The true logistic model whose recorded exposure has the pilot's own regression, by its score equations.
    model, people = np.c_[np.ones(6), values], np.array(pilot.controls)
    recorded = pilot.covariates.controls(0.25)[:, 1] * people.sum()
    slopes = fsolve(lambda b: model.T @ (people * (0.05 + 0.8 * expit(model @ b)) - recorded), np.zeros(3))[1:]
    asked = {"cases": 600, "odds_ratio": 1.7, "sensitivity": 0.85, "specificity": 0.95, "exposure": 0.25}
    true = ccplanner.power(**asked, pilot_patterns=replace(pilot, to_exposure=tuple(slopes)).text)
    found = ccplanner.power(**asked, pilot_patterns=pilot.text, exposure_as="measured")
    assert found.plan.power == pytest.approx(true.plan.power, abs=0.007)


def test_a_long_source_is_spelt_out_once():
    study = planned(replace(COVARIATES, source="pilot.dta, less 26 rows with missing values"))
    (scenario,) = study.scenarios
    said = paragraph(checked_answer(scenario.spec), scenario=scenario)
    assert (said.count("our pilot study of"), said.count("(the same source)"), "pilot.dta" in said) == (1, 2, False)


@pytest.mark.parametrize("normals", [1, 4])
def test_a_large_pilot_gives_the_plan_of_the_confounders_behind_it(normals):
    chance, count, each = np.random.default_rng(normals), 60_000, 2 ** (1 / math.sqrt(normals))
    values = np.vstack([chance.random(count) < 0.3, chance.normal(size=(normals, count))])
    exposed = chance.random(count) < expit(np.log([3, *[each] * normals]) @ values - 1.5)
    # Cases are drawn from the controls' own law, in proportion to their odds.
    odds = np.exp(np.log([2, *[each] * normals]) @ values) * 2**exposed
    rows = np.r_[chance.choice(count, count // 2, p=odds / odds.sum()), np.arange(count)]
    covariates = {f"x{at}": column[rows] for at, column in enumerate(values)}
    data = adjusted_data(np.arange(len(rows)) < count // 2, exposed[rows], covariates)
    shared = {"exposure": exposed.mean(), "odds_ratio": 1.5, "method": "gail"}
    typed = Entries(
        confounders=[0.3, *["normal"] * normals],
        confounder_exposure=[3, *[each] * normals],
        confounder_disease=[2, *[each] * normals],
        **shared,
    )
    piloted = Entries(pilot_patterns=data.regression.patterns.text, **shared)
    want, got = (float(one.model.formula("gail", 1, 1.5).cases(0.8, one.test)) for one in (typed.spec, piloted.spec))
    assert got == pytest.approx(want, rel=0.03)


def test_a_pilots_covariates_replace_typed_ones_and_leave_with_another_pilot():
    old = Entries(exposure=0.2, odds_ratio=2, confounders=0.3, confounder_exposure=2, confounder_disease=2, test="lr")
    new = entries_from(COVARIATES, old)
    assert (new.values["confounders"], new.spec.test.name) == (None, "lr")
    assert new.spec.analysis.patterns == COVARIATES.regression.patterns
    assert entries_from(PILOTS[0], new).values["pilot_patterns"] is None
    with pytest.raises(InputError, match="take the place"):
        new.changed(confounder_r2=0.2)


@pytest.mark.parametrize(
    ("question", "given"),
    [
        ("size", {"odds_ratio": 3}),
        ("power", {"odds_ratio": 3, "cases": 80}),
        ("detectable", {"cases": 80}),
        ("controls", {"odds_ratio": 3, "cases": 80}),
        ("precision", {"odds_ratio": 3, "limit_ratio": 4}),
    ],
)
def test_patterns_answer_every_question_as_the_same_typed_confounder_does(question, given):
    shared = {"exposure": 0.2, **given} | ({} if question == "precision" else {"method": "gail"})
    ask, keys = getattr(ccplanner, question), ("cases", "controls", "power", "odds_ratio_above")
    piloted = ask(pilot_patterns=f"smoking; {math.log(2)}; {math.log(3)}; 35 0; 15 1", **shared).to_dict()
    typed = ask(confounders=0.3, confounder_exposure=2, confounder_disease=3, **shared).to_dict()
    assert [piloted[key] for key in keys] == pytest.approx([typed[key] for key in keys])
    assert "adjusted for smoking" in piloted["paragraph"]
    assert "from_pilot" in [advisory["code"] for advisory in piloted["plan"]["advisories"]]


def test_the_reports_command_holds_the_patterns():
    is_case, exposed, covariates = people(3, 200)
    data = adjusted_data(is_case, exposed, {"-mother's $age; years": covariates["x0"]})
    words = shlex.split(command(entries_from(data)))
    again = Entries(exposure=0.2, odds_ratio=2, pilot_patterns=unspelled(words[words.index("--pilot-patterns") + 1]))
    assert again.spec.analysis.patterns == data.regression.patterns
