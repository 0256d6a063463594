"""The words for the controls that the cases in hand need."""

from collections.abc import Iterator
from dataclasses import dataclass

from ccplanner.engine import display
from ccplanner.engine.arrays import round_up
from ccplanner.engine.questions.controls import Controls, ControlsAnswer, TooFewCases
from ccplanner.engine.solving.solution import Solution
from ccplanner.report.wording import phrases
from ccplanner.report.wording.figures import per_case
from ccplanner.report.wording.questions.words import GroupWords, Measure


def more_cases(solution: Solution) -> Iterator[str]:
    """When no number of controls is enough, yields the study that could be run, and the wait for it."""
    if not (cases := solution.cases_with_usual_controls):
        return
    sentence = f"With {per_case(solution.scalable.ratio)} it would take {display.counted(cases, 'case')}"
    if (yearly := solution.spec.recruited_per_year) and (further := cases - solution.answer.cases) > 0:
        wait = display.years(further / yearly)
        sentence += f", and the further {further:,} would take {wait} to recruit, at {display.number(yearly)} a year"
    yield f"{sentence}."


def _fewest_to_approach(solution: Solution) -> float | None:
    spec = solution.spec
    assert isinstance(spec.question, Controls)
    if isinstance(solution.answer, TooFewCases):
        fewest = solution.answer.minimum_cases
    else:
        fewest = spec.question.fewest_cases(spec.method)
    return fewest and round_up(fewest / spec.response.cases.taking_part)


@dataclass(frozen=True)
class ControlsWords(GroupWords):
    answer: ControlsAnswer | TooFewCases

    def headline(self) -> str:
        return self._size_headline() if self.answer.attainable else self._none_enough("controls")

    def _most_controls(self) -> str:
        unlimited = self.answer.basis == "formula" and not self.spec.matching.in_sets
        return "unlimited controls" if unlimited else "up to 100 controls per case"

    def _cases_that_would_do(self) -> str:
        fewest = None if self.solution.within_reach else self.solution.cases_to_collect
        return display.counted(fewest, "case") if fewest else ""

    def basis(self) -> str:
        if isinstance(self.answer, ControlsAnswer):
            return self._power_basis()
        in_hand = display.counted(self.answer.cases, "case")
        line = f"With {in_hand} and {self._most_controls()}, {self._at_most(self.answer)}."
        fewest = self._cases_that_would_do()
        return f"{line} With that many controls it takes about {fewest}." if fewest else line

    def recruitment(self, study: str) -> Iterator[str]:
        if isinstance(self.answer, TooFewCases):
            yield f"We have {display.counted(self.answer.cases, 'case')} for {study}."
        else:
            cases, controls = (
                display.counted(self.answer.cases, "case"),
                display.counted(self.answer.controls, "control"),
            )
            yield self._in_hand(cases, controls, study)

    def _power(self) -> Iterator[str]:
        if isinstance(self.answer, ControlsAnswer):
            yield from self._has_its_power()
            return
        yield self._has_at_most(self.answer, self._most_controls())
        if fewest := self._cases_that_would_do():
            target = phrases.target(self.solution)
            yield f"Even with so many controls, it would take about {fewest} to have {target}."
            yield from more_cases(self.solution)

    def measure(self) -> Measure:
        return super().measure() if self.answer.attainable else Measure("Fewest cases", _fewest_to_approach)
