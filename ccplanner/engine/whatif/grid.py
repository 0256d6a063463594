"""One outcome over every pair of values of two inputs."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ccplanner.engine import display, progress
from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.design import Design
from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs import INPUTS, MOST_CASES, PARTNERS
from ccplanner.engine.methods import ByFormula
from ccplanner.engine.solve import checked_answer
from ccplanner.engine.study import WhatIf
from ccplanner.engine.whatif.values import around, blamed_on, read_values


@dataclass(frozen=True)
class Outcome:
    """`figure` works it out from a design, its cases and controls, and its power."""

    label: str
    question: str
    figure: Callable[[Design, Numbers, Numbers, Numbers], Numbers]
    shown: Callable[[float], str] = display.count


OUTCOMES = {
    "cases": Outcome("Cases needed", "size", lambda _design, cases, _controls, _power: cases),
    "power": Outcome("Power", "power", lambda _design, _cases, _controls, power: power, display.chance),
}


@dataclass(frozen=True)
class Sweep:
    name: str
    values: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Grid:
    """The first `done` cells, row by row, are final. A value is nan until known, and where `reasons` says why not."""

    base: Design
    outcome: str
    rows: Sweep
    columns: Sweep
    values: Array
    true_power: Array
    reasons: Mapping[tuple[int, int], str]
    done: int = 0

    @property
    def complete(self) -> bool:
        return self.done == self.values.size

    @property
    def spread(self) -> Design:
        down, across = np.array(self.rows.values)[:, None], np.array(self.columns.values)
        return self.base.spread(**{self.rows.name: down, self.columns.name: across})

    def design_at(self, row: int, column: int) -> Design:
        """Raises InputError for a pair of values that cannot go together."""
        chosen = {self.rows.name: self.rows.values[row], self.columns.name: self.columns.values[column]}
        return self.base.changed(**chosen)


def variable_inputs(design: Design) -> list[str]:
    return [name for name in design.used if INPUTS[name].kind != "choice"]


def base_design(design: Design, outcome: str) -> Design:
    """The design, asked the outcome's question."""
    question = OUTCOMES[outcome].question
    if question == "size" and design.controls is not None:
        design = design.changed(controls_per_case=design.ratio)
    return design.changed(question=question)


def suited(design: Design, settings: WhatIf) -> WhatIf:
    """A study's scenarios share their settings, so an input that this one cannot vary gives way to one that it can."""
    known = variable_inputs(base_design(design, settings.outcome))
    for side, values, other in (("rows", "row_values", "columns"), ("columns", "column_values", "rows")):
        if getattr(settings, side) not in known:
            taken = getattr(settings, other)
            free = (name for name in known if name != taken and name not in PARTNERS.get(taken, ()))
            settings = replace(settings, **{side: next(free), values: ""})
    return settings


def start_grid(design: Design, settings: WhatIf) -> Grid:
    """A formula fills every cell at once; `refine` then checks them, or finds them by the exact method."""
    base = base_design(design, settings.outcome)
    rows = _sweep(base, "rows", settings.rows, "row_values", settings.row_values)
    columns = _sweep(base, "columns", settings.columns, "column_values", settings.column_values)
    if columns.name == rows.name or columns.name in PARTNERS.get(rows.name, ()):
        raise InputError("columns", "Rows and columns set the same thing. Choose another input for one of them.")
    unknown = np.full((len(rows.values), len(columns.values)), np.nan)
    grid = Grid(base, settings.outcome, rows, columns, unknown, unknown, {})
    if base.method == "exact":
        return grid
    return replace(grid, values=np.broadcast_to(_by_formula(grid.spread, OUTCOMES[grid.outcome]), unknown.shape))


def _sweep(base: Design, name_setting: str, name: str, values_setting: str, text: str) -> Sweep:
    if name not in (known := variable_inputs(base)):
        raise InputError(name_setting, f"This grid cannot vary “{name}”. Use one of: {', '.join(known)}.")
    with blamed_on(values_setting):
        return Sweep(name, read_values(INPUTS[name], text) if text.strip() else around(INPUTS[name], base.value(name)))


def _by_formula(spread: Design, outcome: Outcome) -> Array:
    method = ByFormula(spread)
    with np.errstate(all="ignore"):
        cases, controls = method.sizes()
        figures = outcome.figure(spread, cases, controls, method.power(cases, controls, spread.theta))
        return np.where(spread.possible & (cases <= MOST_CASES), figures, np.nan)


def refine(grid: Grid, seconds: float = np.inf) -> Grid:
    """Answer and check further cells, exactly as the design itself would be, until the time is up."""
    values, true_power, reasons = grid.values.copy(), grid.true_power.copy(), dict(grid.reasons)
    deadline, done = time.perf_counter() + seconds, grid.done
    while done < values.size and (done == grid.done or time.perf_counter() < deadline):
        cell = divmod(done, values.shape[1])
        try:
            with progress.step("Filling in the grid", done / values.size):
                result = checked_answer(grid.design_at(*cell))
            figure = OUTCOMES[grid.outcome].figure
            values[cell] = figure(result.design, result.cases, result.controls or 0, result.power or 0)
            true_power[cell] = np.nan if result.true_power is None else result.true_power
        except InputError as fault:
            values[cell], reasons[cell] = np.nan, fault.message
        done += 1
    return replace(grid, values=values, true_power=true_power, reasons=reasons, done=done)
