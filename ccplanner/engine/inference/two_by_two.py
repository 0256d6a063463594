"""The 2×2 table that an unmatched study of a binary exposure expects."""

import math
from dataclasses import dataclass, replace
from typing import Any, TypeVar, cast

import numpy as np

from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.vocabulary import OF_EXPOSURE

CELL_PHRASES = ("{exposed} cases", "{unexposed} cases", "{exposed} controls", "{unexposed} controls")
CELLS = tuple(map(OF_EXPOSURE.fill, CELL_PHRASES))

_N = TypeVar("_N", float, Array)


def case_exposure(exposure: Numbers, odds_ratio: _N) -> _N:
    return cast(_N, odds_ratio * exposure / (1 + (odds_ratio - 1) * exposure))


def odds_ratio_of(exposure_cases: Numbers, exposure: Numbers) -> Any:
    return exposure_cases * (1 - exposure) / (exposure * (1 - exposure_cases))


def fitted_shares(cases: Numbers, controls: Numbers, exposed: Numbers, odds_ratio: float) -> tuple[Array, Array]:
    """Returns the exposure of cases and of controls that have this odds ratio, and give this number exposed in all."""
    middle = odds_ratio * cases + controls - exposed * (odds_ratio - 1)
    root = np.sqrt(np.maximum(middle**2 + 4 * (odds_ratio - 1) * controls * exposed, 0))
    of_controls = np.minimum(2 * exposed / (middle + root), 1)
    return np.minimum(odds_ratio * of_controls / (1 + (odds_ratio - 1) * of_controls), 1), of_controls


@dataclass(frozen=True)
class Expected:
    """A study of known size, under one odds ratio. Adjustment leaves it the share `retained` of its information."""

    cases: int
    controls: int
    exposure: float
    odds_ratio: float
    retained: float = 1.0

    @property
    def exposure_cases(self) -> float:
        return case_exposure(self.exposure, self.odds_ratio)

    @property
    def ratio(self) -> float:
        return self.controls / self.cases

    @property
    def null(self) -> "Expected":
        return replace(self, odds_ratio=1.0)

    @property
    def counts(self) -> tuple[float, ...]:
        """The expected counts, in the order of CELLS."""
        tau, pi = self.exposure_cases, self.exposure
        return self.cases * tau, self.cases * (1 - tau), self.controls * pi, self.controls * (1 - pi)

    @property
    def se(self) -> float:
        """Woolf's standard error of the log odds ratio."""
        return math.sqrt(sum(1 / count for count in self.counts) / self.retained)

    @property
    def variance_shares(self) -> tuple[float, ...]:
        return tuple(1 / (count * self.retained * self.se**2) for count in self.counts)
