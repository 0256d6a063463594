"""Builds the typed study from inputs by name. Past this module no input is looked up by its name."""

from dataclasses import replace
from typing import Any

import numpy as np

from ccplanner.engine.inference.covariates import Confounder
from ccplanner.engine.inference.patterns import Patterns
from ccplanner.engine.inputs.designs import KINDS
from ccplanner.engine.inputs.real_world import NORMAL
from ccplanner.engine.inputs.shared import AUTOMATIC
from ccplanner.engine.inputs.usage import Values, covariate_labels, given, kind_of, scale_of
from ccplanner.engine.parts.aims import Aim
from ccplanner.engine.parts.allocation import Allocation, Losses, PerCase, PerStratum, Positivity, Total
from ccplanner.engine.parts.analyses import (
    Analysis,
    Crude,
    ExplainedVariance,
    Interaction,
    NamedConfounders,
    PilotCovariates,
)
from ccplanner.engine.parts.effects import (
    CaseExposure,
    Difference,
    Effect,
    Effectiveness,
    FoldChange,
    Form,
    OddsRatio,
    RiskRatio,
)
from ccplanner.engine.parts.exposures import (
    Binary,
    BinaryByStratum,
    DiscordantPairs,
    Exposure,
    Genotype,
    Levels,
    LogNormal,
    Measured,
    Normal,
    Quantiles,
)
from ccplanner.engine.parts.matching import FrequencyMatching, IndividualMatching, Matching, NoMatching
from ccplanner.engine.parts.measurement import Misclassification, Quantity, Terms
from ccplanner.engine.parts.resources import Catchment, Clinic, Extra, Population, Prices, Refuse, Response, TakePart
from ccplanner.engine.parts.testing import (
    Automatic,
    FalseDiscoveryRate,
    NamedFormula,
    PlannedTest,
    Planning,
    TruePowerOnly,
)
from ccplanner.engine.questions.controls import Controls
from ccplanner.engine.questions.detectable import Detectable
from ccplanner.engine.questions.kinds import AnyQuestion
from ccplanner.engine.questions.power import Power
from ccplanner.engine.questions.precision import (
    ExpectedPrecision,
    IntervalWidth,
    LimitRatio,
    RelativePrecision,
    SizeForPrecision,
    Width,
)
from ccplanner.engine.questions.size import Size
from ccplanner.engine.spec import Spec

_FORMS: dict[str, Form] = {form.input: form for form in (OddsRatio, Effectiveness, Difference, FoldChange)}
WIDTH_FORMS: dict[str, type[Width]] = {
    "limit_ratio": LimitRatio,
    "interval_width": IntervalWidth,
    "relative_precision": RelativePrecision,
}


def stated_spec(values: Values) -> Spec:
    """Returns the study with its figures as they were stated, neither converted nor validated."""
    if aims := _aims(values):
        first = {"exposures": None, "exposure": aims[0].prevalence, "odds_ratio": aims[0].odds_ratio}
        return replace(stated_spec(values | first), aims=aims)
    measured = frozenset(quantity for quantity in Quantity if values[quantity.value] == "measured")
    reliability = given(values, "reliability")
    return Spec(
        matching=_matching(values),
        exposure=_exposure(values),
        analysis=_analysis(values),
        question=_question(values),
        planned_test=_planned_test(values),
        target=values["power"],
        planning=_planning(values),
        misclassification=Misclassification(
            values["sensitivity"], values["specificity"], 1.0 if reliability is None else reliability
        ),
        losses=Losses(values["case_loss"], values["control_loss"]),
        response=Response(_response(values, "case"), _response(values, "control")),
        prices=_prices(values),
        catchment=_catchment(values),
        terms=Terms(measured, given(values, "exposure_among") == "population"),
    )


def _aims(values: Values) -> tuple[Aim, ...]:
    shares = given(values, "exposures") or ()
    names = values["exposure_names"] or [""] * len(shares)
    odds_ratios = given(values, "odds_ratios") or [None] * len(shares)
    rows = enumerate(zip(names, shares, odds_ratios, strict=False), 1)
    return tuple(Aim(name or f"exposure {number}", share, theta) for number, (name, share, theta) in rows)


def _matching(values: Values) -> Matching:
    kind = KINDS[kind_of(values)].matching
    if kind is FrequencyMatching and (exposures := given(values, "stratum_exposures")):
        return FrequencyMatching(len(exposures), values["stratum_names"], values["case_shares"])
    if kind is FrequencyMatching:
        return FrequencyMatching(bands=given(values, "bands") or FrequencyMatching.bands)
    if kind is IndividualMatching:
        correlation = given(values, "correlation")
        return IndividualMatching() if correlation is None else IndividualMatching(correlation)
    return NoMatching()


