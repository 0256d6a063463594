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

# A normal confounder's nodes: so many, and so many more times the square of its log odds per SD. They hold the cases
# needed to about 0.02% in a formula, and to about 0.5%, which is 0.2 points of power, in a simulation.
_FORMULA_NODES = 5, 3
_SIMULATED_NODES = 3, 1.5
_MOST_NODES = 61
# Per SD. A steeper one would leave almost no one whose exposure the confounder does not settle.
_STEEPEST = 4.0


class Confounder(NamedTuple):
    """`prevalence` is None for a normal one, whose odds ratios are per SD."""

    name: str
    prevalence: float | None
    with_exposure: float
    with_disease: float
    # Whether it is a matching factor.
    matched: bool = False


@dataclass(frozen=True, eq=False)
class Covariates:
    """A row for each pattern: its covariates, its share of controls, and what it adds to two log odds."""

    values: Array
    shares: Array
    to_exposure: Array
    to_disease: Array

    def controls(self, exposure: float) -> Array:
        """Their shares by pattern (down), unexposed and exposed (across), with `exposure` exposed in all."""

        def surplus(intercept: float) -> float:
            return float(
                logit(np.clip(self.shares @ expit(intercept + self.to_exposure), 1e-300, 1 - 1e-16)) - logit(exposure)
            )

        reach = float(np.abs(self.to_exposure).max()) + 1
        log_odds = root_between(surplus, logit(exposure) - reach, logit(exposure) + reach) + self.to_exposure
        return np.asarray(self.shares[:, None] * expit(np.c_[-log_odds, log_odds]))

    def cases(self, controls: Array, odds_ratios: Array) -> Array:
        """As `controls`, with a first axis over the odds ratios."""
        tilted = (
            controls
            * np.exp(self.to_disease - self.to_disease.max())[:, None]
            * odds_ratios[:, None, None] ** np.arange(2)
        )
        return np.asarray(tilted / tilted.sum(axis=(1, 2), keepdims=True))


def _crossed(one: Covariates, other: Covariates) -> Covariates:
    left, right = np.indices((len(one.shares), len(other.shares))).reshape(2, -1)
    return Covariates(
        np.c_[one.values[left], other.values[right]],
        one.shares[left] * other.shares[right],
        one.to_exposure[left] + other.to_exposure[right],
        one.to_disease[left] + other.to_disease[right],
    )


def _one(values: Array, shares: Array, to_exposure: float, to_disease: float) -> Covariates:
    return Covariates(values[:, None], shares / shares.sum(), values * to_exposure, values * to_disease)


def _normal(nodes: int, to_exposure: float, to_disease: float) -> Covariates:
    """The nodes centre midway between controls and cases, where the information is."""
    values, weights = np.polynomial.hermite_e.hermegauss(nodes)
    centre = to_disease / 2
    return _one(values + centre, weights * np.exp(-centre * values), to_exposure, to_disease)


def _idle(columns: int) -> Covariates:
    """Uncorrelated signs that bear on nothing. From four on, to halve the patterns, the last is a product.

    Fewer patterns still would act as strata, which in a small study lose more than normal covariates do.
    """
    free = columns if columns < 4 else columns - 1
    signs = np.array(list(itertools.product((-1.0, 1.0), repeat=free)))
    values, none = np.c_[signs, signs.prod(axis=1)][:, :columns], np.zeros(len(signs))
    return Covariates(values, none + 1 / len(signs), none, none)


def independent(confounders: Sequence[Confounder], to_simulate: bool = False) -> Covariates:
    """Patterns of confounders that are independent among controls. The binary ones' columns come first.

    Normal ones are turned, which changes no fit, until only two bear on exposure or disease. The rest then cost only a
    coefficient each, which a simulation can see and a formula cannot.
    """
    parts, normal = [], []
    for confounder in confounders:
        effects = math.log(confounder.with_exposure), math.log(confounder.with_disease)
        if confounder.prevalence is None:
            normal.append(effects)
        else:
            parts.append(_one(np.arange(2.0), np.array([1 - confounder.prevalence, confounder.prevalence]), *effects))
    if normal:
        turned = np.linalg.qr(np.array(normal), mode="r")
        least, per_slope = _SIMULATED_NODES if to_simulate else _FORMULA_NODES
        parts += [_normal(min(math.ceil(least + per_slope * (row @ row)), _MOST_NODES), *row) for row in turned]
        if to_simulate and len(normal) > len(turned):
            parts.append(_idle(len(normal) - len(turned)))
    return reduce(_crossed, parts)


def odds_ratio_for_r2(r2: float, exposure: float) -> float | None:
    """Per SD, of the normal confounder whose squared correlation with exposure is `r2`. None if none has so much."""

    def surplus(slope: float) -> float:
        normal = _normal(_MOST_NODES, slope, 0)
        covariance = normal.controls(exposure)[:, 1] @ normal.values[:, 0]
        return float(covariance / math.sqrt(exposure * (1 - exposure)) - math.sqrt(r2))

    return math.exp(root_between(surplus, 0, _STEEPEST, 1e-8)) if surplus(_STEEPEST) > 0 else None


def variance_left(link_variance: float, within: float = 1) -> float:
    """Returns σ², a measurement's variance given covariates whose log odds ratios with it have this variance.

    The covariates explain σ⁴ times that variance, and the two parts add up to `within`.
    """
    return 2 * within / (1 + math.sqrt(1 + 4 * link_variance * within))
