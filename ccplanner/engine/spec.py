"""A study as the engine sees it: three choices, a question, and what the study has to work with."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Array
from ccplanner.engine.effect_rules import EffectRules
from ccplanner.engine.errors import Condition, InputError
from ccplanner.engine.inference.scales import Scale
from ccplanner.engine.inference.significance import SignificanceTest
from ccplanner.engine.limits import MOST_CASES, MOST_CONTROLS_PER_CASE, MOST_PATTERNED
from ccplanner.engine.parts.aims import Aim
from ccplanner.engine.parts.allocation import Allocation, Losses, PerCase, PerStratum, Positivity
from ccplanner.engine.parts.analyses import Analysis, Crude, ExplainedVariance, Interaction, NamedConfounders
from ccplanner.engine.parts.effects import Effect, Effectiveness, OddsRatio, ScaledEffect, in_form
from ccplanner.engine.parts.exposures import CONTROLS_EXPOSED, Binary, Exposure, Measured, Share
from ccplanner.engine.parts.matching import Matching, NoMatching
from ccplanner.engine.parts.measurement import Misclassification, Quantity, Terms
from ccplanner.engine.parts.resources import Catchment, Prices, Refuse, Response
from ccplanner.engine.parts.testing import Automatic, NamedFormula, PlannedTest, Planning, TruePowerOnly
from ccplanner.engine.power.methods import ByFormula, Method
from ccplanner.engine.power.model import AdjustingModel
from ccplanner.engine.power.people import PeopleModel
from ccplanner.engine.power.regression import confounder_for_r2
from ccplanner.engine.power.routes import AnyModel, Need, route
from ccplanner.engine.power.true_power import ByTest, Exactly, Simulated
from ccplanner.engine.questions.kinds import AnyQuestion
from ccplanner.engine.questions.power import Power
from ccplanner.engine.questions.size import Size

# Exact power is tested down to this significance level.
_LEAST_ALPHA = 1e-12
# Near 80%, power moves by 0.28 (z_α + z_β) over the whole way from the null to the effect. So half a point of power
# is about one part of that way in 57 (z_α + z_β).
_PARTS_PER_Z = 57
_Z_BETA = 0.84


@dataclass(frozen=True)
class Spec:
    """Its figures are true ones among controls. If any were given otherwise, `stated` is the study as it was given.

    The methods that return another spec do not validate it, so that a figure may be an array of values for a formula
    to work out at once. Solving a spec validates it.
    """

    matching: Matching
    exposure: Exposure
    analysis: Analysis
    question: AnyQuestion
    planned_test: PlannedTest
    # The power wanted. A question without a target uses it only as a mark to compare with.
    target: float = 0.8
    planning: Planning = Automatic()
    misclassification: Misclassification = Misclassification()
    losses: Losses = Losses()
    response: Response = Response()
    prices: Prices | None = None
    catchment: Catchment | None = None
    # Outside `stated`, these terms matter only once errors of measurement are added to the study.
    terms: Terms = Terms()
    stated: "Spec | None" = None
    # With several exposures, the rest of the spec holds the first, and solving it finds the most demanding.
    aims: tuple[Aim, ...] = ()

    # The way to true power

    def _route(self, analysis: Analysis) -> type[AnyModel]:
        needs = Need.NOTHING if self.planned_test.null_odds_ratio == 1 else Need.MARGIN
        if not self.question.is_about_power:
            needs |= Need.PRECISION
        if self._needs_people(analysis):
            needs |= Need.PEOPLE
        test = self.planned_test.name if self.question.is_about_power else None
        return route((type(self.matching), type(self.exposure), type(analysis)), needs, test)

    def _needs_people(self, analysis: Analysis) -> bool:
        if isinstance(self.exposure, Measured) and self.exposure.quantiles:
            return True
        if isinstance(analysis, NamedConfounders):
            return analysis.has_modifier or len(analysis.confounders) > MOST_PATTERNED
        if not (isinstance(analysis, ExplainedVariance) and isinstance(self.matching, NoMatching)):
            return False
        exposure = self.exposure_among_controls
        return exposure is None or (not np.ndim(exposure) and confounder_for_r2(analysis.r2, exposure) is None)

    @cached_property
    def model(self) -> AnyModel:
        analysis = Crude() if self.by_rule else self.analysis
        kind: Any = self._route(analysis)
        allocation = self.question.allocation
        sampling = allocation if isinstance(allocation, Positivity | PerStratum) else None
        test = self.planned_test.name
        # The regression that an R² stands for has no exact test or t-test, and its score test is the nearest to them.
        if test not in kind.tests and (analysis.adjusts or not self.question.is_about_power):
            test = "score" if "score" in kind.tests else next(iter(kind.tests))
        null = self.planned_test.null_odds_ratio
        model: AnyModel = kind(
            self.matching, self.exposure, analysis, self.misclassification, null, test, sampling, self.losses
        )
        return model

    @cached_property
    def by_rule(self) -> bool:
        """Whether an R² is allowed for by the rule of thumb, as only a textbook's formula for a crude study does."""
        if not isinstance(self.analysis, ExplainedVariance) or self._route(Crude()) is PeopleModel:
            return False
        return isinstance(self.planning, NamedFormula) or self.planning == TruePowerOnly(by_rule=True)

    @property
    def retained(self) -> float:
        """The share of information that the rule of thumb leaves."""
        return 1 - self.analysis.r2 if self.by_rule and isinstance(self.analysis, ExplainedVariance) else 1

    @property
    def regression(self) -> AdjustingModel | None:
        """The model, if it adjusts for confounders."""
        if not self.model.analysis.adjusts:
            return None
        assert isinstance(self.model, AdjustingModel)
        return self.model

    @property
    def formulas(self) -> list[str]:
        """The keys of the formulas that can be named. With an R² those are the crude study's."""
        return list(self._route(Crude() if isinstance(self.analysis, ExplainedVariance) else self.analysis).formulas)

    @property
    def automatic(self) -> bool:
        return isinstance(self.planning, Automatic)

    @property
    def by_formula(self) -> bool:
        """Whether a formula gives the plan. A plan for precision always comes from one."""
        return isinstance(self.planning, NamedFormula) or not self.question.is_about_power

    @cached_property
    def test(self) -> SignificanceTest:
        planned = self.planned_test
        harmful = False if self.vaccine else planned.harmful
        alpha = planned.alpha / planned.comparisons
        if planned.discoveries:
            alpha = max(planned.discoveries.alpha(self.target), _LEAST_ALPHA)
        return SignificanceTest(
            self.model.test, alpha, planned.sides, harmful, planned.null_odds_ratio, planned.comparisons
        )

    def formula(self, key: str) -> ByFormula:
        return ByFormula(self.model, self.test, self.target, self.retained, key)

    def by_test(self, ratio: float | None = None) -> ByTest:
        """Returns the method of true power, at `ratio` controls per case if not at the question's own."""
        # A pool of controls makes sets of unequal size at nearly every number of cases.
        unequal = ratio is None and self.question.pool and self.matching.in_sets
        kind = Exactly if self.model.is_exact(self.ratio if ratio is None else ratio) and not unequal else Simulated
        return kind(self.model, self.test, self.target, self.retained)

    @cached_property
    def method(self) -> Method:
        """The method that gives the plan."""
        if not self.question.is_about_power:
            return self.formula(next(iter(self.model.formulas)))
        return self.formula(self.planning.key) if isinstance(self.planning, NamedFormula) else self.by_test()

    @property
    def nearest_formula(self) -> ByFormula:
        """The plan's own formula, or else the one that lies nearest to true power."""
        return self.method.nearest_formula

    @property
    def quick_method(self) -> Method:
        """A method for work that needs hundreds of powers, which only a formula or an enumeration gives in time."""
        return self.method if self.model.quick_check else self.nearest_formula

    # What the parts come to

    @property
    def theta(self) -> float:
        """The odds ratio that was given. A question that seeks it has none."""
        return self.question.odds_ratio(self.model)

    @property
    def ratio(self) -> float:
        """Controls per case, however they were given."""
        return self.question.ratio(self.model)

    @property
    def vaccine(self) -> bool:
        return self.question.form is Effectiveness

    @property
    def test_negative(self) -> Positivity | None:
        return self.question.allocation if isinstance(self.question.allocation, Positivity) else None

    @cached_property
    def scale(self) -> Scale:
        scale = self.question.form.scale(self.model.parts)
        if self.question.effect is not None:
            return scale
        # Typed back, a detectable effect must have its power to half a point.
        return replace(scale, fineness=(self.test.null, _PARTS_PER_Z * (float(self.test.z) + _Z_BETA)))

    @property
    def effect_kind(self) -> str:
        """An odds ratio means the same in studies that share this, and can be carried between them."""
        return Interaction.effect_kind if self.analysis.has_modifier else self.exposure.effect_kind

    @property
    def share(self) -> Share | None:
        """How common exposure is, if one number says that. An interaction has two."""
        return None if isinstance(self.analysis, Interaction) else self.exposure.share

    @property
    def exposure_among_controls(self) -> float | None:
        """The share of controls exposed, if that is the one number that was given."""
        return self.share.value if self.share and self.share.kind is CONTROLS_EXPOSED else None

    @property
    def recruited_per_year(self) -> float | None:
        return self.catchment.recruited_per_year(self.response) if self.catchment else None

    # True and measured figures

    @property
    def as_stated(self) -> "Spec":
        """The investigator's own figures, for saying back. No power is worked out from them."""
        return self.stated or self

    @property
    def in_true_terms(self) -> "Spec":
        """The same study, as if its true figures had been the ones given."""
        return replace(self, stated=None) if self.stated else self

    @property
    def measurable(self) -> list[Quantity]:
        """The figures that differ as true and as measured, so that it matters which was given."""
        if not np.any(self.misclassification.present):
            return []
        # A measurement has no prevalence, but its links with confounders are weakened as a prevalence's are.
        quantities = [] if isinstance(self.exposure, Measured) and not self.analysis.adjusts else [Quantity.EXPOSURE]
        if isinstance(self.question.effect, OddsRatio):
            quantities.append(Quantity.ODDS_RATIO)
        if self.matching.in_sets and isinstance(self.exposure, Binary) and not self.analysis.matching_factors:
            quantities.append(Quantity.CORRELATION)
        return quantities

    @property
    def as_measured(self) -> list[Quantity]:
        """The figures that were given with the errors of measurement already in them."""
        return [quantity for quantity in self.measurable if quantity in self.as_stated.terms.measured]

    @property
    def without_errors(self) -> "Spec | None":
        """If every figure is as measured, this is the study with those figures and no errors, which has the same power.

        That fails with confounders, which act on the true exposure, and with a measurement, whose errors widen it.
        """
        if Quantity.ODDS_RATIO not in self.as_measured or self.as_measured != self.measurable or self.regression:
            return None
        if isinstance(self.exposure, Measured):
            return None
        return replace(self.as_stated, misclassification=Misclassification())

    # Other studies like this one

    def asking(self, question: AnyQuestion) -> "Spec":
        return replace(self, question=question, stated=None, aims=())

    def power_with(self, cases: int, allocation: Allocation | None = None) -> "Spec":
        """Returns the study with these cases, asked for its power."""
        return self.asking(Power(self.question.given_effect, cases, allocation or self.question.allocation))

    def power_at(self, cases: int, controls: int) -> "Spec":
        """Returns the study with exactly these sizes, asked for its power."""
        return self.power_with(cases, self.model.allocation_for(cases, controls))

    def size_with(self, allocation: Allocation | None = None) -> "Spec":
        """Returns the study asked for its size."""
        return self.asking(Size(self.question.given_effect, allocation or self.question.allocation))

    def effect_for(self, odds_ratio: float) -> ScaledEffect:
        """Returns an odds ratio as an effect, in the study's own form if that can take it."""
        return in_form(odds_ratio, self.question.form, self.model.parts)

    def with_effect(self, effect: Effect) -> "Spec":
        question: Any = self.question
        return self.asking(replace(question, effect=effect))

    def with_allocation(self, allocation: Allocation) -> "Spec":
        question: Any = self.question
        return self.asking(replace(question, allocation=allocation))

    def with_share(self, share: Any) -> "Spec":
        """Returns the study with another value of `share`. None leaves it as it is."""
        if share is None:
            return self
        return replace(self, exposure=self.exposure.with_share(share), stated=None, aims=())

    def toward(self, odds_ratio: float) -> "Spec":
        """Holds a one-sided test to this odds ratio's side, whatever is changed afterwards."""
        return replace(self, planned_test=replace(self.planned_test, harmful=self.test.toward(odds_ratio).harmful))

    # Rules

    @property
    def possible(self) -> Array:
        """Where the values of a spec that holds arrays can go together."""
        return np.asarray(reduce(np.logical_and, (holds for _, holds, _ in self._rules()), np.True_))

    def validated(self) -> "Spec":
        """Returns the spec itself. Raises InputError for the first rule that it breaks."""
        if fault := self._fault:
            raise InputError(*fault)
        return self

    @cached_property
    def _fault(self) -> tuple[str, str] | None:
        return next(((field, message()) for field, holds, message in self._rules() if not holds), None)

    def rules_of_parts(self) -> Iterator[Condition]:
        """Yields the rules that must hold before stated figures can be turned into true ones."""
        yield from self.exposure.rules()
        yield from self.analysis.rules()
        yield from self.model.rules()
        yield from self.misclassification.rules()
        if self.question.effect:
            yield from self.question.effect.rules(self.model.parts)

    def _rules(self) -> Iterator[Condition]:
        question = self.question
        yield from self.rules_of_parts()
        yield from self._rules_of_test()
        yield from self._rules_of_sizes()
        if question.effect:
            effect = EffectRules(question.effect, self.scale, self.model, self.test)
            yield from effect.in_range()
            # A what-if holds the test's direction, and may put the truth anywhere.
            if self.planned_test.harmful is None and question.is_about_power:
                yield from effect.clear_of_margin()
            if question.has_target:
                yield from effect.detectable()
        odds_ratio = self.theta if question.effect else self.test.null
        yield from self.model.rules_for(odds_ratio, question.recruitment(self.model))

    def _rules_of_test(self) -> Iterator[Condition]:
        alpha = self.test.alpha if self.planned_test.discoveries else self.planned_test.alpha
        only_of_no_effect = "This test is only of no effect. For a margin, take the score test or Wald's."
        yield "test", self.model.test in self.model.tests, lambda: only_of_no_effect
        if not self.question.is_about_power:
            yield "question", self.model.estimates_theta, lambda: self.model.why_not_theta
        if isinstance(self.planning, NamedFormula) and self.question.is_about_power:
            yield "method", self.planning.key in self.formulas, lambda: "That formula is for another analysis."
        if self.question.has_target:
            useless = "Power must be above α ({}), which no effect gives."
            yield "power", self.target > alpha, lambda: useless.format(display.percent(alpha))
        most = self.question.error_rate(alpha) / _LEAST_ALPHA
        too_many = "At this level there can be at most {} comparisons."
        yield "comparisons", self.planned_test.comparisons <= most, lambda: too_many.format(display.count(most))

    def _rules_of_sizes(self) -> Iterator[Condition]:
        question, response = self.question, self.response
        if (cases := question.cases) is not None:
            within = (cases >= 1) & (cases <= MOST_CASES)
            yield "cases", within, lambda: f"Cases must be from 1 to {display.count(MOST_CASES)}."
        if isinstance(question.allocation, PerCase):
            ratio = question.allocation.ratio
            within = (ratio >= 1 / MOST_CONTROLS_PER_CASE) & (ratio <= MOST_CONTROLS_PER_CASE)
            yield "controls_per_case", within, lambda: "Controls per case must be from 0.01 to 100."
        if self.test_negative:
            of_controls = np.any(response.controls.taking_part < 1)
            group, given = ("control", response.controls) if of_controls else ("case", response.cases)
            field = f"{group}_refusal" if isinstance(given, Refuse) else f"{group}_response"
            alike = "People agree before their result is known, so give the same share for cases and for controls."
            yield field, np.isclose(response.cases.taking_part, response.controls.taking_part), lambda: alike
        fewest = int(self.model.round_cases(1))
        if question.pool is not None:
            yield "controls", question.pool >= fewest, lambda: f"Give at least {fewest}, one for each stratum."
        if self.prices and self.prices.budget is not None:
            least = self.prices.of(1, 1) * fewest
            too_little = "The budget must be at least {}, which the smallest study costs."
            yield "budget", self.prices.budget >= least, lambda: too_little.format(display.number(least, 7))
