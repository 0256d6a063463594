"""Draws counts for many independent studies at once, from their exact distributions, by looking them up in tables.

A look-up is some twenty times quicker than one of NumPy's binomial draws.
"""

import math

import numpy as np

from ccplanner.engine import progress
from ccplanner.engine.arrays import Array
from ccplanner.engine.inference.binomial import TAIL, Group, bernstein

# These are the times that the steps take, in look-ups. They only choose the quickest method.
_PLAIN_DRAW = 20
_ONE_MEMBER = 1.3
_ONE_TALLY = 2.5
_ONE_TABLE = 12_000
_SORTING = 20
# So many counts are topped up together, so that they stay in the cache.
_TALLIED = 30_000
# For fewer studies, or a wider distribution, a table takes longer to make than it saves.
_FEWEST_STUDIES = 3000
_LARGEST_VARIANCE = 1e7


class Table:
    """Draws from a discrete distribution. Each value (first axis) fills whole cells in proportion to its probability.

    A draw that lands past the filled cells is shared out by the fractions left over, so no probability is rounded.
    """

    def __init__(self, values: Array, probabilities: Array) -> None:
        self._bits = 12 if len(values) < 64 else 16
        worth = probabilities * (2**self._bits / probabilities.sum())
        whole = worth.astype(np.intp)
        self._values = values
        self._cells = np.repeat(values, whole, axis=0)
        self._left_over = np.cumsum(worth - whole)

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        progress.report("Simulating studies", 0)
        # Each 64 random bits serve four draws.
        bits = rng.integers(2**64, size=count // 4 + 1, dtype=np.uint64).astype("<u8", copy=False)
        cells = bits.view("<u2")[:count] >> (16 - self._bits)
        drawn = self._cells.take(cells, axis=0, mode="clip")
        past = (cells >= len(self._cells)).nonzero()[0]
        drawn[past] = self._values[self._left_over.searchsorted(rng.random(len(past)) * self._left_over[-1])]
        return np.asarray(drawn)


def binomials(rng: np.random.Generator, size: int, share: float, count: int) -> Array:
    """Returns `count` independent binomial counts."""
    if count < _FEWEST_STUDIES or not 0 < size * share * (1 - share) < _LARGEST_VARIANCE / 10:
        return rng.binomial(size, share, count).astype(float)
    distribution = Group.of(np.array([[float(size)]]), np.array([[share]]))
    return Table(distribution.counts[0], np.abs(distribution.probability[0])).draw(rng, count)


def multinomial_totals(rng: np.random.Generator, size: int, shares: Array, scores: Array, count: int) -> Array:
    """Returns the total scores of `size` members, each of one kind, in each of `count` studies (rows).

    `scores` has a row for each kind. Independent Poisson counts are multinomial once their sum is known. So a study
    can be made of such blocks and topped up with single members, if only the blocks' sizes decide what is done.
    """
    # With many kinds most may never occur, and drawing them would take most of the time.
    likely = shares * size > 1e-9
    shares, scores = shares[likely] / shares[likely].sum(), scores[likely]
    kinds = len(shares)
    root = math.sqrt(size)
    # Blocks aim this far below the size, so that few studies overshoot it.
    one_short, two_short = 2 * root, 1 + 4 * root / math.sqrt(count)
    costs = {
        "plain": _PLAIN_DRAW * (kinds - 1),
        "members": _ONE_MEMBER * size,
        "one block": kinds + _ONE_MEMBER * one_short + _SORTING,
        "two blocks": 2 * kinds + _ONE_MEMBER * two_short + 2 * _SORTING,
    }
    method = min(costs, key=costs.__getitem__)
    if method == "plain" or count < _FEWEST_STUDIES or size * shares.max() > 2 * _LARGEST_VARIANCE:
        return np.asarray(rng.multinomial(size, shares, count) @ scores)
    if method == "members":
        sizes, totals = np.zeros(count), np.zeros((count, scores.shape[1]))
    elif method == "one block":
        sizes, totals = _blocks(rng, (size - one_short) * shares, scores, count)
    else:
        sizes, totals = _paired_blocks(rng, (size - two_short) * shares, scores, count)
    return _topped_up(rng, size, shares, scores, sizes, totals)


def multinomial_counts(rng: np.random.Generator, size: int, shares: Array, count: int) -> Array:
    """Returns how many of `size` members are of each kind (columns), in each of `count` studies (rows).

    The methods are those of `multinomial_totals`, but a member costs the same however many kinds there are.
    """
    kinds = len(shares)
    root = math.sqrt(size)
    one_short, two_short = 2 * root, 1 + 4 * root / math.sqrt(count)
    tables = kinds * _ONE_TABLE / count
    costs = {
        "plain": _PLAIN_DRAW * min(kinds - 1, size + kinds / 3),
        "members": _ONE_TALLY * size,
        "one block": tables + kinds + _ONE_TALLY * one_short,
        "two blocks": tables + 3 * kinds + _ONE_TALLY * two_short + 2 * _SORTING,
    }
    method = min(costs, key=costs.__getitem__)
    if method == "plain" or count < _FEWEST_STUDIES or size * shares.max() > 2 * _LARGEST_VARIANCE:
        return rng.multinomial(size, shares, count).astype(float)
    if method == "members" or size <= one_short:
        counts = np.zeros((kinds, count))
    elif method == "one block":
        counts = _poisson_counts(rng, (size - one_short) * shares, count).astype(float)
    else:
        halves = _poisson_counts(rng, (size - two_short) / 2 * shares, 2 * count)
        small, large = _paired(halves.sum(axis=0))
        counts = np.add(halves.take(small, axis=1), halves.take(large, axis=1), dtype=float)
    missing = size - counts.sum(axis=0).astype(np.intp)
    overshot = np.flatnonzero(missing < 0)
    counts[:, overshot], missing[overshot] = rng.multinomial(size, shares, len(overshot)).T, 0
    members = Table(np.arange(kinds), shares)
    width = _TALLIED // kinds + 1
    for first in range(0, count, width):
        wanted = missing[first : first + width]
        studies = np.repeat(np.arange(len(wanted)), wanted)
        cells = members.draw(rng, len(studies)) * len(wanted) + studies
        counts[:, first : first + width] += np.bincount(cells, minlength=kinds * len(wanted)).reshape(kinds, -1)
    return counts.T


def _poisson(mean: float) -> Table:
    reach = bernstein(mean, -math.log(TAIL))
    counts = np.arange(max(math.floor(mean - reach), 0), math.ceil(mean + reach) + 1, dtype=float)
    probabilities = np.ones(len(counts))
    np.cumprod(mean / counts[1:], out=probabilities[1:])
    return Table(counts, probabilities)


def _poisson_counts(rng: np.random.Generator, means: Array, count: int) -> Array:
    counts = np.zeros((len(means), count), dtype=np.int32)
    for kind in np.flatnonzero(means):
        counts[kind] = _poisson(means[kind]).draw(rng, count)
    return counts


def _blocks(rng: np.random.Generator, means: Array, scores: Array, count: int) -> tuple[Array, Array]:
    """Returns the sizes and total scores of blocks that have a Poisson count of each kind."""
    sizes, totals = np.zeros(count), np.zeros((scores.shape[1], count))
    # A matrix product would be shorter, but its threads make it three times slower on a busy machine.
    for mean, own_scores in zip(means.tolist(), scores.tolist(), strict=True):
        drawn = _poisson(mean).draw(rng, count)
        sizes += drawn
        for total, score in zip(totals, own_scores, strict=True):
            if score:
                total += score * drawn
    return sizes, totals.T


def _paired_blocks(rng: np.random.Generator, means: Array, scores: Array, count: int) -> tuple[Array, Array]:
    sizes, totals = _blocks(rng, means / 2, scores, 2 * count)
    small, large = _paired(sizes)
    return sizes[small] + sizes[large], totals[small] + totals[large]


def _paired(sizes: Array) -> tuple[Array, Array]:
    """Pairs the smallest half-block with the largest, and so on, which leaves the blocks' sizes nearly equal."""
    order = _ascending(sizes)
    count = len(sizes) // 2
    return order[:count], order[count:][::-1]


def _ascending(sizes: Array) -> Array:
    # A stable sort is quickest on short integers, and breaks ties alike on every machine.
    above_least = (sizes - sizes.min()).astype(np.int64)
    return np.asarray(above_least.astype(np.min_scalar_type(above_least.max())).argsort(kind="stable"))


def _topped_up(rng: np.random.Generator, size: int, shares: Array, scores: Array, sizes: Array, totals: Array) -> Array:
    """Returns the totals once each study has `size` members.

    A study that overshot that size, or is among the few furthest short of it, is drawn afresh.
    """
    order = _ascending(sizes)
    sizes, totals = sizes[order], np.ascontiguousarray(totals[order])
    least = int(min(sizes[len(sizes) // 200], size))
    first, last = sizes.searchsorted([least, size + 1])
    members = Table(scores, shares)
    for end in sizes.searchsorted(np.arange(least, size), side="right"):
        totals[first:end] += members.draw(rng, int(end - first))
    afresh = np.r_[:first, last : len(sizes)]
    totals[afresh] = rng.multinomial(size, shares, len(afresh)) @ scores
    return totals
