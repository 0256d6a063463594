"""How an answer stands against true power: whether it falls short, and what would do instead."""

from collections.abc import Iterator
from typing import Any

from ccplanner.engine.findings import Finding, note, warning
from ccplanner.engine.questions.answer import POWER_TOLERANCE, GroupFound, falls_short
from ccplanner.engine.questions.controls import ControlsAnswer, TooFewCases
from ccplanner.engine.questions.size import PoolTooSmall
from ccplanner.engine.solving.solution import Solution


def verdict(solution: Solution) -> Iterator[Finding]:
    """Yields the findings on the answer's power."""
    return _on_sizes(solution) if solution.spec.question.effect else _on_effects(solution)


def teeth(solution: Solution) -> Iterator[Finding]:
    """Yields the findings on the saw tooth of exact power."""
    spec, true = solution.spec, solution.true_answer
    if not (isinstance(true, GroupFound) and (crossing := true.crossing)):
        return
    if not spec.by_formula and crossing.first < crossing.answer:
        yield note("saw_tooth", first=(crossing.first, true.member), lasting=crossing.answer, target=spec.target)
    if crossing.lasting is None:
        yield warning("falls_again", group="cases" if spec.question.pool else "controls")


def _context(solution: Solution) -> dict[str, Any]:
    spec = solution.spec
    basis = "rule-of-thumb" if spec.by_rule else solution.check_basis
    return {
        "test": spec.model.test_name,
        "target": spec.target,
        "basis": basis,
        "checked": solution.answer.checked_sizes,
    }


def _gap(solution: Solution, true: float | None, asked: float, *remedy: str, **figures: Any) -> Iterator[Finding]:
    """Yields a finding if a true power is well off the power that was `asked` for."""
    if true is None:
        return
    figures |= _context(solution) | {"power": true}
    where = "at_odds_ratio" if "odds_ratio" in figures else "at_size"
    further = ("before_adjustment", *remedy) if solution.spec.by_rule else remedy
    if falls_short(true, asked):
        yield warning("power_shortfall", f"short_{where}", *further, **figures)
    elif true > asked + POWER_TOLERANCE and solution.spec.by_formula:
        yield note("power_excess", f"true_power_{where}", *further, **figures)


def _on_effects(solution: Solution) -> Iterator[Finding]:
    spec, true = solution.spec, solution.true_answer
    for side, harmful in (("above", True), ("below", False)):
        found = true.claim(harmful) if true else None
        remedy = ["detects" if found else "detects_none"] if true else []
        if claimed := solution.answer.claim(harmful):
            figures = {"odds_ratio": claimed, "side": side, "found": found, "null": spec.test.null}
            yield from _gap(solution, solution.true_power_at(claimed), spec.target, *remedy, **figures)
        elif found:
            yield note("exact_attainable", "test_does_better", "detects", found=found, **_context(solution))


def _remedy(solution: Solution) -> tuple[list[str], dict[str, Any]]:
    """Returns the facts and figures of the size that true power asks for, once that is known."""
    answer = solution.answer
    match true := solution.true_answer:
        case PoolTooSmall():
            return ["no_cases_do"], {}
        case TooFewCases():
            return ["no_controls_do", *_fewest(true)], {"minimum": true.minimum_cases}
        case GroupFound():
            found = true.size_in(true)
            figures = {"size": (found, true.member)}
            if not answer.has_controls or found <= true.size_in(answer):
                return ["size_enough"], figures
            return ["size_lasts" if solution.power >= solution.spec.target else "size_needed"], figures
    return [], {}


def _fewest(true: TooFewCases) -> list[str]:
    return ["fewest_cases"] if true.minimum_cases else []


def _on_sizes(solution: Solution) -> Iterator[Finding]:
    spec, answer, true = solution.spec, solution.answer, solution.true_answer
    remedy, figures = _remedy(solution)
    figures |= _context(solution)
    if answer.attainable:
        # Rounding a small study up can lift the formula's power well past the target, which is what was asked for.
        if gap := list(_gap(solution, solution.true_power, solution.target or answer.power, *remedy, **figures)):
            yield from gap
        elif true and not true.attainable:
            yield note("exact_unattainable", *remedy, **figures)
        elif isinstance(true, ControlsAnswer) and true.controls > answer.controls:
            # Near its ceiling power is so flat that a small shortfall can take hundreds of controls to mend.
            yield note("exact_needs_more", *remedy, **figures)
    elif true and true.attainable:
        yield note("exact_attainable", "formula_too_cautious", *remedy, **figures)
    elif isinstance(true, PoolTooSmall) and spec.by_formula:
        yield note("exact_unattainable", *remedy, **figures)
    elif isinstance(true, TooFewCases) and spec.by_formula:
        yield note("exact_unattainable", "out_of_reach_too", *_fewest(true), power=solution.true_power, **figures)
