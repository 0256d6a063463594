"""Finds rows that count the same people again: subtotals, and several exposures of one group."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from ccplanner.engine.arrays import Array
from ccplanner.files.tables import spelling
from ccplanner.files.tables.choices import Choices, listed, quoted
from ccplanner.files.tables.values import words
from ccplanner.files.tables.values.ordering import are_numbered

AS_STRATA = "all, as strata"
# These complete the note "2 rows were left out".
AS_A_SUM = "for counting people that other rows count"
AS_OTHER_PARTS = "as other parts of the table, which may count the same people again"
_MOST_ROWS = 60
# Among fewer people, sums agree by chance.
_NO_COINCIDENCE = 30
_SUM_WORD = re.compile(r"(?i)\b(ever|any|all|either|both|(sub-?)?total)\b")
_SEXES = {"male", "female", "males", "females", "men", "women", "m", "f", "boys", "girls"}


def subtotals(counts: Array) -> Iterator[tuple[int, range]]:
    """Yields each row that is the sum of several rows just below or just above it, with those rows."""
    if len(counts) > _MOST_ROWS:
        return
    for at, row in enumerate(counts):
        below = (range(at + 1, end) for end in range(at + 3, len(counts) + 1))
        above = (range(start, at) for start in range(at - 1))
        for parts in (*below, *above):
            inside = counts[parts.start : parts.stop]
            if inside.any(axis=1).sum() > 1 and np.array_equal(inside.sum(axis=0), row):
                yield at, parts
                break


def may_be_subtotal(name: str, people: float) -> bool:
    """Whether a row that equals the sum of its neighbours is named as a sum, or too large to equal it by chance."""
    return bool(_SUM_WORD.search(name)) or people >= _NO_COINCIDENCE


def is_subtotal(name: str, parts: Sequence[str], people: float, choices: Choices) -> bool:
    """Whether a row that equals the sum of its neighbours is their subtotal. It is asked, unless its name says so."""
    if not may_be_subtotal(name, people):
        return False
    named = bool(_SUM_WORD.search(name))
    doubt = f"The counts of {quoted(name)} are the sum of those of {listed(parts)}."
    prompt = "Is a row that is the sum of its neighbours their subtotal?"
    shown = "Yes: count those people once", "No: they are other people"
    return choices.require("subtotals", prompt, ("yes", "no"), "yes" if named else None, doubt, shown) == "yes"


def may_be_the_same_people(header: str, names: Sequence[str], tables: Sequence[Sequence[float]]) -> bool:
    """Whether rows of four counts all have much the same cases and controls, and are not named as strata are."""
    strata = words.STRATUM_HEADER, words.STRATUM_LIKE, words.LABEL_HEADER, words.PLACE_HEADER
    if any(pattern.fullmatch(spelling.key(header)) for pattern in strata) or not all(names):
        return False
    if are_numbered(names) or set(map(spelling.key, names)) <= _SEXES:
        return False
    sizes = np.array([(a + b, c + d) for a, b, c, d in tables])
    # A few people's exposure may be unknown. With only two rows, sizes are often near by chance.
    least = (0.85 if len(sizes) > 2 else 0.97) * sizes.max(axis=0)
    return bool((sizes >= least).all() and sizes.sum(axis=1).min() >= 20)
