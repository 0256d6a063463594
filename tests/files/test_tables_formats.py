"""From a file of each format to its cells. Every expected cell is one that the test wrote."""

import gzip
import random
import re
import subprocess
import sys
import zipfile
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from ccplanner.files.tables.choices import Choices
from ccplanner.files.tables.formats import datasets
from ccplanner.files.tables.formats.detection import opened
from ccplanner.files.tables.reading import TableFileError, Uncertain, read_file
from ccplanner.files.tables.source import Source
from tests.files import making
from tests.files.making import BOOKS, DATASETS, FORMATS, ods_row, table

PEOPLE = [["case", "exposed"], *[[1, 1]] * 4, *[[1, 0]] * 3, *[[0, 1]] * 2, [0, 0]]
COUNTS = ["stratum", "exposed cases", "unexposed cases", "exposed controls", "unexposed controls"]


def cells(path, **hints):
    with path.open("rb") as stream:
        found = opened(stream, Choices(hints))
        source = found if isinstance(found, Source) else found.source(found.names[0])
        return [row for _, row in source.rows]


def counts(path, **hints):
    return [stratum.counts for stratum in read_file(path, hints).data.strata]


def refused(path, cause):
    with pytest.raises(TableFileError, match=cause):
        read_file(path)


def saved(folder, content):
    (folder / "table.csv").write_bytes(content)
    return folder / "table.csv"


@pytest.mark.parametrize("form", FORMATS)
def test_random_people_are_counted_whatever_the_file_is_called(form, tmp_path):
    draw = random.Random(form)
    for size in 9, 150, 2100:
        rows = [[draw.choice(["Málaga", "Ōsaka"]), draw.choice([0, 1]), draw.choice([0, 1, 1])] for _ in range(size)]
        rows += [["Málaga", 1, None], ["Málaga", 0, 0]]
        tally = Counter(map(tuple, rows))
        path = table(tmp_path, form, [["stratum", "case", "exposed"], *rows]).replace(tmp_path / "misnamed.csv")
        reading = read_file(path)
        assert reading.missing_rows == 1
        # Stata, SPSS and SAS number the observations, and a spreadsheet counts its header too.
        assert f"(row {size + (1 if form in DATASETS else 2)})" in " ".join(reading.notes)
        assert {stratum.name: stratum.counts for stratum in reading.data.strata} == {
            name: tuple(tally[name, case, exposed] for case in (1, 0) for exposed in (1, 0)) for name, _, _ in rows
        }


@pytest.mark.parametrize("form", FORMATS)
def test_a_file_cut_short_is_refused_or_has_lost_nothing(form, tmp_path):
    rows = [["case", "exposed", "age"], *[[*row, 40.5] for row in PEOPLE[1:]] * 30]
    whole = table(tmp_path, form, rows).read_bytes()
    for share in 0.31, 0.62, 0.93:
        try:
            assert counts(saved(tmp_path, whole[: int(len(whole) * share)])) == [(120, 90, 60, 30)]
        except TableFileError as fault:
            assert "cut short" in str(fault)


@pytest.mark.parametrize("form", ["dta", "sav"])
def test_value_labels_keep_their_codes(form, tmp_path):
    labels = {"smokes": {1: "never", 2: "other", 3: "other", 4: "5"}}
    path = table(tmp_path, form, [["id", "smokes"], *([n, n] for n in range(1, 6))], variable_value_labels=labels)
    found = [row[1] for row in cells(path)[1:]]
    assert found == ["never", "other (code 2)", "other (code 3)", "5 (code 4)", "5"]
    assert [cell.code for cell in found[:4]] == ["1", "2", "3", "4"]


def test_labels_outrank_codes_of_one_and_zero(tmp_path):
    path = table(tmp_path, "sav", PEOPLE, variable_value_labels={"case": {0: "case", 1: "control"}})
    assert counts(path) == [(2, 1, 4, 3)]


@pytest.mark.parametrize(
    ("form", "value", "options"),
    [
        ("sav", 9, {"missing_ranges": {"exposed": [9]}, "variable_value_labels": {"exposed": {9: "refused"}}}),
        ("sav", 98, {"missing_ranges": {"exposed": [{"lo": 90, "hi": 99}]}, "compress": True}),
        ("dta", "a", {"missing_user_values": {"exposed": ["a"]}}),
        ("sas7bdat", "A", {"missing_user_values": {"exposed": ["A"]}}),
    ],
)
def test_a_formats_own_missing_values(form, value, options, tmp_path):
    reading = read_file(table(tmp_path, form, [*PEOPLE, [1, value]], **options))
    assert (reading.data.strata[0].counts, reading.missing_rows) == ((4, 3, 2, 1), 1)


