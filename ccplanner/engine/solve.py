"""Answers a design's question by its method, and checks the answer against the test that will be run."""

import math
from contextlib import suppress
from dataclasses import replace

from ccplanner.engine import unmatched
from ccplanner.engine.advisories import advise
from ccplanner.engine.arrays import round_up
from ccplanner.engine.design import Design
from ccplanner.engine.errors import InputError
from ccplanner.engine.exact.power import empty_cell_probability
from ccplanner.engine.formula import critical_z
from ccplanner.engine.inputs import MOST_CONTROLS_PER_CASE
from ccplanner.engine.methods import ByFormula, Exactly, Method, TooLarge, method_of
from ccplanner.engine.result import Result, expected
from ccplanner.engine.unmatched import Expected


def solve(design: Design) -> Result:
    """The answer to the design's question, with its exact check and advisories. Raises InputError."""
    return with_exact_answer(checked_answer(design))


def checked_answer(design: Design) -> Result:
    """The answer with its exact power. For a formula this is quick at any size; the search comes after."""
    try:
        result = _describe(_QUESTIONS[design.question](method_of(design)))
    except TooLarge as limit:
        if design.method == "exact":
            raise InputError("method", f"{limit} Use a formula, such as Fleiss's, for a study this large.") from None
        remedy = "Plan for an odds ratio further from 1, or an exposure nearer 50%."
        raise InputError(design.effect_input, f"{limit} {remedy}") from None
    try:
        return advise(_check(result))
    except TooLarge as limit:
        return advise(result, str(limit))


def with_exact_answer(result: Result) -> Result:
    """Add what the exact method answers to the same question."""
    design = result.design
    if design.question == "power" or result.exact_power is None:
        return result
    try:
        exact = result if design.method == "exact" else _QUESTIONS[design.question](Exactly(design))
    except TooLarge as limit:
        return advise(result, str(limit))
    result = replace(result, exact_attainable=exact.attainable)
    if design.question == "size":
        result = replace(result, exact_cases=exact.cases, exact_controls=exact.controls, first_cases=exact.first_cases)
    elif design.question == "controls":
        result = replace(result, exact_controls=exact.controls, first_controls=exact.first_controls)
        result = replace(result, exact_minimum_cases=exact.minimum_cases, stays_at_target=exact.stays_at_target)
    else:
        above, below = exact.odds_ratio_above, exact.odds_ratio_below
        result = replace(result, exact_odds_ratio_above=above, exact_odds_ratio_below=below)
    return advise(result)


def _at(method: Method, cases: int, controls: int, odds_ratio: float) -> Result:
    return Result(
        design=method.design,
        _expected=Expected(cases, controls, method.design.exposure, odds_ratio),
        cases=cases,
        controls=controls,
        total=cases + controls,
        odds_ratio=odds_ratio,
        power=float(method.power(cases, controls, odds_ratio)),
    )


def _size(method: Method) -> Result:
    design = method.design
    found = method.size(design.ratio)
    result = _at(method, found.answer, round_up(found.answer * design.ratio), design.theta)
    if isinstance(method, ByFormula):
        return replace(result, cases_unrounded=method.unrounded(design.ratio))
    return replace(result, first_cases=found.first)


def _power(method: Method) -> Result:
    return _at(method, *method.design.given_sizes, method.design.theta)


def _detectable(method: Method) -> Result:
    sizes = method.design.given_sizes
    above, below = (method.detectable(*sizes, harmful) for harmful in (True, False))
    if nearest := above or below:
        return replace(_at(method, *sizes, nearest), odds_ratio_above=above, odds_ratio_below=below)
    best = _at(method, *sizes, method.best_odds_ratio(*sizes))
    return replace(best, attainable=False, power=None, power_ceiling=best.power)


def _controls(method: Method) -> Result:
    cases, theta = method.design.given_sizes[0], method.design.theta
    needed = method.controls(cases)
    result = _at(method, cases, needed.found.answer if needed.found else cases * MOST_CONTROLS_PER_CASE, theta)
    result = replace(result, power_ceiling=needed.ceiling)
    if needed.found is None:
        result = replace(result, attainable=False, controls=None, total=None, power=None)
    elif isinstance(method, Exactly):
        result = replace(result, first_controls=needed.found.first, stays_at_target=needed.found.lasting is not None)
    if isinstance(method, ByFormula) or needed.found is None:
        with suppress(TooLarge):
            result = replace(result, minimum_cases=method.fewest_cases())
    return result


_QUESTIONS = {"size": _size, "power": _power, "detectable": _detectable, "controls": _controls}


def _describe(result: Result) -> Result:
    study, design = expected(result), result.design
    edge = float(critical_z(design.alpha, design.sides)) * study.null.se
    return replace(
        result,
        exposure_cases=study.exposure_cases,
        se_null=study.null.se,
        se_alt=study.se,
        critical_odds_ratio=math.exp(edge if study.odds_ratio >= 1 else -edge) if edge < 700 else None,
        se_ratio_null=math.sqrt(1 + 1 / study.ratio),
        se_ratio=float(unmatched.se_ratio(study.exposure, study.odds_ratio, study.ratio)),
        empty_cell_probability=empty_cell_probability(
            study.cases, study.controls, study.exposure_cases, study.exposure
        ),
    )


def _check(result: Result) -> Result:
    study, exact = expected(result), Exactly(result.design)
    sizes = study.cases, study.controls

    def power_at(odds_ratio: float | None) -> float | None:
        return None if odds_ratio is None else float(exact.power(*sizes, odds_ratio))

    return replace(
        result,
        exact_power=power_at(study.odds_ratio),
        exact_alpha=float(exact.rule(study.odds_ratio).power(*sizes, study.exposure, study.exposure)),
        exact_power_above=power_at(result.odds_ratio_above),
        exact_power_below=power_at(result.odds_ratio_below),
    )
