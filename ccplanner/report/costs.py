"""What the money buys."""

from collections.abc import Iterator

from ccplanner.engine import display
from ccplanner.engine.costs import costed, purchase
from ccplanner.engine.methods import method_of, quick_method
from ccplanner.engine.result import Purchase, Result, sized
from ccplanner.plots.costs import cost_charts
from ccplanner.report import cells, wording
from ccplanner.report.document import Block, Cell, Figure, Paragraph, Plots, Table


def _bought(found: Purchase) -> str:
    true = "" if found.true_power is None else f" (true power {display.chance(found.true_power)})"
    bought = f"{display.sizes(found.cases, found.controls)}, for {display.money(found.cost)}{true}."
    return " ".join([bought, *wording.by_stratum(found)])


def _by(result: Result, found: Purchase) -> str:
    """Pairs are enumerated and larger sets simulated, so it depends on what was bought."""
    return f"By {method_of(sized(costed(result), found.cases, found.controls)).name}"


def cost_sentences(result: Result) -> Iterator[str]:
    design = result.design
    if not design.given("case_cost"):
        return
    case, control = (display.money(design.value(name)) for name in ("case_cost", "control_cost"))
    total = "" if result.cost is None else f", so this design costs {display.money(result.cost)}"
    yield f"A case costs {case} and a control {control}{total}."
    sought = wording.for_odds_ratio(result)
    if result.cheapest:
        wanted = f"{display.percent(costed(result).power)} power{sought}"
        yield f"{_by(result, result.cheapest)}, the cheapest design with {wanted} is {_bought(result.cheapest)}"
    if (best := result.within_budget) and design.budget:
        most = display.chance(best.power) + sought
        yield f"{_by(result, best)}, the most power for {display.money(design.budget)} is {most}, with {_bought(best)}"


def cost_blocks(result: Result) -> list[Block]:
    if not result.design.given("case_cost"):
        return []
    designs = {
        "This design": purchase(result) if result.cost else None,
        f"Cheapest with {display.percent(costed(result).power)} power": result.cheapest,
        "Most power in budget": result.within_budget,
    }
    rows: list[list[Cell]] = [
        [
            name,
            *map(cells.count, (found.cases, found.controls)),
            cells.number(found.controls / found.cases),
            Figure(display.money(found.cost), found.cost),
            *(cells.chance(power, result.design.given("power")) for power in (found.power or None, found.true_power)),
        ]
        for name, found in designs.items()
        if found
    ]
    header = ["Design", "Cases", "Controls", "Controls per case", "Cost", "Power", "True power"]
    note = f"Whole numbers of cases and controls were searched by {quick_method(costed(result)).name}."
    if not result.design.by_formula and not result.design.model.quick_check:
        note += " The cheapest was then sized, and each power found, by the true power of the test."
    if result.cases_by_stratum:
        note += " Controls are shared among the strata in the same proportions as in this design."
    charts = cost_charts(result)
    # The note keeps a lone chart from standing beside so wide a table.
    return [
        Table(f"What the money buys{wording.for_odds_ratio(result)}", header, rows),
        Paragraph(note, "small"),
        *[Plots(charts, 2.7)] * bool(charts),
    ]
