"""Counts in the form that the calculations use.

Throughout, a and b are exposed and unexposed cases, c and d exposed and unexposed controls, and beta is log θ.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from ccplanner.engine.arrays import Array
from ccplanner.engine.inference.significance import critical_z
from ccplanner.engine.observed.data import Stratum


class TwoByTwo(NamedTuple):
    """A 2×2 table, and how many sets have it. Python's integers keep pooled counts and their products exact."""

    a: int
    b: int
    c: int
    d: int
    sets: int = 1

    @classmethod
    def of(cls, stratum: Stratum) -> "TwoByTwo":
        return cls(*(int(count) for count in (*stratum.counts, stratum.sets)))

    @property
    def cells(self) -> tuple[int, int, int, int]:
        return self.a, self.b, self.c, self.d

    @property
    def margin_product(self) -> int:
        return (self.a + self.b) * (self.c + self.d) * (self.a + self.c) * (self.b + self.d)

    @property
    def informative(self) -> bool:
        """Whether no margin is empty. If one is, no other table has the same margins."""
        return self.margin_product > 0

    @property
    def odds_ratio(self) -> float | None:
        return quotient(self.a * self.d, self.b * self.c)

    @property
    def woolf_variance(self) -> float:
        return sum(1 / cell for cell in self.cells) / self.sets


def pooled(tables: Sequence[TwoByTwo]) -> TwoByTwo:
    return TwoByTwo(*(sum(table[cell] * table.sets for table in tables) for cell in range(4)))


def columns(tables: Sequence[TwoByTwo]) -> Array:
    """Returns an array whose rows are the tables' a, b, c, d and sets."""
    return np.array(tables, dtype=float).T


def null_moments(tables: Sequence[TwoByTwo]) -> tuple[float, float]:
    """Returns the observed exposed cases less those expected at θ = 1, and their variance given the margins."""
    sized = [(t, sum(t.cells)) for t in tables]
    excess = math.fsum(t.sets * (t.a * t.d - t.b * t.c) / n for t, n in sized)
    return excess, math.fsum(t.sets * t.margin_product / (n * n * (n - 1)) for t, n in sized)


def quotient(top: float, bottom: float) -> float | None:
    if bottom:
        return top / bottom
    return math.inf if top else None


def z_value(confidence: float) -> float:
    return float(critical_z(1 - confidence, 2))


def ratio_limits(ratio: float, se_log: float, confidence: float) -> tuple[float, float]:
    half_width = z_value(confidence) * se_log
    factor = math.exp(half_width) if half_width < 700 else math.inf
    return ratio / factor, ratio * factor


def chi2_p(chi2: float, df: int = 1) -> float:
    return float(chdtrc(df, chi2))
