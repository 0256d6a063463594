"""What the models with scored levels of exposure share: the Cochran-Armitage test and its formula."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ccplanner.engine.arrays import Array, Numbers, as_column
from ccplanner.engine.inference.formula import Formula
from ccplanner.engine.inference.sampling import multinomial_totals
from ccplanner.engine.parts.analyses import Crude
from ccplanner.engine.parts.matching import NoMatching
from ccplanner.engine.power.model import Model


def _variance(shares: Array, scores: Array) -> Array:
    return np.asarray((shares * (scores - as_column(shares @ scores)) ** 2).sum(axis=-1))


def cochran_armitage(of_cases: Array, of_controls: Array, cases: Numbers, controls: Numbers) -> Array:
    """Returns z, from each group's sum of scores and sum of their squares (last axis)."""
    mean, square = ((of_cases[..., power] + of_controls[..., power]) / (cases + controls) for power in (0, 1))
    variance = np.maximum(square - mean**2, 0) * (1 / cases + 1 / controls)
    difference = of_cases[..., 0] / cases - of_controls[..., 0] / controls
    return np.asarray(np.where(variance > 0, difference, 0) / np.sqrt(variance))


@dataclass(frozen=True)
class ScoredLevelsModel(Model):
    matching: NoMatching
    analysis: Crude

    @property
    @abstractmethod
    def doses(self) -> Array:
        """The scores that the test gives the levels."""

    @abstractmethod
    def shares(self, odds_ratio: Numbers) -> tuple[Array, Array]:
        """Returns the shares of cases and of controls at each level (last axis)."""

    def formula(self, key: str, ratio: Numbers, odds_ratio: Numbers) -> Formula:
        cases, controls = self.shares(odds_ratio)
        x = self.doses - self.doses[0]
        per_control = 1 / ratio
        pooled = (as_column(per_control) * cases + controls) / as_column(1 + per_control)
        alternative = _variance(cases, x) + per_control * _variance(controls, x)
        return Formula(cases @ x - controls @ x, (1 + per_control) * _variance(pooled, x), alternative + 1e-300)

    def information(self, ratio: Numbers, odds_ratio: float) -> Numbers:
        """The information is that on the slope of a logistic regression."""
        cases, controls = self.shares(odds_ratio)
        weights = 1 / (1 / cases + 1 / (as_column(ratio) * controls))
        return np.asarray(weights.sum(axis=-1) * _variance(weights / as_column(weights.sum(axis=-1)), self.doses))

    def expected_counts(self, cases: int, controls: int, odds_ratio: float) -> Mapping[str, float]:
        groups = zip(("cases", "controls"), (cases, controls), self.shares(odds_ratio), strict=True)
        # Levels with the same score count as one.
        same = self.doses == self.doses[:, None]
        return {
            f"{name} outside the commonest level": size * (1 - (same @ shares).max()) for name, size, shares in groups
        }

    def scored_levels(self) -> tuple[Array, Array]:
        return self.shares(1)[1], self.doses

    def simulate(self, cases: int, controls: int, odds_ratio: float, rng: np.random.Generator, count: int) -> Array:
        of_cases, of_controls = self.shares(odds_ratio)
        # Measured from the commonest level, the sums of squares keep their digits.
        doses = self.doses - self.doses[of_controls.argmax()]
        scores = np.column_stack([doses, doses**2])
        return cochran_armitage(
            multinomial_totals(rng, cases, of_cases, scores, count),
            multinomial_totals(rng, controls, of_controls, scores, count),
            cases,
            controls,
        )
