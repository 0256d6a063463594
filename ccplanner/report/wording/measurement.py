"""The words for errors in measuring exposure, and for figures that already have them in."""

from collections.abc import Iterator

from ccplanner.engine import display
from ccplanner.engine.parts.exposures import BinaryByStratum, Measured
from ccplanner.engine.parts.matching import IndividualMatching
from ccplanner.engine.parts.measurement import Quantity
from ccplanner.engine.power.matched_sets import MatchedSetsModel
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.spec import Spec
from ccplanner.report.wording.citing import Citer
from ccplanner.report.wording.figures import number, percent, percents


def _noun(quantity: Quantity, spec: Spec) -> str:
    return {
        Quantity.EXPOSURE: spec.scale.vocabulary.prevalence,
        Quantity.ODDS_RATIO: "odds ratio",
        Quantity.CORRELATION: "correlation",
    }[quantity]


def _value(quantity: Quantity, spec: Spec) -> str:
    if quantity is Quantity.ODDS_RATIO:
        return display.odds_ratio(spec.theta)
    if quantity is Quantity.CORRELATION and isinstance(spec.matching, IndividualMatching):
        return display.number(spec.matching.correlation, 2)
    if isinstance(spec.exposure, BinaryByStratum):
        return percents(spec.exposure.prevalences, 3)
    assert spec.share
    return percent(spec.share.value, 3)


def with_values(spec: Spec, quantities: list[Quantity]) -> list[Quantity]:
    """A measurement has no prevalence. Its links with confounders are spoken of with the analysis."""
    return [one for one in quantities if one is not Quantity.EXPOSURE or not isinstance(spec.exposure, Measured)]


def measured_figures(spec: Spec, true: bool) -> str:
    """Lists the figures that were given as measured, with their true values or with those given."""
    figures = spec if true else spec.as_stated
    quantities = with_values(spec, spec.as_measured)
    return display.listed([f"{_noun(one, spec)} of {_value(one, figures)}" for one in quantities])


def sentences(solution: Solution, cite: Citer) -> Iterator[str]:
    """Yields the paragraph's sentences on the errors, and on which figures are as measured and which are true."""
    spec, scale, errors = solution.spec, solution.spec.scale, solution.spec.misclassification
    if not errors.present:
        return
    measured = with_values(spec, spec.as_measured)
    quality = f"{percent(errors.sensitivity)} sensitivity and {percent(errors.specificity)} specificity"
    if isinstance(spec.exposure, Measured):
        quality = f"normal errors and a reliability (ICC) of {number(errors.reliability)}"
    source = cite("sensitivity", "specificity", "reliability")
    allowance = f"We allow for {scale.vocabulary.exposure} being measured with {quality} in both groups{source}"
    observed = scale.shown(solution.observed_odds_ratio)
    if spec.question.effect and observed != scale.shown(spec.theta) and Quantity.ODDS_RATIO not in measured:
        allowance += f", which weakens the {scale.noun} seen to {observed}"
    yield f"{allowance}."
    if measured:
        nouns = display.listed([_noun(quantity, spec) for quantity in measured])
        # Within sets the true odds ratio rests so much on the correlation, often a guess, that it is left out.
        implied = "" if Quantity.CORRELATION in measured else f", which implies a true {measured_figures(spec, True)}"
        yield f"The {nouns} that we assume already {'include' if measured[1:] else 'includes'} those errors{implied}."
    if others := [_noun(quantity, spec) for quantity in with_values(spec, spec.measurable) if quantity not in measured]:
        yield f"The {display.listed(others)} that we assume {'are' if others[1:] else 'is'} free of those errors."


def echoes(solution: Solution) -> Iterator[tuple[str, str]]:
    """Yields the measured figure beside a true one, and the true beside a measured one."""
    spec, model = solution.spec, solution.model
    theta = solution.answer.odds_ratio
    exposure = spec.exposure_among_controls
    of_population = spec.as_stated.terms.of_population
    if exposure and of_population:
        yield "exposure", f"{display.percent(exposure)} of controls"
    if not spec.misclassification.present:
        return
    if exposure and Quantity.EXPOSURE in spec.as_measured:
        yield "exposure", f"as measured; truly {display.percent(exposure)}"
    elif exposure and not of_population:
        yield "exposure", f"true; measured as {display.percent(spec.misclassification.measured(exposure))}"
    if Quantity.ODDS_RATIO in spec.as_measured:
        yield "odds_ratio", f"as measured; truly {display.odds_ratio(theta)}"
    elif spec.scale.is_odds_ratio or spec.vaccine:
        yield "odds_ratio", f"true; measured as {display.odds_ratio(solution.observed_odds_ratio)}"
    if Quantity.CORRELATION in spec.as_measured:
        yield "correlation", f"as measured; truly {_value(Quantity.CORRELATION, spec)}"
    elif isinstance(model, MatchedSetsModel):
        yield "correlation", f"true; measured as {display.number(model.measured_correlation(theta), 2)}"
