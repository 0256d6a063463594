"""The unmatched study of a binary exposure."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy.special import ndtri

from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.designs.base import Design, Expectations, Name
from ccplanner.engine.exact.power import Enumeration, empty_cell_probability
from ccplanner.engine.inference.formula import Formula
from ccplanner.engine.inference.significance import SignificanceTest
from ccplanner.engine.inference.two_by_two import Expected, case_exposure, odds_ratio_of


@dataclass(frozen=True)
class Unmatched(Design):
    exposure: float

    name, label = "unmatched", "Unmatched"
    also_takes = (
        "exposure",
        "exposure_cases",
        "risk_ratio",
        "baseline_risk",
        "control_sampling",
        "limit_ratio",
        "horizon",
    )
    methods: ClassVar = {
        "woolf": Name("Woolf", "Woolf's log odds ratio formula"),
        "fleiss": Name("Fleiss", "Fleiss's formula"),
        "fleiss-cc": Name("Fleiss, corrected", "Fleiss's formula with continuity correction"),
        "kelsey": Name("Kelsey", "Kelsey's formula"),
        "exact": Name("Exact", "exact enumeration"),
    }
    tests: ClassVar = {
        "score": Name("χ² (score)", "the χ² test"),
        "wald": Name("Wald", "the Wald test"),
        "lr": Name("Likelihood ratio", "the likelihood-ratio test"),
        "fisher": Name("Fisher", "Fisher's exact test"),
        "fisher-central": Name("Fisher, central", "Fisher's central exact test"),
        "midp": Name("Mid-P", "the mid-P exact test"),
    }
    quick_check = True

    def nearest_formula(self, test: SignificanceTest) -> str:
        return "fleiss-cc" if test.name.startswith("fisher") else "fleiss"

    def shares(self, odds_ratio: Numbers) -> tuple[Any, Any]:
        """Exposure among cases and among controls, as it will be measured."""
        measured = self.misclassification.measured
        return measured(case_exposure(self.exposure, np.asarray(odds_ratio))), measured(self.exposure)

    def observed(self, odds_ratio: Numbers) -> Any:
        """The odds ratio, weakened by misclassification."""
        # Without any, the round trip through the shares would cost digits, and turn exactly 1 into nearly 1.
        return np.where(self.misclassification.present, odds_ratio_of(*self.shares(odds_ratio)), odds_ratio)

    def expected(self, cases: int, controls: int, odds_ratio: float, retained: float = 1) -> Expected:
        exposure = self.misclassification.measured(self.exposure)
        return Expected(cases, controls, exposure, float(self.observed(odds_ratio)), retained)

    def formula(self, method: str, ratio: Numbers, odds_ratio: Numbers) -> Formula:
        (tau, pi), per_control = self.shares(odds_ratio), 1 / ratio
        in_cases, in_controls = tau * (1 - tau), pi * (1 - pi)
        if method == "woolf":
            effect = np.log(self.observed(odds_ratio))
            return Formula(effect, (1 + per_control) / in_controls, 1 / in_cases + per_control / in_controls)
        pooled = (tau * per_control + pi) / (1 + per_control)
        null = (1 + per_control) * pooled * (1 - pooled)
        alternative = null if method == "kelsey" else in_cases + in_controls * per_control
        return Formula(tau - pi, null, alternative, (1 + per_control) / 2 if method == "fleiss-cc" else 0.0)

    def expected_tables(self, cases: int, controls: int, odds_ratio: float) -> list[tuple[str, tuple[float, ...]]]:
        return [("", self.expected(cases, controls, odds_ratio).counts)]

    def expectations(self, cases: int, controls: int, odds_ratio: float) -> Expectations:
        study = self.expected(cases, controls, odds_ratio)
        return Expectations(
            exposure_cases=case_exposure(self.exposure, odds_ratio),
            observed_odds_ratio=study.odds_ratio,
            empty_cell_probability=empty_cell_probability(cases, controls, study.exposure_cases, study.exposure),
        )

    def enumerates(self, ratio: float) -> bool:
        return True

    def true_power(self, test: SignificanceTest, cases: Numbers, controls: Numbers, odds_ratio: Numbers) -> Array:
        return Enumeration(test).power(cases, controls, *self.shares(odds_ratio))

    def tooth(self, step: Array, cases: Numbers, controls: Array, odds_ratio: float, power: float) -> Array:
        """The step over its standard error, plus the likeliest single table, which matters when counts are small."""
        in_cases, in_controls = (share * (1 - share) for share in self.shares(odds_ratio))
        variances = np.broadcast_arrays(cases * in_cases, controls * in_controls)
        likeliest = np.prod([np.minimum(0.4 / np.sqrt(variance), 1) for variance in variances], axis=0)
        density = 0.4 * math.exp(-(float(ndtri(power)) ** 2) / 2)
        return np.asarray(step / np.sqrt(in_cases / cases + in_controls / controls) + likeliest / density)