@pytest.mark.parametrize("version", [114, 117, 118])
def test_stata_precision_and_encodings(version, tmp_path):
    frame = pd.DataFrame({"dose": np.float32([0.7]), "id": [1234567890123456.0], "town": ["Málaga"]})
    frame.to_stata(path := tmp_path / "a.dta", version=version, write_index=False)
    assert cells(path)[1] == ["0.7", "1234567890123456", "Málaga"]
    if version < 118:
        path.write_bytes(path.read_bytes().replace("Málaga".encode("cp1252"), "Москва".encode("cp1251")))
        refused(path, "Москва")
        assert cells(path, encoding="cp1251")[1][2] == "Москва"


@pytest.mark.parametrize("form", DATASETS)
def test_data_sets_past_a_limit(form, tmp_path, monkeypatch):
    path = table(tmp_path, form, PEOPLE)
    monkeypatch.setattr(datasets, "MOST_CELLS", 19)
    refused(path, "cells, the limit")
    monkeypatch.setattr(datasets, "MOST_CELLS", 20)
    assert counts(path) == [(4, 3, 2, 1)]
    monkeypatch.setattr(datasets, "MOST_ROWS", 9)
    refused(path, "rows, the limit")


def test_two_data_sets_in_a_transport_file(tmp_path):
    one = table(tmp_path, "xpt", PEOPLE).read_bytes()
    refused(saved(tmp_path, one + one[240:]), "2 SAS data sets")


@pytest.mark.parametrize("form", BOOKS)
def test_a_formula_never_calculated_is_refused_only_where_it_is_used(form, tmp_path):
    refused(table(tmp_path, form, [COUNTS, ["a", 4, "=1+2", 2, 1]]), "never calculated.*C2")
    refused(table(tmp_path, form, [*PEOPLE, [1, "=0+1"]]), "never calculated.*B12")
    assert counts(table(tmp_path, form, [[*COUNTS, "remark"], ["a", 4, 3, 2, 1, "=1+2"]])) == [(4, 3, 2, 1)]


def test_a_stored_zero_is_believed_only_from_a_calculated_workbook(tmp_path):
    path = table(tmp_path, "xlsx", [COUNTS, ["a", 4, "=1-1", 2, 1]])
    refused(making.rewritten(path, lambda xml: re.sub(rb"</f><v\s*(/>|></v>)", b"</f><v>0</v>", xml)), "C2")
    assert counts(making.rewritten(path, lambda xml: xml.replace(b'fullCalcOnLoad="1"', b""))) == [(4, 0, 2, 1)]


@pytest.mark.parametrize("form", BOOKS)
def test_merged_cells_and_hidden_rows(form, tmp_path):
    rows = [["stratum", "case", "exposed", "count"]]
    for name, four in ("a", (4, 3, 2, 1)), ("b", (5, 6, 7, 8)):
        rows += [[None if n else name, int(n < 2), 1 - n % 2, count] for n, count in enumerate(four)]
    path = table(tmp_path, form, rows, merges=["A2:A5", "A6:A9"], hidden=[3, 4])
    assert counts(path) == [(4, 3, 2, 1), (5, 6, 7, 8)]
    assert any("2 rows hidden or filtered out, starting at row 3" in note for note in read_file(path).notes)
    tall = table(tmp_path, form, [["case", "exposed"], [1, 0], [None, None], [0, 1]], merges=["A2:A3", "B2:B3"])
    assert cells(tall)[1:] == [["1", "0"], ["0", "1"]]


@pytest.mark.parametrize("form", BOOKS)
def test_two_rows_of_header(form, tmp_path):
    rows = [["Table 1"], ["Age", "Cases", None, "Controls"], [None, *["Exposed", "Unexposed"] * 2], ["a", 4, 3, 2, 1]]
    for merges in ["A1:E1", "B2:C2", "D2:E2"], ["A2:A3", "B2:C2", "D2:E2"]:
        assert cells(table(tmp_path, form, rows, merges=merges))[1] == [
            "Age",
            *(f"{who} {side}" for who in ("Cases", "Controls") for side in ("Exposed", "Unexposed")),
        ]
    banded = [["id", "Findings"], [None, *PEOPLE[0]], *([n, *row] for n, row in enumerate(PEOPLE[1:]))]
    assert cells(table(tmp_path, form, banded, merges=["A1:A2", "B1:C1"]))[0] == ["id", "case", "exposed"]


def test_a_block_with_merged_titles(tmp_path):
    rows = [[None, None, "Disease"], [None, None, "Cases", "Controls"], ["Smoker", "Yes", 4, 2], [None, "No", 3, 1]]
    path = table(tmp_path, "xlsx", rows, merges=["C1:D1", "A3:A4"])
    assert counts(path, layout="exposed,unexposed/cases,controls") == [(4, 3, 2, 1)]


def test_styles_far_from_the_data_make_no_cells(tmp_path):
    path = table(tmp_path, "xlsx", PEOPLE, coloured=["XFD1", "XFD5", "A1048576"])
    assert cells(path) == [list(map(str, row)) for row in PEOPLE]


