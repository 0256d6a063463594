"""The years that the cases take, and the rates behind them."""

from ccplanner.engine import display, progress
from ccplanner.engine.errors import InputError
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.engine.solving.questions import Detectable, Size
from ccplanner.engine.solving.solution import Solution
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Paragraph, Table
from ccplanner.report.wording import answer as words
from ccplanner.report.wording.feasibility import accrual_sentences


def accrual_blocks(solution: Solution) -> list[Block]:
    if (found := solution.accrual) is None:
        return []
    proposal, rows = solution.scalable, list[list[Cell]]()
    for ratio in sorted({1, 2, 4, 10, proposal.ratio}):
        try:
            with progress.step("Working out the years", 0.5):
                other = {} if ratio == proposal.ratio else {"controls_per_case": ratio}
                own = (
                    not other
                    and solution.answer.attainable
                    and isinstance(solution.proposal.question, Size | Detectable)
                )
                needed = (solution if own else checked_answer(proposal.changed(question="size", **other))).answer
            years = cells.number(needed.cases / found.cases_per_year)
            rows.append(
                [
                    cells.number(ratio),
                    cells.count(needed.cases),
                    years,
                    cells.chance(needed.true_power, proposal.target),
                ]
            )
        except InputError:
            rows.append([cells.number(ratio), cells.UNREACHABLE, cells.ABSENT, cells.ABSENT])
    title = f"Years for {words.target(solution)} power at an odds ratio of {display.odds_ratio(proposal.theta)}"
    header = ["Controls per case", "Cases", "Years", "True power"]
    note = f"By {proposal.method.name.in_sentence}."
    if proposal.design.own_ratio:
        note += (
            f" The row for {display.number(proposal.ratio)} has each stratum's own ratio. The rest have one for all."
        )
    blocks: list[Block] = [
        Paragraph(" ".join(accrual_sentences(solution))),
        Table(title, header, rows, note),
    ]
    if found.rate_exposed and found.rate_unexposed:
        groups = (
            ("Exposed", found.rate_exposed, found.risk_exposed),
            ("Unexposed", found.rate_unexposed, found.risk_unexposed),
        )
        rates: list[list[Cell]] = [
            [name, cells.number(rate * 100_000), cells.percent(risk or 0)] for name, rate, risk in groups
        ]
        header = ["Group", "Cases per 100,000 a year", f"Risk over {display.years(proposal.values['horizon'])}"]
        note = f"With a rate ratio of {display.odds_ratio(proposal.effect.rate_ratio)}, and rates that stay the same."
        blocks.append(Table("Rates and risks that this implies", header, rates, note))
    return blocks
