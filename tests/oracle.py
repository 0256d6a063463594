"""Slow, plain methods that share no code with the engine."""

import math
from fractions import Fraction
from functools import cache

import numpy as np
from scipy import stats

TESTS = ("score", "wald", "lr", "fisher", "fisher-central", "midp")


def case_exposure(exposure, odds_ratio):
    odds = odds_ratio * exposure / (1 - exposure)
    return odds / (1 + odds)


def z_statistic(test, x, c, y, d):
    """The signed statistic, or None where it is undefined."""
    cells, n, exposed = (x, c - x, y, d - y), c + d, x + y
    if exposed in (0, n) or (test == "wald" and 0 in cells):
        return None
    if test == "wald":
        return math.log(x * (d - y) / (y * (c - x))) / math.sqrt(sum(1 / cell for cell in cells))
    expected = (c * exposed / n, c * (n - exposed) / n, d * exposed / n, d * (n - exposed) / n)
    if test == "score":
        chi2 = sum((seen - fit) ** 2 / fit for seen, fit in zip(cells, expected, strict=True))
    else:
        chi2 = 2 * sum(seen * math.log(seen / fit) for seen, fit in zip(cells, expected, strict=True) if seen)
    return math.copysign(math.sqrt(max(chi2, 0)), x * d - y * c)


def conditional_p(test, x, ways, sides, harmful):
    """In exact fractions; `ways` counts the arrangements behind each table with these margins."""
    total = sum(ways.values())
    if test == "fisher" and sides == 2:
        return Fraction(sum(w for w in ways.values() if w * 10**7 <= ways[x] * (10**7 + 1)), total)
    own = Fraction(ways[x], 2 if test == "midp" else 1)
    above = (sum(w for k, w in ways.items() if k > x) + own) / total
    below = (sum(w for k, w in ways.items() if k < x) + own) / total
    return 2 * min(above, below) if sides == 2 else above if harmful else below


@cache
def rejected(test, c, d, alpha, sides, harmful):
    """Whether the test rejects, for every table."""
    region, critical = np.zeros((c + 1, d + 1), dtype=bool), stats.norm.isf(alpha / sides)
    for t in range(c + d + 1):
        ways = {x: math.comb(c, x) * math.comb(d, t - x) for x in range(max(0, t - d), min(c, t) + 1)}
        for x in ways:
            if test in ("score", "wald", "lr"):
                z = z_statistic(test, x, c, t - x, d)
                region[x, t - x] = z is not None and (abs(z) if sides == 2 else z if harmful else -z) >= critical
            else:
                region[x, t - x] = conditional_p(test, x, ways, sides, harmful) <= Fraction(str(alpha))
    return region


def power(test, c, d, tau, pi, alpha=0.05, sides=2, harmful=True):
    region = rejected(test, c, d, alpha, sides, harmful)
    return float(stats.binom.pmf(range(c + 1), c, tau) @ region @ stats.binom.pmf(range(d + 1), d, pi))


def large_power(test, c, d, tau, pi, alpha):
    """Two-sided power from every table within 1e-12 tails, for studies too large for fractions."""
    x = np.arange(stats.binom.ppf(1e-12, c, tau), stats.binom.isf(1e-12, c, tau) + 1)[:, None]
    y = np.arange(stats.binom.ppf(1e-12, d, pi), stats.binom.isf(1e-12, d, pi) + 1)[None, :]
    if test in ("score", "wald", "lr"):
        z = np.array([[z_statistic(test, i, c, j, d) or 0 for j in y[0]] for i in x[:, 0]])
        p = 2 * stats.norm.sf(abs(z))
    else:
        p = np.ones((x.size, y.size))
        for t in np.unique(x + y):
            support = np.arange(max(0, t - d), min(c, t) + 1)
            pmf = np.exp(stats.hypergeom.logpmf(support, c + d, c, t))
            if test == "fisher":
                ranked = np.sort(pmf)
                values = np.cumsum(ranked)[np.searchsorted(ranked, pmf * (1 + 1e-7), side="right") - 1]
            else:
                values = 2 * np.minimum(np.cumsum(pmf), np.cumsum(pmf[::-1])[::-1]) - pmf * (test == "midp")
            rows, columns = np.nonzero(x + y == t)
            p[rows, columns] = values[(x[rows, 0] - support[0]).astype(int)]
    return float((stats.binom.pmf(x, c, tau) * stats.binom.pmf(y, d, pi) * (p <= alpha)).sum())
