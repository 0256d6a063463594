"""Reads counts from cells. What 1.250 means depends on the rest of the table, so all cells are seen first."""

import re
from fractions import Fraction

from ccplanner.engine import display
from ccplanner.engine.inputs import parse
from ccplanner.engine.observed.data import MOST_COUNT
from ccplanner.files.tables.choices import Choices, Refusal, quoted
from ccplanner.files.tables.source import StoredNumber, Unreadable

_MARKS = {"point": ".", "comma": ","}
_OTHER = {".": ",", ",": "."}
# By decimal mark. Groups are of three digits, or of two and then three as in India.
_FORMS = {
    mark: re.compile(
        rf"[+-]?(\d+|[1-9]\d{{0,2}}([{other}' ])\d{{3}}(\2\d{{3}})*"
        rf"|[1-9]\d?(\{other}\d\d)+\{other}\d{{3}}|(?=\{mark}\d))"
        rf"(\{mark}\d*)?(e[+-]?\d{{1,2}})?",
        re.ASCII,
    )
    for mark, other in _OTHER.items()
}


# As papers print a count: 45 (23.1%), or 23.1% (45).
_WITH_SHARE = re.compile(r"(\d[\d,.' ]*?) ?[(\[] ?<?[\d.,·]+ ?%? ?[)\]]|[\d.,·]+ ?% ?\((?:n ?= ?)?(\d[\d,.' ]*)\)")


def readings(text: str) -> dict[str, Fraction]:
    """Returns the cell's value under each decimal mark that makes it a number."""
    try:
        tidy = parse.tidied(text)
    except ValueError:
        return {}
    if shared := _WITH_SHARE.fullmatch(tidy):
        tidy = shared[1] or shared[2]
    return {
        mark: Fraction(re.sub(f"[{_OTHER[mark]}' ]", "", tidy).replace(mark, "."))
        for mark in ("." if isinstance(text, StoredNumber) else ".,")
        if _FORMS[mark].fullmatch(tidy)
    }


def looks_numeric(text: str) -> bool:
    return bool(readings(text))


def largest_reading(text: str) -> float | None:
    """Returns a cell's value with any grouped thousands taken as such, as they are in a count."""
    return float(max(read.values())) if (read := readings(text)) else None


def whole_number(text: str) -> int | None:
    """Returns a cell's value if it can be a count of people."""
    value = largest_reading(text)
    return None if value is None or value < 0 or value % 1 else int(value)


def plain_count(text: str) -> int | None:
    """Returns the value of a cell of digits alone, which is much quicker than `readings`."""
    return int(text) if len(text) < 10 and text.isascii() and text.isdigit() else None


def where(row: int, column: str) -> str:
    return f"Row {row}, column {quoted(column)}"


def refuse_unreadable(text: str, place: str) -> None:
    if isinstance(text, Unreadable):
        raise Refusal(f"{place} holds {text}.")


def decimal_mark(choices: Choices, evident: str, doubt: str) -> str:
    recognised = {".": "point", ",": "comma"}.get(evident)
    return _MARKS[choices.require("decimal_mark", "Which is the decimal mark?", tuple(_MARKS), recognised, doubt)]


class Numbers:
    """Reads a table's counts with one decimal mark. Call `see` for every cell, then `settle`, then `value`."""

    def __init__(self, delimiter: str, choices: Choices) -> None:
        self._delimiter, self._choices = delimiter, choices
        self._shown: set[str] = set()
        self._doubtful: dict[str, str] = {}
        self._doubtful_time = self._small = self._large = False
        self._mark = "."

    def see(self, text: str, place: str, whole: bool = True) -> None:
        refuse_unreadable(text, place)
        read = readings(text)
        if not read:
            raise Refusal(f"{place}: {quoted(text.strip())} is not a number.")
        if len(set(read.values())) > 1:
            self._doubtful.setdefault(text.strip(), place)
            self._doubtful_time |= not whole
            return
        value = _checked(next(iter(read.values())), text, place, whole)
        if len(read) == 1 and not isinstance(text, StoredNumber):
            self._shown.update(read)
        elif text.strip().isdigit():
            self._small |= value < 1000
            self._large |= value >= 1000

    def settle(self, weights: bool = False) -> None:
        if not self._doubtful:
            return
        text, place = next(iter(self._doubtful.items()))
        doubt = f"{place}: {quoted(text)} may have decimals or grouped thousands, and a count of people must be whole."
        self._mark = decimal_mark(self._choices, self._evident_mark(weights), doubt)
        self._choices.notes.append(f"{quoted(text)} was read as {display.typed(float(readings(text)[self._mark]))}.")

    def value(self, text: str, place: str, whole: bool = True) -> float:
        read = readings(text)
        value = _checked(read.get(self._mark, next(iter(read.values()))), text, place, whole)
        return float(value) if value % 1 else int(value)

    def _evident_mark(self, weights: bool) -> str:
        used = {mark for text in self._doubtful for mark in ".," if mark in text}
        if len(self._shown) == 1:
            return next(iter(self._shown))
        if self._shown or len(used) > 1:
            return ""
        (mark,) = used
        round_ones = all(text.endswith("000") for text in self._doubtful)
        if round_ones and not self._small:
            return ""
        if self._delimiter == ",":
            return "." if mark == "," or (self._doubtful_time and self._large) else ""
        # Person-time and weights can really have three decimals.
        if self._doubtful_time or weights:
            return ""
        usual = mark == ("." if self._delimiter == ";" else ",")
        consistent = len(self._doubtful) > 1 and self._small and not round_ones
        return _OTHER[mark] if not self._large and (usual or consistent) else ""


def _checked(value: Fraction, text: str, place: str, whole: bool) -> Fraction:
    if value < 0:
        raise Refusal(f"{place}: a count cannot be negative, as {text.strip()} is.")
    if whole and value % 1:
        raise Refusal(f"{place}: {text.strip()} is not a whole number.")
    if value > MOST_COUNT:
        raise Refusal(f"{place}: {text.strip()} is above {display.count(MOST_COUNT)}, the limit for a count.")
    return value
