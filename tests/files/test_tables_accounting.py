"""Everyone in a table is used or left out. Every expected number is tallied from people that a test made up."""

import json
import random
from collections import Counter
from dataclasses import dataclass, replace

import pytest

from ccplanner import analyse
from ccplanner.engine.errors import InputError
from ccplanner.files.study_file import load_study
from ccplanner.files.tables.reading import TableFileError, read_text
from ccplanner.files.tables.shapes import recognition
from ccplanner.files.tables.shapes.table import DataTable
from tests.files import pilots
from tests.files.pilots import FOUR, lines
from tests.files.test_tables_printed import analysed, codes
from tests.files.test_tables_reading import asked, noted, only, strata

LEVEL_NAMES = [
    ["0", "1", "2", "3 or more"],
    ["Never", "Once or twice", "Weekly"],
    ["QQ", "QR", "RR"],
    ["NW", "SE", "OR"],
    ["None", "1 or 2", "P"],
]


@dataclass
class Made:
    """A table, the hints that it needs, and its people: all of them, the cases used and the controls used."""

    rows: list
    hints: dict
    everyone: int
    cases: int
    controls: int


def _some_missing(rng, value):
    return rng.choice(["", "NA"]) if rng.random() < 0.08 else value


def people_table(rng):
    kind = rng.choice(["plain", "strata", "sets", "covariate", "levels", "measured", "counted", "visits"])
    rows = [
        [at, _some_missing(rng, at % 2), _some_missing(rng, rng.choice([0, 1, 2])), _some_missing(rng, third)]
        for at in range(rng.randint(150, 260))
        for third in [{"sets": at // 2, "covariate": rng.randint(20, 70)}.get(kind, rng.randint(1, 4))]
    ]
    hints = {"exposed_value": "1", "unexposed_value": "0", "left_out_value": "exposure=2"}
    hints = {"levels": {"levels": ["0", "1", "2"]}, "measured": {"measured": "yes"}}.get(kind, hints)
    third_hint = {
        "strata": "stratum_column",
        "sets": "set_column",
        "covariate": "adjust_for",
        "counted": "count_column",
    }
    if kind in third_hint:
        hints[third_hint[kind]] = "x"
    weight = (lambda row: row[3] if row[3] not in ("", "NA") else 0) if kind == "counted" else (lambda row: 1)
    used = [
        row
        for row in rows
        if not {"", "NA"} & set(row[1 : 4 if kind in third_hint else 3])
        and (row[2] != 2 or "exposed_value" not in hints)
    ]
    sizes = [sum(weight(row) for row in used if row[1] == status) for status in (1, 0)]
    everyone = sum(map(weight, rows))
    header = ["id", "case", "exposure", "x"]
    if kind == "visits":
        rows = [visit for row in rows for visit in ([*row[:2], "", ""], [row[0], "", *row[2:]])]
        hints["person_column"] = "id"
    if kind != "counted":
        rows.insert(rng.randrange(5, len(rows)), header)
        rows.append(["Source: the pilot's own records"])
    return Made([header, *rows, ["Total", "", "", ""]], hints, everyone, *sizes)


def _counts(rng, length):
    return [rng.randint(101, 900) for _ in range(length)]


def levels_table(rng):
    names = rng.choice(LEVEL_NAMES)
    counts = [_counts(rng, 2) for _ in names]
    unknown, unprinted = _counts(rng, 2), [rng.randint(0, 9), rng.randint(0, 9)]
    used = [sum(column) for column in zip(*counts, strict=True)]
    sizes = [sum(parts) for parts in zip(used, unknown, unprinted, strict=True)]
    body = [[name, *row] for name, row in zip([*names, "Unknown"], [*counts, unknown], strict=True)]
    header = ["Exposure", f"Cases (n={sizes[0]})", f"Controls (n={sizes[1]})"]
    hints = rng.choice([{"levels": names}, {"unexposed_value": names[0], "exposed_value": names[1:]}])
    if rng.random() < 0.5:
        rows = [list(column) for column in zip(header, *body, strict=True)]
    else:
        other = [["Yes", sizes[0] - 7, sizes[1] - 9], ["No", 7, 9]]
        rows = [header, ["Coffee", "", ""], *body, ["Tea", "", ""], *other]
        hints["section"] = "Coffee"
    return Made(rows, hints, sum(sizes), *used)


def counts_table(rng):
    body = [[f"Centre {at}", *_counts(rng, 5)] for at in range(rng.randint(2, 6))]
    totals = [sum(column) for column in list(zip(*body, strict=True))[1:]]
    gap = ["Centre 9", 3, "", 4, 5, ""]
    header = ["stratum", "exposed cases", "unexposed cases", "exposed controls", "unexposed controls", "unknown cases"]
    rows = [header, *body, [rng.choice(["Total", "All"]), *totals], gap]
    return Made(rows, {}, sum(totals) + 12, sum(totals[:2]), sum(totals[2:4]))


def sets_table(rng):
    body = [[*kind, rng.randint(1, 50)] for kind in ([1, 0, 0, 2], [0, 1, 1, 1], [1, 0, 1, 0], [1, 0, 0, 2])]
    header = ["exposed cases", "unexposed cases", "exposed controls", "unexposed controls", "sets"]
    cases, controls = (sum(sum(row[at : at + 2]) * row[4] for row in body) for at in (0, 2))
    return Made([header, *body, [1, 0, "", 1, 6]], {}, cases + controls + 12, cases, controls)


def block_table(rng):
    cases, controls = _counts(rng, 3), _counts(rng, 3)
    header = ["", "Exposed", "Unexposed", rng.choice(["Unknown", "Former", "Not stated"]), "Total", "% exposed"]
    rows = [header, ["Cases", *cases, sum(cases), 40], ["Controls", *controls, sum(controls), 30]]
    return Made(rows, {}, sum(cases + controls), sum(cases[:2]), sum(controls[:2]))


def pair_table(rng):
    counts = _counts(rng, 4)
    rows = [["", "Control +", "Control -"], ["Case +", *counts[:2]], ["Case -", *counts[2:]]]
    return Made(rows, {}, 2 * sum(counts), sum(counts), sum(counts))


def pair_rows(rng):
    body = [[rng.choice([0, 1, 0, 1, "NA"]) for _ in range(rng.choice([2, 3]))] for _ in range(60)]
    used = [row for row in body if row[0] != "NA" and set(row[1:]) != {"NA"}]
    controls = sum(value != "NA" for row in used for value in row[1:])
    rows = [["case", "control1", "control2"], *([*row, ""][:3] for row in body)]
    return Made(rows, {"layout": "pairs"}, sum(map(len, body)), len(used), controls)


@pytest.mark.parametrize(
    "make", [people_table, levels_table, counts_table, sets_table, block_table, pair_table, pair_rows]
)
def test_everyone_in_a_table_of_any_shape_is_used_or_left_out(make):
    for seed in range(40):
        rng = random.Random(seed)
        made, gap = make(rng), rng.choice(",;\t")
        text = "\n".join(gap.join(map(str, row)) for row in made.rows)
        data = read_text(text, made.hints).data
        assert data.group_sizes == (made.cases, made.controls), seed
        assert sum(group.people for group in data.left_out) == made.everyone - made.cases - made.controls, seed
        assert all(group.reason and group.people >= max(group.cases + group.controls, 1) for group in data.left_out)


def test_a_shape_that_drops_a_row_or_a_person_is_refused(monkeypatch):
    """The rule belongs to the reader, so it also holds for a shape with a fault in it."""
    prompt, read_people = recognition._SHAPES["people"]

    def loses_a_person(table):
        data = read_people(table)
        return replace(data, strata=(replace(data.strata[0], exposed_cases=FOUR[0] - 1),))

    with monkeypatch.context() as patch:
        patch.setitem(recognition._SHAPES, "people", (prompt, loses_a_person))
        with pytest.raises(TableFileError, match="40 people to use, but the reading accounts for 39"):
            read_text(pilots.people())
    rows = DataTable.rows
    monkeypatch.setattr(DataTable, "rows", lambda table: (row for row in rows(table) if row[0] != 7))
    with pytest.raises(TableFileError, match="40 rows to use, but the reading accounts for 39"):
        read_text(pilots.people())


def test_the_flow_is_in_the_result_the_json_and_the_report(run, tmp_path):
    path = tmp_path / "pilot.csv"
    path.write_text(pilots.people(extra=[(1, ""), (1, "NA"), (0, 7), ("", 1)]))
    flags = "analyse --left-out-value 7"
    found = json.loads(run(f"{flags} --json --report", tmp_path / "a.html", path)[1])
    assert (found["people_in_file"], found["people_used"], found["missing_rows"]) == (44, 40, 3)
    assert found["left_out"] == [
        {"reason": "their value of “exposed” was excluded", "people": 1},
        {"reason": "“exposed” is missing", "people": 2},
        {"reason": "“case” is missing", "people": 1},
    ]
    assert "Used: 40 of the 44 people (18 cases and 22 controls). Left out: 1 because" in run(flags, path)[1]
    assert "Left out because “case” is missing" in (tmp_path / "a.html").read_text(encoding="utf-8")
    typed = analyse(table=FOUR)
    assert (typed.people_in_file, typed.people_used, typed.left_out) == (40, 40, ())


def test_denominators_are_not_counted_as_people(tmp_path):
    found = analysed(tmp_path, pilots.people(extra=[(1, ""), (0, "")]), denominators=True)
    assert (found.people_in_file, found.people_used) == (19, 18)


@pytest.mark.parametrize(("missing", "warned"), [(4, False), (5, True)])
def test_losing_over_a_tenth_is_a_warning(tmp_path, missing, warned):
    found = analysed(tmp_path, pilots.people(extra=[(1, "")] * missing))
    assert ("many_left_out" in codes(found)) == warned


def test_a_covariate_that_is_mostly_missing_is_a_warning_or_the_cause_of_a_refusal(tmp_path):
    everyone = pilots.expanded((30, 30, 30, 30))
    rows = [(*person, 30 + at * 7 % 41 if at % 10 < 3 else "") for at, person in enumerate(everyone)]
    found = analysed(tmp_path, lines("case,exposed,age", rows), adjust_for="age")
    assert (found.people_in_file, found.people_used) == (120, 36)
    assert any(one.severity == "warning" and "84 were left out" in one.message for one in found.advisories)
    rows = [(case, exposed, "" if (case, exposed) == (1, 0) else age) for case, exposed, age in rows]
    with pytest.raises(InputError, match=r"Only 27 of its 120 .* 93 because “age” is missing") as caught:
        analysed(tmp_path, lines("case,exposed,age", rows), adjust_for="age")
    assert "separation" not in caught.value.message


def test_a_level_named_or_more_is_no_odds_ratio(tmp_path):
    text = ",0,1,2,3 or more,p\nCases,20,25,30,60,0.01\nControls,80,60,40,20,\n"
    found = analysed(tmp_path, text, exposure_as="levels")
    # R: exp(coef(glm(cbind(cases, controls) ~ level, binomial))).
    assert (found.estimate, found.people_used) == (pytest.approx(2.239071), 335)
    assert any("count nobody: “p”" in note for note in found.reading_notes)
    assert "exposed_value" in asked(",0,1,2 or more\nCases,20,25,30\nControls,80,60,40\n")


@pytest.mark.parametrize(
    "rows",
    [
        "Exposed;12.500%;5.250%\nUnexposed;87.500%;94.750%",
        "Exposed;12,500 %;5,250 %\nUnexposed;87,500 %;94,750 %",
        "Exposed, %;12.500;5.250\nUnexposed, %;87.500;94.750",
        "Exposed, % (n);12.500 (25);5.250 (21)\nUnexposed, % (n);87.500 (175);94.750 (379)",
    ],
)
def test_percentages_with_three_decimals_are_not_thousands(rows):
    assert only(f";Cases (n=200);Controls (n=400)\n{rows}") == (25, 175, 21, 379)


@pytest.mark.parametrize(
    ("text", "hints"),
    [
        (",Cases (n=20),Controls (n=40)\nExposed,45,30\nUnexposed,150,270", {}),
        (",Exposed,Unexposed\nCases (n=195),45,150\nControls (n=30),30,270", {}),
        ("Dose,Cases (n=50),Controls\n0,40,30\n1,30,20\n2,20,10", {"exposure_as": "levels"}),
        ("Dose,Cases,Controls\n0,40,30\n1,30,20\n2,20,10\nTotal,50,60", {"exposure_as": "levels"}),
        (pilots.TABLE_ONE.replace("Age, mean (SD)\t52.3 (10.1)\t51.0 (9.8)\t0.2\n", ""), {"section": "all, as strata"}),
    ],
)
def test_counts_far_above_a_stated_size_are_refused(text, hints):
    with pytest.raises(TableFileError, match="far above"):
        read_text(text, hints)


def subgroups():
    parts = {
        "Men and women": ([(45, 70), (27, 22), (38, 18)], [(65, 45), (27, 35), (18, 30)]),
        "Men": ([(20, 30), (12, 10), (18, 10)], [(30, 20), (12, 15), (8, 15)]),
        "Women": ([(25, 40), (15, 12), (20, 8)], [(35, 25), (15, 20), (10, 15)]),
    }
    rows = []
    for heading, drinks in parts.items():
        rows.append((heading, "", "", "", ""))
        for drink, counts in zip(("Coffee", "Tea"), drinks, strict=True):
            labels = zip((drink, "", ""), ("Never", "Weekly", "Daily"), strict=True)
            rows += [(*label, *pair, "1.50 (1-2)") for label, pair in zip(labels, counts, strict=True)]
            rows.append(("", "", "", "", "p trend = 0.01"))
    return lines("Variable,,Cases,Controls,OR (95% CI)", rows)


def test_a_variable_under_several_headings_is_several_parts():
    hints = {"exposed_value": ["Weekly", "Daily"], "unexposed_value": "Never"}
    groups = "Men and women", "Men", "Women"
    assert asked(subgroups(), **hints)["section"] == tuple(f"{who}: {d}" for who in groups for d in ("Coffee", "Tea"))
    reading = read_text(subgroups(), hints | {"section": "Men and women: Coffee"})
    assert (strata(reading), reading.data.people_in_file) == ([("All", 65, 45, 40, 70)], 220)
    assert noted(reading, "15 rows were left out as other parts")
    for column in "Variable", "none":
        with pytest.raises(TableFileError, match="--section must be one of"):
            read_text(subgroups(), hints | {"section": "Coffee", "stratum_column": column})
    with pytest.raises(TableFileError, match="exposures of the same people"):
        read_text(subgroups(), hints | {"section": "Men and women", "stratum_column": "Variable"})


def test_a_level_with_no_counts_does_not_split_its_variable():
    rows = ["Tea,Yes,12,7", "Tea,Former,,", "Tea,No,6,15", "Coffee,Yes,9,9", "Coffee,No,9,13"]
    assert only("\n".join(["Variable,Level,Cases,Controls", *rows]), section="Tea") == FOUR


def test_fractions_under_two_headings_are_not_pooled():
    text = ",Cases,Controls\nSmoking,,\nYes,48/120,60/240\nAlcohol,,\nYes,60/120,100/240"
    assert list(asked(text)) == ["section"]
    assert only(text, section="Smoking: Yes") == (48, 72, 60, 180)


@pytest.mark.parametrize(
    ("exposed", "unwanted"), [(["Ever"], ["Former", "Current"]), (["Former", "Current"], ["Ever"])]
)
def test_a_subtotal_or_its_parts_are_not_people_lost(exposed, unwanted):
    text = "Smoking,Cases,Controls\nNever,40,120\nEver,60,80\nFormer,25,50\nCurrent,35,30"
    data = read_text(text, {"exposed_value": exposed, "unexposed_value": "Never", "left_out_value": unwanted}).data
    assert (data.people_in_file, data.left_out) == (300, ())


def test_a_second_group_of_controls_that_is_not_read_is_left_out():
    text = "Dose,Cases,Hospital controls,Community controls\n0,5,9,11\n1,7,6,8\n2,9,4,3"
    (group,) = read_text(text, {"exposure_as": "levels", "controls_column": "Hospital controls"}).data.left_out
    assert (group.people, group.controls, group.missing) == (22, 22, False)


def test_people_above_the_header_are_left_out_in_so_many_words():
    (group,) = read_text("1,1\n0,1\n0,0\n" + pilots.people()).data.left_out
    assert (group.people, group.reason) == (3, "their rows stand above the header")


def test_a_repeated_header_is_no_exposed_case():
    assert only(pilots.people() + pilots.people()) == tuple(2 * count for count in FOUR)
    words = [("case" if case else "control", "exposed" if e else "unexposed") for case, e in pilots.expanded(FOUR)]
    assert Counter(words)["case", "exposed"] == only(lines("case,exposed", words))[0]


def test_a_saved_study_still_says_who_was_left_out(run, tmp_path):
    rows = ["1,1"] * 9 + ["1,0"] * 8 + ["0,1"] * 6 + ["0,0"] * 12 + ["1,"] * 2 + ["0,"] * 5
    (pilot := tmp_path / "pilot.csv").write_text("\n".join(["case,exposed", *rows]))
    assert run("analyse", pilot, "--save", tmp_path / "study.ccplan")[0] == 0
    (group,) = load_study(tmp_path / "study.ccplan").earlier_data.left_out
    assert (group.people, group.cases, group.controls, group.missing) == (7, 2, 5, True)
