"""Newton's method for many regressions at once, and the three tests of their last slope."""

from typing import NamedTuple

import numpy as np

from ccplanner.engine.arrays import Array
from ccplanner.engine.inference.logistic import Estimates
from ccplanner.engine.people.likelihoods import Likelihood

_MOST_STEPS = 40
_LONGEST_STEP = 2
# A simulated study's fit stops after a step whose square, in standard errors, is under this.
_NEARLY_CONVERGED = 2e-3
# This share of the diagonal keeps the information invertible when a column is empty, aliased or separated.
_RIDGE = 1e-7
# A slope whose standard error is over 10, on a column whose range or SD is 1, has run away or was never seen.
_LEAST_INFORMATION = 1e-2


class Fit(NamedTuple):
    """`information` is the last slope's, given the others. `last_step` is the step it would take if free."""

    parameters: Array
    information: Array
    last_step: Array


def newton_raphson(
    likelihood: Likelihood, start: Array, last_is_fixed: bool = False, tolerance: float = _NEARLY_CONVERGED
) -> Fit:
    """Maximises each study's likelihood from one `start`. A fixed last slope keeps its value in `start`."""
    count, width, _ = likelihood.columns.shape
    fit = Fit(np.empty((count, len(start))), np.empty(count), np.empty(count))
    parameters = np.tile(start, (count, 1))
    moving = np.arange(count)
    diagonal = np.arange(width)
    for _ in range(_MOST_STEPS):
        found = likelihood.derivatives(parameters)
        information = found.information.astype(float)
        information[:, diagonal, diagonal] = np.abs(information[:, diagonal, diagonal]) * (1 + _RIDGE) + 1e-30
        wanted = np.zeros((len(moving), width, 2))
        wanted[:, :, 0] = found.score
        wanted[:, -1, 1] = 1
        step, last_column = _solved(information, wanted).transpose(2, 0, 1)
        fit.information[moving] = 1 / last_column[:, -1]
        fit.last_step[moving] = step[:, -1]
        if last_is_fixed:
            step = step - last_column * (step[:, -1:] / last_column[:, -1:])
        gain = np.abs((step * found.score).sum(axis=1)) + found.intercept_gain
        step = np.hstack([found.intercept_step - (found.intercept_slopes @ step[:, :, None])[:, :, 0], step])
        parameters += step / np.maximum(np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
        fit.parameters[moving] = parameters
        unconverged = np.flatnonzero(gain > tolerance)
        if not unconverged.size:
            break
        # Setting studies aside takes time too, so it waits until a good share are done.
        if len(unconverged) < 0.7 * len(moving):
            moving, parameters, likelihood = moving[unconverged], parameters[unconverged], likelihood.of(unconverged)
    return fit


def _solved(information: Array, wanted: Array) -> Array:
    try:
        return np.linalg.solve(information, wanted)
    except np.linalg.LinAlgError:
        return np.asarray(np.linalg.pinv(information) @ wanted)


def estimates(likelihood: Likelihood, start: Array) -> Estimates:
    """Returns the last slope and its standard error, which are nan where the fit does not converge."""
    fit = newton_raphson(likelihood, start)
    converged = (fit.information > _LEAST_INFORMATION) & (np.abs(fit.last_step) < 0.5)
    return Estimates(*np.where(converged, [fit.parameters[:, -1], np.abs(fit.information) ** -0.5], np.nan))


def statistic(test: str, likelihood: Likelihood, start: Array, null_start: Array) -> Array:
    """Returns the signed z against the last slope of `null_start`. By Wald's test it is nan if not converged."""
    null = null_start[-1]
    if test == "wald":
        coefficient, standard_error = estimates(likelihood, start)
        return np.asarray((coefficient - null) / standard_error)
    without = newton_raphson(likelihood, null_start, last_is_fixed=True)
    if test == "score":
        # A column that is aliased has rounding error for its information, and no test.
        return np.asarray(without.last_step * np.sqrt(np.where(without.information > 1e-3, without.information, 0)))
    full = newton_raphson(likelihood, start).parameters
    gain = likelihood.value(full) - likelihood.value(without.parameters)
    return np.asarray(np.sign(full[:, -1] - null) * np.sqrt(2 * np.maximum(gain, 0)))
