"""Ordinary files whose meaning is easily lost. Every expected count is that of the people whom a test made up."""

import json
import random
import struct

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from ccplanner import analyse
from ccplanner.engine.errors import InputError
from ccplanner.files.study_file import load_study
from ccplanner.files.tables.reading import Uncertain, read_file, read_text
from tests.files import making, pilots
from tests.files.making import ods_row, table
from tests.files.pilots import FOUR, PAIRS, expanded, lines
from tests.files.test_tables_formats import counts, refused, saved
from tests.files.test_tables_meanings import pairs, ticks
from tests.files.test_tables_printed import analysed, codes
from tests.files.test_tables_reading import asked, only

PEOPLE = [["case", "exposed"], *map(list, expanded(FOUR))]
MEASURED = {"exposure_column": "x", "measured": "yes"}


def measurements(values):
    return lines("case,x", [(at % 2, value) for at, value in enumerate(values)])


@pytest.mark.parametrize("odd", [[90] * 12, [45] * 2, [123], [90, 90, 95], [-70] * 3, [66.6] * 4])
def test_any_value_far_from_the_rest_is_asked_about(odd):
    usual = [0, 1, 1, 2, 2, 3, 4, 5, 8, 12] * 8
    text = measurements(usual + odd)
    assert {value for value, *_ in ticks(text, **MEASURED)} == set(map(str, odd))
    named = list(map(str, odd))
    assert read_text(text, MEASURED | {"missing_value": named}).data.people_used == len(usual)
    assert read_text(text, MEASURED | {"real_value": named}).data.people_used == len(usual + odd)


def test_the_tail_of_a_skewed_measurement_is_not_asked_about():
    for seed in range(40):
        values = np.random.default_rng(seed).lognormal(3, 1, 120).round(seed % 2)
        assert read_text(measurements(values), MEASURED).data.people_used == 120


@pytest.mark.parametrize("form", ["sav", "dta"])
def test_a_labelled_number_can_be_kept(form, tmp_path):
    rng = random.Random(1)
    rows = [[case, rng.randint(10, 39) if exposed else rng.choice([0, 0, 4])] for case, exposed in expanded(FOUR)]
    hints = {"exposure_column": "cigs", "exposed_from": "10"}

    def labelled(text):
        return table(tmp_path, form, [["case", "cigs"], *rows], variable_value_labels={"cigs": {0: text}})

    assert counts(labelled("None"), **hints) == counts(labelled("Never smoked"), **hints) == [FOUR]
    path = labelled("Keine")
    with pytest.raises(Uncertain, match=r"As a real value, “Keine” is 0\..*--real-value"):
        read_file(path, hints)
    assert counts(path, **hints, real_value="0") == counts(path, **hints, real_value="cigs=Keine") == [FOUR]
    assert read_file(path, hints | {"missing_value": "Keine"}).data.people_used == sum(row[1] > 0 for row in rows)


def test_words_among_numbers_are_not_simply_advised_away():
    with pytest.raises(Uncertain, match="put a number for them"):
        read_text(measurements([*range(1, 30), "none"]), MEASURED)


def test_values_under_a_merged_cell_are_not_read(tmp_path):
    anchor = ods_row([None], spans={1: 't:number-rows-spanned="6" t:number-columns-spanned="2"'})
    covered = ods_row([1, 1], 't:number-rows-repeated="5"').replace("table-cell", "covered-table-cell")
    assert counts(making.ods(tmp_path, "".join(map(ods_row, PEOPLE)) + anchor + covered)) == [FOUR]


@pytest.mark.parametrize("spelt", ["８", "08", "8.0", "8\u200b", "\u00a08"])
def test_a_set_or_a_person_is_one_however_its_number_is_typed(spelt):
    assert pairs(pilots.matched("set").replace("\n8,1,", f"\n{spelt},1,")) == PAIRS
    assert only(pilots.redcap().replace("\n8,enrol", f"\n{spelt},enrol"), person_column="record_id") == FOUR
    assert only(f"stratum,case,exposed\n8,1,1\n{spelt},0,1\n") == (1, 0, 1, 0)


@pytest.mark.parametrize("version", [114, 117, 118, 119])
@pytest.mark.parametrize("byteorder", ["<", ">"])
def test_a_stata_file_cut_in_its_labels_is_refused(version, byteorder, tmp_path):
    frame = pd.DataFrame(
        [(1 - case, exposed, "text") for case, exposed in expanded(FOUR)], columns=["status", "exposed", "t"]
    )
    path = tmp_path / "a.dta"
    labels = {"status": {0: "case", 1: "control"}}
    frame.to_stata(path, version=version, byteorder=byteorder, write_index=False, value_labels=labels)
    assert counts(path) == [FOUR]
    whole = path.read_bytes()
    for lost in 3, 20, 45, 70:
        refused(saved(tmp_path, whole[:-lost]), "cut short")


