"""Keeps the form and the study in step, though a study can hold only valid designs."""

from contextlib import suppress
from dataclasses import replace

from PySide6.QtCore import QObject

from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.pilot import as_typed_over
from ccplanner.gui.consultation.history import Consultation
from ccplanner.gui.form.form import Form
from ccplanner.gui.widgets.editors import continues_an_entry


class Entry(QObject):
    def __init__(self, form: Form, consultation: Consultation) -> None:
        super().__init__(form)
        self._form, self._consultation = form, consultation
        self._before_entry = consultation.scenario.entries
        form.edited.connect(self._edited)
        form.commanded.connect(consultation.end_entry)
        consultation.changed.connect(self._changed)

    def _edited(self, name: str) -> None:
        if not (continuing := continues_an_entry(self._form)):
            self._before_entry = self._consultation.scenario.entries
        scenario, entries, refused = self._consultation.scenario, self._before_entry, None
        # A swap from another form of the effect leaves the study as it is.
        if name == "odds_ratio" and self._before_entry.given(name) is not None:
            self._follow_odds_ratio()
        scenario = replace(scenario, set_aside=self._form.follow(name, scenario.set_aside))
        try:
            entries = self._form.entries()
        except InputError as fault:
            if continuing:
                self._form.take_back(name, self._before_entry)
            # One typo must not keep the other fields out of the study, and so out of its recovery draft.
            with suppress(InputError):
                entries = self._form.entries(partly=True)
            refused = self._form.as_typed(fault)
        scenario = scenario.with_entries(entries)
        self._consultation.edit_scenario(INPUTS[name].in_sentence, scenario, refused, self._form, edited=name)

    def _follow_odds_ratio(self) -> None:
        """Against the value before this entry began, so that the digits on the way count for nothing."""
        fields, before = self._form.fields, replace(self._consultation.scenario, entries=self._before_entry)
        with suppress(InputError):
            taken = as_typed_over(before, fields["odds_ratio"].value())
            fields["odds_ratio_as"].set_value(taken)

    def _changed(self, source: object) -> None:
        if source is not None:
            return
        if refused := self._consultation.refused:
            self._form.restore(refused)
        else:
            self._form.load(self._consultation.scenario.entries)
