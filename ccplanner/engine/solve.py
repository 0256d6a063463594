"""A design's whole answer: the quick checked one, then all that takes a search."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from ccplanner.engine import display
from ccplanner.engine.accrual import accrual
from ccplanner.engine.answers import checked_answer, with_true_answer
from ccplanner.engine.costs import with_costs
from ccplanner.engine.design import Design
from ccplanner.engine.errors import InputError, TooLarge
from ccplanner.engine.methods import by_test
from ccplanner.engine.result import Advisory, Result, scalable
from ccplanner.engine.study import MOST_SCENARIOS


def solve(design: Design) -> Result:
    """The answer to the design's question, with its check and advisories. Raises InputError."""
    return completed(checked_answer(design))


# An edit changes one scenario, and a report repeats answers already found: neither need be searched again.
solve_once = lru_cache(maxsize=2 * MOST_SCENARIOS)(solve)


def completed(result: Result) -> Result:
    result = with_true_answer(result)
    if result.controls is None:
        result = replace(result, advisories=(*result.advisories, *_detectable_instead(result)))
    if result.design.given("case_cost"):
        result = with_costs(result)
    return replace(result, accrual=accrual(result)) if result.design.population else result


def _detectable_instead(result: Result) -> Iterator[Advisory]:
    """When no number of controls is enough, the nearest thing that the cases in hand can do."""
    with suppress(TooLarge, InputError):
        design = scalable(result)
        if found := by_test(design).detectable(*design.given_sizes, design.theta > 1):
            message = (
                f"With {design.ratio:g} controls per case, {design.test_name} can detect an odds ratio of "
                f"{display.odds_ratio(found)}."
            )
            yield Advisory("detectable_instead", "note", message)
