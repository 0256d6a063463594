"""What the author should know before a report goes to a reviewer. None of it is in the report."""

from collections.abc import Iterator

from ccplanner.engine import display
from ccplanner.engine.pilot import doubts
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import Study
from ccplanner.report.document import Bullets, Document, Heading, Paragraph, Table
from ccplanner.report.sections.comparison import answers
from ccplanner.report.wording.findings import Advisory, plan_advisories

_MOST_LETTERS_NAMED = 5


def advice(study: Study) -> list[Advisory]:
    """Returns the study's own warnings and notes, and the warnings of the other scenarios."""
    found, said = answers(study.scenarios), []
    for scenario in sorted(study.scenarios, key=lambda one: one is not study.main):
        whose = "" if scenario is study.main else f"In “{scenario.name}”: "
        if isinstance(solution := found[scenario.name], Solution):
            own = plan_advisories(solution, scenario, doubts(solution, scenario))
            kept = (one for one in own if one.severity == "warning" or not whose)
            said += [Advisory(one.code, one.severity, whose + one.message) for one in kept]
        else:
            said.append(Advisory("no_answer", "warning", f"{whose}There is no answer. {solution.message}"))
    return said


def _texts(document: Document) -> Iterator[object]:
    yield from (document.title, *document.byline)
    for block in document.blocks:
        if isinstance(block, Heading | Paragraph):
            yield block.text
        elif isinstance(block, Bullets):
            yield from block.items
        elif isinstance(block, Table):
            yield from (block.title, block.note, *block.header, *(cell for row in block.rows for cell in row))


def missing_letters(document: Document) -> list[Advisory]:
    """A PDF holds its own fonts, so a letter that none of this computer's has is a box for every reader."""
    # This is imported here, since it loads matplotlib.
    from ccplanner.plots.fonts import undrawable

    if not (letters := sorted(undrawable("".join(map(str, _texts(document)))))):
        return []
    named = display.listed([f"U+{ord(letter):04X}" for letter in letters[:_MOST_LETTERS_NAMED]])
    message = (
        f"No font on this computer has {display.counted(len(letters), 'letter')} of the report ({named}), so a PDF "
        "shows boxes for them. Export to Word, or install a font that has them."
    )
    return [Advisory("no_font", "warning", message)]
