"""A chart as plain data, so that a worker thread can build it and tests can measure it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ccplanner.engine.arrays import Array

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
    """Shading from 0 up to y."""

    x: Values
    y: Values
    colour: str
    legend: str = ""
    opacity: float = 0.3


@dataclass(frozen=True)
class Label:
    """Text beside a point, on the side `towards` (right, up). It moves rather than overlap or leave the plot."""

    x: float
    y: float
    text: str
    colour: str = "ink"
    towards: tuple[int, int] = (0, 1)


@dataclass(frozen=True, eq=False)
class Chart:
    """`caption` is one plain sentence in the design's own numbers. It is set beside the picture, not in it."""

    title: str
    x: Axis
    y: Axis
    marks: Sequence[Line | Area | Label]
    caption: str = ""
