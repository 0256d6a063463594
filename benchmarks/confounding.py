"""What the 80% of the 1/(1 − R²) rule really is, by simulating the adjusted regression and its Wald test.

The confounder is normal, and goes with exposure as strongly as makes that R² among controls. It may raise the risk of
disease or lower it. The rule's size is the exact one without confounders, divided by 1 − R². The lowest and highest
powers are found again person by person.
"""

import math

import numpy as np
from subjects import Population

import ccplanner
from ccplanner.engine.inference.covariates import Confounder
from ccplanner.engine.inference.significance import SignificanceTest
from ccplanner.engine.inputs.real_world import NORMAL
from ccplanner.engine.parts.analyses import NamedConfounders
from ccplanner.engine.parts.exposures import Binary
from ccplanner.engine.parts.matching import NoMatching
from ccplanner.engine.parts.measurement import Misclassification
from ccplanner.engine.power.regression import RegressionModel, confounder_for_r2

# By exposure. No normal confounder explains much of a rare one.
R2 = {0.02: (0.09,), 0.05: (0.18,), 0.1: (0.1, 0.25), 0.3: (0.25,), 0.5: (0.4,)}
WITH_DISEASE = (0.5, 1, 2)
WALD = SignificanceTest("wald", 0.05, 2)


def main():
    rows = [(exposure, odds_ratio, r2, 1, 1) for odds_ratio in (2, 0.5) for exposure in R2 for r2 in R2[exposure]]
    print("| Exposure | Odds ratio | R² | Cases | Confounder's odds ratio per SD 0.5 | 1 | 2 |")
    print("|---|---|---|---|---|---|---|")
    found = []
    for exposure, odds_ratio, r2, sensitivity, specificity in [*rows, (0.2, 2, 0.3, 0.8, 0.9)]:
        errors = {"sensitivity": sensitivity, "specificity": specificity}
        unadjusted = ccplanner.size(exposure=exposure, odds_ratio=odds_ratio, method="exact", test="wald", **errors)
        cases, link, cells = math.ceil(unadjusted.cases / (1 - r2)), confounder_for_r2(r2, exposure), []
        for own in WITH_DISEASE:
            # Made directly, since an R² can stand for a stronger confounder than may be typed.
            analysis = NamedConfounders((Confounder("Confounder", None, link, own),))
            model = RegressionModel(NoMatching(), Binary(exposure), analysis, Misclassification(**errors), test="wald")
            power = float(model.true_power(WALD, cases, cases, odds_ratio))
            found.append((power, cases, Population(exposure, odds_ratio, [(NORMAL, link, own)], **errors)))
            cells.append(f"{power:.0%}")
        label = f"{exposure:.0%}{', misclassified' if sensitivity < 1 else ''}"
        print(f"| {label} | {odds_ratio:g} | {r2:g} | {cases} | {' | '.join(cells)} |")
    for name, extreme in (("Lowest", min), ("Highest", max)):
        power, cases, population = extreme(found, key=lambda row: row[0])
        slow = population.wald_power(np.random.default_rng(1998), cases, cases, 10_000)
        print(f"{name}: {power:.1%}, and {slow:.1%} person by person")


if __name__ == "__main__":
    main()
