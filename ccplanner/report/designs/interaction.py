"""An interaction in its own terms."""

from ccplanner.engine import display
from ccplanner.engine.designs.interaction import GROUPS, Interaction
from ccplanner.engine.solving.solution import Solution
from ccplanner.report import cells
from ccplanner.report.designs.simpler import against_simpler_studies
from ccplanner.report.document import Block, Cell, Table


def details(solution: Solution, design: Interaction) -> list[Block]:
    study, (first, second) = solution.answer, design.factor_exposures
    cases, controls = design.shares(study.odds_ratio)
    odds = cases / controls
    rows: list[list[Cell]] = [
        [group.capitalize(), cells.odds_ratio(own / odds[0]), *map(cells.number, (study.cases * c, study.controls * d))]
        for group, own, c, d in zip(GROUPS, odds, cases, controls, strict=True)
    ]
    mains = {"Main effect, first factor": {"exposure": first}, "Main effect, second factor": {"exposure": second}}
    note = f"Each main effect is an odds ratio of {display.odds_ratio(study.odds_ratio)}, as large as the interaction."
    return [
        Table("The eight cells to expect", ["People with", "Odds ratio", "Cases", "Controls"], rows),
        against_simpler_studies(solution, "Interaction", mains, note),
    ]
