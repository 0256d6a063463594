"""A sheet of sampling distributions: what exposure, cases, controls and the odds ratio each do to power."""

import math
from itertools import product

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.inference.two_by_two import Expected
from ccplanner.engine.whatif.sheet import Sheet
from ccplanner.plots import axes
from ccplanner.plots.chart import Area, Axis, Chart, Label, Line, Mark
from ccplanner.plots.palette import series_style

# A curve's share of the height of its lane. The rest holds the printed powers.
_HEIGHT = 0.6


def _study(sheet: Sheet, exposure: float, cases: float, ratio: float, odds_ratio: float) -> Expected:
    return Expected(*sheet.proposal(exposure, cases, ratio, odds_ratio).given_sizes, exposure, odds_ratio)


def sheet_charts(sheet: Sheet) -> list[list[Chart]]:
    """A row for each exposure. Its panels share their scales, so that their curves can be compared."""
    rows = []
    for exposure in sheet.exposures:
        every = product(sheet.cases, sheet.ratios, (1, *sheet.odds_ratios))
        studies = [_study(sheet, exposure, *rest) for rest in every]
        low, high = (
            float(np.clip(end(math.log(study.odds_ratio) + sign * 2.6 * study.se for study in studies), -12, 12))
            for end, sign in ((min, -1), (max, 1))
        )
        x = axes.odds_ratios("Estimated odds ratio", math.exp(low), math.exp(high))
        narrowest = min(study.se for study in studies)
        rows.append([_panel(sheet, exposure, cases, x, narrowest) for cases in sheet.cases])
    return rows


def _panel(sheet: Sheet, exposure: float, cases: float, x: Axis, narrowest: float) -> Chart:
    low, high, sides = math.log(x.low), math.log(x.high), sheet.base.test.sides
    marks: list[Mark] = []
    lanes = list(enumerate(reversed(sheet.ratios)))
    for base, ratio in lanes:
        null = _study(sheet, exposure, cases, ratio, 1)
        edge = float(sheet.base.test.z) * null.se
        logs = np.unique(np.clip(np.r_[np.linspace(low, high, 240), edge, -edge], low, high))
        for index, theta in enumerate((1, *sheet.odds_ratios)):
            proposal, se = (
                sheet.proposal(exposure, cases, ratio, theta),
                _study(sheet, exposure, cases, ratio, theta).se,
            )
            curve = base + _HEIGHT * narrowest / se * np.exp(-0.5 * ((logs - math.log(theta)) / se) ** 2)
            colour, dash = series_style(index - 1) if index else ("muted", "--")
            legend = "" if base else f"θ {display.number(theta, 4)}" if index else "No effect"
            marks.append(Line(np.exp(logs), curve, colour, legend, dash, 1.2))
            if index:
                for side in (1, -1) if sides == 2 else (1 if theta >= 1 else -1,):
                    tail = side * logs >= edge
                    marks.append(Area(np.exp(logs[tail]), curve[tail], colour, opacity=0.18, base=base))
                power = float(proposal.formula("woolf").power(*proposal.given_sizes, theta))
                along = low + (high - low) * (index - 0.5) / len(sheet.odds_ratios)
                text = ">99%" if power > 0.995 else f"{power:.0%}"
                marks.append(Label(math.exp(along), base + 0.76, text, colour, (0, 0)))
        for side in {1 if theta >= 1 else -1 for theta in sheet.odds_ratios} if sides == 1 else (1, -1):
            if edge < 12:
                marks.append(Line([math.exp(side * edge)] * 2, [base, base + _HEIGHT], "ink", dash=":", width=1))
    y = Axis(
        "", 0, len(lanes), tuple((base + 0.3, f"m = {display.number(ratio)}") for base, ratio in lanes), steps=True
    )
    return Chart(
        f"{display.percent(exposure)} exposed, {display.counted(cases, 'case')}",
        x,
        y,
        marks,
        least_height=120 + 85 * len(lanes),
    )
