import os
import shlex
from pathlib import Path

import matplotlib
import pytest
from hypothesis import Phase, settings

from ccplanner.cli.main import main
from ccplanner.engine.solve import solve
from ccplanner.engine.solving.checking import answer_by, checked_answer

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if os.name == "nt":
    # There the offscreen platform finds no font by itself, and measures every letter as a wide box.
    os.environ.setdefault("QT_QPA_FONTDIR", str(Path(matplotlib.get_data_path(), "fonts", "ttf")))

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, phases=[Phase.generate]
)
settings.register_profile("deep", deadline=None, database=None, max_examples=1500, phases=[Phase.generate])
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))


@pytest.fixture(autouse=True)
def fresh_answers():
    """No test gets another's answers, which would skip the work that it watches, slows or stops."""
    for remembering in (solve, checked_answer, answer_by):
        remembering.cache_clear()


@pytest.fixture
def run(capsys):
    """Runs the command line. Gives its exit status, and what it printed on each stream."""

    def run(line, *more):
        try:
            status = main([*shlex.split(line), *map(str, more)])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
