"""Says whether a part of a report is in true values or measured ones, when the user has typed measured ones."""

from dataclasses import replace

from ccplanner.engine.solving.solution import Solution
from ccplanner.plots.chart import Chart
from ccplanner.report.document import Block, Paragraph, Plots
from ccplanner.report.wording.answer import measured_figures


def in_true_terms(solution: Solution, exception: str = "") -> list[Block]:
    """To stand before whatever is worked out from the true figures."""
    proposal = solution.proposal
    if not proposal.as_measured:
        return []
    typed, true = (measured_figures(proposal, terms) for terms in (proposal, proposal.true))
    lead = f"{exception} The rest is" if exception else "This part is"
    verb = "are" if proposal.as_measured[1:] else "is"
    return [Paragraph(f"{lead} in true values. Your {typed}, as measured, {verb} a true {true}.", "note")]


def in_own_terms(solution: Solution, blocks: list[Block], exception: str = "") -> list[Block]:
    """For blocks that were worked out from `solution.as_recorded`."""
    if not solution.proposal.as_recorded:
        return [*in_true_terms(solution, exception), *blocks]
    relabelled = (
        replace(block, charts=list(map(_as_measured, block.charts))) if isinstance(block, Plots) else block
        for block in blocks
    )
    return [Paragraph("This part is in values as measured, like the plan's own.", "small"), *relabelled]


def _as_measured(chart: Chart) -> Chart:
    return replace(chart, x=replace(chart.x, label=chart.x.label.replace("True ", "Measured ")))
