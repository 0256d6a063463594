"""What the user has told the import dialog, as hints for the reader."""

from collections.abc import Iterable, Sequence

from ccplanner.files.tables.choices import NONE, ValueQuestion
from ccplanner.files.tables.values.codes import OMITTED
from ccplanner.files.tables.values.covariates import KINDS
from ccplanner.files.tables.values.measurements import REAL

# A row is in a stratum or in a matched set, and not both.
_RIVALS = {"stratum_column": "set_column", "set_column": "stratum_column"}
# Every later answer rests on these.
_FIRST = ("encoding", "sheet", "numbers", "layout")
_EXPOSURE_VALUES = ("exposed_value", "unexposed_value", "levels", "exposed_from")
# The answers that mean nothing once another has changed.
_DEPENDENT = {
    "case_column": ("case_value", "control_value"),
    "exposure_column": ("exposure_as", "section", *_EXPOSURE_VALUES),
    "exposure_as": _EXPOSURE_VALUES,
    "section": _EXPOSURE_VALUES,
    "cases_column": ("controls_column", *_EXPOSURE_VALUES),
    "controls_column": _EXPOSURE_VALUES,
}
# These hold the values of every column, each written column=value.
_SHARED = (*OMITTED, REAL)


class Answers:
    def __init__(self) -> None:
        self.hints: dict[str, str | Sequence[str]] = {}

    def forget(self, hints: Iterable[str]) -> None:
        for hint in tuple(hints):
            self.hints.pop(hint, None)

    def give(self, hint: str, answer: str | tuple[str, ...]) -> None:
        self.forget(set(self.hints) - set(_FIRST[: _FIRST.index(hint)]) if hint in _FIRST else _DEPENDENT.get(hint, ()))
        if hint == "exposure_as" and answer in ("levels", "measurement"):
            self.forget(["adjust_for"])
        if hint.endswith("_column") and isinstance(answer, str) and answer != NONE:
            self._free(answer)
            if hint in _RIVALS:
                self.forget([_RIVALS[hint]] if self.hints.get(_RIVALS[hint]) != NONE else [])
        self.hints[hint] = answer
        for kind in KINDS.keys() & self.hints.keys():
            self.hints[kind] = [name for name in self.hints[kind] if name in self.hints.get("adjust_for", ())]

    def tick(self, ticks: ValueQuestion, text: str, role: str) -> None:
        roles = {value.text: value.role for value in ticks.values} | {text: role}
        grouped = [other for other in roles if roles[other] not in _SHARED]
        # Of two values, one says what the other is.
        if ticks.hint not in ("levels", *KINDS) and len(grouped) == 2 and text in grouped:
            roles |= {other: None for other in grouped if other != text}

        def having(wanted: str) -> list[str]:
            return [other for other in roles if roles[other] == wanted]

        scope = f"{ticks.column}="
        for hint in ticks.roles:
            if hint in _SHARED:
                others = [given for given in self.hints.get(hint, ()) if not given.startswith(scope)]
                self.hints[hint] = [*others, *(scope + other for other in having(hint))]
            elif not hint.isdigit():
                self.hints[hint] = having(hint)
        if ticks.hint == "levels":
            self.hints["levels"] = ["+".join(having(level)) for level in ticks.roles if level.isdigit()]

    def _free(self, column: str) -> None:
        """A column has one use, so its newest wins."""
        for hint, given in list(self.hints.items()):
            if hint.endswith("_column") and given == column:
                self.forget([hint, *_DEPENDENT.get(hint, ())])
            elif hint in ("adjust_for", "controls_column"):
                self.hints[hint] = [other for other in given if other != column]
