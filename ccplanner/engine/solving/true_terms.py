"""Turns figures that were given as measured, or for the whole population, into the true ones among controls."""

import math
from collections.abc import Callable
from dataclasses import replace

from ccplanner.engine import display
from ccplanner.engine.designs.adjusted import Adjusted
from ccplanner.engine.designs.base import Design
from ccplanner.engine.designs.matched import Matched
from ccplanner.engine.errors import InputError
from ccplanner.engine.inference.effects import RiskRatio
from ccplanner.engine.inference.roots import root_between
from ccplanner.engine.inputs.real_world import Misclassification
from ccplanner.engine.solving.catalogue import INPUTS
from ccplanner.engine.solving.entries import DEFAULTS, Values, given, uses
from ccplanner.engine.solving.records import design_from, effect_from

FORMS = ("exposure_as", "exposure_among", "odds_ratio_as", "correlation_as")
_SHARES = ("exposure", "exposure_of_cases", "exposure_cases", "stratum_exposures")


def needs_converting(values: Values) -> bool:
    return any(values[name] != DEFAULTS[name] and given(values, name) for name in FORMS)


def in_true_terms(typed: Values) -> Values:
    """Raises InputError for a figure that no truth could give."""
    values = typed | {name: DEFAULTS[name] for name in FORMS}
    if given(typed, "exposure_as") == "measured":
        errors = Misclassification(values["sensitivity"], values["specificity"])
        for name in (name for name in _SHARES if given(values, name)):
            if isinstance(shares := values[name], tuple):
                values[name] = tuple(_corrected(name, share, errors) for share in shares)
            else:
                values[name] = _corrected(name, shares, errors)
        values = _with_true_links(design_from(typed), values)
    if given(typed, "exposure_among") == "population":
        effect = RiskRatio(values["risk_ratio"], values["baseline_risk"], values["control_sampling"])
        values["exposure"] = effect.exposure_among_controls(values["exposure"])

    def at(odds_ratio: float | None) -> Values:
        there = values if odds_ratio is None else values | {"odds_ratio": odds_ratio}
        if given(typed, "correlation_as") == "measured":
            return there | {"correlation": _true_correlation(there)}
        return there

    theta = given(values, "odds_ratio")
    if given(typed, "odds_ratio_as") == "measured" and theta != 1:
        theta = _true_odds_ratio(theta, lambda odds_ratio: design_from(at(odds_ratio)))
    return at(theta)


def _corrected(name: str, share: float, errors: Misclassification) -> float:
    if not 1e-6 <= (true := errors.corrected(share)) <= 1 - 1e-6:
        allowed = f"{display.percent(1 - errors.specificity)} and {display.percent(errors.sensitivity)}"
        raise InputError(
            name, f"This measure cannot record {display.percent(share)} as exposed: it must be between {allowed}."
        )
    return true


def _first_root(surplus: Callable[[float], float], start: float, steps: list[float]) -> float | None:
    """`surplus` is below 0 at `start`, and nan where a value is impossible."""
    for step in steps:
        if math.isnan(value := surplus(step)):
            return None
        if value >= 0:
            return root_between(surplus, start, step, 1e-10)
        start = step
    return None


def _with_true_links(recorded: Design, values: Values) -> Values:
    """An exposure as measured goes with confounders less strongly than the true one, which is what is simulated.

    Every link is strengthened alike, until a regression of the measured exposure would show those given.
    """
    if not isinstance(recorded, Adjusted):
        return values
    kept = recorded.misclassification.sensitivity + recorded.misclassification.specificity - 1
    name = "pilot_patterns" if recorded.pilot else "confounder_exposure" if recorded.confounders else "confounder_r2"

    def stronger(times: float) -> Values:
        if recorded.pilot:
            slopes = tuple(times * slope for slope in recorded.pilot.to_exposure)
            return values | {name: replace(recorded.pilot, to_exposure=slopes).text}
        if recorded.confounders:
            return values | {name: tuple(ratio**times for ratio in values[name])}
        return values | {name: times * values[name]}

    def surplus(times: float) -> float:
        try:
            INPUTS[name].read((there := stronger(times))[name])
        except ValueError:
            return math.nan
        design = design_from(there)
        if not (isinstance(design, Adjusted) and all(holds for _, holds, _ in design.rules())):
            return math.nan
        return kept * design.link_with_exposure - recorded.link_with_exposure

    if surplus(1) > -1e-12:
        return values
    if (times := _first_root(surplus, 1, [1.1**step for step in range(1, 23)])) is None:
        raise InputError(
            name,
            "So imperfect a measure cannot show exposure going with the confounders as strongly as this. Check its "
            "sensitivity and specificity, or say that the exposure given is true.",
        )
    return stronger(times)


def _true_correlation(values: Values) -> float:
    measured, sign = values["correlation"], math.copysign(1, values["correlation"])

    def surplus(size: float) -> float:
        there = values | {"correlation": sign * size}
        design, odds_ratio = design_from(there), effect_from(there).theta if uses(there, "odds_ratio") else 1
        assert isinstance(design, Matched)
        if odds_ratio <= 0:
            return math.nan
        return float(sign * (design.measured_correlation(odds_ratio) - measured))

    if (size := _first_root(surplus, 0, [step / 33 * 0.99 for step in range(1, 34)]) if measured else 0) is None:
        raise InputError(
            "correlation", "So imperfect a measure cannot show a correlation as strong as this. Give one nearer 0."
        )
    return sign * float(size)


def _true_odds_ratio(measured: float, design_at: Callable[[float], Design]) -> float:
    sign = 1 if measured > 1 else -1

    def surplus(size: float) -> float:
        theta = math.exp(sign * size)
        # At equal sizes: the ratio of controls to cases hardly matters.
        return sign * math.log(design_at(theta).observed(theta) / measured)

    if (size := _first_root(surplus, 0, [step / 4 for step in range(1, 37)])) is None:
        raise InputError(
            "odds_ratio", "So imperfect a measure cannot show an odds ratio as far from 1 as this. Give one nearer 1."
        )
    return math.exp(sign * size)
