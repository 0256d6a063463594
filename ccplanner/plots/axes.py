"""Axes with plain ticks, and rounded limits that seldom change as a slider moves."""

import math

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Array
from ccplanner.engine.inference.scales import FoldChangeScale, Scale
from ccplanner.plots.chart import Axis, Line

# These ticks are in per cent, with the most useful first.
_EFFECTIVENESS = (0, 50, 90, 80, 99, -100, 95, 70, 30, 60, 98, 99.9, -400, -50, 99.99, -900)
POWER = Axis("Power", 0, 1.04, tuple((n / 5, f"{20 * n}%") for n in range(6)), percent=True)


def ratios(whole: bool, low: float, high: float) -> Array:
    """Returns the controls per case at which to draw a curve."""
    return np.arange(1.0, high + 1) if whole else np.geomspace(low, high, 60)


def target_line(x: Axis, power: float) -> Line:
    return Line([x.low, x.high], [power] * 2, "muted", f"{display.percent(power)} power", ":", 1.2)


def coarse(value: float) -> float:
    """Returns the next of a few round numbers at or above a positive value."""
    decade = 10.0 ** math.floor(math.log10(value))
    return decade * next(step for step in (1, 1.5, 2, 3, 4, 6, 8, 10) if step * decade >= value * (1 - 1e-12))


def linear(label: str, low: float, high: float, whole: bool = False, percent: bool = False) -> Axis:
    rough = (high - low) / 6
    decade = 10.0 ** math.floor(math.log10(rough))
    step = max(decade * next(n for n in (1, 2, 5, 10) if n * decade >= rough), whole)
    values = [n * step for n in range(math.ceil(low / step), math.floor(high / step + 1e-9) + 1)]
    ticks = tuple((at, f"{display.number(100 * at, 7)}%" if percent else display.number(at, 7)) for at in values)
    return Axis(label, low, high, ticks, percent=percent)


def odds_ratios(label: str, low: float, high: float) -> Axis:
    if high / low < 5:
        ticks = linear(label, low, high).ticks
    else:
        decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        values = [
            n * 10.0**decade for decade in decades for n in ((1, 2, 5) if high / low < 3000 and high < 1e6 else (1,))
        ]
        ticks = tuple(
            (value, display.number(value) if value < 1e6 else f"1e{round(math.log10(value))}")
            for value in values
            if low <= value <= high
        )
    return Axis(label, low, high, ticks, log=True)


def effects(scale: Scale, which: str, low: float, high: float) -> Axis:
    """Positions are odds ratios on a log scale, and ticks are on the effect's own. `which` is "True" or the like."""
    label = f"{which} {scale.noun}".strip().capitalize()
    if scale.is_odds_ratio:
        return odds_ratios(f"{label} (log scale)", low, high)
    least, most = sorted(float(scale.value(end)) for end in (low, high))
    if isinstance(scale, FoldChangeScale):
        ticks = odds_ratios(label, least, most).ticks
    elif scale.compares_means or high / low < 3:
        ticks = linear(label, least, most, percent=scale.is_percent).ticks
    else:
        kept: list[float] = []
        for share in (percent / 100 for percent in _EFFECTIVENESS if least <= percent / 100 <= most):
            if all(abs(math.log((1 - share) / (1 - other))) > math.log(high / low) / 9 for other in kept):
                kept.append(share)
        ticks = tuple((share, display.percent(share)) for share in sorted(kept))
    placed = tuple((float(scale.odds_ratio(value)), text.replace("-", "−")) for value, text in ticks)
    # Effectiveness rises as the odds ratio falls.
    first, last = sorted((low, high), key=scale.value)
    return Axis(label, first, last, placed, log=True, scale=scale)
