"""Cost, and what a budget buys, against controls per case."""

from dataclasses import replace

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.feasibility.cost_search import CostSearch
from ccplanner.engine.feasibility.costs import costed
from ccplanner.engine.limits import MOST_CASES
from ccplanner.engine.parts.resources import Prices
from ccplanner.engine.solving.solution import Solution
from ccplanner.plots import axes
from ccplanner.plots.chart import Chart, Line
from ccplanner.plots.power import controls_chart, curve_name


def cost_charts(solution: Solution, prices: Prices) -> list[Chart]:
    """Returns the cost of the power, and the power that the budget buys, against controls per case."""
    if solution.holds_cases:
        return _controls_bought(solution)
    spec, study = costed(solution), solution.answer
    formula, budget = spec.nearest_formula, prices.budget
    search = CostSearch(spec, prices, formula)
    bought = [found.controls / found.cases for found in solution.purchases if found]
    x = axes.linear("Controls per case m", 0, axes.coarse(max(6, *(1.5 * ratio for ratio in (1, *bought)))))
    ratios, charts = (
        axes.ratios(spec.model.matching.in_sets, min(0.25, *(ratio / 2 for ratio in (1, *bought))), x.high),
        [],
    )
    needed = search.frontier(ratios)
    if (best := solution.purchases[0]) and needed.min() < MOST_CASES:
        marks = [
            Line(ratios, search.cost(needed, needed * ratios), "blue", curve_name(formula)),
            Line([best.controls / best.cases], [best.cost], "red", "Cheapest", "", marker="D"),
        ]
        if solution.cost and study.ratio <= x.high:
            marks.append(Line([study.ratio], [solution.cost], "ink", "This plan", "", marker="o"))
        y = axes.linear("Cost", 0, axes.coarse(1.1 * min(max(1.6 * best.cost, solution.cost or 0), 4 * best.cost)))
        thumb = display.number(float(np.sqrt(prices.case_cost / prices.control_cost)), 2)
        caption = f"The rule of thumb, √(cost of a case ÷ cost of a control), gives m = {thumb}."
        charts.append(Chart(f"Cost of {display.percent(spec.target)} power", x, y, marks, caption))
    if (best := solution.purchases[1]) and budget:
        cases = budget / search.cost(1, ratios)
        if spec.catchment and spec.catchment.years:
            cases = np.minimum(cases, spec.catchment.recruited_per_year(spec.response) * spec.catchment.years)
        marks = [
            Line(ratios, formula.power(cases, cases * ratios, study.odds_ratio), "blue", curve_name(formula)),
            Line([best.controls / best.cases], [best.best_power], "red", "Best", "", marker="D"),
        ]
        caption = f"The best that the budget buys has {display.chance(best.best_power)} power."
        charts.append(Chart(f"Power for {prices.shown(budget)}", x, axes.POWER, marks, caption))
    return charts


def _controls_bought(solution: Solution) -> list[Chart]:
    chart = controls_chart(solution)
    best = solution.purchases[1]
    if best is None or best.controls / best.cases > chart.x.high:
        return [chart]
    bought = Line([best.controls / best.cases], [best.best_power], "red", "The budget", "", marker="D")
    return [replace(chart, marks=[*chart.marks, bought])]
