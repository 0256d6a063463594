"""What the shapes share: choosing between strata and matched sets, finding hidden totals, and folding sets."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.display import flag
from ccplanner.engine.observed.data import MOST_STRATA, Stratum
from ccplanner.files.tables import spelling
from ccplanner.files.tables.choices import Choices, Refusal, listed, quoted
from ccplanner.files.tables.shapes import overlaps
from ccplanner.files.tables.shapes.table import DataTable
from ccplanner.files.tables.values import words

WHOLE = "All"
TOO_MANY = (
    f"It has more than {display.count(MOST_STRATA)} strata, the limit. If they are matched sets, name their column as "
    "that of the sets."
)
# Below this many people, one stratum can equal the sum of the others by chance.
_NO_COINCIDENCE = 50


def choose_groups(table: DataTable, sure: Collection[int], possible: Collection[int]) -> tuple[int | None, int | None]:
    """Returns the stratum column and the set column, of which at most one is used."""
    if table.hinted("set_column") and table.hinted("stratum_column"):
        raise Refusal(f"Give {flag('set_column')} or {flag('stratum_column')}, not both.")
    sets, maybe_sets = table.named(words.SET_HEADER), table.having(words.is_set_like)
    if table.hinted("stratum_column"):
        sets = maybe_sets = []
    elif table.named(words.STRATUM_HEADER) and "stratum_column" not in table.choices.hints:
        # Set numbers may start again in each stratum, so neither column can be dropped unasked.
        sets, maybe_sets = [], sets + maybe_sets
    matched = table.choose(
        "set_column", "Which column, if any, numbers the matched sets?", sets, maybe_sets, optional=True
    )
    if matched is not None:
        sure = possible = ()
    return table.choose(
        "stratum_column", "Which column, if any, has strata such as age groups?", sure, possible, optional=True
    ), matched


def summed(tables: Iterable[Sequence[float]]) -> list[float]:
    return [math.fsum(column) for column in zip(*tables, strict=True)]


def agree(these: Sequence[float], those: Sequence[float]) -> bool:
    # Person-time is often rounded row by row.
    return all(math.isclose(a, b, abs_tol=0.5 * bool(a % 1 or b % 1)) for a, b in zip(these, those, strict=True))


def hidden_totals(strata: Sequence[Stratum], choices: Choices) -> set[int]:
    """Returns the indexes of the strata that are totals under another name, and so would count people twice."""
    half = [count / 2 for count in summed(stratum.counts for stratum in strata)]
    for index, stratum in enumerate(strata):
        if len(strata) < 2 or not any(half) or not agree(stratum.counts, half):
            continue
        name = f"Stratum {quoted(stratum.name)}" if stratum.name else "A row with no name"
        others_named = all(other.name for other in strata if other is not stratum)
        if words.may_be_total(stratum.name) and others_named:
            choices.notes.append(f"{name} is the sum of the others, so it was left out as a total.")
            return {index}
        if len(strata) > 2:
            if sum(half) >= _NO_COINCIDENCE and "stratum_column" not in choices.hints:
                doubt = f"{name} is the sum of the others. If it is a total, call it Total. If not, answer this."
                raise choices.reopen("stratum_column", doubt)
            choices.notes.append(f"{name} is the sum of the others, but was kept. If it is a total, call it Total.")
    return _subtotals(strata, choices)


def _subtotals(strata: Sequence[Stratum], choices: Choices) -> set[int]:
    found = set()
    for at, parts in overlaps.subtotals(np.array([stratum.counts for stratum in strata])):
        name, names = strata[at].name, [strata[part].name for part in parts]
        if len(parts) < len(strata) - 1 and overlaps.is_subtotal(name, names, sum(strata[at].counts), choices):
            choices.notes.append(f"{quoted(name)} is the subtotal of {listed(names)}, so it was left out.")
            found.add(at)
    return found


def note_names(strata: Sequence[Stratum], choices: Choices) -> None:
    names = [stratum.name for stratum in strata]
    spellings = Counter(spelling.code(name).rstrip(".") for name in names)
    if alike := [name for name in names if spellings[spelling.code(name).rstrip(".")] > 1]:
        choices.notes.append(f"Strata with the same or nearly the same name were kept apart: {listed(alike)}.")
    if dates := [name for name in names if re.fullmatch(r"\d{4}-\d\d-\d\d|\d\d?-[A-Z][a-z]{2}", name)]:
        choices.notes.append(f"A spreadsheet may have turned names such as 5-9 into dates: {listed(dates)}.")
    if totals := [name for name in names if name != WHOLE and re.search(r"(?i)total|^all\b|^both\b", name)]:
        choices.notes.append(f"Read as strata, not as totals: {listed(totals)}.")


def strata_of_sets(patterns: Counter[tuple[float, ...]], choices: Choices) -> list[Stratum]:
    """Returns one stratum for each table that the matched sets have, with its number of sets."""
    if len(patterns) > MOST_STRATA:
        raise Refusal(f"Its matched sets have more than {display.count(MOST_STRATA)} different tables, the limit.")
    choices.notes.append(f"Found {display.counted(patterns.total(), 'matched set')}.")
    if lone := sum(sets for (a, b, c, d), sets in patterns.items() if not (a + b and c + d)):
        choices.notes.append(f"Sets with no case or no control say nothing of the odds ratio: {lone:,} here.")
    return [
        Stratum(f"Exposed: {a:.0f}/{a + b:.0f} cases, {c:.0f}/{c + d:.0f} controls", a, b, c, d, sets)
        for (a, b, c, d), sets in patterns.items()
    ]
