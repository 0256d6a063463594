"""The what-if grid, as tables and a heat map."""

import math
from dataclasses import replace

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Array
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.inputs.shared import EFFECTS, PARTNERS, WIDTHS
from ccplanner.engine.parts.aims import Aim
from ccplanner.engine.questions.answer import POWER_TOLERANCE
from ccplanner.engine.whatif.grid import Grid, Sweep, bears_on
from ccplanner.engine.whatif.outcomes import OUTCOMES
from ccplanner.plots.what_if import heat_map
from ccplanner.report.cells import UNREACHABLE
from ccplanner.report.document import Block, Cell, Figure, Plots, Table

_READ_AT_A_GLANCE = 100


def _headed(grid: Grid, title: str, body: list[list[Cell]], note: str) -> Table:
    down, across = grid.base.described(grid.rows.name), grid.base.described(grid.columns.name)
    header = [down.label, *(f"{across.symbol} {across.brief(value)}".strip() for value in grid.columns.values)]
    rows = [[down.brief(value), *row] for value, row in zip(grid.rows.values, body, strict=True)]
    table = Table(f"{title}, by {down.in_sentence} (down) and {across.in_sentence} (across)", header, rows, note)
    row, column = _own_place(grid.base, grid.rows), _own_place(grid.base, grid.columns)
    return table if row is None or column is None else replace(table, marked=row, marked_column=column + 1)


def _own_place(base: Entries, sweep: Sweep) -> int | None:
    """Returns the place of the plan's own value among those that are tried."""
    own = base.value(sweep.name)
    return next(
        (at for at, value in enumerate(sweep.values) if own is not None and math.isclose(value, own, rel_tol=1e-4)),
        None,
    )


def _shortfalls(grid: Grid) -> Array:
    """Returns the cells whose size, from a formula, does not have the power."""
    if not grid.base.spec.question.has_target:
        return np.zeros(grid.values.shape, dtype=bool)
    return np.asarray(grid.checks < np.asarray(grid.spread.stated_spec.target) - POWER_TOLERANCE)


def _grid_note(grid: Grid, short: Array, any_by_formula: bool) -> str:
    entries, spec = grid.base, grid.base.spec
    varied = {other for name in (grid.rows.name, grid.columns.name) for other in (name, *PARTNERS.get(name, ()))}
    held = [
        name
        for name in entries.inputs()
        if name not in {*varied, "method", "test"} and (name in WIDTHS or bears_on(grid.outcome, name))
    ]
    said = ", ".join(entries.described(name).stated(entries.value(name), 4) for name in held)
    if spec.by_rule or ("confounder_r2" in varied and not spec.automatic):
        by = "the R² rule of thumb"
    elif spec.by_formula and grid.outcome != "power":
        by = spec.nearest_formula.name.in_sentence
    else:
        by = f"the true power of {spec.model.test_name}"
    note = f"By {by}, with {said}."
    if spec.question.is_about_power and spec.test.tails == 1 and varied & set(EFFECTS) and not spec.vaccine:
        note += " Each cell is a plan of its own, whose test looks the way that its odds ratio does."
    if short.any():
        note += f" † At that size the power of {spec.model.test_name} is over 2 points below the target."
    if any_by_formula:
        note += " ‡ By formula, since the study is too large to check."
    if reasons := list(dict.fromkeys(grid.reasons.values())):
        note += f" {UNREACHABLE.capitalize()}: {' '.join(reasons[:3])}"
    return note


def grid_tables(grid: Grid) -> list[Table]:
    """Returns a table of the outcome and, for sizes from a formula, the true power at each."""
    outcome, short, planned = OUTCOMES[grid.outcome], _shortfalls(grid), grid.planned

    def cell(at: tuple[int, int], check: bool) -> Cell:
        value, done = float((grid.checks if check else planned)[at]), at[0] * planned.shape[1] + at[1] < grid.done
        if at in grid.reasons:
            return UNREACHABLE
        if np.isnan(value) or (grid.outcome == "power" and not done):
            return "not checked" if done else "…"
        unchecked = at in grid.by_formula or (grid.outcome == "power" and np.isnan(grid.checks[at]))
        flag = " †" if short[at] else " ‡" if unchecked else ""
        if grid.outcome == "detectable" and not check:
            scale = grid.base.spec.scale
            return Figure(scale.shown(scale.odds_ratio(value)), value, scale.is_percent, flag)
        return Figure(
            display.chance(value) if check else outcome.shown(value), value, check or grid.outcome == "power", flag
        )

    def body(check: bool) -> list[list[Cell]]:
        down, across = planned.shape
        return [[cell((row, column), check) for column in range(across)] for row in range(down)]

    title = outcome.label.replace("Effect", grid.base.spec.scale.noun.capitalize())
    if (cases := grid.base.spec.question.cases) and "cases" not in (grid.rows.name, grid.columns.name):
        title += f" with {display.counted(cases, 'case')}"
    rows = body(False)
    marked = any(str(cell).endswith("‡") for row in rows for cell in row)
    table = _headed(grid, title, rows, _grid_note(grid, short, marked))
    if not grid.base.spec.question.is_about_power:
        table = replace(
            table, check=_headed(grid, "Chance of an interval that narrow at each cell's own size", body(True), "")
        )
    elif grid.base.spec.by_formula and grid.outcome != "power":
        table = replace(table, check=_headed(grid, "Power at each cell's own size", body(True), ""))
    return table.with_check()


def grid_blocks(grid: Grid, aim: Aim | None = None) -> list[Block]:
    """`aim` is the one that the grid is for, of several exposures."""
    first, *rest = grid_tables(grid)
    if aim:
        first = replace(first, title=f"For {aim.name} alone: {first.title[0].lower()}{first.title[1:]}")
    # A map shows the shape of a grid that is too large to take in, and has no room to repeat its numbers.
    return [first, *([Plots([heat_map(grid)])] if grid.values.size > _READ_AT_A_GLANCE else []), *rest]
