"""One variant in Hardy-Weinberg equilibrium, analysed by the Cochran-Armitage test over its genotypes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from scipy.special import expit, logit

from ccplanner.engine.arrays import Array, Numbers, as_column
from ccplanner.engine.designs.base import Expectations, Name
from ccplanner.engine.designs.levels import ScoredLevels
from ccplanner.engine.designs.unmatched import Unmatched
from ccplanner.engine.findings import Finding, note, warning
from ccplanner.engine.inference.significance import SignificanceTest
from ccplanner.engine.inputs.described import Input
from ccplanner.engine.inputs.shared import PREVALENCE

GENOME_WIDE = 5e-8
# The power of θ for 0, 1 and 2 copies.
_SCORES = {"multiplicative": (0, 1, 2), "dominant": (0, 1, 1), "recessive": (0, 0, 1)}
_UNITS = {"multiplicative": "per allele", "dominant": "for carriers", "recessive": "for two copies"}
_CONTRASTS = {"dominant": "carriers against non-carriers", "recessive": "two copies against fewer"}
_COPIES = np.arange(3.0)
_INPUTS = (
    Input(
        "allele_frequency",
        "Allele frequency",
        "That of the allele which the odds ratio is for, in the population that the cases come from. Take it from a "
        "reference panel of the same ancestry.",
        "percent",
        PREVALENCE,
        (0.005, 0.95),
        start=0.2,
    ),
    Input(
        "inheritance",
        "Inheritance",
        "Multiplicative: each copy multiplies the odds by the odds ratio, as most studies assume. Dominant: one "
        "copy is "
        "enough. Recessive: it takes two.",
        "choice",
        choices={"multiplicative": "Multiplicative", "dominant": "Dominant", "recessive": "Recessive"},
        default="multiplicative",
    ),
    Input(
        "prevalence",
        "Prevalence of the disease",
        "The share of the population who have it. Left out, the disease is taken to be rare.",
        "percent",
        (1e-9, 0.9),
        optional=True,
    ),
    Input(
        "screening",
        "Controls are",
        "Controls from a biobank or a shared panel may be unscreened: some of them have the disease, which costs power "
        "if it is common.",
        "choice",
        choices={"screened": "Free of the disease", "unscreened": "Unscreened"},
        neutral="screened",
        needs="prevalence",
    ),
    Input(
        "marker_r2",
        "Marker's r²",
        "If a marker is typed in place of the causal variant, their squared correlation, from a reference panel. The "
        "two are taken to be equally common.",
        "fraction",
        (0.01, 1),
        usual=(0.5, 0.8, 0.9, 1),
        neutral=1.0,
    ),
)


def _two_chromosomes(one: Array, other: Array) -> Array:
    """The chances of 0, 1 and 2 copies (last axis), from each chromosome's chance of one."""
    return np.stack([(1 - one) * (1 - other), one * (1 - other) + other * (1 - one), one * other], axis=-1)


