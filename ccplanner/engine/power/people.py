"""Any study, analysed by conditional or ordinary logistic regression, and simulated person by person."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, ClassVar

import numpy as np

from ccplanner.engine import display, progress
from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.errors import Condition, FormulaSuffices, TooLarge
from ccplanner.engine.findings import Finding, note, warning
from ccplanner.engine.inference.formula import Formula
from ccplanner.engine.inference.lattice import interpolated
from ccplanner.engine.inference.logistic import Estimates
from ccplanner.engine.inference.significance import SignificanceTest
from ccplanner.engine.inference.two_by_two import CELL_PHRASES
from ccplanner.engine.limits import MOST_STRATA
from ccplanner.engine.parts.allocation import Allocation, Losses, PerCase, PerStratum, Positivity, Recruitment
from ccplanner.engine.parts.analyses import Crude, ExplainedVariance, NamedConfounders
from ccplanner.engine.parts.exposures import Binary, BinaryByStratum, DiscordantPairs, Genotype, Measured
from ccplanner.engine.parts.matching import FrequencyMatching, IndividualMatching
from ccplanner.engine.people import fitting
from ccplanner.engine.people.drawing import Drawer, RareExposureDrawer, SetDrawer, StratumDrawer
from ccplanner.engine.people.expected import ExpectedSets, ExpectedStrata
from ccplanner.engine.people.population import NormalExposure, links_of, residual_variance
from ccplanner.engine.power import people_simulation as simulation
from ccplanner.engine.power.large_study import Figures, LargeStudy, described_exposure
from ccplanner.engine.power.model import AdjustingModel, Expectations, FormulaName, Name
from ccplanner.engine.power.strata import StrataModel

# A weighted sample has so many people: for the formula, and for a full simulation.
_FOR_FORMULA = 2**15
_FOR_SIMULATION = 2**16
# A set needs more random numbers than a person, so it takes a larger sample to spread them as evenly.
_FOR_SIMULATED_SETS = 2**18
# Up to this many different values are worked out one by one, and more are read off a lattice.
_MOST_EXACT = 3
# The lattice has a knot at each doubling of the ratio. In log θ its steps start at this, and lengthen further out.
_FIRST_STEP = 0.25
_GROWTH = 0.4
# With so many in every count that the test rests on, and in the mean stratum, the formula is within about a point of
# true power. benchmarks/model.py shows it.
_FORMULA_COUNT = 200
_FORMULA_STRATUM = 50
# An exposure is rare if no more than this share of the people, or of the sets, are informative.
_RARE = 0.25
_LEAST_PER_COEFFICIENT = 10
_MOST_FAILING = 0.02


@dataclass(frozen=True)
class PeopleModel(AdjustingModel):
    analysis: Crude | NamedConfounders | ExplainedVariance

    formulas: ClassVar = {
        "expected": FormulaName(
            "Score formula",
            "the score formula",
            "the excess of {exposure} in a case over what the regression expects with no effect",
        )
    }
    tests: ClassVar = {
        "wald": Name("Wald", "the Wald test"),
        "score": Name("Score", "the score test"),
        "lr": Name("Likelihood ratio", "the likelihood-ratio test"),
        "additive": Name("Score, over 0, 1, 2 copies", "the score test over 0, 1 and 2 copies"),
    }
    takes_arrays = False
    handles_losses = True
    time_grows_with_size = True
    root_tolerance = 1e-4

    @property
    def test_name(self) -> str:
        name = self.tests[self.test].in_sentence
        if self.analysis.has_modifier:
            return f"{name} of the interaction"
        if isinstance(self.exposure, Measured) and (quantiles := self.exposure.quantiles):
            if quantiles.contrast == "trend":
                return f"{name} of a trend over the {quantiles.plural}"
            return f"{name} of the top {quantiles.noun} against the bottom"
        if self.test == "additive":
            return name
        if self.analysis.adjusts:
            return f"{name} of the adjusted odds ratio"
        return f"{name} of {'conditional ' * self.matching.in_sets}logistic regression"

    # Sizes

    @cached_property
    def _listed(self) -> StrataModel | None:
        """If the strata are listed, each with its own exposure, this model of them shares out the sizes."""
        if not (isinstance(self.matching, FrequencyMatching) and isinstance(self.exposure, BinaryByStratum)):
            return None
        ratios = self.sampling if isinstance(self.sampling, PerStratum) else None
        return StrataModel(self.matching, self.exposure, Crude(), self.misclassification, sampling=ratios)

    def ratio_of(self, allocation: PerCase | PerStratum | Positivity) -> float:
        return self._listed.ratio_of(allocation) if self._listed else super().ratio_of(allocation)

    def round_cases(self, unrounded: Numbers) -> Array:
        return self._listed.round_cases(unrounded) if self._listed else super().round_cases(unrounded)

    def controls_for(self, cases: Numbers, ratio: Numbers) -> Array:
        return self._listed.controls_for(cases, ratio) if self._listed else super().controls_for(cases, ratio)

    def allocation_for(self, cases: int, controls: int) -> Allocation:
        return self._listed.allocation_for(cases, controls) if self._listed else super().allocation_for(cases, controls)

    @property
    def ratio_is_free(self) -> bool:
        return super().ratio_is_free and not isinstance(self.exposure, DiscordantPairs)

    def unlucky_size(self, cases: int, ratio: float, odds_ratio: float) -> int:
        """Quantiles cut at whole numbers of controls make power a saw tooth. Losses wear the teeth away."""
        if (
            not isinstance(self.exposure, Measured)
            or not (quantiles := self.exposure.quantiles)
            or self.losses.controls
        ):
            return cases
        sizes = np.arange(cases, cases + quantiles.count)
        luck = math.copysign(1, odds_ratio - self.null) * quantiles.rounding_bias(self.controls_for(sizes, ratio))
        return int(sizes[(luck < luck.min() + 0.1).argmax()])

    # Rules and findings

    @cached_property
    def strata(self) -> int:
        """The number of strata that have an intercept of their own."""
        if not isinstance(self.matching, FrequencyMatching):
            return 1
        factors = self.analysis.matching_factors
        return self.matching.strata * math.prod(2 if one.prevalence else self.matching.bands for one in factors)

    def rules(self) -> Iterator[Condition]:
        too_many = f"The matching factors make {self.strata:,} strata, and there can be {MOST_STRATA}. "
        yield "match_on", self.strata <= MOST_STRATA, lambda: too_many + "Take fewer bands, or match individually."
        if isinstance(self.matching, IndividualMatching) and not isinstance(self.analysis, ExplainedVariance):
            shared = "A regression's sets are alike through what they share, so the correlation cannot be below 0."
            yield "correlation", self.matching.correlation >= 0, lambda: shared
        if self.null != 1:
            yield "null_odds_ratio", self.estimates_theta, lambda: self.why_not_theta

    def rules_for(self, odds_ratio: float, sizes: Recruitment) -> Iterator[Condition]:
        yield from super().rules_for(odds_ratio, sizes)
        if isinstance(self.exposure, DiscordantPairs):
            yield from self.exposure.rules_for(sizes)
        if isinstance(self.matching, IndividualMatching) and self.matching.correlation > 0:
            try:
                LargeStudy(self._at_any_test, odds_ratio).population  # noqa: B018
            except ValueError as fault:
                message = f"{fault} Give a smaller one."
                yield "correlation", False, lambda: message

    @property
    def _at_any_test(self) -> "PeopleModel":
        """The model without what makes no difference to the expected data, so that they are remembered across tests."""
        return replace(self, test="additive" if self.test == "additive" else "wald")

    @property
    def estimates_theta(self) -> bool:
        if isinstance(self.exposure, Measured) and (quantiles := self.exposure.quantiles):
            return self.exposure.is_top_against_bottom and quantiles.contrast == "top"
        multiplicative = isinstance(self.exposure, Genotype) and self.exposure.inheritance == "multiplicative"
        return self.test != "additive" or multiplicative

    def findings(self) -> Iterator[Finding]:
        yield from super().findings()
        if self._listed:
            yield from self._listed.findings()
        if isinstance(self.matching, IndividualMatching) and not self.analysis.matching_factors:
            correlation = self.matching.correlation
            if correlation < 0:
                yield note("correlation_taken_as_zero")
            elif correlation == 0 and not isinstance(self.exposure, Measured | DiscordantPairs):
                yield note("no_correlation")

    def findings_for(self, test: SignificanceTest, cases: int, controls: int, odds_ratio: float) -> Iterator[Finding]:
        coefficients = self._figures(controls / cases, odds_ratio).columns + (self.strata - 1)
        kept = min(cases * (1 - self.losses.cases), controls * (1 - self.losses.controls))
        if coefficients > 1 and kept < _LEAST_PER_COEFFICIENT * coefficients:
            group = (cases, "case") if cases <= controls else (controls, "control")
            yield warning("few_per_coefficient", group=group, coefficients=coefficients)
        # With more in every count, too few fits fail to be worth a simulation.
        if min(self.expected_counts(cases, controls, odds_ratio).values(), default=kept) < 20:
            try:
                failing = float(np.isnan(self.estimates(cases, controls, odds_ratio, 1000).standard_error).mean())
            except TooLarge:
                return
            if failing > _MOST_FAILING:
                yield warning(
                    "fits_fail", "fits_fail", *["wald_counts_failures"] * (test.name == "wald"), share=failing
                )

    # The formula

    def _figures(self, ratio: float, odds_ratio: float) -> Figures:
        return _remembered_figures(self._at_any_test, _rounded(ratio), float(odds_ratio))

    def _terms(self, ratio: Numbers, odds_ratio: Numbers) -> Array:
        """Returns E and the logs of V₀, V₁ and the information, on a first axis. The arguments broadcast."""
        ratios, thetas = (values.ravel() for values in np.broadcast_arrays(np.minimum(ratio, self._plenty), odds_ratio))
        terms = np.empty((4, ratios.size))
        if len(distinct := np.unique(thetas)) <= _MOST_EXACT:
            for theta in distinct:
                terms[:, thetas == theta] = self._over_ratios(ratios[thetas == theta], theta)
        else:
            step = _FIRST_STEP / self.exposure.span

            def at_knot(knot: int) -> Array:
                theta = self.null * math.exp(step * math.sinh(_GROWTH * knot) / _GROWTH)
                return self._over_ratios(np.array([one]), theta)[:, 0]

            for one in np.unique(ratios):
                places = np.arcsinh(_GROWTH * np.log(thetas[ratios == one] / self.null) / step) / _GROWTH
                terms[:, ratios == one] = interpolated(at_knot, places)
        return terms.reshape(4, *np.broadcast(ratio, odds_ratio).shape)

    @property
    def _plenty(self) -> float:
        """This ratio stands for unlimited controls."""
        return 128 if self.matching.in_sets else 2**14

    def _over_ratios(self, ratios: Array, odds_ratio: float) -> Array:
        def exactly(ratio: float) -> Array:
            progress.report("Fitting the regression", 0.5)
            found = self._figures(ratio, odds_ratio)
            variances = np.array([found.formula.null, found.formula.alternative, found.information])
            return np.array([found.formula.effect, *np.log(variances)])

        distinct, which = np.unique(ratios, return_inverse=True)
        if len(distinct) <= _MOST_EXACT:
            return np.asarray(np.array([exactly(ratio) for ratio in distinct]).T[:, which])

        def without_trend(terms: Array, ratio: Numbers) -> Array:
            """Every term is nearly in proportion to m / (1 + m), and is far smoother without that."""
            share = np.asarray(ratio / (1 + ratio))
            return np.array([terms[0] / share, *(terms[1:] - np.log(share))])

        least = 0 if self.matching.in_sets else -np.inf
        smooth = interpolated(
            lambda knot: without_trend(exactly(2.0**knot), 2.0**knot), np.log2(ratios), least, math.log2(self._plenty)
        )
        share = ratios / (1 + ratios)
        return np.array([smooth[0] * share, *(smooth[1:] + np.log(share))])

    def formula(self, key: str, ratio: Numbers, odds_ratio: Numbers) -> Formula:
        effect, null, alternative, _ = self._terms(ratio, odds_ratio)
        return Formula(effect, np.exp(null), np.exp(alternative))

    def information(self, ratio: Numbers, odds_ratio: float) -> Numbers:
        return np.asarray(np.exp(self._terms(ratio, odds_ratio)[3]))

    # What a study expects to see

    def _estimating_theta(self) -> "PeopleModel":
        """Returns the model whose tested slope is log θ itself."""
        exposure = self.exposure
        if isinstance(exposure, Measured) and exposure.quantiles:
            top = replace(exposure.quantiles, contrast="top")
            exposure = replace(exposure, quantiles=top if exposure.is_top_against_bottom else None)
        return replace(self, exposure=exposure, test="wald")

    def observed(self, odds_ratio: Numbers, ratio: Numbers = 1) -> Any:
        diluted = isinstance(self.exposure, Genotype) and self.exposure.is_diluted
        if not (self.misclassification.present or diluted):
            return odds_ratio
        return math.exp(self._estimating_theta()._figures(float(ratio), float(odds_ratio)).log_odds_ratio)

    def crude_odds_ratio(self, odds_ratio: float) -> float:
        return math.exp(LargeStudy(self._estimating_theta(), odds_ratio).crude_log_odds_ratio(_FOR_FORMULA))

    @property
    def link_with_exposure(self) -> float:
        matching = IndividualMatching() if self.matching.in_sets else self.matching
        population = LargeStudy(replace(self._at_any_test, matching=matching), 1).population
        exposure = population.exposure
        if isinstance(self.analysis, ExplainedVariance):
            return math.sqrt(self.analysis.r2) * exposure.sd
        links = links_of(population.covariates)
        sd = math.sqrt(links.weights @ links.values**2)
        if isinstance(exposure, NormalExposure):
            return residual_variance(population.covariates) * sd
        means = [exposure.probabilities(log_h, links.values) @ exposure.values for log_h in population.log_h]
        return float(np.mean(means, axis=0) @ (links.weights * links.values)) / sd if sd else 0.0

    def shares(self, ratio: float, odds_ratio: float) -> tuple[Array, Array]:
        """Returns the cases' and controls' shares at each recorded level or quantile. A whole measurement has one."""
        found = self._figures(ratio, odds_ratio)
        return found.case_shares, found.control_shares

    def expectations(self, cases: int, controls: int, odds_ratio: float) -> Expectations:
        of_cases, of_controls = self.shares(controls / cases, odds_ratio)
        expected = Expectations(observed_odds_ratio=float(self.observed(odds_ratio, controls / cases)))
        if isinstance(self.exposure, Genotype):
            case, control = (float(shares @ np.arange(3)) / 2 for shares in (of_cases, of_controls))
            return replace(expected, allele_frequency_cases=case, allele_frequency_controls=control)
        if self._listed:
            sizes = self._listed.expectations(cases, controls, odds_ratio)
            expected = replace(
                expected, cases_by_stratum=sizes.cases_by_stratum, controls_by_stratum=sizes.controls_by_stratum
            )
        if not isinstance(self.exposure, Binary | BinaryByStratum):
            return expected
        case, control = (self.misclassification.corrected(float(shares[1])) for shares in (of_cases, of_controls))
        if isinstance(given := described_exposure(self, odds_ratio), Binary) and not self.analysis.matching_factors:
            control = given.prevalence
        return replace(expected, exposure_cases=case, exposure_controls=control)

    def expected_counts(self, cases: int, controls: int, odds_ratio: float) -> Mapping[str, float]:
        found = self._figures(controls / cases, odds_ratio)
        groups = {
            "cases": cases * (1 - self.losses.cases) * found.case_shares,
            "controls": controls * (1 - self.losses.controls) * found.control_shares,
        }
        if isinstance(self.exposure, Measured):
            if not (quantiles := self.exposure.quantiles):
                return {}
            ends = {"bottom": 0, "top": -1}
            return {
                f"{group} in the {end} {quantiles.noun}": float(counts[at])
                for group, counts in groups.items()
                for end, at in ends.items()
            }
        if isinstance(self.exposure, Binary | BinaryByStratum | DiscordantPairs):
            return dict(
                zip(CELL_PHRASES, np.concatenate([counts[::-1] for counts in groups.values()]).tolist(), strict=True)
            )
        same = found.scores == found.scores[:, None]
        return {
            f"{group} outside the commonest level": float(counts.sum() - (same @ counts).max())
            for group, counts in groups.items()
        }

    def scored_levels(self) -> tuple[Array, Array] | None:
        # Wald's test and the likelihood ratio do not run away in the tails as the score test does.
        if isinstance(self.exposure, Measured) or self.test in ("wald", "lr"):
            return None
        found = self._figures(1, self.null)
        return found.control_shares, found.scores

    # True power

    @property
    def replicates(self) -> int:
        return simulation.REPLICATES

    def _people_drawn(self, cases: int, controls: int, odds_ratio: float) -> tuple[float, float, bool]:
        """Returns the people drawn for each study, their cost in all, and whether they are only the informative."""
        found = self._figures(controls / cases, odds_ratio)
        cuts_quantiles = isinstance(self.exposure, Measured) and self.exposure.quantiles is not None
        people = cases * (1 + math.ceil(controls / cases)) if self.matching.in_sets else cases + controls
        work = people * simulation.cost_per_person(found.columns, self.test, cuts_quantiles)
        share = found.informative_share
        if work <= simulation.FULL_WORK or share > _RARE or self.analysis.has_modifier:
            return people, work, False
        return max(people * share, 1), people * share * simulation.cost_per_person(2, self.test, False), True

    def draws_in_full(self, cases: int, controls: int, odds_ratio: float) -> bool:
        _, work, only_informative = self._people_drawn(cases, controls, odds_ratio)
        return work <= simulation.FULL_WORK and not only_informative

    def formula_suffices(self, cases: int, controls: int, odds_ratio: float) -> bool:
        counts = [
            *self.expected_counts(cases, controls, odds_ratio).values(),
            cases * (1 - self.losses.cases),
            controls * (1 - self.losses.controls),
        ]
        fewest = min(counts)
        if isinstance(self.analysis, NamedConfounders) and self.analysis.modifier is not None:
            prevalence = self.analysis.confounders[self.analysis.modifier].prevalence or 0.5
            fewest *= min(prevalence, 1 - prevalence)
        return fewest >= _FORMULA_COUNT and min(cases, controls) >= _FORMULA_STRATUM * self.strata

    def replicates_for(self, cases: int, controls: int, odds_ratio: float) -> int:
        """Raises TooLarge. The true α needs fewer studies than a power, since only a gross excess of it is reported."""
        _, work, _ = self._people_drawn(cases, controls, odds_ratio)
        affordable = int(simulation.REPLICATES * min(simulation.FULL_WORK / work, 1) / 100) * 100
        if odds_ratio == self.null:
            return max(affordable // 4, 200)
        if affordable < simulation.REPLICATES and self.formula_suffices(cases, controls, odds_ratio):
            raise FormulaSuffices("With so many people the formula is within about a point of true power.")
        if affordable < simulation.FEWEST_REPLICATES:
            raise TooLarge(f"{display.count(cases + controls)} people are too many to simulate one by one.")
        return affordable

    def _simulation(self, cases: int, controls: int, odds_ratio: float, count: int) -> simulation.Simulation:
        people, _, only_informative = self._people_drawn(cases, controls, odds_ratio)
        in_full = _FOR_SIMULATED_SETS if self.matching.in_sets else _FOR_SIMULATION
        size = in_full if count > simulation.REPLICATES / 4 else _FOR_FORMULA
        drawer, shares = _remembered_drawer(
            self._at_any_test, _rounded(controls / cases), odds_ratio, size, only_informative
        )
        fixed = self._listed.by_stratum(cases, controls) if self._listed else None
        positivity = self.sampling if isinstance(self.sampling, Positivity) else None
        # A table of sets already lacks the controls who are lost.
        losses = Losses(self.losses.cases) if self.matching.in_sets else self.losses
        if only_informative:
            recruitment = simulation.Recruitment(
                round(cases * (1 - losses.cases)), controls, np.ones(1), None, None, Losses()
            )
        else:
            recruitment = simulation.Recruitment(cases, controls, shares, fixed, positivity, losses)
        return simulation.Simulation(drawer, recruitment, people)

    def simulate(self, cases: int, controls: int, odds_ratio: float, rng: np.random.Generator, count: int) -> Array:
        test = "score" if self.test == "additive" else self.test
        studies = self._simulation(cases, controls, odds_ratio, count)
        return np.asarray(studies.run(lambda drawn: fitting.statistic(test, *drawn), 1, rng, count)[0])

    def estimates(self, cases: int, controls: int, odds_ratio: float, count: int) -> Estimates:
        _, work, _ = self._people_drawn(cases, controls, odds_ratio)
        # The spread of widths needs fewer studies than a power, so a large study gets as many as can be afforded.
        count = min(count, int(simulation.REPLICATES * simulation.FULL_WORK / work))
        if count < 100:
            raise TooLarge(f"{display.count(cases + controls)} people are too many to simulate one by one.")
        studies = self._simulation(cases, controls, odds_ratio, count)
        found = studies.run(lambda drawn: np.array(fitting.estimates(*drawn[:2])), 2, np.random.default_rng(1), count)
        return Estimates(*found / LargeStudy(self._at_any_test, odds_ratio).unit)


def _rounded(ratio: float) -> float:
    """Rounding the controls up moves the ratio a little at every size, which need not be worked out afresh."""
    return float(f"{ratio:.3g}")


@lru_cache(maxsize=1024)
def _remembered_figures(model: PeopleModel, ratio: float, odds_ratio: float) -> Figures:
    return LargeStudy(model, odds_ratio).figures(ratio, _FOR_FORMULA)


@lru_cache(maxsize=4)
def _remembered_drawer(
    model: PeopleModel, ratio: float, odds_ratio: float, people: int, only_informative: bool
) -> tuple[Drawer, Array]:
    """Returns what draws the studies, and each stratum's share of the cases."""
    study = LargeStudy(model, odds_ratio)
    expected: ExpectedSets | ExpectedStrata = study.expected(ratio, people)
    if only_informative:
        return RareExposureDrawer(expected), np.ones(1)
    if isinstance(expected, ExpectedSets):
        return SetDrawer(expected, study.coding), np.ones(1)
    return StratumDrawer(expected, study.coding), expected.sample.case_shares
