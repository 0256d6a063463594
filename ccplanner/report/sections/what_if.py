"""What-if sections: the grid, the sheet of sampling distributions, and how wrong the guesses may be."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np

from ccplanner.engine import display, progress
from ccplanner.engine.arrays import Array
from ccplanner.engine.errors import InputError, TooLarge
from ccplanner.engine.inputs.shared import EFFECTS, PARTNERS
from ccplanner.engine.solving.catalogue import INPUTS
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.engine.solving.diagnosis import POWER_TOLERANCE
from ccplanner.engine.solving.proposal import Proposal
from ccplanner.engine.solving.questions import Precision
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import WhatIf
from ccplanner.engine.whatif.assurance import Assurance, assurance, plausible_ranges
from ccplanner.engine.whatif.grid import Grid, bears_on
from ccplanner.engine.whatif.outcomes import OUTCOMES
from ccplanner.engine.whatif.sheet import read_sheet
from ccplanner.plots.sheet import sheet_charts
from ccplanner.plots.what_if import assurance_chart, heat_map
from ccplanner.report import cells
from ccplanner.report.cells import UNREACHABLE
from ccplanner.report.document import Block, Cell, Figure, Paragraph, Plots, Table
from ccplanner.report.sections.answer import about_power


def _headed(grid: Grid, title: str, body: list[list[Cell]], note: str) -> Table:
    down, across = grid.base.described(grid.rows.name), grid.base.described(grid.columns.name)
    header = [down.label, *(f"{across.symbol} {across.brief(value)}".strip() for value in grid.columns.values)]
    rows = [[down.brief(value), *row] for value, row in zip(grid.rows.values, body, strict=True)]
    return Table(f"{title}, by {down.in_sentence} (down) and {across.in_sentence} (across)", header, rows, note)


def _shortfalls(grid: Grid) -> Array:
    if isinstance(grid.base.question, Precision):
        return np.zeros(grid.values.shape, dtype=bool)
    claimed = grid.values if grid.outcome == "power" else np.asarray(grid.spread.target)
    return np.asarray(grid.checks < claimed - POWER_TOLERANCE)


def grid_tables(grid: Grid) -> list[Table]:
    """The outcome and, for a formula, the true power behind each cell."""
    outcome, proposal, short = OUTCOMES[grid.outcome], grid.base, _shortfalls(grid)

    def cell(at: tuple[int, int], true: bool) -> Cell:
        value = float((grid.checks if true else grid.values)[at])
        if at in grid.reasons:
            return UNREACHABLE
        if np.isnan(value):
            return "not checked" if at[0] * grid.values.shape[1] + at[1] < grid.done else "…"
        text = display.chance(value) if true else outcome.shown(value)
        return Figure(text, value, true or grid.outcome == "power", " †" if short[at] else "")

    def body(true: bool) -> list[list[Cell]]:
        down, across = grid.values.shape
        return [[cell((row, column), true) for column in range(across)] for row in range(down)]

    varied = {other for name in (grid.rows.name, grid.columns.name) for other in (name, *PARTNERS.get(name, ()))}
    held = [
        name for name in proposal.inputs() if name not in {*varied, "method", "test"} and bears_on(grid.outcome, name)
    ]
    said = ", ".join(proposal.described(name).stated(proposal.value(name), 4) for name in held)
    note = f"By {proposal.method.name.in_sentence}, with {said}."
    if proposal.given("sides") == 1 and varied & set(EFFECTS):
        note += " Each cell is a plan of its own, whose one-sided test points the way that its odds ratio does."
    if short.any():
        note += f" † The true power of {proposal.test_name} is over 2 points lower."
    if reasons := list(dict.fromkeys(grid.reasons.values())):
        note += f" {UNREACHABLE.capitalize()}: {' '.join(reasons[:3])}"
    table = _headed(grid, outcome.label, body(False), note)
    if proposal.by_formula:
        precise = isinstance(proposal.question, Precision)
        check = "Exact chance of an interval that narrow" if precise else f"True power of {proposal.test_name}"
        table = replace(table, check=_headed(grid, check, body(True), ""))
    return table.with_check()


def grid_blocks(grid: Grid) -> list[Block]:
    first, *rest = grid_tables(grid)
    return [first, Plots([heat_map(grid)]), *rest]


def sheet_blocks(proposal: Proposal, settings: WhatIf) -> list[Block]:
    sheet = read_sheet(proposal, settings)
    rows: list[list[Cell]] = []
    for exposure, cases, ratio in product(sheet.exposures, sheet.cases, sheet.ratios):
        with progress.step("Checking the sheet", 0.5):
            answers = [
                checked_answer(sheet.proposal(exposure, cases, ratio, theta)).answer for theta in sheet.odds_ratios
            ]
        powers = [cells.chance(power) for answer in answers for power in (answer.power, answer.true_power)]
        rows.append([cells.percent(exposure), cells.count(cases), cells.number(ratio), *powers])
    thetas = [INPUTS["odds_ratio"].brief(theta) for theta in sheet.odds_ratios]
    header = ["Exposure", "Cases", "m", *(f"θ {theta}: {kind}" for theta in thetas for kind in ("Woolf", "true"))]
    level = (
        f"{INPUTS['sides'].shown(proposal.test.sides).lower()} α = {INPUTS['alpha'].shown(proposal.values['alpha'])}"
    )
    key = (
        f"Plain unmatched studies with m controls per case, at {level}. Dotted lines are the critical odds ratios. "
        "The shaded part of each curve is its power by Woolf's formula, printed in the curve's colour and order."
    )
    table = Table(f"The sheet's powers, and the true power of {sheet.base.test_name}", header, rows, keys=3)
    return [Paragraph(key), *(Plots(row, 1.25 + 0.7 * len(sheet.ratios)) for row in sheet_charts(sheet)), table]


def _ranges(found: Assurance) -> str:
    def span(name: str, ends: tuple[float, float]) -> str:
        return " to ".join(dict.fromkeys(map(INPUTS[name].brief, ends)))

    odds_ratio = f"the odds ratio is {span('odds_ratio', found.odds_ratio_range)}"
    if found.exposure_range is None:
        return f"Assumed: {odds_ratio}, uniform on the log scale, and the rest is as planned."
    return (
        f"Assumed: exposure is {span('exposure', found.exposure_range)}, uniform on the log-odds scale, and "
        f"{odds_ratio}, uniform on the log scale, each independent of the other."
    )


def assurance_blocks(solution: Solution, settings: WhatIf) -> list[Block]:
    solution, preface = about_power(solution)
    found, study = assurance(solution, settings), solution.answer
    summaries = {solution.proposal.nearest_formula.name.label: found.claimed} | (
        {"True power": found.true} if found.true else {}
    )
    rows: list[list[Cell]] = []
    for name, summary in summaries.items():
        where = f"θ {display.odds_ratio(summary.worst_odds_ratio)}"
        where += f", {display.percent(summary.worst_exposure)} exposed" if summary.worst_exposure else ""
        rows.append([name, where, cells.chance(summary.worst), cells.chance(summary.average)])
    note = _ranges(found)
    if found.odds_ratio_range[0] <= 1 <= found.odds_ratio_range[1]:
        note += " The range includes no effect, where a significant result is a false alarm."
    if found.true is None:
        note += " The study is too large for its true power to be checked."
    title = f"Assurance with {display.sizes(study.cases, study.controls)}"
    table = Table(title, ["Power by", "Worst case", "Power there", "Average power"], rows, note)
    return [*preface, table, Plots([assurance_chart(found)], 2.7), sensitivity_table(solution, settings)]


def _if_so(truth: Proposal) -> Iterator[Cell]:
    """The planned study's power and true power, and the cases that it would have needed, as far as they exist."""
    there = checked_answer(truth)
    yield from (cells.chance(power, truth.target) for power in (there.answer.power, there.answer.true_power))
    yield cells.count(checked_answer(there.scalable.changed(question="size")).answer.cases)


