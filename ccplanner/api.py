"""The five questions as functions."""

import inspect
import textwrap
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.inputs.designs import EXPOSURE_TYPE, MATCHING
from ccplanner.engine.inputs.entries import Entries
from ccplanner.result import Result

# Text is read as people type it, such as "8%" or "1/12". None leaves an input out.
Number = float | str | None
Numbers = Number | Sequence[float | str]
Names = Sequence[str] | None
_KEYWORDS = {MATCHING.name: MATCHING, EXPOSURE_TYPE.name: EXPOSURE_TYPE} | INPUTS
_Function = TypeVar("_Function", bound=Callable[..., Result])


def _documented(function: _Function) -> _Function:
    """Adds each keyword's help after the summary, in the words that the window and the command line use."""
    summary, _, rest = inspect.cleandoc(function.__doc__ or "").partition("\n\n")
    lines = [summary, "", "Args:"]
    for described in (_KEYWORDS[name] for name in inspect.signature(function).parameters if name in _KEYWORDS):
        text = f"{described.name}: {described.reference}"
        lines.append(textwrap.fill(text, 100, initial_indent=" " * 4, subsequent_indent=" " * 8))
    raises = "Raises:\n    InputError: For a bad input, or one that is not used."
    function.__doc__ = "\n\n".join(["\n".join(lines), rest.replace("Notes:", f"{raises}\n\nNotes:", 1)])
    return function


def _answer(question: str, keywords: dict[str, Any]) -> Result:
    """`others` are taken so that an input which the question does not use is refused with the reason."""
    others = keywords.pop("others")
    return Result(_entries=Entries.asked(question, **keywords, **others))


