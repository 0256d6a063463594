"""What power does a study have?"""

from dataclasses import dataclass

from ccplanner.engine.parts.allocation import Allocation
from ccplanner.engine.parts.effects import Effect
from ccplanner.engine.power.methods import Method
from ccplanner.engine.questions.answer import Answer, evaluate
from ccplanner.engine.questions.question import Question


@dataclass(frozen=True)
class PowerAnswer(Answer):
    """The study that was given, with its power."""


@dataclass(frozen=True)
class Power(Question):
    effect: Effect
    cases: int
    allocation: Allocation

    name = "power"
    label = "Power of a study"
    has_target = False

    def answer(self, method: Method) -> PowerAnswer:
        controls = self.controls_with(self.cases, method.model)
        return PowerAnswer(*evaluate(method, self.cases, controls, self.odds_ratio(method.model)))
