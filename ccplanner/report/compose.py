"""Puts a report for a reviewer together, from the same sections that the window shows."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.observed.analysis import Analysis, analyse
from ccplanner.engine.pilot import rests_on_earlier_data, what_if_for
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import Details, Scenario, Study
from ccplanner.engine.whatif.grid import refine, start_grid, suited
from ccplanner.report.document import Appendix, Block, Bullets, Document, Heading, Paper, Paragraph, Plots, Table
from ccplanner.report.reviewer import numbered, without_advice
from ccplanner.report.sections import accrual, allowances, answer, costs, earlier, plan, what_if
from ccplanner.report.sections.aims import aims_blocks
from ccplanner.report.sections.comparison import Answers, answers, comparison_blocks
from ccplanner.report.sections.grid import grid_blocks
from ccplanner.report.sections.scenarios import sensitivity_analyses
from ccplanner.report.sections.sheet import sheet_blocks
from ccplanner.report.sections.working import working
from ccplanner.report.terms import in_true_terms
from ccplanner.report.wording import earlier as earlier_words
from ccplanner.report.wording.command import command
from ccplanner.report.wording.references import for_a_plan, references
from ccplanner.version import __version__

_TITLE = "Case-control study: size and power"
_BRIEF_PAGES = 2
# Longer notes go on a page of their own, so that the brief keeps to its pages.
_MOST_WORDS_OF_NOTES = 120


@dataclass(frozen=True)
class Section:
    """`blocks` is for one scenario, and is None for a section that is put together by hand."""

    title: str
    blocks: Callable[[Solution, Study], list[Block]] | None = None


def _grid(solution: Solution, study: Study) -> list[Block]:
    return grid_blocks(refine(start_grid(*suited(solution, study.what_if))), solution.most_demanding)


def _reproduce(solution: Solution, _study: Study) -> list[Block]:
    return [Paragraph(f"With ccplanner {__version__}:"), Paragraph(command(Entries.of(solution.asked)), "code")]


SECTIONS = {
    "comparison": Section("Comparison of scenarios"),
    "protocol": Section("Size and power"),
    "plots": Section("What the study can show", lambda solution, _: answer.overview(solution)),
    "allowances": Section("Allowances", lambda solution, _: allowances.allowance_blocks(solution)),
    "cost": Section("Cost", lambda solution, _: costs.cost_blocks(solution)),
    "accrual": Section("Accrual", lambda solution, _: accrual.accrual_blocks(solution)),
    "power": Section("Power curves", lambda solution, _: answer.power_curves(solution)),
    "assurance": Section("Power over plausible ranges", what_if.wrong_guesses),
    "grid": Section("Other assumptions", _grid),
    "working": Section("The working", lambda solution, _: working(solution)),
    "methods": Section("Methods compared", lambda solution, _: answer.methods(solution)),
    "tests": Section("The test's power and α", lambda solution, _: answer.tests(solution)),
    "expected": Section("What to expect", lambda solution, _: answer.expected(solution)),
    "sheet": Section("What drives power", lambda solution, study: sheet_blocks(solution, study.what_if)),
    "limits": Section("Limitations"),
    "reproduce": Section("To reproduce this", _reproduce),
    "earlier": Section("Earlier data"),
    "notes": Section("Notes"),
    "references": Section("References"),
}
_IN_TRUE_TERMS = ("accrual", "grid")
_APPENDIX = (
    "allowances",
    "cost",
    "accrual",
    "power",
    "assurance",
    "grid",
    "working",
    "methods",
    "tests",
    "expected",
    "reproduce",
)


def study_report(study: Study, full: bool = False, paper: Paper = "a4") -> Document:
    """Returns a brief of the study, with its other scenarios as sensitivity analyses. `full` adds the appendix."""
    if study.earlier_data and study.main.placeholders:
        return chosen_report(study, ["earlier", "notes"], paper)
    found, notes = answers(study.scenarios), _notes(study)
    solution = found[study.main.name]
    if isinstance(solution, InputError):
        return _document(study.details, _TITLE, [*_answer(solution), *notes], paper)
    blocks = _brief(study, solution, found)
    long_notes = len(study.details.notes.split()) > _MOST_WORDS_OF_NOTES
    if not long_notes:
        blocks += notes
    blocks += _references(study, [solution], ["plots", "assurance", "earlier"] if full else ["plots"])
    if long_notes:
        blocks += [Appendix("Notes"), *notes[1:]]
    if full:
        shown = {block.title for block in blocks if isinstance(block, Table)}
        further = _appendix(study, solution, found)
        blocks += [block for block in further if not (isinstance(block, Table) and block.title in shown)]
    return replace(_document(study.details, _TITLE, blocks, paper), brief_pages=_BRIEF_PAGES)


def chosen_report(study: Study, chosen: Collection[str], paper: Paper = "a4") -> Document:
    """Returns every scenario's answer, with just these sections. Only the study itself has a paragraph."""
    found, several, blocks = answers(study.scenarios), len(study.scenarios) > 1, list[Block]()
    if several and "comparison" in chosen:
        blocks += _section("comparison", partial(comparison_blocks, found))
    for scenario, solution in zip(study.scenarios, found.values(), strict=True):
        own = _answer(solution)
        if isinstance(solution, Solution):
            if "protocol" in chosen and scenario is study.main:
                own += _protocol(study, solution)
            elif "protocol" in chosen:
                own.append(plan.assumptions_table(solution, scenario))
            own += _sections(study, solution, (key for key in SECTIONS if key in chosen))
            own += _limitations(solution, scenario) if "limits" in chosen else []
        blocks += [Heading(scenario.name), *_lowered(own)] if several else own
    blocks += _earlier(study) if "earlier" in chosen else []
    blocks += _notes(study) if "notes" in chosen else []
    if "references" in chosen:
        blocks += _references(study, [one for one in found.values() if isinstance(one, Solution)], chosen)
    return _document(study.details, _TITLE, blocks, paper)


