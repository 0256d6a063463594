"""Turns a study's parts into the population that it samples, and the regression that it will run."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ccplanner.engine.arrays import Array
from ccplanner.engine.inference.genetics import marker_given_causal, two_chromosomes
from ccplanner.engine.inference.roots import root_between
from ccplanner.engine.parts.analyses import ExplainedVariance, NamedConfounders
from ccplanner.engine.parts.effects import Parts
from ccplanner.engine.parts.exposures import Binary, BinaryByStratum, Genotype, Levels, Measured
from ccplanner.engine.parts.matching import IndividualMatching
from ccplanner.engine.parts.measurement import Misclassification
from ccplanner.engine.people.coding import Coding
from ccplanner.engine.people.population import Covariate, DiscreteExposure, NormalExposure, Population

Described = Binary | BinaryByStratum | Levels | Measured | Genotype
# A normal confounder's log odds ratio per SD is at most this between neighbouring levels. A steeper one would leave
# almost no one whose exposure it does not settle.
_STEEPEST = 4.0
_COPIES = np.arange(3.0)


def exposure_distribution(exposure: Described, errors: Misclassification) -> DiscreteExposure | NormalExposure:
    match exposure:
        case Measured():
            return NormalExposure(errors.reliability)
        case Levels():
            scores = exposure.doses - exposure.doses[0]
            shares = np.array([exposure.shares]) / sum(exposure.shares)
            return DiscreteExposure(scores, shares, scores, np.eye(len(scores)))
        case Genotype():
            frequency = np.asarray(exposure.allele_frequency)
            recording = marker_given_causal(frequency, exposure.marker_r2)
            return DiscreteExposure(_COPIES, two_chromosomes(frequency, frequency)[None], exposure.scores, recording)
        case Binary() | BinaryByStratum():
            exposed = np.array([exposure.prevalence] if isinstance(exposure, Binary) else exposure.prevalences)
            recording = np.array(
                [[errors.specificity, 1 - errors.specificity], [1 - errors.sensitivity, errors.sensitivity]]
            )
            return DiscreteExposure(np.arange(2.0), np.c_[1 - exposed, exposed], np.arange(2.0), recording)


@lru_cache(maxsize=256)
def link_for_r2(r2: float, exposure: Described, within: float = 1) -> float | None:
    """Returns the log odds ratio per SD of a normal confounder that explains `r2` of exposure, or None if none does.

    `within` is the share of a measurement's variance that is left within matched sets, of which R² is a share.
    """
    distribution = exposure_distribution(exposure, Misclassification())
    if isinstance(distribution, NormalExposure):
        return math.sqrt(r2 / within) / (1 - r2)

    def excess(link: float) -> float:
        return math.sqrt(distribution.explained(Covariate(None, link, 0))) - math.sqrt(r2)

    steepest = _STEEPEST / float(np.diff(distribution.values).mean())
    return root_between(excess, 0, steepest, 1e-7) if excess(steepest) > 0 else None


def in_equilibrium_given_covariates(parts: Parts) -> bool:
    """Whether a genotype is in Hardy-Weinberg equilibrium among people who are alike, as it is given ancestry.

    An R² or a correlation shares out the variance that the whole population has, so the equilibrium is then its own.
    """
    matching, exposure, analysis = parts
    return isinstance(exposure, Genotype) and analysis.names_covariates and matching.variance_within >= 1


def population_of(
    parts: Parts, exposure: Described, errors: Misclassification, slope: float, interaction: float
) -> Population:
    """Returns the population with this slope per unit of x. Raises ValueError for a correlation that none can have."""
    matching, _, analysis = parts
    distribution = exposure_distribution(exposure, errors)
    if isinstance(distribution, DiscreteExposure) and in_equilibrium_given_covariates(parts):
        distribution = replace(distribution, binomial=True)
    population = Population((), distribution, slope)
    if isinstance(exposure, Genotype):
        population = replace(
            population, prevalence=exposure.disease_prevalence, unscreened=exposure.unscreened_controls
        )
    if isinstance(analysis, NamedConfounders):
        covariates = tuple(
            Covariate(one.prevalence, math.log(one.with_exposure), math.log(one.with_disease), one.matched)
            for one in analysis.confounders
        )
        population = replace(population, covariates=covariates, modifier=analysis.modifier, interaction=interaction)
    if isinstance(analysis, ExplainedVariance):
        within = min(matching.variance_within, 1) if isinstance(exposure, Measured) else 1
        if (link := link_for_r2(analysis.r2, exposure, within)) is not None:
            population = replace(population, covariates=(Covariate(None, link, 0),))
        else:
            population = replace(population, proxy_link=math.sqrt(analysis.r2 / (1 - analysis.r2)) / distribution.sd)
    if isinstance(matching, IndividualMatching) and matching.correlation > 0:
        return population.with_correlation(matching.correlation)
    return population


def tested_scores(exposure: Described, population: Population, additive: bool) -> Array | None:
    """Returns the score that the regression gives each recorded level, or None for a measurement."""
    if isinstance(population.exposure, NormalExposure):
        return None
    return _COPIES if additive and isinstance(exposure, Genotype) else population.exposure.risk_scores


def coding_of(parts: Parts, exposure: Described, population: Population, additive: bool) -> tuple[Coding, float]:
    """Returns the regression's columns, and the tested slope for each unit of log θ.

    The tested column has a range, or an SD, of about 1, so that one tolerance suits any units.
    """
    in_sets = parts.matching.in_sets
    # Sets take up a matching factor's own term, and strata take up a binary one's.
    adjusted_for = tuple(
        index
        for index, covariate in enumerate(population.covariates)
        if not covariate.matched or (covariate.prevalence is None and not in_sets)
    )
    distribution = population.exposure
    scores = tested_scores(exposure, population, additive)
    if isinstance(distribution, DiscreteExposure) and scores is not None:
        recorded = distribution.shares.mean(axis=0) @ distribution.recording
        commonest = scores[((scores == scores[:, None]) @ recorded).argmax()]
        span = float(np.ptp(scores))
        return Coding(adjusted_for, (scores - commonest) / span, modifier=population.modifier), span
    assert isinstance(exposure, Measured) and isinstance(distribution, NormalExposure)
    # An odds ratio per SD is estimated per SD of what is recorded.
    scale = math.sqrt(distribution.reliability) if exposure.is_per_sd else 1
    return Coding(adjusted_for, None, scale, exposure.quantiles, population.modifier), exposure.span
