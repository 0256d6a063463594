"""The choices made in reading a table: what the user said, what was recognised, and what must be asked."""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from types import MappingProxyType

from ccplanner.engine.display import flag
from ccplanner.files.tables.grid import NONE, Grid
from ccplanner.files.tables.spelling import code, key

HINTS: Mapping[str, str] = MappingProxyType(
    {
        "case_column": "The column that says who is a case and who a control.",
        "case_value": "The values in the case column that mark a case.",
        "control_value": "The values in the case column that mark a control.",
        "exposure_column": "The column that says who was exposed.",
        "exposed_value": "The values in the exposure column that mark the exposed.",
        "unexposed_value": "The values in the exposure column that mark the unexposed.",
        "missing_value": "Values that mean unknown, such as 9. Write age=99 for one column only.",
        "left_out_value": "Values whose rows are left out on purpose, such as former. Written as missing ones are.",
        "real_value": "Numbers such as 99 that look like a code for unknown, but are not.",
        "exposed_from": "Cut a measurement: exposed at this value or above.",
        "levels": "The exposure's ordered levels, lowest first. Join values with + to make one level of them.",
        "measured": "The exposure is a measurement.",
        "log": "The exposure is a measurement, to be analysed by its natural logarithm.",
        "quantiles": "Cut a measurement into this many groups at its controls' quantiles: 4 for quartiles.",
        "scores": "The dose at each level, lowest first. Left out, the levels are scored 0, 1, 2 and so on.",
        "exposure_as": "One of groups, levels, measurement, log, quantiles or cut. With levels, numbers are put in "
        "order for you.",
        "exposures": "Columns of yes-or-no exposures to compare in one table, or all for every such column.",
        "adjust_for": "Columns of covariates. Numbers are taken as linear, and text as categories.",
        "categorical": "Covariates whose numbers are codes for categories.",
        "linear": "Covariates whose numbers are amounts, though they are few or have labels.",
        "stratum_column": "The column that names each row's stratum, or none.",
        "set_column": "The column that names each row's matched set, or none.",
        "count_column": "The column that says how many people (or, beside four counts, sets) a row is, or none.",
        "person_column": "The column that names each row's person, where a person has several rows, or none.",
        "cases_column": "The column that counts each row's cases or, in a row for each pair, the case's exposure.",
        "controls_column": "Likewise for the controls. There may be several.",
        "exposed_cases_column": "The column that counts exposed cases.",
        "unexposed_cases_column": "The column that counts unexposed cases.",
        "exposed_controls_column": "The column that counts exposed controls, or holds exposed person-time.",
        "unexposed_controls_column": "The column that counts unexposed controls, or holds unexposed person-time.",
        "layout": "One of people, counts, levels or pairs, or a 2×2 block's rows/columns, "
        "as in cases,controls/exposed,unexposed.",
        "pair_layout": "A table of pairs' rows/columns, as in case+,case-/control+,control-.",
        "section": "The heading or row to read, in a table of several exposures.",
        "numbers": "Either counts or percentages: what a paper's numbers are, outside any brackets.",
        "subtotals": "Either yes or no: whether a row that is the sum of its neighbours is their subtotal.",
        "header_row": "The number of the row that names the columns, or none. A column with no name is “column B”.",
        "sheet": "The name of the workbook's sheet to read.",
        "encoding": "The encoding of a file that is not UTF-8, such as windows-1251 or shift_jis.",
        "decimal_mark": "Either point or comma, to settle numbers such as 1.250 and 1,250.",
    }
)
# Hints that take several values.
SEVERAL = frozenset(
    {
        *(hint for hint in HINTS if hint.endswith("_value")),
        "levels",
        "scores",
        "exposures",
        "adjust_for",
        "categorical",
        "linear",
        "controls_column",
    }
)
_MOST_LISTED = 12

Hints = Mapping[str, str | Sequence[str]]


