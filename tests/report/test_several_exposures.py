"""What is claimed, and what is refused, for a study of several exposures."""

import pytest

import ccplanner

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


def test_an_exposure_whose_harm_cannot_be_shown_is_the_most_demanding():
    assert ccplanner.detectable(exposure=0.85, cases=30).plan.odds_ratio_above is None
    found = ccplanner.detectable(exposure_names=["chicken", "rice"], exposures=[0.7, 0.85], cases=30)
    assert "The most demanding is rice" in found.paragraph
