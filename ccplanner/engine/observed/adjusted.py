"""An odds ratio adjusted for covariates, by logistic regression."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Array
from ccplanner.engine.errors import InputError
from ccplanner.engine.findings import SMALL_CELL, Finding, note, warning
from ccplanner.engine.inference.patterns import MOST_COLUMNS
from ccplanner.engine.inference.two_by_two import CELLS
from ccplanner.engine.observed import diagnosis, regression
from ccplanner.engine.observed.data import EarlierData, Stratum
from ccplanner.engine.observed.figures import Analysis, interval
from ccplanner.engine.observed.grouping import independent_columns, patterns_of
from ccplanner.engine.observed.rare_patterns import merge_rare_patterns
from ccplanner.engine.observed.summaries import LARGEST_VALUE, Regression, Slope, per_unit, require
from ccplanner.engine.observed.tables import chi2_p, ratio_limits

MOST_CATEGORIES = 20
_LEAST_PER_COEFFICIENT = 10


class _Column(NamedTuple):
    """One column of the model. `values` are in steps of `unit`, which keeps the fit well scaled."""

    covariate: str
    label: str
    values: Array
    unit: float = 1.0


def _categories(name: str, values: Sequence[str], is_case: Array) -> list[_Column]:
    """Returns an indicator column for each category but the commonest."""
    counts = Counter(values)
    require(
        len(counts) <= MOST_CATEGORIES,
        f"“{name}” has {display.count(len(counts))} categories, and the limit is {MOST_CATEGORIES}. If it is a "
        "measurement, make every value a number or missing. If not, merge some categories or leave it out.",
    )
    commonest, *others = sorted(counts, key=lambda category: (-counts[category], category))
    numbers = {category: number for number, category in enumerate(counts)}
    coded = np.array([numbers[value] for value in values])
    for category, number in numbers.items():
        inside = is_case[coded == number]
        require(
            inside.any() and not inside.all(),
            f"Everyone whose “{name}” is “{category}” is a {'case' if inside.any() else 'control'}, so the regression "
            f"has no finite answer (separation). Merge that category with another, or leave “{name}” out.",
        )
    return [
        _Column(name, f"{name}: {one} against {commonest}", 1.0 * (coded == numbers[one])) for one in sorted(others)
    ]


def _columns(name: str, values: Sequence[Any], is_case: Array) -> list[_Column]:
    require(len(values) == len(is_case), f"“{name}” must have one value for each person.")
    require(len(set(values)) > 1, f"Everyone has the same “{name}”, so there is nothing to adjust for. Leave it out.")
    if any(isinstance(value, str) for value in values):
        return _categories(name, [str(value) for value in values], is_case)
    numbers = np.array(values, dtype=float)
    require((np.abs(numbers) < LARGEST_VALUE).all(), f"“{name}” has a value that is too large, or is no number.")
    two_values = len(np.unique(numbers)) == 2
    centre, unit = (numbers.min(), np.ptp(numbers)) if two_values else (numbers.mean(), numbers.std())
    return [_Column(name, per_unit(name), (numbers - centre) / (unit or 1), float(unit))]


def _check_independent(columns: Sequence[_Column], model: Array) -> None:
    kept = independent_columns(model)
    if (lost := next((at for at in range(len(columns) + 1) if at not in kept), None)) is None:
        return
    before = list(dict.fromkeys(f"“{column.covariate}”" for column in columns[:lost]))
    if lost == len(columns):
        raise InputError(
            "table",
            f"Exposure can be worked out from {display.listed(before)}, so their effects cannot be told apart "
            "(collinearity). Leave out the covariate that repeats it.",
        )
    name = f"“{columns[lost].covariate}”"
    others = display.listed([other for other in before if other != name])
    cause = f"repeats what is in {others} (collinearity)" if others else "hardly varies"
    raise InputError("table", f"{name} {cause}. Leave it out.")


def adjusted_data(
    is_case: Array, exposed: Array, covariates: Mapping[str, Sequence[float] | Sequence[str]]
) -> EarlierData:
    """Fits the regression to a value for each person, and keeps only its summaries. Raises InputError.

    A covariate of numbers is linear, and one of text is categorical.
    """
    is_case, exposed = np.asarray(is_case, dtype=bool), np.asarray(exposed, dtype=bool)
    require(covariates, "Name at least one covariate to adjust for.")
    require(len(exposed) == len(is_case), "Exposure must have one value for each person.")
    a, b, c, d = (int((group & kind).sum()) for group in (is_case, ~is_case) for kind in (exposed, ~exposed))
    for count, cell in zip((a, b, c, d), CELLS, strict=True):
        require(count, f"There are no {cell}, so no adjusted odds ratio exists. Leave the covariates out.")
    columns: list[_Column] = []
    for name, values in covariates.items():
        columns += _columns(name, values, is_case)
        require(
            len(columns) <= MOST_COLUMNS,
            f"These covariates need over {MOST_COLUMNS} coefficients, which is the limit. Each category after the "
            "first takes one. Merge some categories, or leave a covariate out.",
        )
    model = np.column_stack([*(column.values for column in columns), exposed])
    _check_independent(columns, model)
    try:
        fitted = regression.fit(model, 1.0 * is_case, 1.0 * ~is_case)
    except regression.Separated as fault:
        culprit = f"“{columns[fault.column].covariate}”" if fault.column < len(columns) else "Exposure"
        raise InputError(
            "table",
            f"{culprit}, alone or with the rest, tells some cases from controls without fail, so the regression has no "
            "finite answer (separation). Adjust for fewer covariates, or merge their categories.",
        ) from None
    try:
        patterns = patterns_of(list(covariates), model[~is_case, :-1], exposed[~is_case], fitted.slopes[:-1])
        patterns = merge_rare_patterns(patterns, c / (c + d))
    except (regression.Separated, ValueError):
        raise InputError(
            "table", "Among the controls these covariates all but settle who is exposed. Adjust for fewer of them."
        ) from None
    *slopes, exposure = (
        Slope(column.label, float(slope / column.unit), float(se / column.unit))
        for column, slope, se in zip([*columns, _Column("", "Exposure", exposed)], *fitted[:2], strict=True)
    )
    return EarlierData((Stratum("", a, b, c, d),), regression=Regression(exposure, tuple(slopes), patterns))


def _findings(crude: Analysis, fitted: Regression) -> Iterator[Finding]:
    a, b, c, d = counts = crude.data.strata[0].counts
    count, cell = min(zip(counts, CELLS, strict=True))
    if count < SMALL_CELL:
        yield warning("small_cell", "few_for_regression", cell=cell, count=int(count))
    group, coefficients = min((a + b, "case"), (c + d, "control")), len(fitted.covariates) + 1
    if group[0] < _LEAST_PER_COEFFICIENT * coefficients:
        yield warning("few_per_coefficient", group=group, coefficients=coefficients)
    if diagnosis.confounded(crude.odds_ratio, fitted.exposure.odds_ratio):
        yield note("confounding", "covariates_confound", crude=crude.odds_ratio, adjusted=fitted.exposure.odds_ratio)
    yield from (finding for finding in crude.findings if finding.code not in ("small_cell", "empty_cell"))


def with_adjustment(crude: Analysis, fitted: Regression) -> Analysis:
    slope = fitted.exposure
    limits = ratio_limits(slope.odds_ratio, slope.se, crude.data.confidence)
    return replace(
        crude,
        estimate=slope.odds_ratio,
        p=chi2_p(min(abs(slope.log_odds_ratio / slope.se), 1e3) ** 2),
        estimate_by="regression",
        adjusted_odds_ratio=slope.odds_ratio,
        adjusted_for=fitted.patterns.names,
        findings=tuple(_findings(crude, fitted)),
        **interval("", limits) | interval("adjusted_", limits),
    )
