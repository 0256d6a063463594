"""What the 80% of the 1/(1 − R²) rule really is, in logistic regressions simulated person by person.

The confounder is normal, and goes with exposure as strongly as makes that R² among controls. It may raise the risk of
disease or lower it. The rule's size is the exact one for Wald's test without confounders, divided by 1 − R².
"""

import itertools
import math

import numpy as np
from scipy import optimize, stats
from scipy.special import expit
from subjects import Population

import ccplanner

STUDIES = 10_000
WITH_DISEASE = (0.5, 1, 2)
NORMAL = stats.norm.ppf((np.arange(100_000) + 0.5) / 100_000)


def with_exposure(exposure, r2):
    """The odds ratio per SD that gives this R²."""

    def surplus(slope):
        intercept = optimize.brentq(lambda intercept: expit(intercept + slope * NORMAL).mean() - exposure, -40, 40)
        return np.mean(expit(intercept + slope * NORMAL) * NORMAL) ** 2 / (exposure * (1 - exposure)) - r2

    return math.exp(optimize.brentq(surplus, 0, 8))


def main():
    chance = np.random.default_rng(1998)
    rows = [(*row, {}) for row in itertools.product((0.1, 0.3, 0.5), (2, 0.5), (0.1, 0.3))]
    rows.append((0.2, 2, 0.3, {"sensitivity": 0.8, "specificity": 0.9}))
    print("| Exposure | Odds ratio | R² | Cases | Confounder's odds ratio per SD 0.5 | 1 | 2 |")
    print("|---|---|---|---|---|---|---|")
    for exposure, odds_ratio, r2, errors in rows:
        unadjusted = ccplanner.size(exposure=exposure, odds_ratio=odds_ratio, method="exact", test="wald", **errors)
        cases, link = math.ceil(unadjusted.cases / (1 - r2)), with_exposure(exposure, r2)
        powers = [
            Population(exposure, odds_ratio, [("normal", link, own)], **errors).wald_power(chance, cases, cases, STUDIES)
            for own in WITH_DISEASE
        ]
        label = f"{exposure:.0%}{', misclassified' if errors else ''}"
        print(f"| {label} | {odds_ratio:g} | {r2:g} | {cases} | {' | '.join(f'{power:.0%}' for power in powers)} |")


if __name__ == "__main__":
    main()
