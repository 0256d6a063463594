"""A weighted sample that stands for all the cases and controls of a population.

The formula is fitted to it, and simulated studies are drawn from it. The weights make it obey the population's model of
risk exactly, so its finite size blurs only how exposure and covariates are spread, and never the effect.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit, ndtri

from ccplanner.engine.arrays import Array
from ccplanner.engine.inference.roots import root_between
from ccplanner.engine.inference.sobol import MOST_DIMENSIONS, sobol_points
from ccplanner.engine.people.population import (
    Covariate,
    DiscreteExposure,
    NormalExposure,
    Population,
    residual_variance,
)

# Besides its covariates, a person needs a number for exposure, for its error, for a proxy, and for being lost.
_EXPOSURE, _ERROR, _PROXY, _LOSS, _FIRST_COVARIATE = range(5)
# So many members of a set are placed by Sobol's sequence, and the rest by a Latin hypercube.
_EVEN_MEMBERS = 4
# This share of the people who stand for cases are spread evenly over the levels, so that a rare level is well seen.
_SPREAD_EVENLY = 0.5


@lru_cache(maxsize=8)
def _uniforms(numbers: int, members: int, count: int) -> Array:
    """Returns evenly spread uniform numbers, by number, member of the set and set. `count` is a power of 2."""
    rng = np.random.default_rng(0)
    even = min(members, _EVEN_MEMBERS, MOST_DIMENSIONS // numbers)
    placed = sobol_points(even * numbers, count.bit_length() - 1, rng).reshape(even, numbers, count)
    ranks = rng.permuted(np.tile(np.arange(count), (members - even, numbers, 1)), axis=-1)
    return np.ascontiguousarray(np.concatenate([placed, (ranks + 0.5) / count]).transpose(1, 0, 2))


class People(NamedTuple):
    """Each array ends in two axes: the member of a set, and the set. Member 0 is drawn to be like a case."""

    covariates: Array
    # The level that is recorded, or the measurement in true SDs.
    exposure: Array
    proxy: Array | None
    listed_stratum: Array
    log_risk: Array
    # The log of how much likelier a person is as member 0 than in the population: for their own values, and for those
    # that their set shares.
    log_tilt: Array
    shared_log_tilt: Array
    loss_draw: Array


def _covariate(covariate: Covariate, uniform: Array, tilt: float, tilted: Array) -> tuple[Array, Array]:
    """Returns a covariate's values, and the log of their likelihood ratio under the tilt."""
    if (prevalence := covariate.prevalence) is None:
        values = ndtri(uniform) + tilt * tilted
        return values, tilt * values - tilt**2 / 2
    share = float(np.clip(expit(logit(prevalence) + tilt), 0.1, 0.9))
    has = uniform < np.where(tilted, share, prevalence)
    return has.astype(float), np.where(has, math.log(share / prevalence), math.log((1 - share) / (1 - prevalence)))


class _Exposed(NamedTuple):
    true: Array
    risk_score: Array
    recorded: Array
    log_tilt: Array


def _measured(population: Population, link: Array, slope: Array, uniforms: Array, tilted: Array) -> _Exposed:
    assert isinstance(population.exposure, NormalExposure)
    variance = residual_variance(population.covariates)
    residual = math.sqrt(variance) * ndtri(uniforms[_EXPOSURE]) + slope * variance * tilted
    true = variance * link + residual
    recorded = true
    if (reliability := population.exposure.reliability) < 1:
        recorded = true + math.sqrt(1 / reliability - 1) * ndtri(uniforms[_ERROR])
    return _Exposed(true, true, recorded, slope * residual - slope**2 * variance / 2)


def _discrete(population: Population, link: Array, stratum: Array, uniforms: Array) -> _Exposed:
    """A person's state is a true level with a recorded one, so that a rare error is well seen too."""
    exposure = population.exposure
    assert isinstance(exposure, DiscreteExposure)
    true, recorded = np.nonzero(exposure.recording)
    # The levels come first here, since NumPy is slow to sum over a short last axis.
    logs = population.log_h.T[:, stratum][:, None] + exposure.values[:, None, None] * link
    natural = np.exp(logs - logs.max(axis=0))[true] * exposure.recording[true, recorded, None, None]
    natural /= natural.sum(axis=0)
    log_risks = population.mean_slope * exposure.risk_scores[true]
    like_cases = natural * np.exp(log_risks - log_risks.max())[:, None, None]
    like_cases *= (1 - _SPREAD_EVENLY) / like_cases.sum(axis=0)
    like_cases += _SPREAD_EVENLY / len(true)
    drawn_from = np.concatenate([like_cases[:, :1], natural[:, 1:]], axis=1)
    state = (drawn_from[:-1].cumsum(axis=0) < uniforms[_EXPOSURE]).sum(axis=0)
    tilted, plain = (np.take_along_axis(table, state[None], axis=0)[0] for table in (like_cases, natural))
    log_tilt = np.log(tilted / np.maximum(plain, 1e-300))
    return _Exposed(exposure.values[true][state], exposure.risk_scores[true][state], recorded[state], log_tilt)


