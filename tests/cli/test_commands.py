import json
import os
import subprocess
import sys

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from pypdf import PdfReader

from ccplanner.assets import resource
from ccplanner.cli.validate import figure
from ccplanner.engine.inputs.entries import Entries
from ccplanner.files.examples import examples
from ccplanner.released import as_released
from ccplanner.report.wording.command import command
from tests.strategies import designs

REFERENCE = json.loads(resource("reference.json").read_text(encoding="utf-8"))
SIZE = "size --exposure 8% --odds-ratio 2.25"


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["args"])
@pytest.mark.slow
def test_outside_figures(run, case, monkeypatch):
    monkeypatch.chdir(resource("data"))
    status, out, _ = run(case["args"], "--json")
    assert status == (3 if case["expect"].get("attainable") is False else 0)
    found = {key: figure(json.loads(out), key) for key in case["expect"]}
    assert found == pytest.approx(case["expect"], abs=case["tolerance"]), case["source"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("size --exposure 30 --odds-ratio 2", "did you mean 30%?"),
        (f"{SIZE} --power 100", "to 99.99%, not 100."),
        (f"{SIZE} --alpha 95", "did you mean 0.05?"),
        (f"{SIZE} --cases 100", "--cases"),
        (f"{SIZE} --exposure-cases 20%", "not both"),
        (f"{SIZE} --method magic", "woolf"),
        (f"{SIZE} --report design.txt", ".pdf"),
        (f"{SIZE} --report no/such/folder.pdf", "could not be written"),
        ("size --odds-ratio 2", "--exposure"),
        ("size --exposure 8% --odds-ratio 1.00001", "100,000,000"),
        ("size --exposure 8% --odds-ratio 1.01 --method exact", "200,000"),
        ("power --exposure 8% --odds-ratio 2 --cases 20,00", "whole number"),
        ("power --exposure 8% --odds-ratio 2 --cases 1500.000", "whole number"),
        ("report missing.ccplan -o design.pdf", "missing.ccplan"),
    ],
)
def test_bad_input_names_its_cause(run, line, message):
    status, out, err = run(line)
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.parametrize(
    "name", ["", "size", "power", "detectable", "controls", "precision", "grid", "analyse", "report"]
)
def test_help_has_an_example(run, name):
    assert f"  ccplanner {name}" in run(f"{name} --help")[1].split("example")[-1]


def test_the_reported_command_reproduces_the_design(run):
    design = Entries(question="power", exposure="1/12", exposure_cases=0.2, cases=1500, controls=7, alpha=5e-8, sides=1)
    assert (
        json.loads(run(command(design).removeprefix("ccplanner"), "--json")[1])["inputs"]
        == as_released(design).inputs()
    )


@settings(suppress_health_check=list(HealthCheck), max_examples=settings().max_examples // 2)
@given(design=designs())
def test_any_designs_command_reads_back_as_the_same_inputs(run, monkeypatch, design):
    asked = []
    monkeypatch.setattr("ccplanner.cli.answer.solve", lambda spec: asked.append(spec) or sys.exit(0))
    assert run(command(design).removeprefix("ccplanner")) == (0, "", "")
    assert command(Entries.of(asked[0])) == command(design)


def test_the_headline_does_not_claim_an_odds_ratio_that_fails_its_check(run):
    assert run("detectable --exposure 4% --cases 60 --method woolf")[1].startswith(
        "Detects an odds ratio of 11.3 or more\n"
    )


def test_report_holds_what_a_reviewer_needs(run, tmp_path):
    study, pdf = tmp_path / "study.ccplan", tmp_path / "design.pdf"
    assert run("size --exposure 2% --odds-ratio 0.3 --title 'Étude θ' --save", study)[0] == 0
    assert run("report --full", study, "-o", pdf)[0] == 0
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(pdf).pages).split())
    for part in ("Étude θ", "965 cases", "two-sided", "Woolf 715 715 66.3%", "Kelsey", "Mid-P", "--odds-ratio"):
        assert part in text


@pytest.mark.parametrize("path", [path for _, path in examples()], ids=lambda path: path.stem)
@pytest.mark.slow
def test_examples_give_reports(run, tmp_path, path):
    assert run("report", path, "-o", tmp_path / "report.html")[0] == 0
    assert "Size and power" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_an_answer_loads_no_heavy_library_and_survives_an_ascii_terminal():
    code = (
        f"import sys, ccplanner.cli.main as cli; cli.main({SIZE.split()});"
        "print([name for name in ('PySide6', 'matplotlib', 'scipy.stats') if name in sys.modules])"
    )
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    out = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert out.startswith("233 cases")
    assert out.splitlines()[-1] == "[]"


def test_grid_prints_writes_and_gives_json(run, tmp_path):
    line = "grid --rows exposure 2% 8% --columns odds-ratio 0.3 1 2.25 --method woolf"
    status, out, _ = run(line, "-o", tmp_path / "grid.csv")
    assert status == 0
    assert "715 †" in out
    written = (tmp_path / "grid.csv").read_text(encoding="utf-8-sig").splitlines()
    assert written[2].endswith("out of reach,301")
    assert (written[4][:11], written[6][:9]) == ('"Power at e', "2%,0.6634")
    run(line, "-o", tmp_path / "grid.xlsx")
    sizes, powers = openpyxl.load_workbook(tmp_path / "grid.xlsx")
    assert (sizes["B4"].value, "†" in sizes["B4"].number_format) == (715, True)
    assert powers["B4"].value == pytest.approx(0.6634481)
    found = json.loads(run(line, "--json", "--method", "exact")[1])
    assert (found["values"][0][:2], found["values"][1][2]) == ([965, None], 233)
    unnamed = json.loads(run(line.removesuffix(" --method woolf"), "--json")[1])
    assert (unnamed["values"][0][0], unnamed["plan_values"][0][0]) == (715, 965)
    assert [cell["column"] for cell in found["unreachable"]] == [1, 1]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--rows colour 1 2", "--rows: “colour” is not an input"),
        ("--rows exposure 8 --odds-ratio 2", "did you mean 8%"),
        ("--rows exposure 8% --exposure 9% --odds-ratio 2", "Leave out its own flag"),
        ("--rows odds-ratio 2 3 --exposure 9%", "same thing"),
        ("--exposure 9% --odds-ratio 2 --cases 20 --outcome cases", "--cases"),
    ],
)
def test_grid_refusals(run, flags, cause):
    status, _, err = run(f"grid {flags}")
    assert status == 2
    assert cause in err


def test_a_report_of_chosen_scenarios_and_sections(run, tmp_path):
    study, path = examples()[1][1], tmp_path / "report.html"
    assert run("report --sections grid --scenario 'One control per case' -o", path, study)[0] == 0
    text = path.read_text(encoding="utf-8")
    assert "Other assumptions" in text
    assert "Controls for 80% power" not in text
    assert "There is no “x”" in run("report --scenario x -o", path, study)[2]
