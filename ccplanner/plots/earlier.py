"""Pictures of earlier data: estimates with their intervals, a histogram, and likelihood curves."""

import math
from collections.abc import Sequence

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.observed.figures import Analysis
from ccplanner.engine.observed.histogram import bins_of
from ccplanner.engine.observed.likelihood import log_likelihoods
from ccplanner.engine.observed.summaries import Measured
from ccplanner.plots import axes
from ccplanner.plots.chart import Area, Axis, Chart, Label, Line, Mark

_SUPPORT = -math.log(8)
_FLOOR = -6.0
_MOST_LINES = 30
# A name, an estimate, its limits and a colour.
_Row = tuple[str, float | None, float | None, float | None, str]


def _finite_logs(*ratios: float | None) -> list[float]:
    return [math.log(ratio) for ratio in ratios if ratio and math.isfinite(ratio)]


def likelihood_chart(found: Analysis) -> Chart:
    ends = _finite_logs(found.support_lower, found.support_upper)
    margin = 0.4 * (ends[1] - ends[0]) if len(ends) == 2 else 4
    logs = np.linspace(min(ends, default=0) - margin, max(ends, default=0) + margin, 80)
    profile, conditional, gaussian = log_likelihoods(found.data.strata[0], logs)
    ratios = np.exp(logs)
    marks: list[Mark] = [
        Line(ratios, profile, "blue", "Profile"),
        Line(ratios, conditional, "red", "Conditional", "--"),
    ]
    if gaussian is not None:
        marks.append(Line(ratios, gaussian, "green", "Gaussian", "-.", 1.2))
    marks.append(Line(ratios[[0, -1]], [_SUPPORT] * 2, "muted", "1/8 support", ":", 1.2))
    marks.append(Line(np.exp(ends), [_SUPPORT] * len(ends), "ink", dash="", marker="o"))
    marks += [
        Label(math.exp(end), _SUPPORT, display.estimate(math.exp(end)), towards=(side, 1))
        for end, side in zip(ends, (-1, 1), strict=False)
    ]
    support = " to ".join(display.estimate(end or 0) for end in (found.support_lower, found.support_upper))
    caption = "The higher the curve, the better that odds ratio fits the counts."
    caption += f" Those from {support} are at least 1/8 as likely as the best."
    x, y = (
        axes.odds_ratios("Odds ratio (log scale)", *ratios[[0, -1]]),
        axes.linear("Log likelihood ratio", _FLOOR, 0.3),
    )
    return Chart("Which odds ratios fit the counts", x, y, marks, caption)


def _intervals(found: Analysis, title: str, lines: Sequence[_Row], caption: str, labelled: bool = False) -> Chart:
    logs = [0, *_finite_logs(*(ratio for line in lines for ratio in line[1:4]))]
    pad = max((0.15 if labelled else 0.06) * (max(logs) - min(logs)), 0.05)
    noun = "Rate ratio" if found.data.sampling == "denominators" else "Odds ratio"
    x = axes.odds_ratios(f"{noun} (log scale)", math.exp(min(logs) - pad), math.exp(max(logs) + pad))
    marks: list[Mark] = [Line([1, 1], [-0.5, len(lines)], "muted", dash=":", width=1.2)]
    for row, (_, estimate, lower, upper, colour) in enumerate(lines):
        if lower is not None and upper is not None:
            marks.append(
                Line([max(lower, x.low), min(upper, x.high)], [row] * 2, colour, width=2.4 if labelled else 1.4)
            )
        if _finite_logs(estimate):
            marks.append(Line([estimate or 1], [row], colour, dash="", marker="s" if colour == "blue" else "D"))
        for ratio, towards in ((estimate, (0, 1)), (lower, (0, -1)), (upper, (0, -1))):
            if labelled and ratio and math.isfinite(ratio):
                marks.append(Label(ratio, row, display.estimate(ratio), towards=towards))
    if labelled:
        marks.append(Label(1, len(lines) - 0.58, "No link", "muted", (1, 0)))
    if any(lower == 0 or upper == math.inf for _, _, lower, upper, _ in lines):
        caption += " A line that reaches the edge has no end on that side."
    ticks = tuple((float(row), display.clipped(line[0], 16)) for row, line in enumerate(lines))
    y = Axis("", len(lines) - 0.5, -0.5, ticks, steps=True)
    return Chart(title, x, y, marks, caption, max(150 if len(lines) == 1 else 215, 70 + 20 * len(lines)))


