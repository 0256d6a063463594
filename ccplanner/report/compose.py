"""Puts a report together from the same sections that the window shows."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.observed.analysis import Analysis, analyse
from ccplanner.engine.pilot import what_if_for
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import Details, Scenario, Study
from ccplanner.engine.whatif.grid import refine, start_grid, suited
from ccplanner.report.document import Appendix, Block, Bullets, Document, Heading, Paper, Paragraph, Plots, Table
from ccplanner.report.sections import accrual, allowances, answer, costs, earlier, plan, what_if
from ccplanner.report.sections.calculators import calculators
from ccplanner.report.sections.comparison import Answers, answers, comparison_blocks
from ccplanner.report.sections.grid import grid_blocks
from ccplanner.report.sections.sheet import sheet_blocks
from ccplanner.report.terms import in_true_terms
from ccplanner.report.wording.command import command
from ccplanner.report.wording.limits import not_allowed_for
from ccplanner.report.wording.references import references
from ccplanner.version import __version__

_BRIEF_PAGES = 2
# Longer notes go on a page of their own, so that the brief keeps to its pages.
_MOST_WORDS_OF_NOTES = 120


@dataclass(frozen=True)
class Section:
    """`blocks` is for one scenario, and is None for a section that is put together by hand."""

    title: str
    blocks: Callable[[Solution, Study], list[Block]] | None = None


def _grid(solution: Solution, study: Study) -> list[Block]:
    return grid_blocks(refine(start_grid(*suited(solution, study.what_if))))


def _reproduce(solution: Solution, _study: Study) -> list[Block]:
    return [Paragraph(f"With ccplanner {__version__}:"), Paragraph(command(Entries.of(solution.spec)), "code")]


SECTIONS = {
    "comparison": Section("Comparison of scenarios"),
    "protocol": Section("For the protocol"),
    "plots": Section("What the study can show", lambda solution, _: answer.overview(solution)),
    "allowances": Section("Allowances", lambda solution, _: allowances.allowance_blocks(solution)),
    "cost": Section("Cost", lambda solution, _: costs.cost_blocks(solution)),
    "accrual": Section("Accrual", lambda solution, _: accrual.accrual_blocks(solution)),
    "power": Section("Power curves", lambda solution, _: answer.power_curves(solution)),
    "assurance": Section("Assurance", what_if.wrong_guesses),
    "grid": Section("What-if grid", _grid),
    "methods": Section("Methods compared", lambda solution, _: answer.methods(solution)),
    "tests": Section("The test's power and α", lambda solution, _: answer.tests(solution)),
    "expected": Section("What to expect", lambda solution, _: answer.expected(solution)),
    "sheet": Section("What drives power", lambda solution, study: sheet_blocks(solution, study.what_if)),
    "limits": Section("What was not allowed for", lambda solution, _: [Bullets(not_allowed_for(solution))]),
    "reproduce": Section("To reproduce this", _reproduce),
    "earlier": Section("Earlier data"),
    "notes": Section("Notes"),
    "references": Section("References"),
}
_IN_TRUE_TERMS = ("accrual", "grid")
_APPENDIX = ("allowances", "cost", "accrual", "power", "assurance", "grid", "methods", "tests", "expected", "reproduce")


def study_report(study: Study, full: bool = False, paper: Paper = "a4") -> Document:
    """Returns a brief of one scenario, or a comparison of several. `full` adds the statistician's appendix."""
    if study.earlier_data and all(scenario.placeholders for scenario in study.scenarios):
        return chosen_report(study, ["earlier", "notes"], paper)
    found, notes = answers(study.scenarios), _notes(study)
    blocks = _compared(study, found) if len(found) > 1 else _brief(study, study.scenarios[0], *found.values())
    long_notes = len(study.details.notes.split()) > _MOST_WORDS_OF_NOTES
    if not long_notes:
        blocks += notes
    blocks += _references(study, ["plots", "assurance", "earlier"] if full else ["plots"])
    if long_notes:
        blocks += [Appendix("Notes"), *notes[1:]]
    if full:
        shown = {block.title for block in blocks if isinstance(block, Table)}
        blocks += [
            block for block in _appendix(study, found) if not (isinstance(block, Table) and block.title in shown)
        ]
    document = _document(study.details, "Case-control study: size and power", blocks, paper)
    return replace(document, brief_pages=_BRIEF_PAGES) if len(found) == 1 else document


