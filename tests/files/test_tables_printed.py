"""Tables that would give a plausible wrong answer if read as they look."""

import random
from dataclasses import replace

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import statsmodels.api as sm

from ccplanner import analyse
from ccplanner.engine import display
from ccplanner.engine.observed.data import COUNTS
from ccplanner.engine.study import NEW_STUDY
from ccplanner.files.study_format import from_toml, to_toml
from ccplanner.files.tables.reading import TableFileError, Uncertain, read_text
from ccplanner.report.sections import earlier
from tests.files import pilots
from tests.files.pilots import PAIRS, lines
from tests.files.test_tables_meanings import pairs, ticks
from tests.files.test_tables_reading import asked, noted, only, strata

TRUE = (48, 72, 60, 180)
SIZED = "\tCases (n=120)\tControls (n=240)\n"
FOUR_COUNTS = "Exposed cases,Unexposed cases,Exposed controls,Unexposed controls"


def analysed(tmp_path, text, **hints):
    (tmp_path / "pilot.csv").write_text(text, encoding="utf-8")
    return analyse(tmp_path / "pilot.csv", **hints)


def codes(found):
    return [advisory.code for advisory in found.advisories]


@pytest.mark.parametrize(
    "text",
    [
        SIZED + "Smoker, % (n)\t40 (48)\t25 (60)",
        SIZED + "Smoker, n (%)\t48 (40)\t60 (25)",
        SIZED + "Yes, %\t40\t25",
        SIZED + "Smoker\t40%\t25.0%",
        SIZED + "Smoking, %\t\t\nYes\t40\t25\nNo\t60\t75",
        SIZED + "Smoker\t40.0 (48)\t25.0 (60)\nValues are % (n).",
        SIZED + "\t%\t%\nExposed\t40\t25\nUnexposed\t60\t75",
        "\tCases (n=120)\t%\tControls (n=240)\t%\nSmoker (%)\t48\t40\t60\t25",
        "\tCases % (n)\tControls % (n)\nExposed\t40 (48)\t25 (60)\nUnexposed\t60 (72)\t75 (180)",
        "\tCases\tControls\n\t% (n)\t% (n)\nExposed\t40 (48)\t25 (60)\nUnexposed\t60 (72)\t75 (180)",
        "\tCases (%)\tControls (%)\nExposed\t40\t25\nUnexposed\t60\t75\nTotal\t120\t240",
        "\tExposed (%)\tUnexposed (%)\nCases (n=120)\t40\t60\nControls (n=240)\t25\t75",
        "\tCases\tControls\nExposed\t48/120\t60/240",
        "\tCases\tControls\nUnexposed\t72/120 (60%)\t180/240 (75%)",
        "\tCases\tControls\nYes\t48/120\t60/240\nNo\t72/120\t180/240",
        "\tExposed\nCases\t48/120\nControls\t60/240",
        "\tExposed cases\tTotal cases\tExposed controls\tTotal controls\nStudy A\t48\t120\t60\t240",
        "Cases total,Cases exposed,Controls total,Controls exposed\n120,48,240,60",
        ",Cases,Controls\nExposed,48,60\nTotal,120,240",
        ",Exposed,Total\nCases,48,120\nControls,60,240",
    ],
)
def test_shares_and_totals_give_the_counts(text):
    assert only(text) == TRUE


@pytest.mark.parametrize("rows", ["Yes\t40\t25\nNo\t60\t75", "Smoker\t40 (48)\t25 (60)", "HbA1c over 6 (%)\t40\t25"])
def test_numbers_that_may_be_percentages_are_asked_about(rows):
    assert list(asked(SIZED + rows)) == ["numbers"]
    assert only(SIZED + rows, numbers="percentages") == TRUE
    assert only(SIZED + rows, numbers="counts")[::2] == (40, 25)


def test_percentages_of_unknown_numbers_are_refused_and_a_unit_is_not_a_share():
    with pytest.raises(TableFileError, match="40%, which does not say how many"):
        read_text(
            ",Cases (%),Controls (%)\nExposed,40,25\nUnexposed,60,75", {"layout": "exposed,unexposed/cases,controls"}
        )
    assert only(",Cases (%),Controls (%)\nYes,48,60\nNo,72,180", layout="exposed,unexposed/cases,controls") == TRUE
    assert only("Stenosis (%),Cases,Controls\n>50%,48,60\n<50%,30,20", exposed_value=">50%") == (48, 30, 60, 20)


