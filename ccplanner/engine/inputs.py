"""Every input, described once. The form, the flags, the study file and the report all read these descriptions."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Literal

from ccplanner.engine import display, parse
from ccplanner.engine.errors import InputError

MOST_CASES = 100_000_000
MOST_CONTROLS_PER_CASE = 100

Kind = Literal["percent", "probability", "number", "ratio", "count", "choice"]


@dataclass(frozen=True)
class Input:
    name: str
    label: str
    help: str
    kind: Kind
    limits: tuple[float, float] = (0, 0)
    slider: tuple[float, float] | None = None
    choices: Mapping[Any, str] = field(default_factory=dict)
    symbol: str = ""
    # Values for a what-if grid to try, where those near the design's own would not do.
    usual: tuple[float, ...] = ()
    # A ratio for which 1 is no effect.
    effect: bool = False
    # What the form offers when a design does not give this input.
    start: Any = None

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def title(self) -> str:
        return f"{self.label} {self.symbol}".strip()

    @property
    def in_sentence(self) -> str:
        return self.label[0].lower() + self.label[1:]

    def read(self, given: object, bare_is_percent: bool = False) -> Any:
        """The checked value of a number, or of text as people type it."""
        try:
            if self.kind == "choice":
                return self._choice(given)
            if not isinstance(given, str):
                return self._within_limits(given, bare=True)
            marked = "%" in given or (bare_is_percent and self.kind == "percent")
            return self._within_limits(self._parse(given, bare_is_percent), bare=not marked)
        except ValueError as fault:
            raise InputError(self.name, str(fault)) from None

    def typed(self, value: Any) -> str:
        """Text that `read` turns back into exactly this value."""
        if self.kind in ("choice", "count"):
            return str(value)
        return display.typed(value, 2) + "%" if self.kind == "percent" else display.typed(value)

    def shown(self, value: Any, digits: int = 7) -> str:
        """The value for a reader, with enough digits to recompute from."""
        if self.kind == "choice":
            return self.choices[value]
        if self.kind == "count":
            return display.count(value)
        return display.number(100 * value, digits) + "%" if self.kind == "percent" else display.number(value, digits)

    def brief(self, value: Any) -> str:
        """The value for the head of a column."""
        return self.shown(value, 4)

    def stated(self, value: Any) -> str:
        """The input and its value, for a list inside a sentence."""
        return self.shown(value).lower() if self.name == "sides" else f"{self.in_sentence} {self.shown(value)}"

    def _choice(self, given: object) -> Any:
        for choice in self.choices:
            if str(choice) == str(given).strip().lower():
                return choice
        raise ValueError(f"“{given}” is not known. Use one of: {', '.join(map(str, self.choices))}.")

    def _parse(self, text: str, bare_is_percent: bool) -> float:
        if self.kind in ("percent", "probability"):
            return parse.proportion(text, bare_is_percent and self.kind == "percent")
        return {"number": parse.number, "ratio": parse.controls_per_case, "count": parse.count}[self.kind](text)

    def _within_limits(self, given: object, bare: bool) -> float:
        low, high = self.limits
        allowed = f"{self.label} must be from {self.shown(low)} to {self.shown(high)}"
        if isinstance(given, bool) or not isinstance(given, Real):
            raise ValueError(f"{allowed}, not {given!r}.")
        value = math.nan if isinstance(given, int) and given.bit_length() > 600 else float(given)
        if not math.isfinite(value):
            raise ValueError(f"{allowed}, and be a finite number.")
        if self.kind == "count" and not value.is_integer():
            raise ValueError(f"{value} is not a whole number.")
        if self.kind == "probability" and (0.5 < value < 1 or 50 < value < 100):
            meant = display.number(1 - (value if value < 1 else value / 100), 6)
            raise ValueError(f"{self.shown(value)} looks like a confidence level: did you mean {meant}?")
        if self.kind in ("percent", "probability") and bare and value > 1:
            number = display.number(value, 7)
            would_do = low <= float(display.typed(value, -2)) <= high
            raise ValueError(f"{allowed}: did you mean {number}%?" if would_do else f"{allowed}, not {number}.")
        if not low <= value <= high:
            raise ValueError(f"{allowed}, not {self.shown(value)}.")
        return int(value) if self.kind == "count" else value


_PREVALENCE = (1e-6, 0.999999)

INPUTS = {
    described.name: described
    for described in (
        Input(
            "question",
            "Find",
            "What you want to know. The other fields change to suit.",
            "choice",
            choices={
                "size": "Cases and controls needed",
                "power": "Power of a study",
                "detectable": "Odds ratios a study can detect",
                "controls": "Controls for the cases in hand",
            },
        ),
        Input(
            "exposure",
            "Exposure among controls",
            "The share exposed in the population that the cases come from. Take it from a survey, a registry, or the "
            "controls of an earlier study.",
            "percent",
            _PREVALENCE,
            (0.001, 0.99),
            symbol="π₁",
        ),
        Input(
            "odds_ratio",
            "Odds ratio to detect",
            "The smallest effect that would matter: above 1 for harm, below 1 for protection. Published estimates "
            "tend to be too large, so choose one on the cautious side.",
            "number",
            (1e-4, 1e4),
            (0.1, 10),
            symbol="θ",
            effect=True,
            start=2,
        ),
        Input(
            "exposure_cases",
            "Exposure among cases",
            "The share of cases expected to be exposed, from a case series or a pilot. Give it in place of the odds "
            "ratio.",
            "percent",
            _PREVALENCE,
            (0.001, 0.99),
            symbol="τ",
            start=0.2,
        ),
        Input(
            "cases",
            "Cases",
            "The number of cases that you have or can recruit, from the clinic's or registry's records.",
            "count",
            (1, MOST_CASES),
            (10, 10_000),
            start=200,
        ),
        Input(
            "controls_per_case",
            "Controls per case",
            "1 needs the fewest people in most studies. Take more when cases are scarce or costly.",
            "ratio",
            (1 / MOST_CONTROLS_PER_CASE, MOST_CONTROLS_PER_CASE),
            (0.5, 10),
            symbol="m",
            usual=(1, 2, 3, 4, 6),
            start=1,
        ),
        Input(
            "controls",
            "Controls",
            "The number of controls that you have or can recruit. Give it in place of controls per case.",
            "count",
            (1, MOST_CASES * MOST_CONTROLS_PER_CASE),
            (10, 10_000),
            start=200,
        ),
        Input(
            "power",
            "Power",
            "The chance of a significant result if the effect is real. Funders expect 80% or 90%.",
            "percent",
            (0.01, 0.9999),
            (0.5, 0.99),
            usual=(0.7, 0.8, 0.9, 0.95),
        ),
        Input(
            "alpha",
            "Significance level",
            "The chance of a significant result when there is no effect. 0.05 is usual; genome-wide studies use 5e-8.",
            "probability",
            (1e-10, 0.4),
            (0.0001, 0.2),
            symbol="α",
            usual=(0.001, 0.01, 0.05, 0.1),
        ),
        Input(
            "sides",
            "Sides",
            "Two-sided looks for harm and for protection, and is what reviewers expect. One-sided looks only the way "
            "the odds ratio points.",
            "choice",
            choices={2: "Two-sided", 1: "One-sided"},
        ),
        Input(
            "method",
            "Method",
            "How the answer is worked out. The formulas are approximations, so each is checked against the exact "
            "power of the test.",
            "choice",
            choices={
                "woolf": "Woolf",
                "fleiss": "Fleiss",
                "fleiss-cc": "Fleiss, corrected",
                "kelsey": "Kelsey",
                "exact": "Exact",
            },
        ),
        Input(
            "test",
            "Test",
            "The test that the finished study will be analysed with, from its analysis plan. The χ² test is usual; "
            "logistic regression reports Wald's; Fisher's suits small counts.",
            "choice",
            choices={
                "score": "χ² (score)",
                "wald": "Wald",
                "lr": "Likelihood ratio",
                "fisher": "Fisher",
                "fisher-central": "Fisher, central",
                "midp": "Mid-P",
            },
        ),
    )
}

# Each is given in place of the other.
ALTERNATIVES = (("odds_ratio", "exposure_cases"), ("controls_per_case", "controls"))
PARTNERS = {name: tuple(other for other in ways if other != name) for ways in ALTERNATIVES for name in ways}

_EFFECT, _CONTROLS = ALTERNATIVES
_ANALYSIS = ("alpha", "sides", "method", "test")
QUESTION_INPUTS = {
    "size": ("exposure", *_EFFECT, "controls_per_case", "power", *_ANALYSIS),
    "power": ("exposure", *_EFFECT, "cases", *_CONTROLS, *_ANALYSIS),
    "detectable": ("exposure", "cases", *_CONTROLS, "power", *_ANALYSIS),
    "controls": ("exposure", *_EFFECT, "cases", "power", *_ANALYSIS),
}

# As they read inside a sentence.
METHOD_NAMES = {
    "woolf": "Woolf's log odds ratio formula",
    "fleiss": "Fleiss's formula",
    "fleiss-cc": "Fleiss's formula with continuity correction",
    "kelsey": "Kelsey's formula",
    "exact": "exact enumeration",
}
TEST_NAMES = {
    "score": "the χ² test",
    "wald": "the Wald test",
    "lr": "the likelihood-ratio test",
    "fisher": "Fisher's exact test",
    "fisher-central": "Fisher's central exact test",
    "midp": "the mid-P exact test",
}
