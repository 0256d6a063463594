"""What every answer has: a study, its power, and how that power was found."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

from ccplanner.engine import display
from ccplanner.engine.errors import TooLarge
from ccplanner.engine.exact.search import Crossing
from ccplanner.engine.limits import MOST_CASES
from ccplanner.engine.power.methods import Basis, ByFormula, Method

POWER_TOLERANCE = 0.02


def falls_short(true_power: float | None, promised: float) -> bool:
    """Whether a claim fails its check. One that was not checked does not."""
    return true_power is not None and true_power < promised - POWER_TOLERANCE


class Evaluation(NamedTuple):
    """One study, with its power by one method. An answer starts with these fields, in this order."""

    basis: Basis
    cases: int
    controls: int
    odds_ratio: float
    power: float
    checked_sizes: tuple[int, int]


def evaluate(method: Method, cases: int, controls: int, odds_ratio: float) -> Evaluation:
    power = float(method.power(cases, controls, odds_ratio))
    fewer_cases, fewer_controls = map(int, method.before_adjustment(cases, controls))
    basis = method.basis(controls / cases)
    return Evaluation(basis, cases, controls, float(odds_ratio), power, (fewer_cases, fewer_controls))


def rounded_up(method: Method, unrounded: float, ratio: float, odds_ratio: float) -> Evaluation:
    """Evaluates a formula's size. The size before adjustment is rounded in the same way. Raises TooLarge."""
    if not unrounded <= MOST_CASES:
        raise TooLarge(f"This design needs more than the limit of {display.count(MOST_CASES)} cases.")

    def whole(share: float) -> tuple[int, int]:
        cases = int(method.model.round_cases(unrounded * share))
        return cases, int(method.model.controls_for(cases, ratio))

    return evaluate(method, *whole(1), odds_ratio)._replace(checked_sizes=whole(method.retained))


@dataclass(frozen=True)
class Answer:
    """`power` is by the method that gave the answer.

    `checked_sizes` are the study's own, except under the R² rule, where they are those before adjustment.
    """

    basis: Basis
    cases: int
    controls: int
    odds_ratio: float
    power: float
    checked_sizes: tuple[int, int]

    attainable: ClassVar[bool] = True
    # These are False when that group was sought and no number is enough.
    has_cases: ClassVar[bool] = True
    has_controls: ClassVar[bool] = True

    @property
    def study(self) -> tuple[int, int, float]:
        return self.cases, self.controls, self.odds_ratio

    @property
    def ratio(self) -> float:
        return self.controls / self.cases

    def claim(self, harmful: bool) -> float | None:
        """Returns the odds ratio at which the answer claims its power, when an effect is sought on this side."""
        return self.odds_ratio

    def best_supported(self, true_powers: Mapping[float, float], formula: ByFormula) -> Self:
        """Returns the answer, led by a claim that true power bears out if it has several."""
        return self


@dataclass(frozen=True)
class GroupFound(Answer):
    """The size of one group that reaches the target. Exact power is saw-toothed, so its search has a `crossing`."""

    crossing: Crossing | None

    # This is "case" or "control".
    member: ClassVar[str]

    def size_in(self, answer: Answer) -> int:
        """Returns the size of this same group in any answer."""
        return answer.cases if self.member == "case" else answer.controls


@dataclass(frozen=True)
class OutOfReach(Answer):
    """The target cannot be reached. The study is the nearest one, and `ceiling` is the most power to be had."""

    ceiling: float

    attainable = False
