import json
import re

import numpy as np
import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st
from statsmodels.stats.proportion import samplesize_proportions_2indep_onetail

import ccplanner
from ccplanner.engine import progress
from ccplanner.engine.exact.power import Enumeration
from ccplanner.engine.inference.significance import SignificanceTest
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.solve import solve
from ccplanner.report.wording.answer import headline
from ccplanner.result import Result
from tests import oracle
from tests.examples import GENE
from tests.findings import advice, formulas_findings

formulas = st.sampled_from(["woolf", "fleiss", "fleiss-cc", "kelsey"])
exposures = st.floats(0.03, 0.97)
odds_ratios = st.one_of(st.floats(1.5, 6), st.floats(0.15, 0.7))
strong = st.one_of(st.floats(2.2, 20), st.floats(0.05, 0.45))
powers = st.sampled_from([0.5, 0.8, 0.9, 0.99])
alphas = st.sampled_from([0.05, 0.01, 5e-8])
sides = st.sampled_from([1, 2])


def answer(**inputs):
    return Result(_entries=Entries(**inputs))


def codes(result):
    return {advisory.code: advisory for advisory in result.advisories}


@given(formulas, exposures, odds_ratios, st.integers(1, 5), powers, alphas)
def test_size_power_and_detectable_invert_each_other(method, exposure, odds_ratio, ratio, power, alpha):
    shared = {"method": method, "exposure": exposure, "controls_per_case": ratio, "alpha": alpha, "sides": 1}
    cases = answer(odds_ratio=odds_ratio, power=power, **shared).cases
    enough, short = (
        answer(question="power", odds_ratio=odds_ratio, cases=n, **shared).power for n in (cases, cases - 1)
    )
    assert short < power <= enough + 1e-12
    found = answer(question="detectable", cases=cases, power=power, **shared)
    detected = found.odds_ratio_above if odds_ratio > 1 else found.odds_ratio_below
    assert abs(np.log(detected)) <= abs(np.log(odds_ratio)) + 1e-9
    assert answer(question="power", odds_ratio=detected, cases=cases, **shared).power == pytest.approx(power)


@given(st.one_of(formulas, st.just("exact")), st.sampled_from(oracle.TESTS), exposures, odds_ratios, sides)
def test_swapping_exposed_and_unexposed_changes_nothing(method, test, exposure, odds_ratio, sides):
    shared = {"method": method, "test": test, "sides": sides, "controls_per_case": 2}
    one = answer(exposure=exposure, odds_ratio=odds_ratio, **shared)
    other = answer(exposure=1 - exposure, odds_ratio=1 / odds_ratio, **shared)
    assert (one.cases, one.exact_power) == pytest.approx((other.cases, other.exact_power), abs=1e-8)


@given(exposures, odds_ratios, powers)
def test_fleiss_agrees_with_statsmodels(exposure, odds_ratio, power):
    difference = oracle.case_exposure(exposure, odds_ratio) - exposure
    expected = samplesize_proportions_2indep_onetail(difference, exposure, power)
    found = answer(exposure=exposure, odds_ratio=odds_ratio, power=power, method="fleiss")
    assert found.cases_unrounded == pytest.approx(expected)


@given(formulas, exposures, odds_ratios, st.integers(50, 2000))
def test_controls_are_the_fewest_that_do(method, exposure, odds_ratio, cases):
    shared = {"method": method, "exposure": exposure, "odds_ratio": odds_ratio, "cases": cases}
    found = answer(question="controls", **shared)
    assert found.attainable == (found.power_ceiling > 0.8)
    assume(found.attainable and found.controls > 1)
    enough, short = (answer(question="power", controls=n, **shared).power for n in (found.controls, found.controls - 1))
    assert short < 0.8 <= enough


def crossing(power, target):
    """The first size to reach the target and the first that it lasts from, counting from 1."""
    short = np.flatnonzero(power < target)
    return int((power >= target).argmax()) + 1, int(short[-1]) + 2 if short.size else 1


