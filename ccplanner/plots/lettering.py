"""Fits text to its room, and finds each label a place clear of the curves."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Array
from ccplanner.plots.shapes import Box, Font, Pair

# A function that gives the width of a line of text, which only the painter knows.
Measure = Callable[[str, Font], float]

BODY, TITLE = Font(12), Font(13, bold=True)
LINE_HEIGHT = 16
# The pixels between a label and its point.
_GAP = 6
# The pixels between a label and the middle of a curve.
_CLEARANCE = 3
# Positions are tried on a grid of this many pixels.
_STEP = 2
# The first search goes this many pixels from the position wanted.
_REACH = 140
# The cost of each fault of a position is the number of pixels that a label would move to avoid it.
_WRAPPING_COST = 30
_OUTSIDE_AREA_COST = 1e3
_ON_CURVE_COST = 1e4


def shortened(text: str, room: float, measure: Measure, font: Font = BODY) -> str:
    """The text, cut short with an ellipsis if it is wider than `room`."""
    text = display.clipped(text, 200)
    if measure(text, font) <= room:
        return text
    kept = bisect_right(range(1, len(text)), room, key=lambda end: measure(text[:end] + "…", font))
    return text[:kept].rstrip() + "…"


def _two_lines(text: str) -> list[str]:
    """The text as two lines, broken at the space nearest its middle."""
    at = min((at for at, letter in enumerate(text) if letter == " "), key=lambda at: abs(at - len(text) / 2))
    return [text[:at], text[at + 1 :]]


class Place(NamedTuple):
    """A possible position for a label. A lower `cost` is better."""

    lines: list[str]
    box: Box
    cost: float

    @property
    def clear(self) -> bool:
        """Whether the label covers no curve."""
        return self.cost < _ON_CURVE_COST


class Placer:
    """Places labels in a plot, one after another, each as near as it can be to where it is wanted."""

    def __init__(self, plot: Box, curves: Sequence[Array], measure: Measure) -> None:
        self._plot, self._measure = plot, measure
        self._placed: list[Box] = []
        # The middles of the squares into which the plot is cut.
        self._x = np.arange(plot.left, plot.right + _STEP, _STEP) + _STEP / 2
        self._y = np.arange(plot.top, plot.bottom + _STEP, _STEP) + _STEP / 2
        on_curve = np.zeros((len(self._y), len(self._x)), bool)
        for curve in curves:
            along = np.append(0, np.hypot(*(curve[1:] - curve[:-1]).T).cumsum())
            x, y = (np.interp(np.arange(along[-1] + 1), along, values) for values in curve.T)
            seen = (plot.left <= x) & (x <= plot.right) & (plot.top <= y) & (y <= plot.bottom)
            on_curve[((y[seen] - plot.top) / _STEP).astype(int), ((x[seen] - plot.left) / _STEP).astype(int)] = True
        self._curve_totals = _summed_area_table(on_curve)

    def place(self, text: str, point: Pair, towards: tuple[int, int], areas: Sequence[Array]) -> Place | None:
        """Choose and reserve a label's position, or return None if other labels leave no room.

        A label centred on a point inside a shaded area prefers to stay within that area.
        """
        x, y = np.array(point)[:, None]
        own_area = next((area for area in areas if towards == (0, 0) and _inside_area(area, x, y)), None)
        lines = [shortened(line, self._plot.width, self._measure) for line in text.split("\n")]
        # Most labels can stand where they are wanted, which spares the search.
        best = self._cheapest(lines, point, towards, own_area, reach=0)
        if best.cost >= _OUTSIDE_AREA_COST:
            best = self._cheapest(lines, point, towards, own_area, _REACH)
        if not best.clear:
            best = self._cheapest(lines, point, towards, own_area, _STEP * max(len(self._x), len(self._y)))
        if best.cost > _WRAPPING_COST and len(lines) == 1 and " " in lines[0]:
            wrapped = self._cheapest(_two_lines(lines[0]), point, towards, own_area, _REACH)
            if wrapped.cost + _WRAPPING_COST < best.cost:
                best = wrapped
        if np.isinf(best.cost) or best.box.height > self._plot.height:
            return None
        self._placed.append(best.box)
        return best

    def _cheapest(
        self, lines: list[str], point: Pair, towards: tuple[int, int], own_area: Array | None, reach: int
    ) -> Place:
        """The cheapest position for these lines within `reach` pixels of the one wanted."""
        plot, (x, y) = self._plot, point
        width, height = size = max(self._measure(line, BODY) for line in lines), len(lines) * LINE_HEIGHT
        left = x - width / 2 + towards[0] * (width / 2 + _GAP)
        top = y - height / 2 - towards[1] * (height / 2 + _GAP)
        lefts = _candidates(left, reach, plot.left, plot.right - width)
        tops = _candidates(top, reach, plot.top, plot.bottom - height)
        # Another side of its point serves a label better than a place further off on the same side.
        gaps = _distances(np.clip(x, lefts, lefts + width) - x, np.clip(y, tops, tops + height) - y)
        cost = np.maximum(gaps, _GAP * np.hypot(*towards)) + _distances(lefts - left, tops - top) / 2
        cost += _ON_CURVE_COST * self._covers(self._curve_totals, lefts, tops, size, _CLEARANCE)
        if own_area is not None:
            outside = _summed_area_table(~_inside_area(own_area, self._x, self._y))
            cost += _OUTSIDE_AREA_COST * self._covers(outside, lefts, tops, size, 0)
        for other in self._placed:
            rows = (other.top - height < tops) & (tops < other.bottom)
            columns = (other.left - width - 2 * _GAP < lefts) & (lefts < other.right + 2 * _GAP)
            cost[np.ix_(rows, columns)] = np.inf
        row, column = np.unravel_index(cost.argmin(), cost.shape)
        return Place(lines, Box(float(lefts[column]), float(tops[row]), width, height), float(cost[row, column]))

    def _covers(self, totals: Array, lefts: Array, tops: Array, size: Pair, margin: float) -> Array:
        """Whether a box at each top (down) and left (across) touches any square counted in `totals`."""
        above, below = _squares(tops - margin - self._plot.top, size[1] + 2 * margin, len(self._y))
        before, after = _squares(lefts - margin - self._plot.left, size[0] + 2 * margin, len(self._x))
        bands = totals[below] - totals[above]
        return np.asarray(bands[:, after] > bands[:, before])


def _candidates(wanted: float, reach: int, least: float, most: float) -> Array:
    """The coordinates to try, in steps either side of the one wanted and within the limits."""
    return np.unique(np.clip(np.clip(wanted, least, most) + np.arange(-reach, reach + 1, _STEP), least, most))


def _distances(across: Array, down: Array) -> Array:
    """The length of each pair of offsets, with the vertical ones down and the horizontal ones across."""
    return np.asarray(np.sqrt(across**2 + down[:, None] ** 2))


def _squares(starts: Array, length: float, count: int) -> Array:
    """The first grid square that each span touches, and the square after its last."""
    return np.asarray(np.clip([np.floor(starts / _STEP), np.ceil((starts + length) / _STEP)], 0, count).astype(int))


def _summed_area_table(squares: Array) -> Array:
    """A summed-area table of the grid, from which the squares in any box are counted in constant time."""
    return np.pad(squares, (1, 0)).cumsum(1, np.int32).cumsum(0, np.int32)


def _inside_area(area: Array, x: Array, y: Array) -> Array:
    """Whether each y (down), at each x (across), is inside an area whose outline begins and ends on its base."""
    edge = area[1:-1][area[1:-1, 0].argsort(kind="stable")]
    heights = np.interp(x, edge[:, 0], edge[:, 1], left=np.nan, right=np.nan)
    return np.asarray((y[:, None] - heights) * (y[:, None] - area[0, 1]) <= 0)
