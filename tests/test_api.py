"""The public names, as an editor and a notebook meet them."""

import doctest
import inspect
import pickle

import pytest

import ccplanner
from ccplanner.assets import resource
from ccplanner.engine.inputs.catalogue import INPUTS, usable_inputs
from ccplanner.engine.inputs.designs import DESIGNS
from tests.report.test_writers import text_of


@pytest.mark.parametrize("question", INPUTS["question"].choices)
def test_each_input_that_a_question_takes_is_a_documented_keyword(question):
    function = getattr(ccplanner, question)
    wanted = {"matching", "exposure_type", *(name for design in DESIGNS for name in usable_inputs(design, question))}
    assert set(inspect.signature(function).parameters) == wanted | {"others"}
    assert [name for name in wanted if f"    {name}: " not in function.__doc__] == []


@pytest.mark.parametrize("module", [ccplanner.api, ccplanner.analysis])
def test_the_docstrings_examples_run(module):
    outcome = doctest.testmod(module)
    assert (outcome.failed, outcome.attempted > 0) == (0, True)


def test_a_result_prints_briefly_and_is_a_table_in_a_notebook():
    found = ccplanner.size(exposure=0.08, odds_ratio=2.25, method="woolf")
    assert "301 cases and 301 controls" in repr(found)
    assert len(repr(found)) < 200
    assert found._repr_html_().startswith("<table><caption>301 cases")


def test_a_result_keeps_each_input_and_can_be_hashed_and_pickled():
    found = ccplanner.size(design="matched", exposure="30%", odds_ratio=2)
    assert [name for name in INPUTS if not hasattr(found.design, name)] == []
    assert (found.design.exposure, found.design.method, found.design.correlation) == (0.3, "dupont", 0)
    assert {pickle.loads(pickle.dumps(found))} == {found}


def test_an_unknown_keyword_is_refused_as_bad_input():
    with pytest.raises(ccplanner.InputError, match="odds_ration"):
        ccplanner.size(exposure=0.08, odds_ration=2)


def test_counts_and_files_are_analysed():
    assert ccplanner.analyse(table=[90.0, "84", 165, 307]).estimate == pytest.approx(90 * 307 / (84 * 165))
    # Clayton and Hills, chapter 18.
    assert ccplanner.analyse(str(resource("data") / "bcg_leprosy.csv")).estimate == pytest.approx(0.587, abs=5e-4)


@pytest.mark.parametrize(
    ("given", "field"),
    [({}, "table"), ({"table": "1234"}, "table"), ({"table": (1, 2, 3, 4.5)}, "table"), ({"file": "none.csv"}, "file")],
)
def test_what_cannot_be_analysed_is_bad_input(given, field):
    with pytest.raises(ccplanner.InputError) as caught:
        ccplanner.analyse(**given)
    assert caught.value.field == field


def test_results_write_their_reports(tmp_path):
    ccplanner.size(exposure=0.08, odds_ratio=2.25).write_report(str(tmp_path / "plan.docx"), title="Night work")
    assert "Night work" in text_of(tmp_path / "plan.docx")
    ccplanner.analyse(table=(90, 84, 165, 307)).write_report(tmp_path / "pilot.html")
    assert "Odds ratio 1.99" in text_of(tmp_path / "pilot.html")
