"""Matched sets in their own terms."""

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.inputs import INPUTS, MOST_CASES
from ccplanner.engine.methods import nearest_formula
from ccplanner.engine.result import Result, planned, scalable
from ccplanner.plots import axes
from ccplanner.plots.chart import Chart, Line
from ccplanner.plots.palette import series_style
from ccplanner.report import cells
from ccplanner.report.designs.beside import sizes_beside
from ccplanner.report.document import Block, Cell, Paragraph, Plots, Table


def assumed(result: Result) -> str:
    exposure, correlation = (INPUTS[name].shown(result.design.value(name)) for name in ("exposure", "correlation"))
    return f"{exposure} of controls are exposed, with a correlation of {correlation} in exposure within sets"


def details(result: Result) -> list[Block]:
    design, study = result.design, planned(result)
    informative = (
        f"Of {display.counted(study.cases, 'set')}, expect {display.number(result.informative_sets or 0)} to be "
        "informative. A set in which everyone or no one is exposed says nothing about the odds ratio."
    )
    note = "Matching is for the control of confounding, which an unmatched study must allow for in its analysis."
    beside = sizes_beside(result, "Matched", {"Unmatched": {"exposure": design.exposure}}, note)
    return [Paragraph(informative), beside, *_against_size_and_correlation(result)]


def _against_size_and_correlation(result: Result) -> list[Block]:
    design, m = scalable(result), round(scalable(result).ratio)
    correlations, ratios = sorted({0, 0.1, 0.2, 0.4, design.correlation}), np.array(sorted({1, 2, 3, 4, 6, 10, m}))
    formula = nearest_formula(design.spread(correlation=np.array(correlations)[:, None]))
    sets = design.model.round_cases(formula.unrounded(ratios))
    if not (sets <= MOST_CASES).all():
        return []
    rows: list[list[Cell]] = [
        [f"φ {phi:g}", *map(cells.count, row)] for phi, row in zip(correlations, sets, strict=True)
    ]
    optimistic = (
        " Past pairs it asks for too few when φ is above 0, since it takes a set's controls as unlike one another. The "
        "beta-binomial method does not."
    ) * (formula.design.method == "dupont")
    title = f"Sets for {INPUTS['power'].shown(design.power)} power"
    header, own = ["Correlation", *(f"1:{ratio}" for ratio in ratios)], correlations.index(design.correlation)
    table = Table(f"{title}, by controls per case", header, rows, f"By {formula.name}.{optimistic}", own)
    styles = map(series_style, range(len(rows)))
    marks = [
        Line(ratios, row, c, str(name), dash) for (name, *_), row, (c, dash) in zip(rows, sets, styles, strict=True)
    ]
    marks.append(Line([m], sets[own, ratios == m], "ink", "This design", "", marker="o"))
    x, y = (
        axes.linear("Controls per case m", 0, ratios[-1], True),
        axes.linear("Sets", 0, axes.coarse(sets.max()), True),
    )
    caption = "The closer the matching, the fewer sets are informative, and the more are needed."
    return [table, Plots([Chart(title, x, y, marks, caption)], 2.7)]
