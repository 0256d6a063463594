import json

import pytest
from hypothesis import given
from scipy import stats

import ccplanner
from ccplanner.assets import resource
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.observed.analysis import analyse
from ccplanner.engine.observed.data import EarlierData, Stratum
from ccplanner.engine.pilot import effects, plan_from
from ccplanner.engine.study import NEW_STUDY, Details, Scenario, Study
from ccplanner.files.study_file import load_study
from ccplanner.plots.painter import figure
from ccplanner.report.compose import analysis_report
from ccplanner.report.document import Paragraph, Plots, Table
from tests.files import pilots
from tests.report.test_writers import text_of
from tests.strategies import earlier_data


def test_a_table_is_printed_reported_and_saved_as_a_plan(run, tmp_path):
    outputs = "--report", tmp_path / "a.docx", "--save", tmp_path / "a.ccplan"
    status, out, _ = run("analyse --table 90 84 165 307 --confidence 90%", *outputs)
    assert status == 0
    assert out.startswith("Odds ratio 1.99 (90% interval 1.48 to 2.68)")
    assert out.splitlines()[0] in text_of(tmp_path / "a.docx")
    study = load_study(tmp_path / "a.ccplan")
    assert (study.earlier_data.strata[0].counts, study.scenarios[0].entries.values["odds_ratio"]) == (
        (90, 84, 165, 307),
        1.99,
    )


@pytest.mark.parametrize("counts", ["10 10 0 20", "10 10 20 20"])
def test_counts_that_give_no_plan_are_reported_with_no_figures_but_their_own(run, tmp_path, counts):
    assert "no plan yet" in run(f"analyse --table {counts} --save", tmp_path / "a.ccplan")[2]
    assert run("report", tmp_path / "a.ccplan", "--full", "-o", tmp_path / "a.html")[0] == 0
    text = text_of(tmp_path / "a.html")
    assert ("gave no" in text, "Counts" in text, "2.25" in text, "We will" in text) == (True, True, False, False)
    (scenario,) = load_study(tmp_path / "a.ccplan").scenarios
    assert scenario.with_entries(scenario.entries.changed(exposure=0.1, odds_ratio=2)).placeholders == []
    assert "odds_ratio" not in scenario.with_source("odds_ratio", "Our own guess").placeholders


def test_strata_are_saved_as_a_stratified_plan(run, tmp_path):
    assert (
        "--design stratified"
        in run("analyse", resource("data") / "bcg_leprosy.csv", "--save", tmp_path / "a.ccplan")[2]
    )


def test_people_are_saved_as_counts_and_missing_rows_are_reported(run, tmp_path):
    path = tmp_path / "people.csv"
    path.write_text("name,status,exposed\n" + "Ann,1,yes\nBob,1,no\nCy,2,yes\nDi,2,no\nEd,2,no\nFlo,2,\n")
    status, _, err = run("analyse", path)
    assert (status, "--case-value" in err) == (2, True)
    found = json.loads(run("analyse --case-value 1 --json --save", tmp_path / "a.ccplan", path)[1])
    assert (found["odds_ratio"], found["missing_rows"]) == (2, 1)
    assert "Ann" not in (tmp_path / "a.ccplan").read_text(encoding="utf-8")


def test_the_file_may_follow_a_flag_that_takes_several_values(run, tmp_path):
    path = tmp_path / "people.csv"
    path.write_text(pilots.smoking())
    for flags in "--exposed-value current former --unexposed-value never", "--levels never former+current":
        found = json.loads(run(f"analyse --json --exposure-column SMOKING {flags}", path)[1])
        assert found["estimate"] == pytest.approx(12 * 15 / (6 * 7))
    assert "no such file" in run("analyse --case-value 1 absent.csv")[2]
    assert "Give a FILE" in run("analyse --case-value 1 2")[2]


def test_keywords_take_numbers_lists_and_switches(tmp_path):
    path = tmp_path / "people.csv"
    path.write_text(pilots.measured() + "1,9,99,50,F\n")
    ratio = pytest.approx(12 * 15 / (6 * 7))
    assert ccplanner.analyse(path, exposure_column="smoker", missing_value=9, measured=False).odds_ratio == ratio
    assert ccplanner.analyse(path, exposure_column="crp", missing_value=[99], exposed_from=3).odds_ratio == ratio
    assert ccplanner.analyse(path, exposure_column="crp", missing_value=99, measured=True).mean_cases
    assert ccplanner.analyse(pairs=(6, "20", 5.0, 7)).estimate == pytest.approx(20 / 5)


