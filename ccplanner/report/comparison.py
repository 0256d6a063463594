"""A study's scenarios side by side."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ccplanner.engine import progress
from ccplanner.engine.advisories import worth_simulating
from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs import INPUTS, Input
from ccplanner.engine.result import Result, check
from ccplanner.engine.solve import solve_once
from ccplanner.engine.study import Scenario
from ccplanner.plots.comparison import comparison_charts
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Paragraph, Plots, Table
from ccplanner.report.sections import about_power

Answers = Mapping[str, Result | InputError]


def _agrees(result: Result) -> bool:
    """Whether no size was simulated because the check is so near the formula."""
    return result.design.question == "size" and result.simulated_power is not None and not worth_simulating(result)


_FIGURES: dict[str, Callable[[Result], Cell]] = {
    "Cases": lambda result: cells.count(result.cases),
    "Controls": lambda result: cells.count(result.controls, "none enough"),
    "In all": lambda result: cells.count(result.total),
    "Detects, above 1": lambda result: cells.odds_ratio(result.odds_ratio_above),
    "Detects, below 1": lambda result: cells.odds_ratio(result.odds_ratio_below),
    "Power by the method": lambda result: cells.chance(result.power, result.design.power),
    "Most power possible": lambda result: cells.chance(None if result.attainable else result.power_ceiling),
    "True power": lambda result: cells.chance(result.true_power if result.attainable else None, result.design.power),
    "Cases by true power": lambda r: cells.count(check(r).cases, "about the same" if _agrees(r) else cells.ABSENT),
    "Upper limit ÷ lower limit": lambda result: cells.odds_ratio(result.limit_ratio),
    "Chance of one that narrow": lambda result: cells.chance(result.narrow_probability),
    "Cases to approach": lambda r: cells.count(r.cases_to_approach if r.design.case_response < 1 else None),
    "Controls to approach": lambda r: cells.count(r.controls_to_approach if r.design.control_response < 1 else None),
    "Cost": lambda result: cells.count(result.cost),
    "Years needed": lambda result: cells.number(result.accrual.years_needed if result.accrual else None),
}


def answers(scenarios: Sequence[Scenario]) -> Answers:
    """Each scenario's result by name, or why it has none."""
    found: dict[str, Result | InputError] = {}
    for index, scenario in enumerate(scenarios):
        try:
            with progress.step("Solving the scenarios", index / len(scenarios)):
                found[scenario.name] = solve_once(scenario.design)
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


def comparison_table(results: Mapping[str, Result]) -> Table:
    """The answers, then the inputs that differ. Inputs that all share go in the note."""
    rows: list[list[Cell]] = [[label, *map(figure, results.values())] for label, figure in _FIGURES.items()]
    rows = [row for row in rows if any(cell != cells.ABSENT for cell in row[1:])]
    given = [{"design": r.design.design, "question": r.design.question} | r.design.inputs() for r in results.values()]
    shared = []
    for name, described in INPUTS.items():
        if name in ("cases", "controls"):
            continue
        values = [
            (r.design.described(name), inputs.get(name)) for inputs, r in zip(given, results.values(), strict=True)
        ]
        if len(set(shown := _told_apart(values))) > 1:
            label = f"{described.label} wanted" if name in ("power", "limit_ratio") else described.title
            rows.append([label, *shown])
        elif name in given[0] and name != "question":
            shared.append(values[0][0].stated(given[0][name], 4))
    notes = [f"The same in each: {'; '.join(shared)}."] * bool(shared)
    if len({result.design.given("method") for result in results.values()} - {None}) > 1:
        notes.insert(0, "The methods differ, and that alone can move a size: compare the true powers too.")
    return Table("Answers, and the inputs that differ", ["", *results], rows, " ".join(notes))


def comparison_blocks(found: Answers) -> list[Block]:
    results = {name: result for name, result in found.items() if isinstance(result, Result)}
    faults = [
        Paragraph(f"“{name}” has no answer. {fault.message}", "warning")
        for name, fault in found.items()
        if isinstance(fault, InputError)
    ]
    if not results:
        return [*faults]
    powered = {name: about_power(result)[0] for name, result in results.items()}
    return [*faults, comparison_table(results), Plots(comparison_charts(powered), 3.3)]
