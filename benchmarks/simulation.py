"""Times 100,000 simulated studies of each design, at small and large sizes."""

import timeit
from functools import partial

from ccplanner.engine.inference.simulation import simulated_power
from ccplanner.engine.solving.proposal import Proposal

DESIGNS = {
    "matched 1:4": {"design": "matched", "exposure": 0.3, "correlation": 0.2, "controls_per_case": 4},
    "matched 1:20": {"design": "matched", "exposure": 0.3, "correlation": 0.2, "controls_per_case": 20},
    "5 strata": {"design": "stratified", "stratum_exposures": [0.1, 0.2, 0.3, 0.4, 0.5]},
    "20 strata": {"design": "stratified", "stratum_exposures": [0.1, 0.2, 0.3, 0.4, 0.5] * 4},
    "50 strata": {"design": "stratified", "stratum_exposures": [0.1, 0.2, 0.3, 0.4, 0.5] * 10},
    "5 levels": {"design": "trend", "level_shares": [0.2] * 5},
    "20 levels": {"design": "trend", "level_shares": [0.05] * 20},
    "continuous": {"design": "continuous"},
    "interaction": {"design": "interaction", "factor_exposures": [0.3, 0.4]},
}


def main():
    print("Seconds for 100,000 studies (target 0.5), at 100, 10,000 and 10,000,000 cases")
    for name, inputs in DESIGNS.items():
        design = Proposal(odds_ratio=1.2, **inputs)
        times = []
        for cases in (100, 10**4, 10**7):
            statistics = partial(design.design.simulate, design.test.name, cases, round(cases * design.ratio), 1.2)
            work = partial(simulated_power, statistics, design.test, 100_000)
            times.append(min(timeit.repeat(work, number=1, repeat=3)))
        print(f"{name:14}", *(f"{taken:.3f}" for taken in times))


if __name__ == "__main__":
    main()
