"""The sheet of sampling distributions, and its table of powers."""

from contextlib import suppress
from itertools import product

from ccplanner.engine import progress
from ccplanner.engine.errors import InputError
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import WhatIf
from ccplanner.engine.whatif.sheet import read_sheet
from ccplanner.plots.sheet import sheet_charts
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Paragraph, Plots, Table
from ccplanner.report.sections.answer import about_power
from ccplanner.report.terms import in_own_terms


def sheet_blocks(solution: Solution, settings: WhatIf) -> list[Block]:
    return in_own_terms(solution, _sheet(solution.in_stated_terms, settings))


def _sheet(solution: Solution, settings: WhatIf) -> list[Block]:
    solution, preface = about_power(solution)
    sheet, powers = read_sheet(solution, settings), {}
    studies = list(product(sheet.exposures, sheet.cases, sheet.ratios, sheet.odds_ratios))
    for done, study in enumerate(studies):
        with progress.step("Working out the sheet", done / len(studies)), suppress(InputError):
            powers[study] = checked_answer(sheet.spec(*study)).power
    rows: list[list[Cell]] = [
        [
            *([] if exposure is None else [cells.percent(exposure)]),
            cells.count(cases),
            cells.number(ratio),
            *(cells.chance(powers.get((exposure, cases, ratio, theta))) for theta in sheet.odds_ratios),
        ]
        for exposure, cases, ratio in product(sheet.exposures, sheet.cases, sheet.ratios)
    ]
    scale, share = sheet.base.scale, sheet.base.share
    keys = [scale.vocabulary.fill(share.kind.noun).capitalize(), "Cases", "m"] if share else ["Cases", "m"]
    header = [*keys, *(f"{scale.symbol} {scale.brief(theta)}" for theta in sheet.odds_ratios)]
    own = list(product(sheet.exposures, sheet.cases, sheet.ratios)).index(
        (sheet.own_exposure, sheet.own_cases, sheet.base.ratio)
    )
    key = (
        "The plan (the bold curve) among others like it, with m controls per case. The shaded part of each curve is "
        "its power, which is printed above it in the same colour."
    )
    plots = (Plots(row, 1.25 + 0.7 * len(sheet.ratios)) for row in sheet_charts(sheet, powers))
    return [*preface, Paragraph(key), *plots, Table("The sheet's powers", header, rows, marked=own, keys=len(keys))]
