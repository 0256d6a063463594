"""The rejection regions of the tests that condition on both margins: Fisher's, in both two-sided forms, and mid-P.

For each number exposed t, a test has one critical count in each tail of the hypergeometric distribution. Tail
probabilities along a guessed boundary follow from one margin to the next by a recurrence, and the guess is then
corrected a table at a time, so the work grows with the number of margins and not of tables.
"""

import numpy as np
from scipy.special import ndtri

from ccplanner.engine.arrays import Array
from ccplanner.engine.inference.binomial import Group
from ccplanner.engine.inference.significance import EQUAL

# Tables this close in probability count as tied, as in R and SciPy.
_TIE = 1 + 1e-7


def margins(cases: Group, controls: Group) -> Array:
    """Returns every total number exposed that the two groups' counts can add up to."""
    first = cases.first + controls.first
    width = int((cases.last + controls.last - first).max()) + 1
    return np.asarray(np.minimum(first + np.arange(width, dtype=float), cases.size + controls.size))


class _Boundary:
    """A rejection boundary. For each margin, `x` is the highest count of the group of `c` that is not rejected.

    `here` is P(X = x) and `beyond` is P(X > x), under the null and given the margin.
    """

    def __init__(self, c: Array, d: Array, t: Array, tail: float) -> None:
        self.c, self.d, self.t = c, d, t
        n = c + d
        z = -float(ndtri(tail))
        sd = np.sqrt(t * (n - t) * (c * d / (n * n * (n - 1))))
        guess = np.maximum.accumulate(np.floor(t * (c / n) + z * sd + 0.5), axis=1)
        # The recurrence needs a path that adds one case or one control at each step.
        guess = t - np.maximum.accumulate(t - guess, axis=1)
        self.x = np.maximum(np.minimum(guess, np.minimum(t, c)), np.maximum(t - d, 0))
        here, beyond = self._first_margin(int((z + 9) * sd[:, 0].max()) + 30)

        x, before = self.x[:, :-1], t[:, :-1]
        y = before - x
        left = np.maximum(n - before, 1)
        adds_case, moves = self.x[:, 1:] > x, t[:, 1:] > before
        ratio = np.where(adds_case, (c - x) / (x + 1), (d - y) / (y + 1)) * (before + 1) / left
        self.here = np.cumprod(np.concatenate([here, np.where(moves, ratio, 1)], axis=1), axis=1)
        # One more exposed subject is a case with probability (c − x)/left, which lifts table x into the tail.
        change = self.here[:, :-1] * (c - x) / left - self.here[:, 1:] * adds_case
        self.beyond = np.cumsum(np.concatenate([beyond, change], axis=1), axis=1)

    def _first_margin(self, terms: int) -> tuple[Array, Array]:
        """Returns `here` and `beyond` for the first margin, by summing so many terms on each side."""
        x, t = self.x[:, :1], self.t[:, :1]
        steps = np.arange(terms, dtype=float)
        above = np.cumprod(_successive_ratio(self.c, self.d, t, x + steps), axis=1).sum(axis=1, keepdims=True)
        below = np.cumprod(_successive_ratio(self.d, self.c, t, t - x + steps), axis=1).sum(axis=1, keepdims=True)
        here = 1 / (1 + above + below)
        return here, above * here

    def likeliest_rejected(self) -> Array:
        """Returns P(X = x + 1), the probability of the likeliest table that is rejected."""
        return np.asarray(self.here * _successive_ratio(self.c, self.d, self.t, self.x))

    def accept_one(self, where: Array, likeliest_rejected: Array) -> None:
        self.x = self.x + where
        self.here = np.where(where, likeliest_rejected, self.here)
        self.beyond = self.beyond - likeliest_rejected * where

    def reject_one(self, where: Array) -> None:
        self.beyond = self.beyond + self.here * where
        self.here = np.where(where, self.here * _successive_ratio(self.d, self.c, self.t, self.t - self.x), self.here)
        self.x = self.x - where


def _successive_ratio(c: Array, d: Array, t: Array, x: Array) -> Array:
    """Returns P(X = x + 1) / P(X = x), which is 0 at the end of the support."""
    return np.asarray((c - x) * (t - x) / ((x + 1) * (d - t + x + 1)))


def one_tail(c: Array, d: Array, t: Array, tail: float, seen: float) -> Array:
    """Returns the first rejected count for each margin, by a one-sided p-value.

    The observed table has the weight `seen` in its own p-value: 1 for Fisher's test, and ½ for mid-P.
    """
    boundary = _Boundary(c, d, t, tail)
    while True:
        out = boundary.likeliest_rejected()
        too_many = (boundary.beyond - (1 - seen) * out > tail * EQUAL) & (out > 0)
        if not too_many.any():
            break
        boundary.accept_one(too_many, out)
    while (room := boundary.beyond + seen * boundary.here <= tail * EQUAL).any():
        boundary.reject_one(room)
    return np.asarray(boundary.x + 1)


def least_likely(c: Array, d: Array, t: Array, alpha: float) -> tuple[Array, Array]:
    """Returns the first rejected counts of cases and of controls, by Fisher's usual two-sided p-value.

    That p-value sums the probabilities of all tables that are no likelier than the one observed.
    """
    upper, lower = _Boundary(c, d, t, alpha / 2), _Boundary(d, c, t, alpha / 2)
    # Shrink until the rejected tables are all less likely than the accepted ones, and total at most α.
    while True:
        upper_out, lower_out = upper.likeliest_rejected(), lower.likeliest_rejected()
        likeliest = np.maximum(upper_out, lower_out)
        wrong = (likeliest * _TIE >= np.minimum(upper.here, lower.here)) | (upper.beyond + lower.beyond > alpha * EQUAL)
        wrong &= likeliest > 0
        if not wrong.any():
            break
        upper.accept_one(wrong & (upper_out * _TIE >= lower_out), upper_out)
        lower.accept_one(wrong & (lower_out * _TIE >= upper_out), lower_out)
    # Then take the least likely accepted table, with its tie, while there is room.
    while True:
        take_upper, take_lower = upper.here <= lower.here * _TIE, lower.here <= upper.here * _TIE
        room = upper.beyond + lower.beyond + upper.here * take_upper + lower.here * take_lower <= alpha * EQUAL
        if not room.any():
            return upper.x + 1, lower.x + 1
        upper.reject_one(room & take_upper)
        lower.reject_one(room & take_lower)


def rejected_mass(high: Group, other: Group, t: Array, start: Array) -> Array:
    """Returns the probability of rejection, P(X ≥ start(X + Y)), without visiting each table.

    Summing by parts over the margins leaves one term wherever the boundary steps: the column it steps over, up to that
    margin. A step back counts negatively, so the boundary need not be monotone, and Fisher's is not.
    """
    mass = high.at_least(start[:, -1:])[:, 0]
    step = np.diff(start, axis=1)
    column = np.minimum(start[:, :-1], start[:, 1:])
    sign, length = np.sign(step), np.abs(step)
    for offset in range(int(length.max(initial=0))):
        x = column + offset
        below = 1 - other.at_least(t[:, :-1] - x + 1)
        mass = mass + np.einsum("ij,ij,ij->i", high.exactly(x), below, sign * (length > offset) if offset else sign)
    return np.asarray(mass)
