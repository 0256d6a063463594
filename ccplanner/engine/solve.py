"""A proposal's whole solution: the quick checked answer, then all that takes a search."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from ccplanner.engine.errors import InputError, TooLarge
from ccplanner.engine.feasibility.accrual import accrual
from ccplanner.engine.feasibility.costs import with_budget_alone, with_costs, with_costs_of_controls
from ccplanner.engine.findings import Finding, note
from ccplanner.engine.solving.checking import checked_answer, with_formula, with_regression_power, with_true_answer
from ccplanner.engine.solving.proposal import Proposal
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import MOST_SCENARIOS


def planned(proposal: Proposal) -> Solution:
    """The plan and the formula's answer beside it: all that the first screen shows. Raises InputError."""
    return with_formula(with_regression_power(checked_answer(proposal)))


def solve(proposal: Proposal) -> Solution:
    """The plan, with all that takes a further search. Raises InputError."""
    return completed(planned(proposal))


# An edit changes one scenario, and a report repeats answers already found: neither need be searched again.
solve_once = lru_cache(maxsize=2 * MOST_SCENARIOS)(solve)


def solve_as_released(proposal: Proposal) -> Solution:
    """For the flat attributes and JSON keys: by the first formula if none is named, and free to buy more cases."""
    return completed(checked_answer(proposal.as_released), keep_cases=False)


def completed(solution: Solution, keep_cases: bool = True) -> Solution:
    solution = with_true_answer(solution)
    if solution.controls is None:
        solution = replace(solution, cases_with_usual_controls=_cases_with_usual_controls(solution))
        solution = replace(solution, findings=(*solution.findings, *_detectable_instead(solution)))
    # The searches trade cost against power, so a plan for precision is only priced.
    prices = solution.proposal.prices if solution.proposal.uses("method") else None
    if prices and (solution.proposal.pool or not solution.design.ratio_is_free):
        solution = with_budget_alone(solution, prices)
    elif prices and keep_cases and solution.holds_cases:
        solution = with_costs_of_controls(solution, prices)
    elif prices:
        solution = with_costs(solution, prices.budget)
    if catchment := solution.proposal.catchment:
        solution = replace(solution, accrual=accrual(solution, catchment))
    return solution


def _cases_with_usual_controls(solution: Solution) -> int | None:
    """The fewest cases that could do take thousands of controls, so they are no plan."""
    with suppress(InputError):
        return checked_answer(solution.scalable.changed(question="size")).answer.cases
    return None


def _detectable_instead(solution: Solution) -> Iterator[Finding]:
    """When no number of controls is enough, the nearest thing that the cases in hand can do."""
    with suppress(TooLarge, InputError):
        proposal = solution.scalable
        if found := proposal.by_test().detectable(*proposal.given_sizes, proposal.theta > proposal.test.null):
            cases = solution.cases_with_usual_controls
            facts = ["detectable_instead", "cases_instead"] if cases else []
            figures = {"ratio": proposal.ratio, "test": proposal.test_name, "odds_ratio": found, "cases": cases}
            yield note("detectable_instead", *facts, wanted=solution.answer.odds_ratio, **figures)
