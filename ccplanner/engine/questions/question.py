"""What the solver and the what-ifs need of any question."""

from abc import ABC, abstractmethod
from typing import ClassVar

from ccplanner.engine.parts.allocation import Allocation, Recruitment, Total
from ccplanner.engine.parts.effects import Effect, Form, form_of
from ccplanner.engine.power.methods import Method
from ccplanner.engine.power.model import Model
from ccplanner.engine.questions.answer import Answer


class Question(ABC):
    """A subclass is a frozen record. It has a field for each thing that is given, and None for what is sought."""

    effect: Effect | None
    cases: int | None
    allocation: Allocation

    name: ClassVar[str]
    label: ClassVar[str]
    # Whether the study is judged by a test's power, and not by an interval's width.
    is_about_power: ClassVar[bool] = True
    # Whether the answer is sought for a target power.
    has_target: ClassVar[bool] = True
    # Whether the controls are sought for cases that have already been collected.
    seeks_controls: ClassVar[bool] = False

    @abstractmethod
    def answer(self, method: Method) -> Answer:
        """Inverts the method's power function. Raises TooLarge."""

    @property
    def form(self) -> Form:
        """The form in which results are put."""
        return form_of(self.given_effect)

    @property
    def given_effect(self) -> Effect:
        if self.effect is None:
            raise TypeError("This question seeks the effect, so only its answer has one.")
        return self.effect

    @property
    def pool(self) -> int | None:
        """The controls in hand, if the cases are sought for them."""
        return self.allocation.controls if self.cases is None and isinstance(self.allocation, Total) else None

    def odds_ratio(self, model: Model) -> float:
        return self.given_effect.odds_ratio(model.parts)

    def ratio(self, model: Model) -> float:
        """Returns the controls per case, however they were given. A pool's are not known, and are taken as 1."""
        if isinstance(self.allocation, Total):
            return 1 if self.cases is None else self.allocation.controls / self.cases
        return model.ratio_of(self.allocation)

    def controls_with(self, cases: int, model: Model) -> int:
        """Returns the controls that go with these cases. A grid's arrays give an array."""
        if isinstance(self.allocation, Total):
            return self.allocation.controls
        controls = model.controls_for(cases, self.ratio(model))
        return controls if controls.ndim else int(controls)  # type: ignore[return-value]

    def recruitment(self, model: Model) -> Recruitment:
        total = self.allocation.controls if isinstance(self.allocation, Total) else None
        return Recruitment(self.cases, total, self.ratio(model))

    def error_rate(self, alpha: float) -> float:
        """Returns the probability of error that several comparisons share."""
        return alpha

    def effect_at(self, answer: Answer, model: Model) -> Effect:
        """Returns the effect of the study that the answer describes."""
        return self.given_effect

    def allocation_at(self, answer: Answer, model: Model) -> Allocation:
        """Returns the allocation of the study that the answer describes."""
        return self.allocation
