"""The layout of a chart, and its two painters. The charts are made by hand, so that the builders can change."""

import io
import itertools
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.image import imread
from pypdf import PdfReader
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor, QImage, QTextDocumentFragment
from PySide6.QtWidgets import QApplication, QToolTip

from ccplanner.engine.inference.scales import EffectivenessScale
from ccplanner.gui.widgets import theme
from ccplanner.gui.widgets.chart import ChartView
from ccplanner.plots.axes import effects
from ccplanner.plots.chart import Area, Axis, Chart, Heat, Label, Line
from ccplanner.plots.layout import MARGIN, Layout
from ccplanner.plots.painter import picture, text_width
from ccplanner.plots.palette import LIGHT
from ccplanner.plots.shapes import Box, Stroke, Text

X = Axis("Across", 0, 10, tuple((n, str(n)) for n in range(11)))
Y = Axis("Up", 0, 1, ((0, "0%"), (0.5, "50%"), (1, "100%")))
ALONG = np.linspace(0, 10, 200)
AWKWARD = r"$5 <b>or</b> $\x"
HEAT = Chart(
    "Cases",
    Axis("Column", -0.5, 2.5, ((0, "a"), (1, "b"), (2, AWKWARD)), steps=True),
    Axis("Row", 1.5, -0.5, ((0, "top"), (1, "bottom")), steps=True),
    [Heat(np.array([[1, 0, 0], [0, np.nan, 0]]), [["11", "12", "13"], ["21", "", "23"]])],
)


def chart(*marks):
    return Chart("Title", X, Y, marks)


def bell(centre, spread, height=0.8):
    return height * np.exp(-0.5 * ((ALONG - centre) / spread) ** 2)


def laid_out(chart, width=420, height=340):
    return Layout(chart, width, height, LIGHT, text_width)


def boxes(layout):
    return {shape.text: shape.box for shape in layout.front if isinstance(shape, Text)}


def crosses(layout, line, box):
    points = layout.points(line.x, line.y)
    x, y = np.linspace(points[:-1], points[1:], 400).reshape(-1, 2).T
    return ((box.left < x) & (x < box.right) & (box.top < y) & (y < box.bottom)).any()


def overlap(one, other):
    return one.left < other.right and other.left < one.right and one.top < other.bottom and other.top < one.bottom


def within(box, outer):
    return all(outer.grown(1e-6).holds(*corner) for corner in box.corners)


def shown(qtbot, chart):
    view = ChartView(chart, None)
    qtbot.addWidget(view)
    view.show_chart(chart, 0)
    view.resize(420, 340)
    view.show()
    qtbot.waitUntil(lambda: view.drawn)
    return view


def spot(view, x, y):
    return QPoint(*map(round, view.canvas.shapes.points([x], [y])[0]))


sides = st.integers(-1, 1)


@given(
    st.lists(st.tuples(st.floats(0, 10), st.floats(0.1, 3)), min_size=1, max_size=3),
    st.lists(st.tuples(st.floats(-1, 11), st.floats(-0.1, 1.1), st.tuples(sides, sides)), min_size=1, max_size=5),
)
def test_labels_keep_clear_of_curves_each_other_and_the_edges(curves, places):
    lines = [Line(ALONG, bell(*curve), "blue") for curve in curves] + [Line([5, 5], [0, 1], "muted", dash=":")]
    labels = [Label(x, y, f"Label{n}", towards=towards) for n, (x, y, towards) in enumerate(places)]
    layout = laid_out(chart(*labels, *lines))
    placed = [boxes(layout)[label.text] for label in labels]
    assert all(within(box, layout.plot) for box in placed)
    assert not any(crosses(layout, line, box) for line in lines for box in placed)
    assert not any(overlap(*pair) for pair in itertools.combinations(placed, 2))


def test_a_label_moves_no_further_than_it_must():
    label = Label(5, 0.5, "Here", towards=(1, 0))
    alone = laid_out(chart(label))
    x, y = alone.points([5], [0.5])[0]
    wanted = boxes(alone)["Here"]
    assert 0 < wanted.left - x < 8
    assert wanted.top + wanted.height / 2 == pytest.approx(y)
    moved = boxes(laid_out(chart(label, Line([0, 10], [0.5, 0.5], "blue"))))["Here"]
    assert moved.left == pytest.approx(wanted.left, abs=4)
    assert abs(moved.top - wanted.top) < wanted.height


