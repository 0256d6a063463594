"""Reads a column of measurements, and asks about text among them and about numbers that look like codes."""

import math
import re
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
_CODES = (9, 99, 999, 9999, 99999, 77, 88, 98, 777, 888, 998, 99.9, 999.9, -1, -7, -8, -9, -99, -999, -9999)


@dataclass(frozen=True)
class Measurements:
    """By row. A value is NaN where it is missing or `left_out`."""

    values: Array
    left_out: Array


def holds_numbers(column: Column) -> bool:
    """A few words among many numbers do not make categories of them."""
    texts = [text for text in column.texts[:1000] if not words.is_missing(text)]
    numbers = sum(bool(_PLAIN.fullmatch(text) or readings(text)) for text in texts)
    return numbers == len(texts) or numbers > max(4, len(texts) - numbers)


def read_measurements(
    column: Column, people: Array, choices: Choices, spared: frozenset[str] = frozenset()
) -> Measurements:
    """`spared` codes were found in other columns, so here they count only beyond the range of the other values."""
    label, texts = column.label, column.texts
    values, counts = _parsed(column, choices), column.totals(people)
    roles: dict[int, str | None] = {int(at): None for at in np.flatnonzero(np.isnan(values))}
    blank = [at for at in roles if words.is_missing(texts[at])]
    roles = {at: None for at in roles if not words.is_missing(texts[at])}
    if len(roles) > MOST_VALUES or np.isnan(values).all():
        holds = listed(texts[at] for at in list(roles)[:3]) or "nothing"
        doubt = f"Column {quoted(label)} is not all numbers: it holds {holds}."
        raise choices.reopen("exposure_as", doubt) if label == choices.answer("exposure_column") else Refusal(doubt)
    for role in (*OMITTED, REAL):
        for written, given in given_for(choices, role, label).items():
            number = float(given) if _PLAIN.fullmatch(given) else math.nan
            named = [at for at in roles if role != REAL and is_named(texts[at], given)]
            if named or (values == number).any() or any(is_named(texts[at], given) for at in blank):
                choices.found.add((role, written))
            if spelling.code(given) in spared and given in choices.values(role) and _amid(number, values):
                choices.notes.append(f"In column {quoted(label)}, {given} lies among the other values, and was kept.")
                continue
            roles |= dict.fromkeys([*map(int, np.flatnonzero(values == number)), *named], role)
    unsettled = np.where(np.isin(np.arange(len(texts)), list(roles)), np.nan, values)
    suspects = _standing_apart(unsettled)
    unsettled[suspects] = np.nan
    suspects += _zeros_apart(unsettled)
    roles = dict.fromkeys(suspects) | roles
    if roles:
        asked = tuple(
            Value(texts[at].strip(), int(counts[at]), role, at in suspects) for at, role in sorted(roles.items())
        )
        offered = OMITTED | ({} if np.isnan(values[list(roles)]).all() else {REAL: "A real value"})
        prompt = f"Column {quoted(label)} is read as numbers. What do these values in it mean?"
        choices.value_questions.append(ValueQuestion(MISSING, prompt, label, asked, offered))
        note_omissions(label, asked, choices)
    values[blank + [at for at, role in roles.items() if role != REAL]] = np.nan
    left_out = np.isin(column.codes, [at for at, role in roles.items() if role == LEFT_OUT])
    if not np.isnan(values).all():
        choices.notes.append(f"Column {quoted(label)} runs from {np.nanmin(values):g} to {np.nanmax(values):g}.")
    return Measurements(values[column.codes], left_out)


def _amid(number: float, values: Array) -> bool:
    return bool((values == number).any() and (values < number).any() and (values > number).any())


def _standing_apart(values: Array) -> list[int]:
    """Usual codes for unknown that lie well clear of the other values."""
    usual = np.isin(values, _CODES)
    others = values[~usual & ~np.isnan(values)]
    if len(others) < 2:
        return []
    low, high = others.min(), others.max()
    reach = (high - low) / 2
    apart = (values > high + max(reach, 1)) | (values < low - max(reach, 1)) | ((values < 0) & (low >= 0))
    # An age of 99 among people up to 80 is near, but is worth a question.
    apart |= np.isin(values, (99, 999, 9999)) & (values > high * 1.1)
    return [int(at) for at in np.flatnonzero(usual & apart & ((values < 0) | (values > high)))]


def _zeros_apart(values: Array) -> list[int]:
    """Zero, where the other values start far above it, as weights do and cigarettes a day do not."""
    others = np.unique(values[(values != 0) & ~np.isnan(values)])
    if len(others) < 5 or others[0] <= max(others.std(), 2.5 * np.median(np.diff(others))):
        return []
    return [int(at) for at in np.flatnonzero(values == 0)]


def _parsed(column: Column, choices: Choices) -> Array:
    """NaN for a text that is not a number."""
    texts = column.texts
    # A labelled number among unlabelled ones is a remark such as "refused". If all are labelled, they are a scale.
    if all(isinstance(text, Labelled) or words.is_missing(text) for text in texts):
        texts = [StoredNumber(text.code) if isinstance(text, Labelled) else text for text in texts]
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
