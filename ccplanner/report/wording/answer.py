"""The plan in short sentences: the window's card, the command line, and the head of a report."""

import math
import shlex

from ccplanner.engine import display
from ccplanner.engine.designs.adjusted import Adjusted
from ccplanner.engine.designs.base import Expectations
from ccplanner.engine.inference.effects import RiskRatio
from ccplanner.engine.solving.catalogue import INPUTS
from ccplanner.engine.solving.diagnosis import falls_short
from ccplanner.engine.solving.proposal import Proposal
from ccplanner.engine.solving.questions import Controls, Detectable, Power, Precision
from ccplanner.engine.solving.solution import Purchase, Solution

FORMULA = "Formula (null and alternative SEs)"


def sizes(solution: Solution) -> str:
    return display.sizes(solution.answer.cases, solution.answer.controls)


def target(solution: Solution) -> str:
    return INPUTS["power"].shown(solution.proposal.target)


def power(solution: Solution) -> str:
    return display.chance(solution.power or 0, solution.proposal.given("power"))


def detected(above: float | None, below: float | None) -> str:
    return " or ".join(display.odds_ratio(found) for found in (above, below) if found)


def odds_ratio(proposal: Proposal) -> str:
    """As typed, if it was."""
    typed = proposal.given("odds_ratio") == proposal.theta
    return display.number(proposal.theta, 7) if typed else display.odds_ratio(proposal.theta)


def claimed_odds_ratios(solution: Solution) -> list[float]:
    """The detectable odds ratios that may be claimed: none that fails its check while the other holds."""
    answer, wanted = solution.answer, solution.proposal.target
    held = [found for found, true in answer.detected if found and not falls_short(true, wanted)]
    return held or [answer.odds_ratio]


def confidence(question: Precision) -> str:
    """Of each interval. One shared among comparisons must not round to another level."""
    return f"{display.number(100 * question.level, 3 - int(math.log10(1 - question.level)))}%"


def interval(solution: Solution, question: Precision) -> str:
    level, ends = confidence(question), solution.answer.interval
    if ends is None:
        return f"{level} interval too wide to be of use"
    return f"{level} interval of {display.odds_ratio(ends.lower)} to {display.odds_ratio(ends.upper)}"


def interval_method(solution: Solution) -> str:
    if isinstance(solution.design, Adjusted):
        return "Wald's method, adjusted"
    return "Woolf's method, with a rule of thumb" if solution.proposal.by_rule else "Woolf's method"


def analysis(proposal: Proposal) -> str:
    """Such as "two-sided χ² test at α = 0.05"."""
    sides, alpha = INPUTS["sides"].shown(proposal.test.sides).lower(), display.number(proposal.test.alpha)
    return f"{sides} {proposal.test_name.removeprefix('the ')} at α = {alpha}"


def how(solution: Solution) -> str:
    """How the power was found. Only what was enumerated or simulated for this very analysis is called so."""
    if solution.provisional:
        return "provisional"
    if solution.answer.check is None:
        return "by formula"
    if solution.proposal.by_rule:
        return "by a rule of thumb"
    return solution.check_basis


def headline(solution: Solution) -> str:
    answer, unit = solution.answer, solution.design.effect_unit
    match question := solution.proposal.question:
        case Power():
            return f"{power(solution)} power with {sizes(solution)}"
        case Precision(limit_ratio=None):
            return f"Expect a {interval(solution, question)}"
        case Detectable() if answer.attainable:
            found = " or ".join(map(display.odds_ratio, claimed_odds_ratios(solution)))
            return f"Detects an odds ratio of {found} {unit}".strip()
        case Detectable() if solution.design.span < 1:
            return "No answer in these units"
        case Detectable() | Controls() if solution.within_reach and not answer.attainable:
            return "This formula finds no answer"
        case Detectable():
            return f"No odds ratio gives {target(solution)} power"
        case Controls() if not answer.attainable:
            return f"No number of controls gives {target(solution)} power"
    if solution.design.in_sets:
        return f"{display.counted(answer.cases, 'pair' if answer.ratio == 1 else 'set')} ({sizes(solution)})"
    return sizes(solution)


def basis(solution: Solution) -> str:
    """The line under the headline."""
    proposal, answer = solution.proposal, solution.answer
    if isinstance(question := proposal.question, Precision):
        said = f"Expect a {interval(solution, question)}" if question.limit_ratio else f"With {sizes(solution)}"
        if answer.limit_ratio:
            return (
                f"{said}, {'with the upper limit' if question.limit_ratio else 'the upper limit is'} "
                f"{display.odds_ratio(answer.limit_ratio)} times the lower "
                f"({interval_method(solution)})."
            )
        return f"{said} ({interval_method(solution)})."
    if not answer.attainable:
        return out_of_reach(solution)
    found = f"({how(solution)}), {analysis(proposal)}."
    if isinstance(question, Power):
        effect = f"{odds_ratio(proposal)} {solution.design.effect_unit}".strip()
        return f"Power ({how(solution)}) for an odds ratio of {effect}, {analysis(proposal)}."
    if isinstance(question, Detectable):
        return f"With {sizes(solution)}, {_detectable_power(solution)} {found}"
    return f"{power(solution)} power {found}"


def _detectable_power(solution: Solution) -> str:
    if not solution.proposal.by_formula or solution.answer.check is None:
        return f"{target(solution)} power"
    claimed = claimed_odds_ratios(solution)
    powers = [display.chance(true or 0) for found, true in solution.answer.detected if found in claimed]
    return f"{display.listed(powers)} power"


