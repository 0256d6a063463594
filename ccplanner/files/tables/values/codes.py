"""Decides what each value in a column means: a case, the exposed, a level, or unknown."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ccplanner.engine.arrays import Array
from ccplanner.engine.display import flag
from ccplanner.files.tables import spelling
from ccplanner.files.tables.choices import Choices, Refusal, Value, ValueQuestion, listed, quoted
from ccplanner.files.tables.source import Labelled
from ccplanner.files.tables.values import words
from ccplanner.files.tables.values.columns import Column
from ccplanner.files.tables.values.ordering import have_clear_order, natural

MISSING, LEFT_OUT = "missing_value", "left_out_value"
OMITTED = {MISSING: "Missing", LEFT_OUT: "Left out"}
MOST_VALUES = 60
_MOST_SPELLINGS = 300


@dataclass(frozen=True)
class Meaning:
    """What a column of two groups is about. `yes` and `no` are the hints that name each group's values."""

    column_hint: str
    yes: str
    no: str
    names: tuple[str, str]
    groups: tuple[str, str]
    vocabulary: Mapping[str, bool]


CASE = Meaning(
    "case_column", "case_value", "control_value", ("Case", "Control"), ("the cases", "the controls"), words.CASE_WORDS
)
EXPOSURE = Meaning(
    "exposure_column",
    "exposed_value",
    "unexposed_value",
    ("Exposed", "Unexposed"),
    ("the exposed", "the unexposed"),
    words.EXPOSURE_WORDS,
)


@dataclass
class _Entry:
    """One value of a column. `spellings` holds the indexes of the column's texts that spell it."""

    text: str
    count: int = 0
    role: str | None = None
    spellings: list[int] = field(default_factory=list)


def is_named(text: str, given: str) -> bool:
    return spelling.code(given) in (spelling.code(text), _number_or_text(text))


def _number_or_text(text: str) -> str:
    return spelling.code(text.code if isinstance(text, Labelled) else text)


def given_for(choices: Choices, hint: str, label: str) -> dict[str, str]:
    """Maps each value of a hint, as written, to the value that it names in this column: age=99 to 99."""
    found = {}
    for given in choices.values(hint):
        scopes = [
            at for at, sign in enumerate(given) if sign == "=" and spelling.key(given[:at]) == spelling.key(label)
        ]
        found[given] = given[scopes[0] + 1 :] if scopes else given
    return found


