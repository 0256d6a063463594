"""Reads numbers as papers print them: 45 (23.1%), 23.1 (45), 12.5%, and the n = 195 of a heading."""

import re
from dataclasses import dataclass

from ccplanner.files.tables.choices import Choices, quoted
from ccplanner.files.tables.values.numbers import largest_reading

PERCENT_FIRST, COUNT_FIRST, PERCENT = "% (n)", "n (%)", "%"

_NUMBER = re.compile(r"(\d{1,9}(?:[.,·]\d{1,15})?) ?(%)?(?: ?[(\[] ?(?:n ?= ?)?(\d[\d.,· ]{0,12}?) ?(%)? ?[)\]])?")
_COUNT_WORD = r"\b(?:n|no|number|count)s?\b\.?"
# The % of "over 50%" is a unit, and says nothing of the cells.
_PERCENT_WORD = r"(?:(?<!\d)(?<!\d )%|\bper ?cent(?:age)?s?\b)"
_NOTATIONS = {
    PERCENT_FIRST: re.compile(rf"(?i){_PERCENT_WORD} ?[(\[] ?{_COUNT_WORD} ?[)\]]"),
    COUNT_FIRST: re.compile(rf"(?i){_COUNT_WORD} ?[,(\[] ?{_PERCENT_WORD}[)\]]?"),
    PERCENT: re.compile(rf"(?i)[(\[]?{_PERCENT_WORD}[)\]]?"),
}
_KINDS = {"counts": "Counts of people", "percentages": "Percentages"}


@dataclass(frozen=True)
class Printed:
    """A number, and perhaps a second one in brackets. Each flag says that a % sign follows that number."""

    first: str
    first_signed: bool
    bracketed: float | None
    bracketed_signed: bool

    @property
    def as_percentage(self) -> float:
        """The first number with any mark taken as a decimal mark, since no percentage has thousands."""
        return float(re.sub("[,·]", ".", self.first))

    @property
    def as_count(self) -> float:
        """The first number with three digits after a mark taken as thousands."""
        grouped = re.fullmatch(r"([1-9]\d{0,2})[.,](\d{3})", self.first)
        return float(grouped[1] + grouped[2]) if grouped else self.as_percentage


def printed_number(text: str) -> Printed | None:
    match = _NUMBER.fullmatch(text.strip())
    if not match:
        return None
    bracketed = largest_reading(match[3].replace("·", ".")) if match[3] else None
    if match[3] and bracketed is None:
        return None
    return Printed(match[1], bool(match[2]), bracketed, bool(match[4]))


def stated_size(header: str) -> int | None:
    """Returns the 195 of `Cases (n = 195)`."""
    match = re.search(r"(?i)\bn\s*=\s*(\d{1,9}(?:[,. ]\d{3}){0,2})(?!\d|[.,]\d)", header)
    return int(re.sub(r"\D", "", match[1])) if match else None


def notation(label: str) -> str:
    """Returns what a label says its numbers are: PERCENT_FIRST, COUNT_FIRST, PERCENT or nothing."""
    return next((name for name, pattern in _NOTATIONS.items() if pattern.search(label)), "")


def without_notation(label: str) -> str:
    name = notation(label)
    return " ".join(_NOTATIONS[name].sub("", label).split()).strip(" ,:") if name else label


def are_percentages(example: str, recognised: str | None, choices: Choices) -> bool:
    """Asks whether numbers like this one are "counts" or "percentages", unless that is `recognised`."""
    prompt = f"Are numbers such as {quoted(example)} counts of people, or percentages?"
    return choices.require("numbers", prompt, tuple(_KINDS), recognised, "", tuple(_KINDS.values())) == "percentages"
