"""The manual says what the program does."""

import doctest
import re
import shlex
import shutil
from dataclasses import fields

import pytest
from scipy.special import ndtri

import ccplanner
from ccplanner.assets import manual_folder, resource
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.study import Details, PilotEffect, Source, WhatIf
from ccplanner.files.study_format import from_toml
from ccplanner.plan import Plan

PAGES = {path.name: path.read_text(encoding="utf-8") for path in manual_folder().glob("*.md")}


def test_the_contents_list_every_page_and_every_link_leads_somewhere():
    assert set(re.findall(r"\]\(([\w-]+\.md)\)", PAGES["README.md"])) == set(PAGES) - {"README.md"}
    for name, text in PAGES.items():
        for page, anchor in re.findall(r"\]\(([\w-]+\.md)?(?:#([\w-]+))?\)", text):
            headings = [re.sub(r"\W+", "-", line.lower()) for line in re.findall(r"(?m)^#+ (.*)", PAGES[page or name])]
            assert not anchor or anchor in headings, (name, page, anchor)


def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = doctest.testfile(str(manual_folder() / "api.md"), module_relative=False, encoding="utf-8")
    assert (outcome.failed, outcome.attempted > 5) == (0, True)


def test_every_input_and_figure_is_documented():
    assert [name for name in INPUTS if f"`{name}`" not in PAGES["inputs.md"]] == []
    names = [field.name for field in fields(ccplanner.Result) if not field.name.startswith(("_", "simulated_"))]
    assert [name for name in names if f"`{name}`" not in PAGES["api.md"]] == []
    of_plan = PAGES["api.md"].partition("### The plan")[2].partition("###")[0]
    assert [field.name for field in fields(Plan) if f"`{field.name}`" not in of_plan] == []


def test_every_key_of_a_study_file_is_documented():
    keys = [field.name for kind in (Details, WhatIf, Source, PilotEffect) for field in fields(kind)]
    assert [key for key in keys if f"`{key}`" not in PAGES["study-files.md"]] == []


def test_the_example_study_file_opens():
    (example,) = re.findall(r"```toml\n(.*?)```", PAGES["study-files.md"], re.DOTALL)
    assert from_toml(example).earlier_data.strata[0].counts == (90, 84, 165, 307)


@pytest.mark.slow
def test_the_example_commands_run(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(resource("data") / "bcg_leprosy.csv", "pilot.csv")
    commands = re.findall(r"(?m)^    ccplanner ([a-z].*)", PAGES["command-line.md"])
    assert len(commands) > 10
    assert [command for command in commands if run("", *shlex.split(command))[0]] == []


@pytest.mark.parametrize("page", ["nested.md", "frequency-matched.md", "thesis.md"])
def test_a_consultation_quotes_its_commands_answer(run, page):
    ((command, quoted),) = re.findall(r"ccplanner (size .*)\s+which is about (\d+)", PAGES[page])
    assert int(run(command)[1].split()[0]) == pytest.approx(int(quoted), rel=0.02)


def test_the_validation_page_is_what_the_command_makes(run):
    status, out, _ = run("validate")

    def without_our_digits(page):
        # The last of them can differ between machines.
        return re.sub(r"\| \S+ (\| \S+ \| yes \|)", r"\1", page)

    assert (status, without_our_digits(out)) == (0, without_our_digits(PAGES["validation.md"]))


def test_a_wrong_figure_fails_the_validation(run, monkeypatch):
    monkeypatch.setattr("ccplanner.engine.inference.significance.ndtri", lambda p: 1.001 * ndtri(p))
    status, out, _ = run("validate")
    assert (status, "**NO**" in out) == (1, True)
