"""Any study that is simulated person by person, in its own terms."""

import math
from dataclasses import replace
from typing import Literal

from ccplanner.engine import display
from ccplanner.engine.parts.effects import OddsRatio
from ccplanner.engine.parts.exposures import PER_SD, Genotype, Levels, Measured, Normal, Quantiles
from ccplanner.engine.power.large_study import slope_for
from ccplanner.engine.power.people import PeopleModel
from ccplanner.engine.solving.solution import Solution
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Paragraph, Table
from ccplanner.report.models.genotypes import GENOTYPES
from ccplanner.report.models.simpler import Simpler, against_simpler_studies

_CONTRASTS: dict[Literal["top", "trend"], str] = {"top": "Top against bottom", "trend": "Trend over the groups"}


def _groups(solution: Solution) -> list[str]:
    """Returns the names of the groups into which exposure divides people. A whole measurement has none."""
    match exposure := solution.spec.exposure:
        case Measured():
            count = exposure.quantiles.count if exposure.quantiles else 0
            return [{1: "1 (bottom)", count: f"{count} (top)"}.get(at, str(at)) for at in range(1, count + 1)]
        case Levels():
            return [f"Level {number}" for number in range(1, len(exposure.shares) + 1)]
        case Genotype():
            return list(GENOTYPES)
    words = solution.spec.scale.vocabulary
    return [words.unexposed.capitalize(), words.exposed.capitalize()]


def details(solution: Solution, model: PeopleModel) -> list[Block]:
    cases, controls, theta = solution.answer.study
    blocks: list[Block] = []
    if groups := _groups(solution):
        left = cases * (1 - model.losses.cases), controls * (1 - model.losses.controls)
        rows: list[list[Cell]] = [
            [name, *map(cells.percent, (case, control)), *map(cells.number, (left[0] * case, left[1] * control))]
            for name, case, control in zip(groups, *model.shares(controls / cases, theta), strict=True)
        ]
        header = ["Group", "Share of cases", "Share of controls", "Cases", "Controls"]
        note = "These counts ignore the matching and any covariates, so their odds ratios are not the regression's."
        blocks.append(Table("The counts to expect", header, rows, note if model.analysis.adjusts else ""))
    if isinstance(exposure := model.exposure, Measured) and not model.analysis.has_modifier:
        per_sd = math.exp(slope_for(model, theta))
        blocks.append(Paragraph(f"The odds ratio per SD of the true exposure is {display.odds_ratio(per_sd)}."))
        if exposure.quantiles and model.null == 1:
            blocks.append(_what_cutting_costs(solution, exposure.quantiles, per_sd))
    return blocks


def _what_cutting_costs(solution: Solution, quantiles: Quantiles, per_sd: float) -> Table:
    spec = solution.scalable
    others = {
        name: replace(quantiles, contrast=contrast)
        for contrast, name in _CONTRASTS.items()
        if contrast != quantiles.contrast and quantiles.count > 2
    }
    studies = [
        Simpler(
            name,
            Measured(Normal(per=PER_SD), cut),
            OddsRatio(per_sd),
            spec.test.name,
            matching=spec.matching,
            analysis=spec.analysis,
        )
        for name, cut in (*others.items(), ("Not cut, per SD", None))
    ]
    note = "Every row is the same study, with the same steady rise in risk. Only the test differs."
    return against_simpler_studies(solution, _CONTRASTS[quantiles.contrast], studies, note, "What cutting costs")
