"""The choices made in reading a table: what the user said, what was recognised, and what must be asked."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType

from ccplanner.engine.display import flag
from ccplanner.files.tables.words import key

NONE = "none"
HINTS: Mapping[str, str] = MappingProxyType(
    {
        "case_column": "The column that says who is a case and who a control.",
        "case_value": "The value in the case column that marks a case.",
        "exposure_column": "The column that says who was exposed.",
        "exposed_value": "The value in the exposure column that marks the exposed.",
        "stratum_column": "The column that names each row's stratum, or none.",
        "set_column": "The column that names each row's matched set, or none.",
        "count_column": "The column that says how many people (or, beside four counts, sets) a row is, or none.",
        "exposed_cases_column": "The column that counts exposed cases.",
        "unexposed_cases_column": "The column that counts unexposed cases.",
        "exposed_controls_column": "The column that counts exposed controls, or holds exposed person-time.",
        "unexposed_controls_column": "The column that counts unexposed controls, or holds unexposed person-time.",
        "layout": "Either counts or people, or a 2×2 block's rows/columns, as in cases,controls/exposed,unexposed.",
        "sheet": "The name of the workbook's sheet to read.",
        "encoding": "The encoding of a file that is not UTF-8, such as windows-1251 or shift_jis.",
        "decimal_mark": "Either point or comma, to settle numbers such as 1.250 and 1,250.",
    }
)
_MOST_LISTED = 12


@dataclass(frozen=True)
class Question:
    """`answer` is one of `options`, or None if the user must choose. Pass it back as the hint named `hint`."""

    hint: str
    prompt: str
    options: tuple[str, ...]
    answer: str | None


class Refusal(Exception):
    """A cause that has yet to be given the file's name."""


class Undecided(Refusal):
    """At least one question has no answer. `doubt` says why, if the questions do not, and names no flag."""

    def __init__(self, doubt: str, asked: Sequence[str]) -> None:
        super().__init__(" ".join([doubt, *asked]).strip())
        self.doubt = doubt


def quoted(text: str) -> str:
    return f"“{text if len(text) <= 60 else text[:57] + '...'}”"


def listed(texts: Iterable[str]) -> str:
    shown = [quoted(text) for text in texts]
    more = len(shown) - _MOST_LISTED
    return ", ".join(shown[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")


class Choices:
    """The record of one reading."""

    def __init__(self, hints: Mapping[str, str]) -> None:
        self.hints = dict(hints)
        self.questions: dict[str, Question] = {}
        self.notes: list[str] = []
        self.preview: tuple[tuple[str, ...], ...] = ()

    def choose(self, hint: str, prompt: str, options: Sequence[str], recognised: str | None) -> str | None:
        """The user's answer, or else the recognised one. With neither, `settle` will ask."""
        answer = recognised
        if (given := self.hints.get(hint)) is not None:
            matches = [option for option in options if option == given.strip()]
            matches = matches or [option for option in options if key(option) == key(given) != ""]
            if len(matches) != 1:
                raise Refusal(f"{flag(hint)} must be one of {listed(options)}, not {quoted(given)}.")
            answer = matches[0]
        self.questions[hint] = Question(hint, prompt, tuple(options), answer)
        return answer

    def require(self, hint: str, prompt: str, options: Sequence[str], recognised: str | None, doubt: str = "") -> str:
        answer = self.choose(hint, prompt, options, recognised)
        if answer is None:
            raise self._undecided(doubt)
        return answer

    def settle(self) -> None:
        if any(question.answer is None for question in self.questions.values()):
            raise self._undecided("")

    def reopen(self, hint: str, doubt: str) -> Undecided:
        """For an answer that the rows turned out not to bear."""
        question = self.questions[hint]
        self.questions[hint] = Question(hint, question.prompt, question.options, None)
        return self._undecided(doubt)

    def refuse_unused(self) -> None:
        if unused := [flag(hint) for hint in self.hints if hint not in self.questions]:
            raise Refusal(f"{', '.join(unused)} {'do' if unused[1:] else 'does'} not apply to this table.")

    def _undecided(self, doubt: str) -> Undecided:
        asked = [
            f"{question.prompt} Pass {flag(question.hint)} with one of {listed(question.options)}."
            for question in self.questions.values()
            if question.answer is None
        ]
        return Undecided(doubt, asked)