class Codes:
    """The values in one column, and the role of each.

    `seen` marks the rows whose values need a role. A footnote's do not.
    """

    def __init__(self, column: Column, people: Array, seen: Array, choices: Choices) -> None:
        self._column, self._choices = column, choices
        self._entries: list[_Entry] = []
        self.too_many = len(column.texts) > _MOST_SPELLINGS
        if self.too_many:
            return
        entries: dict[str, _Entry] = {}
        for index, (text, count, met) in enumerate(
            zip(column.texts, column.totals(people), column.totals(seen), strict=True)
        ):
            if met and text.strip():
                entry = entries.setdefault(
                    spelling.code(text), _Entry(text if isinstance(text, Labelled) else text.strip())
                )
                entry.count += int(count)
                entry.spellings.append(index)
        self._entries = sorted(entries.values(), key=lambda entry: (words.is_missing(entry.text), natural(entry.text)))
        self.too_many = len(entries) > MOST_VALUES

    def __len__(self) -> int:
        return sum(not words.is_missing(entry.text) for entry in self._entries)

    def in_two(self, meaning: Meaning) -> None:
        """Sorts the values into two groups, by what the user or the word itself says, and asks about any other."""
        label = self._column.label
        # Under "control", yes and case are opposites.
        known = {**({} if words.is_negative(label) and not self._column.pooled else words.YES_NO), **meaning.vocabulary}
        if words.REST in self._column.texts and len(self._entries) == 2:
            (printed,) = (entry.text for entry in self._entries if entry.text != words.REST)
            # A row such as "Non-smoker" may be either side.
            if not words.is_negative(printed) and spelling.code(printed) not in words.UNEXPOSED_WORDS:
                known |= {spelling.code(printed): True, spelling.code(words.REST): False}
        for role in (meaning.yes, meaning.no):
            for given in self._choices.values(role):
                for entry in self._find(role, given, known):
                    self._give(entry, role)
        rest = self._after_omissions()
        codes = [spelling.code(entry.text) for entry in rest]
        sure = all(code in known for code in codes)
        # T and F are also initials, and F alone may be a sex.
        if len(rest) == 1 == len(self) and (not sure or codes[0] in ("t", "f")):
            doubt = f"Column {quoted(label)} holds only {quoted(rest[0].text)}, so it cannot tell two groups apart."
            if meaning.column_hint in self._choices.questions:
                raise self._choices.reopen(meaning.column_hint, doubt)
            raise Refusal(doubt)
        if sure or len(rest) <= 2:
            _complete_two(rest, [known[code] if sure else code for code in codes], meaning)
        else:
            _complete_many(rest, [None if code in ("t", "f") else known.get(code) for code in codes], meaning)
        prompt = f"Which values in column {quoted(label)} mark {meaning.groups[0]}, and which {meaning.groups[1]}?"
        self._ask(meaning.yes, prompt, dict(zip((meaning.yes, meaning.no), meaning.names, strict=True)))
        read = [
            f"{listed(texts)} mark{'' if texts[1:] else 's'} {group}"
            for role, group in zip((meaning.yes, meaning.no), meaning.groups, strict=True)
            if (texts := [entry.text for entry in self._entries if entry.role == role])
        ]
        self._choices.notes.append(f"In column {quoted(label)}, {' and '.join(read)}.")

    def in_levels(self) -> dict[str, str]:
        """Sorts the values into levels. Returns each level's name by its number, lowest first, less any empty ones."""
        for level, given in enumerate(self._choices.values("levels"), 1):
            for part in self._parts(given) if given else ():
                for entry in self._find("levels", part, {}):
                    self._give(entry, str(level))
        rest = self._after_omissions()
        plain = [entry for entry in rest if not self._suspect(entry)]
        if not self._choices.given("levels") and have_clear_order([entry.text for entry in plain]):
            for level, entry in enumerate(plain, 1):
                entry.role = str(level)
        levels = [str(level) for level in range(1, max(len(self._entries), len(self._choices.values("levels"))) + 1)]
        prompt = f"Which level is each value in column {quoted(self._column.label)}? Level 1 is the lowest."
        self._ask("levels", prompt, {level: f"Level {level}" for level in levels})
        return {level: " + ".join(texts) for level in levels if (texts := [e.text for e in rest if e.role == level])}

    def roles(self) -> list[str]:
        """Returns the role of each of the column's texts. One that is still in question has an empty role."""
        roles = [MISSING] * len(self._column.texts)
        for entry in self._entries:
            for index in entry.spellings:
                roles[index] = entry.role or ""
        return roles

    def rows(self, role: str) -> Array:
        return self._column.by_row([other == role for other in self.roles()])

    def _parts(self, given: str) -> list[str]:
        """Splits former+current into its values. A value may itself hold a plus sign, as 10+ does."""
        for end in [len(given), *(at for at in reversed(range(len(given))) if given[at] == "+")]:
            if any(is_named(entry.text, given[:end]) for entry in self._entries):
                return [given[:end], *(self._parts(given[end + 1 :]) if end < len(given) else [])]
        return [given]

    def _find(self, hint: str, given: str, known: Mapping[str, bool]) -> list[_Entry]:
        code = spelling.code(given)
        found = [entry for entry in self._entries if spelling.code(entry.text) == code]
        found = found or [entry for entry in self._entries if is_named(entry.text, given)]
        found = found or [e for e in self._entries if code in known and known.get(spelling.code(e.text)) == known[code]]
        if not found:
            options = ", ".join(quoted(entry.text) for entry in self._entries)
            raise Refusal(f"{flag(hint)} must be one of {options}, not {quoted(given)}.")
        return found

    def _give(self, entry: _Entry, role: str) -> None:
        if entry.role not in (None, role):
            raise Refusal(f"In column {quoted(self._column.label)}, {quoted(entry.text)} was given two meanings.")
        entry.role = role

    def _after_omissions(self) -> list[_Entry]:
        """Marks the missing and excluded values, and returns the rest.

        A value that is named as exposed, say, stays so, though the same code means unknown in another column.
        """
        for role in OMITTED:
            for written, given in given_for(self._choices, role, self._column.label).items():
                for entry in self._entries:
                    if is_named(entry.text, given):
                        self._choices.found.add((role, written))
                        entry.role = entry.role or role
        for entry in self._entries:
            if entry.role is None and words.is_missing(entry.text):
                entry.role = MISSING
        return [entry for entry in self._entries if entry.role not in OMITTED]

    def _suspect(self, entry: _Entry) -> bool:
        """Whether a value looks like a code for unknown. A 9 that follows an 8 does not."""
        code = _number_or_text(entry.text)
        follows = code == "9" and any(_number_or_text(other.text) == "8" for other in self._entries)
        return (words.is_suspect(code) or words.is_suspect(entry.text)) and len(self) > 2 and not follows

    def _ask(self, hint: str, prompt: str, roles: Mapping[str, str]) -> None:
        values = tuple(Value(str(e.text), e.count, e.role, self._suspect(e)) for e in self._entries)
        self._choices.value_questions.append(
            ValueQuestion(hint, prompt, self._column.label, values, {**roles, **OMITTED})
        )
        note_omissions(self._column.label, values, self._choices)


def note_omissions(label: str, values: Iterable[Value], choices: Choices) -> None:
    for value in values:
        if value.role in OMITTED and not words.is_missing(value.text):
            how = "taken as missing" if value.role == MISSING else "left out"
            choices.notes.append(f"In column {quoted(label)}, {quoted(value.text)} ({value.count:,}) was {how}.")


def _complete_two(entries: Sequence[_Entry], sides: Sequence[bool | str], meaning: Meaning) -> None:
    """Gives roles to the values of a column with two sides, for which naming one side is enough.

    Spellings of one word, such as Y and yes, are one side.
    """
    opposite = {meaning.yes: meaning.no, meaning.no: meaning.yes}
    named = {side: entry.role for entry, side in zip(entries, sides, strict=True) if entry.role}
    for entry, side in zip(entries, sides, strict=True):
        if named:
            entry.role = entry.role or named.get(side) or opposite[next(iter(named.values()))]
        elif isinstance(side, bool):
            entry.role = meaning.yes if side else meaning.no


def _complete_many(entries: Sequence[_Entry], sides: Sequence[bool | None], meaning: Meaning) -> None:
    """Gives roles to the plain values of a column with more than two.

    1 and 0 keep their usual sense only if both occur and the user says nothing against it.
    """
    usual = [None if side is None else meaning.yes if side else meaning.no for side in sides]
    named = {entry.role for entry in entries}
    if any(role and entry.role not in (None, role) for entry, role in zip(entries, usual, strict=True)):
        return
    for entry, role in zip(entries, usual, strict=True):
        by_its_word = spelling.code(entry.text) in meaning.vocabulary
        if entry.role is None and (by_its_word or ({True, False} <= set(sides) and role not in named)):
            entry.role = role
