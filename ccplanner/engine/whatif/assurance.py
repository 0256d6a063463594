"""The power of a planned study when exposure and odds ratio are known only within ranges."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from ccplanner.engine import progress
from ccplanner.engine.arrays import Array
from ccplanner.engine.design import Design
from ccplanner.engine.inputs import INPUTS
from ccplanner.engine.methods import Exactly, Method, TooLarge, method_of
from ccplanner.engine.result import Result, expected, settled
from ccplanner.engine.study import WhatIf
from ccplanner.engine.whatif.values import around, blamed_on, read_ends

_NODES = 24

Ends = tuple[float, float]


@dataclass(frozen=True)
class Summary:
    average: float
    worst: float
    worst_exposure: float
    worst_odds_ratio: float


@dataclass(frozen=True, eq=False)
class Assurance:
    """`claimed` is by the design's method, and `true` by its test (None past the limit of the check).

    `curves` has the claimed power at `odds_ratios`, for the lowest, the planned and the highest exposure.
    """

    design: Design
    exposure_range: Ends | None
    odds_ratio_range: Ends
    claimed: Summary
    true: Summary | None
    odds_ratios: Array
    curves: Mapping[float | None, Array]


def plausible_ranges(design: Design, settings: WhatIf) -> tuple[Ends, Ends]:
    """For exposure and odds ratio: as typed, or else close around the design's own."""

    def ends(name: str, text: str) -> Ends:
        own = design.value(name)
        if text.strip():
            with blamed_on(f"{name}_range"):
                return read_ends(INPUTS[name], text)
        near = around(INPUTS[name], own)
        at = near.index(own)
        return near[max(at - 1, 0)], near[min(at + 1, len(near) - 1)]

    return ends("exposure", settings.exposure_range), ends("odds_ratio", settings.odds_ratio_range)


def assurance(result: Result, settings: WhatIf) -> Assurance:
    """Log odds of exposure and log odds ratio are taken as uniform over their ranges, and independent."""
    design, study = settled(result), expected(result)
    exposures, odds_ratios = plausible_ranges(design, settings)
    logits, across = _quadrature(*logit(exposures))
    # Power has a trough at no effect, which one smooth rule would step over.
    low, high = map(math.log, odds_ratios)
    pieces = [(low, 0.0), (0.0, high)] if low < 0 < high else [(low, high)]
    rules = [_quadrature(*piece) for piece in pieces]
    shares = [(b - a) / (high - low) if high > low else 1 for a, b in pieces]
    thetas = np.exp(np.concatenate([nodes for nodes, _ in rules]))
    along = np.concatenate([weights * share for (_, weights), share in zip(rules, shares, strict=True)])

    def power(kind: type[Method], pi: Array) -> Array:
        method = kind(design.spread(exposure=pi[:, None]), harmful=design.theta >= 1)
        with progress.step("Averaging power over the ranges", 0.5):
            return np.broadcast_to(method.power(study.cases, study.controls, thetas), (len(pi), len(thetas)))

    def summary(kind: type[Method]) -> Summary:
        powers = power(kind, expit(logits))
        row, column = np.unravel_index(powers.argmin(), powers.shape)
        worst = float(powers.min()), float(expit(logits[row])), float(thetas[column])
        return Summary(float(across @ powers @ along), *worst)

    own = type(method_of(design))
    claimed = summary(own)
    try:
        true = claimed if own is Exactly else summary(Exactly)
    except TooLarge:
        true = None
    drawn = sorted({design.exposure, *exposures})
    curves: dict[float | None, Array] = dict(zip(drawn, power(own, np.array(drawn)), strict=True))
    return Assurance(design, exposures, odds_ratios, claimed, true, thetas, curves)


def _quadrature(low: float, high: float) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights for an average. The ends, where the worst case mostly lies, have weight 0."""
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    return low + (high - low) * (np.r_[-1, nodes, 1] + 1) / 2, np.r_[0, weights / 2, 0]
