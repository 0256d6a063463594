"""Planning for the width of Woolf's confidence interval."""

import math
from dataclasses import replace

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Array, Numbers
from ccplanner.engine.design import Design
from ccplanner.engine.designs.unmatched import Unmatched
from ccplanner.engine.errors import TooLarge
from ccplanner.engine.exact.binomial import Group
from ccplanner.engine.formula import critical_z
from ccplanner.engine.inputs import MOST_CASES
from ccplanner.engine.result import Result, planned

# Limits further than this from the estimate, on the log scale, mean nothing.
_WIDEST = 10.0


def _z(design: Design) -> Array:
    return critical_z(1 - design.interval_level, 2)


def half_width(design: Design, cases: Numbers, controls: Numbers) -> Array:
    """Of the interval at the expected counts, on the log scale. The design may be spread."""
    variance = Unmatched(design).formula("woolf", controls / cases, design.theta).alternative / design.kept
    return np.asarray(_z(design) * np.sqrt(variance / cases))


def unrounded(design: Design) -> Array:
    variance = Unmatched(design).formula("woolf", design.ratio, design.theta).alternative / design.kept
    return np.asarray(variance * (2 * _z(design) / np.log(design.value("limit_ratio"))) ** 2)


def size(design: Design) -> float:
    if (cases := float(unrounded(design))) > MOST_CASES:
        raise TooLarge(f"This design needs more than the limit of {display.count(MOST_CASES)} cases.")
    return cases


def limit_ratio(design: Design, cases: Numbers, controls: Numbers) -> Array:
    """nan where the interval is too wide to be of use."""
    half = half_width(design, cases, controls)
    return np.asarray(np.exp(2 * np.where(half > _WIDEST, np.nan, half)))


def with_interval(result: Result) -> Result:
    cases, controls, theta = planned(result)
    half, centre = float(half_width(result.design, cases, controls)), float(Unmatched(result.design).observed(theta))
    if half > _WIDEST:
        return result
    return replace(result, limit_ratio=math.exp(2 * half), lower=centre / math.exp(half), upper=centre * math.exp(half))


def narrow_probability(design: Design, cases: int, controls: int, limit_ratios: Numbers) -> Array:
    """The chance, over every table, that upper ÷ lower is at most each ratio. An empty cell is never narrow enough."""
    sizes, shares = (cases, controls), Unmatched(design).shares(design.theta)
    x, y = (Group.of(np.array([[float(n)]]), np.array([[float(p)]])) for n, p in zip(sizes, shares, strict=True))
    allowed = (np.log(np.reshape(limit_ratios, (-1, 1))) / (2 * _z(design))) ** 2 * (1 + 1e-12)
    # For each count of controls, the cases' share of the variance is small enough in one run of counts about c/2.
    with np.errstate(divide="ignore", invalid="ignore"):
        left = allowed - controls / (y.counts * (controls - y.counts))
        reach = np.sqrt(np.where(left > 0, cases**2 / 4 - cases / left, np.nan))
    first = np.where(np.isnan(reach), cases + 1, np.maximum(np.ceil(cases / 2 - reach), 1)).reshape(1, -1)
    inside = np.maximum(x.at_least(first) - x.at_least(cases + 1 - first), 0).reshape(len(allowed), -1)
    return np.reshape(np.clip(inside @ y.probability[0], 0, 1), np.shape(limit_ratios))


def checked(result: Result) -> Result:
    wanted = result.design.limit_ratio or result.limit_ratio
    if wanted is None:
        return result
    sizes = result.checked_cases or 0, result.checked_controls or 0
    return replace(result, narrow_probability=float(narrow_probability(result.design, *sizes, wanted)))
