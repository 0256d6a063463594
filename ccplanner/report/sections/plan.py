"""The plan itself: its answer and warnings, its paragraph, and its assumptions."""

from ccplanner.engine.parts.analyses import NamedConfounders
from ccplanner.engine.pilot import doubts
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import Details, Scenario
from ccplanner.report.document import Block, Cell, Paragraph, Table
from ccplanner.report.wording import answer as words
from ccplanner.report.wording import phrases
from ccplanner.report.wording.findings import plan_advisories
from ccplanner.report.wording.paragraph import paragraph
from ccplanner.report.wording.parts.analyses import covariate_list


def answer_blocks(solution: Solution, scenario: Scenario) -> list[Block]:
    said = [
        words.basis(solution),
        words.model_line(solution),
        words.planned_by(solution),
        *words.consequences(solution),
    ]
    advisories = plan_advisories(solution, further=doubts(solution, scenario))
    return [
        Paragraph(words.headline(solution), "answer"),
        Paragraph(" ".join(filter(None, said))),
        *(Paragraph(advisory.message, advisory.severity) for advisory in advisories),
    ]


def paragraph_block(solution: Solution, details: Details, scenario: Scenario) -> Paragraph:
    return Paragraph(paragraph(solution, details, scenario), "quote")


def assumptions_table(solution: Solution, scenario: Scenario) -> Table:
    """Returns the inputs behind the plan, each with its source. Those of the analysis share a row."""
    entries = scenario.entries
    rows: list[list[Cell]] = []
    for name, value in entries.inputs().items():
        if name in (
            "alpha",
            "sides",
            "test",
            "design",
            "confounder_names",
            "confounder_exposure",
            "confounder_disease",
        ):
            continue
        described, source = entries.described(name), scenario.source(name)
        cited = source.text if source else ""
        if source and scenario.is_outdated(source):
            cited = f"None for this value. It was {source.value or 'another'}, from: {source.text}"
        label = f"{described.label} wanted" if name in ("power", "limit_ratio") else described.title
        if name == "confounders" and isinstance(analysis := entries.stated_spec.analysis, NamedConfounders):
            others = (scenario.source(other) for other in ("confounder_exposure", "confounder_disease"))
            current = (other.text for other in others if other and not scenario.is_outdated(other))
            cited = "; ".join(dict.fromkeys(filter(None, [cited, *current])))
            covariates = covariate_list(solution, analysis.confounders)
            rows.append(["Covariates" if analysis.matching_factors else "Adjusted for", covariates, cited])
        else:
            rows.append([label, described.shown(value), cited])
    if entries.spec.question.is_about_power:
        rows.append(["Analysis", phrases.test(entries.spec), ""])
    if any(row[2] for row in rows):
        return Table("Assumptions", ["Input", "Value", "Source"], rows)
    return Table("Assumptions", ["Input", "Value"], [row[:2] for row in rows])
