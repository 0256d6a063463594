"""The interaction of two binary factors, as a ratio of odds ratios, analysed by Wald's test."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ccplanner.engine.arrays import Array, Numbers, as_column
from ccplanner.engine.inference.formula import Formula
from ccplanner.engine.inference.logistic import Estimates
from ccplanner.engine.inference.sampling import multinomial_totals
from ccplanner.engine.parts.analyses import Interaction
from ccplanner.engine.parts.exposures import Binary
from ccplanner.engine.parts.matching import NoMatching
from ccplanner.engine.power.model import FormulaName, Model, Name

GROUPS = ("neither factor", "the first factor alone", "the second factor alone", "both factors")
_CONTRAST = np.array([1.0, -1, -1, 1])


def interaction_wald(cases: Array, controls: Array, null: float = 1) -> Array:
    """Returns Wald's z, from counts in the order of GROUPS (last axis). It is nan if a cell is empty."""
    estimate = np.log(cases / controls) @ _CONTRAST
    return np.asarray((estimate - np.log(null)) / np.sqrt((1 / cases + 1 / controls).sum(axis=-1)))


@dataclass(frozen=True)
class InteractionModel(Model):
    matching: NoMatching
    exposure: Binary
    analysis: Interaction

    formulas: ClassVar = {"woolf": FormulaName("Woolf", "Woolf's variance over the eight cells", "the log odds ratio")}
    tests: ClassVar = {"wald": Name("Wald", "the Wald test of the interaction")}

    def shares(self, odds_ratio: Numbers) -> tuple[Array, Array]:
        """Returns the shares of cases and of controls, in the order of GROUPS."""
        p, q = self.exposure.prevalence, self.analysis.modifier_prevalence
        link = np.asarray(self.analysis.association)

        def corner(one: float, other: float, ratio: Array) -> Array:
            """Returns a cell of the table with these margins and odds ratio, keeping a tiny cell's digits."""
            b = 1 + (one + other) * (ratio - 1)
            return np.asarray(2 * ratio * one * other / (b + np.sqrt(b * b - 4 * ratio * (ratio - 1) * one * other)))

        cells = corner(1 - p, 1 - q, link), corner(p, 1 - q, 1 / link), corner(1 - p, q, 1 / link), corner(p, q, link)
        controls = np.stack(cells, axis=-1)
        first, second = self.analysis.main_odds_ratios or (1, 1)
        cases = controls * [1, first, second, first * second] * as_column(odds_ratio) ** np.array([0, 0, 0, 1])
        return cases / cases.sum(axis=-1, keepdims=True), controls / controls.sum(axis=-1, keepdims=True)

    def formula(self, key: str, ratio: Numbers, odds_ratio: Numbers) -> Formula:
        cases, controls = self.shares(odds_ratio)
        variance = (1 / cases).sum(axis=-1) + (1 / controls).sum(axis=-1) / ratio
        return Formula(np.log(odds_ratio / self.null), variance, variance)

    def expected_counts(self, cases: int, controls: int, odds_ratio: float) -> Mapping[str, float]:
        groups = zip(("cases", "controls"), (cases, controls), self.shares(odds_ratio), strict=True)
        return {
            f"{name} with {group}": size * float(share)
            for name, size, shares in groups
            for group, share in zip(GROUPS, shares, strict=True)
        }

    def estimates(self, cases: int, controls: int, odds_ratio: float, count: int) -> Estimates:
        rng = np.random.default_rng(1)
        groups = zip((cases, controls), self.shares(odds_ratio), strict=True)
        counts = np.array([rng.multinomial(size, shares, count) for size, shares in groups], dtype=float)
        counts[counts == 0] = np.nan
        return Estimates(np.log(counts[0] / counts[1]) @ _CONTRAST, np.sqrt((1 / counts).sum(axis=(0, 2))))

    def simulate(self, cases: int, controls: int, odds_ratio: float, rng: np.random.Generator, count: int) -> Array:
        of_cases, of_controls = self.shares(odds_ratio)
        cells = np.eye(len(GROUPS))
        return interaction_wald(
            multinomial_totals(rng, cases, of_cases, cells, count),
            multinomial_totals(rng, controls, of_controls, cells, count),
            self.null,
        )
