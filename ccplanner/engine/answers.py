"""Answers a design's question by its method, and checks the answer against the test that will be run."""

import math
from contextlib import suppress
from dataclasses import replace

from ccplanner.engine import precision
from ccplanner.engine.advisories import advise, falls_short, worth_simulating
from ccplanner.engine.arrays import round_up
from ccplanner.engine.design import Design
from ccplanner.engine.designs.model import REPLICATES
from ccplanner.engine.errors import InputError, TooLarge
from ccplanner.engine.inputs import MOST_CONTROLS_PER_CASE
from ccplanner.engine.methods import ByFormula, Exactly, Method, by_test, method_of
from ccplanner.engine.result import Planned, Result, check, check_kind, planned, with_check


def checked_answer(design: Design) -> Result:
    """The answer with its true power. For a formula this is quick at any size; the searches come after."""
    try:
        result = _describe(_QUESTIONS[design.question](method_of(design)))
    except TooLarge as limit:
        if design.question == "precision":
            raise InputError("limit_ratio", f"{limit} Accept a wider interval.") from None
        if not design.by_formula:
            raise InputError("method", f"{limit} Use a formula for a study this large.") from None
        remedy = "Plan for an odds ratio further from 1, or an exposure nearer 50%."
        raise InputError(design.effect_input, f"{limit} {remedy}") from None
    try:
        return advise(precision.checked(result) if design.question == "precision" else _on_a_sound_side(_check(result)))
    except TooLarge as limit:
        return advise(result, str(limit))


def with_true_answer(result: Result) -> Result:
    """Add what the true power answers to the same question. A simulation is searched only if the two part."""
    design = result.design
    if design.question in ("power", "precision") or result.true_power is None:
        return result
    if check_kind(result) == "simulated" and design.by_formula and not worth_simulating(result):
        return result
    try:
        true = _QUESTIONS[design.question](by_test(design)) if design.by_formula else result
    except TooLarge as limit:
        return advise(result, str(limit))
    result = with_check(result, attainable=true.attainable)
    if design.question == "size":
        result = replace(with_check(result, cases=true.cases, controls=true.controls), first_cases=true.first_cases)
    elif design.question == "controls":
        result = with_check(result, controls=true.controls, minimum_cases=true.minimum_cases)
        result = replace(result, first_controls=true.first_controls, stays_at_target=true.stays_at_target)
    else:
        result = with_check(result, odds_ratio_above=true.odds_ratio_above, odds_ratio_below=true.odds_ratio_below)
    return advise(result)


def _at(design: Design, cases: int, controls: int, odds_ratio: float, power: float | None) -> Result:
    checked = design.before_adjustment(cases, controls)
    return Result(
        design=design,
        _planned=Planned(cases, controls, odds_ratio),
        cases=cases,
        controls=controls,
        total=cases + controls,
        odds_ratio=odds_ratio,
        power=power,
        checked_cases=int(checked[0]),
        checked_controls=int(checked[1]),
    )


def _powered(method: Method, cases: int, controls: int, odds_ratio: float) -> Result:
    return _at(method.design, cases, controls, float(odds_ratio), float(method.power(cases, controls, odds_ratio)))


def _from_unrounded(result: Result, unrounded: float) -> Result:
    """The size before adjustment is rounded as the answer itself would have been."""
    design = result.design
    cases = design.model.round_cases(unrounded * design.kept)
    checked = {"checked_cases": int(cases), "checked_controls": int(design.model.controls_for(cases, design.ratio))}
    return replace(result, cases_unrounded=unrounded, **checked)  # type: ignore[arg-type]


def _size(method: Method) -> Result:
    design = method.design
    found = method.size(design.ratio)
    result = _powered(method, found.answer, int(design.model.controls_for(found.answer, design.ratio)), design.theta)
    if isinstance(method, ByFormula):
        return _from_unrounded(result, float(method.unrounded(design.ratio)))
    return replace(result, first_cases=found.first if isinstance(method, Exactly) else None)


