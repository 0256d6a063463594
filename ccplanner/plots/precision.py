"""The confidence interval to expect, and how sure its width is."""

import math

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.questions.precision import IntervalAnswer
from ccplanner.engine.solving.solution import Solution
from ccplanner.plots import axes
from ccplanner.plots.chart import Axis, Chart, Label, Line

# Past this the axis would hold nothing that a reader could use.
_FURTHEST = 12.0


def interval_chart(solution: Solution, answer: IntervalAnswer) -> Chart:
    (c, d, _), centre = answer.study, solution.observed_odds_ratio
    scale = solution.spec.scale
    wald = answer.method
    x = axes.linear("Cases", 0, axes.coarse(2.5 * c), whole=True)
    cases = np.geomspace(x.high / 100, x.high, 100)
    half, here = wald.half_width(cases, cases * solution.ratio), wald.half_width(c, d)
    half = np.minimum(half, 2 * _FURTHEST)
    far = min(axes.coarse(2.2 * float(here)), _FURTHEST)
    marks: list[Line | Label] = [
        Line([0, x.high], [1, 1], "muted", "No effect", ":", 1.2),
        Line([0, x.high], [centre] * 2, "red", "Estimate", "--", 1.2),
        Line(cases, centre * np.exp(half), "blue", f"{display.percent(wald.level)} limits"),
        Line(cases, centre * np.exp(-half), "blue"),
    ]
    if (interval := answer.interval) and here < far:
        marks.append(Line([c, c], [interval.lower, interval.upper], "ink", "This plan", marker="o"))
        ends = ((interval.upper, 1), (interval.lower, -1))
        marks += [
            Label(c, end, scale.shown(end), towards=(1, -up if solution.spec.vaccine else up)) for end, up in ends
        ]
    y = axes.effects(scale, "", centre * math.exp(-far), centre * math.exp(far))
    return Chart("The interval to expect", x, y, marks, "To halve its length on this scale takes four times the cases.")


def _shown_width(answer: IntervalAnswer, width: float) -> str:
    return f"{display.number(100 * width)} points" if answer.method.in_points else display.odds_ratio(width)


def width_chart(solution: Solution, answer: IntervalAnswer) -> Chart:
    spec, wanted = solution.spec, answer.width or math.inf
    reach = min(wanted if answer.method.in_points else math.log(wanted), _FURTHEST)
    # The smallest cell sets how much the width varies, and in points the estimate moves it too.
    spread = 1.2 / math.sqrt(min(spec.model.expected_counts(*answer.study).values()))
    widths = reach * (1 + min(spread * (2.5 if answer.method.in_points else 1), 0.6) * np.linspace(-1, 1.5, 60))
    if answer.method.in_points:
        x = axes.linear("Width of the interval", widths[0], widths[-1], percent=True)
    else:
        widths = np.exp(widths)
        x = axes.odds_ratios("Upper limit ÷ lower limit", *widths[[0, -1]])
    chances = answer.method.narrow_probability(*answer.checked_sizes, widths)
    marks: list[Line | Label] = [Line(widths, chances, "blue")]
    caption = "The interval will be too wide to be of use."
    if answer.narrow_probability is not None and reach < _FURTHEST:
        text = display.chance(answer.narrow_probability)
        at = Line([wanted], [answer.narrow_probability], "ink", dash="", marker="o")
        marks += [at, Label(wanted, answer.narrow_probability, text, towards=(1, -1))]
        caption = (
            f"The width depends on the counts seen: {text} of studies reach {_shown_width(answer, wanted)} or less."
        )
    if chances[-1] >= 0.9:
        caption += f" Nine in ten reach {_shown_width(answer, float(widths[(chances >= 0.9).argmax()]))} or less."
    y = Axis("Chance of one this narrow", 0, axes.POWER.high, axes.POWER.ticks, percent=True)
    return Chart("How wide it may turn out", x, y, marks, caption)
