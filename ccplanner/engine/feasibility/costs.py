"""What the money can buy, with each purchase checked as any answer is."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from ccplanner.engine.errors import InputError, TooLarge
from ccplanner.engine.exact.search import lowest_reaching
from ccplanner.engine.feasibility.cost_search import CostSearch
from ccplanner.engine.findings import Finding, note, warning
from ccplanner.engine.inputs.real_world import Prices
from ccplanner.engine.inputs.shared import MOST_CASES, MOST_CONTROLS_PER_CASE
from ccplanner.engine.solving.catalogue import INPUTS
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.engine.solving.diagnosis import POWER_TOLERANCE, falls_short
from ccplanner.engine.solving.methods import Exactly
from ccplanner.engine.solving.proposal import Proposal
from ccplanner.engine.solving.solution import Purchase, Solution

# Studies whose exact power one search may work out: for the answer, and for a second opinion on a formula's.
_MOST_ENUMERATED, _MOST_FOR_AN_OPINION = 40_000, 2_000
_FULL_POWER = INPUTS["power"].limits[1]


def costed(solution: Solution) -> Proposal:
    """The proposal that the searches vary. With no target of its own, it takes the power that it has."""
    # Strata with ratios of their own keep them in proportion.
    proposal = solution.fixed if solution.fixed.design.own_ratio else solution.fixed.changed(controls_per_case=1)
    if solution.proposal.question.has_target:
        return proposal
    return proposal.changed(power=min(max(solution.answer.power or 0, 0.01), _FULL_POWER))


def _search(proposal: Proposal) -> CostSearch:
    method = proposal.quick_method
    return (
        CostSearch(proposal, method, _MOST_ENUMERATED) if isinstance(method, Exactly) else CostSearch(proposal, method)
    )


def with_costs(solution: Solution, budget: float | None) -> Solution:
    proposal, findings = costed(solution), list(solution.findings)
    try:
        if proposal.theta != proposal.test.null:
            found, thorough = _cheapest(proposal, solution)
            solution = replace(solution, cheapest=purchase(found))
            findings += _warnings(found, "cheapest", proposal.target)
            if not thorough:
                findings.append(note("cost_search_narrowed"))
        if budget:
            found = checked_answer(proposal.sized(*_best_within(proposal, budget)))
            solution = replace(solution, within_budget=purchase(found))
            findings += [*_warnings(found, "best", found.answer.power or 0), *_second_opinion(found, budget)]
    except TooLarge as limit:
        findings.append(note("cost_search_skipped", limit=str(limit)))
    return replace(solution, findings=tuple(findings))


def with_costs_of_controls(solution: Solution, prices: Prices) -> Solution:
    """For the cases in hand: the fewest controls that have the power, and as many as the budget buys."""
    proposal, cases, findings = solution.fixed, solution.answer.cases, list(solution.findings)
    if not solution.proposal.question.has_target and proposal.theta != proposal.test.null:
        with suppress(TooLarge, InputError):
            method = proposal.method if proposal.by_formula else proposal.by_test(MOST_CONTROLS_PER_CASE)
            if needed := method.controls(cases, proposal.theta).found:
                # The plan's own controls may reach the target on a tooth, short of where power stays there.
                own_will_do = (solution.power or 0) >= proposal.target and solution.answer.controls < needed.answer
                found = checked_answer(
                    proposal.sized(cases, solution.answer.controls if own_will_do else needed.answer)
                )
                solution = replace(solution, cheapest=purchase(found))
                findings += _warnings(found, "cheapest", proposal.target)
    if prices.budget:
        left = (prices.budget - cases * prices.case_cost) / prices.control_cost
        controls = min(math.floor(left + 1e-7), cases * MOST_CONTROLS_PER_CASE)
        if proposal.design.in_sets:
            controls = cases * min(controls // cases, _most_in_a_set(proposal))
        if controls < proposal.design.round_cases(1):
            fact = "budget_below_cases" if left < 1 else "budget_below_sets"
            findings.append(warning("budget_below_cases", fact, cases=cases, cost=cases * prices.case_cost))
        else:
            found = checked_answer(proposal.sized(cases, controls))
            solution = replace(solution, within_budget=purchase(found))
            findings += _warnings(found, "best", found.answer.power or 0)
    return replace(solution, findings=tuple(findings))


def with_budget_alone(solution: Solution, prices: Prices) -> Solution:
    """Where the ratio cannot be chosen there is no cheaper design, and a budget only sets the number of cases."""
    if not (prices.budget and solution.has_sizes):
        return solution
    proposal, pool = solution.fixed if solution.proposal.pool else solution.scalable, solution.proposal.pool

    def too_dear(cases: int) -> bool:
        assert prices.budget
        return bool(prices.of(cases, pool or proposal.design.controls_for(cases, proposal.ratio)) > prices.budget)

    # More than ten times the plan would add nothing that anyone would pay for.
    most = min(10 * solution.answer.cases, MOST_CASES)
    cases = (lowest_reaching(too_dear, solution.answer.cases, 1, most) or most + 1) - 1
    with suppress(InputError):
        return replace(solution, within_budget=purchase(checked_answer(proposal.changed(cases=cases))))
    return solution


def _most_in_a_set(proposal: Proposal) -> int:
    return int(CostSearch(proposal, proposal.nearest_formula).ratios.max())


def _cheapest(proposal: Proposal, own: Solution) -> tuple[Solution, bool]:
    search = _search(proposal)
    cases, controls, thorough = search.cheapest(own.answer.study[:2] if own.answer.attainable else None)
    if not proposal.by_formula and not proposal.design.quick_check:
        # The formula has chosen the ratio, and the true power sets the size.
        ratio = controls / cases
        cases = proposal.by_test(ratio).size(ratio, proposal.theta).answer
        controls = int(proposal.design.controls_for(cases, ratio))
        # Where cost is flat about its least, chance in the simulation can put that size above the plan's own.
        if own.cost and own.answer.attainable and own.cost <= search.cost(cases, controls):
            cases, controls = own.answer.study[:2]
    return checked_answer(proposal.sized(cases, controls)), thorough


def _best_within(proposal: Proposal, budget: float) -> tuple[int, int]:
    """With more money than full power takes, the cheapest study that has it."""
    with suppress(TooLarge):
        search = CostSearch(proposal, replace(proposal.nearest_formula, target=_FULL_POWER))
        if search.cost(*(enough := search.cheapest()[:2])) * 2 <= budget:
            return enough
    return _search(proposal).best_within(budget)


def purchase(found: Solution) -> Purchase:
    answer, strata = found.answer, (found.expected.cases_by_stratum, found.expected.controls_by_stratum)
    return Purchase(answer.cases, answer.controls, found.cost or 0, answer.power or 0, answer.true_power, *strata)


def _warnings(found: Solution, which: str, promised: float) -> Iterator[Finding]:
    """A search makes the most of any flaw in a formula or a test, so what it finds needs its own warnings."""
    if falls_short(found.answer.true_power, promised):
        yield warning("cost_shortfall", f"{which}_falls_short", power=found.answer.true_power)
    for finding in found.findings:
        if finding.code in ("alpha_inflated", "small_cell"):
            yield warning(f"cost_{finding.code}", f"{which}_is_flawed", *finding.facts, **finding.figures)


def _second_opinion(found: Solution, budget: float) -> Iterator[Finding]:
    """At low power a formula can favour a ratio that does badly in truth."""
    proposal, true_power = found.proposal, found.answer.true_power
    if proposal.by_formula and proposal.design.quick_check and true_power is not None and true_power < 0.97:
        with suppress(TooLarge):
            search = CostSearch(proposal, proposal.by_test(), _MOST_FOR_AN_OPINION)
            sizes = search.best_within(budget)
            if (power := float(search.power(*sizes))) > true_power + POWER_TOLERANCE:
                yield warning("budget_misspent", sizes=sizes, power=power, against=true_power)
