"""A trend over ordered levels of exposure, analysed by the Cochran-Armitage test."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import softmax

from ccplanner.engine import display
from ccplanner.engine.arrays import Array, Numbers, as_column
from ccplanner.engine.designs.base import (
    Name,
    one_for_each,
)
from ccplanner.engine.designs.levels import ScoredLevels
from ccplanner.engine.errors import Condition
from ccplanner.engine.inputs.described import Input
from ccplanner.engine.inputs.shared import PREVALENCE

# Thirds typed as 33.3% fall this far short of the whole.
_ROUNDING = 0.0021
_LEVELS = (2, 20)
_INPUTS = (
    Input(
        "level_shares",
        "Share of controls",
        "The share of controls at each level of exposure, lowest level first. They add up to 100%.",
        "percent",
        PREVALENCE,
        start=(0.4, 0.35, 0.25),
        item="level",
        adds_up=True,
        lengths=_LEVELS,
        shares_flag="exposure",
    ),
    Input(
        "scores",
        "Score",
        "The dose at each level, such as its midpoint. Left out, they are 0, 1, 2 and so on.",
        "number",
        (-1e6, 1e6),
        blank="{}",
        optional=True,
        lengths=_LEVELS,
    ),
)


@dataclass(frozen=True)
class Trend(ScoredLevels):
    level_shares: tuple[float, ...]
    scores: tuple[float, ...] | None

    name, label, inputs = "trend", "Trend over ordered levels", _INPUTS
    tests: ClassVar = {"score": Name("Cochran-Armitage", "the Cochran-Armitage test")}
    redescribed: ClassVar = {"odds_ratio": {"start": 1.5}}
    effect_kind = "trend"

    @property
    def effect_unit(self) -> str:
        return "per unit of score"

    @property
    def effect_meaning(self) -> str:
        if (np.diff(self.doses) == 1).all():
            return self.effect_unit
        return f"{self.effect_unit}, with scores {', '.join(display.number(dose, 7) for dose in self.doses)}"

    def rules(self) -> Iterator[Condition]:
        total = sum(self.level_shares)
        yield (
            "level_shares",
            abs(total - 1) < _ROUNDING,
            lambda: f"The shares must add up to 100%, not {display.number(100 * total, 4)}%.",
        )
        yield one_for_each("scores", self.scores, len(self.level_shares), "levels")
        yield "scores", (np.diff(self.doses) > 0).all(), lambda: "Each score must be higher than the one before."

    @property
    def span(self) -> float:
        return float(np.ptp(self.doses))

    @property
    def doses(self) -> Array:
        return np.array(self.scores or range(len(self.level_shares)), dtype=float)

    def shares(self, odds_ratio: Numbers) -> tuple[Array, Array]:
        controls = np.array(self.level_shares)
        return softmax(
            np.log(controls) + as_column(np.log(odds_ratio)) * self.doses, axis=-1
        ), controls / controls.sum()
