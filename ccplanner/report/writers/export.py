"""Writes a report or a table in the format that a file's ending names."""

from pathlib import Path

from ccplanner.files.atomic import write_atomically
from ccplanner.report.document import Document, Table

REPORT_FORMATS = {".docx": "Word", ".pdf": "PDF", ".html": "Web page"}
TABLE_FORMATS = {".xlsx": "Excel", ".csv": "CSV"}


def write_report(document: Document, path: Path) -> None:
    """Raises ValueError for an unknown ending, and OSError if the file cannot be written."""
    # Imported here, since each brings a large library that most runs never need.
    match path.suffix.lower():
        case ".pdf":
            from ccplanner.report.writers.pdf import render
        case ".docx":
            from ccplanner.report.writers.word import render
        case ".html":
            from ccplanner.report.writers.web import render
        case _:
            raise ValueError(f"A report's name must end in one of: {', '.join(REPORT_FORMATS)}.")
    write_atomically(path, render(document))


def write_table(table: Table, path: Path) -> None:
    """Raises as `write_report` does."""
    match path.suffix.lower():
        case ".xlsx":
            from ccplanner.report.writers.excel import render
        case ".csv":
            from ccplanner.report.writers.tables import csv_file as render
        case _:
            raise ValueError(f"A table's name must end in one of: {', '.join(TABLE_FORMATS)}.")
    write_atomically(path, render(table))
