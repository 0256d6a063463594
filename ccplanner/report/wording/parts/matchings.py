"""The words for each way of choosing controls."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import assert_never

from ccplanner.engine import display
from ccplanner.engine.parts.exposures import DiscordantPairs
from ccplanner.engine.parts.matching import FrequencyMatching, IndividualMatching, NoMatching
from ccplanner.engine.solving.solution import Solution
from ccplanner.report.wording.citing import Citer
from ccplanner.report.wording.figures import MOST_LISTED, number, numbers, percents


@dataclass(frozen=True)
class MatchingWords(ABC):
    solution: Solution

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
        return "a stratified (frequency-matched)"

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
        return ", in a single stratum" if self.matching.strata == 1 else ""

    def sizes(self) -> Iterator[str]:
        expected = self.solution.expected
        if expected.cases_by_stratum and expected.controls_by_stratum and self.matching.strata > 1:
            cases, controls = numbers(expected.cases_by_stratum), numbers(expected.controls_by_stratum)
            yield f"By stratum, the cases will number {cases}, and the controls {controls}."

    def effect_adjective(self) -> str:
        return "common"


@dataclass(frozen=True)
class _IndividualMatching(MatchingWords):
    matching: IndividualMatching

    def kind_of_study(self) -> str:
        return "an individually matched"

    def already_allowed_for(self) -> str:
        return "the matching factors"

    def after_exposure(self, cite: Citer) -> str:
        spec = self.solution.spec
        # The share of discordant pairs already has the correlation in it.
        if isinstance(spec.exposure, DiscordantPairs):
            return ""
        between = f"between the {spec.scale.vocabulary.exposure} of a case and its control"
        return f", assuming a correlation of {number(self.matching.correlation)} {between}{cite('correlation')}"

    def after_recruitment(self) -> str:
        return f", with {display.counted(self.solution.answer.ratio, 'control')} matched to each case"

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
