"""The flat attributes and JSON keys of earlier releases. This is the only module that knows them.

They describe the method that was named or, if none was, the design's first formula.
"""

import math
from dataclasses import dataclass, field, fields, make_dataclass, replace
from functools import cached_property
from typing import Any

from ccplanner.engine.feasibility.costs import with_any_sizes_bought
from ccplanner.engine.inference.simulation import monte_carlo_se
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.parts.testing import TruePowerOnly
from ccplanner.engine.power.one_table import OneTableModel
from ccplanner.engine.questions.answer import GroupFound, OutOfReach
from ccplanner.engine.questions.controls import Controls, ControlsAnswer, TooFewCases
from ccplanner.engine.questions.detectable import DetectableAnswer
from ccplanner.engine.questions.precision import IntervalAnswer, PreciseSizeAnswer
from ccplanner.engine.questions.size import PoolTooSmall, SizeAnswer
from ccplanner.engine.solve import completed
from ccplanner.engine.solving.checking import checked_answer, provisional_answer
from ccplanner.engine.solving.solution import Accrual, Purchase, Solution
from ccplanner.engine.spec import Spec
from ccplanner.engine.true_terms import planned_by
from ccplanner.report.wording.findings import Advisory, advisories

# This class has each input as an attribute. Its module is named so that a result can be pickled.
Design = make_dataclass("Design", list(INPUTS), frozen=True)
Design.__module__ = __name__


def as_released(entries: Entries) -> Entries:
    """Returns the entries with the first formula named, if no method was."""
    spec = entries.spec
    return entries.spread(method=spec.formulas[0]) if spec.automatic else entries


