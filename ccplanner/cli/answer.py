"""The commands that answer one question about one design."""

import argparse
import json

from ccplanner.cli.common import (
    add_design_flags,
    add_full_flag,
    add_output_flags,
    add_script_flag,
    design_flags,
    print_advisories,
    print_table,
    progress_line,
    writing,
)
from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.catalogue import UNASKED
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.solve import solve
from ccplanner.engine.study import Details, Scenario, Study
from ccplanner.report.sections.aims import aims_blocks
from ccplanner.report.wording import answer as words
from ccplanner.report.wording.feasibility import accrual_sentences, cost_sentences
from ccplanner.report.wording.findings import cost_advisories, plan_advisories
from ccplanner.report.wording.paragraph import paragraph
from ccplanner.report.wording.phrases import by_stratum
from ccplanner.result import Result


def add_flags(command: argparse.ArgumentParser, question: str) -> None:
    add_design_flags(command, UNASKED[question])
    add_output_flags(command)
    add_full_flag(command)
    add_script_flag(command)
    command.add_argument("--paragraph", action="store_true", help="Also print the paragraph for the protocol.")


def run(options: argparse.Namespace) -> int:
    entries = Entries.asked(options.command, **design_flags(options))
    study = Study((Scenario("Base case", entries),), Details(title=options.title))
    if options.full and not options.report:
        raise InputError("full", "This adds the appendix to a report. Give --report too.")
    if options.report or options.save or options.script:
        from ccplanner.cli.outputs import check_outputs

        check_outputs(study, options.report, options.save, options.script)
    with progress_line():
        result = Result(_entries=entries) if options.json else None
        solution = solve(entries.spec)
        if options.script:
            from ccplanner.cli.outputs import write_script

            write_script(solution, options.script)
        if options.report:
            from ccplanner.cli.outputs import write_for_a_reviewer
            from ccplanner.report.compose import study_report

            write_for_a_reviewer(study_report(study, options.full), options.report)
    if options.save:
        from ccplanner.files.study_file import save_study

        with writing(options.save):
            save_study(study, options.save)
    if result:
        print(json.dumps(result.to_dict(), allow_nan=False))
        return 0 if result.attainable else 3
    lines = [
        words.headline(solution),
        words.basis(solution),
        words.model_line(solution),
        words.planned_by(solution),
        words.formula_line(solution),
    ]
    lines += words.consequences(solution)
    lines += by_stratum(solution.expected) if solution.has_sizes else []
    print(*filter(None, [*lines, *cost_sentences(solution), *accrual_sentences(solution)]), sep="\n")
    for table in aims_blocks(solution):
        print_table(table)
    print_advisories([*plan_advisories(solution), *cost_advisories(solution)])
    if options.paragraph:
        print(f"\n{paragraph(solution)}")
    return 0 if solution.answer.attainable else 3
