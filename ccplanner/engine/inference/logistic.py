"""Logistic regressions on grouped data, many at once.

`model` has a row for each pattern. Its first column is the intercept, and its last is the one of interest. Counts have
a row for each study. The private functions put studies last instead, so that each step works on one long run of them.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from ccplanner.engine import progress
from ccplanner.engine.arrays import Array

_MOST_STEPS = 40
_LONGEST_STEP = 2
# A fit stops once the square of its step, in standard errors, is below this. A simulated study needs less precision.
_TOLERANCE, _SIMULATION_TOLERANCE = 1e-18, 1e-6
# This keeps the information invertible when a pattern is empty or separated.
_RIDGE = 1e-13
# So many counts are worked on together, which is about what the processor's cache holds.
_BLOCK = 40_000


class Fit(NamedTuple):
    """A fitted regression. `information` and `converged` are those of the last coefficient, given the others."""

    coefficients: Array
    fitted: Array
    information: Array
    converged: Array


class Estimates(NamedTuple):
    """The last coefficient and its SE in each study. Both are nan where it does not converge."""

    coefficient: Array
    standard_error: Array


class _Iterate(NamedTuple):
    """The point at which Newton-Raphson stopped, with the last coefficient's information and its last step's size."""

    coefficients: Array
    information: Array
    last_step: Array


class _DesignMatrix:
    """A design matrix, with the products of its columns, from which the information matrix is summed."""

    def __init__(self, model: Array, offset: Array | None = None) -> None:
        self.model = model
        self.offset = offset
        first, second = np.triu_indices(model.shape[1])
        self._products = (model[:, first] * model[:, second]).T.copy()
        self._starts = np.flatnonzero(first == second)

    def eliminated(self, weights: Array) -> list[Array]:
        """Returns the rows of the information matrix, from the diagonal on, after Gaussian elimination.

        Each row starts with its coefficient's information given those before it. LAPACK takes one matrix at a time,
        which for such small ones is ten times slower.
        """
        packed = self._products @ weights
        ridges = _RIDGE * packed[self._starts] + 1e-30
        rows = np.split(packed, self._starts[1:])
        for at, row in enumerate(rows):
            np.maximum(row[0], ridges[at], out=row[0])
            for offset, multiple in enumerate(row[1:] / row[0], 1):
                rows[at + offset] -= multiple * row[offset:]
        return rows

    def odds_against(self, coefficients: Array) -> Array:
        logs = self.model @ -coefficients
        if self.offset is not None:
            logs -= self.offset[:, None]
        return np.asarray(np.exp(np.minimum(logs, 300, out=logs), out=logs))

    def moments(self, coefficients: Array, totals: Array) -> tuple[Array, Array]:
        """Returns the mean and variance of each pattern's cases. It works in place, since it takes most of the time."""
        against = self.odds_against(coefficients)
        fitted = against + 1
        np.reciprocal(fitted, out=fitted)
        against *= fitted
        means = totals * fitted
        return means, means * against

    def log_likelihood(self, coefficients: Array, cases: Array, totals: Array) -> Array:
        against = self.odds_against(coefficients) + 1e-300
        return np.asarray(((totals - cases) * np.log(against) - totals * np.log(1 + against)).sum(axis=0))


def _newton_step(rows: list[Array], gradient: Array) -> Array:
    """Returns the Newton step, from the eliminated information and the gradient of the log likelihood."""
    step = gradient.copy()
    for at, row in enumerate(rows):
        step[at] /= row[0]
        step[at + 1 :] -= row[1:] * step[at]
    for at in reversed(range(len(rows) - 1)):
        step[at] -= np.einsum("is,is->s", rows[at][1:], step[at + 1 :]) / rows[at][0]
    return step


def _newton_raphson(columns: _DesignMatrix, cases: Array, totals: Array, start: Array, tolerance: float) -> _Iterate:
    """Fits each study by Newton-Raphson. `start` has a column for each study, or one for all."""
    count = cases.shape[1]
    end = _Iterate(np.empty((len(start), count)), np.empty(count), np.empty(count))
    moving = np.arange(count)
    coefficients = start
    observed = columns.model.T @ cases
    for steps_left in reversed(range(_MOST_STEPS)):
        means, variances = columns.moments(coefficients, totals)
        gradient = observed - columns.model.T @ means
        rows = columns.eliminated(variances)
        step = _newton_step(rows, gradient)
        coefficients = coefficients + step / np.maximum(np.abs(step).max(axis=0) / _LONGEST_STEP, 1)
        unconverged = np.flatnonzero(np.einsum("is,is->s", gradient, step) > tolerance)
        # Setting studies aside takes time too, so it waits until a good share are done.
        if len(unconverged) < 0.7 * len(moving) or not steps_left:
            end.coefficients[:, moving], end.information[moving] = coefficients, rows[-1][0]
            end.last_step[moving] = np.abs(step[-1])
            if not unconverged.size:
                break
            moving, coefficients, observed, totals = (
                values.take(unconverged, axis=-1) for values in (moving, coefficients, observed, totals)
            )
    return end


