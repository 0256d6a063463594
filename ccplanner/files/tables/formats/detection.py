"""Tells a file's format by its content, since its extension is often wrong, and opens it.

Each reader is imported when it is needed: they are slow to load, and most files are text.
"""

import re
from importlib.util import find_spec
from typing import BinaryIO

from ccplanner.files.tables.choices import Choices, Refusal
from ccplanner.files.tables.formats import delimited
from ccplanner.files.tables.formats.archive import checked_archive
from ccplanner.files.tables.source import PASSWORD, Book, Source, guarded

# The bytes that are enough to tell every format.
_START = 400
_SAS = b"\0{12}\xc2\xea\x81"
_DATASETS = {
    "dta": rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01",
    "sav": rb"\$FL[23]",
    "sas7bdat": _SAS + b"\x60",
    "xpt": rb"HEADER RECORD\*{7}LIB",
}
_COPY = "Open it, copy the table and paste it, or save the table as CSV."
_OTHERS = {
    rb".{8}ENCRYPTED": PASSWORD,
    _SAS + b"\x63": "It is a SAS catalogue of formats, with no data. Choose the .sas7bdat file.",
    rb"\*\*COMPRESSED\*\*": "It is a SAS CPORT file, which only SAS reads. Export it as .sas7bdat, XPORT or CSV.",
    rb".{40}ASCII SPSS PORT FILE": "It is an SPSS portable file. Save it as .sav or CSV.",
    rb"RD[XAB][23]\n|X\n\0\0\0": "It is an R data file. In R, save the table with write.csv.",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a": (
        "It is compressed, or is an R data file. Unpack it first, or in R save the table with write.csv."
    ),
    rb".{4}Standard (Jet|ACE) DB": "It is an Access or Epi Info database. Export its table as XLSX or CSV.",
    rb"\d+ \d[^\n]*\n[#_ ][A-Za-z].{9}[ \d-]{32}|.{0,80}<EpiData": (
        "It is an EpiData or Epi Info 6 data file. In that program, export the data as Stata, SPSS or CSV."
    ),
    rb"%PDF-": f"It is a PDF document. {_COPY}",
    rb"\{\\rtf": f"It is a word processor's document. {_COPY}",
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype html|html|table|\?xml)": f"It is a web page or XML, whatever its name. {_COPY}",
}
_NO_READER = (
    "It is a Stata, SPSS or SAS file, and their reader (pyreadstat) is not installed on this computer. "
    "Save the data as CSV or XLSX, and open that."
)


def opened(stream: BinaryIO, choices: Choices) -> Source | Book:
    start = stream.read(_START)
    stream.seek(0)
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zipped(stream)
    if re.match(rb"\xd0\xcf\x11\xe0|\x09[\x00\x02\x04\x08][\x04-\x10]\x00.{2}\x10\x00", start, re.DOTALL):
        from ccplanner.files.tables.formats.xls import OldWorkbook

        return OldWorkbook(stream)
    for form, mark in _DATASETS.items():
        if re.match(mark, start):
            if not find_spec("pyreadstat"):
                raise Refusal(_NO_READER)
            from ccplanner.files.tables.formats.datasets import from_dataset

            return from_dataset(stream, form, choices)
    for mark, obstacle in _OTHERS.items():
        if re.match(mark, start, re.DOTALL):
            raise Refusal(obstacle)
    return delimited.from_bytes(stream, choices)


def _zipped(stream: BinaryIO) -> Book:
    with guarded("a workbook"):
        archive = checked_archive(stream)
        names = archive.namelist()
        if "encrypted-package" in names or any(part.flag_bits & 1 for part in archive.infolist()):
            raise Refusal(PASSWORD)
        if "word/document.xml" in names or ("mimetype" in names and b".text" in archive.read("mimetype")):
            raise Refusal(f"It is a word processor's document. {_COPY}")
    if "content.xml" in names:
        from ccplanner.files.tables.formats.ods import OpenWorkbook

        return OpenWorkbook(archive)
    if "xl/workbook.bin" in names or any(name.endswith(".iwa") for name in names):
        raise Refusal("It is an XLSB or Numbers workbook. Save it as XLSX or CSV.")
    if "[Content_Types].xml" not in names:
        raise Refusal("It is a zip archive, not a workbook. Unpack it, and choose the data file inside.")
    from ccplanner.files.tables.formats.xlsx import Workbook

    return Workbook(stream)
