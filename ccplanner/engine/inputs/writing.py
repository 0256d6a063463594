"""Gives a typed study's inputs by name, for the tables, grids and commands that list them."""

from dataclasses import astuple
from typing import assert_never

from ccplanner.engine.inputs.designs import DESIGNS, KINDS, Design
from ccplanner.engine.inputs.reading import WIDTH_FORMS
from ccplanner.engine.inputs.real_world import NORMAL
from ccplanner.engine.inputs.shared import AUTOMATIC
from ccplanner.engine.inputs.usage import DEFAULTS, Values, kind_of
from ccplanner.engine.parts.allocation import Allocation, PerCase, PerStratum, Positivity, Total
from ccplanner.engine.parts.analyses import (
    Analysis,
    Crude,
    ExplainedVariance,
    Interaction,
    NamedConfounders,
    PilotCovariates,
)
from ccplanner.engine.parts.effects import CaseExposure, Effect, FoldChange, OddsRatio, RiskRatio
from ccplanner.engine.parts.exposures import (
    PER_SD,
    Binary,
    BinaryByStratum,
    DiscordantPairs,
    Exposure,
    Genotype,
    Levels,
    LogNormal,
    Measured,
)
from ccplanner.engine.parts.matching import FrequencyMatching, IndividualMatching, Matching, NoMatching
from ccplanner.engine.parts.resources import Clinic, Extra, Refuse
from ccplanner.engine.parts.testing import NamedFormula, TruePowerOnly
from ccplanner.engine.questions.precision import Precision, SizeForPrecision
from ccplanner.engine.spec import Spec

# A question that seeks the effect is asked in a form by holding any value in that form, which it does not use.
_UNUSED_EFFECT = {"odds_ratio": 2.0, "effectiveness": 0.6, "difference": 0.5, "fold_change": 1.3}


def values_of(spec: Spec) -> Values:
    """Returns the values that `stated_spec` reads as the study that was stated."""
    spec = spec.as_stated
    test = spec.planned_test
    values = {
        **DEFAULTS,
        "design": _design(spec),
        **_matching(spec.matching),
        **_exposure(spec.exposure),
        **_analysis(spec.analysis, spec.exposure),
        **_question(spec),
        **_resources(spec),
        "power": spec.target,
        "alpha": test.alpha,
        "sides": test.sides,
        "comparisons": test.comparisons,
        "test": test.name,
        "reliability": spec.misclassification.reliability,
        "case_loss": spec.losses.cases,
        "control_loss": spec.losses.controls,
        "sensitivity": spec.misclassification.sensitivity,
        "specificity": spec.misclassification.specificity,
        **{quantity.value: "measured" for quantity in spec.terms.measured},
    }
    if spec.aims:
        names, shares, odds_ratios = zip(*map(astuple, spec.aims), strict=True)
        values |= {"exposure": None, "odds_ratio": None, "exposure_names": names, "exposures": shares}
        values["odds_ratios"] = odds_ratios if spec.question.effect else None
    if test.discoveries:
        values |= {"fdr": test.discoveries.rate, "share_true": test.discoveries.share_true}
    if test.null != OddsRatio(1):
        values[f"null_{test.null.input}"] = test.null.value
    if spec.terms.of_population:
        values["exposure_among"] = "population"
    return values | {"method": _method(spec, KINDS[kind_of(values)])}


def _design(spec: Spec) -> str:
    if isinstance(spec.analysis, Interaction):
        return "interaction"
    exposure = type(spec.exposure) if isinstance(spec.exposure, Levels | Measured | Genotype) else None
    return next(
        design.name
        for design in DESIGNS.values()
        if design.matching is type(spec.matching)
        and (design.exposure is exposure or not (exposure or design.pair[1] != "binary"))
    )


def _method(spec: Spec, design: Design) -> str:
    if isinstance(spec.planning, NamedFormula):
        return spec.planning.key
    return design.true_power_method[0] if isinstance(spec.planning, TruePowerOnly) else AUTOMATIC


def _matching(matching: Matching) -> Values:
    match matching:
        case NoMatching():
            return {}
        case FrequencyMatching():
            return {"stratum_names": matching.names, "case_shares": matching.case_shares, "bands": matching.bands}
        case IndividualMatching():
            return {"correlation": matching.correlation}
    assert_never(matching)


