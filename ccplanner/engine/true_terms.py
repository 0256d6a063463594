"""Turns figures that were given as measured, or for the whole population, into the true ones among controls."""

import math
from collections.abc import Callable
from dataclasses import replace

from ccplanner.engine import display
from ccplanner.engine.errors import InputError
from ccplanner.engine.inference.roots import root_between
from ccplanner.engine.limits import LARGEST_R2, PREVALENCE, STRONGEST_CONFOUNDER
from ccplanner.engine.parts.analyses import Analysis, Crude, ExplainedVariance, NamedConfounders, PilotCovariates
from ccplanner.engine.parts.effects import CaseExposure, OddsRatio, RiskRatio
from ccplanner.engine.parts.exposures import Binary, BinaryByStratum
from ccplanner.engine.parts.matching import IndividualMatching
from ccplanner.engine.parts.measurement import Misclassification, Quantity, Terms
from ccplanner.engine.parts.testing import Planning
from ccplanner.engine.power.matched_sets import MatchedSetsModel
from ccplanner.engine.spec import Spec


def needs_converting(stated: Spec) -> bool:
    return bool(stated.as_measured) or stated.terms.of_population


def converted(stated: Spec) -> Spec:
    """Returns the study in true figures among controls. Raises InputError for a figure that no truth could give."""
    if not needs_converting(stated):
        return replace(stated, terms=Terms()) if stated.measurable else stated
    for field, holds, message in stated.rules_of_parts():
        if not holds:
            raise InputError(field, message())
    measured = stated.as_measured
    spec = replace(stated, terms=Terms())
    if Quantity.EXPOSURE in measured:
        spec = _with_true_links(stated, _with_true_shares(spec))
    if stated.terms.of_population and isinstance(effect := spec.question.effect, RiskRatio) and spec.share:
        spec = spec.with_share(effect.exposure_among_controls(spec.share.value))

    def with_true_correlation(there: Spec) -> Spec:
        if Quantity.CORRELATION not in measured:
            return there
        return replace(there, matching=IndividualMatching(_true_correlation(there)))

    def at(odds_ratio: float) -> Spec:
        return with_true_correlation(spec.with_effect(OddsRatio(odds_ratio)))

    if Quantity.ODDS_RATIO in measured and spec.theta != 1:
        return replace(at(_true_odds_ratio(spec.theta, spec.exposure.span, at)), stated=stated, aims=stated.aims)
    return replace(with_true_correlation(spec), stated=stated, aims=stated.aims)


def planned_by(spec: Spec, planning: Planning) -> Spec:
    """Returns the study planned in another way. Its true figures are found afresh, since they rest on the model."""
    return converted(replace(spec.as_stated, planning=planning))


def tested_by(spec: Spec, test: str) -> Spec:
    """Returns the study with another test. Its true figures are found afresh, since they rest on the model."""
    return converted(replace(spec.as_stated, planned_test=replace(spec.planned_test, name=test)))


def _corrected(field: str, share: float, errors: Misclassification) -> float:
    if not PREVALENCE[0] <= (true := errors.corrected(share)) <= PREVALENCE[1]:
        allowed = f"{display.percent(1 - errors.specificity)} and {display.percent(errors.sensitivity)}"
        raise InputError(
            field, f"This measure cannot record {display.percent(share)} as exposed: it must be between {allowed}."
        )
    return true


def _with_true_shares(spec: Spec) -> Spec:
    errors = spec.misclassification
    if share := spec.share:
        spec = spec.with_share(_corrected(share.kind.input, share.value, errors))
    if isinstance(effect := spec.question.effect, CaseExposure):
        spec = spec.with_effect(CaseExposure(_corrected(effect.input, effect.prevalence, errors)))
    if isinstance(spec.exposure, BinaryByStratum):
        shares = tuple(_corrected("stratum_exposures", share, errors) for share in spec.exposure.prevalences)
        spec = replace(spec, exposure=BinaryByStratum(shares))
    return spec


