"""The plan in short sentences: the window's card, the command line, and the head of a report."""

import math

from ccplanner.engine import display
from ccplanner.engine.designs.adjusted import Adjusted
from ccplanner.engine.designs.base import Expectations
from ccplanner.engine.inference.effects import RiskRatio
from ccplanner.engine.solving.catalogue import INPUTS
from ccplanner.engine.solving.diagnosis import falls_short
from ccplanner.engine.solving.proposal import Proposal
from ccplanner.engine.solving.questions import Controls, Detectable, Power, Precision
from ccplanner.engine.solving.solution import Purchase, Solution
from ccplanner.report.wording.designs import percents

FORMULA = "Formula (null and alternative SEs)"


def sizes(solution: Solution) -> str:
    return display.sizes(solution.answer.cases, solution.answer.controls)


def target(solution: Solution) -> str:
    return INPUTS["power"].shown(solution.proposal.target)


def power(solution: Solution) -> str:
    return display.chance(solution.power or 0, solution.proposal.given("power"))


def detected(proposal: Proposal, *odds_ratios: float | None) -> str:
    return " or ".join(proposal.scale.shown(found) for found in odds_ratios if found)


def an_effect(proposal: Proposal, value: str) -> str:
    """Such as "an odds ratio of 2 per SD"."""
    scale = proposal.scale
    unit = proposal.design.effect_unit if scale.input == "odds_ratio" else ""
    noun = "interaction odds ratio" if proposal.design.name == "interaction" else scale.noun
    return f"{scale.article} {noun} of {value} {unit}".strip()


def truly(an_effect: str) -> str:
    return f"a true {an_effect.partition(' ')[2]}"


def effect(proposal: Proposal) -> str:
    """As typed, if it was."""
    name = proposal.scale.input
    typed = proposal.given(name) is not None and proposal.given(name) == proposal.true.given(name)
    if typed:
        return an_effect(proposal, INPUTS[name].shown(proposal.given(name)))
    found = an_effect(proposal, detected(proposal, proposal.theta))
    return truly(found) if proposal.given("odds_ratio_as") == "measured" else found


def measured_figures(proposal: Proposal, terms: Proposal) -> str:
    """Those that were typed as measured, with their values in `terms`: the proposal itself, or its true form."""
    said = []
    for name in proposal.as_measured:
        if name == "exposure_as":
            shares = terms.given("stratum_exposures") or [terms.given(terms.share_input or "exposure") or 0]
            said.append(f"{'coverage' if proposal.vaccine else 'exposure'} of {percents(shares, 3)}")
        elif name == "odds_ratio_as":
            said.append(f"odds ratio of {display.odds_ratio(terms.value('odds_ratio'))}")
        else:
            said.append(f"correlation of {display.number(terms.values['correlation'], 2)}")
    return display.listed(said)


def level_to_pass(proposal: Proposal) -> str:
    """Of the confidence interval that lies beyond a margin when the test rejects."""
    return _level(1 - 2 * proposal.test.size)


def _level(level: float) -> str:
    """One shared among comparisons must not round to another level."""
    return f"{display.number(100 * level, 3 - int(math.log10(1 - level)))}%"


def aim(proposal: Proposal, odds_ratio: float) -> str:
    """Such as "to show the odds ratio to be above 1.5". Empty if any effect will do."""
    scale, null = proposal.scale, proposal.test.null
    if null == 1:
        return ""
    side = "above" if scale.value(odds_ratio) > scale.value(null) else "below"
    return f"to show that the {scale.noun} is {side} {scale.brief(null)}"


def claimed_odds_ratios(solution: Solution) -> list[float]:
    """The detectable odds ratios that may be claimed: none that fails its check while the other holds."""
    answer, wanted = solution.answer, solution.proposal.target
    held = [found for found, true in answer.detected if found and not falls_short(true, wanted)]
    return held or [answer.odds_ratio]


def confidence(question: Precision) -> str:
    """Of each interval."""
    return _level(question.level)


def interval(solution: Solution, question: Precision) -> str:
    level, ends = confidence(question), solution.answer.interval
    if ends is None:
        return f"{level} interval too wide to be of use"
    return f"{level} interval of {solution.proposal.scale.span(*ends)}"


