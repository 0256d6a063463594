"""What the money buys."""

from ccplanner.engine import display
from ccplanner.engine.feasibility.costs import costed, purchase, ratio_can_vary
from ccplanner.engine.power.methods import ByFormula
from ccplanner.engine.solving.solution import Solution
from ccplanner.plots.costs import cost_charts
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Paragraph, Plots, Table
from ccplanner.report.wording import phrases
from ccplanner.report.wording.feasibility import cheapest_target, cost_sentences, purchase_power
from ccplanner.report.wording.findings import cost_advisories


def cost_blocks(solution: Solution) -> list[Block]:
    if not (prices := solution.spec.prices):
        return []
    if not (solution.spec.question.is_about_power and ratio_can_vary(solution)):
        return [Paragraph(said)] if (said := " ".join(cost_sentences(solution))) else []
    cheapest = "Controls enough for" if solution.holds_cases else "Cheapest with"
    claimed = ", by the formula" if solution.answer.basis == "formula" else ""
    designs = {
        "This plan": purchase(solution, prices) if solution.cost else None,
        f"{cheapest} {cheapest_target(solution)} power{claimed}": solution.cheapest,
        "What the budget buys": solution.within_budget,
    }
    rows: list[list[Cell]] = [
        [
            name,
            *map(cells.count, (found.cases, found.controls)),
            cells.number(found.controls / found.cases),
            cells.money(found.cost),
            cells.chance(purchase_power(found), solution.target),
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
    header = ["Design", "Cases", "Controls", "Controls per case", "Cost", "Power"]
    blocks: list[Block] = [Paragraph(said)] if (said := " ".join(cost_sentences(solution))) else []
    blocks += [Paragraph(advisory.message, advisory.severity) for advisory in cost_advisories(solution)]
    if rows:
        title = f"What the money buys{phrases.for_odds_ratio(solution)}"
        # As a paragraph, the note keeps a lone chart from standing beside so wide a table.
        blocks += [Table(title, header, rows, marked=0 if solution.cost else None), Paragraph(note, "small")]
    return [*blocks, Plots(charts, 2.7)] if (charts := cost_charts(solution, prices)) else blocks
