"""What-if sections: the grid, the sheet of sampling distributions, and how wrong the guesses may be."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np

from ccplanner.engine import display, progress
from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.errors import InputError, TooLarge
from ccplanner.engine.inputs.shared import EFFECTS, PARTNERS, SHARES, WIDTHS
from ccplanner.engine.pilot import what_if_for
from ccplanner.engine.solving.catalogue import INPUTS
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.engine.solving.diagnosis import POWER_TOLERANCE
from ccplanner.engine.solving.questions import Precision, Size
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import Study, WhatIf
from ccplanner.engine.whatif.assurance import Assurance, Ends, assurance, measured_range, plausible_ranges
from ccplanner.engine.whatif.grid import Grid, bears_on
from ccplanner.engine.whatif.outcomes import OUTCOMES
from ccplanner.engine.whatif.sheet import read_sheet
from ccplanner.engine.whatif.values import AS_MEASURED
from ccplanner.plots.sheet import share_label, sheet_charts
from ccplanner.plots.what_if import assurance_chart, heat_map
from ccplanner.report import cells
from ccplanner.report.cells import UNREACHABLE
from ccplanner.report.document import Block, Cell, Figure, Paragraph, Plots, Table
from ccplanner.report.sections.answer import about_power
from ccplanner.report.sections.terms import in_own_terms
from ccplanner.report.wording import answer as words

_OUTSIDE = "The plan's own value lies outside a range that was given as plausible. Check that the range still applies."


def _headed(grid: Grid, title: str, body: list[list[Cell]], note: str) -> Table:
    down, across = grid.base.described(grid.rows.name), grid.base.described(grid.columns.name)
    header = [down.label, *(f"{across.symbol} {across.brief(value)}".strip() for value in grid.columns.values)]
    rows = [[down.brief(value), *row] for value, row in zip(grid.rows.values, body, strict=True)]
    return Table(f"{title}, by {down.in_sentence} (down) and {across.in_sentence} (across)", header, rows, note)


def _shortfalls(grid: Grid) -> Array:
    """The cells whose size, from a formula, does not have the power."""
    if not grid.base.question.has_target:
        return np.zeros(grid.values.shape, dtype=bool)
    return np.asarray(grid.checks < np.asarray(grid.spread.target) - POWER_TOLERANCE)


def _grid_note(grid: Grid, short: Array, any_by_formula: bool) -> str:
    proposal = grid.base
    varied = {other for name in (grid.rows.name, grid.columns.name) for other in (name, *PARTNERS.get(name, ()))}
    held = [
        name
        for name in proposal.inputs()
        if name not in {*varied, "method", "test"} and (name in WIDTHS or bears_on(grid.outcome, name))
    ]
    said = ", ".join(proposal.described(name).stated(proposal.value(name), 4) for name in held)
    if proposal.by_rule or ("confounder_r2" in varied and not proposal.automatic):
        by = "the R² rule of thumb"
    elif proposal.by_formula and grid.outcome != "power":
        by = proposal.method.name.in_sentence
    else:
        by = f"the true power of {proposal.test_name}"
    note = f"By {by}, with {said}."
    if proposal.uses("sides") and proposal.test.tails == 1 and varied & set(EFFECTS) and not proposal.vaccine:
        note += " Each cell is a plan of its own, whose test looks the way that its odds ratio does."
    if short.any():
        note += f" † At that size the power of {proposal.test_name} is over 2 points below the target."
    if any_by_formula:
        note += " ‡ By formula, since the study is too large, or else by the R² rule of thumb."
    if reasons := list(dict.fromkeys(grid.reasons.values())):
        note += f" {UNREACHABLE.capitalize()}: {' '.join(reasons[:3])}"
    return note


def grid_tables(grid: Grid) -> list[Table]:
    """The outcome and, for sizes from a formula, the true power at each."""
    outcome, short, planned = OUTCOMES[grid.outcome], _shortfalls(grid), grid.planned

    def cell(at: tuple[int, int], check: bool) -> Cell:
        value, done = float((grid.checks if check else planned)[at]), at[0] * planned.shape[1] + at[1] < grid.done
        if at in grid.reasons:
            return UNREACHABLE
        if np.isnan(value) or (grid.outcome == "power" and not done):
            return "not checked" if done else "…"
        unchecked = at in grid.by_formula or (grid.outcome == "power" and np.isnan(grid.checks[at]))
        flag = " †" if short[at] else " ‡" if unchecked else ""
        return Figure(
            display.chance(value) if check else outcome.shown(value), value, check or grid.outcome == "power", flag
        )

    def body(check: bool) -> list[list[Cell]]:
        down, across = planned.shape
        return [[cell((row, column), check) for column in range(across)] for row in range(down)]

    title = outcome.label
    if (cases := grid.base.given("cases")) and "cases" not in (grid.rows.name, grid.columns.name):
        title += f" with {display.counted(cases, 'case')}"
    rows = body(False)
    marked = any(str(cell).endswith("‡") for row in rows for cell in row)
    table = _headed(grid, title, rows, _grid_note(grid, short, marked))
    if isinstance(grid.base.question, Precision):
        table = replace(
            table, check=_headed(grid, "Chance of an interval that narrow at each cell's own size", body(True), "")
        )
    elif grid.base.by_formula and grid.outcome != "power":
        table = replace(table, check=_headed(grid, "Power at each cell's own size", body(True), ""))
    return table.with_check()


def grid_blocks(grid: Grid) -> list[Block]:
    first, *rest = grid_tables(grid)
    return [first, Plots([heat_map(grid)]), *rest]


def sheet_blocks(solution: Solution, settings: WhatIf) -> list[Block]:
    return in_own_terms(solution, _sheet(solution.as_recorded, settings))


def _sheet(solution: Solution, settings: WhatIf) -> list[Block]:
    solution, preface = about_power(solution)
    sheet, powers = read_sheet(solution, settings), {}
    studies = list(product(sheet.exposures, sheet.cases, sheet.ratios, sheet.odds_ratios))
    for done, study in enumerate(studies):
        with progress.step("Working out the sheet", done / len(studies)), suppress(InputError):
            powers[study] = checked_answer(sheet.proposal(*study)).power or 0
    rows: list[list[Cell]] = [
        [
            *([] if exposure is None else [cells.percent(exposure)]),
            cells.count(cases),
            cells.number(ratio),
            *(cells.chance(powers.get((exposure, cases, ratio, theta))) for theta in sheet.odds_ratios),
        ]
        for exposure, cases, ratio in product(sheet.exposures, sheet.cases, sheet.ratios)
    ]
    scale, share = sheet.base.scale, sheet.base.share_input
    keys = [scale.speak(SHARES[share][0]).capitalize(), "Cases", "m"] if share else ["Cases", "m"]
    header = [*keys, *(f"{scale.symbol} {scale.brief(theta)}" for theta in sheet.odds_ratios)]
    own = list(product(sheet.exposures, sheet.cases, sheet.ratios)).index(
        (sheet.base.share, sheet.base.given("cases"), sheet.base.ratio)
    )
    key = (
        "Your plan (the bold curve) among others like it, with m controls per case. The shaded part of each curve is "
        "its power, which is printed above it in the same colour."
    )
    plots = (Plots(row, 1.25 + 0.7 * len(sheet.ratios)) for row in sheet_charts(sheet, powers))
    return [*preface, Paragraph(key), *plots, Table("The sheet's powers", header, rows, marked=own, keys=len(keys))]


def _ranges(found: Assurance, solution: Solution, settings: WhatIf) -> str:
    scale, share = found.proposal.scale, found.proposal.share_input
    ends = " to ".join(dict.fromkeys(map(scale.brief, sorted(found.odds_ratio_range, key=scale.value))))
    spread = {"difference": "uniform", "effectiveness": "uniform in the log odds ratio"}
    effect = f"the {scale.noun} is {ends}, {spread.get(scale.input, 'uniform on the log scale')}"
    if measured_range(solution, settings):
        effect = f"the true {scale.noun} is {ends}, with the measured one uniform on the log scale"
    if found.exposure_range is None or share is None:
        return f"Assumed: {effect}, and the rest is as planned."
    shares = " to ".join(dict.fromkeys(map(INPUTS[share].brief, found.exposure_range)))
    phrase = scale.speak(SHARES[share][1]).format(shares)
    return f"Assumed: {phrase}, uniform on the log-odds scale, and {effect}, each independent of the other."


def _origin(solution: Solution, settings: WhatIf) -> str:
    """Where the other values come from."""
    proposal = solution.proposal
    effects = settings.odds_ratio_range if proposal.scale.input == "odds_ratio" else settings.effect_range
    exposures = settings.exposure_range.strip() if proposal.share_input else ""
    if exposures and "exposure_as" in proposal.as_measured:
        exposures = exposures.removesuffix(AS_MEASURED) + AS_MEASURED
    if given := [text.strip() for text in (exposures, effects) if text.strip()]:
        return f"What is plausible, as typed or from the earlier data's intervals: {', and '.join(given)}."
    return "No plausible ranges were given, so these are round values near the plan's own."


def _lies_outside(solution: Solution, exposures: Ends | None, odds_ratios: Ends) -> bool:
    ranges = (solution.answer.odds_ratio, odds_ratios), (solution.proposal.share, exposures)
    return any(own and ends and not ends[0] * (1 - 1e-9) <= own <= ends[1] * (1 + 1e-9) for own, ends in ranges)


def _terms(solution: Solution) -> str:
    proposal = solution.proposal
    if proposal.as_recorded:
        return "The values are as measured, like the plan's own."
    if proposal.as_measured:
        true = words.measured_figures(proposal, proposal.true)
        return f"The values are true ones, which can be far from those measured. The plan has a true {true}."
    return "" if proposal.true is proposal else "Exposure is that among controls."


def wrong_guesses(solution: Solution, study: Study) -> list[Block]:
    """`assurance_blocks` for one of a study's scenarios, which share their ranges."""
    settings, said = what_if_for(solution.proposal, study), ""
    kinds = {scenario.proposal.design.effect_kind for scenario in study.scenarios}
    if settings != study.what_if:
        said = "The earlier data's odds ratio means something else than this design's, so their range is not used."
    elif len(kinds) > 1 and settings.odds_ratio_range.strip() and not settings.odds_ratio_range.endswith(AS_MEASURED):
        said = "The scenarios share this range, though their odds ratios mean different things. Check it for this one."
    return [*([Paragraph(said, "note")] if said else []), *assurance_blocks(solution, settings)]


