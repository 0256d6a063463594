import os
import re
from dataclasses import fields, replace
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.limits import MOST_SCENARIOS
from ccplanner.engine.observed.data import EarlierData, Stratum
from ccplanner.engine.parts.exposures import LogNormal
from ccplanner.engine.study import Details, Scenario, Study, WhatIf
from ccplanner.engine.whatif.outcomes import OUTCOMES
from ccplanner.files.examples import examples
from ccplanner.files.study_file import MOST_BYTES, StudyFileError, load_study, save_study
from tests.strategies import designs, earlier_data, general_designs

# Users have files like these. Never change one: add another.
FIXTURES = Path(__file__).parent / "fixtures"
COMPLETE = (FIXTURES / "v1-complete.ccplan").read_text(encoding="utf-8")
MINIMAL = (FIXTURES / "v1-minimal.ccplan").read_text(encoding="utf-8")
SCENARIO = MINIMAL.removeprefix("format = 1")
BASE = Scenario("Base case", Entries(exposure=0.08, odds_ratio=2.25))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "my study.ccplan"


def refusal(path):
    with pytest.raises(StudyFileError, match=re.escape(f"Cannot open {path}. ")) as caught:
        load_study(path)
    return str(caught.value)


def test_complete_version_1_file_opens():
    study = load_study(FIXTURES / "v1-complete.ccplan")
    assert study.details == Details(
        title="Café & Sjögren’s syndrome",
        investigator="The investigator",
        consultant="The consultant",
        disease="Sjögren’s syndrome",
        notes='First line, with "quotes" and a \\.\n\nLast line.',
    )
    assert {scenario.exposure_name for scenario in study.scenarios} == {"coffee"}
    assert study.what_if == WhatIf(
        "cases", "100 200", "alpha", "0,01 0,05", "power", "1% 10%", "50 500", "2 3", "2", "4% 12%", "1.5 3"
    )
    assert [scenario.name for scenario in study.scenarios] == ["Size", "Power", "Detectable", "Controls"]
    assert [(source.input, source.text) for source in study.scenarios[1].sources] == [
        ("exposure", "A survey"),
        ("exposure_cases", "A pilot"),
    ]
    size, power, detectable, controls = (scenario.entries for scenario in study.scenarios)
    assert size == Entries(
        exposure=0.08, odds_ratio=2.25, controls_per_case=1.5, power=0.9, alpha=5e-8, method="fleiss-cc", test="fisher"
    )
    assert power == Entries(
        question="power", exposure=0.3, exposure_cases=0.45, cases=200, controls=1500, alpha=0.025, sides=1
    ).changed(method="exact", test="midp")
    assert detectable == Entries(
        question="detectable", exposure=0.125, odds_ratio=3, cases=120, controls_per_case=4, power=0.85
    ).changed(method="kelsey", test="lr")
    assert controls == Entries(
        question="controls", exposure=0.6, odds_ratio=0.5, cases=100, method="woolf", test="wald"
    )


def test_minimal_version_1_file_opens_with_the_documented_defaults():
    design = BASE.entries.changed(
        question="size", controls_per_case=1, power=0.8, alpha=0.05, sides=2, method="woolf", test="score"
    )
    assert load_study(FIXTURES / "v1-minimal.ccplan") == Study((Scenario("Base case", design),))


def test_examples_open_and_say_where_their_figures_come_from():
    assert len(dict(examples())) == 18
    for title, path in examples():
        study = load_study(path)
        assert title == study.details.title != ""
        assert study.earlier_data.source if study.earlier_data else "illustrative" in study.details.notes


TEXT = st.text() | st.text("\r\n\t\"'\\ \0\x1b\x7f\x85\u2028\ufeffα😀")
NUMERIC = st.sampled_from([name for name, described in INPUTS.items() if described.is_number])


