"""The workspace for earlier data: counts in, their analysis out, and from there into the plan."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import (
    QApplication,
    QFormLayout,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from ccplanner.engine import display
from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.inputs.usage import kind_of
from ccplanner.engine.observed.analysis import Analysis, analyse
from ccplanner.engine.observed.data import EarlierData
from ccplanner.engine.observed.several import taken_up
from ccplanner.engine.pilot import effects, plan_from, with_every_exposure
from ccplanner.engine.pilot_inputs import designs_for
from ccplanner.files.tables.choices import Hints
from ccplanner.files.tables.reading import PASTED, Reading, read_file, read_text
from ccplanner.gui.consultation.history import Consultation, TypedCounts
from ccplanner.gui.consultation.saving import DATA_FORMATS
from ccplanner.gui.consultation.worker import Worker
from ccplanner.gui.earlier.editors import Editors, as_typed
from ccplanner.gui.earlier.importing import ImportDialog
from ccplanner.gui.form.switching import switch_design
from ccplanner.gui.widgets import dialogs, theme
from ccplanner.gui.widgets.buttons import Accent
from ccplanner.gui.widgets.card import Card, Frame
from ccplanner.gui.widgets.editors import Choice, Line, continues_an_entry
from ccplanner.gui.widgets.headline import Headline
from ccplanner.gui.widgets.page import Page
from ccplanner.gui.widgets.tabs import Tabs
from ccplanner.report.document import Block, Heading, Paragraph
from ccplanner.report.sections import earlier
from ccplanner.report.wording.earlier import plan_notices
from ccplanner.report.wording.findings import advisories

_WELCOME = (
    "Open or drop a file with a row for each person, paste a table from a paper, or type four counts on the left. "
    "Only counts and summaries are kept, never people's records."
)
_CLICK = "Click a row to see that exposure in full, and to plan from it."
_EVERY = "every"
_TABS = ("Exposures", "Summary", "Likelihood", "All methods", "Possible tables")
_LABELS = {"confidence": "Confidence level: ", "person_time": "Total person-time: "}
_PATIENCE = 0.05
_Shown = tuple[Analysis, dict[str, list[Block]]]


def _analysed(data: EarlierData, typed: str) -> _Shown:
    found = analyse(data)
    try:
        margins: list[Block] = [*earlier.margins(found, INPUTS["odds_ratio"].read(typed or "1"))]
    except InputError as fault:
        margins = [Paragraph(fault.message, "warning")] if earlier.can_list_tables(data) else []
    if exposures := earlier.exposures_blocks(found):
        # The heading keeps the plot below the table, which needs the whole width.
        exposures = [Paragraph(_CLICK, "note"), exposures[0], Heading("Forest plot"), exposures[1]]
    return found, {
        "Exposures": exposures,
        "Summary": earlier.summary(found),
        "Likelihood": earlier.likelihood(found),
        "All methods": [*earlier.methods(found)],
        "Possible tables": margins,
    }


class Earlier(QWidget):
    # What must be said of the new plan.
    planned = Signal(list)

    def __init__(self, consultation: Consultation, parent: QWidget) -> None:
        super().__init__(parent)
        self.consultation, self.worker = consultation, Worker(self)
        self.analysis: Analysis | None = None
        self._before_entry = consultation.study.earlier_data
        # The data and the refused typing that the editors show.
        self._in_editors: tuple[EarlierData | None, TypedCounts | None] | None = None
        side = QScrollArea(self, widgetResizable=True)
        side.setFrameShape(QFrame.Shape.NoFrame)
        side.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 56)
        side.setWidget(self._make_side())
        side.setBackgroundRole(QPalette.ColorRole.AlternateBase)
        self.answer, self.tabs = Headline(self), Tabs(self, "Views of the earlier data")
        self.effect, self.design, self.plan_button = (
            Choice(self),
            Choice(self),
            Accent("&Plan from this", self, primary=True),
        )
        row = QHBoxLayout()
        for text, choice in (("Plan for", self.effect), ("with the design", self.design)):
            choice.setAccessibleName(text)
            choice.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToContents)
            choice.setMinimumWidth(80)
            row.addWidget(QLabel(text, self))
            row.addWidget(choice)
        row.addWidget(self.plan_button)
        row.addStretch()
        self.plan_button.clicked.connect(self._plan)
        self.pages = {name: Page(self.tabs) for name in _TABS}
        for name, page in self.pages.items():
            page.setAccessibleName(name)
            self.tabs.addTab(page, name)
        self.pages["Exposures"].cell_picked.connect(self._take_up)
        self._offer_exposures(False)
        self.odds_ratio, asked = Line(self, placeholderText="1"), QFormLayout()
        self.odds_ratio.setAccessibleName("Odds ratio for the probabilities")
        self.odds_ratio.textEdited.connect(self.refresh)
        asked.addRow("If the odds ratio is", self.odds_ratio)
        self.pages["Possible tables"].column.insertLayout(0, asked)
        grid = theme.without_margins(QGridLayout(self))
        grid.setSpacing(theme.GAP)
        self._results, self.invitation = QWidget(self), self._make_invitation()
        column = theme.without_margins(QVBoxLayout(self._results))
        column.addWidget(self.answer)
        column.addLayout(row)
        column.addWidget(Frame(self).holding(self.tabs), 1)
        grid.addWidget(Frame(self).holding(side), 0, 0)
        for part in (self._results, self.invitation):
            grid.addWidget(part, 0, 1)
        grid.setColumnStretch(1, 1)
        consultation.changed.connect(self._changed)
        self._changed(None)

    def _make_invitation(self) -> QWidget:
        card = Card(self)
        column, row = QVBoxLayout(card), QHBoxLayout()
        column.setContentsMargins(100, 0, 100, 60)
        column.setSpacing(2 * theme.GAP)
        column.addStretch()
        for label in (
            theme.label(card, "Start from a pilot or a published study", bold=True, scale=1.6),
            theme.label(card, _WELCOME, scale=1.05),
        ):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
            column.addWidget(label)
        choose, paste = Accent("Open a file…", card, primary=True), QPushButton("Paste a table", card)
        choose.clicked.connect(lambda: self.choose())
        paste.clicked.connect(lambda: self.paste())
        row.addStretch()
        row.addWidget(choose)
        row.addWidget(paste)
        row.addStretch()
        column.addLayout(row)
        column.addStretch()
        return card

    def _make_side(self) -> QWidget:
        side = QWidget(self)
        side.setBackgroundRole(QPalette.ColorRole.AlternateBase)
        column, row = QVBoxLayout(side), QHBoxLayout()
        self.buttons: dict[str, QPushButton] = {}
        commands: dict[str, Callable[[], None]] = {
            "&Open data…": self.choose,
            "P&aste": self.paste,
            "C&lear": partial(self._put, "clear data", None),
        }
        for text, command in commands.items():
            button = self.buttons[text.replace("&", "")] = QPushButton(text, side)
            button.clicked.connect(lambda _=False, command=command: command())
            row.addWidget(button)
        column.addLayout(row)
        self.editors = Editors(side)
        self.editors.edited.connect(self._edited)
        self.editors.pasted.connect(self.paste)
        column.addWidget(self.editors)
        column.addStretch()
        return side

    def _offer_exposures(self, several: bool) -> None:
        """Shows the tab of several exposures, and opens it when it first comes."""
        if several != self.tabs.isTabVisible(0):
            was_open = self.tabs.currentIndex() == 0
            self.tabs.setTabVisible(0, several)
            if several or was_open:
                self.tabs.setCurrentIndex(0 if several else 1)

    def _take_up(self, row: int, _column: int) -> None:
        if self.analysis and row >= 0:
            self._put("choose exposure", taken_up(self.analysis.data, self.analysis.by_exposure[row].name))

    def choose(self) -> None:
        if path := dialogs.ask_which(self, "Open data", DATA_FORMATS):
            self.open(path)

    def open(self, path: Path) -> None:
        self._import(partial(read_file, path), path.name)

    def paste(self) -> None:
        self._import(partial(read_text, QApplication.clipboard().text()), PASTED)

    def _import(self, read: Callable[[Hints], Reading], source: str) -> None:
        dialog = ImportDialog(read, source, self)
        dialog.imported.connect(self._imported)
        dialog.open()

    def _imported(self, reading: Reading) -> None:
        data = reading.data
        # Each of several exposures has its own missing values.
        if reading.missing_rows and not data.exposures:
            rows = display.counted(reading.missing_rows, "row")
            data = replace(data, source=f"{data.source}, less {rows} with missing values")
        with suppress(InputError):
            data = replace(data, confidence=self.editors.level())
        self._put("import data", data)

    def _put(self, text: str, data: EarlierData | None) -> None:
        # The editors may hold what is neither data nor refused, such as empty rows.
        self._in_editors = None
        self.consultation.edit_earlier_data(text, data)

    def _edited(self) -> None:
        if not continues_an_entry(self):
            self._before_entry = self.consultation.study.earlier_data
        data, refused = self._before_entry, None
        try:
            data = self.editors.data()
        except InputError as fault:
            refused = self.editors.typed(_LABELS.get(fault.field, "") + fault.message)
        self.consultation.edit_earlier_data("earlier data", data, self, refused)

    def _changed(self, source: object) -> None:
        data, refused = self.consultation.study.earlier_data, self.consultation.state.refused_counts
        if source is not self:
            if (data, refused) == self._in_editors:
                return
            self.editors.load(refused or as_typed(data), data)
        self._in_editors = data, refused
        self.refresh()

    def refresh(self) -> None:
        self.worker.cancel()
        self.analysis = None
        data, refused = self.consultation.study.earlier_data, self.consultation.state.refused_counts
        theme.say(self.editors.remark, refused.message if refused else "", "red")
        if data and not refused:
            work = partial(_analysed, data, self.odds_ratio.text())
            self.worker.submit(work, self._show, partial(dialogs.tell_unexpected, self), _PATIENCE)
        if self.analysis is None:
            reason = "No answer yet: see the message below the counts." if refused else "Working…"
            self.answer.withdraw(reason, refused.message if refused else "")
            for page in self.pages.values():
                page.withdraw("")
            for control in (self.effect, self.design, self.plan_button):
                control.setEnabled(False)
        self.invitation.setVisible(not (data or refused))
        self._results.setVisible(bool(data or refused))
        if not data:
            self._offer_exposures(False)
            for page in self.pages.values():
                page.show_blocks([])

    def _show(self, shown: _Shown) -> None:
        found, blocks = shown
        self.analysis = found
        self.answer.show_lines(earlier.headline(found), earlier.basis(found), advisories(found.findings))
        for name, page in self.pages.items():
            page.show_blocks(blocks[name])
        for name in ("Likelihood", "Possible tables"):
            self.tabs.setTabVisible(self.tabs.indexOf(self.pages[name]), bool(blocks[name]))
        self._offer_exposures(bool(found.by_exposure))
        names = {"estimate": "the estimate", "limit": "the cautious limit"}
        offered = {key: f"{names[key]}, {display.estimate(value)}" for key, value in effects(found).items()}
        if found.by_exposure:
            offered[_EVERY] = "every exposure, at its estimate"
        designs = {key: INPUTS["design"].shown(key) for key in designs_for(found.data)}
        if found.data.adjusted_for:
            designs = {key: f"{name}, adjusted" for key, name in designs.items()}
        for choice, options in ((self.effect, offered | {"": "my own odds ratio"}), (self.design, designs)):
            same_options = list(options) == [choice.itemData(at) for at in range(choice.count())]
            choice.offer(options, choice.currentData() if same_options else next(iter(options)))
        for control in (self.effect, self.design, self.plan_button):
            control.setEnabled(True)

    def _plan(self) -> None:
        assert self.analysis
        design, effect, index = self.design.currentData(), self.effect.currentData(), self.consultation.index
        scenario, resumed = self.consultation.scenario, {}
        before = scenario.entries
        if design != before.values["design"]:
            made = switch_design(before.values, kind_of(before.values), design, scenario.set_aside)
            scenario, resumed = replace(scenario, set_aside=made.set_aside), made.values
        try:
            study = self.consultation.study.spliced(index, index + 1, scenario)
            own = next(iter(effects(self.analysis)), None) if effect == _EVERY else effect
            study = plan_from(study, index, self.analysis, design, own, resumed)
            if effect == _EVERY:
                study = with_every_exposure(study, index, self.analysis)
        except InputError as fault:
            dialogs.tell(self, f"These data cannot fill in that design. {fault.message}")
            return
        notices = plan_notices(before, study.scenarios[index].entries, self.analysis, not effect)
        self.consultation.edit("plan from earlier data", study)
        self.planned.emit(notices)
