"""Groups a pilot's controls into a few patterns of covariates."""

import math
from collections.abc import Sequence

import numpy as np

from ccplanner.engine.arrays import Array
from ccplanner.engine.inference.patterns import MOST_PATTERNS, Patterns, plain_name
from ccplanner.engine.observed import regression

_MOST_GROUPS = math.isqrt(MOST_PATTERNS)
_FEWEST_GROUPS = 3
# On average, in a group whose mean is kept.
_FEWEST_PEOPLE = 5


def independent_columns(columns: Array) -> list[int]:
    """Those that vary, and that the ones before them do not settle."""
    centred = columns - columns.mean(axis=0)
    left, kept = centred.T @ centred, []
    least = 1e-5 * np.diag(left) + 1e-12
    for column in range(len(left)):
        if left[column, column] > least[column]:
            kept.append(column)
            left = left - np.outer(left[column], left[column]) / left[column, column]
    return kept


def _groups(values: Array, most: int) -> Array:
    """Each one's group, numbered from 0. Groups are of like size, and equal values stay together."""
    distinct, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    if len(distinct) > most:
        middles = (counts.cumsum() - counts / 2) / len(values)
        which = np.unique((middles * most).astype(int), return_inverse=True)[1][which]
    return np.asarray(which)


def _means(values: Array, groups: Array) -> Array:
    return np.asarray(np.bincount(groups, values) / np.bincount(groups))


def _crossed(columns: Array, most: int) -> tuple[Array, Array] | None:
    """Each pattern's values and each control's pattern, with every column grouped. None if they are too many."""
    pattern, grouped = np.zeros(len(columns), dtype=int), []
    for column in columns.T:
        groups = _groups(column, most)
        grouped.append(_means(column, groups)[groups])
        _, first, pattern = np.unique(pattern * most + groups, return_index=True, return_inverse=True)
        if len(first) > MOST_PATTERNS:
            return None
    return np.column_stack(grouped)[first], pattern


def _by_scores(columns: Array, to_exposure: Array, to_disease: Array) -> tuple[Array, Array]:
    """As `_crossed`, but grouped by the odds of exposure and then of disease, which are all that power rests on."""
    most = min(max(math.isqrt(len(columns) // _FEWEST_PEOPLE), 2), _MOST_GROUPS)
    outer = _groups(columns @ to_exposure, most)
    pattern = outer * most
    for group in range(outer.max() + 1):
        pattern[outer == group] += _groups(columns[outer == group] @ to_disease, most)
    pattern = np.unique(pattern, return_inverse=True)[1]
    return np.column_stack([_means(column, pattern) for column in columns.T]), pattern


def _exposure_slopes(columns: Array, exposed: Array) -> Array:
    """Half a control of average exposure is shared among the rest, so that the slopes are always finite."""
    slopes, kept, extra = np.zeros(columns.shape[1]), independent_columns(columns), 0.5 / len(exposed)
    yes = exposed + extra * exposed.mean()
    slopes[kept] = regression.fit(columns[:, kept], yes, 1 + extra - yes).slopes
    return slopes


def patterns_of(names: Sequence[str], columns: Array, exposed: Array, to_disease: Array) -> Patterns:
    """From the controls' rows of the regression. Raises `regression.Separated`."""
    to_exposure = _exposure_slopes(columns, exposed)
    finest = min(max(len(columns) // _FEWEST_PEOPLE, _FEWEST_GROUPS), _MOST_GROUPS)
    tries = (_crossed(columns, most) for most in range(finest, _FEWEST_GROUPS - 1, -1))
    values, pattern = next(filter(None, tries), None) or _by_scores(columns, to_exposure, to_disease)
    rounded = values.round(2) + 0.0
    kept = rounded[:, independent_columns(values)]

    def slopes(own: Array) -> tuple[float, ...]:
        # Grouping narrows the spread of the log odds, which would understate the confounding.
        scores = values @ own
        scores *= (columns @ own).std() / (scores[pattern].std() or 1)
        refitted = np.linalg.lstsq(np.column_stack([np.ones(len(kept)), kept]), scores, rcond=1e-3)[0]
        return tuple((refitted[1:].round(3) + 0.0).tolist())

    controls, rows = tuple(np.bincount(pattern).tolist()), tuple(map(tuple, kept.tolist()))
    return Patterns(tuple(map(plain_name, names)), slopes(to_exposure), slopes(to_disease), controls, rows)
