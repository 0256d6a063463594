"""What a file's cells mean. Every expected count is written out, or tallied from the people that a test made up."""

import random
from collections import Counter
from itertools import pairwise

import pytest

from ccplanner.engine.observed.adjusted import adjusted_data
from ccplanner.engine.observed.pairs import pair_counts
from ccplanner.files.tables.reading import TableFileError, Uncertain, read_file, read_text
from ccplanner.files.tables.values.ordering import natural
from tests.files import pilots
from tests.files.pilots import FOUR, PAIRS, expanded, lines, people
from tests.files.test_tables_formats import table
from tests.files.test_tables_reading import asked, noted, only, strata, workbook


def pairs(text, **hints):
    return pair_counts(read_text(text, hints).data)


def levels(text, **hints):
    return [(level.name, level.cases, level.controls) for level in read_text(text, hints).data.levels]


def ticks(text, **hints):
    with pytest.raises(Uncertain) as caught:
        read_text(text, hints)
    (found,) = (one for one in caught.value.value_questions if one.open)
    return [(value.text, value.count, value.role, value.suspect) for value in found.values]


@pytest.mark.parametrize("name", ["matset", "ID", "g"])
def test_sets_are_found_whatever_their_header_and_then_asked_about(name):
    text = pilots.matched(name)
    assert list(asked(text)) == ["set_column"]
    assert pairs(text, set_column=name.lower()) == PAIRS
    assert only(text, set_column="none", stratum_column="none") == (26, 12, 11, 27)


@pytest.mark.parametrize("seed", range(12))
def test_sets_of_any_size_are_found_in_any_order_and_other_columns_are_not_taken_for_them(seed):
    rng = random.Random(seed)
    cases, controls = (1, 2)[seed % 6 == 5], 1 + seed % 4
    rows = [
        (f"s{at}", int(member < cases), rng.randint(0, 1), rng.randint(20, 80), rng.randint(1, 4))
        for at in range(rng.randint(30, 200))
        for member in range(cases + controls)
        if rng.random() > 0.03
    ]
    rng.shuffle(rows)
    with pytest.raises(Uncertain, match="Each value of “x” holds a case"):
        read_text(lines("x,case,exposed,age,centre", rows))
    numbered = [(at, *row[1:]) for at, row in enumerate(rows)]
    assert sum(only(lines("x,case,exposed,age,centre", numbered))) == len(rows)


def test_matching_is_not_dropped_in_silence_for_levels_or_covariates():
    rng = random.Random(1)
    rows = [(at, int(not who), rng.randint(0, 2), rng.randint(20, 45)) for who in range(3) for at in range(40)]
    text, tally = lines("stratum,case,spontaneous,age", rows), Counter(row[1:3] for row in rows)
    for hints in {"levels": ["0", "1", "2"]}, {"exposed_from": "1", "adjust_for": ["age"]}:
        assert "set_column" in asked(text, exposure_column="spontaneous", **hints)
        assert (
            read_text(text, {"exposure_column": "spontaneous", "set_column": "stratum", **hints}).data.fit.groups == 40
        )
    found = levels(text, exposure_column="spontaneous", exposure_as="levels", set_column="none")
    assert found == [(str(level), tally[1, level], tally[0, level]) for level in range(3)]


@pytest.mark.parametrize(
    "text",
    [
        pilots.PAIR_TABLE,
        "Control -,Control +,,note\n20,6,Case +,a\n7,5,Case -,b",
        ",Exposed controls,Unexposed controls\nExposed cases,6,20\nUnexposed cases,5,7",
        "\tCase -\tCase +\tTotal\nControl +\t5\t6\t11\nControl -\t7\t20\t27\nTotal\t12\t26\t38",
        "\tControls\t\nCases\tExposed\tUnexposed\nExposed\t6\t20\nUnexposed\t5\t7",
        "Case\\Control,Yes,No\nYes,6,20\nNo,5,7",
        ",,Controls,\n,,Smoker,Non-smoker\nCases,Smoker,6,20\n,Non-smoker,5,7",
    ],
)
def test_a_table_of_pairs_is_read_as_nothing_else(text):
    assert pairs(text) == pairs(text, layout="pairs") == PAIRS
    assert read_text(text).questions[0].options == ("pairs",)
    for layout in "cases,controls/exposed,unexposed", "people":
        with pytest.raises(TableFileError, match="--layout pairs"):
            read_text(text, {"layout": layout})


