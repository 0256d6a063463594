"""Which effects can a study detect?"""

from collections.abc import Mapping
from dataclasses import dataclass

from ccplanner.engine.parts.allocation import Allocation
from ccplanner.engine.parts.effects import Effect, Form, OddsRatio, in_form
from ccplanner.engine.power.methods import ByFormula, Method
from ccplanner.engine.power.model import Model
from ccplanner.engine.questions.answer import Answer, OutOfReach, evaluate, falls_short
from ccplanner.engine.questions.question import Question


@dataclass(frozen=True)
class DetectableAnswer(Answer):
    """The odds ratios nearest the null that have the power. At least one exists, and `odds_ratio` is one of them."""

    above: float | None
    below: float | None

    def claim(self, harmful: bool) -> float | None:
        return self.above if harmful else self.below

    def best_supported(self, true_powers: Mapping[float, float], formula: ByFormula) -> "DetectableAnswer":
        """All else is worked out for one odds ratio, which must not be one that fails while the other holds."""
        if not (self.above and self.below):
            return self
        above_fails, below_fails = (falls_short(true_powers[one], formula.target) for one in (self.above, self.below))
        if below_fails or not above_fails:
            return self
        return DetectableAnswer(*evaluate(formula, self.cases, self.controls, self.below), self.above, self.below)


@dataclass(frozen=True)
class NothingDetectable(OutOfReach):
    """No odds ratio has the power. The study is at the one that has the most."""

    def claim(self, harmful: bool) -> None:
        return None


@dataclass(frozen=True)
class Detectable(Question):
    cases: int
    allocation: Allocation
    sought_form: Form = OddsRatio

    effect = None
    name = "detectable"
    label = "Effects a study can detect"

    @property
    def form(self) -> Form:
        return self.sought_form

    def answer(self, method: Method) -> DetectableAnswer | NothingDetectable:
        sizes = self.cases, self.controls_with(self.cases, method.model)
        above, below = (
            method.detectable(*sizes, harmful) if harmful in method.directions else None for harmful in (True, False)
        )
        if nearest := above or below:
            return DetectableAnswer(*evaluate(method, *sizes, nearest), above, below)
        best = evaluate(method, *sizes, method.best_odds_ratio(*sizes))
        return NothingDetectable(*best, best.power)

    def effect_at(self, answer: Answer, model: Model) -> Effect:
        return in_form(answer.odds_ratio, self.form, model.parts)
