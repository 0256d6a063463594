"""Reads the command line, and answers or opens the window."""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from ccplanner.cli import streams
from ccplanner.cli.common import Refused, with_dashed_values
from ccplanner.engine import display
from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.version import __version__

_QUESTIONS = INPUTS["question"].choices
# Each command's module, summary and example. Only the module that is run is imported.
_COMMANDS = {
    "size": ("answer", _QUESTIONS["size"], "--exposure 8% --odds-ratio 2.25 --report design.pdf"),
    "power": ("answer", _QUESTIONS["power"], "--exposure 8% --odds-ratio 2.25 --cases 200 --controls 800"),
    "detectable": ("answer", _QUESTIONS["detectable"], "--exposure 8% --cases 200"),
    "controls": ("answer", _QUESTIONS["controls"], "--exposure 8% --odds-ratio 2.25 --cases 200"),
    "precision": ("answer", _QUESTIONS["precision"], "--exposure 8% --odds-ratio 2.25 --limit-ratio 2"),
    "grid": ("grid", "A table over two inputs", "--rows exposure 2% 8% 32% --columns odds-ratio 1.5 to 3 by 0.5"),
    "analyse": ("analyse", "Analyse earlier data", "--table 90 84 165 307"),
    "report": ("report", "Report on a saved study", "study.ccplan -o design.pdf"),
    "validate": ("validate", "Set outside figures beside this program's", "> validation.md"),
}


def _parser(wanted: str) -> argparse.ArgumentParser:
    raw = argparse.RawDescriptionHelpFormatter
    examples = {name: f"  ccplanner {name} {example}" for name, (_, _, example) in _COMMANDS.items()}
    parser = argparse.ArgumentParser(
        "ccplanner",
        usage="ccplanner [STUDY.ccplan]\n       ccplanner COMMAND ...",
        description="Size and power of case-control studies. With no command, opens the window.",
        epilog="\n".join(["examples:", *examples.values()]),
        formatter_class=raw,
    )
    parser.add_argument("--version", action="version", version=f"ccplanner {__version__}")
    parser.add_argument("--self-test", action="store_true", help="Check the answers, the window and every export.")
    commands = parser.add_subparsers(dest="command", prog="ccplanner", metavar="COMMAND")
    for name, (module_name, summary, _) in _COMMANDS.items():
        epilog = f"example:\n{examples[name]}"
        command = commands.add_parser(name, help=summary, epilog=epilog, formatter_class=raw, allow_abbrev=False)
        if name == wanted:
            module = import_module(f"ccplanner.cli.{module_name}")
            module.add_flags(command, name)
            command.set_defaults(run=module.run, main=main)
    return parser


def _window(study: Path | None) -> int:
    from ccplanner.gui.preflight import obstacle

    if message := obstacle():
        raise Refused(message)
    from ccplanner.gui.app import run

    return run(study)


def _run(words: list[str]) -> int:
    if not words or words == ["--"]:
        return _window(None)
    first = words[0]
    if len(words) == 1 and first not in _COMMANDS and (first.lower().endswith(".ccplan") or Path(first).is_file()):
        return _window(Path(first))
    options = _parser(first).parse_args(with_dashed_values(words))
    if options.self_test:
        from ccplanner.cli.self_test import run

        return run(main)
    return int(options.run(options))


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0 for an answer, 2 for bad input or unwritten output, 3 for a target that cannot be reached."""
    streams.prepare()
    with streams.guarded_errors():
        return _exit_status(list(sys.argv[1:] if argv is None else argv))


def _exit_status(words: list[str]) -> int:
    """Run the command, and turn each expected fault into a message."""
    try:
        with streams.guarded_output():
            return _run(words)
    except streams.OutputFailed as fault:
        if fault.pipe_closed:
            return 0
        print(f"ccplanner: The output could not be written in full: {fault}.", file=sys.stderr)
    except InputError as fault:
        flag = INPUTS[fault.field].flag if fault.field in INPUTS else display.flag(fault.field)
        print(f"ccplanner: {flag}: {fault.message}", file=sys.stderr)
    except Refused as fault:
        print(f"ccplanner: {fault}", file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    return 2