@_documented
def size(
    *,
    matching: str | None = None,
    exposure_type: str | None = None,
    design: str | None = None,
    exposure: Numbers = None,
    exposure_of_cases: Number = None,
    exposure_names: Names = None,
    exposures: Numbers = None,
    odds_ratios: Numbers = None,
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
    match_on: Names = None,
    modifier: str | None = None,
    bands: Number = None,
    main_odds_ratio: Number = None,
    confounder_r2: Number = None,
    comparisons: Number = None,
    fdr: Number = None,
    share_true: Number = None,
    sensitivity: Number = None,
    specificity: Number = None,
    reliability: Number = None,
    exposure_as: str | None = None,
    odds_ratio_as: str | None = None,
    case_loss: Number = None,
    control_loss: Number = None,
    extra: Number = None,
    case_response: Number = None,
    case_refusal: Number = None,
    control_response: Number = None,
    control_refusal: Number = None,
    case_cost: Number = None,
    control_cost: Number = None,
    budget: Number = None,
    currency: str | None = None,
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
    quantiles: Number = None,
    contrast: str | None = None,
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

    Returns:
        A `Result`. Its `plan` has `cases` and `controls`, the test's true `power` at that size, and the `basis` of
        that figure. With a fixed pool of `controls` that is too small, `plan.attainable` is False.

    Notes:
        The plan is the size at which the test that will be run has the power, found by enumeration or by a seeded
        simulation. Exact power rises in a saw tooth, so the plan is the size from which it stays at the target. A
        formula named as the `method` gives the plan instead, and true power then only checks it.

    References:
        Chernick MR, Liu CY. The saw-toothed behavior of power versus sample size and software solutions: single
            binomial proportion using exact methods. Am Stat 2002;56:149–155.
        Fleiss JL, Levin B, Paik MC. Statistical Methods for Rates and Proportions. 3rd ed. Wiley; 2003.

    Examples:
        >>> size(exposure=0.08, odds_ratio=2.25).plan.cases
        233
    """
    return _answer("size", dict(locals()))


@_documented
def power(
    *,
    matching: str | None = None,
    exposure_type: str | None = None,
    design: str | None = None,
    exposure: Numbers = None,
    exposure_of_cases: Number = None,
    exposure_names: Names = None,
    exposures: Numbers = None,
    odds_ratios: Numbers = None,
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
    match_on: Names = None,
    modifier: str | None = None,
    bands: Number = None,
    main_odds_ratio: Number = None,
    confounder_r2: Number = None,
    comparisons: Number = None,
    fdr: Number = None,
    share_true: Number = None,
    sensitivity: Number = None,
    specificity: Number = None,
    reliability: Number = None,
    exposure_as: str | None = None,
    odds_ratio_as: str | None = None,
    case_loss: Number = None,
    control_loss: Number = None,
    extra: Number = None,
    case_response: Number = None,
    case_refusal: Number = None,
    control_response: Number = None,
    control_refusal: Number = None,
    case_cost: Number = None,
    control_cost: Number = None,
    budget: Number = None,
    currency: str | None = None,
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
    quantiles: Number = None,
    contrast: str | None = None,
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

    Returns:
        A `Result`. Its `plan` has the true `power`, and `power_se` if that was simulated.

    Notes:
        True power is the probability that the test rejects, summed over every likely table or estimated from
        simulated studies. It is for planning: once a study is done, its confidence interval says what it showed.

    References:
        Clayton D, Hills M. Statistical Models in Epidemiology. Oxford University Press; 1993.
        Fleiss JL, Levin B, Paik MC. Statistical Methods for Rates and Proportions. 3rd ed. Wiley; 2003.

    Examples:
        >>> round(power(exposure=0.08, odds_ratio=2.25, cases=301).plan.power, 2)
        0.89
    """
    return _answer("power", dict(locals()))


@_documented
def detectable(
    *,
    matching: str | None = None,
    exposure_type: str | None = None,
    design: str | None = None,
    exposure: Numbers = None,
    exposure_of_cases: Number = None,
    exposure_names: Names = None,
    exposures: Numbers = None,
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
    match_on: Names = None,
    modifier: str | None = None,
    bands: Number = None,
    main_odds_ratio: Number = None,
    confounder_r2: Number = None,
    comparisons: Number = None,
    fdr: Number = None,
    share_true: Number = None,
    sensitivity: Number = None,
    specificity: Number = None,
    reliability: Number = None,
    exposure_as: str | None = None,
    case_loss: Number = None,
    control_loss: Number = None,
    extra: Number = None,
    case_response: Number = None,
    case_refusal: Number = None,
    control_response: Number = None,
    control_refusal: Number = None,
    case_cost: Number = None,
    control_cost: Number = None,
    budget: Number = None,
    currency: str | None = None,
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
    quantiles: Number = None,
    contrast: str | None = None,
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

    Returns:
        A `Result`. Its `plan` has `odds_ratio_above` and `odds_ratio_below`. Either is None if no odds ratio on that
        side has the power, and `plan.attainable` is False if both are.

    Notes:
        Power can fall again at extreme odds ratios, so the search walks out from the null and takes the first
        crossing. For a vaccine, give `null_effectiveness`, which may be 0: only protection is then sought.

    References:
        Clayton D, Hills M. Statistical Models in Epidemiology. Oxford University Press; 1993.

    Examples:
        >>> round(detectable(exposure=0.08, cases=233).plan.odds_ratio_above, 2)
        2.25
    """
    return _answer("detectable", dict(locals()))


@_documented
def controls(
    *,
    matching: str | None = None,
    exposure_type: str | None = None,
    design: str | None = None,
    exposure: Numbers = None,
    exposure_of_cases: Number = None,
    exposure_names: Names = None,
    exposures: Numbers = None,
    odds_ratios: Numbers = None,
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
    match_on: Names = None,
    modifier: str | None = None,
    bands: Number = None,
    main_odds_ratio: Number = None,
    confounder_r2: Number = None,
    comparisons: Number = None,
    fdr: Number = None,
    share_true: Number = None,
    sensitivity: Number = None,
    specificity: Number = None,
    reliability: Number = None,
    exposure_as: str | None = None,
    odds_ratio_as: str | None = None,
    case_loss: Number = None,
    control_loss: Number = None,
    extra: Number = None,
    case_response: Number = None,
    case_refusal: Number = None,
    control_response: Number = None,
    control_refusal: Number = None,
    case_cost: Number = None,
    control_cost: Number = None,
    budget: Number = None,
    currency: str | None = None,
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
    quantiles: Number = None,
    contrast: str | None = None,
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

    Returns:
        A `Result`. Its `plan` has the `controls` needed. If no number is enough they are None, and `plan.attainable`
        is False.

    Notes:
        With m controls per case the standard error is about √(1 + 1/m) times that with unlimited controls, so power
        levels off. True power is searched up to 100 controls per case.

    References:
        Clayton D, Hills M. Statistical Models in Epidemiology. Oxford University Press; 1993.

    Examples:
        >>> controls(exposure=0.08, odds_ratio=2.25, cases=120).plan.controls
        948
    """
    return _answer("controls", dict(locals()))


@_documented
def precision(
    *,
    matching: str | None = None,
    exposure_type: str | None = None,
    design: str | None = None,
    exposure: Numbers = None,
    exposure_of_cases: Number = None,
    exposure_names: Names = None,
    exposures: Numbers = None,
    odds_ratios: Numbers = None,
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
    limit_ratio: Number = None,
    interval_width: Number = None,
    relative_precision: Number = None,
    cases: Number = None,
    controls_per_case: Numbers = None,
    controls: Number = None,
    positivity: Number = None,
    confidence: Number = None,
    pilot_patterns: str | None = None,
    confounder_names: Names = None,
    confounders: Numbers = None,
    confounder_exposure: Numbers = None,
    confounder_disease: Numbers = None,
    match_on: Names = None,
    modifier: str | None = None,
    bands: Number = None,
    main_odds_ratio: Number = None,
    confounder_r2: Number = None,
    comparisons: Number = None,
    sensitivity: Number = None,
    specificity: Number = None,
    reliability: Number = None,
    exposure_as: str | None = None,
    odds_ratio_as: str | None = None,
    case_loss: Number = None,
    control_loss: Number = None,
    extra: Number = None,
    case_response: Number = None,
    case_refusal: Number = None,
    control_response: Number = None,
    control_refusal: Number = None,
    case_cost: Number = None,
    control_cost: Number = None,
    budget: Number = None,
    currency: str | None = None,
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
    quantiles: Number = None,
    contrast: str | None = None,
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
    """The size for a `limit_ratio`, or the interval to expect from `cases`. Needs `exposure` and `odds_ratio` too.

    Returns:
        A `Result`. Its `plan` has `cases` and `controls`, the interval to expect as `lower`, `upper` and
        `limit_ratio`, and the `narrow_probability` of one at least that narrow.

    Notes:
        The interval is Wald's, which for one table is Woolf's, at the expected counts. Its width depends on the
        counts seen, so only about half of such studies reach the width that is planned.

    References:
        Woolf B. On estimating the relation between blood group and disease. Ann Hum Genet 1955;19:251–253.

    Examples:
        >>> precision(exposure=0.3, odds_ratio=2, limit_ratio=2).plan.cases
        281
    """
    return _answer("precision", dict(locals()))
