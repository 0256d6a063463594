"""The folder for settings and drafts."""

import shutil
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QStandardPaths

from ccplanner.files.recovery import Recovery

SETTINGS, DRAFTS = "settings.ini", "drafts"


def _data_folder() -> Path:
    return Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppDataLocation))


def claim_home() -> Path:
    """Names the application. Unnamed, as it once was, it is called after the interpreter on Windows and macOS."""
    unnamed = _data_folder()
    QCoreApplication.setApplicationName("ccplanner")
    home = _data_folder()
    for former in (unnamed, home.with_name("python"), home.with_name("pythonw")):
        if former != home:
            _move_in(former, home)
    return home


def _move_in(former: Path, home: Path) -> None:
    """The settings are only copied, since other Python programs may share the old folder."""
    Recovery(former / DRAFTS).hand_over(home / DRAFTS)
    with suppress(OSError):
        if (former / SETTINGS).is_file() and not (home / SETTINGS).exists():
            home.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(former / SETTINGS, home / SETTINGS)