def _people(population: Population, members: int, count: int, in_sets: bool) -> People:
    covariates = population.covariates
    uniforms = _uniforms(_FIRST_COVARIATE + len(covariates), members, count)
    first_member = np.arange(members)[:, None] == 0
    values = np.empty((len(covariates), members, count))
    log_tilt = np.zeros((members, count))
    shared_log_tilt = np.zeros(count)
    for index, covariate in enumerate(covariates):
        uniform = uniforms[_FIRST_COVARIATE + index]
        tilt = covariate.effect + covariate.link * population.case_shift
        if in_sets and covariate.matched:
            values[index], ratio = _covariate(covariate, uniform[0], tilt, np.ones(1, dtype=bool))
            shared_log_tilt += ratio
        else:
            values[index], ratio = _covariate(covariate, uniform, tilt, first_member)
            log_tilt += ratio
    link = np.tensordot([covariate.link for covariate in covariates], values, 1)
    link -= sum(covariate.link * covariate.mean for covariate in covariates)
    slope = np.asarray(population.slope)
    if population.modifier is not None:
        slope = slope + population.interaction * values[population.modifier]
    stratum = np.zeros(count, dtype=int)
    if isinstance(population.exposure, NormalExposure):
        exposed = _measured(population, link, slope, uniforms, first_member)
    else:
        stratum = (uniforms[_ERROR, 0] * len(population.exposure.shares)).astype(int)
        exposed = _discrete(population, link, stratum, uniforms)
    log_risk = slope * exposed.risk_score + np.tensordot([covariate.effect for covariate in covariates], values, 1)
    proxy = None
    if population.proxy_link:
        proxy = population.proxy_link * (exposed.true - exposed.true[1:].mean()) + ndtri(uniforms[_PROXY])
    log_tilt += exposed.log_tilt
    return People(values, exposed.recorded, proxy, stratum, log_risk, log_tilt, shared_log_tilt, uniforms[_LOSS])


@dataclass(frozen=True, eq=False)
class Sample:
    """`cases` and `controls` are each person's share of all cases and of all controls."""

    people: People
    cases: Array
    controls: Array


@dataclass(frozen=True, eq=False)
class Sets(Sample):
    """Any member who is `present` may be the case. A set's share of all sets is the sum of its members' `cases`."""

    present: Array


@dataclass(frozen=True, eq=False)
class Strata(Sample):
    """An unmatched study has one stratum."""

    stratum: Array
    # Each stratum's share of the cases, and of the controls.
    case_shares: Array
    control_shares: Array


def sample_sets(population: Population, ratio: float, control_loss: float, people: int) -> Sets:
    """Returns sets of the two sizes nearest to `ratio` controls, some of whom are lost."""
    controls = math.ceil(ratio)
    drawn = _people(population, controls + 1, 2 ** max(round(math.log2(people / (controls + 1))), 8), in_sets=True)
    kept = np.r_[1, np.minimum(ratio - np.arange(controls), 1) * (1 - control_loss)]
    present = drawn.loss_draw < kept[:, None]
    # Which member was drawn like a case is forgotten, so a set is as likely as the sum over its members makes it.
    tilts = (np.exp(np.minimum(drawn.log_tilt, 600)) * present).sum(axis=0)
    log_weights = drawn.log_risk - np.log(tilts) - drawn.shared_log_tilt
    cases = np.exp(log_weights - log_weights[present].max()) * present
    cases /= cases.sum()
    others = (cases.sum(axis=0) - cases) * present
    return Sets(drawn, cases, others / others.sum(), present)


def _risks(population: Population, log_risk: Array, weights: Array) -> tuple[Array, Array]:
    """Returns weights for cases and for controls, from those for the population."""
    if (prevalence := population.prevalence) is None:
        return weights * np.exp(log_risk - log_risk.max()), weights

    def excess(intercept: float) -> float:
        return float(
            logit(np.clip(np.average(expit(intercept + log_risk), weights=weights), 1e-300, 1 - 1e-16)) - wanted
        )

    wanted = logit(prevalence)
    risk = expit(root_between(excess, wanted - log_risk.max() - 1, wanted - log_risk.min() + 1, 1e-8) + log_risk)
    return weights * risk, weights if population.unscreened else weights * (1 - risk)


def sample_strata(population: Population, bands: int, listed: tuple[Array, Array] | None, people: int) -> Strata:
    """Returns people in strata, which cross the binary matching factors with `bands` of each normal one.

    If the strata are `listed` instead, that holds each one's share of the cases and of the controls.
    """
    drawn = _people(population, 2, people // 2, in_sets=False)
    cases, controls = _risks(population, drawn.log_risk, expit(-drawn.log_tilt))
    stratum = np.broadcast_to(drawn.listed_stratum, cases.shape)
    for covariate, values in zip(population.covariates, drawn.covariates, strict=True):
        if covariate.matched:
            cuts = ndtri(np.arange(1, bands) / bands) if covariate.prevalence is None else np.array([0.5])
            stratum = stratum * (len(cuts) + 1) + cuts.searchsorted(values)
    # A stratum so rare that the sample has no one in it is left out.
    stratum = (np.cumsum(np.bincount(stratum.ravel()) > 0) - 1)[stratum]
    of_cases, of_controls = (np.bincount(stratum.ravel(), weights.ravel()) + 1e-300 for weights in (cases, controls))
    case_shares, control_shares = listed or (of_cases / of_cases.sum(),) * 2
    cases = cases * (case_shares / of_cases)[stratum]
    controls = controls * (control_shares / of_controls)[stratum]
    return Strata(drawn, cases, controls, stratum, case_shares, control_shares)
