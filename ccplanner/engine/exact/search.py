"""Finds sizes on a saw-toothed power curve, where bisection would be wrong.

Teeth arise because counts are whole: the test's boundary lies up to one table from where a smooth one would. A
`tooth` function gives what one table is worth on the probit scale. Once power is clear of the target by that much, no
tooth further out can cross it. docs/methods.md has the argument.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from ccplanner.engine import progress
from ccplanner.engine.arrays import Array

Curve = Callable[[Array], Array]

# In a tiny study one table is worth more than the probit scale can show.
_WIDEST_TOOTH = 1.5
# A scan ends once so many sizes in a row are clear of the target.
_CLEAR_RUN = 4
# Up to this size, one more subject changes power by enough for a simulation to detect.
_COUNTED_SINGLY = 200
# Beyond that size, Monte Carlo error blurs the answer by more than this share of it.
_GRAIN = 0.002
# Simulated powers nearer than this on the probit scale say little of the slope between them.
_CLEAR_RISE = 0.04


@dataclass(frozen=True)
class Crossing:
    """Where power crosses the target.

    `first` is the smallest size that reaches it. From `lasting` on, power never falls below it again, and `lasting` is
    None if power is below it at the limit of the search.
    """

    first: int
    lasting: int | None

    @property
    def answer(self) -> int:
        return self.lasting or self.first


def _gap(power: Array, target: float) -> Array:
    """Returns how far the power lies above the target, on the probit scale."""
    return np.asarray(ndtri(np.clip(power, 1e-12, 1 - 1e-12)) - ndtri(target))


def crossing(sizes: Array, power: Array, target: float) -> Crossing | None:
    """Returns where these ascending sizes cross the target, or None if none reaches it."""
    reached = power >= target
    if not reached.any():
        return None
    short = np.flatnonzero(~reached)
    lasting = int(sizes[short[-1] + 1 if short.size else 0]) if reached[-1] else None
    return Crossing(int(sizes[reached.argmax()]), lasting)


def scan_cases(
    power_at: Curve, tooth: Curve, target: float, z_alpha: float, guess: float, limit: int
) -> Crossing | None:
    """Scans every size from clearly too few to clearly enough. Returns None if that lies past `limit`."""
    task = "Finding the exact size"
    needed = max(z_alpha + float(ndtri(target)), 0.5)
    centre = max(round(guess), 2)
    for _ in range(30):
        at = np.array([float(centre)])
        with progress.step(task, 0):
            gap = float(_gap(power_at(at), target)[0])
            height = min(float(tooth(at)[0]), _WIDEST_TOOTH)
        if centre >= limit and gap < 0:
            return None
        # The probit of power grows about as the square root of the size.
        centre = min(max(round(centre * np.clip(needed / max(needed + gap, 0.1), 0.6, 1.6) ** 2), 1), limit)
        if abs(gap) < height:
            break

    def scan(low: int, high: int, done: float, share: float) -> Array:
        blocks = np.array_split(np.arange(low, high + 1, dtype=float), (high - low) // 200 + 1)
        found = []
        for index, block in enumerate(blocks):
            with progress.step(task, done + share * index / len(blocks)):
                found.append(power_at(block))
        return np.concatenate(found)

    def clear(run: slice, side: int) -> bool:
        height = np.minimum(tooth(np.arange(low, high + 1, dtype=float)[run]), _WIDEST_TOOTH)
        return bool((side * _gap(power[run], target) > height).all())

    span = int(2.2 * centre * min(height / needed, 0.5)) + 2 * _CLEAR_RUN
    low, high = max(centre - span, 1), centre + span
    more = span // 3 + _CLEAR_RUN
    power = scan(low, high, 0, 0.9)
    while low > 1 and not clear(slice(_CLEAR_RUN), -1):
        power = np.concatenate([scan(max(low - more, 1), low - 1, 0.9, 0), power])
        low = max(low - more, 1)
    while not clear(slice(-_CLEAR_RUN, None), 1):
        if high > 2 * limit:
            return None
        power = np.concatenate([power, scan(high + 1, high + more, 0.95, 0)])
        high += more
        more += more // 2
    return crossing(np.arange(low, high + 1), power, target)


def scan_controls(power_at: Curve, tooth: Curve, target: float, limit: int) -> tuple[Crossing | None, float]:
    """Returns the crossing among 1 to `limit` controls, and the highest power met.

    Power levels off, so it may never be clear of the target for good. The whole range is therefore sampled, and every
    stretch is filled in whose ends are not both clear on the same side.
    """
    task = "Finding the exact number of controls"
    sizes = np.unique(np.round(np.geomspace(1, limit, int(np.log(limit) / 0.06) + 2)))
    with progress.step(task, 0):
        power = power_at(sizes)
    while True:
        gap = _gap(power, target)
        side = np.sign(gap) * (np.abs(gap) > np.minimum(tooth(sizes), _WIDEST_TOOTH))
        unsure = np.flatnonzero((side[:-1] * side[1:] <= 0) & (np.diff(sizes) > 1))
        if not unsure.size:
            return crossing(sizes, power, target), float(power.max())
        left = np.diff(sizes)[unsure].sum()
        added = np.setdiff1d(np.round(np.linspace(sizes[unsure], sizes[unsure + 1], 9)), sizes)
        with progress.step(task, len(sizes) / (len(sizes) + left)):
            power = np.concatenate([power, power_at(added)])
        sizes = np.concatenate([sizes, added])
        order = sizes.argsort()
        sizes, power = sizes[order], power[order]


def lowest_reaching(reaches: Callable[[int], Any], guess: int, low: int, high: int) -> int | None:
    """Returns the least whole number at which a rising condition holds, or None.

    The search doubles its steps away from the guess and then bisects, so a good guess costs few probes.
    """
    below, above = low - 1, high + 1
    probe = guess
    stride = 1
    while above - below > 1:
        probe = min(max(probe, below + 1), above - 1)
        held = reaches(probe)
        below, above = (below, probe) if held else (probe, above)
        middle = (below + above) // 2
        probe = max(probe - stride, middle) if held else min(probe + stride, middle)
        stride *= 2
    return above if above <= high else None


def lowest_simulated(
    power_at: Callable[[int], float],
    formula_at: Callable[[int], float],
    target: float,
    tolerance: float,
    guess: int,
    low: int,
    high: int,
) -> int | None:
    """Returns a whole number whose simulated power reaches the target, or None if `high` falls short.

    A small one is the least: one fewer falls short. A large one may instead pass the target by up to `tolerance`.
    The probit of power is nearly straight in the number's log, so each probe aims along the slope of the last two,
    or along the formula's where they are too close to tell.
    """
    below, above = low - 1, high + 1
    probe = min(max(guess, low), high)
    tried: list[tuple[int, float]] = []
    while True:
        power = power_at(probe)
        below, above = (below, probe) if power >= target else (probe, above)
        large = probe > _COUNTED_SINGLY
        if large and target <= power <= target + tolerance:
            return probe
        if above - below == 1 or (large and above <= high and above - below <= _GRAIN * above):
            return above if above <= high else None
        aim = target + large * tolerance / 2
        tried.append((probe, _probit(power)))
        slope = _slope(tried, formula_at)
        step = (_probit(aim) - _probit(power)) / slope if slope > 0 else math.nan
        if math.isnan(step):
            step = -1 if power >= target else 1
        # Where aiming keeps failing, ever longer strides and then halving bound the number of probes.
        shortest = _GRAIN * 2 ** (len(tried) - 3)
        step = math.copysign(max(min(abs(step), len(tried)), min(shortest, 5)), -1 if power >= target else 1)
        probe = math.ceil(probe * math.exp(step))
        if low <= below and above <= high and (len(tried) > 5 or not below <= probe <= above):
            probe = round(math.sqrt(below * above))
        probe = min(max(probe, below + 1), above - 1)


def _probit(power: float) -> float:
    return float(ndtri(np.clip(power, 1e-6, 1 - 1e-6)))


def _slope(tried: list[tuple[int, float]], formula_at: Callable[[int], float]) -> float:
    """Returns the slope of the probit of power against the log of the number, near the last one tried."""
    at, height = tried[-1]
    if len(tried) > 1 and abs(height - tried[-2][1]) > _CLEAR_RISE:
        return (height - tried[-2][1]) / math.log(at / tried[-2][0])
    further = math.ceil(1.02 * at)
    return (_probit(formula_at(further)) - _probit(formula_at(at))) / math.log(further / at)
