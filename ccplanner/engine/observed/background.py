"""What a plan needs of a pilot besides its odds ratio: its covariates, and how alike a case and its controls are.

A plan's covariates are independent and vary freely within sets, and a pilot's need not. Power rests on how much the
log odds of exposure and of disease vary within sets, and on how they go together, so those are what is kept.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from ccplanner.engine.arrays import Array
from ccplanner.engine.observed.covariates import Column
from ccplanner.engine.observed.grouped import centred
from ccplanner.engine.observed.regression import Derivatives, maximise
from ccplanner.engine.observed.summaries import FEWEST_PEOPLE, Background, Trait

_MOST_PAIRS = 200_000
_FEWEST_PARTNERS = 4
# A link is drawn towards 0 as by a prior with this SD, per SD of the covariate and over the whole range of exposure.
# That keeps it finite in a small pilot.
_PRIOR_SD = 2.0


class Sample(NamedTuple):
    """The people whose group has both a case and a control. Groups are numbered from 0, with no gaps."""

    is_case: Array
    groups: Array
    exposure: Array
    columns: Sequence[Column]

    @property
    def covariates(self) -> Array:
        return np.array([column.values for column in self.columns]).reshape(-1, len(self.groups)).T

    def within(self, values: Array) -> Array:
        """Returns the covariance of these columns among people of one group and one status."""
        status, rest = np.split(centred(np.column_stack([self.is_case, values]), self.groups), [1], axis=1)
        rest = rest - status @ (status.T @ rest) / (status.T @ status)
        return np.asarray(rest.T @ rest / max(len(rest) - self.groups.max() - 2, 1))

    def means(self, values: Array, of_cases: bool) -> Array:
        """Returns each group's mean among its cases, or among its controls."""
        members = self.is_case == of_cases
        return np.asarray(np.bincount(self.groups, values * members) / np.bincount(self.groups, members))

    @property
    def case_shares(self) -> Array:
        return np.asarray(np.bincount(self.groups, self.is_case) / self.is_case.sum())


def _share(part: float, people: int) -> float:
    """Returns a share that stands for at least five people on each side."""
    least = min(FEWEST_PEOPLE / people, 0.5)
    return float(np.clip(part, least, 1 - least))


