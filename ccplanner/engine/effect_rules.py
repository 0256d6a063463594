"""What an effect must satisfy, in whichever form it was given."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.errors import Condition
from ccplanner.engine.inference.scales import Scale
from ccplanner.engine.inference.significance import SignificanceTest
from ccplanner.engine.parts.effects import Effect, Effectiveness, OddsRatio
from ccplanner.engine.power.model import Model


@dataclass(frozen=True)
class EffectRules:
    effect: Effect
    scale: Scale
    model: Model
    test: SignificanceTest

    @property
    def _theta(self) -> float:
        return self.effect.odds_ratio(self.model.parts)

    def in_range(self) -> Iterator[Condition]:
        furthest = self.model.exposure.largest_log_odds_ratio
        yield self.effect.input, np.abs(np.log(self._theta)) <= furthest * (1 + 1e-12), self._too_far

    def clear_of_margin(self) -> Iterator[Condition]:
        if (null := self.test.null) == 1:
            return
        margin = self.scale.brief(null)
        if isinstance(self.effect, Effectiveness):
            message = f"To be shown above {margin}, the effectiveness that you expect must be above {margin}."
            yield self.effect.input, self._theta < null, lambda: message
        else:
            message = (
                f"No study can rule out the truth. Expect an odds ratio above or below {margin}, or rule out another."
            )
            yield self.effect.input, np.abs(self._theta / null - 1) > 1e-13, lambda: message

    def detectable(self) -> Iterator[Condition]:
        """Yields the conditions under which a large enough study would have the power."""
        field, theta = self.effect.input, self._theta
        test, model = self.test, self.model
        yield field, theta != test.null, self._no_effect
        if test.tails == 1 and test.harmful is not None:
            yield field, (theta > test.null) == test.harmful, lambda: "The one-sided test looks the other way."
        if test.null != 1 and np.any(model.misclassification.present):
            measured = model.formula(next(iter(model.formulas)), 1, theta).effect
            yield field, measured * (theta - test.null) > 0, self._too_weak

    def _too_far(self) -> str:
        ends = [math.exp(sign * self.model.exposure.largest_log_odds_ratio) for sign in (-1, 1)]
        if self.scale.compares_means:
            allowed = self.scale.span(*ends)
            return f"That is many SDs, so the groups would not overlap. With this spread it must be from {allowed}."
        allowed = Scale().span(*ends)
        if isinstance(self.effect, OddsRatio):
            return f"This odds ratio is for one unit, and exposure spans many, so it must be from {allowed}."
        return f"This implies an odds ratio of {display.number(self._theta)}; it must be from {allowed}."

    def _no_effect(self) -> str:
        scale = self.scale
        given = f"{scale.article.capitalize()} {scale.noun} of {scale.brief(1)}"
        return f"{given} is no effect to detect. Give {self.effect.some_effect}."

    def _too_weak(self) -> str:
        return (
            "So imperfect a measure weakens the effect that is seen until it no longer passes "
            f"{self.scale.brief(self.test.null)}, however large the study. Use a better measure or a nearer margin."
        )
