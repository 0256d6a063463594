"""Opens the zip archive that an XLSX or OpenDocument workbook is."""

import zipfile
from typing import BinaryIO

from ccplanner.files.tables.choices import Refusal
from ccplanner.files.tables.source import MOST_BYTES

# Real sheets shrink about 10 to 30 times, and OpenDocument's wordier ones up to 300.
_MOST_SHRINKING = 200
_MOST_ODS_SHRINKING = 500
# Sheets are streamed, but every other part is held whole.
_MOST_HELD_BYTES = 100_000_000


def checked_archive(stream: BinaryIO) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(stream)
    parts = archive.infolist()
    # zipfile stops at the declared size, so a false one cannot get past this.
    size = sum(part.file_size for part in parts)
    held = sum(
        part.file_size
        for part in parts
        if part.filename.endswith(".xml") and "sheets/" not in part.filename and part.filename != "content.xml"
    )
    shrinking = _MOST_ODS_SHRINKING if "content.xml" in archive.namelist() else _MOST_SHRINKING
    swollen = any(part.file_size > max(5_000_000, shrinking * part.compress_size) for part in parts)
    if swollen or size > MOST_BYTES or held > _MOST_HELD_BYTES:
        raise Refusal(
            f"It would unpack to {size / 1e6:,.0f} MB, so it is too large or a zip bomb. Save the table as CSV."
        )
    return archive
