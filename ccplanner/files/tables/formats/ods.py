"""Turns the sheets of an OpenDocument workbook into rows.

The libraries for this format write out every repeated row before it can be counted, or hide formulas and hidden rows.
"""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, iterparse

from ccplanner.engine.progress import report
from ccplanner.files.tables.choices import Refusal
from ccplanner.files.tables.formats.sheet import Merge, SheetRow, error, place, sheet_source, text_of, uncalculated
from ccplanner.files.tables.source import MOST_CELLS, PASSWORD, TASK, Source, guarded, too_many_cells

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text", "style")
)
_COVERED = _TABLE + "covered-table-cell"
_ERROR = re.compile(r"#[A-Z][^ ]+|Err:\d+")
_CALCULATORS = re.compile(rb"generator>[^<]*(Office|Gnumeric|Calligra)")


@dataclass
class _Sheet:
    # Each row that holds anything, and how many times it is repeated.
    runs: list[tuple[SheetRow, int]] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    passed: int = 0
    length: int = 0

    def rows(self) -> Iterator[SheetRow]:
        for (number, cells, hidden), times in self.runs:
            for offset in range(times):
                yield number + offset, list(cells), hidden


class OpenWorkbook:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._sheets: dict[str, _Sheet] = {}
        self._cells = 0
        self.visible: list[str] = []
        with guarded("an OpenDocument workbook"):
            about = b"".join(
                archive.read(name) for name in ("meta.xml", "META-INF/manifest.xml") if name in archive.namelist()
            )
            if b"encryption-data" in about:
                raise Refusal(PASSWORD)
            # Other programs cannot calculate, and may store 0 for a formula.
            self._calculated = bool(_CALCULATORS.search(about))
            self._read(archive)
        self.names = list(self._sheets)

    def source(self, name: str) -> Source:
        sheet = self._sheets[name]
        return sheet_source(sheet.rows(), sheet.length, sheet.merges)

    def _read(self, archive: zipfile.ZipFile) -> None:
        sheet, hidden_styles, size = _Sheet(), set(), archive.getinfo("content.xml").file_size
        with archive.open("content.xml") as part:
            for done, (_, element) in enumerate(iterparse(part)):
                if not done % 10_000:
                    report(TASK, part.tell() / size)
                if element.tag == _TABLE + "table-row":
                    self._add_row(sheet, element)
                    element.clear()
                elif element.tag == _TABLE + "table":
                    name = element.get(_TABLE + "name", f"Sheet{len(self._sheets) + 1}")
                    self._sheets[name], sheet = sheet, _Sheet()
                    if element.get(_TABLE + "style-name") not in hidden_styles:
                        self.visible.append(name)
                    element.clear()
                elif element.tag == _STYLE + "style" and any(s.get(_TABLE + "display") == "false" for s in element):
                    hidden_styles.add(element.attrib[_STYLE + "name"])

    def _add_row(self, sheet: _Sheet, row: Element) -> None:
        number, times = sheet.passed + 1, _times(row, "rows-repeated")
        cells: list[str] = []
        column = 0
        for cell in row:
            repeats = _times(cell, "columns-repeated")
            # A merged cell can cover old values, which nobody sees.
            if cell.tag != _COVERED and (text := self._text(cell, number, column)):
                if self._cells + (column + repeats) * times > MOST_CELLS:
                    raise too_many_cells()
                place(cells, column, text)
                cells += [text] * (repeats - 1)
                down, across = _times(cell, "rows-spanned"), _times(cell, "columns-spanned")
                if down * across > 1:
                    sheet.merges.append(Merge(number, number + max(down, times) - 1, column, column + across - 1))
            column += repeats
        sheet.passed += times
        if cells:
            self._cells += len(cells) * times
            sheet.runs.append(((number, cells, row.get(_TABLE + "visibility", "visible") != "visible"), times))
            sheet.length = sheet.passed

    def _text(self, cell: Element, row: int, column: int) -> str:
        kind, formula = cell.get(_OFFICE + "value-type"), _TABLE + "formula" in cell.attrib
        if kind in ("float", "percentage", "currency") and (value := cell.get(_OFFICE + "value")):
            text = text_of(float(value))
        elif kind == "boolean":
            text = str(cell.get(_OFFICE + "boolean-value", "").lower() == "true")
        elif kind == "date":
            text = cell.get(_OFFICE + "date-value", "").replace("T", " ").removesuffix(" 00:00:00")
        else:
            # A comment's paragraphs lie deeper, and are not taken.
            text = cell.get(_OFFICE + "string-value") or "\n".join(map(_words, cell.findall(_TEXT + "p")))
        # Some programs store 0 for an error, and name it only in the text that is shown.
        if formula and _ERROR.fullmatch(shown := cell.findtext(_TEXT + "p", "")):
            return error(shown)
        if formula and (text in ("", "0", "False") if not self._calculated else not kind and not len(cell)):
            return uncalculated(row, column)
        return text


def _times(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)


def _words(element: Element) -> str:
    if element.tag in (_TEXT + "s", _TEXT + "tab", _TEXT + "line-break"):
        return " "
    return (element.text or "") + "".join(_words(child) + (child.tail or "") for child in element)
