"""Keeps the form and the study in step, though a study can hold only valid designs."""

from contextlib import suppress

from PySide6.QtCore import QObject

from ccplanner.engine.design import Design
from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs import INPUTS
from ccplanner.engine.study import Scenario
from ccplanner.gui.consultation.history import Consultation
from ccplanner.gui.form.form import Form, Unfinished
from ccplanner.gui.widgets.editors import continues_an_entry


class Entry(QObject):
    def __init__(self, form: Form, consultation: Consultation) -> None:
        super().__init__(form)
        self._form, self._consultation = form, consultation
        # Why the form is no valid design, if it is not.
        self.fault: InputError | None = None
        self._before_entry = consultation.scenario.design
        self._shown = consultation.study.scenarios, consultation.scenario
        self._unfinished: dict[Scenario, Unfinished] = {}
        form.edited.connect(self._edited)
        consultation.restoring.connect(self._forget)
        consultation.changed.connect(self._changed)

    @property
    def refused_in(self) -> list[str]:
        """The names of the scenarios that have a refused entry."""
        waiting = {*self._unfinished, *[self._consultation.scenario] * bool(self.fault)}
        return [scenario.name for scenario in self._consultation.study.scenarios if scenario in waiting]

    def _read(self) -> Design | None:
        try:
            design, self.fault = self._form.design(), None
        except InputError as fault:
            design, self.fault = None, fault
        return design

    def _edited(self, name: str) -> None:
        if not (continuing := continues_an_entry(self._form)):
            self._before_entry = self._consultation.scenario.design
        design = self._read()
        if design is None:
            if continuing:
                self._form.take_back(name, self._before_entry)
            # One typo must not keep the other fields out of the study, and so out of its recovery draft.
            with suppress(InputError):
                design = self._form.design(partly=True)
        # Bad input is an edit too, so that Undo takes it back.
        self._consultation.edit_design(INPUTS[name].in_sentence, design or self._before_entry, self._form)

    def _forget(self) -> None:
        self.fault = None
        self._unfinished.clear()

    def _changed(self, source: object) -> None:
        (old_scenarios, old), scenarios, new = (
            self._shown,
            self._consultation.study.scenarios,
            self._consultation.scenario,
        )
        self._shown = scenarios, new
        if source is not None:
            return
        if self.fault:
            renamed = len(scenarios) == len(old_scenarios) and old not in scenarios and old.design == new.design
            self._unfinished[new if renamed else old] = self._form.unfinished()
        self._unfinished = {scenario: work for scenario, work in self._unfinished.items() if scenario in scenarios}
        if work := self._unfinished.pop(new, None):
            self._form.resume(work)
            self._read()
        else:
            self._form.load(new.design)
            self.fault = None
