"""The figures and findings of a pilot whose regression was fitted when its file was read."""

from collections.abc import Iterator
from dataclasses import replace

from ccplanner.engine.findings import Finding, note, warning
from ccplanner.engine.observed import diagnosis, levels, measured
from ccplanner.engine.observed.adjusted import LEAST_PER_COEFFICIENT, with_adjustment
from ccplanner.engine.observed.data import EarlierData
from ccplanner.engine.observed.figures import Analysis, Figures, LevelEstimate, interval
from ccplanner.engine.observed.summaries import Fit
from ccplanner.engine.observed.tables import chi2_p


def _findings(data: EarlierData, fit: Fit, unit: float) -> Iterator[Finding]:
    cases, controls = data.group_sizes
    group = min((cases, "case"), (controls, "control"))
    coefficients = len(fit.covariates) + (len(data.levels) - 1 if fit.top else 1)
    if data.sampling == "matched":
        group = min(group, (fit.groups * max(round(group[0] / fit.groups), 1), group[1]))
    if group[0] < LEAST_PER_COEFFICIENT * coefficients and coefficients > 1:
        yield warning("few_per_coefficient", group=group, coefficients=coefficients)
    crude, adjusted = fit.alone.per(unit).odds_ratio if fit.alone else None, fit.exposure.per(unit).odds_ratio
    if diagnosis.confounded(crude, adjusted):
        yield note("confounding", "covariates_confound", crude=crude, adjusted=adjusted)


def _lead(data: EarlierData, fit: Fit, unit: float = 1) -> Figures:
    """The estimate is per `unit` of exposure, and the adjusted odds ratio per 1, as a regression prints it."""
    lead = fit.exposure.per(unit)
    figures: Figures = {"estimate": lead.odds_ratio, "p": lead.p, "estimate_by": "regression"}
    figures |= {"adjusted_odds_ratio": fit.exposure.odds_ratio, "adjusted_for": fit.adjusted_for}
    return (
        figures
        | interval("", lead.limits(data.confidence))
        | interval("adjusted_", fit.exposure.limits(data.confidence))
    )


def analyse_levels(data: EarlierData, fit: Fit) -> Analysis:
    slopes, rows = {slope.name: slope for slope in fit.by_level}, []
    for at, level in enumerate(data.levels):
        row = LevelEstimate(level.name, level.cases, level.controls, None if at else 1.0, None, None)
        if at and (slope := slopes.get(level.name)):
            row = replace(row, odds_ratio=slope.odds_ratio, **interval("", slope.limits(data.confidence)))
        rows.append(row)
    figures = _lead(data, fit)
    if fit.departure_chi2 is not None:
        figures |= {"departure_chi2": fit.departure_chi2, "departure_p": chi2_p(fit.departure_chi2, len(rows) - 2)}
    findings = (*levels.findings(data.levels, figures), *_findings(data, fit, 1))
    return Analysis(data=data, by_level=tuple(rows), findings=findings, **figures)


def analyse_measured(data: EarlierData, fit: Fit) -> Analysis:
    assert data.measured
    figures = measured.description(data.measured) | _lead(data, fit, data.measured.sd)
    findings = (*measured.about_skew(data.measured), *_findings(data, fit, data.measured.sd))
    return Analysis(data=data, odds_ratio_per_sd=figures["estimate"], findings=findings, **figures)


def of_two_groups(tables: Analysis, fit: Fit) -> Analysis:
    """Puts the regression's estimate in place of that from the 2×2 tables."""
    data = tables.data
    if data.sampling != "matched":
        names = (*fit.adjusted_for, fit.grouped_by)
        return with_adjustment(tables, fit.exposure, names, len(fit.covariates) + fit.groups)
    findings = [*_findings(data, fit, 1)]
    # With covariates every set bears on the fit, but the odds ratio still rests on those that differ in exposure.
    findings += (finding for finding in tables.findings if finding.code in ("small_cell", "no_rates"))
    return replace(tables, findings=tuple(findings), **_lead(data, fit))
