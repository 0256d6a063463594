"""The words for each kind of analysis."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import ClassVar, assert_never

from ccplanner.engine import display
from ccplanner.engine.inference.covariates import Confounder
from ccplanner.engine.parts.analyses import Crude, ExplainedVariance, Interaction, NamedConfounders, PilotCovariates
from ccplanner.engine.parts.exposures import Binary, Measured
from ccplanner.engine.parts.measurement import Quantity
from ccplanner.engine.power.large_study import LargeStudy
from ccplanner.engine.power.people import PeopleModel
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.vocabulary import Vocabulary
from ccplanner.report.wording.citing import Citer
from ccplanner.report.wording.figures import number, numbers, percent
from ccplanner.report.wording.parts.exposures import ExposureWords, exposure_words
from ccplanner.report.wording.parts.matchings import covariate_name, matching_words


def covariate_list(solution: Solution, covariates: Iterable[Confounder]) -> str:
    """Lists covariates, each with its distribution and its two odds ratios."""
    exposure = exposure_words(solution)
    described = []
    for one in covariates:
        kind = "normally distributed" if one.prevalence is None else f"{percent(one.prevalence)} of {exposure.group}"
        if one.prevalence is None and one.matched:
            kind = f"taken as {kind}{matching_words(solution).of_a_normal_factor()}"
        unit = " per SD" if one.prevalence is None else ""
        with_exposure = f"{number(one.with_exposure)} with {exposure.words.fill(exposure.link_unit)}"
        links = f"odds ratios{unit} of {with_exposure} and {number(one.with_disease)} with disease"
        described.append(f"{covariate_name(solution.spec.analysis, one)} ({kind}; {links})")
    return display.listed(described)


@dataclass(frozen=True)
class AnalysisWords(ABC):
    solution: Solution

    # This stands before "case-control study".
    adjective: ClassVar[str] = ""

    @property
    def effect_qualifier(self) -> str:
        """This stands before "odds ratio" wherever the odds ratio would be misread without it."""
        return "interaction" if self.solution.spec.analysis.has_modifier else ""

    @property
    def words(self) -> Vocabulary:
        return self.solution.spec.scale.vocabulary

    @property
    def regression(self) -> str:
        return matching_words(self.solution).regression(linear=self.solution.spec.test.name == "t")

    @abstractmethod
    def in_brief(self) -> str:
        """Returns a phrase such as "logistic regression, adjusted for age", or nothing if no regression is run."""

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

    def effect_means(self, cite: Citer) -> Iterator[str]:
        """Yields the sentences that say what the effect is, where the analysis gives it its meaning."""
        yield from ()

    def consequences(self) -> Iterator[str]:
        yield from ()


class _Crude(AnalysisWords):
    def in_brief(self) -> str:
        return self.regression if isinstance(self.solution.model, PeopleModel) else ""

    def sentences(self, cite: Citer) -> Iterator[str]:
        if self.in_brief():
            yield f"The analysis will be by {self.regression}."

    def not_allowed_for(self) -> str:
        matched = matching_words(self.solution).already_allowed_for()
        others = f" other than {matched}" if matched else ""
        return f"adjustment for confounders{others}"


class _Adjusted(AnalysisWords):
    @abstractmethod
    def adjustment(self, cite: Citer) -> Iterator[str]: ...

    def sentences(self, cite: Citer) -> Iterator[str]:
        yield from self.adjustment(cite)
        spec = self.solution.spec
        if not spec.by_rule and Quantity.EXPOSURE in spec.as_measured:
            yield f"Those links are with {self.words.exposure} as we will measure it."
        elif not spec.by_rule and Quantity.EXPOSURE in spec.measurable:
            yield f"Those links are with true {self.words.exposure}."

    def effect_adjective(self) -> str:
        return "" if self.solution.spec.by_rule else "adjusted"

    def consequences(self) -> Iterator[str]:
        spec = self.solution.spec
        if spec.regression and spec.analysis.names_covariates and self.effect_adjective() == "adjusted":
            crude = spec.regression.crude_odds_ratio(self.solution.answer.odds_ratio)
            lead = "Matched but unadjusted" if spec.analysis.matching_factors or spec.matching.in_sets else "Unadjusted"
            # Two effects can be detected, so the sentence must say which it is about.
            which = "" if spec.question.effect else f" of {spec.scale.shown(self.solution.answer.odds_ratio)}"
            yield f"{lead}, the {spec.scale.noun}{which} would be seen as {spec.scale.shown(crude)}."


@dataclass(frozen=True)
class _NamedConfounders(_Adjusted):
    analysis: NamedConfounders

    def _names(self, covariates: Iterable[Confounder]) -> str:
        return display.listed([covariate_name(self.analysis, one) for one in covariates])

    @property
    def _others(self) -> list[Confounder]:
        return [one for one in self.analysis.confounders if not one.matched]

    @property
    def _modifier(self) -> Confounder | None:
        return None if self.analysis.modifier is None else self.analysis.confounders[self.analysis.modifier]

    def _product(self) -> str:
        if self._modifier is None:
            return ""
        return f", with a term for the product of {self.words.exposure} and {self._names([self._modifier])}"

    def in_brief(self) -> str:
        matched = f", matched on {self._names(factors)}" if (factors := self.analysis.matching_factors) else ""
        adjusted = f", adjusted for {self._names(self._others)}" if self._others else ""
        return f"{self.regression}{matched}{adjusted}{self._product()}"

    def effect_adjective(self) -> str:
        if self._modifier:
            return "multiplicative interaction"
        return "adjusted" if self._others else ""

    def effect_means(self, cite: Citer) -> Iterator[str]:
        if (modifier := self._modifier) is None:
            return
        name, main = self._names([modifier]), f"{number(self.analysis.main_odds_ratio)}{cite('main_odds_ratio')}"
        step, base = (
            (f"for each SD of {name}", "at its mean") if modifier.prevalence is None else (f"with {name}", "without it")
        )
        yield (
            f"The interaction is the factor by which the odds ratio for {self.words.exposure} changes {step}. We take "
            f"that odds ratio to be {main} {base}."
        )

    def adjustment(self, cite: Citer) -> Iterator[str]:
        source = cite("confounders", "confounder_exposure", "confounder_disease")
        every, factors = self.analysis.confounders, self.analysis.matching_factors
        if factors:
            terms = [self._names(self._others)] if self._others else []
            # A factor with no effect of its own, such as a pilot's centre, leaves nothing to adjust for within bands.
            normal = [one for one in factors if one.prevalence is None and one.with_disease != 1]
            banded = [] if self.solution.spec.matching.in_sets else normal
            terms += [f"{self._names(banded)} within bands"] if banded else []
            adjusted = f", adjusted for {', and for '.join(terms)}" if terms else ""
            yield f"The analysis will be by {self.regression}{adjusted}{self._product()}."
            yield f"We allow for {covariate_list(self.solution, every)}{source}."
        else:
            adjusted = f"adjusted for {covariate_list(self.solution, every)}{source}"
            yield f"The analysis will be by {self.regression}, {adjusted}{self._product()}."
        if len(every) > 1:
            among = "in the population" if factors else "among controls"
            yield f"We take {'these' if factors else 'the confounders'} as independent {among}."

    def not_allowed_for(self) -> str:
        return "other confounders, or links among the covariates"


@dataclass(frozen=True)
class _PilotCovariates(_Adjusted):
    analysis: PilotCovariates

    def in_brief(self) -> str:
        return f"{self.regression}, adjusted for {display.listed(self.analysis.patterns.names)}"

    def adjustment(self, cite: Citer) -> Iterator[str]:
        pilot = self.analysis.patterns
        yield (
            f"The analysis will be by {self.regression}, adjusted for {display.listed(pilot.names)}. We take the "
            f"spread of the covariates, and their links with {self.words.exposure}, from a pilot's "
            f"{display.counted(sum(pilot.controls), 'control')}, and their odds ratios for disease from its adjusted "
            f"regression{cite('pilot_patterns')}."
        )

    def not_allowed_for(self) -> str:
        return "other confounders, or chance in the pilot's own figures"


@dataclass(frozen=True)
class _ExplainedVariance(_Adjusted):
    analysis: ExplainedVariance

    def in_brief(self) -> str:
        return f"{self.regression}, adjusted for confounders with an R² of {number(self.analysis.r2)}"

    def adjustment(self, cite: Citer) -> Iterator[str]:
        explained = f"{display.percent(self.analysis.r2)} of the variance of {self.words.exposure}"
        spec = self.solution.spec
        if spec.matching.in_sets and isinstance(spec.exposure, Measured) and not spec.by_rule:
            explained += " within sets"
        explained += cite("confounder_r2")
        if not self.solution.spec.by_rule:
            yield (
                f"The analysis will be by {self.regression}, adjusted for confounders that explain {explained}. We "
                f"take them as one {self._stand_in()} with no effect of its own on the disease."
            )
            return
        yield (
            f"We will adjust by {self.regression} for confounders that explain {explained}. To size the study, we "
            "take the equivalent unadjusted test, and divide its size by 1 − R², which is a rule of thumb."
        )
        if smaller := self.solution.adjusted_difference:
            scale = self.solution.spec.scale
            yield f"That allows for an adjusted {scale.noun} as small as {scale.shown(smaller)}."

    def _stand_in(self) -> str:
        model = self.solution.model
        if isinstance(model, PeopleModel) and LargeStudy(model, model.null).population.proxy_link:
            return f"confounder, normal at each level of {self.words.exposure},"
        return "normal confounder"

    def not_allowed_for(self) -> str:
        return "the confounders' own effect on the disease"


@dataclass(frozen=True)
class _Interaction(_Crude):
    analysis: Interaction

    adjective = "two-factor"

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
