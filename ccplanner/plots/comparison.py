"""Several scenarios' power curves on one plot."""

import math
from collections.abc import Mapping

import numpy as np

from ccplanner.engine import progress
from ccplanner.engine.solving.solution import Solution
from ccplanner.plots import axes
from ccplanner.plots.chart import Chart, Line
from ccplanner.plots.palette import series_style

# A legend any longer would leave no room for the plot.
MOST_CURVES = 8


def comparison_charts(solutions: Mapping[str, Solution]) -> list[Chart]:
    """Against cases, and against the odds ratio. The keys are the scenarios' names."""
    shown = dict(list(solutions.items())[:MOST_CURVES])
    studies = [solution.answer for solution in shown.values()]
    most = axes.coarse(1.4 * max(study.cases for study in studies))
    logs = [0.0, *(1.4 * math.log(study.odds_ratio) for study in studies)]
    low, high = max(min(logs), -9), min(max(logs) if min(logs) < 0 else max(*logs, 0.1), 9)
    by_cases, by_effect = [], []
    for index, ((name, solution), study) in enumerate(zip(shown.items(), studies, strict=True)):
        method, (colour, dash) = solution.curve_method, series_style(index)
        cases = np.unique(np.ceil(np.linspace(1e-9, 1, 50) * min(most, 10 * study.cases, method.most_cases)))
        sides = [np.exp(np.linspace(a, b, 30)) for a, b in ((low, -1e-9), (0, high)) if a < b]
        with progress.step("Drawing the power curves", index / len(shown)):
            along = method.power(cases, method.design.controls_for(cases, solution.ratio), study.odds_ratio)
            across = np.concatenate([method.power(study.cases, study.controls, side) for side in sides])
        here = [solution.power or 0]
        by_cases += [Line(cases, along, colour, name, dash), Line([study.cases], here, colour, dash="", marker="o")]
        by_effect += [
            Line(np.concatenate(sides), across, colour, name, dash),
            Line([study.odds_ratio], here, colour, dash="", marker="o"),
        ]
    caption = "Each dot is a scenario's plan. Curves are exact, or by formula where that would be slow."
    if len(solutions) > MOST_CURVES:
        caption += f" Only the first {MOST_CURVES} scenarios are drawn."
    return [
        Chart(
            "Power against cases",
            axes.linear("Cases", 0, most, whole=True),
            axes.POWER,
            by_cases,
            caption,
        ),
        Chart(
            "Power against odds ratio",
            axes.odds_ratios("True odds ratio θ (log scale)", math.exp(low), math.exp(high)),
            axes.POWER,
            by_effect,
            "Each scenario at its own size, with a dot at its odds ratio.",
        ),
    ]
