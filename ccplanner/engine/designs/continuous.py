"""A normally distributed exposure (Hsieh 1998), analysed by the score test of logistic regression."""

from typing import ClassVar

import numpy as np

from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.designs.model import ONE_BINARY_EXPOSURE, Model
from ccplanner.engine.formula import Formula


def logistic_score(difference: Array, within: Array, cases: int, controls: int) -> Array:
    """z, from the difference in mean exposure and the sum of squares within the two groups."""
    weight = cases * controls / (cases + controls)
    return np.asarray(difference * np.sqrt(weight * (cases + controls) / (within + weight * difference**2)))


class Continuous(Model):
    inputs = ("exposure_sd",)
    methods: ClassVar = {"hsieh": "Hsieh's formula", "simulation": "simulation"}
    tests: ClassVar = {"score": "the score test of logistic regression"}
    unavailable = ONE_BINARY_EXPOSURE
    redescribed: ClassVar = {
        "odds_ratio": {"label": "Odds ratio per SD, or per unit"},
        "test": {"choices": {"score": "Logistic score"}},
    }

    @property
    def effect_name(self) -> str:
        return "the log odds ratio per SD"

    @property
    def span(self) -> float:
        return self.design.exposure_sd

    def shift(self, odds_ratio: Numbers) -> Array:
        """The log odds ratio per SD, which is also how many SDs the cases' mean lies above the controls'."""
        return np.asarray(np.log(odds_ratio) * self.design.exposure_sd)

    def formula(self, method: str, ratio: Numbers, odds_ratio: Numbers) -> Formula:
        return Formula(self.shift(odds_ratio), 1 + 1 / ratio, 1 + 1 / ratio)

    def simulate(self, chance: np.random.Generator, cases: int, controls: int, odds_ratio: float, count: int) -> Array:
        difference = chance.normal(self.shift(odds_ratio), np.sqrt(1 / cases + 1 / controls), count)
        return logistic_score(difference, 2 * chance.standard_gamma((cases + controls) / 2 - 1, count), cases, controls)
