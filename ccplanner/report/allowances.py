"""What each allowance costs, step by step."""

from collections.abc import Callable

from ccplanner.engine import display
from ccplanner.engine.allowances import Step, in_force, steps
from ccplanner.engine.arrays import round_up
from ccplanner.engine.inputs import INPUTS
from ccplanner.engine.result import Result, planned
from ccplanner.plots.allowances import steps_chart
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Figure, Plots, Table


def _people(result: Result) -> float | None:
    return result.controls_to_approach and (result.cases_to_approach or 0) + result.controls_to_approach


def _fewest(result: Result) -> float | None:
    return result.minimum_cases and round_up(result.minimum_cases / result.design.case_response)


def _measure(result: Result) -> tuple[str, Callable[[Result], float | None], Callable[[float], str]]:
    """What the allowances change: the people needed or, where the size is given, what it can show."""
    design = result.design
    if design.question == "power":
        return "Power", lambda found: found.power, display.chance
    if design.question == "detectable":
        if planned(result).odds_ratio < 1:
            return "Detects, below 1", lambda found: found.odds_ratio_below, display.odds_ratio
        return "Detects, above 1", lambda found: found.odds_ratio_above, display.odds_ratio
    if design.question == "precision" and design.limit_ratio is None:
        return "Upper ÷ lower limit", lambda found: found.limit_ratio, display.odds_ratio
    if not result.attainable:
        return "Fewest cases", _fewest, display.count
    return "People", _people, display.count


def allowance_blocks(result: Result) -> list[Block]:
    if not in_force(result.design):
        return []
    (label, measure, shown), percent = _measure(result), result.design.question == "power"
    figures, rows, taken = dict[str, float](), list[list[Cell]](), steps(result)
    for step in taken:
        found, before = step.result, list(figures.values())[-1:]
        if found is None or (value := measure(found)) is None:
            rows.append([step.name, cells.ABSENT, cells.ABSENT, cells.UNREACHABLE, cells.ABSENT])
            continue
        change = cells.change(value - before[0] if percent else value / before[0] - 1) if any(before) else cells.ABSENT
        sizes = cells.count(found.cases_to_approach), cells.count(found.controls_to_approach, "none enough")
        rows.append([step.name, *sizes, Figure(shown(value), value, percent), change])
        figures[step.name] = value
    header = ["Step", "Cases", "Controls", label, "Change"]
    table = Table("From the textbook answer, step by step", header, rows, _steps_note(taken), len(rows) - 1)
    return [table, *([Plots([steps_chart(label, figures, shown, percent)], 2.4)] if figures else [])]


def _steps_note(taken: list[Step]) -> str:
    stated = [INPUTS[name].stated(value, 4) for step in taken for name, value in step.inputs.items()]
    approached = " The last row is the people to approach." * (taken[-1].name == "Non-response")
    return f"Each step includes those above it, with {display.listed(stated)}.{approached}"
