"""What a grid can show."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Numbers, ceiling
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.inputs.real_world import GROUPS
from ccplanner.engine.inputs.shared import RESPONSE_INPUTS, WIDTHS
from ccplanner.engine.questions.controls import Controls
from ccplanner.engine.questions.detectable import Detectable
from ccplanner.engine.questions.power import Power
from ccplanner.engine.questions.precision import Precision
from ccplanner.engine.questions.size import Size
from ccplanner.engine.spec import Spec

_RESPONSE = ("extra", *RESPONSE_INPUTS)
_SIZES = ("cases",)
_SUPPLY = ("extra", "case_response", "case_refusal", "cases_per_year", "population", "incidence", "ascertainment")
# These inputs bear on an outcome only where it says so.
SPECIAL_INPUTS = (*_RESPONSE, *GROUPS["Cost"], *GROUPS["Accrual"], *WIDTHS, "cases")


@dataclass(frozen=True)
class Outcome:
    """`figure` works the outcome out from a spec and its cases and controls. One of `needs` must be given."""

    label: str
    # The name of the question that each cell is asked.
    question: str
    figure: Callable[[Spec, Numbers, Numbers], Numbers]
    inputs: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()
    shown: Callable[[float], str] = display.count


def _cases(_spec: Spec, cases: Numbers, _controls: Numbers) -> Numbers:
    return cases


def _controls(_spec: Spec, _cases: Numbers, controls: Numbers) -> Numbers:
    return controls


def _sought(_spec: Spec, _cases: Numbers, _controls: Numbers) -> Numbers:
    """An effect that is sought is known only from each cell's own answer."""
    return math.nan


def _tested(_spec: Spec, cases: Numbers, controls: Numbers) -> Numbers:
    return cases + controls


def _interval_width(spec: Spec, cases: Numbers, controls: Numbers) -> Numbers:
    root = _limit_ratio(spec, cases, controls) ** 0.5
    return np.asarray(spec.model.observed(spec.theta, controls / cases) * (root - 1 / root))


def _power(spec: Spec, cases: Numbers, controls: Numbers) -> Numbers:
    return spec.method.power(cases, controls, spec.theta)


def _approached(spec: Spec, cases: Numbers, controls: Numbers) -> Numbers:
    return ceiling(cases / spec.response.cases.taking_part) + ceiling(controls / spec.response.controls.taking_part)


def _cost(spec: Spec, cases: Numbers, controls: Numbers) -> Numbers:
    return spec.prices.of(cases, controls) if spec.prices else math.nan


def _years(spec: Spec, cases: Numbers, _controls: Numbers) -> Numbers:
    return cases / spec.catchment.recruited_per_year(spec.response) if spec.catchment else math.nan


def _limit_ratio(spec: Spec, cases: Numbers, controls: Numbers) -> Numbers:
    assert isinstance(spec.question, Precision)
    return spec.question.interval_method(spec.method).limit_ratio(cases, controls)


OUTCOMES = {
    "cases": Outcome("Cases needed", Size.name, _cases),
    "power": Outcome("Power", Power.name, _power, _SIZES, shown=display.chance),
    "approach": Outcome("People to approach", Size.name, _approached, _RESPONSE),
    "cost": Outcome("Cost", Size.name, _cost, ("case_cost", "control_cost"), ("case_cost",), display.money),
    "years": Outcome("Years needed", Size.name, _years, _SUPPLY, ("population", "cases_per_year"), display.tenths),
    "limit_ratio": Outcome("Upper limit ÷ lower limit", Precision.name, _limit_ratio, _SIZES, shown=display.odds_ratio),
    "interval_width": Outcome(
        "Width of the interval", Precision.name, _interval_width, _SIZES, ("effectiveness",), display.percent
    ),
    "tested": Outcome("People to test", Size.name, _tested, needs=("positivity",)),
    "precision_cases": Outcome("Cases for the precision", Precision.name, _cases, WIDTHS),
    "controls": Outcome("Controls needed", Controls.name, _controls, _SIZES),
    "detectable": Outcome("Effect that can be detected", Detectable.name, _sought, _SIZES, shown=display.number),
}


def usual_outcome(spec: Spec) -> str:
    """Returns what the question asks for."""
    question = spec.question
    if question.name in (Controls.name, Detectable.name):
        return question.name
    if question.cases is not None:
        return "power" if question.is_about_power else "interval_width" if spec.vaccine else "limit_ratio"
    if spec.test_negative:
        return "tested"
    return "cases" if question.is_about_power else "precision_cases"


def offered(spec: Spec) -> dict[str, Outcome]:
    entries, question = Entries.of(spec), spec.question
    return {
        key: outcome
        for key, outcome in OUTCOMES.items()
        if (not outcome.needs or any(map(entries.given, outcome.needs)))
        and (key not in ("cost", "cases") or question.is_about_power)
        # With the cases given, a plan for precision has neither a power nor a width to find a size for.
        and (outcome.question != Size.name or question.is_about_power or question.cases is None)
        and (key not in ("controls", "detectable") or key == question.name)
        and (outcome.question != Precision.name or spec.model.estimates_theta)
    }
