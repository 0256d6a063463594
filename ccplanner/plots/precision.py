"""The confidence interval to expect, and how sure its width is."""

import math

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.solving.questions import Precision
from ccplanner.engine.solving.solution import Solution
from ccplanner.plots import axes
from ccplanner.plots.chart import Axis, Chart, Label, Line

# Past this the axis would hold nothing that a reader could use.
_FURTHEST = 12.0


def interval_chart(solution: Solution, question: Precision) -> Chart:
    (c, d, _), centre = solution.answer.study, solution.expected.observed_odds_ratio or 1
    woolf = question.interval(solution.proposal.method)
    x = axes.linear("Cases", 0, axes.coarse(2.5 * c), whole=True)
    cases = np.geomspace(x.high / 100, x.high, 100)
    half, here = woolf.half_width(cases, cases * solution.ratio), woolf.half_width(c, d)
    half = np.minimum(half, 2 * _FURTHEST)
    far = min(axes.coarse(2.2 * float(here)), _FURTHEST)
    marks: list[Line | Label] = [
        Line([0, x.high], [1, 1], "muted", "No effect", ":", 1.2),
        Line([0, x.high], [centre] * 2, "red", "Estimate", "--", 1.2),
        Line(cases, centre * np.exp(half), "blue", f"{display.percent(woolf.level)} limits"),
        Line(cases, centre * np.exp(-half), "blue"),
    ]
    if (interval := solution.answer.interval) and here < far:
        marks.append(Line([c, c], [interval.lower, interval.upper], "ink", "This plan", marker="o"))
        ends = ((interval.upper, 1), (interval.lower, -1))
        marks += [Label(c, end, display.odds_ratio(end), towards=(1, up)) for end, up in ends]
    y = axes.odds_ratios("Odds ratio (log scale)", centre * math.exp(-far), centre * math.exp(far))
    return Chart("The interval to expect", x, y, marks, "To halve its length on this scale takes four times the cases.")


def width_chart(solution: Solution, question: Precision) -> Chart:
    proposal, wanted = solution.proposal, question.limit_ratio or solution.answer.limit_ratio or math.inf
    reach = min(math.log(wanted), _FURTHEST)
    # The smallest cell sets how much the width varies.
    spread = min(1.2 / math.sqrt(min(proposal.design.expected_counts(*solution.answer.study).values())), 0.6)
    ratios = np.exp(reach * (1 + spread * np.linspace(-1, 1.5, 60)))
    chances = question.interval(proposal.method).narrow_probability(*solution.answer.checked_sizes, ratios)
    marks: list[Line | Label] = [Line(ratios, chances, "blue")]
    caption = "The interval will be too wide to be of use."
    if solution.answer.narrow_probability is not None and reach < _FURTHEST:
        text = display.chance(solution.answer.narrow_probability)
        at = Line([wanted], [solution.answer.narrow_probability], "ink", dash="", marker="o")
        marks += [at, Label(wanted, solution.answer.narrow_probability, text, towards=(1, -1))]
        caption = f"The width depends on the counts seen: {text} of studies reach {display.odds_ratio(wanted)} or less."
    if chances[-1] >= 0.9:
        caption += f" Nine in ten reach {display.odds_ratio(float(ratios[(chances >= 0.9).argmax()]))}."
    y = Axis("Chance of one this narrow", 0, axes.POWER.high, axes.POWER.ticks, percent=True)
    return Chart(
        "How wide it may turn out", axes.odds_ratios("Upper limit ÷ lower limit", *ratios[[0, -1]]), y, marks, caption
    )
