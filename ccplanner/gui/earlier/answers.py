"""What the user has told the import dialog, as hints for the reader."""

from collections.abc import Iterable, Sequence

from ccplanner.engine.observed.data import COUNTS
from ccplanner.files.tables.choices import ValueQuestion
from ccplanner.files.tables.grid import NONE, Place
from ccplanner.files.tables.values.codes import OMITTED
from ccplanner.files.tables.values.covariates import KINDS
from ccplanner.files.tables.values.measurements import REAL

# A row is in a stratum or in a matched set, and not both.
_RIVALS = {"stratum_column": "set_column", "set_column": "stratum_column"}
# Every later answer rests on these.
_FIRST = ("encoding", "sheet", "header_row", "numbers", "layout")
_OF_THE_FILE = _FIRST[:2]
_EXPOSURE_VALUES = ("exposed_value", "unexposed_value", "levels", "exposed_from", "quantiles", "scores")
# The answers that mean nothing once another has changed.
_DEPENDENT = {
    "case_column": ("case_value", "control_value"),
    "exposure_column": ("exposure_as", "section", *_EXPOSURE_VALUES),
    "exposure_as": _EXPOSURE_VALUES,
    "section": _EXPOSURE_VALUES,
    "cases_column": ("controls_column", *_EXPOSURE_VALUES),
    "controls_column": _EXPOSURE_VALUES,
}
# The columns that say what each row is, once one of them is marked.
_LAYOUT_OF = {
    "case_column": "people",
    "cases_column": "levels",
    "controls_column": "levels",
    **{f"{count}_column": "counts" for count in COUNTS},
}
# These hold the values of every column, each written column=value.
_SHARED = (*OMITTED, REAL)


class Answers:
    """The hints for the next reading. While there are `marks`, only those cells are read."""

    def __init__(self) -> None:
        self.hints: dict[str, str | Sequence[str]] = {}
        self.marks: dict[str, list[Place]] = {}

    @property
    def hints_for_marks(self) -> dict[str, str | Sequence[str]]:
        """The hints that still apply when marked cells are read, since the file is not opened again."""
        return {hint: answer for hint, answer in self.hints.items() if hint not in _OF_THE_FILE}

    def start_again(self) -> None:
        """Forgets every answer and mark, except those that decide which cells are shown."""
        self.forget(set(self.hints) - set(_OF_THE_FILE))
        self.marks = {}

    def mark_header(self, row: str) -> None:
        self.start_again()
        self.hints["header_row"] = row

    def mark_column(self, hint: str, label: str, header_row: str) -> None:
        """Records a column's use. Columns can be marked in any order, so other marks that suit it are kept."""
        self.hints["header_row"] = header_row
        if layout := _LAYOUT_OF.get(hint):
            self.hints["layout"] = layout
            for other in [other for other in self.hints if _LAYOUT_OF.get(other, layout) != layout]:
                self.forget([other, *_DEPENDENT.get(other, ())])
        self._free(label)
        controls = (label,) if hint == "controls_column" else self.hints.get("controls_column")
        self.give(hint, (label,) if hint == "controls_column" else label)
        if controls:
            self.hints["controls_column"] = controls

    def mark_cells(self, role: str, places: Sequence[Place]) -> None:
        """Records the cells for a role, and takes them from any other role that they had."""
        if not self.marks:
            self.start_again()
        self.marks = {other: [at for at in marked if at not in places] for other, marked in self.marks.items()}
        self.marks[role] = list(places)

    def forget(self, hints: Iterable[str]) -> None:
        for hint in tuple(hints):
            self.hints.pop(hint, None)

    def give(self, hint: str, answer: str | tuple[str, ...]) -> None:
        self.forget(set(self.hints) - set(_FIRST[: _FIRST.index(hint)]) if hint in _FIRST else _DEPENDENT.get(hint, ()))
        if hint.endswith("_column") and isinstance(answer, str) and answer != NONE:
            self._free(answer)
            if hint in _RIVALS:
                self.forget([_RIVALS[hint]] if self.hints.get(_RIVALS[hint]) != NONE else [])
        self.hints[hint] = answer
        for kind in KINDS.keys() & self.hints.keys():
            self.hints[kind] = [name for name in self.hints[kind] if name in self.hints.get("adjust_for", ())]

    def tick(self, question: ValueQuestion, text: str, role: str) -> None:
        roles = {value.text: value.role for value in question.values} | {text: role}
        grouped = [other for other in roles if roles[other] not in _SHARED]
        # Of two values, one says what the other is.
        if question.hint not in ("levels", *KINDS) and len(grouped) == 2 and text in grouped:
            roles |= {other: None for other in grouped if other != text}

        def having(wanted: str) -> list[str]:
            return [other for other in roles if roles[other] == wanted]

        scope = f"{question.column}="
        for hint in question.roles:
            if hint in _SHARED:
                others = [given for given in self.hints.get(hint, ()) if not given.startswith(scope)]
                self.hints[hint] = [*others, *(scope + other for other in having(hint))]
            elif not hint.isdigit():
                self.hints[hint] = having(hint)
        if question.hint == "levels":
            self.hints["levels"] = ["+".join(having(level)) for level in question.roles if level.isdigit()]

    def _free(self, column: str) -> None:
        """Takes a column from any use that it had, since it can have only one."""
        for hint, given in list(self.hints.items()):
            if hint.endswith("_column") and given == column:
                self.forget([hint, *_DEPENDENT.get(hint, ())])
            elif hint in ("adjust_for", "controls_column"):
                self.hints[hint] = [other for other in given if other != column]
