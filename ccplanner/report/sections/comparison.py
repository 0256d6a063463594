"""A study's scenarios side by side."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ccplanner.engine import progress
from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.shared import WIDTHS
from ccplanner.engine.solve import solve_once
from ccplanner.engine.solving.catalogue import INPUTS
from ccplanner.engine.solving.proposal import Proposal
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import Scenario
from ccplanner.plots.comparison import comparison_charts
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Figure, Paragraph, Plots, Table
from ccplanner.report.sections.answer import about_power
from ccplanner.report.wording.answer import claimed_odds_ratios

Answers = Mapping[str, Solution | InputError]


def _claimed(solution: Solution, odds_ratio: float | None) -> Cell:
    scale = solution.proposal.scale
    if odds_ratio is None or odds_ratio not in claimed_odds_ratios(solution):
        return cells.ABSENT
    if scale.input != "odds_ratio":
        return f"{scale.noun} {scale.shown(odds_ratio)}"
    unit = _unit(solution.proposal)
    return f"{scale.shown(odds_ratio)} {unit}" if unit else cells.effect(scale, odds_ratio)


def _unit(proposal: Proposal) -> str:
    return "for the interaction" if proposal.design.name == "interaction" else proposal.design.effect_unit


def _power(solution: Solution) -> Cell:
    cell = cells.chance(solution.power if solution.answer.attainable else None, solution.proposal.given("power"))
    return replace(cell, flag=" ‡") if isinstance(cell, Figure) and solution.proposal.by_rule else cell


_FIGURES: dict[str, Callable[[Solution], Cell]] = {
    "Cases": lambda s: cells.count(s.answer.cases if s.has_sizes or s.holds_cases else None, cells.UNREACHABLE),
    "Controls": lambda s: cells.count(s.controls, cells.UNREACHABLE),
    "In all": lambda s: cells.count(s.answer.cases + s.answer.controls if s.has_sizes else None),
    "Detects, if harmful": lambda s: _claimed(s, s.answer.above),
    "Detects, if protective": lambda s: _claimed(s, s.answer.below),
    "Most power possible": lambda s: cells.chance(None if s.answer.attainable else s.answer.ceiling),
    "Power": _power,
    "Interval to expect": lambda s: s.proposal.scale.span(*s.answer.interval) if s.answer.interval else cells.ABSENT,
    "Upper limit ÷ lower limit": lambda s: cells.odds_ratio(None if s.proposal.vaccine else s.answer.limit_ratio),
    "Chance of one that narrow": lambda s: cells.chance(s.answer.narrow_probability),
    "Cases to approach": lambda s: cells.count(s.to_approach[0] if s.proposal.allowances.case_response < 1 else None),
    "Controls to approach": lambda s: cells.count(
        s.to_approach[1] if s.proposal.allowances.control_response < 1 else None
    ),
    "Cost": lambda s: cells.money(s.cost),
    "Years needed": lambda s: cells.years(s.years_needed if s.within_reach else None),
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


def _in_effect(proposal: Proposal, name: str) -> Any:
    """A list that was left out is what its empty cells stand for."""
    described, value = INPUTS[name], proposal.given(name)
    if value is not None or not (described.blank and proposal.uses(name)):
        return value
    rows = max(len(proposal.given(other.name) or ()) for other in proposal.design.inputs if other.item)
    blanks = tuple(map(described.in_empty_cell, range(rows)))
    return None if None in blanks else blanks


def _told_apart(proposals: Sequence[Proposal], name: str) -> list[str]:
    """Briefly, unless that would make different values look alike."""

    def shown(proposal: Proposal, digits: int) -> str:
        value = proposal.values[name] if name == "question" else _in_effect(proposal, name)
        if value is None:
            return (proposal.uses(name) and INPUTS[name].blank) or cells.ABSENT
        unit = _unit(proposal) if name == "odds_ratio" else ""
        return f"{proposal.described(name).shown(value, digits)} {unit}".strip()

    brief, full = ([shown(proposal, digits) for proposal in proposals] for digits in (4, 10))
    return brief if len(set(brief)) == len(set(full)) else full


def comparison_table(solutions: Mapping[str, Solution]) -> Table:
    """The answers, then the inputs that differ. Inputs that all share go in the note."""
    rows: list[list[Cell]] = [[label, *map(figure, solutions.values())] for label, figure in _FIGURES.items()]
    rows = [row for row in rows if any(cell != cells.ABSENT for cell in row[1:])]
    proposals, shared = [solution.proposal for solution in solutions.values()], []
    in_use = {"design", "question", *(name for proposal in proposals for name in proposal.inputs())}
    for name, described in INPUTS.items():
        if name in ("cases", "controls") or name not in in_use:
            continue
        # One scenario's words for an input may be wrong for another's.
        own = [one.described(name) for one in proposals if one.uses(name)]
        alike = len({one.label for one in own}) == 1
        if len(set(shown := _told_apart(proposals, name))) > 1:
            described = own[0] if alike else described
            label = f"{described.label} wanted" if name in ("power", *WIDTHS[:2]) else described.title
            rows.append([label, *shown])
        elif name != "question":
            first = replace(proposals[0].described(name), label=own[0].label if alike else described.label)
            shared.append(first.stated(_in_effect(proposals[0], name), 4))
    notes = [f"The same in each: {'; '.join(shared)}."] if shared else []
    if any(s.answer.basis == "formula" and s.proposal.question.has_target for s in solutions.values()):
        notes.insert(0, "A plan by a formula can have more or less power than was wanted, so compare the powers too.")
    if any(solution.proposal.by_rule for solution in solutions.values()):
        notes.insert(0, "‡ By the rule of thumb for confounders, which can be far out.")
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
    blocks: list[Block] = [*faults, comparison_table(solutions)]
    # The power of a plan for precision is of another test, so it cannot share a plot with plans for power.
    if for_power := {name: solution for name, solution in solutions.items() if solution.proposal.uses("method")}:
        blocks.append(Plots(comparison_charts(for_power), 3.3))
        if len(for_power) < len(solutions):
            blocks.append(Paragraph("Plans for precision are not drawn.", "small"))
        return blocks
    powered = {name: about_power(solution) for name, solution in solutions.items()}
    charts = comparison_charts({name: solution for name, (solution, _) in powered.items()})
    return [*blocks, *next(iter(powered.values()))[1], Plots(charts, 3.3)]
