import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QWidget

from ccplanner.gui.widgets.chart import ChartView
from ccplanner.plots import fonts, painter
from ccplanner.plots.chart import Axis, Chart
from ccplanner.plots.layout import NO_FONT
from ccplanner.plots.shapes import Font, Text

NAME = "吸烟"


def chart(title):
    return Chart(title, Axis("x", 0, 1, ()), Axis("y", 0, 1, ()), [])


@pytest.fixture
def installed(monkeypatch):
    """The system's font files."""
    files = []
    monkeypatch.setattr(fonts, "_system_files", lambda: files)
    yield files
    fonts._search.cache_clear()
    painter.text_width.cache_clear()


def make_font(path):
    """Each letter of the name is a bar three ems long, which no box is."""
    pen, builder = TTGlyphPen(None), FontBuilder(1000)
    pen.moveTo((0, 0))
    for corner in ((0, 700), (3000, 700), (3000, 0)):
        pen.lineTo(corner)
    pen.closePath()
    builder.setupGlyphOrder([".notdef", "bar"])
    builder.setupCharacterMap(dict.fromkeys(map(ord, NAME), "bar"))
    builder.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "bar": pen.glyph()})
    builder.setupHorizontalMetrics({".notdef": (500, 0), "bar": (3000, 0)})
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Bars", "styleName": "Regular", "psName": "Bars"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)
    return str(path)


def on_paper(title):
    return [text.get_text() for text in painter.figure(chart(title), 4, 3).axes[0].texts]


def test_paper_takes_missing_letters_from_a_system_font(installed, tmp_path, caplog):
    (tmp_path / "damaged.ttf").write_text("no font")
    installed += [str(tmp_path / "damaged.ttf"), make_font(tmp_path / "bars.ttf")]
    assert painter.text_width(NAME, Font(12, bold=True)) == pytest.approx(2 * 3 * 12, rel=0.01)
    assert NO_FONT not in on_paper(f"{NAME} and χ²")
    assert b"Bars" in painter.picture(chart(NAME), "svg", 4, 3)
    assert not caplog.records


@pytest.mark.filterwarnings("ignore:Glyph")
def test_paper_warns_if_no_font_has_the_letters(installed):
    assert NO_FONT in on_paper(NAME)
    assert NO_FONT not in on_paper("Café χ² ≥ 5")


def test_the_screen_warns_if_no_font_has_the_letters(qtbot):
    def shown(title):
        return [shape.text for shape in ChartView(chart(title), holder).canvas.shapes.front if isinstance(shape, Text)]

    if not QFontDatabase.families():
        pytest.skip("Qt has no fonts here")
    holder = QWidget()
    # A letter of Khitan, which no system brings a font for.
    for title, warned in (("Café χ²", False), ("\U00018b10", True)):
        assert any(text.startswith(NO_FONT[:5]) for text in shown(title)) == warned
