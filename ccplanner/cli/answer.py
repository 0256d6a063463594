"""The commands that answer one question about one design."""

import argparse
import json
from collections.abc import Iterator

from ccplanner.cli.common import add_design_flags, add_output_flags, design_flags, progress_line, writing
from ccplanner.engine.design import Design
from ccplanner.engine.inputs import UNASKED
from ccplanner.engine.result import Result
from ccplanner.engine.solve import solve_once
from ccplanner.engine.study import Details, Scenario, Study
from ccplanner.report import accrual, costs, wording
from ccplanner.report.writers.export import write_report


def add_flags(command: argparse.ArgumentParser, question: str) -> None:
    add_design_flags(command, UNASKED[question])
    add_output_flags(command)


def _details(result: Result) -> Iterator[str]:
    yield from wording.by_stratum(result)
    yield from costs.cost_sentences(result)
    yield from accrual.accrual_sentences(result)


def run(options: argparse.Namespace) -> int:
    design = Design.asked(options.command, **design_flags(options))
    study = Study((Scenario("Base case", design),), Details(title=options.title))
    with progress_line():
        result = solve_once(design)
        if options.report:
            from ccplanner.report.compose import study_report

            with writing(options.report):
                write_report(study_report(study), options.report)
    if options.save:
        from ccplanner.files.study_file import save_study

        with writing(options.save):
            save_study(study, options.save)
    if options.json:
        print(json.dumps(result.to_dict(), allow_nan=False))
    else:
        advisories = [f"{advisory.severity.capitalize()}: {advisory.message}" for advisory in result.advisories]
        lines = [wording.headline(result), wording.basis(result), wording.plain_check(result)]
        lines += [*wording.consequences(result, priced=False), *_details(result), *advisories]
        print(*filter(None, lines), sep="\n")
    return 0 if result.attainable else 3
