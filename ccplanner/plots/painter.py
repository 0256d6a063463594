"""Draws charts on a matplotlib Figure, keeping its artists from one chart to the next."""

import io
import itertools
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon
from matplotlib.text import Text
from matplotlib.ticker import FixedFormatter, FixedLocator, NullFormatter, NullLocator
from matplotlib.transforms import Bbox

from ccplanner.plots.chart import Area, Axis, Chart, Heat, Label, Line
from ccplanner.plots.lettering import FONT_SIZE, shortened, text_width
from ccplanner.plots.palette import LIGHT, Palette

_LINE_HEIGHT = FONT_SIZE * 1.3
_Kept = TypeVar("_Kept", bound=Artist)


class Painter:
    """The frame (axes, ticks, legend) is costly and seldom changes; the marks are cheap and change at every edit.

    With `animated`, a full draw leaves the marks out, so that a canvas can keep the frame and blit them over it.
    """

    def __init__(self, figure: Figure, animated: bool = False) -> None:
        self.figure = figure
        self.axes = figure.add_axes((0, 0, 1, 1))
        self.axes.spines[["top", "right"]].set_visible(False)
        self.axes.set_axisbelow(True)
        self.marks: list[Artist] = []
        self._animated = animated
        self._title = figure.text(0, 1, "", va="top", size=FONT_SIZE + 1, weight="bold", parse_math=False)
        self._pools: dict[type, list[Any]] = {}
        self._frame: object = None
        self._legend: object = None
        self._palette = LIGHT

    def show(self, chart: Chart, palette: Palette = LIGHT) -> bool:
        """Take on a chart. True if the frame changed, so that it needs a full draw."""
        entries = tuple(_legend_key(mark) for mark in chart.marks if isinstance(mark, Line | Area) and mark.legend)
        frame = (chart.title, chart.x, chart.y, entries, palette, self.figure.bbox.bounds, self.figure.dpi)
        changed, self._frame, self._palette = frame != self._frame, frame, palette
        if changed:
            self._set_frame(chart, entries)
        self._set_marks(chart)
        return changed

    def _set_frame(self, chart: Chart, entries: tuple[tuple[Any, ...], ...]) -> None:
        axes, palette = self.axes, self._palette
        width, height = self.figure.get_size_inches() * 72
        self.figure.set_facecolor(palette["paper"])
        axes.set_facecolor(palette["paper"])
        axes.spines[:].set_color(palette["muted"])
        title = shortened(chart.title, (width - 8) / 1.27)
        self._title.set(text=title, color=palette["ink"], position=(4 / width, 1 - 4 / height))
        top = 8 + _LINE_HEIGHT + self._set_legend(entries, width, height)
        tick_width = max((text_width(text) for _, text in chart.y.ticks), default=0)
        left, bottom = tick_width + (_LINE_HEIGHT + 13 if chart.y.label else 12), 2 * _LINE_HEIGHT + 13
        right = max([14, *(text_width(text) / 2 + 2 for _, text in chart.x.ticks[-1:])])
        inner_width, inner_height = max(width - left - right, 10), max(height - top - bottom - 4, 10)
        axes.set_position((left / width, bottom / height, inner_width / width, inner_height / height))
        self._set_axis("x", chart.x, inner_width, width - 8)
        self._set_axis("y", chart.y, inner_height, inner_height + min(top, bottom))
        # Fixed places spare matplotlib from measuring every tick label at each draw.
        axes.xaxis.set_label_coords(0.5, -(_LINE_HEIGHT + 8) / inner_height)
        axes.yaxis.set_label_coords(-(tick_width + 10) / inner_width, 0.5)
        axes.set_title("", y=1)

    def _set_axis(self, name: str, axis: Axis, length: float, room: float) -> None:
        target, scale = getattr(self.axes, f"{name}axis"), "log" if axis.log else "linear"
        if target.get_scale() != scale:
            getattr(self.axes, f"set_{name}lim")(1, 2)
            getattr(self.axes, f"set_{name}scale")(scale)
        getattr(self.axes, f"set_{name}lim")(axis.low, axis.high)
        ticks = _thinned(axis, length, text_width if name == "x" else lambda _: FONT_SIZE * 0.6)
        target.set_major_locator(FixedLocator([value for value, _ in ticks]))
        target.set_major_formatter(FixedFormatter([text.replace("$", r"\$") for _, text in ticks]))
        target.set_minor_locator(NullLocator())
        target.set_minor_formatter(NullFormatter())
        target.set_label_text(shortened(axis.label, room), size=FONT_SIZE, color=self._palette["ink"], parse_math=False)
        target.set_tick_params(labelsize=FONT_SIZE, colors=self._palette["muted"], labelcolor=self._palette["ink"])
        ruled = name == "y" and not axis.steps
        target.grid(ruled, **({"color": self._palette["grid"], "linewidth": 0.6} if ruled else {}))

    def _set_legend(self, entries: tuple[tuple[Any, ...], ...], width: float, height: float) -> float:
        """Set the legend between the title and the plot, where it can hide nothing. Returns its height."""
        texts = [shortened(entry[0], width - 40) for entry in entries]
        widths = np.array([text_width(text) + 3.4 * FONT_SIZE for text in texts])
        fitting = (n for n in range(len(texts), 1, -1) if sum(widths[at::n].max() for at in range(n)) <= width)
        columns = next(fitting, 1)
        # matplotlib fills a legend down its columns, and people read across.
        order = [index for at in range(columns) for index in range(at, len(texts), columns)]
        if self._legend != (key := (entries, width, height, self._palette)):
            self._legend = key
            self.figure.legends.clear()
            if entries:
                legend = self.figure.legend(
                    [self._handle(*entry[1:]) for entry in (entries[index] for index in order)],
                    ["-"] * len(texts),
                    loc="upper left",
                    bbox_to_anchor=(0, 1 - (_LINE_HEIGHT + 4) / height),
                    ncols=columns,
                    frameon=False,
                    prop=FontProperties(size=FONT_SIZE),
                    labelcolor=self._palette["ink"],
                    borderaxespad=0,
                    columnspacing=1,
                    handletextpad=0.5,
                    handlelength=1.8,
                    labelspacing=0.25,
                )
                # Set afterwards, since a legend would read a scenario's name as mathematics, or drop it.
                for artist, index in zip(legend.get_texts(), order, strict=True):
                    artist.set(text=texts[index], parse_math=False)
        return -(-len(texts) // columns) * _LINE_HEIGHT + (4 if texts else 0)

    def _handle(self, colour: str, dash: Any, marker: str, weight: float) -> Artist:
        if dash is None:
            return Patch(color=self._palette[colour], alpha=weight, linewidth=0)
        return Line2D([], [], color=self._palette[colour], linestyle=dash, marker=marker, linewidth=weight)

    def _take(self, kind: type[_Kept], make: Callable[[], _Kept]) -> _Kept:
        pool = self._pools.setdefault(kind, [])
        used = sum(type(mark) is kind for mark in self.marks)
        if used == len(pool):
            pool.append(self.axes.add_artist(make()))
            pool[-1].set_animated(self._animated)
        artist: _Kept = pool[used]
        artist.set_visible(True)
        self.marks.append(artist)
        return artist

    def _set_marks(self, chart: Chart) -> None:
        for artist in self.marks:
            artist.set_visible(False)
        self.marks = []
        placed: list[Bbox] = []
        for mark in chart.marks:
            if isinstance(mark, Line):
                line = self._take(Line2D, lambda: Line2D([], [], markersize=6))
                line.set_data(mark.x, mark.y)
                line.set_color(self._palette[mark.colour])
                line.set_linestyle(mark.dash)
                line.set_linewidth(mark.width)
                line.set_marker(mark.marker)
            elif isinstance(mark, Area) and len(mark.x):
                area = self._take(Polygon, lambda: Polygon([(0, 0)], linewidth=0))
                area.set_xy(
                    np.column_stack([np.r_[mark.x[0], mark.x, mark.x[-1]], np.r_[mark.base, mark.y, mark.base]])
                )
                area.set_facecolor((self._palette[mark.colour], mark.opacity))
            elif isinstance(mark, Label):
                self._place(mark, placed)
            elif isinstance(mark, Heat):
                self._shade(mark)
        self.marks.sort(key=Artist.get_zorder)

    def _shade(self, heat: Heat) -> None:
        (rows, columns), palette = heat.shades.shape, self._palette
        colours = LinearSegmentedColormap.from_list("heat", [palette["cool"], palette["hot"]])
        image = self._take(AxesImage, lambda: AxesImage(self.axes, interpolation="nearest", origin="upper"))
        image.set_data(colours.with_extremes(bad=palette["paper"])(heat.shades))
        image.set_extent((-0.5, columns - 0.5, rows - 0.5, -0.5))
        width, height = np.array(self.axes.bbox.size) * 72 / self.figure.dpi / (columns, rows)
        if height >= _LINE_HEIGHT and all(text_width(text) + 2 < width for row in heat.texts for text in row):
            for (row, column), shade in np.ndenumerate(heat.shades):
                self._text(heat.texts[row][column], column, row, palette["paper" if shade > 0.55 else "ink"], False)

    def _text(self, text: str, x: float, y: float, colour: str, backed: bool = True) -> None:
        artist = self._take(Text, lambda: Text(size=FONT_SIZE, ha="center", va="center", parse_math=False))
        artist.set_text(text)
        artist.set_position((x, y))
        artist.set_color(colour)
        artist.set_bbox({"fc": self._palette["paper"], "lw": 0, "alpha": 0.75, "pad": 1} if backed else None)

    def _place(self, label: Label, placed: list[Bbox]) -> None:
        point, plot, lines = self.figure.dpi / 72, self.axes.bbox, label.text.split("\n")
        half = np.array([max(map(text_width, lines)) + 4, len(lines) * _LINE_HEIGHT]) * point / 2
        wanted = self.axes.transData.transform((label.x, label.y)) + np.array(label.towards) * (half + 3 * point)
        for across, up in itertools.product((0, 1, -1), (0, 1, -1, 2, -2, 3, -3, 4, -4)):
            moved = wanted + np.array([across * 2 * half[0], up * _LINE_HEIGHT * point * 1.02])
            centre = np.minimum(np.maximum(moved, plot.min + half + point), plot.max - half)
            box = Bbox([centre - half, centre + half])
            if not any(box.fully_overlaps(other) for other in placed):
                placed.append(box)
                x, y = self.axes.transData.inverted().transform(centre)
                self._text(label.text, x, y, self._palette[label.colour])
                return


def _legend_key(mark: Line | Area) -> tuple[Any, ...]:
    if isinstance(mark, Line):
        return mark.legend, mark.colour, mark.dash, mark.marker, mark.width
    return mark.legend, mark.colour, None, "", mark.opacity


def _thinned(axis: Axis, length: float, extent: Callable[[str], float]) -> list[tuple[float, str]]:
    """The ticks whose labels have room. On a log axis 1 always stays."""
    scale: Callable[[float], float] = np.log if axis.log else float
    per_unit = length / abs(scale(axis.high) - scale(axis.low))
    kept: list[tuple[float, str]] = []
    for value, text in sorted(axis.ticks, key=lambda tick: abs(scale(tick[0])) if axis.log else 0):
        if all(abs(scale(value) - scale(at)) * per_unit > (extent(text) + extent(its)) / 2 + 6 for at, its in kept):
            kept.append((value, text))
    return sorted(kept)


def figure(chart: Chart, width: float, height: float) -> Figure:
    """The chart on white, at a size in inches."""
    painter = Painter(Figure((width, height)))
    painter.show(chart)
    return painter.figure


def picture(chart: Chart, kind: str, width: float, height: float, dpi: int = 300) -> bytes:
    """The chart as a `png`, `svg` or `pdf` file."""
    buffer = io.BytesIO()
    with rc_context({"pdf.fonttype": 42}):
        figure(chart, width, height).savefig(buffer, format=kind, dpi=dpi)
    return buffer.getvalue()
