"""A proposal with its answer, and all that follows from it. The window, the plots and the reports read this."""

from dataclasses import dataclass, replace
from functools import cached_property

from ccplanner.engine.arrays import round_up
from ccplanner.engine.designs.base import Design, Expectations
from ccplanner.engine.findings import Finding
from ccplanner.engine.inputs.shared import AUTOMATIC
from ccplanner.engine.solving.answer import Answer, Basis
from ccplanner.engine.solving.methods import Method
from ccplanner.engine.solving.proposal import Proposal

# Where no number of controls is enough, the usual most.
_GENEROUS_RATIO = 4
_MOST_FOR_EXACT_CURVES = 400_000


@dataclass(frozen=True)
class Purchase:
    """A study and its price. `power` is by the proposal's method."""

    cases: int
    controls: int
    cost: float
    power: float
    true_power: float | None
    cases_by_stratum: tuple[int, ...] | None = None
    controls_by_stratum: tuple[int, ...] | None = None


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
class Solution:
    """`answer` is the plan. `true_answer` is what true power answers to the same question, if that was sought.

    `formula` is the answer from the null and alternative SEs. A `provisional` solution has had no check yet.
    """

    proposal: Proposal
    answer: Answer
    true_answer: Answer | None = None
    formula: Answer | None = None
    provisional: bool = False
    findings: tuple[Finding, ...] = ()
    cheapest: Purchase | None = None
    within_budget: Purchase | None = None
    accrual: Accrual | None = None
    # Of a plan by a formula and the R² rule: its power when the regression is simulated.
    regression_power: float | None = None
    # When no number of controls is enough: the cases that would do at the ratio of `scalable`.
    cases_with_usual_controls: int | None = None

    @property
    def design(self) -> Design:
        return self.proposal.design

    @property
    def power(self) -> float | None:
        """The true power, or the formula's only if there is no check."""
        return self.answer.power if self.answer.check is None else self.answer.check.power

    @property
    def holds_cases(self) -> bool:
        """Whether the cases are those in hand, so that only the controls can be chosen."""
        return self.proposal.given("cases") is not None

    @property
    def curve_method(self) -> Method:
        """For plots, which need hundreds of powers: the true power if that is quick, or else the nearest formula."""
        proposal = self.fixed.toward(self.answer.odds_ratio)
        quick = self.design.quick_check and self.answer.cases + self.answer.controls <= _MOST_FOR_EXACT_CURVES
        return proposal.by_test() if quick else proposal.by_test().nearest_formula

    @property
    def check_basis(self) -> Basis:
        return "exact" if self.design.enumerates(self.answer.ratio) else "simulated"

    @cached_property
    def expected(self) -> Expectations:
        return self.design.expectations(*self.answer.study)

    @property
    def controls(self) -> int | None:
        """None when they were sought, and no number is enough."""
        return self.answer.controls if self.answer.attainable or self.proposal.uses("controls_per_case") else None

    @property
    def has_sizes(self) -> bool:
        """False when one group was sought, and no number is enough."""
        return self.controls is not None and (self.answer.attainable or not self.proposal.pool)

    @property
    def ratio(self) -> float:
        """Controls per case: as asked where the controls were rounded up from it, and otherwise as they stand."""
        return self.answer.ratio if self.holds_cases or self.proposal.pool else self.proposal.ratio

    @property
    def to_approach(self) -> tuple[int, int | None]:
        allowed = self.proposal.allowances
        controls = self.controls and round_up(self.controls / allowed.control_response)
        return round_up(self.answer.cases / allowed.case_response), controls

    @property
    def cost(self) -> float | None:
        prices = self.proposal.prices
        return prices.of(self.answer.cases, self.controls) if prices and self.controls and self.has_sizes else None

    @property
    def within_reach(self) -> bool:
        """Whether the method or, failing that, the true power has an answer."""
        return self.answer.attainable or bool(self.true_answer and self.true_answer.attainable)

    @property
    def cases_to_collect(self) -> int | None:
        """The answer's own or, when no number of controls is enough, the fewest that could do."""
        if self.within_reach:
            return self.answer.cases
        return (self.true_answer and self.true_answer.minimum_cases) or self.answer.minimum_cases

    @property
    def years_needed(self) -> float | None:
        catchment, cases = self.proposal.catchment, self.cases_to_collect
        return cases / catchment.recruited_per_year if catchment and cases else None

    @cached_property
    def fixed(self) -> Proposal:
        """The proposal fixed at its answer, and asked for its power: where every what-if starts from."""
        proposal = self.proposal.true
        changes = proposal.question.filled_in(self.answer, self.design)
        if "odds_ratio" in changes:
            changes = dict(proposal.effect_entry(changes["odds_ratio"]))
        if not proposal.uses("method") and proposal.values["method"] != AUTOMATIC:
            changes["method"] = proposal.formulas[0]
        return proposal.changed(question="power", **changes)

    @property
    def adjusted_difference(self) -> float | None:
        """The R² rule keeps the odds ratio, so a difference in means shrinks to this. It is on the plan's scale."""
        if self.proposal.by_rule and self.proposal.scale.input in ("difference", "fold_change"):
            return float(self.answer.odds_ratio**self.proposal.retained)
        return None

    @property
    def as_recorded(self) -> "Solution":
        """In the terms in which it was typed, if those are all as measured."""
        if recorded := self.proposal.as_recorded:
            return replace(self, proposal=recorded, answer=replace(self.answer, odds_ratio=recorded.theta))
        return self

    @property
    def at_detected_effect(self) -> Proposal:
        """As it was typed, but asked for its power at the effect that it detects."""
        entry = self.proposal.effect_entry(self.answer.odds_ratio)
        rounded = {name: float(f"{value:.5g}") for name, value in entry.items()}
        return self.proposal.changed(question="power", odds_ratio_as=None, **rounded)

    @property
    def scalable(self) -> Proposal:
        """As `fixed`, but with controls that keep in step when the number of cases changes."""
        if self.controls is None:
            return self.fixed.changed(controls_per_case=_GENEROUS_RATIO)
        if not self.has_sizes:
            return self.fixed.changed(controls_per_case=1 / _GENEROUS_RATIO, cases=_GENEROUS_RATIO * self.controls)
        if self.fixed.given("controls") is None:
            return self.fixed
        return self.fixed.changed(controls_per_case=min(max(self.fixed.ratio, 0.01), 100))
