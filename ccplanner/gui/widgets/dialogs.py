"""Small dialogs: plain values in and out."""

import traceback
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from itertools import count
from pathlib import Path

from PySide6.QtCore import QFileInfo, QObject, QSettings, QStandardPaths, Qt, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFileDialog, QInputDialog, QMessageBox, QWidget

from ccplanner.engine import display

_Role = QMessageBox.ButtonRole


def _settings(widget: QObject | None) -> QSettings | None:
    """The settings of the window that a widget belongs to."""
    while widget:
        if settings := widget.findChild(QSettings, options=Qt.FindChildOption.FindDirectChildrenOnly):
            return settings
        widget = widget.parent()
    return None


def _starting_folder(parent: QWidget) -> Path:
    """The folder last used, or else Documents or home. The working folder is avoided: it may be the program's."""
    settings = _settings(parent)
    last_used = str(settings.value("folder", "")) if settings else ""
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    return next((Path(name) for name in (last_used, documents) if name and QFileInfo(name).isDir()), Path.home())


def remember_folder(parent: QWidget, path: Path) -> None:
    if settings := _settings(parent):
        settings.setValue("folder", str(path.absolute().parent))


def ask_where(parent: QWidget, title: str, stem: str, formats: Mapping[str, str]) -> Path | None:
    """Ask for a path with one of the formats' endings, or return None if cancelled. `stem` may include a folder."""
    filters = {f"{name} (*{ending})": ending for ending, name in formats.items()}
    name, chosen = QFileDialog.getSaveFileName(parent, title, str(_starting_folder(parent) / stem), ";;".join(filters))
    if not name:
        return None
    remember_folder(parent, Path(name))
    if Path(name).suffix.lower() in map(str.lower, formats):
        return Path(name)
    path = Path(name + filters.get(chosen, next(iter(formats))))
    # The file dialog asked about the name without its ending.
    return path if not path.exists() or _ask(parent, f"Replace {path.name}?", "&Replace") else None


def ask_which(parent: QWidget, title: str, formats: Mapping[str, str]) -> Path | None:
    """Ask for a file to open, or return None if cancelled."""
    wanted = f"{', '.join(dict.fromkeys(formats.values()))} ({' '.join(f'*{ending}' for ending in formats)})"
    name, _ = QFileDialog.getOpenFileName(parent, title, str(_starting_folder(parent)), f"{wanted};;All files (*)")
    if not name:
        return None
    remember_folder(parent, Path(name))
    return Path(name)


def write_somewhere(
    parent: QWidget, path: Path | None, formats: Mapping[str, str], write: Callable[[Path], object]
) -> None:
    """Write a file, and after each failure ask where to try next, until it is written or the user gives up."""
    while path:
        try:
            write(path)
            return
        except OSError as fault:
            path = ask_where_instead(parent, path, formats, fault)


def ask_where_instead(parent: QWidget, path: Path, formats: Mapping[str, str], fault: OSError) -> Path | None:
    """Say why a write failed, and return the same path to try again, another path, or None to give up."""
    problem = f"{path} could not be written: {fault.strerror or fault}."
    replies = {"again": ("&Try again", _Role.AcceptRole), "elsewhere": ("Save &As…", _Role.ActionRole)}
    if isinstance(fault, FileExistsError):
        # A file that must not be replaced will be refused again.
        del replies["again"]
    reply = _choose(parent, problem, replies, icon=QMessageBox.Icon.Warning)
    if reply == "elsewhere":
        return ask_where_to_copy(parent, path, formats)
    return path if reply else None


def ask_where_to_copy(parent: QWidget, path: Path, formats: Mapping[str, str]) -> Path | None:
    """Ask for a path, suggesting a free name beside `path` in the same format."""
    folder = path.parent if QFileInfo(path.parent).isDir() else _starting_folder(parent)
    names = (folder / f"{path.stem} ({number}){path.suffix}" for number in count(2))
    free = next(name for name in names if not QFileInfo(name).exists())
    same_first = dict(sorted(formats.items(), key=lambda item: item[0] != path.suffix.lower()))
    return ask_where(parent, "Save As", str(free), same_first)


def ask_text(parent: QWidget, title: str, prompt: str, text: str) -> str:
    """Ask for a line of text. The result is empty if cancelled."""
    typed, accepted = QInputDialog.getText(parent, title, prompt, text=text)
    return typed.strip() if accepted else ""


