"""What each confounder costs."""

from ccplanner.engine import display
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
    rows: list[list[Cell]] = []
    for confounder, factor in found.without:
        added = round(cases * (1 - factor))
        rows.append(
            [
                confounder.name,
                "normal" if confounder.prevalence is None else cells.percent(confounder.prevalence),
                *map(cells.odds_ratio, (confounder.with_exposure, confounder.with_disease)),
                Figure(f"{added:+,}" if added else "0", added),
                cells.change(1 / factor - 1),
            ]
        )
    if not rows:
        return [Paragraph(said)]
    header = [
        "Confounder",
        "Controls with it",
        f"With {scale.vocabulary.exposure}",
        "With disease",
        "Cost in cases",
        "Change",
    ]
    note = (
        "Each is against the same study if that confounder had no effect, with the same power. It is by formula, so "
        "it can be a few cases off the difference between two plans. A confounder can also save cases."
    )
    blocks: list[Block] = [Paragraph(said), Table("What each confounder costs", header, rows, note)]
    if found.matched and model.ratio_is_free:
        confounder, factor = found.matched
        saved = round(cases * (1 - factor))
        change = (
            f"about {display.counted(abs(saved), 'case')} {'fewer' if saved > 0 else 'more'}"
            if saved
            else "as many cases"
        )
        aim = "the same power" if solution.holds_cases else "the plan's power"
        blocks.append(Paragraph(f"If controls were frequency-matched on {confounder.name}, {aim} would take {change}."))
    return blocks
