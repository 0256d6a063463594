"""Ordered levels of exposure, scored by their doses or else 0, 1, 2 and so on."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np
from scipy.special import xlogy

from ccplanner.engine.errors import TooLarge
from ccplanner.engine.findings import SMALL_CELL, Finding, note, warning
from ccplanner.engine.observed import regression
from ccplanner.engine.observed.data import EarlierData
from ccplanner.engine.observed.exact import Exact
from ccplanner.engine.observed.figures import Analysis, Figures, LevelEstimate, interval
from ccplanner.engine.observed.summaries import Level, Slope, scores_of
from ccplanner.engine.observed.tables import TwoByTwo, chi2_p, ratio_limits

_DEPARTURE_P = 0.05


def levels_data(levels: Sequence[tuple[str, int, int] | tuple[str, int, int, float | None]]) -> EarlierData:
    """Makes the data from each level's name, cases, controls and any dose, lowest first. Raises InputError."""
    checked = [Level(*level) for level in levels]
    return EarlierData(
        (), levels=tuple(Level(one.name, int(one.cases), int(one.controls), one.score) for one in checked)
    )


def _against_lowest(level: Level, lowest: Level, confidence: float) -> LevelEstimate:
    table = TwoByTwo(level.cases, lowest.cases, level.controls, lowest.controls)
    ratio = table.odds_ratio
    limits: tuple[float | None, float | None] = (None, None)
    if ratio is not None and min(table.cells):
        limits = ratio_limits(ratio, math.sqrt(table.woolf_variance), confidence)
    elif ratio is not None:
        with suppress(TooLarge):
            limits = Exact([table]).limits(confidence)
    return LevelEstimate(level.name, level.cases, level.controls, ratio, *limits)


def _trend_chi2(levels: Sequence[Level]) -> float:
    """Returns Cochran and Armitage's statistic, with N in the variance. Fractions keep it exact."""
    people, doses = [level.cases + level.controls for level in levels], [*map(Fraction, scores_of(levels))]
    everyone, cases = sum(people), sum(level.cases for level in levels)
    scores, squares = (sum(n * dose**power for dose, n in zip(doses, people, strict=True)) for power in (1, 2))
    excess = everyone * sum(dose * level.cases for dose, level in zip(doses, levels, strict=True)) - cases * scores
    return float(everyone * excess**2 / (cases * (everyone - cases) * (everyone * squares - scores**2)))


def _per_level(data: EarlierData) -> Figures:
    cases, controls = np.array([(level.cases, level.controls) for level in data.levels], dtype=float).T
    doses = np.array(scores_of(data.levels))
    step = float(np.diff(doses).mean())
    scores = (doses - doses[0]) / step
    if scores[cases > 0].min() >= scores[controls > 0].max():
        return {"estimate": math.inf}
    if scores[cases > 0].max() <= scores[controls > 0].min():
        return {"estimate": 0.0}
    try:
        fitted = regression.fit(scores[:, None], cases, controls)
    except regression.Separated:
        return {}
    slope = Slope("", float(fitted.slopes[0]) / step, float(fitted.se[0]) / step)
    figures: Figures = {
        "estimate": slope.odds_ratio,
        "logistic_log_odds_ratio": slope.log_odds_ratio,
        "logistic_se": slope.se,
    }
    if len(scores) > 2:
        saturated = sum(xlogy(group, group / (cases + controls)).sum() for group in (cases, controls))
        chi2 = max(2 * float(saturated - regression.log_likelihood(fitted.log_odds, cases, controls)), 0.0)
        figures |= {"departure_chi2": chi2, "departure_p": chi2_p(chi2, len(scores) - 2)}
    return figures | interval("", slope.limits(data.confidence))


def findings(levels: Sequence[Level], figures: Figures) -> Iterator[Finding]:
    if "lower" not in figures:
        yield warning("empty_cell", "levels_separated")
    if sparse := [f"“{level.name}”" for level in levels if min(level.cases, level.controls) < SMALL_CELL]:
        yield note("small_cell", "few_at_levels", levels=sparse)
    if figures.get("departure_p", 1) < _DEPARTURE_P:
        yield warning("uneven_trend")


def analyse_levels(data: EarlierData) -> Analysis:
    (lowest, *higher), chi2, figures = data.levels, _trend_chi2(data.levels), _per_level(data)
    by_level = (
        LevelEstimate(lowest.name, lowest.cases, lowest.controls, 1.0, None, None),
        *(_against_lowest(level, lowest, data.confidence) for level in higher),
    )
    return Analysis(
        data=data,
        estimate_by="trend",
        p=chi2_p(chi2),
        by_level=by_level,
        trend_chi2=chi2,
        trend_p=chi2_p(chi2),
        findings=tuple(findings(data.levels, figures)),
        **figures,
    )
