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
from ccplanner.files.tables.choices import Choices, Refusal
from ccplanner.files.tables.header import recognised_names
from ccplanner.files.tables.source import HEAD_ROWS, MOST_ROWS, TASK, Source, numbered, too_long

_CHUNK = 1_000_000
# A comma comes last because it also turns up inside numbers and titles.
_DELIMITERS = "\t;|,"
_NOT_TEXT = "It is not text or an XLSX workbook, or it is damaged. Save it as CSV or XLSX."


def from_bytes(stream: BinaryIO, choices: Choices) -> Source:
    evident = evident_encoding(stream.read(4))
    for encoding in [evident] if evident else ["utf-8", "cp1252"]:
        stream.seek(0)
        text = io.TextIOWrapper(stream, encoding, newline="")
        try:
            length = _length(text)
        except UnicodeError:
            text.detach()
            continue
        if encoding == "cp1252":
            _refuse_mixed(text)
            choices.notes.append("The file is not UTF-8, so it was read as Windows-1252. Check any accented names.")
        return _source(text, length)
    raise Refusal(f"{_NOT_TEXT} If it is text, save it as UTF-8.")


def from_text(text: str) -> Source:
    stream = io.StringIO(text, newline="")
    return _source(stream, _length(stream))


def _length(text: TextIO) -> int:
    """Counting line ends is far quicker than parsing, so a file that is too long is refused before any work."""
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


def _refuse_mixed(text: TextIO) -> None:
    """One name in two encodings would make two strata."""
    while chunk := text.read(_CHUNK):
        report(TASK, 0)
        if garbled := re.search(rb"[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]", chunk.encode("cp1252")):
            raise Refusal(
                f"It mixes UTF-8, as in “{garbled[0].decode()}”, with another encoding. Save it all as UTF-8."
            )
    text.seek(0)


def _source(text: TextIO, length: int) -> Source:
    head = list(islice(text, HEAD_ROWS)) or [""]
    head[0] = head[0].lstrip("\ufeff")
    # Excel's way of declaring the delimiter.
    if declared := re.fullmatch(r'"?sep=([\t;|,])"?\s*', head[0]):
        head[0], delimiter = "\n", declared[1]
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _fit(head, candidate))
        if _fit(head, delimiter)[1] * 2 <= sum(bool(line.strip()) for line in head) and not _fit(head, delimiter)[0]:
            delimiter = " "
    lines = chain(head, text)
    if delimiter != " ":
        return Source(numbered(_parsed(lines, delimiter), length), length, delimiter)
    # Where columns are lined up with runs of spaces, a single space is inside a label or a number.
    aligned = all(re.search(r"\S {2,}\S", line) for line in [line for line in head if line.strip()][-2:])
    gap = re.compile(r" {2,}|\t" if aligned else r"[ \t]+")
    return Source(numbered((gap.split(line.strip()) for line in lines), length), length, delimiter)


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
