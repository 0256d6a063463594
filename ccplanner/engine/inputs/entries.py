"""A scenario's inputs by name, as the form, the flags and the study file hold them."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

from ccplanner.engine.inputs import entering, usage
from ccplanner.engine.inputs.catalogue import INPUTS, description, of_a_vaccine
from ccplanner.engine.inputs.described import Input
from ccplanner.engine.inputs.designs import KINDS
from ccplanner.engine.inputs.reading import stated_spec
from ccplanner.engine.inputs.real_world import NORMAL
from ccplanner.engine.inputs.shared import EFFECTS
from ccplanner.engine.inputs.usage import Values
from ccplanner.engine.inputs.writing import allocation_entries, effect_entries, values_of
from ccplanner.engine.limits import STRONGEST_PER_SD
from ccplanner.engine.parts.analyses import ExplainedVariance
from ccplanner.engine.parts.effects import Effect
from ccplanner.engine.parts.exposures import TOP, DiscordantPairs, Measured
from ccplanner.engine.parts.measurement import Quantity
from ccplanner.engine.people.description import link_for_r2
from ccplanner.engine.questions.precision import SizeForPrecision
from ccplanner.engine.solving.aims import alone
from ccplanner.engine.spec import Spec
from ccplanner.engine.true_terms import converted


class Entries:
    """They never change, and are valid once made. Inputs may be numbers, or text as people type it (`"8%"`).

    `values` may hold inputs that the question or design does not use, so that changing either loses nothing.
    """

    values: Values

    def __init__(self, **inputs: Any) -> None:
        inputs = entering.known_among_cases(inputs.get("question"), entering.with_design(inputs))
        self.values = entering.entered(usage.DEFAULTS, inputs)
        self._validate()

    def _validate(self) -> None:
        stated = self.stated_spec
        for aim in stated.aims:
            alone(stated, aim)
        self.spec.validated()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Entries) and self.values == other.values

    def __hash__(self) -> int:
        return hash(tuple(self.values.values()))

    def __repr__(self) -> str:
        return f"Entries({self.values['question']}, {self.inputs()})"

    @classmethod
    def asked(cls, question: str, /, **inputs: Any) -> "Entries":
        """Returns the entries of a command or a function, which may hold no input that goes unused."""
        used = entering.only_used(question, inputs)
        entries = cls(question=question, **used)
        entering.refuse_idle(entries.values, used)
        return entries

    @classmethod
    def of(cls, spec: Spec) -> "Entries":
        """Returns the entries that give this study, as it was stated."""
        return cls._unchecked(values_of(spec))

    @classmethod
    def _unchecked(cls, values: Values) -> "Entries":
        entries = cls.__new__(cls)
        entries.values = values
        return entries

    @cached_property
    def stated_spec(self) -> Spec:
        return stated_spec(self.values)

    @cached_property
    def spec(self) -> Spec:
        """The typed study, in true figures."""
        return converted(self.stated_spec)

    def changed(self, **inputs: Any) -> "Entries":
        """Returns a copy with new values, each of which displaces the other forms of it. Raises InputError."""
        inputs = entering.with_design(inputs, self.values["design"])
        if inputs.get("design", self.values["design"]) != self.values["design"]:
            inputs = {"method": None, "test": None} | inputs
        elif usage.names_confounders(self.values | inputs) != usage.names_confounders(self.values):
            # The crude and the adjusted analysis share no formula, and only some tests.
            shared = self.values["test"] in KINDS["adjusted"].model.tests
            inputs = {"method": None, "test": self.values["test"] if shared else None} | inputs
        copy = self._unchecked(entering.entered(self.values, entering.displacing(inputs)))
        copy._validate()
        return copy

    def spread(self, **inputs: Any) -> "Entries":
        """Returns an unchecked copy whose values may be arrays, so that a formula works out many studies at once."""
        return self._unchecked(self.values | entering.displacing(inputs))

    def overlaid(self, other: "Entries") -> "Entries":
        """Returns the other's study, with these values kept for the inputs that it does not use."""
        used = {name: value for name, value in other.values.items() if name == "question" or other.uses(name)}
        return self._unchecked(self.values | entering.displacing(used))

    def sized(self, cases: int, controls: int) -> "Entries":
        """Returns the entries asked for their power at a size."""
        allocation = allocation_entries(self.spec.model.allocation_for(cases, controls))
        return self.changed(question="power", cases=cases, **allocation)

    def at_true_effect(self, effect: Effect) -> "Entries":
        """Returns the entries asked for their power at an effect, which is rounded as someone would type it."""
        rounded = {name: float(f"{value:.5g}") for name, value in effect_entries(effect).items()}
        return self.changed(question="power", odds_ratio_as=None, **rounded)

    def described(self, name: str) -> Input:
        """Returns an input's description in this study's own words."""
        described = description(usage.kind_of(self.values), name)
        spec = self.stated_spec
        if name == "exposures" and spec.analysis.matching_factors:
            return replace(described, label="Population exposed")
        if name == "exposure" and spec.analysis.matching_factors:
            noun = spec.scale.vocabulary.prevalence.capitalize()
            return replace(described, label=f"{noun} in the population")
        if name == "odds_ratio" and spec.analysis.has_modifier:
            unit = "" if self.given("per") == TOP else spec.exposure.effect_unit
            return replace(description("interaction", name), label=f"Interaction odds ratio {unit}".strip())
        if name == "exposure" and spec.terms.of_population:
            return replace(described, label="Exposure in the population", symbol="")
        if name == "cases" and spec.test_negative:
            return replace(described, label="Cases expected", help="The number of those tested who will be positive.")
        if name in EFFECTS and (not spec.question.is_about_power or spec.test.null != 1):
            return replace(described, label=described.label.replace("to detect", "expected"))
        if name == "odds_ratio" and self.given("per") == TOP:
            return replace(described, label="Odds ratio, top against bottom")
        if name == "odds_ratio" and (unit := spec.exposure.effect_unit):
            return replace(described, label=f"Odds ratio {unit}")
        return of_a_vaccine(described) if spec.vaccine else described

    def stated(self, name: str) -> str:
        """Returns an input's value as it would be typed, with what it is for, or nothing if it has no value."""
        if (value := self.values[name]) is None:
            return ""
        unit = self.stated_spec.exposure.effect_meaning if name == "odds_ratio" else ""
        return f"{INPUTS[name].typed(value)} {unit}".strip()

    def uses(self, name: str) -> bool:
        return usage.uses(self.values, name)

    def given(self, name: str) -> Any:
        return usage.given(self.values, name)

    def inputs(self) -> Values:
        """Returns the inputs that bear on the answer, in the order of the form."""
        values = self.values.items()
        return {name: value for name, value in values if value not in (None, INPUTS[name].neutral) and self.uses(name)}

    def sufficient_inputs(self) -> Values:
        """Returns the inputs that give the same plan when they are passed alone to the question's command."""
        inputs = self.inputs()
        spec = self.stated_spec
        if spec.vaccine and spec.question.effect is None and spec.test.null == 1:
            # With no effect given, only an effectiveness to exceed says that the study is of a vaccine.
            inputs["null_effectiveness"] = 0.0
        return inputs

    def value(self, name: str) -> Any:
        """Returns an input's value, or what it comes to when another form of it was given."""
        if (value := self.values[name]) is not None:
            return value
        spec = self.spec
        question = spec.question
        match name:
            case "odds_ratio":
                return spec.theta
            case "exposure_cases":
                return spec.model.expectations(1, 1, spec.theta).exposure_cases
            case "limit_ratio" if isinstance(question, SizeForPrecision):
                return question.limit_ratio(spec.model)
            case "controls_per_case":
                return spec.ratio
            case "controls" if question.cases is not None:
                return question.controls_with(question.cases, spec.model)
            case "case_response" | "control_response":
                return (spec.response.cases if name == "case_response" else spec.response.controls).taking_part
            case "case_refusal" | "control_refusal":
                response = spec.response.cases if name == "case_refusal" else spec.response.controls
                return round(1 - response.taking_part, 14)
        return None

    @property
    def r2_as_confounder(self) -> Values | None:
        """The changes that name the confounder which the R² stands for, if it stands for one."""
        spec = self.spec.as_stated if Quantity.EXPOSURE in self.spec.as_measured else self.spec
        analysis, exposure = spec.analysis, spec.exposure
        if not isinstance(analysis, ExplainedVariance) or isinstance(exposure, DiscordantPairs) or spec.aims:
            return None
        if self.given("exposure_of_cases") or self.given("exposure_cases") or spec.matching.variance_within > 1:
            return None
        within = spec.matching.variance_within if isinstance(exposure, Measured) else 1
        log_link = link_for_r2(analysis.r2, exposure, within)
        if log_link is None or (link := math.exp(log_link)) > STRONGEST_PER_SD:
            return None
        odds_ratios = {"confounder_exposure": (float(f"{link:.3g}"),), "confounder_disease": (1,)}
        return {"confounder_r2": None, "confounder_names": None, "confounders": (NORMAL,), **odds_ratios}
