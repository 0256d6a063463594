"""A question and its inputs: frozen, and valid once made."""

from dataclasses import dataclass, fields, replace
from typing import Any

from ccplanner.engine import display
from ccplanner.engine.arrays import round_up
from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs import ALTERNATIVES, INPUTS, QUESTION_INPUTS

_PARTNER = {one: other for pair in ALTERNATIVES for one, other in (pair, pair[::-1])}


@dataclass(frozen=True, kw_only=True)
class Design:
    """Values may be numbers or text as people type it (`"8%"`); each is checked and stored as a number.

    A design may hold inputs that its question does not use, so that changing the question loses nothing.
    """

    question: str = "size"
    exposure: float
    odds_ratio: float | None = None
    exposure_cases: float | None = None
    cases: int | None = None
    controls_per_case: float | None = None
    controls: int | None = None
    power: float = 0.8
    alpha: float = 0.05
    sides: int = 2
    method: str = "woolf"
    test: str = "score"

    def __post_init__(self) -> None:
        for described in fields(self):
            value = getattr(self, described.name)
            if value is not None or described.default is not None:
                object.__setattr__(self, described.name, INPUTS[described.name].read(value))
        for usual, other in ALTERNATIVES:
            if getattr(self, usual) is not None and getattr(self, other) is not None:
                raise InputError(
                    other, f"Give {INPUTS[usual].label.lower()} or {INPUTS[other].label.lower()}, not both."
                )
        if self.question == "size" and self.controls is not None:
            raise InputError("controls", "The number of controls is part of this answer. Give controls per case.")
        if self.controls is None and self.controls_per_case is None:
            object.__setattr__(self, "controls_per_case", 1.0)
        self._check_together()

    def _check_together(self) -> None:
        used = QUESTION_INPUTS[self.question]
        if "cases" in used and self.cases is None:
            raise InputError("cases", "Give the number of cases.")
        if "power" in used and self.power <= self.alpha:
            raise InputError("power", f"Power must be above α ({display.percent(self.alpha)}), which no effect gives.")
        if "odds_ratio" not in used:
            return
        if self.odds_ratio is None and self.exposure_cases is None:
            raise InputError("odds_ratio", "Give the odds ratio to detect, or the exposure among cases.")
        low, high = INPUTS["odds_ratio"].limits
        if not low <= self.theta <= high:
            implied = f"This implies an odds ratio of {display.number(self.theta)}"
            raise InputError("exposure_cases", f"{implied}; it must be from {low:g} to {display.count(high)}.")
        if self.theta == 1 and self.question != "power":
            remedy = "a value above or below 1" if self.odds_ratio else "a value unlike that among controls"
            raise InputError(self.effect_input, f"An odds ratio of 1 is no effect to detect. Give {remedy}.")

    @classmethod
    def asked(cls, question: str, **given: Any) -> "Design":
        """A design from just the inputs given: one that the question does not use is refused, never ignored."""
        given = {name: value for name, value in given.items() if value is not None}
        for name in given:
            if name not in QUESTION_INPUTS[question]:
                raise InputError(name, f"“{question}” does not use this input. Leave it out.")
        if "exposure" not in given:
            raise InputError("exposure", "Give the exposure among controls, such as 8%.")
        return cls(question=question, **given)

    def changed(self, **values: Any) -> "Design":
        """A copy with new values; each displaces the input that it is an alternative to."""
        displaced = {_PARTNER[name]: None for name, value in values.items() if name in _PARTNER and value is not None}
        return replace(self, **(displaced | values))

    def inputs(self) -> dict[str, Any]:
        """The inputs that the question uses, in the order of the form."""
        return {name: value for name in QUESTION_INPUTS[self.question] if (value := getattr(self, name)) is not None}

    @property
    def effect_input(self) -> str:
        return "odds_ratio" if self.exposure_cases is None else "exposure_cases"

    @property
    def theta(self) -> float:
        """The odds ratio, however the effect was given."""
        if self.exposure_cases is not None:
            return self.exposure_cases * (1 - self.exposure) / (self.exposure * (1 - self.exposure_cases))
        if self.odds_ratio is None:
            raise InputError("odds_ratio", "This design gives no odds ratio.")
        return self.odds_ratio

    @property
    def ratio(self) -> float:
        """Controls per case, however they were given."""
        return self.controls_per_case or (self.controls or 1) / (self.cases or 1)

    @property
    def given_sizes(self) -> tuple[int, int]:
        """Cases and controls, for a question that starts from them."""
        if self.cases is None:
            raise InputError("cases", "This design gives no number of cases.")
        return self.cases, self.controls or round_up(self.cases * self.ratio)
