"""An earlier study's counts: frozen, and valid once made. People's own records are never held."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from ccplanner.engine import display
from ccplanner.engine.errors import InputError, blamed_on
from ccplanner.engine.inputs import parse
from ccplanner.engine.observed.summaries import MOST_COUNT as MOST_COUNT
from ccplanner.engine.observed.summaries import MOST_LEVELS, Fit, Level, Measured, Regression, require, scores_of

MOST_STRATA = 1_000
MOST_EXPOSURES = 100
# An intercept for each stratum inflates the log odds ratio by about one part in the stratum's size.
_SMALLEST_STRATA = 10
_FEWEST_SETS = 5

# What the last two counts of a row are: sampled controls, controls matched in sets, or the whole base.
Sampling = Literal["controls", "matched", "denominators"]
COMPARED = {"controls": "controls", "matched": "matched controls", "denominators": "whole base"}
COUNTS = ("exposed_cases", "unexposed_cases", "exposed_controls", "unexposed_controls")


@dataclass(frozen=True)
class Stratum:
    """One 2×2 table. Matched sets with the same counts share a row, and `sets` says how many there are."""

    name: str
    exposed_cases: float
    unexposed_cases: float
    exposed_controls: float
    unexposed_controls: float
    sets: int = 1

    @property
    def counts(self) -> tuple[float, float, float, float]:
        return self.exposed_cases, self.unexposed_cases, self.exposed_controls, self.unexposed_controls


@dataclass(frozen=True)
class LeftOut:
    """People who are in a file but not in its analysis, for one reason.

    `reason` is a clause that can follow "because". `cases` and `controls` count those whose group is known.
    `missing` is true if a value was lacking, as it would be in a new study too, and false if it was a choice.
    """

    reason: str
    people: int
    cases: int = 0
    controls: int = 0
    missing: bool = False


@dataclass(frozen=True)
class EarlierData:
    """The counts or summaries of an earlier study.

    `person_time` is the base's total, if known, for sampled controls to split between exposed and unexposed.

    `levels` or `measured` takes the place of `strata`. A `regression` goes with one stratum, its crude table.
    A `fit` is any other regression, and goes with any of the three.

    `exposures` has the data of each of several exposures, of which these are the one named `exposure_name`.
    `unread_exposures` names any others that were asked for, but gave no data.

    `ignored_sets` and `ignored_strata` name a column that the analysis could not allow for, and `maybe_codes` the
    covariates taken as amounts that look like codes. `left_out` describes the file that the data were read from.
    """

    strata: tuple[Stratum, ...]
    sampling: Sampling = "controls"
    confidence: float = 0.95
    person_time: float | None = None
    source: str = ""
    levels: tuple[Level, ...] = ()
    measured: Measured | None = None
    regression: Regression | None = None
    ignored_sets: str = ""
    ignored_strata: str = ""
    maybe_codes: tuple[str, ...] = ()
    left_out: tuple[LeftOut, ...] = ()
    fit: Fit | None = None
    exposure_name: str = ""
    exposures: tuple["EarlierData", ...] = ()
    unread_exposures: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.sampling not in get_args(Sampling):
            raise InputError(
                "sampling", f"“{self.sampling}” is not known. Use one of: {', '.join(get_args(Sampling))}."
            )
        if self.levels or self.measured or self.regression or self.fit:
            self._check_summaries()
        if self.exposures:
            self._check_exposures()
        if not (self.levels or self.measured) and not 1 <= len(self.strata) <= MOST_STRATA:
            raise InputError("table", f"Give from 1 to {display.count(MOST_STRATA)} strata, not {len(self.strata)}.")
        for row, stratum in enumerate(self.strata, 1):
            for column, value in zip((*COUNTS, "sets"), (*stratum.counts, stratum.sets), strict=True):
                where = f"Row {row}, {column.replace('_', ' ')}"
                if not (math.isfinite(value) and (column == "sets") <= value <= MOST_COUNT):
                    allowed = f"from {int(column == 'sets')} to {display.count(MOST_COUNT)}"
                    raise InputError("table", f"{where}: a count must be {allowed}, not {value:g}.")
                # Person-time need not be whole.
                if value % 1 and not (self.sampling == "denominators" and column.endswith("controls")):
                    raise InputError("table", f"{where}: {value:g} is not a whole number.")
        if not 0.5 <= self.confidence <= 0.999999:
            raise InputError("confidence", "The confidence level must be from 50% to 99.9999%.")
        if self.person_time is not None and not 0 < self.person_time < math.inf:
            raise InputError("person_time", "The total person-time must be above 0.")

    def _check_summaries(self) -> None:
        require(
            sum(map(bool, (self.strata, self.levels, self.measured))) == 1,
            "Give only one of 2×2 tables, ordered levels and a measured exposure.",
        )
        require(self.sampling != "denominators", "Denominators go only with a yes-or-no exposure and no covariates.")
        require(
            self.sampling == "controls" or (self.sampling == "matched" and self.fit),
            "Without people's own records, levels and measurements are analysed only for cases and unmatched controls.",
        )
        if self.regression or (self.fit and self.strata and self.sampling == "controls"):
            require(self.strata and not self.stratified, "A regression goes with one table of counts, its crude one.")
        if self.fit:
            require(not self.regression, "Give a regression or a fit, not both.")
            require(self.levels or not self.fit.top, "Top against bottom needs the counts at each level.")
            shares = 0 if self.measured or self.fit.top else len(self.levels) or 2
            require(len(self.fit.background.shares) == shares, f"The fit must have {shares} shares of controls.")
        if not self.strata and self.person_time is not None:
            raise InputError("person_time", "Rates need an exposure that is yes or no. Leave the person-time out.")
        if self.levels:
            count = len(self.levels)
            require(2 <= count <= MOST_LEVELS, f"Give from 2 to {MOST_LEVELS} ordered levels, not {count}.")
            require(any(level.cases for level in self.levels), "There are no cases at any level.")
            require(any(level.controls for level in self.levels), "There are no controls at any level.")
            scores_of(self.levels)

    def _check_exposures(self) -> None:
        names = {one.exposure_name for one in self.exposures}
        require(
            len(names) == len(self.exposures) <= MOST_EXPOSURES,
            f"Give up to {MOST_EXPOSURES} exposures, each named once.",
        )
        require(self.exposure_name in names, f"“{self.exposure_name}” is not one of the exposures.")
        plain = all(one.strata and one.sampling == self.sampling and not one.exposures for one in self.exposures)
        require(plain, "Several exposures must each be yes or no, and be compared with the same controls.")

    @property
    def adjusted_for(self) -> tuple[str, ...]:
        """The names of the covariates."""
        return self.regression.patterns.names if self.regression else self.fit.adjusted_for if self.fit else ()

    @property
    def has_doses(self) -> bool:
        return any(level.score is not None for level in self.levels)

    @property
    def group_sizes(self) -> tuple[int, int]:
        """The numbers of cases and of controls. Denominators may be person-time, so they count as no controls."""
        if self.measured:
            return self.measured.cases.people, self.measured.controls.people
        if self.levels:
            return sum(level.cases for level in self.levels), sum(level.controls for level in self.levels)
        cases = sum(row.sets * int(row.exposed_cases + row.unexposed_cases) for row in self.strata)
        controls = sum(row.sets * int(row.exposed_controls + row.unexposed_controls) for row in self.strata)
        return cases, 0 if self.sampling == "denominators" else controls

    @property
    def people_used(self) -> int:
        return sum(self.group_sizes)

    @property
    def people_left_out(self) -> int:
        return sum(group.people for group in self.left_out)

    @property
    def people_in_file(self) -> int:
        return self.people_used + self.people_left_out

    @property
    def stratified(self) -> bool:
        return len(self.strata) > 1 or any(row.sets > 1 for row in self.strata) or self.sampling == "matched"


def are_sets(people: float, strata: int) -> bool:
    """Whether strata are so many and so small that they must be analysed, and planned, as matched sets."""
    return strata >= _FEWEST_SETS and people < _SMALLEST_STRATA * strata


def read_counts(given: Sequence[object], sampling: str) -> list[float]:
    """Parses counts as typed, in the order of COUNTS and then `sets`."""
    counts: list[float] = []
    for name, value in zip((*COUNTS, "sets"), given, strict=False):
        time = sampling == "denominators" and "controls" in name
        try:
            # To TOML 2.000 is two, but whoever typed it may have meant two thousand.
            if isinstance(value, float) and not time:
                raise ValueError("Write a count in plain digits with no point, such as 1500.")
            counts.append(value if isinstance(value, float) else (parse.amount if time else parse.count)(str(value)))
        except ValueError as fault:
            raise InputError("table", f"{name.replace('_', ' ').capitalize()}: {fault}") from None
    return counts


def read_person_time(text: str) -> float | None:
    with blamed_on("person_time"):
        return parse.amount(text) if text.strip() else None
