"""Finds where a function crosses zero."""

from collections.abc import Callable


def root_between(function: Callable[[float], float], one: float, other: float, tolerance: float = 1e-11) -> float:
    """Returns a root between two points at which the function has opposite signs.

    The method is the Illinois form of false position, which keeps the root bracketed.
    """
    at_one, at_other = function(one), function(other)
    for _ in range(200):
        if at_other == 0 or at_one == at_other or abs(other - one) <= tolerance:
            break
        between = other - at_other * (other - one) / (at_other - at_one)
        value = function(between)
        if (value < 0) == (at_other < 0):
            # Halving the end that stays put stops it from staying for ever.
            at_one /= 2
        else:
            one, at_one = other, at_other
        other, at_other = between, value
    return other
