"""Puts a report together from the same sections that the window shows."""

from dataclasses import replace
from datetime import date

from ccplanner.engine.inputs import INPUTS
from ccplanner.engine.result import Result
from ccplanner.engine.solve import solve
from ccplanner.engine.study import Details, Study
from ccplanner.report import sections, wording
from ccplanner.report.document import Block, Document, Heading, Paper, Paragraph, Table
from ccplanner.version import __version__


def design_report(result: Result, details: Details, paper: Paper = "a4") -> Document:
    return _document(details, _blocks(result, details), paper)


def study_report(study: Study) -> Document:
    """Each scenario in turn."""
    blocks: list[Block] = []
    for scenario in study.scenarios:
        own = _blocks(solve(scenario.design), study.details)
        blocks += [Heading(scenario.name), *(replace(b, level=2) if isinstance(b, Heading) else b for b in own)]
    return _document(study.details, blocks, "a4")


def _document(details: Details, blocks: list[Block], paper: Paper) -> Document:
    people = (("Investigator", details.investigator), ("Consultant", details.consultant))
    byline = [*(f"{role}: {name}" for role, name in people if name), date.today().isoformat()]
    notes: list[Block] = [Heading("Notes"), Paragraph(details.notes)] if details.notes else []
    title = details.title.strip() or "Case-control study: size and power"
    return Document(title, byline, [*blocks, *notes], f"ccplanner {__version__}", paper)


def _blocks(result: Result, details: Details) -> list[Block]:
    inputs = [[INPUTS[name].title, INPUTS[name].shown(value)] for name, value in result.design.inputs().items()]
    sources = (("Source of π₁", details.exposure_source), ("Source of θ", details.odds_ratio_source))
    inputs += [[name, source] for name, source in sources if source]
    unallowed = "No allowance is made for misclassification, confounding, non-response or several comparisons."
    return [
        Paragraph(wording.headline(result), "answer"),
        Paragraph(f"{wording.basis(result).rstrip('.')}. {wording.plain_check(result)}"),
        *(Paragraph(advisory.message, advisory.severity) for advisory in result.advisories),
        Heading("For the protocol"),
        Paragraph(wording.protocol(result, details), "quote"),
        Table("Assumptions", ["Input", "Value"], inputs, unallowed),
        Heading("What the study can show"),
        *sections.overview(result),
        Heading("Methods compared"),
        *sections.methods(result),
        Heading("Exact power"),
        *sections.exact_tests(result),
        Heading("What to expect, and the formula"),
        *sections.expected_tables(result),
        Heading("To reproduce this"),
        Paragraph(f"With ccplanner {__version__}:"),
        Paragraph(wording.command(result.design), "code"),
    ]
