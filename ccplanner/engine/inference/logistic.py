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
# The square of a step, in standard errors, after which a fit stops: in full, and in a simulated study.
_SETTLED, _NEARLY_SETTLED = 1e-18, 1e-6
# Keeps the information invertible when a pattern is empty or separated.
_RIDGE = 1e-13
# Counts that are worked on together, which is about what the processor's cache holds.
_BLOCK = 40_000


class Fit(NamedTuple):
    """All the coefficients. Of the last: its information given the others, and whether it converged."""

    coefficients: Array
    fitted: Array
    information: Array
    converged: Array


class Estimates(NamedTuple):
    """Of the last coefficient, in each study. Both are nan where it does not converge."""

    coefficient: Array
    standard_error: Array


class _Climb(NamedTuple):
    """Where Newton's method ended, with the last coefficient's information and the size of its last step."""

    coefficients: Array
    information: Array
    last_step: Array


class _Columns:
    def __init__(self, model: Array) -> None:
        self.model = model
        first, second = np.triu_indices(model.shape[1])
        self._products = (model[:, first] * model[:, second]).T.copy()
        self._starts = np.flatnonzero(first == second)

    def eliminated(self, weights: Array) -> list[Array]:
        """The information's rows from the diagonal on, after Gaussian elimination.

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
        return np.asarray(np.exp(np.minimum(logs, 300, out=logs), out=logs))

    def moments(self, coefficients: Array, totals: Array) -> tuple[Array, Array]:
        """The mean and variance of each pattern's cases. In place, since most of a simulation's time is spent here."""
        against = self.odds_against(coefficients)
        fitted = against + 1
        np.reciprocal(fitted, out=fitted)
        against *= fitted
        means = totals * fitted
        return means, means * against

    def log_likelihood(self, coefficients: Array, cases: Array, totals: Array) -> Array:
        against = self.odds_against(coefficients) + 1e-300
        return np.asarray(((totals - cases) * np.log(against) - totals * np.log(1 + against)).sum(axis=0))


def _solved(rows: list[Array], slope: Array) -> Array:
    step = slope.copy()
    for at, row in enumerate(rows):
        step[at] /= row[0]
        step[at + 1 :] -= row[1:] * step[at]
    for at in reversed(range(len(rows) - 1)):
        step[at] -= np.einsum("is,is->s", rows[at][1:], step[at + 1 :]) / rows[at][0]
    return step


def _climb(columns: _Columns, cases: Array, totals: Array, start: Array, settled: float) -> _Climb:
    """Newton's method. `start` has a column for each study, or one for all."""
    count = cases.shape[1]
    end = _Climb(np.empty((len(start), count)), np.empty(count), np.empty(count))
    moving, coefficients, observed = np.arange(count), start, columns.model.T @ cases
    for steps_left in reversed(range(_MOST_STEPS)):
        means, variances = columns.moments(coefficients, totals)
        slope, rows = observed - columns.model.T @ means, columns.eliminated(variances)
        step = _solved(rows, slope)
        coefficients = coefficients + step / np.maximum(np.abs(step).max(axis=0) / _LONGEST_STEP, 1)
        unsettled = np.flatnonzero(np.einsum("is,is->s", slope, step) > settled)
        # Setting studies aside takes time too, so it waits until a good share are done.
        if len(unsettled) < 0.7 * len(moving) or not steps_left:
            end.coefficients[:, moving], end.information[moving] = coefficients, rows[-1][0]
            end.last_step[moving] = np.abs(step[-1])
            if not unsettled.size:
                break
            moving, coefficients, observed, totals = (
                values.take(unsettled, axis=-1) for values in (moving, coefficients, observed, totals)
            )
    return end


def last_information(model: Array, totals: Array, fitted: Array) -> Array:
    """Of the last coefficient, when the others are estimated too."""
    return np.asarray(_Columns(model).eliminated((totals * fitted * (1 - fitted)).T)[-1][0])


