"""The command line as shells, files and pipes use it."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from ccplanner.engine.inputs.entries import Entries
from ccplanner.report.wording.command import command
from ccplanner.report.writers.pdf import _wrapped_command

NAMES = (
    "-ve",
    "--x",
    "a b",
    "$5 & up",
    'say "no"',
    "50%-60%",
    "it's",
    "back\\",
    "`",
    "",
    "男",
    "{U+0041}",
    "<5",
    "a,b",
)
STRATA = Entries(design="stratified", stratum_exposures=[0.2] * len(NAMES), stratum_names=NAMES, odds_ratio=3)
PROGRAM = [sys.executable, "-m", "ccplanner", "power", "--exposure", "0.2", "--odds-ratio", "2", "--cases", "50"]


def test_the_command_holds_nothing_that_a_shell_acts_on():
    line = command(STRATA)
    assert not re.search(r"[$`%!\\\n]", line)
    assert re.fullmatch(r"[\w .+-]*", re.sub(r'"[^"]+"', "", line))


def test_the_command_gives_back_awkward_names(run):
    status, out, _ = run(command(STRATA).removeprefix("ccplanner"), "--json")
    assert (status, tuple(json.loads(out)["inputs"]["stratum_names"])) == (0, NAMES)


@pytest.mark.skipif(os.name != "nt" and not shutil.which("bash"), reason="There is no shell to try.")
def test_this_systems_own_shell_passes_the_words_unchanged(tmp_path):
    (tmp_path / "words.py").write_text("import json, sys; print(json.dumps(sys.argv[1:]))")
    line = f'"{sys.executable}" words.py {command(STRATA)}'
    asked = line if os.name == "nt" else ["bash", "-c", line]
    passed = subprocess.run(asked, shell=os.name == "nt", cwd=tmp_path, capture_output=True, check=True).stdout
    assert json.loads(passed) == shlex.split(command(STRATA))


def test_a_value_may_start_with_a_dash(run):
    line = "size --design stratified --exposure 20% 30% --odds-ratio 3 --json --stratum-names -ve +ve"
    assert json.loads(run(line)[1])["inputs"]["stratum_names"] == ["-ve", "+ve"]
    assert run("size --design continuous --difference -5e-1")[0] == 0


@pytest.mark.parametrize(
    ("setting", "encoding", "said"),
    [({"PYTHONIOENCODING": "cp1252"}, "cp1252", "chi² test at alpha"), ({"PYTHONUTF8": "0"}, "utf-8", "χ² test at α")],
)
def test_redirected_output_can_be_read(setting, encoding, said):
    plain = {name: value for name, value in os.environ.items() if name != "PYTHONIOENCODING"}
    environment = plain | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0"} | setting
    assert said in subprocess.run(PROGRAM, env=environment, capture_output=True, check=True).stdout.decode(encoding)


def test_a_closed_pipe_is_no_fault():
    with subprocess.Popen(PROGRAM, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as running:
        running.stdout.close()
        assert (running.stderr.read(), running.wait()) == (b"", 0)


def test_sets_in_a_column_called_stratum_are_allowed_for_unasked(run, tmp_path):
    pairs = [(1, 0)] * 18 + [(0, 1)] * 6 + [(1, 1)] * 5 + [(0, 0)] * 9
    rows = [f"{number},{case},{pair[1 - case]}" for number, pair in enumerate(pairs, 1) for case in (1, 0)]
    (tmp_path / "sets.csv").write_text("\n".join(["stratum,case,exposed", *rows]))
    status, out, _ = run("analyse", tmp_path / "sets.csv")
    assert (status, "odds ratio 3.00" in out) == (0, True)


def test_no_line_of_a_wrapped_command_ends_inside_quotes():
    rows = "; ".join(f"{10 + at} {at / 7:.5f} {at % 2}" for at in range(20))
    entries = Entries(exposure=0.3, odds_ratio=2, pilot_patterns=f"age, R&D; 0.4 0.1; 0.7 0.2; {rows}")
    for_cmd, _, for_bash = (block.split("\n")[1:] for block in _wrapped_command(command(entries)).split("\n\n"))
    for line in for_cmd[1:]:
        # The mark that ends the line before escapes this one's first letter.
        assert re.sub(r"\^.", "", f"^{line}").count('"') % 2 == 0
    assert max(map(len, for_cmd)) < 90
    words = shlex.split("\n".join(for_bash).replace("\\\n", ""))
    at = words.index("--pilot-patterns") + 1
    assert " ".join(word.strip() for word in words[at:]).startswith(entries.values["pilot_patterns"])
