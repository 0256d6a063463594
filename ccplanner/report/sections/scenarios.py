"""The scenarios other than the study, as sensitivity analyses at the study's own size."""

from collections.abc import Mapping
from contextlib import suppress

from ccplanner.engine import progress
from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.inputs.real_world import GROUPS
from ccplanner.engine.inputs.shared import WIDTHS
from ccplanner.engine.solving.aims import at_size
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.engine.solving.solution import Solution
from ccplanner.report import cells
from ccplanner.report.document import Cell, Table
from ccplanner.report.sections.aims import what_it_shows
from ccplanner.report.wording import phrases

# The study's own size takes the place of these, and the rest change no power.
_NOT_OF_POWER = {
    *("cases", "controls", "controls_per_case", "stratum_ratios", *WIDTHS),
    *(*GROUPS["Cost"], *GROUPS["Accrual"], "confounder_names", "stratum_names"),
}


def _differences(study: Entries, other: Entries) -> str:
    own, theirs = study.inputs(), other.inputs()
    changed = [name for name, value in theirs.items() if own.get(name) != value]
    said = [other.described(name).stated(theirs[name], 4) for name in changed if name not in _NOT_OF_POWER]
    # An input that the other design has no use for is not left out by choice.
    dropped = (name for name in own if name not in theirs and name not in _NOT_OF_POWER and other.uses(name))
    said += [f"without the {study.described(name).in_sentence}" for name in dropped if not study.described(name).needs]
    return "; ".join(said) or "its size"


def _at_the_studys_size(study: Solution, other: Solution) -> Cell:
    with suppress(InputError):
        heading, shown = what_it_shows(checked_answer(at_size(other.asked, study.answer.cases, study.answer.controls)))
        return shown if heading == "Power" else f"{heading.lower()} {shown}"
    return cells.ABSENT


def _own_plan(other: Solution) -> str:
    if not other.has_sizes:
        return cells.UNREACHABLE
    heading, shown = what_it_shows(other)
    return f"{phrases.sizes(other)}, {heading.lower()} {shown}"


def sensitivity_analyses(study: Solution, others: Mapping[str, Solution]) -> Table:
    rows: list[list[Cell]] = []
    for done, (name, other) in enumerate(others.items()):
        with progress.step("Trying the other scenarios", done / len(others)):
            differences = _differences(Entries.of(study.asked), Entries.of(other.asked))
            rows.append([name, differences, _at_the_studys_size(study, other), _own_plan(other)])
    header = ["Scenario", "Differs in", "Power at the study's size", "Its own plan"]
    return Table(f"Sensitivity analyses, with {phrases.sizes(study)}", header, rows)
