"""The what-if tabs: the grid, assurance, and the sheet of sampling distributions."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.parts.aims import Aim
from ccplanner.engine.parts.exposures import CASES_EXPOSED, ShareKind
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.spec import Spec
from ccplanner.engine.study import WhatIf
from ccplanner.engine.whatif.grid import Grid, refine, start_grid, suited, variable_inputs
from ccplanner.engine.whatif.outcomes import offered, usual_outcome
from ccplanner.engine.whatif.values import around
from ccplanner.gui.consultation.history import Consultation
from ccplanner.gui.plan.tabs import Filled, SettingsTab, Work
from ccplanner.gui.widgets import dialogs, theme
from ccplanner.gui.widgets.editors import Choice, Line
from ccplanner.report.cells import UNREACHABLE
from ccplanner.report.sections import what_if
from ccplanner.report.sections.grid import grid_blocks
from ccplanner.report.sections.sheet import sheet_blocks

_VALUES_HINT = "Such as 5% 10%, or 1.5 to 3"


def _shown(grid: Grid, aim: Aim | None) -> Filled:
    return Filled(grid_blocks(grid, aim), None if grid.complete else partial(_further, grid, aim), grid)


def _further(grid: Grid, aim: Aim | None) -> Filled:
    # A large grid takes longer to show, so it is shown less often.
    return _shown(refine(grid, 0.15 + grid.values.size / 10_000), aim)


def _started(base: Entries, settings: WhatIf, aim: Aim | None) -> Filled:
    return _shown(start_grid(base, settings), aim)


def _at_cell(own: Entries, grid: Grid, row: int, column: int) -> Entries:
    """Returns the user's own question at a cell if it takes both inputs, and else the grid's. Raises InputError."""
    chosen = {grid.rows.name: grid.rows.values[row], grid.columns.name: grid.columns.values[column]}
    question = own.spec.question
    if own.spec.aims:
        return _with_several_exposures(own, chosen)
    # A number of controls would turn a plan that seeks its cases into one for a fixed pool.
    makes_pool = "controls" in chosen and question.cases is None and not question.pool
    if makes_pool or not all(map(own.uses, chosen)):
        return own.overlaid(grid.entries_at(row, column))
    # A grid is in true terms. Figures given otherwise stay as typed only if they come to the same study.
    in_true_terms = own.overlaid(Entries.of(own.spec.in_true_terms)).changed(**chosen)
    with suppress(InputError):
        if (as_typed := own.changed(**chosen)).spec.in_true_terms == in_true_terms.spec:
            return as_typed
    converted = (name for name, value in in_true_terms.values.items() if value != (own.values | chosen)[name])
    return in_true_terms.changed(**{name: _rounded(in_true_terms.values[name]) for name in converted})


def _with_several_exposures(own: Entries, chosen: dict[str, Any]) -> Entries:
    """The grid is for the most demanding exposure, so a cell's exposure and odds ratio go into that row."""
    lead = [found.is_most_demanding for found in checked_answer(own.spec).aims].index(True)
    for name, column in (("exposure", "exposures"), ("odds_ratio", "odds_ratios")):
        if name in chosen and (values := own.given(column)):
            chosen[column] = (*values[:lead], chosen.pop(name), *values[lead + 1 :])
    return own.changed(**{name: value for name, value in chosen.items() if own.uses(name)})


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
        base, settings = suited(solution, self.settings)
        self._suited, inputs, outcomes = (
            settings,
            variable_inputs(base, settings.outcome),
            offered(solution.spec),
        )
        usual = outcomes[usual_outcome(solution.spec)].label
        labels = {"": f"As the question: {usual.lower()}"} | {key: outcome.label for key, outcome in outcomes.items()}
        self.choices["outcome"].offer(labels, self.settings.outcome if self.settings.outcome in outcomes else "")
        for key in ("rows", "columns"):
            self.choices[key].offer({name: base.described(name).label for name in inputs}, getattr(settings, key))
        return partial(_started, base, settings, solution.most_demanding)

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
            self.consultation.edit_entries(
                "take cell into the design", _at_cell(self.consultation.scenario.entries, grid, row, column)
            )
        except InputError as fault:
            dialogs.tell(self, f"That cell is {UNREACHABLE}. {fault.message}")


def _offer_effects(tab: SettingsTab, spec: Spec, for_odds_ratios: str, for_others: str) -> str:
    """Returns the setting that is on the study's scale."""
    own = for_odds_ratios if spec.scale.is_odds_ratio else for_others
    for key in (for_odds_ratios, for_others):
        tab.offer(key, key == own)
    return own


def _share_noun(spec: Spec, kind: ShareKind) -> str:
    noun = spec.scale.vocabulary.fill(kind.noun)
    return f"{noun} of cases" if kind == CASES_EXPOSED else noun


def _such_as(spec: Spec, name: str) -> str:
    entries = Entries.of(spec)
    described = entries.described(name)
    near = around(described, entries.value(name), spec.test.null)
    return f"Such as {described.brief(near[0])} to {described.brief(near[-1])}"


class AssuranceTab(SettingsTab):
    def __init__(self, consultation: Consultation, parent: QWidget) -> None:
        super().__init__(consultation, parent)
        self.add("exposure_range", "Plausible exposure", Line(self), 0, 0)
        self.add("odds_ratio_range", "Plausible odds ratio", Line(self), 0, 1)
        self.add("effect_range", "Plausible effect", Line(self), 0, 1)
        self.offer("effect_range", False)

    def changed_settings(self, key: str, value: str) -> WhatIf:
        """A range that is typed over is the user's own, and no longer the earlier data's."""
        settings: WhatIf = super().changed_settings(key, value)
        return replace(settings, odds_ratio_range_kind="") if key == "odds_ratio_range" else settings

    def work(self, solution: Solution) -> Work:
        spec = solution.fixed
        self.offer("exposure_range", spec.share is not None)
        if share := spec.share:
            self.relabel(
                "exposure_range", f"Plausible {_share_noun(spec, share.kind)}", _such_as(spec, share.kind.input)
            )
        key = _offer_effects(self, spec, "odds_ratio_range", "effect_range")
        self.relabel(key, f"Plausible {spec.scale.noun}", _such_as(spec, spec.scale.input))
        return partial(what_if.wrong_guesses, solution, self.consultation.study)


class SheetTab(SettingsTab):
    def __init__(self, consultation: Consultation, parent: QWidget) -> None:
        super().__init__(consultation, parent)
        for key, label, row, column in (
            ("sheet_odds_ratios", "Odds ratio", 0, 0),
            ("sheet_effects", "Effect", 0, 0),
            ("sheet_cases", "Cases", 0, 1),
            ("sheet_controls_per_case", "Controls per case", 1, 0),
            ("sheet_exposures", "Exposure", 1, 1),
        ):
            self.add(key, label, Line(self), row, column, "Values around the plan's")
        self.offer("sheet_effects", False)

    def work(self, solution: Solution) -> Work:
        spec = solution.fixed
        self.offer("sheet_exposures", spec.share is not None)
        if share := spec.share:
            self.relabel("sheet_exposures", _share_noun(spec, share.kind).capitalize())
        self.relabel(_offer_effects(self, spec, "sheet_odds_ratios", "sheet_effects"), spec.scale.noun.capitalize())
        self.offer("sheet_controls_per_case", spec.model.ratio_is_free and not spec.model.sampling)
        return partial(sheet_blocks, solution, self.settings)
