"""What a command checks before it writes a study, a report or a script, and what it then tells the author."""

import sys
from collections.abc import Iterable
from pathlib import Path

from ccplanner.cli.common import Refused, writing
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import Study
from ccplanner.files.atomic import require_replaceable, write_atomically
from ccplanner.files.identifying import find_identifying
from ccplanner.files.originals import require_not_original, same_file
from ccplanner.files.study_file import require_place_for_study
from ccplanner.report.advice import missing_letters
from ccplanner.report.document import Document
from ccplanner.report.script.whole import script
from ccplanner.report.wording.findings import Advisory
from ccplanner.report.wording.identifying import identifying_sentences
from ccplanner.report.writers.export import write_report


def check_outputs(study: Study, report: Path | None, save: Path | None = None, code: Path | None = None) -> None:
    """Refuse any name that would lose a file before either file is written, and warn of what may identify people."""
    if report and save and same_file(report, save):
        raise Refused(f"--report and --save both name {save}. Give each its own file.")
    if code and save and same_file(code, save):
        raise Refused(f"--script and --save both name {save}. Give each its own file.")
    for path in filter(None, (report, code)):
        with writing(path):
            require_replaceable(path)
            require_not_original(path)
    if save:
        with writing(save):
            require_place_for_study(save)
    if (report or save) and (found := find_identifying(study)):
        advice = "Check the file before you share it. Saving the study from the window offers to take them out."
        print("Warning:", *identifying_sentences(found), advice, file=sys.stderr)


def tell_the_author(advisories: Iterable[Advisory]) -> None:
    for advisory in advisories:
        print(f"{advisory.severity.capitalize()}: {advisory.message}", file=sys.stderr)


def write_for_a_reviewer(document: Document, path: Path) -> None:
    with writing(path):
        write_report(document, path)
    if path.suffix.lower() == ".pdf":
        tell_the_author(missing_letters(document))


def write_script(solution: Solution, path: Path) -> None:
    text = script(solution)
    with writing(path):
        write_atomically(path, text.encode())
