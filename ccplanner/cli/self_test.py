"""`ccplanner --self-test`: shows that this copy computes, opens its window and writes every format."""

import os
import sys
import tempfile
import traceback
import zipfile
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from ccplanner.assets import resource
from ccplanner.cli.validate import comparisons
from ccplanner.engine.study import NEW_STUDY
from ccplanner.files.examples import examples
from ccplanner.files.study_file import load_study, save_study
from ccplanner.files.tables.reading import read_file
from ccplanner.gui.preflight import obstacle
from ccplanner.report.compose import study_report
from ccplanner.report.document import Figure, Plots, Table
from ccplanner.report.writers.export import REPORT_FORMATS, TABLE_FORMATS, write_report, write_table

# What a new study must say, from an independent enumeration.
_ANSWER = "233 cases"
# One file for each reader that no export tries.
_READ = ".xls", ".ods", ".sav"


def _require(holds: object, otherwise: str) -> None:
    if not holds:
        raise RuntimeError(otherwise)


def _answers(main: Callable[[list[str]], int]) -> None:
    wrong = [one for one in comparisons(main) if not one.agrees]
    _require(not wrong, f"These figures disagree: {wrong}")


def _studies(folder: Path) -> None:
    _require(examples(), "The examples are missing.")
    for _, path in examples():
        save_study(study := load_study(path), folder / path.name)
        _require(load_study(folder / path.name) == study, f"{path.name} changed when saved.")


def _report(path: Path) -> None:
    write_report(study_report(NEW_STUDY), path)
    content = zipfile.ZipFile(path).read("word/document.xml") if path.suffix == ".docx" else path.read_bytes()
    # A PDF's text is compressed.
    _require((b"%%EOF" if path.suffix == ".pdf" else _ANSWER.encode()) in content, "The report is incomplete.")


def _table(path: Path) -> None:
    header, counts = ["exposed cases", "unexposed cases", "exposed controls", "unexposed controls"], (90, 84, 165, 307)
    write_table(Table("Counts", header, [[Figure(str(count), count) for count in counts]]), path)
    _require(read_file(path).data.strata[0].counts == counts, "The table did not read back.")


def _reader(path: Path) -> None:
    _require(read_file(path).data.strata[0].counts == (4, 3, 2, 1), f"{path.name} was misread.")


def _plots() -> None:
    from ccplanner.plots.painter import picture

    chart = next(block for block in study_report(NEW_STUDY).blocks if isinstance(block, Plots)).charts[0]
    for kind, mark in (("png", b"PNG"), ("svg", b"<svg"), ("pdf", b"%PDF")):
        _require(mark in picture(chart, kind, 4, 3)[:400], f"A plot could not be saved as {kind}.")


def _licences() -> None:
    texts = [path.read_text(encoding="utf-8") for path in resource("licences").glob("Qt*.txt")]
    _require(any("GNU LESSER GENERAL PUBLIC LICENSE" in text for text in texts), "Qt's licence is missing.")


def _window(folder: Path) -> None:
    if message := obstacle():
        print(f"{message}\nThe window will be drawn in memory instead.")
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        _require(not obstacle(), "Qt cannot start.")
    from ccplanner.gui.app import trial

    headline, plots, manual = trial(folder)
    _require(headline.startswith(_ANSWER), f"The window says “{headline}”.")
    _require(plots == 2, f"The window drew {plots} plots.")
    _require(manual, "The manual is empty.")


def run(main: Callable[[list[str]], int]) -> int:
    failures, built = 0, getattr(sys, "frozen", False)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        checks: dict[str, Callable[[], None]] = {
            "Known designs": partial(_answers, main),
            "Study files": partial(_studies, folder),
            **{f"{kind} report": partial(_report, folder / f"report{end}") for end, kind in REPORT_FORMATS.items()},
            **{f"{kind} table": partial(_table, folder / f"table{end}") for end, kind in TABLE_FORMATS.items()},
            **{f"Reading {end}": partial(_reader, resource("self-test") / f"people{end}") for end in _READ},
            "Plots": _plots,
            **({"Licences": _licences} if built else {}),
            "Window and manual": partial(_window, folder),
        }
        if not built and not find_spec("pyreadstat"):
            del checks["Reading .sav"]
            print("Reading .sav: not tried, since pyreadstat is not installed")
        for title, check in checks.items():
            try:
                check()
                print(f"{title}: passed", flush=True)
            except Exception:
                failures += 1
                print(f"{title}: FAILED\n{traceback.format_exc()}", flush=True)
    return 1 if failures else 0
