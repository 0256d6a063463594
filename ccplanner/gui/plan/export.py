"""Choose what a report holds, see its pages, and export it."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSettings, Qt, QTimer, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QGridLayout,
    QListWidget,
    QListWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ccplanner.engine import display
from ccplanner.engine.study import Study
from ccplanner.gui.consultation.worker import Worker
from ccplanner.gui.manual import offer_help
from ccplanner.gui.plan.preview import Preview
from ccplanner.gui.widgets import dialogs, screen, theme
from ccplanner.gui.widgets.editors import Choice
from ccplanner.gui.widgets.page import Page
from ccplanner.report.advice import advice, missing_letters
from ccplanner.report.compose import study_report
from ccplanner.report.document import Block, Heading, Paper, Paragraph
from ccplanner.report.wording.findings import Advisory
from ccplanner.report.writers.export import REPORT_FORMATS, write_report

if TYPE_CHECKING:
    from ccplanner.report.writers.pdf import Pages

_Choices = tuple[Study, bool, Paper]


def _pages(choices: _Choices) -> tuple["Pages", list[Advisory]]:
    from ccplanner.report.writers.pdf import Pages

    document = study_report(*choices)
    return Pages(document), [*missing_letters(document), *advice(choices[0])]


def _write(choices: _Choices, path: Path) -> None:
    write_report(study_report(*choices), path)


class _Checklist(QListWidget):
    def __init__(self, items: Iterable[tuple[str, bool]], name: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAccessibleName(name)
        for text, checked in items:
            QListWidgetItem(text, self).setCheckState(Qt.CheckState.Checked if checked else Qt.CheckState.Unchecked)

    def checked(self) -> list[bool]:
        return [self.item(at).checkState() == Qt.CheckState.Checked for at in range(self.count())]


class ExportDialog(QDialog):
    exported = Signal(Path)

    def __init__(self, study: Study, stem: str, settings: QSettings, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export report")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        offer_help(self, "window.md#reports")
        self._study, self._stem, self._settings, self.worker = study, stem, settings, Worker(self)
        self.format, self.paper = Choice(self), Choice(self)
        self.appendix = QCheckBox("Add the statistician's &appendix", self)
        names = (f"★ {each.name} (the study)" if each is study.main else each.name for each in study.scenarios)
        self.scenarios = _Checklist(((name, True) for name in names), "Scenarios", self)
        self._picks = {"format": (self.format, REPORT_FORMATS), "paper": (self.paper, {"a4": "A4", "letter": "Letter"})}
        self.status = theme.label(self)
        self.preview = Preview(self.worker, self)
        self.preview.failed.connect(partial(self._failed, None))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, self)
        self.export_button = buttons.addButton("&Export…", QDialogButtonBox.ButtonRole.AcceptRole)
        self.export_button.setDefault(True)
        buttons.accepted.connect(self._export)
        buttons.rejected.connect(self.reject)
        self._due = QTimer(self, singleShot=True, interval=250)
        self._due.timeout.connect(self._draw)
        self._lay_out(buttons)
        for signal in (self.scenarios.itemChanged, self.appendix.toggled, self.paper.activated):
            signal.connect(self._outdated)
        screen.resize(self, 1020, 660)
        self._outdated()

    def _lay_out(self, buttons: QWidget) -> None:
        self._side = QWidget(self)
        self._side.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 38)
        column, picks = QVBoxLayout(self._side), QFormLayout()
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(picks)
        for key, (choice, options) in self._picks.items():
            last_used = self._settings.value(key)
            choice.offer(options, last_used if last_used in options else next(iter(options)))
            choice.setAccessibleName(key.capitalize())
            picks.addRow(f"&{key.capitalize()}", choice)
        column.setSpacing(10)
        column.addWidget(self.appendix)
        contents = theme.label(self, scale=0.92)
        theme.say(contents, "Power curves, what-ifs, methods, tests, costs and any earlier data.", "muted")
        column.addWidget(contents)
        title = theme.label(self, "Scenarios", bold=True)
        for widget in (title, self.scenarios):
            column.addWidget(widget)
            widget.setVisible(len(self._study.scenarios) > 1)
        self.advice = Page(self._side)
        self.advice.setAccessibleName("Advice before you send the report")
        self.advice.hide()
        column.addWidget(self.advice, 3)
        column.addStretch()
        grid = QGridLayout(self)
        grid.addWidget(self._side, 0, 0)
        grid.addWidget(self.preview, 0, 1, 1, 2)
        grid.addWidget(self.status, 1, 0, 1, 2)
        grid.addWidget(buttons, 1, 2)
        grid.setColumnStretch(1, 1)
        self.format.setFocus()

    @property
    def at_rest(self) -> bool:
        return not self.worker.busy and not self._due.isActive()

    def _choices(self) -> _Choices:
        scenarios = tuple(compress(self._study.scenarios, self.scenarios.checked()))
        return replace(self._study, scenarios=scenarios), self.appendix.isChecked(), self.paper.currentData()

    def _outdated(self) -> None:
        self.worker.cancel()
        possible = any(self.scenarios.checked())
        self.export_button.setEnabled(possible)
        self.preview.withdraw()
        self.status.setText("Drawing the preview…" if possible else "Tick at least one scenario.")
        if possible:
            self._due.start()
        else:
            self._due.stop()

    def _draw(self) -> None:
        self.worker.submit(partial(_pages, self._choices()), self._show, partial(self._failed, None))

    def _show(self, made: tuple["Pages", list[Advisory]]) -> None:
        pages, advisories = made
        lead: list[Block] = [
            Heading("Before you send it"),
            Paragraph("This advice is for you, and is not in the report.", "small"),
        ]
        said = [Paragraph(one.message, one.severity) for one in advisories]
        self.advice.show_blocks([*lead, *said] if said else [])
        self.advice.setVisible(bool(said))
        self.preview.show_pages(pages, self.paper.currentData())
        self.status.setText(f"{display.counted(len(pages), 'page')} as a PDF. Every format has the same content.")

    def _export(self) -> None:
        ending = self.format.currentData()
        formats = {ending: REPORT_FORMATS[ending]} | REPORT_FORMATS
        if path := dialogs.ask_where(self, "Export report", self._stem, formats):
            self._export_to(path)

    def _export_to(self, path: Path) -> None:
        self.preview.pause()
        for key, (choice, _) in self._picks.items():
            self._settings.setValue(key, choice.currentData())
        self._due.stop()
        self._side.setEnabled(False)
        self.export_button.setEnabled(False)
        self.status.setText("Writing the report…")

        def written(_nothing: None) -> None:
            self.accept()
            self.exported.emit(path)

        self.worker.submit(partial(_write, self._choices(), path), written, partial(self._failed, path))

    def _failed(self, path: Path | None, fault: Exception) -> None:
        self._side.setEnabled(True)
        self.export_button.setEnabled(True)
        self.status.setText("The report was not written." if path else "The preview could not be drawn.")
        if not (path and isinstance(fault, OSError)):
            dialogs.tell_unexpected(self, fault)
        elif instead := dialogs.ask_where_instead(self, path, REPORT_FORMATS, fault):
            self._export_to(instead)
        else:
            self.preview.resume()

    def done(self, outcome: int) -> None:
        self._due.stop()
        self.worker.close()
        super().done(outcome)
