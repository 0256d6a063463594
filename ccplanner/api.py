"""The four questions as functions. Values may be numbers, or text as people type it."""

from ccplanner.engine.design import Design
from ccplanner.engine.result import Result
from ccplanner.engine.solve import solve


def size(**inputs: float | str | None) -> Result:
    """Cases and controls for a power.

    Needs `exposure`, and `odds_ratio` or `exposure_cases`.
    Takes `controls_per_case`, `power`, `alpha`, `sides`, `method` and `test`.

    >>> size(exposure=0.08, odds_ratio=2.25).cases
    301
    """
    return solve(Design.asked("size", **inputs))


def power(**inputs: float | str | None) -> Result:
    """Power of a study.

    Needs `exposure`, `cases`, and `odds_ratio` or `exposure_cases`.
    Takes `controls` or `controls_per_case`, `alpha`, `sides`, `method` and `test`.
    """
    return solve(Design.asked("power", **inputs))


def detectable(**inputs: float | str | None) -> Result:
    """The odds ratios nearest 1, above and below, that a study detects with a power.

    Needs `exposure` and `cases`.
    Takes `controls` or `controls_per_case`, `power`, `alpha`, `sides`, `method` and `test`.
    """
    return solve(Design.asked("detectable", **inputs))


def controls(**inputs: float | str | None) -> Result:
    """Controls needed for the cases in hand, or the power ceiling if no number is enough.

    Needs `exposure`, `cases`, and `odds_ratio` or `exposure_cases`.
    Takes `power`, `alpha`, `sides`, `method` and `test`.
    """
    return solve(Design.asked("controls", **inputs))
