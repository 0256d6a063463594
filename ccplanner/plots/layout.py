"""Turns a chart into shapes, so that the screen and the page differ only in how they draw a shape."""

import math
from collections.abc import Callable

import numpy as np

from ccplanner.engine.arrays import Array
from ccplanner.plots.chart import Area, Axis, Chart, Heat, Label, Line, Values
from ccplanner.plots.lettering import BODY, LINE_HEIGHT, TITLE, Measure, Placer, shortened
from ccplanner.plots.palette import Palette
from ccplanner.plots.shapes import Box, Cells, Fill, Font, Pair, Shape, Stroke, Text

MARGIN = 6
_TICK, _SPACE, _SWATCH = 4, 6, 20
# Lines of text any closer would touch.
_LEAST_ROW = 14
# The pixels for each unit of a line's width.
_LINE_SCALE = 1.2
_DASHES = {"--": (3.5, 1.8), ":": (1.4, 2.0), "-.": (5.0, 1.6, 1.0, 1.6)}
# Each marker's number of corners and its radius. Any other marker is a dot.
_MARKERS = {".": (24, 2.5), "s": (4, 5.0), "D": (4, 5.5)}
# A label further than this from its point is joined to it by a line.
_LEADER_DISTANCE = 20
# Points are clamped to this many times the plot's size, since painters overflow on huge coordinates.
_MOST_PLOTS_AWAY = 50
NO_FONT = "Boxes are letters that no installed font has."