def _first_root(excess: Callable[[float], float], start: float, steps: list[float]) -> float | None:
    """Returns the first root along the steps. `excess` is below 0 at `start`, and nan where a value is impossible."""
    for step in steps:
        if math.isnan(value := excess(step)):
            return None
        if value >= 0:
            return root_between(excess, start, step, 1e-10)
        start = step
    return None


def _strengthened(analysis: NamedConfounders | PilotCovariates | ExplainedVariance, times: float) -> Analysis | None:
    """Returns the analysis with every link with exposure so many times stronger, or None if that is past a limit."""
    match analysis:
        case NamedConfounders(confounders):
            stronger = tuple(one._replace(with_exposure=one.with_exposure**times) for one in confounders)
            within = all(1 / STRONGEST_CONFOUNDER <= one.with_exposure <= STRONGEST_CONFOUNDER for one in stronger)
            return replace(analysis, confounders=stronger) if within else None
        case PilotCovariates(patterns):
            try:
                return PilotCovariates(replace(patterns, to_exposure=tuple(times * b for b in patterns.to_exposure)))
            except ValueError:
                return None
        case ExplainedVariance(r2):
            return ExplainedVariance(times * r2) if times * r2 <= LARGEST_R2 else None


def _with_true_links(stated: Spec, spec: Spec) -> Spec:
    """An exposure as measured goes with confounders less strongly than the true one, which is what is simulated.

    Every link is strengthened alike, until a regression of the measured exposure would show those given.
    """
    analysis, measured = spec.analysis, stated.regression
    if measured is None or not isinstance(analysis, NamedConfounders | PilotCovariates | ExplainedVariance):
        return spec
    attenuation = spec.misclassification.attenuation

    def excess(times: float) -> float:
        stronger = _strengthened(analysis, times)
        if stronger is None or not all(holds for _, holds, _ in stronger.rules()):
            return math.nan
        true = replace(spec, analysis=stronger).regression
        return attenuation * true.link_with_exposure - measured.link_with_exposure if true else math.nan

    if excess(1) > -1e-12:
        return spec
    times = _first_root(excess, 1, [1.1**step for step in range(1, 23)])
    if times is None or (stronger := _strengthened(analysis, times)) is None:
        raise InputError(
            analysis.link_input,
            "So imperfect a measure cannot show exposure going with the confounders as strongly as this. Check its "
            "sensitivity and specificity, or say that the exposure given is true.",
        )
    return replace(spec, analysis=stronger)


def _true_correlation(spec: Spec) -> float:
    exposure = spec.exposure
    assert isinstance(spec.matching, IndividualMatching) and isinstance(exposure, Binary)
    measured = spec.matching.correlation
    sign = math.copysign(1, measured)

    def excess(size: float) -> float:
        there = replace(spec, matching=IndividualMatching(sign * size))
        odds_ratio = there.theta if there.question.effect else 1
        sets = MatchedSetsModel(IndividualMatching(sign * size), exposure, Crude(), spec.misclassification)
        if odds_ratio <= 0:
            return math.nan
        return float(sign * (sets.measured_correlation(odds_ratio) - measured))

    if (size := _first_root(excess, 0, [step / 33 * 0.99 for step in range(1, 34)]) if measured else 0) is None:
        raise InputError(
            "correlation", "So imperfect a measure cannot show a correlation as strong as this. Give one nearer 0."
        )
    return sign * float(size)


def _true_odds_ratio(measured: float, span: float, spec_at: Callable[[float], Spec]) -> float:
    sign = 1 if measured > 1 else -1

    def excess(size: float) -> float:
        theta = math.exp(sign * size)
        # The groups are taken as equal, since their ratio hardly matters.
        return sign * math.log(spec_at(theta).model.observed(theta) / measured)

    if (size := _first_root(excess, 0, [step / 4 / span for step in range(1, 37)])) is None:
        raise InputError(
            "odds_ratio", "So imperfect a measure cannot show an odds ratio as far from 1 as this. Give one nearer 1."
        )
    return math.exp(sign * size)
