"""What a user must be told about an answer."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ccplanner.engine.arrays import floor
from ccplanner.engine.errors import TooLarge
from ccplanner.engine.findings import SMALL_CELL, Finding, note, warning
from ccplanner.engine.inference.effects import RiskRatio
from ccplanner.engine.inputs.shared import LARGEST_ODDS_RATIO, MOST_CONTROLS_PER_CASE
from ccplanner.engine.solving.answer import Answer
from ccplanner.engine.solving.questions import Controls, Detectable, Precision
from ccplanner.engine.solving.solution import Solution

POWER_TOLERANCE = 0.02
# Far out in the tails the normal approximation needs much larger counts than it does at 0.05.
_SPARSE_FOR_A_SMALL_ALPHA, _VERY_SPARSE = 100, 30
_MANY_CONTROLS = 10


def alpha_is_inflated(true: float, nominal: float, replicates: float = math.inf) -> bool:
    """Over 0.06 for a nominal 0.05, and past what Monte Carlo error could explain."""
    return true > 1.2 * nominal + 4 * math.sqrt(nominal / replicates) + 2 / replicates


def falls_short(true_power: float | None, promised: float) -> bool:
    """Whether a claim fails its check. One that was not checked does not."""
    return true_power is not None and true_power < promised - POWER_TOLERANCE


def diagnosed(solution: Solution, limit: TooLarge | None = None) -> Solution:
    """With its findings, the verdict on its power first. `limit` is what stopped a check or a search."""
    found = list(_detectable(solution) if isinstance(solution.proposal.question, Detectable) else _power(solution))
    if falls_short(solution.regression_power, solution.power or 0):
        found.insert(0, warning("power_shortfall", "short_by_regression", power=solution.regression_power))
    if limit and solution.answer.check is None:
        found.append(warning("check_skipped", basis=solution.check_basis, limit=str(limit)))
    elif limit and solution.proposal.automatic:
        found.append(
            note("planned_by_formula", formula=solution.proposal.nearest_formula.name.in_sentence, limit=str(limit))
        )
    elif limit:
        found.append(note("exact_search_skipped", basis=solution.check_basis, limit=str(limit)))
    found += [*_teeth(solution), *_counts(solution), *_assumptions(solution)]
    return replace(solution, findings=tuple(found))


def _context(solution: Solution) -> dict[str, Any]:
    proposal, sizes = solution.proposal, solution.answer.checked_sizes
    basis = "rule-of-thumb" if proposal.by_rule else solution.check_basis
    return {"test": proposal.test_name, "target": proposal.target, "basis": basis, "checked": sizes}


def _gap(solution: Solution, true: float | None, asked: float, *remedy: str, **figures: Any) -> Iterator[Finding]:
    if true is None:
        return
    figures |= _context(solution) | {"power": true}
    where = "at_odds_ratio" if "odds_ratio" in figures else "at_size"
    further = ("before_adjustment", *remedy) if solution.proposal.by_rule else remedy
    if falls_short(true, asked):
        yield warning("power_shortfall", f"short_{where}", *further, **figures)
    elif true > asked + POWER_TOLERANCE and solution.proposal.by_formula:
        yield note("power_excess", f"true_power_{where}", *further, **figures)


def _detectable(solution: Solution) -> Iterator[Finding]:
    true = solution.true_answer
    truly = (true.above, true.below) if true else (None, None)
    for side, (claimed, power), found in zip(("above", "below"), solution.answer.detected, truly, strict=True):
        remedy = ["detects" if found else "detects_none"] if true else []
        if claimed:
            yield from _gap(
                solution,
                power,
                solution.proposal.target,
                *remedy,
                odds_ratio=claimed,
                side=side,
                found=found,
                null=solution.proposal.test.null,
            )
        elif found:
            yield note("exact_attainable", "test_does_better", "detects", found=found, **_context(solution))


def _true_remedy(solution: Solution) -> tuple[list[str], dict[str, Any]]:
    """The facts and figures of the true answer to a question of size or of controls, once it is known."""
    answer, true = solution.answer, solution.true_answer
    if true is None:
        return [], {}
    if not true.attainable and solution.proposal.pool:
        return ["no_cases_do"], {}
    if not true.attainable:
        return ["no_controls_do", *_fewest(true)], {"minimum": true.minimum_cases}
    found, claimed, noun = true.cases, answer.cases, "case"
    if isinstance(solution.proposal.question, Controls):
        found, claimed, noun = true.controls, solution.controls or true.controls, "control"
    if found <= claimed:
        return ["size_enough"], {"size": (found, noun)}
    return ["size_lasts" if (answer.true_power or 0) >= solution.proposal.target else "size_needed"], {
        "size": (found, noun)
    }


def _fewest(true: Answer) -> list[str]:
    return ["fewest_cases"] if true.minimum_cases else []


def _power(solution: Solution) -> Iterator[Finding]:
    proposal, answer, true = solution.proposal, solution.answer, solution.true_answer
    remedy, figures = _true_remedy(solution)
    figures |= _context(solution)
    if answer.attainable:
        # Rounding a small study up can lift the formula's power well past the target, which is what was asked for.
        asked = proposal.target if proposal.question.has_target else answer.power or 0
        if gap := list(_gap(solution, answer.true_power, asked, *remedy, **figures)):
            yield from gap
        elif true and not true.attainable:
            yield note("exact_unattainable", *remedy, **figures)
        elif true and true.controls > answer.controls and isinstance(proposal.question, Controls):
            # Near its ceiling power is so flat that a small shortfall can take hundreds of controls to mend.
            yield note("exact_needs_more", *remedy, **figures)
    elif true and true.attainable:
        yield note("exact_attainable", "formula_too_cautious", *remedy, **figures)
    elif true and proposal.by_formula and proposal.pool:
        yield note("exact_unattainable", *remedy, **figures)
    elif true and proposal.by_formula:
        yield note("exact_unattainable", "out_of_reach_too", *_fewest(true), power=answer.true_power, **figures)


def _teeth(solution: Solution) -> Iterator[Finding]:
    proposal, crossing = solution.proposal, solution.true_answer and solution.true_answer.crossing
    if not crossing:
        return
    if not proposal.by_formula and crossing.first < crossing.answer:
        noun = "control" if isinstance(proposal.question, Controls) else "case"
        yield note("saw_tooth", first=(crossing.first, noun), lasting=crossing.answer, target=proposal.target)
    if crossing.lasting is None:
        yield warning("falls_again", group="cases" if proposal.pool else "controls")


def _counts(solution: Solution) -> Iterator[Finding]:
    proposal, answer, design = solution.proposal, solution.answer, solution.design
    if not answer.attainable:
        return
    alpha, nominal = answer.check and answer.check.alpha, proposal.test.size
    simulated = solution.check_basis == "simulated" and design.null_as_a_table is None
    if alpha and alpha_is_inflated(alpha, nominal, design.replicates if simulated else math.inf):
        facts = ("alpha_inflated", "fisher_holds_alpha") if "fisher" in design.tests else ()
        if proposal.test.null != 1 and design.misclassification.present:
            facts = ("alpha_inflated", "errors_favour_margin")
        yield warning("alpha_inflated", *facts, test=proposal.test_name, alpha=alpha, nominal=nominal)
    if answer.check and alpha is None and solution.check_basis == "simulated":
        count = design.sparsest_count(answer.cases, answer.controls, proposal.test.null)
        if count < _SPARSE_FOR_A_SMALL_ALPHA:
            facts = "alpha_unchecked", "alpha_may_be_inflated"
            yield (warning if count < _VERY_SPARSE else note)("alpha_unchecked", *facts, nominal=nominal, count=count)
        else:
            yield note("alpha_unchecked", nominal=nominal)
    # Skew moves the difference in means that an odds ratio gives, so it spares a plan for the difference itself.
    if proposal.scale.input not in ("difference", "fold_change"):
        yield from design.findings_for(proposal.test.toward(answer.odds_ratio), *answer.study)
    counts = design.expected_counts(*answer.study)
    cell = min(counts, key=counts.__getitem__, default="")
    if cell and counts[cell] < SMALL_CELL * (1 - 1e-12):
        empty = solution.expected.empty_cell_probability or 0
        fact = "small_cell" if answer.basis == "formula" else "few_for_an_interval"
        further = ["may_be_empty"] if empty >= 0.01 else []
        yield warning("small_cell", fact, *further, count=min(counts[cell], 4.9), cell=cell, empty=empty)
    if proposal.pool and answer.ratio < 1 / _MANY_CONTROLS:
        yield note("many_cases", ratio=1 / answer.ratio)
    if answer.ratio > MOST_CONTROLS_PER_CASE and isinstance(proposal.question, Controls):
        yield warning("near_ceiling")
    elif answer.ratio > _MANY_CONTROLS and isinstance(proposal.question, Controls) and proposal.automatic:
        yield note("many_controls", ratio=answer.ratio)


def _assumptions(solution: Solution) -> Iterator[Finding]:
    proposal, design, question = solution.proposal, solution.design, solution.proposal.question
    if isinstance(question, Detectable):
        both = solution.answer.above and solution.answer.below
        if design.span < 1 and not both and proposal.scale.input == "odds_ratio":
            yield warning("units_too_large", limit=LARGEST_ODDS_RATIO)
        if proposal.test.sides == 1 and both:
            yield note("one_direction")
    elif isinstance(effect := proposal.effect, RiskRatio) and not effect.passes_for_its_odds_ratio:
        yield warning("not_rare", odds_ratio=effect.theta, risk_ratio=effect.risk_ratio)
    if isinstance(question, Precision) and design.misclassification.present and proposal.theta != 1:
        yield warning("interval_biased", odds_ratio=proposal.theta)
    if proposal.by_rule:
        remedy = ["compare_with_unmatched"] if design.name in ("matched", "stratified") else []
        if design.name == "unmatched" and proposal.exposure:
            remedy = ["name_the_confounders"]
        if solution.adjusted_difference:
            remedy = ["rule_shrinks_difference"]
        yield warning("rule_of_thumb", "rule_of_thumb", *remedy, smaller=solution.adjusted_difference)
    if proposal.scale.input == "difference" and proposal.given("exposure_sd") == 1:
        yield warning("sd_is_one")
    elif proposal.given("exposure_sd") == 1 and design.span != 1 and proposal.scale.input == "odds_ratio":
        yield warning("sd_is_one", "sd_has_no_units", unit=design.effect_unit)
    if proposal.scale.input in ("difference", "fold_change"):
        if correlation := proposal.given("correlation"):
            yield note("correlation_saves", correlation=correlation)
    elif design.name == "matched-continuous" and proposal.given("correlation") == 0:
        yield note("no_correlation")
    if isinstance(question, Controls) and (response := proposal.allowances.case_response) < 1:
        left = int(floor(question.cases * response))
        yield warning("cases_after_refusals", cases=question.cases, approached=solution.to_approach[0], left=left)
    if proposal.pool and proposal.allowances.control_response < 1:
        left = int(floor(proposal.pool * proposal.allowances.control_response))
        yield warning("pool_after_refusals", pool=proposal.pool, approached=solution.to_approach[1], left=left)
    if "odds_ratio_as" in proposal.as_measured:
        facts = ["as_measured", "rests_on_correlation"] if "correlation_as" in proposal.as_measured else []
        yield note("as_measured", *facts, odds_ratio=proposal.theta)
    budget = proposal.prices and proposal.prices.budget
    if solution.cost and budget and solution.cost > budget * (1 + 1e-12):
        yield warning("over_budget", excess=solution.cost - budget)
    if (catchment := proposal.catchment) and solution.years_needed and catchment.overruns(solution.years_needed):
        yield warning("over_time", needed=solution.years_needed, available=catchment.years)
    if proposal.vaccine and proposal.given("test") == "wald" and solution.answer.odds_ratio <= 0.1:
        yield note("wald_is_weak")
    yield from design.findings()