def test_stata_padding_may_hold_anything(tmp_path):
    path = tmp_path / "a.dta"
    pd.DataFrame(PEOPLE[1:], columns=["status", "exposed"]).to_stata(path, version=114, write_index=False)
    whole = path.read_bytes()
    assert counts(saved(tmp_path, whole[:3] + b"\x08" + whole[4:])) == [FOUR]


def test_one_date_out_of_range_does_not_spoil_a_file(tmp_path):
    frame = pd.DataFrame(PEOPLE[1:], columns=PEOPLE[0]).assign(seen=1.3e10)
    pyreadstat.write_sav(frame, path := tmp_path / "a.sav", variable_format={"seen": "DATE11"})
    path.write_bytes(path.read_bytes().replace(struct.pack("<d", 1.3e10), struct.pack("<d", 9e12), 1))
    assert counts(path) == [FOUR]
    assert any("date that is out of range" in note for note in read_file(path).notes)


def test_a_strict_workbook_is_read(tmp_path):
    def strict(xml):
        usual = b"http://schemas.openxmlformats.org/"
        xml = xml.replace(usual + b"spreadsheetml/2006/", b"http://purl.oclc.org/ooxml/spreadsheetml/")
        xml = xml.replace(usual + b"officeDocument/2006/", b"http://purl.oclc.org/ooxml/officeDocument/")
        xml = xml.replace(b"<workbookPr/", b'<workbookPr dateCompatibility="0"/')
        return xml.replace(b"<workbook ", b'<workbook conformance="strict" ')

    rows = [["stratum", *PEOPLE[0]], ["a", 1, 1], *([None, *row] for row in PEOPLE[2:])]
    assert counts(making.rewritten(table(tmp_path, "xlsx", rows, merges=["A2:A41"]), strict)) == [FOUR]


def test_an_epidata_file_is_named(tmp_path):
    fields = "".join(f"#{name:<10}   1   1  30  63   1   0   1 112 {name}\r\n" for name in PEOPLE[0])
    refused(saved(tmp_path, f"2 1 VLAB Filelabel: Pilot\r\n{fields}11!\r\n10!\r\n".encode()), "EpiData")


def test_levels_are_offered_for_doses_that_start_with_0_and_1():
    rows = [(case, dose, 5 + dose) for case in (1, 0) for dose in range(4)]
    with pytest.raises(Uncertain, match="--levels"):
        read_text(lines("case,exposure,count", rows))


def test_a_neutral_number_that_may_be_sets_is_answered_with_the_matched_estimate_first(run, tmp_path):
    path = tmp_path / "pilot.csv"
    path.write_text(pilots.matched("id"))
    status, out, _ = run("analyse --json --save", tmp_path / "a.ccplan", path)
    found = json.loads(out)
    assert (status, found["estimate"]) == (0, pytest.approx(26 * 27 / (12 * 11)))
    lead = found["advisories"][0]
    assert (lead["severity"], "4.00" in lead["message"], "--set-column" in lead["message"]) == ("warning", True, True)
    assert load_study(tmp_path / "a.ccplan").earlier_data.ignored_sets == "id"
    assert codes(analyse(path, set_column="none")) == []
    assert analyse(path, set_column="id").estimate == pytest.approx(20 / 5)
    # The window can ask.
    assert list(asked(pilots.matched("id"))) == ["set_column"]


@pytest.mark.parametrize("name", ["matset", "case_no", "family_id", "g"])
def test_a_name_that_is_not_neutral_is_still_asked_about(tmp_path, name):
    with pytest.raises(InputError, match="--set-column"):
        analysed(tmp_path, pilots.matched(name))


def test_a_stratum_is_one_whatever_its_capitals_unless_it_may_be_a_genotype():
    assert only("stratum,case,exposed\nYoung,1,1\nyoung.,0,1\nYOUNG,0,0\n") == (1, 0, 1, 1)
    names = ["AA", "aa", "AABB", "aabb"]
    assert len(read_text(lines("stratum,case,exposed", [(name, 1, 1) for name in names])).data.strata) == 4


@pytest.mark.parametrize("names", [("Low (<10)", "Medium (10-20)", "High (>20)"), ("about 0", "1", "2")])
def test_levels_are_not_put_in_an_order_that_their_numbers_contradict(names):
    assert "levels" in asked(lines("dose,cases,controls", [(name, 5, 7) for name in names]), exposure_as="levels")
