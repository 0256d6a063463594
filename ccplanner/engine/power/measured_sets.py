"""Sets of one case and M controls with a normally distributed exposure, as in a nested study of a biomarker."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.errors import Condition
from ccplanner.engine.exact.student import critical_t, t_power
from ccplanner.engine.inference.significance import SignificanceTest
from ccplanner.engine.parts.matching import IndividualMatching
from ccplanner.engine.power.measured import NormalShiftModel
from ccplanner.engine.power.model import FormulaName, Name


@dataclass(frozen=True)
class MeasuredSetsModel(NormalShiftModel):
    """The exposure's SD is over all controls. Only the share 1 − ρ of its variance lies within sets."""

    matching: IndividualMatching

    formulas: ClassVar = {"lachin": FormulaName("Lachin", "Lachin's formula", "the log odds ratio per SD within sets")}
    tests: ClassVar = {
        "score": Name("Conditional score", "the score test of conditional logistic regression"),
        "t": Name("t-test within sets", "the t-test within sets"),
    }

    def rules(self) -> Iterator[Condition]:
        yield "correlation", self.matching.correlation >= 0, lambda: "Here the correlation must be from 0 to 0.99."

    def enumerates(self, ratio: float) -> bool:
        return True

    def true_power(self, test: SignificanceTest, cases: Numbers, controls: Numbers, odds_ratio: Numbers) -> Array:
        """The score statistic is νt²/(t² + ν − 1), where ν is the number of controls, so both tests rest on t."""
        freedom = controls - 1
        critical = critical_t(freedom, test)
        if test.name == "score":
            with np.errstate(divide="ignore", invalid="ignore"):
                critical = test.z * np.sqrt(freedom / (controls - test.z**2))
        return t_power(self.shift(odds_ratio) / np.sqrt(1 / cases + 1 / controls), freedom, critical, test)
