"""The five questions as functions."""

import inspect
import textwrap
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from ccplanner.engine.solving.catalogue import INPUTS
from ccplanner.engine.solving.proposal import Proposal
from ccplanner.result import Result, result_of

# Text is read as people type it, such as "8%" or "1/12". None leaves an input out.
Number = float | str | None
Numbers = Number | Sequence[float | str]
Names = Sequence[str] | None
_Function = TypeVar("_Function", bound=Callable[..., Result])


def _documented(function: _Function) -> _Function:
    """Adds each keyword's help, in the words that the window and the command line use."""
    lines = [inspect.cleandoc(function.__doc__ or ""), "", "Args:"]
    for described in (INPUTS[name] for name in inspect.signature(function).parameters if name in INPUTS):
        text = f"{described.name}: {described.reference}"
        lines.append(textwrap.fill(text, 100, initial_indent=" " * 4, subsequent_indent=" " * 8))
    function.__doc__ = "\n".join([*lines, "", "Raises:", "    InputError: For a bad input, or one that is not used."])
    return function


def _answer(question: str, keywords: dict[str, Any]) -> Result:
    """`others` are taken so that an input which the question does not use is refused with the reason."""
    others = keywords.pop("others")
    return result_of(Proposal.asked(question, **keywords, **others))


@_documented
def size(
    *,
    design: str | None = None,
    exposure: Numbers = None,
    exposure_of_cases: Number = None,
    odds_ratio: Number = None,
    exposure_cases: Number = None,
    risk_ratio: Number = None,
    effectiveness: Number = None,
    difference: Number = None,
    fold_change: Number = None,
    cv: Number = None,
    baseline_risk: Number = None,
    control_sampling: str | None = None,
    exposure_among: str | None = None,
    controls_per_case: Numbers = None,
    controls: Number = None,
    positivity: Number = None,
    power: Number = None,
    alpha: Number = None,
    null_odds_ratio: Number = None,
    null_effectiveness: Number = None,
    sides: int | str | None = None,
    method: str | None = None,
    test: str | None = None,
    pilot_patterns: str | None = None,
    confounder_names: Names = None,
    confounders: Numbers = None,
    confounder_exposure: Numbers = None,
    confounder_disease: Numbers = None,
    confounder_r2: Number = None,
    comparisons: Number = None,
    sensitivity: Number = None,
    specificity: Number = None,
    exposure_as: str | None = None,
    odds_ratio_as: str | None = None,
    case_response: Number = None,
    case_refusal: Number = None,
    control_response: Number = None,
    control_refusal: Number = None,
    case_cost: Number = None,
    control_cost: Number = None,
    budget: Number = None,
    cases_per_year: Number = None,
    population: Number = None,
    incidence: Number = None,
    ascertainment: Number = None,
    years: Number = None,
    horizon: Number = None,
    discordant: Number = None,
    correlation: Number = None,
    correlation_as: str | None = None,
    stratum_names: Names = None,
    case_shares: Numbers = None,
    stratum_exposures: Numbers = None,
    stratum_ratios: Numbers = None,
    level_shares: Numbers = None,
    scores: Numbers = None,
    exposure_sd: Number = None,
    per: Number = None,
    allele_frequency: Number = None,
    inheritance: str | None = None,
    prevalence: Number = None,
    screening: str | None = None,
    marker_r2: Number = None,
    factor_exposures: Numbers = None,
    main_odds_ratios: Numbers = None,
    association: Number = None,
    **others: object,
) -> Result:
    """Cases and controls for a power. Needs `exposure` and `odds_ratio`.

    >>> size(exposure=0.08, odds_ratio=2.25).plan.cases
    233
    """
    return _answer("size", dict(locals()))


