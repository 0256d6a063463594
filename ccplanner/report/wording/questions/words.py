"""What must be said of the answer to any question, and the sentences that the questions about power share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ccplanner.engine import display
from ccplanner.engine.parts.measurement import Quantity
from ccplanner.engine.questions.answer import OutOfReach, falls_short
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.spec import Spec
from ccplanner.report import cells
from ccplanner.report.document import Cell
from ccplanner.report.wording import phrases
from ccplanner.report.wording.parts.exposures import exposure_words
from ccplanner.report.wording.parts.matchings import matching_words

NO_FORMULA_ANSWER = "This formula finds no answer"


class Measure(NamedTuple):
    """The figure that shows what each allowance costs. `of` gives None for a solution that lacks it."""

    label: str
    of: Callable[[Solution], float | None]
    shown: Callable[[float], str] = display.count
    is_percent: bool = False


def _people(solution: Solution) -> float | None:
    return solution.cases_to_approach + solution.controls_to_approach if solution.has_sizes else None


@dataclass(frozen=True)
class AnswerWords(ABC):
    solution: Solution

    @property
    def spec(self) -> Spec:
        return self.solution.spec

    @abstractmethod
    def headline(self) -> str: ...

    @abstractmethod
    def basis(self) -> str:
        """Returns the line under the headline."""

    @abstractmethod
    def conclusion(self) -> Iterator[str]:
        """Yields the paragraph's sentences on what the study will achieve."""

    def recruitment(self, study: str) -> Iterator[str]:
        """Yields the paragraph's first sentences. `study` is a phrase such as "an unmatched case-control study"."""
        if self.solution.holds_cases:
            yield self._inclusion(study)
            return
        yield f"We will recruit {self._everyone()} to {study}{matching_words(self.solution).after_recruitment()}."

    def _inclusion(self, study: str) -> str:
        """People whose number was given may be in hand already, so they are included, and not recruited."""
        return f"We will include {self._everyone()} in {study}{matching_words(self.solution).after_recruitment()}."

    def _in_hand(self, held: str, further: str, study: str) -> str:
        matched = matching_words(self.solution).after_recruitment()
        return f"We have {held}, and will recruit {further} to {study}{matched}."

    def _everyone(self) -> str:
        return f"{phrases.sizes(self.solution)} ({phrases.total(self.solution)} in all)"

    def _size_headline(self) -> str:
        answer, sizes = self.solution.answer, phrases.sizes(self.solution)
        if self.spec.test_negative:
            return f"Test {phrases.total(self.solution)} people (about {sizes})"
        if self.spec.matching.in_sets:
            return f"{display.counted(answer.cases, 'pair' if answer.ratio == 1 else 'set')} ({sizes})"
        return sizes

    def accrual(self, years: str) -> str:
        """Returns the clause on how long the cases take."""
        return f"the cases take {years} to accrue" if self.solution.holds_cases else f"recruitment will take {years}"

    def consequences(self) -> Iterator[str]:
        yield from ()

    def measure(self) -> Measure:
        return Measure("People", _people)

    def compared(self) -> dict[str, Cell]:
        """Returns this question's own rows in a comparison of scenarios."""
        return {}


