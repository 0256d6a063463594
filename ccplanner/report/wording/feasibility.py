"""Cost and accrual in sentences."""

from collections.abc import Iterator

from ccplanner.engine import display
from ccplanner.engine.feasibility.costs import costed
from ccplanner.engine.solving.solution import Purchase, Solution
from ccplanner.report.wording import answer as words


def accrual_sentences(solution: Solution) -> Iterator[str]:
    catchment, found = solution.proposal.catchment, solution.accrual
    if not (catchment and found):
        return
    base = (
        f"A base of {catchment.population:,} people with an incidence of {catchment.incidence:,.7g} per 100,000 a year"
    )
    if catchment.ascertainment < 1:
        base += f", {display.percent(catchment.ascertainment)} of it ascertained,"
    taken = f", so {words.to_collect(solution)} take {display.years(found.years_needed)}" if found.years_needed else ""
    yield f"{base} gives the study {display.number(found.cases_per_year)} cases a year{taken}."
    if catchment.years and found.cases_in_years is not None:
        yield f"In {display.years(catchment.years)} it gives {display.counted(found.cases_in_years, 'case')}."
    if found.power_in_years is not None:
        ratio, true = solution.scalable.ratio, found.true_power_in_years
        power = display.chance(found.power_in_years) + " power" + words.for_odds_ratio(solution)
        if true is not None:
            seen = words.detected(found.odds_ratio_above_in_years, found.odds_ratio_below_in_years)
            detected = f"an odds ratio of {seen}" if seen else "no odds ratio"
            power += (
                f" (true power {display.chance(true)}), and a true power of {words.target(solution)} for {detected}"
            )
        yield f"With {display.number(ratio)} {'control' if ratio == 1 else 'controls'} per case, those have {power}."


def _bought(found: Purchase) -> str:
    true = "" if found.true_power is None else f" (true power {display.chance(found.true_power)})"
    bought = f"{display.sizes(found.cases, found.controls)}, for {display.money(found.cost)}{true}."
    return " ".join([bought, *words.by_stratum(found)])


def _by(solution: Solution, found: Purchase) -> str:
    """Pairs are enumerated and larger sets simulated, so it depends on what was bought."""
    return f"By {costed(solution).sized(found.cases, found.controls).method.name.in_sentence}"


def cost_sentences(solution: Solution) -> Iterator[str]:
    if not (prices := solution.proposal.prices):
        return
    total = "" if solution.cost is None else f", so this design costs {display.money(solution.cost)}"
    yield f"A case costs {display.money(prices.case_cost)} and a control {display.money(prices.control_cost)}{total}."
    sought = words.for_odds_ratio(solution)
    if cheapest := solution.cheapest:
        wanted = f"{display.percent(costed(solution).target)} power{sought}"
        yield f"{_by(solution, cheapest)}, the cheapest design with {wanted} is {_bought(cheapest)}"
    if (best := solution.within_budget) and prices.budget:
        most, budget = display.chance(best.power) + sought, display.money(prices.budget)
        yield f"{_by(solution, best)}, the most power for {budget} is {most}, with {_bought(best)}"
