"""`ccplanner grid`."""

import argparse
import json
import math
from contextlib import suppress
from itertools import product
from typing import Any

from ccplanner.cli.common import add_design_flags, design_flags, ending_in, print_table, progress_line, writing
from ccplanner.engine.errors import InputError, blamed_on
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.inputs.shared import PARTNERS
from ccplanner.engine.study import WhatIf
from ccplanner.engine.whatif.grid import Grid, bears_on, refine, start_grid
from ccplanner.engine.whatif.outcomes import OUTCOMES
from ccplanner.engine.whatif.values import read_values
from ccplanner.released import as_released
from ccplanner.report.writers.export import TABLE_FORMATS, write_table

_VALUES = {"rows": "row_values", "columns": "column_values"}


def add_flags(command: argparse.ArgumentParser, _name: str) -> None:
    for side in _VALUES:
        command.add_argument(
            f"--{side}",
            nargs="+",
            default=[getattr(WhatIf, side)],
            metavar=("INPUT", "VALUE"),
            help="An input, then a list (1.5 2 3) or a range (1.5 to 3 by 0.25). With no values, those around its own.",
        )
    command.add_argument("--outcome", choices=list(OUTCOMES), help="Default: power if cases are given, else cases.")
    command.add_argument("-o", "--output", type=ending_in(TABLE_FORMATS), metavar="FILE", help="A .xlsx or .csv file.")
    command.add_argument("--json", action="store_true", help="Print one JSON object in place of tables.")
    add_design_flags(command)


def _base(given: dict[str, Any], settings: WhatIf) -> Entries:
    """A varied input needs no flag of its own: any of its values that makes a valid design will do."""
    candidates = {}
    for side, values in _VALUES.items():
        name, text = getattr(settings, side), getattr(settings, values)
        if name not in INPUTS or not INPUTS[name].is_number:
            raise InputError(side, f"“{name}” is not an input with a number. Name one, such as exposure or odds-ratio.")
        if text:
            if any(other in given for other in (name, *PARTNERS.get(name, ()))):
                raise InputError(side, f"The grid sets {INPUTS[name].in_sentence}. Leave out its own flag.")
            with blamed_on(side):
                candidates[name] = read_values(INPUTS[name], text)
    outcome = OUTCOMES[settings.outcome]
    if outcome.needs and not set(outcome.needs) & {*given, *candidates}:
        needed = " or the ".join(INPUTS[name].in_sentence for name in outcome.needs)
        raise InputError(outcome.needs[0], f"This outcome needs the {needed}.")
    for name in given:
        if not bears_on(settings.outcome, name) and name in INPUTS:
            raise InputError(name, f"The outcome “{settings.outcome}” does not use this input. Leave it out.")
    trials = [given | dict(zip(candidates, values, strict=True)) for values in product(*candidates.values())]
    for trial in trials[:-1]:
        with suppress(InputError):
            return Entries.asked(outcome.question, **trial)
    return Entries.asked(outcome.question, **trials[-1])


def _as_json(grid: Grid, plan: Grid) -> dict[str, Any]:
    sides = {"rows": grid.rows, "columns": grid.columns}
    check = "true_power" if grid.base.spec.question.is_about_power else "narrow_probability"
    figures = {"values": grid.values.tolist(), check: grid.checks.tolist(), "plan_values": plan.planned.tolist()}
    return {
        "outcome": grid.outcome,
        "method": grid.base.values["method"],
        "test": grid.base.values["test"],
        **{side: {"input": sweep.name, "values": sweep.values} for side, sweep in sides.items()},
        **{key: [[None if math.isnan(v) else v for v in row] for row in rows] for key, rows in figures.items()},
        "unreachable": [{"row": at[0], "column": at[1], "reason": reason} for at, reason in grid.reasons.items()],
    }


def run(options: argparse.Namespace) -> int:
    from ccplanner.report.sections.grid import grid_tables

    given, chosen = design_flags(options), dict[str, str]()
    for side, values in _VALUES.items():
        name, _, text = " ".join(getattr(options, side)).partition(" ")
        chosen |= {side: name.replace("-", "_"), values: text}
    named = (*given, chosen["rows"], chosen["columns"])
    usual = "power" if "cases" in named and "power" not in named else "tested" if "positivity" in named else "cases"
    settings = WhatIf(**chosen, outcome=options.outcome or usual)
    with progress_line():
        entries = _base(given, settings)
        grid = released = refine(start_grid(entries, settings))
        if options.json and entries.spec.automatic:
            released = refine(start_grid(as_released(entries), settings))
    tables = grid_tables(grid)
    if options.output:
        with writing(options.output):
            write_table(tables[0], options.output)
    if options.json:
        print(json.dumps(_as_json(released, grid), allow_nan=False))
    else:
        for table in tables:
            print_table(table)
    return 3 if len(released.reasons) == grid.values.size else 0
