"""The words for the confidence interval that a study will give."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ccplanner.engine import display
from ccplanner.engine.questions.interval import Interval
from ccplanner.engine.questions.precision import IntervalAnswer, PreciseSizeAnswer, RelativePrecision
from ccplanner.engine.solving.solution import Solution
from ccplanner.report import cells
from ccplanner.report.document import Cell
from ccplanner.report.wording import phrases
from ccplanner.report.wording.questions.words import AnswerWords, Measure


def _limit_ratio(solution: Solution) -> float | None:
    answer = solution.answer
    return answer.interval.limit_ratio if isinstance(answer, IntervalAnswer) and answer.interval else None


@dataclass(frozen=True)
class PrecisionWords(AnswerWords):
    answer: IntervalAnswer

    @property
    def _size_was_sought(self) -> bool:
        return isinstance(self.answer, PreciseSizeAnswer)

    def interval(self) -> str:
        """Returns a phrase such as "95% interval of 1.41 to 2.83"."""
        level, ends = phrases.level(self.answer.method.level), self.answer.interval
        if ends is None:
            return f"{level} interval too wide to be of use"
        return f"{level} interval of {self.spec.scale.span(*ends)}"

    def _width(self, ends: Interval) -> str:
        """Returns the interval's width in the form in which it was asked for."""
        if self.answer.method.in_points:
            distance = ends.upper - ends.lower
            return f"{display.number(100 * distance)} points wide" if self.spec.vaccine else f"{distance:.3g} wide"
        if isinstance(self.answer, PreciseSizeAnswer) and isinstance(self.answer.asked, RelativePrecision):
            below = display.percent(1 - math.sqrt(ends.lower / ends.upper))
            return f"with the odds ratio's lower limit {below} below its estimate"
        whose = "the odds ratio's" if self.spec.vaccine else "the"
        return f"with {whose} upper limit {display.odds_ratio(ends.limit_ratio)} times the lower"

    def headline(self) -> str:
        return self._size_headline() if self._size_was_sought else f"Expect a {self.interval()}"

    def basis(self) -> str:
        line = f"Expect a {self.interval()}" if self._size_was_sought else f"From {phrases.sizes(self.solution)}"
        if self.answer.interval:
            line += f", {self._width(self.answer.interval)}"
        remark = ", adjusted" if self.spec.regression else ", with a rule of thumb" if self.spec.by_rule else ""
        return f"{line} ({self.spec.model.interval_method} method{remark})."

    def conclusion(self) -> Iterator[str]:
        answer = self.answer
        if answer.interval is None:
            yield f"The confidence interval would be too wide to be of use ({phrases.PROGRAM})."
            return
        method = self.spec.model.interval_method
        yield (
            f"By {method} method we expect a {phrases.level(answer.method.level)} confidence interval of about "
            f"{self.spec.scale.span(*answer.interval)}, {self._width(answer.interval)} ({phrases.PROGRAM})."
        )
        if any(finding.code == "interval_biased" for finding in self.solution.findings):
            yield "Errors of measurement centre it on the weakened figure, and not on the true one."
        if answer.narrow_probability is not None:
            chance = display.chance(answer.narrow_probability)
            yield f"The width depends on the data seen, and the chance of one at least that narrow is {chance}."

    def consequences(self) -> Iterator[str]:
        if (chance := self.answer.narrow_probability) is not None:
            yield f"The chance of an interval as narrow as planned is {display.chance(chance)}."

    def measure(self) -> Measure:
        if self._size_was_sought:
            return super().measure()
        return Measure("Upper ÷ lower limit", _limit_ratio, display.odds_ratio)

    def compared(self) -> dict[str, Cell]:
        ends = self.answer.interval
        return {
            "Interval to expect": self.spec.scale.span(*ends) if ends else cells.ABSENT,
            "Upper limit ÷ lower limit": cells.odds_ratio(None if self.spec.vaccine else _limit_ratio(self.solution)),
            "Chance of one that narrow": cells.chance(self.answer.narrow_probability),
        }