@pytest.mark.parametrize("seed", range(30))
def test_either_order_of_count_and_percentage_gives_the_counts(seed):
    rng = random.Random(seed)
    a, b, c, d = (rng.randint(5, 400) for _ in range(4))
    for mark, form in ("n (%)", "{0} ({1:.1f})"), ("% (n)", "{1:.1f} ({0})"), ("% (n)", "{1:.0f} ({0})"):
        cells = [form.format(n, 100 * n / size) for n, size in ((a, a + b), (c, c + d), (b, a + b), (d, c + d))]
        text = "\tCases, {0}\tControls, {0}\nExposed\t{1}\t{2}\nUnexposed\t{3}\t{4}".format(mark, *cells)
        assert only(text) == (a, b, c, d)


def test_a_total_chosen_as_the_unexposed_has_the_exposed_taken_from_it():
    hints = {f"{role}_column": name for role, name in zip(COUNTS, ["Ill ate", "Ill total", "Ate", "All"], strict=True)}
    assert only("Ill ate,Ill total,Ate,All\n48,120,60,240", **hints) == TRUE
    with pytest.raises(TableFileError, match="more exposed than"):
        read_text("Ill ate,Ill total,Ate,All\n48,20,60,240", hints)


@pytest.mark.parametrize(
    "text",
    [
        f"Exposure,{FOUR_COUNTS}\nSmoking,48,72,60,180\nAlcohol,6,6,10,14",
        f"What,{FOUR_COUNTS}\nSmoking,48,72,60,180\nAlcohol,60,58,100,137\nCoffee,70,50,110,130",
        ",Cases,Controls\nSmoking,48/120,60/240\nAlcohol,60/118,100/237",
    ],
)
def test_exposures_of_the_same_people_are_not_pooled_unasked(text):
    assert list(asked(text)) == ["section"]
    assert only(text, section="smoking") == TRUE
    assert len(strata(read_text(text, {"section": "all, as strata"}))) == text.count("\n")


@pytest.mark.parametrize(("header", "names"), [("Centre", "AB"), ("", ("Men", "Women")), ("x", ("<50", "50+"))])
def test_strata_of_one_size_are_still_strata(header, names):
    rows = [(names[0], *TRUE), (names[1], 60, 60, 100, 140)]
    assert strata(read_text(lines(f"{header},{FOUR_COUNTS}", rows))) == rows


def test_a_subtotal_is_counted_once():
    text = "Smoking,Cases,Controls\nNever,40,120\nEver,60,80\nFormer,25,50\nCurrent,35,30"
    hints = {"exposed_value": ["Ever", "Former", "Current"], "unexposed_value": "Never"}
    assert only(text, **hints) == (60, 40, 80, 120)
    assert only(text, exposed_value="Ever", unexposed_value="Never", left_out_value=["Former", "Current"])[0] == 60
    with pytest.raises(TableFileError, match="counted twice"):
        read_text(text, {"levels": ["Never", "Ever", "Former", "Current"]})
    text, hints["exposed_value"][0] = text.replace("Ever", "Pipe"), "Pipe"
    assert list(asked(text, **hints)) == ["subtotals"]
    assert [only(text, **hints, subtotals=answer)[0] for answer in ("yes", "no")] == [60, 120]
    rows = [("Young men", 1, 2, 3, 4), ("Old men", 5, 6, 7, 9), ("All men", 6, 8, 10, 13), ("Women", 9, 9, 8, 7)]
    assert strata(read_text(lines(f"Stratum,{FOUR_COUNTS}", rows))) == [*rows[:2], rows[3]]


@pytest.mark.parametrize("step", [1, -1])
def test_a_set_named_only_beside_its_case_is_filled_in(step):
    kinds = [kind for kind, count in zip([(1, 1), (1, 0), (0, 1), (0, 0)], PAIRS, strict=True) for _ in range(count)]
    rows = [row for at, (case, control) in enumerate(kinds) for row in [(at, 1, case), ("", 0, control)][::step]]
    assert pairs(lines("set,case,exposed", rows)) == PAIRS
    if step == 1:
        assert list(asked(lines("g,case,exposed", rows))) == ["set_column"]


