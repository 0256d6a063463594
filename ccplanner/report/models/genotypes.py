"""A genetic variant in its own terms."""

from ccplanner.engine import display
from ccplanner.engine.power.genotypes import GenotypeModel, allele_frequency
from ccplanner.engine.solving.solution import Solution
from ccplanner.report import cells
from ccplanner.report.document import Block, Cell, Table

GENOTYPES = ("No copies", "One copy", "Two copies")


def details(solution: Solution, model: GenotypeModel) -> list[Block]:
    cases, controls, theta = solution.analysed
    of_cases, of_controls = model.shares(theta)
    odds = of_cases / of_controls
    rows: list[list[Cell]] = [
        [
            name,
            cells.number(score),
            cells.odds_ratio(own / odds[0]),
            *map(cells.percent, (case, control)),
            *map(cells.number, (cases * case, controls * control)),
        ]
        for name, score, own, case, control in zip(GENOTYPES, model.doses, odds, of_cases, of_controls, strict=True)
    ]
    header = ["Genotype", "Score", "Odds ratio seen", "Share of cases", "Share of controls", "Cases", "Controls"]
    note = (
        f"The allele's frequency is {display.percent(allele_frequency(of_cases))} among cases and "
        f"{display.percent(allele_frequency(of_controls))} among controls."
    )
    if model.exposure.marker_r2 < 1:
        note += " These are the marker's genotypes, whose odds ratios are nearer 1 than the causal variant's."
    blocks: list[Block] = [Table("The genotypes to expect", header, rows, note)]
    if (prevalence := model.exposure.disease_prevalence) is not None:
        figures = zip(GENOTYPES, model.genotypes, model.risks(theta, prevalence), strict=True)
        risks: list[list[Cell]] = [[name, cells.percent(share), cells.percent(risk)] for name, share, risk in figures]
        blocks.append(Table("The causal variant in the population", ["Genotype", "People", "With the disease"], risks))
    return blocks
