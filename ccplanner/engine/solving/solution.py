"""A spec with its answer, and all that follows from it. The window, the plots and the reports read this."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from ccplanner.engine.arrays import round_up
from ccplanner.engine.findings import Finding
from ccplanner.engine.limits import MOST_CONTROLS_PER_CASE
from ccplanner.engine.parts.aims import Aim
from ccplanner.engine.parts.allocation import PerCase, Total
from ccplanner.engine.parts.testing import NamedFormula, PlannedTest
from ccplanner.engine.power.methods import Basis, Method
from ccplanner.engine.power.model import Expectations
from ccplanner.engine.power.routes import AnyModel
from ccplanner.engine.power.true_power import Exactly
from ccplanner.engine.questions.controls import TooFewCases
from ccplanner.engine.questions.kinds import AnyAnswer
from ccplanner.engine.questions.power import Power
from ccplanner.engine.questions.precision import Precision
from ccplanner.engine.spec import Spec

# Where no number of controls is enough, what-ifs take this many a case, which is the usual most.
_GENEROUS_RATIO = 4
_MOST_FOR_EXACT_CURVES = 400_000


@dataclass(frozen=True)
class Check:
    """The test's true power at an answer, and at each odds ratio that the answer claims.

    `alpha` is the true α, or None if it is too small for a simulation to see.
    """

    power: float
    alpha: float | None
    powers: Mapping[float, float]


@dataclass(frozen=True)
class Purchase:
    """A study and its price. `power` is by the plan's method."""

    cases: int
    controls: int
    cost: float
    power: float
    true_power: float | None
    cases_by_stratum: tuple[int, ...] | None = None
    controls_by_stratum: tuple[int, ...] | None = None

    @property
    def best_power(self) -> float:
        """The true power, or the formula's only if there is no check."""
        return self.power if self.true_power is None else self.true_power


@dataclass(frozen=True)
class Accrual:
    """Rates are per person-year. What the years available give is None when none were given."""

    cases_per_year: float
    years_needed: float | None
    cases_in_years: int | None = None
    power_in_years: float | None = None
    true_power_in_years: float | None = None
    odds_ratio_above_in_years: float | None = None
    odds_ratio_below_in_years: float | None = None
    rate_exposed: float | None = None
    rate_unexposed: float | None = None
    risk_exposed: float | None = None
    risk_unexposed: float | None = None


@dataclass(frozen=True)
class AimAnswer:
    """One of several exposures: planned `alone`, and in the study that is planned for the most demanding."""

    aim: Aim
    alone: "Solution"
    in_study: "Solution"
    is_most_demanding: bool


