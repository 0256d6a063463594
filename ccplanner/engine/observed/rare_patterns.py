"""Merges a pilot's rare patterns of covariates, so that no pattern is one person's record.

Merging alone blurs the covariates, and moves a plan from 60 controls by up to a fifth. The slopes are therefore
refitted, until the merged patterns give the precision and the confounding that the separate ones gave.
"""

from collections.abc import Callable
from itertools import product

import numpy as np
from scipy.special import logit

from ccplanner.engine.arrays import Array
from ccplanner.engine.inference.covariates import Covariates
from ccplanner.engine.inference.patterns import Patterns
from ccplanner.engine.observed.grouping import independent_columns
from ccplanner.engine.observed.summaries import FEWEST_PEOPLE

# In log odds per SD. This small weight on the covariates themselves decides between patterns with like odds.
_COVARIATE_WEIGHT = 0.05
# The refit matches the studies that have each combination of these, and the pilot's exposure or half or twice its odds.
_ODDS_RATIOS = np.array([0.5, 2.0])
_CONTROLS_PER_CASE = (1, 4)
_EXPOSURE_ODDS_FACTORS = (0.5, 1, 2)
# The precision sets the size of the study, and the crude odds ratio is only reported.
_CONFOUNDING_WEIGHT = 0.3
# This pull towards the starting slopes settles those that the studies leave free.
_RIDGE = 0.02
_MOST_EVALUATIONS = 20
# Values are kept to two decimals, so a direction in which they vary less than this is only rounding.
_LEAST_SD = 0.01


def has_rare_patterns(patterns: Patterns) -> bool:
    """Whether some pattern stands for too few controls. A lone pattern is everyone, so it singles out no one."""
    return len(patterns.controls) > 1 and min(patterns.controls) < FEWEST_PEOPLE


def merge_rare_patterns(patterns: Patterns, exposure: float) -> Patterns:
    """Patterns of at least five controls each, which give nearly the same plans near the controls' `exposure`."""
    if not has_rare_patterns(patterns):
        return patterns
    separate = patterns.covariates
    members = _group_members(np.array(patterns.controls), _positions(separate))
    controls = members.sum(axis=1)
    averaging = members / controls[:, None]
    means = averaging @ separate.values
    # Columns are dropped before rounding too, because rounding would hide that one repeats the others.
    values = means[:, independent_columns(means)].round(2) + 0.0
    values = values[:, independent_columns(values)]
    shares = controls / controls.sum()
    axes = _principal_axes(values, shares)
    scores = (values - shares @ values) @ axes
    start = [
        _stretched_slopes(scores, shares, averaging @ log_odds, _sd(log_odds, separate.shares))
        for log_odds in (separate.to_exposure, separate.to_disease)
    ]
    slopes = _refitted_slopes(scores, shares, np.array(start), separate, exposure) @ axes.T
    to_exposure, to_disease = (slopes.round(3) + 0.0).tolist()
    rows = tuple(map(tuple, values.tolist()))
    return Patterns(patterns.names, tuple(to_exposure), tuple(to_disease), tuple(controls.tolist()), rows)


def _sd(values: Array, shares: Array) -> Array:
    return np.asarray(np.sqrt(shares @ (values - shares @ values) ** 2))


def _positions(covariates: Covariates) -> Array:
    """A point for each pattern. Patterns whose points are close can be merged with little effect on power."""
    sds = _sd(covariates.values, covariates.shares)
    standardised = covariates.values / np.where(sds > 0, sds, 1)
    return np.column_stack([covariates.to_exposure, covariates.to_disease, _COVARIATE_WEIGHT * standardised])


def _group_members(controls: Array, positions: Array) -> Array:
    """How many controls of each pattern (across) go into each merged group (down).

    The smallest group joins the neighbour that adds least to the sum of squares, as in Ward's clustering. From a
    common pattern it takes only the controls that it lacks, so that the rare covariate is not diluted away.
    """
    members = np.diag(controls)
    while len(members) > 1 and members.sum(axis=1).min() < FEWEST_PEOPLE:
        sizes = members.sum(axis=1)
        smallest = sizes.argmin()
        lacking = FEWEST_PEOPLE - sizes[smallest]
        can_lend = (np.count_nonzero(members, axis=1) == 1) & (sizes - lacking >= FEWEST_PEOPLE)
        taken = np.where(can_lend, lacking, sizes)
        centres = members @ positions / sizes[:, None]
        costs = ((centres - centres[smallest]) ** 2).sum(axis=1) * taken / (taken + sizes[smallest])
        costs[smallest] = np.inf
        neighbour = costs.argmin()
        moved = members[neighbour] * taken[neighbour] // sizes[neighbour]
        members[smallest] += moved
        members[neighbour] -= moved
        members = members[members.any(axis=1)]
    return members


