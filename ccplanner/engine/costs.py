"""What the money can buy, with each purchase checked as any answer is."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from ccplanner.engine import display
from ccplanner.engine.advisories import POWER_TOLERANCE, falls_short
from ccplanner.engine.answers import checked_answer
from ccplanner.engine.design import Design
from ccplanner.engine.errors import TooLarge
from ccplanner.engine.inputs import INPUTS
from ccplanner.engine.market import Market
from ccplanner.engine.methods import Exactly, by_test, nearest_formula, quick_method
from ccplanner.engine.result import Advisory, Purchase, Result, planned, settled, sized

# Studies whose exact power one search may work out: for the answer, and for a second opinion on a formula's.
_MOST_ENUMERATED, _MOST_FOR_AN_OPINION = 40_000, 2_000
_FULL_POWER = INPUTS["power"].limits[1]


def costed(result: Result) -> Design:
    """The design that the searches vary. Asked for a power, the target is the power that it has."""
    design = settled(result)
    # Strata with ratios of their own keep them in proportion.
    design = design if design.model.ratio else design.changed(controls_per_case=1)
    if result.design.question == "power":
        return design.changed(power=min(max(result.power or 0, 0.01), _FULL_POWER))
    return design


def _market(design: Design) -> Market:
    method = quick_method(design)
    return Market(method, _MOST_ENUMERATED) if isinstance(method, Exactly) else Market(method)


def with_costs(result: Result) -> Result:
    design, notes = costed(result), list[Advisory]()
    try:
        if design.theta != 1:
            found, thorough = _cheapest(design, result)
            result = replace(result, cheapest=purchase(found))
            notes += _warnings(found, "The cheapest design", design.power)
            if not thorough:
                message = "The cheapest design was sought near the best ratio only, so a slightly cheaper may exist."
                notes.append(Advisory("cost_search_narrowed", "note", message))
        if design.budget:
            found = checked_answer(sized(design, *_best_within(design, design.budget)))
            result = replace(result, within_budget=purchase(found))
            notes += [*_warnings(found, "The best design in the budget", found.power or 0), *_second_opinion(found)]
    except TooLarge as limit:
        notes.append(Advisory("cost_search_skipped", "note", f"The search for costs was stopped. {limit}"))
    return replace(result, advisories=(*result.advisories, *notes))


def _cheapest(design: Design, own: Result) -> tuple[Result, bool]:
    cases, controls, thorough = _market(design).cheapest(planned(own) if own.attainable else None)
    if not design.by_formula and not design.model.quick_check:
        # The formula has chosen the ratio, and the true power sets the size.
        ratio = controls / cases
        cases = by_test(design, ratio).size(ratio).answer
        controls = int(design.model.controls_for(cases, ratio))
    return checked_answer(sized(design, cases, controls)), thorough


def _best_within(design: Design, budget: float) -> tuple[int, int]:
    """With more money than full power takes, the cheapest study that has it."""
    with suppress(TooLarge):
        market = Market(nearest_formula(design.changed(power=_FULL_POWER)))
        if market.cost(*(enough := market.cheapest()[:2])) * 2 <= budget:
            return enough
    return _market(design).best_within(budget)


def purchase(found: Result) -> Purchase:
    strata = found.cases_by_stratum, found.controls_by_stratum
    return Purchase(found.cases, found.controls or 0, found.cost or 0, found.power or 0, found.true_power, *strata)


def _warnings(found: Result, name: str, promised: float) -> Iterator[Advisory]:
    """A search makes the most of any flaw in a formula or a test, so what it finds needs its own warnings."""
    if falls_short(found.true_power, promised):
        message = f"{name} has a true power of only {display.chance(found.true_power or 0)}."
        yield Advisory("cost_shortfall", "warning", message)
    for advisory in found.advisories:
        if advisory.code in ("alpha_inflated", "small_cell"):
            message = f"{name}: {advisory.message[0].lower()}{advisory.message[1:]}"
            yield Advisory(f"cost_{advisory.code}", "warning", message)


def _second_opinion(found: Result) -> Iterator[Advisory]:
    """At low power a formula can favour a ratio that does badly in truth."""
    design = found.design
    if not (
        design.by_formula and design.model.quick_check and found.true_power is not None and found.true_power < 0.97
    ):
        return
    with suppress(TooLarge):
        test = by_test(design)
        sizes = Market(test, _MOST_FOR_AN_OPINION).best_within(design.value("budget"))
        if (power := float(test.power(*sizes, design.theta))) > found.true_power + POWER_TOLERANCE:
            message = (
                f"The formula spends the budget badly: {display.sizes(*sizes)} have a true power of "
                f"{display.chance(power)}, against {display.chance(found.true_power)}. Use the exact method."
            )
            yield Advisory("budget_misspent", "warning", message)
