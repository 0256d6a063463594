"""The inputs that the chosen design and question need."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.catalogue import INPUTS, description, design_inputs, of_a_vaccine, usable_inputs
from ccplanner.engine.inputs.described import Input
from ccplanner.engine.inputs.designs import DESIGNS, KINDS, SEVERAL_EXPOSURES
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.inputs.real_world import NORMAL
from ccplanner.engine.inputs.shared import CONTROLS, EFFECTS, EXPOSURES, NULLS, PARTNERS, RESPONSES, WIDTHS
from ccplanner.engine.inputs.usage import DEFAULTS, kind_of, scale_of, stored_effect, uses
from ccplanner.engine.parts.exposures import PER_SD, TOP
from ccplanner.engine.solving.solution import Solution
from ccplanner.gui.consultation.history import TypedInputs
from ccplanner.gui.form.equivalents import equivalent
from ccplanner.gui.form.folds import FOLD_OF, FOLDS, summary
from ccplanner.gui.form.offered import FORMS_OF, POOL, Offered, forms_given, in_use, null_for, offered_inputs
from ccplanner.gui.form.panel import REVEALED, Panel
from ccplanner.gui.form.switching import OF_MEANS, SetAside, switch_design, switch_kind
from ccplanner.report.wording.echoes import echoes

# Each stands ready with the value of whichever other form is in use, for a design or question that takes only it.
_PLAIN = ("exposure", "odds_ratio", "controls_per_case", "limit_ratio")
# What else is in view hangs on these inputs.
_DECIDING = (
    *("design", "question", "quantiles", "exposures", "fdr", "extra"),
    *("confounder_names", "confounders", "confounder_r2", "match_on", "modifier"),
)
_SCALES = {
    "odds_ratio": "An odds ratio",
    "effectiveness": "A vaccine's effectiveness",
    "difference": "A difference in means",
    "fold_change": "A fold change",
}
_A_FIRST_FACTOR = {
    "confounder_names": ("age",),
    "confounders": (NORMAL,),
    "confounder_exposure": (1.5,),
    "confounder_disease": (2,),
}


def _offered(described: Input, kind: str, method: str) -> Input:
    """True power under its old name is offered only to a scenario that holds it."""
    if described.name != "method":
        return described
    old_name = KINDS[kind].true_power_method[0]
    choices = {key: label for key, label in described.choices.items() if key != old_name or key == method}
    return replace(described, choices=choices)


class Form(Panel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        # The forms that were asked for, which come back whenever they can.
        self._given_as = forms_given(DEFAULTS)
        self._shown: Offered = {}
        self._solution: Solution | None = None
        # The key, among the KINDS, of the methods and tests on offer.
        self._kind: str = INPUTS["design"].neutral
        self._r2_as_confounder: dict[str, Any] | None = None
        # Inputs out of sight keep their values, so that changing the question loses nothing.
        self._last_values: dict[str, Any] = {}
        self._arranged: object = None
        # Why a value was changed unasked, by input. They last until the next edit.
        self.notices: dict[str, str] = {}
        self._swap_notice = ""
        # Whether the last edit was a key or a slider's step, for which the form must hold still.
        self._typing = self._commanded = False
        self.commanded.connect(partial(setattr, self, "_commanded", True))
        self.answer_as.edited.connect(self._answer_on_scale)
        for field in self.fields.values():
            field.swapped.connect(self._swap)
        self.name_r2.clicked.connect(self._name_r2)
        self.name_factors.clicked.connect(self._name_factors)

    def _name_factors(self) -> None:
        self._mark_a_factor()
        self.commanded.emit()
        self.edited.emit("match_on")
        self.open_fold("Covariates")

    def _mark_a_factor(self) -> None:
        """Matches on the first covariate, or starts the table with one."""
        table = self.lists["confounders"]
        if not table.rows:
            self.fields["confounder_r2"].set_value(None)
            table.load(DEFAULTS | _A_FIRST_FACTOR)
        table.cells["match_on"][0].put("yes")
        self.folds["Covariates"].set_open(True)
        self._swap_notice = "Only a starting point: tick what is matched on, and put in your own figures."

    def _name_r2(self) -> None:
        if changes := self._r2_as_confounder:
            self.fields["confounder_r2"].set_value(None)
            self.lists["confounders"].load(self._last_values | changes)
            self.lists["confounders"].focus()
            self.commanded.emit()
            self.edited.emit("confounders")

    def can_take_out(self, name: str) -> bool:
        """Whether it was left over from another design, and can simply go."""
        return name in KINDS[self._kind].unavailable and name in FOLD_OF

    def take_out(self, name: str) -> None:
        """With whatever the design refuses for the same reason."""
        unavailable = KINDS[self._kind].unavailable
        for other in (other for other, reason in unavailable.items() if reason == unavailable[name]):
            if other in self.lists:
                self.lists[other].load(DEFAULTS)
            else:
                self.fields[other].set_value(None)
        self.commanded.emit()
        self.edited.emit(name)

    def _describe(self, described: Input, method: str) -> None:
        # While an entry is refused there are no entries to ask.
        if scale_of(self._last_values) == "effectiveness":
            described = of_a_vaccine(described)
        self.fields[described.name].describe(_offered(described, self._kind, method))

    def load(self, entries: Entries) -> None:
        self._last_values, self.notices, self._kind = dict(entries.values), {}, kind_of(entries.values)
        # A form that was chosen, and is still empty, stays as it was chosen.
        empty = {
            forms: self._given_as[forms] for forms in RESPONSES if all(entries.values[one] is None for one in forms)
        }
        self._given_as, self._typing = forms_given(entries.values) | empty, False
        for name, field in self.fields.items():
            self._describe(entries.described(name), entries.values["method"])
            field.set_value(field.described.start if self._last_values[name] is None else self._last_values[name])
        # With an SD and no unit, a study file means an odds ratio per unit.
        if entries.values["per"] is None and entries.values["exposure_sd"] != 1:
            self.fields["per"].set_value(1.0)
        for table in set(self.lists.values()):
            table.load(self._last_values)
        self.entries()

    def as_typed(self, fault: InputError) -> TypedInputs:
        texts = {name: field.entry for name, field in self.fields.items()}
        lists = {name: table.texts()[name] for name, table in self.lists.items()}
        # A fresh error, since the one that was raised holds the widgets through its traceback.
        bare = InputError(fault.field, fault.message)
        return TypedInputs(texts, lists, dict(self._given_as), dict(self._last_values), self._kind, bare)

    def restore(self, typed: TypedInputs) -> None:
        self._given_as, self._last_values, self._arranged = dict(typed.given_as), dict(typed.last_values), None
        self._kind, self.notices, self._typing = typed.kind, {}, False
        for name, field in self.fields.items():
            self._describe(description(self._kind, name), typed.texts["method"])
            field.put(typed.texts[name])
        for table in set(self.lists.values()):
            table.put(typed.lists)
        with suppress(InputError):
            self.entries()

    def take_back(self, name: str, entries: Entries) -> None:
        """Should the input go out of sight, it has this design's value."""
        self._last_values |= {other: entries.values[other] for other in FORMS_OF.get(name, (name,))}

    def tell(self, notice: str) -> None:
        """Say at the top, until the next edit, what was changed from elsewhere."""
        self.notices = {"design": notice}
        self.fields["design"].say(notice)
        self.settle()

    def follow(self, edited: str, set_aside: SetAside) -> SetAside:
        """Suit the other fields to an edit. Returns what is set aside."""
        is_list = edited in self.fields and INPUTS[edited].kind == "choice"
        self._typing, self._commanded = not (self._commanded or is_list), False
        said_at = edited
        if edited == "design" and self._needs_a_factor():
            self._mark_a_factor()
            said_at = "match_on"
        self.notices, self._swap_notice = ({said_at: self._swap_notice} if self._swap_notice else {}), ""
        if edited == "quantiles":
            self._follow_quantiles()
        if edited == "modifier":
            self._notify("odds_ratio", "It means something else now. Check that it still applies.")
        # The cases in hand say nothing of how a precision is to be asked for.
        if edited in FORMS_OF and edited in self.fields and edited != "cases":
            self._given_as[FORMS_OF[edited]] = edited
        if edited == "inheritance" and self._last_values[edited] != self.fields[edited].entry:
            self._notify("odds_ratio", "It means something else with this inheritance. Check that it still applies.")
        if edited == "question" and scale_of(self._last_values) != "effectiveness":
            self._last_values["interval_width"] = None
        if edited == "question":
            self._start_from_the_plan()
        set_aside = self._follow_design(edited, set_aside)
        offered = self._offered_inputs()
        self._follow_forms(edited, offered)
        self._follow_null(offered)
        if edited == "question" and "positivity" in self._shown and not in_use(offered, CONTROLS):
            self._notify(edited, "This question chooses the controls, so the study is not test-negative.")
        return set_aside

    def _needs_a_factor(self) -> bool:
        """Only a yes-or-no exposure can be given stratum by stratum."""
        matching, exposure = DESIGNS[self.fields["design"].value()].pair
        return matching == "frequency" and exposure != "binary" and self.lists["match_on"].blank("match_on")

    def _follow_quantiles(self) -> None:
        """An odds ratio that is typed beside quantiles is for top against bottom, unless it is said to be otherwise."""
        per, is_cut = self.fields["per"], not self.fields["quantiles"].blank
        if "odds_ratio" in self._shown and is_cut != bool(self._last_values["quantiles"]):
            with suppress(InputError):
                if per.value() == (PER_SD if is_cut else TOP):
                    per.set_value(TOP if is_cut else PER_SD)
                    unit = "for the top group against the bottom" if is_cut else "per SD"
                    self._notify("odds_ratio", f"It is now {unit}. Check that it still applies.")

    def _start_from_the_plan(self) -> None:
        """The first question that needs a number of cases starts from those just found."""
        if self._last_values["cases"] is None and "cases" not in self._shown:
            self._convert("cases")

    def _notify(self, name: str, notice: str) -> None:
        self.notices[name] = f"{self.notices.get(name, '')} {notice}".strip()

    def _follow_design(self, edited: str, set_aside: SetAside) -> SetAside:
        """For the design, or kind of design, that an edit led to."""
        design, before = self.fields["design"].value(), dict(self._last_values)
        if design != before["design"]:
            for name in ("question", "method", "test", "odds_ratio", *self.lists):
                with suppress(InputError):
                    before[name] = self._value(name)
            before |= self._read(name for name in self._offered_inputs() if name in EXPOSURES)[0]
            made, self._kind = (
                switch_design(before, self._kind, design, set_aside),
                kind_of(before | {"design": design}),
            )
        else:
            before |= self._read(self._offered_inputs())[0]
            if (kind := kind_of(before)) == self._kind:
                return set_aside
            made, self._kind = switch_kind(before, self._kind, kind, set_aside, edited), kind
        self._last_values |= made.values | {"design": design}
        if form := in_use(made.values, EFFECTS[::-1]):
            self._last_values |= dict.fromkeys(PARTNERS[form])
            self._given_as[EFFECTS] = form
        for name in (name for name in made.values if name in self.fields):
            self._describe(description(self._kind, name), made.values["method"])
            self.fields[name].set_value(made.values[name])
        for table in {self.lists[name] for name in made.values if name in self.lists}:
            table.load(self._last_values)
        for name, notice in made.notices.items():
            self._notify(name, notice)
        return made.set_aside

    def _follow_forms(self, edited: str, offered: Offered) -> None:
        """Say which forms have had to give way to the plain ones."""
        for plain in _PLAIN:
            names = WIDTHS if plain in WIDTHS else FORMS_OF[plain]
            was, wanted = in_use(self._shown, names), self._given_as[FORMS_OF[plain]]
            if plain not in offered or was != wanted or was == plain:
                continue
            if was in offered[plain]:
                self._notify(
                    plain, "From your cases and controls, up to 100. For a fixed pool, choose “Controls” above."
                )
            else:
                self._notify(plain, f"In place of “{self.fields[was].described.label}”, which does not apply here.")
            if edited in FORMS_OF:
                # Were it to come back on another swap, its old value would change the study.
                self._given_as[FORMS_OF[plain]] = plain
            if plain == "controls_per_case" and KINDS[self._kind].matching.in_sets:
                with suppress(InputError):
                    self._set_ratio(max(self._value(plain), 1), "Now 1, since each set needs a control.")
        if "discordant" in offered and "discordant" not in self._shown:
            with suppress(InputError):
                self._set_ratio(1, "Now 1, since discordant pairs say nothing of larger sets.")

    def _set_ratio(self, ratio: float, why: str) -> None:
        if self._value("controls_per_case") != ratio:
            self.fields["controls_per_case"].set_value(ratio)
            self._notify("controls_per_case", why)

    def _follow_null(self, offered: Offered) -> None:
        """When the effect turns into an effectiveness or from one, so does the null."""
        effect = in_use(offered, EFFECTS) or scale_of(self._last_values)
        old, new = self._given_as[NULLS], null_for(effect)
        # A study file may pair them otherwise, which stands while the effect's form does.
        if old == new or (old in self._shown and in_use(self._shown, EFFECTS) == in_use(offered, EFFECTS) != ""):
            return
        value, (low, high) = None, INPUTS[new].limits
        with suppress(InputError):
            value = round(1 - self._value(old), 14)
        if value is None or not low <= value <= high:
            if effect != "effectiveness" or "effectiveness" in self._shown or effect not in offered:
                return
            value = None
            self._notify(effect, f"The {INPUTS[old].in_sentence}, {self.fields[old].entry}, has been taken out.")
        self.fields[new].set_value(value)
        self._given_as[NULLS] = new
        self._last_values |= {old: None, new: value}

    def _offered_inputs(self) -> Offered:
        chosen = {}
        for name in _DECIDING:
            try:
                chosen[name] = self._value(name)
            except InputError:
                # A table with a typo in it still has its rows.
                if name == "exposures":
                    chosen[name] = INPUTS[name].start
        listed = [name for name in CONTROLS if name in self.lists and not self.lists[name].blank(name)]
        return offered_inputs(self._last_values | chosen, self._kind, self._given_as, listed)

    def _lingering(self, shown: Offered) -> bool:
        return any(not field.isHidden() and name not in shown for name, field in self.fields.items())

    def _arrange(self, shown: Offered) -> None:
        self._shown = shown
        design, question = (self.fields[name].value() for name in ("design", "question"))
        kind, usable, unavailable = self._kind, usable_inputs(design, question), KINDS[self._kind].unavailable
        # Most edits change none of this, and a slider cannot wait for it.
        if self._arranged != (arrangement := (kind, question, shown, self._typing and self._lingering(shown))):
            self._arranged = arrangement
            for name, field in self.fields.items():
                self._describe(description(kind, name), self.fields["method"].entry)
                field.offer_alternatives([description(kind, other) for other in shown.get(name, ())])
                # While a value is typed, a field that stops applying is greyed, so that none moves into its place.
                lingers = self._typing and not field.isHidden() and name not in shown
                field.setEnabled(not lingers)
                if name in REVEALED and name in shown and field.isHidden():
                    self.folds[FOLD_OF[name]].column.addWidget(field)
                field.setVisible(name in shown or lingers)
                field.say("")
            for table in set(self.lists.values()):
                # The strata's own ratios are a form of the controls that is chosen by filling them in.
                table.show_columns(tuple(name for name in usable if name in shown or name in CONTROLS))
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
        self._offer_scales(question)
        if not self._typing:
            self.settle()

    def _offer_scales(self, question: str) -> None:
        """Where the effect is the answer it has no field, so its form is chosen from a list of its own."""
        design = self.fields["design"].value()
        forms = [name for name in _SCALES if name == "odds_ratio" or name in design_inputs(design)]
        offered = question == "detectable" and len(forms) > 1 and "exposures" not in self._shown
        self.answer_as.setVisible(offered)
        if offered:
            self.answer_as.describe(replace(self.answer_as.described, choices={name: _SCALES[name] for name in forms}))
            self.answer_as.put(scale_of(self._last_values))

    def _answer_on_scale(self) -> None:
        name = self.answer_as.entry
        self._mend(name)
        self._given_as[EFFECTS] = name
        self._last_values |= dict.fromkeys((*EFFECTS, "cv")) | {name: self._value(name)}
        if name == "fold_change":
            self._last_values["cv"] = self._value("cv")
        self.commanded.emit()
        self.edited.emit(name)

    def entries(self, partly: bool = False) -> Entries:
        """What the form says. Raises InputError, having put every field's fault beside it.

        With `partly`, a field that cannot be read keeps its earlier value.
        """
        offered = self._offered_inputs()
        read, faults = self._read(offered)
        values = self._last_values | read
        shown = {name: forms for name, forms in offered.items() if not INPUTS[name].only_with or uses(values, name)}
        if values["prevalence"] is None:
            shown.pop("screening", None)
        # A pilot's covariates stand in place of the rest of their fold, and have no place until they are filled in.
        for name in FOLDS["Covariates"]:
            if (name == "pilot_patterns") != bool(values["pilot_patterns"]):
                shown.pop(name, None)
        if values["confounders"] and not values["confounder_r2"]:
            shown.pop("confounder_r2", None)
        self._arrange(shown)
        self._r2_as_confounder = None
        # Should there be no study to sum up, what a fold said before must not stand.
        for key, fold in self.folds.items():
            if any(values[name] != self._last_values[name] for name in FOLDS[key]):
                fold.summarise("", "muted")
        faults = [fault for fault in faults if fault.field in shown]
        for fault in faults:
            self.blame(fault)
        if faults and not partly:
            raise faults[0]
        # What went with a form that has been swapped away must not linger unseen.
        swapped = (name for name in FOLD_OF if INPUTS[name].needs and name not in offered)
        values |= {name: None for name in swapped if values[INPUTS[name].needs] is None}
        if self.lists["exposures"].rows == 0:
            values |= dict.fromkeys(SEVERAL_EXPOSURES)
        if "controls" not in offered:
            values["controls"] = None
        # An effectiveness of 0 to exceed is kept only where nothing else says that the study is of a vaccine.
        unsaid = NULLS if stored_effect(values) else NULLS[:1]
        values |= {name: None for name in unsaid if values[name] == INPUTS[name].neutral}
        entries = Entries(**values)
        self._last_values = dict(entries.values)
        for name, forms in shown.items():
            if name in self.lists:
                self.lists[name].describe(entries.described(name))
                continue
            self._describe(entries.described(name), entries.values["method"])
            if len(forms) > 1:
                self.fields[name].offer_alternatives([entries.described(other) for other in forms])
        for key, fold in self.folds.items():
            fold.summarise(*summary(key, entries))
        self._r2_as_confounder = None if faults else entries.r2_as_confounder
        self.name_r2.setVisible(entries.r2_as_confounder is not None)
        if entries.given("confounder_r2") and not entries.r2_as_confounder and self.lists["confounders"].allowed:
            self.fields["confounder_r2"].say("At this exposure, that is stronger than a named confounder can be.")
        self.confounders_cost.setVisible(entries.given("confounders") is not None)
        can_match = "match_on" in shown and self.lists["confounders"].allowed
        self.name_factors.setVisible(can_match and not entries.given("match_on"))
        return entries

    def echo(self, solution: Solution) -> None:
        """Say the inputs back in other words, so that 0.08 typed for 8% is seen at once."""
        for name, text in echoes(solution).items():
            self._holder(name).say(f"{text}\n{self.notices.get(name, '')}".strip())
        if not self._typing:
            self.settle()
        self._solution = solution
        given = Entries.of(solution.asked).given
        for plain in _PLAIN:
            others = (other for other in PARTNERS[plain] if other in self.fields and other != "cases")
            if any(given(other) is not None for other in others):
                self._convert(plain)

    def _convert(self, name: str) -> bool:
        """Whether the study in view could be put in this form."""
        value = None
        with suppress(InputError):
            if any(name in forms for forms in RESPONSES):
                value = round(1 - self._value(PARTNERS[name][0]), 14)
            elif self._solution:
                value = equivalent(self._solution, name, self._value)
        if value is not None:
            self.fields[name].set_value(value)
        return value is not None

    def _list_exposures(self) -> None:
        """Starts the table of several exposures with the one that is in view."""
        for name in ("exposure", "odds_ratio"):
            self._mend(name)
        first = {"exposures": (self._value("exposure"),), "odds_ratios": (self._value("odds_ratio"),)}
        self.lists["exposures"].load(DEFAULTS | first)
        self.commanded.emit()
        self.edited.emit("exposures")
        self.lists["exposures"].focus()

    def _swap(self, name: str) -> None:
        if name == "exposures":
            self._list_exposures()
            return
        if not self.fields[name].isHidden():
            return
        self._given_as[FORMS_OF[name]], said = name, []
        if name in CONTROLS and (name != "controls" or self.fields["question"].entry == "size"):
            self._given_as[POOL] = name
        self._mend(name)
        if not self._convert(name) and name not in FOLD_OF:
            said.append("A starting value: the study that you had cannot be put in this form.")
            if name == "effectiveness":
                self._start_effectiveness()
        for other in (one for one in INPUTS.values() if one.needs == name and one.kind == "percent"):
            if name in EFFECTS and self.fields[other.name].value() == other.start:
                said.append(f"The {other.in_sentence} is only a starting point: put in your own.")
        if name in EFFECTS and "fold_change" in self._shown:
            said.append("This is for the logarithm of what you measure, so name that as the exposure under Report.")
        if name in (*EFFECTS, *EXPOSURES) and self.fields["exposure_among"].entry == "population":
            # Only a risk ratio can go with the whole population's exposure.
            self._convert("exposure")
            self.fields["exposure_among"].set_value("controls")
            self._last_values["exposure_among"] = "controls"
        if name == "cases":
            # A number of controls may come into sight with it.
            self._convert("controls")
        if name in OF_MEANS and self.fields["test"].entry != "t":
            self.fields["test"].set_value("t")
            said.append("The test is now the t-test, which is usual for means.")
        self._swap_notice = " ".join(said)
        self.commanded.emit()
        self.edited.emit(name)
        self.focus(name)

    def _mend(self, name: str) -> None:
        """A form that was left with a typo in it starts afresh, and so does what goes with it."""
        for field in (field for other, field in self.fields.items() if name in (other, INPUTS[other].needs)):
            try:
                field.value()
            except InputError:
                field.set_value(field.described.start)

    def _start_effectiveness(self) -> None:
        """It must lie above any null that comes with it."""
        null = self._solution.spec.test.null if self._solution else 1
        if 1 - self._value("effectiveness") >= min(null, 1):
            self.fields["effectiveness"].set_value(round(1 - min(null, 1) / 2, 6))
