"""A question and its inputs: frozen, and valid once made."""

import copy
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from functools import cache, reduce
from typing import Any

import numpy as np

from ccplanner.engine.arrays import Array, Numbers, floor
from ccplanner.engine.designs import MODELS
from ccplanner.engine.designs.model import Model
from ccplanner.engine.errors import Condition, InputError
from ccplanner.engine.inputs import EFFECTS, INPUTS, PARTNERS, UNASKED, Input
from ccplanner.engine.rules import PRECISION_UNAVAILABLE, require, shared_rules
from ccplanner.engine.two_by_two import case_exposure, odds_ratio_of


@cache
def usable_inputs(design: str, question: str) -> tuple[str, ...]:
    """In the order of the form."""
    others = {name for model in MODELS.values() for name in model.inputs} - set(MODELS[design].inputs)
    return tuple(name for name in INPUTS if name not in {"question", *others, *UNASKED[question]})


@cache
def description(design: str, name: str) -> Input:
    """An input in this design's own terms."""
    model, described = MODELS[design], INPUTS[name]
    if offered := {"method": model.methods, "test": model.tests}.get(name):
        described = replace(described, choices={key: described.choices[key] for key in offered})
    return replace(described, **model.redescribed.get(name, {}))


def _displacing(values: dict[str, Any]) -> dict[str, Any]:
    given = (name for name, value in values.items() if value is not None)
    return {other: None for name in given for other in PARTNERS.get(name, ())} | values


