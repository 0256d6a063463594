"""A trend over ordered levels of exposure, analysed by the Cochran-Armitage test."""

from collections.abc import Iterator, Mapping
from typing import ClassVar

import numpy as np
from scipy.special import softmax

from ccplanner.engine import display
from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.designs.model import ONE_BINARY_EXPOSURE, Model, beside, same_length
from ccplanner.engine.errors import Condition
from ccplanner.engine.formula import Formula

# Thirds typed as 33.3% fall this far short of the whole.
_ROUNDING = 0.0021


def _variance(shares: Array, scores: Array) -> Array:
    return np.asarray((shares * (scores - beside(shares @ scores)) ** 2).sum(axis=-1))


def cochran_armitage(cases: Array, controls: Array, scores: Array) -> Array:
    """z, from counts by level (last axis)."""
    c, d = cases.sum(axis=-1), controls.sum(axis=-1)
    variance = _variance((cases + controls) / beside(c + d), scores) * (1 / c + 1 / d)
    return np.asarray(np.where(variance > 0, cases @ scores / c - controls @ scores / d, 0) / np.sqrt(variance))


class Trend(Model):
    inputs = ("level_shares", "scores")
    methods: ClassVar = {"armitage": "the normal approximation", "simulation": "simulation"}
    tests: ClassVar = {"score": "the Cochran-Armitage test"}
    unavailable = ONE_BINARY_EXPOSURE
    redescribed: ClassVar = {
        "odds_ratio": {"label": "Odds ratio per unit of score"},
        "test": {"choices": {"score": "Cochran-Armitage"}},
    }

    @property
    def effect_name(self) -> str:
        return "the difference in mean score"

    def rules(self) -> Iterator[Condition]:
        total = sum(self.design.value("level_shares"))
        yield (
            "level_shares",
            abs(total - 1) < _ROUNDING,
            lambda: f"The shares must add up to 100%, not {display.number(100 * total, 4)}%.",
        )
        yield same_length(self.design, "scores", "level_shares", "levels")
        yield "scores", (np.diff(self.scores) > 0).all(), lambda: "Each score must be higher than the one before."

    @property
    def span(self) -> float:
        return float(np.ptp(self.scores))

    @property
    def scores(self) -> Array:
        return np.array(self.design.scores or range(len(self.design.value("level_shares"))), dtype=float)

    def shares(self, odds_ratio: Numbers) -> tuple[Array, Array]:
        """Of cases and of controls, by level."""
        controls = np.array(self.design.value("level_shares"))
        return softmax(np.log(controls) + beside(np.log(odds_ratio)) * self.scores, axis=-1), controls / controls.sum()

    def formula(self, method: str, ratio: Numbers, odds_ratio: Numbers) -> Formula:
        (cases, controls), x, per_control = self.shares(odds_ratio), self.scores - self.scores[0], 1 / ratio
        pooled = (beside(per_control) * cases + controls) / beside(1 + per_control)
        alternative = _variance(cases, x) + per_control * _variance(controls, x)
        return Formula(cases @ x - controls @ x, (1 + per_control) * _variance(pooled, x), alternative + 1e-300)

    def information(self, ratio: Numbers, odds_ratio: float) -> Numbers:
        """That of the slope of a logistic regression."""
        cases, controls = self.shares(odds_ratio)
        weights = 1 / (1 / cases + 1 / (beside(ratio) * controls))
        return np.asarray(weights.sum(axis=-1) * _variance(weights / beside(weights.sum(axis=-1)), self.scores))

    def expected_counts(self, cases: int, controls: int, odds_ratio: float) -> Mapping[str, float]:
        groups = zip(("cases", "controls"), (cases, controls), self.shares(odds_ratio), strict=True)
        return {f"{name} outside the commonest level": size * (1 - shares.max()) for name, size, shares in groups}

    def simulate(self, chance: np.random.Generator, cases: int, controls: int, odds_ratio: float, count: int) -> Array:
        of_cases, of_controls = self.shares(odds_ratio)
        drawn = chance.multinomial(cases, of_cases, count), chance.multinomial(controls, of_controls, count)
        return cochran_armitage(*drawn, self.scores - self.scores[0])
