"""Reads the command line, and answers or opens the window."""

import argparse
import io
import json
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ccplanner.engine import progress
from ccplanner.engine.design import Design
from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs import INPUTS, QUESTION_INPUTS
from ccplanner.engine.solve import solve
from ccplanner.engine.study import Details, Scenario, Study
from ccplanner.report import wording
from ccplanner.report.writers.export import REPORT_FORMATS, write_report
from ccplanner.version import __version__

_EXAMPLES = {
    "size": "ccplanner size --exposure 8% --odds-ratio 2.25 --report design.pdf",
    "power": "ccplanner power --exposure 8% --odds-ratio 2.25 --cases 200 --controls 800",
    "detectable": "ccplanner detectable --exposure 8% --cases 200",
    "controls": "ccplanner controls --exposure 8% --odds-ratio 2.25 --cases 200",
    "report": "ccplanner report study.ccplan -o design.pdf",
}


class _Refused(Exception):
    """Bad input that is not one of a design's own."""


def _report_path(text: str) -> Path:
    if Path(text).suffix.lower() not in REPORT_FORMATS:
        raise argparse.ArgumentTypeError(f"“{text}” must end in one of: {', '.join(REPORT_FORMATS)}")
    return Path(text)


def _parser() -> argparse.ArgumentParser:
    raw = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(
        "ccplanner",
        description="Size and power of case-control studies. With no command, opens the window.",
        epilog="examples:\n  " + "\n  ".join(_EXAMPLES.values()),
        formatter_class=raw,
    )
    parser.add_argument("--version", action="version", version=f"ccplanner {__version__}")
    commands = parser.add_subparsers(dest="command")
    for name, summary in {**INPUTS["question"].choices, "report": "Report on a saved study"}.items():
        epilog = f"example:\n  {_EXAMPLES[name]}"
        command = commands.add_parser(name, help=summary, epilog=epilog, formatter_class=raw, allow_abbrev=False)
        if name == "report":
            command.add_argument("study", type=Path, metavar="STUDY.ccplan")
            command.add_argument("-o", "--output", type=_report_path, required=True, metavar="FILE")
            continue
        for described in INPUTS.values():
            default = getattr(Design, described.name, None)
            text = described.help + (f" One of: {', '.join(map(str, described.choices))}." if described.choices else "")
            text += f" Default: {described.typed(default)}." if default else ""
            # A flag that the question does not use is still read, so that it is refused with the reason.
            shown = text.replace("%", "%%") if described.name in QUESTION_INPUTS[name] else argparse.SUPPRESS
            if described.name != "question":
                command.add_argument(described.flag, metavar="VALUE", help=shown)
        command.add_argument("--json", action="store_true", help="Print one JSON object in place of sentences.")
        command.add_argument("--report", type=_report_path, metavar="FILE", help="Write a .pdf, .docx or .html report.")
        command.add_argument("--save", type=Path, metavar="STUDY.ccplan", help="Save the design as a study file.")
        command.add_argument("--title", default="", metavar="TEXT", help="Title of the report and the study.")
    return parser


@contextmanager
def _progress_line() -> Iterator[None]:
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
def _writing(path: Path) -> Iterator[None]:
    from ccplanner.files.study_file import StudyFileError

    try:
        yield
    except OSError as fault:
        raise _Refused(f"{path} could not be written: {fault.strerror or fault}.") from None
    except StudyFileError as fault:
        raise _Refused(str(fault)) from None


def _answer(options: argparse.Namespace) -> int:
    design = Design.asked(
        options.command, **{name: getattr(options, name, None) for name in INPUTS if name != "question"}
    )
    details = Details(title=options.title)
    with _progress_line():
        result = solve(design)
        if options.report:
            from ccplanner.report.compose import design_report

            with _writing(options.report):
                write_report(design_report(result, details), options.report)
    if options.save:
        from ccplanner.files.study_file import save_study

        with _writing(options.save):
            save_study(Study((Scenario("Base case", design),), details), options.save)
    if options.json:
        print(json.dumps(result.to_dict(), allow_nan=False))
    else:
        advisories = [f"{advisory.severity.capitalize()}: {advisory.message}" for advisory in result.advisories]
        print(
            *filter(None, [wording.headline(result), wording.basis(result), wording.plain_check(result), *advisories]),
            sep="\n",
        )
    return 0 if result.attainable else 3


def _report(options: argparse.Namespace) -> int:
    from ccplanner.files.study_file import load_study
    from ccplanner.report.compose import study_report

    with _progress_line(), _writing(options.output):
        write_report(study_report(load_study(options.study)), options.output)
    return 0


def _window() -> int:
    from ccplanner.gui.preflight import obstacle

    if message := obstacle():
        raise _Refused(message)
    from ccplanner.gui.app import run

    return run()


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0 for an answer, 2 for bad input, 3 for a target that cannot be reached."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    options = _parser().parse_args(argv)
    try:
        if options.command is None:
            return _window()
        return _report(options) if options.command == "report" else _answer(options)
    except InputError as fault:
        print(f"ccplanner: {INPUTS[fault.field].flag}: {fault.message}", file=sys.stderr)
    except _Refused as fault:
        print(f"ccplanner: {fault}", file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    return 2
