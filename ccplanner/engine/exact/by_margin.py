"""A test's rejection region against any null odds ratio, as a critical count for each total number exposed.

The fit at the null rests on the margins alone, so each statistic then rises with the count.
"""

from functools import cached_property

import numpy as np

from ccplanner.engine.arrays import Array
from ccplanner.engine.exact.asymptotic import first_holding
from ccplanner.engine.inference.binomial import Group, bernstein
from ccplanner.engine.inference.significance import EQUAL, critical_z

# This bounds the saddlepoint's error in z, times the table's variance, over 1 + z + 1/z². It is three times the worst
# error that has been found.
_SADDLEPOINT_ERROR = 0.03
_TINY = 1e-300


def likely_margins(one: Group, other: Group, tail: float) -> Array:
    """Returns every total number exposed, leaving out a probability of at most `tail` on each side."""
    variance = one.mean * (1 - one.mean / one.size) + other.mean * (1 - other.mean / other.size)
    mean = one.mean + other.mean
    total = one.size + other.size
    reach = bernstein(variance, -np.log(tail))
    first = np.maximum(np.floor(mean - reach), 0)
    width = int((np.minimum(np.ceil(mean + reach), total) - first).max()) + 1
    return np.asarray(np.minimum(first + np.arange(width, dtype=float), total))


class Margins:
    """The tables with `t` exposed in all, from a group of `c` whose odds are `null` times those of a group of `d`.

    Each test's method returns the smallest number exposed in the first group that it rejects at the one-sided level
    `tail`.
    """

    def __init__(self, c: Array, d: Array, t: Array, null: float, tail: float) -> None:
        self.c, self.d, self.t = c, d, t
        self.null = null
        self.tail = tail
        self.z = float(critical_z(tail, 1))
        # The fit is the root of a quadratic, whose slope there gives the variance too.
        middle = (null - 1) * t + (null * c + d)
        slope = np.sqrt(middle**2 - (4 * null * (null - 1) * c) * t)
        self.mean = (2 * null * c) * t / (middle + slope)
        self.variance = self.mean * np.abs(self.mean + (d - t)) / slope
        self.most = np.minimum(t, c)

    def _by_normal(self, correction: float) -> Array:
        """Returns the critical counts by the normal approximation, with this continuity correction."""
        # The nudge keeps out the one table of a margin with no one exposed, or everyone.
        first = np.ceil(self.mean + self.z * np.sqrt(self.variance) + (correction + 1e-9))
        return np.asarray(np.minimum(first, self.most + 1))

    def score(self) -> Array:
        return self._by_normal(0)

    def yates(self) -> Array:
        return self._by_normal(0.5)

    @cached_property
    def _fitted(self) -> tuple[Array, ...]:
        return tuple(np.maximum(cell, 1e-100) for cell in self._cells(self.mean))

    def _cells(self, x: Array) -> tuple[Array, ...]:
        y = self.t - x
        return x, self.c - x, y, self.d - y

    def _half_deviance(self, cells: tuple[Array, ...]) -> Array:
        return np.asarray(
            sum(n * np.log(np.maximum(n, _TINY) / fit) for n, fit in zip(cells, self._fitted, strict=True))
        )

    def likelihood_ratio(self) -> Array:
        def rejects(x: Array) -> Array:
            return self._half_deviance(self._cells(x)) >= self.z**2 / 2

        return first_holding(rejects, np.floor(self.mean + 1e-7) + 1, self.most, self.score())

    def conditional(self, seen: float) -> Array:
        """Returns the critical counts of an exact test, from the noncentral hypergeometric distribution.

        The observed table has the weight `seen` in its own p-value: 1 for Fisher's test, and ½ for mid-P. Summing
        every margin's tail would take too long. Skovgaard's (1987) saddlepoint approximation settles the margins where
        it is clear of the critical value by more than its error, and the others are summed.
        """
        with np.errstate(all="ignore"):
            x = np.round(self._skewed_boundary + seen - 0.5)
            cells = a, b, e, f = self._cells(x)
            root = np.sqrt(2 * self._half_deviance(cells))
            ratio = a * f / (self.null * b * e)
            own, other = a * b / self.c, e * f / self.d
            at_null = self._fitted[0] * self._fitted[1] / self.c + self._fitted[2] * self._fitted[3] / self.d
            step = np.sqrt(own * other / at_null) / (ratio / (ratio - 1) - (1 - seen))
            # Along the slope of the saddlepoint's z, the critical value lies `away` counts from x.
            slope = np.log(ratio) / root
            away = (self.z - root - np.log(step / root) / root) / slope
            error = _SADDLEPOINT_ERROR * (1 + self.z + self.z**-2) * (1 / own + 1 / other) * (1 + 4 * away**2 * slope)
            sure = (np.abs(away - np.round(away)) * slope > error) & (np.abs(away) < 2) & (own > 0) & (other > 0)
        first = np.asarray(x + np.ceil(away))
        if not sure.all():
            first[~sure] = self._summed(~sure, seen)
        return first

    @property
    def _skewed_boundary(self) -> Array:
        """The critical count by the Cornish-Fisher expansion, which is within a count or so of the true one."""
        a, b, e, f = (self.variance / cell for cell in self._fitted)
        skew = a * a - b * b - e * e + f * f
        return np.asarray(self.mean + self.z * np.sqrt(self.variance) + skew * (self.z**2 - 1) / 6)

    def _summed(self, where: Array, seen: float) -> Array:
        """Returns the critical counts of the margins in `where`, by summing each one's tail."""
        c, d, t, mean, variance = (
            np.broadcast_to(part, where.shape)[where][:, None]
            for part in (self.c, self.d, self.t, self.mean, self.variance)
        )
        reach = np.ceil(bernstein(variance + 0.25, 18 - np.log(self.tail))) + 1
        low = np.maximum(np.floor(mean) - reach, np.maximum(t - d, 0))
        width = int((np.minimum(np.floor(mean) + reach, np.minimum(t, c)) - low).max()) + 1
        x = low + np.arange(width - 1, dtype=float)
        weights = np.ones((len(x), width))
        np.cumprod(self.null * (c - x) * (t - x) / ((x + 1) * (d - t + x + 1)), axis=1, out=weights[:, 1:])
        tails = np.cumsum(weights[:, ::-1], axis=1)[:, ::-1]
        accepted = tails - (1 - seen) * weights > self.tail * EQUAL * tails[:, :1]
        return np.asarray(low[:, 0] + accepted.sum(axis=1))
