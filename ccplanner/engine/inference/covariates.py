"""The covariate patterns of a logistic regression, and how cases and controls are spread over them."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from ccplanner.engine.arrays import Array
from ccplanner.engine.inference.roots import root_between

# A normal confounder has a + b·s² quadrature nodes, where s is its log odds ratio per SD. These pairs (a, b) give the
# cases needed to about 0.02% in a formula, and to about 0.5%, which is 0.2 points of power, in a simulation.
_FORMULA_NODES = 5, 3
_SIMULATED_NODES = 3, 1.5
_MOST_NODES = 61
# This is the largest log odds ratio per SD. With a larger one, the confounder would all but determine exposure.
_STEEPEST = 4.0


class Confounder(NamedTuple):
    """A binary or a normal confounder. `prevalence` is None for a normal one, whose odds ratios are per SD."""

    name: str
    prevalence: float | None
    with_exposure: float
    with_disease: float
    # Whether it is a matching factor.
    matched: bool = False


@dataclass(frozen=True, eq=False)
class Covariates:
    """Covariate patterns, one a row.

    Each has its covariates' `values`, its share of the controls, and what it adds to the log odds of exposure and of
    disease.
    """

    values: Array
    shares: Array
    to_exposure: Array
    to_disease: Array

    def controls(self, exposure: float) -> Array:
        """Returns the controls' shares by pattern (rows) and exposure (columns), when this share is exposed in all."""

        def residual(intercept: float) -> float:
            return float(
                logit(np.clip(self.shares @ expit(intercept + self.to_exposure), 1e-300, 1 - 1e-16)) - logit(exposure)
            )

        reach = float(np.abs(self.to_exposure).max()) + 1
        log_odds = root_between(residual, logit(exposure) - reach, logit(exposure) + reach) + self.to_exposure
        return np.asarray(self.shares[:, None] * expit(np.c_[-log_odds, log_odds]))

    def cases(self, controls: Array, odds_ratios: Array) -> Array:
        """Returns the cases' shares, laid out as the controls' are, with a first axis over the odds ratios."""
        tilted = (
            controls
            * np.exp(self.to_disease - self.to_disease.max())[:, None]
            * odds_ratios[:, None, None] ** np.arange(2)
        )
        return np.asarray(tilted / tilted.sum(axis=(1, 2), keepdims=True))


def _crossed(one: Covariates, other: Covariates) -> Covariates:
    """Returns every combination of the patterns of two independent sets of covariates."""
    left, right = np.indices((len(one.shares), len(other.shares))).reshape(2, -1)
    return Covariates(
        np.c_[one.values[left], other.values[right]],
        one.shares[left] * other.shares[right],
        one.to_exposure[left] + other.to_exposure[right],
        one.to_disease[left] + other.to_disease[right],
    )


def _single(values: Array, shares: Array, to_exposure: float, to_disease: float) -> Covariates:
    return Covariates(values[:, None], shares / shares.sum(), values * to_exposure, values * to_disease)


def _normal(nodes: int, to_exposure: float, to_disease: float) -> Covariates:
    """Returns a normal confounder as Gauss-Hermite nodes, centred midway between controls and cases."""
    values, weights = np.polynomial.hermite_e.hermegauss(nodes)
    centre = to_disease / 2
    return _single(values + centre, weights * np.exp(-centre * values), to_exposure, to_disease)


def _unrelated(columns: int) -> Covariates:
    """Returns uncorrelated covariates of ±1 that affect neither exposure nor disease.

    From four columns on, the last is the product of the others, which halves the patterns. Fewer patterns still would
    act as strata, which in a small study lose more information than normal covariates do.
    """
    free = columns if columns < 4 else columns - 1
    signs = np.array(list(itertools.product((-1.0, 1.0), repeat=free)))
    values = np.c_[signs, signs.prod(axis=1)][:, :columns]
    no_effect = np.zeros(len(signs))
    return Covariates(values, np.full(len(signs), 1 / len(signs)), no_effect, no_effect)


def independent(confounders: Sequence[Confounder], to_simulate: bool = False) -> Covariates:
    """Returns the patterns of confounders that are independent among controls. The binary ones' columns come first.

    Normal ones are rotated, which changes no fit, until only two affect exposure or disease. The rest then cost only a
    coefficient each, which a simulation can see and a formula cannot.
    """
    parts, normal = [], []
    for confounder in confounders:
        effects = math.log(confounder.with_exposure), math.log(confounder.with_disease)
        if confounder.prevalence is None:
            normal.append(effects)
        else:
            parts.append(
                _single(np.arange(2.0), np.array([1 - confounder.prevalence, confounder.prevalence]), *effects)
            )
    if normal:
        rotated = np.linalg.qr(np.array(normal), mode="r")
        least, per_slope = _SIMULATED_NODES if to_simulate else _FORMULA_NODES
        parts += [_normal(min(math.ceil(least + per_slope * (row @ row)), _MOST_NODES), *row) for row in rotated]
        if to_simulate and len(normal) > len(rotated):
            parts.append(_unrelated(len(normal) - len(rotated)))
    return reduce(_crossed, parts)


def odds_ratio_for_r2(r2: float, exposure: float) -> float | None:
    """Returns the odds ratio per SD of the normal confounder whose squared correlation with exposure is `r2`.

    It is None if no confounder is correlated so strongly.
    """

    def residual(slope: float) -> float:
        normal = _normal(_MOST_NODES, slope, 0)
        covariance = normal.controls(exposure)[:, 1] @ normal.values[:, 0]
        return float(covariance / math.sqrt(exposure * (1 - exposure)) - math.sqrt(r2))

    return math.exp(root_between(residual, 0, _STEEPEST, 1e-8)) if residual(_STEEPEST) > 0 else None


def variance_left(link_variance: float, within: float = 1) -> float:
    """Returns σ², a measurement's variance given covariates whose log odds ratios with it have this variance.

    The covariates explain σ⁴ times that variance, and the two parts add up to `within`.
    """
    return 2 * within / (1 + math.sqrt(1 + 4 * link_variance * within))
