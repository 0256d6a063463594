"""What a grid can show."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Numbers, ceiling
from ccplanner.engine.inputs.real_world import GROUPS
from ccplanner.engine.inputs.shared import RESPONSES, WIDTHS
from ccplanner.engine.solving.proposal import Proposal
from ccplanner.engine.solving.questions import Power, Precision, Question, Size

_RESPONSE = tuple(name for forms in RESPONSES for name in forms)
# These bear on an outcome only where it says so.
SPECIAL_INPUTS = (*_RESPONSE, *GROUPS["Cost"], *GROUPS["Accrual"], *WIDTHS, "cases")


@dataclass(frozen=True)
class Outcome:
    """`figure` works it out from a proposal and its cases and controls. It needs one of `needs`."""

    label: str
    question: type[Question]
    figure: Callable[[Proposal, Numbers, Numbers], Numbers]
    inputs: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()
    shown: Callable[[float], str] = display.count


def _cases(_proposal: Proposal, cases: Numbers, _controls: Numbers) -> Numbers:
    return cases


def _tested(_proposal: Proposal, cases: Numbers, controls: Numbers) -> Numbers:
    return cases + controls


def _interval_width(proposal: Proposal, cases: Numbers, controls: Numbers) -> Numbers:
    root = _limit_ratio(proposal, cases, controls) ** 0.5
    return np.asarray(proposal.design.observed(proposal.theta, controls / cases) * (root - 1 / root))


def _power(proposal: Proposal, cases: Numbers, controls: Numbers) -> Numbers:
    return proposal.method.power(cases, controls, proposal.theta)


def _approached(proposal: Proposal, cases: Numbers, controls: Numbers) -> Numbers:
    return ceiling(cases / proposal.allowances.case_response) + ceiling(controls / proposal.allowances.control_response)


def _cost(proposal: Proposal, cases: Numbers, controls: Numbers) -> Numbers:
    return proposal.prices.of(cases, controls) if proposal.prices else math.nan


def _years(proposal: Proposal, cases: Numbers, _controls: Numbers) -> Numbers:
    return cases / proposal.catchment.recruited_per_year if proposal.catchment else math.nan


def _limit_ratio(proposal: Proposal, cases: Numbers, controls: Numbers) -> Numbers:
    assert isinstance(proposal.question, Precision)
    return proposal.question.interval(proposal.method).limit_ratio(cases, controls)


_SIZES, _SUPPLY = (
    ("cases",),
    ("case_response", "case_refusal", "cases_per_year", "population", "incidence", "ascertainment"),
)
OUTCOMES = {
    "cases": Outcome("Cases needed", Size, _cases),
    "power": Outcome("Power", Power, _power, _SIZES, shown=display.chance),
    "approach": Outcome("People to approach", Size, _approached, _RESPONSE),
    "cost": Outcome("Cost", Size, _cost, ("case_cost", "control_cost"), ("case_cost",), display.money),
    "years": Outcome("Years needed", Size, _years, _SUPPLY, ("population", "cases_per_year"), display.tenths),
    "limit_ratio": Outcome("Upper limit ÷ lower limit", Precision, _limit_ratio, _SIZES, shown=display.odds_ratio),
    "interval_width": Outcome(
        "Width of the interval", Precision, _interval_width, _SIZES, ("effectiveness",), display.percent
    ),
    "tested": Outcome("People to test", Size, _tested, needs=("positivity",)),
    "precision_cases": Outcome("Cases for the precision", Precision, _cases, WIDTHS),
}


def usual_outcome(proposal: Proposal) -> str:
    """What the question asks for or, with the cases in hand, what those can show."""
    held = proposal.given("cases") is not None
    precise = isinstance(proposal.question, Precision)
    if held and precise:
        return "interval_width" if proposal.vaccine else "limit_ratio"
    if held:
        return "power"
    if proposal.given("positivity") is not None:
        return "tested"
    return "precision_cases" if precise else "cases"


def offered(proposal: Proposal) -> dict[str, Outcome]:
    return {
        key: outcome
        for key, outcome in OUTCOMES.items()
        if (not outcome.needs or any(map(proposal.given, outcome.needs)))
        and (key not in ("cost", "cases") or proposal.uses("method"))
        # With the cases given, a plan for precision has neither a power nor a width to find a size for.
        and (outcome.question is not Size or proposal.uses("method") or proposal.given("cases") is None)
        and (outcome.question is not Precision or "limit_ratio" in proposal.design.also_takes)
    }
