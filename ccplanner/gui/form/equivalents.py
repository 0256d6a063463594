"""What the plan comes to in the other forms of its inputs, so that swapping a form leaves the study the same."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.inference.roots import root_between
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.inputs.shared import EFFECTS, EXPOSURES, WIDTHS
from ccplanner.engine.parts.effects import differences, risk_ratio_of
from ccplanner.engine.parts.exposures import Binary, DiscordantPairs, LogNormal, Measured, Normal
from ccplanner.engine.parts.matching import IndividualMatching
from ccplanner.engine.parts.measurement import Quantity
from ccplanner.engine.power.discordant_pairs import DiscordantPairsModel
from ccplanner.engine.power.matched_sets import MatchedSetsModel
from ccplanner.engine.questions.precision import IntervalAnswer, SizeForPrecision
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.spec import Spec

# This gives the value in a field, whether or not it is in sight. Raises InputError.
Typed = Callable[[str], Any]


def equivalent(solution: Solution, name: str, typed: Typed) -> float | None:
    """Returns the value as its field will be read, true or as measured, or None if the field could not take it."""
    if name in (*EXPOSURES, "exposure_cases"):
        value = _share(solution, name, typed)
    elif name in EFFECTS:
        value = _effect(solution, name, typed)
    elif name in WIDTHS:
        value = _width(solution, name)
    elif name == "cases_per_year" and (catchment := solution.spec.catchment):
        value = catchment.source.cases_per_year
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
    spec, model = solution.spec, solution.model
    theta = solution.answer.odds_ratio
    if isinstance(spec.exposure, DiscordantPairs):
        assert isinstance(model, DiscordantPairsModel)
        pairs = MatchedSetsModel(IndividualMatching(typed("correlation")), Binary(typed("exposure")), model.analysis)
        if (exposure := _exposure_for(spec.exposure.discordant, pairs, theta)) is None:
            return None
        model = replace(pairs, exposure=Binary(exposure))
    if name == "discordant":
        return float(np.sum(model.sets(1, theta))) if isinstance(model, MatchedSetsModel) else None
    expected = model.expectations(*solution.answer.study)
    true = expected.exposure_controls if name == "exposure" else expected.exposure_cases
    return spec.misclassification.measured(true) if true and Quantity.EXPOSURE in spec.as_measured else true


def _exposure_for(discordant: float, pairs: MatchedSetsModel, odds_ratio: float) -> float | None:
    """A rare and a common exposure give the same share of discordant pairs. Returns the one nearer that of `pairs`."""

    def excess(exposure: Any) -> Any:
        return np.sum(replace(pairs, exposure=Binary(exposure)).sets(1, odds_ratio), axis=(0, -1)) - discordant

    own = pairs.exposure.prevalence
    tried = np.linspace(*INPUTS["exposure"].limits, 101)
    ends = zip(pairwise(tried), pairwise(excess(tried)), strict=True)
    brackets = [bracket for bracket, (before, after) in ends if before * after <= 0]
    if not brackets:
        return None
    if abs(excess(own)) < 1e-5 * discordant:
        return own
    low, high = min(brackets, key=lambda bracket: abs(bracket[0] - own))
    return float(root_between(lambda exposure: float(excess(exposure)), low, high, 1e-10))


def _effect(solution: Solution, name: str, typed: Typed) -> float | None:
    spec = solution.spec
    theta = solution.answer.odds_ratio
    if isinstance(spec.exposure, Measured):
        return _measured_effect(spec, theta, name, typed)
    if name == "risk_ratio":
        return float(risk_ratio_of(theta, typed("baseline_risk"), typed("control_sampling") == "density"))
    if name == "effectiveness":
        return 1 - theta if theta < min(spec.test.null, 1) else None
    if typed("odds_ratio_as") == "measured" and spec.misclassification.present:
        return float(spec.model.observed(theta))
    return theta


def _measured_effect(spec: Spec, odds_ratio: float, name: str, typed: Typed) -> float:
    """Returns the same number of SDs, with the spread that goes with the new form."""
    other = Measured(LogNormal(typed("cv")) if name == "fold_change" else Normal(typed("exposure_sd"), typed("per")))
    log_odds_ratio = math.log(odds_ratio) * spec.exposure.span / other.span
    difference = float(differences(spec.model.parts._replace(exposure=other)).per_log * log_odds_ratio)
    if name == "difference":
        return difference
    with np.errstate(over="ignore"):
        return float(np.exp(difference if name == "fold_change" else log_odds_ratio))


def _width(solution: Solution, name: str) -> float | None:
    question, answer = solution.spec.question, solution.answer
    if isinstance(question, SizeForPrecision):
        ratio = question.limit_ratio(solution.model)
    elif isinstance(answer, IntervalAnswer) and answer.interval:
        # It is made a shade wider, so that rounding does not ask for one more case.
        ratio = answer.interval.limit_ratio * (1 + 1e-5)
    else:
        return None
    if name == "interval_width":
        observed = solution.model.observed(answer.odds_ratio, solution.ratio)
        return float(observed * (ratio**0.5 - ratio**-0.5))
    return float(1 - ratio**-0.5 if name == "relative_precision" else ratio)