def _exposure(values: Values) -> Exposure:
    design = KINDS[kind_of(values)]
    if exposures := given(values, "stratum_exposures"):
        return BinaryByStratum(exposures)
    if design.exposure is DiscordantPairs:
        return DiscordantPairs(values["discordant"])
    if design.exposure is Levels:
        return Levels(values["level_shares"], values["scores"])
    if design.exposure is Measured:
        cv = given(values, "cv")
        quantiles = Quantiles(values["quantiles"], values["contrast"]) if values["quantiles"] else None
        return Measured(Normal(values["exposure_sd"], values["per"]) if cv is None else LogNormal(cv), quantiles)
    if design.exposure is Genotype:
        unscreened = given(values, "screening") == "unscreened"
        frequency = values["allele_frequency"]
        return Genotype(frequency, values["inheritance"], given(values, "prevalence"), unscreened, values["marker_r2"])
    if design.analysis is Interaction:
        return Binary(values["factor_exposures"][0])
    if given(values, "exposure_of_cases") is not None:
        return Binary(values["exposure_of_cases"], among_cases=True)
    return Binary(values["exposure"])


def _analysis(values: Values) -> Analysis:
    if KINDS[kind_of(values)].analysis is Interaction:
        return Interaction(values["factor_exposures"][1], values["main_odds_ratios"], values["association"])
    if values["pilot_patterns"]:
        return PilotCovariates(Patterns.read(values["pilot_patterns"]))
    if shares := values["confounders"]:
        labels = covariate_labels(values)
        factors = given(values, "match_on") or ()
        rows = zip(labels, shares, values["confounder_exposure"], values["confounder_disease"], strict=True)
        confounders = tuple(
            Confounder(label, None if share == NORMAL else share, with_exposure, with_disease, label in factors)
            for label, share, with_exposure, with_disease in rows
        )
        analysis = NamedConfounders(confounders, named=bool(values["confounder_names"]))
        if modifier := values["modifier"]:
            return replace(analysis, modifier=labels.index(modifier), main_odds_ratio=values["main_odds_ratio"])
        return analysis
    return ExplainedVariance(values["confounder_r2"]) if np.any(values["confounder_r2"]) else Crude()


def _effect(values: Values) -> Effect:
    if values["exposure_cases"] is not None:
        return CaseExposure(values["exposure_cases"])
    if values["risk_ratio"] is not None:
        return RiskRatio(values["risk_ratio"], values["baseline_risk"], values["control_sampling"] == "density")
    name = scale_of(values)
    return _FORMS[name](values[name])


def _allocation(values: Values) -> Allocation:
    if (share := given(values, "positivity")) is not None:
        return Positivity(share)
    if (ratios := given(values, "stratum_ratios")) is not None:
        return PerStratum(ratios)
    return PerCase(values["controls_per_case"]) if values["controls"] is None else Total(values["controls"])


def _question(values: Values) -> AnyQuestion:
    match values["question"]:
        case Size.name:
            return Size(_effect(values), _allocation(values))
        case Power.name:
            return Power(_effect(values), values["cases"], _allocation(values))
        case Detectable.name:
            return Detectable(values["cases"], _allocation(values), _FORMS[scale_of(values)])
        case Controls.name:
            return Controls(_effect(values), values["cases"])
    for name, form in WIDTH_FORMS.items():
        if values[name] is not None:
            return SizeForPrecision(_effect(values), _allocation(values), values["confidence"], form(values[name]))
    return ExpectedPrecision(_effect(values), _allocation(values), values["confidence"], values["cases"])


def _planned_test(values: Values) -> PlannedTest:
    effectiveness = given(values, "null_effectiveness")
    null = OddsRatio(given(values, "null_odds_ratio") or 1.0) if effectiveness is None else Effectiveness(effectiveness)
    if (rate := given(values, "fdr")) is not None:
        discoveries = FalseDiscoveryRate(rate, values["share_true"])
        return PlannedTest(values["test"], sides=values["sides"], null=null, discoveries=discoveries)
    return PlannedTest(values["test"], values["alpha"], values["sides"], values["comparisons"], null)


def _planning(values: Values) -> Planning:
    if values["method"] == AUTOMATIC:
        return Automatic()
    true_power, _ = KINDS[kind_of(values)].true_power_method
    return TruePowerOnly() if values["method"] == true_power else NamedFormula(values["method"])


def _response(values: Values, group: str) -> TakePart | Refuse | Extra:
    if np.any(values["extra"]):
        return Extra(values["extra"])
    refusing: Any = values[f"{group}_refusal"]
    taking_part: Any = values[f"{group}_response"]
    if refusing is not None:
        return Refuse(refusing)
    return TakePart() if taking_part is None else TakePart(taking_part)


def _prices(values: Values) -> Prices | None:
    if given(values, "case_cost") is None:
        return None
    return Prices(values["case_cost"], values["control_cost"], values["budget"], values["currency"] or "")


def _catchment(values: Values) -> Catchment | None:
    if given(values, "cases_per_year") is not None:
        return Catchment(Clinic(values["cases_per_year"]), values["years"])
    if given(values, "population") is not None:
        source = Population(values["population"], values["incidence"], values["ascertainment"], values["horizon"])
        return Catchment(source, values["years"])
    return None
