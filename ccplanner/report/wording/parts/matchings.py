"""The words for each way of choosing controls."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import assert_never

from ccplanner.engine import display
from ccplanner.engine.inference.covariates import Confounder
from ccplanner.engine.parts.analyses import Analysis, NamedConfounders
from ccplanner.engine.parts.exposures import DiscordantPairs
from ccplanner.engine.parts.matching import FrequencyMatching, IndividualMatching, NoMatching
from ccplanner.engine.power.set_sizes import recruited_sets
from ccplanner.engine.solving.solution import Solution
from ccplanner.report.wording.citing import Citer
from ccplanner.report.wording.figures import MOST_LISTED, number, numbers, percents


def covariate_name(analysis: Analysis, covariate: Confounder) -> str:
    """A name that is only the program's own numbering takes a small letter inside a sentence."""
    return covariate.name.lower() if isinstance(analysis, NamedConfounders) and not analysis.named else covariate.name


@dataclass(frozen=True)
class MatchingWords(ABC):
    solution: Solution

    @property
    def factors(self) -> str:
        """The names of the matching factors, listed, or nothing."""
        analysis = self.solution.spec.as_stated.analysis
        return display.listed([covariate_name(analysis, one) for one in analysis.matching_factors])

    @property
    def described_group(self) -> str:
        """The people whose exposure and covariates are given. Matched controls take on the cases' factors."""
        return "the population" if self.factors else "controls"

    @abstractmethod
    def kind_of_study(self) -> str:
        """Returns the article and adjective that stand before "case-control study"."""

    @abstractmethod
    def already_allowed_for(self) -> str:
        """Returns the confounders that the matching itself deals with, or nothing."""

    def before_exposure(self, cite: Citer) -> str:
        """Returns what is expected of the matching, to stand between "We expect" and the exposure."""
        return ""

    def after_exposure(self, cite: Citer) -> str:
        """Returns what is assumed of the matching, to follow the exposure that is expected."""
        return ""

    def after_recruitment(self) -> str:
        return ""

    def of_a_normal_factor(self) -> str:
        """Returns how a normal matching factor is matched on, to follow its distribution."""
        return ""

    def sizes(self) -> Iterator[str]:
        """Yields the sentences that break the plan's sizes down."""
        yield from ()

    def effect_adjective(self) -> str:
        return ""

    def regression(self, linear: bool) -> str:
        return "linear regression" if linear else "logistic regression"


class _NoMatching(MatchingWords):
    def kind_of_study(self) -> str:
        return "an unmatched"

    def already_allowed_for(self) -> str:
        return ""


@dataclass(frozen=True)
class _FrequencyMatching(MatchingWords):
    matching: FrequencyMatching

    def kind_of_study(self) -> str:
        return "a frequency-matched" if self.factors else "a stratified (frequency-matched)"

    def after_recruitment(self) -> str:
        return self.factors and f", with controls matched to the cases on {self.factors}"

    def of_a_normal_factor(self) -> str:
        return f" and matched in {self.matching.bands} equally common bands"

    def regression(self, linear: bool) -> str:
        return "logistic regression with an intercept for each stratum"

    def already_allowed_for(self) -> str:
        return "the strata"

    def before_exposure(self, cite: Citer) -> str:
        matching = self.matching
        if matching.strata == 1:
            return ""
        strata = f"the {matching.strata} strata"
        if matching.names and matching.strata <= MOST_LISTED:
            between = "; " if any("," in name for name in matching.names) else ", "
            strata += f" ({between.join(matching.names)})"
        shares = percents(matching.case_weights, 3) if matching.case_shares else "equal shares"
        return f"{strata} to hold {shares} of the cases{cite('case_shares')}, and "

    def after_exposure(self, cite: Citer) -> str:
        return ", in a single stratum" if self.matching.strata == 1 and not self.factors else ""

    def sizes(self) -> Iterator[str]:
        expected = self.solution.expected
        if expected.cases_by_stratum and expected.controls_by_stratum and self.matching.strata > 1:
            cases, controls = numbers(expected.cases_by_stratum), numbers(expected.controls_by_stratum)
            yield f"By stratum, the cases will number {cases}, and the controls {controls}."

    def effect_adjective(self) -> str:
        return "" if self.factors else "common"


@dataclass(frozen=True)
class _IndividualMatching(MatchingWords):
    matching: IndividualMatching

    def kind_of_study(self) -> str:
        return "an individually matched"

    def already_allowed_for(self) -> str:
        return "the matching factors"

    def after_exposure(self, cite: Citer) -> str:
        spec = self.solution.spec
        # The share of discordant pairs already has the correlation in it, and matching factors bring their own.
        if isinstance(spec.exposure, DiscordantPairs) or self.factors:
            return ""
        between = f"between the {spec.scale.vocabulary.exposure} of a case and its control"
        return f", assuming a correlation of {number(self.matching.correlation)} {between}{cite('correlation')}"

    def after_recruitment(self) -> str:
        sizes = list(self._sets)
        controls = display.counted(sizes[0], "control") if len(sizes) == 1 else f"{sizes[0]} or {sizes[1]} controls"
        return f", with {controls} matched to each case{f' on {self.factors}' if self.factors else ''}"

    @property
    def _sets(self) -> dict[int, int]:
        return recruited_sets(self.solution.answer.cases, self.solution.answer.controls)

    def sizes(self) -> Iterator[str]:
        if len(self._sets) > 1:
            (fewer, smaller), (more, larger) = self._sets.items()
            controls = display.counted(fewer, "control")
            yield f"Of the sets, {smaller:,} will have {controls} and {larger:,} will have {more}."

    def regression(self, linear: bool) -> str:
        return "linear regression within sets" if linear else "conditional logistic regression"


def matching_words(solution: Solution) -> MatchingWords:
    """The words give the investigator's own figures, as they were stated."""
    match matching := solution.spec.as_stated.matching:
        case NoMatching():
            return _NoMatching(solution)
        case FrequencyMatching():
            return _FrequencyMatching(solution, matching)
        case IndividualMatching():
            return _IndividualMatching(solution, matching)
    assert_never(matching)
