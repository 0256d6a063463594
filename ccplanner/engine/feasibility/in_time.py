"""What the money buys when the years available also limit the cases."""

import math
from contextlib import suppress
from dataclasses import replace

from ccplanner.engine.arrays import floor
from ccplanner.engine.errors import InputError, TooLarge
from ccplanner.engine.feasibility.costs import bought, costed, ratio_can_vary
from ccplanner.engine.limits import MOST_CONTROLS_PER_CASE
from ccplanner.engine.parts.resources import Catchment, Prices
from ccplanner.engine.questions.controls import Controls
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.engine.solving.solution import Purchase, Solution


def with_purchases_in_time(solution: Solution, prices: Prices, catchment: Catchment) -> Solution:
    """Adds the cheapest study, and the best within the budget, of those whose cases accrue in the years available."""
    if not catchment.years or solution.spec.question.seeks_controls:
        return solution
    most = int(floor(catchment.recruited_per_year(solution.spec.response) * catchment.years))
    cheapest, best = solution.cheapest, solution.within_budget
    if cheapest and cheapest.cases > most:
        cheapest = _cheapest_with(solution, most, prices)
    if best and best.cases > most:
        best = _best_with(solution, most, prices)
    return replace(solution, in_time=(cheapest, best))


def _cheapest_with(solution: Solution, cases: int, prices: Prices) -> Purchase | None:
    """Cost rises away from the cheapest ratio, so the cheapest study that is in time has all the cases to be had."""
    target = solution.spec.target if solution.holds_cases else costed(solution).target
    with suppress(InputError, TooLarge):
        each = (
            replace(spec.asking(Controls(spec.question.given_effect, cases)), target=target) for spec in solution.every
        )
        needed = [checked_answer(spec).controls for spec in each]
        if all(needed):
            return bought(solution, cases, max(filter(None, needed)), prices)
    return None


def _best_with(solution: Solution, cases: int, prices: Prices) -> Purchase | None:
    assert prices.budget
    spec = solution.fixed if solution.spec.question.pool else solution.scalable
    controls = spec.question.controls_with(cases, spec.model)
    if ratio_can_vary(solution):
        affordable = math.floor((prices.budget - cases * prices.case_cost) / prices.control_cost + 1e-7)
        controls = min(affordable, cases * MOST_CONTROLS_PER_CASE)
    with suppress(InputError, TooLarge):
        return bought(solution, cases, controls, prices) if cases else None
    return None
