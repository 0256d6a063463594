"""Strata in their own terms."""

from ccplanner.engine import display
from ccplanner.engine.designs.stratified import Stratified
from ccplanner.engine.inference.two_by_two import case_exposure
from ccplanner.engine.solving.solution import Solution
from ccplanner.report import cells
from ccplanner.report.designs.simpler import against_simpler_studies
from ccplanner.report.document import Block, Cell, Table


def details(solution: Solution, design: Stratified) -> list[Block]:
    study = solution.answer
    cases, controls = design.allocation(study.cases, study.controls)
    rows: list[list[Cell]] = [
        [name, *map(cells.percent, (share, pi, case_exposure(pi, study.odds_ratio))), cells.count(c), cells.count(d)]
        for name, share, pi, c, d in zip(
            design.names, design.case_weights, design.exposures, cases, controls, strict=True
        )
    ]
    pooled = float(controls @ design.exposures) / study.controls
    overall = map(cells.percent, (1, pooled, solution.expected.exposure_cases or 0))
    rows.append(["All", *overall, cells.count(study.cases), cells.count(study.controls)])
    header = ["Stratum", "Share of cases", "Controls exposed", "Cases exposed", "Cases", "Controls"]
    note = (
        f"The unstratified study has the same effect, and {display.percent(pooled)} of controls exposed. "
        "It would be valid only if the strata did not confound."
    )
    return [
        Table("Sizes by stratum", [*map(solution.proposal.scale.speak, header)], rows, marked=len(rows) - 1),
        against_simpler_studies(
            solution, "Stratified", {"Unstratified": {"exposure": pooled}}, solution.proposal.scale.speak(note)
        ),
    ]
