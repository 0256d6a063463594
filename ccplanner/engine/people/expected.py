"""The analysis fitted to the data that one case and its controls are expected to give, and the formula from it."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from ccplanner.engine.arrays import Array
from ccplanner.engine.inference.formula import Formula
from ccplanner.engine.people.fitting import Fit, newton_raphson
from ccplanner.engine.people.likelihoods import ABSENT, Conditional, Likelihood, Stratified
from ccplanner.engine.people.sample import Sets, Strata

# A fit stops after a step that adds under this share of the last slope's information to twice the log likelihood.
_CONVERGED = 1e-7


class ExpectedData(ABC):
    """`columns` are by member of the set and set, as the sample's people are. `null` is the last slope's null value."""

    columns: Array
    null: float
    likelihood: Likelihood
    _start: Array

    @cached_property
    def _tolerance(self) -> float:
        return _CONVERGED * float(self.likelihood.derivatives(self._start[None]).information[0, -1, -1])

    @cached_property
    def full(self) -> Fit:
        return newton_raphson(self.likelihood, self._start, tolerance=self._tolerance)

    @cached_property
    def without(self) -> Fit:
        """The fit with the last slope held at its null value."""
        start = np.r_[self._start[:-1], self.null]
        return newton_raphson(self.likelihood, start, last_is_fixed=True, tolerance=self._tolerance)

    def _efficient_direction(self, fit: Fit) -> Array:
        """Returns the combination of columns that is the last one, less what the others explain of it."""
        information = self.likelihood.derivatives(fit.parameters).information[0]
        others = np.linalg.lstsq(information[:-1, :-1], information[:-1, -1], rcond=None)[0]
        return np.asarray(np.r_[-others, 1])

    def efficient_scores(self, fit: Fit) -> Array:
        """Returns what each person adds to the efficient score of the last slope, if they are a case."""
        return self._scores(np.tensordot(self._efficient_direction(fit), self.columns, 1), fit)

    @abstractmethod
    def _scores(self, column: Array, fit: Fit) -> Array: ...

    @abstractmethod
    def _moments(self, fit: Fit) -> tuple[float, float]:
        """Returns the true mean and variance of the efficient score, per case."""

    @cached_property
    def formula(self) -> Formula:
        """E and V₁ are the efficient score's true mean and variance, and V₀ is the variance that the test assumes."""
        mean, variance = self._moments(self.without)
        return Formula(mean, float(self.without.information[0]), variance)


class ExpectedSets(ExpectedData):
    likelihood: Conditional

    def __init__(self, sample: Sets, columns: Array, null: float) -> None:
        self.sample = sample
        self.columns = columns
        self.null = null
        differences = columns[:, 1:] - columns[:, :1]
        width, controls, _ = differences.shape
        offset = None if sample.present.all() else np.where(sample.present[1:], 0, ABSENT).reshape(1, -1)
        observed = np.tensordot(differences, sample.cases[1:], 2)
        weights = sample.cases.sum(axis=0)
        self.likelihood = Conditional(differences.reshape(1, width, -1), controls, offset, weights, observed)
        self._start = np.zeros(width)

    def _scores(self, column: Array, fit: Fit) -> Array:
        log_odds = np.where(self.sample.present, np.tensordot(fit.parameters[0], self.columns, 1), -np.inf)
        odds = np.exp(log_odds - log_odds.max(axis=0))
        return np.asarray(column - (odds * column).sum(axis=0) / odds.sum(axis=0))

    def _moments(self, fit: Fit) -> tuple[float, float]:
        scores = self.efficient_scores(fit)
        mean = float((self.sample.cases * scores).sum())
        return mean, float((self.sample.cases * (scores - mean) ** 2).sum())


class ExpectedStrata(ExpectedData):
    likelihood: Stratified

    def __init__(self, sample: Strata, columns: Array, null: float, ratio: float) -> None:
        self.sample = sample
        self.columns = columns
        self.null = null
        self.ratio = ratio
        stratum = sample.stratum.ravel()
        self._order = stratum.argsort(kind="stable")
        cases, controls = sample.cases.ravel()[self._order], ratio * sample.controls.ravel()[self._order]
        ordered = columns.reshape(len(columns), -1).take(self._order, axis=1)
        self.likelihood = Stratified(ordered[None], cases, np.bincount(stratum), cases + controls)
        self._start = np.r_[np.log(sample.case_shares / sample.control_shares / ratio), np.zeros(len(columns))]

    def log_odds(self, fit: Fit) -> Array:
        """Returns each person's log odds of being a case."""
        strata = len(self.sample.case_shares)
        intercepts, slopes = np.split(fit.parameters[0], [strata])
        return np.asarray(intercepts[self.sample.stratum] + np.tensordot(slopes, self.columns, 1))

    def _fitted(self, fit: Fit) -> Array:
        return np.asarray(1 / (1 + np.exp(-np.clip(self.log_odds(fit), -200, 200))))

    def _centred(self, values: Array, weights: Array) -> Array:
        """Returns the values less their weighted mean in each stratum."""
        stratum = self.sample.stratum.ravel()
        totals = np.bincount(stratum, weights.ravel()) + 1e-300
        return np.asarray(values - (np.bincount(stratum, (weights * values).ravel()) / totals)[self.sample.stratum])

    def _scores(self, column: Array, fit: Fit) -> Array:
        """The intercepts explain the column's mean in each stratum. The factor 1 − μ of a case is left off."""
        fitted = self._fitted(fit)
        return self._centred(column, (self.sample.cases + self.ratio * self.sample.controls) * fitted * (1 - fitted))

    def _moments(self, fit: Fit) -> tuple[float, float]:
        fitted, column = self._fitted(fit), self.efficient_scores(fit)
        mean = variance = 0.0
        for weights, residual in ((self.sample.cases, 1 - fitted), (self.ratio * self.sample.controls, -fitted)):
            scores = residual * column
            mean += float((weights * scores).sum())
            # The design fixes the numbers of cases and of controls in each stratum.
            variance += float((weights * self._centred(scores, weights) ** 2).sum())
        return mean, variance
