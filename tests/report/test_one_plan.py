"""Everything that people read has the plan's size and power, and no rival."""

import json
import re

import pytest
from hypothesis import HealthCheck, given, reject, settings
from hypothesis import strategies as st
from pypdf import PdfReader

import ccplanner
from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.solve import solve
from ccplanner.engine.study import Details, Scenario, Study
from ccplanner.released import as_released
from ccplanner.report.compose import study_report
from ccplanner.report.document import Paragraph, Plots, Table
from ccplanner.report.sections.comparison import comparison_table
from ccplanner.report.sections.costs import cost_blocks
from ccplanner.report.sections.plan import assumptions_table
from ccplanner.report.wording import answer as words
from ccplanner.report.wording.echoes import echoes
from ccplanner.report.wording.findings import plan_advisories
from ccplanner.report.wording.paragraph import paragraph
from ccplanner.report.writers.export import write_report
from tests import oracle
from tests.findings import findings

DESIGNS = [
    {"exposure": 0.08},
    {"exposure": 0.4, "test": "fisher"},
    {"exposure": 0.2, "sensitivity": 0.8, "specificity": 0.95},
    {"design": "matched", "exposure": 0.3, "correlation": 0.3},
    {"design": "stratified", "stratum_exposures": (0.1, 0.3)},
    {"design": "trend", "level_shares": (0.6, 0.3, 0.1)},
    {"design": "continuous", "per": "sd"},
    {"design": "interaction", "factor_exposures": (0.3, 0.4)},
]
EXTRAS = [{}, {"sides": 1}, {"comparisons": 4}, {"case_response": 0.8, "control_refusal": 0.5}, {"cases_per_year": 70}]
PRICES = {"case_cost": 400, "control_cost": 100}


def sizes_in(text):
    return {
        tuple(int(n.replace(",", "")) for n in pair)
        for pair in re.findall(r"([\d,]+) cases?,? and (?:will recruit )?([\d,]+) contr", text)
    }


