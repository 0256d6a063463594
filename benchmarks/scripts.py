"""Runs the R script of every kind of plan, and sets the power that it finds beside the plan's."""

import math
import sys
import tempfile
from pathlib import Path

from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.solving.checking import checked_answer

sys.path.append(str(Path(__file__).parents[1]))
from tests import by_person
from tests.examples import BY_ROUTE
from tests.report.test_script import run_in_r

TABLE = {"exposure": 0.3, "odds_ratio": 2.3, "cases": 70}
PAIRS = {"design": "matched", "exposure": 0.3, "correlation": 0.2, "odds_ratio": 2.3, "cases": 90}
MEANS = {"difference": 0.45, "cases": 60}
PLANS = [
    *({"odds_ratio": 1.7, "cases": 100, **inputs} for inputs in BY_ROUTE.values()),
    *(TABLE | {"test": test} for test in ("yates", "lr", "fisher-central", "midp")),
    TABLE | {"odds_ratio": 0.35, "test": "fisher", "sides": 1},
    TABLE | {"odds_ratio": 3.5, "null_odds_ratio": 1.5},
    TABLE | {"positivity": 0.3},
    TABLE | {"exposure": 0.05, "odds_ratio": 5, "confounder_r2": 0.4, "cases": 120},
    PAIRS | {"test": "binomial", "case_loss": 0.1},
    PAIRS | {"odds_ratio": 3.5, "null_odds_ratio": 1.5, "controls_per_case": 2},
    MEANS | {"design": "continuous", "reliability": 0.8},
    MEANS | {"design": "matched-continuous", "correlation": 0.3, "controls_per_case": 1.5},
    {"design": "continuous", "exposure_sd": 20, "per": 10, "odds_ratio": 1.45, "null_odds_ratio": 1.15, "cases": 60},
    {"design": "matched-genetic", "allele_frequency": 0.3, "correlation": 0.4, "odds_ratio": 1.9, "cases": 90},
    {"design": "stratified", "exposure": [0.1, 0.4], "odds_ratio": 2.3, "cases": 90, "confounder_r2": 0.2},
    {"design": "stratified", "exposure": [0.1, 0.4], "odds_ratio": 2.3, "cases": 90, "test": "corrected"},
    *map(by_person.drawn_study, range(12, 24)),
]


def main(studies):
    gaps = []
    with tempfile.TemporaryDirectory() as folder:
        for inputs in PLANS:
            solution = checked_answer(Entries.asked("power", **inputs).spec)
            found = run_in_r(solution, Path(folder), studies)
            gaps.append(
                (found - solution.power) / math.sqrt((solution.power * (1 - solution.power) + 1 / studies) / studies)
            )
            if abs(gaps[-1]) > 2.5:
                print(f"{found:.3f} against {solution.power:.3f}: {inputs}", flush=True)
    mean, rms = sum(gaps) / len(gaps), math.sqrt(sum(gap**2 for gap in gaps) / len(gaps))
    print(f"Over {len(gaps)} plans, R's power is {mean:+.2f} Monte Carlo SEs from ours, with an RMS of {rms:.2f}.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
