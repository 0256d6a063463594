"""Words that hold for one feature alone must still hold when it is combined with another."""

import numpy as np
import pytest

import ccplanner
from ccplanner.files.study_file import load_study
from tests.report.test_writers import text_of

SEVERAL = "--exposures 30% 10% 45% --odds-ratios 2 2.5 0.5"


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("size --exposure 20% --odds-ratio 2 --extra 10", "did you mean 10%?"),
        (f"size {SEVERAL} --matching frequency", "--match-on"),
        ("size --exposures 30% 10% --odds-ratio 2", "for each of the exposures"),
    ],
)
def test_a_refusal_points_the_way(run, command, said):
    status, _, error = run(command)
    assert status == 2
    assert said in error


def test_an_effect_is_claimed_in_a_direction_only_if_every_exposure_has_it():
    common, rare = (ccplanner.detectable(exposure=share, cases=100).plan for share in (0.9, 0.1))
    assert common.odds_ratio_above > rare.odds_ratio_above
    assert rare.odds_ratio_below < common.odds_ratio_below
    both = ccplanner.detectable(exposures=[0.1, 0.9], cases=100).paragraph
    assert f"one of {rare.odds_ratio_below:.3f} (for any of the exposures)" in both


def test_one_sided_tests_of_opposite_effects_say_so(run):
    assert "in its own direction" in run(f"size {SEVERAL} --sides 1 --paragraph")[1]
    assert "in its own direction" not in run(f"size {SEVERAL} --paragraph")[1]


def test_cases_in_hand_are_not_invited():
    found = ccplanner.controls(exposure=0.2, odds_ratio=2, cases=130, extra=1)
    assert f"we will invite {2 * found.plan.controls} controls." in found.paragraph


def test_the_line_for_openepi_states_the_alpha_to_type(run, tmp_path):
    run("size --exposure 20% --odds-ratio 2 --comparisons 2 --report", tmp_path / "report.html")
    assert "a two-sided α of 0.05 and no allowances" in text_of(tmp_path / "report.html")


@pytest.fixture
def pilot(tmp_path):
    chance = np.random.default_rng(1)
    rows = ["case,centre,crp,age,salad,rice"]
    for at in range(300):
        ill = at % 2
        salad, rice = chance.random(2) < 0.3 + 0.2 * ill
        crp, age = chance.lognormal(0.4 * ill), chance.normal(50 + 3 * ill, 10)
        rows.append(f"{ill},{'NSE'[at % 3]},{crp:.3f},{age:.1f},{salad:d},{rice:d}")
    (tmp_path / "pilot.csv").write_text("\n".join(rows))
    return tmp_path / "pilot.csv"


def test_a_plan_from_a_pilot_names_its_logarithm_and_what_was_derived(run, pilot, tmp_path):
    flags = "--case-column case --stratum-column centre --exposure-column crp --log --adjust-for age"
    assert run(f"analyse {flags} --save", tmp_path / "study.ccplan", pilot)[0] == 0
    assert run("report", tmp_path / "study.ccplan", "-o", tmp_path / "report.html")[0] == 0
    text = text_of(tmp_path / "report.html")
    assert "study of crp (analysed as its logarithm), with controls matched to the cases on centre." in text
    assert "derived from its regression" in text
    assert "centre within bands" not in text


def test_a_pilot_of_several_exposures_saves_a_row_for_each(run, pilot, tmp_path):
    flags = "--case-column case --stratum-column none --exposures salad rice"
    assert run(f"analyse {flags} --save", tmp_path / "study.ccplan", pilot)[0] == 0
    assert load_study(tmp_path / "study.ccplan").main.entries.values["exposure_names"] == ("salad", "rice")


def test_an_exposure_whose_harm_cannot_be_shown_is_the_most_demanding():
    assert ccplanner.detectable(exposure=0.85, cases=30).plan.odds_ratio_above is None
    found = ccplanner.detectable(exposure_names=["chicken", "rice"], exposures=[0.7, 0.85], cases=30)
    assert "The most demanding is rice" in found.paragraph
