"""The scale on which an effect is spoken of. Every sum is done on the odds ratio θ."""

import math
import re
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Numbers

_OF_VACCINATION = {
    "exposed": "vaccinated",
    "exposure": "vaccination",
    "Exposed": "Vaccinated",
    "Exposure": "Vaccination",
}


@dataclass(frozen=True)
class Scale:
    """The odds ratio itself."""

    # The null and the parts, for `display.odds_ratio`, if more digits are wanted than usual.
    fineness: tuple[float, ...] = field(default=(), kw_only=True)

    input: ClassVar[str] = "odds_ratio"
    noun: ClassVar[str] = "odds ratio"
    article: ClassVar[str] = "an"
    # Before a value, in a legend or the head of a column.
    symbol: ClassVar[str] = "θ"

    def value(self, odds_ratio: Numbers) -> Any:
        return odds_ratio

    def odds_ratio(self, value: Numbers) -> Any:
        return value

    def shown(self, odds_ratio: float) -> str:
        return display.odds_ratio(self.value(odds_ratio), *self.fineness)

    def brief(self, odds_ratio: float) -> str:
        """For a value that was typed, or chosen to be round."""
        return display.number(self.value(odds_ratio), 4)

    def stated(self, odds_ratio: float) -> str:
        return f"{self.article} {self.noun} of {self.shown(odds_ratio)}"

    def span(self, low: float, high: float) -> str:
        """Between two odds ratios, with the lower value first."""
        return " to ".join(map(self.shown, sorted((low, high), key=self.value)))

    def speak(self, text: str) -> str:
        """The program's own words about exposure, as this study would put them. Never for users' text."""
        return text


@dataclass(frozen=True)
class Effectiveness(Scale):
    input, noun, symbol = "effectiveness", "effectiveness", "VE"

    def value(self, odds_ratio: Numbers) -> Any:
        return 1 - odds_ratio

    def odds_ratio(self, value: Numbers) -> Any:
        # 1 − 0.7 is not quite 0.3.
        return np.round(1 - value, 14) if np.ndim(value) else round(1 - float(value), 14)

    def shown(self, odds_ratio: float) -> str:
        return display.percent(round(1 - odds_ratio, 9)).replace("-", "−")

    def brief(self, odds_ratio: float) -> str:
        return self.shown(odds_ratio)

    def speak(self, text: str) -> str:
        return re.sub("[Ee]xpos(?:ed|ure)", lambda found: _OF_VACCINATION[found[0]], text)


@dataclass(frozen=True)
class Difference(Scale):
    """`per_log` is the difference in means for each unit of log θ."""

    per_log: float

    input, noun, article, symbol = "difference", "difference in means", "a", "δ"

    def value(self, odds_ratio: Numbers) -> Any:
        return self.per_log * np.log(odds_ratio)

    def odds_ratio(self, value: Numbers) -> Any:
        # Past every limit, and short of an overflow.
        logs = np.clip(value / self.per_log, -700, 700)
        return np.exp(logs) if np.ndim(logs) else math.exp(logs)

    def shown(self, odds_ratio: float) -> str:
        return ("−" if odds_ratio < 1 else "") + display.number(abs(self.value(odds_ratio)))


@dataclass(frozen=True)
class FoldChange(Scale):
    """`logs` is the scale of the difference in mean logs."""

    logs: Difference

    input, noun, article, symbol = "fold_change", "fold change", "a", "×"

    def value(self, odds_ratio: Numbers) -> Any:
        return np.exp(self.logs.value(odds_ratio))

    def odds_ratio(self, value: Numbers) -> Any:
        return self.logs.odds_ratio(np.log(value))
