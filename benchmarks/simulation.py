"""Times simulated plans against L, one power by the plain method, measured in the same run."""

import time
from functools import partial

from caches import forget_answers
from exact import plain_power

from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.power.model import remembered_power
from ccplanner.engine.solve import planned
from ccplanner.engine.study import WhatIf
from ccplanner.engine.whatif.assurance import assurance

MATCHED = {"design": "matched", "exposure": 0.3}
MESSY = {**MATCHED, "correlation": 0.2, "sensitivity": 0.9, "specificity": 0.95}
# Each design's inputs, its controls per case, and how many of its plans must fit into L.
DESIGNS = {
    "matched 1:4": (MESSY, 4, 6),
    "matched 1:20, plain": (MATCHED, 20, 6),
    "matched 1:20": (MESSY, 20, 6),
    "matched 1:100, plain": (MATCHED, 100, 3),
    "matched 1:100": (MESSY, 100, 3),
    "50 strata": ({"design": "stratified", "stratum_exposures": [0.1, 0.2, 0.3, 0.4, 0.5] * 10}, 2, 6),
    "20 levels": ({"design": "trend", "level_shares": [0.05] * 20, "scores": [n / 10 for n in range(20)]}, 2, 6),
    "continuous": ({"design": "continuous"}, 2, 6),
    "interaction": ({"design": "interaction", "factor_exposures": [0.3, 0.4]}, 2, 6),
}
ODDS_RATIOS = (2.2, 1.2, 1.01)


def timed(work):
    """This thread's processor time, which other programs disturb least, and the number of simulations."""
    forget_answers()
    start = time.thread_time()
    work()
    return time.thread_time() - start, remembered_power.cache_info().misses


def questions(inputs, ratio, odds_ratio):
    size = Entries(**inputs, odds_ratio=odds_ratio, controls_per_case=ratio)
    cases = size.spec.nearest_formula.size(ratio, odds_ratio).answer
    return [
        size,
        Entries(**inputs, question="power", cases=cases, odds_ratio=odds_ratio, controls_per_case=ratio),
        Entries(**inputs, question="detectable", cases=cases, controls_per_case=ratio),
        Entries(**inputs, question="controls", cases=cases, odds_ratio=odds_ratio),
    ]


def main():
    yardstick, _ = timed(plain_power)
    print(f"L = {yardstick:.2f} s. Plans for size, power, detectable and controls, with the simulations each took")
    for name, (inputs, ratio, target) in DESIGNS.items():
        for odds_ratio in ODDS_RATIOS:
            asked = questions(inputs, ratio, odds_ratio)
            times = [timed(partial(planned, entries.spec)) for entries in asked]
            cells = [f"L/{yardstick / seconds:<5.1f} ({count:2})" for seconds, count in times]
            verdict = "met" if yardstick / max(times)[0] >= target else "MISSED"
            print(f"{name:20} {asked[1].values['cases']:>9,} cases ", *cells, f" target L/{target}: {verdict}")
    for odds_ratio in ODDS_RATIOS:
        solution = planned(Entries(**MESSY, odds_ratio=odds_ratio, controls_per_case=100).spec)
        seconds, _ = timed(partial(assurance, solution, WhatIf()))
        print(f"Assurance at 1:100, {solution.answer.cases:,} cases: {seconds:.1f} s (target 5)")


if __name__ == "__main__":
    main()