def _power(method: Method) -> Result:
    return _powered(method, *method.design.given_sizes, method.design.theta)


def _detectable(method: Method) -> Result:
    sizes = method.design.given_sizes
    above, below = (method.detectable(*sizes, harmful) for harmful in (True, False))
    if nearest := above or below:
        return replace(_powered(method, *sizes, nearest), odds_ratio_above=above, odds_ratio_below=below)
    best = _powered(method, *sizes, method.best_odds_ratio(*sizes))
    return replace(best, attainable=False, power=None, power_ceiling=best.power)


def _controls(method: Method) -> Result:
    cases, theta = method.design.value("cases"), method.design.theta
    needed = method.controls(cases)
    result = _powered(method, cases, needed.found.answer if needed.found else cases * MOST_CONTROLS_PER_CASE, theta)
    result = replace(result, power_ceiling=needed.ceiling)
    if needed.found is None:
        result = replace(result, attainable=False, controls=None, total=None, power=None)
    elif isinstance(method, Exactly):
        result = replace(result, first_controls=needed.found.first, stays_at_target=needed.found.lasting is not None)
    if isinstance(method, ByFormula) or needed.found is None:
        with suppress(TooLarge):
            result = replace(result, minimum_cases=method.fewest_cases())
    return result


def _precision(method: Method) -> Result:
    design = method.design
    if design.limit_ratio is None:
        return precision.with_interval(_at(design, *design.given_sizes, float(design.theta), None))
    cases = round_up(unrounded := precision.size(design))
    result = _at(design, cases, round_up(cases * design.ratio), float(design.theta), None)
    return precision.with_interval(_from_unrounded(result, unrounded))


_QUESTIONS = {"size": _size, "power": _power, "detectable": _detectable, "controls": _controls, "precision": _precision}


def _describe(result: Result) -> Result:
    design = result.design
    figures = design.model.figures(*planned(result)) | {
        "cases_to_approach": round_up(result.cases / design.case_response),
        "controls_to_approach": result.controls and round_up(result.controls / design.control_response),
    }
    if result.controls is None:
        figures.pop("controls_by_stratum", None)
    elif design.given("case_cost"):
        figures["cost"] = result.cases * design.value("case_cost") + result.controls * design.value("control_cost")
    return replace(result, **figures)


def _on_a_sound_side(result: Result) -> Result:
    """All else is worked out for one detectable odds ratio, which must not be one that fails while the other holds."""
    design, true, above, below = result.design, check(result), result.odds_ratio_above, result.odds_ratio_below
    if not below or not falls_short(true.power_above, design.power) or falls_short(true.power_below, design.power):
        return result
    there = _powered(method_of(design), *design.given_sizes, below)
    return _check(_describe(replace(there, odds_ratio_above=above, odds_ratio_below=below)))


def checked_study(result: Result) -> tuple[Design, int, int]:
    """The design and the sizes that the check refers to: those before adjustment for confounders."""
    return result.design.spread(confounder_r2=0.0), result.checked_cases or 0, result.checked_controls or 0


def _check(result: Result) -> Result:
    design, cases, controls = checked_study(result)
    test, theta = by_test(design, controls / cases), planned(result).odds_ratio
    powers = {
        odds_ratio: float(test.power(cases, controls, odds_ratio))
        for odds_ratio in {theta, result.odds_ratio_above, result.odds_ratio_below}
        if odds_ratio is not None
    }
    above, below = (powers.get(side or 0) for side in (result.odds_ratio_above, result.odds_ratio_below))
    alpha = test.alpha(cases, controls, theta)
    result = with_check(result, power=powers[theta], power_above=above, power_below=below)
    if check_kind(result) == "simulated":
        result = replace(result, simulated_se=math.sqrt(powers[theta] * (1 - powers[theta]) / REPLICATES))
    return result if math.isnan(alpha) else with_check(result, alpha=alpha)
