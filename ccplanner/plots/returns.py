"""What further controls buy."""

import math

import numpy as np

from ccplanner.engine import display, unmatched
from ccplanner.engine.arrays import round_up
from ccplanner.engine.methods import ByFormula
from ccplanner.engine.result import Result, expected, planned_ratio
from ccplanner.plots import axes
from ccplanner.plots.chart import Chart, Label, Line


def returns_chart(result: Result) -> Chart:
    study = expected(result)
    m = planned_ratio(result)
    widest = axes.coarse(max(10, m * 1.05))
    ratios = np.geomspace(min(0.5, m), widest, 120)
    null, true = (unmatched.se_ratio(study.exposure, theta, ratios) for theta in (1, study.odds_ratio))
    here = [float(unmatched.se_ratio(study.exposure, theta, m)) for theta in (1, study.odds_ratio)]
    marks: list[Line | Label] = [
        Line(ratios, null, "blue", "√(1 + 1/m), with no effect", "--"),
        Line(ratios, true, "red", "At this odds ratio"),
        Line([m, m], here, "ink", "This design", "", marker="o"),
        Label(m, here[1], f"{here[1]:.2f}", "red", (1, 1)),
        Label(m, here[0], f"{here[0]:.2f}", "blue", (1, 1)),
    ]
    y = axes.linear("SE ÷ SE with unlimited controls", 1, 1 + axes.coarse(max(*here, 1.7) * 1.15 - 1))
    return Chart(
        "Diminishing returns from more controls",
        axes.linear("Controls per case m", 0, widest),
        y,
        marks,
        _saving(result, m),
    )


def _saving(result: Result, m: float) -> str:
    design, theta = result.design, expected(result).odds_ratio
    # An exact search is too slow to follow a slider twice over, and Fleiss's formula lies nearest to it.
    formula = ByFormula(design.changed(method="fleiss") if design.method == "exact" else design)
    needed = [
        float(formula.formula(ratio, theta).cases(design.power, design.alpha, design.sides)) for ratio in (m, m + 1)
    ]
    if not math.isfinite(needed[0]):
        return "Each further control per case narrows the interval less than the one before."
    now, then = (max(round_up(cases), 1) for cases in needed)
    added, about = then + round_up(then * (m + 1)) - now - round_up(now * m), "about " * (design.method == "exact")
    people = f"{display.count(abs(added))} {'person' if abs(added) == 1 else 'people'}"
    return (
        f"For {display.percent(design.power)} power, going from {display.number(m)} to {display.number(m + 1)} "
        f"controls per case {'saves' if then <= now else 'adds'} {about}{display.counted(abs(now - then), 'case')} "
        f"and {'adds' if added >= 0 else 'saves'} {about}{people} in all."
    )
