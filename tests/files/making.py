"""Writes small tables in each format, with other code than reads them. Merges are given as in A2:A5."""

import csv
import zipfile

import openpyxl
import pandas as pd
import pyreadstat
import xlwt
from openpyxl.styles import PatternFill
from openpyxl.utils.cell import range_boundaries

DATASETS = {
    "dta": pyreadstat.write_dta,
    "sav": pyreadstat.write_sav,
    "sas7bdat": pyreadstat.write_sas7bdat,
    "xpt": pyreadstat.write_xport,
}
BOOKS = "xlsx", "xls", "ods"
FORMATS = (*BOOKS, *DATASETS)


def table(folder, form, rows, **options):
    path = folder / f"table.{form}"
    if form in DATASETS:
        # Stata keeps the name "case" for itself.
        names = ["_case" if form == "dta" and name == "case" else name for name in rows[0]]
        DATASETS[form](pd.DataFrame(rows[1:], columns=names), path, **options)
    elif form == "csv":
        with path.open("w", newline="", encoding="utf-8") as stream:
            csv.writer(stream).writerows(rows)
    else:
        return {"xlsx": xlsx, "xls": xls, "ods": ods_table}[form](folder, rows, **options)
    return path


def xlsx(folder, rows, merges=(), hidden=(), coloured=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for merge in merges:
        book.active.merge_cells(merge)
    for number in hidden:
        book.active.row_dimensions[number].hidden = True
    for cell in coloured:
        book.active[cell].fill = PatternFill("solid", fgColor="FFFF00")
    book.save(folder / "table.xlsx")
    return folder / "table.xlsx"


def xls(folder, rows, merges=(), hidden=()):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet")
    for at, row in enumerate(rows):
        for column, value in enumerate(row):
            if value is not None:
                sheet.write(at, column, xlwt.Formula(value[1:]) if str(value).startswith("=") else value)
    for left, top, right, bottom in map(range_boundaries, merges):
        sheet.merged_ranges.append((top - 1, bottom - 1, left - 1, right - 1))
    for number in hidden:
        sheet.row(number - 1).hidden = True
    book.save(folder / "table.xls")
    return folder / "table.xls"


def ods_table(folder, rows, merges=(), hidden=()):
    spans = {number: {} for number in range(1, len(rows) + 1)}
    for left, top, right, bottom in map(range_boundaries, merges):
        spans[top][left] = f't:number-rows-spanned="{bottom - top + 1}" t:number-columns-spanned="{right - left + 1}"'
    lines = [ods_row(row, 't:visibility="filter"' * (n in hidden), spans[n]) for n, row in enumerate(rows, 1)]
    return ods(folder, "".join(lines))


def ods_row(values, attributes="", spans=None):
    cells = []
    for column, value in enumerate(values, 1):
        if value is None:
            rest = ">"
        elif str(value).startswith("="):
            rest = f't:formula="of:{value}" o:value-type="float" o:value="0">'
        elif isinstance(value, str):
            rest = f'o:value-type="string"><x:p>{value}</x:p>'
        else:
            rest = f'o:value-type="float" o:value="{value}">'
        cells.append(f"<t:table-cell {(spans or {}).get(column, '')} {rest}</t:table-cell>")
    return f"<t:table-row {attributes}>{''.join(cells)}</t:table-row>"


def ods(folder, *sheets, manifest="<manifest/>"):
    spaces = " ".join(
        f'xmlns:{short}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for short, name in (("o", "office"), ("t", "table"), ("x", "text"))
    )
    tables = "".join(f'<t:table t:name="Sheet{n}">{rows}</t:table>' for n, rows in enumerate(sheets, 1))
    body = f"<o:body><o:spreadsheet>{tables}</o:spreadsheet></o:body>"
    with zipfile.ZipFile(folder / "table.ods", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("META-INF/manifest.xml", manifest)
        archive.writestr("content.xml", f"<o:document-content {spaces}>{body}</o:document-content>")
    return folder / "table.ods"


def rewritten(path, edit):
    """Changes each part of a zipped workbook."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, edit(content))
    return path