def assurance_blocks(solution: Solution, settings: WhatIf) -> list[Block]:
    return in_own_terms(solution, _assurance(solution.as_recorded, settings, sensitivity_table(solution, settings)))


def _assurance(solution: Solution, settings: WhatIf, sensitivity: Table) -> list[Block]:
    solution, preface = about_power(solution)
    found = assurance(solution, settings)
    summary, note = found.true or found.claimed, f"{_ranges(found, solution, settings)} {_origin(solution, settings)}"
    scale, null = solution.proposal.scale, solution.proposal.test.null
    where = f"{scale.symbol} {scale.shown(summary.worst_odds_ratio)}"
    if summary.worst_exposure:
        where += f", {share_label(found.proposal, summary.worst_exposure)}"
    if found.odds_ratio_range[0] <= null <= found.odds_ratio_range[1]:
        note += f" The range spans {scale.brief(null)}, where a significant result is a false alarm."
    if found.true is None:
        note += " These are by formula, since the study is too large to be checked."
    rows: list[list[Cell]] = [
        ["Average (assurance)", cells.chance(summary.average)],
        [f"Worst case: {where}", cells.chance(summary.worst)],
    ]
    table = Table(f"Power with {words.sizes(solution)}", ["Over the ranges", "Power"], rows, note)
    outside = _lies_outside(solution, found.exposure_range, found.odds_ratio_range)
    blocks: list[Block] = [
        *preface,
        *([Paragraph(_OUTSIDE, "warning")] if outside else []),
        table,
        Plots([assurance_chart(found)], 2.7),
    ]
    return [sensitivity, *blocks] if preface else [*blocks, sensitivity]


