"""What every command shares: a design's flags, output files, and the line of progress."""

import argparse
import re
import sys
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ccplanner.engine import progress
from ccplanner.engine.inputs.catalogue import DESIGNS_OWN, INPUTS
from ccplanner.engine.inputs.designs import EXPOSURE_TYPE, MATCHING
from ccplanner.engine.inputs.real_world import GROUPS
from ccplanner.report.document import Table
from ccplanner.report.wording.command import unspelled
from ccplanner.report.wording.findings import Advisory
from ccplanner.report.writers.export import REPORT_FORMATS

_FLAGS = {MATCHING.name: MATCHING, EXPOSURE_TYPE.name: EXPOSURE_TYPE} | INPUTS


class Refused(Exception):
    """Bad input that is not one of a design's own."""


def ending_in(endings: Collection[str]) -> Callable[[str], Path]:
    def read(text: str) -> Path:
        if Path(text).suffix.lower() not in endings:
            raise argparse.ArgumentTypeError(f"“{text}” must end in one of: {', '.join(endings)}")
        return Path(text)

    return read


def add_design_flags(command: argparse.ArgumentParser, unasked: Collection[str] = ()) -> None:
    titles = {name: title.lower() for title, names in GROUPS.items() for name in names}
    titles |= {described.name: "for one kind of matching or exposure" for described in DESIGNS_OWN}
    groups = {title: command.add_argument_group(title) for title in dict.fromkeys(titles.values())}
    lists = {described.shares_flag or name for name, described in INPUTS.items() if described.lengths}
    lists.add("pilot_patterns")
    for name, described in _FLAGS.items():
        if name == "question" or described.shares_flag:
            continue
        text = described.reference
        text += "".join(f" As a list: {other.help}" for other in INPUTS.values() if other.shares_flag == name)
        # A flag that the question does not use is still read, so that it is refused with the reason.
        shown = argparse.SUPPRESS if name in unasked else text.replace("%", "%%")
        holder = groups[titles[name]] if name in titles else command
        holder.add_argument(described.flag, nargs="+" if name in lists else 1, metavar="VALUE", help=shown)


def add_output_flags(command: argparse.ArgumentParser) -> None:
    command.add_argument("--json", action="store_true", help="Print one JSON object in place of sentences.")
    report = ending_in(REPORT_FORMATS)
    command.add_argument("--report", type=report, metavar="FILE", help="Write a .docx, .pdf or .html report.")
    command.add_argument("--save", type=Path, metavar="STUDY.ccplan", help="Save a study file.")
    command.add_argument("--title", default="", metavar="TEXT", help="Title of the report and the study.")


def add_full_flag(command: argparse.ArgumentParser) -> None:
    command.add_argument("--full", action="store_true", help="Add the statistician's appendix to the report.")


def add_script_flag(command: argparse.ArgumentParser) -> None:
    text = "Write an R script that checks the plan by simulation."
    command.add_argument("--script", type=ending_in([".r"]), metavar="FILE.R", help=text)


def design_flags(options: argparse.Namespace) -> dict[str, Any]:
    given = {name: words for name in _FLAGS if (words := getattr(options, name, None)) is not None}
    # Names may hold spaces. Other lists are read as text, in which `20 10 30%` has one sign for all.
    plain = {name: [unspelled(word).strip() for word in words] for name, words in given.items()}
    return {
        name: words if _FLAGS[name].kind == "name" and _FLAGS[name].lengths else " ".join(words)
        for name, words in plain.items()
    }


def with_dashed_values(words: list[str]) -> list[str]:
    """argparse takes `-ve` or `-1e-5` for a flag, unless it holds a space."""
    flags, after_input, kept = {described.flag for described in INPUTS.values()}, False, []
    for word in words:
        if word.startswith("--") or word == "-h" or re.fullmatch(r"-o(.*\.\w+)?", word):
            after_input = word in flags
        kept.append(f" {word}" if after_input and re.match("-[^-]", word) else word)
    return kept


def print_advisories(advisories: Iterable[Advisory]) -> None:
    for advisory in advisories:
        print(f"{advisory.severity.capitalize()}: {advisory.message}")


def print_table(table: Table) -> None:
    rows = [[str(cell) for cell in row] for row in (table.header, *table.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    layouts = [f"{'>' if table.is_numeric(column) else '<'}{width}" for column, width in enumerate(widths)]
    lines = ("  ".join(map(format, row, layouts)).rstrip() for row in rows)
    print(*filter(None, [table.title, *lines, table.note]), "", sep="\n")


@contextmanager
def progress_line() -> Iterator[None]:
    due, shown = time.monotonic() + 0.5, False

    def watch(task: str, done: float) -> None:
        nonlocal due, shown
        if time.monotonic() > due and sys.stderr.isatty():
            due, shown = time.monotonic() + 0.1, True
            print(f"\r{task}: {done:.0%}".ljust(60), end="", file=sys.stderr, flush=True)

    try:
        with progress.watching(watch):
            yield
    finally:
        if shown:
            print("\r".ljust(60), end="\r", file=sys.stderr)


@contextmanager
def writing(path: Path) -> Iterator[None]:
    from ccplanner.files.study_file import StudyFileError

    try:
        yield
    except OSError as fault:
        raise Refused(f"{path} could not be written: {fault.strerror or fault}.") from None
    except StudyFileError as fault:
        raise Refused(str(fault)) from None
