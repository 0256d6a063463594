"""A pilot's strata as one matching factor, which is how a plan with covariates, levels or a measurement has them.

Matched controls say nothing of how the factor bears on disease, so it is given no such effect. Its link with exposure
is then solved to make a case and a control of one stratum as alike as they were in the pilot.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccplanner.engine.arrays import Array
from ccplanner.engine.inference.roots import root_between
from ccplanner.engine.observed.summaries import Background, Trait
from ccplanner.engine.people.population import Covariate, DiscreteExposure, links_of, residual_variance

# Over the whole range of exposure, per SD of the factor.
_STEEPEST = 8.0
_MOST_CORRELATION = 0.95


class Factor(NamedTuple):
    """`shares` has the population at each level of exposure, from which matching gives the pilot's controls."""

    trait: Trait
    shares: tuple[float, ...]


def _covariates(traits: Sequence[Trait]) -> list[Covariate]:
    return [Covariate(one.share, one.link, one.effect) for one in traits]


def for_measurement(name: str, found: Background, traits: Sequence[Trait]) -> Trait:
    correlation = min(found.correlation, _MOST_CORRELATION)
    link = math.sqrt(correlation) / residual_variance(_covariates(traits), 1 - correlation)
    return Trait(name, found.upper_share, link / math.sqrt(Covariate(found.upper_share, 0, 0).variance), 0)


def for_levels(
    name: str, found: Background, traits: Sequence[Trait], shares: Array, scores: Array, slope: float
) -> Factor:
    """`shares` are those of the matched controls, and `slope` is the log odds ratio per unit of score."""
    scores = scores - scores[0]
    exposure, others = DiscreteExposure(scores, shares[None], scores, np.eye(len(scores))), _covariates(traits)
    unit = Covariate(found.upper_share, 1, 0)
    factor, of_controls, of_cases = links_of([unit]), links_of(others), links_of(others, among_cases=True)

    def by_stratum(link: float) -> tuple[Array, Array]:
        """Returns the controls' shares at each value of the factor, and the rates at which cases arise there."""
        (log_h,) = exposure.solved(links_of([*others, unit._replace(link=link)]))
        controls, cases = (
            links.weights @ exposure.probabilities(log_h, link * factor.values[:, None] + links.values)
            for links in (of_controls, of_cases)
        )
        return controls, cases * np.exp(slope * (scores - scores.mean()))

    def excess(link: float) -> float:
        controls, rates = by_stratum(link)
        joint = (rates * (factor.weights / rates.sum(axis=1))[:, None]).T @ controls
        case, control = (scores - joint.sum(axis=axis) @ scores for axis in (1, 0))
        variances = (joint.sum(axis=1) @ case**2) * (joint.sum(axis=0) @ control**2)
        return float(case @ joint @ control / math.sqrt(variances)) - found.correlation

    link = steepest = _STEEPEST / (scores[-1] * math.sqrt(unit.variance))
    if excess(0) > -1e-6:
        link = 0.0
    elif excess(steepest) > 0:
        link = root_between(excess, 0, steepest, 1e-4 * steepest)
    controls, rates = by_stratum(link)
    # Cases come more often from the more exposed strata, and the population less.
    weights = factor.weights / rates.sum(axis=1)
    weights = weights / weights.sum()
    share = None if found.upper_share is None else float(weights[factor.values > 0].sum())
    return Factor(Trait(name, share, link, 0), tuple((weights @ controls).tolist()))
