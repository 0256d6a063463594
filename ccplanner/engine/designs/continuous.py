"""A normally distributed exposure (Hsieh 1998), analysed by the score test of logistic regression or the t-test."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.designs.base import NO_NAMED_CONFOUNDERS, ONE_BINARY_EXPOSURE, SIMULATION, Design, Name, no_margin
from ccplanner.engine.exact.student import critical_t, t_power
from ccplanner.engine.findings import Finding, note
from ccplanner.engine.inference.formula import Formula
from ccplanner.engine.inference.scales import Difference
from ccplanner.engine.inference.significance import SignificanceTest
from ccplanner.engine.inputs.described import Input

ONE_SD = "sd"
_INPUTS: tuple[Input, ...] = (
    Input(
        "exposure_sd",
        "SD of the exposure",
        "Its standard deviation among controls, in its own units, from a survey or a pilot. An odds ratio per SD does "
        "not need it, but a difference in means does.",
        "number",
        (1e-3, 1e4),
        neutral=1.0,
        unless=("cv",),
    ),
    Input(
        "per",
        "Odds ratio is per",
        "Type SD for an odds ratio per standard deviation, or a number of units, such as 10 for one per 10 mmHg. Left "
        "out, it is per unit.",
        "unit",
        (1e-6, 1e6),
        start=ONE_SD,
        words={ONE_SD: "SD"},
        optional=True,
        unless=("cv",),
    ),
)


def logistic_score(difference: Array, within: Array, cases: int, controls: int) -> Array:
    """z, from the difference in mean exposure and the sum of squares within the two groups."""
    weight = cases * controls / (cases + controls)
    return np.asarray(difference * np.sqrt(weight * (cases + controls) / (within + weight * difference**2)))


@dataclass(frozen=True)
class Continuous(Design):
    """With a `cv`, the exposure is the logarithm of what is measured."""

    exposure_sd: float | None
    per: float | str | None
    cv: float | None = None
    test: str = "score"

    name, label, inputs = "continuous", "Continuous exposure", _INPUTS
    also_takes = ("difference", "fold_change", "cv")
    methods: ClassVar = {"hsieh": Name("Hsieh", "Hsieh's formula"), **SIMULATION}
    tests: ClassVar = {
        "score": Name("Logistic score", "the score test of logistic regression"),
        "t": Name("t-test", "the two-sample t-test"),
    }
    unavailable = ONE_BINARY_EXPOSURE | NO_NAMED_CONFOUNDERS | no_margin("This design's test")
    redescribed: ClassVar = {"odds_ratio": {"start": 1.5}}
    effect_kind = "measured"

    @property
    def sd(self) -> Any:
        return self.exposure_sd if self.cv is None else np.sqrt(np.log1p(self.cv**2))

    @property
    def effect_unit(self) -> str:
        if self.cv is not None:
            return "per SD of the logs"
        if self.per == ONE_SD or (self.per is None and self.exposure_sd == 1):
            return "per SD"
        return "per unit" if self.per in (None, 1) else f"per {display.number(float(self.per or 1), 7)} units"

    @property
    def span(self) -> float:
        return 1 if self.per == ONE_SD or self.exposure_sd is None else self.exposure_sd / float(self.per or 1)

    @property
    def differences(self) -> Difference:
        """The scale of the cases' mean exposure less the controls'."""
        return Difference(self.sd * self.span)

    def enumerates(self, ratio: float) -> bool:
        return self.test == "t"

    @property
    def quick_check(self) -> bool:
        return self.enumerates(1)

    def true_power(self, test: SignificanceTest, cases: Numbers, controls: Numbers, odds_ratio: Numbers) -> Array:
        if test.name != "t":
            return super().true_power(test, cases, controls, odds_ratio)
        freedom = cases + controls - 2
        return t_power(
            self.shift(odds_ratio) / np.sqrt(1 / cases + 1 / controls), freedom, critical_t(freedom, test), test
        )

    def tooth(self, step: Array, cases: Numbers, controls: Array, odds_ratio: float, power: float) -> Array:
        """Power is smooth, so this only tells a search when it is near."""
        return step

    def shift(self, odds_ratio: Numbers) -> Array:
        """The log odds ratio per SD, which is also how many SDs the cases' mean lies above the controls'."""
        return np.asarray(np.log(odds_ratio) * self.span)

    def formula(self, method: str, ratio: Numbers, odds_ratio: Numbers) -> Formula:
        return Formula(self.shift(odds_ratio), 1 + 1 / ratio, 1 + 1 / ratio)

    def skewed_power(
        self, test: SignificanceTest, cases: int, controls: int, odds_ratio: float, skewness: float
    ) -> float | None:
        """Roughly, if exposure among controls is gamma with this skewness. None if no cases could then have θ."""
        stretch = 1 - float(self.shift(odds_ratio)) * skewness / 2
        if stretch <= 0.1:
            return None
        difference, of_cases = float(self.shift(odds_ratio)) / stretch, cases / (cases + controls)
        pooled = of_cases / stretch**2 + (1 - of_cases) * (1 + of_cases * difference**2)
        ratio = controls / cases
        return float(Formula(difference, pooled * (1 + 1 / ratio), stretch**-2 + 1 / ratio).power(cases, test))

    def findings_for(self, test: SignificanceTest, cases: int, controls: int, odds_ratio: float) -> Iterator[Finding]:
        normal, skewed = (self.skewed_power(test, cases, controls, odds_ratio, skewness) for skewness in (0, 1))
        if normal and skewed and normal - skewed > 0.02:
            yield note("skew_costs_power", loss=100 * (normal - skewed))

    def simulate(
        self, test: str, cases: int, controls: int, odds_ratio: float, chance: np.random.Generator, count: int
    ) -> Array:
        difference = chance.normal(self.shift(odds_ratio), np.sqrt(1 / cases + 1 / controls), count)
        return logistic_score(difference, 2 * chance.standard_gamma((cases + controls) / 2 - 1, count), cases, controls)
