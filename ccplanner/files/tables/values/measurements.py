"""Reads a column of measurements, and asks about text among them and about numbers that look like codes."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ccplanner.engine.arrays import Array
from ccplanner.engine.progress import report
from ccplanner.files.tables import spelling
from ccplanner.files.tables.choices import Choices, Refusal, Value, ValueQuestion, listed, quoted
from ccplanner.files.tables.source import TASK, Labelled, StoredNumber
from ccplanner.files.tables.values import words
from ccplanner.files.tables.values.codes import (
    LEFT_OUT,
    MISSING,
    MOST_VALUES,
    OMITTED,
    given_for,
    is_named,
    note_omissions,
)
from ccplanner.files.tables.values.columns import Column
from ccplanner.files.tables.values.numbers import decimal_mark, readings

REAL = "real_value"
_PLAIN = re.compile(r"\s*[+-]?(\d{1,30}\.?\d*|\.\d+)([eE][+-]?\d{1,2})?\s*", re.ASCII)
# A value is far from the rest if the gap between them is this many times the range of the rest.
_GAP = 6
_GAP_IF_SHARED = 2
_MOST_CODES = 3
_FEWEST_TO_COMPARE = 3
_USUAL_CODES = (9, 99, 999, 9999, 99999, 77, 88, 98, 777, 888, 998, 99.9, 999.9, -1, -7, -8, -9, -99, -999, -9999)


@dataclass(frozen=True)
class Measurements:
    """Each row's measurement, which is NaN where it is missing or `left_out`."""

    values: Array
    left_out: Array


def holds_numbers(column: Column) -> bool:
    """Whether a column is one of numbers. A few words among many numbers do not make categories of them."""
    texts = [text for text in column.texts[:1000] if not words.is_missing(text)]
    numbers = sum(bool(_PLAIN.fullmatch(text) or readings(text)) for text in texts)
    return numbers == len(texts) or numbers > max(4, len(texts) - numbers)


def read_measurements(
    column: Column, people: Array, choices: Choices, codes_elsewhere: frozenset[str] = frozenset()
) -> Measurements:
    """Reads each row's number, and asks about any text or number that may not be a measurement.

    A code in `codes_elsewhere` was found in another column, so here it is a code only beyond the other values.
    """
    label, texts = column.label, column.texts
    labelled = _codes_of_labels(column)
    values, counts = _parsed(column, labelled, choices), column.totals(people)
    blank = [at for at in np.flatnonzero(np.isnan(values)).tolist() if words.is_missing(texts[at])]
    not_numbers = sorted(set(np.flatnonzero(np.isnan(values)).tolist()) - set(blank))
    if len(not_numbers) > MOST_VALUES or np.isnan(values).all():
        holds = listed(texts[at] for at in not_numbers[:3]) or "nothing"
        doubt = f"Column {quoted(label)} is not all numbers: it holds {holds}."
        raise choices.reopen("exposure_as", doubt) if label == choices.answer("exposure_column") else Refusal(doubt)
    roles: dict[int, str | None] = dict.fromkeys([*not_numbers, *_doubtful_labels(texts, labelled, values)])
    roles |= _named_roles(column, values, [*roles, *blank], codes_elsewhere, choices)
    roles = {at: role for at, role in roles.items() if at not in blank}
    unsettled = values.copy()
    unsettled[list(roles)] = np.nan
    suspects = _usual_codes(unsettled)
    unsettled[suspects] = np.nan
    suspects += _far_apart(unsettled, counts)
    unsettled[suspects] = np.nan
    suspects += _zeros_apart(unsettled)
    roles = dict.fromkeys(suspects) | roles
    if roles:
        _ask(column, values, counts, roles, suspects, choices)
    values[[at for at, role in roles.items() if role != REAL]] = np.nan
    left_out = np.isin(column.codes, [at for at, role in roles.items() if role == LEFT_OUT])
    if not np.isnan(values).all():
        choices.notes.append(f"Column {quoted(label)} runs from {np.nanmin(values):g} to {np.nanmax(values):g}.")
    return Measurements(values[column.codes], left_out)


def _codes_of_labels(column: Column) -> dict[int, str]:
    """Returns the code of each labelled value by its index. A text file has none, and is not searched."""
    texts = () if column.delimiter else column.texts
    return {at: text.code for at, text in enumerate(texts) if isinstance(text, Labelled) and not words.is_missing(text)}


def _doubtful_labels(texts: Sequence[str], codes: Mapping[int, str], values: Array) -> list[int]:
    """Returns the indexes of the labelled numbers, in a Stata or SPSS file, that may not be amounts.

    If every number has a label, they are a scale, and only a label such as "refused" is in doubt. Among numbers with
    none, any label may be such a remark, except one that calls 0 nothing.
    """
    labelled = [at for at in codes if not np.isnan(values[at])]
    if len(labelled) == np.count_nonzero(~np.isnan(values)):
        return [at for at in labelled if words.says_unknown(texts[at])]
    return [at for at in labelled if values[at] or not words.says_none(texts[at])]


