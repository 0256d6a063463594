"""The words for the cases and controls needed."""

from collections.abc import Iterator
from dataclasses import dataclass

from ccplanner.engine import display
from ccplanner.engine.questions.size import PoolTooSmall, SizeAnswer
from ccplanner.engine.solving.solution import Solution
from ccplanner.report.wording import phrases
from ccplanner.report.wording.questions.words import GroupWords, Measure


def _fewest_controls(solution: Solution) -> int | None:
    """For a pool that is too small, returns the fewest controls that would do: by true power, if that is known."""
    answer = solution.true_answer or solution.answer
    return answer.minimum_controls if isinstance(answer, PoolTooSmall) else None


@dataclass(frozen=True)
class SizeWords(GroupWords):
    answer: SizeAnswer | PoolTooSmall

    def headline(self) -> str:
        return self._size_headline() if self.answer.attainable else self._none_enough("cases")

    def _most_cases(self) -> str:
        return f"up to {display.counted(self.answer.cases, 'case')}"

    def basis(self) -> str:
        if isinstance(self.answer, SizeAnswer):
            return self._power_basis()
        pool = display.counted(self.answer.controls, "control")
        line = f"With {pool} and {self._most_cases()}, {self._at_most(self.answer)}."
        fewest = _fewest_controls(self.solution)
        return f"{line} It takes at least {fewest:,} controls." if fewest else line

    def recruitment(self, study: str) -> Iterator[str]:
        if isinstance(self.answer, PoolTooSmall):
            yield f"We have {display.counted(self.answer.controls, 'control')} for {study}."
        elif self.spec.question.pool:
            cases, controls = (
                display.counted(self.answer.cases, "case"),
                display.counted(self.answer.controls, "control"),
            )
            yield self._in_hand(controls, cases, study)
        else:
            yield from super().recruitment(study)

    def _power(self) -> Iterator[str]:
        if isinstance(self.answer, SizeAnswer):
            yield from self._has_its_power()
            return
        yield self._has_at_most(self.answer, self._most_cases())
        if fewest := _fewest_controls(self.solution):
            yield f"It would take at least {fewest:,} controls to have {phrases.target(self.solution)}."

    def measure(self) -> Measure:
        return super().measure() if self.answer.attainable else Measure("Fewest controls", _fewest_controls)
