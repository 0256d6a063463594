"""The width of Wald's confidence interval, which for one table is Woolf's."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.inference.binomial import Group
from ccplanner.engine.inference.significance import critical_z
from ccplanner.engine.inference.simulation import REPLICATES
from ccplanner.engine.power.model import Model
from ccplanner.engine.power.one_table import OneTableModel

# Limits further than this from the estimate, on the log scale, mean nothing.
_WIDEST = 10.0
# A regression is slower to fit than a table, so fewer are simulated.
_REGRESSIONS = 10_000


class Interval(NamedTuple):
    lower: float
    upper: float

    @property
    def limit_ratio(self) -> float:
        return self.upper / self.lower


@dataclass(frozen=True)
class WaldInterval:
    model: Model
    odds_ratio: float
    level: float
    retained: float
    # Whether a width is the distance between the limits, and not their ratio.
    in_points: bool = False

    @property
    def _z(self) -> Array:
        return critical_z(1 - self.level, 2)

    def _variance(self, ratio: Numbers) -> Numbers:
        losses = self.model.outer_losses
        information = self.model.information(losses.ratio_left(ratio), self.odds_ratio)
        return 1 / information / (self.retained * (1 - losses.cases))

    def half_width(self, cases: Numbers, controls: Numbers) -> Array:
        """Returns half the interval's width at the expected counts, on the log scale."""
        return np.asarray(self._z * np.sqrt(self._variance(controls / cases) / cases))

    def unrounded_cases(self, ratio: Numbers, limit_ratio: Numbers) -> Array:
        return np.asarray(self._variance(ratio) * (2 * self._z / np.log(limit_ratio)) ** 2)

    def limit_ratio(self, cases: Numbers, controls: Numbers) -> Array:
        """Returns the upper limit over the lower, or nan where the interval is too wide to be of use."""
        half = self.half_width(cases, controls)
        return np.asarray(np.exp(2 * np.where(half > _WIDEST, np.nan, half)))

    def expected(self, cases: int, controls: int) -> Interval | None:
        half = float(self.half_width(cases, controls))
        centre = self.model.expectations(cases, controls, self.odds_ratio).observed_odds_ratio or self.odds_ratio
        if half > _WIDEST:
            return None
        return Interval(centre / math.exp(half), centre * math.exp(half))

    def narrow_probability(self, cases: int, controls: int, widths: Numbers) -> Array:
        """Returns the probability of an interval no wider than each width. With an empty cell it never is.

        Raises TooLarge.
        """
        cases, controls = self.model.analysed(cases, controls)
        if isinstance(self.model, OneTableModel) and self.model.sampling is None and not self.in_points:
            return self._enumerated(self.model, cases, controls, widths)
        count = _REGRESSIONS if self.model.analysis.adjusts else REPLICATES
        estimates, errors = self.model.estimates(cases, controls, self.odds_ratio, count)
        half = self._z * errors
        seen = np.exp(estimates) * 2 * np.sinh(half) if self.in_points else np.exp(2 * half)
        return np.asarray(np.searchsorted(np.sort(seen), widths, side="right") / len(seen))

    def _enumerated(self, model: OneTableModel, cases: int, controls: int, limit_ratios: Numbers) -> Array:
        sizes, shares = (cases, controls), model.shares(self.odds_ratio)
        x, y = (Group.of(np.array([[float(n)]]), np.array([[float(p)]])) for n, p in zip(sizes, shares, strict=True))
        allowed = (np.log(np.reshape(limit_ratios, (-1, 1))) / (2 * self._z)) ** 2 * (1 + 1e-12)
        # For each count of controls, the cases' share of the variance is small enough in one run of counts about c/2.
        with np.errstate(divide="ignore", invalid="ignore"):
            left = allowed - controls / (y.counts * (controls - y.counts))
            reach = np.sqrt(np.where(left > 0, cases**2 / 4 - cases / left, np.nan))
        first = np.where(np.isnan(reach), cases + 1, np.maximum(np.ceil(cases / 2 - reach), 1)).reshape(1, -1)
        inside = np.maximum(x.at_least(first) - x.at_least(cases + 1 - first), 0).reshape(len(allowed), -1)
        return np.reshape(np.clip(inside @ y.probability[0], 0, 1), np.shape(limit_ratios))
