"""The natural order of strata and of levels."""

import re
from collections.abc import Collection, Iterable, Sequence

from ccplanner.files.tables import spelling
from ccplanner.files.tables.source import Labelled

_NUMBER = re.compile(r"((?:(?<![\w)\s])-)?\d+(?:\.\d+)?)")
_BELOW = re.compile(r"(<|≤|under|below|less than|up to)=?\s*")
_ABOVE = re.compile(r"(>|≥|over|above|more than)=?\s*|[(\[]")
_RANKED = (
    ("never", "none", "no", "non", "nonsmoker", "neversmoker"),
    ("low", "light", "mild", "young", "former", "ex", "past", "exsmoker", "formersmoker"),
    ("medium", "moderate", "middle", "mid"),
    ("high", "heavy", "severe", "old", "current", "currentsmoker"),
)
_RANKS = {word: rank for rank, names in enumerate(_RANKED) for word in names}


def natural(name: str) -> tuple[int, list[str | float], int]:
    """Returns a sort key that puts 5-9 before 10-14, under 50 before 50 and over, and never before former."""
    text = (name.code if isinstance(name, Labelled) else name).strip().casefold()
    below, above = _BELOW.match(text), _ABOVE.match(text)
    text = text[bound.end() :] if (bound := below or above) else text
    parts = [float(part) if at % 2 else part for at, part in enumerate(_NUMBER.split(text))]
    return _RANKS.get(spelling.key(text), len(_RANKED)), parts[:2] if below else parts, not below


def are_ordered(names: Collection[str]) -> bool:
    """Whether numbers, or words such as never and former, give each a place of its own."""
    ranks = {_RANKS.get(spelling.key(name)) for name in names} - {None}
    return are_numbered(names) or len(ranks) == len(names)


def have_clear_order(names: Sequence[str]) -> bool:
    """Whether names sorted by `natural` are surely in order. `High (>20)` before `Low (<10)` is not."""
    numbers = [_NUMBER.search(name) for name in names if not isinstance(name, Labelled)]
    values = [float(number[1]) for number in numbers if number]
    return are_ordered(names) and values == sorted(values)


def are_numbered(names: Iterable[str]) -> bool:
    return all(isinstance(name, Labelled) or _NUMBER.search(name) for name in names)
