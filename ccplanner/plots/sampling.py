"""Where the estimated odds ratio will fall, with and without a real effect."""

import math

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.solving.solution import Solution
from ccplanner.plots import axes
from ccplanner.plots.chart import Area, Axis, Chart, Label, Line, Mark
from ccplanner.plots.curves import Curves, density

# Past this the axis would hold nothing that a reader could use.
_FURTHEST = 15.0


def sampling_chart(solution: Solution) -> Chart:
    """A plan by a formula has that formula's curves. One by true power has curves that hold its true α and power."""
    proposal, answer = solution.proposal, solution.answer
    formula, alpha = proposal.nearest_formula, proposal.test.alpha
    curves = Curves.of(formula, *answer.study)
    effect = f"If the true odds ratio is {display.odds_ratio(answer.odds_ratio)}"
    if display.odds_ratio(math.exp(curves.centre)) != display.odds_ratio(answer.odds_ratio) and answer.odds_ratio != 1:
        effect += f" (seen as {display.odds_ratio(math.exp(curves.centre))})"
    power = display.chance(answer.power or 0, proposal.given("power"))
    if answer.basis == "formula" or answer.check is None:
        labels = f"Formula\n{power}", "critical"
        caption = f"{effect}, {formula.name.in_sentence} puts {power} of studies past the dotted line."
        if answer.check and not proposal.by_rule:
            caption += f" The true power is {display.chance(answer.check.power)}."
    else:
        if solution.check_basis == "exact" and 1e-15 < (answer.check.alpha or 0) < 0.45:
            alpha = answer.check.alpha or alpha
        curves = curves.holding(answer.check.power, alpha)
        false = f"{display.number(100 * alpha, 2)}%"
        labels = f"Power\n{power}", "critical ≈"
        caption = f"{effect}, {power} of studies will be significant (orange). With no effect, {false} would be (blue)."
    # Wide enough for the label of α to stand clear of the curve.
    spread = max(4.2 * curves.se_null, curves.edge + 0.5 * curves.se_null)
    low = -min(axes.coarse(max(spread, 3.5 * curves.se - curves.centre)), _FURTHEST)
    high = min(axes.coarse(max(spread, 3.5 * curves.se + curves.centre)), _FURTHEST)
    x = axes.odds_ratios("Estimated odds ratio (log scale)", math.exp(low), math.exp(high))
    description = (
        "Two overlapping bell curves, one about 1 and one about the true odds ratio, with the significant tails shaded"
    )
    marks = _marks(curves, low, high, alpha, *labels)
    return Chart(
        "Where the estimate will fall", x, Axis("How often", 0, 1.25, ()), marks, caption, description=description
    )


def _marks(shape: Curves, low: float, high: float, alpha: float, power: str, critical: str) -> list[Mark]:
    edge, side = shape.edge, shape.sides[0]
    near = np.r_[shape.se_null * np.linspace(-5, 5, 120), shape.centre + shape.se * np.linspace(-5, 5, 120)]
    x = np.unique(np.clip(np.r_[low, high, near, edge, -edge], low, high))
    # Scaling the curves, and not the axis, keeps the frame still.
    peak = 0.4 / min(shape.se, shape.se_null)
    null, real = density(x, 0, shape.se_null) / peak, density(x, shape.centre, shape.se) / peak
    marks: list[Mark] = [
        Line(np.exp(x), null, "blue", "If there is no effect", "--"),
        Line(np.exp(x), real, "red", "If the effect is real"),
    ]
    for sign in shape.sides:
        if (tail := sign * x >= edge).any():
            at = math.exp(sign * edge)
            marks.append(Area(np.exp(x[tail]), real[tail], "red", opacity=0.25))
            marks.append(Area(np.exp(x[tail]), null[tail], "blue", opacity=0.7))
            marks.append(Line([at, at], [0, 1.1], "muted", dash=":", width=1.2))
            shown = display.odds_ratio(at) if critical == "critical" or abs(at - 1) < 0.2 else display.number(at, 2)
            marks.append(Label(at, 1.1, f"{critical} {shown}", "muted"))
    inside = side * min(max(abs(shape.centre), edge + 0.5 * shape.se), _FURTHEST)
    marks.append(Label(math.exp(inside), 0.3, power, "red", (0, 0)))
    if len(shape.sides) == 2:
        text, at = f"α/2 = {display.number(alpha / 2, 2)}", math.exp(-side * min(edge, _FURTHEST))
    else:
        text, at = f"α = {display.number(alpha, 2)}", math.exp(side * min(edge, _FURTHEST))
    return [*marks, Label(at, 0.1, text, "blue", (-side, 1))]
