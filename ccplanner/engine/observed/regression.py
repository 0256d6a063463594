"""Newton's method, and one logistic regression on a row for each person or group."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from ccplanner.engine import progress
from ccplanner.engine.arrays import Array

_MOST_STEPS = 100
# Or the estimate so far, if larger. A longer step can land where the weights vanish, and pass for separation.
_LONGEST_STEP = 2
# The columns are on a scale near 1, where only an estimate on its way to infinity has such an SE.
_LARGEST_SE = 1e3


class Fitted(NamedTuple):
    """A fitted regression. `slopes` and `se` leave out the intercept, and `log_odds` has each row's fitted value."""

    slopes: Array
    se: Array
    log_odds: Array


class Derivatives(NamedTuple):
    log_likelihood: float
    score: Array
    information: Array


class Maximum(NamedTuple):
    slopes: Array
    se: Array
    log_likelihood: float


class Separated(Exception):
    """No finite estimate exists. `column` is the one that runs away fastest."""

    def __init__(self, column: int) -> None:
        self.column = column


def log_likelihood(log_odds: Array, yes: Array, no: Array) -> float:
    return -float(yes @ np.logaddexp(0, -log_odds) + no @ np.logaddexp(0, log_odds))


def maximise(likelihood: Callable[[Array], Derivatives], start: Array, intercepts: int = 0) -> Maximum:
    """Raises Separated if there is no finite maximum. It does not count or blame the `intercepts`, which come first."""
    found, step, here = start, start, likelihood(start)
    for done in range(_MOST_STEPS):
        with progress.step("Regression", done / _MOST_STEPS):
            try:
                covariance = np.linalg.inv(here.information)
            except np.linalg.LinAlgError:
                break
            variances = np.diag(covariance)
            if not ((variances > 0) & (variances < _LARGEST_SE**2)).all():
                break
            step = covariance @ here.score
            if np.abs(step).max() < 1e-8:
                return Maximum(found + step, np.sqrt(variances), here.log_likelihood)
            step = step / max(np.abs(step).max() / max(_LONGEST_STEP, np.abs(found).max()), 1)
            floor = here.log_likelihood - 1e-10 * abs(here.log_likelihood) - 1e-12
            while (here := likelihood(found + step)).log_likelihood < floor and np.abs(step).max() > 1e-12:
                step = step / 2
            found = found + step
    raise Separated(int(np.abs(step[intercepts:]).argmax()))


def fit(columns: Array, yes: Array, no: Array) -> Fitted:
    """Fits from each row's count of the two outcomes. The columns must be independent."""
    model = np.column_stack([np.ones(len(columns)), columns])

    def likelihood(slopes: Array) -> Derivatives:
        log_odds = model @ slopes
        p, q = expit(log_odds), expit(-log_odds)
        information = model.T @ (model * ((yes + no) * p * q)[:, None])
        return Derivatives(log_likelihood(log_odds, yes, no), model.T @ (yes * q - no * p), information)

    start = np.zeros(model.shape[1])
    start[0] = np.log(yes.sum() / no.sum())
    best = maximise(likelihood, start, intercepts=1)
    return Fitted(best.slopes[1:], best.se[1:], model @ best.slopes)