def analysis_report(found: Analysis, details: Details) -> Document:
    sources: list[Block] = [Heading("References"), Bullets(references(["earlier"]), small=True)]
    return _document(details, "Analysis of earlier data", [*earlier.report_blocks(found), *sources], "a4")


def _document(details: Details, title: str, blocks: Sequence[Block], paper: Paper) -> Document:
    people = (("Investigator", details.investigator), ("Consultant", details.consultant))
    byline = [*(f"{role}: {name}" for role, name in people if name.strip()), date.today().isoformat()]
    return Document(details.title.strip() or title, byline, numbered(blocks), f"ccplanner {__version__}", paper)


def _brief(study: Study, solution: Solution, found: Answers) -> list[Block]:
    others = {name: one for name, one in found.items() if name != study.main.name and isinstance(one, Solution)}
    settings = what_if_for(solution.spec, study)
    return [
        *_answer(solution),
        *_protocol(study, solution),
        *_pilot_summary(study),
        *costs.brief_blocks(solution),
        *(replace(block, height=2.5) for block in answer.overview(solution) if isinstance(block, Plots)),
        *_guarded(lambda: [what_if.sensitivity_table(solution, settings)]),
        *([sensitivity_analyses(solution, others)] if others and solution.has_sizes else []),
        Heading("Checking the calculation"),
        plan.checking_block(solution),
        *_limitations(solution, study.main),
    ]


def _appendix(study: Study, solution: Solution, found: Answers) -> list[Block]:
    blocks = _sections(study, solution, _APPENDIX)
    if len(found) > 1:
        blocks += _section("comparison", partial(comparison_blocks, found))
    return [Appendix("Appendix for the statistician"), *_lowered(blocks), *_earlier(study)]


def _answer(solution: Solution | InputError) -> list[Block]:
    if isinstance(solution, InputError):
        return [Paragraph(f"This scenario has no answer. {solution.message}", "warning")]
    return plan.answer_blocks(solution)


def _protocol(study: Study, solution: Solution) -> list[Block]:
    paragraph = plan.paragraph_block(solution, study.details, study.main)
    assumptions = plan.assumptions_table(solution, study.main)
    return [Heading(SECTIONS["protocol"].title), paragraph, *aims_blocks(solution), assumptions]


def _limitations(solution: Solution, scenario: Scenario) -> list[Block]:
    return [Heading(SECTIONS["limits"].title), plan.limitations_block(solution, scenario)]


def _pilot_summary(study: Study) -> list[Block]:
    if not (study.earlier_data and rests_on_earlier_data(study.main, study.earlier_data)):
        return []
    return _guarded(
        lambda: [Paragraph(earlier_words.for_a_reviewer(analyse(study.earlier_data)))] if study.earlier_data else []
    )


def _earlier(study: Study) -> list[Block]:
    return _section("earlier", lambda: earlier.report_blocks(analyse(study.earlier_data)) if study.earlier_data else [])


def _notes(study: Study) -> list[Block]:
    return _section("notes", lambda: [Paragraph(study.details.notes)] if study.details.notes.strip() else [])


def _references(study: Study, solutions: Iterable[Solution], sections: Iterable[str]) -> list[Block]:
    used = [key for key in sections if key != "earlier" or study.earlier_data]
    used += [key for solution in solutions for key in for_a_plan(solution)]
    return _section("references", lambda: [Bullets(references(used), small=True)])


def _lowered(blocks: Iterable[Block]) -> list[Block]:
    return [replace(block, level=2) if isinstance(block, Heading) else block for block in blocks]


def _guarded(make: Callable[[], list[Block]]) -> list[Block]:
    try:
        return without_advice(make())
    except InputError as fault:
        return [Paragraph(f"A table was left out, because of its what-if settings. {fault.message}", "warning")]


def _section(key: str, make: Callable[[], list[Block]]) -> list[Block]:
    blocks = _guarded(make)
    return [Heading(SECTIONS[key].title), *blocks] if blocks else []


def _sections(study: Study, solution: Solution, keys: Iterable[str]) -> list[Block]:
    blocks: list[Block] = []
    for key in keys:
        if (make := SECTIONS[key].blocks) and (made := _section(key, partial(make, solution, study))):
            blocks += [made[0], *(in_true_terms(solution) if key in _IN_TRUE_TERMS else ()), *made[1:]]
    return blocks
