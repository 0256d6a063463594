"""Logistic regression within groups: conditional on each matched set, or with an intercept for each stratum."""

from collections.abc import Iterator

import numpy as np
from scipy.special import expit, logit

from ccplanner.engine import progress
from ccplanner.engine.arrays import Array
from ccplanner.engine.observed.regression import Derivatives, Maximum, log_likelihood, maximise
from ccplanner.engine.observed.summaries import require

# Sets with several cases take a step for each member and case, and hold a matrix at each.
_MOST_STEPS = 20_000_000
_MOST_HELD = 2_000_000
_IMPOSSIBLE = -1e200


def informative(is_case: Array, groups: Array) -> Array:
    """Returns a mask of the people whose group has both a case and a control."""
    cases, people = np.bincount(groups, is_case), np.bincount(groups)
    return np.asarray(((cases > 0) & (cases < people))[groups])


def sums_by_group(columns: Array, groups: Array) -> Array:
    return np.column_stack([np.bincount(groups, column) for column in columns.T])


def centred(columns: Array, groups: Array) -> Array:
    """Returns each person's values less the means of their group. Groups are numbered from 0, with no gaps."""
    return np.asarray(columns - (sums_by_group(columns, groups) / np.bincount(groups)[:, None])[groups])


class _Strata:
    """The likelihood with each stratum's intercept at its best, so that many strata cost no more than few."""

    def __init__(self, columns: Array, is_case: Array, groups: Array) -> None:
        self._columns, self._cases, self._groups = columns, 1.0 * is_case, groups
        self._intercepts = logit(np.bincount(groups, is_case) / np.bincount(groups))

    def __call__(self, slopes: Array) -> Derivatives:
        columns, cases, groups = self._columns, self._cases, self._groups
        offsets, longest = columns @ slopes, np.full(len(self._intercepts), 2.0)
        step = np.zeros(len(longest))
        for _ in range(200):
            log_odds = offsets + self._intercepts[groups]
            p, q = expit(log_odds), expit(-log_odds)
            residuals, totals = cases * q - (1 - cases) * p, np.bincount(groups, p * q) + 1e-300
            wanted = np.bincount(groups, residuals) / totals
            if np.abs(wanted).max() < 1e-11:
                break
            # A step that turns back has passed the root, so the next must be shorter.
            longest = np.where(wanted * step < 0, np.abs(step) / 2, longest * 1.5)
            step = wanted.clip(-longest, longest)
            self._intercepts = self._intercepts + step
        within = columns - (sums_by_group(columns * (p * q)[:, None], groups) / totals[:, None])[groups]
        information = within.T @ (within * (p * q)[:, None])
        return Derivatives(log_likelihood(log_odds, cases, 1 - cases), within.T @ residuals, information)


def _one_case(columns: Array, groups: Array, slopes: Array) -> Derivatives:
    """For sets with one case. The rows are in order of set, and each is a member's values less the case's."""
    starts = np.flatnonzero(np.diff(groups, prepend=-1))
    sizes, log_odds = np.diff(starts, append=len(groups)), columns @ slopes
    largest = np.maximum.reduceat(log_odds, starts)
    odds = np.exp(log_odds - largest.repeat(sizes))
    totals = np.add.reduceat(odds, starts)
    chances = (odds / totals.repeat(sizes))[:, None]
    means = np.add.reduceat(columns * chances, starts)
    within = columns - means.repeat(sizes, axis=0)
    return Derivatives(-float((np.log(totals) + largest).sum()), -means.sum(axis=0), within.T @ (within * chances))


def _several_cases(members: Array, cases: int, slopes: Array) -> Derivatives:
    """For sets of one shape, held by set, member and column. Each row is a member's values less the cases' mean.

    Members are taken in one at a time. For each number of cases among those so far, it keeps the log of the total
    odds of every choice of them, and the mean and covariance of the chosen members' sum. Nothing can overflow.
    """
    sets, _, width = members.shape
    logs = np.full((sets, cases + 1), _IMPOSSIBLE)
    logs[:, 0] = 0
    means, covariances = np.zeros((sets, cases + 1, width)), np.zeros((sets, cases + 1, width, width))
    for member in members.transpose(1, 0, 2):
        chosen = logs[:, :-1] + (member @ slopes)[:, None]
        share = expit(chosen - logs[:, 1:])[..., None]
        gap = means[:, :-1] + member[:, None] - means[:, 1:]
        spread = ((1 - share) * gap)[..., None] * gap[..., None, :]
        covariances[:, 1:] += share[..., None] * (covariances[:, :-1] - covariances[:, 1:] + spread)
        means[:, 1:] += share * gap
        logs[:, 1:] = np.logaddexp(logs[:, 1:], chosen)
    return Derivatives(-float(logs[:, -1].sum()), -means[:, -1].sum(axis=0), covariances[:, -1].sum(axis=0))


class _Sets:
    """The likelihood of who in each set are its cases, given how many are. It is R's `clogit` with exact ties."""

    def __init__(self, columns: Array, is_case: Array, groups: Array) -> None:
        order = np.argsort(groups, kind="stable")
        columns, is_case, groups = columns[order], is_case[order], groups[order]
        sizes = np.bincount(groups)
        # Choosing the controls, with every sign changed, is the same and is quicker where they are the fewer.
        turned = (2 * np.bincount(groups, is_case) > sizes)[groups]
        columns, chosen = np.where(turned[:, None], -columns, columns), is_case != turned
        counts = np.bincount(groups, chosen).astype(int)
        columns = columns - (sums_by_group(columns * chosen[:, None], groups) / counts[:, None])[groups]
        require(
            sizes @ counts <= _MOST_STEPS,
            "These sets have too many cases each for conditional regression. Read their column as strata instead.",
        )
        single = (counts == 1)[groups]
        self._single = columns[single], groups[single]
        self._several: list[tuple[Array, int]] = []
        for size, count in np.unique(np.c_[sizes, counts][counts > 1], axis=0).tolist():
            members = columns[((sizes == size) & (counts == count))[groups]].reshape(-1, size, columns.shape[1])
            at_once = max(_MOST_HELD // (count * columns.shape[1] ** 2), 1)
            self._several += [(members[at : at + at_once], count) for at in range(0, len(members), at_once)]

    def _parts(self, slopes: Array) -> Iterator[Derivatives]:
        if len(self._single[1]):
            yield _one_case(*self._single, slopes)
        for done, (members, cases) in enumerate(self._several):
            progress.report("Regression", done / len(self._several))
            yield _several_cases(members, cases, slopes)

    def __call__(self, slopes: Array) -> Derivatives:
        values, scores, informations = zip(*self._parts(slopes), strict=True)
        return Derivatives(sum(values), np.sum(scores, axis=0), np.sum(informations, axis=0))


def fit(columns: Array, is_case: Array, groups: Array, in_sets: bool) -> Maximum:
    """Fits the regression to a row for each person. Raises `regression.Separated`.

    Some group must have both a case and a control, and the others add nothing.
    """
    used = informative(is_case, groups)
    numbers = np.unique(groups[used], return_inverse=True)[1]
    likelihood = (_Sets if in_sets else _Strata)(centred(columns[used], numbers), is_case[used], numbers)
    return maximise(likelihood, np.zeros(columns.shape[1]))
