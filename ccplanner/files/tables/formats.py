"""Tells a file's format by its content, since its extension is often wrong, and opens it."""

from typing import BinaryIO

from ccplanner.files.tables import delimited
from ccplanner.files.tables.choices import Choices, Refusal
from ccplanner.files.tables.source import Book, Source
from ccplanner.files.tables.workbook import Workbook


def opened(stream: BinaryIO, choices: Choices) -> Source | Book:
    start = stream.read(4)
    stream.seek(0)
    if start == b"\xd0\xcf\x11\xe0":
        raise Refusal("It is an old .xls workbook, or has a password. Save it as XLSX or CSV, with no password.")
    if start not in (b"PK\x03\x04", b"PK\x05\x06"):
        return delimited.from_bytes(stream, choices)
    return Workbook(stream)
