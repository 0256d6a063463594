"""A proposed study: a design, a question and the other inputs, each as a typed record."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, reduce
from typing import Any

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.designs import KINDS
from ccplanner.engine.designs.adjusted import Adjusted, confounder_for_r2
from ccplanner.engine.designs.base import Design, Recruitment
from ccplanner.engine.errors import Condition, InputError
from ccplanner.engine.inference.effects import Effect
from ccplanner.engine.inference.scales import Scale
from ccplanner.engine.inference.significance import SignificanceTest
from ccplanner.engine.inputs.described import Input
from ccplanner.engine.inputs.real_world import NORMAL, Allowances, Catchment, Prices
from ccplanner.engine.inputs.shared import AUTOMATIC, EFFECTS, MOST_CONTROLS_PER_CASE, PARTNERS, RESPONSES, SHARES
from ccplanner.engine.solving import entries
from ccplanner.engine.solving.catalogue import INPUTS, description
from ccplanner.engine.solving.effect_rules import EffectRules
from ccplanner.engine.solving.methods import ByFormula, ByTest, Exactly, Method, Simulated
from ccplanner.engine.solving.questions import QUESTIONS, Question
from ccplanner.engine.solving.records import design_from, effect_from, null_from, record, scale_from
from ccplanner.engine.solving.true_terms import in_true_terms, needs_converting

# Exact power is tested down to this significance level.
_LEAST_ALPHA = 1e-12
_TRUE_OR_MEASURED = ("exposure_as", "odds_ratio_as", "correlation_as")
_OF_A_VACCINE = {
    "exposure": {
        "label": "Controls vaccinated",
        "help": "The vaccine's coverage among controls, from a register or an earlier season.",
    },
    "exposure_of_cases": {"label": "Cases vaccinated"},
    "relative_precision": {
        "label": "Odds ratio to within",
        "help": "A share of the odds ratio, and not points of effectiveness. For 10 points either side, choose the "
        "width of the interval, and type 20.",
    },
    "sensitivity": {"label": "Records' sensitivity"},
    "specificity": {"label": "Records' specificity"},
    "exposure_as": {"label": "Coverage given is"},
    "confounder_exposure": {"label": "Odds ratio with vaccination"},
    "stratum_exposures": {"label": "Controls vaccinated"},
}


def of_a_vaccine(described: Input) -> Input:
    return replace(described, **_OF_A_VACCINE.get(described.name, {}))  # type: ignore[arg-type]


class Proposal:
    """Never changed, and valid once made. Inputs may be numbers, or text as people type it (`"8%"`).

    `values` may hold inputs that the question or design does not use, so that changing either loses nothing.
    """

    values: entries.Values
    _harmful: bool | None = None

    def __init__(self, **inputs: Any) -> None:
        self.values = entries.entered(entries.DEFAULTS, entries.known_among_cases(inputs.get("question"), inputs))
        self._validate()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Proposal) and (self.values, self._harmful) == (other.values, other._harmful)

    def __hash__(self) -> int:
        return hash(tuple(self.values.values()))

    def __repr__(self) -> str:
        return f"Proposal({self.values['question']}, {self.inputs()})"

    @classmethod
    def asked(cls, question: str, /, **inputs: Any) -> "Proposal":
        return cls(question=question, **entries.only_used(question, inputs))

    def _with(self, values: entries.Values) -> "Proposal":
        copy = Proposal.__new__(Proposal)
        copy.values, copy._harmful = values, self._harmful
        return copy

    def changed(self, **inputs: Any) -> "Proposal":
        """A copy with new values; each displaces the inputs that it is an alternative to."""
        if inputs.get("design", self.design.name) != self.design.name:
            inputs = {"method": None, "test": None} | inputs
        elif entries.names_confounders(self.values | inputs) != self.names_confounders:
            # The two analyses share no formula, and only some tests.
            inputs = {"method": None, "test": self.test.name if self.test.name in Adjusted.tests else None} | inputs
        copy = self._with(entries.entered(self.values, entries.displacing(inputs)))
        copy._validate()
        return copy

    def spread(self, **inputs: Any) -> "Proposal":
        """An unchecked copy whose values may be arrays, so that a formula works out many studies at once."""
        return self._with(self.values | entries.displacing(inputs))

    def sized(self, cases: int, controls: int) -> "Proposal":
        """Asked for its power at a size."""
        return self.changed(question="power", cases=cases, **self.design.controls_input(cases, controls))

    def toward(self, odds_ratio: float) -> "Proposal":
        """With a one-sided test held to this odds ratio's side, whatever is changed afterwards."""
        copy = self._with(self.values)
        copy._harmful = self.test.toward(odds_ratio).harmful
        return copy

    def described(self, name: str) -> Input:
        described = description(entries.kind_of(self.values), name)
        if name == "exposure" and self.given("exposure_among") == "population":
            return replace(described, label="Exposure in the population", symbol="")
        if self.vaccine and name in _OF_A_VACCINE:
            return of_a_vaccine(described)
        if name == "cases" and self.given("positivity") is not None:
            return replace(described, label="Cases expected", help="The number of those tested who will be positive.")
        if name in EFFECTS and (self.values["question"] == "precision" or null_from(self.values) != 1):
            return replace(described, label=described.label.replace("to detect", "expected"))
        if name == "odds_ratio" and (unit := self.design.effect_unit):
            return replace(described, label=f"Odds ratio {unit}")
        return described

    def stated(self, name: str) -> str:
        """An input's value as it would be typed, with what it is for. Empty if it has none."""
        if (value := self.values[name]) is None:
            return ""
        unit = self.design.effect_meaning if name == "odds_ratio" else ""
        return f"{INPUTS[name].typed(value)} {unit}".strip()

    def uses(self, name: str) -> bool:
        return entries.uses(self.values, name)

    def given(self, name: str) -> Any:
        return entries.given(self.values, name)

    def inputs(self) -> dict[str, Any]:
        """The inputs that bear on the answer, in the order of the form."""
        values = self.values.items()
        return {name: value for name, value in values if value not in (None, INPUTS[name].neutral) and self.uses(name)}

    def value(self, name: str) -> Any:
        """An input's value, or what it comes to when its alternative was given."""
        if (value := self.values[name]) is not None:
            return value
        if name == "odds_ratio":
            return self.theta
        if name == "exposure_cases":
            return self.design.expectations(1, 1, self.theta).exposure_cases
        if name == "limit_ratio":
            return self._limit_ratio()
        if name == "controls_per_case":
            return self.ratio
        if name == "controls" and (cases := self.given("cases")) is not None:
            controls = self.design.controls_for(cases, self.ratio)
            return controls if controls.ndim else int(controls)
        if any(name in forms for forms in RESPONSES):
            other = self.values[PARTNERS[name][0]]
            if other is None:
                return INPUTS[name].neutral
            return np.round(1 - other, 14) if np.ndim(other) else round(1 - other, 14)
        return None

    def _limit_ratio(self) -> Any:
        if (share := self.values["relative_precision"]) is not None:
            return (1 - share) ** -2
        if (width := self.given("interval_width")) is not None:
            return np.exp(2 * np.arcsinh(width / (2 * self.design.observed(self.theta, self.ratio))))
        return None

    @cached_property
    def _converted(self) -> "Proposal | None":
        return self._with(in_true_terms(self.values)) if needs_converting(self.values) else None

    @property
    def true(self) -> "Proposal":
        """The same study, with exposure, odds ratio and correlation given as the true ones among controls."""
        return self._converted or self

    @property
    def as_measured(self) -> list[str]:
        """The settings, such as `odds_ratio_as`, which say that a figure has the errors of measurement in it."""
        return [name for name in _TRUE_OR_MEASURED if self.given(name) == "measured"]

    @property
    def as_recorded(self) -> "Proposal | None":
        """If every figure is as measured: the study with those figures and no errors, which has the same power.

        That fails with confounders, which act on the true exposure.
        """
        asked = [name for name in _TRUE_OR_MEASURED if self.uses(name)]
        if "odds_ratio_as" not in asked or self.as_measured != asked or isinstance(self.design, Adjusted):
            return None
        return self.changed(sensitivity=None, specificity=None)

    @cached_property
    def design(self) -> Design:
        return design_from(self.true.values)

    @property
    def design_as_typed(self) -> Design:
        """For stating the investigator's own figures. Nothing is worked out from it."""
        return design_from(self.values)

    @cached_property
    def question(self) -> Question:
        return record(QUESTIONS[self.values["question"]], self.true.value, vaccine=self.vaccine)

    @cached_property
    def test(self) -> SignificanceTest:
        values, harmful = self.values, False if self.vaccine else self._harmful
        alpha = values["alpha"] / values["comparisons"]
        return SignificanceTest(values["test"], alpha, values["sides"], harmful, null_from(values))

    @property
    def vaccine(self) -> bool:
        return entries.scale_of(self.values) == "effectiveness"

    @cached_property
    def scale(self) -> Scale:
        scale = scale_from(self.true.values)
        if self.values["question"] != "detectable":
            return scale
        # Typed back, the answer must have its power to half a point. The smaller α is, the steeper power is.
        return replace(scale, fineness=(self.test.null, 57 * (float(self.test.z) + 0.84)))

    def effect_entry(self, odds_ratio: float) -> dict[str, float]:
        """The input that gives this odds ratio, on the proposal's own scale if that can take it."""
        value, (low, high) = float(self.scale.value(odds_ratio)), INPUTS[self.scale.input].limits
        if low <= value <= high:
            return {self.scale.input: value}
        # A search that ends on the limit can pass it in the last digit.
        return {"odds_ratio": float(np.clip(odds_ratio, *INPUTS["odds_ratio"].limits))}

    @property
    def share_input(self) -> str | None:
        """The input that says how common exposure is, for a design in which that is one number."""
        return next((name for name in SHARES if self.given(name) is not None), None)

    @property
    def share(self) -> float | None:
        """Its true value."""
        return self.true.values[name] if (name := self.share_input) else None

    def at_share(self, share: Numbers | None) -> "Proposal":
        """Spread to another share. A plan that rests on the R² rule goes on doing so."""
        held = {"method": list(self.design.methods)[-1]} if self.by_rule and self.automatic else {}
        return self.spread(**self.share_entry(share), **held)

    def share_entry(self, share: Numbers | None) -> dict[str, Numbers]:
        return {} if share is None or self.share_input is None else {self.share_input: share}

    @property
    def pool(self) -> int | None:
        """The controls in hand, when the cases are sought for them."""
        return None if self.uses("cases") else self.given("controls")

    @property
    def effect_input(self) -> str:
        return entries.stored_effect(self.values) or "odds_ratio"

    @cached_property
    def effect(self) -> Effect:
        return effect_from(self.true.values)

    @cached_property
    def allowances(self) -> Allowances:
        return record(Allowances, self.value)

    @property
    def prices(self) -> Prices | None:
        return None if self.given("case_cost") is None else record(Prices, self.value)

    @property
    def catchment(self) -> Catchment | None:
        known = self.values["population"] is not None or self.values["cases_per_year"] is not None
        return record(Catchment, self.value) if known else None

    @property
    def exposure(self) -> float | None:
        """Among controls, for a design in which that is one number."""
        return self.true.given("exposure")  # type: ignore[no-any-return]

    @property
    def theta(self) -> float:
        return self.effect.theta

    @property
    def target(self) -> float:
        """The power wanted."""
        return self.values["power"]  # type: ignore[no-any-return]

    @property
    def ratio(self) -> float:
        """Controls per case, however they were given."""
        if (positive := self.given("positivity")) is not None:
            return (1 - positive) / positive  # type: ignore[no-any-return]
        cases, controls, ratio = self.given("cases"), self.values["controls"], self.values["controls_per_case"]
        if ratio is None and cases is not None and controls is not None:
            ratio = controls / cases
        return (self.design.own_ratio or 1) if ratio is None else ratio

    @property
    def given_sizes(self) -> tuple[int, int]:
        """Cases and controls, for a question that starts from them."""
        return self.value("cases"), self.value("controls")

    @property
    def test_name(self) -> str:
        return self.design.test_name(self.test.name)

    @property
    def formulas(self) -> list[str]:
        """The first is the one that combines the null and alternative SEs."""
        return list(KINDS[entries.kind_of(self.values)].methods)[:-1]

    @property
    def automatic(self) -> bool:
        """Whether no method was named."""
        return bool(self.given("method") == AUTOMATIC)

    @property
    def by_formula(self) -> bool:
        return not self.uses("method") or self.values["method"] in self.formulas

    @property
    def as_released(self) -> "Proposal":
        """With no method named, the flat attributes and JSON keys are those of the first formula."""
        return self.spread(method=self.formulas[0]) if self.values["method"] == AUTOMATIC else self

    @property
    def names_confounders(self) -> bool:
        return entries.names_confounders(self.values)

    @property
    def retained(self) -> float:
        """The share of information that the R² rule of thumb leaves, where the regression itself is not simulated."""
        return 1 if isinstance(self.design, Adjusted) else 1 - self.allowances.confounder_r2

    @property
    def by_rule(self) -> bool:
        return self.retained < 1

    @property
    def r2_as_confounder(self) -> dict[str, Any] | None:
        """The changes that name the confounder which its R² stands for, if it stands for one."""
        r2 = self.allowances.confounder_r2
        exposure = self.given("exposure") if "exposure_as" in self.as_measured else self.exposure
        if (
            not (r2 and exposure and self.design.name == "unmatched" and (link := confounder_for_r2(r2, exposure)))
            or link > 10
        ):
            return None
        ratios = {"confounder_exposure": (float(f"{link:.3g}"),), "confounder_disease": (1,)}
        return {"confounder_r2": None, "confounder_names": None, "confounders": (NORMAL,), **ratios}

    def formula(self, key: str) -> ByFormula:
        return ByFormula(self.design, self.test, self.target, self.retained, key)

    def by_test(self, ratio: float | None = None) -> ByTest:
        """`ratio` is controls per case, if not the proposal's own."""
        if ratio is None:
            ratio = self.ratio if self.uses("controls_per_case") else MOST_CONTROLS_PER_CASE
        kind = Exactly if self.design.enumerates(ratio) else Simulated
        return kind(self.design, self.test, self.target, self.retained)

    @cached_property
    def method(self) -> Method:
        if self.by_formula:
            return self.formula(self.given("method") or next(iter(self.design.methods)))
        return self.by_test()

    @property
    def nearest_formula(self) -> ByFormula:
        """Its own formula or, where true power would be too slow, the one that lies nearest to it."""
        return self.method.nearest_formula if self.by_formula else self.formula(self.design.nearest_formula(self.test))

    @property
    def quick_method(self) -> Method:
        """For work that needs hundreds of powers, which only a formula or one 2×2 enumeration can give in time."""
        return self.method if self.design.quick_check else self.nearest_formula

    @property
    def possible(self) -> Array:
        """Where the values of a spread proposal can go together."""
        return np.asarray(reduce(np.logical_and, (holds for _, holds, _ in self._rules()), np.True_))

    def _validate(self) -> None:
        for field, holds, message in self._rules():
            if not holds:
                raise InputError(field, message())

    def _rules(self) -> Iterator[Condition]:
        # These come first, since turning the inputs into true ones rests on them.
        as_typed, prices, alpha = self.design_as_typed, self.prices, self.values["alpha"]
        yield from as_typed.rules()
        yield from as_typed.misclassification.rules()
        if self.uses("odds_ratio"):
            yield from effect_from(self.values).rules()
        design = self.design
        if self.uses("power"):
            useless = "Power must be above α ({}), which no effect gives."
            yield "power", self.target > alpha, lambda: useless.format(display.percent(alpha))
        most = (alpha if self.uses("alpha") else 1 - self.values["confidence"]) / _LEAST_ALPHA
        too_many = "At this level there can be at most {} comparisons."
        yield "comparisons", self.allowances.comparisons <= most, lambda: too_many.format(display.count(most))
        if self.given("positivity") is not None:
            allowed = self.allowances
            field = next((name for forms in RESPONSES[::-1] for name in forms if self.values[name] is not None), "")
            alike = "People agree before their result is known, so give the same share for cases and for controls."
            yield field, np.isclose(allowed.case_response, allowed.control_response), lambda: alike
        if self.pool is not None:
            fewest = int(design.round_cases(1))
            yield "controls", self.pool >= fewest, lambda: f"Give at least {fewest}, one for each stratum."
        if prices and prices.budget is not None:
            least = prices.of(1, 1) * design.round_cases(1)
            too_little = "The budget must be at least {}, which the smallest study costs."
            yield "budget", prices.budget >= least, lambda: too_little.format(display.number(least, 7))
        if self.uses("odds_ratio"):
            effect = EffectRules(self.effect_input, self.theta, self.scale, design, self.test)
            yield from effect.in_range()
            # A what-if holds the test's direction, and may put the truth anywhere.
            if self._harmful is None and self.uses("alpha"):
                yield from effect.clear_of_margin()
            if self.uses("power"):
                yield from effect.detectable()
        ratio = self.ratio if self.uses("controls_per_case") else None
        sizes = Recruitment(self.given("cases"), self.given("controls"), ratio)
        yield from design.rules_for(self.theta if self.uses("odds_ratio") else self.test.null, sizes, self.test)
