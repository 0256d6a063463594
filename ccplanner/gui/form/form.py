"""The inputs that the chosen design and question need."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QApplication, QVBoxLayout, QWidget

from ccplanner.engine.designs import DESIGNS, KINDS
from ccplanner.engine.errors import InputError
from ccplanner.engine.inference.effects import risk_ratio_of
from ccplanner.engine.inputs.described import Input
from ccplanner.engine.inputs.shared import ALTERNATIVES, EFFECTS, PARTNERS, RESPONSES
from ccplanner.engine.solving.catalogue import INPUTS, description, usable_inputs
from ccplanner.engine.solving.entries import kind_of, uses, why_not_asked
from ccplanner.engine.solving.proposal import Proposal
from ccplanner.engine.solving.solution import Solution
from ccplanner.gui.consultation.history import TypedInputs
from ccplanner.gui.form.carried import Carried
from ccplanner.gui.form.equivalents import equivalents
from ccplanner.gui.form.fields import Field
from ccplanner.gui.form.folds import FOLD_OF, FOLDS, TITLES, summary
from ccplanner.gui.form.lists import Lists
from ccplanner.gui.form.switching import SetAside, switch_design, switch_kind
from ccplanner.gui.widgets.buttons import Accent
from ccplanner.gui.widgets.fold import Fold
from ccplanner.report.wording.echoes import echoes

# Inputs that say one thing in different forms, by the name of each.
_FORMS_OF = {name: names for names in ALTERNATIVES for name in names}


def _in_order() -> list[str]:
    """The catalogue's order, but with the odds ratio's unit next to it."""
    units = [name for name, described in INPUTS.items() if described.kind == "unit"]
    names = [name for name in INPUTS if name not in units]
    after = names.index("odds_ratio") + 1
    return [*names[:after], *units, *names[after:]]


def _offered(described: Input, kind: str, method: str) -> Input:
    """True power under its old name is offered only to a scenario that holds it."""
    if described.name != "method":
        return described
    old_name = list(KINDS[kind].methods)[-1]
    choices = {key: label for key, label in described.choices.items() if key != old_name or key == method}
    return replace(described, choices=choices)


class Form(QWidget):
    # The name of the input.
    edited = Signal(str)
    # The help for the field that has the focus.
    explained = Signal(str)
    # Comes before an edit that was not typed.
    commanded = Signal()
    # The key of a fold, whose results are to be shown.
    results_wanted = Signal(str)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.fields: dict[str, Field] = {}
        # By the name of each of its columns.
        self.lists: dict[str, Lists] = {}
        self.folds: dict[str, Fold] = {}
        self._given_as: dict[tuple[str, ...], str] = {names: names[0] for names in ALTERNATIVES}
        self._solution: Solution | None = None
        # The key, among the KINDS, of the methods and tests on offer.
        self._kind: str = INPUTS["design"].neutral
        self._r2_as_confounder: dict[str, Any] | None = None
        # Inputs out of sight keep their values, so that changing the question loses nothing.
        self._last_values: dict[str, Any] = {}
        self._arranged: object = None
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(10, 4, 12, 4)
        self._column.setSpacing(9)
        # Why a value was changed unasked, by input. They last until the next edit.
        self.notices: dict[str, str] = {}
        for name in _in_order():
            if INPUTS[name].lengths:
                self._add_lists(name)
            else:
                self._add_field(name)
            if name == FOLDS["Confounders"][-1]:
                self._add_confounders_buttons()
        self._column.addStretch()
        if isinstance(application := QApplication.instance(), QApplication):
            application.focusChanged.connect(self._explain)

    def _place_for(self, name: str) -> tuple[QWidget, QVBoxLayout]:
        if not (key := FOLD_OF.get(name)):
            return self, self._column
        if key not in self.folds:
            self.folds[key] = Fold(TITLES.get(key, key), self)
            self._column.addWidget(self.folds[key])
        return self.folds[key].inside, self.folds[key].column

    def _add_field(self, name: str) -> None:
        parent, column = self._place_for(name)
        field = self.fields[name] = (Carried if INPUTS[name].kind == "patterns" else Field)(INPUTS[name], parent)
        if isinstance(field, Carried):
            field.commanded.connect(self.commanded)
        column.addWidget(field)
        field.edited.connect(partial(self.edited.emit, name))
        field.swapped.connect(self._swap)

    def _add_lists(self, name: str) -> None:
        if name not in self.lists:
            if name in FOLD_OF:
                siblings = tuple(INPUTS[other] for other in FOLDS[FOLD_OF[name]])
            else:
                siblings = next(design.inputs for design in DESIGNS.values() if INPUTS[name] in design.inputs)
            parent, column = self._place_for(name)
            table = Lists([described for described in siblings if described.lengths], parent)
            table.edited.connect(self.edited)
            table.commanded.connect(self.commanded)
            column.addWidget(table)
            self.lists |= dict.fromkeys(table.columns, table)

    def _add_confounders_buttons(self) -> None:
        fold = self.folds["Confounders"]
        self.name_r2 = Accent("Turn R² into a named confounder", fold.inside)
        self.name_r2.clicked.connect(self._name_r2)
        self.confounders_cost = Accent("See what each costs", fold.inside)
        self.confounders_cost.clicked.connect(lambda: self.results_wanted.emit("Confounders"))
        for button in (self.name_r2, self.confounders_cost):
            fold.column.addWidget(button)

    def _name_r2(self) -> None:
        if changes := self._r2_as_confounder:
            self.fields["confounder_r2"].set_value(None)
            self.lists["confounders"].load(self._last_values | changes)
            self.lists["confounders"].focus()
            self.commanded.emit()
            self.edited.emit("confounders")

    def _holder(self, name: str) -> Field | Lists:
        return self.fields.get(name) or self.lists[name]

    def _describe(self, described: Input, method: str) -> None:
        self.fields[described.name].describe(_offered(described, self._kind, method))

    def load(self, proposal: Proposal) -> None:
        self._last_values, self.notices, self._kind = dict(proposal.values), {}, kind_of(proposal.values)
        for names in ALTERNATIVES:
            given = (name for name in names if self._last_values[name] is not None and name in self.fields)
            self._given_as[names] = next(given, names[0])
        for name, field in self.fields.items():
            self._describe(proposal.described(name), proposal.values["method"])
            field.set_value(field.described.start if self._last_values[name] is None else self._last_values[name])
        # With an SD and no unit, a study file means an odds ratio per unit.
        if proposal.values["per"] is None and proposal.values["exposure_sd"] != 1:
            self.fields["per"].set_value(1.0)
        for table in set(self.lists.values()):
            table.load(self._last_values)
        self.proposal()

    def as_typed(self, fault: InputError) -> TypedInputs:
        entries = {name: field.entry for name, field in self.fields.items()}
        lists = {name: table.texts()[name] for name, table in self.lists.items()}
        # A fresh error, since the one that was raised holds the widgets through its traceback.
        bare = InputError(fault.field, fault.message)
        return TypedInputs(entries, lists, dict(self._given_as), dict(self._last_values), self._kind, bare)

    def restore(self, typed: TypedInputs) -> None:
        self._given_as, self._last_values, self._arranged = dict(typed.given_as), dict(typed.last_values), None
        self._kind, self.notices = typed.kind, {}
        for name, field in self.fields.items():
            self._describe(description(self._kind, name), typed.entries["method"])
            field.put(typed.entries[name])
        for table in set(self.lists.values()):
            table.put(typed.lists)
        with suppress(InputError):
            self.proposal()

    def take_back(self, name: str, proposal: Proposal) -> None:
        """Should the input go out of sight, it has this design's value."""
        self._last_values |= {other: proposal.values[other] for other in _FORMS_OF.get(name, (name,))}

    def tell(self, notice: str) -> None:
        """Say at the top, until the next edit, what was changed from elsewhere."""
        self.notices = {"design": notice}
        self.fields["design"].say(notice)

    def focus(self, name: str) -> None:
        self.fields[name].focus()

    def open_fold(self, key: str) -> Fold:
        """With the focus in its first field."""
        self.folds[key].set_open(True)
        for holder in map(self._holder, FOLDS[key]):
            if holder.isHidden():
                continue
            if isinstance(holder, Field) and holder.editor.isEnabled():
                holder.focus()
                break
            if isinstance(holder, Lists) and holder.focus():
                break
        return self.folds[key]

    def follow_design(self, edited: str, set_aside: SetAside) -> SetAside:
        """Suit the other fields to the design, or kind of design, that an edit led to. Returns what is set aside."""
        design, before = self.fields["design"].value(), dict(self._last_values)
        if design != before["design"]:
            for name in ("question", "method", "test", "odds_ratio", *self.lists):
                with suppress(InputError):
                    before[name] = self._value(name)
            made, self._kind = (
                switch_design(before, self._kind, design, set_aside),
                kind_of(before | {"design": design}),
            )
        else:
            before |= self._read(self._offered_inputs())[0]
            if (kind := kind_of(before)) == self._kind:
                return set_aside
            made, self._kind = switch_kind(before, self._kind, kind, set_aside, edited), kind
        if "odds_ratio" in made.values:
            self._last_values |= dict.fromkeys(EFFECTS)
            self._given_as[EFFECTS] = "odds_ratio"
        self._last_values |= made.values | {"design": design}
        for name in (name for name in made.values if name in self.fields):
            self._describe(description(self._kind, name), made.values["method"])
            self.fields[name].set_value(made.values[name])
        self.notices = made.notices
        return made.set_aside

    def _offered_inputs(self) -> dict[str, list[str]]:
        """What the design and the question take, in the chosen forms. With each are the forms that can be typed."""
        usable = ("question", *usable_inputs(*(self.fields[name].value() for name in ("design", "question"))))
        # Where the cases are the answer, so are the controls.
        controls_follow = "limit_ratio" in usable and self._given_as[_FORMS_OF["limit_ratio"]] == "limit_ratio"
        offered = [name for name in usable if not (name in _FORMS_OF and name in KINDS[self._kind].unavailable)]
        if controls_follow and "controls" in offered:
            offered.remove("controls")
        forms = dict[str, list[str]]()
        for name in offered:
            rivals = [other for other in _FORMS_OF.get(name, ()) if other in offered]
            listed = [other for other in rivals if other in self.lists and not self.lists[other].blank(other)]
            typed = [other for other in rivals if other in self.fields]
            chosen = (*listed, *(other for other in typed if other == self._given_as[_FORMS_OF[name]]), *typed, name)[0]
            if chosen == name:
                forms[name] = typed

        def needs_met(name: str) -> bool:
            return name in forms and (not INPUTS[name].needs or needs_met(INPUTS[name].needs))

        return {name: typed for name, typed in forms.items() if needs_met(name)}

    def _value(self, name: str) -> Any:
        return self.fields[name].value() if name in self.fields else self.lists[name].value(name)

    def _read(self, names: Iterable[str]) -> tuple[dict[str, Any], list[InputError]]:
        values, faults = dict[str, Any](), []
        for name in names:
            try:
                values |= dict.fromkeys(_FORMS_OF.get(name, ())) | {name: self._value(name)}
            except InputError as fault:
                faults.append(fault)
        return values, faults

    def _arrange(self, shown: dict[str, list[str]]) -> None:
        design, question = (self.fields[name].value() for name in ("design", "question"))
        kind, usable, unavailable = self._kind, usable_inputs(design, question), KINDS[self._kind].unavailable
        # Most edits change none of this, and a slider cannot wait for it.
        if self._arranged != (arrangement := (kind, question, shown)):
            self._arranged = arrangement
            for name, field in self.fields.items():
                self._describe(description(kind, name), self.fields["method"].entry)
                field.offer_alternatives([description(kind, other) for other in shown.get(name, ())])
                field.setVisible(name in shown)
                field.clear_remark()
            barred = {key: reason for key in INPUTS["question"].choices if (reason := why_not_asked(design, key))}
            self.fields["question"].bar(barred)
            for table in set(self.lists.values()):
                table.show_columns(
                    tuple(name for name in usable if name in shown or FOLD_OF.get(name) != "Confounders")
                )
                table.allow(not any(column.item and name in unavailable for name, column in table.columns.items()))
            for key, fold in self.folds.items():
                fold.setVisible(any(name in usable for name in FOLDS[key]))
        remarks = dict.fromkeys(map(self._holder, shown), "")
        for name in shown:
            remarks[self._holder(name)] += unavailable.get(name) or self.notices.get(name, "")
            if name in FOLD_OF and name in self.fields:
                # One that holds a value stays open to change, so that the value can be taken out.
                self.fields[name].editor.setEnabled(name not in unavailable or not self.fields[name].blank)
        for holder, remark in remarks.items():
            holder.say(remark)

    def proposal(self, partly: bool = False) -> Proposal:
        """What the form says. Raises InputError, having put every field's fault beside it.

        With `partly`, a field that cannot be read keeps its earlier value.
        """
        offered = self._offered_inputs()
        read, faults = self._read(offered)
        values = self._last_values | read
        shown = {name: forms for name, forms in offered.items() if not INPUTS[name].only_with or uses(values, name)}
        # A pilot's covariates stand in place of the rest of their fold, and have no place until they are filled in.
        for name in FOLDS["Confounders"]:
            if (name == "pilot_patterns") != bool(values["pilot_patterns"]):
                shown.pop(name, None)
        self._arrange(shown)
        self._r2_as_confounder = None
        faults = [fault for fault in faults if fault.field in shown]
        for fault in faults:
            self.blame(fault)
        if faults and not partly:
            raise faults[0]
        # What went with a form that has been swapped away must not linger unseen.
        swapped = (name for name in FOLD_OF if INPUTS[name].needs and name not in offered)
        values |= {name: None for name in swapped if values[INPUTS[name].needs] is None}
        proposal = Proposal(**values)
        self._last_values = dict(proposal.values)
        for name in (name for name in shown if name in self.fields):
            self._describe(proposal.described(name), proposal.values["method"])
        for key, fold in self.folds.items():
            fold.summarise(*summary(key, proposal))
        self._r2_as_confounder = None if faults else proposal.r2_as_confounder
        self.name_r2.setVisible(proposal.r2_as_confounder is not None)
        if proposal.given("confounder_r2") and not proposal.r2_as_confounder and self.lists["confounders"].allowed:
            self.fields["confounder_r2"].say("Too large to turn into one named confounder at this exposure.")
        self.confounders_cost.setVisible(proposal.given("confounders") is not None)
        return proposal

    def blame(self, fault: InputError) -> QWidget:
        """Returns the field that now has the message."""
        if fault.field in FOLD_OF:
            self.folds[FOLD_OF[fault.field]].set_open(True)
        holder = self._holder(fault.field)
        # An input that was implied, and not typed, has no field in sight.
        for other in _FORMS_OF.get(fault.field, ()):
            if holder.isHidden() and other in self.fields:
                holder = self.fields[other]
        holder.say(fault.message, wrong=True)
        return holder

    def echo(self, solution: Solution) -> None:
        """Say the inputs back in other words, so that 0.08 typed for 8% is seen at once."""
        for name, text in echoes(solution).items():
            self._holder(name).say(f"{text}\n{self.notices.get(name, '')}".strip())
        self._solution = solution
        # Another question or design may take only the plain form, which must not bring back an old value.
        for plain in ("odds_ratio", "controls_per_case"):
            if any(solution.proposal.given(other) for other in PARTNERS[plain] if other in self.fields):
                self._convert(plain)

    def _convert(self, name: str) -> None:
        if any(name in forms for forms in RESPONSES):
            with suppress(InputError):
                self.fields[name].set_value(round(1 - self.fields[PARTNERS[name][0]].value(), 14))
            return
        if self._solution is None:
            return
        value = equivalents(self._solution, self.fields["odds_ratio_as"].entry).get(name)
        if name == "risk_ratio":
            theta = self._solution.answer.odds_ratio
            with suppress(InputError):
                value = risk_ratio_of(theta, *(self.fields[n].value() for n in ("baseline_risk", "control_sampling")))
        if value:
            self.fields[name].set_value(value if INPUTS[name].kind == "count" else float(f"{value:.6g}"))

    def _swap(self, name: str) -> None:
        self._given_as[_FORMS_OF[name]] = name
        if self.fields[name].isHidden():
            self._convert(name)
            if name in EFFECTS and self.fields["exposure_among"].entry == "population":
                # Only a risk ratio can go with the whole population's exposure.
                self._convert("exposure")
                self.fields["exposure_among"].set_value("controls")
                self._last_values["exposure_among"] = "controls"
            self.edited.emit(name)
            self.focus(name)

    def _explain(self, _old: QWidget | None, new: QWidget | None) -> None:
        if new is not None and self.isAncestorOf(new):
            field = new.parent()
            self.explained.emit((field.editor if isinstance(field, Field) else new).accessibleDescription())
