"""What an analysis holds. docs/observed-methods.md says how each figure is found."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from ccplanner.engine.findings import Finding
from ccplanner.engine.observed.data import EarlierData

EstimateBy = Literal["woolf", "exact", "mantel-haenszel", "rate-ratio", "trend", "means", "regression"]
# Some of an analysis's attributes, by name.
Figures: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class StratumEstimate:
    """One line of a forest plot. `weight` is the row's share of the Mantel-Haenszel weight."""

    name: str
    odds_ratio: float | None
    lower: float | None
    upper: float | None
    weight: float | None


@dataclass(frozen=True)
class LevelEstimate:
    """A level's odds ratio against the lowest level, whose own is 1 and has no limits."""

    name: str
    cases: int
    controls: int
    odds_ratio: float | None
    lower: float | None
    upper: float | None


@dataclass(frozen=True)
class ExposureEstimate:
    """One of several exposures. The counts are crude, and the rest allows for any sets, strata and covariates."""

    name: str
    exposed_cases: int
    unexposed_cases: int
    exposed_controls: int
    unexposed_controls: int
    odds_ratio: float | None
    lower: float | None
    upper: float | None
    p: float | None


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """Every figure of an analysis.

    None stands for what does not exist or was not computed. A ratio or a limit may be 0 or math.inf.
    """

    data: EarlierData
    # The estimate that suits the counts.
    estimate: float | None = None
    lower: float | None = None
    upper: float | None = None
    p: float | None = None
    estimate_by: EstimateBy
    # Crude: strata pooled.
    odds_ratio: float | None = None
    se_log: float | None = None
    error_factor: float | None = None
    woolf_lower: float | None = None
    woolf_upper: float | None = None
    wald_chi2: float | None = None
    wald_p: float | None = None
    score_chi2: float | None = None
    score_p: float | None = None
    conditional_score_chi2: float | None = None
    conditional_score_p: float | None = None
    lr_chi2: float | None = None
    lr_p: float | None = None
    fisher_p: float | None = None
    fisher_central_p: float | None = None
    midp_p: float | None = None
    support_lower: float | None = None
    support_upper: float | None = None
    exposure: float | None = None
    exposure_lower: float | None = None
    exposure_upper: float | None = None
    # Adjusted, when there are strata.
    conditional_odds_ratio: float | None = None
    exact_lower: float | None = None
    exact_upper: float | None = None
    midp_lower: float | None = None
    midp_upper: float | None = None
    exact_p: float | None = None
    exact_central_p: float | None = None
    logistic_log_odds_ratio: float | None = None
    logistic_se: float | None = None
    # Strata only.
    mh_odds_ratio: float | None = None
    mh_lower: float | None = None
    mh_upper: float | None = None
    cmh_chi2: float | None = None
    cmh_p: float | None = None
    woolf_summary_odds_ratio: float | None = None
    woolf_summary_lower: float | None = None
    woolf_summary_upper: float | None = None
    homogeneity_chi2: float | None = None
    homogeneity_df: int | None = None
    homogeneity_p: float | None = None
    by_stratum: tuple[StratumEstimate, ...] = ()
    informative_sets: int | None = None
    # Rates: crude, but for the Mantel-Haenszel ratio.
    rate_ratio: float | None = None
    rate_ratio_se_log: float | None = None
    rate_ratio_lower: float | None = None
    rate_ratio_upper: float | None = None
    mh_rate_ratio: float | None = None
    mh_rate_ratio_lower: float | None = None
    mh_rate_ratio_upper: float | None = None
    rate_exposed: float | None = None
    rate_unexposed: float | None = None
    rate_difference: float | None = None
    rate_difference_lower: float | None = None
    rate_difference_upper: float | None = None
    sampled_se: tuple[tuple[int, float], ...] = ()
    # Ordered levels.
    by_level: tuple[LevelEstimate, ...] = ()
    trend_chi2: float | None = None
    trend_p: float | None = None
    departure_chi2: float | None = None
    departure_p: float | None = None
    # A measured exposure.
    mean_cases: float | None = None
    mean_controls: float | None = None
    sd: float | None = None
    skewness_cases: float | None = None
    skewness_controls: float | None = None
    odds_ratio_per_sd: float | None = None
    # By regression, with Wald's limits. With covariates, the figures of 2×2 tables above are without them.
    adjusted_for: tuple[str, ...] = ()
    adjusted_odds_ratio: float | None = None
    adjusted_lower: float | None = None
    adjusted_upper: float | None = None
    by_exposure: tuple[ExposureEstimate, ...] = ()
    findings: tuple[Finding, ...] = ()


def interval(prefix: str, limits: tuple[float, float]) -> Figures:
    return {f"{prefix}lower": limits[0], f"{prefix}upper": limits[1]}
