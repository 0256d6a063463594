"""An interaction in its own terms."""

from ccplanner.engine import display
from ccplanner.engine.designs.interaction import GROUPS, Interaction
from ccplanner.engine.inputs import INPUTS
from ccplanner.engine.result import Result, planned
from ccplanner.report import cells
from ccplanner.report.designs.beside import sizes_beside
from ccplanner.report.document import Block, Cell, Table


def assumed(result: Result) -> str:
    design = result.design
    shares = display.listed([INPUTS["exposure"].shown(share) for share in design.value("factor_exposures")])
    alone = display.listed([display.number(ratio, 7) for ratio in design.main_odds_ratios or (1, 1)])
    link = "independently" if design.association == 1 else f"with an odds ratio of {design.association:g} between them"
    return f"{shares} of controls have the two factors, {link}, with odds ratios of {alone} for each alone"


def details(result: Result) -> list[Block]:
    study, (first, second) = planned(result), result.design.value("factor_exposures")
    cases, controls = Interaction(result.design).shares(study.odds_ratio)
    odds = cases / controls
    rows: list[list[Cell]] = [
        [group.capitalize(), cells.odds_ratio(own / odds[0]), *map(cells.number, (study.cases * c, study.controls * d))]
        for group, own, c, d in zip(GROUPS, odds, cases, controls, strict=True)
    ]
    mains = {"Main effect, first factor": {"exposure": first}, "Main effect, second factor": {"exposure": second}}
    note = f"Each main effect is an odds ratio of {display.odds_ratio(study.odds_ratio)}, as large as the interaction."
    return [
        Table("The eight cells to expect", ["People with", "Odds ratio", "Cases", "Controls"], rows),
        sizes_beside(result, "Interaction", mains, note),
    ]
