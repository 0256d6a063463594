"""A study's scenarios side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ccplanner.engine import progress
from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.inputs.designs import DESIGNS
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.inputs.shared import WIDTHS
from ccplanner.engine.solve import solve
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import Scenario
from ccplanner.plots.comparison import comparison_charts
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Figure, Paragraph, Plots, Table
from ccplanner.report.sections.answer import about_power
from ccplanner.report.wording.answer import answer_words
from ccplanner.report.wording.earlier import no_plan_yet
from ccplanner.report.wording.questions.detectable import effect_unit

Answers = Mapping[str, Solution | InputError]

_MOST_ACROSS = 5
_ROWS = (
    *("Cases", "Controls", "In all", "Detects, if harmful", "Detects, if protective", "Most power possible", "Power"),
    *("Interval to expect", "Upper limit ÷ lower limit", "Chance of one that narrow"),
    *("Cases to invite", "Controls to invite", "Cost", "Years needed"),
)


def _figures(solution: Solution) -> dict[str, Cell]:
    """Returns a scenario's answer, under those of the rows that it has."""
    answer, response = solution.answer, solution.spec.response
    power = cells.chance(solution.promised_power, solution.target)
    figures = {
        "Cases": cells.count(answer.cases if answer.has_cases else None, cells.UNREACHABLE),
        "Controls": cells.count(solution.controls, cells.UNREACHABLE),
        "In all": cells.count(answer.cases + answer.controls if solution.has_sizes else None),
        "Power": replace(power, flag=" ‡") if isinstance(power, Figure) and solution.spec.by_rule else power,
        "Cost": cells.money(solution.cost),
        "Years needed": cells.years(solution.years_needed if solution.within_reach else None),
    }
    if response.cases.taking_part < 1:
        figures["Cases to invite"] = cells.count(solution.cases_to_approach)
    if response.controls.taking_part < 1 and answer.has_controls:
        figures["Controls to invite"] = cells.count(solution.controls_to_approach)
    return figures | answer_words(solution).compared()


def answers(scenarios: Sequence[Scenario]) -> Answers:
    """Returns each scenario's solution by name, or why it has none."""
    found: dict[str, Solution | InputError] = {}
    for index, scenario in enumerate(scenarios):
        try:
            if scenario.placeholders:
                raise InputError(scenario.placeholders[0], no_plan_yet(scenario))
            with progress.step("Solving the scenarios", index / len(scenarios)):
                found[scenario.name] = solve(scenario.spec)
        except InputError as fault:
            found[scenario.name] = fault
    return found


def _in_effect(entries: Entries, name: str) -> Any:
    """Returns an input's value. A list that was left out is what its empty cells stand for."""
    described, value = INPUTS[name], entries.given(name)
    if value is not None or not (described.blank and entries.uses(name)):
        return value
    lists = (own.name for own in DESIGNS[entries.values["design"]].inputs if own.item)
    rows = max(len(entries.given(other) or ()) for other in lists)
    blanks = tuple(map(described.in_empty_cell, range(rows)))
    return None if None in blanks else blanks


def _told_apart(scenarios: Sequence[tuple[Entries, Solution]], name: str) -> list[str]:
    """Returns each scenario's value briefly, unless that would make different values look alike."""

    def shown(entries: Entries, solution: Solution, digits: int) -> str:
        value = entries.values[name] if name == "question" else _in_effect(entries, name)
        if value is None:
            return (entries.uses(name) and INPUTS[name].blank) or cells.ABSENT
        unit = effect_unit(solution) if name == "odds_ratio" else ""
        return f"{entries.described(name).shown(value, digits)} {unit}".strip()

    brief, full = ([shown(*scenario, digits) for scenario in scenarios] for digits in (4, 10))
    return brief if len(set(brief)) == len(set(full)) else full


def comparison_table(solutions: Mapping[str, Solution]) -> Table:
    """Returns the answers, then the inputs that differ. Inputs that all share go in the note."""
    columns = list(map(_figures, solutions.values()))
    rows: list[list[Cell]] = [[label, *(column.get(label, cells.ABSENT) for column in columns)] for label in _ROWS]
    rows = [row for row in rows if any(cell != cells.ABSENT for cell in row[1:])]
    scenarios = [(Entries.of(solution.asked), solution) for solution in solutions.values()]
    every = [entries for entries, _ in scenarios]
    in_use = {"design", "question", *(name for entries in every for name in entries.inputs())}
    shared = []
    for name, described in INPUTS.items():
        if name in ("cases", "controls") or name not in in_use:
            continue
        # One scenario's words for an input may be wrong for another's.
        own = [one.described(name) for one in every if one.uses(name)]
        alike = len({one.label for one in own}) == 1
        if len(set(shown := _told_apart(scenarios, name))) > 1:
            described = own[0] if alike else described
            label = f"{described.label} wanted" if name in ("power", *WIDTHS[:2]) else described.title
            rows.append([label, *shown])
        elif name != "question":
            first = replace(every[0].described(name), label=own[0].label if alike else described.label)
            shared.append(first.stated(_in_effect(every[0], name), 4))
    notes = [f"The same in each: {'; '.join(shared)}."] if shared else []
    if any(s.answer.basis == "formula" and s.target for s in solutions.values()):
        notes.insert(0, "A plan by a formula can have more or less power than was wanted, so compare the powers too.")
    if any(solution.spec.by_rule for solution in solutions.values()):
        notes.insert(0, "‡ By the rule of thumb for confounders, which can be far out.")
    return Table("Answers, and the inputs that differ", ["", *solutions], rows, " ".join(notes))


def _in_parts(table: Table) -> list[Table]:
    """Returns the table cut into parts that each fit across a screen, so that every scenario is in view."""
    starts = range(1, len(table.header), _MOST_ACROSS)
    return [
        replace(
            table,
            header=[table.header[0], *table.header[start : start + _MOST_ACROSS]],
            rows=[[row[0], *row[start : start + _MOST_ACROSS]] for row in table.rows],
            note=table.note if start == starts[-1] else "",
        )
        for start in starts
    ]


def comparison_blocks(found: Answers) -> list[Block]:
    solutions = {name: solution for name, solution in found.items() if isinstance(solution, Solution)}
    faults = [
        Paragraph(f"“{name}” has no answer. {fault.message}", "warning")
        for name, fault in found.items()
        if isinstance(fault, InputError)
    ]
    if not solutions:
        return [*faults]
    blocks: list[Block] = [*faults, *_in_parts(comparison_table(solutions))]
    # The power of a plan for precision is of another test, so it cannot share a plot with plans for power.
    if for_power := {name: solution for name, solution in solutions.items() if solution.spec.question.is_about_power}:
        blocks.append(Plots(comparison_charts(for_power), 3.3))
        if len(for_power) < len(solutions):
            blocks.append(Paragraph("Plans for precision are not drawn.", "small"))
        return blocks
    powered = {name: about_power(solution) for name, solution in solutions.items()}
    charts = comparison_charts({name: solution for name, (solution, _) in powered.items()})
    return [*blocks, *next(iter(powered.values()))[1], Plots(charts, 3.3)]
