"""Finds fonts for the letters that matplotlib's own lacks, such as those of a Chinese name."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

# matplotlib brings this family with it, so a report in its letters is the same on every machine.
_BUNDLED_FAMILY = "DejaVu Sans"
# Parts of the file names of the plain faces that Windows, macOS and Linux have for Chinese.
_PREFERRED = ("msyh.", "pingfang", "hiragino sans gb", "arial unicode", "notosanscjk-regular")


@cache
def _bundled_letters() -> frozenset[str]:
    return frozenset(map(chr, FT2Font(font_manager.findfont(_BUNDLED_FAMILY)).get_charmap()))


@cache
def _system_files() -> list[str]:
    """The installed font files, preferred ones first. matplotlib's stored list would lack any installed lately."""

    def rank(path: str) -> tuple[bool, bool, str]:
        name = Path(path).name.lower()
        return not any(part in name for part in _PREFERRED), "bold" in name or "italic" in name, name

    return sorted(font_manager.findSystemFonts(), key=rank)


def _system_fonts() -> Iterator[tuple[str, FT2Font]]:
    for path in _system_files():
        with suppress(OSError, RuntimeError):
            font = FT2Font(path)
            # A last-resort font has every letter, as a box.
            if font.scalable and "lastresort" not in font.family_name.lower().replace(" ", ""):
                yield path, font


@cache
def _family(path: str) -> str:
    """Register a font file with matplotlib, and return its family's name."""
    font_manager.fontManager.addfont(path)
    return font_manager.ttfFontProperty(FT2Font(path)).name


@lru_cache(maxsize=256)
def _search(wanted: frozenset[str]) -> tuple[tuple[str, ...], frozenset[str]]:
    """The families that have some of these letters, and the letters that none has."""
    found = []
    for path, font in _system_fonts() if wanted else ():
        if covered := {letter for letter in wanted if font.get_char_index(ord(letter))}:
            found.append(_family(path))
            if not (wanted := wanted - covered):
                break
    return tuple(found), wanted


def _unbundled_letters(text: str) -> frozenset[str]:
    """The letters of the text that matplotlib's own font lacks."""
    return frozenset(letter for letter in text if letter.isprintable()) - _bundled_letters()


def families(text: str) -> list[str]:
    """The font families that the text needs, in the order in which they are tried for each letter."""
    return [_BUNDLED_FAMILY, *_search(_unbundled_letters(text))[0]]


def undrawable(text: str) -> frozenset[str]:
    """The letters of the text that no installed font has."""
    return _search(_unbundled_letters(text))[1]


def can_draw(text: str) -> bool:
    return not undrawable(text)
