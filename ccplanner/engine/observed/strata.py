"""Large-sample summaries of informative strata, and each stratum's own estimate."""

import math
from collections.abc import Sequence

from ccplanner.engine import progress
from ccplanner.engine.observed import profile
from ccplanner.engine.observed.data import EarlierData
from ccplanner.engine.observed.exact import Exact
from ccplanner.engine.observed.figures import Figures, StratumEstimate, interval
from ccplanner.engine.observed.tables import TwoByTwo, chi2_p, columns, null_moments, quotient, ratio_limits


def mantel_haenszel(tables: Sequence[TwoByTwo], confidence: float) -> Figures:
    a, b, c, d, sets = columns(tables)
    n = a + b + c + d
    r, s, p, q = sets * a * d / n, sets * b * c / n, (a + d) / n, (b + c) / n
    top, bottom, (excess, variance) = float(r.sum()), float(s.sum()), null_moments(tables)
    chi2 = excess**2 / variance
    figures: Figures = {"mh_odds_ratio": quotient(top, bottom), "cmh_chi2": chi2, "cmh_p": chi2_p(chi2)}
    if top and bottom:
        se = math.sqrt((p @ r / top**2 + (p @ s + q @ r) / (top * bottom) + q @ s / bottom**2) / 2)
        figures |= interval("mh_", ratio_limits(top / bottom, se, confidence))
    return figures


def woolf_summary(tables: Sequence[TwoByTwo], confidence: float) -> Figures:
    full = [table for table in tables if min(table.cells)]
    if not full:
        return {}
    weight = sum(1 / table.woolf_variance for table in full)
    ratio = math.exp(sum(math.log(t.a * t.d / (t.b * t.c)) / t.woolf_variance for t in full) / weight)
    limits = ratio_limits(ratio, weight**-0.5, confidence)
    return {"woolf_summary_odds_ratio": ratio} | interval("woolf_summary_", limits)


def homogeneity(tables: Sequence[TwoByTwo], mh_odds_ratio: float) -> Figures:
    """Returns Breslow and Day's test, with Tarone's correction."""
    df, counts = sum(table.sets for table in tables) - 1, columns(tables)
    if not df or not 0 < mh_odds_ratio < math.inf:
        return {}
    fitted, sets = profile.fit(counts, math.log(mh_odds_ratio)), counts[4]
    # Centring the residuals subtracts Tarone's term, and cannot go below 0.
    centred = fitted.residual - fitted.variance * (sets @ fitted.residual) / (sets @ fitted.variance)
    chi2 = float(sets @ (centred**2 / fitted.variance))
    return {"homogeneity_chi2": chi2, "homogeneity_df": df, "homogeneity_p": chi2_p(chi2, df)}


def by_stratum(data: EarlierData) -> tuple[StratumEstimate, ...]:
    tables = [TwoByTwo.of(stratum) for stratum in data.strata]
    weights = [t.sets * t.b * t.c / max(sum(t.cells), 1) for t in tables]
    total = sum(weights)
    rows: list[StratumEstimate] = []
    for stratum, table, weight in zip(data.strata, tables, weights, strict=True):
        ratio = table.odds_ratio
        limits: tuple[float | None, float | None] = (None, None)
        with progress.step("Strata", len(rows) / len(tables)):
            if ratio is not None and min(table.cells):
                limits = ratio_limits(ratio, math.sqrt(table.woolf_variance), data.confidence)
            elif ratio is not None:
                limits = Exact([table]).limits(data.confidence)
        rows.append(StratumEstimate(stratum.name, ratio, *limits, weight / total if total else None))
    return tuple(rows)
