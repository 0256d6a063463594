"""Where the estimated odds ratio will fall, with and without a real effect."""

import math

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.findings import SMALL_CELL
from ccplanner.engine.inference.scales import Scale
from ccplanner.engine.solving.checking import checking_test
from ccplanner.engine.solving.solution import Solution
from ccplanner.plots import axes
from ccplanner.plots.chart import Area, Axis, Chart, Label, Line, Mark
from ccplanner.plots.curves import Curves, density

# Past this the axis would hold nothing that a reader could use.
_FURTHEST = 15.0


def _own_alpha(solution: Solution) -> float:
    """Returns the true α on the side of the margin that is drawn."""
    answer = solution.answer
    return max(checking_test(solution.spec, answer).alpha(*answer.checked_sizes, answer.odds_ratio), 1e-15)


def sampling_chart(solution: Solution) -> Chart:
    """A plan by a formula has that formula's curves. One by true power has curves that hold its true α and power."""
    spec, answer, scale = solution.spec, solution.answer, solution.spec.scale
    formula, alpha, null = spec.nearest_formula, spec.test.size, spec.test.null
    check = solution.check
    curves = Curves.of(formula, *answer.study)
    true, seen = scale.shown(answer.odds_ratio), scale.shown(null * math.exp(curves.centre))
    effect = f"If the true {scale.noun} is {true}"
    if not solution.has_sizes:
        effect = f"With {display.sizes(answer.cases, answer.controls)}, if the true {scale.noun} is {true}"
    if seen != true and answer.odds_ratio != null:
        effect += f" (seen as {seen})"
    power = display.chance(answer.power, solution.target)
    if answer.basis == "formula" or check is None:
        labels = f"Formula\n{power}", "critical"
        caption = f"{effect}, {formula.name.in_sentence} puts {power} of studies past the dotted line."
        if check and not spec.by_rule:
            caption += f" The true power is {display.chance(check.power)}."
    else:
        biased = null != 1 and solution.model.misclassification.present and check.alpha is not None
        true_alpha = check.alpha if null == 1 else _own_alpha(solution)
        enumerated = solution.check_basis == "exact" or solution.model.null_as_a_table is not None
        if not biased and enumerated and true_alpha and 1e-15 < true_alpha < 0.45:
            alpha = true_alpha
        curves = curves.holding(check.power, alpha)
        if biased and true_alpha:
            alpha = true_alpha
            curves = curves.moved_to_hold(alpha)
        false = f"{display.number(100 * alpha, 2)}%" if alpha > 1e-4 else f"1 in {float(f'{1 / alpha:.2g}'):,.0f}"
        if check.alpha is None:
            false = f"nominally {false}"
        labels = f"Power\n{power}", "critical ≈"
        caption = f"{effect}, {power} of studies will be significant (orange). With no effect, {false} would be (blue)."
        if null != 1:
            margin = scale.brief(null)
            caption = (
                f"{effect}, {power} of studies will rule out {margin} (orange). At {margin}, {false} would (blue)."
            )
    counts = solution.model.expected_counts(answer.cases, answer.controls, null)
    if rough := answer.basis != "formula" and min(counts.values(), default=SMALL_CELL) < SMALL_CELL:
        caption += " With counts so small, the curves are only a sketch."
    # The far line only mirrors the near one. With unequal groups, a real test's can lie well beyond it.
    numbered = curves.sides if answer.basis == "formula" else () if rough else curves.sides[:1]
    # Wide enough for the label of α to stand clear of the curve.
    spread = max(4.2 * curves.se_null + abs(curves.null_centre), curves.edge + 0.5 * curves.se_null)
    low = -min(axes.coarse(max(spread, 3.5 * curves.se - curves.centre)), _FURTHEST)
    high = min(axes.coarse(max(spread, 3.5 * curves.se + curves.centre)), _FURTHEST)
    x = axes.effects(scale, "Estimated", null * math.exp(low), null * math.exp(high))
    description = (
        f"Two overlapping bell curves, one about {scale.brief(null)} and one about the true {scale.noun}, with the "
        "significant tails shaded"
    )
    # With unequal groups a real test's false alarms are not shared equally between its tails.
    halved = len(curves.sides) == 2 and (answer.basis == "formula" or answer.cases == answer.controls)
    of_alpha = f"α/2 = {display.number(alpha / 2, 2)}" if halved else f"α = {display.number(alpha, 2)}"
    if len(curves.sides) == 2 and not halved:
        of_alpha += "\nin all"
    marks = _marks(curves, scale, null, (low, high), of_alpha, *labels, numbered)
    return Chart(
        "Where the estimate will fall", x, Axis("How often", 0, 1.25, ()), marks, caption, description=description
    )


def _marks(
    shape: Curves,
    scale: Scale,
    null: float,
    ends: tuple[float, float],
    alpha: str,
    power: str,
    critical: str,
    numbered: tuple[int, ...],
) -> list[Mark]:
    edge, side, (low, high) = shape.edge, shape.sides[0], ends
    near = np.r_[
        shape.null_centre + shape.se_null * np.linspace(-5, 5, 120), shape.centre + shape.se * np.linspace(-5, 5, 120)
    ]
    x = np.unique(np.clip(np.r_[low, high, near, edge, -edge], low, high))
    # Scaling the curves, and not the axis, keeps the frame still.
    peak = 0.4 / min(shape.se, shape.se_null)
    without, real = density(x, shape.null_centre, shape.se_null) / peak, density(x, shape.centre, shape.se) / peak
    marks: list[Mark] = [
        Line(
            null * np.exp(x),
            without,
            "blue",
            "If there is no effect" if null == 1 else f"If it is {scale.brief(null)}",
            "--",
        ),
        Line(null * np.exp(x), real, "red", "If the effect is real" if null == 1 else "If it is as expected"),
    ]
    for sign in shape.sides:
        if (tail := sign * x >= edge).any():
            at = null * math.exp(sign * edge)
            marks.append(Area(null * np.exp(x[tail]), real[tail], "red", opacity=0.25))
            marks.append(Area(null * np.exp(x[tail]), without[tail], "blue", opacity=0.7))
            marks.append(Line([at, at], [0, 1.1], "muted", dash=":", width=1.2))
            text = f"{critical} {scale.shown(at)}" if sign in numbered else "critical"
            marks.append(Label(at, 1.1, text, "muted"))
    inside = side * min(max(abs(shape.centre), edge + 0.5 * shape.se), _FURTHEST)
    marks.append(Label(null * math.exp(inside), 0.3, power, "red", (0, 0)))
    at = math.exp((-side if len(shape.sides) == 2 else side) * min(edge, _FURTHEST))
    outward = side if scale.is_percent else -side
    return [*marks, Label(null * at, 0.1, alpha, "blue", (outward, 1))]