def _pairs(groups: Array) -> tuple[Array, Array, Array]:
    """Returns pairs of people from the same group, and weights that add up to half a pair for each person."""
    order = np.lexsort((np.random.default_rng(0).random(len(groups)), groups))
    sizes = np.bincount(groups)
    start, size = (sizes.cumsum() - sizes)[groups[order]], sizes[groups[order]]
    partners = np.minimum(size - 1, max(_MOST_PAIRS // len(groups), _FEWEST_PARTNERS))
    first = np.arange(len(groups)).repeat(partners)
    ahead = 1 + np.arange(len(first)) - (partners.cumsum() - partners)[first]
    second = start[first] + (first - start[first] + ahead) % size[first]
    return order[first], order[second], 0.5 / partners[first]


def _links_with_levels(sample: Sample, slope: float, sds: Array) -> Array:
    """Returns each covariate's log odds ratio with a unit of exposure.

    It is fitted to which of two people in a group has the higher exposure, since the group's own odds then cancel.
    """
    first, second, weights = _pairs(sample.groups)
    span, covariates = np.ptp(sample.exposure), sample.covariates / sds
    gaps = sample.exposure[first] - sample.exposure[second]
    first, second, weights, gaps = (values[gaps != 0] for values in (first, second, weights, gaps))
    rows = (gaps / span)[:, None] * (covariates[first] - covariates[second])
    offsets = slope * gaps * (1.0 * sample.is_case[first] - sample.is_case[second])

    def likelihood(links: Array) -> Derivatives:
        log_odds = offsets + rows @ links
        p, q = expit(log_odds), expit(-log_odds)
        return Derivatives(
            -float(weights @ np.logaddexp(0, -log_odds) + links @ links / (2 * _PRIOR_SD**2)),
            rows.T @ (weights * q) - links / _PRIOR_SD**2,
            rows.T @ (rows * (weights * p * q)[:, None]) + np.eye(len(links)) / _PRIOR_SD**2,
        )

    return np.asarray(maximise(likelihood, np.zeros(len(sds))).slopes / (span * sds))


def _traits(sample: Sample, covariance: Array, links: Array, effects: Array) -> tuple[Trait, ...]:
    """Returns the independent covariates that are nearest to the pilot's own."""
    sds = np.sqrt(np.diag(covariance))
    values, vectors = np.linalg.eigh(covariance / np.outer(sds, sds))
    root = vectors * np.sqrt(values.clip(0)) @ vectors.T
    controls = int((~sample.is_case).sum())
    shares, units = list[float | None](), np.ones(len(sds))
    for at, column in enumerate(sample.columns):
        if not column.is_binary or controls < 2 * FEWEST_PEOPLE:
            shares.append(None)
            continue
        # Its variance differs between cases and controls, and a plan takes the controls'.
        share = float(sample.case_shares @ sample.means(column.values, False))
        share = max(min(share, 1 - 0.5 / controls), 0.5 / controls)
        overall = centred(column.values[:, None], sample.is_case.astype(int)).var()
        sds[at] = np.sqrt(share * (1 - share) * min(covariance[at, at] / overall, 1))
        shares.append(share := _share(share, controls))
        units[at] = np.sqrt(share * (1 - share))
    links, effects = (root @ (sds * slopes) / units for slopes in (links, effects))
    rows = zip(sample.columns, shares, links.tolist(), effects.tolist(), strict=True)
    return tuple(Trait(column.name, *figures) for column, *figures in rows)


def _correlation(sample: Sample) -> float:
    """Returns that of a case's exposure with the exposure of a control from its group."""
    weights, deviations, variances = sample.case_shares, [], []
    for of_cases in (True, False):
        means = sample.means(sample.exposure, of_cases)
        deviations.append(means - weights @ means)
        variances.append(weights @ sample.means((sample.exposure - weights @ means) ** 2, of_cases))
    return float(weights @ (deviations[0] * deviations[1]) / (np.sqrt(variances[0] * variances[1]) or 1))


def _upper_share(sample: Sample) -> float | None:
    """Returns, of two strata, the share of cases in the one whose controls have more exposure."""
    if sample.groups.max() != 1:
        return None
    return _share(sample.case_shares[sample.means(sample.exposure, False).argmax()], int(sample.is_case.sum()))


def of_levels(sample: Sample, scores: Sequence[float], slope: float, effects: Array) -> Background:
    """For an exposure that takes these scores. `slope` and `effects` are the regression's, per unit of each column."""
    traits: tuple[Trait, ...] = ()
    if sample.columns:
        covariance = sample.within(sample.covariates)
        traits = _traits(sample, covariance, _links_with_levels(sample, slope, np.sqrt(np.diag(covariance))), effects)
    shares = (float(sample.case_shares @ sample.means(sample.exposure == score, False)) for score in scores)
    return Background(traits, max(_correlation(sample), 0.0), tuple(shares), _upper_share(sample))


def of_measurement(sample: Sample, sd: float, effects: Array) -> Background:
    """For a measurement with this SD. The correlation leaves it the variance that it has within groups."""
    covariance = sample.within(np.column_stack([sample.covariates, sample.exposure / sd]))
    traits: tuple[Trait, ...] = ()
    if sample.columns:
        slopes = np.linalg.solve(covariance[:-1, :-1], covariance[:-1, -1])
        unexplained = max(covariance[-1, -1] - slopes @ covariance[:-1, -1], 1e-6)
        traits = _traits(sample, covariance[:-1, :-1], slopes / unexplained, effects)
    correlation = float(np.clip(1 - covariance[-1, -1], 0, 1)) if sample.groups.max() else 0.0
    return Background(traits, correlation, (), _upper_share(sample))
