"""Times the exact engine against L, one power by the plain method, measured in the same run."""

import time
import timeit
import tracemalloc
from functools import partial

import numpy as np
from scipy import stats

from ccplanner.engine.exact.power import Enumeration
from ccplanner.engine.inference.significance import SignificanceTest
from ccplanner.engine.inference.two_by_two import case_exposure
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.limits import MOST_CHECKED_CASES, MOST_CHECKED_CONTROLS
from ccplanner.engine.power.one_table import OneTableModel

EXPOSURE = 0.08
TAU = case_exposure(EXPOSURE, 2.25)


def plain_power():
    xs, ys = (
        np.arange(stats.binom.ppf(1e-6, size, share), stats.binom.isf(1e-6, size, share) + 1).astype(int)
        for size, share in ((200, TAU), (800, EXPOSURE))
    )
    rejected = [[stats.fisher_exact([[x, 200 - x], [y, 800 - y]]).pvalue <= 0.05 for y in ys] for x in xs]
    return stats.binom.pmf(xs, 200, TAU) @ np.array(rejected) @ stats.binom.pmf(ys, 800, EXPOSURE)


def best(work, repeat=15):
    return min(timeit.repeat(work, number=1, repeat=repeat))


def with_a_margin(test, cases, null):
    """The time for a hundred neighbouring sizes, as in a search, at an effect that has about 80% power."""
    sizes, tau = np.arange(cases, cases + 100.0), case_exposure(0.3, null * np.exp(8.6 / cases**0.5))
    return best(partial(Enumeration(SignificanceTest(test, 0.05, 2, True, null)).power, sizes, sizes, tau, 0.3), 7)


def main():
    start = time.perf_counter()
    power = plain_power()
    yardstick = time.perf_counter() - start
    ours = Enumeration(SignificanceTest("fisher", 0.05, 2)).power(200, 800, TAU, EXPOSURE)
    print(f"L = {yardstick:.2f} s; plain power {power:.5f}, ours {ours:.5f}")

    def row(name, seconds, target):
        verdict = "met" if yardstick / seconds >= target else "MISSED"
        print(f"{name}: {seconds * 1000:.2f} ms = L / {yardstick / seconds:,.0f} (target L / {target:,}: {verdict})")

    for test in OneTableModel.tests:
        rule = Enumeration(SignificanceTest(test, 0.05, 2))
        times = [best(partial(rule.power, 200 * 10**n, 800 * 10**n, TAU, EXPOSURE)) for n in range(5)]
        row(f"One power, {test}", times[0], 3000)
        tracemalloc.start()
        rule.power(MOST_CHECKED_CASES, MOST_CHECKED_CONTROLS, 0.5005, 0.5)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        growth = max(np.divide(times[1:], times[:-1]))
        print(f"    ten times the subjects: at most {growth:.1f} times the time; {peak:.0f} MB at the largest size")
    for test in (name for name in OneTableModel.tests if name != "yates"):
        ratios = [with_a_margin(test, cases, 1.5) / with_a_margin(test, cases, 1) for cases in (100, 1000, 20_000)]
        print(f"Another null, {test}: at most {max(ratios):.1f} times the time (target 2)")
    for test, odds_ratio, target in (("fisher", 2.25, 400), ("score", 1.047, 10)):
        spec = Entries(exposure=EXPOSURE, odds_ratio=odds_ratio, test=test).spec
        search = partial(spec.by_test().size, 1, odds_ratio)
        row(f"Exact size, {test}, {search().answer:,} cases", best(search, 5), target)


if __name__ == "__main__":
    main()