@dataclass(frozen=True)
class Question:
    """A choice about a table, whose answer is passed back as the hint named `hint`.

    `answer` is None while the user must choose.

    It is one of `options`, or a tuple of them if `several`, or any text if there are none. `shown` words the options.
    """

    hint: str
    prompt: str
    options: tuple[str, ...]
    answer: str | tuple[str, ...] | None
    shown: tuple[str, ...] = ()
    several: bool = False

    @property
    def open(self) -> bool:
        return self.answer is None

    @property
    def asked(self) -> str:
        if self.hint == "exposure_as":
            return (
                f"{self.prompt} Pass {flag('measured')} or {flag('log')}, {flag('quantiles')} with a number of "
                f"groups, or {flag('exposed_from')} with a value."
            )
        # No option is cut from this list, since it might be the one wanted.
        options = f"one of {', '.join(map(quoted, self.options))}" if self.options else "a value"
        return f"{self.prompt} Pass {flag(self.hint)} with {options}."


@dataclass(frozen=True)
class Value:
    """One value of a column, and how many people have it.

    `role` is None while the user must choose. A `suspect` value is often a code for unknown.
    """

    text: str
    count: int
    role: str | None
    suspect: bool = False


@dataclass(frozen=True)
class ValueQuestion:
    """The question of what each value in a column means.

    `roles` gives the words for each role, which is the name of a hint or the number of a level.
    """

    hint: str
    prompt: str
    column: str
    values: tuple[Value, ...]
    roles: Mapping[str, str]

    @property
    def open(self) -> bool:
        return any(value.role is None for value in self.values)

    @property
    def asked(self) -> str:
        def counted(values: Iterable[Value]) -> str:
            return ", ".join(f"{quoted(value.text)} ({value.count:,})" for value in values)

        unknown = [value for value in self.values if value.role is None]
        known = counted(value for value in self.values if value.role)
        flags = dict.fromkeys(flag("levels" if role.isdigit() else role) for role in self.roles)
        said = f"{self.prompt} Name {counted(unknown)} with {' or '.join(flags)}."
        if suspects := [value.text for value in unknown if value.suspect]:
            # A bare 0 would take the controls and the unexposed with it.
            suspects = [f"{self.column}={text}" if code(text) == "0" else text for text in suspects]
            said += f" If it means unknown, as it often does, pass {flag('missing_value')} {shlex.join(suspects)}."
        amounts = [value for value in self.values if not value.suspect and value.role != "missing_value"]
        if self.hint == "exposed_value" and len(amounts) > 2:
            said += f" If the column's values are in order, list them all after {flag('levels')}, lowest first."
        return f"{said} Already settled: {known}." if known else said


class Refusal(Exception):
    """The cause for which a table cannot be read. The file's name is added to it later."""


class Unused(Refusal):
    def __init__(self, hints: Sequence[str]) -> None:
        super().__init__(f"{', '.join(map(flag, hints))} {'do' if hints[1:] else 'does'} not apply to this table.")
        self.hints = tuple(hints)


class Undecided(Refusal):
    """At least one question has no answer. `doubt` says why, if the questions do not, and names no flag."""

    def __init__(self, doubt: str, asked: Sequence[str]) -> None:
        super().__init__(" ".join([doubt, *asked]).strip())
        self.doubt = doubt
        self.asked = asked


class MayBeMatched(Undecided):
    """A column with a neutral name, such as `id`, may number matched sets or only the people of each group."""

    def __init__(self, undecided: Undecided, column: str) -> None:
        super().__init__(undecided.doubt, undecided.asked)
        self.column = column


def quoted(text: str) -> str:
    return f"“{text if len(text) <= 60 else text[:57] + '...'}”"


