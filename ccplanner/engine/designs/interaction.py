"""The interaction of two binary factors, as a ratio of odds ratios, analysed by Wald's test."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.designs.model import ONE_BINARY_EXPOSURE, Model, beside
from ccplanner.engine.formula import Formula

GROUPS = ("neither factor", "the first factor alone", "the second factor alone", "both factors")
_CONTRAST = np.array([1.0, -1, -1, 1])


def interaction_wald(cases: Array, controls: Array) -> Array:
    """z, from counts in the order of GROUPS (last axis). It is nan if a cell is empty."""
    return np.asarray(np.log(cases / controls) @ _CONTRAST / np.sqrt((1 / cases + 1 / controls).sum(axis=-1)))


class Interaction(Model):
    inputs = ("factor_exposures", "main_odds_ratios", "association")
    methods: ClassVar = {"woolf": "Woolf's variance over the eight cells", "simulation": "simulation"}
    tests: ClassVar = {"wald": "the Wald test of the interaction"}
    unavailable: ClassVar = ONE_BINARY_EXPOSURE | {
        "confounder_r2": "The R² rule is for one exposure, and does not hold for a product of two."
    }
    redescribed: ClassVar = {
        "odds_ratio": {
            "label": "Interaction odds ratio",
            "help": "One factor's odds ratio among people who have the other, over that among people who lack it.",
        }
    }

    def shares(self, odds_ratio: Numbers) -> tuple[Array, Array]:
        """Of cases and of controls, in the order of GROUPS."""
        (p, q), link = self.design.value("factor_exposures"), np.asarray(self.design.association)

        def corner(one: float, other: float, ratio: Array) -> Array:
            """A cell of the 2×2 table with these margins and odds ratio, in a form that keeps a tiny one's digits."""
            b = 1 + (one + other) * (ratio - 1)
            return np.asarray(2 * ratio * one * other / (b + np.sqrt(b * b - 4 * ratio * (ratio - 1) * one * other)))

        cells = corner(1 - p, 1 - q, link), corner(p, 1 - q, 1 / link), corner(1 - p, q, 1 / link), corner(p, q, link)
        controls, (first, second) = np.stack(cells, axis=-1), self.design.main_odds_ratios or (1, 1)
        cases = controls * [1, first, second, first * second] * beside(odds_ratio) ** np.array([0, 0, 0, 1])
        return cases / cases.sum(axis=-1, keepdims=True), controls / controls.sum(axis=-1, keepdims=True)

    def formula(self, method: str, ratio: Numbers, odds_ratio: Numbers) -> Formula:
        cases, controls = self.shares(odds_ratio)
        variance = (1 / cases).sum(axis=-1) + (1 / controls).sum(axis=-1) / ratio
        return Formula(np.log(odds_ratio), variance, variance)

    def expected_counts(self, cases: int, controls: int, odds_ratio: float) -> Mapping[str, float]:
        groups = zip(("cases", "controls"), (cases, controls), self.shares(odds_ratio), strict=True)
        return {
            f"{name} with {group}": size * float(share)
            for name, size, shares in groups
            for group, share in zip(GROUPS, shares, strict=True)
        }

    def simulate(self, chance: np.random.Generator, cases: int, controls: int, odds_ratio: float, count: int) -> Array:
        of_cases, of_controls = self.shares(odds_ratio)
        return interaction_wald(
            chance.multinomial(cases, of_cases, count), chance.multinomial(controls, of_controls, count)
        )
