"""A solution in short sentences."""

from ccplanner.engine import display
from ccplanner.engine.designs.base import Expectations
from ccplanner.engine.inference.effects import RiskRatio
from ccplanner.engine.inference.simulation import monte_carlo_se
from ccplanner.engine.solving.catalogue import INPUTS
from ccplanner.engine.solving.diagnosis import falls_short
from ccplanner.engine.solving.proposal import Proposal
from ccplanner.engine.solving.questions import Controls, Detectable, Power, Precision
from ccplanner.engine.solving.solution import Purchase, Solution


def sizes(solution: Solution) -> str:
    return display.sizes(solution.answer.cases, solution.answer.controls)


def target(solution: Solution) -> str:
    return INPUTS["power"].shown(solution.proposal.target)


def detected(above: float | None, below: float | None) -> str:
    return " or ".join(display.odds_ratio(found) for found in (above, below) if found)


def interval(solution: Solution, question: Precision) -> str:
    level, ends = display.percent(question.level), solution.answer.interval
    if ends is None:
        return f"{level} interval too wide to be of use"
    return f"{level} interval of {display.odds_ratio(ends.lower)} to {display.odds_ratio(ends.upper)}"


def held_and_failed(solution: Solution) -> tuple[str, str]:
    """The detectable odds ratios that pass their check, and those that do not and so must never be claimed."""
    sides, wanted = solution.answer.detected, solution.proposal.target
    failed = detected(*(found if falls_short(power, wanted) else None for found, power in sides))
    held = detected(*(None if falls_short(power, wanted) else found for found, power in sides))
    return held, failed


def headline(solution: Solution) -> str:
    answer, true = solution.answer, solution.true_answer
    match question := solution.proposal.question:
        case Power():
            return f"{display.chance(answer.power or 0)} power with {sizes(solution)}"
        case Precision(limit_ratio=None):
            return f"Expect a {interval(solution, question)}"
        case Detectable() if answer.attainable:
            held, failed = held_and_failed(solution)
            return (
                f"Detects an odds ratio of {held}" if held else f"The formula's odds ratio of {failed} fails its check"
            )
        case Detectable() if true and true.attainable:
            return (
                f"The formula finds no answer, but the test detects an odds ratio of {detected(true.above, true.below)}"
            )
        case Detectable():
            return (
                "No answer in these units"
                if solution.design.span < 1
                else f"No odds ratio gives {target(solution)} power"
            )
        case Controls() if not answer.attainable and true and true.attainable:
            return f"The formula finds no answer, but {true.controls:,} controls give {target(solution)} power"
        case Controls() if not answer.attainable:
            return f"No number of controls gives {target(solution)} power"
    if solution.design.in_sets:
        return f"{display.counted(answer.cases, 'pair' if answer.ratio == 1 else 'set')} ({sizes(solution)})"
    return f"{sizes(solution)} ({display.count(answer.cases + answer.controls)} in all)"


def by_check(solution: Solution) -> str:
    return "exact enumeration" if solution.check_basis == "exact" else "simulation"


def by_method(solution: Solution) -> str:
    proposal = solution.proposal
    return proposal.method.name.in_sentence if proposal.by_formula else f"{by_check(solution)} of {proposal.test_name}"


def basis(solution: Solution) -> str:
    proposal, answer, by = solution.proposal, solution.answer, f"by {by_method(solution)}"
    best = display.chance(answer.ceiling or 0, proposal.target)
    match question := proposal.question:
        case Power():
            return f"For an odds ratio of {display.odds_ratio(proposal.theta)}, {by}"
        case Precision():
            given = f"Expect a {interval(solution, question)}" if question.limit_ratio else f"With {sizes(solution)}"
            if answer.limit_ratio:
                given += f", the upper limit {display.odds_ratio(answer.limit_ratio)} times the lower"
            return f"{given}, by Woolf's formula"
        case Detectable() if answer.attainable:
            said = f"{target(solution)} power with {sizes(solution)}, {by}"
            if not (answer.above and answer.below):
                return f"{said}; none {'below' if answer.above else 'above'} 1 can be detected"
            held, failed = held_and_failed(solution)
            return f"{said}. It also gives {failed}, but that fails its check" if held and failed else said
        case Detectable():
            said = f"With {sizes(solution)} power {by} is at most {best}."
            return said if solution.within_reach or solution.design.span < 1 else f"{said} More subjects are needed."
        case Controls() if not answer.attainable:
            most = proposal.method.most_ratio
            plenty = "unlimited controls" if most == float("inf") else f"up to {most} controls per case"
            ceiling = f"{'levels off at' if proposal.by_formula else 'is at most'} {best}"
            said = f"With {display.counted(answer.cases, 'case')} and {plenty}, power {by} {ceiling}."
            fewest = answer.minimum_cases
            return f"{said} That method needs at least {display.counted(fewest, 'case')}." if fewest else said
    return f"{display.chance(answer.power or 0, proposal.target)} power {by}"