def test_a_label_keeps_off_a_marker():
    layout = laid_out(chart(Label(5, 0.5, "Here", towards=(0, 0)), Line([5], [0.5], "ink", dash="", marker="o")))
    assert not boxes(layout)["Here"].grown(4).holds(*layout.points([5], [0.5])[0])


@pytest.mark.parametrize("x", [5.05, 6, 7.3])
def test_a_label_in_a_shaded_area_stays_in_it(x):
    curve, tail = Line(ALONG, bell(5, 1.5), "red"), ALONG >= 5
    layout = laid_out(chart(curve, Area(ALONG[tail], curve.y[tail], "red"), Label(x, 0.24, "Power", towards=(0, 0))))
    for across, up in (layout.values_at(*corner) for corner in boxes(layout)["Power"].corners):
        assert across >= 5
        assert up <= np.interp(across, ALONG, curve.y)


def test_a_label_too_big_for_its_area_stands_clear_beside_it():
    curve = Line(ALONG, bell(5, 0.1), "red")
    layout = laid_out(chart(curve, Area(ALONG, curve.y, "red"), Label(5, 0.3, "Power", towards=(0, 0))))
    box, point = boxes(layout)["Power"], layout.points([5], [0.3])[0]
    assert not crosses(layout, curve, box)
    assert box.grown(20).holds(*point)


def test_a_label_takes_two_lines_rather_than_stray():
    layout = laid_out(chart(Line([8.5, 8.5], [0, 1], "blue"), Label(8.5, 0.5, "α/2 = 0.025", towards=(1, 0))))
    assert boxes(layout)["α/2 ="].left > layout.points([8.5], [0.5])[0, 0]
    assert "0.025" in boxes(layout)


def test_a_label_with_no_clear_place_is_still_shown():
    assert "Here" in boxes(laid_out(chart(Line(ALONG, np.arange(200) % 2, "blue"), Label(5, 0.5, "Here"))))


@pytest.mark.parametrize(("width", "height"), [(200, 215), (320, 300), (900, 500)])
def test_long_text_keeps_within_the_margins_and_apart(width, height):
    x = Axis("x " * 90, 0.01, 1000, tuple((10.0**n, f"{10.0**n:,g}") for n in range(-2, 4)), log=True)
    y = Axis("y " * 90, 0, 30, tuple((n, f"{n} {'row ' * 20}") for n in range(30)), steps=True)
    lines = [Line([1, 10], [0, 9], "blue", f"{n} {'name ' * 9 * n}") for n in range(3)]
    placed = boxes(laid_out(Chart("Title " * 40, x, y, lines), width, height))
    assert "1" in placed
    assert all(within(box, Box(0, 0, width, height).grown(-MARGIN)) for box in placed.values())
    assert not any(overlap(one.grown(-1), other.grown(-1)) for one, other in itertools.combinations(placed.values(), 2))


def test_a_line_breaks_where_it_has_no_value_and_survives_huge_ones():
    line = Line([1, 2, 3, 4, 5, 6], [0.1, 0.2, np.nan, 0.4, 1e300, -np.inf], "blue")
    marks = chart(line, Area([], [], "red"), Area([1], [np.nan], "red"), Label(np.nan, 0, "Nowhere"))
    strokes = [shape for shape in laid_out(marks).marks if isinstance(shape, Stroke)]
    assert [len(stroke.points) for stroke in strokes] == [2, 3]
    assert all(np.isfinite(stroke.points).all() for stroke in strokes)
    assert picture(marks, "png", 3, 3, 50)


def test_users_text_is_plain_on_paper():
    pdf = picture(chart(Line([0, 1], [0, 1], "blue", AWKWARD)), "pdf", 4, 3)
    assert AWKWARD in PdfReader(io.BytesIO(pdf)).pages[0].extract_text()


def test_a_curve_is_cut_off_at_the_plot_on_paper():
    pixels = imread(io.BytesIO(picture(chart(Line([5, 5], [-9, 9], "red", width=4)), "png", 4, 3, 100)))
    rows = np.flatnonzero((pixels[..., 0] - pixels[..., 2] > 0.5).any(1))
    assert 25 < rows.min() < rows.max() < 270


