"""The words for each kind of exposure."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, assert_never

from ccplanner.engine import display
from ccplanner.engine.parts.effects import differences
from ccplanner.engine.parts.exposures import (
    Binary,
    BinaryByStratum,
    DiscordantPairs,
    Genotype,
    Levels,
    LogNormal,
    Measured,
)
from ccplanner.engine.people.description import in_equilibrium_given_covariates
from ccplanner.engine.power.large_study import slope_for
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.vocabulary import Vocabulary
from ccplanner.report.wording.citing import Citer
from ccplanner.report.wording.figures import number, numbers, percent, percents
from ccplanner.report.wording.parts.matchings import matching_words


def one_in(share: float) -> str:
    """Says a share back as a natural frequency, so that 0.08% typed for 8% is seen at once."""
    rarer = 1 / min(share, 1 - share)
    if rarer < 10 and (share > 0.5 or abs(rarer / round(rarer) - 1) > 0.02):
        return f"about {round(100 * share)} in 100"
    return f"{'about' if share <= 0.5 else 'all but about'} 1 in {display.number(round(rarer), 2)}"


@dataclass(frozen=True)
class ExposureWords(ABC):
    solution: Solution

    # This stands before "case-control study".
    adjective: ClassVar[str] = ""
    # Whether what is expected is short enough to share its sentence with the effect.
    is_brief: ClassVar[bool] = False
    # A covariate's odds ratio with exposure is for this much of it.
    link_unit: ClassVar[str] = "{exposure}"

    @property
    def group(self) -> str:
        return matching_words(self.solution).described_group

    @property
    def words(self) -> Vocabulary:
        return self.solution.spec.scale.vocabulary

    @abstractmethod
    def expected(self, cite: Citer) -> str:
        """Returns what follows "We expect"."""

    @abstractmethod
    def odds_ratio_means(self) -> str:
        """Returns a clause that puts the odds ratio another way, or nothing."""

    @abstractmethod
    def echoes(self) -> Iterator[tuple[str, str]]:
        """Yields inputs, each with its value said back in another form."""

    def coding(self) -> Iterator[str]:
        """Yields the sentences on how exposure enters the analysis."""
        yield from ()

    def after_test(self) -> str:
        return ""

    def limits(self) -> Iterator[str]:
        """Yields what a plan with this exposure does not allow for."""
        yield from ()


class _YesOrNo(ExposureWords):
    def _other_group(self) -> tuple[float, str] | None:
        """Returns the share exposed that the odds ratio implies, and the group that it is of."""
        share = self.solution.expected.exposure_cases
        return None if share is None else (share, "cases")

    def odds_ratio_means(self) -> str:
        spec, other = self.solution.spec, self._other_group()
        if other is None or spec.stated or spec.analysis.names_covariates:
            return ""
        return f", or {display.percent(other[0])} of {other[1]} {self.words.exposed}"

    def echoes(self) -> Iterator[tuple[str, str]]:
        if (other := self._other_group()) and not self.solution.spec.analysis.has_modifier:
            yield "odds_ratio", f"{display.percent(other[0])} of {other[1]} would be {self.words.exposed}"


@dataclass(frozen=True)
class _Binary(_YesOrNo):
    exposure: Binary

    is_brief = True

    def _other_group(self) -> tuple[float, str] | None:
        share = self.solution.expected.exposure_controls
        return (share, "controls") if self.exposure.among_cases and share else super()._other_group()

    def expected(self, cite: Citer) -> str:
        group = "cases" if self.exposure.among_cases else self.group
        if self.solution.spec.as_stated.terms.of_population:
            group = "the population"
        source = cite(self.exposure.share.kind.input)
        expected = f"{percent(self.exposure.prevalence)} of {group} to be {self.words.exposed}{source}"
        return f"{expected}, which makes {self._matched_controls()}" if self._matched_controls() else expected

    def _matched_controls(self) -> str:
        """Returns the share of matched controls who will be exposed, if the population's was given."""
        share = self.solution.expected.exposure_controls
        if share is None or not self.solution.spec.analysis.matching_factors:
            return ""
        return f"{display.percent(share)} of matched controls"

    def echoes(self) -> Iterator[tuple[str, str]]:
        matched = self._matched_controls()
        yield self.exposure.share.kind.input, f"so {matched}" if matched else one_in(self.exposure.prevalence)
        yield from super().echoes()


@dataclass(frozen=True)
class _BinaryByStratum(_YesOrNo):
    exposure: BinaryByStratum

    def expected(self, cite: Citer) -> str:
        shares = self.exposure.prevalences
        where = " in them" if len(shares) > 1 else ""
        return f"{percents(shares)} of controls to be {self.words.exposed}{where}{cite('stratum_exposures')}"


@dataclass(frozen=True)
class _DiscordantPairs(_YesOrNo):
    exposure: DiscordantPairs

    def expected(self, cite: Citer) -> str:
        share = percent(self.exposure.discordant)
        return f"{share} of pairs to be discordant for {self.words.exposure}{cite('discordant')}"


@dataclass(frozen=True)
class _Levels(ExposureWords):
    exposure: Levels

    adjective = "dose-response"
    link_unit = "each unit of score"

    def expected(self, cite: Citer) -> str:
        levels = self.exposure
        return (
            f"{percents(levels.shares, 4)} of {self.group} to fall in the {len(levels.shares)} ordered levels of "
            f"exposure{cite('level_shares')}, which are scored {numbers(levels.doses)}"
        )

    def _top_against_bottom(self) -> str:
        ratio = display.odds_ratio(self.solution.answer.odds_ratio**self.exposure.span)
        return f"{ratio} for the top level against the bottom"

    def odds_ratio_means(self) -> str:
        return f", which is {self._top_against_bottom()}"

    def echoes(self) -> Iterator[tuple[str, str]]:
        yield "odds_ratio", self._top_against_bottom()


