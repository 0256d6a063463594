"""The kinds of exposure: yes or no, ordered levels, a measurement, or a genotype."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal, NamedTuple, Self

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Array
from ccplanner.engine.errors import Condition
from ccplanner.engine.limits import LARGEST_ODDS_RATIO
from ccplanner.engine.parts.allocation import Recruitment

# Thirds typed as 33.3% fall this far short of the whole.
_ROUNDING = 0.0021


class ShareKind(NamedTuple):
    """One way of saying how common an exposure is. Its phrases are templates for a `Vocabulary`."""

    input: str
    noun: str
    heading: str
    # These two put a value into a sentence, and into a label.
    phrase: str
    label: str


CONTROLS_EXPOSED = ShareKind(
    "exposure", "{exposure}", "Controls {exposed}", "{value} of controls {exposed}", "{value} {exposed}"
)
CASES_EXPOSED = ShareKind(
    "exposure_of_cases", "{exposure}", "Cases {exposed}", "{value} of cases {exposed}", "{value} {exposed}"
)
PAIRS_DISCORDANT = ShareKind(
    "discordant", "discordant pairs", "Discordant pairs", "{value} of pairs discordant", "{value} discordant"
)
ALLELE_FREQUENCY = ShareKind(
    "allele_frequency", "allele frequency", "Allele frequency", "an allele frequency of {value}", "frequency {value}"
)


class Share(NamedTuple):
    kind: ShareKind
    value: float


@dataclass(frozen=True)
class _Exposure:
    # An odds ratio means the same for exposures that share this, and can be carried between them.
    effect_kind: ClassVar[str] = "exposed against unexposed"

    @property
    def share(self) -> Share | None:
        """How common the exposure is, if one number says that."""
        return None

    def with_share(self, value: Any) -> Self:
        """Returns the exposure with another value of `share`, which may be an array."""
        raise TypeError(f"{type(self).__name__} has no one share.")

    @property
    def effect_unit(self) -> str:
        """What the odds ratio is for, such as "per SD". It is empty where that goes without saying."""
        return ""

    @property
    def effect_meaning(self) -> str:
        """All that the odds ratio's meaning rests on, so that a source can tell when it no longer applies."""
        return self.effect_unit

    @property
    def span(self) -> float:
        """How far the exposure varies, in the units that the odds ratio is for."""
        return 1

    @property
    def largest_log_odds_ratio(self) -> Any:
        """The odds ratio must keep within the usual limits both per unit and over the span."""
        return math.log(LARGEST_ODDS_RATIO) / np.maximum(self.span, 1)

    def rules(self) -> Iterator[Condition]:
        """Yields the conditions that the exposure's own figures must meet together."""
        yield from ()


@dataclass(frozen=True)
class Binary(_Exposure):
    """A yes-or-no exposure. If its prevalence is known only among cases, the odds ratio fixes that among controls."""

    prevalence: float
    among_cases: bool = False

    @property
    def share(self) -> Share:
        return Share(CASES_EXPOSED if self.among_cases else CONTROLS_EXPOSED, self.prevalence)

    def with_share(self, value: Any) -> Self:
        return replace(self, prevalence=value)


@dataclass(frozen=True)
class BinaryByStratum(_Exposure):
    """A yes-or-no exposure with its own prevalence among the controls of each stratum."""

    prevalences: tuple[float, ...]


@dataclass(frozen=True)
class DiscordantPairs(_Exposure):
    """A yes-or-no exposure known only by the share of matched pairs in which just one person has it."""

    discordant: float

    @property
    def share(self) -> Share:
        return Share(PAIRS_DISCORDANT, self.discordant)

    def with_share(self, value: Any) -> Self:
        return replace(self, discordant=value)

    def rules_for(self, sizes: Recruitment) -> Iterator[Condition]:
        message = (
            "The share of discordant pairs says nothing of larger sets. Take 1 control per case, or give the exposure."
        )
        yield "discordant" if sizes.ratio is None else "controls_per_case", sizes.ratio == 1, lambda: message


@dataclass(frozen=True)
class Levels(_Exposure):
    """Ordered levels, with the share of controls at each. Without `scores` they are scored 0, 1, 2 and so on."""

    shares: tuple[float, ...]
    scores: tuple[float, ...] | None = None

    effect_kind = "trend"

    @property
    def doses(self) -> Array:
        return np.array(self.scores or range(len(self.shares)), dtype=float)

    @property
    def effect_unit(self) -> str:
        return "per unit of score"

    @property
    def effect_meaning(self) -> str:
        if (np.diff(self.doses) == 1).all():
            return self.effect_unit
        return f"{self.effect_unit}, with scores {', '.join(display.number(dose, 7) for dose in self.doses)}"

    @property
    def span(self) -> float:
        return float(np.ptp(self.doses))

    def rules(self) -> Iterator[Condition]:
        total = sum(self.shares)
        yield (
            "level_shares",
            abs(total - 1) < _ROUNDING,
            lambda: f"The shares must add up to 100%, not {display.number(100 * total, 4)}%.",
        )
        yield "scores", (np.diff(self.doses) > 0).all(), lambda: "Each score must be higher than the one before."