@dataclass(frozen=True)
class Solution:
    """`answer` is the plan. It has no `check` if it is `provisional`, is for precision, or is too large to check."""

    spec: Spec
    answer: AnyAnswer
    check: Check | None = None
    # What true power answers to the same question, if that was sought.
    true_answer: AnyAnswer | None = None
    # The same question by the formula from the null and alternative SEs.
    formula: "Solution | None" = None
    provisional: bool = False
    findings: tuple[Finding, ...] = ()
    cheapest: Purchase | None = None
    within_budget: Purchase | None = None
    accrual: Accrual | None = None
    # For a plan by a formula and the R² rule, this is its power when the regression is simulated.
    regression_power: float | None = None
    # When no number of controls is enough, these cases would do at the ratio of `scalable`.
    cases_with_usual_controls: int | None = None
    # These take the place of `cheapest` and `within_budget` where the years are limited.
    in_time: tuple[Purchase | None, Purchase | None] | None = None
    # With several exposures, `spec` is the study of the most demanding alone.
    aims: tuple[AimAnswer, ...] = ()
    # This is the study that was given, if solving it led to another `spec`.
    given: Spec | None = None

    @property
    def asked(self) -> Spec:
        return self.given or self.spec

    @property
    def most_demanding(self) -> Aim | None:
        return next((one.aim for one in self.aims if one.is_most_demanding), None)

    @property
    def every(self) -> list[Spec]:
        """The study at a fixed effect for each of its exposures, all of which another size must serve."""
        return [one.alone.fixed for one in self.aims] or [self.fixed]

    @property
    def purchases(self) -> tuple[Purchase | None, Purchase | None]:
        """The cheapest study and the best within the budget, of those that can be recruited in time."""
        return self.in_time or (self.cheapest, self.within_budget)

    @property
    def model(self) -> AnyModel:
        return self.spec.model

    @property
    def power(self) -> float:
        """The true power, or the formula's only if there is no check."""
        return self.check.power if self.check else self.answer.power

    @property
    def true_power(self) -> float | None:
        return self.check.power if self.check else None

    def true_power_at(self, odds_ratio: float | None) -> float | None:
        """Returns the true power at an odds ratio that the answer claims, if it claims one and was checked."""
        return self.check.powers[odds_ratio] if self.check and odds_ratio else None

    @property
    def promised_power(self) -> float | None:
        """The power that the plan promises. A plan for precision promises none, and nor does one out of reach."""
        return self.power if self.answer.attainable and self.spec.question.is_about_power else None

    @property
    def target(self) -> float | None:
        """The power that was asked for, if the question has a target."""
        return self.spec.target if self.spec.question.has_target else None

    @property
    def holds_cases(self) -> bool:
        """Whether the cases were given, so that only the controls can be chosen."""
        return self.spec.question.cases is not None

    @property
    def curve_method(self) -> Method:
        """Plots need hundreds of powers, so this is true power if that is quick, and else the nearest formula."""
        method = self.fixed.toward(self.answer.odds_ratio).by_test()
        quick = self.model.quick_check and self.answer.cases + self.answer.controls <= _MOST_FOR_EXACT_CURVES
        return method if quick and isinstance(method, Exactly) else method.nearest_formula

    @property
    def check_basis(self) -> Basis:
        return "exact" if self.model.is_exact(self.answer.ratio) else "simulated"

    @property
    def replicates(self) -> int:
        """The number of studies simulated for the check."""
        return self.model.replicates_for(*self.answer.checked_sizes, self.answer.odds_ratio)

    @property
    def analysed(self) -> tuple[int, int, float]:
        """The answer's study as the model's own sums take it, which is after any losses that they leave out."""
        return *self.model.analysed(self.answer.cases, self.answer.controls), self.answer.odds_ratio

    @cached_property
    def expected(self) -> Expectations:
        recruited = self.model.expectations(*self.answer.study)
        if not self.model.outer_losses.present:
            return recruited
        return replace(recruited, empty_cell_probability=self.model.expectations(*self.analysed).empty_cell_probability)

    @property
    def observed_odds_ratio(self) -> float:
        """The odds ratio that the study will estimate, once errors in measuring have weakened it."""
        # Errors that average 0 widen a measurement, but leave a difference in means as it is.
        observed = None if self.spec.scale.compares_means else self.expected.observed_odds_ratio
        return observed or self.answer.odds_ratio

    @property
    def controls(self) -> int | None:
        """The plan's controls, or None when they were sought and no number is enough."""
        return self.answer.controls if self.answer.has_controls else None

    @property
    def has_sizes(self) -> bool:
        return self.answer.has_cases and self.answer.has_controls

    @property
    def ratio(self) -> float:
        """Controls per case: as asked where the controls were rounded up from it, and otherwise as they stand."""
        return self.answer.ratio if self.holds_cases or self.spec.question.pool else self.spec.ratio

    @property
    def cases_to_approach(self) -> int:
        return round_up(self.answer.cases / self.spec.response.cases.taking_part)

    @property
    def controls_to_approach(self) -> int:
        return round_up(self.answer.controls / self.spec.response.controls.taking_part)

    @property
    def cost(self) -> float | None:
        prices = self.spec.prices
        return prices.of(self.answer.cases, self.answer.controls) if prices and self.has_sizes else None

    @property
    def within_reach(self) -> bool:
        """Whether the plan's method or, failing that, true power has an answer."""
        return self.answer.attainable or bool(self.true_answer and self.true_answer.attainable)

    @property
    def cases_to_collect(self) -> int | None:
        """The answer's own cases or, when no number of controls is enough, the fewest that could do."""
        if self.within_reach:
            return self.answer.cases
        fewest = (one.minimum_cases for one in (self.true_answer, self.answer) if isinstance(one, TooFewCases))
        return next(filter(None, fewest), None)

    @property
    def years_needed(self) -> float | None:
        yearly = self.spec.recruited_per_year
        return self.cases_to_collect / yearly if yearly and self.cases_to_collect else None

    @cached_property
    def fixed(self) -> Spec:
        """The study that the answer describes, in true terms and asked for its power. Every what-if starts here."""
        spec, question = self.spec, self.spec.question
        effect = question.effect_at(self.answer, self.model)
        fixed = spec.asking(Power(effect, self.answer.cases, question.allocation_at(self.answer, self.model)))
        if not isinstance(question, Precision):
            return fixed
        # The interval leaves out 1 exactly when this test rejects.
        name = "wald" if "wald" in self.model.tests else self.model.test
        test = PlannedTest(name, round(1 - question.confidence, 12), 2, spec.planned_test.comparisons)
        fixed = replace(fixed, planned_test=test, prices=None)
        return fixed if spec.automatic else replace(fixed, planning=NamedFormula(fixed.formulas[0]))

    @cached_property
    def scalable(self) -> Spec:
        """As `fixed`, but with controls that keep in step when the number of cases changes."""
        if not self.answer.has_controls:
            return self.fixed.with_allocation(PerCase(_GENEROUS_RATIO))
        if not self.answer.has_cases:
            times = 1 if self.spec.matching.in_sets else _GENEROUS_RATIO
            return self.fixed.power_with(times * self.answer.controls, PerCase(1 / times))
        if not isinstance(self.fixed.question.allocation, Total):
            return self.fixed
        ratio = min(max(self.answer.ratio, 1 / MOST_CONTROLS_PER_CASE), MOST_CONTROLS_PER_CASE)
        return self.fixed.with_allocation(PerCase(ratio))

    @property
    def adjusted_difference(self) -> float | None:
        """The R² rule keeps the odds ratio, so it shrinks a difference in means to the one that has this θ."""
        if self.spec.by_rule and self.spec.scale.compares_means:
            return float(self.answer.odds_ratio**self.spec.retained)
        return None

    @property
    def in_stated_terms(self) -> "Solution":
        """The same plan in the figures that were given, if those are all as measured."""
        if stated := self.spec.without_errors:
            return replace(self, spec=stated, answer=replace(self.answer, odds_ratio=stated.theta))
        return self
