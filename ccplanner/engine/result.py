"""An answer with its check. The window, the command line, the plots and the reports all read this."""

from dataclasses import asdict, dataclass, fields, replace
from typing import Any, Literal, NamedTuple

from ccplanner.engine.design import Design

# Where no number of controls is enough, the usual most.
_GENEROUS_RATIO = 4


@dataclass(frozen=True)
class Advisory:
    code: str
    severity: Literal["note", "warning"]
    message: str


class Planned(NamedTuple):
    """The study that the check and the plots describe. When the target cannot be reached, it is the nearest one."""

    cases: int
    controls: int
    odds_ratio: float

    @property
    def ratio(self) -> float:
        return self.controls / self.cases


@dataclass(frozen=True)
class Purchase:
    """A study and its price. `power` is by the design's method."""

    cases: int
    controls: int
    cost: float
    power: float
    true_power: float | None
    cases_by_stratum: tuple[int, ...] | None = None
    controls_by_stratum: tuple[int, ...] | None = None


@dataclass(frozen=True)
class Accrual:
    """Rates are per person-year. What the years available give is None when none were given."""

    cases_per_year: float
    years_needed: float | None
    cases_in_years: int | None = None
    power_in_years: float | None = None
    true_power_in_years: float | None = None
    odds_ratio_above_in_years: float | None = None
    odds_ratio_below_in_years: float | None = None
    rate_exposed: float | None = None
    rate_unexposed: float | None = None
    risk_exposed: float | None = None
    risk_unexposed: float | None = None


@dataclass(frozen=True, kw_only=True)
class Result:
    """Proportions are fractions. None stands for what does not exist or was not computed. docs/api.md lists each."""

    design: Design
    _planned: Planned
    attainable: bool = True
    cases: int
    controls: int | None
    total: int | None = None
    power: float | None = None
    cases_unrounded: float | None = None
    first_cases: int | None = None
    first_controls: int | None = None
    stays_at_target: bool | None = None
    odds_ratio: float | None = None
    odds_ratio_above: float | None = None
    odds_ratio_below: float | None = None
    power_ceiling: float | None = None
    minimum_cases: int | None = None
    checked_cases: int | None = None
    checked_controls: int | None = None
    exact_power: float | None = None
    exact_power_above: float | None = None
    exact_power_below: float | None = None
    exact_alpha: float | None = None
    exact_cases: int | None = None
    exact_controls: int | None = None
    exact_odds_ratio_above: float | None = None
    exact_odds_ratio_below: float | None = None
    exact_minimum_cases: int | None = None
    exact_attainable: bool | None = None
    simulated_power: float | None = None
    simulated_se: float | None = None
    simulated_power_above: float | None = None
    simulated_power_below: float | None = None
    simulated_alpha: float | None = None
    simulated_cases: int | None = None
    simulated_controls: int | None = None
    simulated_odds_ratio_above: float | None = None
    simulated_odds_ratio_below: float | None = None
    simulated_minimum_cases: int | None = None
    simulated_attainable: bool | None = None
    empty_cell_probability: float | None = None
    exposure_cases: float | None = None
    se_null: float | None = None
    se_alt: float | None = None
    critical_odds_ratio: float | None = None
    se_ratio_null: float | None = None
    se_ratio: float | None = None
    cases_by_stratum: tuple[int, ...] | None = None
    controls_by_stratum: tuple[int, ...] | None = None
    informative_sets: float | None = None
    observed_exposure: float | None = None
    observed_odds_ratio: float | None = None
    cases_to_approach: int | None = None
    controls_to_approach: int | None = None
    limit_ratio: float | None = None
    lower: float | None = None
    upper: float | None = None
    narrow_probability: float | None = None
    cost: float | None = None
    cheapest: Purchase | None = None
    within_budget: Purchase | None = None
    accrual: Accrual | None = None
    advisories: tuple[Advisory, ...] = ()

    @property
    def true_power(self) -> float | None:
        """The power of the test that will be run, exact or simulated."""
        return self.simulated_power if self.exact_power is None else self.exact_power

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        asked = {name: getattr(self.design, name) for name in ("question", "design", "method", "test")}
        figures = {field.name: _plain(getattr(self, field.name)) for field in fields(self)[2:]}
        return asked | {"inputs": {name: _plain(value) for name, value in self.design.inputs().items()}} | figures


def _plain(value: object) -> object:
    if isinstance(value, tuple):
        return list(map(_plain, value))
    if isinstance(value, Advisory | Purchase | Accrual):
        return {name: _plain(part) for name, part in asdict(value).items()}
    return value


# What follows are functions, and not attributes, to keep them out of the public API.


class Check(NamedTuple):
    """A result's `exact_` or `simulated_` figures, whichever it has."""

    power: float | None
    power_above: float | None
    power_below: float | None
    alpha: float | None
    cases: int | None
    controls: int | None
    odds_ratio_above: float | None
    odds_ratio_below: float | None
    minimum_cases: int | None
    attainable: bool | None


def check_kind(result: Result) -> Literal["exact", "simulated"]:
    return "exact" if result.design.model.enumerates(planned(result).ratio) else "simulated"


def check(result: Result) -> Check:
    kind = check_kind(result)
    return Check(*(getattr(result, f"{kind}_{name}") for name in Check._fields))


def with_check(result: Result, **figures: Any) -> Result:
    kind = check_kind(result)
    return replace(result, **{f"{kind}_{name}": value for name, value in figures.items()})


def within_reach(result: Result) -> bool:
    """Whether the method or, failing that, the true power has an answer."""
    return result.attainable or bool(check(result).attainable)


def cases_to_collect(result: Result) -> int | None:
    """The answer's own or, when no number of controls is enough, the fewest that could do: by true power, if known."""
    return result.cases if within_reach(result) else check(result).minimum_cases or result.minimum_cases


def planned(result: Result) -> Planned:
    return result._planned


def planned_ratio(result: Result) -> float:
    """Controls per case: as asked where the controls were rounded up from it, and otherwise as they stand."""
    return result.design.ratio if result.cases_unrounded or result.design.question == "size" else planned(result).ratio


def sized(design: Design, cases: int, controls: int) -> Design:
    """The design, asked for its power at a size."""
    return design.changed(question="power", cases=cases, **design.model.controls_input(cases, controls))


def settled(result: Result) -> Design:
    """The design with its answer filled in, asked for its power: where every what-if starts from."""
    design, study = result.design, planned(result)
    if design.question == "detectable":
        return design.changed(question="power", odds_ratio=study.odds_ratio)
    if design.question == "controls":
        return sized(design, study.cases, study.controls)
    if design.question == "precision":
        # The interval leaves out 1 exactly when this test rejects.
        analysis = {"alpha": round(1 - design.confidence, 12), "sides": 2, "method": "woolf", "test": "wald"}
        unpriced = {"case_cost": None, "control_cost": None, "budget": None}
        return design.changed(question="power", cases=study.cases, **analysis, **unpriced)
    return design.changed(question="power", cases=study.cases)


def scalable(result: Result) -> Design:
    """The planned design, with controls that keep in step when the number of cases changes."""
    design = settled(result)
    if result.controls is None:
        return design.changed(controls_per_case=_GENEROUS_RATIO)
    return design if design.controls is None else design.changed(controls_per_case=min(max(design.ratio, 0.01), 100))