class PowerWords(AnswerWords):
    """The words for a question about power, which every formula can answer too."""

    @abstractmethod
    def in_brief(self) -> str:
        """Returns the answer in a few words, to set a formula's beside the plan's."""

    @abstractmethod
    def method_columns(self, true_power: str) -> list[str]:
        """Returns the headings for a table of the answer by each method. `true_power` heads the checks."""

    @abstractmethod
    def method_cells(self) -> list[Cell]:
        """Returns this answer's cells in that table."""

    def true_powers(self) -> list[str]:
        """Returns the true powers that go with `in_brief`."""
        return [display.chance(self.solution.check.power, self.spec.target)] if self.solution.check else []

    def agrees_with(self, formula: "PowerWords") -> bool:
        """Whether the formula's answer would only repeat this one."""
        return self.in_brief() == formula.in_brief()

    def planned_by(self) -> str:
        """Returns a sentence for a plan that comes from a formula."""
        return f"Planned by {self.spec.nearest_formula.name.in_sentence}."

    def compared(self) -> dict[str, Cell]:
        answer = self.solution.answer
        return {"Most power possible": cells.chance(answer.ceiling)} if isinstance(answer, OutOfReach) else {}

    def _found(self, purpose: str) -> str:
        return f"({phrases.how(self.solution)}) {purpose}".strip()

    def _power_basis(self) -> str:
        purpose = phrases.aim(self.solution)
        found = self._found(purpose)
        if Quantity.ODDS_RATIO in self.spec.as_measured and not purpose:
            found += f" for {display.number(self.spec.as_stated.theta, 4)} as measured"
        return f"{phrases.power(self.solution)} power {found}, {phrases.test(self.spec)}."

    def _at_most(self, answer: OutOfReach) -> str:
        by = f"({phrases.how(self.solution)})"
        if answer.basis == "formula":
            by = f"by {self.spec.nearest_formula.name.in_sentence}"
        return f"power is at most {display.chance(answer.ceiling, self.spec.target)} {by}"

    def _with_the_test(self) -> str:
        """Returns the opening of the sentence that states the power."""
        test = display.powers_of_ten(phrases.test(self.spec, exposure_words(self.solution).after_test()))
        return f"{'Going by' if self.spec.by_rule else 'With'} a {test}{self._direction()}"

    def _direction(self) -> str:
        answer, scale, test = self.solution.answer, self.spec.scale, self.spec.test
        if not (test.sides == 1 and answer.attainable and test.null == 1):
            return ""
        side = "above" if scale.value(answer.odds_ratio) >= scale.value(1) else "below"
        return f", for {phrases.effect_noun(self.solution)} {side} {scale.brief(1)},"

    def _purpose(self) -> str:
        if not (aim := phrases.aim(self.solution)):
            return ""
        return f" {aim} (by the limit of its {phrases.level_to_pass(self.spec)} confidence interval)"

    def _has_at_most(self, answer: OutOfReach, most: str) -> str:
        best = display.chance(answer.ceiling, self.spec.target)
        return (
            f"{self._with_the_test()} and {most}, the study has at most {best} power{self._purpose()}, "
            f"{phrases.calculated(self.solution)}."
        )

    def _for_the_others(self) -> str:
        others = [one.in_study.power for one in self.solution.aims if not one.is_most_demanding]
        if not others:
            return ""
        test = self.spec.test
        sides = {one.in_study.answer.odds_ratio > test.null for one in self.solution.aims}
        way = ", in its own direction" if len(sides) > 1 and (test.sides == 1 or test.null != 1) else ""
        if len(others) == 1:
            return f", and {display.chance(others[0])} for the other exposure{way}"
        return f", and at least {min(math.floor(100 * min(others)), 99)}% for each of the others{way}"

    def _has_its_power(self) -> Iterator[str]:
        solution = self.solution
        power = f"{phrases.power(solution)} power{self._purpose()}{self._for_the_others()}"
        yield f"{self._with_the_test()} the study has {power}, {phrases.calculated(solution)}."
        if self.spec.test_negative and solution.check:
            yield "That allows for chance in the number who test positive."
        if solution.answer.basis == "formula" and solution.check and solution.target:
            yield f"The size comes from {self.spec.nearest_formula.name.in_sentence}."

    @abstractmethod
    def _power(self) -> Iterator[str]:
        """Yields the paragraph's sentences on the power."""

    def conclusion(self) -> Iterator[str]:
        yield from self._power()
        regression = self.solution.regression_power
        if regression is not None and falls_short(regression, self.solution.power):
            power = display.chance(regression)
            yield f"In simulated studies that are analysed by the regression, its power is {power}."
        yield from self._false_claims()

    def _false_claims(self) -> Iterator[str]:
        check, findings = self.solution.check, self.solution.findings
        facts = {fact for finding in findings for fact in finding.facts}
        if any(one.code == "alpha_unchecked" and one.severity == "warning" for one in findings):
            yield "Some of the counts will be so small that the test's true α is likely to be much larger."
        if not (check and check.alpha and "alpha_inflated" in facts):
            return
        if "errors_favour_margin" in facts:
            yield f"Error of measurement raises the chance of a false claim to {display.chance(check.alpha)}."
        elif check.alpha > 2 * self.spec.test.size:
            yield f"At this size the test's true α is {display.powers_of_ten(display.number(check.alpha, 2))}."


class GroupWords(PowerWords):
    """The words for a question that seeks the size of one group."""

    def in_brief(self) -> str:
        return phrases.sizes(self.solution)

    def method_columns(self, true_power: str) -> list[str]:
        return ["Cases", "Controls", true_power]

    def method_cells(self) -> list[Cell]:
        solution, answer = self.solution, self.solution.answer
        return [
            cells.count(answer.cases if answer.has_cases else None, cells.UNREACHABLE),
            cells.count(solution.controls, cells.UNREACHABLE),
            cells.chance(solution.true_power if answer.attainable else None, self.spec.target),
        ]

    def _none_enough(self, group: str) -> str:
        if self.solution.within_reach:
            return NO_FORMULA_ANSWER
        return f"No number of {group} gives {phrases.target(self.solution)} power"
