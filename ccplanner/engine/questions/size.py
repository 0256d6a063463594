"""How many cases and controls are needed?"""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from ccplanner.engine.errors import TooLarge
from ccplanner.engine.parts.allocation import Allocation
from ccplanner.engine.parts.effects import Effect
from ccplanner.engine.power.methods import ByFormula, Method
from ccplanner.engine.questions.answer import GroupFound, OutOfReach, evaluate, rounded_up
from ccplanner.engine.questions.question import Question


@dataclass(frozen=True)
class SizeAnswer(GroupFound):
    """`unrounded` is the number of cases before rounding, if a formula was solved for it."""

    unrounded: float | None = None

    member = "case"


@dataclass(frozen=True)
class PoolTooSmall(OutOfReach):
    """No number of cases is enough for the pool. `minimum_controls` is None if it lies past the limits."""

    method: Method

    @cached_property
    def minimum_controls(self) -> int | None:
        """The fewest controls that any number of cases could serve. It takes a long search, which no what-if needs."""
        ratio = self.method.least_ratio
        with suppress(TooLarge):
            return int(self.method.model.controls_for(self.method.size(ratio, self.odds_ratio).answer, ratio))
        return None

    has_cases = False


@dataclass(frozen=True)
class Size(Question):
    effect: Effect
    allocation: Allocation

    cases = None
    name = "size"
    label = "Cases and controls needed"

    def answer(self, method: Method) -> SizeAnswer | PoolTooSmall:
        if self.pool is not None:
            return self._for_pool(method, self.pool)
        ratio = self.ratio(method.model)
        theta = self.odds_ratio(method.model)
        if isinstance(method, ByFormula):
            unrounded = float(method.unrounded(ratio, theta))
            return SizeAnswer(*rounded_up(method, unrounded, ratio, theta), None, unrounded)
        found = method.size(ratio, theta)
        study = evaluate(method, found.answer, self.controls_with(found.answer, method.model), theta)
        return SizeAnswer(*study, method.teeth(found))

    def _for_pool(self, method: Method, pool: int) -> SizeAnswer | PoolTooSmall:
        theta = self.odds_ratio(method.model)
        needed = method.cases(pool, theta)
        if needed.found:
            return SizeAnswer(*evaluate(method, needed.found.answer, pool, theta), method.teeth(needed.found))
        return PoolTooSmall(*evaluate(method, method.most_for_pool(pool), pool, theta), needed.ceiling, method)
