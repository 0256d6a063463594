"""Likelihood curves for one table, and the tables that share its margins."""

import math

import numpy as np

from ccplanner.engine import progress
from ccplanner.engine.arrays import Array
from ccplanner.engine.observed import profile
from ccplanner.engine.observed.data import Stratum
from ccplanner.engine.observed.exact import Exact
from ccplanner.engine.observed.hypergeometric import Distribution
from ccplanner.engine.observed.tables import TwoByTwo, columns

MOST_LOG_ODDS_RATIO = 300
ALWAYS_LISTED = 1_000


def _check(log_odds_ratios: Array) -> None:
    if not (np.abs(log_odds_ratios) <= MOST_LOG_ODDS_RATIO).all():
        raise ValueError(f"A log odds ratio must lie within ±{MOST_LOG_ODDS_RATIO}.")


def log_likelihoods(table: Stratum, log_odds_ratios: Array) -> tuple[Array, Array, Array | None]:
    """Returns the profile, conditional and Gaussian log likelihood ratios, each against its own maximum.

    An empty cell leaves no Gaussian curve, and an empty margin makes the other two flat.
    """
    betas, whole = np.asarray(log_odds_ratios, dtype=float), TwoByTwo.of(table)
    _check(betas)
    if not whole.informative:
        return np.zeros_like(betas), np.zeros_like(betas), None
    one = whole._replace(sets=1)
    counts, exact = columns([one]), Exact([one])
    profiled = profile.log_likelihood_ratio(counts, profile.fit(counts, betas)).reshape(betas.shape)
    conditional = np.empty_like(betas)
    for index, beta in enumerate(betas.flat):
        with progress.step("Likelihood", index / betas.size):
            conditional.flat[index] = exact.distribution.parts(float(beta))[1]
    # With an empty cell the observed table becomes certain as θ goes to 0 or ∞, so the maximum is already 0.
    gaussian = None
    if min(one.cells):
        conditional -= exact.distribution.parts(math.log(exact.odds_ratio))[1]
        gaussian = -((betas - math.log(one.a * one.d / (one.b * one.c))) ** 2) / (2 * whole.woolf_variance)
    return whole.sets * profiled, whole.sets * np.minimum(conditional, 0), gaussian


def same_margins(table: Stratum, odds_ratio: float) -> tuple[Array, Array]:
    """Returns each number of exposed cases that one set's margins allow, with its probability.

    Counts over ALWAYS_LISTED from the mean are left out if together they hold under 1e-20.
    """
    one = TwoByTwo.of(table)._replace(sets=1)
    fewer, more = profile.count_range([one])
    if not one.informative or odds_ratio in (0, math.inf):
        counts = np.arange(min(fewer + more, ALWAYS_LISTED) + 1)
        if odds_ratio == 0:
            return one.a - fewer + counts, (counts == 0).astype(float)
        return one.a + more - counts[::-1], (counts[::-1] == 0).astype(float)
    beta = math.log(odds_ratio)
    _check(np.array(beta))
    (window,), _ = Distribution([one]).parts(beta, ALWAYS_LISTED)
    return one.a + window.first + np.arange(len(window.probability)), window.probability