def _exposure(exposure: Exposure) -> Values:
    match exposure:
        case Binary() | DiscordantPairs():
            return {exposure.share.kind.input: exposure.share.value}
        case BinaryByStratum():
            return {"stratum_exposures": exposure.prevalences}
        case Levels():
            return {"level_shares": exposure.shares, "scores": exposure.scores}
        case Measured(distribution, quantiles):
            cut = {"quantiles": quantiles.count, "contrast": quantiles.contrast} if quantiles else {}
            if isinstance(distribution, LogNormal):
                return {"cv": distribution.cv, "per": PER_SD, **cut}
            return {"exposure_sd": distribution.sd, "per": distribution.per, **cut}
        case Genotype():
            return {
                "allele_frequency": exposure.allele_frequency,
                "inheritance": exposure.inheritance,
                "prevalence": exposure.disease_prevalence,
                "screening": "unscreened" if exposure.unscreened_controls else "screened",
                "marker_r2": exposure.marker_r2,
            }
    assert_never(exposure)


def _analysis(analysis: Analysis, exposure: Exposure) -> Values:
    match analysis:
        case Crude():
            return {}
        case NamedConfounders(confounders):
            return {
                "confounder_names": tuple(one.name for one in confounders) if analysis.named else None,
                "confounders": tuple(one.prevalence or NORMAL for one in confounders),
                "confounder_exposure": tuple(one.with_exposure for one in confounders),
                "confounder_disease": tuple(one.with_disease for one in confounders),
                "match_on": tuple(one.name for one in analysis.matching_factors) or None,
                "modifier": None if analysis.modifier is None else confounders[analysis.modifier].name,
                "main_odds_ratio": analysis.main_odds_ratio,
            }
        case PilotCovariates(patterns):
            return {"pilot_patterns": patterns.text}
        case ExplainedVariance(r2):
            return {"confounder_r2": r2}
        case Interaction():
            assert isinstance(exposure, Binary)
            return {
                "exposure": None,
                "factor_exposures": (exposure.prevalence, analysis.modifier_prevalence),
                "main_odds_ratios": analysis.main_odds_ratios,
                "association": analysis.association,
            }
    assert_never(analysis)


def effect_entries(effect: Effect) -> Values:
    if isinstance(effect, CaseExposure):
        return {effect.input: effect.prevalence}
    if isinstance(effect, RiskRatio):
        sampling = "density" if effect.density_sampling else "survivors"
        return {effect.input: effect.value, "baseline_risk": effect.baseline_risk, "control_sampling": sampling}
    return {effect.input: effect.value}


def allocation_entries(allocation: Allocation) -> Values:
    match allocation:
        case PerCase(ratio):
            return {"controls_per_case": ratio}
        case Total(controls):
            return {"controls": controls}
        case PerStratum(ratios):
            return {"stratum_ratios": ratios}
        case Positivity(share):
            return {"positivity": share}
    assert_never(allocation)


def _question(spec: Spec) -> Values:
    question = spec.question
    effect = question.effect or question.form(_UNUSED_EFFECT[question.form.input])
    allocation = PerCase(1.0) if question.seeks_controls else question.allocation
    values: Values = {"question": question.name, "cases": question.cases}
    values |= effect_entries(effect) | allocation_entries(allocation)
    if isinstance(effect, FoldChange):
        values["per"] = PER_SD
    if isinstance(question, Precision):
        values["confidence"] = question.confidence
    if isinstance(question, SizeForPrecision):
        values |= {name: question.width.value for name, form in WIDTH_FORMS.items() if isinstance(question.width, form)}
    return values


def _resources(spec: Spec) -> Values:
    values: Values = {}
    for group, response in (("case", spec.response.cases), ("control", spec.response.controls)):
        if isinstance(response, Extra):
            values["extra"] = response.share
        elif response.taking_part < 1:
            values[f"{group}_refusal" if isinstance(response, Refuse) else f"{group}_response"] = response.share
    if prices := spec.prices:
        values |= {"case_cost": prices.case_cost, "control_cost": prices.control_cost, "budget": prices.budget}
        values["currency"] = prices.currency or None
    if spec.catchment is None:
        return values
    values["years"] = spec.catchment.years
    if isinstance(source := spec.catchment.source, Clinic):
        return values | {"cases_per_year": source.cases_per_year}
    return values | {
        "population": source.size,
        "incidence": source.incidence,
        "ascertainment": source.ascertainment,
        "horizon": source.horizon,
    }
