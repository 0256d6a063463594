"""The page, and the sizes and spaces of text at each density. PDF and Word share them. Lengths are in points."""

from dataclasses import dataclass, replace

PAPER = {"a4": (595.3, 841.9), "letter": (612.0, 792.0)}
TEXT_WIDTH = 500.0
TOP_MARGIN = 48.0
BOTTOM_MARGIN = 52.0
FOOTER_SIZE = 8.0
# The space either side of the text in a table's cell or a panel.
SIDE_PADDING = 6.0
BULLET_INDENT = 12.0
PLOT_GUTTER = 12.0

INK = "1C2128"
MUTED = "4A525B"
ACCENT = "08508F"
RULE = "C9CED4"
MARKED = "EEF5FB"


@dataclass(frozen=True)
class TextStyle:
    """The look of one role of text.

    All space between blocks is `before` them, since programs differ in how they add it to space after. A style with a
    `fill` is a panel, with `padding` above and below its text and perhaps a `bar` down its left.
    """

    size: float
    line: float
    before: float
    bold: bool = False
    colour: str = INK
    fill: str = ""
    bar: str = ""
    padding: float = 0


@dataclass(frozen=True)
class Density:
    """How tightly a page is set.

    `leading` is a line's height over its type size. A table of up to `rows_kept_whole` rows is never split.
    """

    body: float
    small: float
    leading: float
    gap: float
    cell_padding: float
    plot_scale: float
    rows_kept_whole: int

    def styles(self) -> dict[str, TextStyle]:
        """The text style of each role. A paragraph's role is the name of its style."""
        body = self._text(self.body, self.gap)
        small = self._text(self.small, self.gap / 2)
        # Word sets a border's distance from its text in whole points.
        panel = replace(body, fill="F4F6F8", padding=round(self.gap * 0.6))
        return {
            "title": self._bold_text(self.body * 2 - 3, 0, ACCENT),
            "byline": replace(small, colour=MUTED),
            "appendix": self._bold_text(self.body + 5, 0, ACCENT),
            "heading1": self._bold_text(self.body + 2, self.gap * 2, ACCENT),
            "heading2": self._bold_text(self.body + 0.5, self.gap * 1.6, ACCENT),
            "answer": self._bold_text(self.body + 4, self.gap * 1.6, INK),
            "body": body,
            "small": replace(small, colour=MUTED),
            "quote": panel,
            "note": replace(panel, fill=MARKED, bar="0072B2"),
            "warning": replace(panel, fill="FDF1E7", bar="C25200"),
            "code": replace(panel, size=max(self.small - 1, 8)),
            "bullet": replace(body, before=self.gap / 3),
            "small_bullet": replace(small, before=self.gap / 3),
            "equation": body,
            "table_title": self._bold_text(self.body, self.gap * 2, INK),
            "cell": replace(small, before=0, padding=self.cell_padding),
        }

    def _text(self, size: float, before: float) -> TextStyle:
        return TextStyle(size, round(size * self.leading, 1), before)

    def _bold_text(self, size: float, before: float, colour: str) -> TextStyle:
        return replace(self._text(size, before), bold=True, colour=colour)


# The roomiest comes first. Word will not set Calibri's lines closer than 1.22 times its size.
DENSITIES = (
    Density(body=10.5, small=9.5, leading=1.28, gap=7, cell_padding=2.5, plot_scale=1, rows_kept_whole=20),
    Density(body=10, small=9, leading=1.25, gap=6, cell_padding=2, plot_scale=1, rows_kept_whole=12),
    Density(body=9.5, small=8.5, leading=1.23, gap=5, cell_padding=1.5, plot_scale=0.96, rows_kept_whole=9),
    Density(body=9, small=8, leading=1.225, gap=4, cell_padding=1.2, plot_scale=0.92, rows_kept_whole=5),
    Density(body=8.5, small=8, leading=1.225, gap=3.5, cell_padding=0.8, plot_scale=0.88, rows_kept_whole=5),
    Density(body=8, small=8, leading=1.225, gap=3, cell_padding=0.5, plot_scale=0.88, rows_kept_whole=3),
)
ROOMY = DENSITIES[0]
