"""What the inputs of any design must satisfy together."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.errors import Condition, InputError
from ccplanner.engine.inputs import ALTERNATIVES, EFFECTS, GROUPS, INPUTS

if TYPE_CHECKING:
    from ccplanner.engine.design import Design

# Exact power is tested down to this significance level.
_LEAST_ALPHA = 1e-12
PRECISION_UNAVAILABLE = "Precision is planned for the unmatched design only, since it rests on one 2×2 table."


def require(design: "Design") -> None:
    """Raises InputError unless the right inputs are given."""
    model = design.model
    for ways in ALTERNATIVES:
        if len(given := [name for name in ways if getattr(design, name) is not None]) > 1:
            one, other = (INPUTS[name].in_sentence for name in given[:2])
            raise InputError(given[1], f"Give {one} or {other}, not both.")
    for name, reason in model.unavailable.items():
        if design.given(name) not in (None, INPUTS[name].neutral):
            raise InputError(name, f"{reason} Leave it out.")
    if design.question == "precision" and "limit_ratio" not in model.inputs:
        raise InputError("question", PRECISION_UNAVAILABLE)
    if design.controls is not None and (design.question == "size" or design.given("limit_ratio")):
        raise InputError("controls", "The number of controls is part of this answer. Give controls per case.")
    for name in (*model.inputs, "baseline_risk"):
        wanted = design.uses(name) and not INPUTS[name].optional and not any(name in ways for ways in ALTERNATIVES)
        if wanted and getattr(design, name) is None:
            example = INPUTS[name].typed(INPUTS[name].start)
            each = f" for each {INPUTS[name].item}" * bool(INPUTS[name].item)
            raise InputError(name, f"Give the {INPUTS[name].in_sentence}{each}, such as {example}.")
    if design.uses("cases") and design.cases is None and not design.given("limit_ratio"):
        either = ", or the ratio of limits that you want" * design.uses("limit_ratio")
        raise InputError("cases", f"Give the number of cases{either}.")
    if design.uses("odds_ratio") and all(design.given(name) is None for name in EFFECTS):
        either = ", or the exposure among cases" * design.uses("exposure_cases")
        raise InputError("odds_ratio", f"Give the odds ratio to detect{either}.")
    for group in (GROUPS["Cost"], GROUPS["Accrual"]):
        if any(design.given(name) not in (None, INPUTS[name].neutral) for name in group):
            for name in (name for name in group[:2] if getattr(design, name) is None):
                raise InputError(name, f"Give the {INPUTS[name].in_sentence} too, or leave out what goes with it.")


def shared_rules(design: "Design") -> Iterator[Condition]:
    if design.uses("power"):
        yield (
            "power",
            design.power > design.alpha,
            lambda: f"Power must be above α ({display.percent(design.alpha)}), which no effect gives.",
        )
    level = design.alpha if design.uses("alpha") else 1 - design.confidence
    yield (
        "comparisons",
        level / design.comparisons >= _LEAST_ALPHA,
        lambda: f"At this level there can be at most {display.count(level / _LEAST_ALPHA)} comparisons.",
    )
    yield (
        "specificity",
        design.sensitivity + design.specificity > 1 + 1e-9,
        lambda: (
            "Sensitivity and specificity must add up to over 100%, or the measure is no better than a guess. "
            f"Here specificity must be above {display.percent(1 - design.sensitivity)}."
        ),
    )
    if design.given("budget") is not None:
        least = (design.value("case_cost") + design.value("control_cost")) * design.model.round_cases(1)
        yield (
            "budget",
            design.value("budget") >= least,
            lambda: f"The budget must be at least {display.number(least, 7)}, which the smallest study costs.",
        )
    if design.uses("odds_ratio"):
        yield from _effect_rules(design)


def _effect_rules(design: "Design") -> Iterator[Condition]:
    if design.risk_ratio is not None:
        exposed, unexposed = design.risks
        yield (
            "risk_ratio",
            exposed < 1,
            lambda: (
                f"That makes the risk among the exposed {display.percent(exposed)}. "
                f"The risk ratio must be under {display.number(1 / unexposed, 4)}."
            ),
        )
    theta, furthest = design.theta, design.model.largest_log_odds_ratio

    def too_far() -> str:
        allowed = " to ".join(display.odds_ratio(math.exp(sign * furthest)) for sign in (-1, 1))
        if design.odds_ratio is None:
            return f"This implies an odds ratio of {display.number(theta)}; it must be from {allowed}."
        return f"This odds ratio is for one unit, and exposure spans many, so it must be from {allowed}."

    yield design.effect_input, np.abs(np.log(theta)) <= furthest * (1 + 1e-12), too_far
    if design.question in ("size", "controls"):
        remedy = "a value above or below 1" if design.exposure_cases is None else "a value unlike that among controls"
        yield design.effect_input, theta != 1, lambda: f"An odds ratio of 1 is no effect to detect. Give {remedy}."
