"""The unmatched study of a binary exposure, whose one 2×2 table is enumerated."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy.special import ndtri

from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.errors import Condition
from ccplanner.engine.exact.power import Enumeration, empty_cell_probability
from ccplanner.engine.inference.formula import Formula
from ccplanner.engine.inference.logistic import Estimates
from ccplanner.engine.inference.significance import SignificanceTest
from ccplanner.engine.inference.simulation import IN_FULL, Effort
from ccplanner.engine.inference.two_by_two import Expected, case_exposure, fitted_shares, odds_ratio_of
from ccplanner.engine.parts.allocation import Positivity, Recruitment
from ccplanner.engine.parts.analyses import Crude
from ccplanner.engine.parts.exposures import Binary
from ccplanner.engine.parts.matching import NoMatching
from ccplanner.engine.power.model import Expectations, FormulaName, Model, Name

# A test-negative study's power is an enumeration for every likely number of cases.
_MOST_TEST_NEGATIVE_CASES = 5000
_DIFFERENCE = "the difference in {exposure}"


@dataclass(frozen=True)
class OneTableModel(Model):
    """In a test-negative study only the number tested is fixed, and the number of cases is binomial."""

    matching: NoMatching
    exposure: Binary
    analysis: Crude
    sampling: Positivity | None = None

    formulas: ClassVar = {
        "woolf": FormulaName("Woolf", "Woolf's log odds ratio formula", "the log odds ratio"),
        "fleiss": FormulaName("Fleiss", "Fleiss's formula", _DIFFERENCE),
        "fleiss-cc": FormulaName("Fleiss, corrected", "Fleiss's formula with continuity correction", _DIFFERENCE),
        "kelsey": FormulaName("Kelsey", "Kelsey's formula", _DIFFERENCE),
    }
    interval_method = "Woolf's"
    tests: ClassVar = {
        "score": Name("χ² (score)", "the χ² test"),
        "yates": Name("χ² with Yates's correction", "the χ² test with Yates's correction"),
        "wald": Name("Wald", "the Wald test"),
        "lr": Name("Likelihood ratio", "the likelihood-ratio test"),
        "fisher": Name("Fisher", "Fisher's exact test"),
        "fisher-central": Name("Fisher, central", "Fisher's central exact test"),
        "midp": Name("Mid-P", "the mid-P exact test"),
    }

    @property
    def quick_check(self) -> bool:
        return self.sampling is None and not self.losses.present

    @property
    def most_checked_cases(self) -> int:
        return super().most_checked_cases if self.sampling is None else _MOST_TEST_NEGATIVE_CASES

    def rules_for(self, odds_ratio: float, sizes: Recruitment) -> Iterator[Condition]:
        allowed = self.test != "yates" or self.null == 1
        yield "test", allowed, lambda: "Yates's test can only test against no effect. Use Fisher's or the χ² test."

    @property
    def nearest_formula(self) -> str:
        return "fleiss-cc" if self.test.startswith(("fisher", "yates")) else "fleiss"

    def exposure_at(self, odds_ratio: Numbers) -> Any:
        """Returns the true share of controls who are exposed."""
        if self.exposure.among_cases:
            return case_exposure(self.exposure.prevalence, 1 / np.asarray(odds_ratio))
        return self.exposure.prevalence

    def shares(self, odds_ratio: Numbers) -> tuple[Any, Any]:
        """Returns the exposure among cases and among controls, as it will be measured."""
        measured, exposure = self.misclassification.measured, self.exposure_at(odds_ratio)
        return measured(case_exposure(exposure, np.asarray(odds_ratio))), measured(exposure)

    def observed(self, odds_ratio: Numbers, ratio: Numbers = 1) -> Any:
        # Without errors, the round trip through the shares would cost digits, and turn exactly 1 into nearly 1.
        return np.where(self.misclassification.present, odds_ratio_of(*self.shares(odds_ratio)), odds_ratio)

    def expected(self, cases: int, controls: int, odds_ratio: float, retained: float = 1) -> Expected:
        exposure = float(self.misclassification.measured(self.exposure_at(odds_ratio)))
        return Expected(cases, controls, exposure, float(self.observed(odds_ratio)), retained)

    def formula(self, key: str, ratio: Numbers, odds_ratio: Numbers) -> Formula:
        tau, pi = self.shares(odds_ratio)
        per_control = 1 / ratio
        in_cases, in_controls = tau * (1 - tau), pi * (1 - pi)
        if self.null != 1:
            return self._against_margin(key, per_control, odds_ratio)
        if key == "woolf":
            effect = np.log(self.observed(odds_ratio))
            return Formula(effect, (1 + per_control) / in_controls, 1 / in_cases + per_control / in_controls)
        pooled = (tau * per_control + pi) / (1 + per_control)
        null = (1 + per_control) * pooled * (1 - pooled)
        alternative = null if key == "kelsey" else in_cases + in_controls * per_control
        return Formula(tau - pi, null, alternative, (1 + per_control) / 2 if key == "fleiss-cc" else 0.0)

    def _against_margin(self, key: str, per_control: Numbers, odds_ratio: Numbers) -> Formula:
        tau, pi = self.shares(odds_ratio)
        in_cases, in_controls = tau * (1 - tau), pi * (1 - pi)
        if key == "woolf":
            at_null, of_controls = case_exposure(pi, self.null), per_control / in_controls
            effect = np.log(self.observed(odds_ratio) / self.null)
            return Formula(effect, 1 / (at_null * (1 - at_null)) + of_controls, 1 / in_cases + of_controls)
        fitted, fitted_controls = fitted_shares(per_control, 1, tau * per_control + pi, self.null)
        own, other = fitted * (1 - fitted), fitted_controls * (1 - fitted_controls)
        both = own * per_control + other
        null = own * other / both
        alternative = null if key == "kelsey" else (other**2 * in_cases + own**2 * per_control * in_controls) / both**2
        return Formula(tau - fitted, null, alternative, 0.5 if key == "fleiss-cc" else 0.0)

    def estimates(self, cases: int, controls: int, odds_ratio: float, count: int) -> Estimates:
        rng = np.random.default_rng(1)
        tau, pi = self.shares(odds_ratio)
        positive = np.full(count, cases)
        if self.sampling is not None:
            positive = rng.binomial(cases + controls, self.sampling.share_in(cases, controls), count)
        negative = cases + controls - positive
        x, y = rng.binomial(positive, tau), rng.binomial(negative, pi)
        cells = np.array([x, positive - x, y, negative - y], dtype=float)
        cells[cells == 0] = np.nan
        return Estimates(np.array([1, -1, -1, 1]) @ np.log(cells), np.sqrt((1 / cells).sum(axis=0)))

    def expected_tables(self, cases: int, controls: int, odds_ratio: float) -> list[tuple[str, tuple[float, ...]]]:
        return [("", self.expected(cases, controls, odds_ratio).counts)]

    def expectations(self, cases: int, controls: int, odds_ratio: float) -> Expectations:
        study = self.expected(cases, controls, odds_ratio)
        return Expectations(
            exposure_cases=float(case_exposure(self.exposure_at(odds_ratio), odds_ratio)),
            exposure_controls=float(self.exposure_at(odds_ratio)),
            observed_odds_ratio=study.odds_ratio,
            empty_cell_probability=empty_cell_probability(cases, controls, study.exposure_cases, study.exposure),
        )

    def enumerates(self, ratio: float) -> bool:
        return True

    def true_power(self, test: SignificanceTest, cases: Numbers, controls: Numbers, odds_ratio: Numbers) -> Array:
        if self.sampling is not None:
            return super().true_power(test, cases, controls, odds_ratio)
        return Enumeration(test).power(cases, controls, *self.shares(odds_ratio))

    def one_true_power(
        self, test: SignificanceTest, cases: int, controls: int, odds_ratio: float, effort: Effort = IN_FULL
    ) -> float:
        assert self.sampling is not None
        share = self.sampling.share_in(cases, controls)
        return Enumeration(test).averaged_power(cases + controls, share, *self.shares(odds_ratio))

    def tooth(self, step: Array, cases: Numbers, controls: Array, odds_ratio: float, power: float) -> Array:
        """A tooth is the step over its standard error, plus the likeliest single table where counts are small."""
        in_cases, in_controls = (share * (1 - share) for share in self.shares(odds_ratio))
        variances = np.broadcast_arrays(cases * in_cases, controls * in_controls)
        likeliest = np.prod([np.minimum(0.4 / np.sqrt(variance), 1) for variance in variances], axis=0)
        density = 0.4 * math.exp(-(float(ndtri(power)) ** 2) / 2)
        height = step / np.sqrt(in_cases / cases + in_controls / controls) + likeliest / density
        # Averaging over the number of cases wears the teeth down.
        return np.asarray(height if self.sampling is None else height / 4)
