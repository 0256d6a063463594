"""Rates, from known denominators or from controls that split a known total. Counts of cases are taken as Poisson."""

import math
from collections.abc import Sequence

from scipy.special import gammainccinv, gammaincinv

from ccplanner.engine.findings import SMALL_CELL
from ccplanner.engine.observed.data import EarlierData, Stratum
from ccplanner.engine.observed.exact import Exact
from ccplanner.engine.observed.figures import Figures, interval
from ccplanner.engine.observed.tables import TwoByTwo, chi2_p, quotient, ratio_limits, z_value

# A smaller denominator counts as none, since its rate's variance could overflow.
LEAST_DENOMINATOR = 1e-30
CONTROLS_PER_CASE = (1, 2, 5)
# With this many controls the hypergeometric distribution is the binomial, to the last digit.
_UNLIMITED = 1e40


def informative(row: Stratum) -> bool:
    a, b, t1, t0 = row.counts
    return a + b > 0 and min(t1, t0) >= LEAST_DENOMINATOR


def impossible(row: Stratum) -> bool:
    """Whether a row has cases with no base to come from."""
    a, b, t1, t0 = row.counts
    return (a > 0 and t1 < LEAST_DENOMINATOR) or (b > 0 and t0 < LEAST_DENOMINATOR)


def pooled(rows: Sequence[Stratum]) -> Stratum:
    a, b, t1, t0 = (math.fsum(row.counts[cell] * row.sets for row in rows) for cell in range(4))
    return Stratum("", a, b, t1, t0)


def few_cases(rows: Sequence[Stratum]) -> bool:
    return min(pooled(rows).counts[:2]) < SMALL_CELL


def _binomial(row: Stratum) -> TwoByTwo:
    a, b, t1, t0 = row.counts
    scale = _UNLIMITED / min(t1, t0)
    return TwoByTwo(int(a), int(b), int(t1 * scale), int(t0 * scale), int(row.sets))


def _ratio(rows: Sequence[Stratum], confidence: float) -> tuple[float | None, tuple[float, float], float]:
    """Returns Mantel and Haenszel's rate ratio, its limits and p.

    For one row, Greenland and Robins's variance is 1/D₁ + 1/D₀.
    """
    top = bottom = variance_sum = 0.0
    for row in rows:
        a, b, t1, t0 = row.counts
        exposed, unexposed = t1 / (t1 + t0), t0 / (t1 + t0)
        top += row.sets * a * unexposed
        bottom += row.sets * b * exposed
        variance_sum += row.sets * (a + b) * exposed * unexposed
    if few_cases(rows):
        exact = Exact([_binomial(row) for row in rows])
        return quotient(top, bottom), exact.limits(confidence), exact.p_values().central
    ratio, se = top / bottom, math.sqrt(variance_sum / (top * bottom))
    return ratio, ratio_limits(ratio, se, confidence), chi2_p((math.log(ratio) / se) ** 2)


def _poisson_margins(count: float, confidence: float) -> tuple[float, float]:
    """Returns how far the exact Poisson limits lie below and above a count."""
    tail = (1 - confidence) / 2
    return count - float(gammaincinv(count, tail)) if count else 0.0, float(gammainccinv(count + 1, tail)) - count


def _rates(total: Stratum, confidence: float) -> Figures:
    a, b, t1, t0 = total.counts
    groups = (("rate_exposed", a, t1), ("rate_unexposed", b, t0))
    figures: Figures = {name: cases / base for name, cases, base in groups if base >= LEAST_DENOMINATOR}
    if len(figures) < 2:
        return figures
    if few_cases([total]):
        # Wald's interval would treat a count of 0 as a rate known without error.
        (down1, up1), (down0, up0) = _poisson_margins(a, confidence), _poisson_margins(b, confidence)
        below, above = math.hypot(down1 / t1, up0 / t0), math.hypot(up1 / t1, down0 / t0)
    else:
        below = above = z_value(confidence) * math.sqrt(a / t1**2 + b / t0**2)
    difference = a / t1 - b / t0
    limits = (difference - below, difference + above)
    return figures | {"rate_difference": difference} | interval("rate_difference_", limits)


def from_denominators(data: EarlierData) -> Figures:
    total, confidence = pooled(data.strata), data.confidence
    a, b, t1, t0 = total.counts
    figures: Figures = {"estimate_by": "rate-ratio", "exposure": quotient(t1, t1 + t0)}
    if any(map(impossible, data.strata)):
        return figures
    figures |= _rates(total, confidence)
    if not informative(total):
        return figures
    ratio, limits, p = _ratio([total], confidence)
    figures |= {"rate_ratio": ratio} | interval("rate_ratio_", limits)
    if a and b:
        one_control = (t1 + t0) ** 2 / ((a + b) * t1 * t0)
        figures["rate_ratio_se_log"] = math.sqrt(1 / a + 1 / b)
        figures["sampled_se"] = tuple((m, math.sqrt(1 / a + 1 / b + one_control / m)) for m in CONTROLS_PER_CASE)
    if data.stratified:
        if not (rows := [row for row in data.strata if informative(row)]):
            return figures
        ratio, limits, p = _ratio(rows, confidence)
        figures |= {"mh_rate_ratio": ratio} | interval("mh_rate_ratio_", limits)
    return figures | {"estimate": ratio, "p": p} | interval("", limits)


def from_controls(table: TwoByTwo, person_time: float, confidence: float) -> Figures:
    a, b, c, d = table.cells
    if not (c and d) or person_time < LEAST_DENOMINATOR:
        return {}
    exposed, unexposed = c / (c + d), d / (c + d)
    one, other = a / exposed, b / unexposed
    figures: Figures = {
        "rate_exposed": one / person_time,
        "rate_unexposed": other / person_time,
        "rate_difference": (one - other) / person_time,
    }
    if min(table.cells) < SMALL_CELL:
        return figures
    # An error in the controls' split moves the two rates in opposite directions.
    split = (one / exposed + other / unexposed) ** 2 * exposed * unexposed / (c + d)
    margin = z_value(confidence) * math.sqrt(a / exposed**2 + b / unexposed**2 + split)
    limits = ((one - other - margin) / person_time, (one - other + margin) / person_time)
    return figures | interval("rate_difference_", limits)
