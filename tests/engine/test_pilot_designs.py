"""A plan from a pilot has the pilot's own design, has its power, and says what it cannot be trusted for."""

from dataclasses import replace

import numpy as np
import pytest

import ccplanner
from ccplanner.engine.observed.analysis import analyse
from ccplanner.engine.observed.data import EarlierData, LeftOut, Stratum
from ccplanner.engine.observed.fitting import Model, People
from ccplanner.engine.observed.levels import levels_data
from ccplanner.engine.observed.measured import measured_data
from ccplanner.engine.observed.pairs import pairs_data
from ccplanner.engine.parts.testing import NamedFormula
from ccplanner.engine.pilot import doubts, plan_from
from ccplanner.engine.solving.checking import answer_by, checked_answer
from ccplanner.files.study_format import from_toml, to_toml
from ccplanner.report.compose import study_report
from tests import by_person
from tests.engine.observed.test_fitting import READINGS, grouped_by, pilot, written
from tests.engine.test_pilot import entries_from, planned
from tests.report.test_sources import texts_in

EXPOSURES = {
    "binary": ({"exposure_type": "binary", "exposure": 0.25, "odds_ratio": 3}, {}),
    "levels": ({"exposure_type": "levels", "exposure": [0.5, 0.3, 0.2], "odds_ratio": 2}, {"levels": [0, 1, 2]}),
    "measured": ({"exposure_type": "measured", "odds_ratio": 1.8}, {"measured": True}),
    "quantiles": ({"exposure_type": "measured", "odds_ratio": 2, "quantiles": 3}, {"quantiles": 3}),
}


def known_model(matching, kind):
    return EXPOSURES[kind][0] | {
        "matching": matching,
        "confounder_names": ["region", "age", "smokes"],
        "confounders": ["normal" if matching == "individual" else 0.4, "normal", 0.3],
        "confounder_exposure": [3, 2, 2],
        "confounder_disease": [2, 1.8, 2.5],
        "match_on": [] if matching == "none" else ["region"],
        "controls_per_case": 2 if matching == "individual" else 1,
        "case_loss": 0.1,
        "control_loss": 0.2,
        "test": "wald",
    }