def checked(solution: Solution) -> str:
    proposal, answer, check, where = solution.proposal, solution.answer, solution.answer.check, "At this size"
    if isinstance(proposal.question, Detectable):
        where = f"At an odds ratio of {display.odds_ratio(answer.odds_ratio)}"
    elif not answer.attainable:
        where = f"With {display.number(answer.ratio)} controls per case"
    if proposal.allowances.confounder_r2:
        where += f", before adjustment for confounders ({display.sizes(*answer.checked_sizes)}),"
    if answer.narrow_probability is not None:
        return f"{where} the exact chance of an interval that narrow is {display.chance(answer.narrow_probability)}."
    if check is None:
        return ""
    exact = solution.check_basis == "exact"
    power = display.chance(check.power, proposal.given("power"))
    if not exact:
        power += f" (Monte Carlo SE {100 * monte_carlo_se(check.power):.2f} points)"
    for other, there in answer.detected:
        if other and other != answer.odds_ratio and there is not None:
            power += f" ({display.chance(there)} at {display.odds_ratio(other)})"
    if check.alpha is not None and (exact or proposal.test.alpha >= 0.001):
        power += f", and its true α is {display.number(check.alpha, 3 if exact else 2)}"
    return f"{where} the {solution.check_basis} power of {proposal.test_name} is {power}."


def plain_check(solution: Solution) -> str:
    """The check, unless an advisory already gives it."""
    codes, both = [finding.code for finding in solution.findings], solution.answer.above and solution.answer.below
    if sum(code.startswith("power_") for code in codes) > bool(both):
        return ""
    return "" if solution.controls is None and "exact_unattainable" in codes else checked(solution)


def for_odds_ratio(solution: Solution) -> str:
    """Where the answer has two odds ratios, a power must say which it is for."""
    if solution.proposal.uses("odds_ratio"):
        return ""
    return f" for an odds ratio of {display.odds_ratio(solution.answer.odds_ratio)}"


def to_collect(solution: Solution) -> str:
    if solution.within_reach:
        return "the cases"
    by_test = solution.true_answer and solution.true_answer.minimum_cases
    most = (solution.proposal.by_test() if by_test else solution.proposal.method).most_ratio
    controls = "unlimited controls" if most == float("inf") else f"{most} controls each"
    return f"the fewest cases that could do ({display.count(solution.cases_to_collect or 0)}, with {controls})"


def consequences(solution: Solution, priced: bool = True) -> list[str]:
    """What the allowances come to and, if `priced`, the money and the years."""
    proposal, said, (cases, controls) = solution.proposal, [], solution.to_approach
    if proposal.uses("odds_ratio") and isinstance(effect := proposal.effect, RiskRatio):
        estimated = "rate ratio" if effect.control_sampling == "density" else "odds ratio"
        said.append(f"The risks make the {estimated} {display.odds_ratio(effect.theta)}.")
    if solution.design.misclassification.present and (seen := solution.expected.observed_odds_ratio):
        true = display.odds_ratio(solution.answer.odds_ratio)
        said.append(f"Misclassification weakens the odds ratio from {true} to {display.odds_ratio(seen)}.")
    if proposal.allowances.some_decline and controls:
        said.append(f"Approach {display.sizes(cases, controls)}.")
    if priced and solution.cost is not None:
        said.append(f"It costs {display.money(solution.cost)}.")
    if priced and solution.accrual and solution.accrual.years_needed:
        said.append(f"Collecting {to_collect(solution)} takes {display.years(solution.accrual.years_needed)}.")
    return said


def by_stratum(study: Expectations | Purchase) -> list[str]:
    if not (study.cases_by_stratum and study.controls_by_stratum):
        return []
    cases, controls = (
        display.listed([f"{n:,}" for n in part]) for part in (study.cases_by_stratum, study.controls_by_stratum)
    )
    return [f"The strata have {cases} cases, and {controls} controls."]


def command(proposal: Proposal) -> str:
    flags = (f"{INPUTS[name].flag} {INPUTS[name].typed(value)}" for name, value in proposal.inputs().items())
    return " ".join(["ccplanner", proposal.question.name, *flags])