def fit(model: Array, cases: Array, totals: Array) -> Fit:
    """To full precision. The counts need not be whole."""
    start = np.zeros((model.shape[1], len(cases)))
    start[0] = np.log(cases.sum(axis=1) / (totals - cases).sum(axis=1))
    end = _climb(_Columns(model), cases.T, totals.T.copy(), start, _SETTLED)
    fitted = expit(end.coefficients.T @ model.T)
    converged = (end.last_step < 1e-4) & (np.abs(end.coefficients[-1]) < 15)
    return Fit(end.coefficients.T, fitted, last_information(model, totals, fitted), converged)


def _standardised(model: Array, people: Array) -> Array:
    """So that one longest step suits a covariate in any units. Nothing about the last coefficient changes."""
    model = model.astype(float)
    for column in model.T[1:-1]:
        column -= np.average(column, weights=people)
        measured = len(np.unique(column)) > 2
        column /= (np.sqrt(np.average(column**2, weights=people)) if measured else np.ptp(column)) or 1
    return model


class _Alike:
    """Studies drawn from one population. Each fit starts from that of their average, and so takes few steps."""

    def __init__(self, model: Array, cases: Array, totals: Array) -> None:
        self._cases, self._totals = cases.T, totals.T
        # Half a person more in each group keeps the start finite, even if every study is separated.
        extra = 0.5 / len(model)
        self._average = cases.mean(axis=0, keepdims=True) + extra, totals.mean(axis=0, keepdims=True) + 2 * extra
        model = _standardised(model, self._average[1][0])
        self._full, self._null = _Columns(model), _Columns(model[:, :-1])

    def _start(self, columns: _Columns) -> Array:
        return fit(columns.model, *self._average).coefficients.T

    def _blocks(self) -> Iterator[tuple[Array, Array]]:
        patterns, count = self._cases.shape
        size = max(_BLOCK // patterns, 500)
        for done in range(0, count, size):
            progress.report("Simulating studies", done / count)
            yield self._cases[:, done : done + size], self._totals[:, done : done + size]

    def estimates(self) -> Estimates:
        start = self._start(self._full)
        ends = [_climb(self._full, *block, start, _NEARLY_SETTLED) for block in self._blocks()]
        coefficients, information, last_step = (np.concatenate(part, axis=-1) for part in zip(*ends, strict=True))
        # A separated coefficient keeps moving while its information fades, and an aliased one never has any.
        converged = (last_step < 0.02) & (information > 1e-4)
        return Estimates(*np.where(converged, [coefficients[-1], information**-0.5], np.nan))

    def score(self) -> Array:
        start, found = self._start(self._null), []
        for cases, totals in self._blocks():
            null = _climb(self._null, cases, totals, start, _NEARLY_SETTLED)
            means, variances = self._null.moments(null.coefficients, totals)
            # The floor gives 0, and not 0/0, where exposure is aliased.
            information = np.maximum(self._full.eliminated(variances)[-1][0], 1e-8)
            found.append(self._full.model[:, -1] @ (cases - means) / np.sqrt(information))
        return np.concatenate(found)

    def likelihood_ratio(self) -> Array:
        null_start, full_start, found = self._start(self._null), self._start(self._full), []
        for block in self._blocks():
            null = _climb(self._null, *block, null_start, _NEARLY_SETTLED).coefficients
            full = _climb(self._full, *block, full_start, _NEARLY_SETTLED).coefficients
            gain = self._full.log_likelihood(full, *block) - self._null.log_likelihood(null, *block)
            found.append(np.sign(full[-1]) * np.sqrt(2 * np.maximum(gain, 0)))
        return np.concatenate(found)


def estimates(model: Array, cases: Array, totals: Array) -> Estimates:
    return _Alike(model, cases, totals).estimates()


def statistic(test: str, model: Array, cases: Array, totals: Array) -> Array:
    """The signed z for the last column. By Wald's test it is nan where that coefficient does not converge."""
    studies = _Alike(model, cases, totals)
    if test == "wald":
        return np.asarray(np.divide(*studies.estimates()))
    return studies.score() if test == "score" else studies.likelihood_ratio()