def out_of_reach(solution: Solution) -> str:
    """The most that can be had, and what would do."""
    proposal, answer = solution.proposal, solution.answer
    best = display.chance(answer.ceiling or 0, proposal.target)
    by = f"by {proposal.nearest_formula.name.in_sentence}" if answer.basis == "formula" else f"({how(solution)})"
    if isinstance(proposal.question, Detectable):
        said = f"With {sizes(solution)}, power is at most {best} {by}."
        return said if solution.within_reach or solution.design.span < 1 else f"{said} More people are needed."
    said = f"With {display.counted(answer.cases, 'case')} and {most_controls(solution)}, power is at most {best} {by}."
    if answer.minimum_cases and not solution.within_reach:
        return f"{said} It takes at least {display.counted(solution.cases_to_collect or 0, 'case')}."
    return said


def most_controls(solution: Solution) -> str:
    unlimited = solution.answer.basis == "formula" and not solution.design.in_sets
    return "unlimited controls" if unlimited else "up to 100 controls per case"


def formula_line(solution: Solution) -> str:
    """The answer from the null and alternative SEs, with its true power. Empty if there is none to show."""
    proposal, formula = solution.proposal, solution.formula
    if formula is None:
        return ""
    if isinstance(proposal.question, Power):
        return f"{FORMULA}: {display.chance(formula.power or 0)} power."
    if not formula.attainable:
        return f"{FORMULA}: no answer."
    if isinstance(proposal.question, Detectable):
        found = detected(formula.above, formula.below)
        powers = [display.chance(true) for claimed, true in formula.detected if claimed and true is not None]
    else:
        found = display.sizes(formula.cases, formula.controls)
        powers = [display.chance(formula.check.power, proposal.target)] if formula.check else []
    if not powers or proposal.by_rule:
        return f"{FORMULA}: {found}."
    return f"{FORMULA}: {found}, whose true power is {display.listed(powers)}."


def planned_by(solution: Solution) -> str:
    """Said only where a formula was named, or had to be used."""
    proposal = solution.proposal
    if solution.answer.basis != "formula" or solution.provisional:
        return ""
    formula = proposal.nearest_formula
    if isinstance(proposal.question, Power) and solution.answer.check and formula.key != proposal.formulas[0]:
        return f"By {formula.name.in_sentence} it is {display.chance(solution.answer.power or 0)}."
    return f"Planned by {formula.name.in_sentence}." if proposal.question.has_target else ""


def key_figures(solution: Solution) -> dict[str, str]:
    """What follows from the plan's sizes, by a short label."""
    figures, (cases, controls) = {}, solution.to_approach
    if controls and solution.proposal.allowances.some_decline:
        figures["Approach"] = f"{cases:,} + {controls:,}"
    elif controls:
        figures["In all"] = f"{cases + controls:,}"
    if solution.cost is not None:
        figures["Cost"] = display.money(solution.cost)
    if solution.years_needed and solution.within_reach:
        figures["Years"] = display.tenths(solution.years_needed)
    return figures


def for_odds_ratio(solution: Solution) -> str:
    """Where the answer has two odds ratios, a power must say which it is for."""
    if solution.proposal.uses("odds_ratio"):
        return ""
    return f" for an odds ratio of {display.odds_ratio(solution.answer.odds_ratio)}"


def consequences(solution: Solution) -> list[str]:
    """What the allowances come to."""
    proposal, said, (cases, controls) = solution.proposal, [], solution.to_approach
    if proposal.uses("odds_ratio") and isinstance(effect := proposal.effect, RiskRatio):
        estimated = "rate ratio" if effect.control_sampling == "density" else "odds ratio"
        said.append(f"The risks make the {estimated} {display.odds_ratio(effect.theta)}.")
    if solution.design.misclassification.present and (seen := solution.expected.observed_odds_ratio):
        true = display.odds_ratio(solution.answer.odds_ratio)
        if display.odds_ratio(seen) != true:
            said.append(f"Misclassification weakens the odds ratio from {true} to {display.odds_ratio(seen)}.")
    answer = solution.answer
    if isinstance(proposal.question, Detectable) and answer.basis != "formula" and answer.attainable:
        for side in (side for side, found in (("above", answer.above), ("below", answer.below)) if not found):
            said.append(f"No odds ratio {side} 1 has that power.")
    if proposal.allowances.some_decline and controls:
        said.append(f"Approach {display.sizes(cases, controls)}.")
    if isinstance(solution.design, Adjusted) and proposal.names_confounders:
        crude = solution.design.crude_odds_ratio(solution.answer.odds_ratio)
        said.append(f"Unadjusted, the odds ratio would be seen as {display.odds_ratio(crude)}.")
    if (chance := solution.answer.narrow_probability) is not None:
        said.append(f"The chance of an interval that narrow is {display.chance(chance)}.")
    return said


def by_stratum(study: Expectations | Purchase, whose: str = "The plan's strata") -> list[str]:
    if not (study.cases_by_stratum and study.controls_by_stratum) or len(study.cases_by_stratum) == 1:
        return []
    cases, controls = (
        display.listed([f"{n:,}" for n in part]) for part in (study.cases_by_stratum, study.controls_by_stratum)
    )
    return [f"{whose} have {cases} cases, and {controls} controls."]


def command(proposal: Proposal) -> str:
    flags = []
    for name, value in proposal.inputs().items():
        typed = INPUTS[name].typed(value)
        flags += [INPUTS[name].flag, shlex.quote(typed) if INPUTS[name].kind == "patterns" else typed]
    return " ".join(["ccplanner", proposal.question.name, *flags])
