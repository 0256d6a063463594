"""The words for each kind of analysis."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, assert_never

from ccplanner.engine import display
from ccplanner.engine.parts.analyses import Crude, ExplainedVariance, Interaction, NamedConfounders, PilotCovariates
from ccplanner.engine.parts.exposures import Binary
from ccplanner.engine.parts.measurement import Quantity
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.vocabulary import Vocabulary
from ccplanner.report.wording.citing import Citer
from ccplanner.report.wording.figures import number, numbers, percent
from ccplanner.report.wording.parts.exposures import ExposureWords
from ccplanner.report.wording.parts.matchings import matching_words


def confounder_list(analysis: NamedConfounders, words: Vocabulary) -> str:
    described = []
    for one in analysis.confounders:
        name = one.name if analysis.named else one.name.lower()
        kind = "normally distributed" if one.prevalence is None else f"{percent(one.prevalence)} of controls"
        unit = " per SD" if one.prevalence is None else ""
        links = f"{number(one.with_exposure)} with {words.exposure} and {number(one.with_disease)} with disease"
        described.append(f"{name} ({kind}; odds ratios{unit} of {links})")
    return display.listed(described)


@dataclass(frozen=True)
class AnalysisWords(ABC):
    solution: Solution

    # This stands before "case-control study".
    adjective: ClassVar[str] = ""
    # This stands before "odds ratio" wherever the odds ratio would be misread without it.
    effect_qualifier: ClassVar[str] = ""

    @abstractmethod
    def sentences(self, cite: Citer) -> Iterator[str]:
        """Yields the paragraph's sentences on what the analysis allows for."""

    @abstractmethod
    def not_allowed_for(self) -> str:
        """Returns the confounding that the plan leaves out."""

    def expected(self, exposure: ExposureWords, cite: Citer) -> str:
        """Returns what follows "We expect"."""
        return exposure.expected(cite)

    def effect_adjective(self) -> str:
        """Returns what stands before the effect in the paragraph."""
        return ""

    def consequences(self) -> Iterator[str]:
        yield from ()


class _Crude(AnalysisWords):
    def sentences(self, cite: Citer) -> Iterator[str]:
        yield from ()

    def not_allowed_for(self) -> str:
        matched = matching_words(self.solution).already_allowed_for()
        others = f" other than {matched}" if matched else ""
        return f"Adjustment for confounders{others}, which usually widens the interval."


class _Adjusted(AnalysisWords):
    @property
    def words(self) -> Vocabulary:
        return self.solution.spec.scale.vocabulary

    @property
    def regression(self) -> str:
        return matching_words(self.solution).regression(linear=self.solution.spec.test.name == "t")

    @abstractmethod
    def adjustment(self, cite: Citer) -> Iterator[str]: ...

    def sentences(self, cite: Citer) -> Iterator[str]:
        yield from self.adjustment(cite)
        spec = self.solution.spec
        if not spec.by_rule and Quantity.EXPOSURE in spec.as_measured:
            yield f"Those links are with {self.words.exposure} as we will measure it."

    def effect_adjective(self) -> str:
        return "" if self.solution.spec.by_rule else "adjusted"

    def consequences(self) -> Iterator[str]:
        spec = self.solution.spec
        if spec.regression and spec.analysis.names_covariates:
            crude = spec.regression.crude_odds_ratio(self.solution.answer.odds_ratio)
            yield f"Unadjusted, the {spec.scale.noun} would be seen as {spec.scale.shown(crude)}."


@dataclass(frozen=True)
class _NamedConfounders(_Adjusted):
    analysis: NamedConfounders

    def adjustment(self, cite: Citer) -> Iterator[str]:
        source = cite("confounders", "confounder_exposure", "confounder_disease")
        confounders = confounder_list(self.analysis, self.words)
        yield f"The analysis will be by {self.regression}, adjusted for {confounders}{source}."
        if len(self.analysis.confounders) > 1:
            yield "We take the confounders as independent among controls."

    def not_allowed_for(self) -> str:
        return "Confounders other than those named, and any links among the confounders themselves."


@dataclass(frozen=True)
class _PilotCovariates(_Adjusted):
    analysis: PilotCovariates

    def adjustment(self, cite: Citer) -> Iterator[str]:
        pilot = self.analysis.patterns
        yield (
            f"The analysis will be by {self.regression}, adjusted for {display.listed(pilot.names)}. We take the "
            f"spread of the covariates, and their links with {self.words.exposure}, from a pilot's "
            f"{display.counted(sum(pilot.controls), 'control')}, and their odds ratios for disease from its adjusted "
            f"regression{cite('pilot_patterns')}."
        )

    def not_allowed_for(self) -> str:
        return "Confounders other than the pilot's covariates, and chance in the pilot's own figures."


@dataclass(frozen=True)
class _ExplainedVariance(_Adjusted):
    analysis: ExplainedVariance

    def adjustment(self, cite: Citer) -> Iterator[str]:
        explained = f"{display.percent(self.analysis.r2)} of the variance of {self.words.exposure}"
        explained += cite("confounder_r2")
        if not self.solution.spec.by_rule:
            yield (
                f"The analysis will be by {self.regression}, adjusted for confounders that explain {explained}. We "
                "take them as one normal confounder with no effect of its own on the disease."
            )
            return
        yield (
            f"We will adjust by {self.regression} for confounders that explain {explained}. To size the study, we "
            "take the equivalent unadjusted test, and divide its size by 1 − R², which is a rule of thumb."
        )
        if smaller := self.solution.adjusted_difference:
            scale = self.solution.spec.scale
            yield f"That allows for an adjusted {scale.noun} as small as {scale.shown(smaller)}."

    def not_allowed_for(self) -> str:
        return "The confounders' own effect on the disease, which can cost or add much power."


@dataclass(frozen=True)
class _Interaction(_Crude):
    analysis: Interaction

    adjective = "two-factor"
    effect_qualifier = "interaction"

    def expected(self, exposure: ExposureWords, cite: Citer) -> str:
        analysis, first = self.analysis, self.solution.spec.exposure
        assert isinstance(first, Binary)
        link = "to be unrelated"
        if analysis.association != 1:
            link = f"to go together with an odds ratio of {analysis.association:g}"
        alone = "neither to affect the disease on its own"
        if analysis.main_odds_ratios:
            alone = f"their odds ratios on their own to be {numbers(analysis.main_odds_ratios)}"
        return (
            f"{percent(first.prevalence)} of controls to have the first factor and "
            f"{percent(analysis.modifier_prevalence)} the second{cite('factor_exposures')}, "
            f"the two {link}{cite('association')}, and {alone}{cite('main_odds_ratios')}"
        )

    def effect_adjective(self) -> str:
        return "multiplicative interaction"


def analysis_words(solution: Solution) -> AnalysisWords:
    """The words give the investigator's own figures, as they were stated."""
    match analysis := solution.spec.as_stated.analysis:
        case Crude():
            return _Crude(solution)
        case NamedConfounders():
            return _NamedConfounders(solution, analysis)
        case PilotCovariates():
            return _PilotCovariates(solution, analysis)
        case ExplainedVariance():
            return _ExplainedVariance(solution, analysis)
        case Interaction():
            return _Interaction(solution, analysis)
    assert_never(analysis)
