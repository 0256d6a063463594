"""What a very large study of any kind would see, at one odds ratio."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtri

from ccplanner.engine.arrays import Array
from ccplanner.engine.inference.formula import Formula
from ccplanner.engine.inference.roots import root_between
from ccplanner.engine.inference.two_by_two import case_exposure
from ccplanner.engine.parts.allocation import Losses, PerStratum
from ccplanner.engine.parts.analyses import Crude, NamedConfounders
from ccplanner.engine.parts.exposures import Binary, BinaryByStratum, DiscordantPairs, Measured
from ccplanner.engine.parts.matching import FrequencyMatching, IndividualMatching
from ccplanner.engine.parts.measurement import Misclassification
from ccplanner.engine.people.coding import Coding
from ccplanner.engine.people.description import Described, coding_of, population_of
from ccplanner.engine.people.drawing import informative
from ccplanner.engine.people.expected import ExpectedSets, ExpectedStrata
from ccplanner.engine.people.population import Population
from ccplanner.engine.people.sample import sample_sets, sample_strata
from ccplanner.engine.power.matched_sets import MatchedSetsModel
from ccplanner.engine.power.model import Model

# The slope behind an odds ratio for top against bottom is found with a sample of this many people.
_FOR_SLOPE = 2**16


class Figures(NamedTuple):
    """The formula and the information on log θ are for each case recruited."""

    formula: Formula
    information: float
    log_odds_ratio: float
    columns: int
    # The shares at each recorded level or quantile, and the levels' scores in the test.
    case_shares: Array
    control_shares: Array
    scores: Array
    # The share of the people, or of the sets, who bear directly on the tested slope.
    informative_share: float


def described_exposure(model: Model, odds_ratio: float) -> Described:
    """Returns the exposure with its prevalence among controls, where something else was given for that."""
    exposure, matching = model.exposure, model.matching
    if isinstance(exposure, DiscordantPairs):
        # Unrelated pairs with this prevalence are discordant as often, or as nearly so as any can be.
        def excess(prevalence: float) -> float:
            tau = case_exposure(prevalence, odds_ratio)
            return tau * (1 - prevalence) + prevalence * (1 - tau) - exposure.discordant

        peak = 1 / (1 + math.sqrt(odds_ratio))
        return Binary(root_between(excess, 1e-12, peak) if excess(peak) > 0 else peak)
    if not (isinstance(exposure, Binary) and exposure.among_cases):
        return exposure
    if isinstance(matching, IndividualMatching):
        return Binary(float(MatchedSetsModel(matching, exposure, Crude()).exposure_at(odds_ratio)))
    return Binary(case_exposure(exposure.prevalence, 1 / odds_ratio))


@lru_cache(maxsize=256)
def _slope_for_top(model: Model, odds_ratio: float) -> float:
    """Returns the slope per SD at which a perfect measurement's regression gives θ for top against bottom."""
    assert isinstance(model.exposure, Measured) and model.exposure.quantiles
    log_theta = math.log(odds_ratio)
    cut = float(ndtri(1 - 1 / model.exposure.quantiles.count))

    def without_covariates(slope: float) -> float:
        return float(log_ndtr(slope - cut) - log_ndtr(-slope - cut)) - log_theta

    slope = root_between(without_covariates, -12, 12, 1e-13)
    if abs(slope) < 1e-12 or (not model.analysis.adjusts and model.matching.variance_within == 1):
        return slope
    # The log odds ratio is so nearly in proportion to the slope that a step or two settles it.
    for _ in range(6):
        found = LargeStudy(model, odds_ratio, slope).expected(1, _FOR_SLOPE).full.parameters[0, -1]
        correction = log_theta / found if found * log_theta > 0 else 1
        slope *= correction
        if abs((correction - 1) * log_theta) < 0.1:
            break
    return float(slope)


