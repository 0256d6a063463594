"""The main window: its menus, its status bar, and the workspace between them."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QEvent, QSettings, QTimer
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtWidgets import (
    QApplication,
    QGridLayout,
    QMainWindow,
    QProgressBar,
    QPushButton,
    QStackedWidget,
    QWidget,
)

from ccplanner.engine import display
from ccplanner.engine.study import NEW_STUDY
from ccplanner.gui import topics
from ccplanner.gui.about import About
from ccplanner.gui.consultation.history import Consultation
from ccplanner.gui.consultation.saving import DATA_FORMATS, Saving
from ccplanner.gui.consultation.scenarios import ScenarioBar
from ccplanner.gui.consultation.starting_points import StartingPoint
from ccplanner.gui.gallery import Gallery
from ccplanner.gui.home import DRAFTS, SETTINGS
from ccplanner.gui.plan.sharing import Sharing
from ccplanner.gui.plan.workspace import Plan
from ccplanner.gui.widgets import keys, screen, theme
from ccplanner.gui.widgets.buttons import Accent
from ccplanner.gui.widgets.tabs import FlatBar
from ccplanner.plots.palette import DARK

if TYPE_CHECKING:
    from ccplanner.gui.earlier.workspace import Earlier
    from ccplanner.gui.manual import Manual


class Window(QMainWindow):
    def __init__(self, home: Path) -> None:
        """`home` is a folder for the user's settings and recovery drafts."""
        super().__init__()
        self.settings = QSettings(str(home / SETTINGS), QSettings.Format.IniFormat, self)
        theme.use(self.settings.value("colours", "dark" if theme.colours() is DARK else "light") == "dark")
        self.consultation = Consultation(self)
        self._earlier: Earlier | None = None
        self._manual: Manual | None = None
        self._lay_out()
        self.saving = Saving(self.consultation, self.settings, home / DRAFTS, self)
        self.saving.saved.connect(lambda path: self._say(f"Saved as {path}"))
        self.saving.opened.connect(self._opened)
        self.sharing = Sharing(self.plan, self.saving, self.settings, self)
        self.sharing.said.connect(self._say)
        self.consultation.not_taken.connect(self._not_taken)
        self.setAcceptDrops(True)
        self._add_status()
        self._add_menus()
        screen.resize(self, 1270, 690)
        if isinstance(geometry := self.settings.value("geometry"), QByteArray):
            self.restoreGeometry(geometry)
            screen.bring_within(self)
        self.consultation.begin(NEW_STUDY)

    def _lay_out(self) -> None:
        centre = QWidget(self)
        self.workspaces = FlatBar(centre, "Workspace")
        self._stack = QStackedWidget(centre)
        for name in ("Plan", "Earlier data"):
            self.workspaces.addTab(name)
        self.workspaces.currentChanged.connect(self._workspace_chosen)
        self.scenarios = ScenarioBar(self.consultation, centre)
        self.plan = Plan(self.consultation, self._stack)
        self.plan.tabs.expected.analysed.connect(self._expected_opened)
        self._stack.addWidget(self.plan)
        grid = QGridLayout(centre)
        grid.setContentsMargins(theme.GAP, 0, theme.GAP, 0)
        grid.setVerticalSpacing(2)
        self.workspaces.setFixedWidth(self.plan.side.width() + theme.GAP)
        self.new_button, self.save_button = QPushButton("New study…", centre), QPushButton("Save", centre)
        self.export_button = Accent("Export report…", centre, primary=True)
        for column, button in enumerate((self.new_button, self.save_button, self.export_button), 2):
            grid.addWidget(button, 0, column)
        grid.setColumnStretch(1, 1)
        grid.addWidget(self.workspaces, 0, 0)
        grid.addWidget(self.scenarios, 0, 1)
        grid.addWidget(self._stack, 1, 0, 1, 5)
        grid.setRowStretch(1, 1)
        self.setCentralWidget(centre)

    @property
    def earlier(self) -> "Earlier":
        """The workspace for earlier data. It is made when first wanted, so that it adds nothing to start-up."""
        if self._earlier is None:
            from ccplanner.gui.earlier.workspace import Earlier

            self._earlier = Earlier(self.consultation, self._stack)
            self._earlier.planned.connect(self._planned)
            self._stack.addWidget(self._earlier)
        return self._earlier

    @property
    def at_rest(self) -> bool:
        return self.plan.at_rest and not (self._earlier and self._earlier.worker.busy)

    def _workspace_chosen(self, index: int) -> None:
        self._stack.setCurrentWidget(self.earlier if index else self.plan)

    def _planned(self, notices: list[str]) -> None:
        self.workspaces.setCurrentIndex(0)
        name = self.consultation.scenario.name
        self._say(f"“{name}” now plans from the earlier data. Undo ({keys.named(keys.Key.Undo)}) takes that back.")
        self.plan.form.tell("\n".join(notices))

    def _not_taken(self, names: list[str]) -> None:
        self._say(f"That could not be set in {display.listed([f'“{name}”' for name in names])}." if names else "")

    def _expected_opened(self) -> None:
        self.workspaces.setCurrentIndex(1)
        undo = keys.named(keys.Key.Undo)
        self._say(f"The expected table has taken the place of any earlier data. Undo ({undo}) brings them back.")

    def _open_data(self, path: Path | None = None) -> None:
        self.workspaces.setCurrentIndex(1)
        if path:
            self.earlier.open(path)
        else:
            self.earlier.choose()

    def show_gallery(self) -> Gallery:
        gallery = Gallery(self)
        gallery.chosen.connect(self._start_from)
        gallery.open()
        return gallery

    def _start_from(self, point: StartingPoint) -> None:
        if self.saving.start(point.study) and point.from_data:
            self._view_earlier()

    def show_manual(self) -> "Manual":
        from ccplanner.gui.manual import Manual

        self._manual = self._manual or Manual(self)
        self._manual.show()
        self._manual.raise_()
        self._manual.activateWindow()
        return self._manual

    def _help(self) -> None:
        topic = topics.EARLIER_DATA if self.workspaces.currentIndex() else topics.of_plan(self.plan)
        self.show_manual().open_at(topic)

    def _close_front(self) -> None:
        """Closes the window in front. On macOS that may be the manual, which shares this menu."""
        (QApplication.activeWindow() or self).close()

    def _add_status(self) -> None:
        self.progress = QProgressBar(self)
        self.stop = QPushButton("Stop", self)
        self.progress.setFixedWidth(340)
        self.stop.clicked.connect(self.plan.stop)
        for busy in (self.progress, self.stop):
            self.statusBar().addPermanentWidget(busy)
        self.statusBar().setFixedHeight(self.stop.sizeHint().height() + 2)
        self.statusBar().setSizeGripEnabled(False)
        for worker in (self.plan.worker, self.plan.searcher):
            worker.progressed.connect(self._show_progress)
            worker.idle.connect(self._hide_progress)

    def _add_menus(self) -> None:
        titles = "&File", "&Edit", "&Scenario", "&View", "&Help"
        file, edit, scenario, view, guide = map(self.menuBar().addMenu, titles)
        guide.addAction("Help on &this view", self._help).setShortcuts(keys.usual(keys.Key.HelpContents, "F1"))
        guide.addAction("&Manual", lambda: self.show_manual().open_at("README.md"))
        guide.addAction("&About", lambda: About(self).open())
        file.addAction("&New study…", QKeySequence("Ctrl+Shift+N"), self.show_gallery)
        self.saving.fill(file)
        self.new_button.clicked.connect(self.show_gallery)
        self.save_button.clicked.connect(lambda: self.saving.save())
        file.addSeparator()
        file.addAction("Open &data…", QKeySequence("Ctrl+I"), self._open_data)
        self.export_action = file.addAction("&Export report…", QKeySequence("Ctrl+E"), self.sharing.export)
        self.script_action = file.addAction("Export R scr&ipt…", self.sharing.export_script)
        file.addSeparator()
        file.addAction("&Close", self._close_front).setShortcuts(keys.usual(keys.Key.Close, "Ctrl+W"))
        file.addAction("&Quit", QKeySequence("Ctrl+Q"), self.close).setMenuRole(QAction.MenuRole.QuitRole)
        edit.addActions([self.consultation.undo, self.consultation.redo])
        edit.addSeparator()
        keys.add_editing(edit)
        edit.addSeparator()
        self.copy_action = edit.addAction(
            "Copy protocol para&graph", QKeySequence("Ctrl+Shift+C"), self.sharing.copy_paragraph
        )
        edit.addAction("Recalcul&ate", self.plan.refresh).setShortcuts(keys.usual(keys.Key.Refresh, "F5"))
        scenario.addActions(list(self.scenarios.commands.values()))
        for number, name in enumerate(self.plan.tabs.main, 1):
            action = view.addAction(name, QKeySequence(f"Ctrl+{number}"), partial(self._view, name))
            if name == "Compare":
                self.plan.tabs.comparable.connect(action.setEnabled)
        view.addAction("Earlier data", QKeySequence("Ctrl+0"), self._view_earlier)
        view.addSeparator()
        for name in ("light", "dark"):
            view.addAction(f"&{name.capitalize()} colours", partial(self._use_colours, name))
        report = self.plan.report
        for button, action in (
            (report.copy_button, self.copy_action),
            (self.export_button, self.export_action),
            (report.script_button, self.script_action),
        ):
            button.clicked.connect(action.trigger)
            self.plan.answerable.connect(button.setEnabled)
            self.plan.answerable.connect(action.setEnabled)

    def _view(self, name: str) -> None:
        self.workspaces.setCurrentIndex(0)
        self.plan.tabs.setCurrentWidget(self.plan.tabs.main[name])

    def _view_earlier(self) -> None:
        self.workspaces.setCurrentIndex(1)
        self.earlier.editors.focus()

    def _use_colours(self, name: str) -> None:
        self.settings.setValue("colours", name)
        theme.use(name == "dark")

    def _say(self, message: str) -> None:
        self.statusBar().showMessage(message, 10_000)

    def _show_progress(self, task: str, done: float) -> None:
        if self.plan.busy:
            self.progress.setFormat(f"{task}: %p%")
            self.progress.setValue(round(100 * done))
            self.progress.show()
            self.stop.show()

    def _hide_progress(self) -> None:
        if not self.plan.busy:
            self.progress.hide()
            self.stop.hide()

    def _opened(self) -> None:
        self.workspaces.setCurrentIndex(0)
        self.plan.form.focus_first()
        self.statusBar().clearMessage()
        if self.consultation.study.earlier_data:
            self._say("This study holds earlier data. Choose Earlier data, at the top left, to see them.")

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        event.setAccepted(len(urls) == 1 and urls[0].isLocalFile())

    def dropEvent(self, event: QDropEvent) -> None:
        self.open_soon(Path(event.mimeData().urls()[0].toLocalFile()))

    def open_soon(self, path: Path, milliseconds: int = 0) -> None:
        """Opens a file after a pause, so that the program that sent it is not kept waiting on a question."""
        QTimer.singleShot(milliseconds, self, partial(self._open_sent, path))

    def _open_sent(self, path: Path) -> None:
        if QApplication.activeModalWidget():
            # The dialog is about the study that is open now.
            self.open_soon(path, 200)
        elif path.suffix.lower() in DATA_FORMATS:
            self._open_data(path)
        else:
            self.saving.open(path)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            QTimer.singleShot(0, self, self.saving.notice_change)
        if event.type() == QEvent.Type.PaletteChange and self.isVisible():
            self.plan.refresh()
            if self._earlier:
                self._earlier.refresh()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.saving.may_leave():
            event.ignore()
            return
        self.settings.setValue("geometry", self.saveGeometry())
        self.saving.close()
        if self._manual:
            self._manual.close()
        self.plan.close_down()
        if self._earlier:
            self._earlier.worker.close()
        super().closeEvent(event)
