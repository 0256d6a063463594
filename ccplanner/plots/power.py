"""Power as one input moves and the others stay."""

import math

import numpy as np

from ccplanner.engine import display, unmatched
from ccplanner.engine.arrays import Array, Numbers, ceiling
from ccplanner.engine.inputs import INPUTS, METHOD_NAMES
from ccplanner.engine.methods import MOST_CHECKED_CASES, ByFormula, Exactly
from ccplanner.engine.result import Result, expected, planned_ratio
from ccplanner.plots import axes
from ccplanner.plots.chart import Axis, Chart, Label, Line


def power_charts(result: Result) -> list[Chart]:
    """Against cases, θ, exposure and m."""
    design, study = result.design, expected(result)
    c, m, pi, theta = study.cases, planned_ratio(result), study.exposure, study.odds_ratio

    def power(cases: Numbers = c, ratio: Numbers = m, exposure: Numbers = pi, odds_ratio: Numbers = theta) -> Array:
        if design.method != "exact":
            return unmatched.formula(design.method, exposure, odds_ratio, ratio).power(
                cases, design.alpha, design.sides
            )
        tau, rule = unmatched.case_exposure(exposure, np.asarray(odds_ratio)), Exactly(design).rule(odds_ratio)
        return rule.power(cases, ceiling(cases * ratio), tau, exposure)

    def chart(name: str, x: Axis, values: Array, powers: Array, at: float, caption: str) -> Chart:
        marks = [
            axes.target_line(x, design.power),
            Line(values, powers, "blue", INPUTS["method"].shown(design.method)),
            Line([at], [float(power())], "ink", "This design", "", marker="o"),
        ]
        return Chart(f"Power against {name}", x, axes.POWER, marks, caption)

    def would(change: str, value: Array) -> str:
        return f"With {change}, power by {METHOD_NAMES[design.method]} would be {display.chance(float(value))}."

    cases = np.unique(np.ceil(np.linspace(1e-9, 1, 60) * (most := axes.coarse(2 * c))))
    cases = cases[cases <= MOST_CHECKED_CASES] if design.method == "exact" else cases
    far = min(axes.coarse(max(1.5 * abs(math.log(theta)), min(4 * study.null.se, 3))), 12)
    sides = [np.exp(np.linspace(-far, -1e-9, 30)), np.exp(np.linspace(0, far, 30))]
    upper = min(axes.coarse(4 * pi), 1)
    shares, ratios = np.linspace(0.005, 0.995, 50) * upper, np.geomspace(min(m, 0.25), axes.coarse(max(10, m)), 40)
    weaker, fewer = math.sqrt(theta), max(c // 2, 1)
    return [
        chart(
            "cases",
            axes.linear("Cases", 0, most, whole=True),
            cases,
            power(cases=cases),
            c,
            would(display.counted(fewer, "case"), power(cases=fewer)),
        ),
        chart(
            "odds ratio",
            axes.odds_ratios("True odds ratio θ (log scale)", math.exp(-far), math.exp(far)),
            np.concatenate(sides),
            np.concatenate([power(odds_ratio=side) for side in sides]),
            theta,
            would(f"an odds ratio of {display.odds_ratio(weaker)}", power(odds_ratio=weaker)),
        ),
        chart(
            "exposure",
            axes.linear("Exposure among controls π₁", 0, upper, percent=True),
            shares,
            power(exposure=shares),
            pi,
            would(f"{display.percent(pi / 2)} of controls exposed", power(exposure=pi / 2)),
        ),
        chart(
            "controls per case",
            axes.linear("Controls per case m", 0, ratios[-1]),
            ratios,
            power(ratio=ratios),
            m,
            would("twice the controls", power(ratio=2 * m)),
        ),
    ]


def saw_tooth_chart(result: Result) -> Chart:
    """Raises TooLarge past the limit of the exact check."""
    design, study = result.design, expected(result)
    formula = ByFormula(design.changed(method="fleiss") if design.method == "exact" else design)
    sizes = {"first reaches it": result.first_cases, "stays above": result.exact_cases}
    known = [study.cases, *filter(None, sizes.values())]
    low, high = max(min(known) - 20, 1), max(known) + 20
    cases = np.unique(np.round(np.r_[np.linspace(low, high, 200 if high < 20_000 else 60), known]))
    exact = Exactly(design).power(cases, ceiling(cases * planned_ratio(result)), study.odds_ratio)
    smooth = formula.power(cases, cases * planned_ratio(result), study.odds_ratio)
    x = axes.linear("Cases", low, high, whole=True)
    marks: list[Line | Label] = [
        axes.target_line(x, design.power),
        Line(cases, smooth, "blue", f"Formula ({INPUTS['method'].shown(formula.design.method)})", "--"),
        Line(cases, exact, "red", "Exact", width=1.4),
    ]
    caption = "Counts are whole numbers, so exact power climbs in uneven steps, and can even dip as cases are added."
    for (text, size), towards in zip(sizes.items(), ((-1, 1), (1, -1)), strict=True):
        if size and (text == "stays above" or size != result.exact_cases):
            at = float(exact[cases == size][0])
            marks += [
                Line([size], [at], "ink", dash="", marker="o"),
                Label(size, at, f"{display.count(size)}: {text}", towards=towards),
            ]
    if result.exact_cases:
        caption += f" From {display.counted(result.exact_cases, 'case')} on it stays at or above the target."
    every = np.r_[exact, smooth]
    y = axes.linear("Power", max(every.min() - 0.02, 0), min(every.max() + 0.02, 1.001), percent=True)
    return Chart("Exact power, case by case", x, y, marks, caption)
