"""Strata, or frequency matching (Woolson 1986, Nam 1992), analysed by the Cochran-Mantel-Haenszel test."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ccplanner.engine.arrays import Array, Numbers, as_column, ceiling, floor
from ccplanner.engine.designs.base import (
    NO_NAMED_CONFOUNDERS,
    SIMULATION,
    Design,
    Expectations,
    Name,
    Recruitment,
    no_margin,
    one_for_each,
)
from ccplanner.engine.errors import Condition
from ccplanner.engine.findings import Finding, note
from ccplanner.engine.inference.formula import Formula
from ccplanner.engine.inference.sampling import binomials
from ccplanner.engine.inference.significance import SignificanceTest
from ccplanner.engine.inference.two_by_two import case_exposure
from ccplanner.engine.inputs.described import Input
from ccplanner.engine.inputs.shared import MOST_CONTROLS_PER_CASE, PREVALENCE

_STRATA = (1, 50)
_INPUTS = (
    Input(
        "stratum_names",
        "Stratum",
        "A name for each stratum, such as an age band. They can be left out.",
        "name",
        optional=True,
        lengths=_STRATA,
    ),
    Input(
        "case_shares",
        "Share of cases",
        "Each stratum's share of the cases, as percentages or counts, from a registry. Left out, they are equal.",
        "weight",
        (1e-6, 1e9),
        blank="equal",
        optional=True,
        lengths=_STRATA,
    ),
    Input(
        "stratum_exposures",
        "Controls exposed",
        "The share of controls who are exposed in each stratum, from a survey or an earlier study.",
        "percent",
        PREVALENCE,
        start=(0.05, 0.1, 0.2),
        item="stratum",
        lengths=_STRATA,
        shares_flag="exposure",
    ),
    Input(
        "stratum_ratios",
        "Controls per case",
        "Controls per case in each stratum. Leave them out if every stratum has the same.",
        "ratio",
        (1 / MOST_CONTROLS_PER_CASE, MOST_CONTROLS_PER_CASE),
        blank="same",
        optional=True,
        lengths=_STRATA,
        shares_flag="controls_per_case",
    ),
)


def cochran_mantel_haenszel(strata: Iterable[tuple[Array, Array, float, float]], corrected: bool) -> Array:
    """z, from each stratum's exposed cases, exposed controls, cases and controls. Taken singly, they stay in cache."""
    score: Numbers = 0.0
    variance: Numbers = 0.0
    for exposed_cases, exposed_controls, cases, controls in strata:
        exposed, total = exposed_cases + exposed_controls, max(cases + controls, 2.0)
        score += exposed_cases - exposed * (cases / total)
        variance += (total - exposed) * exposed * (cases / total * controls / total / (total - 1))
    score = np.sign(score) * np.maximum(np.abs(score) - corrected / 2, 0)
    return np.asarray(np.where(variance > 0, score, 0) / np.sqrt(variance))


def apportion(total: Numbers, weights: Array) -> Array:
    """Whole numbers in proportion (last axis). Adams's rule, since it gives back any sizes that were rounded up."""
    shares = weights / weights.sum(axis=-1, keepdims=True)
    parts = ceiling(np.maximum(as_column(total) - shares.shape[-1], 0) * shares)
    for _ in range(shares.shape[-1]):
        with np.errstate(divide="ignore", invalid="ignore"):
            neediest = np.where(shares > 0, parts / shares, np.inf).argmin(axis=-1)
        parts = parts + (np.arange(shares.shape[-1]) == as_column(neediest)) * as_column(parts.sum(axis=-1) < total)
    return parts


def _shortest_ratio(cases: float, controls: float) -> float:
    """Controls per case, in the fewest decimals that round up to these controls."""
    ratios = (float(floor(controls / cases * 10**decimals)) / 10**decimals for decimals in range(12))
    ratio = next(ratio for ratio in ratios if ceiling(cases * ratio) == controls)
    return float(np.clip(ratio, 1 / MOST_CONTROLS_PER_CASE, MOST_CONTROLS_PER_CASE))


