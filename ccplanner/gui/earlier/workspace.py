"""The workspace for earlier data: counts in, their analysis out, and from there into the plan."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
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
from ccplanner.engine.observed.analysis import Analysis, analyse
from ccplanner.engine.observed.data import EarlierData, read_person_time
from ccplanner.engine.pilot import designs_for, effects, plan_from
from ccplanner.engine.solving.catalogue import INPUTS
from ccplanner.files.tables.reading import Reading, read_file, read_text
from ccplanner.gui.consultation.history import Consultation, TypedCounts
from ccplanner.gui.consultation.saving import DATA_FORMATS
from ccplanner.gui.consultation.worker import Worker
from ccplanner.gui.earlier.counts import Counts
from ccplanner.gui.earlier.importing import ImportDialog
from ccplanner.gui.form.switching import put_aside
from ccplanner.gui.widgets import dialogs, theme
from ccplanner.gui.widgets.buttons import Accent
from ccplanner.gui.widgets.editors import Choice, Line, continues_an_entry
from ccplanner.gui.widgets.headline import Headline
from ccplanner.gui.widgets.page import Page
from ccplanner.gui.widgets.tabs import Tabs
from ccplanner.report.document import Block, Paragraph
from ccplanner.report.sections import earlier
from ccplanner.report.wording.findings import advisories

_SAMPLING = {
    "controls": "Cases and controls",
    "matched": "Matched sets",
    "denominators": "Cases and known denominators",
}
_WELCOME = (
    "Type the four counts of a pilot or published study, or open or paste a table: counts by stratum, or one row a "
    "person. Only counts are kept, never people's records. File → Open Example has four published studies."
)
_LABELS = {"confidence": "Confidence level: ", "person_time": "Total person-time: "}
_PATIENCE = 0.05
_Shown = tuple[Analysis, dict[str, list[Block]]]


def _analysed(data: EarlierData, typed: str) -> _Shown:
    found = analyse(data)
    try:
        margins: list[Block] = [*earlier.margins(found, INPUTS["odds_ratio"].read(typed or "1"))]
    except InputError as fault:
        margins = [Paragraph(fault.message, "warning")]
    return found, {"Summary": earlier.summary(found), "All methods": [*earlier.methods(found)], "Same margins": margins}


def _as_typed(data: EarlierData | None) -> TypedCounts:
    if data is None:
        return TypedCounts()
    rows = tuple((stratum.name, *map(display.amount, (*stratum.counts, stratum.sets))) for stratum in data.strata)
    confidence = "" if data.confidence == 0.95 else display.typed(data.confidence, 2)
    person_time = display.amount(data.person_time) if data.person_time else ""
    return TypedCounts(rows, data.sampling, confidence, person_time, data.source)


class Earlier(QWidget):
    planned = Signal()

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
        self.pages = {name: Page(self.tabs) for name in ("Summary", "All methods", "Same margins")}
        for name, page in self.pages.items():
            page.setAccessibleName(name)
            self.tabs.addTab(page, name)
        self.odds_ratio, asked = Line(self, placeholderText="1"), QFormLayout()
        self.odds_ratio.setAccessibleName("Odds ratio for the probabilities")
        self.odds_ratio.textEdited.connect(self.refresh)
        asked.addRow("If the odds ratio is", self.odds_ratio)
        self.pages["Same margins"].column.insertLayout(0, asked)
        grid = theme.without_margins(QGridLayout(self))
        grid.addWidget(side, 0, 0, 3, 1)
        grid.addWidget(self.answer, 0, 1)
        grid.addLayout(row, 1, 1)
        grid.addWidget(self.tabs, 2, 1)
        grid.setRowStretch(2, 1)
        consultation.changed.connect(self._changed)
        self._changed(None)

    def _make_side(self) -> QWidget:
        side = QWidget(self)
        column, form = QVBoxLayout(side), QFormLayout()
        self.buttons: dict[str, QPushButton] = {}

        def buttons(commands: Mapping[str, Callable[[], object]]) -> None:
            row = QHBoxLayout()
            for text, command in commands.items():
                button = self.buttons[text.replace("&", "")] = QPushButton(text, side)
                button.clicked.connect(lambda _=False, command=command: command())
                row.addWidget(button)
            column.addLayout(row)

        buttons({"&Open data…": self.choose, "P&aste": self.paste, "C&lear": partial(self._put, "clear data", None)})
        self.sampling = Choice(side)
        self.sampling.offer(_SAMPLING, "controls")
        self.sampling.setAccessibleName("What the counts are of")
        self.counts = Counts(side)
        column.addWidget(self.sampling)
        column.addWidget(self.counts)
        buttons({"Add stratum": partial(self.counts.grow, 1), "Remove stratum": partial(self.counts.grow, -1)})
        self.remark = theme.label(side, scale=0.92)
        column.addWidget(self.remark)
        self.confidence, self.person_time, self.source = Line(side), Line(side), Line(side)
        for text, editor, hint in (
            ("Confidence level, %", self.confidence, "95"),
            ("Total person-time", self.person_time, "of the base, if known"),
            ("Source", self.source, "author and year, or the pilot's name"),
        ):
            editor.setAccessibleName(text)
            editor.setPlaceholderText(hint)
            editor.textEdited.connect(self._edited)
            form.addRow(text, editor)
        column.addLayout(form)
        column.addStretch()
        self.sampling.activated.connect(self._edited)
        self.counts.edited.connect(self._edited)
        self.counts.pasted.connect(self.paste)
        return side

    def choose(self) -> None:
        if path := dialogs.ask_which(self, "Open data", DATA_FORMATS):
            self.open(path)

    def open(self, path: Path) -> None:
        self._import(partial(read_file, path))

    def paste(self) -> None:
        self._import(partial(read_text, QApplication.clipboard().text()))

    def _import(self, read: Callable[[Mapping[str, str]], Reading]) -> None:
        dialog = ImportDialog(read, self)
        dialog.imported.connect(self._imported)
        dialog.open()

    def _imported(self, reading: Reading) -> None:
        data = reading.data
        if reading.missing_rows:
            rows = display.counted(reading.missing_rows, "row")
            data = replace(data, source=f"{data.source} ({rows} with missing values left out)")
        with suppress(InputError):
            data = replace(data, confidence=self._level())
        self._put("import data", data)

    def _level(self) -> float:
        return float(INPUTS["confidence"].read(self.confidence.text().strip() or "95", bare_is_percent=True))

    def _put(self, text: str, data: EarlierData | None) -> None:
        # The editors may hold what is neither data nor refused, such as empty rows.
        self._in_editors = None
        self.consultation.edit_earlier_data(text, data)

    def _edited(self) -> None:
        if not continues_an_entry(self):
            self._before_entry = self.consultation.study.earlier_data
        data, sampling, refused = self._before_entry, self.sampling.currentData(), None
        self.counts.arrange(sampling)
        try:
            level = self._level()
            time = read_person_time(self.person_time.text()) if sampling == "controls" else None
            strata = self.counts.strata()
            data = EarlierData(strata, sampling, level, time, self.source.text()) if strata else None
        except InputError as fault:
            texts = self.confidence.text(), self.person_time.text(), self.source.text()
            refused = TypedCounts(self.counts.texts(), sampling, *texts, _LABELS.get(fault.field, "") + fault.message)
        self.consultation.edit_earlier_data("earlier data", data, self, refused)

    def _changed(self, source: object) -> None:
        data, refused = self.consultation.study.earlier_data, self.consultation.state.refused_counts
        if source is not self:
            if (data, refused) == self._in_editors:
                return
            self._load(refused or _as_typed(data))
        self._in_editors = data, refused
        self.refresh()

    def _load(self, typed: TypedCounts) -> None:
        self.counts.load(typed.rows, typed.sampling)
        self.sampling.offer(_SAMPLING, typed.sampling)
        self.confidence.setText(typed.confidence)
        self.person_time.setText(typed.person_time)
        self.source.setText(typed.source)

    def refresh(self) -> None:
        self.worker.cancel()
        self.analysis = None
        data, refused = self.consultation.study.earlier_data, self.consultation.state.refused_counts
        theme.say(self.remark, refused.message if refused else "", "red")
        self.person_time.setEnabled(self.sampling.currentData() == "controls")
        if data and not refused:
            work = partial(_analysed, data, self.odds_ratio.text())
            self.worker.submit(work, self._show, partial(dialogs.tell_unexpected, self), _PATIENCE)
        if self.analysis is None:
            self.answer.withdraw("No answer yet: see the message below the counts." if refused else "Working…")
            for page in self.pages.values():
                page.withdraw("")
            for control in (self.effect, self.design, self.plan_button):
                control.setEnabled(False)
        if not data and not refused:
            self.answer.show_lines("Earlier data", _WELCOME, [])
            for page in self.pages.values():
                page.show_blocks([])

    def _show(self, shown: _Shown) -> None:
        found, blocks = shown
        self.analysis = found
        self.answer.show_lines(earlier.headline(found), earlier.basis(found), advisories(found.findings))
        for name, page in self.pages.items():
            page.show_blocks(blocks[name])
        self.tabs.setTabVisible(2, earlier.can_list_tables(found.data))
        names = {"estimate": "the estimate", "limit": "the cautious limit"}
        offered = {key: f"{names[key]}, {display.odds_ratio(value)}" for key, value in effects(found).items()}
        designs = {key: INPUTS["design"].shown(key) for key in designs_for(found.data)}
        for choice, options in ((self.effect, offered | {"": "my own odds ratio"}), (self.design, designs)):
            same_options = list(options) == [choice.itemData(at) for at in range(choice.count())]
            choice.offer(options, choice.currentData() if same_options else next(iter(options)))
        for control in (self.effect, self.design, self.plan_button):
            control.setEnabled(True)

    def _plan(self) -> None:
        assert self.analysis
        chosen = self.design.currentData(), self.effect.currentData()
        scenario, index = self.consultation.scenario, self.consultation.index
        scenario = replace(scenario, set_aside=put_aside(scenario.proposal.values, scenario.set_aside))
        try:
            study = plan_from(
                self.consultation.study.spliced(index, index + 1, scenario), index, self.analysis, *chosen
            )
        except InputError as fault:
            dialogs.tell(self, f"These counts cannot fill in that design. {fault.message}")
            return
        self.consultation.edit("plan from earlier data", study)
        self.planned.emit()
