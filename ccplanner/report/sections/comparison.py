"""A study's scenarios side by side."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ccplanner.engine import progress
from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.described import Input
from ccplanner.engine.solve import solve_once
from ccplanner.engine.solving.catalogue import INPUTS
from ccplanner.engine.solving.checking import worth_simulating
from ccplanner.engine.solving.questions import Size
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import Scenario
from ccplanner.plots.comparison import comparison_charts
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Paragraph, Plots, Table
from ccplanner.report.sections.answer import about_power

Answers = Mapping[str, Solution | InputError]


def _true_cases(solution: Solution) -> Cell:
    if not isinstance(solution.proposal.question, Size) or solution.answer.check is None:
        return cells.ABSENT
    if solution.true_answer:
        return cells.count(solution.true_answer.cases)
    return "about the same" if solution.check_basis == "simulated" and not worth_simulating(solution) else cells.ABSENT


_FIGURES: dict[str, Callable[[Solution], Cell]] = {
    "Cases": lambda s: cells.count(s.answer.cases),
    "Controls": lambda s: cells.count(s.controls, "none enough"),
    "In all": lambda s: cells.count(s.controls and s.answer.cases + s.controls),
    "Detects, above 1": lambda s: cells.odds_ratio(s.answer.above),
    "Detects, below 1": lambda s: cells.odds_ratio(s.answer.below),
    "Power by the method": lambda s: cells.chance(s.answer.power if s.answer.attainable else None, s.proposal.target),
    "Most power possible": lambda s: cells.chance(None if s.answer.attainable else s.answer.ceiling),
    "True power": lambda s: cells.chance(s.answer.true_power if s.answer.attainable else None, s.proposal.target),
    "Cases by true power": _true_cases,
    "Upper limit ÷ lower limit": lambda s: cells.odds_ratio(s.answer.limit_ratio),
    "Chance of one that narrow": lambda s: cells.chance(s.answer.narrow_probability),
    "Cases to approach": lambda s: cells.count(s.to_approach[0] if s.proposal.allowances.case_response < 1 else None),
    "Controls to approach": lambda s: cells.count(
        s.to_approach[1] if s.proposal.allowances.control_response < 1 else None
    ),
    "Cost": lambda s: cells.count(s.cost),
    "Years needed": lambda s: cells.number(s.accrual.years_needed if s.accrual else None),
}


def answers(scenarios: Sequence[Scenario]) -> Answers:
    """Each scenario's solution by name, or why it has none."""
    found: dict[str, Solution | InputError] = {}
    for index, scenario in enumerate(scenarios):
        try:
            with progress.step("Solving the scenarios", index / len(scenarios)):
                found[scenario.name] = solve_once(scenario.proposal)
        except InputError as fault:
            found[scenario.name] = fault
    return found


def _told_apart(values: Sequence[tuple[Input, Any]]) -> list[str]:
    """Briefly, unless that would make different values look alike."""
    brief, full = (
        [cells.ABSENT if value is None else described.shown(value, digits) for described, value in values]
        for digits in (4, 10)
    )
    return brief if len(set(brief)) == len(set(full)) else full


def comparison_table(solutions: Mapping[str, Solution]) -> Table:
    """The answers, then the inputs that differ. Inputs that all share go in the note."""
    rows: list[list[Cell]] = [[label, *map(figure, solutions.values())] for label, figure in _FIGURES.items()]
    rows = [row for row in rows if any(cell != cells.ABSENT for cell in row[1:])]
    given = [
        {"design": r.design.name, "question": r.proposal.question.name} | r.proposal.inputs()
        for r in solutions.values()
    ]
    shared = []
    for name, described in INPUTS.items():
        if name in ("cases", "controls"):
            continue
        values = [
            (r.proposal.described(name), inputs.get(name)) for inputs, r in zip(given, solutions.values(), strict=True)
        ]
        if len(set(shown := _told_apart(values))) > 1:
            label = f"{described.label} wanted" if name in ("power", "limit_ratio") else described.title
            rows.append([label, *shown])
        elif name in given[0] and name != "question":
            shared.append(values[0][0].stated(given[0][name], 4))
    notes = [f"The same in each: {'; '.join(shared)}."] if shared else []
    if len({solution.proposal.given("method") for solution in solutions.values()} - {None}) > 1:
        notes.insert(0, "The methods differ, and that alone can move a size: compare the true powers too.")
    return Table("Answers, and the inputs that differ", ["", *solutions], rows, " ".join(notes))


def comparison_blocks(found: Answers) -> list[Block]:
    solutions = {name: solution for name, solution in found.items() if isinstance(solution, Solution)}
    faults = [
        Paragraph(f"“{name}” has no answer. {fault.message}", "warning")
        for name, fault in found.items()
        if isinstance(fault, InputError)
    ]
    if not solutions:
        return [*faults]
    powered = {name: about_power(solution)[0] for name, solution in solutions.items()}
    return [*faults, comparison_table(solutions), Plots(comparison_charts(powered), 3.3)]
