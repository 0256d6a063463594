"""What each allowance costs, step by step."""

from ccplanner.engine import display
from ccplanner.engine.feasibility.allowances import Allowance, in_force, steps
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.parts.measurement import Quantity
from ccplanner.engine.solving.solution import Solution
from ccplanner.plots.allowances import steps_chart
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Figure, Paragraph, Plots, Table
from ccplanner.report.sections.confounders import confounder_blocks
from ccplanner.report.sections.matchings import what_matching_buys
from ccplanner.report.terms import in_true_terms
from ccplanner.report.wording.answer import answer_words

# The note under the table states these inputs, in the order of the steps.
_STATED = (
    *("comparisons", "sensitivity", "specificity", "reliability", "pilot_patterns", "confounder_r2"),
    *(
        "fdr",
        "case_loss",
        "control_loss",
        "extra",
        "case_response",
        "case_refusal",
        "control_response",
        "control_refusal",
    ),
)


def confounding_blocks(solution: Solution) -> list[Block]:
    if (model := solution.spec.regression) is None:
        return []
    return [*in_true_terms(solution), *confounder_blocks(solution, model), *what_matching_buys(solution)]


def allowance_blocks(solution: Solution) -> list[Block]:
    first = confounding_blocks(solution)
    return [*first, *(block for block in step_blocks(solution) if block not in first[:1])]


def step_blocks(solution: Solution) -> list[Block]:
    if solution.spec.without_errors:
        exposure = solution.spec.scale.vocabulary.exposure
        no_cost = f"Errors in measuring {exposure} add nothing here, since the figures given already have them in."
        return [Paragraph(no_cost), *_step_blocks(solution.in_stated_terms)]
    return [*in_true_terms(solution), *_step_blocks(solution)]


def _step_blocks(solution: Solution) -> list[Block]:
    if not in_force(solution.spec):
        return []
    measure = answer_words(solution).measure()
    figures: dict[str, float] = {}
    rows: list[list[Cell]] = []
    before = 0.0
    for step in steps(solution):
        found = step.solution
        if found is None or (value := measure.of(found)) is None:
            rows.append([step.name, cells.ABSENT, cells.ABSENT, cells.UNREACHABLE, cells.ABSENT])
            continue
        change: Cell = cells.ABSENT
        if before:
            change = cells.change(value - before if measure.is_percent else value / before - 1)
        controls = cells.count(found.controls_to_approach) if found.answer.has_controls else cells.UNREACHABLE
        figure = Figure(measure.shown(value), value, measure.is_percent)
        rows.append([step.name, cells.count(found.cases_to_approach), controls, figure, change])
        figures[step.name] = before = value
    header = ["Step", "Cases", "Controls", measure.label, "Change"]
    table = Table("Each allowance in turn", header, rows, _steps_note(solution), len(rows) - 1)
    if not figures:
        return [table]
    return [table, Plots([steps_chart(measure.label, figures, measure.shown, measure.is_percent)], 2.4)]


def _steps_note(solution: Solution) -> str:
    spec = solution.spec
    inputs = Entries.of(spec.in_true_terms).inputs()
    stated = [INPUTS[name].stated(inputs[name], 4) for name in _STATED if name in inputs]
    if "confounders" in inputs and Allowance.CONFOUNDERS in in_force(spec):
        stated.append("the named confounders")
    note = f"Each step includes those above it, with {display.listed(stated)}."
    if Allowance.NON_RESPONSE in in_force(spec):
        note += " The last row is the people to invite."
    if Quantity.ODDS_RATIO in spec.as_measured:
        note += " The first row is for a perfect measure, which would see the true odds ratio."
    return note
