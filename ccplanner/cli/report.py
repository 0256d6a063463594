"""`ccplanner report`."""

import argparse
from dataclasses import replace
from pathlib import Path

from ccplanner.cli.common import Refused, add_full_flag, add_script_flag, ending_in, progress_line, writing
from ccplanner.cli.outputs import check_outputs, tell_the_author, write_for_a_reviewer, write_script
from ccplanner.engine.errors import InputError
from ccplanner.engine.solve import solve
from ccplanner.files.study_file import load_study
from ccplanner.report.advice import advice
from ccplanner.report.compose import SECTIONS, chosen_report, study_report
from ccplanner.report.sections.comparison import answers
from ccplanner.report.writers.export import REPORT_FORMATS


def add_flags(command: argparse.ArgumentParser, _name: str) -> None:
    command.add_argument("study", type=Path, metavar="STUDY.ccplan")
    command.add_argument("-o", "--output", type=ending_in(REPORT_FORMATS), required=True, metavar="FILE")
    command.add_argument("--scenario", action="append", metavar="NAME", help="Only this one. May be repeated.")
    command.add_argument(
        "--sections",
        nargs="+",
        choices=list(SECTIONS),
        metavar="NAME",
        help=f"In place of the brief, the answer with any of: {', '.join(SECTIONS)}.",
    )
    add_full_flag(command)
    add_script_flag(command)
    command.add_argument("--paper", choices=("a4", "letter"), default="a4")


def run(options: argparse.Namespace) -> int:
    if options.sections and options.full:
        raise Refused("--full: Give this or --sections, not both.")
    with progress_line(), writing(options.output):
        study = load_study(options.study)
        known = {scenario.name: scenario for scenario in study.scenarios}
        for name in options.scenario or ():
            if name not in known:
                raise Refused(f"--scenario: There is no “{name}”. Use one of: {', '.join(known)}.")
        study = replace(study, scenarios=tuple(known[name] for name in dict.fromkeys(options.scenario or known)))
        check_outputs(study, options.output, code=options.script)
        # The report itself says that a scenario with placeholders has no plan yet.
        for name, answer in answers([one for one in study.scenarios if not one.placeholders]).items():
            if isinstance(answer, InputError):
                raise Refused(f"In scenario “{name}”, {answer}")
        if options.script:
            if study.main.placeholders:
                raise Refused("--script: The study is not yet a plan, since it still holds a placeholder.")
            write_script(solve(study.main.spec), options.script)
        if options.sections:
            write_for_a_reviewer(chosen_report(study, options.sections, options.paper), options.output)
        else:
            write_for_a_reviewer(study_report(study, options.full, options.paper), options.output)
    tell_the_author(advice(study))
    return 0