def test_a_table_of_pairs_that_does_not_say_which_side_is_the_cases_is_asked():
    text = ",Exposed,Unexposed\nExposed,6,5\nUnexposed,20,7"
    assert list(asked(text)) == ["pair_layout"]
    assert pairs(text, pair_layout="control+,control-/case+,case-") == PAIRS
    assert pairs("6 20\n5 7", layout="pairs", pair_layout="case-,case+/control-,control+") == PAIRS[::-1]


@pytest.mark.parametrize("header", ["case,control", "CaseSmokes,ControlSmokes", "exposure_case,exposure_control"])
def test_a_row_for_each_pair_is_read_as_nothing_else(header):
    text, columns = lines(header, expanded(PAIRS)), header.split(",")
    assert asked(text) == asked(text, case_column=columns[0], exposure_column=columns[1]) == {"layout": ("pairs",)}
    assert pairs(text + "1,\n", layout="pairs") == PAIRS


def test_rows_of_pairs_with_counts_measurements_or_more_controls():
    text = lines("case,control,pop", [(*kind, n) for kind, n in zip(pilots.PAIR_KINDS, PAIRS, strict=True)])
    assert list(asked(text, layout="pairs")) == ["count_column"]
    assert pairs(text, layout="pairs", count_column="pop") == PAIRS
    text = lines("case_bp,control_bp", [(120 + 30 * a, 125 + 20 * b) for a, b in expanded(PAIRS)])
    assert pairs(text, layout="pairs", exposed_from="140") == PAIRS
    data = read_text("case,control1,control2\n1,0,1\n0,0,\n1,1,0\n", {"layout": "pairs"}).data
    assert [(row.counts, row.sets) for row in data.strata] == [((1, 0, 1, 1), 2), ((0, 1, 0, 1), 1)]


def test_a_third_value_is_listed_with_its_count_and_9_is_only_suggested():
    text = people(extra=[(1, 9), (0, 9)])
    assert ticks(text) == [("0", 21, "unexposed_value", False), ("1", 19, "exposed_value", False), ("9", 2, None, True)]
    assert "exposed_value" in asked(text, exposed_value="1")
    reading = read_text(text, {"missing_value": ["9", "99"]})
    assert (strata(reading), reading.missing_rows) == ([("All", *FOUR)], 2)
    assert read_text(text, {"left_out_value": "exposed=9"}).missing_rows == 0
    assert only(text, exposed_value=["1", "9"]) == (13, 6, 8, 15)
    assert only(people(extra=[(9, 1)]), missing_value="9") == FOUR
    assert "case_value" in asked(people(extra=[(9, 1)]), missing_value="exposed=9")


def test_no_value_is_given_a_side_that_nobody_named():
    text, hints = pilots.smoking(), {"exposure_column": "smoking"}
    assert only(text, **hints, exposed_value=["Current", "former"], unexposed_value="never") == FOUR
    assert only(text, **hints, exposed_value="current", left_out_value="former") == (5, 6, 4, 15)
    assert "exposed_value" in asked(text, **hints, exposed_value="current", unexposed_value="never")
    initials = text.replace("never", "N").replace("former", "F").replace("current", "C")
    assert [role for _, _, role, _ in ticks(initials, **hints)] == [None] * 3
    # Without a 0, 1 is as likely to mean no as yes.
    assert [role for _, _, role, _ in ticks("case,exposed\n1,1\n0,2\n1,9\n")] == [None] * 3
    with pytest.raises(TableFileError, match="two meanings"):
        read_text(text, {**hints, "exposed_value": "never", "unexposed_value": "never"})


def test_two_control_groups():
    text = pilots.two_control_groups()
    assert list(asked(text)) == ["case_value"]
    assert only(text, control_value=["hospital control", "community control"]) == FOUR
    assert only(text, case_value="case", left_out_value="community control") == (12, 6, 4, 7)


