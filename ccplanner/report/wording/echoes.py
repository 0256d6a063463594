"""Inputs said back in their other forms, so that 0.08 typed for 8%, or 20 for 20% who refuse, is seen at once."""

import math
from collections.abc import Iterator

from ccplanner.engine import display
from ccplanner.engine.designs.continuous import Continuous
from ccplanner.engine.designs.genetic import Genetic
from ccplanner.engine.designs.matched import Matched
from ccplanner.engine.designs.trend import Trend
from ccplanner.engine.designs.unmatched import Unmatched
from ccplanner.engine.inputs.shared import NULLS
from ccplanner.engine.solving.solution import Solution
from ccplanner.report.wording.answer import amounts_to, level_to_pass
from ccplanner.report.wording.feasibility import per_case


def echoes(solution: Solution) -> dict[str, str]:
    """By the name of each input in use that has something to say."""
    given = solution.proposal.inputs()
    return {name: text for name, text in _all(solution) if name in given}


def _all(solution: Solution) -> Iterator[tuple[str, str]]:
    proposal, design, theta = solution.proposal, solution.design, solution.answer.odds_ratio
    for name in ("exposure", "exposure_of_cases", "baseline_risk", "prevalence"):
        if share := proposal.given(name):
            rarer = display.number(1 / min(share, 1 - share), 2)
            common = f"about {round(10 * share)} in 10" if share <= 0.9 else f"all but about 1 in {rarer}"
            yield name, f"about 1 in {rarer}" if share <= 0.5 else common
    if (exposed := solution.expected.exposure_cases) is not None:
        yield "odds_ratio", f"{display.percent(exposed)} of cases would be exposed"
    if isinstance(design, Continuous):
        yield from _other_unit(design, theta)
    if isinstance(design, Trend):
        yield "odds_ratio", f"{display.odds_ratio(theta**design.span)} for the top level against the bottom"
    for name in ("exposure_cases", "risk_ratio", "effectiveness"):
        yield name, f"an odds ratio of {display.odds_ratio(theta)}"
    yield from _other_forms(solution)
    yield from _other_terms(solution)
    for group in ("case", "control"):
        response = proposal.value(f"{group}_response")
        yield f"{group}_response", f"so {display.percent(1 - response)} refuse"
        yield f"{group}_refusal", f"so {display.percent(response)} take part"
    # Beside a % sign, 0.8 is not 80%.
    for name in ("sensitivity", "specificity", "case_response", "control_response", "ascertainment"):
        if (share := proposal.value(name)) <= 0.01:
            yield name, f"only 1 in {display.number(1 / share)}: for 80%, type 80"
    if (catchment := proposal.catchment) and catchment.population and catchment.incidence:
        yield "incidence", f"{display.number(catchment.population * catchment.incidence / 100_000)} cases a year"


def _other_forms(solution: Solution) -> Iterator[tuple[str, str]]:
    proposal, design, answer = solution.proposal, solution.design, solution.answer
    if isinstance(design, Unmatched | Matched) and design.exposure_of_cases:
        controls = display.percent(float(design.exposure_at(answer.odds_ratio)))
        yield "odds_ratio", f"{controls} of controls would be exposed"
    if isinstance(design, Continuous):
        for name in ("difference", "fold_change"):
            yield name, amounts_to(solution)
        yield "cv", f"an SD of {display.number(design.sd)} in natural logs"
    if isinstance(design, Genetic):
        yield "allele_frequency", f"{display.percent(float(design.genotypes[1:].sum()))} of people carry it"
        yield "odds_ratio", f"a frequency of {display.percent(solution.expected.allele_frequency_cases or 0)} in cases"
    if proposal.given("positivity"):
        yield "positivity", per_case(proposal.ratio)
        yield "cases", f"from {answer.cases + answer.controls:,} people tested"
    if answer.interval:
        for name in ("interval_width", "relative_precision"):
            yield name, f"about {proposal.scale.span(*answer.interval)}"
    if proposal.test.null != 1 and proposal.uses("alpha"):
        for name in NULLS:
            yield name, f"the {level_to_pass(proposal)} confidence interval must lie beyond it"


def _other_terms(solution: Solution) -> Iterator[tuple[str, str]]:
    """The measured figure beside a true one, and the true beside a measured one."""
    proposal, design, theta = solution.proposal, solution.design, solution.answer.odds_ratio
    if proposal.given("exposure_among") == "population":
        yield "exposure", f"{display.percent(proposal.exposure or 0)} of controls"
    if not design.misclassification.present:
        return
    if proposal.exposure and proposal.given("exposure_as") == "measured":
        yield "exposure", f"as measured; truly {display.percent(proposal.exposure)}"
    elif proposal.exposure and proposal.given("exposure_among") != "population":
        yield "exposure", f"true; measured as {display.percent(design.misclassification.measured(proposal.exposure))}"
    if proposal.given("odds_ratio_as") == "measured":
        yield "odds_ratio", f"as measured; truly {display.odds_ratio(theta)}"
    elif seen := solution.expected.observed_odds_ratio:
        yield "odds_ratio", f"true; measured as {display.odds_ratio(seen)}"
    if isinstance(design, Matched) and proposal.given("correlation_as") == "measured":
        yield "correlation", f"as measured; truly {display.number(design.correlation, 2)}"
    elif isinstance(design, Matched):
        yield "correlation", f"true; measured as {display.number(design.measured_correlation(theta), 2)}"


def _other_unit(design: Continuous, theta: float) -> Iterator[tuple[str, str]]:
    per_sd = math.log(theta) * design.span
    if design.effect_unit != "per SD":
        yield "odds_ratio", f"{display.odds_ratio(math.exp(per_sd))} per SD"
    elif design.sd != 1 and abs(per_sd / design.sd) < 20:
        yield "odds_ratio", f"{display.odds_ratio(math.exp(per_sd / design.sd))} per unit"
    else:
        shift = design.differences.value(theta) / design.sd
        yield (
            "odds_ratio",
            f"cases average {display.number(abs(shift), 2)} SD {'above' if shift >= 0 else 'below'} controls",
        )
