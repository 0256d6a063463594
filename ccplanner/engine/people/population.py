"""The source population: independent covariates, exposure given them, and the rate at which cases arise."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from ccplanner.engine.arrays import Array
from ccplanner.engine.inference.covariates import variance_left
from ccplanner.engine.inference.roots import root_between

_NODES, _NODE_WEIGHTS = np.polynomial.hermite_e.hermegauss(60)
_MOST_LINK_VALUES = 64
# A matching factor that stands for a correlation is integrated over this grid, which a steep link needs to be fine.
_FACTOR_GRID = np.linspace(-5, 5, 81)
# A link is at most this steep, in log odds over the whole range of the exposure, per SD of a covariate.
_STEEPEST_FACTOR = 60.0


class Covariate(NamedTuple):
    """`prevalence` is None for a normal one. `link` and `effect` are its log odds ratios with exposure and disease."""

    prevalence: float | None
    link: float
    effect: float
    matched: bool = False

    @property
    def mean(self) -> float:
        return self.prevalence or 0.0

    @property
    def variance(self) -> float:
        return 1.0 if self.prevalence is None else self.prevalence * (1 - self.prevalence)


class Links(NamedTuple):
    """The distribution of η, which is the sum of the covariates times their links, less its mean."""

    values: Array
    weights: Array


def links_of(covariates: Sequence[Covariate], among_cases: bool = False) -> Links:
    """Returns the distribution of η: in the population, or tilted by the covariates' own effects on the disease."""
    normal = [covariate for covariate in covariates if covariate.prevalence is None]
    mean = sum(covariate.link * covariate.effect for covariate in normal) * among_cases
    values = mean + math.sqrt(sum(covariate.link**2 for covariate in normal)) * _NODES
    weights = _NODE_WEIGHTS / _NODE_WEIGHTS.sum()
    for covariate in covariates:
        if (prevalence := covariate.prevalence) is not None:
            share = expit(logit(prevalence) + covariate.effect * among_cases)
            values = np.add.outer(values, covariate.link * (np.arange(2) - prevalence)).ravel()
            weights = np.outer(weights, [1 - share, share]).ravel()
    if len(values) <= _MOST_LINK_VALUES or np.ptp(values) == 0:
        return Links(values, weights)
    # Neighbouring values are merged at their mean, in bins that are narrow wherever there is any weight.
    centre = weights @ values
    sd = math.sqrt(weights @ (values - centre) ** 2)
    bins = np.round(np.clip((values - centre) / sd, -6, 6) * _MOST_LINK_VALUES / 12).astype(int)
    bins -= bins.min()
    totals = np.bincount(bins, weights)
    return Links(np.bincount(bins, weights * values)[totals > 0] / totals[totals > 0], totals[totals > 0])


def _normalised(logs: Array) -> Array:
    weights = np.exp(logs - logs.max(axis=-1, keepdims=True))
    return np.asarray(weights / weights.sum(axis=-1, keepdims=True))


