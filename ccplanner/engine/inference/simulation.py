"""Power by simulating the test."""

import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from ccplanner.engine import progress
from ccplanner.engine.arrays import Array
from ccplanner.engine.inference.significance import SignificanceTest

# So many studies hold the Monte Carlo SE under 0.002 at any power.
REPLICATES = 64_000
_SEED = 19550601
# More threads than this mostly wait for one another, and each holds a batch in memory.
_MOST_CORES = 4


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


def in_batches(
    work: Callable[[np.random.Generator, int], Array], rng: np.random.Generator, count: int, batch: int
) -> Array:
    """Shares `count` studies among the processor's cores, and joins what `work` gives for them on the last axis.

    Each batch has a random stream of its own, so the result does not depend on the number of cores.
    """
    sizes = [min(batch, count - done) for done in range(0, count, batch)]

    def quietly(stream: np.random.Generator, size: int) -> Array:
        # A study with an empty cell gives nan, which no test rejects.
        with np.errstate(all="ignore"):
            return work(stream, size)

    found: list[Array] = []
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_CORES))
    try:
        for result in pool.map(quietly, rng.spawn(len(sizes)), sizes):
            progress.report("Simulating studies", len(found) / len(sizes))
            found.append(result)
    finally:
        pool.shutdown(cancel_futures=True)
    return np.concatenate(found, axis=-1)