def _box(parent: QWidget, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "ccplanner", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def _choose(
    parent: QWidget,
    question: str,
    replies: Mapping[str, tuple[str, _Role]],
    neither: str = "Cancel",
    icon: QMessageBox.Icon = QMessageBox.Icon.Question,
) -> str | None:
    """Ask a question with a button for each reply, the first as default. Returns the reply's key, or None."""
    box = _box(parent, icon, question)
    buttons = {key: box.addButton(text, role) for key, (text, role) in replies.items()}
    box.setDefaultButton(next(iter(buttons.values())))
    box.setEscapeButton(box.addButton(neither, _Role.RejectRole))
    box.exec()
    box.deleteLater()
    return next((key for key, button in buttons.items() if button is box.clickedButton()), None)


def _ask(parent: QWidget, question: str, yes: str, no: str = "", neither: str = "Cancel") -> bool | None:
    """Ask a question, and return True for `yes`, False for `no`, or None for `neither`."""
    replies = {"yes": (yes, _Role.AcceptRole)} | ({"no": (no, _Role.DestructiveRole)} if no else {})
    reply = _choose(parent, question, replies, neither)
    return reply == "yes" if reply else None


def ask_about_change(parent: QWidget, name: str, certain: bool, saving: bool) -> str | None:
    """Ask what to do about a file that changed on disk: `copy`, `reload`, None or, only when saving, `replace`."""
    question = (
        f"{name} {'has' if certain else 'may have'} been changed by another window or program since it was read."
        "\n\nSave a copy to keep both versions. Reload shows the file's version, and Undo then brings yours back."
    )
    replies = {"copy": ("Save a &copy…", _Role.AcceptRole), "reload": ("&Reload", _Role.ActionRole)}
    if saving:
        question += " Replace loses the file's version."
        replies["replace"] = "Re&place", _Role.DestructiveRole
    return _choose(parent, question, replies, icon=QMessageBox.Icon.Warning)


def ask_about_loss(parent: QWidget, path: Path) -> str | None:
    """Ask what to do about a file that is no longer there: `copy`, `replace` or None."""
    replies = {"replace": ("&Save it there again", _Role.AcceptRole), "copy": ("Save &As…", _Role.ActionRole)}
    return _choose(parent, f"{path} has been moved, renamed or deleted since it was read.", replies)


def ask_to_save(parent: QWidget, name: str) -> bool | None:
    """Ask whether to save changes before leaving a study. Returns None if cancelled."""
    return _ask(parent, f"Save the changes to {name}?", "&Save", "&Don't save")


def ask_to_go_on(parent: QWidget, verb: str, refused_in: Sequence[str]) -> bool:
    """Ask whether to save or export although an entry was refused."""
    question = (
        f"There is a refused entry, marked in red, in {display.listed(refused_in)}. "
        f"The earlier value will be used, and other entries there may be left out too. {verb} anyway?"
    )
    return bool(_ask(parent, question, f"&{verb} anyway"))


def ask_about_identifying(parent: QWidget, verb: str, paragraphs: Sequence[str]) -> bool | None:
    """Ask about details that may identify people: True to take them out, False to keep them, None if cancelled."""
    return _ask(parent, "\n\n".join(paragraphs), f"&Take them out and {verb.lower()}", f"&{verb} with them")


def ask_about_shortfall(parent: QWidget, verb: str, shortfalls: Sequence[str]) -> bool | None:
    """Ask about a formula that lacks power: True to plan by true power, False to go on, None if cancelled."""
    question = "\n\n".join(["The formula that you named falls short of the power wanted.", *shortfalls])
    return _ask(parent, question, "Plan by &true power", f"&{verb} anyway")


def offer_to_open(parent: QWidget, path: Path) -> None:
    """Offer to open a saved file. The box is not modal, since the work can go on without an answer."""
    box, buttons = _box(parent, QMessageBox.Icon.Information, f"{path.name} was saved."), QMessageBox.StandardButton
    box.setStandardButtons(buttons.Open | buttons.Close)
    box.setDefaultButton(buttons.Open)
    box.button(buttons.Open).clicked.connect(lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(path.absolute())))
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setModal(False)
    box.show()


def ask_to_restore(parent: QWidget, name: str, when: datetime) -> bool | None:
    """Ask whether to restore a draft. None means that the user is to be asked again at the next start."""
    question = f"ccplanner stopped with unsaved changes to {name}, from {when:%Y-%m-%d %H:%M}. Restore them?"
    return _ask(parent, question, "&Restore", "&Discard", "Ask me later")


def tell(parent: QWidget, text: str, details: str = "", icon: QMessageBox.Icon = QMessageBox.Icon.Warning) -> None:
    box = _box(parent, icon, text)
    box.setDetailedText(details)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def tell_unexpected(parent: QWidget, fault: BaseException) -> None:
    """Show an unexpected error with its traceback, unless one is already showing."""
    # An error in drawing can recur with every frame.
    if not any(box.isVisible() and box.detailedText() for box in parent.findChildren(QMessageBox)):
        text = "ccplanner met an unexpected error. Your work is kept. Please copy the details into a bug report."
        tell(parent, text, "".join(traceback.format_exception(fault)))
