"""A normally distributed exposure (Hsieh 1998), analysed by the score test of logistic regression or the t-test."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.exact.student import critical_t, t_power
from ccplanner.engine.findings import Finding, note
from ccplanner.engine.inference.formula import Formula
from ccplanner.engine.inference.significance import SignificanceTest
from ccplanner.engine.parts.analyses import Crude
from ccplanner.engine.parts.exposures import Measured
from ccplanner.engine.parts.matching import NoMatching
from ccplanner.engine.power.model import Expectations, FormulaName, Model, Name


def logistic_score(difference: Array, within: Array, cases: int, controls: int) -> Array:
    """Returns the score test's z, from the difference in mean exposure and the sum of squares within the groups."""
    weight = cases * controls / (cases + controls)
    return np.asarray(difference * np.sqrt(weight * (cases + controls) / (within + weight * difference**2)))


@dataclass(frozen=True)
class NormalShiftModel(Model):
    """Under the logistic model a normal exposure is normal among cases too, with the same SD and a shifted mean."""

    exposure: Measured
    analysis: Crude

    def shift(self, odds_ratio: Numbers) -> Array:
        """Returns how far a case lies above the controls that it is compared with, in their measured SDs."""
        return np.asarray(
            np.log(odds_ratio) * self.exposure.span * np.sqrt(self.matching.variance_within * self._reliability)
        )

    @property
    def _reliability(self) -> Any:
        """The share of the measured variance that is true, among the people who are compared."""
        within = self.matching.variance_within
        return within / (within + (1 / self.misclassification.reliability - 1))

    def expectations(self, cases: int, controls: int, odds_ratio: float) -> Expectations:
        if not self.misclassification.present:
            return Expectations()
        # An odds ratio per SD is estimated per SD of what is recorded.
        widened = self.misclassification.reliability**-0.5 if self.exposure.is_per_sd else 1
        return Expectations(observed_odds_ratio=float(odds_ratio ** (self._reliability * widened)))

    def formula(self, key: str, ratio: Numbers, odds_ratio: Numbers) -> Formula:
        return Formula(self.shift(odds_ratio), 1 + 1 / ratio, 1 + 1 / ratio)

    @property
    def quick_check(self) -> bool:
        return self.is_exact(1)

    @property
    def has_teeth(self) -> bool:
        return False

    def tooth(self, step: Array, cases: Numbers, controls: Array, odds_ratio: float, power: float) -> Array:
        """Power is smooth here, so the height only tells a search when it is near."""
        return step

    def skewed_power(
        self, test: SignificanceTest, cases: int, controls: int, odds_ratio: float, skewness: float
    ) -> float | None:
        """Returns the rough power if the controls' exposure is gamma with this skewness, or None if θ cannot hold."""
        stretch = 1 - float(self.shift(odds_ratio)) * skewness / 2
        if stretch <= 0.1:
            return None
        difference = float(self.shift(odds_ratio)) / stretch
        share_of_cases = cases / (cases + controls)
        pooled = share_of_cases / stretch**2 + (1 - share_of_cases) * (1 + share_of_cases * difference**2)
        ratio = controls / cases
        return float(Formula(difference, pooled * (1 + 1 / ratio), stretch**-2 + 1 / ratio).power(cases, test))

    def findings_for(self, test: SignificanceTest, cases: int, controls: int, odds_ratio: float) -> Iterator[Finding]:
        normal, skewed = (self.skewed_power(test, cases, controls, odds_ratio, skewness) for skewness in (0, 1))
        if normal and skewed and normal - skewed > 0.02:
            yield note("skew_costs_power", loss=100 * (normal - skewed))


@dataclass(frozen=True)
class MeasuredModel(NormalShiftModel):
    matching: NoMatching

    formulas: ClassVar = {"hsieh": FormulaName("Hsieh", "Hsieh's formula", "the log odds ratio per SD")}
    tests: ClassVar = {
        "score": Name("Logistic score", "the score test of logistic regression"),
        "t": Name("t-test", "the two-sample t-test"),
    }

    def enumerates(self, ratio: float) -> bool:
        return self.test == "t"

    def true_power(self, test: SignificanceTest, cases: Numbers, controls: Numbers, odds_ratio: Numbers) -> Array:
        if test.name != "t":
            return super().true_power(test, cases, controls, odds_ratio)
        freedom = cases + controls - 2
        noncentrality = self.shift(odds_ratio) / np.sqrt(1 / cases + 1 / controls)
        return t_power(noncentrality, freedom, critical_t(freedom, test), test)

    def simulate(self, cases: int, controls: int, odds_ratio: float, rng: np.random.Generator, count: int) -> Array:
        difference = rng.normal(self.shift(odds_ratio), np.sqrt(1 / cases + 1 / controls), count)
        within = 2 * rng.standard_gamma((cases + controls) / 2 - 1, count)
        return logistic_score(difference, within, cases, controls)
