"""`ccplanner analyse`."""

import argparse
import json
import sys
from dataclasses import replace
from pathlib import Path

from ccplanner.cli.common import Refused, add_output_flags, print_table, progress_line, writing
from ccplanner.engine import display
from ccplanner.engine.errors import InputError, blamed_on
from ccplanner.engine.inputs import INPUTS
from ccplanner.engine.observed.analysis import Analysis, analyse
from ccplanner.engine.observed.data import EarlierData, Sampling, Stratum, read_counts, read_person_time
from ccplanner.engine.observed.planning import designs_for, effects, plan_from
from ccplanner.engine.study import NEW_STUDY, Details, Study
from ccplanner.files.study_file import save_study
from ccplanner.files.tables.reading import HINTS, TableFileError, read_file
from ccplanner.report import earlier, wording
from ccplanner.report.document import Table
from ccplanner.report.writers.export import write_report


def add_flags(command: argparse.ArgumentParser, _name: str) -> None:
    given = command.add_mutually_exclusive_group(required=True)
    given.add_argument(
        "file", nargs="?", type=Path, metavar="FILE", help="CSV, TSV or XLSX: counts, or a row a person."
    )
    given.add_argument(
        "--table",
        nargs=4,
        metavar=("D1", "D0", "H1", "H0"),
        help="Exposed cases, unexposed cases, exposed controls, unexposed controls.",
    )
    command.add_argument("--confidence", default="95%", metavar="VALUE", help="Level of the intervals. Default: 95%%.")
    command.add_argument("--denominators", action="store_true", help="H1 and H0 are the whole base, not controls.")
    command.add_argument("--person-time", metavar="TOTAL", help="Of the base, for the controls to split. Gives rates.")
    command.add_argument("--margins", metavar="ODDS_RATIO", help="List every table with the same margins.")
    add_output_flags(command)
    hints = command.add_argument_group("reading a file")
    for name, text in HINTS.items():
        hints.add_argument(display.flag(name), metavar="TEXT", help=text)


def _data(options: argparse.Namespace) -> tuple[EarlierData, tuple[str, ...], int]:
    """With the reader's notes, and the number of rows with missing values."""
    hints = {name: value for name in HINTS if (value := getattr(options, name)) is not None}
    if options.table and hints:
        raise InputError(next(iter(hints)), "This is for reading a file. Leave it out.")
    if options.table:
        sampling: Sampling = "denominators" if options.denominators else "controls"
        a, b, c, d = read_counts(options.table, sampling)
        return EarlierData((Stratum("", a, b, c, d),), sampling), (), 0
    try:
        reading = read_file(options.file, hints)
    except TableFileError as fault:
        raise Refused(str(fault)) from None
    data = replace(reading.data, sampling="denominators") if options.denominators else reading.data
    return data, reading.notes, reading.missing_rows


def _write(found: Analysis, options: argparse.Namespace) -> None:
    details = Details(title=options.title)
    if options.report:
        from ccplanner.report.compose import analysis_report

        with writing(options.report):
            write_report(analysis_report(found, details), options.report)
    if options.save:
        study, said = _planned(replace(NEW_STUDY, details=details, earlier_data=found.data), found)
        with writing(options.save):
            save_study(study, options.save)
        print(f"Saved {options.save}. {said}", file=sys.stderr)


def _planned(study: Study, found: Analysis) -> tuple[Study, str]:
    """A study must have a scenario. One that the counts cannot fill in is named as such, so no one takes it as real."""
    effect = next(iter(effects(found)), None)
    try:
        study = plan_from(study, 0, found, designs_for(found.data)[0], effect)
        name = "From the earlier data" if effect else "PLACEHOLDER odds ratio: type your own"
        said = f"Its plan is: {wording.command(study.scenarios[0].design)}"
        said += "\nThe counts give no odds ratio to plan on, so that one is a placeholder." * (not effect)
    except InputError as fault:
        name, said = "PLACEHOLDER: not from the earlier data", f"Its plan is only a placeholder. {fault.message}"
    if name.startswith("PLACEHOLDER"):
        study = replace(study, details=replace(study.details, odds_ratio_source="None: a placeholder"))
    return study.spliced(0, 1, replace(study.scenarios[0], name=name)), said


def run(options: argparse.Namespace) -> int:
    confidence, person_time = INPUTS["confidence"].read(options.confidence), read_person_time(options.person_time or "")
    with progress_line():
        data, notes, missing = _data(options)
        if person_time and data.sampling == "denominators":
            raise InputError("person_time", "The denominators already give the person-time. Leave it out.")
        found = analyse(replace(data, confidence=confidence, person_time=person_time))
        listed = _listed(found, options.margins) if options.margins else []
        _write(found, options)
    if options.json:
        tables = [[getattr(cell, "value", cell) for cell in row] for table in listed for row in table.rows]
        extra = {"reading_notes": notes, "missing_rows": missing, "same_margins": tables or None}
        print(json.dumps(found.to_dict() | extra, allow_nan=False))
        return 0
    advisories = [f"{advisory.severity.capitalize()}: {advisory.message}" for advisory in found.advisories]
    print(earlier.headline(found), *filter(None, [earlier.basis(found), *advisories, *notes]), "", sep="\n")
    for table in (*earlier.rates(found), *earlier.methods(found), *listed):
        print_table(table)
    return 0


def _listed(found: Analysis, text: str) -> list[Table]:
    with blamed_on("margins"):
        if not earlier.can_list_tables(found.data):
            raise ValueError(f"This is for one table whose margins allow 2 to {earlier.MOST_LISTED_TABLES} tables.")
        return earlier.margins(found, INPUTS["odds_ratio"].read(text))
