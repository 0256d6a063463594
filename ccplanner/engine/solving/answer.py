"""The one kind of answer: sizes, power, and how the power was found."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from ccplanner.engine.exact.search import Crossing

Basis = Literal["formula", "exact", "simulated"]


@dataclass(frozen=True)
class Check:
    """The true power and α of the test at an answer, and its power at each detectable odds ratio."""

    power: float
    alpha: float | None
    power_above: float | None = None
    power_below: float | None = None


class Interval(NamedTuple):
    lower: float
    upper: float


@dataclass(frozen=True)
class Answer:
    """When the target cannot be reached, the sizes, odds ratio and power are those of the nearest study."""

    basis: Basis
    cases: int
    controls: int
    odds_ratio: float
    power: float | None
    # The sizes that the check is of: those before adjustment for confounders.
    checked_sizes: tuple[int, int]
    check: Check | None = None
    attainable: bool = True
    # How a size was reached: from a formula, or over the teeth of exact power.
    unrounded: float | None = None
    crossing: Crossing | None = None
    # The detectable odds ratios.
    above: float | None = None
    below: float | None = None
    # The most power that there is to be had, and the fewest cases that could do.
    ceiling: float | None = None
    minimum_cases: int | None = None
    # For a pool of controls that is too small.
    minimum_controls: int | None = None
    # The confidence interval to expect, and the chance of one that narrow.
    interval: Interval | None = None
    narrow_probability: float | None = None

    @property
    def study(self) -> tuple[int, int, float]:
        return self.cases, self.controls, self.odds_ratio

    @property
    def ratio(self) -> float:
        return self.controls / self.cases

    @property
    def detected(self) -> list[tuple[float | None, float | None]]:
        """The detectable odds ratios above and below 1, each with its true power."""
        powers = (self.check.power_above, self.check.power_below) if self.check else (None, None)
        return list(zip((self.above, self.below), powers, strict=True))

    @property
    def limit_ratio(self) -> float | None:
        return self.interval.upper / self.interval.lower if self.interval else None

    @property
    def true_power(self) -> float | None:
        return self.check.power if self.check else None
