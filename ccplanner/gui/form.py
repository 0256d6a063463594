"""The inputs that the chosen question needs."""

from contextlib import suppress
from dataclasses import asdict
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QApplication, QVBoxLayout, QWidget

from ccplanner.engine import display
from ccplanner.engine.design import Design
from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs import ALTERNATIVES, INPUTS, QUESTION_INPUTS
from ccplanner.engine.result import Result, expected
from ccplanner.gui import theme
from ccplanner.gui.fields import Field

_WAYS = {name: ways for ways in ALTERNATIVES for name in ways}


class Form(QWidget):
    # The name of the input.
    edited = Signal(str)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        column = QVBoxLayout(self)
        column.setSpacing(8)
        self.fields: dict[str, Field] = {}
        self._chosen = {ways: ways[0] for ways in ALTERNATIVES}
        self._equivalents: dict[str, float] = {}
        # Inputs out of sight keep their values, so that changing the question loses nothing.
        self._kept: dict[str, Any] = {}
        for name, described in INPUTS.items():
            field = self.fields[name] = Field(described, [INPUTS[other] for other in _WAYS.get(name, ())], self)
            field.edited.connect(partial(self.edited.emit, name))
            field.swapped.connect(self._swap)
            column.addWidget(field)
        column.addStretch()
        self._help = theme.label(self, scale=0.92)
        column.addWidget(self._help)
        if isinstance(application := QApplication.instance(), QApplication):
            application.focusChanged.connect(self._explain)

    def load(self, design: Design) -> None:
        self._kept = asdict(design)
        self._chosen = {ways: next((n for n in ways if self._kept[n] is not None), ways[0]) for ways in ALTERNATIVES}
        for name, field in self.fields.items():
            field.set_value(field.described.start if self._kept[name] is None else self._kept[name])
        self.design()

    def focus(self, name: str) -> None:
        self.fields[name].focus()

    def design(self) -> Design:
        """What the form says. Raises InputError, having put every field's fault beside it."""
        used = ("question", *QUESTION_INPUTS[self.fields["question"].value()])
        values, faults = dict[str, Any](), []
        for name, field in self.fields.items():
            ways = [other for other in _WAYS.get(name, ()) if other in used]
            shown = name in used and (len(ways) < 2 or self._chosen[_WAYS[name]] == name)
            field.setVisible(shown)
            field.offer_alternatives(len(ways) > 1)
            field.say("")
            if shown:
                try:
                    values |= dict.fromkeys(_WAYS.get(name, ())) | {name: field.value()}
                except InputError as fault:
                    faults.append(fault)
                    self.blame(fault)
        if faults:
            raise faults[0]
        design = Design(**(self._kept | values))
        self._kept = asdict(design)
        return design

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
        if self._chosen[_WAYS[name]] == name:
            return
        self._chosen[_WAYS[name]] = name
        with suppress(KeyError):
            value = self._equivalents[name]
            self.fields[name].set_value(value if name == "controls" else float(f"{value:.6g}"))
        self.edited.emit(name)
        self.focus(name)

    def _explain(self, _old: QWidget | None, new: QWidget | None) -> None:
        if new is not None and isinstance(field := new.parent(), Field) and self.isAncestorOf(field):
            self._help.setText(field.described.help)