@st.composite
def studies(draw):
    names = draw(st.lists(TEXT.filter(str.strip), min_size=1, max_size=2, unique=True))
    what_if = {field.name: TEXT for field in fields(WhatIf)}
    what_if |= {"rows": NUMERIC, "columns": NUMERIC, "outcome": st.sampled_from(list(OUTCOMES))}
    return Study(
        tuple(
            Scenario(name, draw(designs() | general_designs())).with_source("exposure", draw(TEXT)) for name in names
        ),
        draw(st.builds(Details, **{field.name: TEXT for field in fields(Details)})),
        draw(st.builds(WhatIf, **what_if)),
        draw(st.none() | earlier_data()),
    )


@settings(suppress_health_check=list(HealthCheck))
@given(studies())
def test_any_study_comes_back_exactly(tmp_path_factory, study):
    path = tmp_path_factory.getbasetemp() / "round-trip.ccplan"
    save_study(study, path)
    assert load_study(path) == study


def test_complete_version_2_file_opens():
    study = load_study(FIXTURES / "v2-complete.ccplan")
    _, precise, matched, strata, trend, continuous, linked = (
        SimpleNamespace(**scenario.entries.values) for scenario in study.scenarios
    )
    assert study.scenarios[0].entries == Entries(
        exposure=0.2, odds_ratio=2, method="fleiss", comparisons=3, sensitivity=0.85
    ).changed(
        specificity=0.95, confounder_r2=0.15, case_response=0.85, control_response=0.6, case_cost=400, control_cost=120
    ).changed(budget=150_000, population=400_000, incidence=60, ascertainment=0.9, years=2, horizon=20)
    assert (precise.limit_ratio, precise.confidence, precise.risk_ratio, precise.baseline_risk) == (2, 0.9, 2, 0.01)
    assert (precise.question, precise.control_sampling) == ("precision", "density")
    assert (matched.design, matched.correlation, matched.controls_per_case) == ("matched", 0.2, 2)
    assert (strata.stratum_names[0], strata.case_shares, strata.test) == ("Under 55", (15, 40, 45), "corrected")
    assert (strata.stratum_exposures, strata.stratum_ratios) == ((0.3, 0.2, 0.1), (1, 2, 1.5))
    assert (trend.level_shares, trend.scores, continuous.exposure_sd) == ((0.3, 0.4, 0.2, 0.1), (0, 1, 2.5, 5), 18)
    assert (linked.factor_exposures, linked.main_odds_ratios, linked.association) == ((0.3, 0.4), (1.2, 1.5), 1.5)
    assert (study.what_if.rows, study.what_if.outcome) == ("sensitivity", "cost")
    sets = Stratum("Both", 1, 0, 1, 1, 12), Stratum("", 0, 1, 2, 0, 3)
    assert study.earlier_data == EarlierData(sets, "matched", 0.9, 1234.5, "A pilot")


def test_complete_version_3_file_opens():
    study = load_study(FIXTURES / "v3-complete.ccplan")
    plan, measured = study.scenarios
    assert (plan.spec.automatic, plan.spec.response.controls.taking_part) == (True, 0.6)
    assert plan.spec.recruited_per_year == pytest.approx(162)
    assert [(source.text, plan.is_outdated(source)) for source in plan.sources] == [
        ("A survey", False),
        ("A pilot", True),
    ]
    assert (measured.spec.exposure.span, measured.entries.values["method"]) == (1.8, "hsieh")


def test_an_older_source_that_names_another_figure_is_marked(path):
    path.write_text(MINIMAL + '[details]\nodds_ratio_source = "Our pilot: its estimate, 2.43"', encoding="utf-8")
    (scenario,) = load_study(path).scenarios
    assert scenario.is_outdated(scenario.source("odds_ratio"))


def test_notes_are_saved_as_readable_lines(path):
    save_study(Study((BASE,), Details(notes="α first\nsecond")), path)
    assert 'notes = """\nα first\nsecond"""' in path.read_text(encoding="utf-8")


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [("\ufeff", encoding) for encoding in ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le")]
    + [("", encoding) for encoding in ("utf-8", "utf-16-le", "utf-16-be", "cp1252")],
)
def test_file_saved_again_by_an_editor_opens(path, mark, encoding, line_end):
    study = load_study(FIXTURES / "v1-complete.ccplan")
    save_study(study, path)
    path.write_bytes((mark + path.read_text(encoding="utf-8").replace("\n", line_end)).encode(encoding))
    assert load_study(path) == study


