"""What the plan comes to in the other forms of its inputs, so that swapping a form leaves the study the same."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.designs.continuous import ONE_SD, Continuous
from ccplanner.engine.designs.matched import Matched
from ccplanner.engine.designs.unmatched import Unmatched
from ccplanner.engine.inference.effects import risk_ratio_of
from ccplanner.engine.inference.roots import root_between
from ccplanner.engine.inputs.shared import EFFECTS, EXPOSURES, WIDTHS
from ccplanner.engine.solving.catalogue import INPUTS
from ccplanner.engine.solving.solution import Solution

# The value in a field, whether or not it is in sight. Raises InputError.
Typed = Callable[[str], Any]


def equivalent(solution: Solution, name: str, typed: Typed) -> float | None:
    """In the terms in which its field will be read: true, or as measured. None if the field could not take it."""
    if name in (*EXPOSURES, "exposure_cases"):
        value = _share(solution, name, typed)
    elif name in EFFECTS:
        value = _effect(solution, name, typed)
    elif name in WIDTHS:
        value = _width(solution, name)
    elif name == "cases_per_year" and (catchment := solution.proposal.catchment):
        value = catchment.recruited_per_year / catchment.case_response
    else:
        value = _size(solution, name)
    low, high = INPUTS[name].limits
    return _rounded(name, value) if value is not None and low <= value <= high else None


def _rounded(name: str, value: float) -> float:
    if INPUTS[name].kind == "count":
        return value
    rounded = float(f"{value:.6g}")
    if name not in ("controls_per_case", "positivity") or math.isclose(rounded, value, rel_tol=1e-12):
        return rounded
    if display.recurring(value):
        return value
    # Controls are rounded up, so the least excess of them would add one.
    return (math.ceil if name == "positivity" else math.floor)(value * 1e6) / 1e6


def _size(solution: Solution, name: str) -> float | None:
    if not solution.has_sizes:
        return None
    study, ratio = solution.answer, solution.ratio
    sizes = {"cases": study.cases, "controls": study.controls}
    return (
        sizes
        | {
            "controls_per_case": float(np.clip(ratio, *INPUTS["controls_per_case"].limits)),
            "positivity": 1 / (1 + ratio),
        }
    ).get(name)


def _share(solution: Solution, name: str, typed: Typed) -> float | None:
    proposal, design, theta = solution.proposal, solution.design, solution.answer.odds_ratio
    if (discordant := proposal.given("discordant")) is not None:
        pairs = Matched(design.misclassification, typed("exposure"), typed("correlation"))
        if (exposure := _exposure_for(discordant, pairs, theta)) is None:
            return None
        design = replace(pairs, exposure=exposure)
    if name == "discordant":
        return _discordant(design, theta) if isinstance(design, Matched) else None
    if name != "exposure":
        true = design.expectations(*solution.answer.study).exposure_cases
    else:
        true = float(design.exposure_at(theta)) if isinstance(design, Unmatched | Matched) else proposal.exposure
    return design.misclassification.measured(true) if true and proposal.given("exposure_as") == "measured" else true


def _discordant(design: Matched, odds_ratio: float) -> float:
    return float(np.sum(design.sets(1, odds_ratio)))


def _exposure_for(discordant: float, pairs: Matched, odds_ratio: float) -> float | None:
    """A rare and a common exposure give the same share of discordant pairs: this is the one nearer that of `pairs`."""

    def surplus(exposure: Any) -> Any:
        return np.sum(replace(pairs, exposure=exposure).sets(1, odds_ratio), axis=(0, -1)) - discordant

    tried = np.linspace(*INPUTS["exposure"].limits, 101)
    ends = zip(pairwise(tried), pairwise(surplus(tried)), strict=True)
    brackets = [bracket for bracket, (before, after) in ends if before * after <= 0]
    if not brackets:
        return None
    if abs(surplus(pairs.exposure)) < 1e-5 * discordant:
        return pairs.exposure
    low, high = min(brackets, key=lambda bracket: abs(bracket[0] - pairs.exposure))
    return float(root_between(lambda exposure: float(surplus(exposure)), low, high, 1e-10))


def _effect(solution: Solution, name: str, typed: Typed) -> float | None:
    design, theta = solution.design, solution.answer.odds_ratio
    if isinstance(design, Continuous):
        return _measured_effect(design, theta, name, typed)
    if name == "risk_ratio":
        return float(risk_ratio_of(theta, typed("baseline_risk"), typed("control_sampling")))
    if name == "effectiveness":
        return 1 - theta if theta < min(solution.proposal.test.null, 1) else None
    if typed("odds_ratio_as") == "measured" and design.misclassification.present:
        return float(design.observed(theta))
    return theta


def _measured_effect(design: Continuous, odds_ratio: float, name: str, typed: Typed) -> float:
    """The same number of SDs, with the spread that goes with the new form."""
    if name == "fold_change":
        other = replace(design, exposure_sd=None, per=ONE_SD, cv=typed("cv"))
    else:
        other = replace(design, exposure_sd=typed("exposure_sd"), per=typed("per"), cv=None)
    log_odds_ratio = math.log(odds_ratio) * design.span / other.span
    difference = float(other.differences.per_log * log_odds_ratio)
    if name == "difference":
        return difference
    with np.errstate(over="ignore"):
        return float(np.exp(difference if name == "fold_change" else log_odds_ratio))


def _width(solution: Solution, name: str) -> float | None:
    if (ratio := solution.proposal.true.value("limit_ratio")) is None:
        if solution.answer.limit_ratio is None:
            return None
        # A shade wider, so that rounding does not ask for one more case.
        ratio = solution.answer.limit_ratio * (1 + 1e-5)
    if name == "interval_width":
        seen = solution.design.observed(solution.answer.odds_ratio, solution.ratio)
        return float(seen * (ratio**0.5 - ratio**-0.5))
    return float(1 - ratio**-0.5 if name == "relative_precision" else ratio)