@settings(max_examples=settings().max_examples // 2, suppress_health_check=list(HealthCheck))
@given(
    st.sampled_from(DESIGNS),
    st.sampled_from(["size", "power", "detectable", "controls"]),
    st.sampled_from(EXTRAS),
    st.sampled_from([0.4, 2.5]),
    st.booleans(),
)
def test_the_plans_size_and_no_rival_is_in_all_that_people_read(design, question, extra, theta, named):
    try:
        entries = Entries(question=question, odds_ratio=theta, cases=300, **design, **extra, **PRICES)
        entries = as_released(entries) if named else entries
        solution = solve(entries.spec)
    except InputError:
        reject()
    if not solution.answer.attainable:
        reject()
    plan, approached = solution.answer.study[:2], (solution.cases_to_approach, solution.controls_to_approach)
    if question == "controls":
        approached = plan
    cost = 400 * plan[0] + 100 * plan[1]
    said = paragraph(solution)
    assert sizes_in(f"{words.headline(solution)} {words.basis(solution)}") == {plan}
    assert sizes_in(said) == {plan, approached}
    assert len(re.findall(r"% power", said)) == 1
    assert f"will cost {cost:,}." in said
    assert words.key_figures(solution)["Cost"] == f"{cost:,}"
    blocks = study_report(Study((Scenario("A", entries),))).blocks
    # One paragraph, under its own heading, says what a reviewer will get elsewhere.
    texts = [block.text for block in blocks if isinstance(block, Paragraph) and "OpenEpi" not in block.text]
    texts += [block.title for block in blocks if isinstance(block, Table)]
    texts += [chart.caption for block in blocks if isinstance(block, Plots) for chart in block.charts]
    assert sizes_in(" ".join(texts)) == {plan, approached}
    (guesses,) = (block for block in blocks if isinstance(block, Table) and "Sensitivity of power" in block.title)
    own = [cell.value for cell in guesses.rows[guesses.marked]]
    assert pytest.approx(solution.power, abs=1e-9) in own
    assert solution.holds_cases or own[-1] == plan[0]
    compared = {row[0]: row[1] for row in comparison_table({"A": solution}).rows}
    assert [compared[label].value for label in ("Cases", "Controls", "Cost")] == [*plan, cost]
    costs = next(block for block in cost_blocks(solution) if isinstance(block, Table))
    assert [costs.rows[0][at].value for at in (1, 2, 4)] == [*plan, cost]
    assert not solution.holds_cases or {row[1].value for row in costs.rows} == {300}


def test_the_paragraph_is_the_investigators_own():
    entries = Entries(exposure=0.08, odds_ratio=2.25, case_response=0.9, control_refusal=0.4)
    scenario = Scenario("A", entries, exposure_name="night work").with_source("exposure", "national labour survey.")
    scenario = scenario.with_source("odds_ratio", "the smallest that would change advice")
    assert paragraph(solve(entries.spec), Details(disease="breast cancer"), scenario) == (
        "We will recruit 233 cases and 233 controls (466 in all) to an unmatched case-control study of night work and "
        "breast cancer. We expect 8% of controls to be exposed (national labour survey) and wish to detect an odds "
        "ratio of 2.25 (the smallest that would change advice), or 16.4% of cases exposed. With a two-sided χ² test at "
        "α = 0.05 the study has 80.1% power, calculated exactly (ccplanner 0.4). Expecting 90% of cases and 60% of "
        "controls to take part, and replacing those who decline, we will invite 259 cases and 389 controls."
    )


@pytest.mark.parametrize("change", [{"odds_ratio": 1.5}, {"design": "continuous"}])
def test_a_source_does_not_outlive_its_value_or_its_meaning(change):
    cited = Scenario("A", Entries(exposure=0.2, odds_ratio=2.43)).with_source("odds_ratio", "our pilot")
    edited = Scenario("A", cited.entries.changed(**change), cited.sources)
    solution = solve(edited.spec)
    assert "our pilot" not in paragraph(solution, None, edited)
    assert "was given for 2.43" in str(plan_advisories(solution, edited))
    assert "our pilot" not in str(assumptions_table(solution, edited))


@pytest.mark.parametrize(
    ("per", "theta", "echo"), [("SD", 1.3, "1.015 per unit"), (10, 1.3 ** (10 / 18), "1.30 per SD")]
)
def test_an_odds_ratio_keeps_its_meaning_when_an_sd_is_typed(per, theta, echo):
    found = ccplanner.size(design="continuous", odds_ratio=theta, exposure_sd=18, per=per)
    assert found.cases == ccplanner.size(design="continuous", odds_ratio=1.3).cases
    assert echoes(found._planned)["odds_ratio"].startswith(echo[:4])
    assert echoes(found._planned)["odds_ratio"].endswith(echo[-6:])


def test_the_budget_buys_controls_for_the_cases_in_hand():
    inputs = {"exposure": 0.2, "odds_ratio": 2, "cases": 85, **PRICES}
    best = ccplanner.power(**inputs, budget=50_050).plan.within_budget
    assert (best.cases, best.controls) == (85, 160)
    assert best.true_power == pytest.approx(oracle.power("score", 85, 160, 1 / 3, 0.2))
    spent = findings(ccplanner.power(**inputs, budget=34_050))["budget_below_cases"]
    assert (spent.facts, spent.figures) == (("budget_below_cases",), {"cases": 85, "cost": "34,000"})


def test_matching_that_saves_nothing_is_not_shown_to():
    shared = {"exposure": 0.15, "odds_ratio": 3}
    table = comparison_table({name: solve(Entries(design=name, **shared).spec) for name in ("unmatched", "matched")})
    assert table.rows[0][2].value == pytest.approx(table.rows[0][1].value, abs=3)


def test_past_the_limit_of_the_search_the_plan_is_a_formulas_and_says_so():
    plan = ccplanner.size(exposure=0.08, odds_ratio=1.01).plan
    assert (plan.basis, [advisory.code for advisory in plan.advisories]) == ("formula", ["planned_by_formula"])


def test_the_exit_status_follows_the_plan_unless_json_is_asked_for(run):
    line = "controls --exposure 8% --odds-ratio 2.25 --cases 120"
    status, out, _ = run(line, "--json")
    assert (status, json.loads(out)["plan"]["attainable"], run(line)[0]) == (3, True, 0)


@pytest.mark.parametrize("paper", ["a4", "letter"])
def test_a_brief_with_everything_in_it_keeps_to_two_pages(tmp_path, paper):
    allowances = {
        "sensitivity": 0.9,
        "specificity": 0.99,
        "comparisons": 3,
        "case_response": 0.8,
        "control_refusal": 0.4,
    }
    supply = {"population": 10**6, "incidence": 12, "ascertainment": 0.9, "years": 2, "budget": 90_000}
    scenario = Scenario("A", Entries(exposure=0.02, odds_ratio=0.3, method="woolf", **allowances, **supply, **PRICES))
    for name in scenario.assumptions:
        scenario = scenario.with_source(name, "Regional registry, annual report")
    write_report(
        study_report(Study((scenario,), Details("Title", notes="word " * 100)), paper=paper), tmp_path / "a.pdf"
    )
    _, second = PdfReader(tmp_path / "a.pdf").pages
    assert "more than the budget" in second.extract_text()
