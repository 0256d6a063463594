"""Times the exact interval against SciPy's in the same run, then some large analyses."""

import time
import timeit

import numpy as np
from scipy.stats.contingency import odds_ratio

from ccplanner.engine.observed.analysis import analyse
from ccplanner.engine.observed.data import EarlierData, Stratum

TABLE = (10_000, 41_000, 20_000, 93_000)


def timed(rows, sampling="controls", repeat=1):
    data, found = EarlierData(tuple(Stratum("", *row) for row in rows), sampling), []
    return min(timeit.repeat(lambda: found.append(analyse(data)), number=1, repeat=repeat)), found[0]


def main():
    start = time.perf_counter()
    theirs = odds_ratio([TABLE[:2], TABLE[2:]]).confidence_interval()
    yardstick = time.perf_counter() - start
    seconds, found = timed([TABLE], repeat=9)
    gap = max(abs(found.exact_lower - theirs.low), abs(found.exact_upper - theirs.high))
    print(f"SciPy's interval: {yardstick:.1f} s; our whole analysis: {seconds * 1000:.1f} ms")
    print(f"{yardstick / seconds:,.0f} times faster (target 100); limits differ by {gap:.1e} (target 1e-6)")
    random = np.random.default_rng(1)
    for name, rows, sampling in (
        ("A billion in each cell", [(10**9, 10**9, 10**9, 10**9 - 400_000)], "controls"),
        ("590,000 discordant pairs", [(1, 0, 0, 1, 300_000), (0, 1, 1, 0, 290_000)], "matched"),
        ("1,000 strata, counts under 10", random.integers(0, 10, (1000, 4)).tolist(), "controls"),
        ("1,000 strata, counts near 25,000", random.integers(25_000, 26_000, (1000, 4)).tolist(), "controls"),
    ):
        print(f"{name}: {timed(rows, sampling)[0]:.2f} s")


if __name__ == "__main__":
    main()
