"""A spec's whole solution: the quick checked answer, then all that takes a search."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from ccplanner.engine.errors import InputError, TooLarge
from ccplanner.engine.feasibility.accrual import accrual
from ccplanner.engine.feasibility.costs import with_purchases
from ccplanner.engine.feasibility.in_time import with_purchases_in_time
from ccplanner.engine.findings import Finding, note
from ccplanner.engine.limits import MOST_SCENARIOS
from ccplanner.engine.parts.resources import Prices
from ccplanner.engine.questions.size import PoolTooSmall
from ccplanner.engine.solving.checking import checked_answer, with_formula, with_regression_power, with_true_answer
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.spec import Spec


def planned(spec: Spec) -> Solution:
    """Returns the plan and the formula's answer beside it, which is all that the first screen shows."""
    solution = with_formula(with_regression_power(checked_answer(spec)))
    if isinstance(solution.answer, PoolTooSmall):
        # The first screen shows this, so it is sought here, where the search can be followed and stopped.
        _ = solution.answer.minimum_controls
    return solution


@lru_cache(maxsize=2 * MOST_SCENARIOS)
def solve(spec: Spec) -> Solution:
    """Returns the plan, with all that takes a further search. Raises InputError.

    It is remembered, since an edit changes one scenario, and a report repeats answers that were already found.
    """
    return completed(planned(spec))


def _shop(solution: Solution, prices: Prices) -> Solution:
    solution, catchment = with_purchases(solution, prices), solution.spec.catchment
    return with_purchases_in_time(solution, prices, catchment) if catchment else solution


def completed(solution: Solution, shop: Callable[[Solution, Prices], Solution] = _shop) -> Solution:
    """Adds the searches that follow the plan. `shop` finds what the money buys."""
    solution = with_true_answer(solution)
    spec = solution.spec
    if not solution.answer.has_controls:
        solution = replace(solution, cases_with_usual_controls=_cases_with_usual_controls(solution))
        solution = replace(solution, findings=(*solution.findings, *_detectable_instead(solution)))
    # The searches trade cost against power, so a plan for precision is only priced.
    if spec.prices and spec.question.is_about_power:
        solution = shop(solution, spec.prices)
    if spec.catchment:
        solution = replace(solution, accrual=accrual(solution, spec.catchment))
    return solution


def _cases_with_usual_controls(solution: Solution) -> int | None:
    """The fewest cases that could do take thousands of controls, so they are no plan."""
    with suppress(InputError):
        return checked_answer(solution.scalable.size_with()).answer.cases
    return None


def _detectable_instead(solution: Solution) -> Iterator[Finding]:
    """When no number of controls is enough, yields the nearest thing that the cases in hand can do."""
    with suppress(TooLarge, InputError):
        spec = solution.scalable.validated()
        in_hand = solution.answer.cases
        controls = spec.question.controls_with(in_hand, spec.model)
        if found := spec.by_test().detectable(in_hand, controls, spec.theta > spec.test.null):
            cases = solution.cases_with_usual_controls
            facts = ["detectable_instead", "cases_instead"] if cases else []
            figures = {"ratio": spec.ratio, "test": spec.model.test_name, "odds_ratio": found, "cases": cases}
            yield note("detectable_instead", *facts, wanted=solution.answer.odds_ratio, **figures)
