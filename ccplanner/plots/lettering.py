"""Measures text without drawing it, so that layout costs almost nothing."""

from functools import lru_cache

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from ccplanner.engine import display

FONT_SIZE = 8.5


@lru_cache(maxsize=2048)
def _advance(character: str) -> float:
    def width(text: str) -> float:
        return float(text_to_path.get_text_width_height_descent(text, FontProperties(size=FONT_SIZE), False)[0])

    return width(f"|{character}|") - width("||")


def text_width(text: str) -> float:
    """In points."""
    return sum(map(_advance, text))


def shortened(text: str, room: float) -> str:
    text = display.clipped(text, 200)
    while len(text) > 2 and text_width(text) > room:
        text = text[:-2] + "…"
    return text
