"""One outcome over every pair of values of two inputs."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ccplanner.engine import progress
from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.errors import InputError, blamed_on
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.inputs.designs import KINDS
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.inputs.shared import EFFECTS, EXPOSURES, NULLS, PARTNERS, RESPONSE_INPUTS, RESPONSES, WIDTHS
from ccplanner.engine.inputs.usage import kind_of
from ccplanner.engine.limits import MOST_CASES
from ccplanner.engine.parts.effects import OddsRatio
from ccplanner.engine.parts.exposures import PER_SD, TOP
from ccplanner.engine.questions.controls import Controls
from ccplanner.engine.questions.precision import IntervalAnswer, Precision, SizeForPrecision
from ccplanner.engine.questions.size import Size
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.spec import Spec
from ccplanner.engine.study import WhatIf
from ccplanner.engine.true_terms import needs_converting
from ccplanner.engine.whatif.outcomes import OUTCOMES, SPECIAL_INPUTS, offered, usual_outcome
from ccplanner.engine.whatif.values import around, read_values

# A formula cannot take an array of any of these.
_OUT_OF_REACH = {"controls": "No number of controls is enough.", "detectable": "No effect has the power."}
_ONE_AT_A_TIME = (*NULLS, "case_loss", "control_loss", "quantiles", "fdr", "share_true")


@dataclass(frozen=True)
class Sweep:
    name: str
    values: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Grid:
    """The first `done` cells, row by row, are final. A value is nan until known, and where `reasons` says why not.

    `checks` has each cell's true power or, for precision, its chance of an interval that narrow. `by_formula`
    has the cells of a grid by true power that lie past its limits, or rest on the R² rule.
    """

    base: Entries
    outcome: str
    rows: Sweep
    columns: Sweep
    values: Array
    checks: Array
    reasons: Mapping[tuple[int, int], str]
    by_formula: frozenset[tuple[int, int]] = frozenset()
    done: int = 0

    @property
    def planned(self) -> Array:
        """What each cell's plan would say. A power is the true one, wherever that is known."""
        return np.where(np.isnan(self.checks), self.values, self.checks) if self.outcome == "power" else self.values

    @property
    def complete(self) -> bool:
        return self.done == self.values.size

    @property
    def spread(self) -> Entries:
        down, across = np.array(self.rows.values)[:, None], np.array(self.columns.values)
        return self.base.spread(**{self.rows.name: down, self.columns.name: across})

    def entries_at(self, row: int, column: int) -> Entries:
        """Raises InputError for a pair of values that cannot go together."""
        chosen = {self.rows.name: self.rows.values[row], self.columns.name: self.columns.values[column]}
        return self.base.changed(**chosen)


def bears_on(outcome: str, name: str) -> bool:
    return name not in SPECIAL_INPUTS or name in OUTCOMES[outcome].inputs


def variable_inputs(base: Entries, outcome: str) -> list[str]:
    numbers = (name for name, described in INPUTS.items() if described.is_number and base.uses(name))
    barred = set(KINDS[kind_of(base.values)].unavailable)
    spec = base.spec
    if spec.analysis.names_covariates:
        barred.add("confounder_r2")
    # Of inputs that are another's complement or rival, only the form in use can be varied.
    barred |= {name for forms in RESPONSES for name in forms[1:] if base.values[name] is None}
    barred |= {name for name in ("population", "cases_per_year", "fdr") if base.values[name] is None}
    barred |= {name for name in (*EXPOSURES, *NULLS, *WIDTHS, "positivity") if base.values[name] is None}
    plain = ("odds_ratio", "exposure_cases") if spec.exposure_among_controls else ("odds_ratio",)
    barred |= set(EFFECTS) - {(spec.question.effect or OddsRatio).input, *(plain if spec.scale.is_odds_ratio else ())}
    # An odds ratio per SD, or for quantiles, is the same whatever the SD.
    if spec.scale.is_odds_ratio and base.given("per") in (PER_SD, TOP):
        barred.add("exposure_sd")
    # A share to add takes the place of those who take part, so only the one in use can vary.
    barred |= set(RESPONSE_INPUTS) if base.given("extra") else {"extra"}
    if not (spec.question.pool or spec.question.cases):
        barred.add("controls")
    # One number of controls would silently take the place of the strata's own ratios.
    if not spec.model.ratio_is_free or spec.model.sampling:
        barred |= {"controls_per_case", "controls"}
    return [name for name in numbers if bears_on(outcome, name) and name not in barred]


def base_entries(solution: Solution, outcome: str) -> Entries:
    """Returns the planned study, asked the outcome's question."""
    wanted = OUTCOMES[outcome]
    question = solution.spec.question
    keeps_controls = solution.answer.attainable and "cases" in wanted.inputs and wanted.question != Controls.name
    keeps_pool = question.pool and wanted.question == Size.name
    base = Entries.of(solution.fixed if keeps_controls or keeps_pool else solution.scalable)
    if isinstance(question, Precision):
        base = base.spread(confidence=question.confidence)
    # The sizes of a plan for precision are those for its width.
    if isinstance(question, SizeForPrecision) and (wanted.question == Size.name or "limit_ratio" in wanted.inputs):
        own = Entries.of(solution.spec)
        return base.changed(question=Precision.name, **{name: own.given(name) for name in WIDTHS})
    if "limit_ratio" in wanted.inputs:
        return base.changed(question=Precision.name, limit_ratio=INPUTS["limit_ratio"].start)
    return base.changed(question=wanted.question)


