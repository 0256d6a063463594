"""An investigator's own figures, with all the digits that were typed."""

from collections.abc import Callable, Iterable

from ccplanner.engine import display

# More strata or levels than this are given as a range, and listed in the table of assumptions.
MOST_LISTED = 8


def number(value: float) -> str:
    return display.number(value, display.digits_to_state(value))


def percent(share: float, digits: int = 7) -> str:
    return f"{display.number(100 * share, min(digits, display.digits_to_state(share)))}%"


def _listed(values: Iterable[float], shown: Callable[[float], str]) -> str:
    every = list(values)
    if len(every) <= MOST_LISTED:
        return display.listed([shown(value) for value in every])
    if min(every) == max(every):
        return f"{shown(every[0])} each"
    return f"from {shown(min(every))} to {shown(max(every))}"


def percents(shares: Iterable[float], digits: int = 7) -> str:
    return _listed(shares, lambda share: percent(share, digits))


def numbers(values: Iterable[float]) -> str:
    return _listed(values, number)


def per_case(ratio: float) -> str:
    return "1 control per case" if ratio == 1 else f"{display.number(ratio)} controls per case"
