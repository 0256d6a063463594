"""The checks that a command makes before it writes a study or a report."""

import sys
from pathlib import Path

from ccplanner.cli.common import Refused, writing
from ccplanner.engine.study import Study
from ccplanner.files.atomic import require_replaceable
from ccplanner.files.identifying import find_identifying
from ccplanner.files.originals import require_not_original, same_file
from ccplanner.files.study_file import require_place_for_study
from ccplanner.report.wording.identifying import identifying_sentences


def check_outputs(study: Study, report: Path | None, save: Path | None = None) -> None:
    """Refuse any name that would lose a file before either file is written, and warn of what may identify people."""
    if report and save and same_file(report, save):
        raise Refused(f"--report and --save both name {save}. Give each its own file.")
    if report:
        with writing(report):
            require_replaceable(report)
            require_not_original(report)
    if save:
        with writing(save):
            require_place_for_study(save)
    if (report or save) and (found := find_identifying(study)):
        advice = "Check the file before you share it. Saving the study from the window offers to take them out."
        print("Warning:", *identifying_sentences(found), advice, file=sys.stderr)
