"""What the commands refuse to write, what they say first, and what they do when output fails."""

import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

from ccplanner.cli.main import main
from ccplanner.files.study_file import load_study
from tests.files.pilots import people
from tests.files.test_identifying import HOUSEHOLDS, RELEASED
from tests.files.test_no_file_lost import STUDY, linked

SIZE = "size --exposure 20% --odds-ratio 2"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("pilot.csv").write_text(people())
    Path("pilot.html").write_text(people())
    Path("study.html").write_text(STUDY)


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("analyse pilot.csv --save pilot.csv", "other than a study"),
        ("analyse pilot.csv --save ./pilot.csv --report new.html --json", "other than a study"),
        ("analyse pilot.html --report pilot.html --save new.ccplan", "has read"),
        ("analyse --table 12 6 7 15 --save pilot.csv", "other than a study"),
        ("report study.html -o study.html", "has read"),
        (f"{SIZE} --save pilot.csv --report new.html", "other than a study"),
        (f"{SIZE} --save new.html --report ./new.html", "both name"),
    ],
)
def test_a_command_that_would_lose_a_file_writes_nothing(run, line, cause):
    before = contents()
    status, out, err = run(line)
    assert (status, out, contents()) == (2, "", before)
    assert cause in err
    assert "Saved" not in err


def test_a_report_does_not_follow_a_link_to_the_data(run):
    linked(Path("report.pdf"), Path("pilot.csv"))
    status, _, err = run("analyse pilot.csv --report report.pdf")
    assert (status, "would replace pilot.csv" in err, Path("pilot.csv").read_text()) == (2, True, people())


def test_a_command_can_be_run_again_over_its_own_outputs(run):
    for title in ("First", "Second"):
        status, _, err = run("analyse pilot.csv --save new.ccplan --report new.html --title", title)
        assert (status, "Warning" in err) == (0, False)
    assert load_study(Path("new.ccplan")).details.title == "Second"
    assert "Second" in Path("new.html").read_text(encoding="utf-8")


def test_names_that_may_identify_people_are_told_of_before_they_are_written(run):
    Path("homes.csv").write_text(HOUSEHOLDS)
    assert "identify" not in run("analyse homes.csv")[2]
    status, _, err = run("analyse homes.csv --save homes.ccplan --json")
    assert status == 0
    assert err.index("may identify people: “Okafor household”") < err.index("Saved")
    assert "Okafor" in run("analyse homes.csv --report homes.html")[2]
    assert "Okafor" in run("report homes.ccplan -o homes.html --sections earlier")[2]


def test_rare_patterns_that_were_typed_or_saved_by_a_release_are_told_of(run):
    Path("old.ccplan").write_text(RELEASED)
    assert "fewer than 5 people have" in run("report old.ccplan -o old.html --sections reproduce")[2]
    status, _, err = run(f"{SIZE} --method gail --save new.ccplan --pilot-patterns", "hiv; 0.5; 1; 59 0; 1 1")
    assert (status, "fewer than 5 people have" in err) == (0, True)


class FullDisk(io.StringIO):
    def write(self, _text):
        raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize("line", [SIZE, f"{SIZE} --json", "analyse pilot.csv", "--help", "--version", "grid --help"])
def test_a_full_disk_on_standard_output_is_a_message(line, capsys, monkeypatch):
    monkeypatch.setattr(sys, "stdout", FullDisk())
    assert main(line.split()) == 2
    assert capsys.readouterr().err == "ccplanner: The output could not be written in full: No space left on device.\n"


def test_a_full_disk_on_standard_error_changes_no_outcome(monkeypatch):
    monkeypatch.setattr(sys, "stderr", FullDisk())
    assert main(["analyse", "pilot.csv", "--save", "new.ccplan"]) == 0
    assert main(["analyse", "absent.csv"]) == 2


@pytest.mark.skipif(os.name == "nt" or not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("line", [SIZE, "--version"])
def test_buffered_output_to_a_full_disk_leaves_python_nothing_to_complain_of(line):
    with Path("/dev/full").open("wb") as full:
        command = [sys.executable, "-m", "ccplanner", *line.split()]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert (done.returncode, done.stderr.count("\n"), "could not be written" in done.stderr) == (2, 1, True)
