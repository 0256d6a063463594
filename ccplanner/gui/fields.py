"""One input's widgets, made from its description."""

import math
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from ccplanner.engine.inputs import Input
from ccplanner.gui import theme
from ccplanner.gui.editors import Choice, Line, Slider

_STEPS = 200


class Field(QWidget):
    """A line edit and slider, or a list. Spin boxes are not used, since they misread other locales in silence."""

    edited = Signal()
    swapped = Signal(str)

    def __init__(self, described: Input, alternatives: list[Input], parent: QWidget) -> None:
        super().__init__(parent)
        self.described = described
        self.setToolTip(f"<p>{described.help}</p>")
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(2)
        self.name = QLabel(described.title, self)
        self.given_as = Choice(self)
        for other in alternatives:
            self.given_as.addItem(other.title, other.name)
        self.given_as.setAccessibleName(f"How {described.label.lower()} is given")
        self.given_as.activated.connect(lambda: self.swapped.emit(self.given_as.currentData()))
        self.given_as.hide()
        self.remark = theme.label(self, scale=0.92)
        self.editor: Line | Choice
        if described.kind == "choice":
            self.editor = Choice(self)
            for value, text in described.choices.items():
                self.editor.addItem(text, value)
            self.editor.activated.connect(self.edited)
            grid.setColumnMinimumWidth(0, 60)
            grid.addWidget(self.name, 0, 0)
            grid.addWidget(self.editor, 0, 1, 1, 2)
        else:
            self.editor = Line(self)
            self.editor.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 11))
            self.editor.textEdited.connect(self.edited)
            self.slider = Slider(Qt.Orientation.Horizontal, self)
            self.slider.setRange(0, _STEPS)
            self.slider.setAccessibleName(f"{described.label} slider")
            self.slider.valueChanged.connect(self._slid)
            unit = QLabel("%" if described.kind == "percent" else "", self)
            unit.setFixedWidth(self.fontMetrics().horizontalAdvance("%") + 2)
            grid.addWidget(self.name, 0, 0, 1, 3)
            grid.addWidget(self.given_as, 0, 0, 1, 3, Qt.AlignmentFlag.AlignLeft)
            for column, widget in enumerate((self.editor, unit, self.slider)):
                grid.addWidget(widget, 1, column)
        grid.setColumnStretch(2, 1)
        grid.addWidget(self.remark, 2, 0, 1, 3)
        self.editor.setAccessibleName(described.label)
        self.editor.setAccessibleDescription(described.help)

    def offer_alternatives(self, offered: bool) -> None:
        self.given_as.setCurrentIndex(self.given_as.findData(self.described.name))
        self.given_as.setVisible(offered)
        self.name.setVisible(not offered)

    def value(self) -> Any:
        """Raises InputError."""
        if isinstance(self.editor, Choice):
            return self.editor.currentData()
        value = self.described.read(self.editor.text(), bare_is_percent=True)
        if not self.slider.hasFocus():
            self.slider.blockSignals(True)
            low, high = (self._along(end) for end in self._ends)
            self.slider.setValue(round(_STEPS * (self._along(value) - low) / (high - low)))
            self.slider.blockSignals(False)
        return value

    def set_value(self, value: Any) -> None:
        if isinstance(self.editor, Choice):
            self.editor.setCurrentIndex(self.editor.findData(value))
        else:
            self.editor.setText(self.described.typed(value).removesuffix("%"))

    def focus(self) -> None:
        """As the Tab key would, so that typing replaces the value."""
        self.editor.setFocus(Qt.FocusReason.TabFocusReason)

    def say(self, text: str, wrong: bool = False) -> None:
        self.remark.setText(text)
        self.remark.setVisible(bool(text))
        theme.tint(self.remark, "red" if wrong else "muted")

    @property
    def _ends(self) -> tuple[float, float]:
        return self.described.slider or self.described.limits

    def _along(self, value: float) -> float:
        return math.log(value / (1 - value) if self.described.kind == "percent" else value)

    def _slid(self, step: int) -> None:
        low, high = (self._along(end) for end in self._ends)
        value = math.exp(low + (high - low) * step / _STEPS)
        if self.described.kind == "percent":
            value /= 1 + value
        digits = 3 if self.described.effect else 2
        self.set_value(round(value) if self.described.kind == "count" else float(f"{value:.{digits}g}"))
        self.edited.emit()
