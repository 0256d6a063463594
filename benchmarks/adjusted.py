"""Times the adjusted regression against statsmodels and against L, and checks its power person by person.

Name any of `rates`, `plans` and `accuracy` to run only those. Times are this thread's processor time.
"""

import os
import sys

# Other threads' work would escape the clock.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import tracemalloc
from dataclasses import replace
from functools import partial

import numpy as np
import statsmodels.api as sm
from exact import plain_power
from simulation import questions, timed
from subjects import Population, inputs

from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.solve import solve

N = "normal"
# Patterns, with confounders that make so many, and how many times statsmodels' rate is wanted.
RATES = {8: ([(0.3, 2, 2), (0.5, 1.5, 3)], 200), 60: ([(0.3, 2, 2), (N, 7, 7)], 60)}
TWO = {
    "2 binary": [(0.3, 2, 2), (0.5, 1.5, 3)],
    "binary, normal": [(0.3, 2, 3), (N, 1.5, 2)],
    "2 normal": [(N, 2, 1.5), (N, 1.5, 2)],
    "2 strong normal": [(N, 4, 2), (N, 2, 4)],
}
EFFECTS = [(2, 1.5), (1.5, 2), (2, 2), (1.5, 0.7), (1.5, 1.5), (0.7, 2)]
SIX = {
    name: [(kind, *effects) for kind, effects in zip(kinds, EFFECTS, strict=True)]
    for name, kinds in {"6 binary": [0.3] * 6, "6 normal": [N] * 6, "4 binary, 2 normal": [0.3] * 4 + [N] * 2}.items()
}
MISCLASSIFIED = {"sensitivity": 0.8, "specificity": 0.9}
# Exposure, odds ratio, confounders, errors, cases and controls.
CHECKED = [
    (0.3, 2, [(N, 2, 3)], {}, 197, 197),
    (0.3, 5, [(N, 2, 2)], {}, 30, 30),
    (0.05, 0.3, [(N, 3, 0.5)], {}, 300, 600),
    (0.2, 2, [(N, 10, 10)], MISCLASSIFIED, 150, 150),
    (0.2, 2.5, [(N, 2, 1.5), (N, 1.5, 2), (N, 0.7, 2)], MISCLASSIFIED, 200, 200),
    (0.2, 0.4, [(0.3, 2, 3), (N, 2, 0.5), (N, 1.5, 2)], MISCLASSIFIED, 200, 400),
    (0.3, 2.5, SIX["6 normal"], MISCLASSIFIED, 200, 200),
    (0.3, 4, SIX["6 normal"], {}, 70, 70),
    (0.3, 6, SIX["6 normal"], {}, 35, 35),
    (0.3, 2, SIX["4 binary, 2 normal"], MISCLASSIFIED, 200, 200),
]
STUDIES = 40_000


def verdict(met):
    return "met" if met else "MISSED"


def by_statsmodels(people, ill):
    return [sm.Logit(ill, study).fit(disp=False).tvalues[-1] for study in people]


def rates():
    """Our time includes drawing the studies, and statsmodels' does not. Each is the best of five, taken in turn."""
    chance = np.random.default_rng(1)
    for patterns, (confounders, target) in RATES.items():
        model = Entries(exposure=0.3, odds_ratio=1.5, **inputs(confounders)).spec.model
        assert 2 * len(model.simulated_covariates.shares) == patterns
        works = [partial(by_statsmodels, *Population(0.3, 1.5, confounders).studies(chance, 300, 300, 200))]
        works += [
            partial(replace(model, test=test).simulate, 300, 300, 1.5, chance, model.replicates) for test in model.tests
        ]
        theirs, *ours = np.min([[timed(work)[0] for work in works] for _ in range(5)], axis=0)
        print(f"{patterns} patterns: statsmodels fits {200 / theirs:,.0f} studies a second")
        for test, seconds in zip(model.tests, ours, strict=True):
            rate = model.replicates / seconds
            times = rate * theirs / 200
            print(
                f"    {test:5} {rate:9,.0f} a second, {times:,.0f} times (target {target}: {verdict(times >= target)})"
            )


def plans():
    yardstick, _ = timed(plain_power)
    print(f"L = {yardstick:.2f} s. Seconds (simulations) for size, power, detectable, controls, and size with a budget")
    for name, confounders in (TWO | SIX).items():
        for odds_ratio in (2.2, 1.2, 1.01) if name in TWO else (2.2, 1.01):
            asked = questions({"exposure": 0.3, **inputs(confounders)}, 2, odds_ratio)
            cases = asked[1].values["cases"]
            asked.append(asked[0].changed(case_cost=300, control_cost=100, budget=400 * cases))
            times = [timed(partial(solve, entries.spec)) for entries in asked]
            tracemalloc.start()
            timed(partial(solve, asked[1].spec))
            peak = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            share = yardstick / times[0][0]
            target = f"; size L/{share:.1f} (L/2, 500 MB: {verdict(share >= 2 and peak < 500)})" if name in TWO else ""
            cells = [f"{seconds:5.2f} ({count:2})" for seconds, count in times]
            print(f"{name:18} {cases:>9,} cases", *cells, f"{peak:4.0f} MB{target}")


def accuracy():
    print(f"Wald's power: ours, and from {STUDIES:,} studies drawn person by person. They must agree within a point")
    chance = np.random.default_rng(2)
    for exposure, odds_ratio, confounders, errors, cases, controls in CHECKED:
        entries = Entries(exposure=exposure, odds_ratio=odds_ratio, **inputs(confounders), **errors)
        ours = float(entries.spec.by_test().power(cases, controls, odds_ratio))
        slow = Population(exposure, odds_ratio, confounders, **errors).wald_power(chance, cases, controls, STUDIES)
        study = f"{cases} + {controls}, {len(confounders)} confounders{', misclassified' if errors else ''}"
        print(f"{study:42} {ours:.1%} {slow:.1%} {verdict(abs(ours - slow) < 0.01)}")


if __name__ == "__main__":
    for part in (rates, plans, accuracy):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
