"""The one shape that every sample-size formula takes."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.inference.significance import SignificanceTest


@dataclass(frozen=True)
class Formula:
    """An effect, its variance per case under the null and the alternative, and a continuity term."""

    effect: Numbers
    null: Numbers
    alternative: Numbers
    continuity: Numbers = 0.0

    def retaining(self, share: Numbers) -> "Formula":
        """Returns the formula with only a share of each case's information, which divides the size needed by it."""
        return Formula(self.effect, self.null / share, self.alternative / share, self.continuity / share)

    def power(self, cases: Numbers, test: SignificanceTest) -> Array:
        critical = test.z * np.sqrt(self.null / cases) + self.continuity / cases
        effect = np.abs(self.effect) if test.harmful is None else self.effect * (1 if test.harmful else -1)
        se = np.sqrt(self.alternative / cases)
        return np.asarray(ndtr((effect - critical) / se) + (test.tails == 2) * ndtr((-effect - critical) / se))

    def cases(self, power: Numbers, test: SignificanceTest) -> Array:
        """Returns the cases needed for a power, unrounded. They are infinite where there is no effect."""
        z_terms = test.z * np.sqrt(self.null) + ndtri(power) * np.sqrt(self.alternative)
        effect = np.abs(self.effect)
        # This solves a quadratic in √c, which unlike its squared form holds when a low power makes `z_terms` negative.
        with np.errstate(divide="ignore", invalid="ignore"):
            root = (z_terms + np.sqrt(z_terms**2 + 4 * self.continuity * effect)) / (2 * effect)
        return np.where(effect == 0, np.inf, root**2)