def test_a_zero_far_below_the_measurements_is_asked_about():
    def text(values):
        return lines("case,exposed,x", [(at % 2, at // 2 % 2, value) for at, value in enumerate(values)])

    bmi = text([0, 0, *(18 + at * 7 % 40 / 2 for at in range(40))])
    for hints in {"exposure_column": "x", "measured": "yes"}, {"adjust_for": "x"}:
        assert ticks(bmi, **hints) == [("0", 2, None, True)]
        assert read_text(bmi, hints | {"missing_value": "x=0"}).missing_rows == 2
    with pytest.raises(Uncertain, match="--missing-value x=0"):
        read_text(bmi, hints)
    assert not read_text(text([0] * 10 + [5, 10, 15, 20, 25, 30, 40] * 4), hints).missing_rows


def test_codes_are_adjusted_for_as_the_user_says(tmp_path):
    rows = np.array(pilots.coded_rows())
    case, exposed, race = rows.T
    linear, categorical = (
        np.exp(sm.Logit(case, np.column_stack([exposed, np.ones(len(race)), *more])).fit(disp=0).params[0])
        for more in ([race], [race == 2, race == 3])
    )
    assert abs(linear / categorical - 1) > 0.1
    for hints, expected, said in (
        ({}, linear, "race as a number"),
        ({"linear": "race"}, linear, "race as a number"),
        ({"categorical": "race"}, categorical, "race as categories"),
    ):
        found = analysed(tmp_path, pilots.coded(), adjust_for="race", **hints)
        assert found.estimate == pytest.approx(expected)
        assert ("covariate_may_be_codes" in codes(found), said in earlier.basis(found)) == (not hints, True)
    with pytest.raises(TableFileError, match="--adjust-for"):
        read_text(pilots.coded(), {"categorical": "race"})
    for labels in {1: "white", 2: "black", 3: "other"}, {1: "1", 2: "2", 3: "3"}:
        frame = pd.DataFrame(rows, columns=["case", "exposed", "race"])
        pyreadstat.write_sav(frame, tmp_path / "p.sav", variable_value_labels={"race": labels})
        assert analyse(tmp_path / "p.sav", adjust_for="race").estimate == pytest.approx(categorical)
        assert analyse(tmp_path / "p.sav", adjust_for="race", linear="race").estimate == pytest.approx(linear)


def test_what_was_set_aside_is_a_warning_that_the_study_keeps(tmp_path):
    rng = random.Random(2)
    rows = [(at, int(not who), rng.randint(0, 2), rng.randint(1, 3)) for at in range(60) for who in range(3)]
    sets = lines("g,case,exposure,race", rows)
    layers = lines("stratum,case,exposure,race", [(at % 2, *rest) for at, *rest in rows])
    for text, hints, expected in (
        (sets, {"exposure_as": "levels", "set_column": "none"}, "matching_ignored"),
        (sets, {"measured": True, "set_column": "none"}, "matching_ignored"),
        (sets, {"exposed_from": 1, "adjust_for": "race", "set_column": "none"}, "matching_ignored"),
        (layers, {"exposure_as": "levels", "stratum_column": "none"}, "strata_ignored"),
        (
            "age,exposure,cases,controls\na,1,5,9\na,2,7,7\nb,1,6,8\nb,2,9,4",
            {"exposure_as": "levels"},
            "strata_ignored",
        ),
    ):
        found = analysed(tmp_path, text, **hints)
        assert codes(found)[0] == expected
        assert from_toml(to_toml(replace(NEW_STUDY, earlier_data=found.data))).earlier_data == found.data
    assert "matching_ignored" not in codes(analysed(tmp_path, sets, exposed_from=1, set_column="g"))


def test_the_note_on_confounding_quotes_the_headline(tmp_path):
    rows = [(at, 1, 0, 0, 3) for at in range(12)] + [(at, 1, 0, 3, 0) for at in range(30)]
    rows += [(at, 0, 1, 1, 2) for at in range(4)] + [(at, 1, 0, 2, 1) for at in range(9)]
    found = analysed(tmp_path, lines(f"set,{FOUR_COUNTS}", rows + [(at, 0, 1, 0, 3) for at in range(40)]))
    (note,) = (advisory.message for advisory in found.advisories if advisory.code == "confounding")
    assert f"{found.estimate:.3g}" != f"{found.mh_odds_ratio:.3g}"
    assert f"but {found.estimate:#.3g} when" in note


def test_what_is_plain_is_not_asked_and_what_matches_nothing_is_noted():
    assert only("case,exposed\n1,Checked\n1,Checked\n1,Unchecked\n0,Unchecked") == (2, 1, 0, 1)
    assert list(asked(SIZED + "Non-smoker\t72\t180")) == ["exposed_value"]
    assert asked(pilots.matched("ID"))["set_column"] == ("none", "ID")
    reading = read_text(pilots.people(extra=[(1, 9)]), {"missing_value": ["9", "99"], "left_out_value": "age=9"})
    assert [noted(reading, f"“{given}” was to be") for given in ("9", "99", "age=9")] == [False, True, True]


def test_an_estimate_has_no_more_digits_than_it_needs():
    shown = [display.estimate(value) for value in (1.00132, 1.156, 0.99871, 2, 18.52, 0.0123)]
    assert shown == ["1.001", "1.16", "0.999", "2.00", "18.5", "0.0123"]
