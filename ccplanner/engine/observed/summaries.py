"""What is kept of a pilot that is more than 2×2 tables: frozen, and valid once made."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from scipy.special import ndtr, ndtri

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
_LARGEST_DOSE = 1e6


def require(holds: object, message: str) -> None:
    if not holds:
        raise InputError("table", message)


def _check_counts(counts: Sequence[float], where: str) -> None:
    for count in counts:
        allowed = f"a whole number from 0 to {display.count(MOST_COUNT)}"
        require(0 <= count <= MOST_COUNT and not count % 1, f"{where}: a count must be {allowed}, not {count:g}.")


@dataclass(frozen=True)
class Level:
    """`score` is its dose. Levels without one are scored 0, 1, 2 and so on."""

    name: str
    cases: int
    controls: int
    score: float | None = None

    def __post_init__(self) -> None:
        _check_counts((self.cases, self.controls), f"Level “{self.name}”")
        require(self.cases + self.controls, f"No one is at the level “{self.name}”. Leave it out.")


def scores_of(levels: Sequence[Level]) -> tuple[float, ...]:
    """Returns each level's score. Raises InputError unless all have a dose or none has, and the doses rise."""
    doses = tuple(level.score for level in levels if level.score is not None)
    require(len(doses) in (0, len(levels)), "Give a dose for every level, or for none.")
    require(all(abs(dose) <= _LARGEST_DOSE for dose in doses), "A dose must be a number up to 1,000,000.")
    require(
        all(high - low >= 1 / _LARGEST_DOSE for low, high in pairwise(doses)),
        "Each dose must be higher than the one before.",
    )
    return doses or tuple(map(float, range(len(levels))))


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

    @property
    def p(self) -> float:
        """That of Wald's test."""
        return 2 * float(ndtr(-abs(self.log_odds_ratio / self.se)))

    def limits(self, confidence: float) -> tuple[float, float]:
        reach = float(ndtri((1 + confidence) / 2)) * self.se
        return exponential(self.log_odds_ratio - reach), exponential(self.log_odds_ratio + reach)

    def per(self, units: float) -> "Slope":
        return Slope(self.name, self.log_odds_ratio * units, self.se * units)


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
    # Whether the values are the natural logarithms of those in the file.
    logged: bool = False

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


@dataclass(frozen=True)
class Trait:
    """A covariate as a plan takes it: yes or no with this `share` among controls, or normal if that is None.

    `link` and `effect` are its log odds ratios with exposure and with disease, per SD if it is normal.
    """

    name: str
    share: float | None
    link: float
    effect: float

    def __post_init__(self) -> None:
        require(self.share is None or 0 < self.share < 1, f"The share of “{self.name}” must be between 0 and 1.")
        require(math.isfinite(self.link + self.effect), f"The log odds ratios of “{self.name}” must be numbers.")


@dataclass(frozen=True)
class Background:
    """What a plan needs of a fitted pilot, besides its odds ratio.

    `correlation` is of exposure within sets or strata. `shares` has the controls at each level of exposure, as they
    would be if matched to the cases. `upper_share` is the cases' share in the more exposed of just two strata.
    """

    traits: tuple[Trait, ...]
    correlation: float
    shares: tuple[float, ...]
    upper_share: float | None

    def __post_init__(self) -> None:
        figures = self.correlation, *self.shares
        require(all(0 <= figure <= 1 + 1e-9 for figure in figures), "A correlation or a share must be from 0 to 1.")
        require(self.upper_share is None or 0 < self.upper_share < 1, "A stratum's share must be between 0 and 1.")


@dataclass(frozen=True)
class Fit:
    """The regression of disease on any exposure, allowing for any sets, strata and covariates.

    `exposure` is per unit of score or of a measurement or, if `top`, for the top quantile against the bottom. `alone`
    is the same without the covariates. `groups` counts the sets or strata that have both a case and a control.
    `by_level` is from a second regression with a term for each level, and lacks those that have no finite one.
    """

    exposure: Slope
    background: Background
    covariates: tuple[Slope, ...] = ()
    adjusted_for: tuple[str, ...] = ()
    grouped_by: str = ""
    groups: int = 1
    alone: Slope | None = None
    by_level: tuple[Slope, ...] = ()
    departure_chi2: float | None = None
    top: bool = False

    def __post_init__(self) -> None:
        require(self.groups >= 1, "A regression has at least one set or stratum.")
        require(self.departure_chi2 is None or 0 <= self.departure_chi2 < math.inf, "A χ² must be 0 or more.")
