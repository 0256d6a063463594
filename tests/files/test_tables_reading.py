"""Every expected count is written out here, or tallied from the people that a test made up."""

import csv
import datetime
import io
import re
import zipfile
from collections import Counter
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, seed
from hypothesis import strategies as st

from ccplanner.engine.progress import Cancelled, watching
from ccplanner.files.tables.reading import HINTS, TableFileError, Uncertain, read_file, read_text

HEADER = "stratum,exposed_cases,unexposed_cases,exposed_controls,unexposed_controls"
CLEAN = f"{HEADER}\n5-9,12,7,10250,3400\nMálaga,30,0,1500,980\n"
STRATA = [("5-9", 12, 7, 10250, 3400), ("Málaga", 30, 0, 1500, 980)]
ROWS = [HEADER.split(","), *map(list, STRATA)]
# All four differ, so that any swap shows.
FOUR = (4, 3, 2, 1)


def people(header="case,exposed", case=("1", "0"), exposure=("1", "0"), row="{},{}"):
    kinds = [(status, level) for status in case for level in exposure]
    lines = [row.format(*kind) for kind, times in zip(kinds, FOUR, strict=True) for _ in range(times)]
    return "\n".join([header, *lines]) + "\n"


def strata(reading):
    return [(stratum.name, *stratum.counts) for stratum in reading.data.strata]


def only(text, **hints):
    (stratum,) = read_text(text, hints).data.strata
    return stratum.counts


def asked(text, **hints):
    with pytest.raises(Uncertain) as caught:
        read_text(text, hints)
    questions = {question.hint: question.options for question in caught.value.questions if question.answer is None}
    questions |= {
        one.hint: tuple(value.text for value in one.values) for one in caught.value.value_questions if one.open
    }
    assert caught.value.grid.rows
    assert all(f"--{hint.replace('_', '-')}" in str(caught.value) for hint in questions)
    return questions


def noted(reading, text):
    return any(text in note for note in reading.notes)


@pytest.fixture
def saved(tmp_path):
    def save(content, name="table.csv"):
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return save


def workbook(edit=lambda xml: xml, **sheets):
    book, plain, edited = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(plain)
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(edited, "w", zipfile.ZIP_DEFLATED) as new:
        for part in old.namelist():
            new.writestr(part, edit(old.read(part)) if "worksheets/" in part else old.read(part))
    return edited.getvalue()


MESSY = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "declared delimiter": "sep=;\n" + CLEAN.replace(",", ";"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "padded": CLEAN.replace(",", " , "),
    "thousands commas": CLEAN.replace("10250", '"10,250"').replace("3400", '"3,400"'),
    "thousands commas and tabs": f"{HEADER}\n5-9,12,7,10_250,3_400\nMálaga,30,0,1_500,980\n".replace(",", "\t")
    .replace("0_", "0,")
    .replace("3_", "3,")
    .replace("1_", "1,"),
    "thousands points": HEADER.replace(",", ";") + "\n5-9;12;7;10.250;3.400\nMálaga;30;0;1.500;980",
    "thousands commas and semicolons": HEADER.replace(",", ";") + "\n5-9;12;7;10,250;3,400\nMálaga;30;0;1,500;980",
    "thousands spaces": CLEAN.replace("10250", "10\u202f250").replace("3400", "3 400").replace("1500", "1'500"),
    "12.0": CLEAN.replace("12", "12.0").replace("10250", '"10,250.00"'),
    "12,0": CLEAN.replace(",", ";").replace("12", "12,0"),
    "12.000": re.sub(r"(,\d+)", r"\1.000", CLEAN),
    "title": "Table 2, by age; final\n\n" + CLEAN,
    "padded title": "Table 2,,,,\nYear,2020,,,\n" + CLEAN,
    "code fence": f"```csv\n{CLEAN}```\n",
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n,,,,\n"),
    "extra columns": f"id,{HEADER},n,% exposed cases\n1,5-9,12,7,10250,3400,9,63\n2,Málaga,30,0,1500,980,9,100\n",
    "trailing delimiters": CLEAN.replace("00\n", "00,\n").replace("80\n", "80,\n"),
    "Total": CLEAN + "TOTAL:,42,7,11750,4380\n",
    "nameless total": CLEAN + ",42,7,11750,4380\n",
    "total first": CLEAN.replace("5-9", "All,42,7,11750,4380\n5-9"),
    "order, case and spacing": "Controls (non-exposed),CASES exposed, Age group ,UnexposedCases,exposed  controls\n"
    "3400,12,5-9,7,10250\n980,30,Málaga,0,1500\n",
}


