"""One input's widgets, made from its description."""

import math
import re
from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QLabel, QSizePolicy, QWidget

from ccplanner.engine import display
from ccplanner.engine.inputs.described import Input
from ccplanner.engine.inputs.shared import EFFECTS, EXPOSURES, NULLS, RESPONSE_INPUTS, WIDTHS
from ccplanner.gui.form.remarks import HelpMark, Remark, show_help
from ccplanner.gui.widgets import theme
from ccplanner.gui.widgets.buttons import Accent
from ccplanner.gui.widgets.editors import Choice, Line, Slider

_STEPS = 200
# These widths are in digits.
CHOICE_WIDTH = 27
_NUMBER_WIDTH = 11
_OWN_UNIT = re.compile("/|%| in ")
# These inputs are said back in other words, so the line under each has its room from the start.
_SAID_BACK = {
    *(*EXPOSURES, *EFFECTS, *NULLS, *WIDTHS[1:], *RESPONSE_INPUTS),
    *(
        "allele_frequency",
        "baseline_risk",
        "cases",
        "correlation",
        "cv",
        "fdr",
        "incidence",
        "positivity",
        "prevalence",
    ),
}
# These shares are under 1% as often as not.
_USUALLY_TINY = ("baseline_risk", "prevalence")


def in_a_field(described: Input, value: Any) -> str:
    """A share under 1% keeps its sign, which shows that it is meant."""
    text = described.typed(value)
    return (
        text
        if described.kind == "percent" and isinstance(value, float) and 0 < value < 0.01
        else text.removesuffix("%")
    )


def doubt_about(described: Input, text: str) -> str:
    """Returns a question if a share seems to have been typed as a fraction beside a % sign."""
    if described.kind != "percent" or described.name in _USUALLY_TINY or not re.fullmatch(r"0?[.,]\d*[1-9]\d*", text):
        return ""
    meant = display.number(100 * float(text.replace(",", ".")), 7)
    return f"“{described.label}” is {text}%. Did you mean {meant}%? If not, type {text}% with its sign."


