"""Cost and accrual in sentences."""

from collections.abc import Iterator
from contextlib import suppress

from ccplanner.engine import display
from ccplanner.engine.errors import InputError
from ccplanner.engine.feasibility.costs import costed
from ccplanner.engine.questions.precision import ExpectedPrecision, IntervalAnswer, Precision
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.engine.solving.solution import Solution
from ccplanner.report.wording import phrases
from ccplanner.report.wording.figures import per_case
from ccplanner.report.wording.questions.controls import more_cases
from ccplanner.report.wording.questions.precision import PrecisionWords


def accrual_sentences(solution: Solution) -> Iterator[str]:
    catchment, found = solution.spec.catchment, solution.accrual
    if not (catchment and found):
        return
    declining = ", after non-response" if solution.spec.response.cases.taking_part < 1 else ""
    yield f"The study can recruit {display.number(found.cases_per_year)} cases a year{declining}."
    in_hand = solution.spec.question.seeks_controls
    if found.years_needed and solution.within_reach and in_hand:
        yield f"The cases in hand are as many as accrue in {display.years(found.years_needed)}."
    elif found.years_needed and solution.within_reach:
        years = display.years(found.years_needed, catchment.years)
        yield f"Its {display.counted(solution.answer.cases, 'case')} will take {years}."
    elif found.years_needed and (fewest := solution.cases_to_collect):
        wait = display.years(max(fewest - solution.answer.cases, 0) / found.cases_per_year)
        yield f"The fewest cases that could do are {fewest:,}, with a great many controls. They are {wait} away."
        yield from more_cases(solution)
    if not catchment.years or found.cases_in_years is None:
        return
    if in_hand:
        yield from _with_those_in_hand(solution, found.cases_in_years, catchment.years)
        return
    yield f"In {display.span(catchment.years)} it can recruit {display.counted(found.cases_in_years, 'case')}."
    if isinstance(question := solution.spec.question, Precision):
        with suppress(InputError):
            allocation = solution.scalable.question.allocation
            asked = ExpectedPrecision(question.effect, allocation, question.confidence, found.cases_in_years)
            in_time = checked_answer(solution.spec.asking(asked))
            assert isinstance(in_time.answer, IntervalAnswer)
            interval = PrecisionWords(in_time, in_time.answer).interval()
            yield f"With {per_case(solution.ratio)}, those would give a {interval}."
        return
    if (power := found.true_power_in_years or found.power_in_years) is not None:
        ratio = "the same controls" if solution.spec.question.pool else per_case(solution.scalable.ratio)
        yield f"With {ratio}, those would have {display.chance(power)} power{phrases.for_odds_ratio(solution)}."
    if seen := phrases.either(solution.spec, found.odds_ratio_above_in_years, found.odds_ratio_below_in_years):
        yield f"They would have {phrases.target(solution)} power for {phrases.an_effect(solution, seen)}."


def _with_those_in_hand(solution: Solution, further: int, years: float) -> Iterator[str]:
    cases = solution.answer.cases + further
    spec = solution.scalable
    yield f"In {display.span(years)} it can add {further:,}, which makes {display.counted(cases, 'case')}."
    with suppress(InputError):
        power = checked_answer(spec.power_with(cases)).power
        yield f"With {per_case(spec.ratio)}, those would have {display.chance(power, spec.target)} power."


def cheapest_target(solution: Solution) -> str:
    return display.percent((solution.spec if solution.holds_cases else costed(solution)).target)


def cost_sentences(solution: Solution) -> Iterator[str]:
    if not (prices := solution.spec.prices):
        return
    if solution.cost is not None:
        each = f"{prices.shown(prices.case_cost)} a case and {prices.shown(prices.control_cost)} a control"
        yield f"At {each}, the plan costs {prices.shown(solution.cost)}."
    sought = phrases.for_odds_ratio(solution)
    cheapest, best = solution.purchases
    if solution.cheapest and not cheapest:
        yield f"No design{_within_the_years(solution)} has {cheapest_target(solution)} power{sought}."
    if cheapest:
        wanted, cost = (
            f"{cheapest_target(solution)} power{sought}{_within_the_years(solution)}",
            prices.shown(cheapest.cost),
        )
        if solution.answer.basis == "formula":
            wanted += " by the formula"
        # A simulated search tries one ratio, and its size is blurred by chance.
        certain = solution.model.quick_check or solution.answer.basis == "formula"
        catchment, years = solution.spec.catchment, solution.years_needed
        is_the_plan = cheapest.cost == solution.cost and not (catchment and years and catchment.overruns(years))
        if is_the_plan and solution.holds_cases:
            yield f"With the same cases, {wanted} leaves no controls to spare."
        elif is_the_plan:
            yield f"No design with {wanted} costs less." if certain else f"No cheaper design with {wanted} was found."
        elif solution.holds_cases:
            if 0 < solution.spec.target - solution.power < 0.0005:
                yield f"Its power is just under {phrases.target(solution)}."
            yield (
                f"With the same cases, {wanted} takes {display.counted(cheapest.controls, 'control')}, and costs "
                f"{cost}."
            )
        else:
            sizes = display.sizes(cheapest.cases, cheapest.controls)
            yield f"The cheapest design {'' if certain else 'found '}with {wanted} is {sizes}, for {cost}."
        if not is_the_plan:
            yield from phrases.by_stratum(cheapest, "Its strata")
    if best and prices.budget:
        budget, power = prices.shown(prices.budget), display.chance(best.best_power) + f" power{sought}"
        if best.best_power > 0.999 and 2 * best.cost <= prices.budget:
            sizes, cost = display.sizes(best.cases, best.controls), prices.shown(best.cost)
            yield f"A budget of {budget} is more than is needed: {sizes} cost {cost}, and have {power}."
        elif solution.in_time:
            yield best_within_limits(solution)
        elif solution.holds_cases and solution.model.ratio_is_free:
            yield (
                f"With the same cases, a budget of {budget} buys {display.counted(best.controls, 'control')}, and "
                f"{power}."
            )
        elif solution.spec.question.pool:
            yield f"With the whole pool, a budget of {budget} buys {display.counted(best.cases, 'case')}, and {power}."
        else:
            yield (
                f"The best that a budget of {budget} buys is {display.sizes(best.cases, best.controls)}, with {power}."
            )
        yield from phrases.by_stratum(best, "Its strata")


def _within_the_years(solution: Solution) -> str:
    catchment = solution.spec.catchment
    return f" in {display.span(catchment.years)}" if solution.in_time and catchment and catchment.years else ""


def best_within_limits(solution: Solution) -> str:
    """Returns a sentence on the study with the most power in both the budget and the years, if both are given."""
    prices, best = solution.spec.prices, solution.purchases[1]
    if not (solution.in_time and prices and prices.budget and best):
        return ""
    return (
        f"The best study for {prices.shown(prices.budget)}{_within_the_years(solution)} has "
        f"{display.sizes(best.cases, best.controls)}, and {display.chance(best.best_power, solution.target)} "
        f"power{phrases.for_odds_ratio(solution)}."
    )
