"""The public `Result`: a flat view of a solution, whose attributes and JSON keys never change."""

import math
import os
from dataclasses import dataclass, field, fields, make_dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ccplanner.engine.designs.unmatched import Unmatched
from ccplanner.engine.inference.simulation import monte_carlo_se
from ccplanner.engine.solve import solve_as_released, solve_once
from ccplanner.engine.solving.catalogue import INPUTS
from ccplanner.engine.solving.proposal import Proposal
from ccplanner.engine.solving.questions import Controls, Size
from ccplanner.engine.solving.solution import Accrual, Purchase, Solution
from ccplanner.engine.study import Details, Scenario, Study
from ccplanner.plan import Plan, plan_of
from ccplanner.report.wording import answer as words
from ccplanner.report.wording.findings import Advisory, advisories
from ccplanner.report.wording.paragraph import paragraph
from ccplanner.views import html_table, plain

# Each input as an attribute. The module is named so that a result can be pickled.
Design = make_dataclass("Design", list(INPUTS), frozen=True)
Design.__module__ = __name__


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """`plan` is the answer to use. The other attributes are those of the method named, or else of the first formula.

    Proportions are fractions. None stands for what does not exist or was not computed. docs/api.md lists each.
    """

    design: Any
    _proposal: Proposal = field(compare=False)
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

    @cached_property
    def _planned(self) -> Solution:
        return solve_once(self._proposal)

    @property
    def plan(self) -> Plan:
        """The answer to build on: by true power, unless a formula was named. It is worked out when first asked for."""
        return plan_of(self._planned)

    @property
    def paragraph(self) -> str:
        """The plan, as a paragraph for the protocol."""
        return paragraph(self._planned)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        asked = {name: getattr(self.design, name) for name in ("question", "design", "method", "test")}
        figures = {field.name: getattr(self, field.name) for field in fields(self)[2:]}
        added = {"plan": self.plan, "paragraph": self.paragraph}
        return dict(plain(asked | {"inputs": self._proposal.as_released.inputs()} | figures | added))

    def write_report(self, path: str | os.PathLike[str], *, title: str = "", full: bool = False) -> None:
        """Write the design report as a `.docx`, `.pdf` or `.html` file. `full` adds the appendix.

        Raises ValueError for any other ending, and OSError if the file cannot be written.
        """
        from ccplanner.report.compose import study_report
        from ccplanner.report.writers.export import write_report

        study = Study((Scenario("Base case", self._proposal),), Details(title=title))
        write_report(study_report(study, full), Path(path))

    def __repr__(self) -> str:
        return f"<Result: .plan is {words.headline(self._planned)}. {words.basis(self._planned).rstrip('.')}>"

    def _repr_html_(self) -> str:
        solution = self._planned
        rows = {"Plan": words.basis(solution), "Formula": words.formula_line(solution)} | words.key_figures(solution)
        rows |= {advisory.code: advisory.message for advisory in self.plan.advisories}
        return html_table(words.headline(solution), rows)


def result_of(proposal: Proposal) -> Result:
    """Raises InputError."""
    solution = solve_as_released(proposal)
    responses = {name: proposal.value(name) for name in ("case_response", "control_response")}
    answer, controls = solution.answer, solution.controls
    figures = vars(solution.expected) | _check(solution) | _search(solution) | _woolf(solution)
    if controls is None:
        figures["controls_by_stratum"] = None
    if answer.interval:
        figures |= answer.interval._asdict()
    return Result(
        design=Design(**solution.proposal.values | responses),
        _proposal=proposal,
        attainable=answer.attainable,
        cases=answer.cases,
        controls=controls,
        total=controls and answer.cases + controls,
        power=answer.power if answer.attainable else None,
        cases_unrounded=answer.unrounded,
        odds_ratio=answer.odds_ratio,
        odds_ratio_above=answer.above,
        odds_ratio_below=answer.below,
        power_ceiling=answer.ceiling,
        minimum_cases=answer.minimum_cases,
        checked_cases=answer.checked_sizes[0],
        checked_controls=answer.checked_sizes[1],
        cases_to_approach=solution.to_approach[0],
        controls_to_approach=solution.to_approach[1],
        limit_ratio=answer.limit_ratio,
        narrow_probability=answer.narrow_probability,
        cost=solution.cost,
        cheapest=solution.cheapest,
        within_budget=solution.within_budget,
        accrual=solution.accrual,
        advisories=advisories(solution.findings),
        **figures,
    )


def _check(solution: Solution) -> dict[str, Any]:
    """The `exact_` or the `simulated_` attributes."""
    check, true, question = solution.answer.check, solution.true_answer, solution.proposal.question
    figures = dict(vars(check)) if check else {}
    if check and solution.check_basis == "simulated":
        figures["se"] = monte_carlo_se(check.power, solution.design.replicates)
    if true:
        figures |= {"attainable": true.attainable, "odds_ratio_above": true.above, "odds_ratio_below": true.below}
        figures["minimum_cases"] = true.minimum_cases
        figures["cases"] = true.cases if isinstance(question, Size) else None
        figures["controls"] = true.controls if isinstance(question, Size | Controls) and true.attainable else None
    return {f"{solution.check_basis}_{name}": value for name, value in figures.items()}


def _search(solution: Solution) -> dict[str, Any]:
    if not (crossing := solution.true_answer and solution.true_answer.crossing):
        return {}
    if isinstance(solution.proposal.question, Size):
        return {"first_cases": crossing.first}
    return {"first_controls": crossing.first, "stays_at_target": crossing.lasting is not None}


def _woolf(solution: Solution) -> dict[str, Any]:
    design, proposal, theta = solution.design, solution.proposal, solution.answer.odds_ratio
    if not isinstance(design, Unmatched):
        return {}
    study = design.expected(*solution.answer.study, proposal.method.retained)
    edge = float(proposal.test.z) * study.null.se
    return {
        "observed_exposure": study.exposure,
        "se_null": study.null.se,
        "se_alt": study.se,
        "critical_odds_ratio": math.exp(edge if theta >= 1 else -edge) if edge < 700 else None,
        "se_ratio_null": math.sqrt(1 + 1 / study.ratio),
        "se_ratio": float(design.se_ratio(study.ratio, theta)),
    }