@_documented
def power(
    *,
    design: str | None = None,
    exposure: Numbers = None,
    exposure_of_cases: Number = None,
    odds_ratio: Number = None,
    exposure_cases: Number = None,
    risk_ratio: Number = None,
    effectiveness: Number = None,
    difference: Number = None,
    fold_change: Number = None,
    cv: Number = None,
    baseline_risk: Number = None,
    control_sampling: str | None = None,
    exposure_among: str | None = None,
    cases: Number = None,
    controls_per_case: Numbers = None,
    controls: Number = None,
    positivity: Number = None,
    alpha: Number = None,
    null_odds_ratio: Number = None,
    null_effectiveness: Number = None,
    sides: int | str | None = None,
    method: str | None = None,
    test: str | None = None,
    pilot_patterns: str | None = None,
    confounder_names: Names = None,
    confounders: Numbers = None,
    confounder_exposure: Numbers = None,
    confounder_disease: Numbers = None,
    confounder_r2: Number = None,
    comparisons: Number = None,
    sensitivity: Number = None,
    specificity: Number = None,
    exposure_as: str | None = None,
    odds_ratio_as: str | None = None,
    case_response: Number = None,
    case_refusal: Number = None,
    control_response: Number = None,
    control_refusal: Number = None,
    case_cost: Number = None,
    control_cost: Number = None,
    budget: Number = None,
    cases_per_year: Number = None,
    population: Number = None,
    incidence: Number = None,
    ascertainment: Number = None,
    years: Number = None,
    horizon: Number = None,
    discordant: Number = None,
    correlation: Number = None,
    correlation_as: str | None = None,
    stratum_names: Names = None,
    case_shares: Numbers = None,
    stratum_exposures: Numbers = None,
    stratum_ratios: Numbers = None,
    level_shares: Numbers = None,
    scores: Numbers = None,
    exposure_sd: Number = None,
    per: Number = None,
    allele_frequency: Number = None,
    inheritance: str | None = None,
    prevalence: Number = None,
    screening: str | None = None,
    marker_r2: Number = None,
    factor_exposures: Numbers = None,
    main_odds_ratios: Numbers = None,
    association: Number = None,
    **others: object,
) -> Result:
    """The power of a study. Needs `exposure`, `odds_ratio` and `cases`.

    >>> round(power(exposure=0.08, odds_ratio=2.25, cases=301).plan.power, 2)
    0.89
    """
    return _answer("power", dict(locals()))


@_documented
def detectable(
    *,
    design: str | None = None,
    exposure: Numbers = None,
    exposure_of_cases: Number = None,
    cv: Number = None,
    cases: Number = None,
    controls_per_case: Numbers = None,
    controls: Number = None,
    positivity: Number = None,
    power: Number = None,
    alpha: Number = None,
    null_odds_ratio: Number = None,
    null_effectiveness: Number = None,
    sides: int | str | None = None,
    method: str | None = None,
    test: str | None = None,
    pilot_patterns: str | None = None,
    confounder_names: Names = None,
    confounders: Numbers = None,
    confounder_exposure: Numbers = None,
    confounder_disease: Numbers = None,
    confounder_r2: Number = None,
    comparisons: Number = None,
    sensitivity: Number = None,
    specificity: Number = None,
    exposure_as: str | None = None,
    case_response: Number = None,
    case_refusal: Number = None,
    control_response: Number = None,
    control_refusal: Number = None,
    case_cost: Number = None,
    control_cost: Number = None,
    budget: Number = None,
    cases_per_year: Number = None,
    population: Number = None,
    incidence: Number = None,
    ascertainment: Number = None,
    years: Number = None,
    horizon: Number = None,
    discordant: Number = None,
    correlation: Number = None,
    correlation_as: str | None = None,
    stratum_names: Names = None,
    case_shares: Numbers = None,
    stratum_exposures: Numbers = None,
    stratum_ratios: Numbers = None,
    level_shares: Numbers = None,
    scores: Numbers = None,
    exposure_sd: Number = None,
    per: Number = None,
    allele_frequency: Number = None,
    inheritance: str | None = None,
    prevalence: Number = None,
    screening: str | None = None,
    marker_r2: Number = None,
    factor_exposures: Numbers = None,
    main_odds_ratios: Numbers = None,
    association: Number = None,
    **others: object,
) -> Result:
    """The odds ratios nearest 1, above and below, that a study detects. Needs `exposure` and `cases`.

    >>> round(detectable(exposure=0.08, cases=233).plan.odds_ratio_above, 2)
    2.25
    """
    return _answer("detectable", dict(locals()))


