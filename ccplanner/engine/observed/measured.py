"""An exposure that is a measurement."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.special import nctdtrinc, stdtr

from ccplanner.engine.arrays import Array
from ccplanner.engine.findings import Finding, note, warning
from ccplanner.engine.observed import regression
from ccplanner.engine.observed.data import EarlierData
from ccplanner.engine.observed.figures import Analysis, Figures
from ccplanner.engine.observed.histogram import merge_small_bins
from ccplanner.engine.observed.summaries import LARGEST_VALUE, Measured, Slope, Spread, exponential, require
from ccplanner.engine.observed.tables import z_value

# At this skewness a normal plan's 80% power can be 72%.
SKEWED = 1.0
_UNEQUAL_SDS = 1.5
# The means and the regression disagree if their log odds ratios differ by this share.
_DISAGREEMENT = 0.3
# Past either, the noncentral t is slow or fails, and a normal distribution stands for it.
_LARGEST_T, _MOST_DEGREES = 200, 100_000


def _bins(values: Array) -> tuple[float, float]:
    """Returns where the bins start, and their width. Both are round, so neither is someone's own measurement."""
    rough = float(np.ptp(values)) / min(max(math.sqrt(len(values)), 6), 30)
    decade = 10.0 ** math.floor(math.log10(rough))
    width = float(f"{decade * next(step for step in (1, 2, 5, 10) if step * decade >= rough):.1g}")
    if not (values % 1).any():
        width = max(width, 1.0)
    return float(f"{math.floor(values.min() / width + 1e-9) * width:.15g}"), width


def _group_summary(values: Array, bins: Array, count: int) -> Spread:
    sd = float(values.std()) if np.ptp(values) else 0.0
    skewness = float((((values - values.mean()) / sd) ** 3).mean()) if sd else 0.0
    histogram = tuple(np.bincount(bins, minlength=count).tolist())
    return Spread(float(values.mean()), sd * math.sqrt(len(values) / (len(values) - 1)), skewness, histogram)


def measured_data(name: str, cases: Array, controls: Array, logged: bool = False) -> EarlierData:
    """Makes the data from each person's measurement, of which only summaries are kept. Raises InputError."""
    cases, controls = np.asarray(cases, dtype=float), np.asarray(controls, dtype=float)
    require(min(len(cases), len(controls)) >= 2, f"At least 2 cases and 2 controls must have a value of “{name}”.")
    values, is_case = np.r_[cases, controls], np.arange(len(cases) + len(controls)) < len(cases)
    require((np.abs(values) < LARGEST_VALUE / 10).all(), f"“{name}” has a value that is too large, or is no number.")
    varies = np.ptp(values) > max(1e-12 * np.abs(values).max(), 1 / LARGEST_VALUE)
    require(varies, f"Everyone has the same value of “{name}”, so it gives no odds ratio.")
    first, width = _bins(values)
    bins = np.maximum(np.floor((values - first) / width + 1e-9), 0).astype(int)
    groups = [_group_summary(values[group], bins[group], bins.max() + 1) for group in (is_case, ~is_case)]
    measured = merge_small_bins(Measured(name, groups[0], groups[1], first, width, logged=logged))
    with suppress(regression.Separated):
        fitted = regression.fit((values[:, None] - values.mean()) / measured.sd, 1.0 * is_case, 1.0 * ~is_case)
        measured = replace(measured, slope=Slope(name, float(fitted.slopes[0]), float(fitted.se[0])))
    return EarlierData((), measured=measured)


def _noncentralities(t: float, degrees: int, confidence: float) -> list[float]:
    """Returns the confidence limits of the noncentrality, which leave out 0 just when the t-test is significant."""
    if abs(t) < _LARGEST_T and degrees < _MOST_DEGREES:
        limits = [float(nctdtrinc(degrees, (1 + side * confidence) / 2, t)) for side in (1, -1)]
        if limits[0] < limits[1]:
            return limits
    return [t + side * z_value(confidence) * math.hypot(1, t / math.sqrt(2 * degrees)) for side in (-1, 1)]


def about_skew(measured: Measured) -> Iterator[Finding]:
    groups = ("controls", measured.controls.skewness), ("cases", measured.cases.skewness)
    group, skewness = max(groups, key=lambda one: abs(one[1]))
    if abs(skewness) >= SKEWED:
        advice = "try_logs" if skewness > 0 and measured.first_bin >= 0 and not measured.logged else "try_quantiles"
        yield warning("skewed", "skewed", advice, group=group, skewness=skewness)


def _findings(measured: Measured) -> Iterator[Finding]:
    cases, controls = measured.cases, measured.controls
    if measured.slope is None:
        yield warning("no_overlap")
    yield from about_skew(measured)
    shift = (cases.mean - controls.mean) / measured.sd
    if measured.slope and abs(measured.slope.log_odds_ratio - shift) > max(_DISAGREEMENT * abs(shift), 0.1):
        yield warning("estimates_differ", means=exponential(shift), regression=measured.slope.odds_ratio)
    if max(cases.sd, controls.sd) > _UNEQUAL_SDS * min(cases.sd, controls.sd):
        yield note("unequal_sds", cases=cases.sd, controls=controls.sd)


def description(measured: Measured) -> Figures:
    groups = {"cases": measured.cases, "controls": measured.controls}
    means = {f"mean_{name}": group.mean for name, group in groups.items()}
    return means | {f"skewness_{name}": group.skewness for name, group in groups.items()} | {"sd": measured.sd}


def analyse_measured(data: EarlierData, measured: Measured) -> Analysis:
    cases, controls = measured.cases, measured.controls
    shift, se = (cases.mean - controls.mean) / measured.sd, math.sqrt(1 / cases.people + 1 / controls.people)
    degrees = cases.people + controls.people - 2
    lower, upper = (exponential(limit * se) for limit in _noncentralities(shift / se, degrees, data.confidence))
    return Analysis(
        data=data,
        estimate=exponential(shift),
        lower=lower,
        upper=upper,
        p=2 * float(stdtr(degrees, -abs(shift / se))),
        estimate_by="means",
        odds_ratio_per_sd=exponential(shift),
        logistic_log_odds_ratio=measured.slope.log_odds_ratio if measured.slope else None,
        logistic_se=measured.slope.se if measured.slope else None,
        findings=tuple(_findings(measured)),
        **description(measured),
    )
