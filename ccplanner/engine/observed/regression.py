"""One logistic regression, on a row for each person or group. It holds no more than a copy of the rows."""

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


class Separated(Exception):
    """No finite estimate exists. `column` is the one that runs away fastest."""

    def __init__(self, column: int) -> None:
        self.column = column


def log_likelihood(log_odds: Array, yes: Array, no: Array) -> float:
    return -float(yes @ np.logaddexp(0, -log_odds) + no @ np.logaddexp(0, log_odds))


def fit(columns: Array, yes: Array, no: Array) -> Fitted:
    """Fits by Newton's method, from each row's count of the two outcomes. The columns must be independent."""
    model = np.column_stack([np.ones(len(columns)), columns])
    found = np.zeros(model.shape[1])
    found[0] = np.log(yes.sum() / no.sum())
    step = found
    for done in range(_MOST_STEPS):
        with progress.step("Regression", done / _MOST_STEPS):
            log_odds = model @ found
            p, q = expit(log_odds), expit(-log_odds)
            try:
                covariance = np.linalg.inv(model.T @ (model * ((yes + no) * p * q)[:, None]))
            except np.linalg.LinAlgError:
                break
        variances = np.diag(covariance)
        if not ((variances > 0) & (variances < _LARGEST_SE**2)).all():
            break
        step = covariance @ (model.T @ (yes * q - no * p))
        if np.abs(step).max() < 1e-8:
            return Fitted((found + step)[1:], np.sqrt(variances[1:]), log_odds)
        step = step / max(np.abs(step).max() / max(_LONGEST_STEP, np.abs(found).max()), 1)
        before = log_likelihood(log_odds, yes, no)
        while log_likelihood(model @ (found + step), yes, no) < before - 1e-10 * abs(before):
            step = step / 2
        found = found + step
    raise Separated(int(np.abs(step[1:]).argmax()))