def test_ordered_levels():
    expected = [("never", 6, 15), ("former", 7, 3), ("current", 5, 4)]
    assert levels(pilots.smoking(), exposure_column="smoking", exposure_as="levels") == expected
    assert levels(pilots.PAPER_LEVELS.lower(), levels=["never", "former", "current"]) == expected
    assert levels(pilots.PAPER_LEVELS, levels=["never", "former+current"])[1] == ("Former + Current", 12, 7)
    assert "levels" in asked(pilots.PAPER_LEVELS, levels=["never", "current"])
    assert (
        levels("\tnever\tformer\tcurrent\tTotal\nCases\t6\t7\t5\t18\nControls\t15\t3\t4\t22", exposure_as="levels")
        == expected
    )
    for text in (
        '"","0","1"\n"current",4,5\n"former",3,7\n"never",15,6',
        '"","current","former","never"\n"0",4,3,15\n"1",5,7,6',
    ):
        assert set(asked(text)) >= {"cases_column", "controls_column"}
        assert levels(text, cases_column="1", controls_column="0", exposure_as="levels") == expected


def test_labelled_values_are_named_by_label_or_code_and_ordered_by_code(tmp_path):
    labels = {"dose": {1: "a little", 2: "some", 3: "a lot", 9: "no answer"}}
    rows = [["case", "dose"], [1, 3], [1, 3], [1, 2], [1, 1], [0, 1], [0, 1], [0, 2], [0, 3], [0, 9]]
    path = table(tmp_path, "dta", rows, variable_value_labels=labels)
    hints = {"exposure_column": "dose", "exposure_as": "levels"}
    with pytest.raises(Uncertain, match="no answer"):
        read_file(path, hints)
    found = read_file(path, {**hints, "missing_value": "9"}).data.levels
    assert [(level.name, level.cases) for level in found] == [("a little", 1), ("some", 1), ("a lot", 2)]
    for how in {"exposed_value": ["2", "a lot"], "unexposed_value": "1"}, {"exposed_from": "2"}:
        assert strata(read_file(path, {"exposure_column": "dose", "missing_value": "9", **how})) == [
            ("All", 3, 1, 2, 2)
        ]


def test_counts_by_row_are_summed_over_what_is_not_chosen():
    rng = random.Random(2)
    ages, drinks = ["25-34", "75+", "5-24"], ["120+", "0-39g/day", "40-119"]
    rows = [(a, d, t, rng.randint(0, 9), rng.randint(1, 30)) for a in ages for d in drinks for t in ("low", "high")]
    text = lines('"",agegp,alcgp,tobgp,ncases,ncontrols', [(at, *row) for at, row in enumerate(rows, 1)])

    def total(side, age, kinds):
        return sum(row[side] for row in rows if age in (None, row[0]) and row[1] in kinds)

    assert levels(text, exposure_column="alcgp", levels=["0-39g/day", "40-119+120+"]) == [
        (name, total(3, None, kinds), total(4, None, kinds))
        for name, kinds in (("0-39g/day", drinks[1:2]), ("40-119 + 120+", drinks[::2]))
    ]
    hints = {"exposure_column": "alcgp", "exposed_value": "120+", "unexposed_value": drinks[1:]}
    assert list(asked(text, **hints)) == ["stratum_column"]
    assert strata(read_text(text, {**hints, "stratum_column": "agegp"})) == [
        (age, *(total(side, age, kinds) for side in (3, 4) for kinds in (drinks[:1], drinks[1:])))
        for age in ("5-24", "25-34", "75+")
    ]


@pytest.mark.parametrize(
    "text",
    [
        pilots.BY_ROW,
        "Age\tSmoking\tCases\tControls\n50+\tYes\t8\t3\n\tNo\t2\t5\n<50\tYes\t4\t4\n\tNo\t4\t10\nTotal\t\t18\t22",
        "age,exposed,cases,total\n50+,1,8,11\n50+,0,2,7\n<50,1,4,8\n<50,0,4,14\n",
        ",Cases,,Controls,\nAge,Exposed,Unexposed,Exposed,Unexposed\n50+,8,2,3,5\n<50,4,4,4,10\n",
    ],
)
def test_counts_by_stratum_and_level(text):
    assert strata(read_text(text, {"stratum_column": "age"})) == [("<50", 4, 4, 4, 10), ("50+", 8, 2, 3, 5)]


