"""How far the R² rule is from simulated logistic regressions with a confounder. It makes the table in the manual.

The confounder is binary, so each study is eight counts, and is fitted by Newton's method with the rest.
"""

import itertools

import numpy as np
from scipy.special import expit, ndtri

import ccplanner

STUDIES = 40_000
# The cells of exposure by confounder: an intercept, the exposure and the confounder.
CELLS = np.array([[1, x, z] for x in (0, 1) for z in (0, 1)], dtype=float)


def among_controls(exposure, r2):
    """Half have the confounder, and exposure differs between the halves by as much as makes this R²."""
    gap = np.sqrt(r2 * exposure * (1 - exposure))
    return np.array([1 - exposure + gap, 1 - exposure - gap, exposure - gap, exposure + gap]) / 2


def wald_power(chance, size, controls, log_odds):
    cases = controls * np.exp(CELLS @ log_odds)
    ill, well = (chance.multinomial(size, shares / shares.sum(), STUDIES) for shares in (cases, controls))
    beta = np.zeros((STUDIES, 3))
    for _ in range(15):
        fitted = expit(beta @ CELLS.T)
        information = np.einsum("sc,ci,cj->sij", (ill + well) * fitted * (1 - fitted), CELLS, CELLS) + 1e-9 * np.eye(3)
        beta += np.linalg.solve(information, ((ill - (ill + well) * fitted) @ CELLS)[..., None])[..., 0]
    return np.mean(np.abs(beta[:, 1]) > ndtri(0.975) * np.sqrt(np.linalg.inv(information)[:, 1, 1]))


def main():
    chance = np.random.default_rng(1998)
    print("| Exposure | R² | Cases | Confounder's odds ratio 1 | 2 | 5 |\n|---|---|---|---|---|---|")
    for exposure, r2 in [(0.1, 0), (0.1, 0.05), (0.1, 0.1), *itertools.product((0.3, 0.5), (0, 0.1, 0.25, 0.4))]:
        size = ccplanner.size(exposure=exposure, odds_ratio=2, confounder_r2=r2, method="exact", test="wald").cases
        powers = [wald_power(chance, size, among_controls(exposure, r2), np.log([1, 2, own])) for own in (1, 2, 5)]
        print(f"| {exposure:.0%} | {r2:g} | {size} | {' | '.join(f'{power:.1%}' for power in powers)} |")


if __name__ == "__main__":
    main()
