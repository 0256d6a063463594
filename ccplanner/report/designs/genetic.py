"""A genetic variant in its own terms."""

from ccplanner.engine import display
from ccplanner.engine.designs.genetic import Genetic
from ccplanner.engine.solving.solution import Solution
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Table

_GENOTYPES = ("No copies", "One copy", "Two copies")


def details(solution: Solution, design: Genetic) -> list[Block]:
    study, expected = solution.answer, solution.expected
    of_cases, of_controls = design.shares(study.odds_ratio)
    odds = of_cases / of_controls
    rows: list[list[Cell]] = [
        [
            name,
            cells.number(score),
            cells.odds_ratio(own / odds[0]),
            *map(cells.percent, (case, control)),
            *map(cells.number, (study.cases * case, study.controls * control)),
        ]
        for name, score, own, case, control in zip(_GENOTYPES, design.doses, odds, of_cases, of_controls, strict=True)
    ]
    header = ["Genotype", "Score", "Odds ratio seen", "Share of cases", "Share of controls", "Cases", "Controls"]
    note = (
        f"The allele's frequency is {display.percent(expected.allele_frequency_cases or 0)} among cases and "
        f"{display.percent(expected.allele_frequency_controls or 0)} among controls."
    )
    if design.marker_r2 < 1:
        note += " These are the marker's genotypes, whose odds ratios are nearer 1 than the causal variant's."
    blocks: list[Block] = [Table("The genotypes to expect", header, rows, note)]
    if design.prevalence is not None:
        figures = zip(_GENOTYPES, design.genotypes, design.risks(study.odds_ratio, design.prevalence), strict=True)
        risks: list[list[Cell]] = [[name, cells.percent(share), cells.percent(risk)] for name, share, risk in figures]
        blocks.append(Table("The causal variant in the population", ["Genotype", "People", "With the disease"], risks))
    return blocks
