"""A pilot's controls, counted by their pattern of covariates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.inference.covariates import Covariates

MOST_PATTERNS = 36
MOST_COLUMNS = 30
_MOST_CONTROLS = 1_000_000_000
_LARGEST = 1_000
_LONGEST_TEXT = 20_000
_EXAMPLE = "age, sex; 0.1 -0.9; 0.2 -1.4; 11 -1 0; 15 -1 1; 9 1 0; 17 1 1"


def plain_name(name: str) -> str:
    """Returns the name without the commas and semicolons that divide the patterns' text."""
    return display.clipped(name.replace(",", " ").replace(";", " "), 60).lstrip("- ") or "unnamed"


def _words(numbers: Sequence[float]) -> str:
    return " ".join(map(display.typed, numbers))


@dataclass(frozen=True)
class Patterns:
    """A pilot's covariate patterns. Each row of `values` is one, which so many `controls` have. Raises ValueError.

    `to_exposure` and `to_disease` are log odds ratios, one for each column of `values`. A covariate with several
    categories has several columns, so `names` may be fewer.
    """

    names: tuple[str, ...]
    to_exposure: tuple[float, ...]
    to_disease: tuple[float, ...]
    controls: tuple[int, ...]
    values: tuple[tuple[float, ...], ...]

    def __post_init__(self) -> None:
        if not self.names or not all(name.strip() for name in self.names):
            raise ValueError("Each covariate needs a name.")
        if not 1 <= len(self.controls) == len(self.values) <= MOST_PATTERNS:
            raise ValueError(f"Give from 1 to {MOST_PATTERNS} patterns, each with its number of controls.")
        if not all(1 <= count <= _MOST_CONTROLS for count in self.controls):
            raise ValueError(f"Each pattern must have from 1 to {_MOST_CONTROLS:,} controls.")
        rows = self.to_exposure, self.to_disease, *self.values
        if len({len(row) for row in rows}) > 1 or len(self.to_exposure) > MOST_COLUMNS:
            raise ValueError(f"The patterns and both lists of slopes must have one length, up to {MOST_COLUMNS}.")
        if not (np.abs(rows) <= _LARGEST).all():
            raise ValueError(f"Each value and slope must lie within ±{_LARGEST:,}.")

    @classmethod
    def read(cls, text: str) -> "Patterns":
        if len(text) > _LONGEST_TEXT:
            raise ValueError(f"The patterns can take up to {_LONGEST_TEXT:,} characters.")
        names, *parts = text.split(";")
        try:
            to_exposure, to_disease, *rows = ([float(word) for word in part.split()] for part in parts)
            if not all(row and row[0].is_integer() for row in rows):
                raise ValueError
        except ValueError:
            raise ValueError(
                "Give the covariates' names, their log odds ratios with exposure, those with disease, and then each "
                f"pattern's number of controls and its values, such as “{_EXAMPLE}”."
            ) from None
        return cls(
            tuple(display.clipped(name, 60) for name in names.split(",")),
            tuple(to_exposure),
            tuple(to_disease),
            tuple(int(row[0]) for row in rows),
            tuple(tuple(row[1:]) for row in rows),
        )

    @property
    def text(self) -> str:
        """The patterns as one line, which `read` turns back into exactly the same ones."""
        rows = [(count, *values) for count, values in zip(self.controls, self.values, strict=True)]
        return "; ".join([", ".join(self.names), *map(_words, (self.to_exposure, self.to_disease, *rows))])

    @property
    def summary(self) -> str:
        return f"{display.listed(self.names)} (from {display.counted(sum(self.controls), 'control')})"

    @property
    def covariates(self) -> Covariates:
        values, controls = np.array(self.values, dtype=float), np.array(self.controls, dtype=float)
        return Covariates(values, controls / controls.sum(), values @ self.to_exposure, values @ self.to_disease)
