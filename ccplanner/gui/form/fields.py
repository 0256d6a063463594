"""One input's widgets, made from its description."""

import math
import re
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from ccplanner.engine.inputs.described import Input
from ccplanner.gui.widgets import theme
from ccplanner.gui.widgets.buttons import Accent
from ccplanner.gui.widgets.editors import Choice, Line, Slider

_STEPS = 200


class Field(QWidget):
    """A line edit, with a slider if it has a range; or a list. Spin boxes misread other locales in silence."""

    edited = Signal()
    swapped = Signal(str)
    # Comes before an edit that was not typed.
    commanded = Signal()

    def __init__(self, described: Input, parent: QWidget) -> None:
        super().__init__(parent)
        self.described, self._echoing = described, False
        grid = theme.without_margins(QGridLayout(self))
        grid.setVerticalSpacing(2)
        grid.setHorizontalSpacing(4)
        self.name, self.given_as = QLabel(self), Choice(self)
        self.given_as.setAccessibleName(f"How {described.in_sentence} is given")
        self.given_as.activated.connect(lambda: self.swapped.emit(self.given_as.currentData()))
        self.given_as.hide()
        # A long label must not widen the form.
        self.given_as.setMinimumWidth(60)
        self.given_as.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToContents)
        self.remark = theme.label(self, scale=0.92)
        self._grid = grid
        self.preset: Accent | None = None
        self.editor: Line | Choice = Choice(self) if described.kind == "choice" else Line(self)
        if isinstance(self.editor, Choice):
            self.editor.activated.connect(self.edited)
            self.editor.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            grid.setColumnMinimumWidth(0, self.fontMetrics().horizontalAdvance("Matching "))
            grid.addWidget(self.name, 0, 0)
            grid.addWidget(self.editor, 0, 1, 1, 2)
            grid.setColumnStretch(2, 1)
        else:
            self._lay_out_number(self.editor, grid)
        grid.addWidget(self.remark, 2, 0, 1, 3)
        self._describe()

    def _lay_out_number(self, editor: Line, grid: QGridLayout) -> None:
        described = self.described
        editor.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 11))
        editor.textEdited.connect(self.edited)
        if described.neutral is not None:
            editor.setPlaceholderText(described.typed(described.neutral).removesuffix("%"))
        elif described.kind == "unit":
            editor.setPlaceholderText(described.typed(described.start))
        unit = QLabel("%" if described.kind == "percent" else "", self)
        unit.setFixedWidth(self.fontMetrics().horizontalAdvance("%") + 2)
        if described.kind == "percent":
            editor.textChanged.connect(lambda text: unit.setText("" if re.search("/|%| in ", text) else "%"))
        if not described.slider:
            for column, widget in enumerate((self.name, editor, unit)):
                grid.addWidget(widget, 0, column)
            grid.addWidget(self.given_as, 0, 0, Qt.AlignmentFlag.AlignLeft)
            grid.setColumnStretch(0, 1)
            return
        self.slider = Slider(Qt.Orientation.Horizontal, self)
        self.slider.setRange(0, _STEPS)
        self.slider.setAccessibleName(f"{described.label} slider")
        self.slider.valueChanged.connect(self._slid)
        grid.addWidget(self.name, 0, 0, 1, 3)
        grid.addWidget(self.given_as, 0, 0, 1, 3, Qt.AlignmentFlag.AlignLeft)
        for column, part in enumerate((editor, unit, self.slider)):
            grid.addWidget(part, 1, column)
        grid.setColumnStretch(2, 1)

    def _describe(self) -> None:
        described = self.described
        self.name.setText(described.title)
        self.given_as.setItemText(self.given_as.findData(described.name), described.title)
        self.setToolTip(f"<p>{described.help}</p>")
        self.editor.setAccessibleName(described.label)
        self.editor.setAccessibleDescription(described.help)
        self._offer_preset()
        if isinstance(self.editor, Choice):
            chosen = self.editor.currentData()
            first = next(iter(described.choices))
            self.editor.offer(described.choices, chosen if chosen in described.choices else first)

    def _offer_preset(self) -> None:
        """On the label's line, so that it takes no room."""
        if self.described.presets and self.preset is None:
            self.preset = Accent("", self)
            self.preset.clicked.connect(self._take_preset)
            self._grid.addWidget(self.preset, 0, 2, Qt.AlignmentFlag.AlignRight)
            QWidget.setTabOrder(self.given_as, self.preset)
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
        if described.slider and not self.slider.hasFocus():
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
            value = "" if unsaid else self.described.typed(value).removesuffix("%")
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

    def say(self, text: str, wrong: bool = False) -> None:
        # An echo that is about to be replaced keeps its room, so that the form holds still as a slider moves.
        self._echoing = not wrong and (self._echoing or bool(text))
        self.remark.setText(text)
        if self.remark.isHidden() == bool(text or self._echoing):
            self.remark.setVisible(self.remark.isHidden())
        if text:
            theme.tint(self.remark, "red" if wrong else "muted")

    def clear_remark(self) -> None:
        self._echoing = False
        self.say("")

    def _along(self, value: float) -> float:
        return math.log(value / (1 - value) if self.described.kind == "percent" else value)

    def _slid(self, step: int) -> None:
        described = self.described
        low, high = map(self._along, described.slider or described.limits)
        value = math.exp(low + (high - low) * step / _STEPS)
        if described.kind == "percent":
            value /= 1 + value
        digits = 3 if described.effect or (described.kind == "percent" and value > 0.99) else 2
        self.set_value(round(value) if described.kind == "count" or described.whole else float(f"{value:.{digits}g}"))
        self.edited.emit()
