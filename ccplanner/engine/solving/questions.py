"""The five questions. Each knows its inputs, and how to get its answer from a method."""

from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from ccplanner.engine import display
from ccplanner.engine.arrays import Numbers
from ccplanner.engine.designs.base import Design
from ccplanner.engine.errors import InputError, TooLarge
from ccplanner.engine.inputs.real_world import GROUPS
from ccplanner.engine.inputs.shared import CONTROLS, EFFECTS, MOST_CASES, MOST_CONTROLS_PER_CASE, NULLS, WIDTHS
from ccplanner.engine.solving.answer import Answer, Basis, Interval
from ccplanner.engine.solving.methods import ByFormula, Exactly, Method
from ccplanner.engine.solving.precision import WaldInterval

_OF_PRECISION = (*WIDTHS, "confidence")


def answer_at(method: Method, cases: int, controls: int, odds_ratio: float) -> Answer:
    basis: Basis = "exact" if method.design.enumerates(controls / cases) else "simulated"
    power, checked = float(method.power(cases, controls, odds_ratio)), method.before_adjustment(cases, controls)
    if isinstance(method, ByFormula):
        basis = "formula"
    return Answer(basis, cases, controls, float(odds_ratio), power, (int(checked[0]), int(checked[1])))


def _rounded_up(method: Method, unrounded: float, ratio: float, odds_ratio: float) -> Answer:
    """The size before adjustment is rounded as the answer itself is."""
    if not unrounded <= MOST_CASES:
        raise TooLarge(f"This design needs more than the limit of {display.count(MOST_CASES)} cases.")

    def whole(share: float) -> tuple[int, int]:
        cases = int(method.design.round_cases(unrounded * share))
        return cases, int(method.design.controls_for(cases, ratio))

    return replace(answer_at(method, *whole(1), odds_ratio), unrounded=unrounded, checked_sizes=whole(method.retained))


class Question(ABC):
    """A frozen record whose fields are inputs, filled in by name."""

    name: ClassVar[str]
    label: ClassVar[str]
    # The inputs that it has no use for, mostly because they are its answer.
    unasked: ClassVar[tuple[str, ...]]
    # Whether the answer is sought for a target power.
    has_target: ClassVar[bool] = True

    @abstractmethod
    def answer(self, method: Method) -> Answer:
        """Raises TooLarge."""

    def filled_in(self, answer: Answer, design: Design) -> dict[str, Any]:
        """The inputs that fix the study at its answer, which what-ifs and the cost search start from."""
        return {"cases": answer.cases}


@dataclass(frozen=True)
class Size(Question):
    """`controls` is a fixed pool, or None."""

    odds_ratio: float
    controls_per_case: float
    controls: int | None

    name, label = "size", "Cases and controls needed"
    unasked = ("cases", *_OF_PRECISION)

    def _for_pool(self, method: Method, pool: int) -> Answer:
        needed, theta, fewest = method.cases(pool, self.odds_ratio), self.odds_ratio, None
        if needed.found:
            answer = answer_at(method, needed.found.answer, pool, theta)
            return replace(answer, crossing=needed.found if isinstance(method, Exactly) else None)
        with suppress(TooLarge):
            ratio = 1 / MOST_CONTROLS_PER_CASE
            fewest = int(method.design.controls_for(method.size(ratio, theta).answer, ratio))
        nearest = answer_at(method, method.most_for_pool(pool), pool, theta)
        return replace(nearest, attainable=False, ceiling=needed.ceiling, minimum_controls=fewest)

    def answer(self, method: Method) -> Answer:
        if self.controls is not None:
            return self._for_pool(method, self.controls)
        ratio, theta = self.controls_per_case, self.odds_ratio
        if isinstance(method, ByFormula):
            return _rounded_up(method, float(method.unrounded(ratio, theta)), ratio, theta)
        found = method.size(ratio, theta)
        answer = answer_at(method, found.answer, int(method.design.controls_for(found.answer, ratio)), theta)
        return replace(answer, crossing=found if isinstance(method, Exactly) else None)


@dataclass(frozen=True)
class Power(Question):
    odds_ratio: float
    cases: int
    controls: int

    name, label = "power", "Power of a study"
    unasked = ("power", *_OF_PRECISION)
    has_target = False

    def answer(self, method: Method) -> Answer:
        return answer_at(method, self.cases, self.controls, self.odds_ratio)


