"""Reads what people type, in any locale. Each reader raises ValueError with what would do instead."""

import re
import unicodedata
from fractions import Fraction

from ccplanner.engine import display

_LONGEST = 60
_DECIMAL = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,2}|e-\d{3})?", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}([,.' ])\d{3}(\1\d{3})*", re.ASCII)


def tidied(text: str) -> str:
    """Returns the text in plain, lower-case characters, ready to be read as a number."""
    if len(text) > _LONGEST:
        raise ValueError(f"That is too long for a number: use at most {_LONGEST} characters.")
    # NFKC turns no-break spaces and full-width digits into plain ones, but would also turn 10² into 102.
    if any(unicodedata.category(character) == "No" for character in text):
        raise ValueError(f"“{text}” is not a number. Use plain digits, such as 0.5 or 1/2.")
    tidy = unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'").strip().lower()
    if not tidy:
        raise ValueError("Enter a value.")
    return tidy


def _decimal(text: str) -> Fraction:
    text = text.strip()
    if not _DECIMAL.fullmatch(text):
        raise ValueError(f"“{text}” is not a number.")
    return Fraction(text.replace(",", "."))


def _unambiguous(text: str) -> Fraction:
    """Reads a decimal, but refuses one such as `1,500`, whose comma could be a point or could group thousands."""
    text = text.strip()
    if (grouped := _GROUPED.fullmatch(text)) and grouped[1] == "," and not grouped[2]:
        readings = display.typed(float(_decimal(text))), text.replace(",", "")
        raise ValueError(f"“{text}” could mean {readings[0]} or {readings[1]}. Type one of those.")
    return _decimal(text)


def _people(text: str) -> Fraction:
    """Reads a number of people, in which a separator before three digits groups thousands."""
    text = text.strip()
    return Fraction(re.sub(r"\D", "", text)) if _GROUPED.fullmatch(text) else _decimal(text)


def _quotient(top: Fraction, bottom: Fraction) -> Fraction:
    if bottom == 0:
        raise ValueError("A fraction cannot have 0 below the line.")
    return top / bottom


def number(text: str) -> float:
    """Reads a number such as `2.25`, `2,25`, `5e-8` or `1/3`."""
    top, slash, bottom = tidied(text).partition("/")
    return float(_quotient(_unambiguous(top), _unambiguous(bottom)) if slash else _unambiguous(top))


def proportion(text: str, bare_is_percent: bool = False) -> float:
    """Reads a proportion such as `8%`, `0.08`, `1/12` or `1 in 12`.

    `bare_is_percent` is for a field with a % sign printed beside it, where `8` means 8%.
    """
    text = tidied(text)
    if text.endswith("%"):
        return float(_decimal(text[:-1]) / 100)
    if len(parts := re.split(r"/| in ", text)) == 2:
        return float(_quotient(_people(parts[0]), _people(parts[1])))
    value = _decimal(text)
    return float(value / 100 if bare_is_percent else value)


def count(text: str) -> int:
    """Reads a count such as `1500`, `1,500`, `1.500` or `1 500`. It is whole, so a separator groups thousands."""
    text = tidied(text)
    if not _GROUPED.fullmatch(text) and re.search(r",|\.000(?!.*e)", text):
        raise ValueError(f"“{text}” is not a whole number with its thousands grouped. Type the digits alone.")
    value = _people(text)
    if value.denominator != 1:
        raise ValueError(f"{text} is not a whole number.")
    return int(value)


def amount(text: str) -> float:
    """Reads money or person-time. Those are often large, so `1,500` and `1 500` are taken as thousands."""
    text = tidied(tidied(text).strip("$£€¥₹"))
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text):
        raise ValueError(f"“{text}” could mean {text}0 or {text.replace('.', '')}. Type one of those.")
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+\.\d+", text):
        return number(text.replace(",", ""))
    return float(_people(text)) if _GROUPED.fullmatch(text) else number(text)


def controls_per_case(text: str) -> float:
    """Reads a number, or a ratio of controls to cases such as `4:1`."""
    text = tidied(text)
    if ":" not in text:
        return number(text)
    controls, cases = (_unambiguous(part) for part in text.split(":", 1))
    if 0 < controls < cases:
        more, fewer = display.number(float(cases / controls), 6), display.number(float(controls / cases), 6)
        raise ValueError(f"“{text}” is written both ways round. Type {more} for {more} controls per case, or {fewer}.")
    return float(_quotient(controls, cases))


def words(text: str, most: int) -> list[str]:
    """Returns the items of a list, which are separated by spaces, semicolons, or commas followed by a space."""
    if len(text) > most * _LONGEST:
        raise ValueError("That list is too long.")
    items = re.sub(r"\s%", "%", re.sub(r";|,(?=\s|$)|(?<=%),", " ", text)).split()
    for item in items:
        if re.fullmatch(r"\d+(\.\d+)?(,\d+(\.\d+)?){2,}", item) and not _GROUPED.match(item):
            raise ValueError("Put a space after each comma of a list, since a comma can also be a decimal point.")
    return items


def with_percent_signs(items: list[str]) -> list[str]:
    """Returns the items, each with a % sign if only the last had one, as in `2 8 32%`."""
    if items and items[-1].endswith("%") and not any("%" in item or "/" in item for item in items[:-1]):
        return [item.removesuffix("%") + "%" for item in items]
    return items