@pytest.mark.parametrize("encoding", ["cp1250", "cp1254", "mac-roman"])
def test_another_code_page_is_not_taken_for_windows_1252(path, encoding):
    path.write_bytes(COMPLETE.encode(encoding, "replace"))
    assert "Line 1 has a letter in an unknown encoding" in refusal(path)


REFUSED = [
    ("", "It is empty"),
    ("\ufeff \r\n", "It is empty"),
    (b"\x89PNG\r\n\x1a\n\0\0", "not text"),
    (b"\0" * 64, "not text"),
    (MINIMAL.encode("utf-16")[:-1], "not text"),
    (MINIMAL.replace("Base", "Básic").encode("cp1252"), "Line 4 has a letter in an unknown encoding"),
    (MINIMAL.replace('"8%"', "8%"), "damaged at line 5, “exposure = 8%”. Write a number as 2.25"),
    (MINIMAL.replace('"8%"', "“8%”"), "straight quotes"),
    (MINIMAL.replace("= 1", "=\u00a01"), "line 1, “format =�1”. It has a no-break space"),
    (MINIMAL.replace("Base case", r"C:\Users"), "write a backslash as"),
    (MINIMAL + "exposure = 0.1\n", "line 7, “exposure = 0.1”. That key or heading is there twice"),
    (MINIMAL[:-2], 'damaged at line 6, “odds_ratio = "2,25”. The file ends too soon'),
    (MINIMAL + "cases = " + "9" * 5000, "too long"),
    (MINIMAL + "cases = " + "[" * 5000, "too deeply nested"),
    (SCENARIO, "not a study file"),
    ("format = 99\nnew_key = 1\n", "format 99, from a newer ccplanner"),
    ("format = true\n" + SCENARIO, "format must be a whole number"),
    ("format = 0\n" + SCENARIO, "format must be a whole number"),
    (MINIMAL + "[detials]", "“detials” is not known. Did you mean “details”?"),
    (MINIMAL + "[details]\nTITLE = 'x'", "In [details], the key “TITLE” is not known. Did you mean “title”?"),
    (MINIMAL + "alfa = 0.01", "In scenario “Base case”, the key “alfa” is not known. Did you mean “alpha”?"),
    (MINIMAL + "[earlier_data]\nsource = 'x'", "must start with [[earlier_data.stratum]]"),
    (MINIMAL + "[[earlier_data.stratum]]\nexposed_cases = 2.000", "stratum 1. Exposed cases: Write a count in plain"),
    (MINIMAL + "[[earlier_data.stratum]]\nexposed_cases = 2", "stratum 1. Unexposed cases: Enter a value"),
    (MINIMAL + "[[scenario.source]]\ninput = 'exposur'", "a source is for “exposur”, which is no input"),
    (MINIMAL + "source = 'a book'", "each source must start with [[scenario.source]]"),
    (MINIMAL + "zzz = 1", "Use one of: name, exposure_name"),
    ("details = 3\n" + MINIMAL, "“details” must be a heading"),
    (MINIMAL + "[details]\ntitle = 2026", "In [details], title: This must be text in quotes, not “2026”"),
    (MINIMAL + "[what_if]\nrows = 'method'", "In [what_if], rows: “method” is not known"),
    (MINIMAL + "[what_if]\ncolumns = 'odds ratio'", "Did you mean “odds_ratio”?"),
    (MINIMAL + "[what_if]\noutcome = 'price'", "outcome: “price” is not known"),
    (MINIMAL.replace("[[scenario]]", "[scenario]"), "double brackets"),
    (MINIMAL.replace('"8%"', "30"), "In scenario “Base case”, exposure: Exposure among controls must be"),
    (MINIMAL.replace('exposure = "8%"', ""), "exposure: Give the exposure"),
    (MINIMAL + "power = [0.8]", "power: Power must be"),
    (MINIMAL + "power = nan", "power: Power must be"),
    (MINIMAL + "cases = 2.000", "cases: Write a count in plain digits"),
    (MINIMAL + "exposure_cases = 0.2", "not both"),
    (MINIMAL.replace("Base case", " "), "Scenario 1 has no name"),
    (MINIMAL + SCENARIO, "Two scenarios are named “Base case”"),
    ("format = 1", "no scenarios"),
    (MINIMAL + SCENARIO * MOST_SCENARIOS, f"at most {MOST_SCENARIOS}"),
    (MINIMAL + "#" * MOST_BYTES, "larger than 1 MB"),
]


