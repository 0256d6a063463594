"""A yes-or-no exposure's odds ratio adjusted for covariates, in a pilot with no sets or strata."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ccplanner.engine.arrays import Array
from ccplanner.engine.errors import InputError
from ccplanner.engine.findings import SMALL_CELL, Finding, note, warning
from ccplanner.engine.inference.two_by_two import CELLS
from ccplanner.engine.observed import diagnosis, regression
from ccplanner.engine.observed.covariates import Column, Covariates, check_independent, columns_of, separation
from ccplanner.engine.observed.data import EarlierData, Stratum
from ccplanner.engine.observed.figures import Analysis, interval
from ccplanner.engine.observed.grouping import patterns_of
from ccplanner.engine.observed.rare_patterns import merge_rare_patterns
from ccplanner.engine.observed.summaries import Regression, Slope, require

LEAST_PER_COEFFICIENT = 10


def adjusted_data(is_case: Array, exposed: Array, covariates: Covariates) -> EarlierData:
    """Fits the regression to a value for each person, and keeps only its summaries. Raises InputError."""
    is_case, exposed = np.asarray(is_case, dtype=bool), np.asarray(exposed, dtype=bool)
    require(covariates, "Name at least one covariate to adjust for.")
    require(len(exposed) == len(is_case), "Exposure must have one value for each person.")
    a, b, c, d = (int((group & kind).sum()) for group in (is_case, ~is_case) for kind in (exposed, ~exposed))
    for count, cell in zip((a, b, c, d), CELLS, strict=True):
        require(count, f"There are no {cell}, so no adjusted odds ratio exists. Leave the covariates out.")
    columns = columns_of(covariates, is_case)
    model = np.column_stack([*(column.values for column in columns), exposed])
    check_independent(columns, model)
    try:
        fitted = regression.fit(model, 1.0 * is_case, 1.0 * ~is_case)
    except regression.Separated as fault:
        raise separation(columns, fault.column) from None
    try:
        patterns = patterns_of(list(covariates), model[~is_case, :-1], exposed[~is_case], fitted.slopes[:-1])
        patterns = merge_rare_patterns(patterns, c / (c + d))
    except (regression.Separated, ValueError):
        raise InputError(
            "table", "Among the controls these covariates all but settle who is exposed. Adjust for fewer of them."
        ) from None
    *slopes, exposure = (
        Slope(column.label, float(slope / column.unit), float(se / column.unit))
        for column, slope, se in zip([*columns, Column("", "Exposure", exposed)], *fitted[:2], strict=True)
    )
    return EarlierData((Stratum("", a, b, c, d),), regression=Regression(exposure, tuple(slopes), patterns))


def _findings(crude: Analysis, slope: Slope, coefficients: int) -> Iterator[Finding]:
    a, b, c, d = counts = crude.data.strata[0].counts
    count, cell = min(zip(counts, CELLS, strict=True))
    if count < SMALL_CELL:
        yield warning("small_cell", "few_for_regression", cell=cell, count=int(count))
    group = min((a + b, "case"), (c + d, "control"))
    if group[0] < LEAST_PER_COEFFICIENT * coefficients:
        yield warning("few_per_coefficient", group=group, coefficients=coefficients)
    if diagnosis.confounded(crude.odds_ratio, slope.odds_ratio):
        yield note("confounding", "covariates_confound", crude=crude.odds_ratio, adjusted=slope.odds_ratio)
    yield from (finding for finding in crude.findings if finding.code not in ("small_cell", "empty_cell"))


def with_adjustment(crude: Analysis, slope: Slope, names: tuple[str, ...], coefficients: int) -> Analysis:
    """Leads one table's analysis with the exposure's slope from a regression on the covariates named."""
    limits = slope.limits(crude.data.confidence)
    return replace(
        crude,
        estimate=slope.odds_ratio,
        p=slope.p,
        estimate_by="regression",
        adjusted_odds_ratio=slope.odds_ratio,
        adjusted_for=names,
        findings=tuple(_findings(crude, slope, coefficients)),
        **interval("", limits) | interval("adjusted_", limits),
    )
