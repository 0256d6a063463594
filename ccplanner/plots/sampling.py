"""Where the estimated odds ratio will fall, with and without a real effect."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Array
from ccplanner.engine.designs.unmatched import Unmatched
from ccplanner.engine.exact.distribution import estimate_distribution
from ccplanner.engine.exact.power import Enumeration
from ccplanner.engine.solving.solution import Solution
from ccplanner.plots import axes
from ccplanner.plots.chart import Area, Axis, Chart, Label, Line

Marks = list[Line | Area | Label]
# Past this the axis would hold nothing that a reader could use.
_FURTHEST = 15.0
_LEGENDS = ("If there is no effect", "If the effect is real")


@dataclass(frozen=True)
class _Curves:
    """A formula's two normal curves, scaled to the log odds ratio, so that the shaded areas are its α and power."""

    by: str
    centre: float
    se_null: float
    se: float
    edge: float
    power: str


def has_exact_distribution(solution: Solution) -> bool:
    return isinstance(solution.design, Unmatched) and solution.answer.check is not None


def _curves(solution: Solution) -> _Curves:
    proposal, (cases, controls, theta) = solution.proposal, solution.answer.study
    # Woolf's curves are of the estimate itself, where the other formulas' are of a test statistic.
    method = proposal.formula("woolf") if "woolf" in proposal.design.methods else proposal.nearest_formula
    seen, nudge = solution.expected.observed_odds_ratio or theta, 1e-7
    parts = method.formula_at(cases, controls, theta if theta != 1 else math.exp(nudge))
    scale = 1 if method.key == "woolf" else abs((math.log(seen) or nudge) / float(parts.effect))
    se_null, se = (scale * math.sqrt(variance / cases) for variance in (parts.null, parts.alternative))
    edge = float(proposal.test.z) * se_null + scale * float(parts.continuity) / cases
    power = display.chance(float(method.power(cases, controls, theta)))
    return _Curves(method.name.in_sentence, math.log(seen), se_null, se, edge, power)


def sampling_chart(solution: Solution, exact_overlay: bool = False) -> Chart:
    proposal, curves = solution.proposal, _curves(solution)
    # Wide enough for the label of α to stand clear of the curve.
    spread = max(4.2 * curves.se_null, curves.edge + 0.5 * curves.se_null)
    low = -min(axes.coarse(max(spread, 3.5 * curves.se - curves.centre)), _FURTHEST)
    high = min(axes.coarse(max(spread, 3.5 * curves.se + curves.centre)), _FURTHEST)
    smooth = proposal.values["method"] == "woolf" or not isinstance(proposal.design, Unmatched)
    wanted = isinstance(proposal.design, Unmatched) and (exact_overlay or not smooth)
    exact = _exact(solution, low, high, alone=not smooth) if wanted and has_exact_distribution(solution) else []
    marks = [*_normal(solution, curves, low, high), *exact] if smooth or not exact else exact
    effect = f"If the true odds ratio is {display.odds_ratio(solution.answer.odds_ratio)}"
    if proposal.design.misclassification.present:
        effect += f" (seen as {display.odds_ratio(math.exp(curves.centre))})"
    if exact and not smooth:
        caption = (
            f"{effect}, {display.chance(solution.answer.true_power or 0)} of studies are significant (orange shading)."
        )
    else:
        caption = f"{effect}, {curves.power} of studies fall past the dotted line by {curves.by}."
        caption += " With no effect, the blue tail is a false alarm." if proposal.test.sides == 1 else ""
        caption += " With no effect, the blue tails are false alarms." if proposal.test.sides == 2 else ""
    if exact:
        caption += " Steps count every possible table; estimates off the axis join the end steps."
        caption += " Green shading is significant by the real test." if smooth else " Blue shading is false alarms."
    elif wanted:
        caption += " This study has too many possible tables to draw exactly."
    top = max(float(np.max(mark.y)) for mark in marks if isinstance(mark, Line) and mark.legend)
    x = axes.odds_ratios("Estimated odds ratio (log scale)", math.exp(low), math.exp(high))
    # Scaling the curves, and not the axis, keeps the frame still.
    scaled: Marks = [_scaled(mark, top) for mark in marks]
    return Chart("Where the estimate will fall", x, Axis("How often", 0, 1.25, ()), scaled, caption)


