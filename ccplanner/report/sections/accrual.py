"""The years that the cases take, and the rates behind them."""

from ccplanner.engine import display, progress
from ccplanner.engine.errors import InputError
from ccplanner.engine.feasibility.accrual import rate_ratio
from ccplanner.engine.feasibility.costs import ratio_can_vary
from ccplanner.engine.parts.allocation import PerCase
from ccplanner.engine.parts.resources import Population
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.engine.solving.solution import Solution
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Paragraph, Table
from ccplanner.report.wording import phrases
from ccplanner.report.wording.feasibility import accrual_sentences


def accrual_blocks(solution: Solution) -> list[Block]:
    if (found := solution.accrual) is None:
        return []
    if not (solution.spec.question.is_about_power and ratio_can_vary(solution)):
        return [Paragraph(" ".join(accrual_sentences(solution)))]
    spec = solution.scalable
    rows: list[list[Cell]] = []
    marked = None
    in_hand = solution.answer.cases if solution.spec.question.seeks_controls else 0
    for ratio in sorted(
        {1, 2, 4, 10} if solution.holds_cases and not spec.model.sampling else {1, 2, 4, 10, spec.ratio}
    ):
        other = None if ratio == spec.ratio else PerCase(ratio)
        try:
            if not other and not solution.holds_cases:
                needed, marked = solution, len(rows)
            else:
                with progress.step("Working out the years", 0.5):
                    needed = checked_answer(spec.size_with(other))
        except InputError:
            rows.append([cells.number(ratio), cells.UNREACHABLE, *[cells.ABSENT] * (3 if in_hand else 2)])
            continue
        years, power = cells.years(needed.years_needed), cells.chance(needed.power, spec.target)
        further = [cells.years(max(needed.answer.cases - in_hand, 0) / found.cases_per_year)] if in_hand else []
        rows.append([cells.number(ratio), cells.count(needed.answer.cases), years, *further, power])
    title = f"Years for {phrases.target(solution)} power at {spec.scale.stated(spec.theta)}"
    header, note = ["Controls per case", "Cases", "Years", "Power"], "Years count from no cases."
    if in_hand:
        header.insert(3, f"Years beyond the {in_hand:,} in hand")
    if solution.holds_cases:
        note += " Each size is that from which power stays at the target, so a few fewer may reach it."
    if spec.model.sampling:
        note = f"The row for {display.number(spec.ratio)} has each stratum's own ratio. The rest have one for all."
    blocks: list[Block] = [
        Paragraph(" ".join(accrual_sentences(solution))),
        Table(title, header, rows, note, marked),
    ]
    population = spec.catchment.source if spec.catchment else None
    if found.rate_exposed and found.rate_unexposed and isinstance(population, Population):
        groups = (
            (spec.scale.vocabulary.exposed, found.rate_exposed, found.risk_exposed),
            (spec.scale.vocabulary.unexposed, found.rate_unexposed, found.risk_unexposed),
        )
        rates: list[list[Cell]] = [
            [name.capitalize(), cells.number(rate * 100_000), cells.percent(risk)] for name, rate, risk in groups
        ]
        header = ["Group", "Cases per 100,000 a year", f"Risk over {display.span(population.horizon)}"]
        note = f"With a rate ratio of {display.odds_ratio(rate_ratio(spec))}, and rates that stay the same."
        blocks.append(Table("Rates and risks that this implies", header, rates, note))
    return blocks
