"""A chart as plain data, so that a worker thread can build it and tests can measure it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ccplanner.engine import display
from ccplanner.engine.arrays import Array
from ccplanner.engine.inference.scales import Scale

Values = Sequence[float] | Array
Dash = Literal["-", "--", ":", "-.", ""]


@dataclass(frozen=True)
class Axis:
    """An axis with its limits, and its ticks as pairs of a position and a text."""

    label: str
    low: float
    high: float
    ticks: tuple[tuple[float, str], ...]
    log: bool = False
    percent: bool = False
    # Whether the axis is categorical: each whole position stands for its tick, and nothing lies between.
    steps: bool = False
    # If positions are odds ratios, this gives the terms in which they are read, such as effectiveness.
    scale: Scale | None = None

    def reading(self, value: float) -> str:
        """A position on the axis, as text for the read-out under the pointer."""
        if self.scale:
            return self.scale.shown(value)
        if self.steps:
            return min(self.ticks, key=lambda tick: abs(tick[0] - value))[1]
        return display.percent(value) if self.percent else display.number(value)


@dataclass(frozen=True, eq=False)
class Line:
    """A curve. `colour` is a role in the palette, and an empty `dash` draws the markers alone."""

    x: Values
    y: Values
    colour: str
    legend: str = ""
    dash: Dash = "-"
    width: float = 1.8
    marker: str = ""


@dataclass(frozen=True, eq=False)
class Area:
    """Shading from `base` up to y."""

    x: Values
    y: Values
    colour: str
    legend: str = ""
    opacity: float = 0.3
    base: float = 0


@dataclass(frozen=True)
class Label:
    """Text beside a point, on the side `towards` (right, up). It moves rather than overlap or leave the plot."""

    x: float
    y: float
    text: str
    colour: str = "ink"
    towards: tuple[int, int] = (0, 1)


@dataclass(frozen=True, eq=False)
class Heat:
    """A heat map, with cells at whole positions.

    `shades` run from 0 to 1, and nan leaves a cell blank. `texts` are printed if there is room.
    """

    shades: Array
    texts: Sequence[Sequence[str]]


Mark = Line | Area | Label | Heat


@dataclass(frozen=True, eq=False)
class Chart:
    """A chart's axes, marks and words.

    `caption` is a plain sentence in the design's own numbers, which is set beside the picture and not in it.
    `description` says what the picture shows, for someone who cannot see it.
    """

    title: str
    x: Axis
    y: Axis
    marks: Sequence[Mark]
    caption: str = ""
    # The least height on screen, in pixels.
    least_height: int = 215
    description: str = ""

    @property
    def alternative(self) -> str:
        """The alternative text: plain sentences that stand in for the picture."""
        parts = [self.title]
        for direction, axis in (("Horizontal", self.x), ("Vertical", self.y)):
            if axis.label:
                scale = ", on a log scale" if axis.log else ""
                parts.append(f"{direction} axis: {axis.label}{scale}")
        legends = dict.fromkeys(mark.legend for mark in self.marks if isinstance(mark, Line | Area) and mark.legend)
        if legends:
            parts.append(f"Legend: {'; '.join(legends)}")
        parts += [self.description, self.caption]
        sentences = [" ".join(part.split()) for part in parts if part.strip()]
        return " ".join(text if text.endswith((".", "?", "!")) else f"{text}." for text in sentences)

    def reading(self, x: float, y: float) -> str:
        """The read-out for a pointer at these values: each axis's value, and any cell of a heat map."""
        lines = [
            f"{axis.label}: {axis.reading(at)}" for axis, at in ((self.x, x), (self.y, y)) if axis.ticks and axis.label
        ]
        for mark in self.marks:
            if isinstance(mark, Heat) and 0 <= round(y) < len(mark.texts) and 0 <= round(x) < len(mark.texts[0]):
                lines.append(f"{self.title}: {mark.texts[round(y)][round(x)]}")
        return "\n".join(lines)
