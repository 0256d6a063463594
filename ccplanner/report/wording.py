"""A result in short sentences, the same in the window, on the command line and in reports."""

from ccplanner.engine import display
from ccplanner.engine.advisories import checked_size, falls_short, true_power_text
from ccplanner.engine.design import Design
from ccplanner.engine.inputs import INPUTS, MOST_CONTROLS_PER_CASE
from ccplanner.engine.methods import ByFormula, method_of
from ccplanner.engine.result import Purchase, Result, cases_to_collect, check, check_kind, planned, within_reach


def sizes(result: Result) -> str:
    return display.sizes(*planned(result)[:2])


def target(result: Result) -> str:
    return INPUTS["power"].shown(result.design.power)


def detected(above: float | None, below: float | None) -> str:
    return " or ".join(display.odds_ratio(found) for found in (above, below) if found)


def interval(result: Result) -> str:
    level = display.percent(result.design.interval_level)
    if not (result.lower and result.upper):
        return f"{level} interval too wide to be of use"
    return f"{level} interval of {display.odds_ratio(result.lower)} to {display.odds_ratio(result.upper)}"


def held_and_failed(result: Result) -> tuple[str, str]:
    """The detectable odds ratios that pass their check, and those that do not and so must never be claimed."""
    true, wanted = check(result), result.design.power
    sides = (result.odds_ratio_above, true.power_above), (result.odds_ratio_below, true.power_below)
    failed = detected(*(found if falls_short(power, wanted) else None for found, power in sides))
    held = detected(*(None if falls_short(power, wanted) else found for found, power in sides))
    return held, failed


def _detectable_headline(result: Result) -> str:
    held, failed = held_and_failed(result)
    return f"Detects an odds ratio of {held}" if held else f"The formula's odds ratio of {failed} fails its check"


def _no_answer_headline(result: Result) -> str:
    design, true = result.design, check(result)
    if true.controls:
        return (
            f"The formula finds no answer, but {display.counted(true.controls, 'control')} give {target(result)} power"
        )
    if seen := detected(true.odds_ratio_above, true.odds_ratio_below):
        return f"The formula finds no answer, but the test detects an odds ratio of {seen}"
    if design.question == "detectable" and design.model.units_too_large:
        return "No answer in these units"
    return (
        f"No {'odds ratio' if design.question == 'detectable' else 'number of controls'} gives {target(result)} power"
    )


def headline(result: Result) -> str:
    design = result.design
    if not result.attainable:
        return _no_answer_headline(result)
    if design.question == "power":
        return f"{display.chance(result.power or 0)} power with {sizes(result)}"
    if design.question == "detectable":
        return _detectable_headline(result)
    if design.question == "precision" and design.limit_ratio is None:
        return f"Expect a {interval(result)}"
    if design.model.in_sets:
        return (
            f"{display.counted(result.cases, 'pair' if result.cases == result.controls else 'set')} ({sizes(result)})"
        )
    return f"{sizes(result)} ({display.count(result.total or 0)} in all)"


def by_method(result: Result) -> str:
    design = result.design
    if design.by_formula:
        return ByFormula(design).name
    return f"{'exact enumeration' if check_kind(result) == 'exact' else 'simulation'} of {design.test_name}"


def basis(result: Result) -> str:
    design, by = result.design, f"by {by_method(result)}"
    if design.question == "precision":
        ratio = (
            f", the upper limit {display.odds_ratio(result.limit_ratio)} times the lower" if result.limit_ratio else ""
        )
        given = f"Expect a {interval(result)}" if design.limit_ratio else f"With {sizes(result)}"
        return f"{given}{ratio}, by Woolf's formula"
    if not result.attainable:
        best, most = display.chance(result.power_ceiling or 0, design.power), method_of(design).most_ratio
        if design.question == "detectable":
            more = "" if within_reach(result) or design.model.units_too_large else " More subjects are needed."
            return f"With {sizes(result)} power {by} is at most {best}.{more}"
        plenty = "unlimited controls" if most == float("inf") else f"up to {most} controls per case"
        fewest = (
            f" That method needs at least {display.counted(result.minimum_cases, 'case')}."
            if result.minimum_cases
            else ""
        )
        ceiling = f"{'levels off at' if design.by_formula else 'is at most'} {best}"
        return f"With {display.counted(result.cases, 'case')} and {plenty}, power {by} {ceiling}.{fewest}"
    if design.question == "power":
        return f"For an odds ratio of {display.odds_ratio(design.theta)}, {by}"
    if design.question == "detectable":
        missing = "above" if result.odds_ratio_above is None else "below" if result.odds_ratio_below is None else ""
        none = f"; none {missing} 1 can be detected" if missing else ""
        held, failed = held_and_failed(result)
        none += f". It also gives {failed}, but that fails its check" * bool(held and failed)
        return f"{target(result)} power with {sizes(result)}, {by}{none}"
    return f"{display.chance(result.power or 0, design.power)} power {by}"


