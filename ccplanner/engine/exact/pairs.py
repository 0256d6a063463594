"""The exact power of the tests of matched pairs."""

from functools import lru_cache

import numpy as np
from scipy.special import betainc

from ccplanner.engine import progress
from ccplanner.engine.arrays import Array
from ccplanner.engine.inference.binomial import Group
from ccplanner.engine.inference.significance import EQUAL, SignificanceTest

_BLOCK = 128


def _at_least(count: Array, size: Array, share: float) -> Array:
    """Returns P(X ≥ count) for a binomial X."""
    inside = betainc(np.maximum(count, 1), np.maximum(size - count + 1, 1), share)
    return np.where(count > size, 0, np.where(count <= 0, 1, inside))


def pairs_power(pairs: int, case_only: float, control_only: float, test: SignificanceTest) -> float:
    """Returns the power, by summing over the number of discordant pairs, each of which has one critical count.

    `case_only` and `control_only` are the probabilities that only that member of a pair is exposed.
    """
    progress.report("Working out exact power", 0)
    discordant = case_only + control_only
    group = Group.of(np.array([[float(pairs)]]), np.array([[min(discordant, 1 - 1e-15)]]), test.negligible)
    counts = group.counts[0].astype(int)
    first, last = counts.min() // _BLOCK, counts.max() // _BLOCK
    shares = case_only / discordant, control_only / discordant
    rejecting = np.concatenate([_rejecting(block, *shares, test) for block in range(first, last + 1)])
    return min(float(group.probability[0] @ rejecting[counts - first * _BLOCK]), 1.0)


@lru_cache(maxsize=256)
def _rejecting(block: int, case_only: float, control_only: float, test: SignificanceTest) -> Array:
    """Returns the power at each number of discordant pairs in a block, which the sizes of a search have in common."""
    n = np.arange(block * _BLOCK, (block + 1) * _BLOCK, dtype=float)
    tail = test.alpha / test.sides
    # Under the null, a discordant pair points the way that the test looks with this probability.
    at_null = (test.null if test.harmful else 1) / (1 + test.null)
    critical = np.maximum(np.ceil(n * at_null + test.z * np.sqrt(n * at_null * (1 - at_null))), 1)
    if test.name == "binomial":
        while (short := _at_least(critical, n, at_null) > tail * EQUAL).any():
            critical += short
        while (room := _at_least(critical - 1, n, at_null) <= tail * EQUAL).any():
            critical -= room
    ways = (case_only, control_only) if test.tails == 2 else (case_only if test.harmful else control_only,)
    return np.asarray(sum(_at_least(critical, n, way) for way in ways))
