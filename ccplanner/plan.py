"""The public view of the plan."""

from dataclasses import dataclass, field
from typing import Any

from ccplanner.engine.inference.simulation import monte_carlo_se
from ccplanner.engine.power.methods import Basis
from ccplanner.engine.questions.detectable import DetectableAnswer
from ccplanner.engine.questions.precision import IntervalAnswer
from ccplanner.engine.solving.solution import AimAnswer, Purchase, Solution
from ccplanner.report.wording.findings import Advisory, cost_advisories, plan_advisories


@dataclass(frozen=True)
class ExposurePlan:
    """One of several exposures: the `cases` and `controls` that it needs alone, and its `power` at the plan's size."""

    name: str
    cases: int | None
    controls: int | None
    odds_ratio: float
    power: float | None


@dataclass(frozen=True)
class WithinLimits:
    """The study with the most power that fits both the budget and the years."""

    cases: int
    controls: int
    cost: float
    years: float
    power: float


@dataclass(frozen=True, kw_only=True)
class Plan:
    """`basis` says how the answer was found. `power` is the true power, or the formula's only if there is no check.

    `inputs` give the same plan when they are passed back to the same function.
    """

    basis: Basis
    attainable: bool
    cases: int
    controls: int | None
    total: int | None
    power: float | None
    power_se: float | None
    odds_ratio_above: float | None
    odds_ratio_below: float | None
    lower: float | None
    upper: float | None
    limit_ratio: float | None
    narrow_probability: float | None
    cases_by_stratum: tuple[int, ...] | None
    controls_by_stratum: tuple[int, ...] | None
    cases_to_approach: int
    controls_to_approach: int | None
    cost: float | None
    years_needed: float | None
    cheapest: Purchase | None
    within_budget: Purchase | None
    within_limits: WithinLimits | None
    by_exposure: tuple[ExposurePlan, ...] | None
    advisories: tuple[Advisory, ...]
    inputs: dict[str, Any] = field(compare=False)


def _exposure_plan(found: AimAnswer) -> ExposurePlan:
    alone = found.alone
    cases = alone.answer.cases if alone.answer.has_cases else None
    odds_ratio = found.aim.odds_ratio or alone.answer.odds_ratio
    return ExposurePlan(found.aim.name, cases, alone.controls, odds_ratio, found.in_study.promised_power)


def _within_limits(solution: Solution) -> WithinLimits | None:
    yearly = solution.spec.recruited_per_year
    if not (solution.in_time and (best := solution.in_time[1]) and yearly):
        return None
    return WithinLimits(best.cases, best.controls, best.cost, best.cases / yearly, best.best_power)


def plan_of(solution: Solution, inputs: dict[str, Any]) -> Plan:
    answer, controls = solution.answer, solution.controls
    detected = answer if isinstance(answer, DetectableAnswer) else None
    precision = answer if isinstance(answer, IntervalAnswer) else None
    interval = precision.interval if precision else None
    simulated = answer.attainable and solution.check and solution.check_basis == "simulated"
    return Plan(
        basis="formula" if solution.spec.by_rule else answer.basis,
        attainable=answer.attainable,
        cases=answer.cases,
        controls=controls,
        total=answer.cases + answer.controls if solution.has_sizes else None,
        power=solution.promised_power,
        power_se=monte_carlo_se(solution.power, solution.replicates) if simulated else None,
        odds_ratio_above=detected.above if detected else None,
        odds_ratio_below=detected.below if detected else None,
        lower=interval.lower if interval else None,
        upper=interval.upper if interval else None,
        limit_ratio=interval.limit_ratio if interval else None,
        narrow_probability=precision.narrow_probability if precision else None,
        cases_by_stratum=solution.expected.cases_by_stratum,
        controls_by_stratum=solution.expected.controls_by_stratum if controls else None,
        cases_to_approach=solution.cases_to_approach,
        controls_to_approach=solution.controls_to_approach if controls else None,
        cost=solution.cost,
        years_needed=solution.years_needed,
        cheapest=solution.cheapest,
        within_budget=solution.within_budget,
        within_limits=_within_limits(solution),
        by_exposure=tuple(map(_exposure_plan, solution.aims)) or None,
        advisories=(*plan_advisories(solution), *cost_advisories(solution)),
        inputs=inputs,
    )
