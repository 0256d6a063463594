"""Draws simulated studies from a weighted sample, as likelihoods that are ready to fit.

The sample is first turned into tables of equally likely people, so that drawing a person is one look-up.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ccplanner.engine.arrays import Array
from ccplanner.engine.parts.exposures import Quantiles
from ccplanner.engine.people.coding import Coding
from ccplanner.engine.people.expected import ExpectedData, ExpectedSets, ExpectedStrata
from ccplanner.engine.people.likelihoods import ABSENT, Conditional, Likelihood, Stratified, WithPrior

# A table holds about this many people, and never fewer sets, or people of one group and stratum, than the least.
_TABLE = 2**16
_LEAST_TABLE = 2**12


class Studies(NamedTuple):
    """A batch of studies, with the large-sample fits that their own start from."""

    likelihood: Likelihood
    start: Array
    null_start: Array


class Drawer(ABC):
    @abstractmethod
    def draw(self, cases: Array, controls: Array, rng: np.random.Generator, count: int) -> Studies | None:
        """Draws studies with these numbers in each stratum, which have no losses left to take.

        Returns None if such studies have no one to compare.
        """


def _equally_likely(weights: Array, order: Array, size: int) -> Array:
    """Returns `size` indices that stand for the weights, by systematic sampling in the order given.

    When that is the order of the efficient score, the table's mean score is right to about 1 / `size`.
    """
    cumulative = weights[order].cumsum()
    return np.asarray(order[cumulative.searchsorted((np.arange(size) + 0.5) / size * cumulative[-1])])


def _table_columns(coding: Coding, expected: ExpectedSets | ExpectedStrata) -> Array:
    """Returns the columns to tabulate. Quantiles are cut in each study, so they need the raw values in their place."""
    if coding.quantiles is None:
        return expected.columns
    people = expected.sample.people
    modifier = coding.modifier_values(people)
    return np.array([*coding.covariate_columns(people), *([] if modifier is None else [modifier]), people.exposure])


def _cut(coding: Coding, raw: Array, controls: Array) -> Array:
    """Turns tabulated columns into the regression's, cut at the quantiles of each study's (first axis) `controls`."""
    assert coding.quantiles
    cuts = _quantiles(coding.quantiles, controls).reshape(-1, len(controls), *[1] * (raw.ndim - 2))
    modifier = None if coding.modifier is None else raw[-2]
    covariates = raw[: -1 if modifier is None else -2]
    return np.array([*covariates, *coding.exposure_columns(raw[-1], modifier, cuts)])


def _quantiles(quantiles: Quantiles, values: Array) -> Array:
    """Returns each study's quantiles as R and NumPy define them. An infinite value stands for someone absent."""
    ordered = np.sort(values, axis=1)
    last = np.maximum(np.isfinite(ordered).sum(axis=1) - 1, 0)
    # No control lies between two neighbours, but a case can, so the cut is interpolated.
    below, remainder = np.divmod(np.arange(1, quantiles.count)[:, None] * last, quantiles.count)
    studies = np.arange(len(values))
    low, high = ordered[studies, below], ordered[studies, np.minimum(below + 1, last)]
    return np.asarray(low + (high - low) * (remainder / quantiles.count).astype(values.dtype))


def _starts(expected: ExpectedData) -> tuple[Array, Array]:
    return expected.full.parameters[0], expected.without.parameters[0]


def _with_case_first(members: int, case: Array) -> Array:
    """Returns the order of each set's members (down) that swaps its case into the first place."""
    order = np.tile(np.arange(members)[:, None], len(case))
    order[case, np.arange(len(case))] = 0
    order[0] = case
    return order


