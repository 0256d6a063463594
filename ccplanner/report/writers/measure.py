"""Estimates the room that text takes in Calibri, which need not be installed. The estimates err on the wide side."""

import unicodedata

# The letters of each width in ems. The widths are those of Carlito, which has Calibri's metrics.
_LETTERS = {
    0.22: "'",
    0.24: " ijl",
    0.26: ",.I₁·’‘",
    0.28: ":;",
    0.3: "()`",
    0.32: "-J[]f{}",
    0.34: "!t²₂",
    0.36: "r",
    0.4: '"/\\sz₀',
    0.42: "Lc“”",
    0.44: "xχ",
    0.46: "?FSkvy|",
    0.48: "Zag",
    0.5: "#*+<=>ETY^_e~–−×≤≥√é",
    0.52: "$0123456789KPX",
    0.54: "BCRbdhnopquβθσ",
    0.56: "π",
    0.58: "AVα",
    0.62: "DH",
    0.64: "GU",
    0.66: "NOφ",
    0.68: "&Q",
    0.72: "%w",
    0.8: "m",
    0.86: "M",
    0.9: "@W",
}
_EMS = {letter: ems for ems, letters in _LETTERS.items() for letter in letters}
_OTHER_EMS = 0.66
_BOLD_WIDENING = 1.04
_TAB_EMS = 4.5


def text_width(text: str, size: float, bold: bool = False) -> float:
    """The width of the text on one line, in points."""
    width = size * sum(map(_ems, text))
    return width * _BOLD_WIDENING if bold else width


def line_count(text: str, width: float, size: float, bold: bool = False) -> int:
    """The lines that text takes at a width. They break at spaces, and inside any word longer than a line."""
    space = text_width(" ", size, bold)
    count = 0
    for line in text.split("\n"):
        count += 1
        used = 0.0
        for word in line.split(" "):
            needed = text_width(word, size, bold)
            if used and used + needed > width:
                count += 1
                used = 0
            while needed > width:
                count += 1
                needed -= width
            used += needed + space
    return count


def _ems(letter: str) -> float:
    if letter in _EMS:
        return _EMS[letter]
    if letter == "\t":
        return _TAB_EMS
    return 1 if unicodedata.east_asian_width(letter) in ("W", "F") else _OTHER_EMS
