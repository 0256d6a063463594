"""Other ways to put the question come to the same study, and are answered in their own words."""

import math
import re

import pytest

import ccplanner
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.study import Scenario, Study
from ccplanner.plots.sampling import sampling_chart
from ccplanner.report import compose
from ccplanner.report.document import Paragraph, Plots, Table
from tests import oracle

VACCINE = {"exposure": 0.7, "effectiveness": 0.6, "null_effectiveness": 0.3}
MATCHED = {"design": "matched", "correlation": 0.2}


@pytest.mark.parametrize(
    ("said", "plain"),
    [
        (VACCINE, {"exposure": 0.7, "odds_ratio": 0.4, "null_odds_ratio": 0.7}),
        ({"exposure_cases": 0.4, "odds_ratio": 2}, {"exposure": 0.25, "odds_ratio": 2}),
        (
            {"design": "continuous", "difference": 3, "exposure_sd": 6},
            {"design": "continuous", "odds_ratio": math.exp(0.5), "test": "t"},
        ),
        # With no correlation, 20% of controls and a third of cases make 40% of pairs discordant.
        (
            {"design": "matched", "discordant": 0.4, "odds_ratio": 2},
            {"design": "matched", "exposure": 0.2, "odds_ratio": 2},
        ),
    ],
)
def test_each_form_plans_the_same_study(said, plain):
    one, other = ccplanner.size(**said).plan, ccplanner.size(**plain).plan
    assert (one.cases, one.power) == (other.cases, pytest.approx(other.power))


def test_a_matched_study_from_the_cases_exposure_either_way():
    plain = ccplanner.size(**MATCHED, exposure=0.2, odds_ratio=2)
    as_effect = ccplanner.size(**MATCHED, exposure=0.2, exposure_cases=plain.exposure_cases)
    as_exposure = ccplanner.size(**MATCHED, odds_ratio=2, exposure_cases=plain.exposure_cases)
    assert as_effect.odds_ratio == pytest.approx(2)
    assert as_effect.plan.cases == as_exposure.plan.cases == plain.plan.cases


@pytest.mark.parametrize(
    "asked",
    [
        {"exposure": 0.3, "null_odds_ratio": 1.5},
        {"exposure": 0.3, "null_odds_ratio": 0.6, "sensitivity": 0.95, "method": "fleiss"},
        {"exposure_of_cases": 0.4},
        {**MATCHED, "exposure": 0.3, "null_odds_ratio": 1.5, "controls_per_case": 2},
        {"design": "matched", "discordant": 0.3},
        {"design": "matched-continuous", "correlation": 0.3},
    ],
)
def test_the_detectable_effects_have_the_power(asked):
    found = ccplanner.detectable(**asked, cases=200).plan
    assert found.odds_ratio_below < asked.get("null_odds_ratio", 1) < found.odds_ratio_above
    for theta in (found.odds_ratio_below, found.odds_ratio_above):
        there = ccplanner.power(**asked, cases=200, odds_ratio=theta)
        assert (there.power if "method" in asked else there.plan.power) == pytest.approx(0.8, abs=0.006)


def test_a_pool_takes_the_cases_from_which_power_stays_at_the_target():
    plan = ccplanner.size(exposure=0.3, odds_ratio=5, controls=22).plan
    powers = [oracle.power("score", c, 22, oracle.case_exposure(0.3, 5), 0.3) for c in range(plan.cases - 1, 60)]
    assert (plan.controls, powers[0] < 0.8, min(powers[1:]) >= 0.8) == (22, True, True)


def test_a_pool_that_is_too_small_has_no_size_and_says_what_would_do(run):
    status, out, _ = run("size --exposure 20% --odds-ratio 2 --controls 50 --case-cost 3 --control-cost 3")
    fewest = int(re.search(r"at least (\d+) controls", out)[1])
    assert (status, "costs" in out) == (3, False)
    assert ccplanner.size(exposure=0.2, odds_ratio=2, controls=fewest + 2).plan.attainable


@pytest.mark.parametrize(
    ("line", "flag", "remedy"),
    [
        ("--exposure 70% --effectiveness 100%", "--effectiveness", "99.99%"),
        ("--exposure 70% --effectiveness 30% --null-effectiveness 30%", "--effectiveness", "above 30%"),
        ("--exposure 70% --effectiveness 20% --null-effectiveness 30%", "--effectiveness", "above 30%"),
        ("--exposure 30% --odds-ratio 1.5 --null-odds-ratio 1.5", "--odds-ratio", "above or below 1.5"),
        ("--exposure 5% --odds-ratio 2 --null-odds-ratio 1.5 --specificity 80%", "--odds-ratio", "better measure"),
        ("--exposure 30% --odds-ratio 2 --null-odds-ratio 1.5 --test yates", "--test", "Fisher"),
        ("--design matched --discordant 120% --odds-ratio 2", "--discordant", "100%"),
        ("--design matched --discordant 40% --odds-ratio 2 --controls-per-case 2", "--controls-per-case", "1 control"),
        ("--design matched --discordant 40% --odds-ratio 2 --sensitivity 80%", "--sensitivity", "as measured"),
        ("--design matched --discordant 40% --odds-ratio 2 --correlation 0.2", "--correlation", "not used"),
        ("--design matched --exposure 20% --exposure-cases 60% --correlation 0.6", "--correlation", "under 0.41"),
        (
            "--design continuous --quantiles 4 --contrast trend --odds-ratio 2 --null-odds-ratio 1.2",
            "--null-odds-ratio",
            "does not estimate",
        ),
        ("--design continuous --difference 0", "--difference", "no effect"),
        ("--design continuous --difference 50", "--difference", "9.21"),
        ("--design continuous --fold-change 1.3", "--cv", "60%"),
        ("--design continuous --fold-change 1.3 --cv 60% --exposure-sd 2", "--exposure-sd", "not used"),
    ],
)
def test_impossible_input_names_its_field_and_what_would_do(run, line, flag, remedy):
    status, _, said = run(f"size {line}")
    assert (status, said.startswith(f"ccplanner: {flag}:"), remedy in said) == (2, True, True), said


