"""One variant in Hardy-Weinberg equilibrium, analysed by the Cochran-Armitage test over its genotypes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from scipy.special import expit, logit

from ccplanner.engine.arrays import Array, Numbers, as_column
from ccplanner.engine.findings import Finding, note, warning
from ccplanner.engine.inference.genetics import marker_given_causal, two_chromosomes
from ccplanner.engine.inference.significance import SignificanceTest
from ccplanner.engine.parts.exposures import Binary, Genotype
from ccplanner.engine.power.levels import ScoredLevelsModel
from ccplanner.engine.power.model import Expectations, FormulaName, Name
from ccplanner.engine.power.one_table import OneTableModel

_CONTRASTS = {"dominant": "carriers against non-carriers", "recessive": "two copies against fewer"}
_COPIES = np.arange(3.0)


def allele_frequency(genotypes: Array) -> float:
    """Returns the allele's frequency among people with these shares of 0, 1 and 2 copies."""
    return float(genotypes @ _COPIES) / 2


@dataclass(frozen=True)
class GenotypeModel(ScoredLevelsModel):
    exposure: Genotype

    formulas: ClassVar = {
        "armitage": FormulaName(
            "Normal approximation", "the normal approximation", "the difference in mean genotype score"
        )
    }
    tests: ClassVar = {
        "score": Name("Trend, to suit the inheritance", "the Cochran-Armitage test"),
        "additive": Name("Trend over 0, 1, 2 copies", "the Cochran-Armitage test over 0, 1 and 2 copies"),
    }

    @property
    def _has_own_test(self) -> bool:
        return self.test == "score" and self.exposure.inheritance in _CONTRASTS

    @property
    def test_name(self) -> str:
        # On two groups of genotypes, the Cochran-Armitage test is the χ² test.
        return f"the χ² test of {_CONTRASTS[self.exposure.inheritance]}" if self._has_own_test else super().test_name

    @property
    def null_as_a_table(self) -> OneTableModel | None:
        if not self._has_own_test or self.losses.present:
            return None
        return OneTableModel(self.matching, Binary(float(self.shares(1)[1] @ self.doses)), self.analysis)

    def findings_for(self, test: SignificanceTest, cases: int, controls: int, odds_ratio: float) -> Iterator[Finding]:
        if self._has_own_test:
            own, scan = (
                float(model.formula_at("armitage", cases, controls, odds_ratio).power(cases, test))
                for model in (self, replace(self, test="additive"))
            )
            finding = warning if own - scan > 0.1 else note
            yield finding("own_genetic_test", inheritance=self.exposure.inheritance, power=scan, odds_ratio=odds_ratio)

    @property
    def doses(self) -> Array:
        return _COPIES if self.test == "additive" else self.exposure.scores

    def odds_ratios(self, odds_ratio: Numbers) -> Array:
        """Returns the odds ratio of each genotype of the causal variant (last axis)."""
        return np.asarray(as_column(odds_ratio) ** self.exposure.scores)

    @property
    def genotypes(self) -> Array:
        """The shares of the population with 0, 1 and 2 copies."""
        frequency = np.asarray(self.exposure.allele_frequency)
        return two_chromosomes(frequency, frequency)

    def risks(self, odds_ratio: Numbers, prevalence: Numbers) -> Array:
        """Returns the risks of the genotypes, which average to the prevalence."""
        logs, wanted = np.log(self.odds_ratios(odds_ratio)), as_column(prevalence)
        low, high = (logit(wanted) - end(logs, axis=-1, keepdims=True) for end in (np.max, np.min))
        for _ in range(50):
            middle = (low + high) / 2
            over = (self.genotypes * expit(middle + logs)).sum(axis=-1, keepdims=True) > wanted
            low, high = np.where(over, low, middle), np.where(over, middle, high)
        return np.asarray(expit((low + high) / 2 + logs))

    def _causal(self, odds_ratio: Numbers) -> tuple[Array, Array]:
        cases, controls = self.genotypes * self.odds_ratios(odds_ratio), self.genotypes
        if self.exposure.disease_prevalence is not None:
            risks = self.risks(odds_ratio, self.exposure.disease_prevalence)
            cases = self.genotypes * risks
            controls = self.genotypes if self.exposure.unscreened_controls else self.genotypes * (1 - risks)
        return cases / cases.sum(axis=-1, keepdims=True), controls / controls.sum(axis=-1, keepdims=True)

    def shares(self, odds_ratio: Numbers) -> tuple[Array, Array]:
        """The levels are copies of the allele that is typed, which may be a marker."""
        typed = marker_given_causal(np.asarray(self.exposure.allele_frequency), self.exposure.marker_r2)
        cases, controls = ((as_column(shares) * typed).sum(axis=-2) for shares in self._causal(odds_ratio))
        return cases, controls

    def expectations(self, cases: int, controls: int, odds_ratio: float) -> Expectations:
        of_cases, of_controls = map(allele_frequency, self.shares(odds_ratio))
        return Expectations(
            observed_odds_ratio=self._observed_slope(odds_ratio),
            allele_frequency_cases=of_cases,
            allele_frequency_controls=of_controls,
        )

    def _observed_slope(self, odds_ratio: float) -> float:
        """Returns the odds ratio per score that will be seen. A marker, or unscreened controls, weaken it."""
        if not self.exposure.is_diluted:
            return odds_ratio
        scores = self.exposure.scores
        cases, controls = ((scores == np.unique(scores)[:, None]) @ shares for shares in self.shares(odds_ratio))
        weights = np.sqrt(cases * controls / (cases + controls))
        return float(np.exp(np.polyfit(np.unique(scores), np.log(cases / controls), 1, w=weights)[0]))
