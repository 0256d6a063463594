"""Times the model of any study against statsmodels, R and L, and checks its power person by person.

Name any of `fits`, `plans`, `accuracy` and `formula` to run only those. Times are by the clock, on every core.
"""

import math
import shutil
import subprocess
import sys
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
from caches import forget_answers
from exact import plain_power
from statsmodels.discrete.conditional_models import ConditionalLogit

import ccplanner
from ccplanner.engine.inference.simulation import Effort, monte_carlo_se
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.solve import planned
from ccplanner.engine.solving.checking import provisional_answer

sys.path.append(str(Path(__file__).parents[1]))
from tests import by_person

CLOGIT = """
suppressMessages(library(survival))
set <- rep(1:200, 2); ill <- rep(1:0, each = 200)
cat(100 / system.time(for (i in 1:100) {x <- matrix(rnorm(1600), 400) + 0.2 * ill; clogit(ill ~ x + strata(set))})[[3]])
"""


def covariates(*kinds):
    count = len(kinds)
    return {
        "confounder_names": list("abcdefgh"[:count]),
        "confounders": list(kinds),
        "confounder_exposure": [2, 1.5, 1.5, 0.7, 1.5, 1.2, 1.5, 1.2][:count],
        "confounder_disease": [1.5, 2, 1.5, 2, 0.7, 1.5, 1.2, 1.5][:count],
    }


N = "normal"
FOUR, EIGHT = covariates(N, 0.5, 0.3, N), covariates(*[N, 0.3] * 4)
SETS = {"matching": "individual", "match_on": ["a"]}
STRATA = {"matching": "frequency", "match_on": ["a", "b"]}
QUARTILES = {"exposure_type": "measured", "quantiles": 4, "reliability": 0.7}
# Each plan's inputs, and the multiple of L that it may take.
PLANS = {
    "300 sets of 1:2, four covariates": (
        {**SETS, **FOUR, "exposure": 0.2, "odds_ratio": 1.6, "controls_per_case": 2},
        1,
    ),
    "unmatched, two normal confounders": ({**covariates(N, N), "exposure": 0.2, "odds_ratio": 1.6}, 0.5),
    "unmatched, two strong normal ones": (
        {**covariates(N, N), "confounder_exposure": [4, 2], "confounder_disease": [2, 4], "exposure": 0.3}
        | {"odds_ratio": 2},
        0.5,
    ),
    **{
        f"{name}, odds ratio {odds_ratio}": ({**inputs, "odds_ratio": odds_ratio}, 3)
        for name, inputs in {
            "sets in quartiles, eight covariates, lr": {**SETS, **EIGHT, **QUARTILES, "test": "lr"},
            "strata, eight covariates": {**STRATA, **EIGHT, "exposure": 0.2, "controls_per_case": 2},
            "sets of 1:20, 2% exposed": {**SETS, **FOUR, "exposure": 0.02, "controls_per_case": 20},
            "sets of 1:100": {**SETS, **FOUR, "exposure": 0.2, "controls_per_case": 100},
            "strata, 0.1% exposed": {**STRATA, **FOUR, "exposure": 0.001},
            "strata, an interaction": {**STRATA, **FOUR, "exposure": 0.2, "modifier": "c"},
        }.items()
        for odds_ratio in (2.5, 1.5, 1.1)
    },
}


def verdict(met):
    return "met" if met else "MISSED"


def timed(work):
    forget_answers()
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def fits():
    spec = Entries.asked("power", **SETS, **FOUR, exposure=0.3, odds_ratio=1.8, cases=200).spec
    chance = np.random.default_rng(0)
    spec.model.simulate(200, 200, 1.8, chance, 10_000)
    ours = 100_000 / timed(lambda: spec.model.simulate(200, 200, 1.8, chance, 100_000))[0]
    ill, sets = np.repeat([1, 0], 200), np.tile(range(200), 2)

    def by_statsmodels():
        for _ in range(20):
            ConditionalLogit(ill, chance.normal(size=(400, 4)) + 0.2 * ill[:, None], groups=sets).fit(disp=False)

    rates = {"statsmodels": (20 / timed(by_statsmodels)[0], 3000)}
    if shutil.which("Rscript"):
        rates["R's clogit"] = float(subprocess.check_output(["Rscript", "-e", CLOGIT])), 200
    print(f"{ours:,.0f} studies of 200 pairs and four columns are drawn and fitted each second")
    for name, (rate, target) in rates.items():
        print(f"  {ours / rate:,.0f} times {name}, target {target:,}: {verdict(ours / rate >= target)}")


def plans():
    yardstick, _ = timed(plain_power)
    print(f"L = {yardstick:.2f} s")
    for name, (inputs, target) in PLANS.items():
        first, _ = timed(lambda inputs=inputs: provisional_answer(Entries.asked("size", **inputs).spec))
        spec = Entries.asked("size", **inputs).spec
        seconds, found = timed(partial(planned, spec))
        tracemalloc.start()
        timed(partial(planned, spec.power_with(found.answer.cases)))
        memory = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        basis = f"SE {100 * monte_carlo_se(0.8, found.replicates):.2f}" if found.check else "formula"
        print(
            f"{name:58} {found.answer.cases:>9,} cases, {basis}: {seconds / yardstick:.2f} L, target {target}: "
            f"{verdict(seconds <= target * yardstick and memory <= 500)}; {memory:.0f} MB; first figure "
            f"{1000 * first:.0f} ms: {verdict(first <= 0.1)}",
            flush=True,
        )


def accuracy(designs=36, studies=4000):
    gaps = []
    for seed in range(100, 100 + designs):
        inputs = by_person.drawn_study(seed)
        plain, plan = by_person.power(inputs, studies), ccplanner.power(**inputs).plan
        error = math.hypot(monte_carlo_se(plain, studies), plan.power_se)
        gaps.append((plan.power - plain, (plan.power - plain) / error))
        if abs(gaps[-1][1]) > 3:
            print(f"{plan.power:.3f} against {plain:.3f}: {inputs}", flush=True)
    points, errors = np.array(gaps).T
    print(
        f"In {designs} designs the engine is {100 * points.mean():+.2f} points from studies drawn person by person, "
        f"and at most {100 * np.abs(points).max():.1f}. The gaps' RMS is {np.sqrt(np.mean(errors**2)):.2f} SEs."
    )


def formula(designs=16, studies=20_000):
    """Where the formula stands in for a simulation, it is checked at the smallest such study and at 80% power."""
    gaps = []
    for seed in range(200, 200 + designs):
        inputs = by_person.drawn_study(seed)
        spec = Entries.asked("power", **inputs).spec
        model, ratio = spec.model, spec.ratio
        if not hasattr(model, "formula_suffices"):
            continue
        cases = next(n for n in range(200, 10**6, 50) if model.formula_suffices(n, round(n * ratio), 1))
        controls = round(cases * ratio)
        theta = spec.nearest_formula.detectable(cases, controls, spec.theta > 1)
        gaps.append(0.8 - model.one_true_power(spec.test, cases, controls, theta, Effort(studies)))
    print(
        f"In {len(gaps)} designs the formula is from {100 * min(gaps):+.1f} to {100 * max(gaps):+.1f} points off, with "
        f"a Monte Carlo SE of {100 * monte_carlo_se(0.8, studies):.2f}."
    )


if __name__ == "__main__":
    for part in (fits, plans, accuracy, formula):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
