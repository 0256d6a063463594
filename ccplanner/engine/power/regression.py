"""The unmatched study, analysed by logistic regression adjusted for confounders (Gail and Haneuse 2019)."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import Any, ClassVar

import numpy as np

from ccplanner.engine import progress
from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.findings import Finding, note, warning
from ccplanner.engine.inference import logistic
from ccplanner.engine.inference.covariates import Confounder, Covariates, independent, odds_ratio_for_r2
from ccplanner.engine.inference.formula import Formula
from ccplanner.engine.inference.sampling import multinomial_counts
from ccplanner.engine.inference.significance import SignificanceTest
from ccplanner.engine.inference.simulation import REPLICATES, in_batches
from ccplanner.engine.inference.two_by_two import odds_ratio_of
from ccplanner.engine.limits import MOST_PATTERNED
from ccplanner.engine.parts.allocation import Positivity
from ccplanner.engine.parts.analyses import ExplainedVariance, NamedConfounders, PilotCovariates
from ccplanner.engine.parts.exposures import Binary
from ccplanner.engine.parts.matching import NoMatching
from ccplanner.engine.parts.measurement import Misclassification
from ccplanner.engine.power.model import AdjustingModel, Expectations, FormulaName, Name
from ccplanner.engine.power.people import PeopleModel

_LEAST_PER_COEFFICIENT = 10
_MOST_FAILING = 0.02
_SMALL_PILOT = 200
# This ratio stands for unlimited controls.
_PLENTY = 1e5
# A longer list of ratios is read off a curve through this many knots.
_KNOTS = 240
# These bound the number of studies times patterns that are held at once.
_MOST_FITTED = 200_000
_MOST_DRAWN = 1_000_000
# With more patterns than this, a study of ordinary size is quicker to draw person by person.
_MOST_QUICK_PATTERNS = 128
_LARGEST_BATCH = 16_000

confounder_for_r2 = lru_cache(maxsize=256)(odds_ratio_for_r2)


@dataclass(frozen=True)
class RegressionModel(AdjustingModel):
    """θ is the adjusted odds ratio. An R² stands for one normal confounder that has no effect on disease."""

    matching: NoMatching
    exposure: Binary
    analysis: NamedConfounders | PilotCovariates | ExplainedVariance
    sampling: Positivity | None = None

    formulas: ClassVar = {
        "gail": FormulaName(
            "Gail",
            "Gail and Haneuse's formula",
            "the excess of {exposure} in a case over what the confounders would lead to",
        )
    }
    tests: ClassVar = {
        "wald": Name("Wald", "the Wald test of the adjusted odds ratio"),
        "score": Name("Score", "the score test of the adjusted odds ratio"),
        "lr": Name("Likelihood ratio", "the likelihood-ratio test of the adjusted odds ratio"),
    }

    @cached_property
    def _confounders(self) -> tuple[Confounder, ...]:
        """The confounders that are independent among controls. A pilot's covariates are not."""
        match self.analysis:
            case NamedConfounders(confounders):
                return confounders
            case ExplainedVariance(r2):
                return (Confounder("Confounder", None, confounder_for_r2(r2, self.exposure.prevalence) or math.nan, 1),)
            case PilotCovariates():
                return ()

    @cached_property
    def covariates(self) -> Covariates:
        if isinstance(self.analysis, PilotCovariates):
            return self.analysis.patterns.covariates
        return independent(self._confounders)

    @cached_property
    def simulated_covariates(self) -> Covariates:
        return independent(self._confounders, to_simulate=True) if self._confounders else self.covariates

    @cached_property
    def link_with_exposure(self) -> float:
        covariates = self.covariates
        score = covariates.to_exposure - covariates.shares @ covariates.to_exposure
        sd = math.sqrt(covariates.shares @ score**2)
        return float(covariates.controls(self.exposure.prevalence)[:, 1] @ score) / sd if sd else 0.0

    def shares(self, covariates: Covariates, odds_ratios: Array) -> tuple[Array, Array]:
        """Returns the shares of cases and of controls, by pattern and by exposure as it will be measured."""
        controls = covariates.controls(self.exposure.prevalence)
        found, false = self.misclassification.sensitivity, 1 - self.misclassification.specificity
        recorded = np.array([[1 - false, false], [1 - found, found]])
        return covariates.cases(controls, odds_ratios) @ recorded, controls @ recorded

    def _fitted(self, ratios: Array, odds_ratios: Array) -> Array:
        """Returns E, V₀, V₁ and the log of the adjusted odds ratio that will be seen (rows), for each study."""
        cases, controls = self.shares(self.covariates, odds_ratios)
        totals = (cases + np.minimum(ratios, _PLENTY)[:, None, None] * controls).reshape(len(ratios), -1)
        cases, model = cases.reshape(len(ratios), -1), design_matrix(self.covariates)
        null = logistic.fit(model[:, :-1], cases, totals, math.log(self.null) * model[:, -1])
        full = logistic.fit(model, cases, totals)
        effect = (cases - totals * null.fitted) @ model[:, -1]
        return np.array(
            [effect, logistic.last_information(model, totals, null.fitted), full.information, full.coefficients[:, -1]]
        )

    def _fitted_in_turn(self, ratios: Array, odds_ratios: Array) -> Array:
        """Calls `_fitted` for a few studies at a time, which bounds the memory and lets the work be stopped."""
        if any(math.isnan(one.with_exposure) for one in self._confounders):
            return np.full((4, len(ratios)), np.nan)
        figures, size = np.empty((4, len(ratios))), max(_MOST_FITTED // (2 * len(self.covariates.shares)), 1)
        for done in range(0, len(ratios), size):
            if done:
                progress.report("Fitting the regression", done / len(ratios))
            part = slice(done, done + size)
            figures[:, part] = self._fitted(ratios[part], odds_ratios[part])
        return figures

    def _over_ratios(self, ratios: Array, odds_ratios: Array) -> Array:
        if len(ratios) <= _KNOTS or np.ptp(odds_ratios) > 0:
            return self._fitted_in_turn(ratios, odds_ratios)
        logs = np.log(np.minimum(ratios, _PLENTY))
        knots = np.linspace(logs.min(), logs.max() + 1e-9, _KNOTS)
        figures = self._fitted_in_turn(np.exp(knots), odds_ratios[:_KNOTS])
        return np.array([np.interp(logs, knots, row) for row in figures])

    def _figures(self, ratio: Numbers, odds_ratio: Numbers) -> Array:
        """Returns what `_fitted` does, where any of the study's figures may be an array."""
        errors = self.misclassification
        *own, ratios, thetas = np.broadcast_arrays(
            self.exposure.prevalence, errors.sensitivity, errors.specificity, ratio, odds_ratio
        )
        if all(np.ndim(value) == 0 for value in (self.exposure.prevalence, errors.sensitivity, errors.specificity)):
            return self._over_ratios(ratios.ravel(), thetas.ravel()).reshape(4, *ratios.shape)
        figures = np.empty((4, ratios.size))
        kinds, kind_of = np.unique(np.stack(own, axis=-1).reshape(-1, 3), axis=0, return_inverse=True)
        for index, (exposure, *measure) in enumerate(kinds.tolist()):
            one = replace(self, exposure=Binary(exposure), misclassification=Misclassification(*measure))
            at = kind_of == index
            figures[:, at] = one._over_ratios(ratios.ravel()[at], thetas.ravel()[at])
        return np.asarray(figures.reshape(4, *ratios.shape))

    def formula(self, key: str, ratio: Numbers, odds_ratio: Numbers) -> Formula:
        effect, null, alternative, _ = self._figures(ratio, odds_ratio)
        return Formula(effect, null, alternative)

    def information(self, ratio: Numbers, odds_ratio: float) -> Numbers:
        return self.formula("gail", ratio, odds_ratio).alternative

    def observed(self, odds_ratio: Numbers, ratio: Numbers = 1) -> Any:
        return np.exp(self._figures(ratio, odds_ratio)[3]) if np.any(self.misclassification.present) else odds_ratio

    def exposed(self, odds_ratio: float) -> tuple[float, float]:
        """Returns the shares of all cases and of all controls who will be measured as exposed."""
        cases, controls = self.shares(self.covariates, np.array([odds_ratio]))
        return float(cases[0, :, 1].sum()), float(controls[:, 1].sum())

    def crude_odds_ratio(self, odds_ratio: float) -> float:
        return float(odds_ratio_of(*self.exposed(odds_ratio)))

    def expected_tables(self, cases: int, controls: int, odds_ratio: float) -> list[tuple[str, tuple[float, ...]]]:
        tau, pi = self.exposed(odds_ratio)
        return [("", (cases * tau, cases * (1 - tau), controls * pi, controls * (1 - pi)))]

    def expectations(self, cases: int, controls: int, odds_ratio: float) -> Expectations:
        return Expectations(
            exposure_cases=self.misclassification.corrected(self.exposed(odds_ratio)[0]),
            exposure_controls=self.exposure.prevalence,
            observed_odds_ratio=float(self.observed(odds_ratio, controls / cases)),
        )

    def findings_for(self, test: SignificanceTest, cases: int, controls: int, odds_ratio: float) -> Iterator[Finding]:
        if isinstance(self.analysis, PilotCovariates):
            people = sum(self.analysis.patterns.controls)
            small = people < _SMALL_PILOT
            yield (warning if small else note)(
                "from_pilot", "from_pilot", *["small_pilot"] * small, pilot=(people, "control")
            )
        coefficients = self.simulated_covariates.values.shape[1] + 1
        if min(cases, controls) < _LEAST_PER_COEFFICIENT * coefficients:
            group = (cases, "case") if cases <= controls else (controls, "control")
            yield warning("few_per_coefficient", group=group, coefficients=coefficients)
        # With more in every cell, too few fits fail to be worth a simulation.
        if min(self.expected_counts(cases, controls, odds_ratio).values()) < 20:
            failing = float(np.isnan(self.estimates(cases, controls, odds_ratio, 2000).standard_error).mean())
            if failing > _MOST_FAILING:
                yield warning(
                    "fits_fail", "fits_fail", *(["wald_counts_failures"] if test.name == "wald" else []), share=failing
                )

    @property
    def _patterns(self) -> float:
        """The number of patterns, or more for a pilot with so many coefficients that each fit is slower."""
        rows, columns = self.simulated_covariates.values.shape
        return float(2 * rows * max(columns / MOST_PATTERNED, 1))

    @property
    def replicates(self) -> int:
        """Many patterns get fewer studies, so that a plan takes seconds. The Monte Carlo SE at most doubles."""
        return REPLICATES // (1 if self._patterns <= 32 else 2 if self._patterns <= 64 else 4)

    def _as_people(self, cases: int, controls: int, odds_ratio: float) -> PeopleModel | None:
        """Returns the model of people, if that is the quicker way to simulate this study."""
        if self._patterns <= _MOST_QUICK_PATTERNS or isinstance(self.analysis, PilotCovariates):
            return None
        people = PeopleModel(
            self.matching, self.exposure, self.analysis, self.misclassification, self.null, self.test, self.sampling
        )
        return people if people.draws_in_full(cases, controls, odds_ratio) else None

    def _simulated(
        self,
        analyse: Callable[[Array, Array, Array], Array],
        study: tuple[int, int, float],
        rng: np.random.Generator,
        count: int,
    ) -> Array:
        """Draws each study's cases, and all its people, by pattern, and returns what `analyse` makes of them."""
        cases, controls, odds_ratio = study
        matrix = design_matrix(self.simulated_covariates)
        of_cases, of_controls = (
            shares.ravel() for shares in self.shares(self.simulated_covariates, np.array([odds_ratio]))
        )

        def batch(rng: np.random.Generator, size: int) -> Array:
            if self.sampling is None:
                drawn = multinomial_counts(rng, cases, of_cases, size)
                return analyse(matrix, drawn, multinomial_counts(rng, controls, of_controls, size) + drawn)
            share = self.sampling.share_in(cases, controls)
            both = np.r_[share * of_cases, (1 - share) * of_controls]
            positive, negative = np.split(multinomial_counts(rng, cases + controls, both, size), 2, axis=1)
            return analyse(matrix, positive, positive + negative)

        return in_batches(batch, rng, count, min(max(_MOST_DRAWN // of_controls.size, 1000), _LARGEST_BATCH))

    def simulate(self, cases: int, controls: int, odds_ratio: float, rng: np.random.Generator, count: int) -> Array:
        if people := self._as_people(cases, controls, odds_ratio):
            return people.simulate(cases, controls, odds_ratio, rng, count)
        statistic = partial(logistic.statistic, self.test, null=self.null)
        return self._simulated(statistic, (cases, controls, odds_ratio), rng, count)

    def estimates(self, cases: int, controls: int, odds_ratio: float, count: int) -> logistic.Estimates:
        def analyse(matrix: Array, drawn: Array, totals: Array) -> Array:
            return np.array(logistic.estimates(matrix, drawn, totals))

        found = self._simulated(analyse, (cases, controls, odds_ratio), np.random.default_rng(1), count)
        return logistic.Estimates(*found)

    def scored_levels(self) -> tuple[Array, Array] | None:
        exposed = float(self.misclassification.measured(self.exposure.prevalence))
        return (np.array([1 - exposed, exposed]), np.arange(2.0)) if self.test == "score" else None


def design_matrix(covariates: Covariates) -> Array:
    """Returns two rows for each pattern, unexposed and exposed. The columns are intercept, covariates and exposure."""
    rows = np.repeat(covariates.values, 2, axis=0)
    return np.column_stack([np.ones(len(rows)), rows, np.arange(len(rows)) % 2])
