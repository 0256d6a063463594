"""A trend over ordered levels of exposure, analysed by the Cochran-Armitage test."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import softmax

from ccplanner.engine import display
from ccplanner.engine.arrays import Array, Numbers, as_column
from ccplanner.engine.designs.base import (
    NO_NAMED_CONFOUNDERS,
    ONE_BINARY_EXPOSURE,
    SIMULATION,
    Design,
    Name,
    one_for_each,
)
from ccplanner.engine.errors import Condition
from ccplanner.engine.inference.formula import Formula
from ccplanner.engine.inference.sampling import multinomial_totals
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


def _variance(shares: Array, scores: Array) -> Array:
    return np.asarray((shares * (scores - as_column(shares @ scores)) ** 2).sum(axis=-1))


def _with_squares(scores: Array) -> Array:
    return np.column_stack([scores, scores**2])


def _z(of_cases: Array, of_controls: Array, cases: Numbers, controls: Numbers) -> Array:
    """From each group's sum of scores and sum of their squares (last axis)."""
    mean, square = ((of_cases[..., power] + of_controls[..., power]) / (cases + controls) for power in (0, 1))
    variance = np.maximum(square - mean**2, 0) * (1 / cases + 1 / controls)
    difference = of_cases[..., 0] / cases - of_controls[..., 0] / controls
    return np.asarray(np.where(variance > 0, difference, 0) / np.sqrt(variance))


def cochran_armitage(cases: Array, controls: Array, scores: Array) -> Array:
    """z, from counts by level (last axis)."""
    both = _with_squares(scores)
    return _z(cases @ both, controls @ both, cases.sum(axis=-1), controls.sum(axis=-1))


@dataclass(frozen=True)
class Trend(Design):
    level_shares: tuple[float, ...]
    scores: tuple[float, ...] | None

    name, label, inputs = "trend", "Trend over ordered levels", _INPUTS
    methods: ClassVar = {"armitage": Name("Normal approximation", "the normal approximation"), **SIMULATION}
    tests: ClassVar = {"score": Name("Cochran-Armitage", "the Cochran-Armitage test")}
    unavailable = ONE_BINARY_EXPOSURE | NO_NAMED_CONFOUNDERS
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
        """Of cases and of controls, by level."""
        controls = np.array(self.level_shares)
        return softmax(
            np.log(controls) + as_column(np.log(odds_ratio)) * self.doses, axis=-1
        ), controls / controls.sum()

    def formula(self, method: str, ratio: Numbers, odds_ratio: Numbers) -> Formula:
        (cases, controls), x, per_control = self.shares(odds_ratio), self.doses - self.doses[0], 1 / ratio
        pooled = (as_column(per_control) * cases + controls) / as_column(1 + per_control)
        alternative = _variance(cases, x) + per_control * _variance(controls, x)
        return Formula(cases @ x - controls @ x, (1 + per_control) * _variance(pooled, x), alternative + 1e-300)

    def information(self, ratio: Numbers, odds_ratio: float) -> Numbers:
        """That of the slope of a logistic regression."""
        cases, controls = self.shares(odds_ratio)
        weights = 1 / (1 / cases + 1 / (as_column(ratio) * controls))
        return np.asarray(weights.sum(axis=-1) * _variance(weights / as_column(weights.sum(axis=-1)), self.doses))

    def expected_counts(self, cases: int, controls: int, odds_ratio: float) -> Mapping[str, float]:
        groups = zip(("cases", "controls"), (cases, controls), self.shares(odds_ratio), strict=True)
        return {f"{name} outside the commonest level": size * (1 - shares.max()) for name, size, shares in groups}

    def sparsest_count(self, cases: int, controls: int, odds_ratio: float) -> float:
        of_cases, of_controls = self.shares(odds_ratio)
        return float(min(cases * of_cases.min(), controls * of_controls.min()))

    def simulate(
        self, test: str, cases: int, controls: int, odds_ratio: float, chance: np.random.Generator, count: int
    ) -> Array:
        of_cases, of_controls = self.shares(odds_ratio)
        # Measured from the commonest level, the sums of squares keep their digits.
        scores = _with_squares(self.doses - self.doses[of_controls.argmax()])
        return _z(
            multinomial_totals(chance, cases, of_cases, scores, count),
            multinomial_totals(chance, controls, of_controls, scores, count),
            cases,
            controls,
        )