def _set_table(expected: ExpectedSets, weights: Array) -> tuple[Array, Array]:
    """Returns the members, with the case first, and the sets that make a table."""
    members, count = weights.shape
    order = expected.efficient_scores(expected.full).argsort(axis=None)
    case, sets = np.divmod(_equally_likely(weights.ravel(), order, max(2 * _TABLE // members, _LEAST_TABLE)), count)
    return _with_case_first(members, case), sets


def _looked_up(table: Array, sets: Array) -> Array:
    """Returns the rows of a table (column, member, set) for each study's sets, as (column, study, member, set)."""
    width, members, size = table.shape
    places = sets[:, None] if members == 1 else sets[:, None] + size * np.arange(members)[:, None]
    return np.asarray(table.reshape(width, -1).take(places, axis=1, mode="clip"))


def _by_study(columns: Array) -> Array:
    return columns.reshape(*columns.shape[:2], -1).transpose(1, 0, 2)


def _spread_over_studies(size: int, studies: int, draws: int, rng: np.random.Generator) -> Array:
    """Returns places in a table, by study and draw, as a Latin hypercube.

    Each study's draws are independent, but across studies they cover the table evenly. The table is in order of the
    efficient score, so this about halves the variance of a simulated power.
    """
    ranks = rng.permuted(np.broadcast_to(np.arange(studies), (draws, studies)), axis=1)
    return np.asarray((ranks * size + rng.integers(size, size=(draws, 1))) // studies).T


class SetDrawer(Drawer):
    def __init__(self, expected: ExpectedSets, coding: Coding) -> None:
        self._coding = coding
        self._starts = _starts(expected)
        members, sets = _set_table(expected, expected.sample.cases)
        table = _table_columns(coding, expected)[:, members, sets].astype(np.float32)
        self._table = np.ascontiguousarray(table if coding.quantiles else table[:, 1:] - table[:, :1])
        present = expected.sample.present[members[1:], sets]
        self._offset = None if present.all() else np.where(present, 0, ABSENT).astype(np.float32)[None]

    def draw(self, cases: Array, controls: Array, rng: np.random.Generator, count: int) -> Studies | None:
        if not cases[0]:
            return None
        sets = _spread_over_studies(self._table.shape[2], count, int(cases[0]), rng)
        columns = _looked_up(self._table, sets)
        offset = None if self._offset is None else _looked_up(self._offset, sets)[0].reshape(count, -1)
        if self._coding.quantiles:
            values = columns[-1, :, 1:].reshape(count, -1)
            columns = _cut(self._coding, columns, values if offset is None else np.where(offset < 0, np.inf, values))
            columns = columns[:, :, 1:] - columns[:, :, :1]
        return Studies(Conditional(_by_study(columns), columns.shape[2], offset), *self._starts)


class StratumDrawer(Drawer):
    def __init__(self, expected: ExpectedStrata, coding: Coding) -> None:
        sample = expected.sample
        self._coding = coding
        self._starts = _starts(expected)
        self._log_ratios = np.log(sample.case_shares / sample.control_shares / expected.ratio)
        strata = len(sample.case_shares)
        self._size = max(_TABLE // strata, _LEAST_TABLE)
        order = np.lexsort((expected.efficient_scores(expected.full).ravel(), sample.stratum.ravel()))
        people = [
            _equally_likely(weights.ravel(), within, self._size)
            for within in np.split(order, np.cumsum(expected.likelihood.stratum_sizes)[:-1])
            for weights in (sample.cases, sample.controls)
        ]
        columns = _table_columns(coding, expected)
        self._table = columns.reshape(len(columns), -1).take(np.concatenate(people), axis=1).astype(np.float32)

    def draw(self, cases: Array, controls: Array, rng: np.random.Generator, count: int) -> Studies | None:
        # A stratum that lacks one group adds nothing to the likelihood.
        used = (cases > 0) & (controls > 0)
        if not used.any():
            return None
        group = np.repeat(np.arange(2 * len(used)), (np.c_[cases, controls] * used[:, None]).ravel())
        is_case = group % 2 == 0
        places = rng.integers(self._size, size=(count, len(group)))
        places += group * self._size
        columns = self._table.take(places, axis=1, mode="clip")
        if self._coding.quantiles:
            columns = _cut(self._coding, columns, columns[-1][:, ~is_case])
        likelihood = Stratified(_by_study(columns), is_case.astype(np.float32), (cases + controls)[used])
        moved = np.log(cases[used] / controls[used]) - self._log_ratios[used]
        starts = (np.r_[start[: len(used)][used] + moved, start[len(used) :]] for start in self._starts)
        return Studies(likelihood, *starts)


class Informative(NamedTuple):
    """The people, or sets, who bear directly on the tested slope, and how many of them there are for each case."""

    weights: Array
    per_case: float


def informative(expected: ExpectedSets | ExpectedStrata) -> Informative:
    """Finds the sets whose members differ in exposure, or the people outside the commonest level, which is scored 0."""
    tested, sample = expected.columns[-1], expected.sample
    if isinstance(expected, ExpectedSets):
        weights = sample.cases * ((tested != tested[0]) & expected.sample.present).any(axis=0)
    else:
        weights = np.array([sample.cases, expected.ratio * sample.controls]) * (tested != 0)
    return Informative(weights, float(weights.sum()))


class RareExposureDrawer(Drawer):
    """Draws only the informative few of a very large study. Everyone else is taken by their expected counts.

    The rest of the study fixes the other coefficients almost exactly. What error is left in them acts on the tested
    slope as one normal error, whose variance is the difference that adjustment makes in the expected data.
    """

    def __init__(self, expected: ExpectedSets | ExpectedStrata) -> None:
        weights, self._per_case = informative(expected)
        slope = expected.full.parameters[0, -1]
        tested = expected.columns[-1]
        if isinstance(expected, ExpectedSets):
            members, sets = _set_table(expected, weights)
            others = np.tensordot(expected.full.parameters[0, :-1], expected.columns[:-1], 1)
            table = np.array([tested, np.where(expected.sample.present, others, ABSENT)])[:, members, sets]
            table = table[:, 1:] - table[:, :1]
        else:
            # A person is a set of two, in which being a control competes with being a case.
            person = np.array([tested, expected.log_odds(expected.full) - slope * tested])
            both = np.stack([-person, person], axis=1).reshape(2, 1, -1)
            table = both[:, :, _equally_likely(weights.ravel(), np.lexsort(both[::-1, 0]), _TABLE)]
        # A last set of zeros, which adds nothing, pads the studies that have fewer.
        self._table = np.pad(table, ((0, 0), (0, 0), (0, 1))).astype(np.float32)
        unadjusted = expected.likelihood.derivatives(expected.full.parameters).information[0, -1, -1]
        if isinstance(expected, ExpectedStrata):
            fitted = expected.likelihood.fitted(expected.full.parameters)[0]
            unadjusted = expected.likelihood.columns[0, -1] ** 2 @ (expected.likelihood.totals * fitted * (1 - fitted))
        self._variance = max(1 / expected.full.information[0] - 1 / unadjusted, 1e-9 / unadjusted)
        self._starts = np.array([0, slope]), np.array([0, expected.null])

    def draw(self, cases: Array, controls: Array, rng: np.random.Generator, count: int) -> Studies | None:
        counts = rng.poisson(self._per_case * cases.sum(), count)
        size = self._table.shape[2] - 1
        sets = rng.integers(size, size=(count, max(counts.max(), 1)))
        sets[np.arange(sets.shape[1]) >= counts[:, None]] = size
        tested, offset = _looked_up(self._table, sets)
        likelihood = Conditional(_by_study(np.array([tested, tested])), tested.shape[1], offset.reshape(count, -1))
        variance = self._variance / max(cases.sum(), 1)
        return Studies(WithPrior(likelihood, rng.normal(0, variance**0.5, count), variance), *self._starts)
