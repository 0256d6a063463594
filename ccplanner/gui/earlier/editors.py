"""The editors of earlier data: what kind they are, their counts, and what goes with them."""

from contextlib import suppress
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from ccplanner.engine import display
from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.observed.data import EarlierData, read_person_time
from ccplanner.engine.observed.pairs import pair_counts
from ccplanner.engine.observed.summaries import Level
from ccplanner.gui.consultation.history import TypedCounts
from ccplanner.gui.earlier.counts import Counts
from ccplanner.gui.earlier.other_counts import Levels, Pairs, Texts
from ccplanner.gui.widgets import theme
from ccplanner.gui.widgets.editors import Choice, Line

_TYPED = {
    "controls": "Cases and controls",
    "pairs": "Matched pairs",
    "matched": "Matched sets",
    "levels": "Ordered levels of exposure",
    "denominators": "Cases and known denominators",
}
# These come from people's records, which are not kept, so they cannot be edited.
_SUMMARISED = {
    "measured": "A measured exposure",
    "regression": "Cases and controls, with covariates",
    "fit": "Analysed by regression",
    "several": "Several exposures",
}


def _strata_texts(data: EarlierData) -> Texts:
    return tuple((stratum.name, *map(display.amount, (*stratum.counts, stratum.sets))) for stratum in data.strata)


def _level_texts(level: Level) -> tuple[str, ...]:
    return level.name, str(level.cases), str(level.controls), "" if level.score is None else display.typed(level.score)


def as_typed(data: EarlierData | None) -> TypedCounts:
    if data is None:
        return TypedCounts()
    kind, rows = str(data.sampling), _strata_texts(data)
    held = {"several": data.exposures, "measured": data.measured, "regression": data.regression, "fit": data.fit}
    if any(held.values()):
        kind, rows = next(key for key, part in held.items() if part), ()
    elif data.levels:
        kind, rows = "levels", tuple(map(_level_texts, data.levels))
    elif pairs := pair_counts(data):
        kind, rows = "pairs", (tuple(map(str, pairs)),)
    confidence = "" if data.confidence == 0.95 else display.typed(data.confidence, 2)
    person_time = display.amount(data.person_time) if data.person_time else ""
    return TypedCounts(rows, kind, confidence, person_time, data.source)


def _kept(data: EarlierData) -> str:
    cases, controls = data.group_sizes
    about = display.sizes(cases, controls) + " in matched sets" * (data.sampling == "matched")
    if data.measured:
        about += f", with a measurement of {data.measured.name}."
    elif data.levels:
        about += f", at {len(data.levels)} levels of exposure."
    else:
        a, c = (sum(row.sets * row.counts[at] for row in data.strata) for at in (0, 2))
        to = f" to {data.exposure_name}" if data.exposure_name else ""
        about += f". {display.count(a)} of the cases and {display.count(c)} of the controls are exposed{to}."
    if data.adjusted_for:
        about += f" Adjusted for {display.listed(data.adjusted_for)}."
    return f"{about}\n\nOnly summaries are kept. To change them, open the file again. To type counts, click Clear."


class Editors(QWidget):
    """The cells for each kind of earlier data. Each kind has its own, so that one is never read as another."""

    edited = Signal()
    pasted = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._summarised: EarlierData | None = None
        self._loaded: EarlierData | None = None
        self.kind = Choice(self)
        self.kind.setAccessibleName("What the counts are of")
        self.kind.activated.connect(self._kind_chosen)
        self.pairs, self.levels, self.counts = Pairs(self), Levels(self), Counts(self)
        self.kept, self._stratum_buttons = theme.label(self), QWidget(self)
        self.add, self.remove = (QPushButton(f"{verb} stratum", self._stratum_buttons) for verb in ("Add", "Remove"))
        row = theme.without_margins(QHBoxLayout(self._stratum_buttons))
        for button, by in ((self.add, 1), (self.remove, -1)):
            button.clicked.connect(lambda _=False, by=by: self.counts.grow(by))
            row.addWidget(button)
        self.remark = theme.label(self, scale=0.92)
        column, form = theme.without_margins(QVBoxLayout(self)), QFormLayout()
        for part in (self.kind, self.pairs, self.levels, self.counts, self.kept, self._stratum_buttons, self.remark):
            column.addWidget(part)
        for cells in (self.pairs, self.levels, self.counts):
            cells.edited.connect(self._edited)
            cells.pasted.connect(self.pasted)
        self.confidence, self.person_time, self.source = Line(self), Line(self), Line(self)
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

    @property
    def _cells(self) -> Pairs | Levels | Counts:
        kind = self.kind.currentData()
        return self.pairs if kind == "pairs" else self.levels if kind == "levels" else self.counts

    def _arrange(self) -> None:
        kind = self.kind.currentData()
        in_use = self._cells if kind in _TYPED else self.kept
        for part in (self.pairs, self.levels, self.counts, self.kept):
            part.setVisible(part is in_use)
        if in_use is self.counts:
            self.counts.arrange(kind)
        self._stratum_buttons.setVisible(in_use is self.counts)
        self.kind.setEnabled(kind in _TYPED)
        held = self._summarised
        self.person_time.setEnabled(bool(held.strata and held.sampling == "controls") if held else kind == "controls")

    def _edited(self) -> None:
        self._arrange()
        self.edited.emit()

    def _kind_chosen(self) -> None:
        # Pairs are matched sets, and are the one kind that can be carried over to another's cells.
        if self.kind.currentData() == "matched" and not self.pairs.isHidden():
            with suppress(InputError):
                if pairs := self.pairs.data():
                    self.counts.load(_strata_texts(pairs), "matched")
        self._edited()

    def focus(self) -> None:
        if self._summarised:
            self.source.setFocus()
        else:
            self._cells.focus()

    def load(self, typed: TypedCounts, data: EarlierData | None) -> None:
        """Fills the editors. `data` is the study's own, which holds what cannot be typed."""
        self._summarised = data if typed.kind in _SUMMARISED else None
        self._loaded = data
        self.kind.offer(_SUMMARISED if self._summarised else _TYPED, typed.kind)
        self.kept.setText(_kept(self._summarised) if self._summarised else "")
        for cells in (self.pairs, self.levels):
            cells.load(typed.rows if cells is self._cells else ())
        self.counts.load(typed.rows if self.counts is self._cells else (), "controls")
        self.confidence.setText(typed.confidence)
        self.person_time.setText(typed.person_time)
        self.source.put(typed.source)
        self._arrange()

    def typed(self, message: str) -> TypedCounts:
        texts = self.confidence.text(), self.person_time.text(), self.source.text()
        return TypedCounts(self._cells.texts(), self.kind.currentData(), *texts, message)

    def level(self) -> float:
        return float(INPUTS["confidence"].read(self.confidence.text().strip() or "95", bare_is_percent=True))

    def data(self) -> EarlierData | None:
        """Returns the data as typed, or None if there are none. Raises InputError."""
        level = self.level()
        time = read_person_time(self.person_time.text()) if self.person_time.isEnabled() else None
        data = self._summarised or self._cells.data()
        # Correcting a count does not bring back the matching.
        if data and data.levels and (read := self._loaded):
            data = replace(data, ignored_sets=read.ignored_sets, ignored_strata=read.ignored_strata)
        # Those left out of a file are still those left out, until its counts are changed.
        if data and (read := self._loaded) and data.group_sizes == read.group_sizes:
            data = replace(data, left_out=read.left_out)
        return data and replace(data, confidence=level, person_time=time, source=self.source.text())
