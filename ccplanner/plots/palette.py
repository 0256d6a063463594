"""Colours by role. The hues are Okabe and Ito's, which colour-blind readers can tell apart."""

from collections.abc import Mapping

Palette = Mapping[str, str]

LIGHT: Palette = {
    "paper": "#ffffff",
    "ink": "#1c2128",
    "muted": "#626a73",
    "grid": "#e6e8eb",
    "blue": "#0072b2",
    "red": "#c25200",
    "green": "#00805d",
    "cool": "#eef5fb",
}
DARK: Palette = {
    "paper": "#1e2126",
    "ink": "#e6e9ed",
    "muted": "#a0a8b2",
    "grid": "#33383f",
    "blue": "#56b4e9",
    "red": "#ff9248",
    "green": "#3fcf9f",
    "cool": "#252f3b",
}
