"""What an effect must satisfy, in whichever form it was given."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.designs.base import Design
from ccplanner.engine.errors import Condition
from ccplanner.engine.inference.scales import Effectiveness, Scale
from ccplanner.engine.inference.significance import SignificanceTest


@dataclass(frozen=True)
class EffectRules:
    """`field` is the input that gave the odds ratio `theta`."""

    field: str
    theta: float
    scale: Scale
    design: Design
    test: SignificanceTest

    def in_range(self) -> Iterator[Condition]:
        furthest = self.design.largest_log_odds_ratio
        yield self.field, np.abs(np.log(self.theta)) <= furthest * (1 + 1e-12), self._too_far

    def clear_of_margin(self) -> Iterator[Condition]:
        if (null := self.test.null) == 1:
            return
        margin = self.scale.brief(null)
        if isinstance(self.scale, Effectiveness):
            said = f"To be shown above {margin}, the effectiveness that you expect must be above {margin}."
            yield self.field, self.theta < null, lambda: said
        else:
            said = (
                f"No study can rule out the truth. Expect an odds ratio above or below {margin}, or rule out another."
            )
            yield self.field, np.abs(self.theta / null - 1) > 1e-13, lambda: said

    def detectable(self) -> Iterator[Condition]:
        """That a large enough study would have the power."""
        theta, test, design = self.theta, self.test, self.design
        yield self.field, theta != test.null, self._no_effect
        if test.tails == 1 and test.harmful is not None:
            yield self.field, (theta > test.null) == test.harmful, lambda: "The one-sided test looks the other way."
        if test.null != 1 and np.any(design.misclassification.present):
            seen = design.formula(next(iter(design.methods)), 1, theta).effect
            yield self.field, seen * (theta - test.null) > 0, self._too_weak

    def _too_far(self) -> str:
        ends = [math.exp(sign * self.design.largest_log_odds_ratio) for sign in (-1, 1)]
        if self.field in ("difference", "fold_change"):
            allowed = self.scale.span(*ends)
            return f"That is many SDs, so the groups would not overlap. With this spread it must be from {allowed}."
        allowed = Scale().span(*ends)
        if self.field != "odds_ratio":
            return f"This implies an odds ratio of {display.number(self.theta)}; it must be from {allowed}."
        return f"This odds ratio is for one unit, and exposure spans many, so it must be from {allowed}."

    def _no_effect(self) -> str:
        remedy = {
            "exposure_cases": "a value unlike that among controls",
            "effectiveness": "a higher one",
            "difference": "a value above or below 0",
        }.get(self.field, "a value above or below 1")
        scale = self.scale
        return f"{scale.article.capitalize()} {scale.noun} of {scale.brief(1)} is no effect to detect. Give {remedy}."

    def _too_weak(self) -> str:
        return (
            "So imperfect a measure weakens the effect that is seen until it no longer passes "
            f"{self.scale.brief(self.test.null)}, however large the study. Use a better measure or a nearer margin."
        )
