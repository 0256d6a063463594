"""Inputs that most plans leave out: allowances, costs and accrual."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ccplanner.engine import display
from ccplanner.engine.arrays import Numbers
from ccplanner.engine.errors import Condition
from ccplanner.engine.inputs.described import Input

_MONEY = (0.01, 1e12)


@dataclass(frozen=True)
class Misclassification:
    sensitivity: float = 1
    specificity: float = 1

    @property
    def present(self) -> bool:
        return (self.sensitivity < 1) | (self.specificity < 1)

    def measured(self, exposure: Numbers) -> Any:
        """The share that will be recorded as exposed."""
        return self.sensitivity * exposure + (1 - self.specificity) * (1 - exposure)

    def rules(self) -> Iterator[Condition]:
        def useless() -> str:
            return (
                "Sensitivity and specificity must add up to over 100%, or the measure is no better than a guess. "
                f"Here specificity must be above {display.percent(1 - self.sensitivity)}."
            )

        yield "specificity", self.sensitivity + self.specificity > 1 + 1e-9, useless


@dataclass(frozen=True)
class Allowances:
    comparisons: int
    confounder_r2: float
    case_response: float
    control_response: float

    @property
    def some_decline(self) -> bool:
        return min(self.case_response, self.control_response) < 1


@dataclass(frozen=True)
class Prices:
    case_cost: float
    control_cost: float
    budget: float | None

    def of(self, cases: Numbers, controls: Numbers) -> Any:
        return cases * self.case_cost + controls * self.control_cost


@dataclass(frozen=True)
class Catchment:
    """Where the cases come from: a number seen each year, or else a population and its incidence."""

    cases_per_year: float | None
    population: int | None
    incidence: float | None
    ascertainment: float
    case_response: float
    years: float | None
    horizon: float

    @property
    def recruited_per_year(self) -> float:
        """Those who are ascertained and take part."""
        if self.cases_per_year is not None:
            return self.cases_per_year * self.case_response
        assert self.population is not None and self.incidence is not None
        return self.population * self.incidence / 100_000 * self.ascertainment * self.case_response


ALLOWANCES = (
    Input(
        "comparisons",
        "Comparisons",
        "How many exposures or subgroups will be tested. α is divided among them (Bonferroni).",
        "count",
        (1, 10_000_000),
        usual=(1, 2, 5, 10, 20),
        neutral=1,
    ),
    Input(
        "sensitivity",
        "Sensitivity",
        "The share of truly exposed people whom your measure finds, from a validation study. It is taken to be the "
        "same in cases and controls.",
        "percent",
        (0.01, 1),
        usual=(0.7, 0.8, 0.9, 1),
        neutral=1.0,
    ),
    Input(
        "specificity",
        "Specificity",
        "The share of truly unexposed people whom your measure calls unexposed, from a validation study. With a rare "
        "exposure it matters far more than sensitivity.",
        "percent",
        (0.01, 1),
        usual=(0.9, 0.95, 0.99, 1),
        neutral=1.0,
    ),
    Input(
        "confounder_r2",
        "Confounder R²",
        "The share of the exposure's variance that the confounders explain: regress exposure on them in earlier data. "
        "Values of 0.1 to 0.3 are common.",
        "fraction",
        (0, 0.95),
        usual=(0, 0.1, 0.2, 0.3, 0.5),
        neutral=0.0,
    ),
    Input(
        "case_response",
        "Cases who take part",
        "The share of cases approached who take part and give complete data, from a pilot or a like study.",
        "percent",
        (0.001, 1),
        usual=(0.6, 0.7, 0.8, 0.9, 1),
        neutral=1.0,
    ),
    Input(
        "case_refusal",
        "Cases who refuse",
        "The share of cases approached who refuse or give incomplete data.",
        "percent",
        (0, 0.999),
        usual=(0, 0.1, 0.2, 0.3, 0.4),
        neutral=0.0,
    ),
    Input(
        "control_response",
        "Controls who take part",
        "The share of controls approached who take part and give complete data. It is usually lower than for cases.",
        "percent",
        (0.001, 1),
        usual=(0.4, 0.5, 0.6, 0.8, 1),
        neutral=1.0,
    ),
    Input(
        "control_refusal",
        "Controls who refuse",
        "The share of controls approached who refuse or give incomplete data.",
        "percent",
        (0, 0.999),
        usual=(0, 0.1, 0.2, 0.3, 0.4),
        neutral=0.0,
    ),
)

COSTS = (
    Input(
        "case_cost",
        "Cost of a case",
        "All that one more case who takes part adds to the bill, in any currency.",
        "amount",
        _MONEY,
        optional=True,
    ),
    Input(
        "control_cost",
        "Cost of a control",
        "All that one more control who takes part adds to the bill, in the same currency.",
        "amount",
        _MONEY,
        optional=True,
    ),
    Input(
        "budget",
        "Budget",
        "What there is to spend on cases and controls, after fixed costs. It can be left out.",
        "amount",
        _MONEY,
        optional=True,
    ),
)

ACCRUAL = (
    Input(
        "cases_per_year",
        "Cases seen a year",
        "How many new cases you see in a year, from the clinic's records, counting those who will refuse.",
        "amount",
        (0.01, 1e9),
        optional=True,
    ),
    Input(
        "population",
        "Base population",
        "The number of people whose cases would come to the study, from the census or the registry's catchment.",
        "count",
        (1, 10_000_000_000),
        optional=True,
    ),
    Input(
        "incidence",
        "Cases a year per 100,000",
        "The incidence in that population, from a registry.",
        "number",
        (1e-4, 100_000),
        optional=True,
        needs="population",
    ),
    Input(
        "ascertainment",
        "Cases ascertained",
        "The share of new cases that the study hears of. Refusals belong under the allowances.",
        "percent",
        (0.001, 1),
        usual=(0.5, 0.7, 0.9, 1),
        neutral=1.0,
        needs="population",
    ),
    Input(
        "years",
        "Years available",
        "How long cases can be collected for. It can be left out.",
        "number",
        (0.01, 200),
        optional=True,
    ),
    Input(
        "horizon",
        "Years for risks",
        "The span over which to show the risks among exposed and unexposed people.",
        "number",
        (0.01, 200),
        neutral=10.0,
        needs="population",
    ),
)

GROUPS = {
    title: tuple(described.name for described in group)
    for title, group in (("Allowances", ALLOWANCES), ("Cost", COSTS), ("Accrual", ACCRUAL))
}
