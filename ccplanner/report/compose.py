"""Puts a report together from the same sections that the window shows."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

from ccplanner.engine.errors import InputError
from ccplanner.engine.observed.analysis import Analysis, analyse
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import Details, Study
from ccplanner.engine.whatif.grid import refine, start_grid, suited
from ccplanner.report.document import Block, Bullets, Document, Heading, Paper, Paragraph, Table
from ccplanner.report.sections import accrual, allowances, answer, costs, earlier, what_if
from ccplanner.report.sections.comparison import answers, comparison_blocks
from ccplanner.report.wording import answer as words
from ccplanner.report.wording.findings import advisories
from ccplanner.report.wording.paragraph import not_allowed_for, paragraph
from ccplanner.report.wording.references import references
from ccplanner.version import __version__


@dataclass(frozen=True)
class Section:
    """`blocks` is for one scenario, and is None for a section on the whole study."""

    title: str
    blocks: Callable[[Solution, Study], list[Block]] | None
    usual: bool = True


def _protocol(solution: Solution, study: Study) -> list[Block]:
    details, proposal = study.details, solution.proposal
    inputs = [
        [proposal.described(name).title, proposal.described(name).shown(value)]
        for name, value in proposal.inputs().items()
    ]
    sources = (("Source of the exposure", details.exposure_source), ("Source of the effect", details.odds_ratio_source))
    inputs += [[name, source] for name, source in sources if source.strip()]
    return [Paragraph(paragraph(solution, details), "quote"), Table("Assumptions", ["Input", "Value"], inputs)]


def _grid(solution: Solution, study: Study) -> list[Block]:
    return what_if.grid_blocks(refine(start_grid(*suited(solution, study.what_if))))


def _reproduce(solution: Solution, _study: Study) -> list[Block]:
    return [Paragraph(f"With ccplanner {__version__}:"), Paragraph(words.command(solution.proposal), "code")]


SECTIONS = {
    "comparison": Section("Comparison of scenarios", None),
    "protocol": Section("For the protocol", _protocol),
    "plots": Section("What the study can show", lambda solution, _: answer.overview(solution)),
    "allowances": Section("Allowances", lambda solution, _: allowances.allowance_blocks(solution)),
    "cost": Section("Cost", lambda solution, _: costs.cost_blocks(solution)),
    "accrual": Section("Accrual", lambda solution, _: accrual.accrual_blocks(solution)),
    "power": Section("Power curves", lambda solution, _: answer.power_curves(solution), False),
    "assurance": Section("If the guesses are wrong", lambda r, study: what_if.assurance_blocks(r, study.what_if)),
    "grid": Section("What-if grid", _grid, False),
    "methods": Section("Methods compared", lambda solution, _: answer.methods(solution)),
    "tests": Section("True power of the test", lambda solution, _: answer.tests(solution)),
    "expected": Section("What to expect, and the formula", lambda solution, _: answer.expected(solution)),
    "limits": Section("What was not allowed for", lambda solution, _: [Bullets(not_allowed_for(solution.proposal))]),
    "reproduce": Section("To reproduce this", _reproduce),
    "earlier": Section("Earlier data", None),
    "sheet": Section("What drives power", None, False),
    "notes": Section("Notes", None),
    "references": Section("References", None),
}
USUAL_SECTIONS = tuple(key for key, section in SECTIONS.items() if section.usual)


def study_report(study: Study, chosen: Collection[str] = USUAL_SECTIONS, paper: Paper = "a4") -> Document:
    """Every scenario's answer, check and warnings are given, whichever sections are chosen."""
    found, details, several = answers(study.scenarios), study.details, len(study.scenarios) > 1

    def section(key: str, make: Callable[[], list[Block]]) -> list[Block]:
        return _section(key, make) if key in chosen else []

    blocks = section("comparison", lambda: comparison_blocks(found) if several else [])
    for name, solution in found.items():
        own = _scenario(solution, study, chosen)
        lowered = (replace(block, level=2) if isinstance(block, Heading) else block for block in own)
        blocks += [Heading(name), *lowered] if several else own
    used = [word for scenario in study.scenarios for item in scenario.proposal.inputs().items() for word in item]
    if data := study.earlier_data:
        blocks += section("earlier", lambda: earlier.report_blocks(analyse(data)))
    blocks += section("sheet", lambda: what_if.sheet_blocks(study.scenarios[0].proposal, study.what_if))
    blocks += section("notes", lambda: [Paragraph(details.notes)] if details.notes.strip() else [])
    blocks += section(
        "references", lambda: [Bullets(references([*used, *(key for key in chosen if key != "earlier" or data)]))]
    )
    return _document(details, "Case-control study: size and power", blocks, paper)


def analysis_report(found: Analysis, details: Details) -> Document:
    sources: list[Block] = [Heading("References"), Bullets(references(["earlier"]))]
    return _document(details, "Analysis of earlier data", [*earlier.report_blocks(found), *sources], "a4")


def _document(details: Details, title: str, blocks: Sequence[Block], paper: Paper) -> Document:
    people = (("Investigator", details.investigator), ("Consultant", details.consultant))
    byline = [*(f"{role}: {name}" for role, name in people if name.strip()), date.today().isoformat()]
    return Document(details.title.strip() or title, byline, blocks, f"ccplanner {__version__}", paper)


def _section(key: str, make: Callable[[], list[Block]]) -> list[Block]:
    try:
        blocks = make()
    except InputError as fault:
        blocks = [Paragraph(f"This was left out, because of its what-if settings. {fault.message}", "warning")]
    return [Heading(SECTIONS[key].title), *blocks] if blocks else []


def _scenario(solution: Solution | InputError, study: Study, chosen: Collection[str]) -> list[Block]:
    if isinstance(solution, InputError):
        return [Paragraph(f"This scenario has no answer. {solution.message}", "warning")]
    blocks: list[Block] = [
        Paragraph(words.headline(solution), "answer"),
        Paragraph(f"{words.basis(solution).rstrip('.')}. {words.plain_check(solution)}".strip()),
        *(Paragraph(" ".join(said)) for said in [words.consequences(solution)] if said),
        *(Paragraph(advisory.message, advisory.severity) for advisory in advisories(solution.findings)),
    ]
    for key, section in SECTIONS.items():
        if key in chosen and section.blocks:
            blocks += _section(key, partial(section.blocks, solution, study))
    return blocks
