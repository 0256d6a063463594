"""An equation as a small tree, which each format typesets in its own way."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_TOKEN = re.compile(r"(?P<number>\d+(?:[.,]\d+)*(?:e[-+]?\d+)?)|(?P<letters>[^\W\d_]+)|\S")


@dataclass(frozen=True)
class Sub:
    base: "Math"
    index: "Math"


@dataclass(frozen=True)
class Power:
    base: "Math"
    exponent: "Math"


@dataclass(frozen=True)
class Fraction:
    above: "Math"
    below: "Math"


@dataclass(frozen=True)
class Root:
    inside: "Math"


@dataclass(frozen=True)
class Brackets:
    """A pair of brackets that grow with what they hold."""

    inside: "Math"
    pair: Literal["()", "[]", "||"] = "()"


# In a string, a lone letter is a variable, set in italics, and a run of letters is a name, set upright.
Math = str | Sub | Power | Fraction | Root | Brackets | Sequence["Math"]


@dataclass(frozen=True)
class Token:
    kind: Literal["number", "variable", "name", "sign"]
    text: str


def joined(sign: str, terms: Sequence[Math]) -> list[Math]:
    row: list[Math] = []
    for term in terms:
        row += [sign, term]
    return row[1:]


def tokens(text: str) -> list[Token]:
    """Splits text into numbers, variables, names and signs. Spaces are dropped, since each format adds its own."""
    found = []
    for match in _TOKEN.finditer(text):
        if match["number"]:
            found.append(Token("number", match[0]))
        elif match["letters"]:
            found.append(Token("variable" if len(match[0]) == 1 else "name", match[0]))
        else:
            found.append(Token("sign", match[0]))
    return found


def plain_text(math: Math) -> str:
    """Returns the mathematics as one line of Unicode text."""
    match math:
        case str():
            return math
        case Sub(base, index):
            return plain_text(base) + plain_text(index).translate(_SUBSCRIPTS)
        case Power(base, str(exponent)) if exponent.isdecimal():
            return _operand(base) + exponent.translate(_SUPERSCRIPTS)
        case Power(base, exponent):
            return f"{_operand(base)}^{_operand(exponent)}"
        case Fraction(above, below):
            return f"{_operand(above)}/{_operand(below)}"
        case Root(inside):
            return f"√{_operand(inside)}"
        case Brackets(inside, pair):
            return pair[0] + plain_text(inside) + pair[1]
        case _:
            return "".join(map(plain_text, math))


def _operand(math: Math) -> str:
    """Returns the plain text in brackets, unless it reads as one term without them."""
    if isinstance(math, Sub | Power | Brackets) or (isinstance(math, str) and len(tokens(math)) == 1):
        return plain_text(math)
    return f"({plain_text(math)})"
