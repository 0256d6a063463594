"""`ccplanner analyse`."""

import argparse
import json
import os
import re
import sys
from dataclasses import replace
from pathlib import Path

from ccplanner.analysis import Analysis, analyse
from ccplanner.cli.common import Refused, add_output_flags, print_advisories, print_table, progress_line, writing
from ccplanner.cli.outputs import check_outputs
from ccplanner.engine import display
from ccplanner.engine.errors import InputError, blamed_on
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.pilot import effects, plan_from, with_every_exposure, with_placeholders
from ccplanner.engine.pilot_inputs import designs_for
from ccplanner.engine.study import NEW_STUDY, Details, Study
from ccplanner.files.study_file import save_study
from ccplanner.files.tables.choices import HINTS, SEVERAL
from ccplanner.report.document import Table
from ccplanner.report.sections import earlier
from ccplanner.report.wording.command import command
from ccplanner.report.wording.earlier import no_plan_yet


def add_flags(parser: argparse.ArgumentParser, _name: str) -> None:
    given = parser.add_mutually_exclusive_group()
    given.add_argument(
        "file", nargs="?", type=Path, metavar="FILE", help="Text, a workbook, or a Stata, SPSS or SAS file."
    )
    given.add_argument(
        "--table",
        nargs=4,
        metavar=("D1", "D0", "H1", "H0"),
        help="Exposed cases, unexposed cases, exposed controls, unexposed controls.",
    )
    given.add_argument(
        "--pairs",
        nargs=4,
        metavar=("BOTH", "CASE", "CONTROL", "NEITHER"),
        help="Matched pairs, by who in them was exposed.",
    )
    parser.add_argument("--confidence", default="95%", metavar="VALUE", help="Level of the intervals. Default: 95%%.")
    parser.add_argument("--denominators", action="store_true", help="H1 and H0 are the whole base, not controls.")
    parser.add_argument("--person-time", metavar="TOTAL", help="Of the base, for the controls to split. Gives rates.")
    parser.add_argument("--margins", metavar="ODDS_RATIO", help="List every table with the same margins.")
    add_output_flags(parser)
    hints = parser.add_argument_group("reading a file")
    for name, text in HINTS.items():
        if name in ("measured", "log"):
            hints.add_argument(display.flag(name), action="store_true", help=text)
        elif name in SEVERAL:
            # As released, the last of these two wins if it is repeated. The others add up.
            action = "store" if name in ("case_value", "exposed_value") else "extend"
            hints.add_argument(display.flag(name), action=action, nargs="+", metavar="TEXT", help=text)
        else:
            hints.add_argument(display.flag(name), metavar="TEXT", help=text)


def _take_file(lists: list[list[str]]) -> Path:
    """Takes the file's name back from a flag of several values, which swallows any name that follows it."""
    later = [(values, at) for values in lists for at in range(1, len(values))]
    # Failing a file that exists, a name that looks like one, so that the message can say that it is not there.
    for test in (os.path.isfile, re.compile(r"\.[A-Za-z]\w{1,7}$|[/\\].*[/\\]").search):
        for values, at in reversed(later):
            if test(values[at]):
                return Path(values.pop(at))
    raise Refused("Give a FILE, or four counts after --table or --pairs.")


def _write(found: Analysis, options: argparse.Namespace) -> None:
    study = replace(NEW_STUDY, details=Details(title=options.title), earlier_data=found.data)
    check_outputs(study, options.report, options.save)
    if options.report:
        with writing(options.report):
            found.write_report(options.report, title=options.title)
    if options.save:
        study, said = _planned(study, found, bool(found.by_exposure) and not options.exposure_column)
        with writing(options.save):
            save_study(study, options.save)
        print(f"Saved {options.save}. {said}", file=sys.stderr)


def _planned(study: Study, found: Analysis, for_every_exposure: bool) -> tuple[Study, str]:
    """Returns the study with a scenario planned from the data, and what to say of it.

    Whatever the data cannot fill in is marked as a placeholder, and no report is written from it.
    """
    effect, cause = next(iter(effects(found)), None), ""
    lacking = [] if effect else ["odds_ratio"]
    try:
        study = plan_from(study, 0, found, designs_for(found.data)[0], effect)
        if for_every_exposure:
            study, lacking = with_every_exposure(study, 0, found), []
    except InputError as fault:
        lacking, cause = ["exposure", "odds_ratio"], fault.message
    scenario = with_placeholders(replace(study.scenarios[0], name="From the earlier data"), lacking)
    if lacking:
        said = f"It holds the data, but no plan yet. {cause or no_plan_yet(scenario)}"
    else:
        said = f"Its plan is: {command(scenario.entries)}"
    return study.spliced(0, 1, scenario), said


def run(options: argparse.Namespace) -> int:
    hints = {name: getattr(options, name) for name in HINTS}
    settings = {name: getattr(options, name) for name in ("confidence", "denominators", "person_time")}
    if not (options.file or options.table or options.pairs):
        options.file = _take_file([values for name in HINTS if name in SEVERAL and (values := hints[name])])
    with progress_line():
        try:
            found = analyse(options.file, table=options.table, pairs=options.pairs, **settings, **hints)
        except InputError as fault:
            raise (Refused(fault.message) if fault.field == "file" else fault) from None
        listed = _listed(found, options.margins) if options.margins else []
        _write(found, options)
    if options.json:
        tables = [[getattr(cell, "value", cell) for cell in row] for table in listed for row in table.rows]
        print(json.dumps(found.to_dict() | {"same_margins": tables or None}, allow_nan=False))
        return 0
    for table in earlier.exposures(found):
        print_table(table)
    print(*filter(None, [earlier.headline(found), earlier.basis(found)]), sep="\n")
    print_advisories(found.advisories)
    if options.file:
        print(earlier.flow(found.data))
    print(*found.reading_notes, "", sep="\n")
    for table in (*earlier.rates(found), *earlier.methods(found), *listed):
        print_table(table)
    return 0


def _listed(found: Analysis, text: str) -> list[Table]:
    with blamed_on("margins"):
        if not earlier.can_list_tables(found.data):
            raise ValueError(f"This is for one table whose margins allow 2 to {earlier.MOST_LISTED_TABLES} tables.")
        return earlier.margins(found, INPUTS["odds_ratio"].read(text))
