"""What further controls buy."""

import math

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.inputs.shared import MOST_CASES, MOST_CONTROLS_PER_CASE
from ccplanner.engine.solving.solution import Solution
from ccplanner.plots import axes
from ccplanner.plots.chart import Chart, Label, Line


def returns_chart(solution: Solution) -> Chart:
    if solution.controls is None:
        return _ceiling_chart(solution)
    design, theta, m = solution.design, solution.answer.odds_ratio, solution.ratio
    widest = axes.coarse(max(10, m * 1.05))
    ratios = axes.ratios(design.in_sets, min(0.5, m), widest)
    here = [math.sqrt(1 + 1 / m), float(design.se_ratio(m, theta))]
    marks: list[Line | Label] = [
        Line(ratios, np.sqrt(1 + 1 / ratios), "blue", "√(1 + 1/m), with no effect", "--"),
        Line(ratios, design.se_ratio(ratios, theta), "red", "At this odds ratio"),
        Line([m, m], here, "ink", "This design", "", marker="o"),
        Label(m, here[1], f"{here[1]:.2f}", "red", (1, 1)),
        Label(m, here[0], f"{here[0]:.2f}", "blue", (1, 1)),
    ]
    y = axes.linear("SE (1 = unlimited controls)", 1, 1 + axes.coarse(max(*here, 1.7) * 1.15 - 1))
    x = axes.linear("Controls per case m", 0, widest)
    return Chart("Diminishing returns from more controls", x, y, marks, _saving(solution, m))


def _ceiling_chart(solution: Solution) -> Chart:
    """When no number of controls is enough, what matters is to see power level off short of the target."""
    formula, (cases, _, theta) = solution.proposal.nearest_formula, solution.answer.study
    ratios, x = axes.ratios(solution.design.in_sets, 0.5, 20), axes.linear("Controls per case m", 0, 20)
    marks = [
        axes.target_line(x, solution.proposal.target),
        Line(ratios, formula.power(cases, cases * ratios, theta), "red", formula.name.label),
    ]
    at = [display.chance(float(formula.power(cases, cases * ratio, theta))) for ratio in (1, 4, 20)]
    caption = (
        f"Power by {formula.name.in_sentence} is {at[0]} with 1 control per case, {at[1]} with 4, and {at[2]} with 20."
    )
    title = "The formula's power levels off" if solution.within_reach else "More controls cannot make up for few cases"
    return Chart(title, x, axes.POWER, marks, caption)


def _saving(solution: Solution, m: float) -> str:
    # A search by true power is too slow to follow a slider twice over.
    formula, design = solution.scalable.nearest_formula, solution.design
    needed = [float(formula.unrounded(ratio, solution.answer.odds_ratio)) for ratio in (m, m + 1)]
    if not needed[0] <= MOST_CASES or m >= MOST_CONTROLS_PER_CASE:
        return "Each further control per case narrows the interval less than the one before."
    now, then = (int(design.round_cases(cases)) for cases in needed)
    added = then + int(design.controls_for(then, m + 1)) - now - int(design.controls_for(now, m))
    about, people = "" if solution.proposal.by_formula else "about ", "person" if abs(added) == 1 else "people"
    total = f"{'adds' if added > 0 else 'saves'} {about}{display.count(abs(added))} {people} in all"
    return (
        f"For {display.percent(formula.target)} power, going from {display.number(m)} to {display.number(m + 1)} "
        f"controls per case {'saves' if then <= now else 'adds'} {about}{display.counted(abs(now - then), 'case')} "
        f"and {total if added else 'leaves the total the same'}."
    )
