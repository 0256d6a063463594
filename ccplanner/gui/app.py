"""Starts the window."""

import gc
import sys
import time
import traceback
from pathlib import Path

from PySide6.QtCore import QEvent, QTimer, Signal
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from ccplanner.assets import resource
from ccplanner.gui.home import claim_home
from ccplanner.gui.widgets import dialogs
from ccplanner.gui.window import Window


def file_to_open(event: QFileOpenEvent) -> Path | None:
    """Cocoa also sends the path of the script that Python was started with, which is no study."""
    own = {Path(path).resolve() for path in (sys.argv[0], sys.executable)}
    return Path(event.file()) if event.file() and Path(event.file()).resolve() not in own else None


class _Application(QApplication):
    file_opened = Signal(Path)

    def event(self, event: QEvent) -> bool:
        """Handles the event that macOS sends, in place of an argument, for a file that is opened from the Finder."""
        if isinstance(event, QFileOpenEvent):
            if path := file_to_open(event):
                self.file_opened.emit(path)
            return True
        return super().event(event)


def _application() -> QApplication:
    running = QApplication.instance()
    application = running if isinstance(running, QApplication) else _Application(["ccplanner"])
    application.setStyle("Fusion")
    application.setDesktopFileName("ccplanner")
    application.setWindowIcon(QIcon(str(resource("icon.svg"))))
    return application


def trial(home: Path) -> tuple[str, int, str]:
    """Opens the window and the manual, and closes them. Returns the headline, the plots drawn and the manual's text."""
    application = _application()
    window = Window(home)
    deadline = time.monotonic() + 30
    collecting = gc.isenabled()
    gc.disable()
    window.show()
    while not window.at_rest and time.monotonic() < deadline:
        application.processEvents()
    application.processEvents()
    drawn = [view for view in window.plan.overview.charts if not view.grab().isNull() and view.drawn]
    seen = window.plan.answer.headline.text(), len(drawn), window.show_manual().text.toPlainText()
    window.close()
    _destroy(window)
    if collecting:
        gc.enable()
    return seen


def _destroy(window: Window) -> None:
    """Destroys the window now, on this thread. Left to Python's exit, it might outlive the application."""
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def catch_errors(window: Window) -> None:
    def unexpected(_kind: object, fault: BaseException, _trace: object) -> None:
        window.saving.keep_draft()
        traceback.print_exception(fault)
        dialogs.tell_unexpected(window, fault)

    sys.excepthook = unexpected


def run(study: Path | None) -> int:
    application = _application()
    window = Window(claim_home())
    if isinstance(application, _Application):
        application.file_opened.connect(window.open_soon)
    catch_errors(window)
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
    code = application.exec()
    collector.stop()
    _destroy(window)
    return code