class Field(QWidget):
    """A line edit, with a slider if it has a range; or a list. Spin boxes misread other locales in silence."""

    edited = Signal()
    swapped = Signal(str)
    # Comes before an edit that was not typed.
    commanded = Signal()

    def __init__(self, described: Input, parent: QWidget) -> None:
        super().__init__(parent)
        self.described, self._sliding = described, False
        grid = self._grid = theme.without_margins(QGridLayout(self))
        grid.setVerticalSpacing(1)
        grid.setHorizontalSpacing(6)
        grid.setColumnStretch(0, 1)
        self.name, self.given_as, self.help = QLabel(self), Choice(self), HelpMark(self)
        self.given_as.setAccessibleName(f"How {described.in_sentence} is given")
        self.given_as.activated.connect(lambda: self.swapped.emit(self.given_as.currentData()))
        self.given_as.setProperty("role", "label")
        # The field's own editor opens this list, so that a field is one stop for the Tab key.
        self.given_as.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.given_as.hide()
        self._heading = QHBoxLayout()
        self._heading.setSpacing(0)
        for label in (self.name, self.given_as):
            # A long label must not widen the form.
            label.setMinimumWidth(40)
            self._heading.addWidget(label)
        self._heading.addStretch()
        grid.addLayout(self._heading, 0, 0)
        grid.addWidget(self.help, 0, 2)
        self.remark = Remark(self, described.name in _SAID_BACK)
        self.preset: Accent | None = None
        self.editor: Line | Choice = Choice(self) if described.kind == "choice" else Line(self)
        if isinstance(self.editor, Choice):
            self.editor.activated.connect(self.edited)
            self.editor.setFixedWidth(self._digits(CHOICE_WIDTH))
            grid.addWidget(self.editor, 0, 1)
        else:
            self._lay_out_number(self.editor, grid)
        self.editor.installEventFilter(self)
        grid.addWidget(self.remark, 2, 0, 1, 3)
        self._describe()

    def _digits(self, count: int) -> int:
        return self.fontMetrics().horizontalAdvance("0") * count

    def _lay_out_number(self, editor: Line, grid: QGridLayout) -> None:
        described = self.described
        editor.setFixedWidth(self._digits(_NUMBER_WIDTH))
        editor.textEdited.connect(self.edited)
        grid.addWidget(editor, 0, 1)
        if described.neutral is not None:
            editor.setPlaceholderText(described.typed(described.neutral).removesuffix("%"))
        elif described.kind == "unit":
            editor.setPlaceholderText(described.typed(described.start))
        if described.kind == "percent":
            unit, inside = QLabel("%", editor), QHBoxLayout(editor)
            inside.setContentsMargins(0, 0, 6, 0)
            inside.addWidget(unit, alignment=Qt.AlignmentFlag.AlignRight)
            editor.setTextMargins(0, 0, unit.sizeHint().width(), 0)
            editor.textChanged.connect(lambda text: unit.setText("" if _OWN_UNIT.search(text) else "%"))
        if described.slider:
            self.slider = Slider(Qt.Orientation.Horizontal, self)
            self.slider.setRange(0, _STEPS)
            self.slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            self.slider.setAccessibleName(f"{described.label} slider")
            self.slider.valueChanged.connect(self._slid)
            grid.addWidget(self.slider, 1, 0, 1, 2)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """In the editor, Up and Down move the slider, Alt+Down lists the other forms, and Shift+F1 shows the help."""
        if event.type() != QEvent.Type.KeyPress or not isinstance(event, QKeyEvent):
            return False
        step = {Qt.Key.Key_Up: 1, Qt.Key.Key_Down: -1}.get(Qt.Key(event.key()), 0)
        if event.key() == Qt.Key.Key_F1 and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            show_help(self.help, self.help.text)
        elif step < 0 and event.modifiers() & Qt.KeyboardModifier.AltModifier and self.given_as.isVisible():
            self.given_as.showPopup()
        elif step and self.described.slider:
            self._nudge(step)
        else:
            return False
        return True

    def _nudge(self, step: int) -> None:
        """Near the ends, or for whole numbers, several of the slider's steps make one change of the value."""
        before = self.entry
        while self.entry == before and 0 <= self.slider.value() + step <= _STEPS:
            self.slider.setValue(self.slider.value() + step)

    def _describe(self) -> None:
        described = self.described
        self.name.setText(described.title)
        self.given_as.setItemText(self.given_as.findData(described.name), described.title)
        self.given_as.setMaximumWidth(self.fontMetrics().horizontalAdvance(described.title) + 26)
        self.given_as.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self._heading.setStretchFactor(self.given_as, 100)
        self.help.text = described.help
        self.editor.setAccessibleName(described.label)
        self.editor.setAccessibleDescription(described.help)
        self._offer_preset()
        if isinstance(self.editor, Choice):
            chosen = self.editor.currentData()
            first = next(iter(described.choices))
            self.editor.offer(described.choices, chosen if chosen in described.choices else first)

    def _offer_preset(self) -> None:
        """A preset stands on the label's line, so that it takes no room."""
        if self.described.presets and self.preset is None:
            self.preset = Accent("", self)
            self.preset.clicked.connect(self._take_preset)
            self._heading.addWidget(self.preset)
            QWidget.setTabOrder(self.editor, self.preset)
        if self.preset:
            self.preset.setVisible(bool(self.described.presets))
            for name, value in self.described.presets.items():
                self.preset.setText(name)
                self.preset.setAccessibleDescription(
                    f"Sets the {self.described.in_sentence} to {self.described.typed(value)}."
                )

    def _take_preset(self) -> None:
        (value,) = self.described.presets.values()
        self.set_value(value)
        self.commanded.emit()
        self.edited.emit()

    def describe(self, described: Input) -> None:
        """Take on another design's words and choices."""
        if described is not self.described and described != self.described:
            self.described = described
            self._describe()

    def offer_alternatives(self, alternatives: list[Input]) -> None:
        self.given_as.offer(
            {other.name: f"Several {other.item}s…" if other.item else other.title for other in alternatives},
            self.described.name,
        )
        self.given_as.setVisible(len(alternatives) > 1)
        self.name.setVisible(len(alternatives) < 2)

    @property
    def blank(self) -> bool:
        return isinstance(self.editor, Line) and not self.editor.text().strip()

    def value(self) -> Any:
        """Raises InputError."""
        described = self.described
        if isinstance(self.editor, Choice):
            return self.editor.currentData()
        if self.blank and described.kind == "unit":
            # Left unsaid, the unit would change when an SD is typed.
            return described.start
        if self.blank and (described.optional or described.neutral is not None):
            return described.neutral
        value = described.read(self.editor.text(), bare_is_percent=True)
        if described.slider and not self._sliding:
            self.slider.blockSignals(True)
            low, high = map(self._along, described.slider)
            # 0% and 100% can be typed, and lie infinitely far along.
            at = self._along(min(max(value, described.slider[0]), described.slider[1]))
            self.slider.setValue(round(_STEPS * (at - low) / (high - low)))
            self.slider.blockSignals(False)
        return value

    def set_value(self, value: Any) -> None:
        if isinstance(self.editor, Line):
            unsaid = value is None or value == self.described.neutral
            value = "" if unsaid else in_a_field(self.described, value)
        self.put(value)

    @property
    def entry(self) -> Any:
        """The choice or the text, unchecked."""
        return self.editor.currentData() if isinstance(self.editor, Choice) else self.editor.text()

    def put(self, entry: Any) -> None:
        if isinstance(self.editor, Choice):
            self.editor.setCurrentIndex(self.editor.findData(entry))
        else:
            self.editor.put(entry)
            # After a change of scenario, typing replaces the value instead of adding to it.
            if self.editor.hasFocus():
                self.editor.selectAll()

    def focus(self) -> None:
        """With the value selected, so that typing replaces it."""
        self.editor.setFocus()
        if isinstance(self.editor, Line):
            self.editor.selectAll()

    @property
    def doubt(self) -> str:
        return doubt_about(self.described, self.entry.strip()) if isinstance(self.editor, Line) else ""

    def say(self, text: str, wrong: bool = False) -> None:
        self.remark.say(text, "red" if wrong else "muted")
        theme.mark_wrong(self.editor, wrong)

    def _along(self, value: float) -> float:
        return math.log(value / (1 - value) if self.described.kind == "percent" else value)

    def _slid(self, step: int) -> None:
        described = self.described
        low, high = map(self._along, described.slider or described.limits)
        value = math.exp(low + (high - low) * step / _STEPS)
        if described.kind == "percent":
            value /= 1 + value
        digits = 3 if described.effect or (described.kind == "percent" and value > 0.99) else 2
        self._sliding = True
        self.set_value(round(value) if described.kind == "count" or described.whole else float(f"{value:.{digits}g}"))
        self.edited.emit()
        self._sliding = False
