"""The plan itself: its answer and warnings, its paragraph, and its assumptions."""

from ccplanner.engine.parts.analyses import NamedConfounders
from ccplanner.engine.parts.exposures import TOP
from ccplanner.engine.pilot import doubts
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import Details, Scenario
from ccplanner.report.document import Block, Bullets, Cell, Paragraph, Table
from ccplanner.report.script.whole import why_not
from ccplanner.report.wording import answer as words
from ccplanner.report.wording import phrases
from ccplanner.report.wording.calculators import comparison_sentences
from ccplanner.report.wording.limitations import limitations
from ccplanner.report.wording.limits import BIASES, not_allowed_for
from ccplanner.report.wording.paragraph import paragraph
from ccplanner.report.wording.parts.analyses import covariate_list

_SAID_ELSEWHERE = (
    *("alpha", "sides", "test", "design", "currency", "exposure_names"),
    *("confounder_names", "confounder_exposure", "confounder_disease"),
)


def answer_blocks(solution: Solution) -> list[Block]:
    return [Paragraph(words.headline(solution), "answer"), Paragraph(words.basis(solution))]


def checking_block(solution: Solution) -> Paragraph:
    script = "" if why_not(solution) else "An R script that simulates this study person by person is available."
    return Paragraph(" ".join([*comparison_sentences(solution), script]).strip())


def limitations_block(solution: Solution, scenario: Scenario) -> Bullets:
    found = limitations([*solution.findings, *doubts(solution, scenario)], solution.spec.scale)
    return Bullets([*found, not_allowed_for(solution), BIASES], small=True)


def paragraph_block(solution: Solution, details: Details, scenario: Scenario) -> Paragraph:
    return Paragraph(paragraph(solution, details, scenario), "quote")


def assumptions_table(solution: Solution, scenario: Scenario) -> Table:
    """Returns the inputs behind the plan, each with its source. Those of the analysis share a row."""
    entries = scenario.entries
    rows: list[list[Cell]] = []
    for name, value in entries.inputs().items():
        # The odds ratio's own label says "top against bottom".
        if name in _SAID_ELSEWHERE or (name, value) == ("per", TOP):
            continue
        described, source = entries.described(name), scenario.source(name)
        cited = source.text if source and not scenario.is_outdated(source) else ""
        label = f"{described.label} wanted" if name in ("power", "limit_ratio") else described.title
        if name == "confounders" and isinstance(analysis := entries.stated_spec.analysis, NamedConfounders):
            others = (scenario.source(other) for other in ("confounder_exposure", "confounder_disease"))
            current = (other.text for other in others if other and not scenario.is_outdated(other))
            cited = "; ".join(dict.fromkeys(filter(None, [cited, *current])))
            covariates = covariate_list(solution, analysis.confounders)
            rows.append(["Covariates" if analysis.matching_factors else "Adjusted for", covariates, cited])
        elif name in ("exposures", "odds_ratios"):
            rows += [[label, "as for each exposure above", cited]] if cited else []
        elif name in ("case_cost", "control_cost", "budget") and solution.spec.prices:
            rows.append([label, solution.spec.prices.shown(value), cited])
        else:
            rows.append([label, described.shown(value), cited])
    if entries.spec.question.is_about_power:
        rows.append(["Analysis", phrases.test(solution.spec), ""])
    if any(row[2] for row in rows):
        return Table("Assumptions", ["Input", "Value", "Source"], rows)
    return Table("Assumptions", ["Input", "Value"], [row[:2] for row in rows])