def _scaled(mark: Line | Area | Label, top: float) -> Line | Area | Label:
    return replace(mark, y=mark.y / top) if isinstance(mark, Label) else replace(mark, y=np.asarray(mark.y) / top)


def _density(x: Array, mean: float, se: float) -> Array:
    return np.asarray(np.exp(-0.5 * ((x - mean) / se) ** 2) / (se * math.sqrt(2 * math.pi)))


def _normal(solution: Solution, shape: _Curves, low: float, high: float) -> Marks:
    proposal, edge, side = solution.proposal, shape.edge, 1 if shape.centre >= 0 else -1
    curves = ((0.0, shape.se_null, "blue"), (shape.centre, shape.se, "red"))
    near = np.concatenate([np.linspace(mean - 5 * se, mean + 5 * se, 120) for mean, se, _ in curves])
    x = np.unique(np.clip(np.r_[low, high, near, edge, -edge], low, high))
    peak, marks = 0.4 / min(shape.se, shape.se_null), Marks()
    for (mean, se, colour), legend in zip(curves, _LEGENDS, strict=True):
        marks.append(Line(np.exp(x), _density(x, mean, se), colour, legend, "--" if colour == "blue" else "-"))
    for sign in (side, -side)[: proposal.test.sides]:
        if len(tail := x[sign * x >= edge]):
            marks += [
                Area(np.exp(tail), _density(tail, m, se), c, opacity=o)
                for (m, se, c), o in zip(curves[::-1], (0.25, 0.7), strict=True)
            ]
            critical = math.exp(sign * edge)
            marks.append(Line([critical] * 2, [0, 1.1 * peak], "muted", dash=":", width=1.2))
            marks.append(Label(critical, 1.1 * peak, f"critical {display.odds_ratio(critical)}", "muted"))
    inside = side * min(max(abs(shape.centre), edge + 0.5 * shape.se), _FURTHEST)
    marks.append(Label(math.exp(inside), 0.3 * peak, f"Power\n{shape.power}", "red", (0, 0)))
    alpha = (
        f"{'α/2' if proposal.test.sides == 2 else 'α'} = {display.number(proposal.test.alpha / proposal.test.sides)}"
    )
    at = math.exp(min(edge, _FURTHEST) * (-side if proposal.test.sides == 2 else side))
    return [*marks, Label(at, 0.1 * peak, alpha, "blue", (-side, 1))]


def _exact(solution: Solution, low: float, high: float, alone: bool) -> Marks:
    proposal, design, answer, theta = solution.proposal, solution.design, solution.answer, solution.answer.odds_ratio
    assert isinstance(design, Unmatched) and answer.check
    study, rule = design.expected(*answer.checked_sizes, theta), Enumeration(proposal.test.toward(theta))
    edges = np.linspace(low, high, 49)
    x, width, marks = np.exp(np.repeat(edges, 2)[1:-1]), edges[1] - edges[0], Marks()
    null = [(study.null, "blue", _LEGENDS[0], f"True α {display.number(answer.check.alpha or 0, 2)}")] if alone else []
    style = ("red", _LEGENDS[1]) if alone else ("green", "Exact, if the effect is real")
    real = study, *style, f"Exact power\n{display.chance(solution.answer.true_power or 0)}"
    for case, colour, legend, text in [*null, real]:
        if (found := estimate_distribution(case, rule, edges)) is None:
            return []
        marks.append(Area(x, np.repeat(found.significant, 2) / width, colour, opacity=0.6 if colour == "blue" else 0.3))
        marks.append(Line(x, np.repeat(found.every, 2) / width, colour, legend, "--" if colour == "blue" else "-", 1.2))
        # The false alarms are labelled on the side away from the effect, where nothing else is drawn.
        away = (x[::2] < 1) == (theta >= 1) if colour == "blue" and proposal.test.sides == 2 else True
        at = int((found.significant * away + 1e-300 * away).argmax())
        marks.append(Label(x[2 * at], found.every[at] / width, text, colour, (1 if x[2 * at] > 1 else -1, 1)))
    return marks
