"""Starts the window."""

import gc
import sys

from PySide6.QtCore import QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from ccplanner.assets import resource
from ccplanner.gui import dialogs, theme
from ccplanner.gui.window import Window
from ccplanner.plots.palette import DARK


def run() -> int:
    application = QApplication(["ccplanner"])
    application.setStyle("Fusion")
    application.setWindowIcon(QIcon(str(resource("icon.svg"))))
    theme.use(theme.colours() is DARK)
    window = Window()
    sys.excepthook = lambda _kind, fault, _trace: dialogs.tell_unexpected(window, fault)
    # The collector runs on whichever thread allocates, and must not destroy Qt objects on the worker's.
    gc.freeze()
    gc.disable()
    collector = QTimer(window, interval=2000)
    collector.timeout.connect(gc.collect)
    collector.start()
    window.show()
    return application.exec()