@given(st.sampled_from(oracle.TESTS), exposures, strong, st.sampled_from([0.25, 1, 1.5, 2, 10]), powers, alphas, sides)
def test_exact_size_equals_a_scan_of_every_size(test, exposure, odds_ratio, ratio, power, alpha, sides):
    inputs = {"exposure": exposure, "odds_ratio": odds_ratio, "power": power, "alpha": alpha, "sides": sides}
    found = Entries(test=test, **inputs).spec.by_test().size(ratio, odds_ratio)
    assume(found.lasting < 1500)
    cases, tau = np.arange(1, 2 * found.lasting + 50), oracle.case_exposure(exposure, odds_ratio)
    scanned = Enumeration(SignificanceTest(test, alpha, sides, odds_ratio > 1)).power(
        cases, np.ceil(cases * ratio), tau, exposure
    )
    assert (found.first, found.lasting) == crossing(scanned, power)


@given(st.sampled_from(oracle.TESTS), st.floats(0.15, 0.85), strong, st.integers(10, 30), sides)
@example("score", 0.15, 0.11697787113570596, 28, 1)  # Under one exposed case is expected, so teeth are tall.
def test_exact_controls_equal_a_scan_of_every_number(test, exposure, odds_ratio, cases, sides):
    by_test = Entries(exposure=exposure, odds_ratio=odds_ratio, test=test, sides=sides).spec.by_test()
    found = by_test.controls(cases, odds_ratio).found
    controls, tau = np.arange(1, 100 * cases + 1), oracle.case_exposure(exposure, odds_ratio)
    scanned = Enumeration(SignificanceTest(test, 0.05, sides, odds_ratio > 1)).power(cases, controls, tau, exposure)
    first, lasting = crossing(scanned, 0.8)
    expected = (first, lasting if scanned[-1] >= 0.8 else None) if scanned.max() >= 0.8 else None
    assert (found and (found.first, found.lasting)) == expected


@pytest.mark.parametrize("test", oracle.TESTS)
def test_exact_detectable_odds_ratios_have_the_power(test):
    found = ccplanner.detectable(exposure=0.4, cases=40, controls=45, method="exact", test=test)
    for odds_ratio in (found.odds_ratio_above, found.odds_ratio_below):
        assert oracle.power(test, 40, 45, oracle.case_exposure(0.4, odds_ratio), 0.4) == pytest.approx(0.8, abs=1e-8)


def test_a_shortfall_is_a_warning_that_names_the_exact_size():
    result = ccplanner.size(exposure=0.02, odds_ratio=0.3)
    advisories = codes(result)
    assert advisories["power_shortfall"].severity == advisories["small_cell"].severity == "warning"
    assert "965 cases are needed" in advisories["power_shortfall"].message
    shortfall = formulas_findings(result)["power_shortfall"]
    assert ("size_needed" in shortfall.facts, shortfall.figures["size"]) == (True, (965, "case"))


def test_a_formulas_controls_below_the_exact_number_say_so_however_small_the_shortfall():
    found = ccplanner.controls(exposure=0.5, odds_ratio=2, cases=70)
    assert 0.79 < found.exact_power < 0.8
    assert found.controls < found.exact_controls
    more = formulas_findings(found)["exact_needs_more"]
    assert (more.facts, more.figures["size"]) == (("size_needed",), (found.exact_controls, "control"))


def test_a_formulas_controls_say_so_when_no_number_is_enough_for_the_test():
    found = ccplanner.controls(exposure=0.3, odds_ratio=2, cases=67, method="fleiss")
    assert (found.attainable, found.exact_attainable) == (True, False)
    assert {"exact_unattainable", "near_ceiling"} <= codes(found).keys()


def test_a_formula_that_is_close_has_no_advisories():
    assert ccplanner.size(exposure=0.4, odds_ratio=2, method="fleiss").advisories == ()


def test_an_excess_is_a_note_that_names_the_exact_size():
    excess = formulas_findings(ccplanner.size(exposure=0.08, odds_ratio=2.25))["power_excess"]
    assert (excess.severity, excess.facts[-1], excess.figures["size"]) == ("note", "size_enough", (233, "case"))


