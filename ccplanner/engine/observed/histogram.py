"""Merges the small bins of a measurement's histogram, so that no count gives away one person's value."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ccplanner.engine.arrays import Array
from ccplanner.engine.observed.summaries import FEWEST_PEOPLE, Measured


class Bin(NamedTuple):
    """One bar of the histogram. The first also holds everyone below it, and the last everyone above."""

    lower: float
    upper: float
    cases: int
    controls: int


def bins_of(measured: Measured) -> list[Bin]:
    """The bins to show, lowest first, with the small ones merged."""
    merged = merge_small_bins(measured)
    counts, edges = _counts(merged), merged.edges
    occupied = np.flatnonzero(counts.any(axis=1)).tolist()
    return [
        Bin(edges[start], edges[stop], *counts[start].tolist()) for start, stop in pairwise([*occupied, len(counts)])
    ]


def merge_small_bins(measured: Measured) -> Measured:
    """The same summaries, with as many bins as can each have no cases or at least five, and likewise controls.

    A group of under five people shares one bin. No estimate or plan uses the histogram, so none changes.
    """
    counts = _counts(measured)
    fewest = np.minimum(counts.sum(axis=0), FEWEST_PEOPLE)
    if ((counts == 0) | (counts >= fewest)).all():
        return measured
    cuts = _finest_cuts(counts, fewest)
    first, last = _steps_to_keep(measured, counts, cuts)
    merged = np.zeros((last + 1 - first, 2), dtype=int)
    for start, stop in pairwise(cuts):
        merged[max(start - first, 0)] = counts[start:stop].sum(axis=0)
    cases, controls = merged.T.tolist()
    return replace(
        measured,
        first_bin=float(f"{measured.edges[first]:.15g}"),
        cases=replace(measured.cases, histogram=tuple(cases)),
        controls=replace(measured.controls, histogram=tuple(controls)),
    )


def _counts(measured: Measured) -> Array:
    """A row for each step of the histogram, with its cases and its controls."""
    return np.column_stack([measured.cases.histogram, measured.controls.histogram])


def _finest_cuts(counts: Array, fewest: Array) -> list[int]:
    """The steps at which the merged bins start, and then the number of steps.

    Dynamic programming finds the most bins, and among those the most even in their numbers of people.
    """
    # For each number of leading steps that can be divided: the bins, their sum of squares negated, and their cuts.
    best = {0: (0, 0, [0])}
    for stop in range(1, len(counts) + 1):
        options = []
        for start, (bins, evenness, cuts) in best.items():
            inside = counts[start:stop].sum(axis=0)
            if inside.any() and ((inside == 0) | (inside >= fewest)).all():
                options.append((bins + 1, evenness - int(inside.sum()) ** 2, [*cuts, stop]))
        if options:
            best[stop] = max(options)
    return best[len(counts)][2]


def _steps_to_keep(measured: Measured, counts: Array, cuts: list[int]) -> tuple[int, int]:
    """The first and last steps to keep: those of the fifth lowest and fifth highest person.

    The full range would give away the two most extreme measurements.
    """
    people = counts.sum(axis=1)
    fifth_lowest = int(np.searchsorted(people.cumsum(), FEWEST_PEOPLE))
    fifth_highest = len(people) - 1 - int(np.searchsorted(people[::-1].cumsum(), FEWEST_PEOPLE))
    first = min(fifth_lowest, cuts[1] - 1)
    # Whether any value is negative must still show, because logarithms are advised only when none is.
    if measured.first_bin < 0:
        first = min(first, max(sum(edge < 0 for edge in measured.edges) - 1, 0))
    return first, max(fifth_highest, cuts[-2], first)
