"""The interaction of two binary factors, as a ratio of odds ratios, analysed by Wald's test."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ccplanner.engine.arrays import Array, Numbers, as_column
from ccplanner.engine.designs.base import NO_NAMED_CONFOUNDERS, ONE_BINARY_EXPOSURE, SIMULATION, Design, Name
from ccplanner.engine.inference.formula import Formula
from ccplanner.engine.inference.sampling import multinomial_totals
from ccplanner.engine.inputs.described import Input
from ccplanner.engine.inputs.shared import PREVALENCE

GROUPS = ("neither factor", "the first factor alone", "the second factor alone", "both factors")
_CONTRAST = np.array([1.0, -1, -1, 1])
_INPUTS = (
    Input(
        "factor_exposures",
        "Controls exposed",
        "The share of controls who have each of the two factors.",
        "percent",
        PREVALENCE,
        start=(0.3, 0.4),
        item="factor",
        lengths=(2, 2),
        shares_flag="exposure",
    ),
    Input(
        "main_odds_ratios",
        "Odds ratio alone",
        "Each factor's odds ratio among people who lack the other. Left out, they are 1.",
        "number",
        (1e-3, 1e3),
        blank="1",
        optional=True,
        lengths=(2, 2),
    ),
    Input(
        "association",
        "Odds ratio between them",
        "How the two factors go together among controls. Leave it at 1 if they are independent.",
        "number",
        (1e-3, 1e3),
        usual=(0.5, 1, 2, 4),
        neutral=1.0,
    ),
)


def interaction_wald(cases: Array, controls: Array, null: float = 1) -> Array:
    """z, from counts in the order of GROUPS (last axis). It is nan if a cell is empty."""
    estimate = np.log(cases / controls) @ _CONTRAST
    return np.asarray((estimate - np.log(null)) / np.sqrt((1 / cases + 1 / controls).sum(axis=-1)))


@dataclass(frozen=True)
class Interaction(Design):
    factor_exposures: tuple[float, float]
    main_odds_ratios: tuple[float, float] | None
    association: float

    name, label, inputs = "interaction", "Interaction of two factors", _INPUTS
    methods: ClassVar = {"woolf": Name("Woolf", "Woolf's variance over the eight cells"), **SIMULATION}
    tests: ClassVar = {"wald": Name("Wald", "the Wald test of the interaction")}
    unavailable: ClassVar = (
        ONE_BINARY_EXPOSURE
        | dict.fromkeys(NO_NAMED_CONFOUNDERS, "This design cannot allow for confounders.")
        | {"null_effectiveness": "An interaction is a ratio of odds ratios, so give the odds ratio to rule out."}
        | {"confounder_r2": "The R² rule is for one exposure, and does not hold for a product of two."}
    )
    effect_kind = "interaction"
    redescribed: ClassVar = {
        "odds_ratio": {
            "label": "Interaction odds ratio",
            "help": "One factor's odds ratio among people who have the other, over that among people who lack it.",
        }
    }

    def shares(self, odds_ratio: Numbers) -> tuple[Array, Array]:
        """Of cases and of controls, in the order of GROUPS."""
        (p, q), link = self.factor_exposures, np.asarray(self.association)

        def corner(one: float, other: float, ratio: Array) -> Array:
            """A cell of the 2×2 table with these margins and odds ratio, in a form that keeps a tiny one's digits."""
            b = 1 + (one + other) * (ratio - 1)
            return np.asarray(2 * ratio * one * other / (b + np.sqrt(b * b - 4 * ratio * (ratio - 1) * one * other)))

        cells = corner(1 - p, 1 - q, link), corner(p, 1 - q, 1 / link), corner(1 - p, q, 1 / link), corner(p, q, link)
        controls, (first, second) = np.stack(cells, axis=-1), self.main_odds_ratios or (1, 1)
        cases = controls * [1, first, second, first * second] * as_column(odds_ratio) ** np.array([0, 0, 0, 1])
        return cases / cases.sum(axis=-1, keepdims=True), controls / controls.sum(axis=-1, keepdims=True)

    def formula(self, method: str, ratio: Numbers, odds_ratio: Numbers) -> Formula:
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

    def simulate(
        self, test: str, cases: int, controls: int, odds_ratio: float, chance: np.random.Generator, count: int
    ) -> Array:
        of_cases, of_controls = self.shares(odds_ratio)
        cells = np.eye(len(GROUPS))
        return interaction_wald(
            multinomial_totals(chance, cases, of_cases, cells, count),
            multinomial_totals(chance, controls, of_controls, cells, count),
            self.null,
        )
