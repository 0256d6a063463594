"""What each confounder costs."""

from ccplanner.engine.feasibility.confounding import confounding
from ccplanner.engine.power.model import AdjustingModel
from ccplanner.engine.solving.solution import Solution
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Figure, Paragraph, Table


def confounder_blocks(solution: Solution, model: AdjustingModel) -> list[Block]:
    found = confounding(solution, model)
    cases = solution.answer.cases
    scale = solution.spec.scale
    adjusted = scale.shown(solution.observed_odds_ratio)
    said = (
        f"The adjusted {scale.noun} will be seen as about {adjusted}, and the crude one as "
        f"{scale.shown(found.crude_odds_ratio)}."
    )
    if model.analysis.has_modifier:
        said = f"The interaction will be seen as about {adjusted}."
    rows: list[list[Cell]] = []
    for confounder, factor in found.without:
        added = round(cases * (1 - factor))
        rows.append(
            [
                confounder.name,
                "measured" if confounder.prevalence is None else cells.percent(confounder.prevalence),
                *map(cells.odds_ratio, (confounder.with_exposure, confounder.with_disease)),
                Figure(f"{added:+,}" if added else "0", added),
                cells.change(1 / factor - 1),
            ]
        )
    if not rows:
        return [Paragraph(said)]
    header = [
        "Covariate",
        "Have it",
        f"With {scale.vocabulary.exposure}",
        "With disease",
        "Cost in cases",
        "Change",
    ]
    note = (
        "Each is against the same study if that covariate had no effect, with the same power. It is by formula, so "
        "it can be a few cases off the difference between two plans. A covariate can also save cases."
    )
    return [Paragraph(said), Table("What each covariate costs", header, rows, note)]