@_documented
def controls(
    *,
    design: str | None = None,
    exposure: Numbers = None,
    exposure_of_cases: Number = None,
    odds_ratio: Number = None,
    exposure_cases: Number = None,
    risk_ratio: Number = None,
    effectiveness: Number = None,
    difference: Number = None,
    fold_change: Number = None,
    cv: Number = None,
    baseline_risk: Number = None,
    control_sampling: str | None = None,
    exposure_among: str | None = None,
    cases: Number = None,
    power: Number = None,
    alpha: Number = None,
    null_odds_ratio: Number = None,
    null_effectiveness: Number = None,
    sides: int | str | None = None,
    method: str | None = None,
    test: str | None = None,
    pilot_patterns: str | None = None,
    confounder_names: Names = None,
    confounders: Numbers = None,
    confounder_exposure: Numbers = None,
    confounder_disease: Numbers = None,
    confounder_r2: Number = None,
    comparisons: Number = None,
    sensitivity: Number = None,
    specificity: Number = None,
    exposure_as: str | None = None,
    odds_ratio_as: str | None = None,
    case_response: Number = None,
    case_refusal: Number = None,
    control_response: Number = None,
    control_refusal: Number = None,
    case_cost: Number = None,
    control_cost: Number = None,
    budget: Number = None,
    cases_per_year: Number = None,
    population: Number = None,
    incidence: Number = None,
    ascertainment: Number = None,
    years: Number = None,
    horizon: Number = None,
    discordant: Number = None,
    correlation: Number = None,
    correlation_as: str | None = None,
    stratum_names: Names = None,
    case_shares: Numbers = None,
    stratum_exposures: Numbers = None,
    level_shares: Numbers = None,
    scores: Numbers = None,
    exposure_sd: Number = None,
    per: Number = None,
    allele_frequency: Number = None,
    inheritance: str | None = None,
    prevalence: Number = None,
    screening: str | None = None,
    marker_r2: Number = None,
    factor_exposures: Numbers = None,
    main_odds_ratios: Numbers = None,
    association: Number = None,
    **others: object,
) -> Result:
    """Controls for the cases in hand, or the most power to be had. Needs `exposure`, `odds_ratio` and `cases`.

    >>> controls(exposure=0.08, odds_ratio=2.25, cases=120).plan.controls
    948
    """
    return _answer("controls", dict(locals()))


@_documented
def precision(
    *,
    design: str | None = None,
    exposure: Number = None,
    exposure_of_cases: Number = None,
    odds_ratio: Number = None,
    exposure_cases: Number = None,
    risk_ratio: Number = None,
    effectiveness: Number = None,
    baseline_risk: Number = None,
    control_sampling: str | None = None,
    exposure_among: str | None = None,
    limit_ratio: Number = None,
    interval_width: Number = None,
    relative_precision: Number = None,
    cases: Number = None,
    controls_per_case: Number = None,
    controls: Number = None,
    positivity: Number = None,
    confidence: Number = None,
    pilot_patterns: str | None = None,
    confounder_names: Names = None,
    confounders: Numbers = None,
    confounder_exposure: Numbers = None,
    confounder_disease: Numbers = None,
    confounder_r2: Number = None,
    comparisons: Number = None,
    sensitivity: Number = None,
    specificity: Number = None,
    exposure_as: str | None = None,
    odds_ratio_as: str | None = None,
    case_response: Number = None,
    case_refusal: Number = None,
    control_response: Number = None,
    control_refusal: Number = None,
    case_cost: Number = None,
    control_cost: Number = None,
    budget: Number = None,
    cases_per_year: Number = None,
    population: Number = None,
    incidence: Number = None,
    ascertainment: Number = None,
    years: Number = None,
    horizon: Number = None,
    **others: object,
) -> Result:
    """The size for a `limit_ratio`, or the interval to expect from `cases`. Needs `exposure` and `odds_ratio` too.

    >>> precision(exposure=0.3, odds_ratio=2, limit_ratio=2).plan.cases
    281
    """
    return _answer("precision", dict(locals()))