@pytest.mark.parametrize("form", MESSY)
def test_messy_counts_give_the_clean_result(form, saved):
    for reading in read_text(MESSY[form]), read_file(saved(MESSY[form].encode())):
        assert (strata(reading), reading.data.sampling, reading.missing_rows) == (STRATA, "controls", 0)
        answers = {question.hint: question.answer for question in reading.questions}
        assert strata(read_text(MESSY[form], answers)) == STRATA


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(encoding, saved):
    reading = read_file(saved(CLEAN.encode(encoding)))
    assert (strata(reading), reading.data.source) == (STRATA, "table.csv")
    assert noted(reading, "Windows-1252") == (encoding == "cp1252")


def test_totals_are_reported_checked_and_told_from_strata():
    assert noted(read_text(MESSY["Total"]), "Total row (row 4)")
    assert not noted(read_text(MESSY["Total"]), "not the sum")
    assert noted(read_text(CLEAN + "Total,42,8,11750,4380"), "not the sum")
    assert only(f"{HEADER}\nTotal,4,3,2,1") == FOUR
    assert len(read_text(CLEAN + "ALL,1,2,3,4\nTotal hip,5,6,7,8").data.strata) == 4
    assert "stratum_column" in asked(CLEAN + "Ensemble,42,7,11750,4380")


def test_person_time():
    header = "age,exposed_cases,unexposed_cases,exposed_person_years,Unexposed person-years"
    reading = read_text(f"{header}\nold,4,3,120.5,310.125\n")
    assert (strata(reading), reading.data.sampling) == ([("old", 4, 3, 120.5, 310.125)], "denominators")
    unclear = header.replace(",", ";") + "\nold;4;3;120.125;310.125"
    assert asked(unclear) == {"decimal_mark": ("point", "comma")}
    assert only(unclear, decimal_mark="comma") == (4, 3, 120125, 310125)


@pytest.mark.parametrize("cell", ["-3", "2.5", "0.125", "2.125", "-", "<5", "12²", "inf", "1e12", "9" * 5000])
def test_a_bad_count_is_refused_with_its_place(cell, saved):
    with pytest.raises(TableFileError, match=r"table\.csv.*Row 4, column “unexposed_cases”"):
        read_file(saved(("Title\n" + CLEAN.replace(",0,", f",{cell},")).encode()))


def test_three_decimals_are_not_taken_for_thousands():
    assert "decimal_mark" in asked("\tExposed\tUnexposed\nCases\t4.000\t3.000\nControls\t2.000\t1.000")
    assert "decimal_mark" in asked(HEADER.replace(",", ";") + "\na;4;2,125;2;1")
    assert "decimal_mark" in asked("case;exposed;count\n1;1;1.125\n1;0;2.375\n0;1;1\n0;0;3")


def test_missing_values_are_counted():
    reading = read_text(people() + "1,\nNA,0\n.,.\n")
    assert (strata(reading), reading.missing_rows) == ([("All", *FOUR)], 3)
    assert noted(reading, "3 rows were left out for missing values (rows 12, 13, 14)")
    assert noted(reading, "Used 10 rows")
    reading = read_text(CLEAN + "x,1,,3,4\n")
    assert (strata(reading), reading.missing_rows) == (STRATA, 1)


@pytest.mark.parametrize(
    "text",
    [
        people(),
        people(case=("Yes", "no"), exposure=("TRUE", "False")),
        people(case=("1.0", "0.0"), exposure=("Y", "N")),
        people(case=("case", "control"), exposure=("exposed", "unexposed")),
        people("Group,Exposure", ("Case", "Control"), ("Exposed", "Not exposed")),
        people(" EXPOSED ;note;Case Status", row="{1};a, b;{0}"),
        "My study, 2020\n" + people(case=("case", "control"), exposure=("exposed", "unexposed")),
        people("id,case,exposed", row="x,{},{}") + "Total,1,1\n",
        people(exposure=("1.00E+00", "0.00E+00")),
        people() + "Total,6\n",
        people("surgery,case,exposed", row="total,{},{}"),
        people().replace("1,1", "yes,Y", 1),
        "case,exposed,Freq\n1,1,4\n1,0,3.0\n0,1,2\n0,0,1\nTotal,,10\n",
    ],
)
def test_people(text):
    reading = read_text(text)
    assert (strata(reading), reading.missing_rows) == ([("All", *FOUR)], 0)
    assert only(text, **{question.hint: question.answer for question in reading.questions}) == FOUR


