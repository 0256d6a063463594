"""What in a study may identify people, and how it is taken out."""

from dataclasses import replace

import pytest

import ccplanner
from ccplanner.engine.observed.analysis import analyse
from ccplanner.engine.observed.data import EarlierData, Stratum
from ccplanner.engine.observed.pairs import pairs_data
from ccplanner.engine.pilot import plan_from
from ccplanner.engine.study import NEW_STUDY
from ccplanner.files.identifying import find_identifying, without_identifying
from ccplanner.files.study_format import from_toml, to_toml
from ccplanner.report.sections.earlier_summaries import histogram
from tests.files import pilots

HOUSEHOLDS = """stratum,exposed cases,unexposed cases,exposed controls,unexposed controls
Okafor household,1,0,1,2
Mill Lane,9,5,6,14
Church Street,7,6,4,12
"""
_PATTERNS = "sex, hiv; 0.4 0.9; 0.3 1.2; 30 0 0; 24 1 0; 5 0 1; 1 1 1"
# A study in the form that ccplanner 0.3 saved, with a pattern of one person.
RELEASED = f"""format = 3
[[scenario]]
name = "From the earlier data"
exposure = 0.3
odds_ratio = 2
method = "gail"
pilot_patterns = "{_PATTERNS}"
[[earlier_data.stratum]]
exposed_cases = 28
unexposed_cases = 32
exposed_controls = 18
unexposed_controls = 42
[earlier_data.regression]
patterns = "{_PATTERNS}"
exposure = {{name = "Exposure", log_odds_ratio = 0.6, se = 0.4}}
"""
RELEASED_HISTOGRAM = """format = 3
[[scenario]]
name = "A"
exposure = 0.3
odds_ratio = 2
[earlier_data.measured]
name = "crp"
first_bin = 0
bin_width = 2
cases = {mean = 5.1, sd = 3.0, skewness = 0.9, histogram = [1, 6, 4, 3, 5, 0, 0, 1]}
controls = {mean = 4.0, sd = 2.1, skewness = 0.2, histogram = [4, 7, 5, 2, 6, 0, 0, 0]}
"""


def with_data(data):
    return replace(NEW_STUDY, earlier_data=data)


@pytest.mark.parametrize(
    ("name", "counts", "told"),
    [
        ("Ann Lee", (1, 0, 1, 2), True),
        ("Ann Lee", (1, 1, 1, 2), False),
        ("", (1, 0, 0, 1), False),
        ("485 777 3456", (9, 9, 9, 9), True),
        ("H4857773", (9, 9, 9, 9), True),
        ("ann@example.org", (9, 9, 9, 9), True),
        ("1990-1999", (9, 9, 9, 9), False),
        ("1000000 to 1999999", (9, 9, 9, 9), False),
        ("under 0.3333333333", (9, 9, 9, 9), False),
    ],
)
def test_a_name_is_told_of_if_it_stands_for_few_people_or_looks_personal(name, counts, told):
    found = find_identifying(with_data(EarlierData((Stratum("North", 9, 5, 6, 14), Stratum(name, *counts)))))
    assert (found.names if found else ()) == ((name,) if told else ())


def test_the_names_that_ccplanner_gives_are_not_told_of(tmp_path):
    path = tmp_path / "sets.csv"
    path.write_text(pilots.matched("set") + "99,1,1\n99,0,0\n99,0,1\n")
    for data in (ccplanner.analyse(path).data, pairs_data(1, 2, 1, 0), EarlierData((Stratum("All", 1, 1, 1, 1),))):
        assert find_identifying(with_data(data)) is None


def test_names_are_taken_out_of_the_data_and_of_the_plan_made_from_them(tmp_path):
    path = tmp_path / "homes.csv"
    path.write_text(HOUSEHOLDS)
    found = ccplanner.analyse(path)
    study = plan_from(with_data(found.data), 0, found, "stratified", "estimate")
    assert to_toml(study).count("Okafor") > 1
    cleared = without_identifying(study)
    assert not any(name in to_toml(cleared) for name in ("Okafor", "Mill", "Church"))
    assert find_identifying(cleared) is None
    assert analyse(cleared.earlier_data).estimate == found.estimate
    before, after = (one.scenarios[0].entries.values for one in (study, cleared))
    assert {name for name in before if before[name] != after[name]} == {"stratum_names"}


def test_a_releases_patterns_open_whole_and_are_merged_only_when_asked():
    study = from_toml(RELEASED)
    assert to_toml(study).count(_PATTERNS) == 2
    assert find_identifying(study) == ((), True)
    cleared = from_toml(to_toml(without_identifying(study)))
    for patterns in (cleared.earlier_data.regression.patterns, cleared.scenarios[0].spec.analysis.patterns):
        assert patterns.controls == (30, 24, 6)


def test_a_releases_histogram_opens_whole_and_is_merged_when_shown_or_saved():
    study = from_toml(RELEASED_HISTOGRAM)
    measured = study.earlier_data.measured
    assert measured.cases.histogram == (1, 6, 4, 3, 5, 0, 0, 1)
    saved = from_toml(to_toml(study)).earlier_data
    assert (saved.measured.cases.histogram, saved.measured.controls.histogram) == ((7, 0, 7, 0, 6), (11, 0, 7, 0, 6))
    assert analyse(saved).estimate == analyse(study.earlier_data).estimate
    rows = [["Under 4", "7", "11"], ["4 to under 8", "7", "7"], ["8 and over", "6", "6"]]
    for one in (measured, saved.measured):
        assert [list(map(str, row)) for row in histogram(one).rows] == rows