def slope_for(model: Model, odds_ratio: float) -> float:
    """Returns the log odds ratio for each unit of exposure: a level's score, a genotype's code, or a true SD."""
    exposure, analysis = model.exposure, model.analysis
    if not isinstance(exposure, Measured):
        return math.log(odds_ratio)
    if not (exposure.quantiles and exposure.is_top_against_bottom):
        return math.log(odds_ratio) * exposure.span
    if isinstance(analysis, NamedConfounders):
        analysis = replace(analysis, modifier=None, main_odds_ratio=1.0)
    top = replace(exposure, quantiles=replace(exposure.quantiles, contrast="top"))
    perfect = replace(
        model, exposure=top, analysis=analysis, misclassification=Misclassification(), null=1.0, losses=Losses()
    )
    return _slope_for_top(perfect, odds_ratio)


@lru_cache(maxsize=64)
def _population(model: Model, odds_ratio: float, slope: float | None) -> Population:
    interaction = 0.0
    if slope is None and isinstance(model.analysis, NamedConfounders) and model.analysis.has_modifier:
        main = model.analysis.main_odds_ratio
        slope = slope_for(model, main)
        interaction = slope_for(model, main * odds_ratio) - slope
    elif slope is None:
        slope = slope_for(model, odds_ratio)
    exposure = described_exposure(model, odds_ratio)
    return population_of(model.parts, exposure, model.misclassification, slope, interaction)


@dataclass(frozen=True)
class LargeStudy:
    model: Model
    odds_ratio: float
    # This is given only while the slope behind the odds ratio is being sought.
    slope: float | None = None

    @property
    def population(self) -> Population:
        return _population(self.model, self.odds_ratio, self.slope)

    @cached_property
    def _coding_and_unit(self) -> tuple[Coding, float]:
        exposure = described_exposure(self.model, self.odds_ratio)
        return coding_of(self.model.parts, exposure, self.population, self.model.test == "additive")

    @property
    def coding(self) -> Coding:
        return self._coding_and_unit[0]

    @property
    def unit(self) -> float:
        """The tested slope for each unit of log θ."""
        return self._coding_and_unit[1]

    def expected(self, ratio: float, people: int, adjusted: bool = True) -> ExpectedSets | ExpectedStrata:
        """Returns the data for one case who is not lost, from a weighted sample of so many people."""
        model, matching = self.model, self.model.matching
        coding = self.coding if adjusted else replace(self.coding, adjusted_for=())
        null = math.log(model.null) * self.unit
        if matching.in_sets:
            sets = sample_sets(self.population, max(ratio, 1), model.losses.controls, people)
            return ExpectedSets(sets, coding.columns(sets), null)
        bands, listed = 1, None
        if isinstance(matching, FrequencyMatching):
            bands = matching.bands
            if isinstance(model.exposure, BinaryByStratum):
                controls = matching.case_weights * (
                    model.sampling.ratios if isinstance(model.sampling, PerStratum) else 1
                )
                listed = matching.case_weights, controls / controls.sum()
        strata = sample_strata(self.population, bands, listed, people)
        return ExpectedStrata(strata, coding.columns(strata), null, model.losses.ratio_left(ratio))

    def crude_log_odds_ratio(self, people: int) -> float:
        """Returns the estimate of a regression that allows for the matching and for nothing else."""
        return float(self.expected(1, people, adjusted=False).full.parameters[0, -1]) / self.unit

    def figures(self, ratio: float, people: int) -> Figures:
        expected = self.expected(ratio, people)
        sample, coding = expected.sample, self.coding
        kept = 1 - self.model.losses.cases
        if coding.scores is None:
            levels = coding.cuts(sample).searchsorted(sample.people.exposure)
            scores = np.arange(coding.quantiles.count if coding.quantiles else 1)
            share = 1.0
        else:
            levels, scores = sample.people.exposure, coding.scores
            share = informative(expected).per_case / (1 if isinstance(expected, ExpectedSets) else 1 + expected.ratio)
        cases, controls = (
            np.bincount(levels.ravel(), of.ravel(), len(scores)) for of in (sample.cases, sample.controls)
        )
        information = max(float(expected.full.information[0]), 1e-300) * self.unit**2 * kept
        effect, null, alternative = expected.formula.effect, expected.formula.null, expected.formula.alternative
        formula = Formula(effect * kept, max(float(null), 1e-300) * kept, max(float(alternative), 1e-300) * kept)
        slope = float(expected.full.parameters[0, -1]) / self.unit
        return Figures(formula, information, slope, len(expected.columns), cases, controls, scores, share)