def _principal_axes(values: Array, shares: Array) -> Array:
    """The matrix that turns the columns into uncorrelated scores of SD 1, on which slopes are easy to fit."""
    centred = values - shares @ values
    variances, directions = np.linalg.eigh(centred.T @ (centred * shares[:, None]))
    kept = variances > _LEAST_SD**2
    return np.asarray(directions[:, kept] / np.sqrt(variances[kept]))


def _stretched_slopes(scores: Array, shares: Array, log_odds: Array, wanted_sd: Array) -> Array:
    """The slopes that give the groups their mean log odds, stretched to the SD that it had before merging."""
    slopes = (shares * log_odds) @ scores
    sd = np.linalg.norm(slopes)
    return np.asarray(slopes * wanted_sd / sd if sd > 1e-9 else slopes)


def _refitted_slopes(values: Array, shares: Array, start: Array, separate: Covariates, exposure: float) -> Array:
    """The slopes for exposure and for disease, in two rows, that best repeat the separate patterns' studies."""
    if not start.size:
        return start
    wanted = _study_figures(separate, exposure)

    def residuals(change: Array) -> Array:
        to_exposure, to_disease = start + change.reshape(start.shape)
        merged = Covariates(values, shares, values @ to_exposure, values @ to_disease)
        return np.concatenate([_study_figures(merged, exposure) - wanted, _RIDGE * change])

    return np.asarray(start + _least_squares(residuals, start.size).reshape(start.shape))


def _least_squares(residuals: Callable[[Array], Array], size: int) -> Array:
    """Returns the point near 0 with the least sum of squared residuals, by the Levenberg-Marquardt method.

    SciPy has this, but the stand-alone folder leaves scipy.optimize out.
    """
    point = np.zeros(size)
    current = residuals(point)
    damping = 1e-3
    jacobian = None
    for _ in range(_MOST_EVALUATIONS):
        if jacobian is None:
            jacobian = np.column_stack([residuals(point + 1e-6 * unit) - current for unit in np.eye(size)]) / 1e-6
        step = np.linalg.solve(jacobian.T @ jacobian + damping * np.eye(size), -jacobian.T @ current)
        if np.abs(step).max() < 1e-5:
            break
        tried = residuals(point + step)
        if tried @ tried < current @ current:
            point, current = point + step, tried
            damping /= 10
            jacobian = None
        else:
            damping *= 10
    return point


def _study_figures(covariates: Covariates, exposure: float) -> Array:
    """The log information and the weighted crude log odds ratio of each study that the refit matches."""
    figures = []
    for factor in _EXPOSURE_ODDS_FACTORS:
        controls = covariates.controls(factor * exposure / (1 - exposure + factor * exposure))
        cases = covariates.cases(controls, _ODDS_RATIOS)
        for ratio, of_cases in product(_CONTROLS_PER_CASE, cases):
            figures.append(np.log(_information(covariates.values, of_cases, ratio * controls)))
        exposed_cases = np.clip(cases[:, :, 1].sum(axis=1), 1e-12, 1 - 1e-12)
        figures.extend(_CONFOUNDING_WEIGHT * logit(exposed_cases))
    return np.array(figures)


def _information(values: Array, cases: Array, controls: Array) -> float:
    """The Fisher information of the adjusted log odds ratio, from the shares by pattern (down) and exposure."""
    weights = cases * controls / np.maximum(cases + controls, 1e-300)
    model = np.column_stack([np.ones(len(values)), values])
    with_exposure = model.T @ weights[:, 1]
    among_covariates = model.T @ (model * weights.sum(axis=1)[:, None])
    explained = with_exposure @ np.linalg.lstsq(among_covariates, with_exposure, rcond=None)[0]
    return max(float(weights[:, 1].sum() - explained), 1e-12)
