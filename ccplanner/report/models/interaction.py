"""An interaction in its own terms."""

from ccplanner.engine import display
from ccplanner.engine.parts.effects import OddsRatio
from ccplanner.engine.parts.exposures import Binary
from ccplanner.engine.power.interaction import GROUPS, InteractionModel
from ccplanner.engine.solving.solution import Solution
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Table
from ccplanner.report.models.simpler import Simpler, against_simpler_studies


def details(solution: Solution, model: InteractionModel) -> list[Block]:
    of_cases, of_controls, theta = solution.analysed
    cases, controls = model.shares(theta)
    odds = cases / controls
    rows: list[list[Cell]] = [
        [group.capitalize(), cells.odds_ratio(own / odds[0]), *map(cells.number, (of_cases * c, of_controls * d))]
        for group, own, c, d in zip(GROUPS, odds, cases, controls, strict=True)
    ]
    mains = [
        Simpler("Main effect, first factor", model.exposure, OddsRatio(theta)),
        Simpler("Main effect, second factor", Binary(model.analysis.modifier_prevalence), OddsRatio(theta)),
    ]
    note = f"Each main effect is an odds ratio of {display.odds_ratio(theta)}, as large as the interaction."
    return [
        Table("The eight cells to expect", ["People with", "Odds ratio", "Cases", "Controls"], rows),
        against_simpler_studies(solution, "Interaction", mains, note),
    ]