PER_SD: Literal["sd"] = "sd"
TOP: Literal["top"] = "top"
_QUANTILE_NOUNS = {2: "half", 3: "tertile", 4: "quartile", 5: "quintile", 10: "decile"}


@dataclass(frozen=True)
class Quantiles:
    """A measurement is cut into `count` groups at its controls' quantiles, and the `contrast` is what is tested."""

    count: int
    contrast: Literal["top", "trend"] = "top"

    @property
    def noun(self) -> str:
        return _QUANTILE_NOUNS.get(self.count, f"of {self.count} groups")

    @property
    def plural(self) -> str:
        if self.count not in _QUANTILE_NOUNS:
            return f"{self.count} groups"
        return "halves" if self.count == 2 else f"{self.noun}s"

    @property
    def probabilities(self) -> Array:
        return np.arange(1, self.count) / self.count

    def rounding_bias(self, controls: Array) -> Array:
        """Returns how far whole numbers of controls tilt the contrast towards harm, in controls.

        A case falls below a cut as often as the cut's rank says, but only a whole number of controls lie below it.
        """
        ranks = 1 + np.outer(controls - 1, np.arange(1, self.count)) / self.count
        excess = np.floor(ranks + 1e-9) - ranks
        return np.asarray(excess.sum(axis=1) if self.contrast == "trend" else excess[:, 0] + excess[:, -1])


@dataclass(frozen=True)
class Normal:
    """A normal measurement's SD among controls.

    The odds ratio is `per` SD, per so many units, or for the top quantile against the bottom. None is per unit.
    """

    sd: float = 1.0
    per: float | Literal["sd", "top"] | None = None


@dataclass(frozen=True)
class LogNormal:
    """A measurement that is analysed on logs, with this coefficient of variation. The odds ratio is per SD."""

    cv: float


@dataclass(frozen=True)
class Measured(_Exposure):
    distribution: Normal | LogNormal
    quantiles: Quantiles | None = None

    effect_kind = "measured"

    @property
    def sd(self) -> Any:
        """The SD among controls, on the scale that is analysed."""
        if isinstance(self.distribution, LogNormal):
            return np.sqrt(np.log1p(self.distribution.cv**2))
        return self.distribution.sd

    @property
    def is_per_sd(self) -> bool:
        if isinstance(self.distribution, LogNormal):
            return True
        return self.distribution.per == PER_SD or (self.distribution.per is None and self.sd == 1)

    @property
    def is_top_against_bottom(self) -> bool:
        return isinstance(self.distribution, Normal) and self.distribution.per == TOP

    @property
    def effect_unit(self) -> str:
        if isinstance(self.distribution, LogNormal):
            return "per SD of the logs"
        if self.quantiles and self.is_top_against_bottom:
            return f"for the top {self.quantiles.noun} against the bottom"
        per = self.distribution.per
        if self.is_per_sd:
            return "per SD"
        return "per unit" if per is None or per == 1 else f"per {display.number(float(per), 7)} units"

    @property
    def span(self) -> float:
        if isinstance(self.distribution, LogNormal) or isinstance(self.distribution.per, str):
            return 1
        return self.distribution.sd / float(self.distribution.per or 1)


Inheritance = Literal["multiplicative", "dominant", "recessive"]
# The power of θ for 0, 1 and 2 copies.
_GENOTYPE_SCORES = {"multiplicative": (0, 1, 2), "dominant": (0, 1, 1), "recessive": (0, 0, 1)}
_GENOTYPE_UNITS = {"multiplicative": "per allele", "dominant": "for carriers", "recessive": "for two copies"}


@dataclass(frozen=True)
class Genotype(_Exposure):
    """One variant in Hardy-Weinberg equilibrium. Without a `disease_prevalence` the disease is rare.

    `marker_r2` is the squared correlation of the marker that is typed with the causal variant.
    """

    allele_frequency: float
    inheritance: Inheritance = "multiplicative"
    disease_prevalence: float | None = None
    unscreened_controls: bool = False
    marker_r2: float = 1.0

    effect_kind = "genetic"

    @property
    def is_diluted(self) -> bool:
        """Whether a marker, or unscreened controls, weaken the odds ratio that is seen."""
        return self.marker_r2 < 1 or self.unscreened_controls

    @property
    def scores(self) -> Array:
        return np.array(_GENOTYPE_SCORES[self.inheritance], dtype=float)

    @property
    def share(self) -> Share:
        return Share(ALLELE_FREQUENCY, self.allele_frequency)

    def with_share(self, value: Any) -> Self:
        return replace(self, allele_frequency=value)

    @property
    def effect_unit(self) -> str:
        return _GENOTYPE_UNITS[self.inheritance]


Exposure = Binary | BinaryByStratum | DiscordantPairs | Levels | Measured | Genotype
