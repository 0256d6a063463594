"""One outcome over every pair of values of two inputs."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ccplanner.engine import precision, progress
from ccplanner.engine.answers import checked_answer
from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.design import Design
from ccplanner.engine.errors import InputError, blamed_on
from ccplanner.engine.inputs import INPUTS, MOST_CASES, PARTNERS
from ccplanner.engine.methods import ByFormula
from ccplanner.engine.result import Result, scalable, settled
from ccplanner.engine.study import WhatIf
from ccplanner.engine.whatif.outcomes import OUTCOMES, SPECIAL_INPUTS, offered
from ccplanner.engine.whatif.values import around, read_values


@dataclass(frozen=True)
class Sweep:
    name: str
    values: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Grid:
    """The first `done` cells, row by row, are final. A value is nan until known, and where `reasons` says why not.

    `checks` has each cell's true power or, for precision, its chance of an interval that narrow.
    """

    base: Design
    outcome: str
    rows: Sweep
    columns: Sweep
    values: Array
    checks: Array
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


def bears_on(outcome: str, name: str) -> bool:
    return name not in SPECIAL_INPUTS or name in OUTCOMES[outcome].inputs


def variable_inputs(base: Design, outcome: str) -> list[str]:
    numbers = (name for name, described in INPUTS.items() if described.is_number and base.uses(name))
    # A risk ratio means nothing without the risk that it multiplies.
    barred = {*base.model.unavailable, *["risk_ratio"] * (base.risk_ratio is None)}
    if base.model.ratio:
        # One number of controls would silently take the place of the strata's own ratios.
        barred |= {"controls_per_case", "controls"}
    return [name for name in numbers if bears_on(outcome, name) and name not in barred]


def base_design(result: Result, outcome: str) -> Design:
    """The planned design, asked the outcome's question."""
    question = OUTCOMES[outcome].question
    design = settled(result) if result.attainable and "controls" in OUTCOMES[outcome].inputs else scalable(result)
    if question != "precision":
        return design.changed(question=question)
    design = design.changed(question=question)
    if "limit_ratio" not in OUTCOMES[outcome].inputs:
        return design
    return design.changed(limit_ratio=result.design.given("limit_ratio") or INPUTS["limit_ratio"].start)


def suited(result: Result, settings: WhatIf) -> tuple[Design, WhatIf]:
    """A study's scenarios share their settings, so what this one cannot show or vary gives way to what it can."""
    settings = settings if settings.outcome in offered(result.design) else replace(settings, outcome="cases")
    base = base_design(result, settings.outcome)
    known = variable_inputs(base, settings.outcome)
    for side, values, other in (("rows", "row_values", "columns"), ("columns", "column_values", "rows")):
        if getattr(settings, side) not in known:
            taken = getattr(settings, other)
            free = (name for name in known if name != taken and name not in PARTNERS.get(taken, ()))
            settings = replace(settings, **{side: next(free), values: ""})
    return base, settings


def start_grid(base: Design, settings: WhatIf) -> Grid:
    """A formula fills every cell at once; `refine` then checks them, or finds them by their true power."""
    known = variable_inputs(base, settings.outcome)

    def sweep(side: str, values: str) -> Sweep:
        name, text = getattr(settings, side), getattr(settings, values).strip()
        if name not in known:
            raise InputError(side, f"This grid cannot vary “{name}”. Use one of: {', '.join(known)}.")
        with blamed_on(values):
            return Sweep(name, read_values(INPUTS[name], text) if text else around(INPUTS[name], base.value(name)))

    rows, columns = sweep("rows", "row_values"), sweep("columns", "column_values")
    if columns.name == rows.name or columns.name in PARTNERS.get(rows.name, ()):
        raise InputError("columns", "Rows and columns set the same thing. Choose another input for one of them.")
    unknown = np.full((len(rows.values), len(columns.values)), np.nan)
    grid = Grid(base, settings.outcome, rows, columns, unknown, unknown, {})
    if not base.by_formula and base.uses("method"):
        return grid
    spread = grid.spread
    with np.errstate(all="ignore"):
        cases, controls = _sizes(spread)
        figures = OUTCOMES[grid.outcome].figure(spread, cases, controls)
        values = np.where(spread.possible & (cases <= MOST_CASES), figures, np.nan)
    return replace(grid, values=np.broadcast_to(values, unknown.shape))


def _sizes(spread: Design) -> tuple[Numbers, Numbers]:
    cases: Numbers = spread.given("cases")
    if cases is None:
        needed = ByFormula(spread).unrounded(spread.ratio) if spread.question == "size" else precision.unrounded(spread)
        cases = spread.model.round_cases(needed)
    return cases, spread.model.controls_for(cases, spread.ratio) if spread.controls is None else spread.controls


def refine(grid: Grid, seconds: float = np.inf) -> Grid:
    """Answer and check further cells, exactly as the design itself would be, until the time is up."""
    values, checks, reasons = grid.values.copy(), grid.checks.copy(), dict(grid.reasons)
    deadline, done, figure = time.perf_counter() + seconds, grid.done, OUTCOMES[grid.outcome].figure
    while done < values.size and (done == grid.done or time.perf_counter() < deadline):
        cell = divmod(done, values.shape[1])
        try:
            with progress.step("Filling in the grid", done / values.size):
                result = checked_answer(grid.design_at(*cell))
            sizes = result.cases, result.controls or 0
            values[cell] = result.power if grid.outcome == "power" else figure(result.design, *sizes)
            checks[cell] = result.narrow_probability if result.power is None else result.true_power
            if np.isnan(values[cell]):
                reasons[cell] = "The interval would be too wide to be of use."
        except InputError as fault:
            values[cell], reasons[cell] = np.nan, fault.message
        done += 1
    return replace(grid, values=values, checks=checks, reasons=reasons, done=done)
