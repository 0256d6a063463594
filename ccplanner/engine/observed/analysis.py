"""Chooses the methods that are valid for an earlier study's counts, and the estimate that leads."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ccplanner.engine import progress
from ccplanner.engine.errors import TooLarge
from ccplanner.engine.observed import crude, diagnosis, fitted, profile, rates, several, strata
from ccplanner.engine.observed.adjusted import with_adjustment
from ccplanner.engine.observed.data import EarlierData, are_sets
from ccplanner.engine.observed.exact import Exact
from ccplanner.engine.observed.figures import Analysis, EstimateBy, Figures, StratumEstimate, interval
from ccplanner.engine.observed.hypergeometric import TASK
from ccplanner.engine.observed.levels import analyse_levels
from ccplanner.engine.observed.measured import analyse_measured
from ccplanner.engine.observed.summaries import Slope
from ccplanner.engine.observed.tables import TwoByTwo, pooled, quotient

__all__ = ["Analysis", "StratumEstimate", "analyse"]

# Each p-value comes from the test that goes with its interval.
_LEADS: dict[EstimateBy, tuple[str, str, str, str]] = {
    "woolf": ("odds_ratio", "woolf_lower", "woolf_upper", "wald_p"),
    "exact": ("conditional_odds_ratio", "exact_lower", "exact_upper", "exact_central_p"),
    "mantel-haenszel": ("mh_odds_ratio", "mh_lower", "mh_upper", "cmh_p"),
}


def analyse(data: EarlierData) -> Analysis:
    found = _by_kind(data)
    rows = (several.row_of(_by_kind(replace(one, confidence=data.confidence))) for one in data.exposures)
    findings = (
        *diagnosis.about_reading(data),
        *found.findings,
        *diagnosis.about_fit(data),
        *diagnosis.about_several(data),
    )
    return replace(found, by_exposure=tuple(rows), findings=findings)


def _by_kind(data: EarlierData) -> Analysis:
    if data.levels:
        return fitted.analyse_levels(data, data.fit) if data.fit else analyse_levels(data)
    if data.measured:
        return fitted.analyse_measured(data, data.fit) if data.fit else analyse_measured(data, data.measured)
    if data.sampling == "denominators":
        found = Analysis(data=data, **rates.from_denominators(data))
        return replace(found, findings=tuple(diagnosis.about_rates(found)))
    found = _of_tables(data)
    if own := data.regression:
        return with_adjustment(found, own.exposure, own.patterns.names, len(own.covariates) + 1)
    return fitted.of_two_groups(found, data.fit) if data.fit else found


def _of_tables(data: EarlierData) -> Analysis:
    tables = [TwoByTwo.of(stratum) for stratum in data.strata]
    total, used = pooled(tables), [table for table in tables if table.informative]
    matched, skipped = data.sampling == "matched", []
    figures: Figures = {"odds_ratio": total.odds_ratio, "exposure": quotient(total.c, total.c + total.d)}
    if data.stratified:
        figures["informative_sets"] = sum(table.sets for table in used)
    if data.stratified and used:
        figures |= strata.mantel_haenszel(used, data.confidence)
    if not matched:
        figures |= _unconditional(data, total, used)
        if data.stratified:
            figures["by_stratum"] = strata.by_stratum(data)
        if data.stratified and used:
            figures |= strata.woolf_summary(used, data.confidence) | strata.homogeneity(used, figures["mh_odds_ratio"])
        if total.informative:
            try:
                with progress.step(TASK, 0):
                    figures |= zip(("fisher_p", "fisher_central_p", "midp_p"), Exact([total]).p_values(), strict=True)
            except TooLarge:
                skipped.append("pooled_tests_skipped")
    by: EstimateBy = "mantel-haenszel" if data.stratified else "woolf"
    try:
        in_sets = matched or (data.stratified and are_sets(data.people_used, sum(table.sets for table in tables)))
        figures |= _conditional(used, data.confidence, in_sets) if used else {}
        if matched or not used or diagnosis.sparse(used):
            by = "exact"
    except TooLarge:
        skipped.append("exact_estimate_skipped")
    lead: Figures = dict(zip(("estimate", "lower", "upper", "p"), map(figures.get, _LEADS[by]), strict=True))
    found = Analysis(data=data, estimate_by=by, **lead, **figures)
    return replace(found, findings=tuple(diagnosis.about_odds(found, tables, skipped)))


def _by_regression(slope: float, se: float, confidence: float) -> Figures:
    own = Slope("", slope, se)
    return {"adjusted_odds_ratio": own.odds_ratio} | interval("adjusted_", own.limits(confidence))


def _unconditional(data: EarlierData, total: TwoByTwo, used: Sequence[TwoByTwo]) -> Figures:
    """Returns the figures that are valid only without matching."""
    figures = crude.large_sample(total, data.confidence) if total.informative else {}
    if total.c + total.d:
        figures |= interval("exposure_", crude.wilson_limits(total.c, total.d, data.confidence))
    if all(profile.count_range(used)):
        figures["logistic_log_odds_ratio"], figures["logistic_se"] = profile.maximum_likelihood(used)
        if data.stratified:
            figures |= _by_regression(figures["logistic_log_odds_ratio"], figures["logistic_se"], data.confidence)
    if data.person_time is not None:
        figures |= rates.from_controls(total, data.person_time, data.confidence)
    return figures


def _conditional(tables: Sequence[TwoByTwo], confidence: float, in_sets: bool) -> Figures:
    exact = Exact(tables)
    with progress.step(TASK, 0.1):
        figures = {"conditional_odds_ratio": exact.odds_ratio} | interval("exact_", exact.limits(confidence))
    if in_sets and 0 < exact.odds_ratio < math.inf:
        figures |= _by_regression(math.log(exact.odds_ratio), exact.se, confidence)
    with progress.step(TASK, 0.5):
        figures |= interval("midp_", exact.limits(confidence, observed_weight=0.5))
    with progress.step(TASK, 0.8):
        p = exact.p_values()
    return figures | {"exact_p": p.no_likelier, "exact_central_p": p.central}
