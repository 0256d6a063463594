"""The profile likelihood: logistic regression with one intercept a stratum.

At any θ the best intercept gives the table with the observed margins and that odds ratio, which is a quadratic's root.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.observed.roots import rising_root
from ccplanner.engine.observed.tables import TwoByTwo, columns

SUPPORT_RATIO = 8


class Fit(NamedTuple):
    """The fitted tables at one odds ratio.

    Observed less fitted exposed cases is `whole + part`, kept apart so that a tiny part survives a sum over strata.
    """

    cells: tuple[Array, Array, Array, Array]
    whole: Array
    part: Array
    variance: Array

    @property
    def residual(self) -> Array:
        return np.asarray(self.whole + self.part)


def _smaller(least: Array, gap: Array, b: Array, c: Array, theta: Array) -> Array:
    """Returns the smaller fitted cell of a diagonal, in a form that adds only positive terms."""
    row, column = least + b, least + c
    root = np.sqrt(gap * gap + theta * (2 * gap * (row + column) + 4 * row * column) + (theta * (b - c)) ** 2)
    return np.asarray(2 * theta * row * column / (gap + theta * (row + column) + root))


def fit(counts: Array, beta: Numbers) -> Fit:
    """Fits the tables at the log odds ratio `beta`. `counts` are the `columns` of tables with no empty margin."""
    a, b, c, d = counts[:4]
    main, cross, theta = np.minimum(a, d), np.minimum(b, c), np.asarray(np.exp(beta))
    x, y = _smaller(main, np.abs(a - d), b, c, theta), _smaller(cross, np.abs(b - c), a, d, 1 / theta)
    cells = (a - main + x, b - cross + y, c - cross + y, d - main + x)
    variance = 1 / (1 / cells[0] + 1 / cells[1] + 1 / cells[2] + 1 / cells[3])
    return Fit(cells, np.where(x < y, main, -cross), np.where(x < y, -x, y), variance)


def log_likelihood_ratio(counts: Array, fitted: Fit) -> Array:
    """Returns each table's log likelihood ratio for the fit, against its own odds ratio."""
    total = np.zeros_like(fitted.variance)
    for observed, cell, sign in zip(counts[:4], fitted.cells, (1, -1, -1, 1), strict=True):
        excess = sign * fitted.residual / cell
        # Large counts close to their fit would lose every digit in a plain logarithm.
        close = np.log1p(np.maximum(excess, -0.5))
        total -= observed * np.where(np.abs(excess) < 0.5, close, np.log(np.maximum(observed, 1) / cell))
    return np.asarray(np.minimum(total, 0))


def count_range(tables: Sequence[TwoByTwo]) -> tuple[int, int]:
    """Returns how many fewer, and how many more, exposed cases the margins allow."""
    return sum(t.sets * min(t.a, t.d) for t in tables), sum(t.sets * min(t.b, t.c) for t in tables)


def target_residual(tables: Sequence[TwoByTwo]) -> float:
    """Returns the residual to solve for: 0, or half a case inside the range where the estimate is 0 or ∞."""
    fewer, more = count_range(tables)
    return 0.5 * (not fewer) - 0.5 * (not more)


def maximum_likelihood(tables: Sequence[TwoByTwo]) -> tuple[float, float]:
    """Returns the estimated log odds ratio and its SE. Under separation it is only a point to search from."""
    counts, target = columns(tables), target_residual(tables)
    sets = counts[4]

    def excess(beta: float) -> tuple[float, float]:
        fitted = fit(counts, beta)
        return -float(sets @ fitted.whole) - float(sets @ fitted.part) - target, float(sets @ fitted.variance)

    a, b, c, d = counts[:4] + 0.5
    n = a + b + c + d
    beta = rising_root(excess, math.log((sets @ (a * d / n)) / (sets @ (b * c / n))))
    return beta, excess(beta)[1] ** -0.5


def support_limits(table: TwoByTwo) -> tuple[float, float]:
    """Returns the odds ratios at which the profile likelihood falls to 1/8 of its greatest."""
    counts, (beta, se) = columns([table]), maximum_likelihood([table])

    def limit(target: float) -> float:
        def signed_root(at: float) -> tuple[float, float]:
            fitted = fit(counts, at)
            root, score = math.sqrt(-2 * log_likelihood_ratio(counts, fitted).item()), fitted.residual.item()
            return math.copysign(root, -score) - target, abs(score) / root if root else 0

        return math.exp(rising_root(signed_root, beta + target * se))

    (fewer, more), reach = count_range([table]), math.sqrt(2 * math.log(SUPPORT_RATIO))
    return limit(-reach) if fewer else 0.0, limit(reach) if more else math.inf
