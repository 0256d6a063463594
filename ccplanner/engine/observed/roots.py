"""Finds the log odds ratio at which a rising function is zero."""

import math
from collections.abc import Callable

# Newton's method squares its error, so a last step this small leaves about 1e-12.
_LAST_STEP = 1e-6


def rising_root(function: Callable[[float], tuple[float, float]], start: float, stride: float = 2.0) -> float:
    """Returns the root, by Newton's method within a bracket.

    `function` gives its value and slope. A slope of 0 says that only the value's sign can be trusted.
    """
    x, low, high = start, -math.inf, math.inf
    for _ in range(500):
        value, slope = function(x)
        if value == 0 or high - low < 1e-12:
            return x
        step = -value / slope if slope > 0 else math.copysign(math.inf, -value)
        if abs(step) < _LAST_STEP:
            return x + step
        low, high = (x, high) if value < 0 else (low, x)
        x += max(-stride, min(step, stride))
        if not low < x < high:
            x = (low + high) / 2
    raise ArithmeticError("The search for an odds ratio did not settle.")
