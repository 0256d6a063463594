"""What there is to know about an input: how it is named, read, limited and shown."""

import math
import shlex
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Literal

from ccplanner.engine import display
from ccplanner.engine.errors import InputError
from ccplanner.engine.inference.patterns import Patterns
from ccplanner.engine.inputs import parse

# A covariate that is a measurement can be called this, in place of the name of its distribution.
MEASURED = "measured"
Kind = Literal[
    "percent",
    "probability",
    "fraction",
    "number",
    "amount",
    "weight",
    "ratio",
    "count",
    "choice",
    "name",
    "unit",
    "patterns",
]


@dataclass(frozen=True)
class Input:
    name: str
    label: str
    help: str
    kind: Kind
    limits: tuple[float, float] = (0, 0)
    slider: tuple[float, float] | None = None
    choices: Mapping[Any, str] = field(default_factory=dict)
    symbol: str = ""
    # Values for a what-if grid to try, where those near the design's own would not do.
    usual: tuple[float, ...] = ()
    # A ratio for which 1 is no effect.
    effect: bool = False
    # Whether its slider stops at whole numbers only.
    whole: bool = False
    # Its value when it is left out, if that is not the neutral one.
    default: Any = None
    # What the form offers when a design does not give this input.
    start: Any = None
    # The value that changes nothing, and so goes unsaid.
    neutral: Any = None
    # Whether it can be left out.
    optional: bool = False
    # What an empty cell of an optional list stands for; {} is its place, from 0.
    blank: str = ""
    # Another input, without which this one means nothing.
    needs: str = ""
    # Allowances, at least one of which must be in force for this one to matter.
    only_with: tuple[str, ...] = ()
    # Inputs that take its place, or leave it nothing to say.
    unless: tuple[str, ...] = ()
    # Words that may stand in place of a number, each as it is stored and as it is shown.
    words: Mapping[str, str] = field(default_factory=dict)
    # For a list: its least and greatest length, and the input whose flag it shares.
    lengths: tuple[int, int] | None = None
    shares_flag: str = ""
    # What each item of a list is for, and whether the items are shares of a whole.
    item: str = ""
    adds_up: bool = False
    # Whether it names some of its table's rows, and so has no value for each.
    marks_rows: bool = False
    # Values that it, or a new item of it, can take in one click, by name.
    presets: Mapping[str, float] = field(default_factory=dict)

    @property
    def when_left_out(self) -> Any:
        return self.neutral if self.default is None else self.default

    @property
    def reference(self) -> str:
        """The help, choices and default, as a flag or a keyword documents them."""
        said = f"{self.help} One of: {', '.join(map(str, self.choices))}." if self.choices else self.help
        return f"{said} Default: {self.typed(self.when_left_out)}." if self.when_left_out else said

    @property
    def flag(self) -> str:
        return display.flag(self.shares_flag or self.name)

    @property
    def title(self) -> str:
        return f"{self.label} {self.symbol}".strip()

    @property
    def in_sentence(self) -> str:
        if self.item and self.optional:
            return f"{self.item}s"
        return self.label if self.label[1].isupper() else self.label[0].lower() + self.label[1:]

    @property
    def is_number(self) -> bool:
        return self.kind not in ("choice", "unit", "patterns", "name") and not self.lengths

    def read(self, given: object, bare_is_percent: bool = False) -> Any:
        """Returns the checked value of a number, or of text as people type it."""
        try:
            if not self.lengths:
                return self._one(given, bare_is_percent)
            items, (fewest, most) = self.items(given), self.lengths
            if not fewest <= len(items) <= most:
                wanted = f"from {fewest} to {most}" if fewest < most else most
                raise ValueError(f"{self.label} takes {wanted} values, not {len(items)}.")
            return tuple(self._one(item, bare_is_percent) for item in items)
        except ValueError as fault:
            raise InputError(self.name, str(fault)) from None

    def in_empty_cell(self, place: int) -> float | None:
        """Returns the number that a list's empty cell stands for, if it stands for one."""
        text = self.blank.format(place)
        return float(text) if text[:1].isdigit() else None

    def items(self, given: object) -> list[Any]:
        """Returns a list's items, from text, a sequence or one value."""
        if isinstance(given, str):
            return given.split() if self.kind == "name" else parse.with_percent_signs(parse.words(given, 1000))
        return list(given) if isinstance(given, Iterable) and not isinstance(given, Mapping) else [given]

    def _one(self, given: object, bare_is_percent: bool) -> Any:
        if self.kind == "choice":
            return self._choice(given)
        if self.kind == "patterns":
            return Patterns.read(str(given)).text
        if self.kind == "name":
            return " ".join(str(given).split())
        if isinstance(given, str) and (word := given.strip().lower().removesuffix("%")) in self.words:
            return word
        if isinstance(given, str) and given.strip().lower() == MEASURED and "normal" in self.words:
            return "normal"
        if not isinstance(given, str):
            return self._within_limits(given, bare=True)
        if self.words and given.strip()[:1].isalpha():
            raise ValueError(f"“{given}” is not known. Type a number, or {' or '.join(self.words.values())}.")
        marked = "%" in given or (bare_is_percent and self.kind == "percent")
        return self._within_limits(self._parse(given, bare_is_percent), bare=not marked)

    def typed(self, value: Any) -> str:
        """Returns text that `read` turns back into exactly this value."""
        if isinstance(value, tuple):
            return " ".join(shlex.quote(item) if self.kind == "name" else self.typed(item) for item in value)
        if self.kind in ("choice", "count", "name", "patterns"):
            return str(value)
        if value in self.words:
            return self.words[value]
        if self.kind == "amount":
            return display.amount(value)
        if not self.lengths and (fraction := display.recurring(value)):
            return fraction
        return display.typed(value, 2) + "%" if self.kind == "percent" else display.typed(value)

    def shown(self, value: Any, digits: int = 7) -> str:
        """Returns the value for a reader, with enough digits to recompute from."""
        if isinstance(value, tuple):
            return "; ".join(self.shown(item, digits) for item in value)
        if self.kind == "patterns":
            return Patterns.read(value).summary
        if self.kind in ("choice", "name"):
            return str(self.choices.get(value, value))
        if value in self.words:
            return self.words[value]
        if self.kind == "count":
            return display.count(value)
        return display.number(100 * value, digits) + "%" if self.kind == "percent" else display.number(value, digits)

    def brief(self, value: Any) -> str:
        """Returns the value for the head of a column."""
        return self.shown(value, 4)

    def stated(self, value: Any, digits: int = 7) -> str:
        """Returns the input and its value, for a list inside a sentence."""
        if self.name == "sides":
            return self.shown(value).lower()
        if self.name == "per":
            return "top against bottom" if value == "top" else f"per {self.shown(value, digits)}"
        if self.name == "quantiles":
            return f"{value} quantiles"
        if self.name == "inheritance":
            return f"{value} inheritance"
        if self.kind == "patterns":
            return f"a pilot's {self.shown(value)}"
        if self.name == "match_on":
            return f"matched on {display.listed(value)}"
        if self.name == "design":
            return f"the {value} design"
        if isinstance(value, tuple):
            return f"{self.in_sentence} ({', '.join(self.shown(item, digits) for item in value)})"
        return f"{self.in_sentence} {self.shown(value, digits)}"

    def _choice(self, given: object) -> Any:
        for choice in self.choices:
            if str(choice) == str(given).strip().lower():
                return choice
        raise ValueError(f"“{given}” is not known. Use one of: {', '.join(map(str, self.choices))}.")

    def _parse(self, text: str, bare_is_percent: bool) -> float:
        if self.kind in ("percent", "probability", "fraction") or (self.kind == "weight" and "%" in text):
            return parse.proportion(text, bare_is_percent and self.kind == "percent")
        readers: dict[str, Callable[[str], float]] = {
            "ratio": parse.controls_per_case,
            "count": parse.count,
            "amount": parse.amount,
        }
        return readers.get(self.kind, parse.number)(text)

    def _within_limits(self, given: object, bare: bool) -> float:
        low, high = self.limits
        allowed = f"{self.label} must be from {self.shown(low)} to {self.shown(high)}"
        if isinstance(given, bool) or not isinstance(given, Real):
            raise ValueError(f"{allowed}, not {given!r}.")
        value = math.nan if isinstance(given, int) and given.bit_length() > 600 else float(given)
        if not math.isfinite(value):
            raise ValueError(f"{allowed}, and be a finite number.")
        if self.kind == "count" and not value.is_integer():
            raise ValueError(f"{value} is not a whole number.")
        if self.kind == "probability" and (0.5 < value < 1 or 50 < value < 100):
            meant = display.number(1 - (value if value < 1 else value / 100), 6)
            raise ValueError(f"{self.shown(value)} looks like a confidence level: did you mean {meant}?")
        if self.kind in ("percent", "probability", "fraction") and bare and value > max(high, 1):
            number = display.number(value, 7)
            would_do = low <= float(display.typed(value, -2)) <= high
            raise ValueError(f"{allowed}: did you mean {number}%?" if would_do else f"{allowed}, not {number}.")
        if not low <= value <= high:
            raise ValueError(f"{allowed}, not {self.shown(value)}.")
        return int(value) if self.kind == "count" else value
