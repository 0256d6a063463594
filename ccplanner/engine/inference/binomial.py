"""Binomial distributions without their negligible tails, for many studies at once. Each study is a row."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ccplanner.engine.arrays import Array, Numbers

# Two groups have four tails, so under 1e-9 is left out in all.
TAIL = 2e-10


def bernstein(variance: Numbers, depth: float) -> Numbers:
    """Returns a distance from its mean that a sum of Bernoulli variables passes with probability < exp(−depth)."""
    return depth / 3 + (depth**2 / 9 + 2 * depth * variance) ** 0.5


def reach(size: Array, prevalence: Array, tail: float = TAIL) -> Array:
    """Returns the distance from a binomial's mean beyond which lies a probability of at most `tail`."""
    return np.asarray(bernstein(size * prevalence * (1 - prevalence), -math.log(tail)))


@dataclass(frozen=True)
class Group:
    """The distribution of the number exposed among cases, or among controls.

    The rows share one width, so a row may run past its group's size, with probability 0 there.
    """

    size: Array
    mean: Array
    first: Array
    counts: Array
    probability: Array

    @classmethod
    def of(cls, size: Array, prevalence: Array, tail: float = TAIL) -> "Group":
        """Returns the distributions for a column of sizes and a column of prevalences."""
        mean = size * prevalence
        half_width = reach(size, prevalence, tail)
        first = np.maximum(np.floor(mean - half_width), 0)
        width = int((np.minimum(np.ceil(mean + half_width), size) - first).max()) + 1
        counts = first + np.arange(width, dtype=float)
        # Ratios of neighbours keep full precision where log-factorials of millions would not.
        weights = np.ones(counts.shape)
        ratios = (size - counts[:, :-1]) / counts[:, 1:]
        ratios *= prevalence / (1 - prevalence)
        np.cumprod(ratios, axis=1, out=weights[:, 1:])
        weights /= weights.sum(axis=1, keepdims=True)
        return cls(size, mean, first, np.minimum(counts, size), weights)

    @property
    def last(self) -> Array:
        return self.counts[:, -1:]

    @cached_property
    def _upper_tails(self) -> Array:
        rows, width = self.probability.shape
        tails = np.zeros((rows, width + 1))
        np.cumsum(self.probability[:, ::-1], axis=1, out=tails[:, -2::-1])
        return tails

    @cached_property
    def _padded(self) -> Array:
        padded = np.zeros((len(self.probability), self.probability.shape[1] + 2))
        padded[:, 1:-1] = self.probability
        return padded

    def exactly(self, count: Array) -> Array:
        """Returns P(X = count), row by row."""
        return _looked_up(self._padded, count - (self.first - 1))

    def at_least(self, count: Array) -> Array:
        """Returns P(X ≥ count), row by row."""
        return _looked_up(self._upper_tails, count - self.first)


def _looked_up(table: Array, places: Array) -> Array:
    """Returns the values at these places in each row. A place beyond either end has that end's value."""
    rows, width = table.shape
    index = np.minimum(np.maximum(places, 0), width - 1).astype(np.intp)
    index += np.arange(0, rows * width, width)[:, None]
    return np.asarray(table.take(index))
