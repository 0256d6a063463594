"""A test as it will be run."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import ndtri

from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.inference.binomial import TAIL

# A p-value that equals α on paper must reject in floating point too.
EQUAL = 1 + 1e-10


def critical_z(alpha: Numbers, sides: int) -> Array:
    return np.asarray(-ndtri(alpha / sides))


@dataclass(frozen=True)
class SignificanceTest:
    """A planned test. `alpha` is for each of the `comparisons`, and `null` is the odds ratio that it tries to reject.

    With one tail it looks above the null if `harmful`, and otherwise below. None leaves that to the effect.
    """

    name: str
    alpha: float
    sides: int
    harmful: bool | None = None
    null: float = 1.0
    comparisons: int = 1

    @property
    def z(self) -> Array:
        return critical_z(self.alpha, self.sides)

    @property
    def tails(self) -> int:
        """The number of tails that count. Against a null other than 1, only that on the effect's side does."""
        return self.sides if self.null == 1 else 1

    @property
    def size(self) -> float:
        """The nominal probability of a type I error, in the tails that count."""
        return self.alpha * self.tails / self.sides

    @property
    def negligible(self) -> float:
        """The probability that an enumeration may leave out. The true α of a stringent test lies far in the tails."""
        return min(TAIL, self.alpha * 1e-5)

    def toward(self, odds_ratio: Numbers) -> Self:
        """Returns the test pointing to this odds ratio's side, unless its direction is already fixed."""
        return replace(self, harmful=bool(np.min(odds_ratio) >= self.null)) if self.harmful is None else self

    def rejects(self, statistic: Array) -> Array:
        """Returns whether each signed z is significant. An undefined one is nan, which never is."""
        if self.tails == 2:
            return np.asarray(np.abs(statistic) >= self.z)
        return np.asarray((statistic if self.harmful else -statistic) >= self.z)