def test_ruling_out_a_risk_with_an_imperfect_measure_warns_of_its_real_alpha():
    asked = {"exposure": 0.3, "odds_ratio": 1, "null_odds_ratio": 1.5}
    assert "alpha_inflated" not in [said.code for said in ccplanner.size(**asked).plan.advisories]
    assert "alpha_inflated" in [said.code for said in ccplanner.size(**asked, specificity=0.85).plan.advisories]


def test_a_vaccine_report_speaks_of_vaccination_but_leaves_the_users_words():
    entries = Entries(**VACCINE, controls_per_case=3, test="wald")
    study = Study((Scenario("A", entries).with_source("exposure", "Exposure {survey}"),))
    blocks = compose.study_report(study).blocks
    said = [block.text for block in blocks if isinstance(block, Paragraph)]
    said += [str(cell) for block in blocks if isinstance(block, Table) for cell in block.header]
    said += [
        text for block in blocks if isinstance(block, Plots) for c in block.charts for text in (c.x.label, c.caption)
    ]
    text = " ".join(said)
    assert "139 cases and 417 controls" in text and "vaccinated (Exposure {survey})" in text
    assert "effectiveness is above 30%" in text and "Estimated effectiveness" in text
    assert not re.findall("(?i)expos", text.replace("Exposure {survey}", ""))


BLURRED = {"exposure": 0.3, "null_odds_ratio": 1.5, "sensitivity": 0.7, "specificity": 0.85}


def test_false_claims_are_counted_on_the_worse_side_of_a_margin():
    found = ccplanner.detectable(**BLURRED, cases=2000)
    below = ccplanner.power(**BLURRED, cases=2000, odds_ratio=1.4).exact_alpha
    assert below > 0.7
    assert f"false claim to {below:.1%}" in found.paragraph
    assert "alpha_inflated" in [said.code for said in found.plan.advisories]


@pytest.mark.parametrize("method", ["woolf", "fleiss"])
def test_a_formula_has_no_power_once_the_effect_seen_is_across_the_margin(method):
    assert ccplanner.power(**BLURRED, cases=5000, odds_ratio=1.6, method=method).power < 0.001


def test_the_curve_at_a_margin_lies_where_misclassification_puts_it():
    at_margin = ccplanner.power(**{**BLURRED, "null_odds_ratio": 1}, cases=500, odds_ratio=1.5).observed_odds_ratio
    curve = sampling_chart(ccplanner.power(**BLURRED, cases=500, odds_ratio=1)._planned).marks[0]
    assert curve.x[curve.y.argmax()] == pytest.approx(at_margin, rel=0.02)


def test_a_test_negative_study_approaches_people_and_not_cases():
    asked = {"exposure": 0.6, "effectiveness": 0.7, "positivity": 0.2, "control_refusal": 0.5}
    with pytest.raises(ccplanner.InputError, match="same share"):
        ccplanner.size(**asked)
    found = ccplanner.size(**asked, case_refusal=0.5)
    assert f"invite {2 * found.plan.total} people" in found.paragraph


def test_skew_is_charged_to_an_odds_ratio_and_not_to_a_difference():
    def codes(**effect):
        return [said.code for said in ccplanner.size(design="continuous", **effect).plan.advisories]

    assert codes(odds_ratio=0.6) == ["skew_costs_power"]
    assert (codes(difference=-5, exposure_sd=10), codes(difference=-0.5)) == ([], ["sd_is_one"])


@pytest.mark.parametrize(
    "asked",
    [
        {"exposure": 0.02, "odds_ratio": 6, "confounder_r2": 0.2, "method": "fleiss"},
        {"exposure": 0.1, "odds_ratio": 6, "confounder_r2": 0.25, "question": "power"},
        {"question": "detectable", "design": "interaction", "factor_exposures": (0.3, 0.4), "null_odds_ratio": 1.5},
    ],
)
@pytest.mark.slow
def test_what_ifs_stand_at_the_edge_of_what_can_be_worked_out(asked):
    study = Study((Scenario("A", Entries(**asked, cases=8, case_cost=5, control_cost=2)),))
    blocks = compose.chosen_report(study, ["power", "assurance"]).blocks
    assert any(isinstance(block, Plots) for block in blocks)
    assert not any("no answer" in block.text for block in blocks if isinstance(block, Paragraph))
