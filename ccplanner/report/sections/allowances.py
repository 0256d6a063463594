"""What each allowance costs, step by step."""

from collections.abc import Callable
from functools import partial

from ccplanner.engine import display
from ccplanner.engine.arrays import round_up
from ccplanner.engine.designs.adjusted import Adjusted
from ccplanner.engine.feasibility.allowances import Step, in_force, steps
from ccplanner.engine.solving.catalogue import INPUTS
from ccplanner.engine.solving.questions import Detectable, Power, Precision
from ccplanner.engine.solving.solution import Solution
from ccplanner.plots.allowances import steps_chart
from ccplanner.report import cells
from ccplanner.report.designs.adjusted import confounder_blocks
from ccplanner.report.document import Block, Cell, Figure, Paragraph, Plots, Table
from ccplanner.report.sections.terms import in_true_terms


def _people(solution: Solution) -> float | None:
    cases, controls = solution.to_approach
    if not solution.has_sizes:
        return None
    return controls and cases + controls


def _fewest(solution: Solution) -> float | None:
    fewest = solution.answer.minimum_cases
    return fewest and round_up(fewest / solution.proposal.allowances.case_response)


def _detected(solution: Solution, harmful: bool) -> float | None:
    found = solution.answer.above if harmful else solution.answer.below
    return found and abs(float(solution.proposal.scale.value(found)))


def _measure(solution: Solution) -> tuple[str, Callable[[Solution], float | None], Callable[[float], str]]:
    """What the allowances change: the people needed or, where the size is given, what it can show."""
    scale = solution.proposal.scale
    null = scale.brief(solution.proposal.test.null)
    match solution.proposal.question:
        case Power():
            return "Power", lambda found: found.power, display.chance
        case Detectable() if scale.input != "odds_ratio":
            harmful, shown = solution.answer.odds_ratio > solution.proposal.test.null, INPUTS[scale.input].brief
            return scale.noun.capitalize(), partial(_detected, harmful=harmful), shown
        case Detectable() if solution.answer.odds_ratio < solution.proposal.test.null:
            return f"Detects, below {null}", lambda found: found.answer.below, display.odds_ratio
        case Detectable():
            return f"Detects, above {null}", lambda found: found.answer.above, display.odds_ratio
        case _ if solution.proposal.pool and not solution.answer.attainable:
            return "Fewest controls", lambda found: found.answer.minimum_controls, display.count
        case Precision(limit_ratio=None):
            return "Upper ÷ lower limit", lambda found: found.answer.limit_ratio, display.odds_ratio
    return (
        ("People", _people, display.count) if solution.answer.attainable else ("Fewest cases", _fewest, display.count)
    )


def confounding_blocks(solution: Solution) -> list[Block]:
    if not isinstance(solution.design, Adjusted):
        return []
    return [*in_true_terms(solution), *confounder_blocks(solution, solution.design)]


def allowance_blocks(solution: Solution) -> list[Block]:
    first = confounding_blocks(solution)
    return [*first, *(block for block in step_blocks(solution) if block not in first[:1])]


def step_blocks(solution: Solution) -> list[Block]:
    if solution.proposal.as_recorded:
        said = "Errors in measuring exposure add nothing here, since the figures given already have them in."
        return [Paragraph(solution.proposal.scale.speak(said)), *_step_blocks(solution.as_recorded)]
    return [*in_true_terms(solution), *_step_blocks(solution)]


def _step_blocks(solution: Solution) -> list[Block]:
    if not in_force(solution.proposal):
        return []
    (label, measure, shown), percent = _measure(solution), isinstance(solution.proposal.question, Power)
    figures, rows, taken = dict[str, float](), list[list[Cell]](), steps(solution)
    for step in taken:
        found, before = step.solution, list(figures.values())[-1:]
        if found is None or (value := measure(found)) is None:
            rows.append([step.name, cells.ABSENT, cells.ABSENT, cells.UNREACHABLE, cells.ABSENT])
            continue
        change = cells.change(value - before[0] if percent else value / before[0] - 1) if any(before) else cells.ABSENT
        sizes = cells.count(found.to_approach[0]), cells.count(found.to_approach[1], cells.UNREACHABLE)
        rows.append([step.name, *sizes, Figure(shown(value), value, percent), change])
        figures[step.name] = value
    header = ["Step", "Cases", "Controls", label, "Change"]
    table = Table("Each allowance in turn", header, rows, _steps_note(taken, solution), len(rows) - 1)
    return [table, Plots([steps_chart(label, figures, shown, percent)], 2.4)] if figures else [table]


def _steps_note(taken: list[Step], solution: Solution) -> str:
    stated = [
        INPUTS[name].stated(value, 4)
        for step in taken
        for name, value in step.inputs.items()
        if not INPUTS[name].lengths
    ]
    if any("confounders" in step.inputs for step in taken):
        stated.append("the named confounders")
    approached = " The last row is the people to approach." if taken[-1].name == "Non-response" else ""
    perfect = ""
    if "odds_ratio_as" in solution.proposal.as_measured:
        perfect = " The first row is for a perfect measure, which would see the true odds ratio."
    return f"Each step includes those above it, with {display.listed(stated)}.{approached}{perfect}"