def _named_roles(
    column: Column, values: Array, in_words: Sequence[int], codes_elsewhere: frozenset[str], choices: Choices
) -> dict[int, str]:
    """Returns what the user has said of each value, by its index. Those `in_words` can be named by their text."""
    roles: dict[int, str] = {}
    for role in (*OMITTED, REAL):
        for written, given in given_for(choices, role, column.label).items():
            number = float(given) if _PLAIN.fullmatch(given) else math.nan
            named = np.flatnonzero(values == number).tolist()
            named += [at for at in in_words if is_named(column.texts[at], given)]
            if role == REAL:
                named = [at for at in named if not np.isnan(values[at])]
            if named:
                choices.found.add((role, written))
            if written == given and spelling.code(given) in codes_elsewhere and _amid(number, values) and role != REAL:
                note = f"In column {quoted(column.label)}, {given} lies among the other values, and was kept."
                choices.notes.append(note)
            else:
                roles |= dict.fromkeys(named, role)
    return roles


def _ask(
    column: Column,
    values: Array,
    counts: Array,
    roles: Mapping[int, str | None],
    suspects: Collection[int],
    choices: Choices,
) -> None:
    label, in_doubt = column.label, sorted(roles)
    asked = tuple(Value(column.texts[at].strip(), int(counts[at]), roles[at], at in suspects) for at in in_doubt)
    offered = OMITTED | ({} if np.isnan(values[in_doubt]).all() else {REAL: "A real value"})
    prompt = f"Column {quoted(label)} is read as numbers. What do these values in it mean?"
    for at in in_doubt:
        if isinstance(text := column.texts[at], Labelled) and not np.isnan(values[at]):
            prompt += f" As a real value, {quoted(text)} is {text.code}."
    if any(np.isnan(values[at]) and not words.says_unknown(column.texts[at]) for at in in_doubt):
        prompt += (
            " If words stand for an amount, such as none or below a limit, put a number for them in the file, "
            "since leaving those people out biases the odds ratio."
        )
    choices.value_questions.append(ValueQuestion(MISSING, prompt, label, asked, offered))
    note_omissions(label, asked, choices)


def _amid(number: float, values: Array) -> bool:
    return bool((values == number).any() and (values < number).any() and (values > number).any())


def _far_apart(values: Array, people: Array) -> list[int]:
    """Returns the indexes of any few values that lie beyond the rest by a multiple of the rest's whole range.

    The tail of a skewed measurement is made of single values, so a value that several people share is in doubt at a
    shorter distance. Zero is judged separately, since it is so often real.
    """
    known = ~np.isnan(values)
    distinct, index = np.unique(values[known], return_inverse=True)
    sharing = np.bincount(index, people[known], len(distinct))
    apart: list[float] = []
    for sign in (1, -1):
        ordered, shared_by = sign * distinct[::sign], sharing[::sign]
        for outside in range(min(_MOST_CODES, len(ordered) - _FEWEST_TO_COMPARE), 0, -1):
            rest, outliers = ordered[:-outside], ordered[-outside:]
            repeated = shared_by[-outside:].max() > 1
            gap = (outliers[0] - rest[-1]) / (rest[-1] - rest[0])
            far = gap > (_GAP_IF_SHARED if repeated and len(rest) > _FEWEST_TO_COMPARE + 1 else _GAP)
            few = shared_by[-outside:].sum() < shared_by[:-outside].sum()
            if far and few and (repeated or not (outliers % 1).any()):
                apart += (sign * outliers).tolist()
                break
    return np.flatnonzero(np.isin(values, apart) & (values != 0)).tolist()


def _usual_codes(values: Array) -> list[int]:
    """Returns the indexes of values such as 99 and -9, which are so often codes that a small gap puts them in doubt."""
    usual = np.isin(values, _USUAL_CODES)
    others = values[~usual & ~np.isnan(values)]
    if len(others) < 2:
        return []
    low, high = others.min(), others.max()
    reach = max((high - low) / 2, 1)
    apart = (values > high + reach) | (values < low - reach) | ((values < 0) & (low >= 0))
    # An age of 99 among people up to 80 is near, but is worth a question.
    apart |= np.isin(values, (99, 999, 9999)) & (values > high * 1.1)
    return [int(at) for at in np.flatnonzero(usual & apart & ((values < 0) | (values > high)))]


def _zeros_apart(values: Array) -> list[int]:
    """Returns the indexes of zero, if the other values start far above it, as weights do and cigarettes do not."""
    others = np.unique(values[(values != 0) & ~np.isnan(values)])
    if len(others) < 5 or others[0] <= max(others.std(), 2.5 * np.median(np.diff(others))):
        return []
    return [int(at) for at in np.flatnonzero(values == 0)]


def _parsed(column: Column, labelled: Mapping[int, str], choices: Choices) -> Array:
    """Returns the number of each of a column's texts, or NaN. A `labelled` one is read by its code."""
    texts = list(column.texts)
    for at in labelled:
        texts[at] = StoredNumber(labelled[at])
    points = column.delimiter != ";" and not any("," in text for text in texts)
    values, shown = np.full(len(texts), np.nan), set[str]()
    doubtful: dict[int, dict[str, float]] = {}
    for at, text in enumerate(texts):
        if not at % 2000:
            report(TASK, 1)
        if (points or isinstance(text, StoredNumber)) and _PLAIN.fullmatch(text):
            values[at] = float(text)
        elif "(" not in text and (read := {mark: float(value) for mark, value in readings(text).items()}):
            values[at] = next(iter(read.values()))
            if len(set(read.values())) > 1:
                doubtful[at] = read
            elif len(read) == 1:
                shown |= set(read)
    if doubtful:
        at = next(iter(doubtful))
        doubt = f"{column.places()(at)}: {quoted(texts[at].strip())} may have decimals or grouped thousands."
        mark = decimal_mark(choices, shown.pop() if len(shown) == 1 else "", doubt)
        values[list(doubtful)] = [read[mark] for read in doubtful.values()]
    return values
