"""The phrases that the answers to every question share."""

import math

from ccplanner.engine import display
from ccplanner.engine.parts.effects import ScaledEffect
from ccplanner.engine.parts.measurement import Quantity
from ccplanner.engine.power.model import Expectations
from ccplanner.engine.solving.solution import Purchase, Solution
from ccplanner.engine.spec import Spec
from ccplanner.report.wording.parts.analyses import analysis_words
from ccplanner.report.wording.parts.matchings import matching_words
from ccplanner.version import __version__

PROGRAM = f"ccplanner {__version__.removesuffix('.0')}"


def sizes(solution: Solution) -> str:
    return display.sizes(solution.answer.cases, solution.answer.controls)


def total(solution: Solution) -> str:
    return f"{solution.answer.cases + solution.answer.controls:,}"


def target(solution: Solution) -> str:
    return f"{display.number(100 * solution.spec.target, 7)}%"


def power(solution: Solution) -> str:
    return display.chance(solution.power, solution.target)


def either(spec: Spec, *odds_ratios: float | None) -> str:
    """Returns those of the odds ratios that exist, on the study's scale, such as "2.25 or 0.31"."""
    return " or ".join(spec.scale.shown(found) for found in odds_ratios if found)


def _with_article(*words: str) -> str:
    phrase = " ".join(filter(None, words))
    return f"{'an' if phrase[0] in 'aeiou' else 'a'} {phrase}"


def effect_noun(solution: Solution) -> str:
    """Returns a phrase such as "an interaction odds ratio"."""
    return _with_article(analysis_words(solution).effect_qualifier, solution.spec.scale.noun)


def _unit(spec: Spec) -> str:
    return spec.exposure.effect_unit if spec.scale.is_odds_ratio else ""


def an_effect(solution: Solution, value: str, true: bool = False) -> str:
    """Returns a phrase such as "a true odds ratio of 2 per SD"."""
    qualifier = analysis_words(solution).effect_qualifier
    return _with_article("true" * true, qualifier, solution.spec.scale.noun, "of", value, _unit(solution.spec))


def the_studys_effect(solution: Solution, value: str, true: bool = False) -> str:
    """As `an_effect`, but with all that a protocol must say of it, such as that it is adjusted."""
    scale = solution.spec.scale
    adjective = analysis_words(solution).effect_adjective()
    if scale.is_odds_ratio:
        adjective = adjective or matching_words(solution).effect_adjective()
    return _with_article("true" * true, adjective, scale.noun, "of", value, _unit(solution.spec))


def given_effect(solution: Solution) -> str:
    """Returns the effect as it was typed, or else the odds ratio that it comes to."""
    spec, scale = solution.spec, solution.spec.scale
    stated = spec.as_stated.question.effect
    if isinstance(stated, ScaledEffect) and stated == spec.question.effect:
        typed = f"{display.number(100 * stated.value, 7)}%" if scale.is_percent else display.number(stated.value, 7)
        return an_effect(solution, typed)
    return an_effect(solution, scale.shown(spec.theta), true=Quantity.ODDS_RATIO in spec.as_measured)


def level(confidence: float) -> str:
    """A level that is shared among comparisons must not round to another level."""
    return f"{display.number(100 * confidence, 3 - int(math.log10(1 - confidence)))}%"


def level_to_pass(spec: Spec) -> str:
    """Returns the level of the confidence interval that lies beyond a margin when the test rejects."""
    return level(1 - 2 * spec.test.size)


def aim(solution: Solution) -> str:
    """Returns a phrase such as "to show that the odds ratio is above 1.5", or nothing if any effect will do."""
    scale, null = solution.spec.scale, solution.spec.test.null
    if null == 1:
        return ""
    side = "above" if scale.value(solution.answer.odds_ratio) > scale.value(null) else "below"
    return f"to show that the {scale.noun} is {side} {scale.brief(null)}"


def test(spec: Spec, remark: str = "") -> str:
    """Returns a phrase such as "two-sided χ² test at α = 0.05", with any remark after the test's name."""
    sides = "two-sided" if spec.test.sides == 2 else "one-sided"
    return f"{sides} {spec.model.test_name.removeprefix('the ')}{remark} at α = {display.number(spec.test.alpha)}"


def how(solution: Solution) -> str:
    """Returns how the power was found. Only what was enumerated or simulated for this very analysis is called so."""
    if solution.provisional:
        return "provisional"
    if solution.check is None:
        return "by formula"
    return "by a rule of thumb" if solution.spec.by_rule else solution.check_basis


def calculated(solution: Solution) -> str:
    """As `how`, but as a protocol says it."""
    if solution.check is None or (solution.answer.basis == "formula" and not solution.answer.attainable):
        return f"by {solution.spec.nearest_formula.name.in_sentence} ({PROGRAM})"
    if solution.spec.by_rule:
        return f"by that rule ({PROGRAM})"
    if solution.check_basis == "exact":
        return f"calculated exactly ({PROGRAM})"
    if solution.model.outer_losses.present and solution.model.enumerates(solution.answer.ratio):
        return f"calculated exactly and averaged over simulated losses ({PROGRAM})"
    return f"from {solution.replicates:,} simulated studies ({PROGRAM})"


def for_odds_ratio(solution: Solution) -> str:
    """Where the effect was sought, a power must say which effect it is for."""
    if solution.spec.question.effect:
        return ""
    return f" for {solution.spec.scale.stated(solution.answer.odds_ratio)}"


def invited(solution: Solution) -> str:
    """Before they are tested, people are neither cases nor controls."""
    cases, controls = solution.cases_to_approach, solution.controls_to_approach
    if solution.spec.question.seeks_controls:
        # The cases are in hand.
        return display.counted(controls, "control")
    return f"{cases + controls:,} people" if solution.spec.test_negative else display.sizes(cases, controls)


def amounts_to(solution: Solution) -> str:
    """Returns the odds ratio behind a difference in means."""
    return f"an odds ratio of {display.odds_ratio(solution.answer.odds_ratio)} {solution.spec.exposure.effect_unit}"


def by_stratum(study: Expectations | Purchase, whose: str = "The plan's strata") -> list[str]:
    if not (study.cases_by_stratum and study.controls_by_stratum) or len(study.cases_by_stratum) == 1:
        return []
    cases, controls = (
        display.listed([f"{n:,}" for n in part]) for part in (study.cases_by_stratum, study.controls_by_stratum)
    )
    return [f"{whose} have {cases} cases, and {controls} controls."]
