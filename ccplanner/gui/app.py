"""Starts the window."""

import gc
import sys
from pathlib import Path

from PySide6.QtCore import QStandardPaths, QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from ccplanner.assets import resource
from ccplanner.gui import dialogs
from ccplanner.gui.window import Window


def run(study: Path | None) -> int:
    application = QApplication(["ccplanner"])
    application.setStyle("Fusion")
    application.setWindowIcon(QIcon(str(resource("icon.svg"))))
    window = Window(Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppDataLocation)))

    def unexpected(_kind: object, fault: BaseException, _trace: object) -> None:
        window.saving.keep_draft()
        dialogs.tell_unexpected(window, fault)

    sys.excepthook = unexpected
    # The collector runs on whichever thread allocates, and must not destroy Qt objects on the worker's.
    gc.freeze()
    gc.disable()
    collector = QTimer(window, interval=2000)
    collector.timeout.connect(gc.collect)
    collector.start()
    if study:
        window.saving.open(study)
    window.show()
    QTimer.singleShot(0, window.saving.offer_drafts)
    return application.exec()
