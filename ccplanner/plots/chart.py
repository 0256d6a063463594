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
    label: str
    low: float
    high: float
    ticks: tuple[tuple[float, str], ...]
    log: bool = False
    percent: bool = False
    # Whole positions that stand for their ticks, and nothing between.
    steps: bool = False
    # For positions that are odds ratios, the terms in which they are read.
    scale: Scale | None = None

    def reading(self, value: float) -> str:
        if self.scale:
            return self.scale.shown(value)
        if self.steps:
            return min(self.ticks, key=lambda tick: abs(tick[0] - value))[1]
        return display.percent(value) if self.percent else display.number(value)


@dataclass(frozen=True, eq=False)
class Line:
    """`colour` is a role in the palette. An empty `dash` draws markers alone."""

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
    """Cells at whole positions, shaded from 0 to 1, and blank where nan. `texts` are printed if there is room."""

    shades: Array
    texts: Sequence[Sequence[str]]


Mark = Line | Area | Label | Heat


@dataclass(frozen=True, eq=False)
class Chart:
    """`caption` is one plain sentence in the design's own numbers. It is set beside the picture, not in it.

    `description` says what the picture shows, for someone who cannot see it.
    """

    title: str
    x: Axis
    y: Axis
    marks: Sequence[Mark]
    caption: str = ""
    # In pixels on screen.
    least_height: int = 215
    description: str = ""

    @property
    def alternative(self) -> str:
        """Plain sentences that stand in for the picture."""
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
        """What lies under the pointer."""
        lines = [
            f"{axis.label}: {axis.reading(at)}" for axis, at in ((self.x, x), (self.y, y)) if axis.ticks and axis.label
        ]
        for mark in self.marks:
            if isinstance(mark, Heat) and 0 <= round(y) < len(mark.texts) and 0 <= round(x) < len(mark.texts[0]):
                lines.append(f"{self.title}: {mark.texts[round(y)][round(x)]}")
        return "\n".join(lines)