def width(solution: Solution, question: Precision) -> str:
    """Of the interval to expect, in the form in which it was asked for. Empty if it is too wide to be of use."""
    if (ends := solution.answer.interval) is None:
        return ""
    if question.in_points:
        distance = ends.upper - ends.lower
        return f"{display.number(100 * distance)} points wide" if question.vaccine else f"{distance:.3g} wide"
    if solution.proposal.given("relative_precision"):
        below = display.percent(1 - math.sqrt(ends.lower / ends.upper))
        return f"with the odds ratio's lower limit {below} below its estimate"
    whose = "the odds ratio's" if question.vaccine else "the"
    return f"with {whose} upper limit {display.odds_ratio(ends.upper / ends.lower)} times the lower"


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
    answer, proposal = solution.answer, solution.proposal
    tested = f"{answer.cases + answer.controls:,}" if proposal.given("positivity") else ""
    match question := proposal.question:
        case Power() if tested:
            return f"{power(solution)} power with {tested} people tested"
        case Power():
            return f"{power(solution)} power with {sizes(solution)}"
        case Precision(limit_ratio=None):
            return f"Expect a {interval(solution, question)}"
        case Detectable() if answer.attainable:
            found = an_effect(proposal, detected(proposal, *claimed_odds_ratios(solution)))
            if proposal.test.null != 1:
                return f"Needs {truly(found)}"
            return f"Detects {truly(found) if solution.design.misclassification.present else found}"
        case Detectable() if solution.design.span < 1 and proposal.scale.input == "odds_ratio":
            return "No answer in these units"
        case _ if solution.within_reach and not answer.attainable:
            return "This formula finds no answer"
        case Detectable():
            return f"No {proposal.scale.noun} gives {target(solution)} power"
        case Controls() if not answer.attainable:
            return f"No number of controls gives {target(solution)} power"
        case _ if not answer.attainable:
            return f"No number of cases gives {target(solution)} power"
    if tested:
        return f"Test {tested} people (about {sizes(solution)})"
    if solution.design.in_sets:
        return f"{display.counted(answer.cases, 'pair' if answer.ratio == 1 else 'set')} ({sizes(solution)})"
    return sizes(solution)


def basis(solution: Solution) -> str:
    """The line under the headline."""
    proposal, answer = solution.proposal, solution.answer
    if isinstance(question := proposal.question, Precision):
        said = f"Expect a {interval(solution, question)}" if question.limit_ratio else f"From {sizes(solution)}"
        return f"{', '.join(filter(None, [said, width(solution, question)]))} ({interval_method(solution)})."
    if not answer.attainable:
        return out_of_reach(solution)
    purpose = aim(proposal, answer.odds_ratio)
    if purpose and answer.above and answer.below:
        purpose = f"to rule out {proposal.scale.brief(proposal.test.null)}"
    found = f"({how(solution)}) {purpose}".strip()
    if isinstance(question, Power):
        return f"Power {found}{', at' if purpose else ' for'} {effect(proposal)}, {analysis(proposal)}."
    if isinstance(question, Detectable):
        return f"With {sizes(solution)}, {_detectable_power(solution)} {found}, {analysis(proposal)}."
    if "odds_ratio_as" in proposal.as_measured and not purpose:
        found += f" for {INPUTS['odds_ratio'].shown(proposal.given('odds_ratio'), 4)} as measured"
    return f"{power(solution)} power {found}, {analysis(proposal)}."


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
    if proposal.pool:
        said = (
            f"With {display.counted(proposal.pool, 'control')} and {most_cases(solution)}, power is at most {best} "
            f"{by}."
        )
        return f"{said} It takes at least {fewest:,} controls." if (fewest := fewest_controls(solution)) else said
    said = f"With {display.counted(answer.cases, 'case')} and {most_controls(solution)}, power is at most {best} {by}."
    if answer.minimum_cases and not solution.within_reach:
        return (
            f"{said} With that many controls you would need {display.counted(solution.cases_to_collect or 0, 'case')}."
        )
    return said


def most_cases(solution: Solution) -> str:
    return f"up to {display.counted(solution.answer.cases, 'case')}"