def sensitivity_table(solution: Solution, settings: WhatIf) -> Table:
    """The planned study, with each guess at the ends of its range."""
    proposal, study = solution.fixed, solution.answer
    exposures, odds_ratios = plausible_ranges(proposal, settings)
    own = proposal.value("exposure"), proposal.theta
    pairs = list(product(sorted({own[0], *exposures}) if exposures else own[:1], sorted({own[1], *odds_ratios})))
    rows: list[list[Cell]] = []
    for index, (exposure, theta) in enumerate(pairs):
        guess, row = {"exposure": exposure, "odds_ratio": theta}, list[Cell]()
        with progress.step("Trying other guesses", index / len(pairs)), suppress(InputError, TooLarge):
            row.extend(_if_so(proposal.toward(study.odds_ratio).changed(**guess)))
        row += [UNREACHABLE] * (3 - len(row))
        rows.append([*([cells.percent(exposure)] if exposures else []), cells.odds_ratio(theta), *row])
    needed = f"Cases for {INPUTS['power'].shown(proposal.target)}"
    header = [*(["Exposure"] if exposures else []), "Odds ratio", "Power", "True power", needed]
    sizes = display.sizes(study.cases, study.controls)
    note = (
        f"Power is for {sizes}. Power and cases are by {proposal.method.name.in_sentence}, and true power is that of "
        f"{proposal.test_name}."
    )
    return Table("Sensitivity to each guess", header, rows, note, pairs.index(own))
