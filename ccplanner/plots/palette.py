"""Colours by role. The hues are Okabe and Ito's, which colour-blind readers can tell apart."""

from collections.abc import Mapping

from ccplanner.plots.chart import Dash

Palette = Mapping[str, str]

LIGHT: Palette = {
    "paper": "#ffffff",
    "ink": "#1c2128",
    "muted": "#626a73",
    "grid": "#e6e8eb",
    "blue": "#0072b2",
    "red": "#c25200",
    "green": "#00805d",
    "purple": "#a8508a",
    "gold": "#9a6d00",
    "cool": "#eef5fb",
    "hot": "#08508f",
}
DARK: Palette = {
    "paper": "#1e2126",
    "ink": "#e6e9ed",
    "muted": "#a0a8b2",
    "grid": "#33383f",
    "blue": "#56b4e9",
    "red": "#ff9248",
    "green": "#3fcf9f",
    "purple": "#e09cc4",
    "gold": "#e6c14a",
    "cool": "#252f3b",
    "hot": "#a5d6f5",
}

_COLOURS = ("blue", "red", "green", "purple", "gold")
_DASHES: tuple[Dash, ...] = ("-", "--", "-.", ":")


def series_style(index: int) -> tuple[str, Dash]:
    """The colour and dash of a chart's nth curve. Both change together, so that curves differ in grey print."""
    return _COLOURS[index % len(_COLOURS)], _DASHES[index % len(_DASHES)]
