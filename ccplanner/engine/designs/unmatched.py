"""The unmatched study of a binary exposure."""

import math
from typing import Any, ClassVar

import numpy as np
from scipy.special import ndtri

from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.designs.model import Model
from ccplanner.engine.exact.power import Rule, empty_cell_probability
from ccplanner.engine.formula import Formula, critical_z
from ccplanner.engine.two_by_two import Expected, case_exposure, odds_ratio_of


class Unmatched(Model):
    inputs = ("exposure", "exposure_cases", "risk_ratio", "baseline_risk", "control_sampling", "limit_ratio", "horizon")
    methods: ClassVar = {
        "woolf": "Woolf's log odds ratio formula",
        "fleiss": "Fleiss's formula",
        "fleiss-cc": "Fleiss's formula with continuity correction",
        "kelsey": "Kelsey's formula",
        "exact": "exact enumeration",
    }
    tests: ClassVar = {
        "score": "the χ² test",
        "wald": "the Wald test",
        "lr": "the likelihood-ratio test",
        "fisher": "Fisher's exact test",
        "fisher-central": "Fisher's central exact test",
        "midp": "the mid-P exact test",
    }

    quick_check = True

    @property
    def effect_name(self) -> str:
        return super().effect_name if self.design.method == "woolf" else "the difference in exposure"

    @property
    def nearest_method(self) -> str:
        return "fleiss-cc" if self.design.test.startswith("fisher") else "fleiss"

    def shares(self, odds_ratio: Numbers) -> tuple[Any, Any]:
        """Exposure among cases and among controls, as it will be measured."""
        pi = self.design.value("exposure")
        return self.design.measured(case_exposure(pi, np.asarray(odds_ratio))), self.design.measured(pi)

    def observed(self, odds_ratio: Numbers) -> Any:
        """The odds ratio, weakened by misclassification."""
        # Without any, the round trip through the shares would cost digits, and turn exactly 1 into nearly 1.
        return np.where(self.design.misclassifies, odds_ratio_of(*self.shares(odds_ratio)), odds_ratio)

    def expected(self, cases: int, controls: int, odds_ratio: float) -> Expected:
        exposure = self.design.measured(self.design.value("exposure"))
        return Expected(cases, controls, exposure, float(self.observed(odds_ratio)), self.design.kept)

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

    def figures(self, cases: int, controls: int, odds_ratio: float) -> dict[str, Any]:
        study, design = self.expected(cases, controls, odds_ratio), self.design
        edge = float(critical_z(design.test_alpha, design.sides)) * study.null.se
        return {
            "exposure_cases": case_exposure(design.value("exposure"), odds_ratio),
            "observed_exposure": study.exposure,
            "observed_odds_ratio": study.odds_ratio,
            "se_null": study.null.se,
            "se_alt": study.se,
            "critical_odds_ratio": math.exp(edge if odds_ratio >= 1 else -edge) if edge < 700 else None,
            "se_ratio_null": math.sqrt(1 + 1 / study.ratio),
            "se_ratio": float(self.se_ratio(study.ratio, odds_ratio)),
            "empty_cell_probability": empty_cell_probability(cases, controls, study.exposure_cases, study.exposure),
        }

    def enumerates(self, ratio: float) -> bool:
        return True

    def rule(self, harmful: bool) -> Rule:
        return Rule(self.design.test, self.design.test_alpha, self.design.sides, harmful)

    def true_power(self, cases: Numbers, controls: Numbers, odds_ratio: Numbers, harmful: bool) -> Array:
        return self.rule(harmful).power(cases, controls, *self.shares(odds_ratio))

    def tooth(self, step: Array, cases: Numbers, controls: Array) -> Array:
        """The step over its standard error, plus the likeliest single table, which matters when counts are small."""
        in_cases, in_controls = (share * (1 - share) for share in self.shares(self.design.theta))
        variances = np.broadcast_arrays(cases * in_cases, controls * in_controls)
        likeliest = np.prod([np.minimum(0.4 / np.sqrt(variance), 1) for variance in variances], axis=0)
        density = 0.4 * math.exp(-(float(ndtri(self.design.power)) ** 2) / 2)
        return np.asarray(step / np.sqrt(in_cases / cases + in_controls / controls) + likeliest / density)
