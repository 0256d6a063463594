"""Fits text to its room, and finds each label a place clear of the curves."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Array
from ccplanner.plots.shapes import Box, Font, Pair

# The width of a line of text, which only its painter knows.
Measure = Callable[[str, Font], float]

BODY, TITLE = Font(12), Font(13, bold=True)
LINE_HEIGHT = 16
# Between a label and its point, and between a label and the middle of a curve.
_GAP, _CLEARANCE = 6, 3
# Places are tried this far apart, and at first up to this far from the one wanted.
_STEP, _REACH = 2, 140
# The faults of a place, each as the distance that a label would go to avoid it.
_BROKEN, _OUTSIDE_AREA, _ACROSS_CURVE = 30, 1e3, 1e4


def shortened(text: str, room: float, measure: Measure, font: Font = BODY) -> str:
    text = display.clipped(text, 200)
    if measure(text, font) <= room:
        return text
    kept = bisect_right(range(1, len(text)), room, key=lambda end: measure(text[:end] + "…", font))
    return text[:kept].rstrip() + "…"


def _halves(text: str) -> list[str]:
    """Two lines, broken at the space nearest the middle."""
    at = min((at for at, letter in enumerate(text) if letter == " "), key=lambda at: abs(at - len(text) / 2))
    return [text[:at], text[at + 1 :]]


class Place(NamedTuple):
    lines: list[str]
    box: Box
    cost: float

    @property
    def clear(self) -> bool:
        return self.cost < _ACROSS_CURVE


class Placer:
    """Places labels in a plot, one after another, each as near as it can be to where it is wanted."""

    def __init__(self, plot: Box, curves: Sequence[Array], measure: Measure) -> None:
        self._plot, self._measure = plot, measure
        self._placed: list[Box] = []
        # The middles of the squares into which the plot is cut.
        self._x = np.arange(plot.left, plot.right + _STEP, _STEP) + _STEP / 2
        self._y = np.arange(plot.top, plot.bottom + _STEP, _STEP) + _STEP / 2
        inked = np.zeros((len(self._y), len(self._x)), bool)
        for curve in curves:
            along = np.append(0, np.hypot(*(curve[1:] - curve[:-1]).T).cumsum())
            x, y = (np.interp(np.arange(along[-1] + 1), along, values) for values in curve.T)
            seen = (plot.left <= x) & (x <= plot.right) & (plot.top <= y) & (y <= plot.bottom)
            inked[((y[seen] - plot.top) / _STEP).astype(int), ((x[seen] - plot.left) / _STEP).astype(int)] = True
        self._inked = _running_totals(inked)

    def place(self, text: str, point: Pair, towards: tuple[int, int], areas: Sequence[Array]) -> Place | None:
        """None if other labels leave no room at all."""
        x, y = np.array(point)[:, None]
        home = next((area for area in areas if towards == (0, 0) and _shaded(area, x, y)), None)
        lines = [shortened(line, self._plot.width, self._measure) for line in text.split("\n")]
        # Most labels can stand where they are wanted, which spares the search.
        best = self._best(lines, point, towards, home, reach=0)
        if best.cost >= _OUTSIDE_AREA:
            best = self._best(lines, point, towards, home, _REACH)
        if not best.clear:
            best = self._best(lines, point, towards, home, _STEP * max(len(self._x), len(self._y)))
        if best.cost > _BROKEN and len(lines) == 1 and " " in lines[0]:
            broken = self._best(_halves(lines[0]), point, towards, home, _REACH)
            if broken.cost + _BROKEN < best.cost:
                best = broken
        if np.isinf(best.cost) or best.box.height > self._plot.height:
            return None
        self._placed.append(best.box)
        return best

    def _best(self, lines: list[str], point: Pair, towards: tuple[int, int], home: Array | None, reach: int) -> Place:
        plot, (x, y) = self._plot, point
        width, height = size = max(self._measure(line, BODY) for line in lines), len(lines) * LINE_HEIGHT
        left = x - width / 2 + towards[0] * (width / 2 + _GAP)
        top = y - height / 2 - towards[1] * (height / 2 + _GAP)
        lefts = _tried(left, reach, plot.left, plot.right - width)
        tops = _tried(top, reach, plot.top, plot.bottom - height)
        # Another side of its point serves a label better than a place further off on the same side.
        gaps = _distances(np.clip(x, lefts, lefts + width) - x, np.clip(y, tops, tops + height) - y)
        cost = np.maximum(gaps, _GAP * np.hypot(*towards)) + _distances(lefts - left, tops - top) / 2
        cost += _ACROSS_CURVE * self._covers(self._inked, lefts, tops, size, _CLEARANCE)
        if home is not None:
            outside = _running_totals(~_shaded(home, self._x, self._y))
            cost += _OUTSIDE_AREA * self._covers(outside, lefts, tops, size, 0)
        for other in self._placed:
            rows = (other.top - height < tops) & (tops < other.bottom)
            columns = (other.left - width - 2 * _GAP < lefts) & (lefts < other.right + 2 * _GAP)
            cost[np.ix_(rows, columns)] = np.inf
        row, column = np.unravel_index(cost.argmin(), cost.shape)
        return Place(lines, Box(float(lefts[column]), float(tops[row]), width, height), float(cost[row, column]))

    def _covers(self, totals: Array, lefts: Array, tops: Array, size: Pair, margin: float) -> Array:
        """For a box at each top and left, whether it touches any of the squares counted in `totals`."""
        above, below = _squares(tops - margin - self._plot.top, size[1] + 2 * margin, len(self._y))
        before, after = _squares(lefts - margin - self._plot.left, size[0] + 2 * margin, len(self._x))
        bands = totals[below] - totals[above]
        return np.asarray(bands[:, after] > bands[:, before])


def _tried(wanted: float, reach: int, least: float, most: float) -> Array:
    return np.unique(np.clip(np.clip(wanted, least, most) + np.arange(-reach, reach + 1, _STEP), least, most))


def _distances(across: Array, down: Array) -> Array:
    return np.asarray(np.sqrt(across**2 + down[:, None] ** 2))


def _squares(starts: Array, length: float, count: int) -> Array:
    return np.asarray(np.clip([np.floor(starts / _STEP), np.ceil((starts + length) / _STEP)], 0, count).astype(int))


def _running_totals(squares: Array) -> Array:
    """A summed-area table, from which any box is counted at the same small cost."""
    return np.pad(squares, (1, 0)).cumsum(1, np.int32).cumsum(0, np.int32)


def _shaded(area: Array, x: Array, y: Array) -> Array:
    """Whether each y, at each x, is inside an area. Its outline begins and ends on its base."""
    edge = area[1:-1][area[1:-1, 0].argsort(kind="stable")]
    heights = np.interp(x, edge[:, 0], edge[:, 1], left=np.nan, right=np.nan)
    return np.asarray((y[:, None] - heights) * (y[:, None] - area[0, 1]) <= 0)
