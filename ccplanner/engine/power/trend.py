"""A trend over ordered levels of exposure, analysed by the Cochran-Armitage test."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import softmax

from ccplanner.engine.arrays import Array, Numbers, as_column
from ccplanner.engine.parts.exposures import Levels
from ccplanner.engine.power.levels import ScoredLevelsModel
from ccplanner.engine.power.model import FormulaName, Name


@dataclass(frozen=True)
class TrendModel(ScoredLevelsModel):
    exposure: Levels

    formulas: ClassVar = {
        "armitage": FormulaName("Normal approximation", "the normal approximation", "the difference in mean score")
    }
    tests: ClassVar = {"score": Name("Cochran-Armitage", "the Cochran-Armitage test")}

    @property
    def doses(self) -> Array:
        return self.exposure.doses

    def shares(self, odds_ratio: Numbers) -> tuple[Array, Array]:
        controls = np.array(self.exposure.shares)
        cases = softmax(np.log(controls) + as_column(np.log(odds_ratio)) * self.doses, axis=-1)
        return cases, controls / controls.sum()