def test_the_cases_are_never_guessed():
    text = people(case=("2", "1"), exposure=("1", "2"))
    assert asked(text) == {"case_value": ("1", "2"), "exposed_value": ("1", "2")}
    assert only(text, case_value="2", exposed_value="1") == FOUR
    assert only(text, case_value="1", exposed_value="1") == (2, 1, 4, 3)
    assert only(people(), case_value="0") == (2, 1, 4, 3)
    assert "case_column" in asked(people("control,exposed"))
    assert asked(people("control,exposed"), case_column="control") == {"case_value": ("0", "1")}
    assert "exposed_value" in asked(people("case,non_smoker"), exposure_column="Non smoker")
    assert "case_column" in asked(people("case,exposed,outcome", row="{},{},1"))
    assert "case_column" in asked(people("case,exposed,case", row="{},{},1"))
    assert "stratum_column" in asked("age,exposure,cases,controls\na,1,1,0\na,0,0,1\nb,1,1,1\nb,0,1,0")


def test_unknown_headers_are_asked():
    text = people("ill,smokes", ("case", "control"), ("exposed", "unexposed"))
    assert asked(text) == {"case_column": ("ill", "smokes"), "exposure_column": ("ill", "smokes")}
    assert only(text, case_column="ill", exposure_column="smokes") == FOUR
    text = "d,c,b,a\n1,2,3,4\n"
    assert asked(text) == {"layout": ("people", "counts", "levels", "pairs")}
    assert only(text, **dict(zip(asked(text, layout="counts"), "abcd", strict=True))) == FOUR


@pytest.mark.parametrize("first", ["", "control,unexposed\n", "control,\n"])
def test_a_person_is_not_taken_for_the_header(first):
    text = people(f"Has lung cancer,Smokes\n{first}", ("case", "control"), ("exposed", "unexposed"))
    assert set(asked(text)) == {"case_column", "exposure_column"}
    counts = only(text, case_column="Has lung cancer", exposure_column="Smokes")
    assert counts == (4, 3, 2, 1 + ("unexposed" in first))


def test_a_doubtful_block_is_not_read():
    with pytest.raises(TableFileError, match="Row 3, column 2: “n/a”"):
        read_text(",Exposed,Unexposed\nCases,4,3\nControls,n/a,1")
    assert "layout" in asked("Non-smoker,Cases,Controls\nYes,3,1\nNo,4,2")
    with pytest.raises(TableFileError):
        read_text(",Exposed,Unexposed\nCases,4,3\nControls,1,200,1", {"layout": "cases,controls/exposed,unexposed"})


@pytest.mark.parametrize(
    "hints",
    [
        {"case_column": "absent"},
        {"case_column": "none"},
        {"case_column": "exposed", "exposure_column": "exposed"},
        {"case_value": "2"},
        {"sheet": "Data"},
        {"exposed_cases_column": "case", "case_column": "case", "layout": "people"},
        {"layout": "sideways"},
        {"decimal_mark": "point"},
        {"colour": "red"},
    ],
)
def test_a_hint_is_never_ignored(hints):
    with pytest.raises(TableFileError) as caught:
        read_text(people(), hints)
    assert not isinstance(caught.value, Uncertain)


def test_strata_and_preview():
    text = "case,exposed,stratum\n1,1,z\n0,0,a\n0,1,z\n1,1, z\n1,0,\n"
    reading = read_text(text)
    assert (strata(reading), reading.missing_rows) == ([("a", 0, 0, 0, 1), ("z", 2, 0, 1, 0)], 1)
    assert only(text, stratum_column="none") == (2, 1, 1, 1)
    assert "stratum_column" in asked(text.replace("stratum", "Age group"))
    assert noted(read_text(text.replace("stratum", "sex")), "not used: “sex”")
    assert reading.grid.rows[:3] == ((1, ["case", "exposed", "stratum"]), (2, ["1", "1", "z"]), (3, ["0", "0", "a"]))
    assert (reading.grid.header, reading.unused_rows) == ("1", {6})
    assert {question.hint for question in reading.questions} <= set(HINTS)