@dataclass(frozen=True)
class Genetic(ScoredLevels):
    allele_frequency: float
    inheritance: str
    prevalence: float | None
    screening: str | None
    marker_r2: float
    test: str

    name, label, inputs = "genetic", "Genetic variant", _INPUTS
    tests: ClassVar = {
        "score": Name("Trend, to suit the inheritance", "the Cochran-Armitage test"),
        "additive": Name("Trend over 0, 1, 2 copies", "the Cochran-Armitage test over 0, 1 and 2 copies"),
    }
    redescribed: ClassVar = {
        "odds_ratio": {"start": 1.3},
        "alpha": {"presets": {"Genome-wide": GENOME_WIDE}, "usual": (GENOME_WIDE, 1e-5, 0.001, 0.05)},
    }
    effect_kind = "genetic"

    @property
    def effect_unit(self) -> str:
        return _UNITS[self.inheritance]

    @property
    def _has_own_test(self) -> bool:
        return self.test == "score" and self.inheritance in _CONTRASTS

    def test_name(self, test: str) -> str:
        # On two groups of genotypes, the Cochran-Armitage test is the χ² test.
        return f"the χ² test of {_CONTRASTS[self.inheritance]}" if self._has_own_test else super().test_name(test)

    @property
    def null_as_a_table(self) -> Unmatched | None:
        return Unmatched(self.misclassification, float(self.shares(1)[1] @ self.doses)) if self._has_own_test else None

    def findings_for(self, test: SignificanceTest, cases: int, controls: int, odds_ratio: float) -> Iterator[Finding]:
        if self._has_own_test:
            own, scan = (
                float(design.formula_at("armitage", cases, controls, odds_ratio).power(cases, test))
                for design in (self, replace(self, test="additive"))
            )
            finding = warning if own - scan > 0.1 else note
            yield finding("own_genetic_test", inheritance=self.inheritance, power=scan, odds_ratio=odds_ratio)

    @property
    def doses(self) -> Array:
        return _COPIES if self.test == "additive" else np.array(_SCORES[self.inheritance], dtype=float)

    def odds_ratios(self, odds_ratio: Numbers) -> Array:
        """Of each genotype of the causal variant (last axis)."""
        return np.asarray(as_column(odds_ratio) ** np.array(_SCORES[self.inheritance]))

    @property
    def genotypes(self) -> Array:
        """In the population."""
        frequency = np.asarray(self.allele_frequency)
        return _two_chromosomes(frequency, frequency)

    def risks(self, odds_ratio: Numbers, prevalence: Numbers) -> Array:
        """Of each genotype, which average to the prevalence."""
        logs, wanted = np.log(self.odds_ratios(odds_ratio)), as_column(prevalence)
        low, high = (logit(wanted) - end(logs, axis=-1, keepdims=True) for end in (np.max, np.min))
        for _ in range(50):
            middle = (low + high) / 2
            over = (self.genotypes * expit(middle + logs)).sum(axis=-1, keepdims=True) > wanted
            low, high = np.where(over, low, middle), np.where(over, middle, high)
        return np.asarray(expit((low + high) / 2 + logs))

    def _causal(self, odds_ratio: Numbers) -> tuple[Array, Array]:
        cases, controls = self.genotypes * self.odds_ratios(odds_ratio), self.genotypes
        if self.prevalence is not None:
            risks = self.risks(odds_ratio, self.prevalence)
            cases = self.genotypes * risks
            controls = self.genotypes if self.screening == "unscreened" else self.genotypes * (1 - risks)
        return cases / cases.sum(axis=-1, keepdims=True), controls / controls.sum(axis=-1, keepdims=True)

    def shares(self, odds_ratio: Numbers) -> tuple[Array, Array]:
        """By copies of the allele that is typed."""
        frequency, link = np.asarray(self.allele_frequency), np.sqrt(self.marker_r2)
        beside, without = frequency + (1 - frequency) * link, frequency * (1 - link)
        chromosomes = (without, without), (without, beside), (beside, beside)
        typed = np.stack([_two_chromosomes(*pair) for pair in chromosomes], axis=-2)
        cases, controls = ((as_column(shares) * typed).sum(axis=-2) for shares in self._causal(odds_ratio))
        return cases, controls

    def expectations(self, cases: int, controls: int, odds_ratio: float) -> Expectations:
        of_cases, of_controls = (float(shares @ _COPIES) / 2 for shares in self.shares(odds_ratio))
        return Expectations(
            observed_odds_ratio=self._seen(odds_ratio),
            allele_frequency_cases=of_cases,
            allele_frequency_controls=of_controls,
        )

    def _seen(self, odds_ratio: float) -> float:
        """A marker, or unscreened controls, weaken it. It is the slope of the log odds on the inheritance's scores."""
        if self.marker_r2 == 1 and self.screening != "unscreened":
            return odds_ratio
        scores = np.array(_SCORES[self.inheritance])
        cases, controls = ((scores == np.unique(scores)[:, None]) @ shares for shares in self.shares(odds_ratio))
        weights = np.sqrt(cases * controls / (cases + controls))
        return float(np.exp(np.polyfit(np.unique(scores), np.log(cases / controls), 1, w=weights)[0]))