def test_a_heat_maps_first_row_is_on_top_in_both_painters(qtbot):
    view = shown(qtbot, HEAT)
    assert view.canvas.grab().toImage().pixelColor(spot(view, 0, 0.3)) == QColor(theme.colours()["hot"])
    assert QImage.fromData(picture(HEAT, "png", 4, 3, 100)).pixelColor(110, 60) == QColor(LIGHT["hot"])


def test_a_click_picks_a_cell_once(qtbot):
    view, picks = shown(qtbot, HEAT), []
    view.picked.connect(lambda *cell: picks.append(cell))
    qtbot.mouseClick(view.canvas, Qt.MouseButton.LeftButton, pos=spot(view, 2, 1))
    qtbot.mouseDClick(view.canvas, Qt.MouseButton.LeftButton, pos=spot(view, 2, 1))
    qtbot.mouseClick(view.canvas, Qt.MouseButton.LeftButton, pos=QPoint(3, 3))
    assert picks == [(1, 2)]


def test_the_pointer_reads_out_plain_text(qtbot, monkeypatch):
    view, tips = shown(qtbot, HEAT), []
    monkeypatch.setattr(QToolTip, "showText", lambda _place, text, _widget: tips.append(text))
    qtbot.mouseMove(view.canvas, spot(view, 2, 0))
    qtbot.waitUntil(lambda: bool(tips))
    assert QTextDocumentFragment.fromHtml(tips[-1]).toPlainText() == f"Column: {AWKWARD}\nRow: top\nCases: 13"


@pytest.mark.parametrize("scale", [1, 1.25, 1.5, 2])
def test_a_straight_line_covers_whole_pixels_at_any_scaling(qtbot, scale):
    view = shown(qtbot, chart(Line([0, 10], [0.27, 0.27], "red")))
    image = QImage(view.canvas.size() * scale, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(scale)
    view.canvas.render(image)
    middle = spot(view, 5, 0.27) * scale
    colours = {image.pixelColor(middle + QPoint(0, down)).name() for down in range(-8, 9)}
    assert colours == {theme.colours()["paper"], theme.colours()["red"]}


def test_a_new_chart_is_drawn_named_and_copied(qtbot):
    view = shown(qtbot, chart())
    view.show_chart(replace(HEAT, caption="A sentence."), 0)
    assert not view.drawn
    qtbot.waitUntil(lambda: view.drawn)
    assert (view.canvas.accessibleName(), view.canvas.accessibleDescription()) == ("Cases", "A sentence.")
    view.copy()
    assert QApplication.clipboard().image().width() == 1800
    QApplication.clipboard().clear()


def test_a_chart_on_screen_needs_no_matplotlib():
    script = f"import sys, {ChartView.__module__}; sys.exit('matplotlib' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("upright", [False, True])
def test_effectiveness_rises_along_its_axis_in_both_painters(qtbot, upright):
    axis, plain = effects(EffectivenessScale(), "True", 0.05, 1), Axis("Other", 0, 1, ())
    dot = ([0.5], [0.1]) if upright else ([0.1], [0.5])
    drawn = Chart("", *((plain, axis) if upright else (axis, plain)), [Line(*dot, "red", dash="", marker="o")])
    layout = laid_out(drawn)
    ticks = [shape for shape in layout.front if isinstance(shape, Text) and shape.text.endswith("%")]
    ticks.sort(key=lambda tick: -tick.box.top if upright else tick.box.left)
    assert [tick.text for tick in ticks] == ["0%", "30%", "50%", "70%", "80%", "90%", "95%"]
    at = ticks[-2].box.corners.mean(0)
    place = (layout.plot.left + 9, at[1]) if upright else (at[0], layout.plot.top + 9)
    assert drawn.reading(*layout.values_at(*place)) == "True effectiveness: 90%"
    view = shown(qtbot, drawn)
    on_screen = view.canvas.grab().toImage()
    assert on_screen.pixelColor(spot(view, *np.ravel(dot))).name() == theme.colours()["red"]
    paper = imread(io.BytesIO(picture(drawn, "png", 4, 3, dpi=100)))[..., :3]
    rows, columns = np.nonzero(np.abs(paper - QColor(LIGHT["red"]).getRgbF()[:3]).sum(-1) < 0.02)
    # 90% lies three quarters of the way from 0% to 95%.
    assert (1 - rows.mean() / 300 if upright else columns.mean() / 400) == pytest.approx(0.75, abs=0.07)
