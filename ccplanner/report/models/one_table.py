"""The unmatched study in its own terms."""

import math
from dataclasses import replace

from ccplanner.engine import display
from ccplanner.engine.inference.significance import critical_z
from ccplanner.engine.inference.two_by_two import CELL_PHRASES, Expected
from ccplanner.engine.power.one_table import OneTableModel
from ccplanner.engine.solving.solution import Solution
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Equation, Paragraph, Table
from ccplanner.report.mathematics import Brackets, Fraction, Math, Root, Sub, joined


def _se_equation(study: Expected, index: int) -> Equation:
    counts, se = [display.number(count, 4).replace(",", "") for count in study.counts], display.number(study.se, 4)
    variance: Math = joined(" + ", [Fraction("1", count) for count in counts])
    if study.retained < 1:
        variance = [Brackets(variance), f" / {study.retained:g}"]
    return Equation([Sub("SE", str(index)), " = ", Root(variance), f" = {se}"])


def details(solution: Solution, model: OneTableModel) -> list[Block]:
    study = model.expected(*solution.analysed, solution.spec.retained)
    scale = solution.spec.scale
    words = scale.vocabulary
    without = replace(study, odds_ratio=model.null)
    at_null = "No effect" if model.null == 1 else f"{scale.noun.capitalize()} {scale.brief(model.null)}"
    theta, rows = display.odds_ratio(study.odds_ratio), list[list[Cell]]()
    for name, case in ((at_null, without), (f"{scale.noun.capitalize()} {scale.shown(study.odds_ratio)}", study)):
        for group, at in (("Cases", 0), ("Controls", 2)):
            counts, shares = case.counts[at : at + 2], case.variance_shares[at : at + 2]
            rows.append([name if at == 0 else "", group, *map(cells.number, counts), *map(cells.chance, shares)])
    share, cell = max(zip(study.variance_shares, CELL_PHRASES, strict=True))
    note = (
        f"The weakest link is the {words.fill(cell)}, with {display.chance(share)} of Woolf's variance at an odds "
        f"ratio of {theta}."
    )
    if model.misclassification.present:
        note += " Counts and odds ratio are as they will be seen, after misclassification."
    columns = words.exposed, words.unexposed
    header = ["If", "Group", *map(str.capitalize, columns), *(f"Variance: {column}" for column in columns)]
    half = float(critical_z(0.05, 2)) * study.se
    limits = (study.odds_ratio * math.exp(sign * half) for sign in (-1, 1))
    interval = "too wide to be of use" if half > 15 else f"about {scale.span(*limits)}"
    adjusted = ", its variance divided by 1 − R²" if study.retained < 1 else ""
    return [
        Table(
            "The 2×2 tables to expect, and each cell's share of the variance",
            header,
            rows,
            note,
        ),
        Paragraph(f"Woolf's standard error of the log odds ratio{adjusted}, at the null and with the effect:"),
        _se_equation(without, 0),
        _se_equation(study, 1),
        Paragraph(
            f"If the estimate is {scale.shown(study.odds_ratio)}, its 95% confidence interval will be {interval}."
        ),
    ]
