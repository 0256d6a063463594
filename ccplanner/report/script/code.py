"""Values as R code. Users' text appears only in comments, on lines that it cannot end."""

import textwrap
from collections.abc import Iterable

_WIDTH = 100


def number(value: float) -> str:
    return f"{value:.6g}" if value != int(value) else str(int(value))


def vector(values: Iterable[float]) -> str:
    every = [number(float(value)) for value in values]
    return every[0] if len(every) == 1 else f"c({', '.join(every)})"


def plain(text: str) -> str:
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(plain(text), _WIDTH - 2, break_on_hyphens=False)]
