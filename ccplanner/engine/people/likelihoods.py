"""The likelihoods of conditional and of ordinary logistic regression, for many studies at once.

Columns are held as (study, column, person), so that each study's sums are small matrix products.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from ccplanner.engine.arrays import Array

# This offset stands for a control who is absent. The largest log odds keep single precision from overflowing.
ABSENT = -60.0
_LARGEST_LOG_ODDS = 40


class Derivatives(NamedTuple):
    """The score and information are those of the slopes, once any intercepts are profiled out.

    The intercepts' step is `intercept_step`, less `intercept_slopes` times the slopes' step.
    """

    score: Array
    information: Array
    intercept_step: Array
    intercept_slopes: Array
    # What the intercepts' own step adds to twice the log likelihood.
    intercept_gain: Array


class Likelihood(ABC):
    """Its parameters are any intercepts, and then the slopes."""

    columns: Array

    @abstractmethod
    def derivatives(self, parameters: Array) -> Derivatives: ...

    @abstractmethod
    def value(self, parameters: Array) -> Array:
        """Returns each study's log likelihood."""

    @abstractmethod
    def of(self, studies: Array) -> Self:
        """Returns the likelihood of these studies alone."""


def _linear(columns: Array, slopes: Array) -> Array:
    slopes = slopes.astype(columns.dtype)
    # NumPy's matrix product is slow when the axis that it sums over has one element.
    if columns.shape[1] == 1:
        return np.asarray(slopes * columns[:, 0])
    return np.asarray(np.matmul(slopes[:, None], columns)[:, 0])


def _products(one: Array, other: Array) -> Array:
    return np.asarray(np.matmul(one, other.transpose(0, 2, 1)))


def _times(columns: Array, values: Array) -> Array:
    return np.asarray(np.matmul(columns, values[:, :, None])[:, :, 0])


@dataclass(frozen=True, eq=False)
class Conditional(Likelihood):
    """`columns` holds each control's values less its case's. All the sets' first controls come first, and so on."""

    columns: Array
    controls: int
    offset: Array | None = None
    # Expected data give each set a weight, and let any member be the case. Then `observed` is the weighted sum of the
    # case's values less the first member's.
    weights: Array | None = None
    observed: Array | None = None

    def _odds(self, parameters: Array) -> Array:
        """Returns each control's odds of being the case, against the case's, by study, control and set."""
        odds = _linear(self.columns, parameters)
        if self.offset is not None:
            odds += self.offset
        np.minimum(odds, _LARGEST_LOG_ODDS, out=odds)
        return np.asarray(np.exp(odds, out=odds).reshape(len(odds), self.controls, -1))

    def derivatives(self, parameters: Array) -> Derivatives:
        studies, width, _ = self.columns.shape
        probabilities = self._odds(parameters)
        probabilities /= probabilities.sum(axis=1, keepdims=True) + 1
        if self.controls == 1:
            weighted = probabilities if self.weights is None else probabilities * self.weights
            score = -_times(self.columns, weighted[:, 0])
            information = _products(self.columns * (weighted * (1 - probabilities)), self.columns)
        else:
            expected = self.columns * probabilities.reshape(studies, 1, -1)
            means = expected.reshape(studies, width, self.controls, -1).sum(axis=2)
            # The copy keeps NumPy from a routine for symmetric products, which is slower at these sizes.
            weighted = means.copy() if self.weights is None else means * self.weights
            if self.weights is not None:
                expected *= np.tile(self.weights, self.controls)
            score = -weighted.sum(axis=2)
            information = _products(expected, self.columns) - _products(weighted, means)
        if self.observed is not None:
            score += self.observed
        none = np.zeros((studies, 0))
        return Derivatives(score, information, none, np.zeros((studies, 0, width)), np.zeros(studies))

    def value(self, parameters: Array) -> Array:
        return np.asarray(-np.log1p(self._odds(parameters).sum(axis=1)).sum(axis=1, dtype=float))

    def of(self, studies: Array) -> Self:
        return replace(
            self, columns=self.columns[studies], offset=None if self.offset is None else self.offset[studies]
        )


@dataclass(frozen=True, eq=False)
class Stratified(Likelihood):
    """Ordinary logistic regression with an intercept for each stratum. People are in the order of their strata."""

    columns: Array
    # Each person's number of cases, which expected data make fractional, and of people if that is not 1.
    cases: Array
    stratum_sizes: Array
    totals: Array | None = None

    def _log_odds(self, parameters: Array) -> Array:
        strata = len(self.stratum_sizes)
        log_odds = _linear(self.columns, parameters[:, strata:])
        intercepts = parameters[:, :strata].astype(log_odds.dtype)
        log_odds += intercepts if strata == 1 else np.repeat(intercepts, self.stratum_sizes, axis=1)
        return np.asarray(np.clip(log_odds, -_LARGEST_LOG_ODDS, _LARGEST_LOG_ODDS, out=log_odds))

    def fitted(self, parameters: Array) -> Array:
        """Returns each person's probability of being a case."""
        probabilities = np.exp(-self._log_odds(parameters))
        probabilities += 1
        return np.asarray(np.reciprocal(probabilities, out=probabilities))

    def by_stratum(self, values: Array) -> Array:
        """Sums over the people of each stratum, on the last axis."""
        starts = np.cumsum(self.stratum_sizes) - self.stratum_sizes
        return np.asarray(np.add.reduceat(values, starts, axis=-1), dtype=float)

    def derivatives(self, parameters: Array) -> Derivatives:
        fitted = self.fitted(parameters)
        means = fitted if self.totals is None else fitted * self.totals
        variances = means * (1 - fitted)
        residuals = self.cases - means
        weighted = self.columns * variances[:, None]
        intercept_score = self.by_stratum(residuals)
        intercept_information = self.by_stratum(variances) + 1e-300
        cross = self.by_stratum(weighted)
        intercept_step = intercept_score / intercept_information
        intercept_slopes = (cross / intercept_information[:, None]).transpose(0, 2, 1)
        return Derivatives(
            _times(self.columns, residuals) - _times(cross, intercept_step),
            _products(weighted, self.columns) - cross @ intercept_slopes,
            intercept_step,
            intercept_slopes,
            (intercept_score * intercept_step).sum(axis=1),
        )

    def value(self, parameters: Array) -> Array:
        log_odds = self._log_odds(parameters)
        return np.asarray((self.cases * log_odds - np.log1p(np.exp(log_odds))).sum(axis=1, dtype=float))

    def of(self, studies: Array) -> Self:
        return replace(self, columns=self.columns[studies])


@dataclass(frozen=True, eq=False)
class WithPrior(Likelihood):
    """A likelihood whose first slope is also seen, with a normal error, in data that are not held person by person."""

    inner: Conditional
    mean: Array
    variance: float

    @property
    def columns(self) -> Array:  # type: ignore[override]
        return self.inner.columns

    def derivatives(self, parameters: Array) -> Derivatives:
        found = self.inner.derivatives(parameters)
        score, information = found.score.astype(float), found.information.astype(float)
        score[:, 0] += (self.mean - parameters[:, 0]) / self.variance
        information[:, 0, 0] += 1 / self.variance
        return found._replace(score=score, information=information)

    def value(self, parameters: Array) -> Array:
        return np.asarray(self.inner.value(parameters) - (self.mean - parameters[:, 0]) ** 2 / (2 * self.variance))

    def of(self, studies: Array) -> Self:
        return replace(self, inner=self.inner.of(studies), mean=self.mean[studies])
