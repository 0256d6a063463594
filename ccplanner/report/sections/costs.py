"""What the money buys."""

from ccplanner.engine import display
from ccplanner.engine.feasibility.costs import costed, purchase
from ccplanner.engine.solving.solution import Solution
from ccplanner.plots.costs import cost_charts
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Figure, Paragraph, Plots, Table
from ccplanner.report.wording import answer as words


def cost_blocks(solution: Solution) -> list[Block]:
    if not solution.proposal.prices:
        return []
    designs = {
        "This design": purchase(solution) if solution.cost else None,
        f"Cheapest with {display.percent(costed(solution).target)} power": solution.cheapest,
        "Most power in budget": solution.within_budget,
    }
    rows: list[list[Cell]] = [
        [
            name,
            *map(cells.count, (found.cases, found.controls)),
            cells.number(found.controls / found.cases),
            Figure(display.money(found.cost), found.cost),
            *(
                cells.chance(power, solution.proposal.given("power"))
                for power in (found.power or None, found.true_power)
            ),
        ]
        for name, found in designs.items()
        if found
    ]
    header = ["Design", "Cases", "Controls", "Controls per case", "Cost", "Power", "True power"]
    note = f"Whole numbers of cases and controls were searched by {costed(solution).quick_method.name.in_sentence}."
    if not solution.proposal.by_formula and not solution.design.quick_check:
        note += " The cheapest was then sized, and each power found, by the true power of the test."
    if solution.expected.cases_by_stratum:
        note += " Controls are shared among the strata in the same proportions as in this design."
    charts = cost_charts(solution)
    # The note keeps a lone chart from standing beside so wide a table.
    return [
        Table(f"What the money buys{words.for_odds_ratio(solution)}", header, rows),
        Paragraph(note, "small"),
        *([Plots(charts, 2.7)] if charts else []),
    ]
