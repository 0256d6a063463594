"""The five questions as functions. Values may be numbers, lists, or text as people type it.

Each also takes a `design` with its own inputs, allowances, costs and accrual: docs/api.md lists them.
"""

from collections.abc import Sequence

from ccplanner.engine.design import Design
from ccplanner.engine.result import Result
from ccplanner.engine.solve import solve

Value = float | str | Sequence[float | str] | None


def size(**inputs: Value) -> Result:
    """Cases and controls for a power.

    Needs `exposure`, and `odds_ratio` or `exposure_cases`.
    Takes `controls_per_case`, `power`, `alpha`, `sides`, `method` and `test`.

    >>> size(exposure=0.08, odds_ratio=2.25).cases
    301
    """
    return solve(Design.asked("size", **inputs))


def power(**inputs: Value) -> Result:
    """Power of a study.

    Needs `exposure`, `cases`, and `odds_ratio` or `exposure_cases`.
    Takes `controls` or `controls_per_case`, `alpha`, `sides`, `method` and `test`.
    """
    return solve(Design.asked("power", **inputs))


def detectable(**inputs: Value) -> Result:
    """The odds ratios nearest 1, above and below, that a study detects with a power.

    Needs `exposure` and `cases`.
    Takes `controls` or `controls_per_case`, `power`, `alpha`, `sides`, `method` and `test`.
    """
    return solve(Design.asked("detectable", **inputs))


def controls(**inputs: Value) -> Result:
    """Controls needed for the cases in hand, or the power ceiling if no number is enough.

    Needs `exposure`, `cases`, and `odds_ratio` or `exposure_cases`.
    Takes `power`, `alpha`, `sides`, `method` and `test`.
    """
    return solve(Design.asked("controls", **inputs))


def precision(**inputs: Value) -> Result:
    """The size for a wanted ratio of upper to lower confidence limit, or the interval to expect at a size.

    Needs `exposure`, `odds_ratio` or `exposure_cases`, and `limit_ratio` or `cases`.
    Takes `confidence`, and `controls_per_case` or (with `cases`) `controls`.
    """
    return solve(Design.asked("precision", **inputs))
