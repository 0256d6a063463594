"""Power by simulating the test."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ccplanner.engine import progress
from ccplanner.engine.arrays import Array
from ccplanner.engine.inference.significance import SignificanceTest

# So many studies hold the Monte Carlo SE under 0.002 at any power.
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
    statistics: Callable[[np.random.Generator, int], Array], test: SignificanceTest, effort: Effort
) -> float:
    """Returns the share of simulated studies in which the test rejects. `statistics` draws their signed z.

    The generator is seeded, so the same input always gives the same power.
    """
    progress.report("Simulating studies", 0)
    rng = np.random.default_rng(_SEED + effort.stream)
    with np.errstate(divide="ignore", invalid="ignore"):
        return int(np.count_nonzero(test.rejects(statistics(rng, effort.replicates)))) / effort.replicates
