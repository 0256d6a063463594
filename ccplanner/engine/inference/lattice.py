"""Reads a slow, smooth function off its values at whole numbers, which can then be remembered."""

from collections.abc import Callable

import numpy as np

from ccplanner.engine.arrays import Array


def interpolated(
    function: Callable[[int], Array], places: Array, least: float = -np.inf, most: float = np.inf
) -> Array:
    """Returns the cubic through the four nearest whole numbers from `least` to `most`, with a column for each place."""
    first = np.clip(np.floor(places) - 1, least, most - 3)
    result = np.zeros(())
    for knot in range(4):
        others = [other for other in range(4) if other != knot]
        weights = np.prod([(places - first - other) / (knot - other) for other in others], axis=0)
        knots, which = np.unique(first + knot, return_inverse=True)
        result = result + np.array([function(int(at)) for at in knots]).T[:, which] * weights
    return result
