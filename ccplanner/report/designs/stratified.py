"""Strata in their own terms."""

from ccplanner.engine import display
from ccplanner.engine.designs.stratified import Stratified
from ccplanner.engine.inputs import INPUTS
from ccplanner.engine.result import Result, planned
from ccplanner.engine.two_by_two import case_exposure
from ccplanner.report import cells
from ccplanner.report.designs.beside import sizes_beside
from ccplanner.report.document import Block, Cell, Table


def assumed(result: Result) -> str:
    design, model = result.design, Stratified(result.design)
    names = f" ({display.listed(model.names)})" if design.stratum_names else ""
    shares = display.listed([display.number(100 * share, 4) + "%" for share in model.case_shares])
    exposures = display.listed([INPUTS["exposure"].shown(float(share)) for share in model.exposures])
    ratios = design.given("stratum_ratios")
    matching = (
        f", and have {display.listed([display.number(m, 7) for m in ratios])} controls per case" if ratios else ""
    )
    if len(model.names) == 1:
        return f"{exposures} of controls are exposed, in a single stratum"
    strata = f"{len(model.names)} strata{names} hold {shares} of the cases{matching}"
    return f"{strata}, with {exposures} of their controls exposed"


def details(result: Result) -> list[Block]:
    model, study = Stratified(result.design), planned(result)
    cases, controls = model.allocation(study.cases, study.controls)
    rows: list[list[Cell]] = [
        [name, *map(cells.percent, (share, pi, case_exposure(pi, study.odds_ratio))), cells.count(c), cells.count(d)]
        for name, share, pi, c, d in zip(model.names, model.case_shares, model.exposures, cases, controls, strict=True)
    ]
    pooled = float(controls @ model.exposures) / study.controls
    overall = map(cells.percent, (1, pooled, result.exposure_cases or 0))
    rows.append(["All", *overall, cells.count(study.cases), cells.count(study.controls)])
    header = ["Stratum", "Share of cases", "Controls exposed", "Cases exposed", "Cases", "Controls"]
    note = (
        f"The unstratified study has the same odds ratio, and an exposure of {display.percent(pooled)}. "
        "It would be valid only if the strata did not confound."
    )
    return [
        Table("Sizes by stratum", header, rows, marked=len(rows) - 1),
        sizes_beside(result, "Stratified", {"Unstratified": {"exposure": pooled}}, note),
    ]
