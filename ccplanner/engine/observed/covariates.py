"""Turns covariates into the columns of a regression, and names any that leaves it with no answer."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.arrays import Array
from ccplanner.engine.errors import InputError
from ccplanner.engine.inference.patterns import MOST_COLUMNS
from ccplanner.engine.observed.grouping import independent_columns
from ccplanner.engine.observed.summaries import LARGEST_VALUE, per_unit, require

MOST_CATEGORIES = 20
# A value for each person, by name. A covariate of numbers is linear, and one of text is categorical.
Covariates: TypeAlias = Mapping[str, Sequence[float] | Sequence[str]]


class Column(NamedTuple):
    """One column of the model. `values` are in steps of `unit`, which keeps the fit well scaled."""

    covariate: str
    label: str
    values: Array
    unit: float = 1.0
    category: str = ""

    @property
    def name(self) -> str:
        return f"{self.covariate} {self.category}".strip()

    @property
    def is_binary(self) -> bool:
        return bool(np.isin(self.values, (0, 1)).all())


def _categories(name: str, values: Sequence[str], is_case: Array) -> list[Column]:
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
        Column(name, f"{name}: {one} against {commonest}", 1.0 * (coded == numbers[one]), 1, one if others[1:] else "")
        for one in sorted(others)
    ]


def _columns(name: str, values: Sequence[Any], is_case: Array) -> list[Column]:
    require(len(values) == len(is_case), f"“{name}” must have one value for each person.")
    require(len(set(values)) > 1, f"Everyone has the same “{name}”, so there is nothing to adjust for. Leave it out.")
    if any(isinstance(value, str) for value in values):
        return _categories(name, [str(value) for value in values], is_case)
    numbers = np.array(values, dtype=float)
    require((np.abs(numbers) < LARGEST_VALUE).all(), f"“{name}” has a value that is too large, or is no number.")
    two_values = len(np.unique(numbers)) == 2
    centre, unit = (numbers.min(), np.ptp(numbers)) if two_values else (numbers.mean(), numbers.std())
    return [Column(name, per_unit(name), (numbers - centre) / (unit or 1), float(unit))]


def check_independent(columns: Sequence[Column], model: Array) -> None:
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


def columns_of(covariates: Covariates, is_case: Array) -> list[Column]:
    columns: list[Column] = []
    for name, values in covariates.items():
        columns += _columns(name, values, is_case)
        require(
            len(columns) <= MOST_COLUMNS,
            f"These covariates need over {MOST_COLUMNS} coefficients, which is the limit. Each category after the "
            "first takes one. Merge some categories, or leave a covariate out.",
        )
    return columns


def separation(columns: Sequence[Column], at: int, exposure: str = "Exposure") -> InputError:
    """Returns the refusal of a fit in which the column `at` runs away. Those past `columns` are the exposure's."""
    if not columns:
        return InputError(
            "table",
            f"{exposure}, tells cases from controls without fail, so the regression has no finite answer (separation). "
            "Check that the right columns were read. If they were, cut the exposure in two for an exact interval.",
        )
    culprit = f"“{columns[at].covariate}”" if at < len(columns) else exposure
    return InputError(
        "table",
        f"{culprit}, alone or with the rest, tells some cases from controls without fail, so the regression has no "
        "finite answer (separation). Adjust for fewer covariates, or merge their categories.",
    )
