"""Cost, and what a budget buys, against controls per case."""

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.costs import costed
from ccplanner.engine.inputs import MOST_CASES
from ccplanner.engine.market import Market
from ccplanner.engine.methods import nearest_formula
from ccplanner.engine.result import Result, planned
from ccplanner.plots import axes
from ccplanner.plots.chart import Chart, Line


def cost_charts(result: Result) -> list[Chart]:
    """The cost of the power, and the power that the budget buys, against controls per case."""
    formula, study = nearest_formula(costed(result)), planned(result)
    design, market = formula.design, Market(formula)
    bought = [found.controls / found.cases for found in (result.cheapest, result.within_budget) if found]
    x = axes.linear("Controls per case m", 0, axes.coarse(max(6, *(1.5 * ratio for ratio in (1, *bought)))))
    ratios, charts = axes.ratios(design.model.in_sets, min(0.25, *(ratio / 2 for ratio in (1, *bought))), x.high), []
    needed = market.frontier(ratios)
    if (best := result.cheapest) and needed.min() < MOST_CASES:
        marks = [
            Line(ratios, market.cost(needed, needed * ratios), "blue", formula.label),
            Line([best.controls / best.cases], [best.cost], "red", "Cheapest", "", marker="D"),
        ]
        if result.cost and study.ratio <= x.high:
            marks.append(Line([study.ratio], [result.cost], "ink", "This design", "", marker="o"))
        y = axes.linear("Cost", 0, axes.coarse(1.1 * min(max(1.6 * best.cost, result.cost or 0), 4 * best.cost)))
        thumb = display.number(float(np.sqrt(market.prices[0] / market.prices[1])), 2)
        caption = f"The rule of thumb, √(cost of a case ÷ cost of a control), gives m = {thumb}."
        charts.append(Chart(f"Cost of {display.percent(design.power)} power", x, y, marks, caption))
    if (best := result.within_budget) and design.budget:
        cases = design.budget / market.cost(1, ratios)
        marks = [
            Line(ratios, formula.power(cases, cases * ratios, study.odds_ratio), "blue", formula.label),
            Line([best.controls / best.cases], [best.power], "red", "Best", "", marker="D"),
        ]
        caption = f"The best that the budget buys has {display.chance(best.power)} power."
        charts.append(Chart(f"Power for {display.money(design.budget)}", x, axes.POWER, marks, caption))
    return charts
