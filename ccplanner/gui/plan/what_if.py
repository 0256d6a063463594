"""The what-if tabs: the grid, assurance, and the sheet of sampling distributions."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from ccplanner.engine.errors import InputError
from ccplanner.engine.solving.proposal import Proposal
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import WhatIf
from ccplanner.engine.whatif.grid import Grid, refine, start_grid, suited, variable_inputs
from ccplanner.engine.whatif.outcomes import offered, usual_outcome
from ccplanner.engine.whatif.sheet import SHEET_SETTINGS
from ccplanner.gui.consultation.history import Consultation
from ccplanner.gui.plan.tabs import Filled, SettingsTab, Work
from ccplanner.gui.widgets import dialogs, theme
from ccplanner.gui.widgets.editors import Choice, Line
from ccplanner.report.cells import UNREACHABLE
from ccplanner.report.sections import what_if

_VALUES_HINT = "Such as 1 2 4, or 1.5 to 3 by 0.25"


def _shown(grid: Grid) -> Filled:
    return Filled(what_if.grid_blocks(grid), None if grid.complete else partial(_further, grid), grid)


def _further(grid: Grid) -> Filled:
    # A large grid takes longer to show, so it is shown less often.
    return _shown(refine(grid, 0.15 + grid.values.size / 10_000))


def _started(proposal: Proposal, settings: WhatIf) -> Filled:
    return _shown(start_grid(proposal, settings))


def _at_cell(own: Proposal, grid: Grid, row: int, column: int) -> Proposal:
    """The user's own question, if it takes both inputs, and otherwise the grid's. Raises InputError."""
    chosen = {grid.rows.name: grid.rows.values[row], grid.columns.name: grid.columns.values[column]}
    if not all(map(own.uses, chosen)):
        return grid.proposal_at(row, column)
    # A grid is in true terms. Figures given otherwise stay as typed only if they come to the same study.
    in_true_terms = own.true.changed(**chosen)
    with suppress(InputError):
        if (as_typed := own.changed(**chosen)).true == in_true_terms:
            return as_typed
    converted = (name for name, value in in_true_terms.values.items() if value != (own.values | chosen)[name])
    return in_true_terms.changed(**{name: _rounded(in_true_terms.values[name]) for name in converted})


def _rounded(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_rounded, value))
    return float(f"{value:.6g}") if isinstance(value, float) else value


class GridTab(SettingsTab):
    def __init__(self, consultation: Consultation, parent: QWidget) -> None:
        super().__init__(consultation, parent)
        self.choices = {key: Choice(self) for key in ("outcome", "rows", "columns")}
        self.add("outcome", "Show", self.choices["outcome"], 0, 0)
        self.add("rows", "Down", self.choices["rows"], 0, 1)
        self.add("row_values", "Values down", Line(self), 0, 2, _VALUES_HINT)
        self.add("columns", "Across", self.choices["columns"], 1, 1)
        self.add("column_values", "Values across", Line(self), 1, 2, _VALUES_HINT)
        hint = theme.label(self, "Click a cell to take it into the design.", scale=0.92)
        self.controls.addWidget(hint, 1, 0, 1, 2)
        for column, share in ((1, 5), (3, 4), (5, 4)):
            self.controls.setColumnStretch(column, share)
        for choice in self.choices.values():
            choice.setMinimumWidth(90)
        self._suited = WhatIf()
        self.cell_picked.connect(lambda row, column: self._adopt(row, column - 1))
        self.point_picked.connect(self._adopt)

    def work(self, solution: Solution) -> Work:
        proposal, settings = suited(solution, self.settings)
        self._suited, inputs, outcomes = (
            settings,
            variable_inputs(proposal, settings.outcome),
            offered(solution.proposal),
        )
        usual = outcomes[usual_outcome(solution.proposal)].label
        labels = {"": f"As the question: {usual.lower()}"} | {key: outcome.label for key, outcome in outcomes.items()}
        self.choices["outcome"].offer(labels, self.settings.outcome if self.settings.outcome in outcomes else "")
        for key in ("rows", "columns"):
            self.choices[key].offer({name: proposal.described(name).label for name in inputs}, getattr(settings, key))
        return partial(_started, proposal, settings)

    def changed_settings(self, key: str, value: str) -> WhatIf:
        """One input's values would be nonsense for another."""
        stale = {"rows": {"row_values": ""}, "columns": {"column_values": ""}}.get(key, {})
        # An outcome that follows the question must go on doing so.
        return replace(self._suited, **{"outcome": self.settings.outcome, key: value}, **stale)

    def _adopt(self, row: int, column: int) -> None:
        grid = self.source
        if not isinstance(grid, Grid) or row not in range(len(grid.values)) or column not in range(len(grid.values.T)):
            return
        try:
            if reason := grid.reasons.get((row, column)):
                raise InputError(grid.rows.name, reason)
            self.consultation.edit_proposal(
                "take cell into the design", _at_cell(self.consultation.scenario.proposal, grid, row, column)
            )
        except InputError as fault:
            dialogs.tell(self, f"That cell is {UNREACHABLE}. {fault.message}")


class AssuranceTab(SettingsTab):
    def __init__(self, consultation: Consultation, parent: QWidget) -> None:
        super().__init__(consultation, parent)
        self.add("exposure_range", "Plausible exposure", Line(self), 0, 0, "Such as 5% to 12%")
        self.add("odds_ratio_range", "Plausible odds ratio", Line(self), 0, 1, "Such as 1.8 to 2.5")

    def work(self, solution: Solution) -> Work:
        self.offer("exposure_range", solution.proposal.uses("exposure"))
        return partial(what_if.assurance_blocks, solution, self.settings)


class SheetTab(SettingsTab):
    def __init__(self, consultation: Consultation, parent: QWidget) -> None:
        super().__init__(consultation, parent)
        labels = ("Exposures", "Cases", "Odds ratios", "Controls per case")
        for place, (key, label) in enumerate(zip(SHEET_SETTINGS, labels, strict=True)):
            self.add(key, label, Line(self), *divmod(place, 2), "Around the plan")

    def work(self, solution: Solution) -> Work:
        return partial(what_if.sheet_blocks, solution, self.settings)
