"""Turns the sheets of an Excel 97-2003 workbook into rows."""

import io
import struct
from collections.abc import Iterator
from typing import Any, BinaryIO

import xlrd

from ccplanner.files.tables.choices import Refusal
from ccplanner.files.tables.formats.sheet import Merge, SheetRow, error, place, sheet_source, text_of, uncalculated
from ccplanner.files.tables.source import PASSWORD, Source, guarded

_KIND = "an .xls workbook"
# From Microsoft's [MS-XLS]: record types, a formula's result of no text, and its flag to calculate on loading.
_FORMULA, _BEGIN, _END = 0x0006, 0x0809, 0x000A
_NO_TEXT = b"\x03\0\0\0\0\0\xff\xff"
_ON_LOADING = 0x0002


class OldWorkbook:
    def __init__(self, stream: BinaryIO) -> None:
        content = stream.read()
        # An XLSX workbook with a password is wrapped in the old format's container.
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise Refusal(PASSWORD)
        with guarded(_KIND):
            try:
                self._book = xlrd.open_workbook(
                    file_contents=content, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
                )
            except xlrd.XLRDError as fault:
                if "encrypted" in str(fault):
                    raise Refusal(PASSWORD) from None
                if "Can't find workbook" in str(fault):
                    raise Refusal("It is an Office file but not a workbook. Copy its table and paste it.") from None
                raise
        self.names: list[str] = self._book.sheet_names()
        hidden = self._book._sheet_visibility
        self.visible = [name for name, state in zip(self.names, hidden, strict=False) if not state]

    def source(self, name: str) -> Source:
        with guarded(_KIND):
            sheet = self._book.sheet_by_name(name)
            rows = list(self._rows(sheet))
            for row, column in self._uncalculated(sheet.number):
                place(rows[row][1], column, uncalculated(row + 1, column))
        merges = [Merge(top + 1, bottom, left, right - 1) for top, bottom, left, right in sheet.merged_cells]
        return sheet_source(rows, sheet.nrows, merges)

    def _rows(self, sheet: Any) -> Iterator[SheetRow]:
        for row in range(sheet.nrows):
            cells: list[str] = []
            for column, (kind, value) in enumerate(zip(sheet.row_types(row), sheet.row_values(row), strict=True)):
                if value != "":
                    place(cells, column, self._text(kind, value))
            yield row + 1, cells, row in sheet.rowinfo_map and bool(sheet.rowinfo_map[row].hidden)

    def _text(self, kind: int, value: Any) -> str:
        if kind == xlrd.XL_CELL_ERROR:
            return error(xlrd.error_text_from_code[value])
        if kind == xlrd.XL_CELL_DATE:
            try:
                return text_of(xlrd.xldate_as_datetime(value, self._book.datemode))
            except OverflowError:
                return error("#VALUE!")
        return text_of(bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value)

    def _uncalculated(self, sheet: int) -> list[tuple[int, int]]:
        """Returns the places of the formulas that have no result, which xlrd does not report.

        Any formula with a result shows that the sheet was calculated.
        """
        content, at, depth = self._book.mem, self._book._sh_abs_posn[sheet], 0
        found = []
        while self._book.biff_version >= 50:
            record, size = struct.unpack_from("<HH", content, at)
            # A chart has a beginning and an end of its own.
            depth += (record == _BEGIN) - (record == _END)
            if not depth:
                break
            if record == _FORMULA:
                row, column, _, result, flags = struct.unpack_from("<HHH8sH", content, at + 4)
                if result == _NO_TEXT or (not any(result) and flags & _ON_LOADING):
                    found.append((row, column))
                elif any(result):
                    return []
            at += 4 + size
        return found
