"""Where a test rejects against any null odds ratio, as the first rejected count of a group for each number exposed.

The fit at the null rests on the margins alone, so each statistic then rises with the count.
"""

from functools import cached_property

import numpy as np

from ccplanner.engine.arrays import Array
from ccplanner.engine.exact.asymptotic import first_holding
from ccplanner.engine.inference.binomial import bernstein
from ccplanner.engine.inference.significance import critical_z
from ccplanner.engine.inference.two_by_two import fitted_shares

# A p-value that equals α on paper must reject in floating point too.
_EQUAL = 1 + 1e-10
# The saddlepoint's error in z, times the table's variance, over 1 + z. Five times the worst that has been seen.
_SADDLEPOINT_ERROR = 0.03
_TINY = 1e-300


class Margins:
    """Tables with `t` exposed in all, from a group of `c` whose odds are `null` times those of a group of `d`."""

    def __init__(self, c: Array, d: Array, t: Array, null: float, tail: float) -> None:
        self.c, self.d, self.t, self.null, self.tail = c, d, t, null, tail
        self.z = float(critical_z(tail, 1))
        self.share, self.other_share = fitted_shares(c, d, t, null)
        self.mean = c * self.share
        own, other = self.mean * (1 - self.share), d * self.other_share * (1 - self.other_share)
        self.spread = own + other + _TINY
        self.variance = own * other / self.spread
        self.most = np.minimum(t, c)

    def _past(self, correction: float) -> Array:
        first = np.ceil(self.mean + correction + self.z * np.sqrt(self.variance))
        # With no one exposed, or everyone, there is one table and no statistic.
        return np.where(self.t * (self.c + self.d - self.t) > 0, np.minimum(first, self.most + 1), self.most + 1)

    def score(self) -> Array:
        return self._past(0)

    def yates(self) -> Array:
        return self._past(0.5)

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

    @property
    def _above_mean(self) -> Array:
        return np.asarray(np.floor(self.mean + 1e-7) + 1)

    def likelihood_ratio(self) -> Array:
        def rejects(x: Array) -> Array:
            return self._half_deviance(self._cells(x)) >= self.z**2 / 2

        return first_holding(rejects, self._above_mean, self.most, self.score())

    def conditional(self, seen: float) -> Array:
        """By the tail of the noncentral hypergeometric law, in which the table seen counts `seen` (1, or ½ for mid-P).

        Summing every margin's tail would take too long. Skovgaard's (1987) saddlepoint settles those where it is clear
        of the critical value by more than its error, and the others are summed.
        """
        unsure = np.zeros(self.t.shape, dtype=bool)

        def rejects(x: Array) -> Array:
            cells = a, b, e, f = self._cells(x)
            with np.errstate(all="ignore"):
                root, ratio = np.sqrt(2 * self._half_deviance(cells)), a * f / (self.null * b * e)
                own, other = a * b / self.c, e * f / self.d
                step = np.sqrt(own * other / self.spread) / (ratio / (ratio - 1) - (1 - seen))
                gap = root + np.log(step / root) / root - self.z
                clear = np.abs(gap) * own * other / (own + other) > _SADDLEPOINT_ERROR * (1 + self.z)
            unsure[...] |= ~clear & (x <= self.most)
            return np.asarray(gap >= 0)

        # A count just above the mean can be rejected only where the law is too narrow for the saddlepoint anyway.
        first = first_holding(rejects, self._above_mean, self.most, self._past(seen - 0.5))
        unsure |= self.z * np.sqrt(self.variance) < 1.5
        if unsure.any():
            first[unsure] = self._summed(unsure, seen)
        return first

    def _summed(self, where: Array, seen: float) -> Array:
        c, d, t, mean, variance = (
            np.broadcast_to(part, where.shape)[where][:, None]
            for part in (self.c, self.d, self.t, self.mean, self.variance)
        )
        reach = np.ceil(bernstein(variance + 0.25, 25 - np.log(self.tail))) + 1
        low = np.maximum(np.floor(mean) - reach, np.maximum(t - d, 0))
        width = int((np.minimum(np.floor(mean) + reach, np.minimum(t, c)) - low).max()) + 1
        x = low + np.arange(width - 1, dtype=float)
        weights = np.ones((len(x), width))
        np.cumprod(self.null * (c - x) * (t - x) / ((x + 1) * (d - t + x + 1)), axis=1, out=weights[:, 1:])
        tails = np.cumsum(weights[:, ::-1], axis=1)[:, ::-1]
        accepted = tails - (1 - seen) * weights > self.tail * _EQUAL * tails[:, :1]
        return np.asarray(low[:, 0] + accepted.sum(axis=1))