def test_cells_without_addresses_keep_their_places(tmp_path):
    path = table(tmp_path, "xlsx", [["a", "b", "c"], [1, None, 3]], coloured=["B2"])
    assert cells(making.rewritten(path, lambda xml: xml.replace(b'<c r="C2"', b"<c")))[1] == ["1", "", "3"]


def test_repeats_and_sheets_in_opendocument(tmp_path):
    def repeated(row, times):
        return ods_row(row, f't:number-rows-repeated="{times}"')

    body = ods_row(PEOPLE[0]) + "".join(map(repeated, ([1, 1], [1, 0], [0, 1], [0, 0]), (4, 3, 2, 1)))
    path = making.ods(tmp_path, ods_row(["Read me"]), body + repeated([None], 10**9))
    assert counts(path) == counts(path, sheet="Sheet2") == [(4, 3, 2, 1)]
    refused(making.ods(tmp_path, body + repeated([1, 1], 2_000_000)), "1,000,000 rows")
    refused(making.ods(tmp_path, body + repeated([1, 1], 10**12)), "the limit")
    refused(making.ods(tmp_path, ods_row([1], spans={1: f't:number-columns-repeated="{10**12}"'})), "the limit")


def test_the_real_obstacle_is_named(tmp_path):
    refused(making.ods(tmp_path, "", manifest="<encryption-data/>"), "password")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.csv", "case,exposed")
    refused(tmp_path / "a.zip", "Unpack it")
    for content, cause in [
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        (b"\x1c\0\0\0\0\0\0\0ENCRYPTEDSAV", "password"),
        (gzip.compress(b"RDX3\n"), "write.csv"),
        (b"<html><table>", "web page"),
        (b"%PDF-1.7", "PDF"),
        (b"**COMPRESSED** **COMPRESSED**", "CPORT"),
    ]:
        refused(saved(tmp_path, content), cause)


@pytest.mark.parametrize("gap", [" ", "\t", ",", ";"])
def test_write_table_of_r(gap, tmp_path):
    lines = [['"town"', '"case"'], ['"7"', '"St Ives, Cornwall"', "1"], ['"9"', '"Ely"', "NA"]]
    path = saved(tmp_path, "\n".join(map(gap.join, lines)).encode())
    assert cells(path) == [["", "town", "case"], ["7", "St Ives, Cornwall", "1"], ["9", "Ely", "NA"]]


def named(folder, names, encoding):
    return saved(folder, "\n".join([",".join(COUNTS), *(f"{name},4,3,2,1" for name in names)]).encode(encoding))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("windows-1251", ["Москва", "Тверь"]),
        ("windows-1251", ["м", "ж"]),
        ("windows-1250", ["Łódź", "Kraków"]),
        ("windows-1250", ["Příbram", "Brno"]),
        ("windows-1253", ["Αθήνα", "Πάτρα"]),
        ("windows-1254", ["kadın", "erkek"]),
        ("cp932", ["東京", "大阪"]),
        ("gb18030", ["男", "女"]),
        ("cp949", ["서울", "부산"]),
        ("mac-roman", ["Málaga", "Zürich"]),
        ("cp850", ["Orléans", "Köln"]),
    ],
)
def test_another_code_page_is_asked_about(encoding, names, tmp_path):
    path = named(tmp_path, names, encoding)
    with pytest.raises(Uncertain) as caught:
        read_file(path)
    assert encoding in caught.value.questions[0].options
    assert names[0] in caught.value.doubt
    assert {stratum.name for stratum in read_file(path, {"encoding": encoding}).data.strata} == set(names)


def test_western_text_is_not_asked_about(tmp_path):
    names = ["São João", "Conceição", "Größe", "Tromsø", "Þórshöfn", "Forlì", "Liège", "Hämeenkyrö", "«été»", "¿Sí?"]
    names += ["18–24", "kg/m²", "5 µg/m³", "£5", "37°C", "d’Azur", "Nº 1", "Å", "Jääskelä", "MÜNCHEN", "„Süd“", "1½"]
    path = named(tmp_path, names, "cp1252")
    assert {stratum.name for stratum in read_file(path).data.strata} == set(names)
    for encoding, cause in ("klingon", "no encoding"), ("hex", "no encoding"), ("utf-8", "not in the encoding"):
        with pytest.raises(TableFileError, match=cause):
            read_file(path, {"encoding": encoding})


def test_readers_load_only_when_needed_and_without_pandas(tmp_path):
    script = """
import pathlib, sys
from ccplanner.files.tables.reading import read_file
for name in sys.argv[1:]:
    read_file(pathlib.Path(name))
    print(sorted({"openpyxl", "xlrd", "pyreadstat", "pandas"} & set(sys.modules)))
"""
    paths = [table(tmp_path, form, PEOPLE) for form in ("csv", "sav")]
    assert subprocess.check_output([sys.executable, "-c", script, *paths], text=True).split() == [
        "[]",
        "['pyreadstat']",
    ]