def fewest_controls(solution: Solution) -> int | None:
    """For a pool that is too small, by true power if that is known."""
    return (solution.true_answer or solution.answer).minimum_controls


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
        found = detected(proposal, formula.above, formula.below)
        powers = [display.chance(true) for claimed, true in formula.detected if claimed and true is not None]
    else:
        found = display.sizes(formula.cases, formula.controls)
        powers = [display.chance(formula.check.power, proposal.target)] if formula.check else []
    if not powers or proposal.by_rule:
        return f"{FORMULA}: {found}."
    return f"{FORMULA}: {found}, whose true {'powers are' if powers[1:] else 'power is'} {display.listed(powers)}."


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
    figures, (cases, controls) = dict[str, str](), solution.to_approach
    if not solution.has_sizes:
        return figures
    if controls and solution.proposal.allowances.some_decline:
        untested = solution.proposal.given("positivity")
        figures["Approach"] = f"{cases + controls:,}" if untested else f"{cases:,} + {controls:,}"
    elif controls:
        figures["In all"] = f"{cases + controls:,}"
    if solution.cost is not None:
        figures["Cost"] = display.money(solution.cost)
    if solution.years_needed and solution.within_reach and not isinstance(solution.proposal.question, Controls):
        figures["Years"] = display.tenths(solution.years_needed)
    return figures


def for_odds_ratio(solution: Solution) -> str:
    """Where the answer has two odds ratios, a power must say which it is for."""
    if solution.proposal.uses("odds_ratio"):
        return ""
    return f" for {solution.proposal.scale.stated(solution.answer.odds_ratio)}"


def approached(solution: Solution) -> str:
    """Before they are tested, people are neither cases nor controls."""
    cases, controls = solution.to_approach[0], solution.to_approach[1] or 0
    return f"{cases + controls:,} people" if solution.proposal.given("positivity") else display.sizes(cases, controls)


def amounts_to(solution: Solution) -> str:
    """The odds ratio behind a difference in means."""
    return f"an odds ratio of {display.odds_ratio(solution.answer.odds_ratio)} {solution.design.effect_unit}"


def consequences(solution: Solution) -> list[str]:
    """What the allowances come to."""
    proposal, said = solution.proposal, []
    scale = proposal.scale
    if proposal.uses("odds_ratio") and isinstance(risks := proposal.effect, RiskRatio):
        estimated = "rate ratio" if risks.control_sampling == "density" else "odds ratio"
        said.append(f"The risks make the {estimated} {display.odds_ratio(risks.theta)}.")
    if solution.design.misclassification.present and (seen := solution.expected.observed_odds_ratio):
        true = scale.shown(solution.answer.odds_ratio)
        if scale.shown(seen) != true:
            said.append(f"Misclassification weakens the {scale.noun} from {true} to {scale.shown(seen)}.")
    if scale.input in ("difference", "fold_change") and solution.answer.attainable:
        said.append(f"The {scale.noun} amounts to {amounts_to(solution)}.")
    answer = solution.answer
    if isinstance(proposal.question, Detectable) and answer.basis != "formula" and answer.attainable:
        for side, found in (("above", answer.above), ("below", answer.below)):
            if not found and not proposal.vaccine:
                said.append(f"No {scale.noun} {side} {scale.brief(proposal.test.null)} has that power.")
    if proposal.allowances.some_decline and solution.has_sizes:
        said.append(f"Approach {approached(solution)}.")
    if isinstance(solution.design, Adjusted) and proposal.names_confounders:
        crude = solution.design.crude_odds_ratio(solution.answer.odds_ratio)
        said.append(f"Unadjusted, the {scale.noun} would be seen as {scale.shown(crude)}.")
    if (chance := solution.answer.narrow_probability) is not None:
        said.append(f"The chance of an interval as narrow as planned is {display.chance(chance)}.")
    return said


def by_stratum(study: Expectations | Purchase, whose: str = "The plan's strata") -> list[str]:
    if not (study.cases_by_stratum and study.controls_by_stratum) or len(study.cases_by_stratum) == 1:
        return []
    cases, controls = (
        display.listed([f"{n:,}" for n in part]) for part in (study.cases_by_stratum, study.controls_by_stratum)
    )
    return [f"{whose} have {cases} cases, and {controls} controls."]
