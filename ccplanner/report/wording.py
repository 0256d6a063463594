"""A result in sentences, the same in the window, on the command line and in reports."""

from ccplanner.engine import display
from ccplanner.engine.advisories import exact_remedy
from ccplanner.engine.design import Design
from ccplanner.engine.inputs import INPUTS, METHOD_NAMES, MOST_CONTROLS_PER_CASE, TEST_NAMES
from ccplanner.engine.result import Result, expected
from ccplanner.engine.study import Details
from ccplanner.version import __version__


def _sizes(result: Result) -> str:
    study = expected(result)
    return f"{display.counted(study.cases, 'case')} and {display.counted(study.controls, 'control')}"


def _target(result: Result) -> str:
    return INPUTS["power"].shown(result.design.power)


def _detected(above: float | None, below: float | None) -> str:
    return " or ".join(display.odds_ratio(found) for found in (above, below) if found)


def headline(result: Result) -> str:
    question = result.design.question
    if not result.attainable:
        return f"No {'odds ratio' if question == 'detectable' else 'number of controls'} gives {_target(result)} power"
    if question == "power":
        return f"{display.chance(result.power or 0)} power with {_sizes(result)}"
    if question == "detectable":
        return f"Detects an odds ratio of {_detected(result.odds_ratio_above, result.odds_ratio_below)}"
    return f"{_sizes(result)} ({display.count(result.total or 0)} in all)"


def basis(result: Result) -> str:
    design = result.design
    by = f"by {METHOD_NAMES[design.method]}" + (f" of {TEST_NAMES[design.test]}" if design.method == "exact" else "")
    if not result.attainable:
        best = display.chance(result.power_ceiling or 0, design.power)
        if design.question == "detectable":
            return f"With {_sizes(result)} power {by} is at most {best}. More subjects are needed."
        plenty = (
            f"up to {MOST_CONTROLS_PER_CASE} controls per case" if design.method == "exact" else "unlimited controls"
        )
        fewest = (
            f" At least {display.counted(result.minimum_cases, 'case')} would be needed."
            if result.minimum_cases
            else ""
        )
        return f"With {display.counted(result.cases, 'case')} and {plenty}, power {by} levels off at {best}.{fewest}"
    if design.question == "power":
        return f"For an odds ratio of {display.odds_ratio(design.theta)}, {by}"
    if design.question == "detectable":
        missing = "above" if result.odds_ratio_above is None else "below" if result.odds_ratio_below is None else ""
        none = f"; none {missing} 1 can be detected" if missing else ""
        return f"{_target(result)} power with {_sizes(result)}, {by}{none}"
    return f"{display.chance(result.power or 0, design.power)} power {by}"


def check(result: Result) -> str:
    if result.exact_power is None or result.exact_alpha is None:
        return ""
    design = result.design
    where, power = (
        "At this size",
        display.chance(result.exact_power, None if design.question == "power" else design.power),
    )
    if design.question == "detectable":
        where = f"At an odds ratio of {display.odds_ratio(expected(result).odds_ratio)}"
        if result.odds_ratio_above and result.odds_ratio_below and result.exact_power_below is not None:
            power += f" ({display.chance(result.exact_power_below)} at {display.odds_ratio(result.odds_ratio_below)})"
    elif not result.attainable:
        where = f"With {MOST_CONTROLS_PER_CASE} controls per case"
    alpha = display.number(result.exact_alpha)
    return f"{where} the exact power of {TEST_NAMES[design.test]} is {power}, and its true α is {alpha}."


def plain_check(result: Result) -> str:
    """The check, unless an advisory already gives it."""
    told = sum(advisory.code.startswith("power_") for advisory in result.advisories)
    both = result.odds_ratio_above and result.odds_ratio_below
    return "" if told > bool(both) else check(result)


def protocol(result: Result, details: Details) -> str:
    """Everything that a reviewer needs to recompute the answer (STROBE item 10)."""
    design, study = result.design, expected(result)
    topic = " and ".join(filter(None, (details.exposure.strip(), details.disease.strip())))
    given = f"We assume that {INPUTS['exposure'].shown(design.exposure)} of controls are exposed"
    if design.question != "detectable":
        if design.exposure_cases is None:
            theta, tau = INPUTS["odds_ratio"].shown(design.theta), display.percent(study.exposure_cases)
        else:
            theta, tau = display.odds_ratio(design.theta), INPUTS["exposure_cases"].shown(design.exposure_cases)
        given += f", and an odds ratio of {theta} ({tau} of cases exposed)"
    sides = "two-sided" if design.sides == 2 else "one-sided"
    by, target = f"By {METHOD_NAMES[design.method]}", _target(result)
    if not result.attainable:
        answer = f"{headline(result)}. {basis(result)}"
    elif design.question == "size":
        ratio = f"{INPUTS['controls_per_case'].shown(design.ratio)} control{'' if design.ratio == 1 else 's'} per case"
        answer = f"{by}, {target} power with {ratio} needs {headline(result)}."
    elif design.question == "controls":
        answer = f"{by}, {target} power with the cases in hand needs {headline(result)}."
    elif design.question == "power":
        answer = f"{by}, {_sizes(result)} give {display.chance(result.power or 0)} power."
    else:
        found = _detected(result.odds_ratio_above, result.odds_ratio_below)
        answer = f"{by}, {_sizes(result)} give {target} power to detect an odds ratio of {found}."
    remedy = exact_remedy(result) if design.method != "exact" and design.question != "detectable" else ""
    if design.method == "exact" and design.question == "size":
        answer += " This is the smallest size from which exact power stays at or above the target."
    sentences = (
        f"This is an unmatched case-control study{f' of {topic}' if topic else ''}.",
        f"{given}.",
        f"The analysis will use {TEST_NAMES[design.test]}, {sides} at α = {INPUTS['alpha'].shown(design.alpha)}.",
        answer,
        check(result) or "The study is too large for its exact power to be checked.",
        f"By exact enumeration, {remedy[0].lower()}{remedy[1:]}" if remedy else "",
        f"Calculations were made with ccplanner {__version__}.",
    )
    return " ".join(filter(None, sentences))


def command(design: Design) -> str:
    flags = (f"{INPUTS[name].flag} {INPUTS[name].typed(value)}" for name, value in design.inputs().items())
    return " ".join(["ccplanner", design.question, *flags])


def not_allowed_for(design: Design) -> list[str]:
    return [
        "Errors in measuring exposure, which weaken the odds ratio that is seen.",
        "Adjustment for confounders, which widens its interval.",
        "People who decline or cannot be reached: the sizes are of those with complete data.",
        "Testing more than one exposure or subgroup.",
        "Bias from how controls are chosen, or from cases recalling exposure differently. No size can mend these.",
    ]
