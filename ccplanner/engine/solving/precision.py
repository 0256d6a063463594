"""The width of Wald's confidence interval, which for one table is Woolf's."""

import math
from dataclasses import dataclass

import numpy as np

from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.designs.adjusted import Adjusted
from ccplanner.engine.designs.base import Design
from ccplanner.engine.designs.unmatched import Unmatched
from ccplanner.engine.inference.binomial import Group
from ccplanner.engine.inference.significance import critical_z
from ccplanner.engine.inference.simulation import REPLICATES
from ccplanner.engine.solving.answer import Interval

# Limits further than this from the estimate, on the log scale, mean nothing.
_WIDEST = 10.0
_SIMULATED = 10_000


@dataclass(frozen=True)
class WaldInterval:
    design: Design
    odds_ratio: float
    level: float
    retained: float
    # Whether a width is the distance between the limits, and not their ratio.
    in_points: bool = False

    @property
    def _z(self) -> Array:
        return critical_z(1 - self.level, 2)

    def _variance(self, ratio: Numbers) -> Numbers:
        return 1 / self.design.information(ratio, self.odds_ratio) / self.retained

    def half_width(self, cases: Numbers, controls: Numbers) -> Array:
        """At the expected counts, on the log scale."""
        return np.asarray(self._z * np.sqrt(self._variance(controls / cases) / cases))

    def unrounded_cases(self, ratio: Numbers, limit_ratio: Numbers) -> Array:
        return np.asarray(self._variance(ratio) * (2 * self._z / np.log(limit_ratio)) ** 2)

    def limit_ratio(self, cases: Numbers, controls: Numbers) -> Array:
        """nan where the interval is too wide to be of use."""
        half = self.half_width(cases, controls)
        return np.asarray(np.exp(2 * np.where(half > _WIDEST, np.nan, half)))

    def expected(self, cases: int, controls: int) -> Interval | None:
        half = float(self.half_width(cases, controls))
        centre = self.design.expectations(cases, controls, self.odds_ratio).observed_odds_ratio or 1
        if half > _WIDEST:
            return None
        return Interval(centre / math.exp(half), centre * math.exp(half))

    def narrow_probability(self, cases: int, controls: int, widths: Numbers) -> Array:
        """The chance of an interval no wider than each width. With an empty cell it never is."""
        if isinstance(self.design, Unmatched) and self.design.positivity is None and not self.in_points:
            return self._enumerated(self.design, cases, controls, widths)
        count = _SIMULATED if isinstance(self.design, Adjusted) else REPLICATES
        estimates, errors = self.design.estimates(cases, controls, self.odds_ratio, count)
        half = self._z * errors
        seen = np.exp(estimates) * 2 * np.sinh(half) if self.in_points else np.exp(2 * half)
        return np.asarray(np.searchsorted(np.sort(seen), widths, side="right") / count)

    def _enumerated(self, design: Unmatched, cases: int, controls: int, limit_ratios: Numbers) -> Array:
        sizes, shares = (cases, controls), design.shares(self.odds_ratio)
        x, y = (Group.of(np.array([[float(n)]]), np.array([[float(p)]])) for n, p in zip(sizes, shares, strict=True))
        allowed = (np.log(np.reshape(limit_ratios, (-1, 1))) / (2 * self._z)) ** 2 * (1 + 1e-12)
        # For each count of controls, the cases' share of the variance is small enough in one run of counts about c/2.
        with np.errstate(divide="ignore", invalid="ignore"):
            left = allowed - controls / (y.counts * (controls - y.counts))
            reach = np.sqrt(np.where(left > 0, cases**2 / 4 - cases / left, np.nan))
        first = np.where(np.isnan(reach), cases + 1, np.maximum(np.ceil(cases / 2 - reach), 1)).reshape(1, -1)
        inside = np.maximum(x.at_least(first) - x.at_least(cases + 1 - first), 0).reshape(len(allowed), -1)
        return np.reshape(np.clip(inside @ y.probability[0], 0, 1), np.shape(limit_ratios))