@pytest.mark.parametrize(
    ("text", "hints"),
    [
        (pilots.PAPER, {}),
        (pilots.PAPER, {"exposed_value": "yes"}),
        ("Smoking Cases (n = 18) Controls (n = 22)\nYes 12 (66.7%) 7 (31.8%)\nNo 6 (33.3%) 15 (68.2%)", {}),
        (
            (
                "Table 2\nSmoking\tCases, n (%)\tControls, n (%)\tOR\tP\nNo (ref)\t6 (33)\t15 (68)\t1\t\nYes\t12 "
                "(67)\t7 (32)\t4\t0.03\nOR, odds ratio"
            ),
            {},
        ),
        ("\tCases\t\tControls\t\nSmoking\tn\t%\tn\t%\nNo\t6\t33\t15\t68\nYes\t12\t67\t7\t32", {}),
        (pilots.BARE_TOTALS, {"layout": "exposed,unexposed/cases,controls"}),
        (pilots.BARE_TOTALS, {"exposed_value": "Smoke+"}),
        ("12 7 19\n6 15 21\n18 22 40", {"layout": "exposed,unexposed/cases,controls"}),
        (pilots.TABLE_ONE, {"section": "smoking"}),
        (
            "\tCases (n=18)\tControls (n=22)\nSmoking\t12 (67)\t7 (32)\nAlcohol\t9 (50)\t3 (14)",
            {"section": "Smoking", "exposed_value": "Smoking"},
        ),
        (pilots.R_TABLE, {"layout": "unexposed,exposed/controls,cases"}),
        ("       case\nsmoke   0   1\n    0  15   6\n    1   7  12", {"layout": "unexposed,exposed/controls,cases"}),
        ('"","0","1","Sum"\n"0",15,6,21\n"1",7,12,19\n"Sum",22,18,40', {"layout": "unexposed,exposed/controls,cases"}),
        (
            '"","Var1","Var2","Freq"\n"1",0,0,15\n"2",1,0,7\n"3",0,1,6\n"4",1,1,12',
            {"case_column": "var2", "exposure_column": "var1"},
        ),
    ],
)
def test_tables_from_papers_and_from_r(text, hints):
    reading = read_text(text, hints)
    assert strata(reading) == [("All", *FOUR)]
    assert not noted(reading, "Check them")


def test_a_papers_parts_are_never_added_up_and_its_sizes_are_checked():
    assert list(asked(pilots.TABLE_ONE)) == ["section"]
    assert "section" in asked("\tCases (n=18)\tControls (n=22)\nSmoking\t12\t7\nAlcohol\t9\t3")
    assert noted(read_text(pilots.PAPER.replace("n=18", "n=19")), "add up to 18")
    text = "Smoking,Cases,Controls\nMen,,\nYes,8,3\nNo,2,5\nWomen,,\nYes,4,4\nNo,4,10\n"
    assert strata(read_text(text, {"section": "all, as strata"})) == [("Men", 8, 2, 3, 5), ("Women", 4, 4, 4, 10)]


def test_sheets(tmp_path):
    path = tmp_path / "pilot.xlsx"
    sheets = pilots.two_sheets()
    sheets["Controls"] = [["exposed", "note", "ID"], *([row[1], "", row[0]] for row in sheets["Controls"][1:])]
    path.write_bytes(workbook(Notes=[["Made in", "May"]], **sheets))
    assert strata(read_file(path)) == [("All", *FOUR)]
    path.write_bytes(workbook(Patients=pilots.two_sheets()["Cases"], Healthy=pilots.two_sheets()["Controls"]))
    assert strata(read_file(path, {"sheet": "Patients + Healthy", "case_value": "patients"})) == [("All", *FOUR)]
    path.write_bytes(workbook(**pilots.codebook_first()))
    with pytest.raises(Uncertain, match="“ill”, “salad”"):
        read_file(path)
    assert strata(read_file(path, {"case_column": "ill", "exposure_column": "salad"})) == [("All", *FOUR)]


def test_several_rows_a_person():
    visits = lines(
        "patient,visit,case,exposed", [(at, n, *kind) for at, kind in enumerate(expanded(FOUR)) for n in (1, 2)]
    )
    for text, name in (pilots.redcap(), "record_id"), (visits, "patient"):
        assert list(asked(text)) == ["person_column"]
        assert only(text, person_column=name) == FOUR
    with pytest.raises(TableFileError, match="Row 82, column “exposed”: person “1” has “0” here"):
        read_text(pilots.redcap() + "1,later,,0\n", {"person_column": "record_id"})


