"""Power as one input moves and the others stay."""

import math
from dataclasses import replace

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.inputs.shared import MOST_CONTROLS_PER_CASE
from ccplanner.engine.solving.methods import MOST_CHECKED_CASES, ByFormula
from ccplanner.engine.solving.questions import Size
from ccplanner.engine.solving.solution import Solution
from ccplanner.plots import axes
from ccplanner.plots.chart import Axis, Chart, Label, Line


def power_charts(solution: Solution) -> list[Chart]:
    """Against cases, θ, exposure (where it is one number) and m."""
    proposal, (c, d, theta), m = solution.proposal, solution.answer.study, solution.ratio
    method = proposal.quick_method.toward(theta)

    def power(cases: Numbers = c, ratio: Numbers = m, odds_ratio: Numbers = theta, **others: Numbers) -> Array:
        controls = cases * ratio if isinstance(method, ByFormula) else proposal.design.controls_for(cases, ratio)
        return replace(method, design=proposal.spread(**others).design).power(cases, controls, odds_ratio)

    def chart(name: str, x: Axis, values: Array, powers: Array, at: float, change: str, then: Array) -> Chart:
        marks = [
            axes.target_line(x, proposal.target),
            Line(values, powers, "blue", method.name.label),
            Line([at], [float(method.power(c, d, theta))], "ink", "This design", "", marker="o"),
        ]
        caption = f"With {change}, power by {method.name.in_sentence} would be {display.chance(float(then))}."
        return Chart(
            f"Power against {name}", x, axes.POWER, marks, caption if np.isfinite(then) else "", least_height=190
        )

    cases = np.unique(np.ceil(np.linspace(1e-9, 1, 60) * (most := axes.coarse(2 * c))))
    cases, fewer, weaker = cases[cases <= method.most_cases], max(c // 2, 1), math.sqrt(theta)
    far = min(axes.coarse(max(1.5 * abs(math.log(theta)), min(4 * proposal.nearest_formula.null_se(c, d), 3))), 12)
    sides = [np.exp(np.linspace(-far, -1e-9, 30)), np.exp(np.linspace(0, far, 30))]
    x = axes.linear("Cases", 0, most, whole=True)
    charts = [chart("cases", x, cases, power(cases), c, display.counted(fewer, "case"), power(fewer))]
    x = axes.odds_ratios("True odds ratio θ (log scale)", math.exp(-far), math.exp(far))
    curve, change = (
        np.concatenate([power(odds_ratio=side) for side in sides]),
        f"an odds ratio of {display.odds_ratio(weaker)}",
    )
    charts.append(chart("odds ratio", x, np.concatenate(sides), curve, theta, change, power(odds_ratio=weaker)))
    if pi := proposal.exposure:
        x = axes.linear("Exposure among controls π₁", 0, min(axes.coarse(4 * pi), 1), percent=True)
        shares, change = np.linspace(0.005, 0.995, 50) * x.high, f"{display.percent(pi / 2)} of controls exposed"
        charts.append(chart("exposure", x, shares, power(exposure=shares), pi, change, power(exposure=pi / 2)))
    ratios = axes.ratios(proposal.design.in_sets, min(m, 0.25), axes.coarse(max(10, m)))
    other, change = (2 * m, "twice the controls") if m <= MOST_CONTROLS_PER_CASE / 2 else (4, "4 controls per case")
    x = axes.linear("Controls per case m", 0, ratios[-1])
    return [*charts, chart("controls per case", x, ratios, power(ratio=ratios), m, change, power(ratio=other))]


def true_power_chart(solution: Solution) -> Chart:
    """The test's power beside the formula's. Raises TooLarge past the limit of the check."""
    proposal, study, true, m = solution.proposal, solution.answer, solution.true_answer, solution.ratio
    crossing, needed = (true.crossing, true.cases) if true and isinstance(proposal.question, Size) else (None, None)
    formula, exact = proposal.nearest_formula, solution.check_basis == "exact"
    sizes = {"first reaches it": crossing.first if crossing else None, "stays above" if exact else "enough": needed}
    known = [study.cases, *filter(None, sizes.values())]
    margin, count = (20, 200 if max(known) < 20_000 else 60) if exact else (max(study.cases // 4, 3), 7)
    low, high = max(min(known) - margin, 1), min(max(known) + margin, max(MOST_CHECKED_CASES, *known))
    cases = np.unique(np.round(np.r_[np.linspace(low, high, count), known]))
    found = proposal.by_test(m).power(cases, proposal.design.controls_for(cases, m), study.odds_ratio)
    smooth, x = formula.power(cases, cases * m, study.odds_ratio), axes.linear("Cases", low, high, whole=True)
    marks: list[Line | Label] = [
        axes.target_line(x, proposal.target),
        Line(cases, smooth, "blue", f"Formula ({formula.name.label})", "--"),
        Line(cases, found, "red", solution.check_basis.capitalize(), width=1.4, marker="" if exact else "."),
    ]
    for (text, size), towards in zip(sizes.items(), ((-1, 1), (1, -1)), strict=True):
        if size and (towards == (1, -1) or size != needed):
            at = float(found[cases == size][0])
            label = Label(size, at, f"{display.count(size)}: {text}", towards=towards)
            marks += [Line([size], [at], "ink", dash="", marker="o"), label]
    caption = "Each point is a separate simulation of the test."
    if exact:
        caption = (
            "Counts are whole numbers, so exact power climbs in uneven steps, and can even dip as cases are added."
        )
        if needed:
            caption += f" From {display.counted(needed, 'case')} on it stays at or above the target."
    every = np.r_[found, smooth]
    y = axes.linear("Power", max(every.min() - 0.02, 0), min(every.max() + 0.02, 1.001), percent=True)
    return Chart("Exact power, case by case" if exact else "Simulated power", x, y, marks, caption)
