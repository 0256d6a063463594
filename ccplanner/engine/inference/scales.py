"""The scales on which an effect is spoken of. Every sum is done on the odds ratio θ."""

import math
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Numbers
from ccplanner.engine.vocabulary import OF_EXPOSURE, OF_VACCINATION, Vocabulary


@dataclass(frozen=True)
class Scale:
    """The scale of the odds ratio itself, from which the others differ."""

    # These further arguments of `display.odds_ratio` ask for more digits than usual.
    fineness: tuple[float, ...] = field(default=(), kw_only=True)

    # The input whose values are on this scale.
    input: ClassVar[str] = "odds_ratio"
    noun: ClassVar[str] = "odds ratio"
    article: ClassVar[str] = "an"
    # This stands before a value in a legend, or at the head of a column.
    symbol: ClassVar[str] = "θ"
    vocabulary: ClassVar[Vocabulary] = OF_EXPOSURE
    is_odds_ratio: ClassVar[bool] = True
    is_percent: ClassVar[bool] = False
    compares_means: ClassVar[bool] = False

    def value(self, odds_ratio: Numbers) -> Any:
        return odds_ratio

    def odds_ratio(self, value: Numbers) -> Any:
        return value

    def shown(self, odds_ratio: float) -> str:
        return display.odds_ratio(self.value(odds_ratio), *self.fineness)

    def brief(self, odds_ratio: float) -> str:
        """Returns a value that was typed, or chosen to be round, without trailing zeros."""
        return display.number(self.value(odds_ratio), 4)

    def stated(self, odds_ratio: float) -> str:
        return f"{self.article} {self.noun} of {self.shown(odds_ratio)}"

    def span(self, low: float, high: float) -> str:
        """Returns the range between two odds ratios, with the lower value on this scale first."""
        return " to ".join(map(self.shown, sorted((low, high), key=self.value)))


@dataclass(frozen=True)
class EffectivenessScale(Scale):
    input = noun = "effectiveness"
    symbol = "VE"
    vocabulary = OF_VACCINATION
    is_odds_ratio = False
    is_percent = True

    def value(self, odds_ratio: Numbers) -> Any:
        return 1 - odds_ratio

    def odds_ratio(self, value: Numbers) -> Any:
        # In floating point 1 − 0.7 is not quite 0.3.
        return np.round(1 - value, 14) if np.ndim(value) else round(1 - float(value), 14)

    def shown(self, odds_ratio: float) -> str:
        return display.percent(round(1 - odds_ratio, 9)).replace("-", "−")

    def brief(self, odds_ratio: float) -> str:
        return self.shown(odds_ratio)


@dataclass(frozen=True)
class DifferenceScale(Scale):
    """The scale of a difference in means. `per_log` is that difference for each unit of log θ."""

    per_log: float

    input = "difference"
    noun = "difference in means"
    article = "a"
    symbol = "δ"
    is_odds_ratio = False
    compares_means = True

    def value(self, odds_ratio: Numbers) -> Any:
        return self.per_log * np.log(odds_ratio)

    def odds_ratio(self, value: Numbers) -> Any:
        # The clip lies past every limit on θ, and short of an overflow.
        logs = np.clip(value / self.per_log, -700, 700)
        return np.exp(logs) if np.ndim(logs) else math.exp(logs)

    def shown(self, odds_ratio: float) -> str:
        return ("−" if odds_ratio < 1 else "") + display.number(abs(self.value(odds_ratio)))


@dataclass(frozen=True)
class FoldChangeScale(Scale):
    """The scale of a ratio of geometric means. `logs` is the scale of the difference in mean logs."""

    logs: DifferenceScale

    input = "fold_change"
    noun = "fold change"
    article = "a"
    symbol = "×"
    is_odds_ratio = False
    compares_means = True

    def value(self, odds_ratio: Numbers) -> Any:
        return np.exp(self.logs.value(odds_ratio))

    def odds_ratio(self, value: Numbers) -> Any:
        return self.logs.odds_ratio(np.log(value))
