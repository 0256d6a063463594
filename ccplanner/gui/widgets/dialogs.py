"""Small dialogs: plain values in and out."""

import traceback
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFileDialog, QInputDialog, QMessageBox, QWidget

from ccplanner.engine import display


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
    return path if not path.exists() or _ask(parent, f"Replace {path.name}?", "&Replace") else None


def ask_which(parent: QWidget, title: str, formats: Mapping[str, str], near: Sequence[Path] = ()) -> Path | None:
    wanted = f"{', '.join(dict.fromkeys(formats.values()))} ({' '.join(f'*{ending}' for ending in formats)})"
    folder = str(near[0].parent) if near else ""
    name, _ = QFileDialog.getOpenFileName(parent, title, folder, f"{wanted};;All files (*)")
    return Path(name) if name else None


def ask_text(parent: QWidget, title: str, prompt: str, text: str) -> str:
    """Empty if cancelled."""
    typed, accepted = QInputDialog.getText(parent, title, prompt, text=text)
    return typed.strip() if accepted else ""


def _box(parent: QWidget, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "ccplanner", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def _ask(parent: QWidget, question: str, yes: str, no: str = "", neither: str = "Cancel") -> bool | None:
    box, role = _box(parent, QMessageBox.Icon.Question, question), QMessageBox.ButtonRole
    box.setDefaultButton(box.addButton(yes, role.AcceptRole))
    if no:
        box.addButton(no, role.DestructiveRole)
    box.setEscapeButton(box.addButton(neither, role.RejectRole))
    box.exec()
    box.deleteLater()
    return {role.AcceptRole: True, role.DestructiveRole: False}.get(box.buttonRole(box.clickedButton()))


def ask_to_save(parent: QWidget, name: str) -> bool | None:
    """None if cancelled."""
    return _ask(parent, f"Save the changes to {name}?", "&Save", "&Don't save")


def ask_to_go_on(parent: QWidget, verb: str, refused_in: Sequence[str]) -> bool:
    question = (
        f"There is a refused entry, marked in red, in {display.listed(refused_in)}. "
        f"The earlier value will be used, and other entries there may be left out too. {verb} anyway?"
    )
    return bool(_ask(parent, question, f"&{verb} anyway"))


def ask_about_shortfall(parent: QWidget, verb: str, shortfalls: Sequence[str]) -> bool | None:
    """True to plan by true power first, False to go on as it is, and None if cancelled."""
    question = "\n\n".join(["The formula that you named falls short of the power wanted.", *shortfalls])
    return _ask(parent, question, "Plan by &true power", f"&{verb} anyway")


def offer_to_open(parent: QWidget, path: Path) -> None:
    """Not modal, since the work can go on without an answer."""
    box, buttons = _box(parent, QMessageBox.Icon.Information, f"{path.name} was saved."), QMessageBox.StandardButton
    box.setStandardButtons(buttons.Open | buttons.Close)
    box.setDefaultButton(buttons.Open)
    box.button(buttons.Open).clicked.connect(lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(path.absolute())))
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setModal(False)
    box.show()


def ask_to_restore(parent: QWidget, name: str, when: datetime) -> bool | None:
    """None to be asked again at the next start."""
    question = f"ccplanner stopped with unsaved changes to {name}, from {when:%Y-%m-%d %H:%M}. Restore them?"
    return _ask(parent, question, "&Restore", "&Discard", "Ask me later")


def tell(parent: QWidget, text: str, details: str = "", icon: QMessageBox.Icon = QMessageBox.Icon.Warning) -> None:
    box = _box(parent, icon, text)
    box.setDetailedText(details)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def tell_unwritten(parent: QWidget, path: Path, fault: OSError) -> None:
    tell(parent, f"{path} could not be written: {fault.strerror or fault}.")


def tell_unexpected(parent: QWidget, fault: BaseException) -> None:
    # An error in drawing can recur with every frame.
    if not any(box.isVisible() and box.detailedText() for box in parent.findChildren(QMessageBox)):
        text = "ccplanner met an unexpected error. Your work is kept. Please copy the details into a bug report."
        tell(parent, text, "".join(traceback.format_exception(fault)))
