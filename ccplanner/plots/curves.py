"""Smooth sampling distributions of the estimated log odds ratio, whose tails hold a given α and power."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from ccplanner.engine.arrays import Array
from ccplanner.engine.inference.roots import root_between
from ccplanner.engine.inference.significance import critical_z
from ccplanner.engine.power.methods import ByFormula

# A tail smaller than this cannot be seen, and cannot place a line.
_LEAST_TAIL = 1e-4


@dataclass(frozen=True)
class Curves:
    """Normal curves about 0 and `centre`, measured from the log of the null odds ratio.

    An estimate further than `edge` from 0, on one of `sides`, is significant.
    """

    centre: float
    se_null: float
    se: float
    edge: float
    sides: tuple[int, ...]
    # Misclassification moves the estimates at a margin off it.
    null_centre: float = 0

    @classmethod
    def of(cls, formula: ByFormula, cases: int, controls: int, odds_ratio: float) -> "Curves":
        """Returns a formula's own curves, scaled from its test statistic to the odds ratio that will be seen."""
        nudge, test = 1e-7, formula.test.toward(odds_ratio)
        near = odds_ratio if odds_ratio != test.null else test.null * math.exp(nudge)
        seen = math.log((formula.model.expectations(cases, controls, near).observed_odds_ratio or near) / test.null)
        parts = formula.formula_at(cases, controls, near)
        scale = abs(seen / float(parts.effect))
        se_null, se = (scale * math.sqrt(variance / cases) for variance in (parts.null, parts.alternative))
        edge = float(test.z) * se_null + scale * float(parts.continuity) / cases
        side = 1 if test.harmful else -1
        return cls(seen, se_null, se, edge, (side, -side)[: test.tails])

    def power(self, edge: float) -> float:
        return float(sum(ndtr((side * self.centre - edge) / self.se) for side in self.sides))

    def holding(self, power: float, alpha: float) -> "Curves":
        """Moves the critical line until the tails hold the true power, and sets the null's width to match."""
        wanted, own = np.clip([power, self.power(self.edge)], _LEAST_TAIL, 1 - _LEAST_TAIL)
        curves = self
        if wanted != own:
            nearest = self.edge / 4
            if self.power(nearest) <= wanted:
                # The formula is far too gloomy here, so both of its curves are too wide.
                narrower = replace(self, se=self.se / 2, edge=self.edge / 2)
                return narrower.holding(power, alpha) if self.se > 1e-9 else self
            edge = root_between(
                lambda at: self.power(at) - wanted, nearest, abs(self.centre) + 5 * self.se + self.edge, 1e-7
            )
            curves = replace(self, edge=edge)
        return replace(curves, se_null=curves.edge / float(critical_z(alpha, len(self.sides))))

    def moved_to_hold(self, alpha: float) -> "Curves":
        """Moves the null's curve until its one tail holds the true α."""
        distance = float(critical_z(np.clip(alpha, 1e-15, 1 - 1e-6), 1)) * self.se_null
        return replace(self, null_centre=self.sides[0] * (self.edge - distance))


def density(x: Array, mean: float, se: float) -> Array:
    return np.asarray(np.exp(-0.5 * ((x - mean) / se) ** 2) / (se * math.sqrt(2 * math.pi)))
