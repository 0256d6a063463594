"""Array types, and the rounding rule for sizes."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# Counts are held as floats too: products of counts overflow 64-bit integers near a million subjects.
Array: TypeAlias = NDArray[Any]
Numbers: TypeAlias = float | Array

# Floating point makes 1.1 × 50 a hair over 55, which must not become 56.
_SLACK = 1e-13


def ceiling(value: Numbers) -> Array:
    return np.asarray(np.ceil(value * (1 - _SLACK)))


def floor(value: Numbers) -> Array:
    return np.asarray(np.floor(value * (1 + _SLACK)))


def as_column(value: Numbers) -> Array:
    """Returns the value with a last axis added, to broadcast against one that runs over strata, levels or cells."""
    return np.asarray(value, dtype=float)[..., None]


def round_up(value: float) -> int:
    return math.ceil(value * (1 - _SLACK))
