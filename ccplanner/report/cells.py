"""Each function here turns a number into a table cell, which keeps its full value for spreadsheets."""

import math

from ccplanner.engine import display
from ccplanner.engine.inference.scales import Scale
from ccplanner.report.document import Cell, Figure

ABSENT = "–"
UNREACHABLE = "out of reach"


def count(value: float | None, otherwise: str = ABSENT) -> Cell:
    return otherwise if value is None else Figure(display.count(value), float(value))


def chance(value: float | None, target: float | None = None) -> Cell:
    return ABSENT if value is None else Figure(display.chance(value, target), value, percent=True)


def change(share: float) -> Cell:
    return Figure(f"{share:+,.0%}" if round(share, 2) else "0%", share, percent=True)


def percent(value: float | None) -> Cell:
    return ABSENT if value is None else Figure(display.percent(value), value, percent=True)


def number(value: float | None) -> Cell:
    return ABSENT if value is None or math.isnan(value) else Figure(display.number(value), value)


def years(value: float | None) -> Cell:
    return ABSENT if value is None else Figure(display.tenths(value), value)


def money(value: float | None) -> Cell:
    return ABSENT if value is None else Figure(display.money(value), value)


def odds_ratio(value: float | None, otherwise: str = ABSENT) -> Cell:
    return otherwise if value is None else Figure(display.odds_ratio(value), value)


def estimate(value: float | None) -> Cell:
    return ABSENT if value is None else Figure(display.estimate(value), value)


def effect(scale: Scale, odds_ratio: float | None, missing: str = ABSENT) -> Cell:
    if odds_ratio is None or math.isnan(odds_ratio):
        return missing
    return Figure(scale.shown(odds_ratio), float(scale.value(odds_ratio)), scale.is_percent)
