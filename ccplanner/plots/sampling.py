"""Where the estimated odds ratio will fall, with and without a real effect."""

import math
from dataclasses import replace

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Array
from ccplanner.engine.distribution import estimate_distribution
from ccplanner.engine.methods import ByFormula, Exactly
from ccplanner.engine.result import Result, expected
from ccplanner.plots import axes
from ccplanner.plots.chart import Area, Axis, Chart, Label, Line

Marks = list[Line | Area | Label]
# Past this the axis would hold nothing that a reader could use.
_FURTHEST = 15.0
_LEGENDS = ("If there is no effect", "If the effect is real")


def sampling_chart(result: Result, exact_overlay: bool = False) -> Chart:
    study, design = expected(result), result.design
    centre, spread = math.log(study.odds_ratio), max(3.5, Exactly(design).rule(1).z + 0.5)
    low = -min(axes.coarse(max(spread * study.null.se, 3.5 * study.se - centre)), _FURTHEST)
    high = min(axes.coarse(max(spread * study.null.se, 3.5 * study.se + centre)), _FURTHEST)
    woolf = design.method == "woolf"
    exact = _exact(result, low, high, alone=not woolf) if exact_overlay or not woolf else []
    marks = [*_normal(result, low, high), *exact] if woolf or not exact else exact
    effect = f"If the true odds ratio is {display.odds_ratio(study.odds_ratio)}"
    if exact and not woolf:
        caption = f"{effect}, {display.chance(result.exact_power or 0)} of studies are significant (orange shading)."
    else:
        caption = f"{effect}, {_woolf_power(result)} of studies fall past the dotted line by Woolf's formula."
        caption += " With no effect, the blue tail is a false alarm." if design.sides == 1 else ""
        caption += " With no effect, the blue tails are false alarms." if design.sides == 2 else ""
    if exact:
        caption += " Steps count every possible table; estimates off the axis join the end steps."
        caption += " Green shading is significant by the real test." if woolf else " Blue shading is false alarms."
    elif exact_overlay or not woolf:
        caption += " This study has too many possible tables to draw exactly."
    top = max(float(np.max(mark.y)) for mark in marks if isinstance(mark, Line) and mark.legend)
    x = axes.odds_ratios("Estimated odds ratio (log scale)", math.exp(low), math.exp(high))
    # Scaling the curves, and not the axis, keeps the frame still.
    scaled: Marks = [_scaled(mark, top) for mark in marks]
    return Chart("Where the estimate will fall", x, Axis("How often", 0, 1.25, ()), scaled, caption)


def _scaled(mark: Line | Area | Label, top: float) -> Line | Area | Label:
    return replace(mark, y=mark.y / top) if isinstance(mark, Label) else replace(mark, y=np.asarray(mark.y) / top)


def _woolf_power(result: Result) -> str:
    study, formula = expected(result), ByFormula(result.design.changed(method="woolf"))
    return display.chance(float(formula.power(study.cases, study.controls, study.odds_ratio)))


def _density(x: Array, mean: float, se: float) -> Array:
    return np.asarray(np.exp(-0.5 * ((x - mean) / se) ** 2) / (se * math.sqrt(2 * math.pi)))


def _normal(result: Result, low: float, high: float) -> Marks:
    study, design = expected(result), result.design
    centre, side = math.log(study.odds_ratio), 1 if study.odds_ratio >= 1 else -1
    edge = Exactly(design).rule(1).z * study.null.se
    curves = ((0.0, study.null.se, "blue"), (centre, study.se, "red"))
    near = np.concatenate([np.linspace(mean - 5 * se, mean + 5 * se, 120) for mean, se, _ in curves])
    x = np.unique(np.clip(np.r_[low, high, near, edge, -edge], low, high))
    peak, marks = 0.4 / min(study.se, study.null.se), Marks()
    for (mean, se, colour), legend in zip(curves, _LEGENDS, strict=True):
        marks.append(Line(np.exp(x), _density(x, mean, se), colour, legend, "--" if colour == "blue" else "-"))
    for sign in (side, -side)[: design.sides]:
        if len(tail := x[sign * x >= edge]):
            marks += [
                Area(np.exp(tail), _density(tail, m, se), c, opacity=o)
                for (m, se, c), o in zip(curves[::-1], (0.25, 0.7), strict=True)
            ]
            critical = math.exp(sign * edge)
            marks.append(Line([critical] * 2, [0, 1.1 * peak], "muted", dash=":", width=1.2))
            marks.append(Label(critical, 1.1 * peak, f"critical {display.odds_ratio(critical)}", "muted"))
    inside = side * min(max(abs(centre), edge + 0.5 * study.se), _FURTHEST)
    marks.append(Label(math.exp(inside), 0.3 * peak, f"Power\n{_woolf_power(result)}", "red", (0, 0)))
    alpha = f"α{'/2' * (design.sides == 2)} = {display.number(design.alpha / design.sides)}"
    at = math.exp(min(edge, _FURTHEST) * (-side if design.sides == 2 else side))
    return [*marks, Label(at, 0.1 * peak, alpha, "blue", (-side, 1))]


def _exact(result: Result, low: float, high: float, alone: bool) -> Marks:
    study = expected(result)
    if result.exact_power is None or result.exact_alpha is None:
        return []
    rule, edges = Exactly(result.design).rule(study.odds_ratio), np.linspace(low, high, 49)
    x, width, marks = np.exp(np.repeat(edges, 2)[1:-1]), edges[1] - edges[0], Marks()
    null = [(study.null, "blue", _LEGENDS[0], f"True α {display.number(result.exact_alpha, 2)}")] * alone
    style = ("red", _LEGENDS[1]) if alone else ("green", "Exact, if the effect is real")
    for case, colour, legend, text in [*null, (study, *style, f"Exact power\n{display.chance(result.exact_power)}")]:
        if (found := estimate_distribution(case, rule, edges)) is None:
            return []
        marks.append(Area(x, np.repeat(found.significant, 2) / width, colour, opacity=0.6 if colour == "blue" else 0.3))
        marks.append(Line(x, np.repeat(found.every, 2) / width, colour, legend, "--" if colour == "blue" else "-", 1.2))
        at = int(found.significant.argmax())
        marks.append(Label(x[2 * at], found.every[at] / width, text, colour, (1 if x[2 * at] > 1 else -1, 1)))
    return marks
