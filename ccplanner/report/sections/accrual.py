"""The years that the cases take, and the rates behind them."""

from ccplanner.engine import display, progress
from ccplanner.engine.errors import InputError
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.engine.solving.questions import Controls, Precision, Size
from ccplanner.engine.solving.solution import Solution
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Paragraph, Table
from ccplanner.report.wording import answer as words
from ccplanner.report.wording.feasibility import accrual_sentences


def accrual_blocks(solution: Solution) -> list[Block]:
    if (found := solution.accrual) is None:
        return []
    one_ratio = solution.proposal.pool or not solution.design.ratio_is_free
    if isinstance(solution.proposal.question, Precision) or one_ratio:
        return [Paragraph(" ".join(accrual_sentences(solution)))]
    proposal, rows, marked = solution.scalable, list[list[Cell]](), None
    in_hand = solution.answer.cases if isinstance(solution.proposal.question, Controls) else 0
    for ratio in sorted(
        {1, 2, 4, 10} if solution.holds_cases and not proposal.design.own_ratio else {1, 2, 4, 10, proposal.ratio}
    ):
        other = {} if ratio == proposal.ratio else {"controls_per_case": ratio}
        try:
            if not other and isinstance(solution.proposal.question, Size):
                needed, marked = solution, len(rows)
            else:
                with progress.step("Working out the years", 0.5):
                    needed = checked_answer(proposal.changed(question="size", **other))
        except InputError:
            rows.append([cells.number(ratio), cells.UNREACHABLE, *[cells.ABSENT] * (3 if in_hand else 2)])
            continue
        years, power = cells.years(needed.years_needed), cells.chance(needed.power, proposal.target)
        further = [cells.years(max(needed.answer.cases - in_hand, 0) / found.cases_per_year)] if in_hand else []
        rows.append([cells.number(ratio), cells.count(needed.answer.cases), years, *further, power])
    title = f"Years for {words.target(solution)} power at {proposal.scale.stated(proposal.theta)}"
    header, note = ["Controls per case", "Cases", "Years", "Power"], "Years count from no cases."
    if in_hand:
        header.insert(3, f"Years beyond the {in_hand:,} in hand")
    else:
        note += f" If some are in hand, ask for “{Controls.label}”."
    if solution.holds_cases:
        note += " Each size is that from which power stays at the target, so a few fewer may reach it."
    if proposal.design.own_ratio:
        note = f"The row for {display.number(proposal.ratio)} has each stratum's own ratio. The rest have one for all."
    blocks: list[Block] = [
        Paragraph(" ".join(accrual_sentences(solution))),
        Table(title, header, rows, note, marked),
    ]
    if found.rate_exposed and found.rate_unexposed:
        groups = (
            ("Exposed", found.rate_exposed, found.risk_exposed),
            ("Unexposed", found.rate_unexposed, found.risk_unexposed),
        )
        rates: list[list[Cell]] = [
            [proposal.scale.speak(name), cells.number(rate * 100_000), cells.percent(risk or 0)]
            for name, rate, risk in groups
        ]
        header = ["Group", "Cases per 100,000 a year", f"Risk over {display.span(proposal.values['horizon'])}"]
        note = f"With a rate ratio of {display.odds_ratio(proposal.effect.rate_ratio)}, and rates that stay the same."
        blocks.append(Table("Rates and risks that this implies", header, rates, note))
    return blocks