def interval_chart(found: Analysis) -> Chart:
    """The headline's own estimate and interval."""
    level = display.number(100 * found.data.confidence, 7)
    caption = (
        f"The diamond is the estimate. The line is its {level}% confidence interval: the values that fit the data."
    )
    line = "Estimate", found.estimate, found.lower, found.upper, "red"
    return _intervals(found, "The estimate, and how far out it may be", [line], caption, labelled=True)


def forest_chart(found: Analysis) -> Chart:
    """Each stratum, then the crude and the adjusted estimate."""
    strata = found.by_stratum if len(found.by_stratum) <= _MOST_LINES else ()
    lines = [(row.name or str(at), row.odds_ratio, row.lower, row.upper, "blue") for at, row in enumerate(strata, 1)]
    if found.data.sampling == "denominators":
        lines.append(("Crude", found.rate_ratio, found.rate_ratio_lower, found.rate_ratio_upper, "muted"))
    elif found.data.fit and (alone := found.data.fit.alone):
        name = "Sets only" if found.data.sampling == "matched" else "No covariates"
        lines.append((name, alone.odds_ratio, *alone.limits(found.data.confidence), "muted"))
    elif found.data.fit and found.data.sampling == "matched":
        lines.append(("Sets only", found.conditional_odds_ratio, found.exact_lower, found.exact_upper, "muted"))
    else:
        lines.append(("Crude", found.odds_ratio, found.woolf_lower, found.woolf_upper, "muted"))
    lines.append(("Adjusted", found.estimate, found.lower, found.upper, "red"))
    caption = "Each line is a confidence interval."
    if len(found.by_stratum) > _MOST_LINES:
        caption += f" There are too many strata to draw; the limit is {_MOST_LINES}."
    return _intervals(found, "Crude and adjusted", lines, caption, labelled=not strata)


def levels_chart(found: Analysis) -> Chart:
    lines = [
        (row.name or str(at), row.odds_ratio, row.lower, row.upper, "blue") for at, row in enumerate(found.by_level, 1)
    ]
    caption = "Each line is a confidence interval."
    if not found.data.has_doses:
        caption += " In an even trend the squares lie on a straight line."
    return _intervals(found, "Each level against the first", lines, caption)


def exposures_chart(found: Analysis) -> Chart:
    """Each of several exposures or, of very many, those with the smallest p and the one that is analysed in full."""
    rows, own = found.by_exposure, found.data.exposure_name
    shown = sorted(rows, key=lambda row: (row.name != own, 1 if row.p is None else row.p))[:_MOST_LINES]
    lines = [
        (row.name, row.odds_ratio, row.lower, row.upper, "red" if row.name == own else "blue")
        for row in rows
        if row in shown
    ]
    caption = "Each line is a confidence interval. The diamond is the exposure that is analysed in full."
    if len(rows) > len(shown):
        caption += f" Only the {len(shown)} with the smallest p are drawn."
    return _intervals(found, "Each exposure", lines, caption)


def histogram_chart(measured: Measured) -> Chart:
    """Each group's histogram. Heights are shares for one width, so that unequal groups and bins can be compared."""
    bins = bins_of(measured)
    edges = [bins[0].lower, *(one.upper for one in bins)]
    narrowest = float(np.diff(edges).min())
    controls, cases = [one.controls for one in bins], [one.cases for one in bins]
    marks, tallest = list[Mark](), 0.0
    for name, counts, colour in (("Controls", controls, "blue"), ("Cases", cases, "red")):
        shares = np.array(counts) / sum(counts) * narrowest / np.diff(edges)
        x, y = np.repeat(edges, 2), np.r_[0, np.repeat(shares, 2), 0]
        marks += [Area(x, y, colour, opacity=0.18), Line(x, y, colour, name, "-" if name == "Cases" else "--", 1.4)]
        tallest = max(tallest, float(shares.max()))
    return Chart(
        "The spread in each group",
        axes.linear(display.clipped(measured.name, 40), edges[0], edges[-1]),
        axes.linear(f"Share in a range of {display.number(narrowest)}", 0, 1.1 * tallest, percent=True),
        marks,
        "The further apart the two shapes lie, the further the odds ratio per SD is from 1. "
        "The end bars also hold everyone beyond them.",
    )