@dataclass(frozen=True)
class _Measured(ExposureWords):
    exposure: Measured

    link_unit = "each SD of exposure"

    def expected(self, cite: Citer) -> str:
        exposure = self.exposure
        subject = "true exposure" if self.solution.spec.misclassification.present else "exposure"
        among = "in the population" if self.solution.spec.analysis.matching_factors else "among controls"
        if isinstance(exposure.distribution, LogNormal):
            cv = f"a coefficient of variation of {percent(exposure.distribution.cv)}"
            return f"{subject} to be log-normal, with {cv} {among}{cite('cv')}"
        if exposure.sd == 1 and (exposure.is_per_sd or exposure.is_top_against_bottom):
            units = ", and take its SD among controls as the unit" if self.solution.spec.test.name == "t" else ""
            return f"{subject} to be normally distributed{units}"
        sd = f"an SD of {number(exposure.sd)} {among}{cite('exposure_sd')}"
        return f"{subject} to be normally distributed, with {sd}"

    def odds_ratio_means(self) -> str:
        return ""

    def coding(self) -> Iterator[str]:
        if quantiles := self.exposure.quantiles:
            terms = "a term for each" if quantiles.contrast == "top" else "one term for their numbers, from 1 up"
            groups = f"{quantiles.plural} of the controls' values, with ties in the lower group"
            yield f"We will cut exposure into {groups}, and fit {terms}."

    def after_test(self) -> str:
        on_logs = isinstance(self.exposure.distribution, LogNormal) and not self.exposure.quantiles
        return ", on the log scale," if on_logs else ""

    def limits(self) -> Iterator[str]:
        if self.exposure.quantiles:
            yield "a risk that rises unevenly with exposure"
        elif self.solution.spec.scale.compares_means:
            yield "a wider spread among cases than among controls"
        else:
            yield "skew in the exposure"

    def echoes(self) -> Iterator[tuple[str, str]]:
        exposure, theta = self.exposure, self.solution.answer.odds_ratio
        per_sd = slope_for(self.solution.model, theta)
        if not exposure.is_per_sd:
            yield "odds_ratio", f"{display.odds_ratio(math.exp(per_sd))} per SD"
        elif exposure.sd != 1 and abs(per_sd / exposure.sd) < 20:
            yield "odds_ratio", f"{display.odds_ratio(math.exp(per_sd / exposure.sd))} per unit"
        elif not self.solution.spec.analysis.has_modifier:
            shift = differences(self.solution.model.parts).value(theta) / exposure.sd
            side = "above" if shift >= 0 else "below"
            yield "odds_ratio", f"cases average {display.number(abs(shift), 2)} SD {side} controls"
        yield "cv", f"an SD of {display.number(exposure.sd)} in natural logs"


@dataclass(frozen=True)
class _Genotype(ExposureWords):
    exposure: Genotype

    adjective = "genetic"
    link_unit = "each allele"

    def expected(self, cite: Citer) -> str:
        variant = self.exposure
        given = " given the covariates" if in_equilibrium_given_covariates(self.solution.model.parts) else ""
        expected = (
            f"an allele frequency of {percent(variant.allele_frequency)}{cite('allele_frequency')}, Hardy-Weinberg "
            f"equilibrium{given}, {variant.inheritance} inheritance{cite('inheritance')}, and "
        )
        if variant.disease_prevalence is None and self.solution.spec.matching.in_sets:
            expected += "a disease that is rare, or controls who are sampled as cases arise"
        elif variant.disease_prevalence is None:
            expected += "a rare disease"
        else:
            controls = "unscreened controls" if variant.unscreened_controls else "controls who are free of it"
            prevalence = percent(variant.disease_prevalence)
            expected += f"a disease prevalence of {prevalence}{cite('prevalence')} with {controls}"
        if variant.marker_r2 < 1:
            expected += (
                ". We will type a marker that is as common as the causal allele, with an r² of "
                f"{variant.marker_r2:g}{cite('marker_r2')}"
            )
        return expected

    def _among_cases(self) -> str:
        frequency = self.solution.expected.allele_frequency_cases
        assert frequency is not None
        return display.percent(frequency)

    def odds_ratio_means(self) -> str:
        typed = "marker" if self.exposure.marker_r2 < 1 else "allele"
        return f", which makes the {typed}'s frequency {self._among_cases()} among cases"

    def limits(self) -> Iterator[str]:
        yield "differences in ancestry between cases and controls, or relatives among them"

    def echoes(self) -> Iterator[tuple[str, str]]:
        carriers = 1 - (1 - self.exposure.allele_frequency) ** 2
        yield "allele_frequency", f"{display.percent(carriers)} of people carry it"
        if not self.solution.spec.analysis.has_modifier:
            yield "odds_ratio", f"a frequency of {self._among_cases()} in cases"
        if prevalence := self.exposure.disease_prevalence:
            yield "prevalence", one_in(prevalence)


def exposure_words(solution: Solution) -> ExposureWords:
    """The words give the investigator's own figures, as they were stated."""
    match exposure := solution.spec.as_stated.exposure:
        case Binary():
            return _Binary(solution, exposure)
        case BinaryByStratum():
            return _BinaryByStratum(solution, exposure)
        case DiscordantPairs():
            return _DiscordantPairs(solution, exposure)
        case Levels():
            return _Levels(solution, exposure)
        case Measured():
            return _Measured(solution, exposure)
        case Genotype():
            return _Genotype(solution, exposure)
    assert_never(exposure)
