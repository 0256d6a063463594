"""What the money can buy, with each purchase checked as any answer is."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from ccplanner.engine.errors import InputError, TooLarge
from ccplanner.engine.exact.search import lowest_reaching
from ccplanner.engine.feasibility.cost_search import CostSearch
from ccplanner.engine.findings import Finding, note, warning
from ccplanner.engine.limits import MOST_CASES, MOST_CONTROLS_PER_CASE, POWERS
from ccplanner.engine.parts.allocation import PerCase
from ccplanner.engine.parts.resources import Prices
from ccplanner.engine.power.true_power import Exactly
from ccplanner.engine.questions.answer import POWER_TOLERANCE, falls_short
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.engine.solving.solution import Purchase, Solution
from ccplanner.engine.spec import Spec

# One search may work out the exact power of so many studies: for the answer, and for a second opinion on a formula's.
_MOST_ENUMERATED = 40_000
_MOST_FOR_AN_OPINION = 2_000
_LEAST_POWER, _FULL_POWER = POWERS


def ratio_can_vary(solution: Solution) -> bool:
    """Whether controls can be traded against cases, so that there may be a cheaper design."""
    return solution.model.ratio_is_free and not solution.spec.question.pool


def with_purchases(solution: Solution, prices: Prices) -> Solution:
    """Adds the cheapest study and the best within the budget. Cases that were given are kept."""
    if solution.holds_cases and ratio_can_vary(solution):
        return _with_controls_bought(solution, prices)
    return with_any_sizes_bought(solution, prices)


def costed(solution: Solution) -> Spec:
    """Returns the spec that the searches vary. With no target of its own, it takes the power that it has."""
    # Strata with ratios of their own keep them in proportion.
    spec = solution.fixed if solution.fixed.model.sampling else solution.fixed.with_allocation(PerCase(1))
    return replace(spec, target=solution.target or min(max(solution.answer.power, _LEAST_POWER), _FULL_POWER))


def _search(spec: Spec, prices: Prices) -> CostSearch:
    search = CostSearch(spec, prices, spec.quick_method)
    return replace(search, most_tried=_MOST_ENUMERATED) if isinstance(search.method, Exactly) else search


def with_any_sizes_bought(solution: Solution, prices: Prices) -> Solution:
    """Adds the cheapest study and the best within the budget, with any number of cases."""
    if not ratio_can_vary(solution):
        return _with_cases_bought(solution, prices)
    spec = costed(solution)
    findings = list(solution.findings)
    try:
        if spec.theta != spec.test.null:
            found, thorough = _cheapest(spec, prices, solution)
            found = _serving_every_exposure(solution, found)
            solution = replace(solution, cheapest=purchase(found, prices))
            findings += _warnings(found, "cheapest", spec.target)
            if not thorough:
                findings.append(note("cost_search_narrowed"))
        if budget := prices.budget:
            found = _weakest(solution, checked_answer(spec.power_at(*_best_within(spec, prices, budget))))
            solution = replace(solution, within_budget=purchase(found, prices))
            findings += [*_warnings(found, "best", found.answer.power), *_second_opinion(found, prices, budget)]
    except TooLarge as limit:
        findings.append(note("cost_search_skipped", limit=str(limit)))
    except InputError as fault:
        findings.append(note("cost_search_skipped", limit=fault.message))
    return replace(solution, findings=tuple(findings))


def _with_controls_bought(solution: Solution, prices: Prices) -> Solution:
    """For the cases in hand, adds the fewest controls that have the power, and as many as the budget buys."""
    spec = solution.fixed
    cases = solution.answer.cases
    findings = list(solution.findings)
    if solution.target is None and spec.theta != spec.test.null:
        with suppress(TooLarge, InputError):
            method = spec.method if spec.by_formula else spec.by_test(MOST_CONTROLS_PER_CASE)
            if needed := method.controls(cases, spec.theta).found:
                # The plan's own controls may reach the target on a tooth, short of where power stays there.
                own_will_do = solution.power >= spec.target and solution.answer.controls < needed.answer
                found = checked_answer(spec.power_at(cases, solution.answer.controls if own_will_do else needed.answer))
                found = _weakest(solution, found)
                solution = replace(solution, cheapest=purchase(found, prices))
                findings += _warnings(found, "cheapest", spec.target)
    if prices.budget:
        left = (prices.budget - cases * prices.case_cost) / prices.control_cost
        controls = min(math.floor(left + 1e-7), cases * MOST_CONTROLS_PER_CASE)
        if spec.matching.in_sets:
            most_in_a_set = int(CostSearch(spec, prices, spec.nearest_formula).ratios.max())
            controls = cases * min(controls // cases, most_in_a_set)
        if controls < spec.model.round_cases(1):
            fact = "budget_below_cases" if left < 1 else "budget_below_sets"
            findings.append(
                warning("budget_below_cases", fact, cases=cases, cost=prices.shown(cases * prices.case_cost))
            )
        else:
            found = _weakest(solution, checked_answer(spec.power_at(cases, controls)))
            solution = replace(solution, within_budget=purchase(found, prices))
            findings += _warnings(found, "best", found.answer.power)
    return replace(solution, findings=tuple(findings))


def _with_cases_bought(solution: Solution, prices: Prices) -> Solution:
    """Where the ratio cannot be chosen there is no cheaper design, and a budget only sets the number of cases."""
    budget = prices.budget
    if not (budget and solution.has_sizes):
        return solution
    spec = solution.fixed if solution.spec.question.pool else solution.scalable

    def too_dear(cases: int) -> bool:
        return bool(prices.of(cases, spec.question.controls_with(cases, spec.model)) > budget)

    # More than ten times the plan would add nothing that anyone would pay for.
    most = min(10 * solution.answer.cases, MOST_CASES)
    cases = (lowest_reaching(too_dear, solution.answer.cases, 1, most) or most + 1) - 1
    with suppress(InputError):
        found = _weakest(solution, checked_answer(spec.power_with(cases)))
        return replace(solution, within_budget=purchase(found, prices))
    return solution


def _cheapest(spec: Spec, prices: Prices, own: Solution) -> tuple[Solution, bool]:
    search = _search(spec, prices)
    own_sizes = own.answer.cases, own.answer.controls
    cases, controls, thorough = search.cheapest(own_sizes if own.answer.attainable else None)
    if not spec.by_formula and not spec.model.quick_check:
        # The formula has chosen the ratio, and the true power sets the size.
        ratio = controls / cases
        cases = spec.by_test(ratio).size(ratio, spec.theta).answer
        controls = int(spec.model.controls_for(cases, ratio))
        # Where cost is flat about its least, chance in the simulation can put that size above the plan's own.
        if own.cost and own.answer.attainable and own.cost <= search.cost(cases, controls):
            cases, controls = own_sizes
    return checked_answer(spec.power_at(cases, controls)), thorough


def _best_within(spec: Spec, prices: Prices, budget: float) -> tuple[int, int]:
    """With far more money than full power takes, the best study is the cheapest that has it."""
    with suppress(TooLarge):
        search = CostSearch(spec, prices, replace(spec.nearest_formula, target=_FULL_POWER))
        if search.cost(*(enough := search.cheapest()[:2])) * 2 <= budget:
            return enough
    return _search(spec, prices).best_within(budget)


def _weakest(solution: Solution, found: Solution) -> Solution:
    """At another ratio another exposure may be the most demanding, so a purchase has the least of their powers."""
    sizes = found.answer.cases, found.answer.controls
    others = (checked_answer(spec.power_at(*sizes)) for spec in solution.every if solution.aims)
    return min([found, *others], key=lambda one: one.power)


def _serving_every_exposure(solution: Solution, found: Solution) -> Solution:
    """Returns the study at the ratio found, with cases enough for each exposure."""
    weakest = _weakest(solution, found)
    if weakest.power >= min(found.power, found.spec.target):
        return weakest
    sized = (replace(spec.size_with(PerCase(found.answer.ratio)), target=found.spec.target) for spec in solution.every)
    largest = max(map(checked_answer, sized), key=lambda one: one.answer.cases)
    return _weakest(solution, largest)


def bought(solution: Solution, cases: int, controls: int, prices: Prices) -> Purchase:
    """Returns the study with these sizes, priced and checked. Raises InputError."""
    return purchase(_weakest(solution, checked_answer(solution.fixed.power_at(cases, controls))), prices)


def purchase(found: Solution, prices: Prices) -> Purchase:
    answer = found.answer
    strata = found.expected.cases_by_stratum, found.expected.controls_by_stratum
    cost = prices.of(answer.cases, answer.controls)
    return Purchase(answer.cases, answer.controls, cost, answer.power, found.true_power, *strata)


def _warnings(found: Solution, which: str, promised: float) -> Iterator[Finding]:
    """A search makes the most of any flaw in a formula or a test, so what it finds needs its own warnings."""
    if falls_short(found.true_power, promised):
        yield warning("cost_shortfall", f"{which}_falls_short", power=found.true_power)
    for finding in found.findings:
        if finding.code in ("alpha_inflated", "small_cell"):
            yield warning(f"cost_{finding.code}", f"{which}_is_flawed", *finding.facts, **finding.figures)


def _second_opinion(found: Solution, prices: Prices, budget: float) -> Iterator[Finding]:
    """At low power a formula can favour a ratio that does badly in truth."""
    spec, true_power = found.spec, found.true_power
    if spec.by_formula and spec.model.quick_check and true_power is not None and true_power < 0.97:
        with suppress(TooLarge):
            search = CostSearch(spec, prices, spec.by_test(), _MOST_FOR_AN_OPINION)
            sizes = search.best_within(budget)
            if (power := float(search.power(*sizes))) > true_power + POWER_TOLERANCE:
                yield warning("budget_misspent", sizes=sizes, power=power, against=true_power)
