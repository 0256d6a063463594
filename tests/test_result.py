"""A result's `plan` is enough by itself, and nothing is solved twice or before it is read."""

import json
import math
import pickle
from dataclasses import asdict

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.contingency_tables import Table2x2

import ccplanner
from ccplanner.engine.power.true_power import ByTest, Exactly, Simulated
from tests import oracle
from tests.examples import BY_ROUTE, name_of

QUESTIONS = {
    "size": {"odds_ratio": 3},
    "power": {"odds_ratio": 3, "cases": 120},
    "detectable": {"cases": 120},
    "controls": {"odds_ratio": 3, "cases": 120},
}
ASKED = {
    f"{question}-{name_of(route)}": (question, inputs | given)
    for route, inputs in BY_ROUTE.items()
    for question, given in QUESTIONS.items()
    # The share of discordant pairs says nothing of other numbers of controls.
    if not (question == "controls" and "discordant" in inputs)
} | {
    "far from its formula": ("size", {"exposure": 0.02, "odds_ratio": 0.3}),
    "by formula": ("size", {"exposure": 0.02, "odds_ratio": 0.3, "method": "woolf"}),
    "pool": ("size", {"exposure": 0.3, "odds_ratio": 3, "controls": 80}),
    "priced": ("size", {"exposure": 0.3, "odds_ratio": 3, "case_cost": 5, "control_cost": 2, "case_refusal": 0.2}),
    "as measured": ("size", {"exposure": 0.3, "odds_ratio": 2, "sensitivity": 0.8, "odds_ratio_as": "measured"}),
    "difference": ("size", {"design": "continuous", "difference": 5, "exposure_sd": 12}),
    "vaccine": ("size", {"exposure": 0.7, "effectiveness": 0.8, "null_effectiveness": 0.3}),
    "vaccine detectable": ("detectable", {"exposure": 0.7, "cases": 120, "null_effectiveness": 0}),
    "vaccine detectable over a margin": ("detectable", {"exposure": 0.7, "cases": 120, "null_effectiveness": 0.3}),
    "precision wanted": ("precision", {"exposure": 0.3, "odds_ratio": 2, "relative_precision": 0.25}),
    "precision expected": ("precision", {"exposure": 0.7, "effectiveness": 0.6, "cases": 200, "confidence": 0.9}),
}


@pytest.mark.parametrize(("question", "inputs"), ASKED.values(), ids=ASKED)
def test_a_plans_inputs_give_the_same_plan(question, inputs):
    ask = getattr(ccplanner, question)
    first = ask(**inputs)
    again = ask(**json.loads(json.dumps(first.plan.inputs)))
    assert (again.plan, again.paragraph) == (first.plan, first.paragraph)


def test_a_plan_for_precision_has_its_interval():
    plan = ccplanner.precision(exposure=0.25, odds_ratio=2, cases=40, controls=60, confidence=0.9).plan
    lower, upper = Table2x2([[16, 24], [15, 45]]).oddsratio_confint(0.1)
    assert (plan.lower, plan.upper, plan.limit_ratio) == pytest.approx((lower, upper, upper / lower))
    x, y = np.arange(1, 40)[:, None], np.arange(1, 60)
    narrow = 1 / x + 1 / (40 - x) + 1 / y + 1 / (60 - y) <= 1 / 16 + 1 / 24 + 1 / 15 + 1 / 45 + 1e-12
    probabilities = stats.binom.pmf(x, 40, 0.4) * stats.binom.pmf(y, 60, 0.25)
    assert plan.narrow_probability == pytest.approx(probabilities[narrow].sum())
    assert (plan.power, plan.power_se) == (None, None)


def test_only_a_simulated_power_has_a_standard_error():
    exact = ccplanner.power(exposure=0.3, odds_ratio=2, cases=60).plan
    assert (exact.power_se, exact.lower, exact.upper, exact.limit_ratio, exact.narrow_probability) == (None,) * 5
    # With two levels the trend test is the χ² test, so its true power is known.
    simulated = ccplanner.power(design="trend", exposure=[0.7, 0.3], odds_ratio=2, cases=60).plan
    true = oracle.power("score", 60, 60, oracle.case_exposure(0.3, 2), 0.3)
    assert simulated.power_se == pytest.approx(math.sqrt(true * (1 - true) / 64_000), rel=0.01)
    assert simulated.power == pytest.approx(true, abs=4 * simulated.power_se)


def test_results_are_equal_only_if_their_plans_are():
    inputs = {"exposure": 0.02, "odds_ratio": 0.3}
    by_test, by_formula = ccplanner.size(**inputs), ccplanner.size(**inputs, method="woolf")
    assert (by_test.cases, by_test.plan.cases, by_formula.plan.cases) == (715, 965, 715)
    assert by_test != by_formula
    assert len({by_test, by_formula, ccplanner.size(exposure="2%", odds_ratio="0.3")}) == 2


def spy(monkeypatch, kind, name):
    """Returns a list that fills with the arguments of each call to a method."""
    calls, method = [], getattr(kind, name)
    monkeypatch.setattr(kind, name, lambda self, *given: calls.append(given) or method(self, *given))
    return calls


@pytest.mark.parametrize(
    ("line", "kind"),
    [("--exposure 2% --odds-ratio 0.3", Exactly), ("--design continuous --odds-ratio 6", Simulated)],
    ids=["exact", "simulated"],
)
def test_json_searches_once_for_the_plan_and_the_formulas_check(run, monkeypatch, line, kind):
    searches = spy(monkeypatch, kind, "size")
    printed = json.loads(run(f"size {line} --json")[1])
    assert printed["plan"]["cases"] == (printed["exact_cases"] or printed["simulated_cases"]) != printed["cases"]
    assert len(searches) == 1


def test_no_true_power_is_worked_out_before_it_is_read(monkeypatch):
    powers = spy(monkeypatch, ByTest, "power")
    result = ccplanner.size(exposure=0.02, odds_ratio=0.3, case_cost=4, control_cost=1)
    assert not powers
    assert result.plan.cases == 965
    assert powers


@pytest.mark.parametrize(
    ("inputs", "field"), [({"odds_ratio": 1.0001}, "odds_ratio"), ({"odds_ratio": 1.01, "method": "exact"}, "method")]
)
def test_a_study_past_the_limits_is_refused_by_the_call_itself(inputs, field):
    with pytest.raises(ccplanner.InputError) as caught:
        ccplanner.size(exposure=0.08, **inputs)
    assert caught.value.field == field


@pytest.mark.parametrize("read_first", [False, True])
@pytest.mark.parametrize(
    "inputs",
    [
        {"exposure": 0.3, "odds_ratio": 2, "cases": 50, "case_cost": 4, "control_cost": 1, "cases_per_year": 20},
        {"design": "trend", "exposure": [0.5, 0.3, 0.2], "odds_ratio": 2, "cases": 50},
    ],
)
def test_a_result_can_be_pickled_before_or_after_it_is_read(inputs, read_first):
    result = ccplanner.power(**inputs)
    if read_first:
        result.to_dict()
    copy = pickle.loads(pickle.dumps(result))
    assert (copy, copy.to_dict()) == (result, result.to_dict())


def test_asdict_gives_a_results_figures_and_its_plans():
    result = ccplanner.size(exposure=0.08, odds_ratio=2.25, case_cost=4, control_cost=1)
    figures = asdict(result)
    assert (figures["cases"], figures["design"]["exposure"], figures["cost"]) == (301, 0.08, 1505)
    assert set(result.to_dict()) - set(figures) == {"question", "method", "test", "inputs", "plan", "paragraph"}
    assert asdict(result.plan)["cases"] == 233
