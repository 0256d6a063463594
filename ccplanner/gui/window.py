"""The main window: its menus, its status bar, and the workspace between them."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, QSettings
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QMainWindow, QProgressBar, QPushButton, QVBoxLayout, QWidget

from ccplanner.engine.inputs import INPUTS
from ccplanner.gui import theme
from ccplanner.gui.consultation import NEW_STUDY, Consultation
from ccplanner.gui.export import ExportDialog
from ccplanner.gui.plan import OCCASIONAL_TABS, Plan
from ccplanner.gui.saving import Saving
from ccplanner.gui.scenarios import ScenarioBar
from ccplanner.plots.palette import DARK
from ccplanner.report.protocol import protocol


class Window(QMainWindow):
    def __init__(self, home: Path) -> None:
        """`home` is a folder for the user's settings and recovery drafts."""
        super().__init__()
        self.settings = QSettings(str(home / "settings.ini"), QSettings.Format.IniFormat, self)
        theme.use(self.settings.value("colours", "dark" if theme.colours() is DARK else "light") == "dark")
        self.consultation = Consultation(self)
        self.saving = Saving(self.consultation, self.settings, home / "drafts", self)
        self.saving.saved.connect(self._saved)
        centre = QWidget(self)
        self.scenarios, self.plan = ScenarioBar(self.consultation, centre), Plan(self.consultation, centre)
        column = QVBoxLayout(centre)
        column.setContentsMargins(4, 2, 8, 0)
        column.setSpacing(0)
        column.addWidget(self.scenarios)
        column.addWidget(self.plan, 1)
        self.setCentralWidget(centre)
        self.setAcceptDrops(True)
        self._add_status()
        self._add_menus()
        self.resize(1240, 680)
        if isinstance(geometry := self.settings.value("geometry"), QByteArray):
            self.restoreGeometry(geometry)
        self.consultation.begin(NEW_STUDY)
        self.plan.form.focus("exposure")

    def _add_status(self) -> None:
        self.progress, self.stop = QProgressBar(self), QPushButton("Stop", self)
        self.progress.setFixedWidth(340)
        self.stop.clicked.connect(self.plan.stop)
        for busy in (self.progress, self.stop):
            self.statusBar().addPermanentWidget(busy)
            self.plan.worker.idle.connect(busy.hide)
        self.statusBar().setFixedHeight(self.stop.sizeHint().height() + 2)
        self.plan.worker.progressed.connect(self._show_progress)

    def _add_menus(self) -> None:
        file, edit, scenario, view = map(self.menuBar().addMenu, ("&File", "&Edit", "&Scenario", "&View"))
        self.saving.fill(file)
        file.addSeparator()
        self.export_action = file.addAction("&Export report…", QKeySequence("Ctrl+E"), self.export)
        file.addSeparator()
        file.addAction("&Quit", QKeySequence("Ctrl+Q"), self.close)
        history = self.consultation.history
        self.undo, self.redo = history.createUndoAction(self, "&Undo"), history.createRedoAction(self, "&Redo")
        self.undo.setShortcuts(QKeySequence.StandardKey.Undo)
        self.redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        edit.addActions([self.undo, self.redo])
        edit.addSeparator()
        self.copy_action = edit.addAction("&Copy protocol paragraph", QKeySequence("Ctrl+Shift+C"), self.copy_paragraph)
        edit.addAction("Re&calculate", QKeySequence("F5"), self.plan.refresh)
        scenario.addActions(list(self.scenarios.commands.values()))
        always = [name for name in self.plan.pages if name not in OCCASIONAL_TABS]
        for number, name in enumerate(always, 1):
            view.addAction(name, QKeySequence(f"Ctrl+{number}"), partial(self._view, name))
        view.addSeparator()
        for name in ("light", "dark"):
            view.addAction(f"&{name.capitalize()} colours", partial(self._use_colours, name))
        report = self.plan.report
        for button, action in ((report.copy_button, self.copy_action), (report.export_button, self.export_action)):
            button.clicked.connect(action.trigger)
            self.plan.answerable.connect(button.setEnabled)
            self.plan.answerable.connect(action.setEnabled)

    def _view(self, name: str) -> None:
        self.plan.open_page(name)

    def _use_colours(self, name: str) -> None:
        self.settings.setValue("colours", name)
        theme.use(name == "dark")

    def _say(self, message: str) -> None:
        self.statusBar().showMessage(message, 10_000)

    def _show_progress(self, task: str, done: float) -> None:
        if self.plan.worker.busy:
            self.progress.setFormat(f"{task}: %p%")
            self.progress.setValue(round(100 * done))
            self.progress.show()
            self.stop.show()

    def _saved(self, path: Path) -> None:
        fault = self.plan.fault
        self._say(f"Saved as {path}" + (f", with the last valid {INPUTS[fault.field].in_sentence}." if fault else ""))

    def copy_paragraph(self) -> None:
        if self.plan.result is None or not self.plan.searched:
            self._say("Nothing was copied: the exact answer is not in yet.")
            return
        QApplication.clipboard().setText(protocol(self.plan.result, self.consultation.study.details))
        self._say("Paragraph copied.")

    def export(self) -> None:
        stem = str(self.saving.path.with_suffix("")) if self.saving.path else "design"
        dialog = ExportDialog(self.consultation.study, stem, self.settings, self)
        dialog.exported.connect(lambda path: self._say(f"Report saved as {path}"))
        dialog.open()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        event.setAccepted(len(urls) == 1 and urls[0].isLocalFile())

    def dropEvent(self, event: QDropEvent) -> None:
        self.saving.open(Path(event.mimeData().urls()[0].toLocalFile()))

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self.isVisible():
            self.plan.refresh()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.saving.may_leave():
            event.ignore()
            return
        self.settings.setValue("geometry", self.saveGeometry())
        self.saving.close()
        self.plan.close_down()
        super().closeEvent(event)
