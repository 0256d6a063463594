"""Format 4 records as facts what format 3 left to be recognised by its wording."""

from pathlib import Path

import pytest

from ccplanner.engine.pilot import doubts, what_if_for
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.engine.study import PilotEffect
from ccplanner.files.study_file import load_study
from ccplanner.files.study_format import from_toml, to_toml

FIXTURES = Path(__file__).parent / "fixtures"
FORMAT_3 = (FIXTURES / "v3-pilot.ccplan").read_text(encoding="utf-8")
FORMAT_4 = (FIXTURES / "v4-complete.ccplan").read_text(encoding="utf-8")
# Woolf's interval for the table 18, 22, 24, 56 in both files.
TAKEN = PilotEffect("odds_ratio", "1.91", "exposed against unexposed", "0.871 to 4.19", adjusted=False)


def warnings(scenario):
    return [finding.code for finding in doubts(checked_answer(scenario.spec), scenario)]


def test_complete_version_4_file_opens():
    study = load_study(FIXTURES / "v4-complete.ccplan")
    piloted, tested, vaccine, trend = study.scenarios
    assert (piloted.pilot_effect, piloted.source("odds_ratio").text) == (TAKEN, "In other words")
    assert warnings(piloted) == ["could_be_no_effect"]
    assert (tested.spec.ratio, tested.spec.vaccine, vaccine.spec.vaccine) == (3, False, True)
    assert [what_if_for(one.spec, study).odds_ratio_range for one in (piloted, trend)] == [
        "0.871 to 4.19 as measured",
        "",
    ]
    assert from_toml(to_toml(study)) == study


def test_a_version_3_effect_is_marked_as_a_pilots_if_its_source_says_so():
    study = from_toml(FORMAT_3)
    piloted, own, edited, _ = study.scenarios
    assert (piloted.pilot_effect, own.pilot_effect) == (TAKEN, None)
    assert [warnings(one) for one in (piloted, own, edited)] == [["could_be_no_effect"], [], []]
    assert study.what_if.odds_ratio_range_kind == TAKEN.kind
    assert from_toml(to_toml(study)) == study


def test_a_version_3_test_negative_study_that_sought_its_effect_stays_a_vaccines():
    assert from_toml(FORMAT_3).scenarios[-1].spec.vaccine


def test_in_version_4_nothing_is_recognised_by_its_wording():
    study = from_toml(FORMAT_3.replace("format = 3", "format = 4"))
    assert [(one.pilot_effect, one.spec.vaccine) for one in study.scenarios] == [(None, False)] * 4
    assert study.what_if.odds_ratio_range_kind == ""


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("[scenario.pilot_effect]", "[[scenario.pilot_effect]]", r"must start with \[scenario.pilot_effect\]"),
        ("\ninterval =", "\nintervall =", "in pilot_effect, the key “intervall” .* Did you mean “interval”"),
        ('effect]\ninput = "odds_ratio"', 'effect]\ninput = "odds_ration"', "is no effect. Did you mean “odds_ratio”"),
        ('effect]\ninput = "odds_ratio"', "effect]", "in pilot_effect, “” is no effect"),
        ("adjusted = false", 'adjusted = "no"', "adjusted must be true or false"),
        ('"1.91"\nkind', "1.91\nkind", "in pilot_effect, value: This must be text in quotes"),
        ('\nkind = "exposed against unexposed"', '\nkind = "exposed"', "in pilot_effect, kind: “exposed” is not known"),
    ],
)
def test_a_bad_pilot_effect_is_refused_with_its_place_and_cause(old, new, cause):
    assert FORMAT_4.count(old) == 1
    with pytest.raises(ValueError, match=f"In scenario “From the pilot”, .*{cause}"):
        from_toml(FORMAT_4.replace(old, new))


def test_a_placeholder_that_format_3_knew_by_its_source_is_still_one():
    scenario = 'name = "PLACEHOLDER"\nexposure = 0.08\nodds_ratio = 2.25'
    source = 'input = "odds_ratio"\ntext = "None: a placeholder"\nvalue = "2.25"'
    study = from_toml(f"format = 3\n[[scenario]]\n{scenario}\n[[scenario.source]]\n{source}\n")
    assert study.scenarios[0].placeholders == ["exposure", "odds_ratio"]