class Layout:
    """A chart's shapes at one size. A painter draws `back`, then `marks` clipped to `clip`, then `front`."""

    def __init__(self, chart: Chart, width: float, height: float, palette: Palette, measure: Measure) -> None:
        self._chart, self._palette, self._measure = chart, palette, measure
        self._page = Box(0, 0, width, height).grown(-MARGIN)
        self.back: list[Shape] = []
        self.marks: list[Shape] = []
        self.front: list[Shape] = []
        self.plot = self._plot_below(self._add_heading())
        # A curve that runs along the edge keeps its whole width.
        self.clip = self.plot.grown(1)
        self._add_x_axis()
        self._add_y_axis()
        self._add_marks()

    @classmethod
    def checked(
        cls,
        chart: Chart,
        width: float,
        height: float,
        palette: Palette,
        measure: Measure,
        can_draw: Callable[[str], bool],
    ) -> "Layout":
        """A layout with a warning at its foot if the painter's fonts lack any letter.

        The warning is part of the picture, so that it stays with a copy that shows boxes in place of those letters.
        """
        layout = cls(chart, width, height, palette, measure)
        if can_draw("".join(shape.text for shape in (*layout.marks, *layout.front) if isinstance(shape, Text))):
            return layout
        layout = cls(chart, width, height - LINE_HEIGHT, palette, measure)
        layout._add_text(
            shortened(NO_FONT, layout._page.width, measure), MARGIN, height - LINE_HEIGHT / 2 - 2, 0, "red"
        )
        return layout

    def values_at(self, x: float, y: float) -> Pair | None:
        """The axes' values at a position in pixels, or None outside the plot."""
        plot = self.plot
        if not plot.grown(-0.01).holds(x, y):
            return None
        across, up = (x - plot.left) / plot.width, (plot.bottom - y) / plot.height
        return _value(self._chart.x, across), _value(self._chart.y, up)

    def points(self, x: Values, y: Values) -> Array:
        """The positions in pixels of these values, with a row for each point."""
        return np.column_stack([self._x_pixels(x), self._y_pixels(y)])

    def _x_pixels(self, x: Values) -> Array:
        return self.plot.left + self.plot.width * _shares(self._chart.x, x)

    def _y_pixels(self, y: Values) -> Array:
        return self.plot.bottom - self.plot.height * _shares(self._chart.y, y)

    def _text_width(self, text: str) -> float:
        return self._measure(text, BODY)

    def _add_text(self, text: str, x: float, y: float, align: float, colour: str = "ink", font: Font = BODY) -> None:
        """Add a line of text. `y` is its middle, and `align` is the share of its width to the left of `x`."""
        if not text:
            return
        width = self._measure(text, font)
        left = max(min(x - align * width, self._page.right - width), self._page.left)
        self.front.append(Text(Box(left, y - LINE_HEIGHT / 2, width, LINE_HEIGHT), text, self._palette[colour], font))

    def _rule(self, start: Pair, end: Pair, colour: str) -> Stroke:
        return Stroke(np.array([start, end]), self._palette[colour])

    def _add_heading(self) -> float:
        """Add the title and, under it where it hides nothing, the legend. Returns the y at which they end."""
        page = self._page
        y = page.top + LINE_HEIGHT / 2
        self._add_text(shortened(self._chart.title, page.width, self._measure, TITLE), page.left, y, 0, font=TITLE)
        y += _SPACE / 2
        x = math.inf
        for mark in self._chart.marks:
            if isinstance(mark, Line | Area) and mark.legend:
                text = shortened(mark.legend, page.width - _SWATCH - _SPACE, self._measure)
                swatch = _SWATCH if isinstance(mark, Line) and mark.dash else 12
                width = swatch + _SPACE + self._text_width(text)
                if x + width > page.right:
                    x, y = page.left, y + LINE_HEIGHT + 1
                self.front += self._swatch(mark, Box(x, y - 6, swatch, 12))
                self._add_text(text, x + swatch + _SPACE, y, 0)
                x += width + 14
        return y + LINE_HEIGHT / 2

    def _swatch(self, mark: Line | Area, box: Box) -> list[Shape]:
        if isinstance(mark, Area):
            return [Fill(box.corners, self._palette[mark.colour], mark.opacity)]
        ends = np.array([(box.left, box.top + box.height / 2), (box.right, box.top + box.height / 2)])
        return [*self._strokes(mark, ends), *self._markers(mark, ends.mean(0))]

    def _y_ticks(self) -> list[tuple[float, str]]:
        return [
            (value, shortened(text, 0.45 * self._page.width, self._measure))
            for value, text in _visible_ticks(self._chart.y)
        ]

    def _plot_below(self, heading: float) -> Box:
        """The box for the data: what the heading, the ticks and the axes' labels leave free."""
        chart, page = self._chart, self._page
        left = page.left + max((self._text_width(text) + _SPACE for _, text in self._y_ticks()), default=0)
        bottom = page.bottom - _TICK - LINE_HEIGHT - 3
        if chart.y.label:
            left += LINE_HEIGHT + _SPACE
        if chart.x.label:
            bottom -= LINE_HEIGHT + 1
        # Half of the last tick's text may hang past the plot.
        right = page.right - max(
            [8, *(self._text_width(text) / 2 for _, text in chart.x.ticks[-1:] if not chart.x.steps)]
        )
        left, top = math.ceil(left), math.ceil(heading + 12)
        return Box(left, top, max(math.floor(right) - left, 10), max(math.floor(bottom) - top, 10))

    def _add_x_axis(self) -> None:
        axis, plot = self._chart.x, self.plot
        if not axis.steps:
            self.back.append(self._rule((plot.left, plot.bottom), (plot.right, plot.bottom), "muted"))
        for x, text in _spaced_ticks(
            axis, _visible_ticks(axis), self._x_pixels, lambda text: self._text_width(text) + 10
        ):
            if not axis.steps:
                self.back.append(self._rule((x, plot.bottom), (x, plot.bottom + _TICK), "muted"))
            self._add_text(text, x, plot.bottom + _TICK + 3 + LINE_HEIGHT / 2, 0.5, "muted")
        label = shortened(axis.label, self._page.width - LINE_HEIGHT - _SPACE, self._measure)
        self._add_text(label, plot.left + plot.width / 2, self._page.bottom - LINE_HEIGHT / 2, 0.5)

    def _add_y_axis(self) -> None:
        axis, plot, page = self._chart.y, self.plot, self._page
        for y, text in _spaced_ticks(axis, self._y_ticks(), self._y_pixels, lambda _: _LEAST_ROW):
            if not axis.steps and y < plot.bottom - 1:
                self.back.append(self._rule((plot.left, y), (plot.right, y), "grid"))
            self._add_text(text, plot.left - _SPACE, y, 1, "muted")
        if not axis.label:
            return
        # A long label runs on down past the plot, since the heading is above it.
        highest = plot.top - 10
        label = shortened(axis.label, page.bottom - highest, self._measure)
        length = self._text_width(label)
        box = Box(page.left, max(plot.top + (plot.height - length) / 2, highest), LINE_HEIGHT, length)
        self.front.append(Text(box, label, self._palette["ink"], BODY, turned=True))

    def _add_marks(self) -> None:
        strokes, markers, areas = list[Stroke](), list[Fill](), list[Fill]()
        for mark in self._chart.marks:
            if isinstance(mark, Line):
                points = self.points(mark.x, mark.y)
                strokes += self._strokes(mark, points)
                if mark.marker:
                    markers += [part for at in points if self.clip.holds(*at) for part in self._markers(mark, at)]
            elif isinstance(mark, Area) and len(mark.x):
                outline = self.points(np.r_[mark.x[0], mark.x, mark.x[-1]], np.r_[mark.base, mark.y, mark.base])
                outline = outline[~np.isnan(outline).any(1)]
                if len(outline) > 2:
                    areas.append(Fill(outline, self._palette[mark.colour], mark.opacity))
            elif isinstance(mark, Heat):
                self._add_heat(mark)
        self.marks += [*areas, *strokes]
        self.front += markers
        if labels := [mark for mark in self._chart.marks if isinstance(mark, Label)]:
            curves = [stroke.points for stroke in strokes] + [marker.points for marker in markers]
            placer = Placer(self.plot, curves, self._measure)
            for label in labels:
                self._add_label(label, placer, [area.points for area in areas])

    def _strokes(self, line: Line, points: Array) -> list[Stroke]:
        """A line's strokes. The line breaks wherever it has no value."""
        if not line.dash:
            return []
        known = np.flatnonzero(~np.isnan(points).any(1))
        runs = np.split(points[known], np.flatnonzero(np.diff(known) > 1) + 1)
        colour, dashes = self._palette[line.colour], _DASHES.get(line.dash, ())
        return [Stroke(run, colour, line.width * _LINE_SCALE, dashes) for run in runs if len(run) > 1]

    def _markers(self, line: Line, centre: Array) -> list[Fill]:
        """The fills of one marker: a rim that sets it off from its curve, and the marker itself."""
        if not line.marker:
            return []
        corners, radius = _MARKERS.get(line.marker, (24, 4.2))
        angles = np.linspace(0, 2 * np.pi, corners, endpoint=False) + (np.pi / 4 if line.marker == "s" else 0)
        ring = np.column_stack([np.cos(angles), np.sin(angles)])
        rim = Fill(centre + (radius + 1.2) * ring, self._palette["paper"])
        return [rim, Fill(centre + radius * ring, self._palette[line.colour])]

    def _add_heat(self, heat: Heat) -> None:
        (rows, columns), plot = heat.shades.shape, self.plot
        cool, hot, paper, ink = (_rgb(self._palette[role]) for role in ("cool", "hot", "paper", "ink"))
        shades = np.clip(heat.shades, 0, 1)[..., None]
        colours = np.where(np.isnan(shades), paper, cool + shades * (hot - cool)).round().astype(np.uint8)
        across, down = self._x_pixels(np.arange(columns)), self._y_pixels(np.arange(rows))
        self.marks.append(Cells(plot, colours[down.argsort()]))
        width, height = plot.width / columns, plot.height / rows
        if min(width, height) < _LEAST_ROW:
            return
        self.marks += [self._rule((x, plot.top), (x, plot.bottom), "paper") for x in across[1:] - width / 2]
        self.marks += [self._rule((plot.left, y), (plot.right, y), "paper") for y in np.sort(down)[1:] - height / 2]
        if all(self._text_width(text) + 3 < width for row in heat.texts for text in row):
            ink_reads_better = _contrast(colours, ink) > _contrast(colours, paper)
            for row, y in enumerate(down):
                for column, x in enumerate(across):
                    self._add_text(
                        heat.texts[row][column], x, y, 0.5, "ink" if ink_reads_better[row, column] else "paper"
                    )

    def _add_label(self, label: Label, placer: Placer, areas: list[Array]) -> None:
        point = self.plot.nearest(*self.points([label.x], [label.y])[0])
        if np.isnan(point).any() or not (place := placer.place(label.text, point, label.towards, areas)):
            return
        box = place.box
        if math.dist(point, box.nearest(*point)) > _LEADER_DISTANCE:
            self.back.insert(0, self._rule(point, box.grown(2).nearest(*point), label.colour))
        # The backing hides the grid, and the curves too where they leave no room.
        if place.clear:
            self.back.append(Fill(box.grown(1).corners, self._palette["paper"]))
        else:
            self.marks.append(Fill(box.corners, self._palette["paper"], 0.85))
        for row, line in enumerate(place.lines):
            self._add_text(line, box.left + box.width / 2, box.top + (row + 0.5) * LINE_HEIGHT, 0.5, label.colour)


