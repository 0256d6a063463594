"""Several exposures of the same people in one table."""

import json

import numpy as np
import pytest
from scipy.stats.contingency import odds_ratio

import ccplanner
from ccplanner.engine.observed.several import taken_up
from ccplanner.files.study_format import from_toml, to_toml
from tests.engine.observed.test_fitting import written
from tests.engine.test_pilot import planned


def outbreak():
    chance = np.random.default_rng(7)
    salad, rice, tea = chance.random((3, 120)) < 0.5
    return {
        "case": 1 * (chance.random(120) < np.where(salad, 0.6, 0.2)),
        "sex": chance.choice(["F", "M"], 120),
        "age": chance.integers(20, 70, 120),
        "rice": np.where(np.arange(120) < 9, "", np.where(rice, "yes", "no")),
        "salad": 1 * salad,
        "tea": np.where(tea, "Y", "N"),
    }


def test_all_takes_every_yes_or_no_column_with_those_who_have_a_value(tmp_path):
    people = outbreak()
    found = ccplanner.analyse(written(tmp_path, people), exposures="all")
    assert [row.name for row in found.by_exposure] == ["rice", "salad", "tea"]
    for row, codes in zip(found.by_exposure, (("yes", "no"), (1, 0), ("Y", "N")), strict=True):
        table = [
            [int(((people["case"] == ill) & (people[row.name] == code)).sum()) for code in codes] for ill in (1, 0)
        ]
        assert [[row.exposed_cases, row.unexposed_cases], [row.exposed_controls, row.unexposed_controls]] == table
        theirs = odds_ratio(table, kind="sample")
        assert (row.odds_ratio, row.lower, row.upper) == pytest.approx(
            (theirs.statistic, *theirs.confidence_interval())
        )
    assert json.loads(json.dumps(found.to_dict()))["by_exposure"][1]["name"] == "salad"
    assert (found.people_used, taken_up(found.data, "tea").people_used) == (111, 120)


@pytest.mark.parametrize(
    "reading", [{"adjust_for": "age"}, {"stratum_column": "sex", "adjust_for": "age"}, {"stratum_column": "sex"}]
)
def test_each_row_is_what_its_column_gives_alone_and_can_be_planned_from_a_saved_study(tmp_path, reading):
    path = written(tmp_path, outbreak())
    found = ccplanner.analyse(path, exposures=["tea", "rice"], exposure_column="salad", confidence=0.9, **reading)
    saved = from_toml(to_toml(planned(found.data))).earlier_data
    assert (saved, found.data.exposure_name, len(found.by_exposure)) == (found.data, "salad", 3)
    for row in found.by_exposure:
        alone = ccplanner.analyse(path, exposure_column=row.name, confidence=0.9, **reading)
        assert (row.odds_ratio, row.lower, row.p) == (alone.estimate, alone.lower, alone.p)
        assert planned(taken_up(saved, row.name)).scenarios[0].entries == planned(alone.data).scenarios[0].entries


def test_a_code_in_any_column_is_asked_about(tmp_path):
    people = outbreak()
    path = written(tmp_path, people | {"ham": np.where(np.arange(120) % 20, people["salad"], 9)})
    with pytest.raises(ccplanner.InputError, match=r"“ham”.*--missing-value 9"):
        ccplanner.analyse(path, exposures="all")
    assert (
        sum(list(vars(ccplanner.analyse(path, exposures="all", missing_value=9).by_exposure[-1]).values())[1:5]) == 114
    )


def test_a_column_with_no_odds_ratio_is_named_and_the_rest_are_kept(tmp_path):
    people = outbreak()
    path = written(tmp_path, people | {"oysters": people["case"] * people["salad"]})
    found = ccplanner.analyse(path, exposures=["salad", "oysters", "age"], adjust_for="sex")
    assert ([row.name for row in found.by_exposure], found.advisories[0].code) == (["salad"], "exposures_unread")
    assert "“oysters” is not in the table of exposures. There are no exposed controls" in " ".join(found.reading_notes)
    with pytest.raises(ccplanner.InputError, match="“oysters” cannot be the exposure that is analysed in full"):
        ccplanner.analyse(path, exposures=["oysters", "salad"], adjust_for="sex")


def test_someone_who_lacks_the_first_exposure_still_counts_for_the_rest(tmp_path):
    people = outbreak()
    status = people["case"].astype(str).astype(object)
    status[0] = "no" if status[0] == "0" else "yes"
    path = written(tmp_path, people | {"case": status})
    assert taken_up(ccplanner.analyse(path, exposures="all").data, "tea").people_used == 120
    with pytest.raises(ccplanner.InputError, match="--exposures does not apply"):
        ccplanner.analyse(path, exposures="all", exposure_column="age", log=True)
