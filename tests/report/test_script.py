"""The R scripts, run by R itself where it is installed."""

import math
import re
import shutil
import subprocess

import pytest

from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.report.script.whole import script, why_not
from tests import by_person
from tests.examples import BY_ROUTE, name_of

STUDIES = 150
HAS_R = shutil.which("Rscript") and not subprocess.run(["Rscript", "-e", "library(survival)"], check=False).returncode
needs_r = pytest.mark.skipif(not HAS_R, reason="R, with its survival package, is not installed.")
SAMPLE = {
    "fisher": {"exposure": 0.3, "odds_ratio": 2.5, "cases": 60, "test": "fisher"},
    "sets": by_person.drawn_study(10),
    "strata": by_person.drawn_study(4),
    "correlation": {"design": "matched", "exposure": 0.3, "correlation": 0.4, "odds_ratio": 2.2, "cases": 90},
}


def run_in_r(solution, folder, studies=STUDIES):
    (path := folder / "check.R").write_text(script(solution), encoding="utf-8")
    printed = subprocess.run(["Rscript", path, str(studies)], capture_output=True, text=True, check=True, cwd=folder)
    return float(re.fullmatch(r"power (\d\.\d{3})", printed.stdout.splitlines()[-1])[1])


@needs_r
@pytest.mark.parametrize("inputs", SAMPLE.values(), ids=SAMPLE)
@pytest.mark.slow
def test_a_script_finds_its_plans_power(inputs, tmp_path):
    solution = checked_answer(Entries.asked("power", **inputs).spec)
    error = math.sqrt(solution.power * (1 - solution.power) / STUDIES)
    assert run_in_r(solution, tmp_path) == pytest.approx(solution.power, abs=3.3 * error)


@needs_r
def test_users_text_stays_text(tmp_path):
    name = 'age"); file.create("made"); #\r\nfile.create("made")\u2028\x00'
    covariate = {
        "confounder_names": [name],
        "confounders": [0.3],
        "confounder_exposure": [2],
        "confounder_disease": [2],
    }
    solution = checked_answer(Entries.asked("power", exposure=0.3, odds_ratio=9, cases=60, **covariate).spec)
    assert run_in_r(solution, tmp_path, 5) == 1
    assert not (tmp_path / "made").exists()


@pytest.mark.parametrize("route", BY_ROUTE, ids=name_of)
def test_every_quick_model_has_a_script_of_a_few_screens(route):
    solution = checked_answer(Entries(question="power", cases=150, odds_ratio=2, **BY_ROUTE[route]).spec)
    assert 40 < len(script(solution).splitlines()) < 110


def test_a_plan_with_no_script_says_why(run, tmp_path):
    assert "too large" in why_not(checked_answer(Entries(exposure=0.3, odds_ratio=1.03).spec))
    status, _, said = run("controls --exposure 8% --odds-ratio 1.5 --cases 20 --script", tmp_path / "check.R")
    assert (status, "out of reach" in said, list(tmp_path.iterdir())) == (2, True, [])
