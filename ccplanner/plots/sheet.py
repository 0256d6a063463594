"""A sheet of sampling distributions: what exposure, cases, controls and the odds ratio each do to power."""

import math
from collections.abc import Mapping

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Array
from ccplanner.engine.whatif.sheet import Sheet
from ccplanner.plots import axes
from ccplanner.plots.chart import Area, Axis, Chart, Label, Line, Mark
from ccplanner.plots.curves import Curves, density
from ccplanner.plots.palette import series_style
from ccplanner.plots.shares import share_label

# A curve's share of the height of its lane. The rest holds the printed powers.
_HEIGHT = 0.6


# A panel holds, by controls per case and then by odds ratio, the curves and the power in their tails.
_Panel = dict[float, dict[float, tuple[Curves, float]]]


def sheet_charts(sheet: Sheet, powers: Mapping[tuple[float | None, float, float, float], float]) -> list[list[Chart]]:
    """Returns a row for each exposure, whose panels share their scales. `powers` has each possible study's."""
    rows = []
    for exposure in sheet.exposures:
        panels: dict[float, _Panel] = {cases: {ratio: {} for ratio in sheet.ratios} for cases in sheet.cases}
        every = []
        for (share, cases, ratio, theta), power in powers.items():
            if share == exposure:
                spec = sheet.spec(share, cases, ratio, theta)
                every.append(
                    Curves.of(
                        spec.by_test().nearest_formula,
                        int(cases),
                        spec.question.controls_with(int(cases), spec.model),
                        theta,
                    ).holding(power, spec.test.size)
                )
                panels[cases][ratio][theta] = every[-1], power
        if not every:
            continue
        low = max(min(min(one.centre - 2.6 * one.se, -2.6 * one.se_null) for one in every), -12)
        high = min(max(max(one.centre + 2.6 * one.se, 2.6 * one.se_null) for one in every), 12)
        null = sheet.base.test.null
        x = axes.effects(sheet.base.scale, "Estimated", null * math.exp(low), null * math.exp(high))
        narrowest = min(min(one.se, one.se_null) for one in every)
        rows.append([_panel(sheet, exposure, cases, panel, x, narrowest) for cases, panel in panels.items()])
    return rows


def _panel(sheet: Sheet, exposure: float | None, cases: float, panel: _Panel, x: Axis, narrowest: float) -> Chart:
    scale, null, marks = sheet.base.scale, sheet.base.test.null, list[Mark]()
    low, high = sorted(math.log(end / null) for end in (x.low, x.high))
    own = (exposure, cases) == (sheet.own_exposure, sheet.own_cases)
    lanes = list(enumerate(reversed(sheet.ratios)))

    def height(logs: Array, centre: float, se: float) -> Array:
        return _HEIGHT * narrowest / 0.4 * density(logs, centre, se)

    for base, ratio in lanes:
        for at, (theta, (curves, power)) in enumerate(panel[ratio].items()):
            logs = np.unique(np.clip(np.r_[np.linspace(low, high, 240), curves.edge, -curves.edge], low, high))
            if at == 0:
                marks.append(
                    Line(
                        null * np.exp(logs),
                        base + height(logs, 0, curves.se_null),
                        "muted",
                        "" if base else "No effect" if null == 1 else f"At {scale.brief(null)}",
                        "--",
                        1.2,
                    )
                )
            index, curve = sheet.odds_ratios.index(theta), base + height(logs, curves.centre, curves.se)
            colour, dash = series_style(index)
            planned = own and (ratio, theta) == (sheet.base.ratio, sheet.base.theta)
            marks.append(
                Line(
                    null * np.exp(logs),
                    curve,
                    colour,
                    "" if base else f"{scale.symbol} {scale.brief(theta)}",
                    dash,
                    2.6 if planned else 1.2,
                )
            )
            for tail in (side * logs >= curves.edge for side in curves.sides):
                marks.append(Area(null * np.exp(logs[tail]), curve[tail], colour, opacity=0.18, base=base))
            along = low + (high - low) * (index + 0.5) / len(sheet.odds_ratios)
            marks.append(
                Label(null * math.exp(along), base + 0.76, ">99%" if power > 0.995 else f"{power:.0%}", colour, (0, 0))
            )
    ticks = tuple((base + 0.3, f"m = {display.number(ratio)}") for base, ratio in lanes)
    title = display.counted(cases, "case")
    if exposure is not None:
        title = f"{share_label(sheet.base, exposure)}, {title}"
    description = "Sampling distributions of the estimate, each with its significant part shaded and its power printed"
    y = Axis("", 0, len(lanes), ticks, steps=True)
    return Chart(f"{title} (plan)" if own else title, x, y, marks, "", 120 + 85 * len(lanes), description)
