"""Decides which value in a column marks the cases, or the exposed."""

from collections.abc import Mapping
from dataclasses import dataclass

from ccplanner.engine.display import flag
from ccplanner.files.tables import words
from ccplanner.files.tables.choices import Refusal, Undecided, listed, quoted
from ccplanner.files.tables.numbers import refuse_broken, where
from ccplanner.files.tables.table import Table

_MOST_SPELLINGS = 200


@dataclass(frozen=True)
class Meaning:
    column_hint: str
    value_hint: str
    yes: str
    no: str
    vocabulary: Mapping[str, bool]


CASE = Meaning("case_column", "case_value", "the cases", "the controls", words.CASE_WORDS)
EXPOSURE = Meaning("exposure_column", "exposed_value", "the exposed", "the unexposed", words.EXPOSURE_WORDS)


class Codes:
    """The values met in one column. Spellings of one value, such as Y and yes, are one side."""

    def __init__(self, table: Table, meaning: Meaning) -> None:
        self._choices, self._meaning = table.choices, meaning
        self.column = table.chosen[meaning.column_hint]
        self._label = table.labels[self.column]
        # Under "control", yes and case are opposites.
        self._known = {**({} if words.is_negative(self._label) else words.YES_NO), **meaning.vocabulary}
        self._sides: dict[str, bool | str] = {}
        self._names: dict[bool | str, str] = {}
        self._first_rows: dict[bool | str, int] = {}

    def see(self, text: str, row: int) -> None:
        if text in self._sides:
            return
        refuse_broken(text, where(row, self._label))
        side = self._sides[text] = self._side(text)
        self._names.setdefault(side, text.strip())
        self._first_rows.setdefault(side, row)
        if len(self._names) > 2 or len(self._sides) > _MOST_SPELLINGS:
            raise self._too_many()

    def choose(self) -> None:
        meaning, hints = self._meaning, self._choices.hints
        sure = all(isinstance(side, bool) for side in self._names)
        # T and F are also initials, and F alone may be a sex.
        if len(self._names) == 1 and (not sure or words.code(*self._names.values()) in ("t", "f")):
            raise Refusal(f"Column {quoted(self._label)} holds only {listed(self._names.values())}.")
        if meaning.value_hint in hints:
            given = hints[meaning.value_hint]
            if self._side(given) not in self._names:
                options = listed(self._names.values())
                raise Refusal(f"{flag(meaning.value_hint)} must be one of {options}, not {quoted(given)}.")
            hints[meaning.value_hint] = self._names[self._side(given)]
        elif sure and True not in self._names:
            return
        prompt = f"Which value in column {quoted(self._label)} marks {meaning.yes}?"
        self._choices.choose(
            meaning.value_hint, prompt, sorted(self._names.values()), self._names[True] if sure else None
        )

    def marked(self) -> set[str]:
        """The spellings that mark a case, or the exposed, once the question has its answer."""
        question = self._choices.questions.get(self._meaning.value_hint)
        answer = question.answer if question else None
        read = [
            f"{quoted(name)} marks {self._meaning.yes if name == answer else self._meaning.no}"
            for name in sorted(self._names.values(), key=lambda name: name != answer)
        ]
        self._choices.notes.append(f"In column {quoted(self._label)}, {' and '.join(read)}.")
        return {text for text, side in self._sides.items() if self._names[side] == answer}

    def _side(self, text: str) -> bool | str:
        code = words.code(text)
        return self._known.get(code, code)

    def _too_many(self) -> Undecided:
        odd = next((side for side in reversed(self._names) if isinstance(side, str)), next(reversed(self._names)))
        others = listed(name for side, name in self._names.items() if side != odd)
        return self._choices.reopen(
            self._meaning.column_hint,
            f"{where(self._first_rows[odd], self._label)}: {quoted(self._names[odd])} is a third value, besides "
            f"{others}. Recode the column to two values, with blanks for missing ones, or choose another.",
        )
