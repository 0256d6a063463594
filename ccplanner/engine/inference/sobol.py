"""Sobol's evenly spread points. SciPy's are in scipy.stats, which is slow to load and large to ship."""

import numpy as np

from ccplanner.engine.arrays import Array

_BITS = 30
# Each dimension after the first has a primitive polynomial and its initial direction numbers. They are from Joe S,
# Kuo FY. Constructing Sobol sequences with better two-dimensional projections. SIAM J Sci Comput 2008;30:2635–2654.
_DIMENSIONS = (
    (3, (1,)),
    (7, (1, 3)),
    (11, (1, 3, 1)),
    (13, (1, 1, 1)),
    (19, (1, 1, 3, 3)),
    (25, (1, 3, 5, 13)),
    (37, (1, 1, 5, 5, 17)),
    (41, (1, 1, 5, 5, 5)),
    (47, (1, 1, 7, 11, 19)),
    (55, (1, 1, 5, 1, 1)),
    (59, (1, 1, 1, 3, 11)),
    (61, (1, 3, 5, 5, 31)),
    (67, (1, 3, 3, 9, 7, 49)),
    (91, (1, 1, 1, 15, 21, 21)),
    (97, (1, 3, 1, 13, 27, 49)),
    (103, (1, 1, 1, 15, 7, 5)),
    (109, (1, 3, 1, 15, 13, 25)),
    (115, (1, 1, 5, 5, 19, 61)),
    (131, (1, 3, 7, 11, 23, 15, 103)),
    (137, (1, 3, 7, 13, 13, 15, 69)),
    (143, (1, 1, 3, 13, 7, 35, 63)),
    (145, (1, 3, 5, 9, 1, 25, 53)),
    (157, (1, 3, 1, 13, 9, 35, 107)),
    (167, (1, 3, 1, 5, 27, 61, 31)),
    (171, (1, 1, 5, 11, 19, 41, 61)),
    (185, (1, 3, 5, 3, 3, 13, 69)),
    (191, (1, 1, 7, 13, 1, 19, 1)),
    (193, (1, 3, 7, 5, 13, 19, 59)),
    (203, (1, 1, 3, 9, 25, 29, 41)),
    (211, (1, 3, 5, 13, 23, 1, 55)),
    (213, (1, 3, 7, 3, 13, 59, 17)),
    (229, (1, 3, 1, 3, 5, 53, 69)),
    (239, (1, 1, 5, 5, 23, 33, 13)),
    (241, (1, 1, 7, 7, 1, 61, 123)),
    (247, (1, 1, 7, 9, 13, 61, 49)),
    (253, (1, 3, 3, 5, 3, 55, 33)),
    (285, (1, 3, 1, 15, 31, 13, 49, 245)),
    (299, (1, 3, 5, 15, 31, 59, 63, 97)),
    (301, (1, 3, 1, 11, 11, 11, 77, 249)),
    (333, (1, 3, 1, 11, 27, 43, 71, 9)),
    (351, (1, 1, 7, 15, 21, 11, 81, 45)),
    (355, (1, 3, 7, 3, 25, 31, 65, 79)),
    (357, (1, 3, 1, 1, 19, 11, 3, 205)),
    (361, (1, 1, 5, 9, 19, 21, 29, 157)),
    (369, (1, 3, 7, 11, 1, 33, 89, 185)),
    (391, (1, 3, 3, 3, 15, 9, 79, 71)),
    (397, (1, 3, 7, 11, 15, 39, 119, 27)),
    (425, (1, 1, 3, 1, 11, 31, 97, 225)),
    (451, (1, 1, 1, 3, 23, 43, 57, 177)),
    (463, (1, 3, 7, 7, 17, 17, 37, 71)),
    (487, (1, 3, 1, 5, 27, 63, 123, 213)),
)
MOST_DIMENSIONS = len(_DIMENSIONS) + 1


def _directions(dimension: int, count: int) -> list[int]:
    numbers = [1] * count
    if dimension:
        polynomial, initial = _DIMENSIONS[dimension - 1]
        degree, numbers = len(initial), list(initial)
        while len(numbers) < count:
            following = numbers[-degree]
            for back in range(1, degree + 1):
                if polynomial >> (degree - back) & 1:
                    following ^= numbers[-back] << back
            numbers.append(following)
    return [number << (_BITS - 1 - place) for place, number in enumerate(numbers[:count])]


def _scrambled(directions: Array, rng: np.random.Generator) -> Array:
    """Adds to each digit a random choice of those before it (Matoušek 1998), which breaks up the sequence's stripes."""
    scrambled = np.zeros_like(directions)
    for place in range(_BITS):
        column = (1 << place) | rng.integers(1 << place, size=(len(directions), 1))
        scrambled ^= (directions >> place & 1) * column
    return scrambled


def sobol_points(dimensions: int, doublings: int, rng: np.random.Generator) -> Array:
    """Returns 2 ** `doublings` points (across) in the unit cube, with each dimension's digits scrambled at random."""
    directions = np.array([_directions(dimension, doublings) for dimension in range(dimensions)])
    points = rng.integers(2**_BITS, size=(dimensions, 1))
    for direction in _scrambled(directions, rng).T:
        points = np.hstack([points, points ^ direction[:, None]])
    return np.asarray((points + 0.5) / 2**_BITS)
