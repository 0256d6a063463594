"""A pilot's controls, counted by their pattern of covariates."""

from dataclasses import dataclass

import numpy as np

from ccplanner.engine.inference.covariates import Covariates

MOST_PATTERNS = 36
MOST_COLUMNS = 30
_MOST_CONTROLS = 1_000_000_000
_LARGEST = 1_000


@dataclass(frozen=True)
class Patterns:
    """Each of `values` is a pattern, which so many `controls` have. Raises ValueError.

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

    @property
    def covariates(self) -> Covariates:
        values, controls = np.array(self.values, dtype=float), np.array(self.controls, dtype=float)
        return Covariates(values, controls / controls.sum(), values @ self.to_exposure, values @ self.to_disease)