def test_matched_sets_are_folded():
    text = "Matched set,case,exposed\n1,1,1\n2,1,0\n3,1,1\n1,0,0\n2,0,1\n3,0,0\n2,0,1\n"
    data = read_text(text).data
    assert data.sampling == "matched"
    assert [(stratum.counts, stratum.sets) for stratum in data.strata] == [((1, 0, 0, 1), 2), ((0, 1, 2, 0), 1)]
    assert "set_column" in asked(text.replace("Matched set", "cc_pair_code"))
    assert "set_column" in asked(people("set,stratum,case,exposed", row="1,a,{},{}"))
    data = read_text(f"{HEADER},sets\na,1,0,0,1,15\nb,0,1,1,0,5\n").data
    assert (data.sampling, [stratum.sets for stratum in data.strata]) == ("matched", [15, 5])
    with pytest.raises(TableFileError, match="may count sets"):
        read_text("pair,case,exposed,n\n1,1,1,15\n1,0,0,15\n2,1,0,5\n2,0,1,5\n")


@pytest.mark.parametrize("name", ["weight", "n_people", "Anzahl"])
def test_a_possible_count_column_is_asked(name):
    text = f"case,exposed,{name}\n1,1,4\n1,0,3\n0,1,2\n0,0,1\n"
    assert list(asked(text)) == ["count_column"]
    assert (only(text, count_column=name), only(text, count_column="none")) == (FOUR, (1, 1, 1, 1))


def test_a_frequency_beside_repeated_rows_is_asked():
    assert list(asked(people("case,exposed,frequency", row="{},{},2"))) == ["count_column"]
    with pytest.raises(TableFileError, match="Row 3, column “n”"):
        read_text("case,exposed,n\n1,1,4\n1,0,0.5\n0,1,2\n")


@pytest.mark.parametrize(
    "text",
    [
        "\tExposed\tUnexposed\nCases\t4\t3\nControls\t2\t1",
        "Exposed\tUnexposed\nCases\t4\t3\nControls\t2\t1",
        "Exposure,Controls,Cases\nNot exposed,1,3\nExposed,2,4",
        "Table 1\nStatus\tUnexposed\tExposed\tTotal\nControls\t1\t2\t3\nCases\t3\t4\t7\nTotal\t4\t6\t10\nSource: none",
        ",Cases,Controls,Total\nExposed,4,2,6\nUnexposed,3,1,4",
        ",Cases,Controls\nYes,4,2\nNo,3,1\nTotal,7,3",
        "Unexposed,Exposed,\n3,4,Cases\n1,2,Controls",
        ",Exposed,%,Unexposed,note\nCases,4,57,3,a\nControls,2,67,1,b",
        "exposure,cases,controls\n0,3,1\n1,4,2",
        "Exposed Unexposed\nCases 4 3\nControls 2 1",
        "     Exposed   Not exposed\nCases     4   3\nControls  2   1",
    ],
)
def test_a_block_is_read_by_its_labels(text):
    assert only(text) == FOUR
    assert not noted(read_text(text), "not the sum")


@pytest.mark.parametrize("text", ["4\t2\n3\t1", "4 2 3 1", "4,2\n3,1", "4\n2\n3\n1", ",Yes,No\nYes,4,2\nNo,3,1"])
def test_four_numbers_are_asked(text):
    assert len(asked(text)["layout"]) == 9
    assert only(text, layout="exposed,unexposed/cases,controls") == FOUR


def test_a_half_labelled_block_is_asked():
    assert asked(",Never,Ever\nCases,3,4\nControls,1,2") == {
        "layout": ("cases,controls/exposed,unexposed", "cases,controls/unexposed,exposed")
    }


@pytest.mark.parametrize(
    "text",
    [
        "",
        HEADER,
        "Dear colleague",
        "1,0\n0,1\n1,1\n",
        ",Cases,Controls\nExposed,4,2\nUnexposed,3,1\n" * 2,
        ",Cases,Controls\nExposed,4,-2\nUnexposed,3,1",
        ",Cases,Controls\nExposed,4,2\nUnexposed,3,1\nFormer,5,6",
        CLEAN.replace("10250", "10,250"),
        f"{HEADER},note\na,1,2,10,250,3400,\n",
        people("case,exposed,note", row="{},{},a").replace(",a\n", ',"a\n', 1),
        HEADER.replace("unexposed_controls", "unexposed_person_years") + "\na,1,2,3,4",
    ],
)
def test_what_cannot_be_read_is_refused(text):
    with pytest.raises(TableFileError, match="the pasted text"):
        read_text(text)


