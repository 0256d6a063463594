"""What a grid can show."""

from collections.abc import Callable
from dataclasses import dataclass

from ccplanner.engine import display, precision
from ccplanner.engine.accrual import cases_per_year
from ccplanner.engine.arrays import Numbers, ceiling
from ccplanner.engine.design import Design
from ccplanner.engine.inputs import GROUPS
from ccplanner.engine.methods import ByFormula

_RESPONSE = ("case_response", "control_response")
# These bear on an outcome only where it says so.
SPECIAL_INPUTS = (*_RESPONSE, *GROUPS["Cost"], *GROUPS["Accrual"], "limit_ratio", "cases", "controls")


@dataclass(frozen=True)
class Outcome:
    """`figure` works it out from a design and its cases and controls. It cannot be shown without the input `needs`."""

    label: str
    question: str
    figure: Callable[[Design, Numbers, Numbers], Numbers]
    inputs: tuple[str, ...] = ()
    needs: str = ""
    shown: Callable[[float], str] = display.count


OUTCOMES = {
    "cases": Outcome("Cases needed", "size", lambda _design, cases, _controls: cases),
    "power": Outcome(
        "Power",
        "power",
        lambda design, cases, controls: ByFormula(design).power(cases, controls, design.theta),
        ("cases", "controls"),
        shown=display.chance,
    ),
    "approach": Outcome(
        "People to approach",
        "size",
        lambda design, cases, controls: (
            ceiling(cases / design.case_response) + ceiling(controls / design.control_response)
        ),
        _RESPONSE,
    ),
    "cost": Outcome(
        "Cost",
        "size",
        lambda design, cases, controls: cases * design.value("case_cost") + controls * design.value("control_cost"),
        ("case_cost", "control_cost"),
        "case_cost",
        display.money,
    ),
    "years": Outcome(
        "Years needed",
        "size",
        lambda design, cases, _controls: cases / cases_per_year(design),
        ("case_response", "population", "incidence", "ascertainment"),
        "population",
        display.number,
    ),
    "limit_ratio": Outcome(
        "Upper limit ÷ lower limit",
        "precision",
        precision.limit_ratio,
        ("cases", "controls"),
        shown=display.odds_ratio,
    ),
    "precision_cases": Outcome(
        "Cases for the precision", "precision", lambda _design, cases, _controls: cases, ("limit_ratio",)
    ),
}


def offered(design: Design) -> dict[str, Outcome]:
    return {
        key: outcome
        for key, outcome in OUTCOMES.items()
        if (not outcome.needs or design.given(outcome.needs))
        and (outcome.question != "precision" or "limit_ratio" in design.model.inputs)
    }