@pytest.mark.parametrize(("content", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_bad_file_is_refused_with_its_cause(path, content, cause):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    assert cause in refusal(path)


def test_what_cannot_be_read_is_refused_with_its_cause(path, monkeypatch):
    assert "no such file" in refusal(path)
    assert "folder" in refusal(path.parent)

    def denied(*_):
        raise PermissionError(13, "Permission denied")

    path.touch()
    monkeypatch.setattr(Path, "open", denied)
    assert "Close it in any other program" in refusal(path)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_pipe_is_neither_waited_on_nor_replaced(path):
    os.mkfifo(path)
    assert "not an ordinary file" in refusal(path)
    with pytest.raises(OSError, match="not an ordinary file"):
        save_study(Study((BASE,)), path)


@pytest.mark.parametrize(
    ("study", "cause"),
    [
        (Study(()), "no scenarios"),
        (Study((BASE, BASE)), "Two scenarios"),
        (Study((replace(BASE, name=""),)), "no name"),
        (Study((BASE,), what_if=WhatIf(rows="sides")), "rows"),
        (Study((BASE,), Details(notes="α" * (MOST_BYTES // 2))), "larger than"),
        (Study((BASE,), Details(title="\udce9")), "broken character"),
    ],
)
def test_study_that_would_not_open_is_not_saved(path, study, cause):
    path.write_text("old")
    with pytest.raises(StudyFileError, match=f"Cannot save .*{cause}"):
        save_study(study, path)
    assert path.read_text() == "old"


def test_full_disk_leaves_the_old_file_and_no_litter(path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    save_study(Study((BASE,), Details(title="Old")), path)
    old = path.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        save_study(Study((BASE,)), path)
    assert [(file, file.read_bytes()) for file in path.parent.iterdir()] == [(path, old)]


def test_read_only_file_is_not_replaced(path):
    path.write_text("old")
    path.chmod(0o444)
    with pytest.raises(PermissionError, match="read-only"):
        save_study(Study((BASE,)), path)
    assert path.read_text() == "old"


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX links and modes")
def test_saving_keeps_a_link_and_a_private_mode(path):
    path.touch(0o600)
    link = path.with_name("link.ccplan")
    link.symlink_to(path)
    save_study(Study((BASE,)), link)
    assert load_study(path) == Study((BASE,))
    assert path.stat().st_mode & 0o777 == 0o600


def test_the_other_forms_of_format_3_are_read():
    study = load_study(FIXTURES / "v3-forms.ccplan")
    vaccine, marker, gene, pool, pairs = (scenario.spec for scenario in study.scenarios)
    assert (vaccine.theta, vaccine.test.null, vaccine.ratio, study.what_if.effect_range) == (0.4, 0.7, 3, "50% to 70%")
    assert vaccine.analysis.confounders == (("age", None, 1.5, 2, False),)
    assert (marker.scale.value(marker.theta), marker.test.name) == (pytest.approx(1.3), "t")
    assert marker.exposure.distribution == LogNormal(cv=0.6)
    assert (gene.exposure.inheritance, gene.exposure.unscreened_controls, gene.exposure.marker_r2) == (
        "dominant",
        True,
        0.8,
    )
    assert (pool.question.pool, pool.model.exposure_at(2)) == (150, pytest.approx(0.25))
    assert (pairs.exposure.discordant, pairs.test.null) == (0.45, 1.5)
