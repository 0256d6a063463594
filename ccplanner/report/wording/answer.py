"""The plan in short sentences, for the window's card, the command line, and the head of a report."""

from typing import assert_never

from ccplanner.engine import display
from ccplanner.engine.parts.effects import RiskRatio
from ccplanner.engine.parts.exposures import Measured
from ccplanner.engine.questions.controls import ControlsAnswer, TooFewCases
from ccplanner.engine.questions.detectable import DetectableAnswer, NothingDetectable
from ccplanner.engine.questions.power import PowerAnswer
from ccplanner.engine.questions.precision import IntervalAnswer
from ccplanner.engine.questions.size import PoolTooSmall, SizeAnswer
from ccplanner.engine.solving.solution import Solution
from ccplanner.report.wording import phrases
from ccplanner.report.wording.parts.analyses import analysis_words
from ccplanner.report.wording.questions.controls import ControlsWords
from ccplanner.report.wording.questions.detectable import DetectableWords
from ccplanner.report.wording.questions.power import StudyPowerWords
from ccplanner.report.wording.questions.precision import PrecisionWords
from ccplanner.report.wording.questions.size import SizeWords
from ccplanner.report.wording.questions.words import AnswerWords, PowerWords

FORMULA = "The textbook formula"


def answer_words(solution: Solution) -> AnswerWords:
    match answer := solution.answer:
        case SizeAnswer() | PoolTooSmall():
            return SizeWords(solution, answer)
        case PowerAnswer():
            return StudyPowerWords(solution)
        case DetectableAnswer() | NothingDetectable():
            return DetectableWords(solution, answer)
        case ControlsAnswer() | TooFewCases():
            return ControlsWords(solution, answer)
        case IntervalAnswer():
            return PrecisionWords(solution, answer)
    assert_never(answer)


def power_words(solution: Solution) -> PowerWords:
    """Returns the words for the answer to a question about power."""
    words = answer_words(solution)
    assert isinstance(words, PowerWords)
    return words


def headline(solution: Solution) -> str:
    return answer_words(solution).headline()


def basis(solution: Solution) -> str:
    line = answer_words(solution).basis()
    if len(solution.aims) > 1 and (aim := solution.most_demanding):
        return f"For {aim.name}, the most demanding of {len(solution.aims)} exposures: {line[0].lower()}{line[1:]}"
    return line


def model_line(solution: Solution) -> str:
    """Returns what the odds ratio is for and the regression that finds it, or nothing where both go without saying."""
    spec = solution.spec
    model = analysis_words(solution).in_brief()
    # The line under a power already has the effect.
    has_effect = spec.question.effect and not isinstance(solution.answer, PowerAnswer)
    if has_effect and (model or spec.exposure.effect_unit):
        return f"For {phrases.given_effect(solution)}{f', by {model}' if model else ''}."
    return f"By {model}." if model else ""


def formula_line(solution: Solution) -> str:
    """Returns the answer from the null and alternative SEs with its true power, or nothing if there is none."""
    if solution.formula is None:
        return ""
    if not solution.formula.answer.attainable:
        return f"{FORMULA} has no answer."
    formula = power_words(solution.formula)
    powers = formula.true_powers()
    if not powers or solution.spec.by_rule:
        return f"{FORMULA} gives {formula.in_brief()}."
    return f"{FORMULA} gives {formula.in_brief()}, for which power is really {display.listed(powers)}."


def formula_agrees(solution: Solution) -> bool:
    """Whether the formula's line would only repeat the headline."""
    formula = solution.formula
    if formula is None or not (formula.answer.attainable and solution.answer.attainable):
        return False
    return power_words(solution).agrees_with(power_words(formula))


def planned_by(solution: Solution) -> str:
    """Returns a sentence where a formula was named, or had to be used."""
    if solution.answer.basis != "formula" or solution.provisional or not solution.spec.question.is_about_power:
        return ""
    return power_words(solution).planned_by()


def key_figures(solution: Solution) -> dict[str, str]:
    """Returns what follows from the plan's sizes, each under a short label."""
    if not solution.has_sizes:
        return {}
    spec = solution.spec
    cases, controls = solution.cases_to_approach, solution.controls_to_approach
    if spec.response.some_decline and spec.question.seeks_controls:
        figures = {"Controls to invite": f"{controls:,}"}
    elif spec.response.some_decline:
        figures = {"Invite": f"{cases + controls:,}" if spec.test_negative else f"{cases:,} + {controls:,}"}
    else:
        figures = {"In all": f"{cases + controls:,}"}
    if spec.prices and solution.cost is not None:
        figures["Cost"] = spec.prices.shown(solution.cost)
    if spec.catchment and solution.years_needed and solution.within_reach and not spec.question.seeks_controls:
        figures["Years"] = display.years(solution.years_needed, spec.catchment.years).split()[0]
    return figures


def consequences(solution: Solution) -> list[str]:
    """Returns sentences on what the allowances come to."""
    spec, scale = solution.spec, solution.spec.scale
    sentences = []
    if isinstance(risks := spec.question.effect, RiskRatio):
        estimated = "rate ratio" if risks.density_sampling else "odds ratio"
        sentences.append(f"The risks make the {estimated} {display.odds_ratio(risks.theta)}.")
    true, observed = scale.shown(solution.answer.odds_ratio), scale.shown(solution.observed_odds_ratio)
    if spec.misclassification.present and observed != true:
        cause = "Error of measurement" if isinstance(spec.exposure, Measured) else "Misclassification"
        sentences.append(f"{cause} weakens the {scale.noun} from {true} to {observed}.")
    if spec.losses.present and solution.has_sizes:
        left = round(solution.answer.cases * (1 - spec.losses.cases))
        controls = round(solution.answer.controls * (1 - spec.losses.controls))
        sentences.append(f"After losses, about {display.sizes(left, controls)} are left.")
    if scale.compares_means and solution.answer.attainable:
        sentences.append(f"The {scale.noun} amounts to {phrases.amounts_to(solution)}.")
    if spec.response.some_decline and solution.has_sizes:
        sentences.append(f"Invite {phrases.invited(solution)}.")
    return [*sentences, *analysis_words(solution).consequences(), *answer_words(solution).consequences()]