def last_information(model: Array, totals: Array, fitted: Array) -> Array:
    """Returns the information on the last coefficient, when the others are estimated too."""
    return np.asarray(_DesignMatrix(model).eliminated((totals * fitted * (1 - fitted)).T)[-1][0])


def fit(model: Array, cases: Array, totals: Array, offset: Array | None = None) -> Fit:
    """Fits each study to full precision. Counts need not be whole. `offset` is added to each pattern's log odds."""
    start = np.zeros((model.shape[1], len(cases)))
    start[0] = np.log(cases.sum(axis=1) / (totals - cases).sum(axis=1))
    end = _newton_raphson(_DesignMatrix(model, offset), cases.T, totals.T.copy(), start, _TOLERANCE)
    fitted = expit(end.coefficients.T @ model.T + (0 if offset is None else offset))
    converged = (end.last_step < 1e-4) & (np.abs(end.coefficients[-1]) < 15)
    return Fit(end.coefficients.T, fitted, last_information(model, totals, fitted), converged)


def _standardised(model: Array, people: Array) -> Array:
    """Returns the model with standardised covariates, so that one limit on a step suits any units.

    The last coefficient and its SE do not change.
    """
    model = model.astype(float)
    for column in model.T[1:-1]:
        column -= np.average(column, weights=people)
        measured = len(np.unique(column)) > 2
        column /= (np.sqrt(np.average(column**2, weights=people)) if measured else np.ptp(column)) or 1
    return model


class _Replicates:
    """Studies drawn from one population. Each fit starts from that of their average, and so takes few steps."""

    def __init__(self, model: Array, cases: Array, totals: Array, null: float = 1) -> None:
        self._cases, self._totals = cases.T, totals.T
        # Half a person more in each group keeps the start finite, even if every study is separated.
        extra = 0.5 / len(model)
        self._average = cases.mean(axis=0, keepdims=True) + extra, totals.mean(axis=0, keepdims=True) + 2 * extra
        model = _standardised(model, self._average[1][0])
        offset = None if null == 1 else np.log(null) * model[:, -1]
        self._full, self._null = _DesignMatrix(model, offset), _DesignMatrix(model[:, :-1], offset)

    def _start(self, columns: _DesignMatrix) -> Array:
        return fit(columns.model, *self._average, columns.offset).coefficients.T

    def _blocks(self) -> Iterator[tuple[Array, Array]]:
        patterns, count = self._cases.shape
        size = max(_BLOCK // patterns, 500)
        for done in range(0, count, size):
            progress.report("Simulating studies", done / count)
            yield self._cases[:, done : done + size], self._totals[:, done : done + size]

    def estimates(self) -> Estimates:
        start = self._start(self._full)
        ends = [_newton_raphson(self._full, *block, start, _SIMULATION_TOLERANCE) for block in self._blocks()]
        coefficients, information, last_step = (np.concatenate(part, axis=-1) for part in zip(*ends, strict=True))
        # A separated coefficient keeps moving while its information fades, and an aliased one never has any.
        converged = (last_step < 0.02) & (information > 1e-4)
        return Estimates(*np.where(converged, [coefficients[-1], information**-0.5], np.nan))

    def score(self) -> Array:
        start = self._start(self._null)
        found = []
        for cases, totals in self._blocks():
            null = _newton_raphson(self._null, cases, totals, start, _SIMULATION_TOLERANCE)
            means, variances = self._null.moments(null.coefficients, totals)
            # The floor gives 0, and not 0/0, where exposure is aliased.
            information = np.maximum(self._full.eliminated(variances)[-1][0], 1e-8)
            found.append(self._full.model[:, -1] @ (cases - means) / np.sqrt(information))
        return np.concatenate(found)

    def likelihood_ratio(self) -> Array:
        null_start, full_start = self._start(self._null), self._start(self._full)
        found = []
        for block in self._blocks():
            null = _newton_raphson(self._null, *block, null_start, _SIMULATION_TOLERANCE).coefficients
            full = _newton_raphson(self._full, *block, full_start, _SIMULATION_TOLERANCE).coefficients
            gain = self._full.log_likelihood(full, *block) - self._null.log_likelihood(null, *block)
            found.append(np.sign(full[-1]) * np.sqrt(2 * np.maximum(gain, 0)))
        return np.concatenate(found)


def estimates(model: Array, cases: Array, totals: Array) -> Estimates:
    return _Replicates(model, cases, totals).estimates()


def statistic(test: str, model: Array, cases: Array, totals: Array, null: float = 1) -> Array:
    """Returns the signed z for the last column's odds ratio against `null`. Wald's is nan where the fit fails."""
    studies = _Replicates(model, cases, totals, null)
    if test == "wald":
        return np.asarray(np.divide(*studies.estimates()))
    return studies.score() if test == "score" else studies.likelihood_ratio()
