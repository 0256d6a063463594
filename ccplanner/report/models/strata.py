"""Strata in their own terms."""

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.inference.two_by_two import case_exposure
from ccplanner.engine.parts.effects import OddsRatio
from ccplanner.engine.parts.exposures import Binary
from ccplanner.engine.power.strata import StrataModel
from ccplanner.engine.solving.solution import Solution
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Paragraph, Table
from ccplanner.report.models.simpler import Simpler, against_simpler_studies


def details(solution: Solution, model: StrataModel) -> list[Block]:
    """The table is of shares, and not of counts, so with errors of measurement it is in true values."""
    exposed = solution.spec.scale.vocabulary.exposed
    study = solution.answer
    cases, controls = model.by_stratum(study.cases, study.controls)
    rows: list[list[Cell]] = [
        [name, *map(cells.percent, (share, pi, case_exposure(pi, study.odds_ratio))), cells.count(c), cells.count(d)]
        for name, share, pi, c, d in zip(
            model.matching.labels, model.matching.case_weights, model.exposures, cases, controls, strict=True
        )
    ]
    pooled = float(controls @ model.exposures) / study.controls
    overall = map(
        cells.percent,
        (1, pooled, float(cases @ case_exposure(model.exposures, np.asarray(study.odds_ratio))) / study.cases),
    )
    rows.append(["All", *overall, cells.count(study.cases), cells.count(study.controls)])
    header = ["Stratum", "Share of cases", f"Controls {exposed}", f"Cases {exposed}", "Cases", "Controls"]
    note = (
        f"The unstratified study has the same effect, and {display.percent(pooled)} of controls {exposed}. "
        "It would be valid only if the strata did not confound."
    )
    unstratified = Simpler("Unstratified", Binary(pooled), OddsRatio(study.odds_ratio))
    blocks: list[Block] = [
        Table("Sizes by stratum", header, rows, marked=len(rows) - 1),
        against_simpler_studies(solution, "Stratified", [unstratified], note),
    ]
    if not model.misclassification.present:
        return blocks
    return [
        Paragraph(f"The shares {exposed} here are true ones, and not those that will be recorded.", "small"),
        *blocks,
    ]