@dataclass(frozen=True, eq=False)
class DiscreteExposure:
    """An exposure with a few levels, whose probabilities given η are proportional to h(x)·exp(xη)."""

    # The x of each level.
    values: Array
    # The share of each level (across) that is wanted in each listed stratum (down). Most studies have one row.
    shares: Array
    # The power of θ at each level.
    risk_scores: Array
    # The probability of each recorded level (across), given the true one (down).
    recording: Array
    # Whether h keeps its form and only the mean of x is solved for, as for a genotype given named covariates.
    binomial: bool = False

    @property
    def sd(self) -> float:
        """The SD of x within strata."""
        return math.sqrt(np.mean(self.shares @ self.values**2 - (self.shares @ self.values) ** 2))

    def probabilities(self, log_h: Array, link: Array) -> Array:
        """Returns the probability of each level (last axis)."""
        return _normalised(log_h + link[..., None] * self.values)

    @property
    def _free(self) -> Array:
        """The directions (across) in which log h may move."""
        return self.values[:, None] if self.binomial else np.eye(len(self.values))[:, 1:]

    def _step(self, wanted: Array, probabilities: Array, weights: Array) -> Array:
        """Returns Newton's step in log h towards the wanted shares, over people with these weights."""
        present = weights @ probabilities
        slope = np.diag(present) - (probabilities.T * weights) @ probabilities
        free = self._free
        step = np.linalg.solve(free.T @ slope @ free + 1e-14 * np.eye(free.shape[1]), free.T @ (wanted - present))
        return np.asarray(free @ step / max(np.abs(step).max() / 2, 1))

    def solved(self, links: Links) -> Array:
        """Returns log h for each row of `shares`, so that the population has those shares."""
        rows = []
        for wanted in self.shares:
            log_h = np.log(wanted)
            for _ in range(200):
                log_h = log_h + (step := self._step(wanted, self.probabilities(log_h, links.values), links.weights))
                if np.abs(step).max() < 1e-9:
                    break
            rows.append(log_h)
        return np.array(rows)

    def explained(self, covariate: Covariate) -> float:
        """Returns the squared correlation of exposure with a normal covariate, within strata."""
        links = links_of([covariate])
        means = [self.probabilities(log_h, links.values) @ self.values for log_h in self.solved(links)]
        return float((np.mean(means, axis=0) @ (links.weights * _NODES) / self.sd) ** 2)

    def with_correlation(self, correlation: float, others: Sequence[Covariate], slope: float) -> tuple[float, Array]:
        """Returns the link of a normal matching factor that gives a case and its control this correlation, and log h.

        The matched controls then have the shares wanted. Raises ValueError if no factor gives so much.
        """
        of_controls, of_cases = links_of(others), links_of(others, among_cases=True)
        log_h = np.log(self.shares[0])
        in_population = np.exp(-(_FACTOR_GRID**2) / 2)
        risks = np.exp(slope * (self.risk_scores - self.risk_scores.mean()))

        def excess(link: float) -> float:
            nonlocal log_h
            factor = link * _FACTOR_GRID[:, None]
            for _ in range(200):
                controls = self.probabilities(log_h, factor + of_controls.values)
                cases = of_cases.weights @ self.probabilities(log_h, factor + of_cases.values) * risks
                sets = in_population * cases.sum(axis=1)
                people = np.outer(sets, of_controls.weights).ravel()
                step = self._step(self.shares[0], controls.reshape(len(people), -1), people / people.sum())
                # The sets move with h, which Newton's step does not know, so half of it is taken.
                log_h = log_h + step / 2
                if np.abs(step).max() < 1e-4:
                    break
            joint = (cases * in_population[:, None]).T @ (of_controls.weights @ controls) / sets.sum()
            case, control = (self.values - joint.sum(axis=axis) @ self.values for axis in (1, 0))
            variances = (joint.sum(axis=1) @ case**2) * (joint.sum(axis=0) @ control**2)
            return float(case @ joint @ control / math.sqrt(variances)) - correlation

        low, high = 0.0, 1 / float(np.ptp(self.values))
        while excess(high) < 0:
            low, high = high, 2 * high
            if low * np.ptp(self.values) > _STEEPEST_FACTOR:
                raise ValueError("No matching factor gives so strong a correlation.")
        link = root_between(excess, low, high, 1e-3 * high)
        return link, log_h[None]


@dataclass(frozen=True)
class NormalExposure:
    """A measurement that is Normal(σ²η, σ²) given η, with an SD of 1 in the population."""

    reliability: float = 1.0

    sd = 1.0


def residual_variance(covariates: Sequence[Covariate], within: float = 1) -> float:
    """Returns σ², the variance of a measurement given the covariates, where `within` is the variance to be shared."""
    return variance_left(sum(covariate.link**2 * covariate.variance for covariate in covariates), within)


@dataclass(frozen=True, eq=False)
class Population:
    """Cases arise at a rate proportional to exp(b·g(x) + δ′w), where b is `slope`, plus `interaction` × modifier."""

    covariates: tuple[Covariate, ...]
    exposure: DiscreteExposure | NormalExposure
    slope: float
    # This is log h of a discrete exposure, if it was solved together with a correlation.
    solved_log_h: Array | None = None
    # The index of the covariate that modifies the exposure's effect.
    modifier: int | None = None
    interaction: float = 0.0
    # A confounder may be normal at each level of exposure, with means this far apart per unit of x.
    proxy_link: float = 0.0
    # If the disease is not rare this is its prevalence, and controls are free of it unless they are `unscreened`.
    prevalence: float | None = None
    unscreened: bool = False

    @cached_property
    def log_h(self) -> Array:
        assert isinstance(self.exposure, DiscreteExposure)
        return self.exposure.solved(links_of(self.covariates)) if self.solved_log_h is None else self.solved_log_h

    @property
    def mean_slope(self) -> float:
        return self.slope + (0 if self.modifier is None else self.interaction * self.covariates[self.modifier].mean)

    @property
    def case_shift(self) -> float:
        """Roughly how far the cases' mean exposure lies above that of people with the same covariates."""
        if isinstance(self.exposure, NormalExposure):
            return self.mean_slope * residual_variance(self.covariates)
        shares = self.exposure.shares.mean(axis=0)
        cases = _normalised(np.log(shares) + self.mean_slope * self.exposure.risk_scores)
        return float((cases - shares) @ self.exposure.values)

    def with_correlation(self, correlation: float) -> "Population":
        """Adds a normal matching factor with no effect on disease, which gives a case and its control the correlation.

        Raises ValueError if none does.
        """
        if isinstance(self.exposure, NormalExposure):
            link = math.sqrt(correlation) / residual_variance(self.covariates, 1 - correlation)
            return replace(self, covariates=(*self.covariates, Covariate(None, link, 0, matched=True)))
        link, log_h = self.exposure.with_correlation(correlation, self.covariates, self.mean_slope)
        return replace(self, covariates=(*self.covariates, Covariate(None, link, 0, matched=True)), solved_log_h=log_h)
