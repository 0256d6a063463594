"""What further controls buy."""

import math

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.inputs import MOST_CASES, MOST_CONTROLS_PER_CASE
from ccplanner.engine.methods import nearest_formula
from ccplanner.engine.result import Result, planned, planned_ratio, scalable, within_reach
from ccplanner.plots import axes
from ccplanner.plots.chart import Chart, Label, Line


def returns_chart(result: Result) -> Chart:
    if result.controls is None:
        return _ceiling_chart(result)
    model, theta, m = result.design.model, planned(result).odds_ratio, planned_ratio(result)
    widest = axes.coarse(max(10, m * 1.05))
    ratios = axes.ratios(model.in_sets, min(0.5, m), widest)
    here = [math.sqrt(1 + 1 / m), float(model.se_ratio(m, theta))]
    marks: list[Line | Label] = [
        Line(ratios, np.sqrt(1 + 1 / ratios), "blue", "√(1 + 1/m), with no effect", "--"),
        Line(ratios, model.se_ratio(ratios, theta), "red", "At this odds ratio"),
        Line([m, m], here, "ink", "This design", "", marker="o"),
        Label(m, here[1], f"{here[1]:.2f}", "red", (1, 1)),
        Label(m, here[0], f"{here[0]:.2f}", "blue", (1, 1)),
    ]
    y = axes.linear("SE (1 = unlimited controls)", 1, 1 + axes.coarse(max(*here, 1.7) * 1.15 - 1))
    x = axes.linear("Controls per case m", 0, widest)
    return Chart("Diminishing returns from more controls", x, y, marks, _saving(result, m))


def _ceiling_chart(result: Result) -> Chart:
    """When no number of controls is enough, what matters is to see power level off short of the target."""
    formula, (cases, _, theta) = nearest_formula(result.design), planned(result)
    ratios, x = axes.ratios(result.design.model.in_sets, 0.5, 20), axes.linear("Controls per case m", 0, 20)
    marks = [
        axes.target_line(x, result.design.power),
        Line(ratios, formula.power(cases, cases * ratios, theta), "red", formula.label),
    ]
    at = [display.chance(float(formula.power(cases, cases * ratio, theta))) for ratio in (1, 4, 20)]
    caption = f"Power by {formula.name} is {at[0]} with 1 control per case, {at[1]} with 4, and {at[2]} with 20."
    title = "The formula's power levels off" if within_reach(result) else "More controls cannot make up for few cases"
    return Chart(title, x, axes.POWER, marks, caption)


def _saving(result: Result, m: float) -> str:
    # A search by true power is too slow to follow a slider twice over.
    formula = nearest_formula(scalable(result))
    design, needed = formula.design, [float(formula.unrounded(ratio)) for ratio in (m, m + 1)]
    if not needed[0] <= MOST_CASES or m >= MOST_CONTROLS_PER_CASE:
        return "Each further control per case narrows the interval less than the one before."
    now, then = (int(design.model.round_cases(cases)) for cases in needed)
    added = then + int(design.model.controls_for(then, m + 1)) - now - int(design.model.controls_for(now, m))
    about, people = "about " * (not result.design.by_formula), "person" if abs(added) == 1 else "people"
    total = f"{'adds' if added > 0 else 'saves'} {about}{display.count(abs(added))} {people} in all"
    return (
        f"For {display.percent(design.power)} power, going from {display.number(m)} to {display.number(m + 1)} "
        f"controls per case {'saves' if then <= now else 'adds'} {about}{display.counted(abs(now - then), 'case')} "
        f"and {total if added else 'leaves the total the same'}."
    )
