"""Power by simulating the test."""

import math
from collections.abc import Callable

import numpy as np

from ccplanner.engine import progress
from ccplanner.engine.arrays import Array
from ccplanner.engine.inference.significance import SignificanceTest

# Enough to hold the Monte Carlo SE under 0.002 at any power.
REPLICATES = 64_000
_BATCH = 16_000
_SEED = 19550601


def monte_carlo_se(power: float) -> float:
    return math.sqrt(power * (1 - power) / REPLICATES)


def simulated_power(
    statistics: Callable[[np.random.Generator, int], Array], test: SignificanceTest, replicates: int = REPLICATES
) -> float:
    """`statistics` draws the signed z of a number of studies. Seeded, so the same input gives the same output."""
    chance, rejected = np.random.default_rng(_SEED), 0
    for done in range(0, replicates, _BATCH):
        progress.report("Simulating studies", done / replicates)
        with np.errstate(divide="ignore", invalid="ignore"):
            rejected += int(np.count_nonzero(test.rejects(statistics(chance, min(_BATCH, replicates - done)))))
    return rejected / replicates
