"""Finds a Stata file that is cut short in its value labels.

The labels come last, and pyreadstat reads such a file without them. A label can say that 1 marks the controls, so
losing it can turn the odds ratio upside down.
"""

import io
from typing import BinaryIO, Literal

_LAST_TAG = b"</stata_dta>"
# Formats 111 to 115 (Stata 7 to 12) have no tags. These are the sizes of their parts, in bytes.
_UNTAGGED = range(111, 116)
_HEADER = 109
_NAME = 33
_VARIABLE_LABEL = 81
_LABEL_PADDING = 3
# A type code that is not here is that of a text, and is its width.
_NUMBER_WIDTHS = {251: 1, 252: 2, 253: 4, 254: 4, 255: 8}


def require_whole(stream: BinaryIO) -> None:
    """Raises EOFError if the file ends before its last part does."""
    size = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    header = stream.read(_HEADER)
    if header.startswith(b"<"):
        stream.seek(max(size - 4096, 0))
        if _LAST_TAG not in stream.read():
            raise EOFError
    elif header[0] in _UNTAGGED:
        order: Literal["big", "little"] = "big" if header[1] == 1 else "little"
        at = _end_of_data(stream, header, order)
        # Each table of labels starts with its length. Some programs pad the file with zeros after the last.
        while at < size and (length := _number(stream, at, 4, order)):
            at += 4 + _NAME + _LABEL_PADDING + length
        if at > size:
            raise EOFError


def _end_of_data(stream: BinaryIO, header: bytes, order: Literal["big", "little"]) -> int:
    variables, rows = int.from_bytes(header[4:6], order), int.from_bytes(header[6:10], order)
    row_width = sum(_NUMBER_WIDTHS.get(code, code) for code in stream.read(variables))
    display_format = 49 if header[0] >= 114 else 12
    # Each variable has a type, a name, a place in the sort order, a format, the name of its labels, and a label.
    at = _HEADER + variables * (1 + _NAME + 2 + display_format + _NAME + _VARIABLE_LABEL) + 2
    # Notes follow, each with a type and a length, and end with a type of 0.
    while _number(stream, at, 1, order):
        at += 5 + _number(stream, at + 1, 4, order)
    return at + 5 + rows * row_width


def _number(stream: BinaryIO, at: int, width: int, order: Literal["big", "little"]) -> int:
    stream.seek(at)
    return int.from_bytes(stream.read(width), order)
