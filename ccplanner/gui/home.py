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
    """Names the application, and returns its folder for settings and drafts.

    Earlier versions had no name, so on Windows and macOS their folder was named after the interpreter. What they left
    there is brought over.
    """
    unnamed = _data_folder()
    QCoreApplication.setApplicationName("ccplanner")
    home = _data_folder()
    for former in (unnamed, home.with_name("python"), home.with_name("pythonw")):
        if former != home:
            _move_in(former, home)
    return home


def _move_in(former: Path, home: Path) -> None:
    """Brings drafts and settings from a former folder. Settings are only copied, since other programs may use it."""
    Recovery(former / DRAFTS).hand_over(home / DRAFTS)
    with suppress(OSError):
        if (former / SETTINGS).is_file() and not (home / SETTINGS).exists():
            home.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(former / SETTINGS, home / SETTINGS)
