"""Fits a pilot's own regression, to any exposure with any of sets, strata and covariates, and keeps its summaries."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ccplanner.engine.arrays import Array
from ccplanner.engine.observed import background, grouped, quantiles
from ccplanner.engine.observed.covariates import Column, Covariates, check_independent, columns_of, separation
from ccplanner.engine.observed.regression import Maximum, Separated
from ccplanner.engine.observed.summaries import Background, Fit, Level, Slope, require, scores_of


@dataclass(frozen=True)
class People:
    """A value for each person. `groups` numbers their sets or strata, and is all 0 if there are none."""

    is_case: Array
    groups: Array
    grouped_by: str = ""
    in_sets: bool = False
    covariates: Covariates = field(default_factory=dict)


class Model:
    """Everything in a regression but its exposure. Each way of fitting raises InputError if it has no answer."""

    def __init__(self, people: People) -> None:
        self._people = people
        self._used = grouped.informative(people.is_case, people.groups)
        group = "set" if people.in_sets else "stratum"
        none = f"No {group} has both a case and a control" if people.grouped_by else "It lacks cases or controls"
        require(self._used.any(), f"{none}, so there is no odds ratio.")
        self._is_case = people.is_case[self._used]
        self._groups = np.unique(people.groups[self._used], return_inverse=True)[1]
        self._everywhere = f"in each {group} of “{people.grouped_by}”" if people.grouped_by else "in the file"

    @cached_property
    def _covariates(self) -> dict[str, Array]:
        return {name: np.asarray(values)[self._used] for name, values in self._people.covariates.items()}

    @cached_property
    def matched_on(self) -> tuple[str, ...]:
        """The covariates that are the same throughout each group. The groups already allow for them."""
        heads = np.unique(self._groups, return_index=True)[1][self._groups]
        constant = (name for name, values in self._covariates.items() if (values == values[heads]).all())
        return tuple(constant) if self._people.grouped_by else ()

    @cached_property
    def _columns(self) -> list[Column]:
        varying = {name: values.tolist() for name, values in self._covariates.items() if name not in self.matched_on}
        return columns_of(varying, self._is_case)

    def _matrix(self, terms: Array) -> Array:
        return np.column_stack([*(column.values for column in self._columns), terms])

    def _maximum(self, matrix: Array, among: Array | slice = slice(None)) -> Maximum:
        is_case, groups = self._is_case[among], self._groups[among]
        if not grouped.informative(is_case, groups).any():
            raise Separated(matrix.shape[1] - 1)
        return grouped.fit(matrix[among], is_case, groups, self._people.in_sets)

    def _linear(self, name: str, exposure: Array, unit: float) -> tuple[Maximum, Slope, Slope | None]:
        """Returns the fit of a straight line in exposure, and its slope per unit with and without the covariates."""
        matrix = self._matrix(exposure / unit)
        within = grouped.centred(matrix, self._groups)
        same = f"Everyone {self._everywhere} has the same “{name}”, so it gives no odds ratio."
        require(np.abs(within[:, -1]).max() > 1e-9, same)
        check_independent(self._columns, within)
        try:
            best = self._maximum(matrix)
        except Separated as fault:
            raise separation(self._columns, fault.column, f"The exposure, “{name}”") from None
        alone = None
        if self._columns:
            with suppress(Separated):
                alone = _slope(name, self._maximum(matrix[:, -1:]), -1, unit)
        return best, _slope(name, best, -1, unit), alone

    def _by_level(self, level: Array, names: Sequence[str], adjusted: bool = True) -> tuple[Maximum, list[Slope]]:
        """Returns the fit with a term for each level, and each one's slope against the lowest. Raises Separated.

        A level of only cases or only controls has no finite term, and its people then bear on none of the others.
        If that is so of the lowest level there are no slopes.
        """
        cases, people = (np.bincount(level, weights, len(names)) for weights in (self._is_case, None))
        mixed = np.flatnonzero((cases > 0) & (cases < people))
        if len(mixed) < 2:
            raise Separated(len(self._columns))
        terms = 1.0 * (level[:, None] == mixed[1:])
        best = self._maximum(self._matrix(terms) if adjusted else terms, np.isin(level, mixed))
        slopes = [_slope(names[one], best, at, 1) for at, one in enumerate(mixed[1:], 1 - len(mixed))]
        return best, [] if mixed[0] else slopes

    def _fit(self, best: Maximum, exposure: Slope, alone: Slope | None, found: Background) -> Fit:
        return Fit(
            exposure,
            found,
            tuple(_slope(column.label, best, at, column.unit) for at, column in enumerate(self._columns)),
            tuple(dict.fromkeys(column.covariate for column in self._columns)),
            self._people.grouped_by,
            int(self._groups.max()) + 1,
            alone,
        )

    def _sample(self, exposure: Array) -> background.Sample:
        return background.Sample(self._is_case, self._groups, exposure, self._columns)

    def of_levels(self, name: str, level: Array, levels: Sequence[Level] = ()) -> Fit:
        """Fits a trend over the levels' scores. With no `levels`, exposure is 1 or 0."""
        scores, level = scores_of(levels) if levels else (0.0, 1.0), level[self._used].astype(int)
        exposure = np.array(scores)[level]
        best, slope, alone = self._linear(name, exposure, scores[-1] - scores[0])
        found = background.of_levels(self._sample(exposure), scores, slope.log_odds_ratio, best.slopes[:-1])
        fit = self._fit(best, slope, alone, found)
        if levels:
            with suppress(Separated):
                free, slopes = self._by_level(level, [one.name for one in levels])
                departure = max(2 * (free.log_likelihood - best.log_likelihood), 0.0)
                return replace(fit, by_level=tuple(slopes), departure_chi2=departure if len(levels) > 2 else None)
        return fit

    def of_measurement(self, name: str, values: Array, sd: float) -> Fit:
        exposure = values[self._used] - values.mean()
        best, slope, alone = self._linear(name, exposure, sd)
        return self._fit(best, slope, alone, background.of_measurement(self._sample(exposure), sd, best.slopes[:-1]))

    def of_quantiles(self, name: str, values: Array, level: Array, levels: Sequence[Level]) -> Fit | None:
        """Fits a term for each group, of which the exposure's slope is the top's. None if that is not finite."""
        names, level = [one.name for one in levels], level[self._used]
        scores = quantiles.normal_scores(values, self._people.is_case)[self._used]
        # A plan's covariates act beside the whole measurement, so their effects come from a fit that has it.
        whole, _, _ = self._linear(name, scores, 1)
        try:
            best, slopes = self._by_level(level, names)
        except Separated:
            return None
        if not slopes or slopes[-1].name != names[-1]:
            return None
        alone = None
        if self._columns:
            with suppress(Separated):
                alone = replace(self._by_level(level, names, adjusted=False)[1][-1], name=name)
        found = background.of_measurement(self._sample(scores), 1, whole.slopes[:-1])
        return replace(self._fit(best, replace(slopes[-1], name=name), alone, found), by_level=tuple(slopes), top=True)


def _slope(name: str, best: Maximum, at: int, unit: float) -> Slope:
    return Slope(name, float(best.slopes[at] / unit), float(best.se[at] / unit))