def _rgb(colour: str) -> Array:
    return np.array(list(bytes.fromhex(colour[1:])))


def _contrast(one: Array, other: Array) -> Array:
    """The logarithm of WCAG's contrast ratio between colours, with a plain gamma of 2.2 for sRGB."""
    first, second = ((colour / 255) ** 2.2 @ [0.2126, 0.7152, 0.0722] + 0.05 for colour in (one, other))
    return np.asarray(np.abs(np.log(first / second)))


def _shares(axis: Axis, values: Values) -> Array:
    """How far along an axis each value lies, from 0 to 1."""
    along = np.concatenate([[axis.low, axis.high], values], dtype=float)
    with np.errstate(all="ignore"):
        if axis.log:
            along = np.log(along)
        return np.asarray(np.clip((along[2:] - along[0]) / (along[1] - along[0]), -_MOST_PLOTS_AWAY, _MOST_PLOTS_AWAY))


def _value(axis: Axis, share: float) -> float:
    """The value that lies a share of the way along an axis."""
    if axis.log:
        return math.exp((1 - share) * math.log(axis.low) + share * math.log(axis.high))
    return axis.low + share * (axis.high - axis.low)


def _visible_ticks(axis: Axis) -> list[tuple[float, str]]:
    """The ticks that lie within an axis's limits."""
    shares = _shares(axis, [value for value, _ in axis.ticks])
    return [tick for tick, share in zip(axis.ticks, shares, strict=True) if -1e-6 <= share <= 1 + 1e-6]


def _spaced_ticks(
    axis: Axis, ticks: list[tuple[float, str]], place: Callable[[Values], Array], extent: Callable[[str], float]
) -> list[tuple[float, str]]:
    """The positions and texts of the ticks that do not overlap. On a log axis the tick at 1 is always kept."""
    if axis.log:
        ticks = sorted(ticks, key=lambda tick: abs(math.log(tick[0])))
    kept: list[tuple[float, str]] = []
    for at, (_, text) in zip(place([value for value, _ in ticks]), ticks, strict=True):
        if all(abs(at - other) >= (extent(text) + extent(other_text)) / 2 for other, other_text in reversed(kept)):
            kept.append((float(at), text))
    return kept
