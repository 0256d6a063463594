"""How many controls do the cases in hand need?"""

from dataclasses import dataclass

from ccplanner.engine.errors import TooLarge
from ccplanner.engine.limits import MOST_CONTROLS_PER_CASE
from ccplanner.engine.parts.allocation import Allocation, PerCase, Recruitment
from ccplanner.engine.parts.effects import Effect
from ccplanner.engine.power.methods import Method
from ccplanner.engine.power.model import Model
from ccplanner.engine.questions.answer import Answer, GroupFound, OutOfReach, evaluate
from ccplanner.engine.questions.question import Question


@dataclass(frozen=True)
class ControlsAnswer(GroupFound):
    """`ceiling` is the power at which more controls would level off."""

    ceiling: float

    member = "control"


@dataclass(frozen=True)
class TooFewCases(OutOfReach):
    """No number of controls is enough for the cases. `minimum_cases` is None if it lies past the limits."""

    minimum_cases: int | None

    has_controls = False


@dataclass(frozen=True)
class Controls(Question):
    effect: Effect
    cases: int

    # The search goes up to this many controls.
    allocation = PerCase(MOST_CONTROLS_PER_CASE)
    name = "controls"
    label = "Controls for the cases in hand"
    seeks_controls = True

    def answer(self, method: Method) -> ControlsAnswer | TooFewCases:
        theta = self.odds_ratio(method.model)
        needed = method.controls(self.cases, theta)
        if needed.found is None:
            nearest = evaluate(method, self.cases, self.cases * MOST_CONTROLS_PER_CASE, theta)
            return TooFewCases(*nearest, needed.ceiling, self.fewest_cases(method))
        study = evaluate(method, self.cases, needed.found.answer, theta)
        return ControlsAnswer(*study, method.teeth(needed.found), needed.ceiling)

    def fewest_cases(self, method: Method) -> int | None:
        """Returns the fewest cases that any number of controls could serve, or None if that lies past the limits."""
        try:
            return method.size(method.most_ratio, self.odds_ratio(method.model)).answer
        except TooLarge:
            return None

    def recruitment(self, model: Model) -> Recruitment:
        return Recruitment(self.cases, None, None)

    def allocation_at(self, answer: Answer, model: Model) -> Allocation:
        return model.allocation_for(answer.cases, answer.controls)