@dataclass(frozen=True)
class Stratified(Design):
    stratum_names: tuple[str, ...] | None
    case_shares: tuple[float, ...] | None
    stratum_exposures: tuple[float, ...]
    stratum_ratios: tuple[float, ...] | None

    name, label, inputs = "stratified", "Stratified or frequency-matched", _INPUTS
    methods: ClassVar = {
        "woolson": Name("Woolson", "Woolson's formula"),
        "nam": Name("Nam (corrected)", "Nam's formula with continuity correction"),
        **SIMULATION,
    }
    tests: ClassVar = {
        "score": Name("Cochran-Mantel-Haenszel", "the Cochran-Mantel-Haenszel test"),
        "corrected": Name("CMH, corrected", "the Cochran-Mantel-Haenszel test with continuity correction"),
    }

    also_takes = ("effectiveness",)
    unavailable = NO_NAMED_CONFOUNDERS | no_margin("The Cochran-Mantel-Haenszel test")

    def nearest_formula(self, test: SignificanceTest) -> str:
        return "nam" if test.name == "corrected" else "woolson"

    def rules(self) -> Iterator[Condition]:
        count = len(self.stratum_exposures)
        yield one_for_each("stratum_names", self.stratum_names, count, "strata")
        yield one_for_each("case_shares", self.case_shares, count, "strata")
        yield one_for_each("stratum_ratios", self.stratum_ratios, count, "strata")

    def rules_for(self, odds_ratio: float, sizes: Recruitment, test: SignificanceTest) -> Iterator[Condition]:
        count = len(self.stratum_exposures)
        for name, given in (("cases", sizes.cases), ("controls", sizes.controls)):
            if given is not None:
                yield name, given >= count, lambda: f"Give at least {count}, one for each stratum."

    def findings(self) -> Iterator[Finding]:
        total = sum(self.case_shares or ())
        if any(0.005 < abs(total / whole - 1) <= 0.2 for whole in (1, 100)):
            yield note("shares_rescaled", total=100 * total if total < 2 else total)

    @property
    def exposures(self) -> Array:
        return np.array(self.stratum_exposures)

    @property
    def names(self) -> list[str]:
        given = self.stratum_names or [""] * len(self.exposures)
        return [name or f"Stratum {number}" for number, name in enumerate(given, 1)]

    @property
    def case_weights(self) -> Array:
        weights = np.array(self.case_shares or np.ones(len(self.exposures)))
        return np.asarray(weights / weights.sum())

    @property
    def own_ratio(self) -> float | None:
        ratios = self.stratum_ratios
        return None if ratios is None else float(self.case_weights @ ratios)

    @property
    def _pattern(self) -> Array:
        """Each stratum's controls per case, over those of the whole study."""
        ratio = self.own_ratio
        return np.ones(len(self.exposures)) if ratio is None else np.array(self.stratum_ratios) / ratio

    def shares(self, odds_ratio: Numbers) -> tuple[Array, Array]:
        """Exposure among cases and among controls in each stratum, as it will be measured."""
        found, missed = as_column(self.misclassification.sensitivity), 1 - as_column(self.misclassification.specificity)
        tau, pi = case_exposure(self.exposures, as_column(odds_ratio)), self.exposures
        return found * tau + missed * (1 - tau), found * pi + missed * (1 - pi)

    def allocation(self, cases: int, controls: int) -> tuple[Array, Array]:
        by_stratum = apportion(cases, self.case_weights)
        return by_stratum, apportion(controls, by_stratum * self._pattern)

    def controls_input(self, cases: int, controls: int) -> dict[str, Any]:
        """A total would share the controls out evenly, so the strata's own ratios are scaled instead."""
        if self.own_ratio is None:
            return super().controls_input(cases, controls)
        return {"stratum_ratios": tuple(map(_shortest_ratio, *self.allocation(cases, controls)))}

    def _formula(self, method: str, shares: Array, ratios: Array, odds_ratio: Numbers) -> Formula:
        (tau, pi), of_cases = self.shares(odds_ratio), 1 / (1 + ratios)
        weight, pooled = shares * (1 - of_cases), of_cases * tau + (1 - of_cases) * pi
        alternative = (1 - of_cases) * tau * (1 - tau) + of_cases * pi * (1 - pi)
        effect, null, spread = ((weight * part).sum(axis=-1) for part in (tau - pi, pooled * (1 - pooled), alternative))
        return Formula(effect, null, spread, 0.5 * (method == "nam"))

    def formula(self, method: str, ratio: Numbers, odds_ratio: Numbers) -> Formula:
        return self._formula(method, self.case_weights, as_column(ratio) * self._pattern, odds_ratio)

    def formula_at(self, method: str, cases: Numbers, controls: Numbers, odds_ratio: Numbers) -> Formula:
        """One whole study has its strata as rounded."""
        if isinstance(cases, int) and isinstance(controls, int):
            c, d = self.allocation(cases, controls)
            return self._formula(method, c / cases, d / np.maximum(c, 1), odds_ratio)
        return super().formula_at(method, cases, controls, odds_ratio)

    def information(self, ratio: Numbers, odds_ratio: float) -> Numbers:
        (tau, pi), ratios = self.shares(odds_ratio), as_column(ratio) * self._pattern
        return np.asarray(1 / (1 / (tau * (1 - tau)) + 1 / (ratios * pi * (1 - pi))) @ self.case_weights)

    def round_cases(self, unrounded: Numbers) -> Array:
        return np.asarray(np.maximum(ceiling(as_column(unrounded) * self.case_weights), 1).sum(axis=-1))

    def controls_for(self, cases: Numbers, ratio: Numbers) -> Array:
        return np.asarray(ceiling(apportion(cases, self.case_weights) * as_column(ratio) * self._pattern).sum(axis=-1))

    def expected_tables(self, cases: int, controls: int, odds_ratio: float) -> list[tuple[str, tuple[float, ...]]]:
        (c, d), (tau, pi) = self.allocation(cases, controls), self.shares(odds_ratio)
        return list(
            zip(self.names, map(tuple, np.c_[c * tau, c * (1 - tau), d * pi, d * (1 - pi)].tolist()), strict=True)
        )

    def expectations(self, cases: int, controls: int, odds_ratio: float) -> Expectations:
        (c, d), (tau, pi) = self.allocation(cases, controls), self.shares(odds_ratio)
        weight = c * d / np.maximum(c + d, 1)
        weakened = float(weight @ (tau * (1 - pi)) / (weight @ (pi * (1 - tau))))
        return Expectations(
            exposure_cases=float(c @ case_exposure(self.exposures, np.asarray(odds_ratio))) / cases,
            observed_odds_ratio=weakened if self.misclassification.present else odds_ratio,
            cases_by_stratum=tuple(map(int, c)),
            controls_by_stratum=tuple(map(int, d)),
        )

    def simulate(
        self, test: str, cases: int, controls: int, odds_ratio: float, chance: np.random.Generator, count: int
    ) -> Array:
        strata = (
            (binomials(chance, int(c), tau, count), binomials(chance, int(d), pi, count), c, d)
            for c, d, tau, pi in zip(*self.allocation(cases, controls), *self.shares(odds_ratio), strict=True)
        )
        return cochran_mantel_haenszel(strata, test == "corrected")