def checked(result: Result) -> str:
    design, true, where = result.design, check(result), checked_size(result)
    if result.narrow_probability is not None:
        chance = display.chance(result.narrow_probability)
        return f"{where[0].upper()}{where[1:]} the exact chance of an interval that narrow is {chance}."
    if true.power is None:
        return ""
    power = true_power_text(result, true.power, None if design.question == "power" else design.power)
    adjusted = f", {where}," * bool(design.confounder_r2)
    if design.question == "detectable":
        where = f"at an odds ratio of {display.odds_ratio(planned(result).odds_ratio)}{adjusted}"
        for other, there in ((result.odds_ratio_above, true.power_above), (result.odds_ratio_below, true.power_below)):
            if other and other != planned(result).odds_ratio and there is not None:
                power += f" ({display.chance(there)} at {display.odds_ratio(other)})"
    elif not result.attainable:
        where = f"with {display.number(planned(result).ratio)} controls per case{adjusted}"
    alpha = ""
    if true.alpha is not None:
        seen = check_kind(result) == "exact" or design.test_alpha >= 0.001
        alpha = f", and its true α is {display.number(true.alpha, 3 if check_kind(result) == 'exact' else 2)}" * seen
    return f"{where[0].upper()}{where[1:]} the {check_kind(result)} power of {design.test_name} is {power}{alpha}."


def plain_check(result: Result) -> str:
    """The check, unless an advisory already gives it."""
    told = sum(advisory.code.startswith("power_") for advisory in result.advisories)
    both = result.odds_ratio_above and result.odds_ratio_below
    out_of_reach = not result.attainable and any(
        advisory.code == "exact_unattainable" for advisory in result.advisories
    )
    return "" if told > bool(both) or (out_of_reach and result.controls is None) else checked(result)


def for_odds_ratio(result: Result) -> str:
    """Where the answer has two odds ratios, a power must say which it is for."""
    return f" for an odds ratio of {display.odds_ratio(planned(result).odds_ratio)}" * (
        result.design.question == "detectable"
    )


def to_collect(result: Result) -> str:
    if within_reach(result):
        return "the cases"
    most = MOST_CONTROLS_PER_CASE if check(result).minimum_cases else method_of(result.design).most_ratio
    controls = "unlimited controls" if most == float("inf") else f"{most} controls each"
    return f"the fewest cases that could do ({display.count(cases_to_collect(result) or 0)}, with {controls})"


def consequences(result: Result, priced: bool = True) -> list[str]:
    """What the allowances come to and, if `priced`, the money and the years."""
    design, said = result.design, []
    if design.given("risk_ratio"):
        estimated = "rate ratio" if design.control_sampling == "density" else "odds ratio"
        said.append(f"The risks make the {estimated} {display.odds_ratio(design.theta)}.")
    if design.misclassifies and result.observed_odds_ratio and result.odds_ratio:
        odds_ratios = map(display.odds_ratio, (result.odds_ratio, result.observed_odds_ratio))
        said.append(f"Misclassification weakens the odds ratio from {' to '.join(odds_ratios)}.")
    if min(design.case_response, design.control_response) < 1 and result.controls_to_approach:
        said.append(f"Approach {display.sizes(result.cases_to_approach or 0, result.controls_to_approach)}.")
    if priced and result.cost is not None:
        said.append(f"It costs {display.money(result.cost)}.")
    if priced and result.accrual and result.accrual.years_needed:
        said.append(f"Collecting {to_collect(result)} takes {display.years(result.accrual.years_needed)}.")
    return said


def by_stratum(result: Result | Purchase) -> list[str]:
    sizes = [
        display.listed(list(map(display.count, part)))
        for part in (result.cases_by_stratum, result.controls_by_stratum)
        if part
    ]
    return [f"The strata have {sizes[0]} cases, and {sizes[1]} controls."] if len(sizes) == 2 else []


def command(design: Design) -> str:
    flags = (f"{INPUTS[name].flag} {INPUTS[name].typed(value)}" for name, value in design.inputs().items())
    return " ".join(["ccplanner", design.question, *flags])
