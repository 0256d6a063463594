import subprocess
import sys

import openpyxl
import pytest

from ccplanner.report.document import Figure, Table
from ccplanner.report.writers.export import write_table
from ccplanner.report.writers.tables import clipboard_html, clipboard_text, csv_file

ROW = ["=1+1\t<b>\ud800", Figure("1,500", 1500), Figure("80.3%", 0.8031, percent=True)]
TABLE = Table("=Title", ["π₁", "Cases", "Power"], [ROW], "A note")


def test_csv_has_plain_numbers_and_no_formula(tmp_path):
    write_table(TABLE, tmp_path / "t.CSV")
    assert (tmp_path / "t.CSV").read_bytes().decode() == "\ufeffπ₁,Cases,Power\r\n'=1+1 <b>,1500,0.8031\r\n"


def test_excel_has_numbers_and_no_formula(tmp_path):
    write_table(TABLE, tmp_path / "t.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "t.xlsx").active
    assert [(cell.value, cell.data_type) for cell in sheet[4]] == [("=1+1\t<b> ", "s"), (1500, "n"), (0.8031, "n")]
    assert (sheet["A1"].data_type, sheet["C4"].number_format, sheet["A6"].value) == ("s", "0.0%", "A note")


def test_the_clipboard_keeps_cells_apart_and_inert():
    assert clipboard_text(TABLE) == "π₁\tCases\tPower\n'=1+1 <b>\t1500\t80.3%\n"
    assert "<tr><td>&#x27;=1+1 &lt;b&gt;</td><td>1500</td><td>80.3%</td></tr>" in clipboard_html(TABLE)


@pytest.mark.parametrize("name", ["5-9", "1/2", "10 - 14", "1:4", "2020-03", "1.2.3", "Mar-5", "1 May", "007"])
def test_a_stratum_is_not_left_to_be_read_as_a_date(name):
    table = Table("", [name], [[name]])
    assert clipboard_text(table).splitlines() == csv_file(table).decode("utf-8-sig").splitlines() == [f"'{name}"] * 2
    assert clipboard_html(table).count(f"""style='mso-number-format:"\\@"' sdnum='1033;0;@'>{name}<""") == 2


@pytest.mark.parametrize("name", ["2.25", "0.5", "0", "8%", "65+", "5 to 9", "Ages 5-9", "1e-05"])
def test_other_text_and_numbers_are_left_alone(name):
    table = Table("", [name], [])
    assert clipboard_text(table) == f"{name}\n"
    assert f"<th>{name}</th>" in clipboard_html(table)


def test_an_unknown_ending_names_the_known_ones(tmp_path):
    with pytest.raises(ValueError, match=r"\.xlsx, \.csv"):
        write_table(TABLE, tmp_path / "t.txt")


def test_importing_loads_no_large_library():
    code = (
        "import sys, ccplanner.report.writers.export, ccplanner.report.writers.tables;"
        "sys.exit(bool({'matplotlib', 'typst', 'docx', 'openpyxl'} & set(sys.modules)))"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
