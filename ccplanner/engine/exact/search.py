"""Finds sizes on a saw-toothed power curve, where bisection would be wrong.

Teeth arise because counts are whole: the test's boundary lies up to one table from where a smooth one would. A
`tooth` function gives what one table is worth on the probit scale. Once power is clear of the target by that much, no
tooth further out can cross it. docs/methods.md has the argument.
"""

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
_CLEAR_RUN = 4


@dataclass(frozen=True)
class Crossing:
    """`first` reaches the target; from `lasting` on, power never falls below it (None if it does at the limit)."""

    first: int
    lasting: int | None

    @property
    def answer(self) -> int:
        return self.lasting or self.first


def _gap(power: Array, target: float) -> Array:
    return np.asarray(ndtri(np.clip(power, 1e-12, 1 - 1e-12)) - ndtri(target))


def crossing(sizes: Array, power: Array, target: float) -> Crossing | None:
    reached = power >= target
    if not reached.any():
        return None
    short = np.flatnonzero(~reached)
    lasting = int(sizes[short[-1] + 1 if short.size else 0]) if reached[-1] else None
    return Crossing(int(sizes[reached.argmax()]), lasting)


def scan_cases(
    power_at: Curve, tooth: Curve, target: float, z_alpha: float, guess: float, limit: int
) -> Crossing | None:
    """Every size from clearly too few to clearly enough. None if that lies past `limit`."""
    task, needed = "Finding the exact size", max(z_alpha + float(ndtri(target)), 0.5)
    centre = max(round(guess), 2)
    for _ in range(30):
        at = np.array([float(centre)])
        with progress.step(task, 0):
            gap, height = float(_gap(power_at(at), target)[0]), min(float(tooth(at)[0]), _WIDEST_TOOTH)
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
    low, high, more = max(centre - span, 1), centre + span, span // 3 + _CLEAR_RUN
    power = scan(low, high, 0, 0.9)
    while low > 1 and not clear(slice(_CLEAR_RUN), -1):
        power, low = np.concatenate([scan(max(low - more, 1), low - 1, 0.9, 0), power]), max(low - more, 1)
    while not clear(slice(-_CLEAR_RUN, None), 1):
        if high > 2 * limit:
            return None
        power, high = np.concatenate([power, scan(high + 1, high + more, 0.95, 0)]), high + more
        more += more // 2
    return crossing(np.arange(low, high + 1), power, target)


def scan_controls(power_at: Curve, tooth: Curve, target: float, limit: int) -> tuple[Crossing | None, float]:
    """The crossing among 1 to `limit` controls, and the highest power met.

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


def lowest_reaching(reaches: Callable[[int], Any], guess: int, low: int, high: int, grain: float = 0) -> int | None:
    """The least whole number at which a rising condition holds, to within the share `grain`; None if none does.

    Probes gallop away from the guess and then bisect, so a good guess costs few of them.
    """
    below, above, probe, stride = low - 1, high + 1, guess, max(round(10 * grain * guess), 1)
    while above - below > 1 and (above > high or above - below > grain * above):
        probe = min(max(probe, below + 1), above - 1)
        held = reaches(probe)
        below, above = (below, probe) if held else (probe, above)
        middle = (below + above) // 2
        probe, stride = max(probe - stride, middle) if held else min(probe + stride, middle), 2 * stride
    return above if above <= high else None