def test_denominators_and_margins(run):
    found = json.loads(run("analyse --table 101 159 46,028 34,594 --denominators --json")[1])
    assert [round(se, 3) for _, se in found["sampled_se"]] == [0.179, 0.155, 0.139]
    listed = json.loads(run("analyse --table 3 1 1 19 --margins 5 --json")[1])["same_margins"]
    assert [row[-1] for row in listed] == pytest.approx(stats.nchypergeom_fisher(24, 4, 4, 5).pmf(range(5)))


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--table 1 2 3 -4", "--table: Row 1, unexposed controls"),
        ("--table 1 2.5 3 4", "--table: Unexposed cases: 2.5 is not a whole number"),
        ("--table 1 2 3 4 --confidence 95", "did you mean 95%"),
        ("--table 1 2 3 4 --case-value 1", "--case-value: This is for reading a file"),
        ("--table 100 200 300 400 --margins 1", "--margins: This is for one table"),
        ("--pairs 1 2.5 3 4", "--pairs: 2.5 is not a whole number"),
        ("--pairs 1 2 3 4 --measured", "--measured: This is for reading a file"),
        ("missing.csv", "no such file"),
    ],
)
def test_refusals(run, flags, cause):
    status, _, err = run(f"analyse {flags}")
    assert status == 2
    assert cause in err


def test_matched_data_give_the_matched_design_its_correlation():
    pairs = {(1, 0, 1, 0): 30, (1, 0, 0, 1): 40, (0, 1, 1, 0): 10, (0, 1, 0, 1): 120}
    found = analyse(EarlierData(tuple(Stratum("", *counts, sets) for counts, sets in pairs.items()), "matched"))
    spec = plan_from(NEW_STUDY, 0, found, "matched", "estimate").scenarios[0].spec
    cases, controls = ([counts[at] for counts, sets in pairs.items() for _ in range(sets)] for at in (0, 2))
    assert spec.matching.correlation == round(stats.pearsonr(cases, controls).statistic, 2)
    assert (spec.matching.in_sets, spec.exposure_among_controls, spec.theta) == (True, 0.2, 4)


def planned_over(old, data, design):
    return plan_from(Study((Scenario("Old", old),)), 0, analyse(data), design, "estimate").scenarios[0].entries


@pytest.mark.parametrize("ratios", [(1, 3), (1, 2, 3)])
def test_new_strata_take_the_overall_ratio_and_not_those_of_the_old_strata(ratios):
    old = Entries(design="stratified", stratum_exposures=[0.1] * len(ratios), stratum_ratios=ratios, odds_ratio=2)
    new = planned_over(old, EarlierData((Stratum("a", 10, 20, 5, 30), Stratum("b", 15, 20, 8, 30))), "stratified")
    assert (new.values["stratum_ratios"], new.values["controls_per_case"]) == (None, pytest.approx(2))


def test_larger_sets_give_up_a_test_that_is_for_pairs():
    old = Entries(design="matched", exposure=0.1, odds_ratio=2, test="binomial")
    sets = EarlierData((Stratum("", 1, 0, 0, 2, 20), Stratum("", 0, 1, 1, 1, 10)), "matched")
    new = planned_over(old, sets, "matched")
    assert (new.values["controls_per_case"], new.spec.test.name) == (2, "score")


def test_an_interval_that_includes_1_has_no_cautious_limit():
    assert effects(analyse(EarlierData((Stratum("", 12, 8, 10, 10),)))) == {"estimate": 1.5}


@given(earlier_data())
def test_any_counts_give_clean_words_and_plots(data):
    blocks = analysis_report(analyse(data), Details()).blocks
    texts = [block.text for block in blocks if isinstance(block, Paragraph)]
    texts += [str(cell) for block in blocks if isinstance(block, Table) for row in block.rows for cell in row]
    assert not {"nan", "inf", "None"} & {word.strip(".,()%") for text in texts for word in text.split()[1:] or [text]}
    for chart in (chart for block in blocks if isinstance(block, Plots) for chart in block.charts):
        assert chart.x.low > 0
        assert figure(chart, 4, 3).axes[0].texts
