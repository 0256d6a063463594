"""What further controls buy."""

import math
from dataclasses import replace

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.limits import MOST_CASES, MOST_CONTROLS_PER_CASE
from ccplanner.engine.parts.exposures import DiscordantPairs
from ccplanner.engine.solving.solution import Solution
from ccplanner.plots import axes
from ccplanner.plots.chart import Chart, Label, Line
from ccplanner.plots.power import controls_chart

_TITLE = "Diminishing returns from more controls"


def returns_chart(solution: Solution) -> Chart:
    """With the cases in hand, what matters is what more controls do for power."""
    pairs_only = isinstance(solution.spec.exposure, DiscordantPairs)
    if solution.holds_cases and solution.model.ratio_is_free:
        return replace(controls_chart(solution), title=_TITLE, least_height=Chart.least_height)
    model, theta, m = solution.model, solution.answer.odds_ratio, solution.ratio
    widest = axes.coarse(max(10, m * 1.05))
    ratios = axes.ratios(model.matching.in_sets, min(0.5, m), widest)
    here = [math.sqrt(1 + 1 / m), float(model.se_ratio(m, theta))]
    marks: list[Line | Label] = [
        Line(ratios, np.sqrt(1 + 1 / ratios), "blue", "√(1 + 1/m), with no effect", "--"),
        Line(ratios, model.se_ratio(ratios, theta), "red", f"At this {solution.spec.scale.noun}"),
        Line([m, m], here, "ink", "This plan", "", marker="o"),
        Label(m, here[1], f"{here[1]:.2f}", "red", (1, 1)),
        Label(m, here[0], f"{here[0]:.2f}", "blue", (1, 1)),
    ]
    if pairs_only:
        marks = [marks[0], Line([m], here[:1], "ink", "This plan", "", marker="o"), marks[-1]]
        here = here[:1]
    y = axes.linear("Relative standard error", 1, 1 + axes.coarse(max(*here, 1.7) * 1.15 - 1))
    x = axes.linear("Controls per case m", 0, widest)
    description = (
        "The standard error falls steeply up to about 4 controls per case, then levels off towards 1, its value with "
        "unlimited controls"
    )
    return Chart(_TITLE, x, y, marks, _saving(solution, m), description=description)


def _saving(solution: Solution, m: float) -> str:
    spec = solution.spec
    if isinstance(spec.exposure, DiscordantPairs):
        return (
            f"To see what more controls would save, give the {spec.scale.vocabulary.prevalence} in "
            "place of the discordant pairs."
        )
    if positive := spec.test_negative:
        share = display.percent(positive.share)
        return f"With {share} testing positive, there will be {display.number(m)} controls per case."
    if spec.question.pool:
        return f"The pool gives {display.number(m)} controls per case."
    # A search by true power is too slow to follow a slider twice over, so a formula scales the plan's own size.
    formula, model, answer = solution.scalable.nearest_formula, solution.model, solution.answer
    now, then = (float(formula.unrounded(ratio, answer.odds_ratio)) for ratio in (m, m + 1))
    if not 0 < now <= MOST_CASES or m >= MOST_CONTROLS_PER_CASE:
        return "Each further control per case narrows the interval less than the one before."
    cases = int(model.round_cases(then if answer.basis == "formula" else answer.cases * then / now))
    added = cases + int(model.controls_for(cases, m + 1)) - answer.cases - answer.controls
    about = "" if answer.basis == "formula" else "about "
    step = f"Going from {display.number(m)} to {display.number(m + 1)} controls per case"
    fewer = (
        f"{'saves' if cases <= answer.cases else 'adds'} {about}{display.counted(abs(answer.cases - cases), 'case')}"
    )
    if cases == answer.cases:
        return f"{step} saves no cases."
    if not added:
        return f"{step} {fewer}, and leaves the total the same."
    people = "1 person" if abs(added) == 1 else f"{abs(added):,} people"
    return f"{step} {fewer}, and {'adds' if added > 0 else 'saves'} {about}{people} in all."