def test_workbook(saved):
    book = workbook(Cover=[["About"], ["Author", "A. Smith"]], Data=[["Title"], [], *ROWS], More=[*ROWS[:2]])
    assert strata(read_file(saved(book))) == STRATA
    assert strata(read_file(saved(book), {"sheet": "more"})) == STRATA[:1]
    book = workbook(Data=[["case", "exposed"], [True, 1.0], [False, 0], [False, None]])
    assert strata(read_file(saved(book))) == [("All", 1, 0, 0, 1)]
    book = workbook(lambda xml: xml.replace(b"A1:E3", b"A1:E2"), Data=ROWS)
    assert strata(read_file(saved(book))) == STRATA
    book = workbook(Data=[ROWS[0], [datetime.datetime(2024, 5, 9), *FOUR]])
    assert noted(read_file(saved(book)), "into dates")


def test_workbook_formulas_and_fractions(saved):
    rows = [ROWS[0], ["a", "=2+2", 3, 2, 1]]
    book = workbook(lambda xml: re.sub(rb"</f><v\s*(/>|></v>)", b"</f><v>4</v>", xml), Data=rows)
    assert strata(read_file(saved(book))) == [("a", *FOUR)]
    for cell, cause in ("=2+2", "no saved value"), (1.234, "not a whole number"), ("#REF!", "#REF!"):
        with pytest.raises(TableFileError, match=f"Row 2, column “exposed_cases”.*{cause}"):
            read_file(saved(workbook(Data=[ROWS[0], ["a", cell, 3, 2, 1]])))


def test_files_that_are_refused(saved, tmp_path):
    for content, cause in [
        (workbook(lambda xml: xml + b" " * 20_000_000, Data=ROWS), "zip bomb"),
        (workbook(Data=ROWS)[:-200], "damaged"),
        (workbook(lambda xml: xml[:-90], Data=ROWS), "damaged"),
        (workbook(lambda xml: xml.replace(b'<row r="3"', b'<row r="1040000"'), Data=ROWS), "1,000,000 rows"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), r"\.xls"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "not text"),
        (CLEAN.encode() + "Málaga,1,2,3,4".encode("cp1252"), "mixes UTF-8"),
        (b"x" * 2_000_000, "not a table"),
    ]:
        with pytest.raises(TableFileError, match=cause):
            read_file(saved(content))
    for path, cause in (tmp_path, "folder"), (tmp_path / "absent.csv", "no such file"), (Path("a\0b"), "no such file"):
        with pytest.raises(TableFileError, match=cause):
            read_file(path)


def test_the_row_limit(saved):
    # The bad second row shows that the length is refused before any row is read.
    with pytest.raises(TableFileError, match="1,000,000 rows"):
        read_file(saved(b"case,exposed\n7,7\n8,8\n9,9\n" + b"1,0\n" * 999_998))
    assert only("case,exposed\n" + "1,0\n0,1\n" * 500_000) == (0, 500_000, 500_000, 0)
    assert "set_column" in asked("stratum,case,exposed\n" + "".join(f"{n},1,1\n" for n in range(1001)))


def test_reading_can_be_cancelled():
    def stop(task, done):
        if done > 0.5:
            raise Cancelled

    with watching(stop), pytest.raises(Cancelled):
        read_text("case,exposed\n" + "1,0\n" * 10_000)


CODINGS = [("0", "1"), ("no", "yes"), ("FALSE", "TRUE"), ("0.0", "1.0")]


@seed(1)
@given(
    st.lists(st.tuples(st.booleans(), st.booleans(), st.sampled_from(["5-9", "é, ñ", '7"', "a;b", "3"])), min_size=1),
    st.sampled_from([*CODINGS, ("control", "case")]),
    st.sampled_from([*CODINGS, ("unexposed", "exposed")]),
    st.permutations(range(3)),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_round_trip(tmp_path_factory, persons, statuses, levels, order, delimiter, encoding):
    tally = Counter(persons)
    expected = [
        (name, *(tally[case, exposed, name] for case in (True, False) for exposed in (True, False)))
        for name in ("3", "5-9", '7"', "a;b", "é, ñ")
        if any(name == other for _, _, other in persons)
    ]
    rows = [("Case", "Exposure", "Stratum"), *((statuses[c], levels[e], name) for c, e, name in persons)]
    path = tmp_path_factory.getbasetemp() / "round-trip.csv"
    for table in [[row[column] for column in order] for row in rows], [ROWS[0], *expected]:
        with path.open("w", encoding=encoding, newline="") as stream:
            csv.writer(stream, delimiter=delimiter).writerows(table)
        assert strata(read_file(path)) == expected
