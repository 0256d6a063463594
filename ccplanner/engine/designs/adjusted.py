"""The unmatched study, analysed by logistic regression adjusted for confounders (Gail and Haneuse 2019)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, ClassVar

import numpy as np

from ccplanner.engine import progress
from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.designs.base import SIMULATION, Design, Expectations, Name, one_for_each
from ccplanner.engine.designs.unmatched import Unmatched, share_positive
from ccplanner.engine.errors import Condition
from ccplanner.engine.findings import Finding, note, warning
from ccplanner.engine.inference import logistic
from ccplanner.engine.inference.covariates import Confounder, Covariates, independent, odds_ratio_for_r2
from ccplanner.engine.inference.formula import Formula
from ccplanner.engine.inference.patterns import Patterns
from ccplanner.engine.inference.roots import root_between
from ccplanner.engine.inference.sampling import multinomial_counts
from ccplanner.engine.inference.significance import SignificanceTest
from ccplanner.engine.inference.simulation import REPLICATES
from ccplanner.engine.inference.two_by_two import odds_ratio_of
from ccplanner.engine.inputs.real_world import MOST_CONFOUNDERS, NORMAL, Misclassification

_STRONGEST_PER_SD = 10
_LEAST_PER_COEFFICIENT = 10
_MOST_FAILING = 0.02
_SMALL_PILOT = 200
# Stands for unlimited controls.
_PLENTY = 1e5
# More ratios than this are read off a curve through so many.
_KNOTS = 240
# Studies times patterns that are held at once.
_MOST_FITTED, _MOST_DRAWN = 200_000, 4_000_000

confounder_for_r2 = lru_cache(maxsize=256)(odds_ratio_for_r2)


@dataclass(frozen=True)
class Adjusted(Design):
    """θ is the adjusted odds ratio. An R² stands for one normal confounder that has no effect on disease."""

    exposure: float
    confounder_names: tuple[str, ...] | None
    confounders: tuple[float | str, ...] | None
    confounder_exposure: tuple[float, ...] | None
    confounder_disease: tuple[float, ...] | None
    confounder_r2: float
    pilot_patterns: str | None = None
    positivity: float | None = None

    name, label, also_takes = Unmatched.name, Unmatched.label, Unmatched.also_takes
    methods: ClassVar = {"gail": Name("Gail", "Gail and Haneuse's formula"), **SIMULATION}
    tests: ClassVar = {
        "wald": Name("Wald", "the Wald test of the adjusted odds ratio"),
        "score": Name("Score", "the score test of the adjusted odds ratio"),
        "lr": Name("Likelihood ratio", "the likelihood-ratio test of the adjusted odds ratio"),
    }
    unavailable: ClassVar = {
        "exposure_cases": "With confounders this does not fix the adjusted odds ratio, so give that.",
        "exposure_of_cases": "Confounders are described among controls, so give the controls' exposure.",
    }
    redescribed: ClassVar = {"odds_ratio": {"label": "Adjusted odds ratio to detect"}}

    def rules(self) -> Iterator[Condition]:
        if self.pilot_patterns:
            alone = not self.confounders and self.confounder_r2 == 0
            yield "pilot_patterns", alone, lambda: "A pilot's covariates take the place of named confounders and R²."
        if not self.confounders:
            return
        yield "confounder_r2", self.confounder_r2 == 0, lambda: "Give named confounders or an R², not both."
        yield one_for_each("confounder_names", self.confounder_names, len(self.confounders), "confounders")
        for name, ratios in (
            ("confounder_exposure", self.confounder_exposure),
            ("confounder_disease", self.confounder_disease),
        ):
            yield one_for_each(name, ratios or (), len(self.confounders), "confounders")
            per_sd = [ratio for ratio, kind in zip(ratios or (), self.confounders, strict=False) if kind == NORMAL]
            within = all(1 / _STRONGEST_PER_SD <= ratio <= _STRONGEST_PER_SD for ratio in per_sd)
            yield name, within, lambda: "A normal confounder's odds ratio is per SD, and must be from 0.1 to 10."

    @cached_property
    def pilot(self) -> Patterns | None:
        return Patterns.read(self.pilot_patterns) if self.pilot_patterns else None

    @cached_property
    def adjusted_for(self) -> tuple[Confounder, ...]:
        if self.pilot:
            return ()
        if not (self.confounders and self.confounder_exposure and self.confounder_disease):
            return (
                Confounder("Confounder", None, confounder_for_r2(self.confounder_r2, self.exposure) or math.nan, 1),
            )
        names = self.confounder_names or [""] * len(self.confounders)
        rows = zip(names, self.confounders, self.confounder_exposure, self.confounder_disease, strict=True)
        return tuple(
            Confounder(name or f"Confounder {number}", None if isinstance(share, str) else share, *ratios)
            for number, (name, share, *ratios) in enumerate(rows, 1)
        )

    @cached_property
    def covariates(self) -> Covariates:
        return self.pilot.covariates if self.pilot else independent(self.adjusted_for)

    @cached_property
    def simulated_covariates(self) -> Covariates:
        return self.covariates if self.pilot else independent(self.adjusted_for, to_simulate=True)

    @cached_property
    def link_with_exposure(self) -> float:
        """Among controls: the covariance of exposure with the covariates' log odds of it, in units of their SD."""
        covariates = self.covariates
        score = covariates.to_exposure - covariates.shares @ covariates.to_exposure
        spread = math.sqrt(covariates.shares @ score**2)
        return float(covariates.controls(self.exposure)[:, 1] @ score) / spread if spread else 0.0

    def shares(self, covariates: Covariates, odds_ratios: Array) -> tuple[Array, Array]:
        """Of cases and of controls, by pattern and by exposure as it will be measured."""
        controls = covariates.controls(self.exposure)
        found, false = self.misclassification.sensitivity, 1 - self.misclassification.specificity
        recorded = np.array([[1 - false, false], [1 - found, found]])
        return covariates.cases(controls, odds_ratios) @ recorded, controls @ recorded

    def _fitted(self, ratios: Array, odds_ratios: Array, matched_on: int | None = None) -> Array:
        """For each study: E, V₀, V₁, and the log of the adjusted odds ratio that will be seen."""
        cases, controls = self.shares(self.covariates, odds_ratios)
        if matched_on is not None:
            has = self.covariates.values[:, matched_on, None] == 1
            wanted, own = ((shares * has).sum(axis=(-2, -1), keepdims=True) for shares in (cases, controls))
            controls = controls * np.where(has, wanted / own, (1 - wanted) / (1 - own))
        totals = (cases + np.minimum(ratios, _PLENTY)[:, None, None] * controls).reshape(len(ratios), -1)
        cases, model = cases.reshape(len(ratios), -1), model_of(self.covariates)
        null = logistic.fit(model[:, :-1], cases, totals, math.log(self.null) * model[:, -1])
        full = logistic.fit(model, cases, totals)
        effect = (cases - totals * null.fitted) @ model[:, -1]
        return np.array(
            [effect, logistic.last_information(model, totals, null.fitted), full.information, full.coefficients[:, -1]]
        )

    def _fitted_in_turn(self, ratios: Array, odds_ratios: Array) -> Array:
        """As `_fitted`, a few at a time, which bounds the memory and lets it be stopped."""
        if any(math.isnan(one.with_exposure) for one in self.adjusted_for):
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
        """As `_fitted`, where any input may be an array."""
        errors = self.misclassification
        *own, ratios, thetas = np.broadcast_arrays(
            self.exposure, errors.sensitivity, errors.specificity, ratio, odds_ratio
        )
        if all(np.ndim(value) == 0 for value in (self.exposure, errors.sensitivity, errors.specificity)):
            return self._over_ratios(ratios.ravel(), thetas.ravel()).reshape(4, *ratios.shape)
        figures = np.empty((4, ratios.size))
        kinds, kind_of = np.unique(np.stack(own, axis=-1).reshape(-1, 3), axis=0, return_inverse=True)
        for index, (exposure, *measure) in enumerate(kinds.tolist()):
            one, at = replace(self, exposure=exposure, misclassification=Misclassification(*measure)), kind_of == index
            figures[:, at] = one._over_ratios(ratios.ravel()[at], thetas.ravel()[at])
        return np.asarray(figures.reshape(4, *ratios.shape))

    def formula(self, method: str, ratio: Numbers, odds_ratio: Numbers) -> Formula:
        effect, null, alternative, _ = self._figures(ratio, odds_ratio)
        return Formula(effect, null, alternative)

    def frequency_matched(self, confounder: Confounder, ratio: float, odds_ratio: float) -> Formula:
        """The formula if controls were chosen to have this binary confounder as often as cases do."""
        column = [one for one in self.adjusted_for if one.prevalence is not None].index(confounder)
        return Formula(*self._fitted(np.array([ratio]), np.array([odds_ratio]), column)[:3, 0])

    def information(self, ratio: Numbers, odds_ratio: float) -> Numbers:
        return self.formula("gail", ratio, odds_ratio).alternative

    @property
    def ratio_is_free(self) -> bool:
        return self.positivity is None

    def observed(self, odds_ratio: Numbers, ratio: Numbers = 1) -> Any:
        return np.exp(self._figures(ratio, odds_ratio)[3]) if np.any(self.misclassification.present) else odds_ratio

    def exposed(self, odds_ratio: float) -> tuple[float, float]:
        """The shares of all cases and of all controls who will be recorded as exposed."""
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
            observed_odds_ratio=float(self.observed(odds_ratio, controls / cases)),
        )

    def adjusted_odds_ratio_for(self, crude: float) -> float | None:
        """The one that will be seen, if the crude one is as given."""

        def surplus(log_odds_ratio: float) -> float:
            return math.log(self.crude_odds_ratio(math.exp(log_odds_ratio)) / crude)

        if surplus(-7) * surplus(7) >= 0:
            return None
        return float(self.observed(math.exp(root_between(surplus, -7, 7, 1e-6))))

    def findings(self) -> Iterator[Finding]:
        normal = (one for one in self.adjusted_for if self.confounders and one.prevalence is None)
        if names := [one.name for one in normal if _look_per_unit(one.with_exposure, one.with_disease)]:
            yield warning("per_unit_ratios", names=names)

    def findings_for(self, test: SignificanceTest, cases: int, controls: int, odds_ratio: float) -> Iterator[Finding]:
        if self.pilot:
            people = sum(self.pilot.controls)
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
    def replicates(self) -> int:
        """Fewer where patterns are many, so that a plan still takes seconds. The Monte Carlo SE at most doubles."""
        # A pilot can have more coefficients than can be typed, and each slows every fit.
        rows, columns = self.simulated_covariates.values.shape
        patterns = 2 * rows * max(columns / MOST_CONFOUNDERS, 1)
        return REPLICATES // (1 if patterns <= 64 else 2 if patterns <= 128 else 4)

    def _drawn(
        self, cases: int, controls: int, odds_ratio: float, chance: np.random.Generator, count: int
    ) -> Iterator[tuple[Array, Array]]:
        """In batches: each study's cases, and all its people, by pattern."""
        of_cases, of_controls = self.shares(self.simulated_covariates, np.array([odds_ratio]))
        batches = math.ceil(count * of_controls.size / _MOST_DRAWN)
        for batch in range(batches):
            size = (count + batch) // batches
            if self.positivity is not None:
                share = share_positive(self.positivity, cases, controls)
                both = np.r_[share * of_cases.ravel(), (1 - share) * of_controls.ravel()]
                positive, negative = np.split(multinomial_counts(chance, cases + controls, both, size), 2, axis=1)
                yield positive, positive + negative
                continue
            drawn = multinomial_counts(chance, cases, of_cases.ravel(), size)
            everyone = multinomial_counts(chance, controls, of_controls.ravel(), size)
            everyone += drawn
            yield drawn, everyone

    def simulate(
        self, test: str, cases: int, controls: int, odds_ratio: float, chance: np.random.Generator, count: int
    ) -> Array:
        model, batches = model_of(self.simulated_covariates), self._drawn(cases, controls, odds_ratio, chance, count)
        return np.concatenate([logistic.statistic(test, model, *drawn, self.null) for drawn in batches])

    def estimates(self, cases: int, controls: int, odds_ratio: float, count: int) -> logistic.Estimates:
        model = model_of(self.simulated_covariates)
        batches = self._drawn(cases, controls, odds_ratio, np.random.default_rng(1), count)
        return logistic.Estimates(*np.concatenate([logistic.estimates(model, *drawn) for drawn in batches], axis=1))


def _look_per_unit(*odds_ratios: float) -> bool:
    """Papers give age per year, and nobody names a confounder that is as weak as that per SD."""
    return 0 < max(abs(math.log(ratio)) for ratio in odds_ratios) < 0.1


def model_of(covariates: Covariates) -> Array:
    """A row for each pattern, unexposed and then exposed: the intercept, the covariates, and exposure."""
    rows = np.repeat(covariates.values, 2, axis=0)
    return np.column_stack([np.ones(len(rows)), rows, np.arange(len(rows)) % 2])
