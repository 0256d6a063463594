"""Draws a chart for paper, with matplotlib."""

import io
import logging
import warnings
from functools import lru_cache

from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Bbox, TransformedBbox

from ccplanner.plots import fonts
from ccplanner.plots.chart import Chart
from ccplanner.plots.layout import Layout
from ccplanner.plots.palette import LIGHT
from ccplanner.plots.shapes import POINT, Cells, Fill, Font, Shape, Stroke

_INCH = 72 * POINT
_DPI = 300


# Many fallback fonts have no bold face. The regular one will do, without a line on the console for each label.
logging.getLogger("matplotlib.font_manager").addFilter(lambda record: "font weight" not in record.getMessage())
# A picture with missing letters carries its own warning.
warnings.filterwarnings("ignore", r"Glyph \d+ .* missing from", UserWarning)


def _properties(text: str, font: Font) -> FontProperties:
    return FontProperties(family=fonts.families(text), size=font.size / POINT, weight="bold" if font.bold else "normal")


@lru_cache(maxsize=2048)
def text_width(text: str, font: Font) -> float:
    """The width of a line of text in pixels, as matplotlib will set it."""
    return POINT * float(text_to_path.get_text_width_height_descent(text, _properties(text, font), ismath=False)[0])


def _draw(axes: Axes, shape: Shape) -> Artist:
    if isinstance(shape, Stroke):
        line = Line2D(*shape.points.T, color=shape.colour, linewidth=shape.width / POINT, solid_capstyle="butt")
        if shape.dashes:
            line.set_dashes(shape.dashes)
        return axes.add_artist(line)
    if isinstance(shape, Fill):
        return axes.add_artist(Polygon(shape.points, facecolor=shape.colour, alpha=shape.opacity, linewidth=0))
    if isinstance(shape, Cells):
        extent = (shape.box.left, shape.box.right, shape.box.bottom, shape.box.top)
        return axes.imshow(shape.colours, aspect="auto", interpolation="nearest", origin="upper", extent=extent)
    return axes.text(
        *shape.origin,
        shape.text,
        color=shape.colour,
        fontproperties=_properties(shape.text, shape.font),
        rotation=90 if shape.turned else 0,
        rotation_mode="anchor",
        parse_math=False,
    )


def figure(chart: Chart, width: float, height: float) -> Figure:
    """The chart on white, at a size in inches."""
    layout = Layout.checked(chart, width * _INCH, height * _INCH, LIGHT, text_width, fonts.can_draw)
    drawn = Figure((width, height), _DPI, facecolor=LIGHT["paper"])
    axes = drawn.add_axes((0, 0, 1, 1), xlim=(0, width * _INCH), ylim=(height * _INCH, 0))
    axes.set_axis_off()
    clip = TransformedBbox(Bbox.from_bounds(*layout.clip), axes.transData)
    for order, shape in enumerate([*layout.back, *layout.marks, *layout.front]):
        _draw(axes, shape).set(zorder=order, clip_box=clip if shape in layout.marks else None)
    return drawn


def picture(chart: Chart, kind: str, width: float, height: float, dpi: int = _DPI) -> bytes:
    """The chart as a `png`, `svg` or `pdf` file."""
    buffer = io.BytesIO()
    with rc_context({"pdf.fonttype": 42}):
        figure(chart, width, height).savefig(buffer, format=kind, dpi=dpi)
    return buffer.getvalue()
