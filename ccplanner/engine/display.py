"""Numbers as people read them, the same in every locale."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction


def count(value: float) -> str:
    return f"{value:,.0f}"


def counted(value: float, noun: str) -> str:
    """Returns a count with its noun, such as `1 case` or `1,500 cases`."""
    return f"{count(value)} {noun}{'' if value == 1 else 's'}"


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def sizes(cases: float, controls: float) -> str:
    return f"{counted(cases, 'case')} and {counted(controls, 'control')}"


def listed(items: Sequence[str]) -> str:
    """Returns the items as a list in a sentence, such as `a, b and c`."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def money(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00")


def tenths(value: float) -> str:
    return f"{value:,.1f}" if value >= 0.095 else number(value, 1)


def years(value: float, limit: float | None = None) -> str:
    """Returns a time that was worked out, to a tenth of a year, or closely enough to show its side of a limit."""
    if limit is None or (round(value, 1) > limit) == (value > limit * (1 + 1e-12)):
        return f"{tenths(value)} years"
    places = next((places for places in range(2, 12) if (round(value, places) > limit) == (value > limit)), 12)
    return f"{value:,.{places}f} years"


def span(value: float) -> str:
    """Returns a time that was typed, with all its digits."""
    return "1 year" if value == 1 else f"{number(value, 7)} years"


def number(value: float, digits: int = 3) -> str:
    """Returns the value to `digits` significant figures, without trailing zeros. Whole digits are never rounded."""
    if not 1e-4 <= abs(value) < 1e13:
        return f"{value:.{digits}g}".replace("e-0", "e-").replace("e+", "e")
    text = f"{value:,.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def odds_ratio(value: float, null: float = 1, parts: float = 80) -> str:
    """Returns an odds ratio to three digits, or more near 1 or the null.

    The rounding error is at most one of so many `parts` of the distance to the nearer of those, which by default is
    about a point of power.
    """
    if math.isinf(value):
        return "∞"
    within = min(abs(value - 1), abs(value - null)) / parts
    enough = (digits for digits in range(3, 9) if abs(float(f"{value:.{digits}g}") - value) <= within)
    text = number(value, next(enough, 9))
    # Trailing zeros stay, so that a column of odds ratios has the same digits throughout.
    return f"{value:#.3g}".rstrip(".") if 0.001 <= value < 100 and len(text.replace(".", "").lstrip("0")) < 3 else text


def estimate(value: float) -> str:
    """Returns an odds ratio found in data, to three digits. A fourth shows which side of 1 a close one is."""
    if 0.1 <= value < 10:
        return f"{value:.3f}" if 1 < value < 1.05 else f"{value:#.3g}"
    return odds_ratio(value)


def percent(value: float) -> str:
    """Returns a share as a percentage, with enough digits to tell it from 0% and 100%."""
    if 0.99 < value < 1:
        return f"{100 * value:.{1 - math.floor(math.log10(100 - 100 * value))}f}".rstrip("0").rstrip(".") + "%"
    return number(100 * value) + "%"


def powers_of_ten(text: str) -> str:
    """Returns the text with each number such as `5e-8` written as a journal prints it, `5 × 10⁻⁸`."""
    raised = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
    return re.sub(r"(?<=\d)e-(\d+)", lambda found: f" × 10⁻{found[1].translate(raised)}", text)


def p_value(value: float) -> str:
    return "< 1e-300" if value < 1e-300 else number(value, 2 if value < 0.001 else 3)


def clipped(text: str, most: int) -> str:
    text = " ".join("".join(letter if letter.isprintable() else " " for letter in text[: 2 * most]).split())
    return text if len(text) <= most else text[: most - 1] + "…"


def chance(value: float, target: float | None = None) -> str:
    """Returns a power or other probability as a percentage. One that misses `target` is never rounded up to it."""
    if value >= 0.9995:
        return ">99.9%"
    if value < 0.0005:
        return "<0.1%"
    if target is not None and value < target - 1e-9 and round(value, 3) >= target:
        value = math.floor(value * 1000) / 1000
    return f"{100 * value:.1f}%"


def typed(value: float, scale: int = 0) -> str:
    """Returns the shortest text that reads back as exactly `value` times 10 to the power `scale`."""
    exact = Decimal(repr(float(value))).scaleb(scale).normalize()
    return f"{exact:e}" if 0 < abs(exact) < Decimal("0.0001") else f"{exact:f}"


def digits_to_state(value: float) -> int:
    """Returns how many digits to show, so that a typed value is said back in full.

    A value with over five digits was converted from another form, and needs them only near 1.
    """
    converted = len(typed(value).replace(".", "").strip("-0")) > 5
    return 4 if converted and abs(value - 1) > 0.1 else 7


def recurring(value: float) -> str:
    """Returns a simple positive fraction whose decimals do not end, such as `2/3`, or else nothing."""
    simple = Fraction(value).limit_denominator(100)
    return str(simple) if 0 < float(simple) == value and len(typed(value)) > 12 else ""


def amount(value: float) -> str:
    """Returns what `typed` does, but never with exactly three decimals, which could be read as thousands."""
    text = typed(value)
    return f"{text}0" if text[-4:-3] == "." else text