@dataclass(frozen=True)
class Detectable(Question):
    cases: int
    controls: int

    name, label = "detectable", "Effects a study can detect"
    unasked = (*EFFECTS, "baseline_risk", "control_sampling", "exposure_among", "odds_ratio_as", *_OF_PRECISION)

    def answer(self, method: Method) -> Answer:
        sizes = self.cases, self.controls
        above, below = (
            method.detectable(*sizes, side) if side in method.directions else None for side in (True, False)
        )
        if nearest := above or below:
            return replace(answer_at(method, *sizes, nearest), above=above, below=below)
        best = answer_at(method, *sizes, method.best_odds_ratio(*sizes))
        return replace(best, attainable=False, ceiling=best.power)

    def filled_in(self, answer: Answer, design: Design) -> dict[str, Any]:
        return {"odds_ratio": answer.odds_ratio}


@dataclass(frozen=True)
class Controls(Question):
    odds_ratio: float
    cases: int

    name, label = "controls", "Controls for the cases in hand"
    unasked = (*CONTROLS, *_OF_PRECISION)

    def answer(self, method: Method) -> Answer:
        needed, minimum = method.controls(self.cases, self.odds_ratio), None
        if isinstance(method, ByFormula) or needed.found is None:
            with suppress(TooLarge):
                minimum = method.size(method.most_ratio, self.odds_ratio).answer
        controls = needed.found.answer if needed.found else self.cases * MOST_CONTROLS_PER_CASE
        return replace(
            answer_at(method, self.cases, controls, self.odds_ratio),
            attainable=needed.found is not None,
            crossing=needed.found if isinstance(method, Exactly) else None,
            ceiling=needed.ceiling,
            minimum_cases=minimum,
        )

    def filled_in(self, answer: Answer, design: Design) -> dict[str, Any]:
        return design.controls_input(answer.cases, answer.controls)


@dataclass(frozen=True)
class Precision(Question):
    """The size for a `limit_ratio`, which any form of width comes to, or else the interval to expect from `cases`."""

    odds_ratio: float
    limit_ratio: float | None
    cases: int | None
    controls: int | None
    controls_per_case: float
    confidence: float
    comparisons: int
    interval_width: float | None
    vaccine: bool

    name, label = "precision", "Precision of the estimate"
    unasked = ("power", "alpha", "sides", "method", "test", *NULLS)
    has_target = False

    @property
    def level(self) -> float:
        """Of each comparison's interval."""
        return 1 - (1 - self.confidence) / self.comparisons

    def interval(self, method: Method) -> WaldInterval:
        return WaldInterval(method.design, self.odds_ratio, self.level, method.retained, self.in_points)

    @property
    def in_points(self) -> bool:
        """Whether width is the distance between the limits, and not their ratio."""
        return self.interval_width is not None or (self.vaccine and self.limit_ratio is None)

    def width(self, interval: Interval | None) -> float | None:
        """That which was asked for, or else that of the interval expected."""
        if self.in_points:
            return self.interval_width or (interval.upper - interval.lower if interval else None)
        return self.limit_ratio or (interval.upper / interval.lower if interval else None)

    def unrounded(self, method: Method) -> Numbers:
        assert self.limit_ratio is not None
        return self.interval(method).unrounded_cases(self.controls_per_case, self.limit_ratio)

    def answer(self, method: Method) -> Answer:
        if self.cases and self.controls:
            answer = answer_at(method, self.cases, self.controls, self.odds_ratio)
        else:
            try:
                answer = _rounded_up(method, float(self.unrounded(method)), self.controls_per_case, self.odds_ratio)
            except TooLarge as limit:
                raise InputError("limit_ratio", f"{limit} Accept a wider interval.") from None
        wald, chance = self.interval(method), None
        expected = wald.expected(answer.cases, answer.controls)
        if wanted := self.width(expected):
            chance = float(wald.narrow_probability(*answer.checked_sizes, wanted))
        return replace(answer, power=None, interval=expected, narrow_probability=chance)

    def filled_in(self, answer: Answer, design: Design) -> dict[str, Any]:
        # The interval leaves out 1 exactly when this test rejects.
        analysis = {"alpha": round(1 - self.confidence, 12), "sides": 2, "test": "wald"}
        return {"cases": answer.cases, **analysis, **dict.fromkeys((*GROUPS["Cost"], *NULLS))}


QUESTIONS: dict[str, type[Question]] = {kind.name: kind for kind in (Size, Power, Detectable, Controls, Precision)}
