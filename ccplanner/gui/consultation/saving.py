"""New, Open, Save, recent files and recovery: whatever decides which study is open, and where it is kept."""

from functools import partial
from itertools import groupby
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, QTimer, Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QMenu, QWidget

from ccplanner.engine.study import NEW_STUDY, Study
from ccplanner.files.examples import examples
from ccplanner.files.identifying import Identifying, find_identifying, without_identifying
from ccplanner.files.originals import same_file
from ccplanner.files.readable import HELD_OR_FORBIDDEN
from ccplanner.files.recovery import Recovery
from ccplanner.files.study_file import StudyFileError, fingerprint, load_study, load_with_fingerprint, save_study
from ccplanner.gui.consultation.history import Consultation
from ccplanner.gui.widgets import dialogs
from ccplanner.report.wording.identifying import identifying_sentences, remedy

STUDY_FORMAT = {".ccplan": "ccplanner study"}
DATA_FORMATS = dict.fromkeys(
    (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".dta", ".sav", ".zsav", ".sas7bdat", ".xpt"), "Tables"
)
_MOST_RECENT = 8


class Saving(QObject):
    saved = Signal(Path)
    opened = Signal()

    def __init__(self, consultation: Consultation, settings: QSettings, drafts: Path, window: QWidget) -> None:
        super().__init__(window)
        self.consultation = consultation
        self._settings = settings
        self._window = window
        self.path: Path | None = None
        # These are the file's fingerprints as this window read or wrote it, and as the user was last told of it.
        self._as_read: str | None = None
        self._as_told: str | None = None
        self._clean: Study | None = consultation.study
        # These details may identify people, but the user chose to keep them when saving or exporting this study.
        self._kept_identifying: dict[str, Identifying] = {}
        self._recovery = Recovery(drafts)
        self._draft_due = QTimer(self, singleShot=True, interval=1000)
        self._draft_due.timeout.connect(self.keep_draft)
        consultation.changed.connect(self._changed)

    @property
    def modified(self) -> bool:
        return self.consultation.study != self._clean or bool(self.consultation.refused_in)

    @property
    def recent(self) -> list[Path]:
        stored = self._settings.value("recent") or []
        return [Path(name) for name in (stored if isinstance(stored, list) else [str(stored)])]

    def fill(self, menu: QMenu) -> None:
        key = QKeySequence.StandardKey
        menu.addAction("New p&lain study", QKeySequence(key.New), partial(self.start, NEW_STUDY))
        menu.addAction("&Open…", QKeySequence(key.Open), self.choose)
        self.recent_menu, self.example_menu = menu.addMenu("Open &Recent"), menu.addMenu("Open E&xample")
        self.recent_menu.aboutToShow.connect(self._list_recent)
        self.example_menu.aboutToShow.connect(self._list_examples)
        menu.addAction("&Save", QKeySequence(key.Save), self.save)
        menu.addAction("Save &As…", QKeySequence("Ctrl+Shift+S"), self.save_as)

    def _list_recent(self) -> None:
        self.recent_menu.clear()
        for path in self.recent:
            self.recent_menu.addAction(str(path).replace("&", "&&"), partial(self.open, path))
        if not self.recent:
            self.recent_menu.addAction("None yet").setEnabled(False)

    def _list_examples(self) -> None:
        if self.example_menu.isEmpty():
            for _, group in groupby(examples(), lambda example: example[1].name[0]):
                for title, path in group:
                    self.example_menu.addAction(title, partial(self.open, path, as_copy=True))
                self.example_menu.addSeparator()

    def _changed(self) -> None:
        name = self.path.name if self.path else "Untitled"
        self._window.setWindowTitle(f"{name.replace('[*]', '[*][*]')}[*] – ccplanner")
        self._window.setWindowModified(self.modified)
        if not self._draft_due.isActive():
            self._draft_due.start()

    def keep_draft(self) -> bool:
        """Keeps a recovery draft of any unsaved work. Returns False if it could not be kept."""
        if self.consultation.study != self._clean:
            return self._recovery.keep(self.consultation.study, self.path, self._as_read)
        self._recovery.clear()
        return True

    def _begin(self, study: Study, path: Path | None, as_read: str | None = None, clean: bool = True) -> None:
        self._as_read = self._as_told = as_read
        self.path = path
        self._clean = study if clean else None
        self._kept_identifying.clear()
        self.consultation.begin(study)
        self.opened.emit()

    def may_leave(self) -> bool:
        """Asks about any unsaved work. Returns True once the open study is saved, or its user has let it go."""
        if not self.modified:
            return True
        wanted = dialogs.ask_to_save(self._window, self.path.name if self.path else "this study")
        return self.save() if wanted else wanted is not None

    def start(self, study: Study) -> bool:
        """Returns False if the user keeps the study that is open."""
        if may := self.may_leave():
            self._begin(study, None)
        return may

    def choose(self) -> None:
        if path := dialogs.ask_which(self._window, "Open study", STUDY_FORMAT):
            self.open(path)

    def open(self, path: Path, as_copy: bool = False) -> None:
        try:
            # The file is read first, so that a bad one is refused before any question about saving. It is then read
            # again, since saving may have changed it.
            load_study(path)
            if self.may_leave():
                study, as_read = load_with_fingerprint(path)
                self._begin(study, None if as_copy else self._remember(path), as_read)
        except StudyFileError as fault:
            dialogs.tell(self._window, str(fault))

    def save(self) -> bool:
        return self._write(self.path) if self.path else self.save_as()

    def save_as(self) -> bool:
        return self._write(dialogs.ask_where(self._window, "Save study", str(self.path or "study"), STUDY_FORMAT))

    def may_go_on(self, verb: str) -> bool:
        """Asks about any refused entry, and about what may identify people. Returns False if the user stops."""
        places = self.consultation.refused_in
        if places and not dialogs.ask_to_go_on(self._window, verb, places):
            return False
        return self._settle_identifying(verb)

    def _settle_identifying(self, verb: str) -> bool:
        """Offers to take out what may identify people. A choice to keep it lasts until those details change."""
        found = find_identifying(self.consultation.study)
        if not found or found == self._kept_identifying.get(verb):
            return True
        take_out = dialogs.ask_about_identifying(self._window, verb, [*identifying_sentences(found), remedy(found)])
        if take_out is None:
            return False
        if take_out:
            self.consultation.edit("take out identifying details", without_identifying(self.consultation.study))
        else:
            self._kept_identifying[verb] = found
        return True

    def _write(self, path: Path | None) -> bool:
        """Saves the study, and returns whether it is now on disk, at this path or where the user chose instead."""
        if not path or not self.may_go_on("Save"):
            return False
        while path := self._safe_place(path):
            try:
                written = save_study(self.consultation.study, path)
            except OSError as fault:
                path = dialogs.ask_where_instead(self._window, path, STUDY_FORMAT, fault)
            except StudyFileError as fault:
                dialogs.tell(self._window, str(fault))
                return False
            else:
                self._as_read = self._as_told = written
                self.path = self._remember(path)
                self._clean = self.consultation.study
                self._changed()
                self.keep_draft()
                self.saved.emit(path)
                return True
        return False

    def _safe_place(self, path: Path | None) -> Path | None:
        """Returns the path to write to, once the user has settled any change that others made to this window's file."""
        while path and self.path and same_file(path, self.path):
            try:
                now = self._as_told = fingerprint(path)
            except OSError as fault:
                # What cannot be read may hold someone's changes.
                unread = OSError(fault.errno, HELD_OR_FORBIDDEN.removesuffix("."))
                cause = unread if isinstance(fault, PermissionError) else fault
                path = dialogs.ask_where_instead(self._window, path, STUDY_FORMAT, cause)
                continue
            if now is None:
                reply = dialogs.ask_about_loss(self._window, path)
            elif now == self._as_read:
                return path
            else:
                reply = dialogs.ask_about_change(self._window, path.name, self._as_read is not None, True)
            if reply == "replace":
                return path
            path = self._copy_or_reload(path, reply)
        return path

    def _copy_or_reload(self, path: Path, reply: str | None) -> Path | None:
        """Acts on the user's reply about a changed file. Returns the path for a copy, if one is wanted."""
        if reply == "copy":
            return dialogs.ask_where_to_copy(self._window, path, STUDY_FORMAT)
        if reply == "reload":
            try:
                study, self._as_read = load_with_fingerprint(path)
            except StudyFileError as fault:
                dialogs.tell(self._window, str(fault))
            else:
                self._clean = study
                self._as_told = self._as_read
                self.consultation.reload(study)
        return None

    def notice_change(self) -> None:
        """Tells the user, on returning to the window, that the file has changed. Each change is told once."""
        if not self.path or QApplication.activeModalWidget():
            return
        try:
            now = fingerprint(self.path)
        except OSError:
            return
        told, self._as_told = self._as_told, now
        if now in (told, self._as_read):
            return
        # This window may now hold the only copy, so it counts as unsaved.
        self._clean = None
        self._changed()
        if now:
            reply = dialogs.ask_about_change(self._window, self.path.name, self._as_read is not None, False)
            self._write(self._copy_or_reload(self.path, reply))

    def _remember(self, path: Path) -> Path:
        path = path.absolute()
        dialogs.remember_folder(self._window, path)
        self._settings.setValue("recent", [str(known) for known in dict.fromkeys([path, *self.recent])][:_MOST_RECENT])
        return path

    def offer_drafts(self) -> None:
        """Offers back what a crash left unsaved. Once one draft is restored, any others wait for the next start."""
        for draft in self._recovery.abandoned():
            name = draft.origin.name if draft.origin else draft.study.details.title or "an untitled study"
            wanted = dialogs.ask_to_restore(self._window, name, draft.saved_at)
            if wanted:
                self._begin(draft.study, draft.origin, draft.fingerprint, clean=False)
                if self.keep_draft():
                    draft.discard()
                return
            if wanted is not None:
                draft.discard()

    def close(self) -> None:
        self._draft_due.stop()
        self._recovery.close()
