"""A field, table or fold for every input, in order. The form decides which of them show."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.inputs.described import Input
from ccplanner.engine.inputs.designs import DESIGNS, SEVERAL_EXPOSURES
from ccplanner.engine.inputs.shared import EFFECTS
from ccplanner.gui.form.carried import Carried
from ccplanner.gui.form.covariates import CovariateTable
from ccplanner.gui.form.design import DesignField
from ccplanner.gui.form.fields import Field
from ccplanner.gui.form.folds import FOLD_OF, FOLDS, TITLES
from ccplanner.gui.form.lists import Lists
from ccplanner.gui.form.offered import FORMS_OF
from ccplanner.gui.widgets.buttons import Accent
from ccplanner.gui.widgets.fold import Fold

_ANSWER_AS = Input(
    "answer_as", "Answer as", "The scale on which to give the effect that can be detected.", "choice", choices={"": ""}
)
# These come into view as a value is typed. Each then goes last in its fold, where it moves no other field.
REVEALED = ("share_true", "exposure_as", "odds_ratio_as", "correlation_as")


def _in_order() -> list[str]:
    """Returns the catalogue's order, with the odds ratio's unit after the effect, and every fold after the fields."""
    names = list(INPUTS)
    units = [name for name in names if INPUTS[name].kind == "unit"]
    last = ["fdr", *REVEALED]
    moves = (units, EFFECTS[-1]), (list(FOLDS["Genetics"]), "alpha"), (["contrast"], "test"), (last, "control_refusal")
    for moved, after in moves:
        names = [name for name in names if name not in moved]
        at = names.index(after) + 1
        names[at:at] = moved
    return names


def _is_column(described: Input) -> bool:
    return bool(described.lengths or described.marks_rows)


class Panel(QWidget):
    # The name of the input.
    edited = Signal(str)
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
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(12, 8, 2, 4)
        self._column.setSpacing(7)
        for name in _in_order():
            if _is_column(INPUTS[name]):
                self._add_lists(name)
            else:
                self._add_field(name)
            if name == "question":
                self.answer_as = Field(_ANSWER_AS, self)
                self._column.addWidget(self.answer_as)
            if name == "design":
                self.name_factors = Accent("Say what controls are matched on", self)
                self._column.addWidget(self.name_factors)
            if name == FOLDS["Covariates"][-1]:
                self._add_confounders_buttons()
        self._column.addStretch()

    def _place_for(self, name: str) -> tuple[QWidget, QVBoxLayout]:
        if not (key := FOLD_OF.get(name)):
            return self, self._column
        if key not in self.folds:
            self.folds[key] = Fold(TITLES.get(key, key), self)
            self._column.addWidget(self.folds[key])
        return self.folds[key].inside, self.folds[key].column

    def _add_field(self, name: str) -> None:
        parent, column = self._place_for(name)
        kind = DesignField if name == "design" else Carried if INPUTS[name].kind == "patterns" else Field
        field = self.fields[name] = kind(INPUTS[name], parent)
        column.addWidget(field)
        field.edited.connect(partial(self.edited.emit, name))
        field.commanded.connect(self.commanded)

    def _add_lists(self, name: str) -> None:
        if name not in self.lists:
            if name in FOLD_OF:
                siblings = tuple(INPUTS[other] for other in FOLDS[FOLD_OF[name]])
            elif name in SEVERAL_EXPOSURES:
                siblings = tuple(INPUTS[other] for other in SEVERAL_EXPOSURES)
            else:
                siblings = next(design.inputs for design in DESIGNS.values() if INPUTS[name] in design.inputs)
            parent, column = self._place_for(name)
            kind = CovariateTable if name in FOLD_OF else Lists
            table = kind([described for described in siblings if _is_column(described)], parent)
            table.edited.connect(self.edited)
            table.commanded.connect(self.commanded)
            column.addWidget(table)
            self.lists |= dict.fromkeys(table.columns, table)

    def _add_confounders_buttons(self) -> None:
        fold = self.folds["Covariates"]
        self.name_r2 = Accent("Turn R² into a named confounder", fold.inside)
        self.confounders_cost = Accent("See what each costs", fold.inside)
        self.confounders_cost.clicked.connect(lambda: self.results_wanted.emit("Covariates"))
        for button in (self.name_r2, self.confounders_cost):
            fold.column.addWidget(button)

    def _holder(self, name: str) -> Field | Lists:
        return self.fields.get(name) or self.lists[name]

    def _value(self, name: str) -> Any:
        return self.fields[name].value() if name in self.fields else self.lists[name].value(name)

    def _read(self, names: Iterable[str]) -> tuple[dict[str, Any], list[InputError]]:
        values, faults = dict[str, Any](), []
        for name in names:
            try:
                values |= dict.fromkeys(FORMS_OF.get(name, ())) | {name: self._value(name)}
            except InputError as fault:
                faults.append(fault)
        return values, faults

    def least_width(self) -> int:
        """With every fold open."""
        margins = self._column.contentsMargins()
        widest = max(fold.inside.minimumSizeHint().width() for fold in self.folds.values())
        return widest + margins.left() + margins.right()

    def focus(self, name: str) -> None:
        self.fields[name].focus()

    def focus_first(self) -> None:
        """Puts the focus on the first figure that is to be typed."""
        for name in _in_order():
            holder = self._holder(name)
            if not holder.isHidden() and INPUTS[name].kind != "choice":
                holder.focus()
                return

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

    def blame(self, fault: InputError) -> QWidget:
        """Returns the field that now has the message."""
        if fault.field in FOLD_OF:
            self.folds[FOLD_OF[fault.field]].set_open(True)
        holder = self._holder(fault.field)
        # An input that was implied, and not typed, has no field in sight.
        for other in FORMS_OF.get(fault.field, ()):
            if holder.isHidden() and other in self.fields:
                holder = self.fields[other]
        holder.say(fault.message, wrong=True)
        return (holder.at_fault if isinstance(holder, Lists) else None) or holder

    @property
    def holders(self) -> list[Field | Lists]:
        return [*self.fields.values(), *dict.fromkeys(self.lists.values())]

    def doubts(self) -> list[str]:
        """Returns a question for each value that seems not to be what was meant."""
        return [holder.doubt for holder in self.holders if not holder.isHidden() and holder.doubt]

    def settle(self) -> None:
        for holder in self.holders:
            holder.remark.settle()
