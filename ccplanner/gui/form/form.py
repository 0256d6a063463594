"""The inputs that the chosen design and question need."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QApplication, QVBoxLayout, QWidget

from ccplanner.engine import display
from ccplanner.engine.designs import DESIGNS
from ccplanner.engine.errors import InputError
from ccplanner.engine.inference.effects import risk_ratio_of
from ccplanner.engine.inputs.real_world import GROUPS
from ccplanner.engine.inputs.shared import ALTERNATIVES, PARTNERS
from ccplanner.engine.solving.catalogue import INPUTS, description, usable_inputs
from ccplanner.engine.solving.proposal import Proposal
from ccplanner.engine.solving.solution import Solution
from ccplanner.gui.consultation.history import TypedInputs
from ccplanner.gui.form.fields import Field
from ccplanner.gui.form.lists import Lists
from ccplanner.gui.widgets.fold import Fold

# Inputs that say one thing in different forms, by the name of each.
_FORMS_OF = {name: names for names in ALTERNATIVES for name in names}
_GROUP = {name: title for title, names in GROUPS.items() for name in names}
_HINTS = {"Allowances": " (refusals, errors…)", "Accrual": " (years needed)"}


class Form(QWidget):
    # The name of the input.
    edited = Signal(str)
    # The help for the field that has the focus.
    explained = Signal(str)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.fields: dict[str, Field] = {}
        # By the name of each of its columns.
        self.lists: dict[str, Lists] = {}
        self.folds: dict[str, Fold] = {}
        self._given_as: dict[tuple[str, ...], str] = {names: names[0] for names in ALTERNATIVES}
        self._equivalents: dict[str, float | None] = {}
        # Inputs out of sight keep their values, so that changing the question loses nothing.
        self._last_values: dict[str, Any] = {}
        self._arranged: object = None
        self._column = QVBoxLayout(self)
        self._column.setSpacing(6)
        for name, described in INPUTS.items():
            if not described.lengths:
                self._add_field(name)
            else:
                self._add_lists(name)
        self._column.addStretch()
        if isinstance(application := QApplication.instance(), QApplication):
            application.focusChanged.connect(self._explain)

    def _add_field(self, name: str) -> None:
        title = _GROUP.get(name)
        if title and title not in self.folds:
            self.folds[title] = Fold(title + _HINTS.get(title, ""), self)
            self._column.addWidget(self.folds[title])
        field = self.fields[name] = Field(INPUTS[name], self.folds[title].inside if title else self)
        (self.folds[title].column if title else self._column).addWidget(field)
        field.edited.connect(partial(self.edited.emit, name))
        field.swapped.connect(self._swap)

    def _add_lists(self, name: str) -> None:
        if name not in self.lists:
            owner = next(design for design in DESIGNS.values() if INPUTS[name] in design.inputs)
            table = Lists([described for described in owner.inputs if described.lengths], self)
            table.edited.connect(self.edited)
            self._column.addWidget(table)
            self.lists |= dict.fromkeys(table.columns, table)

    def load(self, proposal: Proposal) -> None:
        self._last_values = dict(proposal.values)
        for names in ALTERNATIVES:
            given = (name for name in names if self._last_values[name] is not None and name in self.fields)
            self._given_as[names] = next(given, names[0])
        for name, field in self.fields.items():
            field.describe(proposal.described(name))
            field.set_value(field.described.start if self._last_values[name] is None else self._last_values[name])
        for table in set(self.lists.values()):
            table.load(self._last_values)
        self.proposal()

    def as_typed(self, fault: InputError) -> TypedInputs:
        entries = {name: field.entry for name, field in self.fields.items()}
        lists = {name: [cell.text() for cell in table.cells[name]] for name, table in self.lists.items()}
        # A fresh error, since the one that was raised holds the widgets through its traceback.
        bare = InputError(fault.field, fault.message)
        return TypedInputs(entries, lists, dict(self._given_as), dict(self._last_values), bare)

    def restore(self, typed: TypedInputs) -> None:
        self._given_as, self._last_values, self._arranged = dict(typed.given_as), dict(typed.last_values), None
        for name, field in self.fields.items():
            field.describe(description(typed.entries["design"], name))
            field.put(typed.entries[name])
        for table in set(self.lists.values()):
            table.put(typed.lists)
        with suppress(InputError):
            self.proposal()

    def take_back(self, name: str, proposal: Proposal) -> None:
        """Should the input go out of sight, it has this design's value."""
        self._last_values |= {other: proposal.values[other] for other in _FORMS_OF.get(name, (name,))}

    def focus(self, name: str) -> None:
        self.fields[name].focus()

    def _arrange(self) -> list[str]:
        """Show what the design and the question need. Returns the inputs that are in use."""
        kind, question = (self.fields[name].value() for name in ("design", "question"))
        usable, unavailable = ("question", *usable_inputs(kind, question)), DESIGNS[kind].unavailable
        # Where the cases are the answer, so are the controls.
        controls_follow = "limit_ratio" in usable and self._given_as[_FORMS_OF["limit_ratio"]] == "limit_ratio"
        offered = [name for name in usable if not (name in _FORMS_OF and name in unavailable)]
        if controls_follow and "controls" in offered:
            offered.remove("controls")
        in_use, alternatives = list[str](), dict[str, list[str]]()
        for name in offered:
            rivals = [other for other in _FORMS_OF.get(name, ()) if other in offered]
            listed = [other for other in rivals if other in self.lists and not self.lists[other].blank(other)]
            typed = [other for other in rivals if other in self.fields]
            chosen = (*listed, *(other for other in typed if other == self._given_as[_FORMS_OF[name]]), *typed, name)[0]
            if chosen == name and (not INPUTS[name].needs or INPUTS[name].needs in in_use):
                in_use.append(name)
                alternatives[name] = typed
        # Most edits change none of this, and a slider cannot wait for it.
        if self._arranged != (arrangement := (kind, question, in_use)):
            self._arranged = arrangement
            for name, field in self.fields.items():
                field.describe(description(kind, name))
                field.offer_alternatives([description(kind, other) for other in alternatives.get(name, ())])
                field.setVisible(name in in_use)
                field.clear_remark()
            for table in set(self.lists.values()):
                table.show_columns(usable)
            for title, fold in self.folds.items():
                fold.setVisible(GROUPS[title][0] in usable)
        for name in in_use:
            (self.fields.get(name) or self.lists[name]).say(unavailable.get(name, ""))
            if name in _GROUP:
                # One that holds a value stays open to change, so that the value can be taken out.
                self.fields[name].editor.setEnabled(name not in unavailable or not self.fields[name].blank)
        if kind != self._last_values["design"]:
            self._last_values |= {"method": None, "test": None}
            for name in ("method", "test"):
                self.fields[name].set_value(next(iter(description(kind, name).choices)))
            self._last_values["design"] = kind
        return in_use

    def proposal(self, partly: bool = False) -> Proposal:
        """What the form says. Raises InputError, having put every field's fault beside it.

        With `partly`, a field that cannot be read keeps its earlier value.
        """
        values, faults = dict[str, Any](), []
        for name in self._arrange():
            try:
                value = self.fields[name].value() if name in self.fields else self.lists[name].value(name)
                values |= dict.fromkeys(_FORMS_OF.get(name, ())) | {name: value}
            except InputError as fault:
                faults.append(fault)
                self.blame(fault)
        if faults and not partly:
            raise faults[0]
        proposal = Proposal(**(self._last_values | values))
        self._last_values, inputs = dict(proposal.values), proposal.inputs()
        for title, fold in self.folds.items():
            said = ", ".join(INPUTS[name].stated(inputs[name], 4) for name in GROUPS[title] if name in inputs)
            fold.summarise(f"In force: {said}" if said else "")
        return proposal

    def blame(self, fault: InputError) -> None:
        if fault.field in _GROUP:
            self.folds[_GROUP[fault.field]].set_open(True)
        holder = self.lists[fault.field] if fault.field in self.lists else self.fields[fault.field]
        # An input that was implied, and not typed, has no field in sight.
        for other in _FORMS_OF.get(fault.field, ()):
            if holder.isHidden() and other in self.fields:
                holder = self.fields[other]
        holder.say(fault.message, wrong=True)

    def echo(self, solution: Solution) -> None:
        """Say the inputs back in other words, so that 0.08 typed for 8% is seen at once."""
        for name, text in _echoes(solution):
            self.fields[name].say(text)
        study = solution.answer
        self._equivalents = {
            "odds_ratio": study.odds_ratio,
            "exposure_cases": solution.expected.exposure_cases,
            "controls_per_case": study.ratio,
            "controls": study.controls,
            "cases": study.cases,
        }
        # Another question or proposal may take only the plain form, which must not bring back an old value.
        for plain in ("odds_ratio", "controls_per_case"):
            if any(solution.proposal.given(other) for other in PARTNERS[plain] if other in self.fields):
                self._convert(plain)

    def _convert(self, name: str) -> None:
        value = self._equivalents.get(name)
        if name == "risk_ratio" and (theta := self._equivalents.get("odds_ratio")):
            with suppress(InputError):
                value = risk_ratio_of(theta, *(self.fields[n].value() for n in ("baseline_risk", "control_sampling")))
        if value:
            self.fields[name].set_value(value if INPUTS[name].kind == "count" else float(f"{value:.6g}"))

    def _swap(self, name: str) -> None:
        self._given_as[_FORMS_OF[name]] = name
        if self.fields[name].isHidden():
            self._convert(name)
            self.edited.emit(name)
            self.focus(name)

    def _explain(self, _old: QWidget | None, new: QWidget | None) -> None:
        if new is not None and self.isAncestorOf(new):
            field = new.parent()
            self.explained.emit(field.described.help if isinstance(field, Field) else new.accessibleDescription())


def _echoes(solution: Solution) -> Iterator[tuple[str, str]]:
    proposal = solution.proposal
    for name in ("exposure", "baseline_risk"):
        if share := proposal.given(name):
            rarer = display.number(1 / min(share, 1 - share), 2)
            yield name, f"{'about' if share <= 0.5 else 'all but about'} 1 in {rarer}"
    if solution.expected.exposure_cases is not None:
        yield "odds_ratio", f"{display.percent(solution.expected.exposure_cases)} of cases would be exposed"
    for name in ("exposure_cases", "risk_ratio"):
        yield name, f"an odds ratio of {display.odds_ratio(solution.answer.odds_ratio)}"
    # Beside a % sign, 0.8 is not 80%.
    for name in ("sensitivity", "specificity", "case_response", "control_response", "ascertainment"):
        if (share := proposal.value(name)) <= 0.01:
            yield name, f"only 1 in {display.number(1 / share)}: for 80%, type 80"
