"""Turns CSV, TSV or pasted text into rows, finding its encoding and its delimiter."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import BinaryIO, TextIO

from ccplanner.engine.progress import report
from ccplanner.files.encoding import evident_encoding
from ccplanner.files.tables.choices import Choices, Refusal, quoted
from ccplanner.files.tables.formats.code_pages import choose_code_page
from ccplanner.files.tables.source import HEAD_ROWS, MOST_ROWS, TASK, Source, numbered, too_long
from ccplanner.files.tables.values.words import recognised_names

_CHUNK = 1_000_000
# A comma comes last because it also turns up inside numbers and titles.
_DELIMITERS = "\t;|,"
_NOT_TEXT = "It is not text, a workbook, or a Stata, SPSS or SAS file, or it is damaged. Save it as CSV or XLSX."
_MOST_SAMPLES = 5000
_UTF8_LETTER = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
# A cell as R's write.table writes it.
_QUOTED = r'"(?:[^"\\]|\\.|"")*+"'
_SPACED_CELL = re.compile(rf"{_QUOTED}(?!\S)|\S+")


def from_bytes(stream: BinaryIO, choices: Choices) -> Source:
    evident = evident_encoding(stream.read(4))
    if source := _decoded(stream, evident or "utf-8"):
        return source
    if evident:
        raise Refusal(f"{_NOT_TEXT} If it is text, save it as UTF-8.")
    cells = _foreign_cells(stream)
    if "encoding" not in choices.hints:
        _refuse_mixed(cells)
    encoding = choose_code_page(cells, choices)
    if source := _decoded(stream, encoding):
        return source
    raise choices.reopen("encoding", f"Part of it is not in the encoding {encoding}.")


def _decoded(stream: BinaryIO, encoding: str) -> Source | None:
    stream.seek(0)
    text = io.TextIOWrapper(stream, encoding, newline="")
    try:
        length = _length(text)
    except UnicodeError:
        text.detach()
        return None
    return _source(text, length)


def _foreign_cells(stream: BinaryIO) -> list[bytes]:
    """Returns the first different cells that are not ASCII, and any later one that looks like UTF-8."""
    stream.seek(0)
    cells: dict[bytes, None] = {}
    while chunk := stream.read(_CHUNK) + stream.readline(_CHUNK):
        report(TASK, 0)
        if b"\0" in chunk:
            raise Refusal(_NOT_TEXT)
        if not chunk.isascii() and (len(cells) < _MOST_SAMPLES or _UTF8_LETTER.search(chunk)):
            for cell in dict.fromkeys(re.split(rb'[\t\r\n,;"]', chunk)):
                if not cell.isascii() and (len(cells) < _MOST_SAMPLES or _utf8(cell)):
                    cells[cell] = None
            if len(cells) > 2 * _MOST_SAMPLES:
                break
    return list(cells)


def _utf8(cell: bytes) -> bool:
    return bool(_UTF8_LETTER.search(cell)) and "\ufffd" not in cell.decode(errors="replace")


def _refuse_mixed(cells: list[bytes]) -> None:
    """Refuses text that mixes UTF-8 with another encoding, since one name in both would make two strata."""
    if mixed := next(filter(_utf8, cells), None):
        raise Refusal(
            f"It mixes UTF-8, as in {quoted(mixed.decode())}, with another encoding. Save it all as UTF-8, "
            "or if it is all in one encoding, name that with --encoding."
        )


def from_text(text: str) -> Source:
    stream = io.StringIO(text, newline="")
    return _source(stream, _length(stream))


def _length(text: TextIO) -> int:
    """Counts the lines. That is far quicker than parsing, so a file that is too long is refused before any work."""
    feeds = returns = trailing = 0
    while chunk := text.read(_CHUNK):
        report(TASK, 0)
        if "\0" in chunk:
            raise Refusal(_NOT_TEXT)
        if len(chunk) == _CHUNK and "\n" not in chunk and "\r" not in chunk:
            raise Refusal("It has a line of a million characters or more, so it is not a table.")
        feeds, returns = feeds + chunk.count("\n"), returns + chunk.count("\r")
        trailing = chunk[len(chunk.rstrip()) :].count("\n" if feeds else "\r")
        if (feeds or returns) - trailing > MOST_ROWS + HEAD_ROWS:
            raise too_long()
    text.seek(0)
    return (feeds or returns) - trailing + 1


def _source(text: TextIO, length: int) -> Source:
    head = list(islice(text, HEAD_ROWS)) or [""]
    head[0] = head[0].lstrip("\ufeff")
    # Excel's way of declaring the delimiter.
    if declared := re.fullmatch(r'"?sep=([\t;|,])"?\s*', head[0]):
        head[0], delimiter = "\n", declared[1]
    elif re.fullmatch(rf"{_QUOTED}( {_QUOTED})+\s*", head[0]):
        delimiter = " "
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _fit(head, candidate))
        if _fit(head, delimiter)[1] * 2 <= sum(bool(line.strip()) for line in head) and not _fit(head, delimiter)[0]:
            delimiter = " "
    lines = chain(head, text)
    rows = _spaced(lines, head) if delimiter == " " else _parsed(lines, delimiter)
    return Source(numbered(_with_row_names(rows, head), length), length, delimiter)


def _spaced(lines: Iterable[str], head: list[str]) -> Iterator[list[str]]:
    # Where columns are lined up with runs of spaces, a single space is inside a label or a number.
    aligned = all(re.search(r"\S {2,}\S", line) for line in [line for line in head if line.strip()][-2:])
    gap = re.compile(r" {2,}|\t" if aligned else r"[ \t]+")
    for line in lines:
        if line.startswith('"') or ' "' in line:
            yield [_unquoted(cell) for cell in _SPACED_CELL.findall(line)]
        else:
            yield gap.split(line.strip())


def _unquoted(cell: str) -> str:
    return cell[1:-1].replace('\\"', '"').replace('""', '"') if cell[1:] and cell[0] == cell[-1] == '"' else cell


def _with_row_names(rows: Iterator[list[str]], head: list[str]) -> Iterator[list[str]]:
    """Adds a blank header above R's row names, which are all different, and are quoted or count the rows."""
    first = list(islice(rows, HEAD_ROWS))
    body = [cells for cells in first[1:] if any(cells)]
    if body and all(len(cells) == len(first[0]) + 1 for cells in body) and any(cells[-1] for cells in body):
        names = [cells[0] for cells in body]
        in_quotes = all(line.startswith('"') for line in head if line.strip())
        counting = len(names) > 3 and names == [str(n + 1) for n in range(len(names))]
        if len(first[0]) > 1 and len(set(names)) == len(names) and (in_quotes or counting):
            first[0].insert(0, "")
    yield from first
    yield from rows


def _fit(head: list[str], delimiter: str) -> tuple[bool, int]:
    """Whether a delimiter reveals a known header, and how many rows it splits alike."""
    try:
        rows = [row for row in csv.reader(head, delimiter=delimiter, skipinitialspace=True) if len(row) > 1]
    except csv.Error:
        return False, 0
    alike = max(Counter(map(len, rows)).values(), default=0)
    # Rows may be ragged, and a block's top row may have lost its empty corner.
    return len(rows) > 1 and any(recognised_names(row) > 1 for row in rows), max(alike, len(rows) - (delimiter == ","))


def _parsed(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    # Strict, since a stray quotation mark would otherwise swallow the rows after it.
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    done = 0
    try:
        for row in reader:
            done += 1
            yield row
    except csv.Error:
        raise Refusal(f"Row {done + 1} has a stray or unclosed quotation mark, or a cell that is too long.") from None
