"""The table that an adjusted study expects."""

from ccplanner.engine.power.regression import RegressionModel
from ccplanner.engine.solving.solution import Solution
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Table


def details(solution: Solution, model: RegressionModel) -> list[Block]:
    ((_, counts),) = model.expected_tables(*solution.analysed)
    rows: list[list[Cell]] = [["Cases", *map(cells.number, counts[:2])], ["Controls", *map(cells.number, counts[2:])]]
    scale = solution.spec.scale
    crude = scale.shown(model.crude_odds_ratio(solution.answer.odds_ratio))
    note = f"This table ignores the confounders, and its {scale.noun} is {crude}."
    header = ["Group", scale.vocabulary.exposed.capitalize(), scale.vocabulary.unexposed.capitalize()]
    return [Table("The 2×2 table to expect", header, rows, note)]
