"""What the money buys."""

from contextlib import suppress

from ccplanner.engine import display, progress
from ccplanner.engine.errors import InputError
from ccplanner.engine.feasibility.costs import costed, purchase, ratio_can_vary
from ccplanner.engine.parts.resources import Prices
from ccplanner.engine.power.methods import ByFormula
from ccplanner.engine.solving.aims import at_size
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.engine.solving.solution import Solution
from ccplanner.plots.costs import cost_charts
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Paragraph, Plots, Table
from ccplanner.report.sections.aims import what_it_shows
from ccplanner.report.wording import phrases
from ccplanner.report.wording.feasibility import best_within_limits, cheapest_target, cost_sentences
from ccplanner.report.wording.findings import cost_advisories

_USUAL_RATIOS = (1, 2, 3, 4)


def cost_heading(prices: Prices) -> str:
    return f"Cost, {prices.currency}" if prices.currency else "Cost"


def _by_ratio(solution: Solution) -> list[Block]:
    """With the cases in hand, shows what the usual numbers of controls cost and buy."""
    prices, cases = solution.spec.prices, solution.answer.cases
    if not (prices and solution.holds_cases and ratio_can_vary(solution)):
        return []
    rows: list[list[Cell]] = []
    heading = ""
    for ratio in _USUAL_RATIOS:
        with progress.step("Pricing the controls", ratio / (len(_USUAL_RATIOS) + 1)), suppress(InputError):
            heading, shown = what_it_shows(checked_answer(at_size(solution.asked, cases, ratio * cases)))
            rows.append(
                [*map(cells.count, (ratio, ratio * cases)), cells.money(prices.of(cases, ratio * cases)), shown]
            )
    header = ["Controls per case", "Controls", cost_heading(prices), heading]
    return (
        [Table(f"What more controls cost and buy, for {display.counted(cases, 'case')}", header, rows)] if rows else []
    )


def brief_blocks(solution: Solution) -> list[Block]:
    said = best_within_limits(solution)
    return [*([Paragraph(said)] if said else []), *_by_ratio(solution)]


def cost_blocks(solution: Solution) -> list[Block]:
    if not (prices := solution.spec.prices):
        return []
    if not (solution.spec.question.is_about_power and ratio_can_vary(solution)):
        return [Paragraph(said)] if (said := " ".join(cost_sentences(solution))) else []
    cheapest = "Controls enough for" if solution.holds_cases else "Cheapest with"
    claimed = ", by the formula" if solution.answer.basis == "formula" else ""
    in_time = " in time" if solution.in_time else ""
    designs = {
        "This plan": purchase(solution, prices) if solution.cost else None,
        f"{cheapest} {cheapest_target(solution)} power{claimed}{in_time}": solution.purchases[0],
        f"What the budget buys{in_time}": solution.purchases[1],
    }
    rows: list[list[Cell]] = [
        [
            name,
            *map(cells.count, (found.cases, found.controls)),
            cells.number(found.controls / found.cases),
            cells.money(found.cost),
            cells.chance(found.best_power, solution.target),
        ]
        for name, found in designs.items()
        if found
    ]
    if solution.holds_cases:
        note = f"The {display.counted(solution.answer.cases, 'case')} are kept, and only the controls vary."
    elif isinstance(searched := costed(solution).quick_method, ByFormula):
        note = f"The ratio of controls to cases was chosen by {searched.name.in_sentence}."
    else:
        power = "power by the rule of thumb" if solution.spec.by_rule else "true power"
        note = f"Whole numbers of cases and controls were searched by their {power}."
        if solution.model.has_teeth:
            note += " Power wobbles with them, so a few more than the cheapest can have a point or so less."
    if solution.expected.cases_by_stratum:
        note += " Controls are shared among the strata in the same proportions as in this plan."
    header = ["Design", "Cases", "Controls", "Controls per case", cost_heading(prices), "Power"]
    blocks: list[Block] = [Paragraph(said)] if (said := " ".join(cost_sentences(solution))) else []
    blocks += [Paragraph(advisory.message, advisory.severity) for advisory in cost_advisories(solution)]
    if rows:
        title = f"What the money buys{phrases.for_odds_ratio(solution)}"
        # As a paragraph, the note keeps a lone chart from standing beside so wide a table.
        blocks += [Table(title, header, rows, marked=0 if solution.cost else None), Paragraph(note, "small")]
    blocks += _by_ratio(solution)
    return [*blocks, Plots(charts, 2.7)] if (charts := cost_charts(solution, prices)) else blocks