def _as_planned(solution: Solution) -> list[Cell]:
    """The plan's own row, which a second simulation could put a shade off."""
    answer, tested = solution.answer, solution.proposal.given("positivity")
    needed = answer.cases + answer.controls if tested else answer.cases
    return [cells.chance(solution.power, solution.proposal.target), cells.count(needed)]


def _if_so(solution: Solution, guess: Mapping[str, Numbers]) -> Iterator[Cell]:
    """What the planned study would have, and the cases that it would have needed, as far as they exist."""
    proposal, answer = solution.proposal.true, solution.answer
    if isinstance(proposal.question, Precision):
        found = checked_answer(proposal.changed(cases=answer.cases, **guess)).answer
        if found.interval and proposal.question.in_points:
            yield cells.percent(found.interval.upper - found.interval.lower)
        else:
            yield cells.odds_ratio(found.limit_ratio, "too wide")
        needed = proposal.changed(**guess)
    else:
        there = checked_answer(solution.fixed.toward(answer.odds_ratio).changed(**guess))
        yield cells.chance(there.power, proposal.given("power"))
        if solution.holds_cases:
            return
        needed = (there.proposal if proposal.pool else there.scalable).changed(question="size")
    if not solution.holds_cases and (sized := checked_answer(needed).answer).attainable:
        yield cells.count(sized.cases + sized.controls if proposal.given("positivity") else sized.cases)


