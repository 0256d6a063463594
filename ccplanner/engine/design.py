"""A question and its inputs: frozen, and valid once made."""

import copy
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from functools import reduce
from typing import Any

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Array, Numbers, round_up
from ccplanner.engine.errors import Condition, InputError
from ccplanner.engine.inputs import ALTERNATIVES, INPUTS, PARTNERS, QUESTION_INPUTS


def _displacing(values: dict[str, Any]) -> dict[str, Any]:
    given = (name for name, value in values.items() if value is not None)
    return {other: None for name in given for other in PARTNERS.get(name, ())} | values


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
        self._require()
        for field, holds, message in self._rules():
            if not holds:
                raise InputError(field, message())

    def _require(self) -> None:
        if "cases" in self.used and self.cases is None:
            raise InputError("cases", "Give the number of cases.")
        if "odds_ratio" in self.used and self.odds_ratio is None and self.exposure_cases is None:
            raise InputError("odds_ratio", "Give the odds ratio to detect, or the exposure among cases.")

    def _rules(self) -> Iterator[Condition]:
        if "power" in self.used:
            yield (
                "power",
                self.power > self.alpha,
                lambda: f"Power must be above α ({display.percent(self.alpha)}), which no effect gives.",
            )
        if "odds_ratio" not in self.used:
            return
        low, high = INPUTS["odds_ratio"].limits
        allowed = f"it must be from {low:g} to {display.count(high)}."
        yield (
            self.effect_input,
            (low <= self.theta) & (self.theta <= high),
            lambda: f"This implies an odds ratio of {display.number(self.theta)}; {allowed}",
        )
        remedy = "a value above or below 1" if self.exposure_cases is None else "a value unlike that among controls"
        if self.question != "power":
            yield (
                self.effect_input,
                self.theta != 1,
                lambda: f"An odds ratio of 1 is no effect to detect. Give {remedy}.",
            )

    @property
    def possible(self) -> Array:
        """Where the values of a spread design can go together."""
        return np.asarray(reduce(np.logical_and, (holds for _, holds, _ in self._rules()), np.True_))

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
        return replace(self, **_displacing(values))

    def spread(self, **values: Numbers) -> "Design":
        """An unchecked copy whose values are arrays, so that a formula works out many designs at once."""
        many = copy.copy(self)
        for name, value in _displacing(values).items():
            object.__setattr__(many, name, value)
        return many

    @property
    def used(self) -> tuple[str, ...]:
        """The inputs that the question can use."""
        return QUESTION_INPUTS[self.question]

    def value(self, name: str) -> Any:
        """An input's value, or what it comes to when its alternative was given."""
        if (given := getattr(self, name)) is not None:
            return given
        implied: dict[str, Callable[[], float]] = {
            "odds_ratio": lambda: self.theta,
            "exposure_cases": lambda: self.theta * self.exposure / (1 + (self.theta - 1) * self.exposure),
            "controls_per_case": lambda: self.ratio,
            "controls": lambda: self.given_sizes[1],
        }
        return implied[name]() if name in implied else None

    def inputs(self) -> dict[str, Any]:
        """The inputs that the question uses, in the order of the form."""
        return {name: value for name in self.used if (value := getattr(self, name)) is not None}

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
        if self.controls_per_case is not None:
            return self.controls_per_case
        return 1 if self.controls is None or self.cases is None else self.controls / self.cases

    @property
    def given_sizes(self) -> tuple[int, int]:
        """Cases and controls, for a question that starts from them."""
        if self.cases is None:
            raise InputError("cases", "This design gives no number of cases.")
        return self.cases, self.controls or round_up(self.cases * self.ratio)
