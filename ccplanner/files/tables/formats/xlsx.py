"""Turns the sheets of an XLSX workbook into rows."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import IO, Any, BinaryIO
from xml.etree.ElementTree import Element, XMLPullParser, fromstring

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.utils.cell import range_boundaries
from openpyxl.worksheet._reader import FORMULA_TAG, ROW_TAG, WorkSheetParser

from ccplanner.engine.progress import report
from ccplanner.files.tables.formats.sheet import Merge, SheetRow, error, place, sheet_source, text_of, uncalculated
from ccplanner.files.tables.source import TASK, Source, guarded

_KIND = "an XLSX workbook"
_TRUE, _FALSE = ("1", "true"), ("0", "false")
_CHUNK = 250_000
_STRICT_NAMES = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}
# Cells and rows that hold only a style. Without its address, one would be needed to place the next.
_BLANK_CELLS = re.compile(rb'<c r="[^>]*+(?:(?<=/)>|></c>)(?!<c(?! r=))')
_BLANK_ROWS = re.compile(rb'<row r="[^>]*+(?:(?<=/)>|></row>)(?!<row(?! r=))')
_MERGE = re.compile(rb"""mergeCell\s[^>]*?ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_ROW_NUMBER = re.compile(rb'<row r="(\d+)"')


def _in_usual_names(xml: bytes) -> bytes:
    for strict, usual in _STRICT_NAMES.items():
        xml = xml.replace(strict, usual)
    return xml


class _Archive(zipfile.ZipFile):
    """A workbook's zip archive, whose parts are given the usual namespaces as they are opened.

    Excel can also save as Strict Open XML, whose namespaces openpyxl does not know.
    """

    def open(self, name: Any, mode: Any = "r", pwd: bytes | None = None, *, force_zip64: bool = False) -> IO[bytes]:
        with self.streamed(name) as part:
            return io.BytesIO(_in_usual_names(part.read()))

    def streamed(self, name: str) -> IO[bytes]:
        """Opens a part as it is, for a sheet that may be too large to hold."""
        return super().open(name)


class Workbook:
    """An XLSX workbook, whose cells openpyxl is given to parse one at a time.

    Its own rows tell nothing of merged cells, hidden rows or a formula beside its value, and fill out every styled
    blank.
    """

    def __init__(self, stream: BinaryIO) -> None:
        with guarded(_KIND):
            self._reader: Any = ExcelReader(stream, read_only=True, data_only=True, keep_links=False)
            self._reader.archive = _Archive(stream)
            self._reader.read_manifest()
            self._reader.read_strings()
            self._reader.read_workbook()
            self._archive: _Archive = self._reader.archive
            apply_stylesheet(self._archive, self._reader.wb)
            sheets = [pair for pair in self._reader.parser.find_sheets() if "chartsheet" not in pair[1].Type]
            settings = fromstring(self._archive.read(self._reader.parser.workbook_part_name)).find("{*}calcPr")
        self._parts: dict[str, str] = {sheet.name: link.target for sheet, link in sheets}
        self.names = list(self._parts)
        self.visible: list[str] = [sheet.name for sheet, _ in sheets if sheet.state == "visible"]
        # A program that cannot calculate stores 0 for each formula, and asks whatever opens the file to do the work.
        self._awaits_calculation = settings is not None and (
            settings.get("fullCalcOnLoad") in _TRUE
            or settings.get("calcCompleted") in _FALSE
            or settings.get("calcOnSave") in _FALSE
        )

    def source(self, name: str) -> Source:
        """Returns a sheet's rows. Merged cells are listed after the rows, so a quick search for them comes first."""
        merges, length = [], 0
        with guarded(_KIND):
            for chunk in self._chunks(name):
                report(TASK, 0)
                if b"mergeCell" in chunk:
                    merges += [_span(found.decode()) for found in _MERGE.findall(chunk)]
                last = max(chunk.rfind(b"</v>"), chunk.rfind(b"</is>"), 0)
                if row := _ROW_NUMBER.match(chunk, max(chunk.rfind(b"<row ", 0, last), 0)):
                    length = int(row[1]) if last else length
        return sheet_source(self._rows(name), length, merges)

    def _chunks(self, name: str) -> Iterator[bytes]:
        """Yields a sheet's XML in pieces. Each ends where a tag starts, and where a row does if it can."""
        rest = b""
        with self._archive.streamed(self._parts[name]) as part:
            while chunk := part.read(_CHUNK):
                chunk = rest + chunk
                end = next((at for at in (chunk.rfind(b"<row "), chunk.rfind(b"<")) if at > 0), len(chunk))
                yield chunk[:end]
                rest = chunk[end:]
        yield rest

    def _rows(self, name: str) -> Iterator[SheetRow]:
        book = self._reader.wb
        formats = book.epoch, book._date_formats, book._timedelta_formats
        parser: Any = WorkSheetParser(None, self._reader.shared_strings, True, *formats)  # type: ignore[arg-type]
        xml: Any = XMLPullParser()
        chunks = self._chunks(name)
        arrays: list[Merge] = []
        while True:
            rows = []
            with guarded(_KIND):
                if (chunk := next(chunks, None)) is None:
                    xml.close()
                    return
                xml.feed(_in_usual_names(_BLANK_ROWS.sub(b"", _BLANK_CELLS.sub(b"", chunk))))
                for _, element in xml.read_events():
                    if element.tag == ROW_TAG:
                        rows.append(self._row(element, parser, arrays))
                        element.clear()
            yield from rows

    def _row(self, row: Element, parser: Any, arrays: list[Merge]) -> SheetRow:
        """Reads one row. `arrays` holds the ranges of array formulas, which are written only in their first cell."""
        number = int(float(row.get("r", parser.row_counter + 1)))
        parser.row_counter, parser.col_counter = number, 0
        arrays[:] = [span for span in arrays if span.bottom >= number]
        cells: list[str] = []
        for element in row:
            cell = parser.parse_cell(element)
            value, column = cell["value"], cell["column"] - 1
            text = error(value) if value and cell["data_type"] == "e" else text_of(value)
            formula = element.find(FORMULA_TAG)
            if formula is not None and formula.get("t") == "array":
                arrays.append(_span(formula.attrib["ref"]))
            if formula is not None or (arrays and any(span.left <= column <= span.right for span in arrays)):
                unsaved = value is None and cell["data_type"] == "n"
                if unsaved or (self._awaits_calculation and element.findtext("{*}v", "") in ("", "0", "0.0")):
                    text = uncalculated(number, column)
            if text:
                place(cells, column, text)
        return number, cells, row.get("hidden") in _TRUE


def _span(reference: str) -> Merge:
    left, top, right, bottom = (bound or 1 for bound in range_boundaries(reference))
    return Merge(top, bottom, left - 1, right - 1)