@dataclass(frozen=True, kw_only=True)
class Design:
    """Values may be numbers or text as people type it (`"8%"`); each is checked and stored as a number.

    It may hold inputs that its question or design does not use, so that changing either loses nothing.
    """

    design: str = "unmatched"
    question: str = "size"
    exposure: float | None = None
    correlation: float = 0.0
    stratum_names: tuple[str, ...] | None = None
    case_shares: tuple[float, ...] | None = None
    stratum_exposures: tuple[float, ...] | None = None
    stratum_ratios: tuple[float, ...] | None = None
    level_shares: tuple[float, ...] | None = None
    scores: tuple[float, ...] | None = None
    exposure_sd: float = 1.0
    factor_exposures: tuple[float, ...] | None = None
    main_odds_ratios: tuple[float, ...] | None = None
    association: float = 1.0
    odds_ratio: float | None = None
    exposure_cases: float | None = None
    risk_ratio: float | None = None
    baseline_risk: float | None = None
    control_sampling: str = "survivors"
    limit_ratio: float | None = None
    cases: int | None = None
    controls_per_case: float | None = None
    controls: int | None = None
    power: float = 0.8
    confidence: float = 0.95
    alpha: float = 0.05
    sides: int = 2
    # Left empty, these are the design's first.
    method: str = ""
    test: str = ""
    comparisons: int = 1
    sensitivity: float = 1.0
    specificity: float = 1.0
    confounder_r2: float = 0.0
    case_response: float = 1.0
    control_response: float = 1.0
    case_cost: float | None = None
    control_cost: float | None = None
    budget: float | None = None
    population: int | None = None
    incidence: float | None = None
    ascertainment: float = 1.0
    years: float | None = None
    horizon: float = 10.0

    def __post_init__(self) -> None:
        put = object.__setattr__
        put(self, "design", INPUTS["design"].read(self.design))
        for name, default in DEFAULTS.items():
            value = getattr(self, name)
            if name in ("method", "test"):
                described = self.described(name)
                put(self, name, described.read(next(iter(described.choices)) if value == "" else value))
            elif value is not default and (value != default or type(value) is not type(default)):
                put(self, name, INPUTS[name].read(value))
        if self.controls is None and self.controls_per_case is None and self.given("stratum_ratios") is None:
            put(self, "controls_per_case", 1.0)
            put(self, "stratum_ratios", None)
        require(self)
        for field, holds, message in self._rules():
            if not holds:
                raise InputError(field, message())

    def _rules(self) -> Iterator[Condition]:
        yield from shared_rules(self)
        yield from self.model.rules()

    @classmethod
    def asked(cls, question: str, **given: Any) -> "Design":
        """A design from just the inputs given: one that would not be used is refused, never ignored."""
        given = {name: value for name, value in given.items() if value is not None}
        design = INPUTS["design"].read(given.get("design", "unmatched"))
        usable = usable_inputs(design, question)
        if question == "precision" and "limit_ratio" not in usable:
            raise InputError("design", PRECISION_UNAVAILABLE)
        for own in (INPUTS[name] for name in usable if INPUTS[name].shares_flag in given):
            # Under a flag that the design also takes as one number, only a list is the design's own.
            if own.shares_flag not in usable or len(own.items(given[own.shares_flag])) > 1:
                if own.name in given:
                    raise InputError(own.name, f"It is given twice, once as “{own.shares_flag}”.")
                given[own.name] = given.pop(own.shares_flag)
        for name in given:
            if name not in usable:
                unused_by = f"“{question}”" if name in UNASKED[question] else f"The {design} design"
                raise InputError(name, f"{unused_by} does not use this input. Leave it out.")
            if (needs := INPUTS[name].needs) and needs not in given:
                raise InputError(name, f"This goes with the {INPUTS[needs].in_sentence}. Give that, or leave this out.")
        return cls(question=question, **given)

    def changed(self, **values: Any) -> "Design":
        """A copy with new values; each displaces the inputs that it is an alternative to."""
        anew = {"method": "", "test": ""} if values.get("design", self.design) != self.design else {}
        return replace(self, **(anew | _displacing(values)))

    def spread(self, **values: Any) -> "Design":
        """An unchecked copy whose values are arrays, so that a formula works out many designs at once."""
        many = copy.copy(self)
        for name, value in _displacing(values).items():
            object.__setattr__(many, name, value)
        return many

    @property
    def possible(self) -> Array:
        """Where the values of a spread design can go together."""
        return np.asarray(reduce(np.logical_and, (holds for _, holds, _ in self._rules()), np.True_))

    @property
    def model(self) -> Model:
        return MODELS[self.design](self)

    def described(self, name: str) -> Input:
        return description(self.design, name)

    def uses(self, name: str) -> bool:
        needs = INPUTS[name].needs
        return name in usable_inputs(self.design, self.question) and not (needs and self.given(needs) is None)

    def given(self, name: str) -> Any:
        """An input's value, or None if it is absent or not used."""
        return getattr(self, name) if self.uses(name) else None

    def inputs(self) -> dict[str, Any]:
        """The inputs that bear on the answer, in the order of the form."""
        values = ((name, getattr(self, name)) for name in usable_inputs(self.design, self.question))
        return {name: value for name, value in values if value not in (None, INPUTS[name].neutral) and self.uses(name)}

    def value(self, name: str) -> Any:
        """An input's value, or what it comes to when its alternative was given."""
        if (given := getattr(self, name)) is not None:
            return given
        implied: dict[str, Callable[[], float]] = {
            "odds_ratio": lambda: self.theta,
            "exposure_cases": lambda: case_exposure(self.value("exposure"), self.theta),
            "controls_per_case": lambda: self.ratio,
            "controls": lambda: self.given_sizes[1],
        }
        return implied[name]() if name in implied else None

    @property
    def effect_input(self) -> str:
        return next((name for name in EFFECTS if getattr(self, name) is not None), "odds_ratio")

    @property
    def theta(self) -> float:
        """What the study's odds ratio estimates, however the effect was given."""
        if self.odds_ratio is not None:
            return self.odds_ratio
        if self.exposure_cases is not None:
            return odds_ratio_of(self.exposure_cases, self.value("exposure"))  # type: ignore[no-any-return]
        if self.risk_ratio is None:
            raise InputError("odds_ratio", "This design gives no odds ratio.")
        return self.rate_ratio if self.control_sampling == "density" else odds_ratio_of(*self.risks)

    @property
    def risks(self) -> tuple[float, float]:
        """Among the exposed and the unexposed, when the effect is given as a risk ratio."""
        return self.value("risk_ratio") * self.value("baseline_risk"), self.value("baseline_risk")

    @property
    def rate_ratio(self) -> float:
        """Of the constant rates that give the risks. Without risks, θ is taken as the rate ratio."""
        if self.risk_ratio is None:
            return self.theta
        exposed, unexposed = self.risks
        return np.log1p(-exposed) / np.log1p(-unexposed)  # type: ignore[no-any-return]

    @property
    def ratio(self) -> float:
        """Controls per case, however they were given."""
        if self.controls_per_case is not None:
            return self.controls_per_case
        return (self.model.ratio or 1) if self.controls is None or self.cases is None else self.controls / self.cases

    @property
    def given_sizes(self) -> tuple[int, int]:
        """Cases and controls, for a question that starts from them."""
        if self.cases is None:
            raise InputError("cases", "This design gives no number of cases.")
        return self.cases, self.controls or int(self.model.controls_for(self.cases, self.ratio))

    @property
    def test_alpha(self) -> float:
        """The significance level of each comparison."""
        return self.alpha / self.comparisons

    @property
    def interval_level(self) -> float:
        """The confidence level of each comparison's interval."""
        return 1 - (1 - self.confidence) / self.comparisons

    @property
    def misclassifies(self) -> bool:
        return (self.sensitivity < 1) | (self.specificity < 1)

    def measured(self, exposure: Numbers) -> Any:
        """The share that will be recorded as exposed."""
        return self.sensitivity * exposure + (1 - self.specificity) * (1 - exposure)

    @property
    def kept(self) -> float:
        """The share of a study's information that adjustment for confounders leaves."""
        return 1 - self.confounder_r2

    def before_adjustment(self, cases: Numbers, controls: Numbers) -> tuple[Numbers, Numbers]:
        """The size of an unadjusted study that carries as much information."""
        if self.confounder_r2 == 0:
            return cases, controls
        fewer = np.maximum(floor(cases * self.kept), 1)
        return fewer, np.maximum(np.round(controls * fewer / cases), 1)

    @property
    def by_formula(self) -> bool:
        return self.method != self.true_method

    @property
    def true_method(self) -> str:
        return list(self.model.methods)[-1]

    @property
    def test_name(self) -> str:
        return self.model.tests[self.test]


DEFAULTS: dict[str, Any] = {field.name: field.default for field in fields(Design)}
