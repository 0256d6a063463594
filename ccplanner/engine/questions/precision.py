"""How large must a study be for a confidence interval this narrow, and how narrow will a given study's be?"""

from abc import abstractmethod
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ccplanner.engine.arrays import Numbers
from ccplanner.engine.errors import InputError, TooLarge
from ccplanner.engine.inference.significance import SignificanceTest
from ccplanner.engine.parts.allocation import Allocation
from ccplanner.engine.parts.effects import Effect, Effectiveness
from ccplanner.engine.power.methods import Method
from ccplanner.engine.power.model import Model
from ccplanner.engine.questions.answer import Answer, Evaluation, evaluate, rounded_up
from ccplanner.engine.questions.interval import Interval, WaldInterval
from ccplanner.engine.questions.question import Question


@dataclass(frozen=True)
class LimitRatio:
    """The upper confidence limit over the lower."""

    value: float


@dataclass(frozen=True)
class IntervalWidth:
    """The upper confidence limit less the lower."""

    value: float


@dataclass(frozen=True)
class RelativePrecision:
    """How far the lower confidence limit lies below the estimate, as a share of the estimate."""

    value: float


Width = LimitRatio | IntervalWidth | RelativePrecision


@dataclass(frozen=True)
class IntervalAnswer(Answer):
    """Its `power` is the formula's probability that the interval leaves out 1.

    `interval` is the one to expect, or None if it would be too wide to be of use. `width` is the one asked for, or
    else the one expected, and `narrow_probability` is the chance of one that narrow. Both are None if neither exists,
    and the chance is None too for a study that is too large to simulate.
    """

    method: WaldInterval
    interval: Interval | None
    width: float | None
    narrow_probability: float | None


@dataclass(frozen=True)
class PreciseSizeAnswer(IntervalAnswer):
    """The size at which the interval to expect has the width that was `asked` for."""

    asked: Width
    unrounded: float


@dataclass(frozen=True)
class Precision(Question):
    """`confidence` is for all of the comparisons' intervals together."""

    effect: Effect
    allocation: Allocation
    confidence: float

    name = "precision"
    label = "Precision of the estimate"
    is_about_power = False
    has_target = False

    @property
    @abstractmethod
    def in_points(self) -> bool:
        """Whether a width is the distance between the limits, and not their ratio."""

    def error_rate(self, alpha: float) -> float:
        return 1 - self.confidence

    def interval_method(self, method: Method) -> WaldInterval:
        level = 1 - (1 - self.confidence) / method.test.comparisons
        return WaldInterval(method.model, self.odds_ratio(method.model), level, method.retained, self.in_points)

    def _as_a_test(self, method: Method) -> Method:
        """The interval leaves out 1 exactly when the two-sided Wald test rejects."""
        return replace(method, test=SignificanceTest("wald", 1 - self.interval_method(method).level, 2))

    def _widths(
        self, method: Method, study: Evaluation, wanted: float | None
    ) -> tuple[WaldInterval, Interval | None, float | None, float | None]:
        """Returns the fields that an `IntervalAnswer` adds to its study."""
        wald = self.interval_method(method)
        expected = wald.expected(study.cases, study.controls)
        if wanted is None and expected:
            wanted = expected.upper - expected.lower if self.in_points else expected.limit_ratio
        probability = None
        with suppress(TooLarge):
            probability = float(wald.narrow_probability(*study.checked_sizes, wanted)) if wanted else None
        return wald, expected, wanted, probability


@dataclass(frozen=True)
class ExpectedPrecision(Precision):
    cases: int

    @property
    def in_points(self) -> bool:
        return isinstance(self.effect, Effectiveness)

    def answer(self, method: Method) -> IntervalAnswer:
        controls = self.controls_with(self.cases, method.model)
        study = evaluate(self._as_a_test(method), self.cases, controls, self.odds_ratio(method.model))
        return IntervalAnswer(*study, *self._widths(method, study, None))


@dataclass(frozen=True)
class SizeForPrecision(Precision):
    width: Width

    cases = None

    @property
    def in_points(self) -> bool:
        return isinstance(self.width, IntervalWidth)

    def limit_ratio(self, model: Model) -> Any:
        """Returns the ratio of limits that the width comes to."""
        match self.width:
            case LimitRatio(ratio):
                return ratio
            case RelativePrecision(share):
                return (1 - share) ** -2
            case IntervalWidth(distance):
                centre = model.observed(self.odds_ratio(model), self.ratio(model))
                return np.exp(2 * np.arcsinh(distance / (2 * centre)))

    def unrounded(self, method: Method) -> Numbers:
        return self.interval_method(method).unrounded_cases(self.ratio(method.model), self.limit_ratio(method.model))

    def answer(self, method: Method) -> PreciseSizeAnswer:
        model = method.model
        unrounded = float(self.unrounded(method))
        try:
            study = rounded_up(self._as_a_test(method), unrounded, self.ratio(model), self.odds_ratio(model))
        except TooLarge as limit:
            raise InputError("limit_ratio", f"{limit} Accept a wider interval.") from None
        wanted = self.width.value if self.in_points else float(self.limit_ratio(model))
        return PreciseSizeAnswer(*study, *self._widths(method, study, wanted), self.width, unrounded)
