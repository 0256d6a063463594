"""Logistic regressions on grouped data, many at once: one row a study, and one column a pattern."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from ccplanner.engine.arrays import Array

_MOST_STEPS = 30
_SETTLED = 1e-7
# Keeps the information invertible when a pattern is empty or separated.
_RIDGE = 1e-10


class Fit(NamedTuple):
    """Of the last column: its coefficient, its information given the others, and whether it converged."""

    coefficients: Array
    fitted: Array
    information: Array
    converged: Array


def information(model: Array, weights: Array) -> Array:
    products = (model[:, :, None] * model[:, None, :]).reshape(len(model), -1)
    matrices = (weights @ products).reshape(len(weights), model.shape[1], -1)
    return np.asarray(matrices + _RIDGE * weights.sum(axis=1)[:, None, None] * np.eye(model.shape[1]) + 1e-300)


def last_information(model: Array, totals: Array, fitted: Array) -> Array:
    """Of the last coefficient, when the others are estimated too."""
    return np.asarray(1 / np.linalg.inv(information(model, totals * fitted * (1 - fitted)))[:, -1, -1])


def fit(model: Array, cases: Array, totals: Array, start: Array | None = None) -> Fit:
    """By Newton's method. `model` has a row for each pattern, and its first column is the intercept."""
    coefficients = np.zeros((len(cases), model.shape[1]))
    if start is None:
        coefficients[:, 0] = np.log(cases.sum(axis=1) / (totals - cases).sum(axis=1))
    else:
        coefficients += start
    moving, last_step = np.arange(len(cases)), np.zeros(len(cases))
    for _ in range(_MOST_STEPS):
        fitted = expit(coefficients[moving] @ model.T)
        slope = (cases[moving] - totals[moving] * fitted) @ model
        curvature = information(model, totals[moving] * fitted * (1 - fitted) + 1e-30)
        step = np.linalg.solve(curvature, slope[..., None])[..., 0]
        size = np.abs(step).max(axis=1)
        coefficients[moving] += step / np.maximum(size / 2, 1)[:, None]
        last_step[moving] = np.abs(step[:, -1])
        if not (moving := moving[size > _SETTLED]).size:
            break
    fitted = expit(coefficients @ model.T)
    converged = (last_step < 1e-4) & (np.abs(coefficients[:, -1]) < 15)
    return Fit(coefficients, fitted, last_information(model, totals, fitted), converged)


def _log_likelihood(cases: Array, totals: Array, fitted: Array) -> Array:
    return np.asarray((cases * np.log(fitted + 1e-300) + (totals - cases) * np.log(1 - fitted + 1e-300)).sum(axis=1))


def statistic(test: str, model: Array, cases: Array, totals: Array) -> Array:
    """The signed z for the last column. By Wald's test it is nan where that coefficient does not converge."""
    if test == "wald":
        full = fit(model, cases, totals)
        return np.where(full.converged, full.coefficients[:, -1] * np.sqrt(full.information), np.nan)
    null = fit(model[:, :-1], cases, totals)
    score = (cases - totals * null.fitted) @ model[:, -1]
    if test == "score":
        return np.asarray(score / np.sqrt(last_information(model, totals, null.fitted)))
    gain = _log_likelihood(cases, totals, fit(model, cases, totals).fitted) - _log_likelihood(
        cases, totals, null.fitted
    )
    return np.asarray(np.sign(score) * np.sqrt(2 * np.maximum(gain, 0)))
