"""Power by simulating the test."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ccplanner.engine import progress
from ccplanner.engine.arrays import Array
from ccplanner.engine.inference.significance import SignificanceTest

# Enough to hold the Monte Carlo SE under 0.002 at any power.
REPLICATES = 64_000
_SEED = 19550601


class Effort(NamedTuple):
    """How many studies to draw. Simulations that will be averaged need a `stream` each, or their errors would add."""

    replicates: int = REPLICATES
    stream: int = 0


IN_FULL = Effort()


def monte_carlo_se(power: float, replicates: int) -> float:
    return math.sqrt(power * (1 - power) / replicates)


def simulated_power(
    statistics: Callable[[np.random.Generator, int], Array], test: SignificanceTest, effort: Effort, batch: int
) -> float:
    """`statistics` draws the signed z of up to `batch` studies. Seeded, so the same input gives the same output."""
    chance, rejected = np.random.default_rng(_SEED + effort.stream), 0
    for done in range(0, effort.replicates, batch):
        progress.report("Simulating studies", done / effort.replicates)
        with np.errstate(divide="ignore", invalid="ignore"):
            rejected += int(np.count_nonzero(test.rejects(statistics(chance, min(batch, effort.replicates - done)))))
    return rejected / effort.replicates
