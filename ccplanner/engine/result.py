"""An answer with its check. The window, the command line, the plots and the reports all read this."""

from dataclasses import asdict, dataclass, fields
from typing import Any, Literal

from ccplanner.engine.design import Design
from ccplanner.engine.unmatched import Expected


@dataclass(frozen=True)
class Advisory:
    code: str
    severity: Literal["note", "warning"]
    message: str


@dataclass(frozen=True, kw_only=True)
class Result:
    """Proportions are fractions. None stands for what does not exist or was not computed. docs/api.md lists each."""

    design: Design
    # The study that the check and the plots describe. When the target cannot be reached, it is the nearest one.
    _expected: Expected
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
    empty_cell_probability: float | None = None
    exposure_cases: float | None = None
    se_null: float | None = None
    se_alt: float | None = None
    critical_odds_ratio: float | None = None
    se_ratio_null: float | None = None
    se_ratio: float | None = None
    advisories: tuple[Advisory, ...] = ()

    @property
    def true_power(self) -> float | None:
        """The power of the test that will be run."""
        return self.exact_power

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        figures = {field.name: getattr(self, field.name) for field in fields(self)[2:]}
        asked = {"question": self.design.question, "method": self.design.method, "test": self.design.test}
        advisories = [asdict(advisory) for advisory in self.advisories]
        return asked | {"inputs": self.design.inputs()} | figures | {"advisories": advisories}


def planned_ratio(result: Result) -> float:
    """Controls per case: as asked for a size, whose controls are rounded up, and otherwise as they stand."""
    return result.design.ratio if result.design.question == "size" else expected(result).ratio


def expected(result: Result) -> Expected:
    """A function, not an attribute, to keep it out of the public API."""
    return result._expected


def settled(result: Result) -> Design:
    """The design with its answer filled in as inputs: where every what-if starts from."""
    design, study = result.design, expected(result)
    if design.question == "detectable":
        return design.changed(question="power", odds_ratio=study.odds_ratio)
    if design.question == "controls":
        return design.changed(question="power", controls=study.controls)
    return design.changed(question="power", cases=study.cases)
