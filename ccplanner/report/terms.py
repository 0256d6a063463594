"""Says whether a part of a report is in true values or measured ones, when the user has typed measured ones."""

from ccplanner.engine.solving.solution import Solution
from ccplanner.report.document import Block, Paragraph
from ccplanner.report.wording.measurement import measured_figures, with_values


def in_true_terms(solution: Solution, exception: str = "") -> list[Block]:
    """Returns a note to stand before whatever is worked out from the true figures."""
    spec = solution.spec
    if not (quantities := with_values(spec, spec.as_measured)):
        return []
    typed, true = measured_figures(spec, true=False), measured_figures(spec, true=True)
    lead = f"{exception} The rest is" if exception else "This part is"
    verb = "are" if quantities[1:] else "is"
    return [Paragraph(f"{lead} in true values. The {typed}, as measured, {verb} a true {true}.", "small")]


def in_own_terms(solution: Solution, blocks: list[Block], exception: str = "") -> list[Block]:
    """Puts the right note before blocks that were worked out from `solution.in_stated_terms`."""
    if not solution.spec.without_errors:
        return [*in_true_terms(solution, exception), *blocks]
    return [Paragraph("This part is in values as measured, like the plan's own.", "small"), *blocks]
