"""Small dialogs: plain values in and out."""

import traceback
from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget


def ask_where(parent: QWidget, title: str, stem: str, formats: Mapping[str, str]) -> Path | None:
    """A path with one of the formats' endings, or None if cancelled."""
    filters = {f"{name} (*{ending})": ending for ending, name in formats.items()}
    name, chosen = QFileDialog.getSaveFileName(parent, title, stem, ";;".join(filters))
    if not name:
        return None
    if Path(name).suffix.lower() in formats:
        return Path(name)
    path = Path(name + filters.get(chosen, next(iter(formats))))
    # The file dialog asked about the name without its ending.
    if path.exists() and QMessageBox.question(parent, title, f"Replace {path.name}?") != QMessageBox.StandardButton.Yes:
        return None
    return path


def _tell(parent: QWidget, text: str, details: str = "") -> None:
    box = QMessageBox(QMessageBox.Icon.Warning, "ccplanner", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDetailedText(details)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def tell_unwritten(parent: QWidget, path: Path, fault: OSError) -> None:
    _tell(parent, f"{path} could not be written: {fault.strerror or fault}.")


def tell_unexpected(parent: QWidget, fault: BaseException) -> None:
    _tell(
        parent, "ccplanner met an unexpected error. Your inputs are kept.", "".join(traceback.format_exception(fault))
    )
