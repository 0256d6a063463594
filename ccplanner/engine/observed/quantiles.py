"""Cuts a measurement at its controls' quantiles."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.special import ndtri

from ccplanner.engine import display
from ccplanner.engine.arrays import Array
from ccplanner.engine.observed.summaries import FEWEST_PEOPLE, Level, require

# Ties may leave a group this far from its share of the controls, and it still counts as a quantile.
_UNEVEN = 0.25


def _names(cuts: Sequence[float]) -> list[str]:
    """Names each group by its range, in few digits, since a cut may be one person's own value."""
    tries = ([display.number(cut, digits) for cut in cuts] for digits in range(3, 18))
    shown = next(texts for texts in tries if len(set(texts)) == len(texts))
    return [f"Up to {shown[0]}", *(f"Over {low} to {high}" for low, high in pairwise(shown)), f"Over {shown[-1]}"]


def cut(name: str, values: Array, is_case: Array, count: int) -> tuple[Array, tuple[Level, ...]]:
    """Returns each person's group, and the groups. Ties can make them fewer than `count`. Raises InputError.

    The cuts are those of R's `quantile`, and someone at a cut is in the lower group, as with R's `cut`.
    """
    controls = values[~is_case]
    require(
        len(controls) >= FEWEST_PEOPLE * count,
        f"{count} groups need at least {FEWEST_PEOPLE * count} controls, and there are {len(controls)}. Take fewer.",
    )
    cuts = np.unique(np.quantile(controls, np.arange(1, count) / count))
    # Each cut must have some controls above it, up to the next.
    cuts = cuts[np.bincount(np.searchsorted(cuts, controls), minlength=len(cuts) + 1)[1:] > 0]
    require(len(cuts), f"Most controls have the same “{name}”, so it has no quantiles. Cut it at a value instead.")
    level = np.searchsorted(cuts, values)
    sizes = (np.bincount(level[group], minlength=len(cuts) + 1).tolist() for group in (is_case, ~is_case))
    return level, tuple(Level(*row) for row in zip(_names(cuts.tolist()), *sizes, strict=True))


def are_even(levels: Sequence[Level], count: int) -> bool:
    """Whether ties have left `count` groups, with about their share of the controls in the top and the bottom."""
    each = sum(level.controls for level in levels) / count
    return len(levels) == count and all(abs(levels[end].controls - each) <= _UNEVEN * each for end in (0, -1))


def normal_scores(values: Array, is_case: Array) -> Array:
    """Returns what each value would be if the controls' were normal, which would put everyone in the same group."""
    controls = np.sort(values[~is_case])
    ranks = (np.searchsorted(controls, values, "left") + np.searchsorted(controls, values, "right") + 1) / 2
    return np.asarray(ndtri(ranks / (len(controls) + 1)))
