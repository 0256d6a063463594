"""A trend in its own terms."""

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.parts.effects import OddsRatio
from ccplanner.engine.parts.exposures import Binary
from ccplanner.engine.power.trend import TrendModel
from ccplanner.engine.solving.solution import Solution
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Table
from ccplanner.report.models.simpler import Simpler, against_simpler_studies


def details(solution: Solution, model: TrendModel) -> list[Block]:
    cases, controls, theta = solution.analysed
    of_cases, of_controls = model.shares(theta)
    ratios = theta ** (model.doses - model.doses[0])
    rows: list[list[Cell]] = [
        [
            f"Level {number}",
            cells.number(score),
            cells.odds_ratio(ratio),
            *map(cells.percent, (case, control)),
            *map(cells.number, (cases * case, controls * control)),
        ]
        for number, (score, ratio, case, control) in enumerate(np.c_[model.doses, ratios, of_cases, of_controls], 1)
    ]
    header = ["Level", "Score", "Odds ratio", "Share of cases", "Share of controls", "Cases", "Controls"]
    ends = [float(shares[0] + shares[-1]) for shares in (of_cases, of_controls)]
    # Everyone is still recruited, so the middle levels count as people who add nothing.
    extremes = Simpler(
        "Top against bottom only",
        Binary(float(of_controls[-1] / ends[1])),
        OddsRatio(float(ratios[-1])),
        usable=(ends[0], ends[1]),
    )
    note = (
        f"Comparing the top level with the bottom sets aside {display.percent(max(1 - ends[0], 0))} of cases and "
        f"{display.percent(max(1 - ends[1], 0))} of controls. They are counted, since they are still recruited."
    )
    return [
        Table("What to expect at each level", header, rows, "Odds ratios are against the lowest level."),
        against_simpler_studies(solution, "Trend over all levels", [extremes], note),
    ]
