"""The public view of the plan."""

from dataclasses import dataclass

from ccplanner.engine.solving.answer import Basis
from ccplanner.engine.solving.solution import Purchase, Solution
from ccplanner.report.wording.findings import Advisory, cost_advisories, plan_advisories


@dataclass(frozen=True, kw_only=True)
class Plan:
    """`basis` says how the answer was found. `power` is the true power, or the formula's only if there is no check."""

    basis: Basis
    attainable: bool
    cases: int
    controls: int | None
    total: int | None
    power: float | None
    odds_ratio_above: float | None
    odds_ratio_below: float | None
    cases_by_stratum: tuple[int, ...] | None
    controls_by_stratum: tuple[int, ...] | None
    cases_to_approach: int
    controls_to_approach: int | None
    cost: float | None
    years_needed: float | None
    cheapest: Purchase | None
    within_budget: Purchase | None
    advisories: tuple[Advisory, ...]


def plan_of(solution: Solution) -> Plan:
    answer, controls = solution.answer, solution.controls
    return Plan(
        basis="formula" if solution.proposal.by_rule else answer.basis,
        attainable=answer.attainable,
        cases=answer.cases,
        controls=controls,
        total=answer.cases + answer.controls if solution.has_sizes else None,
        power=solution.power if answer.attainable else None,
        odds_ratio_above=answer.above,
        odds_ratio_below=answer.below,
        cases_by_stratum=solution.expected.cases_by_stratum,
        controls_by_stratum=solution.expected.controls_by_stratum if controls else None,
        cases_to_approach=solution.to_approach[0],
        controls_to_approach=solution.to_approach[1],
        cost=solution.cost,
        years_needed=solution.years_needed,
        cheapest=solution.cheapest,
        within_budget=solution.within_budget,
        advisories=(*plan_advisories(solution), *cost_advisories(solution)),
    )
