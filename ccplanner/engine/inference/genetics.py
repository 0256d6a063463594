"""Genotypes in Hardy-Weinberg equilibrium, and a marker that is typed in place of the causal variant."""

import numpy as np

from ccplanner.engine.arrays import Array, Numbers


def two_chromosomes(one: Array, other: Array) -> Array:
    """Returns the probabilities of 0, 1 and 2 copies (last axis), from each chromosome's probability of one."""
    return np.stack([(1 - one) * (1 - other), one * (1 - other) + other * (1 - one), one * other], axis=-1)


def marker_given_causal(frequency: Array, r2: Numbers) -> Array:
    """Returns the probabilities of an equally common marker's genotypes (across), for each causal one (down)."""
    correlation = np.sqrt(r2)
    beside = frequency + (1 - frequency) * correlation
    without = frequency * (1 - correlation)
    chromosomes = (without, without), (without, beside), (beside, beside)
    return np.stack([two_chromosomes(*pair) for pair in chromosomes], axis=-2)
