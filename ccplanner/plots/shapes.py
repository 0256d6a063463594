"""The shapes that a chart is drawn with. Lengths are pixels at 100%, from the top left. Colours are #rrggbb."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ccplanner.engine.arrays import Array

# The pixels in a printer's point. Text of 12 pixels is 8.5 points on paper.
POINT = 12 / 8.5
Pair = tuple[float, float]


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    @property
    def corners(self) -> Array:
        return np.array([[self.left, self.right, self.right, self.left], [self.top] * 2 + [self.bottom] * 2]).T

    def holds(self, x: float, y: float) -> bool:
        return self.left <= x <= self.right and self.top <= y <= self.bottom

    def nearest(self, x: float, y: float) -> Pair:
        """The point of the box that is nearest to x and y."""
        return min(max(x, self.left), self.right), min(max(y, self.top), self.bottom)

    def grown(self, by: float) -> "Box":
        """The box with a margin added on every side."""
        return Box(self.left - by, self.top - by, self.width + 2 * by, self.height + 2 * by)


class Font(NamedTuple):
    size: int
    bold: bool = False


@dataclass(frozen=True, eq=False)
class Stroke:
    """A line through `points`, each a row of x and y. `dashes` are lengths on and off, in widths of the line."""

    points: Array
    colour: str
    width: float = 1
    dashes: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False)
class Fill:
    """A filled polygon, with a row of `points` for each corner."""

    points: Array
    colour: str
    opacity: float = 1


@dataclass(frozen=True)
class Text:
    """One line of plain text that fills its box. If `turned`, it is rotated to read upwards."""

    box: Box
    text: str
    colour: str
    font: Font
    turned: bool = False

    @property
    def origin(self) -> Pair:
        """The start of the baseline, which puts the middle of a digit in the middle of the box."""
        drop = 0.36 * self.font.size
        if self.turned:
            return self.box.left + self.box.width / 2 + drop, self.box.bottom
        return self.box.left, self.box.top + self.box.height / 2 + drop


@dataclass(frozen=True, eq=False)
class Cells:
    """A heat map's image: rows of red, green and blue bytes, from the top, stretched over a box."""

    box: Box
    colours: Array


Shape = Stroke | Fill | Text | Cells
