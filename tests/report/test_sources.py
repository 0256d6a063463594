"""What the user typed reaches the reader: each source, and each name as it was written."""

import pytest

import ccplanner
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.engine.study import Scenario, Study
from ccplanner.report import compose
from ccplanner.report.document import Bullets, Heading, Paragraph, Plots, Table
from ccplanner.report.sections.plan import assumptions_table
from ccplanner.report.wording.paragraph import paragraph
from tests.examples import BY_ROUTE, name_of

STUDIES = {name_of(route): {"odds_ratio": 2, **inputs} for route, inputs in BY_ROUTE.items()} | {
    "risks": {"exposure": 0.2, "risk_ratio": 2, "baseline_risk": 0.05},
    "both exposures": {"exposure": 0.2, "exposure_cases": 0.35},
    "exposure of cases": {"exposure_of_cases": 0.4, "odds_ratio": 2},
    "test-negative": {"exposure": 0.7, "effectiveness": 0.6, "positivity": 0.4},
    "difference": {"design": "continuous", "difference": 3, "exposure_sd": 12},
    "fold change": {"design": "continuous", "fold_change": 1.2, "cv": 0.6},
    "rule of thumb": {"design": "matched", "exposure": 0.3, "odds_ratio": 2, "confounder_r2": 0.2},
    "allowances": {"exposure": 0.3, "odds_ratio": 2, "sensitivity": 0.9, "specificity": 0.95, "case_refusal": 0.1},
    "prices": {"exposure": 0.3, "odds_ratio": 2, "case_cost": 5, "control_cost": 2, "control_response": 0.7},
    "clinic": {"exposure": 0.3, "odds_ratio": 2, "cases_per_year": 50},
    "population": {"exposure": 0.3, "odds_ratio": 2, "population": 10**6, "incidence": 9, "ascertainment": 0.8},
}


@pytest.mark.parametrize("inputs", STUDIES.values(), ids=STUDIES)
def test_every_assumptions_source_is_in_the_table_and_every_guess_is_cited_in_the_paragraph(inputs):
    scenario = Scenario("A", Entries(question="power", cases=150, **inputs))
    for name in scenario.assumptions:
        scenario = scenario.with_source(name, f"<{name}>")
    solution = checked_answer(scenario.spec)
    table = " ".join(str(row[2]) for row in assumptions_table(solution, scenario).rows)
    said = paragraph(solution, scenario=scenario)
    assert set(inputs) - {"design", "scores", "per"} <= set(scenario.assumptions)
    assert [name for name in scenario.assumptions if f"<{name}>" not in table] == []
    assert [name for name in scenario.assumptions if name in inputs and f"<{name}>" not in said] == []


def texts_in(blocks):
    for block in blocks:
        if isinstance(block, Paragraph | Heading):
            yield block.text
        elif isinstance(block, Bullets):
            yield from block.items
        elif isinstance(block, Table):
            yield from (block.title, block.note, *block.header, *(str(cell) for row in block.rows for cell in row))
        elif isinstance(block, Plots):
            for chart in block.charts:
                yield from (chart.title, chart.caption, chart.x.label, chart.y.label)


@pytest.mark.parametrize("name", ["Occupational exposure", "Occupational {exposure}"])
def test_a_vaccine_study_leaves_a_confounders_name_as_it_was_typed(name):
    inputs = {"exposure": 0.7, "effectiveness": 0.6, "cases": 150, "method": "gail", "confounder_names": [name, name]}
    # The second confounder's odds ratios are so weak that a warning names it.
    inputs |= {"confounders": [0.3, "normal"], "confounder_exposure": [2, 1.02], "confounder_disease": [3, 1.03]}
    entries, result = Entries(question="power", **inputs), ccplanner.power(**inputs)
    study = Study((Scenario("A", entries), Scenario("B", entries.changed(cases=160))))
    blocks = compose.chosen_report(study, {"comparison", "protocol", "allowances", "expected", "limits", "reproduce"})
    (warned,) = (advisory.message for advisory in result.plan.advisories if advisory.code == "per_unit_ratios")
    report = " ".join(texts_in(blocks.blocks))
    for said in (result.paragraph, warned, result._repr_html_(), report):
        assert said.lower().count("occupational") == said.count(name) > 0
    assert "vaccinated" in result.paragraph


def test_a_share_testing_positive_does_not_make_a_vaccine_study(run):
    line = "detectable --exposure 30% --cases 40 --positivity 25% --paragraph"
    _, said, _ = run(line)
    assert said.startswith("Detects an odds ratio") and "test-negative" in said
    assert "vaccin" not in said and "effectiveness" not in said
    _, said, _ = run(f"{line} --null-effectiveness 0%")
    assert "vaccinated" in said and "effectiveness" in said
