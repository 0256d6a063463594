"""Several scenarios' power curves on one plot."""

import math
from collections.abc import Mapping

import numpy as np

from ccplanner.engine import display, progress
from ccplanner.engine.arrays import Array
from ccplanner.engine.inference.scales import Scale
from ccplanner.engine.power.methods import Method
from ccplanner.engine.solving.solution import Solution
from ccplanner.plots import axes
from ccplanner.plots.chart import Chart, Line
from ccplanner.plots.palette import series_style

# A legend any longer would leave no room for the plot.
MOST_CURVES = 8
# A formula that misses the plan's power by more than this cannot stand for it.
_NEAR = 0.02


def _through_the_plan(solution: Solution) -> tuple[Method, int]:
    """Returns a method whose curve meets the plan's dot, and how many points can be afforded."""
    method, answer = solution.curve_method, solution.answer
    if solution.check is None or abs(float(method.power(*answer.study)) - solution.check.power) <= _NEAR:
        return method, 40
    return solution.fixed.toward(answer.odds_ratio).by_test(), 16


def _sides(low: float, high: float, own: float, points: int) -> list[Array]:
    """Returns odds ratios below and above 1. The axis may be another scenario's, so half lie about the plan's own."""
    near, sides = math.log(own) * np.linspace(0, 2, points // 2 + 1), []
    for start, end in ((low, -1e-9), (0, high)):
        if start < end:
            logs = np.r_[np.linspace(start, end, points // 2), near[(start <= near) & (near <= end)]]
            sides.append(np.union1d(np.exp(logs), [own] if start <= math.log(own) <= end else []))
    return sides


def comparison_charts(solutions: Mapping[str, Solution]) -> list[Chart]:
    """Returns charts of power against cases, and against the odds ratio. The keys are the scenarios' names."""
    shown = dict(list(solutions.items())[:MOST_CURVES])
    studies = [solution.answer for solution in shown.values()]
    most = axes.coarse(1.4 * max(study.cases for study in studies))
    scales = [solution.spec.scale for solution in shown.values()]
    if len({own.input for own in scales}) > 1:
        scales = [Scale()] * len(scales)
    # Positions are the first scenario's odds ratios. With another SD, the same difference is another odds ratio.
    scale = scales[0]
    places = [scale.odds_ratio(own.value(study.odds_ratio)) for own, study in zip(scales, studies, strict=True)]
    logs = [0.0, *(1.4 * math.log(place) for place in places)]
    logs += [1.1 * math.log(solution.spec.test.null) for solution in shown.values()]
    logs += [-0.3 for solution in shown.values() if solution.answer.odds_ratio == 1 < solution.spec.test.null]
    low, high = max(min(logs), -9), min(max(logs) if min(logs) < 0 else max(*logs, 0.1), 9)
    low = min(low, -0.1) if high <= 0 else low
    by_cases, by_effect = [], []
    for index, ((name, solution), study) in enumerate(zip(shown.items(), studies, strict=True)):
        colour, dash = series_style(index)
        with progress.step("Drawing the power curves", index / len(shown)):
            method, points = _through_the_plan(solution)
            reach = min(most, 10 * study.cases, method.most_cases)
            cases = np.union1d(np.ceil(np.linspace(1e-9, 1, points) * reach), [study.cases])
            sides = _sides(low, high, places[index], points)
            along = method.power(cases, method.model.controls_for(cases, solution.ratio), study.odds_ratio)
            own = [np.clip(scales[index].odds_ratio(scale.value(side)), 1e-8, 1e8) for side in sides]
            across = np.concatenate([method.power(study.cases, study.controls, side) for side in own])
        here = [solution.power]
        by_cases += [Line(cases, along, colour, name, dash), Line([study.cases], here, colour, dash="", marker="o")]
        by_effect += [
            Line(np.concatenate(sides), across, colour, name, dash),
            Line([places[index]], here, colour, dash="", marker="o"),
        ]
    caption = "Each dot is a scenario's plan, at its true power. Curves are approximate."
    if by_rule := [name for name, solution in shown.items() if solution.spec.by_rule]:
        caption += f" For {display.listed(by_rule)} they are by a rule of thumb."
    if len(solutions) > MOST_CURVES:
        caption += f" Only the first {MOST_CURVES} scenarios are drawn."
    charts = [
        Chart(
            "Power against cases",
            axes.linear("Cases", 0, most, whole=True),
            axes.POWER,
            by_cases,
            caption,
        ),
        Chart(
            f"Power against {scale.noun}",
            axes.effects(scale, "True", math.exp(low), math.exp(high)),
            axes.POWER,
            by_effect,
            f"Each scenario at its own size, with a dot at its true {scale.noun}.",
        ),
    ]
    # Odds ratios of different kinds, or per different units, cannot share an axis.
    specs = [solution.spec for solution in shown.values()]
    meanings = {(one.effect_kind, one.exposure.effect_meaning if scale.is_odds_ratio else "") for one in specs}
    if len(meanings) > 1:
        return charts[:1]
    # Each effect that was sought has the target power at its own size, so against cases the curves would coincide.
    return charts[1:] if all(one.question.effect is None for one in specs) else charts
