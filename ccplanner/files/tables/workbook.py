"""Turns the sheets of an XLSX workbook into rows."""

import datetime
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any, BinaryIO

from ccplanner.files.tables.choices import Refusal
from ccplanner.files.tables.source import HEAD_ROWS, MOST_BYTES, MOST_ROWS, Broken, Source, Stored, numbered, too_long

# Real sheets shrink about 10 to 30 times.
_MOST_SHRINKING = 200
# Sheets are streamed, but every other part is held whole.
_MOST_HELD_BYTES = 100_000_000
_UNSAVED = "a formula with no saved value (open the workbook in a spreadsheet program and save it)"


class Workbook:
    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self._with_formulas: Any = None
        with _guarded():
            _check_archive(stream)
            self._book = self._load(values=True)
        self.names: list[str] = [sheet.title for sheet in self._book.worksheets]
        self.visible: list[str] = [sheet.title for sheet in self._book.worksheets if sheet.sheet_state == "visible"]
        self._lengths: dict[str, int] = {sheet.title: sheet.max_row or 0 for sheet in self._book.worksheets}

    def source(self, name: str) -> Source:
        if self._lengths[name] > MOST_ROWS + HEAD_ROWS:
            raise too_long()
        return Source(numbered(self._rows(name), self._lengths[name]), self._lengths[name])

    def _load(self, values: bool) -> Any:
        # Imported here because it is slow to load and most files are text.
        from openpyxl import load_workbook

        return load_workbook(self._stream, read_only=True, data_only=values, keep_links=False)

    def _rows(self, name: str) -> Iterator[list[str]]:
        from openpyxl.cell.read_only import EMPTY_CELL

        rows = _cells(self._book[name])
        formulas: Iterator[tuple[int, Any]] | None = None
        for number, cells in enumerate(rows):
            texts = [_text(cell) for cell in cells]
            # A formula that was never worked out looks like a formatted blank, until it is read again as a formula.
            if any(cell.value is None and cell is not EMPTY_CELL and cell.data_type == "n" for cell in cells):
                if formulas is None:
                    with _guarded():
                        self._with_formulas = self._with_formulas or self._load(values=False)
                    formulas = enumerate(_cells(self._with_formulas[name]))
                written = next(row for other, row in formulas if other == number)
                for column, (cell, formula) in enumerate(zip(cells, written, strict=True)):
                    if cell.value is None and cell.data_type == "n" and formula.data_type == "f":
                        texts[column] = Broken(_UNSAVED)
            yield texts


def _cells(sheet: Any) -> Iterator[Any]:
    # Some programs record too small a size, which would cut the table short.
    sheet.reset_dimensions()
    rows = sheet.iter_rows()
    while True:
        with _guarded():
            batch = list(islice(rows, 200))
        if not batch:
            return
        yield from batch


@contextmanager
def _guarded() -> Iterator[None]:
    """openpyxl warns of features that it skips, and meets damage with errors of almost any type."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except Refusal:
        raise
    except Exception as fault:
        raise Refusal("It is damaged, or is not an XLSX workbook. Save it again as XLSX or CSV.") from fault


def _check_archive(stream: BinaryIO) -> None:
    with zipfile.ZipFile(stream) as archive:
        parts = archive.infolist()
    if any(part.filename in ("content.xml", "xl/workbook.bin") for part in parts):
        raise Refusal("It is an OpenDocument or XLSB file. Save it as XLSX or CSV.")
    # zipfile stops at the declared size, so a false one cannot get past this.
    size = sum(part.file_size for part in parts)
    held = sum(part.file_size for part in parts if part.filename.endswith(".xml") and "sheets/" not in part.filename)
    swollen = any(part.file_size > max(5_000_000, _MOST_SHRINKING * part.compress_size) for part in parts)
    if swollen or size > MOST_BYTES or held > _MOST_HELD_BYTES:
        raise Refusal(
            f"It would unpack to {size / 1e6:,.0f} MB, so it is too large or a zip bomb. Save the table as CSV."
        )


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        return Broken(f"the error {value}") if cell.data_type == "e" and value not in ("#N/A", "#NULL!") else value
    if isinstance(value, float):
        # Excel shows 15 digits, and a formula's rounding error lies beyond them.
        return Stored(f"{value:.15g}")
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return str(value)
