"""The inputs that the chosen question needs."""

from contextlib import suppress

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QApplication, QVBoxLayout, QWidget

from ccplanner.engine import display
from ccplanner.engine.design import Design
from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs import ALTERNATIVES, INPUTS, QUESTION_INPUTS
from ccplanner.engine.result import Result, expected
from ccplanner.gui import theme
from ccplanner.gui.fields import Field

_PAIR = {name: pair for pair in ALTERNATIVES for name in pair}


class Form(QWidget):
    edited = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        column = QVBoxLayout(self)
        column.setSpacing(8)
        self.fields: dict[str, Field] = {}
        self._chosen = {pair: pair[0] for pair in ALTERNATIVES}
        self._equivalents: dict[str, float] = {}
        for name, described in INPUTS.items():
            field = self.fields[name] = Field(described, [INPUTS[other] for other in _PAIR.get(name, ())], self)
            field.edited.connect(self.edited)
            field.swapped.connect(self._swap)
            column.addWidget(field)
        column.addStretch()
        self._help = theme.label(self, scale=0.92)
        column.addWidget(self._help)
        if isinstance(application := QApplication.instance(), QApplication):
            application.focusChanged.connect(self._explain)

    def load(self, design: Design) -> None:
        for name, field in self.fields.items():
            if (value := getattr(design, name)) is not None:
                field.set_value(value)
                if name in _PAIR:
                    self._chosen[_PAIR[name]] = name

    def design(self) -> Design:
        """What the form says. Raises InputError, having put every field's fault beside it."""
        used = ("question", *QUESTION_INPUTS[self.fields["question"].value()])
        values, faults = {}, []
        for name, field in self.fields.items():
            either = name in _PAIR and all(other in used for other in _PAIR[name])
            shown = name in used and (not either or self._chosen[_PAIR[name]] == name)
            field.setVisible(shown)
            field.offer_alternatives(either)
            field.say("")
            if shown:
                try:
                    values[name] = field.value()
                except InputError as fault:
                    faults.append(fault)
                    self.blame(fault)
        if faults:
            raise faults[0]
        return Design(**values)

    def blame(self, fault: InputError) -> None:
        self.fields[fault.field].say(fault.message, wrong=True)

    def echo(self, result: Result) -> None:
        """Say the inputs back in other words, so that 0.08 typed for 8% is seen at once."""
        study = expected(result)
        rarer = min(study.exposure, 1 - study.exposure)
        share = f"{'about' if study.exposure <= 0.5 else 'all but about'} 1 in {display.number(1 / rarer, 2)}"
        self.fields["exposure"].say(share)
        self.fields["odds_ratio"].say(f"{display.percent(study.exposure_cases)} of cases would be exposed")
        self.fields["exposure_cases"].say(f"an odds ratio of {display.odds_ratio(study.odds_ratio)}")
        self._equivalents = {
            "odds_ratio": study.odds_ratio,
            "exposure_cases": study.exposure_cases,
            "controls_per_case": study.ratio,
            "controls": study.controls,
        }

    def _swap(self, name: str) -> None:
        if self._chosen[_PAIR[name]] == name:
            return
        self._chosen[_PAIR[name]] = name
        with suppress(KeyError):
            value = self._equivalents[name]
            self.fields[name].set_value(value if name == "controls" else float(f"{value:.6g}"))
        self.edited.emit()
        self.fields[name].editor.setFocus()

    def _explain(self, _old: QWidget | None, new: QWidget | None) -> None:
        if new is not None and isinstance(field := new.parent(), Field) and field.parent() is self:
            self._help.setText(field.described.help)