def in_own_terms(base: Spec, settings: WhatIf) -> WhatIf:
    """Exposure and odds ratio, with no values typed, stand for whichever forms of them the study has."""
    own = {"exposure": base.share.kind.input if base.share else "exposure", "odds_ratio": base.scale.input}
    sides = (("rows", settings.rows, settings.row_values), ("columns", settings.columns, settings.column_values))
    return replace(settings, **{side: own[name] for side, name, values in sides if name in own and not values.strip()})


def _likeliest(base: Entries) -> tuple[str, ...]:
    """Returns the inputs that are most worth varying, where the usual ones cannot be."""
    if base.values["reliability"] < 1:
        return ("reliability",)
    return ("controls_per_case",) if base.spec.question.effect is None else ()


def suited(solution: Solution, settings: WhatIf) -> tuple[Entries, WhatIf]:
    """A study's scenarios share their settings, so what this one cannot show or vary gives way to what it can."""
    if settings.outcome not in offered(solution.spec):
        settings = replace(settings, outcome=usual_outcome(solution.spec))
    base = base_entries(solution, settings.outcome)
    settings = in_own_terms(base.spec, settings)
    known = variable_inputs(base, settings.outcome)
    for side, values, other in (("rows", "row_values", "columns"), ("columns", "column_values", "rows")):
        if getattr(settings, side) not in known:
            taken = getattr(settings, other)
            guesses_first = sorted(known, key=lambda name: name not in _likeliest(base))
            free = (name for name in guesses_first if name not in (taken, "quantiles", *PARTNERS.get(taken, ())))
            settings = replace(settings, **{side: next(free), values: ""})
    return base, settings


def start_grid(base: Entries, settings: WhatIf) -> Grid:
    """A formula fills every cell at once; `refine` then checks them, or finds them by their true power."""
    settings = in_own_terms(base.spec, replace(settings, outcome=settings.outcome or usual_outcome(base.spec)))
    known = variable_inputs(base, settings.outcome)

    def sweep(side: str, values: str) -> Sweep:
        name, text = getattr(settings, side), getattr(settings, values).strip()
        if name not in known:
            raise InputError(side, f"This grid cannot vary “{name}”. Use one of: {', '.join(known)}.")
        with blamed_on(values):
            near = around(base.described(name), base.value(name), base.spec.test.null)
            return Sweep(name, read_values(INPUTS[name], text) if text else near)

    rows, columns = sweep("rows", "row_values"), sweep("columns", "column_values")
    if columns.name == rows.name or columns.name in PARTNERS.get(rows.name, ()):
        raise InputError("columns", "Rows and columns set the same thing. Choose another input for one of them.")
    unknown = np.full((len(rows.values), len(columns.values)), np.nan)
    grid = Grid(base, settings.outcome, rows, columns, unknown, unknown, {})
    # Arrays cannot stand for a conversion to true values, a pool, a sample of people, or the confounder behind an R².
    if (
        not base.spec.by_formula
        or base.spec.question.pool
        or base.spec.question.seeks_controls
        or base.spec.question.effect is None
        or base.spec.planned_test.discoveries
        or not base.spec.model.takes_arrays
        or {rows.name, columns.name} & set(_ONE_AT_A_TIME)
        or (base.spec.regression and not base.spec.analysis.names_covariates)
        or needs_converting(grid.spread.stated_spec)
    ):
        return grid
    spread = grid.spread.stated_spec
    with np.errstate(all="ignore"):
        cases, controls = _sizes(spread)
        figures = OUTCOMES[grid.outcome].figure(spread, cases, controls)
        values = np.where(spread.possible & (cases <= MOST_CASES), figures, np.nan)
    return replace(grid, values=np.broadcast_to(values, unknown.shape))


def _sizes(spread: Spec) -> tuple[Numbers, Numbers]:
    question, model = spread.question, spread.model
    if question.cases is not None:
        return question.cases, question.controls_with(question.cases, model)
    if isinstance(question, SizeForPrecision):
        cases = model.round_cases(question.unrounded(spread.method))
    else:
        cases = model.round_cases(spread.nearest_formula.unrounded(spread.ratio, spread.theta))
    return cases, model.controls_for(cases, spread.ratio)


def refine(grid: Grid, seconds: float = np.inf) -> Grid:
    """Answers and checks further cells, exactly as a plan of their own would be, until the time is up."""
    values, checks, reasons = grid.values.copy(), grid.checks.copy(), dict(grid.reasons)
    by_formula = set(grid.by_formula)
    base = grid.base.spec
    figure = OUTCOMES[grid.outcome].figure
    deadline = time.perf_counter() + seconds
    done = grid.done
    while done < values.size and (done == grid.done or time.perf_counter() < deadline):
        cell = divmod(done, values.shape[1])
        try:
            with progress.step("Filling in the grid", done / values.size):
                solution = checked_answer(grid.entries_at(*cell).spec)
            answer = solution.answer
            if not answer.attainable:
                raise InputError(
                    "controls",
                    _OUT_OF_REACH.get(grid.outcome, "No number of cases is enough for this pool of controls."),
                )
            values[cell] = answer.power if grid.outcome == "power" else figure(solution.spec, *answer.study[:2])
            if grid.outcome == "detectable":
                values[cell] = solution.spec.scale.value(answer.odds_ratio)
            checks[cell] = answer.narrow_probability if isinstance(answer, IntervalAnswer) else solution.true_power
            if (answer.basis == "formula" and not base.by_formula) or (solution.spec.by_rule and not base.by_rule):
                by_formula.add(cell)
            if np.isnan(values[cell]):
                reasons[cell] = "The interval would be too wide to be of use."
        except InputError as fault:
            values[cell], reasons[cell] = np.nan, fault.message
        done += 1
    return replace(grid, values=values, checks=checks, reasons=reasons, by_formula=frozenset(by_formula), done=done)