def sensitivity_table(solution: Solution, settings: WhatIf) -> Table:
    """The planned study, with each guess at the ends of its range."""
    terms, solution = _terms(solution), solution.as_recorded
    proposal, precise = solution.proposal, isinstance(solution.proposal.question, Precision)
    exposures, odds_ratios = plausible_ranges(solution, settings)
    own = proposal.share, solution.answer.odds_ratio
    shares = sorted({own[0], *exposures}) if exposures and own[0] else [None]
    scale = proposal.scale
    # An end of a range may be the plan's own value, but for the last digits.
    thetas = {own[1], *(theta for theta in odds_ratios if not math.isclose(theta, own[1]))}
    null = proposal.test.null
    if not any(min(null, own[1]) < theta < max(null, own[1]) for theta in thetas):
        # The likeliest disappointment is a smaller effect, which the range does not have.
        halfway = scale.value(math.sqrt(own[1] * proposal.test.null))
        thetas.add(scale.odds_ratio(float(f"{halfway:.3g}")))
    pairs = list(product(shares, sorted(thetas, key=scale.value)))
    header = ["Power"]
    if isinstance(proposal.question, Precision):
        header = ["Width" if proposal.question.in_points else "Upper ÷ lower limit"]
    if not solution.holds_cases:
        counted = "Tests" if proposal.given("positivity") else "Cases"
        header.append(f"{counted} needed" if precise else f"{counted} for {words.target(solution)}")
    rows: list[list[Cell]] = []
    for index, (exposure, theta) in enumerate(pairs):
        guess, row = solution.fixed.effect_entry(theta) | proposal.share_entry(exposure), list[Cell]()
        with progress.step("Trying other guesses", index / len(pairs)), suppress(InputError, TooLarge):
            planned = (exposure, theta) == own and isinstance(proposal.question, Size) and solution.has_sizes
            row.extend(_as_planned(solution) if planned else _if_so(solution, guess))
        row += [UNREACHABLE] * (len(header) - len(row))
        rows.append([*([cells.percent(exposure)] if exposure else []), cells.effect(scale, theta), *row])
    share_header = {"exposure": "Controls exposed", "exposure_of_cases": "Cases exposed"}
    first = [scale.speak(share_header.get(name, INPUTS[name].label))] if (name := proposal.share_input) else []
    header = [*first, scale.noun.capitalize(), *header]
    note = _OUTSIDE if _lies_outside(solution, exposures, odds_ratios) else ""
    if odds_ratios[0] < proposal.test.null < odds_ratios[1]:
        note = (
            f"The range spans {scale.brief(proposal.test.null)}, so some rows are for the opposite effect. {note}"
        ).strip()
    note = " ".join(filter(None, [terms, _origin(solution, settings), note]))
    size = words.sizes(solution)
    if proposal.given("positivity"):
        size = f"{solution.answer.cases + solution.answer.controls:,} people tested"
    return Table(f"If the guesses are wrong: {size}", header, rows, note, pairs.index(own))