def test_a_saw_tooth_names_both_sizes():
    found = ccplanner.size(exposure=0.4, exposure_cases=0.6, method="exact", test="fisher")
    assert "at 102 cases, but dips below it again; from 108 on" in codes(found)["saw_tooth"].message


@pytest.mark.parametrize(
    ("inputs", "field", "limit"),
    [
        ({"odds_ratio": 1.0001}, "odds_ratio", "100,000,000"),
        ({"odds_ratio": 1.01, "method": "exact"}, "method", "200,000"),
        ({"odds_ratio": 1.03, "method": "exact", "test": "fisher"}, "method", "50,000"),
    ],
)
def test_an_answer_past_its_limit_is_refused_with_the_limit(inputs, field, limit):
    with pytest.raises(ccplanner.InputError, match=limit) as caught:
        ccplanner.size(exposure=0.08, **inputs)
    assert caught.value.field == field


def test_an_odds_ratio_that_no_test_detects_is_exposed():
    found = ccplanner.detectable(exposure=0.01, cases=30)
    assert found.odds_ratio_below == pytest.approx(0.009, abs=5e-4)
    assert found.exact_odds_ratio_below is None
    assert "power_shortfall" in codes(found)


def test_an_inflated_alpha_is_a_warning():
    assert oracle.power("lr", 10, 10, 0.2, 0.2) > 0.06
    assert "alpha_inflated" in codes(ccplanner.power(exposure=0.2, odds_ratio=3, cases=10, test="lr"))


def test_checks_past_their_limits_say_so():
    assert "10,000,000" in codes(ccplanner.power(exposure=0.3, odds_ratio=2, cases=2e7))["check_skipped"].message
    large = ccplanner.size(exposure=0.08, odds_ratio=1.01)
    assert large.exact_power == pytest.approx(0.8, abs=0.01)
    assert "200,000" in codes(large)["exact_search_skipped"].message


def test_a_search_can_be_cancelled():
    def impatient(_task, done):
        if done > 0.1:
            raise progress.Cancelled

    with progress.watching(impatient), pytest.raises(progress.Cancelled):
        ccplanner.size(exposure=0.08, odds_ratio=1.047, method="exact")


def test_json_has_no_nan_at_the_limits():
    found = ccplanner.power(exposure=1e-6, odds_ratio=1e-4, cases=1).to_dict()
    assert json.loads(json.dumps(found, allow_nan=False))["critical_odds_ratio"] is None


@pytest.mark.parametrize("odds_ratio", [1.5, 1.91, 2.2])
def test_a_simulated_plan_is_never_under_its_target(odds_ratio):
    asked = {"design": "matched", "exposure": 0.3, "correlation": 0.2, "controls_per_case": 2}
    assert 0.8 <= ccplanner.size(**asked, odds_ratio=odds_ratio).plan.power < 0.81


@pytest.mark.parametrize("frequency", [0.1, 0.2, 0.3, 0.4])
def test_a_detectable_odds_ratio_keeps_its_power_when_typed_back(frequency):
    asked = GENE | {"allele_frequency": frequency}
    shown = float(re.search(r"\d\.\d+", headline(solve(Entries(question="detectable", **asked).spec)))[0])
    assert ccplanner.power(**asked, odds_ratio=shown).plan.power > 0.792


@pytest.mark.parametrize(
    ("question", "asked", "code", "words"),
    [
        ("controls", {"exposure": 0.3, "cases": 200, "case_response": 0.8}, "cases_after_refusals", "give 160"),
        ("size", {"design": "continuous", "per": 10}, "sd_is_one", "per 10 units"),
        (
            "size",
            {"exposure": 0.3, "confounders": ["normal"], "confounder_exposure": [1.03], "confounder_disease": [1.05]},
            "per_unit_ratios",
            "per SD",
        ),
    ],
)
def test_a_figure_that_was_probably_meant_otherwise_is_queried(question, asked, code, words):
    assert words in advice(getattr(ccplanner, question)(**asked, odds_ratio=2))[code]