def test_a_measurement_a_cut_and_covariates():
    text = pilots.measured()
    rows = [line.split(",") for line in text.splitlines()[1:]]
    with pytest.raises(Uncertain, match="--measured or --log, --quantiles"):
        read_text(text, {"exposure_column": "crp"})
    for written in text, text.replace(",", ";").replace(".", ","):
        assert only(written, exposure_column="crp", exposed_from="3") == FOUR
        cases = read_text(written, {"exposure_column": "crp", "measured": "yes"}).data.measured.cases
        assert cases.mean == pytest.approx(sum(float(row[2]) for row in rows[:18]) / 18)
    data = read_text(text + "1,1,3,,F\n", {"exposure_column": "smoker", "adjust_for": ["AGE", "sex"]}).data
    case, smoker, _, age, sex = zip(*rows, strict=True)
    expected = adjusted_data(
        [c == "1" for c in case], [s == "1" for s in smoker], {"age": [*map(float, age)], "sex": sex}
    )
    assert data.regression == expected.regression
    assert "exposed_from" in asked(text, exposure_column="crp", exposed_from="30")


def test_codes_and_words_among_measurements_are_asked_about():
    text, hints = pilots.measured() + "1,1,99,50,F\n0,0,<0.5,50,F\n", {"exposure_column": "crp", "exposed_from": "3"}
    assert ticks(text, **hints) == [("99", 1, None, True), ("<0.5", 1, None, False)]
    assert only(text, **hints, missing_value=["99", "<0.5"]) == FOUR
    assert only(text, **hints, missing_value="<0.5", real_value="99") == (13, 6, 7, 15)
    # 50 means unknown for smoking, and is also somebody's age.
    text = pilots.measured() + "1,50,3,60,F\n1,1,3,50,F\n"
    assert only(text, exposure_column="smoker", adjust_for="age", missing_value="50") == (13, 6, 7, 15)


@pytest.mark.parametrize(
    "names",
    [
        ["1", "2", "10"],
        ["under 5", "5-9", "10-14", "75+"],
        ["<50", "50-59", "≥60"],
        ["Centre 2", "Centre 11"],
        ["-2", "-1", "0.5", "3"],
        ["young", "middle", "old"],
    ],
)
def test_strata_are_in_their_natural_order(names):
    assert all(natural(low) < natural(high) for low, high in pairwise(names))
    text = lines("stratum,case,exposed", [(name, 1, 0) for name in reversed(names)])
    assert [row[0] for row in strata(read_text(text))] == names


def test_an_accent_stored_in_two_ways_makes_one_stratum():
    assert only("stratum,case,exposed\nM\u00e1laga,1,1\nMa\u0301laga,0,1\n") == (1, 0, 1, 0)


def test_messages_name_the_obstacle_and_hide_no_column():
    wide = lines(",".join(["ill", *(f"food{at}" for at in range(40)), "vanilla"]), [["Y"] * 42, ["N"] * 42] * 8)
    with pytest.raises(Uncertain, match=r"--exposure-column with one of .*“vanilla”"):
        read_text(wide, {"case_column": "ill"})
    with pytest.raises(TableFileError, match="Did you mean “vanilla”"):
        read_text(wide, {"case_column": "ill", "exposure_column": "vanila"})
    for text, cause in [
        ("age,exposed,cases,pyears\na,1,3,1000\na,0,4,2000\n", "exposed_person_years"),
        ("Smoking,Cases,Controls\nYes,12-18,7\nNo,6,15", "“12-18” is not a number"),
        (pilots.PAPER_LEVELS.replace("7,3", ",3"), "Row 3 has only some of its counts"),
        (pilots.PAIR_TABLE.replace("20", "n/a"), "Row 2, column 3: “n/a”"),
        ("exposure,cases,controls\n", "no row of data"),
        ("case,exposed\n1,\n0,\n", "no complete row .* 2 because “exposed” is missing\\.$"),
    ]:
        with pytest.raises(TableFileError, match=cause):
            read_text(text)
