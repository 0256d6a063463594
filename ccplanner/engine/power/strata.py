"""Strata, or frequency matching (Woolson 1986, Nam 1992), analysed by the Cochran-Mantel-Haenszel test."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ccplanner.engine.arrays import Array, Numbers, as_column, ceiling, floor
from ccplanner.engine.findings import Finding, note
from ccplanner.engine.inference.formula import Formula
from ccplanner.engine.inference.sampling import binomials
from ccplanner.engine.inference.two_by_two import case_exposure
from ccplanner.engine.limits import MOST_CONTROLS_PER_CASE
from ccplanner.engine.parts.allocation import Allocation, PerCase, PerStratum, Positivity
from ccplanner.engine.parts.analyses import Crude
from ccplanner.engine.parts.exposures import BinaryByStratum
from ccplanner.engine.parts.matching import FrequencyMatching
from ccplanner.engine.power.model import Expectations, FormulaName, Model, Name

_DIFFERENCE = "the weighted difference in {exposure}"


def cochran_mantel_haenszel(strata: Iterable[tuple[Array, Array, float, float]], corrected: bool) -> Array:
    """Returns z, from each stratum's exposed cases, exposed controls, cases and controls.

    The strata are taken one at a time, so that their counts stay in the cache.
    """
    score: Numbers = 0.0
    variance: Numbers = 0.0
    for exposed_cases, exposed_controls, cases, controls in strata:
        exposed, total = exposed_cases + exposed_controls, max(cases + controls, 2.0)
        score += exposed_cases - exposed * (cases / total)
        variance += (total - exposed) * exposed * (cases / total * controls / total / (total - 1))
    score = np.sign(score) * np.maximum(np.abs(score) - corrected / 2, 0)
    return np.asarray(np.where(variance > 0, score, 0) / np.sqrt(variance))


def apportion(total: Numbers, weights: Array) -> Array:
    """Returns whole numbers in proportion (last axis), by Adams's rule, which gives back sizes that were rounded up."""
    shares = weights / weights.sum(axis=-1, keepdims=True)
    parts = ceiling(np.maximum(as_column(total) - shares.shape[-1], 0) * shares)
    for _ in range(shares.shape[-1]):
        with np.errstate(divide="ignore", invalid="ignore"):
            neediest = np.where(shares > 0, parts / shares, np.inf).argmin(axis=-1)
        parts = parts + (np.arange(shares.shape[-1]) == as_column(neediest)) * as_column(parts.sum(axis=-1) < total)
    return parts


def _shortest_ratio(cases: float, controls: float) -> float:
    """Returns the controls per case, in the fewest decimals that round up to these controls."""
    ratios = (float(floor(controls / cases * 10**decimals)) / 10**decimals for decimals in range(12))
    ratio = next(ratio for ratio in ratios if ceiling(cases * ratio) == controls)
    return float(np.clip(ratio, 1 / MOST_CONTROLS_PER_CASE, MOST_CONTROLS_PER_CASE))