def chosen_report(study: Study, chosen: Collection[str], paper: Paper = "a4") -> Document:
    """Returns every scenario's answer and warnings, with just these sections."""
    found, several, blocks = answers(study.scenarios), len(study.scenarios) > 1, list[Block]()
    if several and "comparison" in chosen:
        blocks += _section("comparison", partial(comparison_blocks, found))
    for scenario, solution in zip(study.scenarios, found.values(), strict=True):
        own = _answer(scenario, solution)
        if isinstance(solution, Solution):
            own += _protocol(study, scenario, solution) if "protocol" in chosen else []
            own += _sections(study, solution, (key for key in SECTIONS if key in chosen))
        blocks += [Heading(scenario.name), *_lowered(own)] if several else own
    blocks += _earlier(study) if "earlier" in chosen else []
    blocks += _notes(study) if "notes" in chosen else []
    blocks += _references(study, chosen) if "references" in chosen else []
    return _document(study.details, "Case-control study: size and power", blocks, paper)


def analysis_report(found: Analysis, details: Details) -> Document:
    sources: list[Block] = [Heading("References"), Bullets(references(["earlier"]), small=True)]
    return _document(details, "Analysis of earlier data", [*earlier.report_blocks(found), *sources], "a4")


def _document(details: Details, title: str, blocks: Sequence[Block], paper: Paper) -> Document:
    people = (("Investigator", details.investigator), ("Consultant", details.consultant))
    byline = [*(f"{role}: {name}" for role, name in people if name.strip()), date.today().isoformat()]
    return Document(details.title.strip() or title, byline, blocks, f"ccplanner {__version__}", paper)


def _brief(study: Study, scenario: Scenario, solution: Solution | InputError) -> list[Block]:
    if isinstance(solution, InputError):
        return _answer(scenario, solution)
    return [
        *_answer(scenario, solution),
        *_protocol(study, scenario, solution),
        *(replace(block, height=2.5) for block in answer.overview(solution) if isinstance(block, Plots)),
        *_guarded(lambda: [what_if.sensitivity_table(solution, what_if_for(solution.spec, study))]),
        *calculators(solution),
        *_sections(study, solution, ["limits"]),
    ]


def _compared(study: Study, found: Answers) -> list[Block]:
    blocks, limits = _section("comparison", partial(comparison_blocks, found)), dict[str, list[str]]()
    for scenario, solution in zip(study.scenarios, found.values(), strict=True):
        if isinstance(solution, Solution):
            blocks += [
                Heading(scenario.name),
                *_answer(scenario, solution),
                plan.paragraph_block(solution, study.details, scenario),
            ]
            limits[scenario.name] = not_allowed_for(solution)
    return [*blocks, Heading(SECTIONS["limits"].title), Bullets(_whose(limits))] if limits else blocks


def _whose(limits: Mapping[str, list[str]]) -> list[str]:
    """Returns each limit once, with its scenarios' names unless they all have it."""
    said = []
    for limit in dict.fromkeys(limit for own in limits.values() for limit in own):
        names = [name for name, own in limits.items() if limit in own]
        said.append(limit if len(names) == len(limits) else f"{limit} ({'; '.join(names)})")
    return said


def _appendix(study: Study, found: Answers) -> list[Block]:
    blocks: list[Block] = []
    for scenario, solution in zip(study.scenarios, found.values(), strict=True):
        if isinstance(solution, InputError):
            continue
        if len(found) == 1:
            blocks.append(Appendix("Appendix for the statistician"))
        else:
            blocks += [
                Appendix(f"Appendix: {scenario.name}"),
                plan.assumptions_table(solution, scenario),
                *answer.overview(solution),
            ]
        blocks += _lowered(_sections(study, solution, _APPENDIX))
    return [*blocks, *_earlier(study)]


def _answer(scenario: Scenario, solution: Solution | InputError) -> list[Block]:
    if isinstance(solution, InputError):
        return [Paragraph(f"This scenario has no answer. {solution.message}", "warning")]
    return plan.answer_blocks(solution, scenario)


def _protocol(study: Study, scenario: Scenario, solution: Solution) -> list[Block]:
    paragraph = plan.paragraph_block(solution, study.details, scenario)
    return [Heading(SECTIONS["protocol"].title), paragraph, plan.assumptions_table(solution, scenario)]


def _earlier(study: Study) -> list[Block]:
    return _section("earlier", lambda: earlier.report_blocks(analyse(study.earlier_data)) if study.earlier_data else [])


def _notes(study: Study) -> list[Block]:
    return _section("notes", lambda: [Paragraph(study.details.notes)] if study.details.notes.strip() else [])


def _references(study: Study, sections: Iterable[str]) -> list[Block]:
    used = [key for key in sections if key != "earlier" or study.earlier_data]
    for scenario in study.scenarios:
        used += [word for item in scenario.entries.inputs().items() for word in item if isinstance(word, str)]
        used += scenario.spec.formulas[:2]
    return _section("references", lambda: [Bullets(references(used), small=True)])


def _lowered(blocks: Iterable[Block]) -> list[Block]:
    return [replace(block, level=2) if isinstance(block, Heading) else block for block in blocks]


def _guarded(make: Callable[[], list[Block]]) -> list[Block]:
    try:
        return make()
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
