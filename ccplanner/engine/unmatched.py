"""The unmatched study of a binary exposure: its formulas, and the 2×2 table that it expects."""

import math
from dataclasses import dataclass
from typing import TypeVar, cast

import numpy as np

from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.formula import Formula

CELLS = ("exposed cases", "unexposed cases", "exposed controls", "unexposed controls")

_N = TypeVar("_N", float, Array)


def case_exposure(exposure: Numbers, odds_ratio: _N) -> _N:
    return cast(_N, odds_ratio * exposure / (1 + (odds_ratio - 1) * exposure))


def formula(method: str, exposure: Numbers, odds_ratio: Numbers, ratio: Numbers) -> Formula:
    """`ratio` is controls per case, and may be infinite."""
    pi, per_control = exposure, 1 / ratio
    tau = case_exposure(pi, np.asarray(odds_ratio))
    in_cases, in_controls = tau * (1 - tau), pi * (1 - pi)
    if method == "woolf":
        return Formula(np.log(odds_ratio), (1 + per_control) / in_controls, 1 / in_cases + per_control / in_controls)
    pooled = (tau * per_control + pi) / (1 + per_control)
    null = (1 + per_control) * pooled * (1 - pooled)
    alternative = null if method == "kelsey" else in_cases + in_controls * per_control
    return Formula(tau - pi, null, alternative, (1 + per_control) / 2 if method == "fleiss-cc" else 0.0)


def se_ratio(exposure: float, odds_ratio: float, ratio: Numbers) -> Array:
    """Woolf's SE over that with unlimited controls. At θ = 1 it is √(1 + 1/m)."""
    tau = case_exposure(exposure, odds_ratio)
    return np.asarray(np.sqrt(1 + tau * (1 - tau) / (ratio * exposure * (1 - exposure))))


@dataclass(frozen=True)
class Expected:
    """A study of known size, under one odds ratio."""

    cases: int
    controls: int
    exposure: float
    odds_ratio: float

    @property
    def exposure_cases(self) -> float:
        return case_exposure(self.exposure, self.odds_ratio)

    @property
    def ratio(self) -> float:
        return self.controls / self.cases

    @property
    def null(self) -> "Expected":
        return Expected(self.cases, self.controls, self.exposure, 1.0)

    @property
    def counts(self) -> tuple[float, ...]:
        """In the order of CELLS."""
        tau, pi = self.exposure_cases, self.exposure
        return self.cases * tau, self.cases * (1 - tau), self.controls * pi, self.controls * (1 - pi)

    @property
    def se(self) -> float:
        """Woolf's standard error of the log odds ratio."""
        return math.sqrt(sum(1 / count for count in self.counts))

    @property
    def variance_shares(self) -> tuple[float, ...]:
        return tuple(1 / count / self.se**2 for count in self.counts)
