import os
import shlex

import pytest
from hypothesis import Phase, settings

from ccplanner.cli.main import main

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.register_profile("deep", deadline=None, database=None, max_examples=1500, phases=[Phase.generate])
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))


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
