"""Inputs said back in their other forms, so that 0.08 typed for 8%, or 20 for 20% who refuse, is seen at once."""

from collections.abc import Iterator

from ccplanner.engine import display
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.inputs.shared import NULLS
from ccplanner.engine.parts.effects import OddsRatio, RiskRatio
from ccplanner.engine.parts.resources import Population
from ccplanner.engine.questions.precision import IntervalAnswer
from ccplanner.engine.solving.solution import Solution
from ccplanner.report.wording import measurement, phrases
from ccplanner.report.wording.figures import per_case
from ccplanner.report.wording.parts.exposures import exposure_words, one_in


def echoes(solution: Solution) -> dict[str, str]:
    """Returns an echo for each input in use that has one. Of two for the same input, the later is kept."""
    given = Entries.of(solution.asked).inputs()
    every = (*exposure_words(solution).echoes(), *_of_the_question(solution), *measurement.echoes(solution))
    return {name: text for name, text in (*every, *_of_resources(solution)) if name in given}


def _of_the_question(solution: Solution) -> Iterator[tuple[str, str]]:
    spec, answer = solution.spec, solution.answer
    effect = spec.question.effect
    if effect and spec.scale.compares_means:
        yield effect.input, phrases.amounts_to(solution)
    elif effect and not isinstance(effect, OddsRatio):
        yield effect.input, f"an odds ratio of {display.odds_ratio(answer.odds_ratio)}"
    if isinstance(effect, RiskRatio):
        yield "baseline_risk", one_in(effect.baseline_risk)
    if spec.test_negative:
        yield "positivity", per_case(spec.ratio)
        yield "cases", f"from {phrases.total(solution)} people tested"
    if isinstance(answer, IntervalAnswer) and answer.interval:
        for name in ("interval_width", "relative_precision"):
            yield name, f"about {spec.scale.span(*answer.interval)}"
    if spec.planned_test.discoveries:
        yield "fdr", f"so each test is at α = {display.number(spec.test.alpha)}"
    if spec.test.null != 1:
        for name in NULLS:
            yield name, f"the {phrases.level_to_pass(spec)} confidence interval must lie beyond it"


def _of_resources(solution: Solution) -> Iterator[tuple[str, str]]:
    spec = solution.spec
    shares = {"sensitivity": spec.misclassification.sensitivity, "specificity": spec.misclassification.specificity}
    for group, response in (("case", spec.response.cases), ("control", spec.response.controls)):
        shares[f"{group}_response"] = response.taking_part
        yield f"{group}_response", f"so {display.percent(1 - response.taking_part)} refuse"
        yield f"{group}_refusal", f"so {display.percent(response.taking_part)} take part"
    if spec.catchment and isinstance(population := spec.catchment.source, Population):
        shares["ascertainment"] = population.ascertainment
        yield "incidence", f"{display.number(population.size * population.incidence / 100_000)} cases a year"
    # Beside a % sign, 0.8 is not 80%.
    for name, share in shares.items():
        if share <= 0.01:
            yield name, f"only 1 in {display.number(1 / share)}: for 80%, type 80"
