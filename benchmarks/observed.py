"""Times the exact interval against SciPy's in the same run, then some large analyses and regressions."""

import tempfile
import time
import timeit
from functools import partial
from pathlib import Path

import numpy as np
from exact import plain_power
from scipy.stats.contingency import odds_ratio

import ccplanner
from ccplanner.engine.observed.analysis import analyse
from ccplanner.engine.observed.data import EarlierData, Stratum

TABLE = (10_000, 41_000, 20_000, 93_000)


def timed(rows, sampling="controls", repeat=1):
    data, found = EarlierData(tuple(Stratum("", *row) for row in rows), sampling), []
    return min(timeit.repeat(lambda: found.append(analyse(data)), number=1, repeat=repeat)), found[0]


def people_in_sets(path, size, cases, count=100_000):
    """Writes people in sets of one shape, with a yes-or-no exposure, a measured one and five covariates."""
    random = np.random.default_rng(size)
    sets, is_case = np.arange(count) // size, np.arange(count) % size < cases
    shifted = random.normal(size=(7, count)) + 0.3 * is_case + random.normal(size=count // size)[sets] / 2
    columns = [sets, is_case, shifted[0] > 0.5, shifted[1] > 0, shifted[2] > 1, *(50 + 10 * shifted[3:])]
    header = "set,case,exposed,smokes,drinks,age,weight,height,marker"
    np.savetxt(path, np.column_stack(columns), "%.6g", ",", header=header, comments="")


def regressions():
    yardstick = timeit.timeit(plain_power, number=1)
    print(f"L = {yardstick:.2f} s. Reading and analysing 100,000 people in sets, with five covariates (target 5 L):")
    marker, covariates = {"exposure_column": "marker"}, ["smokes", "drinks", "age", "weight", "height"]
    with tempfile.TemporaryDirectory() as folder:
        for size, cases, name, reading in (
            (2, 1, "yes or no", {}),
            (5, 1, "measured", marker | {"measured": True}),
            (5, 1, "quartiles", marker | {"quantiles": 4}),
            (10, 3, "yes or no", {}),
            (40, 10, "yes or no", {}),
        ):
            people_in_sets(path := Path(folder, "people.csv"), size, cases)
            seconds = timeit.timeit(partial(ccplanner.analyse, path, adjust_for=covariates, **reading), number=1)
            print(f"Sets of {cases}:{size - cases}, {name}: {seconds:.2f} s = {seconds / yardstick:.2f} L")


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
    regressions()


if __name__ == "__main__":
    main()