def listed(texts: Iterable[str]) -> str:
    shown = [quoted(text) for text in texts]
    more = len(shown) - _MOST_LISTED
    return ", ".join(shown[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")


def matching(hint: str, given: str, options: Sequence[str]) -> str:
    """Returns the option that the user means, in any letter case and punctuation."""
    matches = [option for option in options if option == given.strip()]
    matches = matches or [option for option in options if key(option) == key(given) != ""]
    if len(matches) == 1:
        return matches[0]
    near = get_close_matches(given, options, 1) if len(options) > _MOST_LISTED else []
    raise Refusal(
        f"{flag(hint)} must be one of {', '.join(map(quoted, options))}, not {quoted(given)}."
        + "".join(f" Did you mean {quoted(option)}?" for option in near)
    )


class Choices:
    """The record of one reading: the user's hints, the questions put, the notes and the cells seen.

    `hints` holds the hints of one value, and `lists` those of several.
    """

    def __init__(self, hints: Hints) -> None:
        given = {hint: (value,) if isinstance(value, str) else tuple(value) for hint, value in hints.items()}
        self.hints = {hint: " ".join(values) for hint, values in given.items() if hint not in SEVERAL}
        self.lists = {hint: values for hint, values in given.items() if hint in SEVERAL and values}
        self.questions: dict[str, Question] = {}
        self.value_questions: list[ValueQuestion] = []
        self.used: set[str] = set()
        # Each hint and value that named something in a column.
        self.found: set[tuple[str, str]] = set()
        self.notes: list[str] = []
        self.grid = Grid()

    def given(self, *hints: str) -> bool:
        return any(hint in self.hints or hint in self.lists for hint in hints)

    def answer(self, hint: str) -> str | tuple[str, ...] | None:
        """Returns the answer in force to a question, or None if it is open or was never put."""
        return self.questions[hint].answer if hint in self.questions else None

    def values(self, hint: str) -> tuple[str, ...]:
        self.used.add(hint)
        return self.lists.get(hint, ())

    def named_columns(self) -> set[str]:
        """Returns the keys of the headers that the user named."""
        names = [text for hint, text in self.hints.items() if hint.endswith("_column")]
        names += self.lists.get("controls_column", ()) + self.lists.get("adjust_for", ())
        return set(map(key, names)) - {NONE}

    def choose(
        self, hint: str, prompt: str, options: Sequence[str], recognised: str | None, shown: Sequence[str] = ()
    ) -> str | None:
        """Returns the user's answer, or else the recognised one. With neither, `settle` will ask."""
        # Left open if the answer is refused, so that the window can offer it again.
        self.questions[hint] = Question(hint, prompt, tuple(options), None, tuple(shown))
        answer = matching(hint, self.hints[hint], options) if hint in self.hints else recognised
        self.questions[hint] = replace(self.questions[hint], answer=answer)
        return answer

    def choose_several(
        self, hint: str, prompt: str, options: Sequence[str], recognised: tuple[str, ...] | None
    ) -> tuple[str, ...]:
        self.questions[hint] = Question(hint, prompt, tuple(options), None, several=True)
        answer = tuple(dict.fromkeys(matching(hint, text, options) for text in self.values(hint))) or recognised
        self.questions[hint] = replace(self.questions[hint], answer=answer)
        return answer or ()

    def require(
        self,
        hint: str,
        prompt: str,
        options: Sequence[str],
        recognised: str | None,
        doubt: str = "",
        shown: Sequence[str] = (),
    ) -> str:
        """Returns the answer as `choose` does, but asks at once if there is none."""
        answer = self.choose(hint, prompt, options, recognised, shown)
        if answer is None:
            raise self._undecided(doubt)
        return answer

    def settle(self, doubt: str = "") -> None:
        """Raises Undecided if any question is still open."""
        if self._open():
            raise self._undecided(doubt)

    def reopen(self, hint: str, doubt: str) -> Undecided:
        """Opens a question again, because the rows do not bear its answer out. Returns the error to raise."""
        self.questions[hint] = replace(self.questions[hint], answer=None)
        return self._undecided(doubt)

    def note_not_found(self) -> None:
        for hint, what in (("missing_value", "taken as missing"), ("left_out_value", "left out")):
            for given in self.lists.get(hint, ()):
                if (hint, given) not in self.found:
                    self.notes.append(f"{quoted(given)} was to be {what}, but matches nothing in the columns read.")

    def refuse_unused(self) -> None:
        if unused := [hint for hint in (*self.hints, *self.lists) if hint not in {*self.questions, *self.used}]:
            raise Unused(unused)

    def _open(self) -> list[Question | ValueQuestion]:
        everything: list[Question | ValueQuestion] = [*self.questions.values(), *self.value_questions]
        return [question for question in everything if question.open]

    def _undecided(self, doubt: str) -> Undecided:
        return Undecided(doubt, [question.asked for question in self._open()])