def large_pilot(tmp_path, model, kind, count, seed=1):
    """The file mixes two covariates, so that they are correlated and yet make the same regression."""
    chance = np.random.default_rng(seed)
    population = by_person.Population(model, chance)
    cases = np.concatenate([population.cases(count // 4) for _ in range(4)])
    rows = np.concatenate([cases, *(population.controls_for(cases) for _ in range(model["controls_per_case"]))])
    is_case = np.arange(len(rows)) < count
    lost = chance.random(len(rows)) < np.where(is_case, model["case_loss"], model["control_loss"])
    columns = {
        "case": 1 * is_case,
        "exposure": np.where(lost, "", rows[:, -1].round(2).astype(str)),
        "age": (50 + 10 * rows[:, 1] + 20 * rows[:, 2]).round(1),
        "smokes": rows[:, 2].astype(int),
    }
    if model["matching"] == "individual":
        columns["set"] = np.arange(len(rows)) % count
    else:
        columns["stratum" if model["match_on"] else "region"] = rows[:, 0].astype(int)
    covariates = [name for name in model["confounder_names"] if name not in model["match_on"]]
    return ccplanner.analyse(written(tmp_path, columns), adjust_for=covariates, **EXPOSURES[kind][1]).data


@pytest.mark.parametrize("matching", ["none", "frequency", "individual"])
@pytest.mark.parametrize("kind", EXPOSURES)
@pytest.mark.slow
def test_a_plan_from_a_large_pilot_has_its_power(tmp_path, matching, kind):
    model = known_model(matching, kind)
    spec = entries_from(large_pilot(tmp_path, model, kind, 12_000)).spec
    assert spec.ratio == model["controls_per_case"]
    # The formula `expected` is within a few cases of the plan, and saves its simulation.
    if "expected" in spec.formulas:
        spec = replace(spec, planning=NamedFormula("expected"))
    cases = answer_by(spec.question, spec.method).cases
    # The pilot's own error is 2 to 4 points of power, and the simulation's 1.
    assert by_person.power(model | {"cases": cases}, 1500) == pytest.approx(0.8, abs=0.07)


@pytest.mark.parametrize(
    ("grouping", "kind", "design", "inputs"),
    [
        ("set", "binary", "matched", {"match_on": None}),
        ("set", "doses", "matched-trend", {"scores": (0, 2, 7)}),
        ("stratum", "binary", "stratified", {"match_on": ("unit",), "bands": 4}),
        ("stratum", "log", "stratified-continuous", {"match_on": ("unit",), "per": "sd"}),
        ("none", "quantiles", "continuous", {"quantiles": 3, "per": "top"}),
    ],
)
def test_the_design_is_the_pilots_and_reopens_whole(tmp_path, grouping, kind, design, inputs):
    path = written(tmp_path, pilot(2, *((80, 2, 6) if grouping == "set" else (4, 40, 70))))
    study = planned(ccplanner.analyse(path, adjust_for=["age", "site"], **READINGS[kind], **grouped_by(grouping)).data)
    values = study.scenarios[0].entries.values
    assert {name: values[name] for name in ("design", *inputs)} == {"design": design, **inputs}
    assert (values["confounder_names"][0], values["confounders"][0]) == ("age", "normal")
    assert from_toml(to_toml(study)) == study
    # Its covariates go with its own odds ratio, and not with another pilot's.
    (other,) = plan_from(study, 0, analyse(pairs_data(6, 20, 5, 7)), "matched", "estimate").scenarios
    assert (other.entries.values["confounders"], other.cautions) == (None, ())


def test_more_covariates_than_a_plan_takes_keep_their_joint_strength():
    chance, count = np.random.default_rng(0), 20_000
    covariates, is_case = chance.normal(size=(12, count)), np.arange(count) % 2 == 0
    values = 0.2 * covariates.sum(axis=0) + chance.normal(size=count) + 0.3 * is_case
    people = People(is_case, np.zeros(count, int), covariates={f"x{at}": one for at, one in enumerate(covariates)})
    data = measured_data("x", values[is_case], values[~is_case])
    entries = entries_from(replace(data, fit=Model(people).of_measurement("x", values, data.measured.sd)))
    # Given the covariates the variance is 1, so each has a log odds ratio of 0.2 with a unit, and the SD is √1.48.
    links = np.log(entries.values["confounder_exposure"])
    assert (len(links), links @ links) == pytest.approx((8, 12 * 0.2**2 * 1.48), rel=0.05)


def test_sets_are_planned_at_their_size_before_missing_values_and_choices_are_no_loss():
    sets = (Stratum("", 1, 0, 1, 1, 40), Stratum("", 0, 1, 1, 1, 30), Stratum("", 1, 0, 0, 1, 20))
    left_out = LeftOut("“age” is missing", 100, 10, 90, True), LeftOut("they were excluded", 50, 25, 25)
    values = entries_from(EarlierData(sets, "matched", left_out=left_out)).values
    assert [values[name] for name in ("controls_per_case", "case_loss", "control_loss")] == [2.5, 0.1, 0.36]


def test_pairs_under_the_name_of_strata_are_planned_as_pairs():
    pairs = pairs_data(6, 20, 5, 7)
    strata = EarlierData(tuple(replace(row, sets=1) for row in pairs.strata for _ in range(row.sets)))
    own, matched = (entries_from(data).values for data in (strata, pairs))
    assert own == matched


def codes(study, **edits):
    (scenario,) = from_toml(to_toml(study)).scenarios
    scenario = scenario.with_entries(scenario.entries.changed(**edits))
    quick = scenario.entries.changed(method=scenario.spec.formulas[0] if not edits.get("quantiles") else "expected")
    return {finding.code for finding in doubts(checked_answer(quick.spec), scenario)} - {"could_be_no_effect"}


def test_a_stratum_with_no_exposed_controls_is_planned_from_the_data():
    study = planned(EarlierData((Stratum("young", 14, 20, 18, 110), Stratum("old", 4, 7, 0, 22))))
    assert study.scenarios[0].entries.values["stratum_exposures"] == pytest.approx((18 / 128, 0.12 / 23), rel=0.005)
    assert (codes(study), codes(study, stratum_exposures=[0.14, 0.05])) == ({"stratum_filled_in"}, set())


def test_more_strata_than_a_plan_lists_are_joined():
    study = planned(EarlierData(tuple(Stratum("", 20, 20, 5 + at % 20, 30) for at in range(70))))
    assert (sum(study.scenarios[0].entries.values["case_shares"]), codes(study)) == (2800, {"strata_joined"})


def test_a_skewed_pilot_is_warned_of_until_the_plan_is_in_quantiles():
    study = planned(measured_data("x", 1.6 ** np.arange(20), 1.5 ** np.arange(20)))
    assert (codes(study), codes(study, odds_ratio=1.5)) == ({"pilot_skewed"}, {"pilot_skewed"})
    assert codes(study, quantiles=4) == set()


def test_an_uneven_trend_is_warned_of_in_the_report_while_its_odds_ratio_stays():
    study = planned(levels_data([("0", 10, 200), ("1", 60, 30), ("2", 40, 6), ("3", 10, 4)]))
    assert "do not change evenly" in " ".join(texts_in(study_report(study).blocks))
    assert codes(study, odds_ratio=1.5) == set()