class _OnDemand:
    """An attribute that is worked out, with all the others, when one of them is first read."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, result: "Released | None", owner: type) -> Any:
        return self if result is None else result._figures.get(self._name)


def _on_demand() -> Any:
    return field(init=False, default=_OnDemand())


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Released:
    design: Any = _on_demand()
    _entries: Entries

    attainable: bool = _on_demand()
    cases: int = _on_demand()
    controls: int | None = _on_demand()
    total: int | None = _on_demand()
    power: float | None = _on_demand()
    cases_unrounded: float | None = _on_demand()
    first_cases: int | None = _on_demand()
    first_controls: int | None = _on_demand()
    stays_at_target: bool | None = _on_demand()
    odds_ratio: float | None = _on_demand()
    odds_ratio_above: float | None = _on_demand()
    odds_ratio_below: float | None = _on_demand()
    power_ceiling: float | None = _on_demand()
    minimum_cases: int | None = _on_demand()
    checked_cases: int | None = _on_demand()
    checked_controls: int | None = _on_demand()
    exact_power: float | None = _on_demand()
    exact_power_above: float | None = _on_demand()
    exact_power_below: float | None = _on_demand()
    exact_alpha: float | None = _on_demand()
    exact_cases: int | None = _on_demand()
    exact_controls: int | None = _on_demand()
    exact_odds_ratio_above: float | None = _on_demand()
    exact_odds_ratio_below: float | None = _on_demand()
    exact_minimum_cases: int | None = _on_demand()
    exact_attainable: bool | None = _on_demand()
    simulated_power: float | None = _on_demand()
    simulated_se: float | None = _on_demand()
    simulated_power_above: float | None = _on_demand()
    simulated_power_below: float | None = _on_demand()
    simulated_alpha: float | None = _on_demand()
    simulated_cases: int | None = _on_demand()
    simulated_controls: int | None = _on_demand()
    simulated_odds_ratio_above: float | None = _on_demand()
    simulated_odds_ratio_below: float | None = _on_demand()
    simulated_minimum_cases: int | None = _on_demand()
    simulated_attainable: bool | None = _on_demand()
    empty_cell_probability: float | None = _on_demand()
    exposure_cases: float | None = _on_demand()
    se_null: float | None = _on_demand()
    se_alt: float | None = _on_demand()
    critical_odds_ratio: float | None = _on_demand()
    se_ratio_null: float | None = _on_demand()
    se_ratio: float | None = _on_demand()
    cases_by_stratum: tuple[int, ...] | None = _on_demand()
    controls_by_stratum: tuple[int, ...] | None = _on_demand()
    informative_sets: float | None = _on_demand()
    allele_frequency_cases: float | None = _on_demand()
    allele_frequency_controls: float | None = _on_demand()
    observed_exposure: float | None = _on_demand()
    observed_odds_ratio: float | None = _on_demand()
    cases_to_approach: int | None = _on_demand()
    controls_to_approach: int | None = _on_demand()
    limit_ratio: float | None = _on_demand()
    lower: float | None = _on_demand()
    upper: float | None = _on_demand()
    narrow_probability: float | None = _on_demand()
    cost: float | None = _on_demand()
    cheapest: Purchase | None = _on_demand()
    within_budget: Purchase | None = _on_demand()
    accrual: Accrual | None = _on_demand()
    advisories: tuple[Advisory, ...] = _on_demand()

    def __post_init__(self) -> None:
        # A study past the limits is refused by the call that asks for it, and not when an attribute is read.
        spec = self._spec
        (provisional_answer if spec.by_formula else checked_answer)(spec)

    @property
    def true_power(self) -> float | None:
        """The power of the test that will be run, exact or simulated."""
        return self.simulated_power if self.exact_power is None else self.exact_power

    @cached_property
    def _released_entries(self) -> Entries:
        return as_released(self._entries)

    @cached_property
    def _spec(self) -> Spec:
        """These keys allow for an R² by the rule of thumb, whatever the method."""
        spec = self._released_entries.spec
        return (
            planned_by(spec, TruePowerOnly(by_rule=True))
            if isinstance(spec.planning, TruePowerOnly) and spec.analysis.adjusts
            else spec
        )

    @cached_property
    def _figures(self) -> dict[str, Any]:
        entries = self._released_entries
        # These keys' purchases are free to change the number of cases, even where it was given.
        solution = completed(checked_answer(self._spec), with_any_sizes_bought)
        responses = {name: entries.value(name) for name in ("case_response", "control_response")}
        figures = _expected(solution) | _sizes(solution) | _of_answer(solution) | _check(solution) | _woolf(solution)
        return figures | {"design": Design(**entries.values | responses)}

    def _flat(self) -> dict[str, Any]:
        """Returns the JSON keys, in their order."""
        asked = {name: getattr(self.design, name) for name in ("question", "design", "method", "test")}
        figures = {field.name: getattr(self, field.name) for field in fields(self)[2:]}
        return asked | {"inputs": self._released_entries.inputs()} | figures


def _expected(solution: Solution) -> dict[str, Any]:
    figures = vars(solution.expected)
    return figures if solution.answer.has_controls else figures | {"controls_by_stratum": None}


def _sizes(solution: Solution) -> dict[str, Any]:
    answer, controls = solution.answer, solution.controls
    return {
        "attainable": answer.attainable,
        "cases": answer.cases,
        "controls": controls,
        "total": controls and answer.cases + controls,
        "power": None if solution.promised_power is None else answer.power,
        "odds_ratio": answer.odds_ratio,
        "checked_cases": answer.checked_sizes[0],
        "checked_controls": answer.checked_sizes[1],
        "cases_to_approach": solution.cases_to_approach,
        "controls_to_approach": controls and solution.controls_to_approach,
        "cost": solution.cost,
        "cheapest": solution.cheapest,
        "within_budget": solution.within_budget,
        "accrual": solution.accrual,
        "advisories": advisories(solution.findings),
    }


def _of_answer(solution: Solution) -> dict[str, Any]:
    """Returns the keys that only some kinds of answer have."""
    answer, question = solution.answer, solution.spec.question
    figures: dict[str, Any] = {}
    if isinstance(answer, SizeAnswer | PreciseSizeAnswer):
        figures["cases_unrounded"] = answer.unrounded
    if isinstance(answer, DetectableAnswer):
        figures |= {"odds_ratio_above": answer.above, "odds_ratio_below": answer.below}
    if isinstance(answer, OutOfReach | ControlsAnswer):
        figures["power_ceiling"] = answer.ceiling
    if isinstance(answer, TooFewCases):
        figures["minimum_cases"] = answer.minimum_cases
    elif isinstance(question, Controls) and solution.spec.by_formula:
        figures["minimum_cases"] = question.fewest_cases(solution.spec.method)
    if isinstance(answer, IntervalAnswer):
        figures["narrow_probability"] = answer.narrow_probability
        if answer.interval:
            figures |= answer.interval._asdict() | {"limit_ratio": answer.interval.limit_ratio}
    true = solution.true_answer
    if isinstance(true, SizeAnswer) and true.crossing:
        figures["first_cases"] = true.crossing.first
    if isinstance(true, ControlsAnswer) and true.crossing:
        figures |= {"first_controls": true.crossing.first, "stays_at_target": true.crossing.lasting is not None}
    return figures


def _check(solution: Solution) -> dict[str, Any]:
    """Returns the `exact_` or the `simulated_` keys."""
    answer, true = solution.answer, solution.true_answer
    figures: dict[str, Any] = {}
    if check := solution.check:
        figures = {"power": check.power, "alpha": check.alpha}
        if solution.check_basis == "simulated":
            figures["se"] = monte_carlo_se(check.power, solution.replicates)
    if isinstance(answer, DetectableAnswer):
        figures["power_above"] = solution.true_power_at(answer.above)
        figures["power_below"] = solution.true_power_at(answer.below)
    if true:
        figures["attainable"] = true.attainable
    if isinstance(true, DetectableAnswer):
        figures |= {"odds_ratio_above": true.above, "odds_ratio_below": true.below}
    if isinstance(true, TooFewCases):
        figures["minimum_cases"] = true.minimum_cases
    if isinstance(true, SizeAnswer | PoolTooSmall):
        figures["cases"] = true.cases
    if isinstance(true, GroupFound):
        figures["controls"] = true.controls
    return {f"{solution.check_basis}_{name}": value for name, value in figures.items()}


def _woolf(solution: Solution) -> dict[str, Any]:
    model, spec = solution.model, solution.spec
    theta = solution.answer.odds_ratio
    if not isinstance(model, OneTableModel):
        return {}
    study = model.expected(*solution.answer.study, spec.retained)
    null = spec.test.null
    at_null = replace(study, odds_ratio=null)
    edge = float(spec.test.z) * at_null.se
    return {
        "observed_exposure": study.exposure,
        "se_null": at_null.se,
        "se_alt": study.se,
        "critical_odds_ratio": null * math.exp(edge if theta >= null else -edge) if edge < 700 else None,
        "se_ratio_null": math.sqrt(1 + 1 / study.ratio),
        "se_ratio": float(model.se_ratio(study.ratio, theta)),
    }