@dataclass(frozen=True)
class StrataModel(Model):
    matching: FrequencyMatching
    exposure: BinaryByStratum
    analysis: Crude
    sampling: PerStratum | None = None

    formulas: ClassVar = {
        "woolson": FormulaName("Woolson", "Woolson's formula", _DIFFERENCE),
        "nam": FormulaName("Nam (corrected)", "Nam's formula with continuity correction", _DIFFERENCE),
    }
    tests: ClassVar = {
        "score": Name("Cochran-Mantel-Haenszel", "the Cochran-Mantel-Haenszel test"),
        "corrected": Name("CMH, corrected", "the Cochran-Mantel-Haenszel test with continuity correction"),
    }

    @property
    def nearest_formula(self) -> str:
        return "nam" if self.test == "corrected" else "woolson"

    def findings(self) -> Iterator[Finding]:
        total = sum(self.matching.case_shares or ())
        if any(0.005 < abs(total / whole - 1) <= 0.2 for whole in (1, 100)):
            yield note("shares_rescaled", total=100 * total if total < 2 else total)

    @property
    def exposures(self) -> Array:
        return np.array(self.exposure.prevalences)

    def ratio_of(self, allocation: PerCase | PerStratum | Positivity) -> float:
        if isinstance(allocation, PerStratum):
            return float(self.matching.case_weights @ allocation.ratios)
        return allocation.ratio

    @property
    def _relative_ratios(self) -> Array:
        """Each stratum's controls per case, over those of the whole study."""
        if self.sampling is None:
            return np.ones(self.matching.strata)
        return np.array(self.sampling.ratios) / self.ratio_of(self.sampling)

    def shares(self, odds_ratio: Numbers) -> tuple[Array, Array]:
        """Returns the exposure among cases and among controls in each stratum, as it will be measured."""
        found, false = as_column(self.misclassification.sensitivity), 1 - as_column(self.misclassification.specificity)
        tau, pi = case_exposure(self.exposures, as_column(odds_ratio)), self.exposures
        return found * tau + false * (1 - tau), found * pi + false * (1 - pi)

    def by_stratum(self, cases: int, controls: int) -> tuple[Array, Array]:
        """Returns the whole numbers of cases and of controls in each stratum."""
        by_stratum = apportion(cases, self.matching.case_weights)
        return by_stratum, apportion(controls, by_stratum * self._relative_ratios)

    def allocation_for(self, cases: int, controls: int) -> Allocation:
        """A total would share the controls out evenly, so the strata's own ratios are scaled instead."""
        if self.sampling is None:
            return super().allocation_for(cases, controls)
        return PerStratum(tuple(map(_shortest_ratio, *self.by_stratum(cases, controls))))

    def _formula(self, key: str, shares: Array, ratios: Array, odds_ratio: Numbers) -> Formula:
        (tau, pi), of_cases = self.shares(odds_ratio), 1 / (1 + ratios)
        weight, pooled = shares * (1 - of_cases), of_cases * tau + (1 - of_cases) * pi
        alternative = (1 - of_cases) * tau * (1 - tau) + of_cases * pi * (1 - pi)
        effect, null, variance = (
            (weight * part).sum(axis=-1) for part in (tau - pi, pooled * (1 - pooled), alternative)
        )
        return Formula(effect, null, variance, 0.5 * (key == "nam"))

    def formula(self, key: str, ratio: Numbers, odds_ratio: Numbers) -> Formula:
        return self._formula(key, self.matching.case_weights, as_column(ratio) * self._relative_ratios, odds_ratio)

    def formula_at(self, key: str, cases: Numbers, controls: Numbers, odds_ratio: Numbers) -> Formula:
        """A single study of whole numbers is taken with its strata as they are rounded."""
        if isinstance(cases, int) and isinstance(controls, int):
            c, d = self.by_stratum(cases, controls)
            return self._formula(key, c / cases, d / np.maximum(c, 1), odds_ratio)
        return super().formula_at(key, cases, controls, odds_ratio)

    def information(self, ratio: Numbers, odds_ratio: float) -> Numbers:
        (tau, pi), ratios = self.shares(odds_ratio), as_column(ratio) * self._relative_ratios
        return np.asarray(1 / (1 / (tau * (1 - tau)) + 1 / (ratios * pi * (1 - pi))) @ self.matching.case_weights)

    def round_cases(self, unrounded: Numbers) -> Array:
        return np.asarray(np.maximum(ceiling(as_column(unrounded) * self.matching.case_weights), 1).sum(axis=-1))

    def controls_for(self, cases: Numbers, ratio: Numbers) -> Array:
        return np.asarray(
            ceiling(apportion(cases, self.matching.case_weights) * as_column(ratio) * self._relative_ratios).sum(
                axis=-1
            )
        )

    def expected_tables(self, cases: int, controls: int, odds_ratio: float) -> list[tuple[str, tuple[float, ...]]]:
        (c, d), (tau, pi) = self.by_stratum(cases, controls), self.shares(odds_ratio)
        return list(
            zip(
                self.matching.labels,
                map(tuple, np.c_[c * tau, c * (1 - tau), d * pi, d * (1 - pi)].tolist()),
                strict=True,
            )
        )

    def expectations(self, cases: int, controls: int, odds_ratio: float) -> Expectations:
        (c, d), (tau, pi) = self.by_stratum(cases, controls), self.shares(odds_ratio)
        weight = c * d / np.maximum(c + d, 1)
        weakened = float(weight @ (tau * (1 - pi)) / (weight @ (pi * (1 - tau))))
        return Expectations(
            exposure_cases=float(c @ case_exposure(self.exposures, np.asarray(odds_ratio))) / cases,
            observed_odds_ratio=weakened if self.misclassification.present else odds_ratio,
            cases_by_stratum=tuple(map(int, c)),
            controls_by_stratum=tuple(map(int, d)),
        )

    def scored_levels(self) -> tuple[Array, Array]:
        exposed = float(self.matching.case_weights @ self.shares(1)[1])
        return np.array([1 - exposed, exposed]), np.arange(2.0)

    def simulate(self, cases: int, controls: int, odds_ratio: float, rng: np.random.Generator, count: int) -> Array:
        strata = (
            (binomials(rng, int(c), tau, count), binomials(rng, int(d), pi, count), c, d)
            for c, d, tau, pi in zip(*self.by_stratum(cases, controls), *self.shares(odds_ratio), strict=True)
        )
        return cochran_mantel_haenszel(strata, self.test == "corrected")
