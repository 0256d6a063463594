"""The columns of the regression that a study will run. The last column is the one that is tested."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ccplanner.engine.arrays import Array
from ccplanner.engine.parts.exposures import Quantiles
from ccplanner.engine.people.sample import People, Sample


@dataclass(frozen=True, eq=False)
class Coding:
    # The covariates that have a term of their own, by index.
    adjusted_for: tuple[int, ...]
    # The number that each recorded level is entered as, or None for a measurement.
    scores: Array | None
    # A whole measurement is multiplied by this.
    measurement_scale: float = 1.0
    quantiles: Quantiles | None = None
    modifier: int | None = None

    def covariate_columns(self, people: People) -> list[Array]:
        columns = [people.covariates[index] for index in self.adjusted_for]
        return columns if people.proxy is None else [*columns, people.proxy]

    def modifier_values(self, people: People) -> Array | None:
        return None if self.modifier is None else people.covariates[self.modifier]

    def cuts(self, sample: Sample) -> Array:
        """Returns the controls' quantiles in a very large study."""
        if self.quantiles is None:
            return np.empty(0)
        order = sample.people.exposure.argsort(axis=None)
        below = sample.controls.ravel()[order].cumsum()
        return np.asarray(sample.people.exposure.ravel()[order[below.searchsorted(self.quantiles.probabilities)]])

    def exposure_columns(self, exposure: Array, modifier: Array | None, cuts: Array) -> list[Array]:
        """`cuts` has the quantiles on its first axis, and its other axes broadcast with `exposure`."""
        if self.scores is not None:
            columns = [self.scores[exposure]]
        elif self.quantiles is None:
            columns = [exposure * self.measurement_scale]
        else:
            above = [(exposure > cut).astype(exposure.dtype) for cut in cuts]
            if self.quantiles.contrast == "trend":
                columns = [np.asarray(sum(above)) / len(above)]
            else:
                # Each group but the bottom has its own term, and the top's comes last.
                columns = [*(lower - upper for lower, upper in pairwise(above)), above[-1]]
        return columns if modifier is None else [*columns, *(column * modifier for column in columns)]

    def columns(self, sample: Sample) -> Array:
        """Returns every column, by member of the set and set, as in a very large study."""
        people = sample.people
        of_exposure = self.exposure_columns(people.exposure, self.modifier_values(people), self.cuts(sample))
        return np.array([*self.covariate_columns(people), *of_exposure])
