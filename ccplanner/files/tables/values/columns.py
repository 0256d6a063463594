"""Holds a column as its different texts and a number for each row, so that each text is weighed only once."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count, islice
from operator import itemgetter

import numpy as np

from ccplanner.engine.arrays import Array
from ccplanner.engine.progress import report
from ccplanner.files.tables.choices import Choices, Refusal
from ccplanner.files.tables.grid import Row
from ccplanner.files.tables.source import TASK, StoredNumber, Unreadable
from ccplanner.files.tables.values import words
from ccplanner.files.tables.values.numbers import Numbers, plain_count, refuse_unreadable, where

_BATCH = 500


@dataclass(frozen=True)
class Column:
    """A column's different `texts`. `codes` holds each row's index in them, and `rows` its number in the file."""

    label: str
    texts: list[str]
    codes: Array
    rows: Array
    delimiter: str
    # Whether it is several columns in one, whose label says nothing of its values.
    pooled: bool = False

    def by_row(self, by_text: Sequence[object]) -> Array:
        """Turns a value for each text into a value for each row."""
        return np.asarray(np.array(by_text)[self.codes])

    def where(self, test: Callable[[str], bool]) -> Array:
        """Returns a mask of the rows whose text passes a test."""
        return self.by_row([test(text) for text in self.texts])

    def totals(self, people: Array) -> Array:
        """Sums a number for each row into a total for each text."""
        return np.bincount(self.codes, people, len(self.texts))

    def places(self) -> Callable[[int], str]:
        """Returns a function that says where a text is first met, given its index."""
        first = np.zeros(len(self.texts), int)
        first[self.codes[::-1]] = self.rows[::-1]
        return lambda index: where(first[index], self.label)


def read_columns(
    rows: Iterator[Row],
    wanted: Mapping[int, str],
    delimiter: str,
    watch: Callable[[list[list[str]]], None] | None = None,
) -> dict[int, Column]:
    """Reads the `wanted` columns, given with their labels. `watch` is shown the whole rows, in batches."""
    indexes = {column: defaultdict[str | tuple[str], int](count().__next__) for column in wanted}
    codes: dict[int, list[Array]] = {column: [] for column in wanted}
    numbers = []
    while batch := list(islice(rows, _BATCH)):
        numbers.append(np.fromiter(map(itemgetter(0), batch), np.int32))
        lines = list(map(itemgetter(1), batch))
        for column, index in indexes.items():
            texts = list(map(itemgetter(column), lines))
            # A workbook's number 1.234 and its text 1.234 are equal strings with different meanings.
            keys = texts if delimiter else [(text,) if isinstance(text, StoredNumber) else text for text in texts]
            codes[column].append(np.fromiter(map(index.__getitem__, keys), np.int32))
        if watch:
            watch(lines)
    if not numbers:
        raise Refusal("It has no row of data below its header.")
    row_numbers, columns = np.concatenate(numbers), {}
    for column, index in indexes.items():
        texts = [key[0] if isinstance(key, tuple) else key for key in index]
        found = columns[column] = Column(wanted[column], texts, np.concatenate(codes[column]), row_numbers, delimiter)
        for at, text in enumerate(texts):
            if isinstance(text, Unreadable):
                refuse_unreadable(text, found.places()(at))
    return columns


def counts_in(columns: Sequence[Column], choices: Choices, weights: bool = False) -> list[Array]:
    """Returns each column's count in each row, or -1 where it is missing."""
    numbers = Numbers(columns[0].delimiter, choices)
    places = [column.places() for column in columns]

    def cells(column: Column, place: Callable[[int], str]) -> Iterator[tuple[int, str, str]]:
        for index, text in enumerate(column.texts):
            if not index % 2000:
                report(TASK, 1)
            if not words.is_missing(text) and not (weights and plain_count(text) is not None):
                yield index, text, place(index)

    for column, place in zip(columns, places, strict=True):
        for _, text, at in cells(column, place):
            numbers.see(text, at)
    numbers.settle(weights)
    found = []
    for column, place in zip(columns, places, strict=True):
        values = [-1 if (plain := plain_count(text)) is None else plain for text in column.texts]
        for index, text, at in cells(column, place):
            values[index] = int(numbers.value(text, at))
        found.append(column.by_row(values))
    return found
