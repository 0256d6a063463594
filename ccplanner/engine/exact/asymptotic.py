"""The rejection regions of the score, Wald and likelihood-ratio tests.

Each function takes the two groups and the critical z. For every count y of `other` it gives the run of counts
start ≤ x < stop of `high` that the test rejects with `high` the more exposed (stop is None when the run has no end).
The other tail is the same call with the groups swapped.
"""

from collections.abc import Callable

import numpy as np

from ccplanner.engine.arrays import Array
from ccplanner.engine.inference.binomial import Group

Run = tuple[Array, Array | None]


def score(high: Group, other: Group, z: float) -> Run:
    """Returns the score test's run, which starts at the larger root of a quadratic in the number exposed."""
    c, d, y = high.size, other.size, other.counts
    k = z * z * c * d / (c + d)
    exposed = (2 * d * y + k + np.sqrt(k * k + 4 * k * y * (d - y))) * ((c + d) / (2 * (d * d + k)))
    # With every control exposed the root is the table where everyone is, on which χ² is undefined.
    return np.where(y < d, np.floor(exposed - y) + 1, c + 1), None


def likelihood_ratio(high: Group, other: Group, z: float) -> Run:
    """Returns the likelihood-ratio test's run, found by a search, since G² rises with x once x/c passes y/d."""
    c, d, y = high.size, other.size, other.counts

    def log_likelihood(exposed: Array, size: Array) -> Array:
        share = exposed / size
        return np.asarray(exposed * np.log(share + 1e-300) + (size - exposed) * np.log(1 - share + 1e-300))

    needed = z * z / 2 - log_likelihood(y, d)
    low = np.maximum(np.floor(y * c / d) + 1, high.first)

    def rejects(x: Array) -> Array:
        return np.asarray(log_likelihood(x, c) - log_likelihood(x + y, c + d) >= needed)

    guess, _ = score(high, other, z)
    return first_holding(rejects, low, high.last, guess), None


def wald(high: Group, other: Group, z: float, null: float = 1) -> Run:
    """Returns Wald's run, which lies around the peak of log OR − z·SE, a concave function of logit(x/c).

    The run can end before x = c, since the SE grows without bound as a cell empties.
    """
    c, d = high.size, other.size
    defined = (other.counts > 0) & (other.counts < d) & (c > 1)
    y = np.where(defined, other.counts, d / 2)
    other_logit = np.log(null * y / (d - y))
    other_variance = d / (y * (d - y))

    def excess(x: Array) -> Array:
        x = np.minimum(np.maximum(x, 0.5), c - 0.5)
        return np.asarray(np.log(x / (c - x)) - other_logit - z * np.sqrt(c / (x * (c - x)) + other_variance))

    # Setting the derivative to 0 gives a quadratic in the cosh of logit(x/c), whose root is the peak.
    cosh = (c + np.sqrt(c * c + z * z * (c * c * other_variance + 2 * c + z * z))) / (z * z)
    low, top = np.maximum(high.first, 1), np.minimum(high.last, c - 1)
    peak = np.floor(c / (1 + np.exp(-np.arccosh(cosh))))
    peak = np.maximum(np.minimum(peak, top), low - 1)
    # Holding the SE at its last value and solving for x lands within a table of the boundary, which saves most probes.
    guess = score(high, other, z)[0] if null == 1 else c / (1 + np.exp(-other_logit))
    guess = np.minimum(np.maximum(guess, 0.5), c - 0.5)
    for _ in range(2):
        guess = c / (1 + np.exp(-other_logit - z * np.sqrt(c / (guess * (c - guess)) + other_variance)))
        guess = np.minimum(np.maximum(guess, 0.5), c - 0.5)
    start = first_holding(lambda x: excess(x) >= 0, low, peak, np.ceil(guess))
    stop = first_holding(lambda x: excess(x) < 0, peak + 1, top, top + 1)
    return np.where(defined, start, stop), stop


def first_holding(holds: Callable[[Array], Array], low: Array, high: Array, guess: Array) -> Array:
    """Returns the smallest whole x from `low` to `high` at which a rising condition holds, or else `high` + 1.

    The search doubles its steps away from the guess and then bisects, so a good guess costs two or three probes.
    """
    above = high + np.ones(np.broadcast_shapes(low.shape, high.shape, guess.shape))
    below = np.minimum(low, above) - 1
    probe = guess
    stride = 1.0
    while (unsettled := above - below > 1).any():
        probe = np.maximum(np.minimum(np.maximum(probe, below + 1), above - 1), 0)
        held = holds(probe)
        above = np.where(unsettled & held, probe, above)
        below = np.where(unsettled & ~held, probe, below)
        middle = np.floor((above + below) / 2)
        probe = np.where(held, np.maximum(probe - stride, middle), np.minimum(probe + stride, middle))
        stride *= 2
    return np.asarray(above)
