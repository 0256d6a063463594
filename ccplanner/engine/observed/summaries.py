"""What is kept of a pilot that is more than 2×2 tables: frozen, and valid once made."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ccplanner.engine import display
from ccplanner.engine.errors import InputError
from ccplanner.engine.inference.patterns import Patterns

MOST_COUNT = 1_000_000_000
MOST_LEVELS = 20
# A summary of fewer people than this is too close to their own records. Five is the usual rule in health statistics.
FEWEST_PEOPLE = 5
_MOST_BINS = 100
# Past this a square, or the exponential of a log odds ratio, is no longer a number.
LARGEST_VALUE = 1e100
_LARGEST_LOG = 300


def require(holds: object, message: str) -> None:
    if not holds:
        raise InputError("table", message)


def _check_counts(counts: Sequence[float], where: str) -> None:
    for count in counts:
        allowed = f"a whole number from 0 to {display.count(MOST_COUNT)}"
        require(0 <= count <= MOST_COUNT and not count % 1, f"{where}: a count must be {allowed}, not {count:g}.")


@dataclass(frozen=True)
class Level:
    name: str
    cases: int
    controls: int

    def __post_init__(self) -> None:
        _check_counts((self.cases, self.controls), f"Level “{self.name}”")
        require(self.cases + self.controls, f"No one is at the level “{self.name}”. Leave it out.")


@dataclass(frozen=True)
class Slope:
    """A coefficient of a logistic regression."""

    name: str
    log_odds_ratio: float
    se: float

    def __post_init__(self) -> None:
        require(
            math.isfinite(self.log_odds_ratio) and 0 < self.se < math.inf,
            f"The log odds ratio of “{self.name}” must be a number, and its SE above 0.",
        )

    @property
    def odds_ratio(self) -> float:
        return exponential(self.log_odds_ratio)


def per_unit(covariate: str) -> str:
    """The name of a linear covariate's slope."""
    return f"{covariate}, per unit"


def exponential(log: float) -> float:
    return math.exp(log) if log < _LARGEST_LOG else math.inf


@dataclass(frozen=True)
class Spread:
    """One group's measurements. `histogram` has the number of people in each bin."""

    mean: float
    sd: float
    skewness: float
    histogram: tuple[int, ...]

    def __post_init__(self) -> None:
        _check_counts(self.histogram, "In the histogram")
        require(self.people >= 2, "A measured exposure needs at least 2 cases and 2 controls.")
        figures = self.mean, self.sd, self.skewness
        require(all(abs(figure) < LARGEST_VALUE for figure in figures), "A mean, SD or skewness is out of range.")
        require(self.sd >= 0, "An SD cannot be negative.")

    @property
    def people(self) -> int:
        return sum(self.histogram)


@dataclass(frozen=True)
class Measured:
    """A measured exposure. `slope` is per pooled SD, and None if the two groups do not overlap.

    The histograms run up from `first_bin` in steps of `bin_width`. A step with no one in either group belongs to the
    bin before it, which is how merged bins are held. The first and last bins also hold everyone beyond them.
    """

    name: str
    cases: Spread
    controls: Spread
    first_bin: float
    bin_width: float
    slope: Slope | None = None

    def __post_init__(self) -> None:
        require(self.sd > 1 / LARGEST_VALUE, f"“{self.name}” does not vary among the cases or among the controls.")
        require(
            len(self.cases.histogram) == len(self.controls.histogram) <= _MOST_BINS,
            f"The two histograms must have the same number of bins, up to {_MOST_BINS}.",
        )
        require(
            abs(self.first_bin) < LARGEST_VALUE
            and self.first_bin < self.first_bin + self.bin_width < 10 * LARGEST_VALUE,
            "The bins must start at a number, and have a width above 0.",
        )

    @property
    def edges(self) -> list[float]:
        first = self.first_bin / self.bin_width
        return [round(first + at, 6) * self.bin_width for at in range(len(self.cases.histogram) + 1)]

    @property
    def sd(self) -> float:
        """Pooled within the two groups."""
        squares = sum((group.people - 1) * group.sd**2 for group in (self.cases, self.controls))
        return math.sqrt(squares / (self.cases.people + self.controls.people - 2))


@dataclass(frozen=True)
class Regression:
    """Of disease on exposure and covariates. `patterns` is all that a plan needs of it."""

    exposure: Slope
    covariates: tuple[Slope, ...]
    patterns: Patterns
