"""What a user must be told about an answer."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ccplanner.engine.arrays import floor
from ccplanner.engine.errors import FormulaSuffices, TooLarge
from ccplanner.engine.findings import SMALL_CELL, Finding, note, warning
from ccplanner.engine.inference.saddlepoint import score_test_alpha
from ccplanner.engine.limits import LARGEST_ODDS_RATIO, MOST_CONTROLS_PER_CASE
from ccplanner.engine.parts.effects import Difference, RiskRatio
from ccplanner.engine.parts.exposures import Measured, Normal
from ccplanner.engine.parts.matching import IndividualMatching
from ccplanner.engine.parts.measurement import Quantity
from ccplanner.engine.questions.answer import falls_short
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.solving.verdict import teeth, verdict
from ccplanner.engine.spec import Spec

# An approximation to the true α is reported only if it is at least this many times the nominal.
_CLEARLY_INFLATED = 2
_MANY_CONTROLS = 10


def alpha_is_inflated(true: float, nominal: float, replicates: float = math.inf) -> bool:
    """Whether a true α is over 0.06 for a nominal 0.05, and past what Monte Carlo error could explain."""
    return true > 1.2 * nominal + 4 * math.sqrt(nominal / replicates) + 2 / replicates


def diagnosed(solution: Solution, limit: TooLarge | None = None) -> Solution:
    """Adds the findings, with the verdict on power first. `limit` is what stopped a check or a search."""
    found = list(verdict(solution))
    if falls_short(solution.regression_power, solution.power):
        found.insert(0, warning("power_shortfall", "short_by_regression", power=solution.regression_power))
    if limit:
        found.append(_stopped(solution, limit))
    found += teeth(solution)
    if solution.answer.attainable:
        found += [*_on_alpha(solution), *_on_counts(solution)]
    found += [*_on_effect(solution), *_on_rule(solution), *_on_measurement(solution.spec), *_on_resources(solution)]
    if solution.spec.vaccine and solution.spec.question.is_about_power:
        found += _on_vaccine_test(solution)
    return replace(solution, findings=(*found, *solution.model.findings()))


def _stopped(solution: Solution, limit: TooLarge) -> Finding:
    if isinstance(limit, FormulaSuffices) and solution.check is None:
        return note("formula_suffices")
    if solution.check is None:
        return warning("check_skipped", basis=solution.check_basis, limit=str(limit))
    if solution.spec.automatic:
        return note("planned_by_formula", formula=solution.spec.nearest_formula.name.in_sentence, limit=str(limit))
    return note("exact_search_skipped", basis=solution.check_basis, limit=str(limit))


def _on_alpha(solution: Solution) -> Iterator[Finding]:
    if solution.check is None:
        return
    test, model = solution.spec.test, solution.model
    alpha = solution.check.alpha
    cases, controls = solution.answer.checked_sizes
    replicates = solution.spec.by_test(controls / cases).alpha_replicates(cases, controls)
    if alpha and alpha_is_inflated(alpha, test.size, replicates):
        facts = ("alpha_inflated", "fisher_holds_alpha") if "fisher" in model.tests else ()
        if test.null != 1 and model.misclassification.present:
            facts = ("alpha_inflated", "errors_favour_margin")
        yield warning("alpha_inflated", *facts, test=model.test_name, alpha=alpha, nominal=test.size)
    if alpha is None and solution.check_basis == "simulated":
        levels = model.scored_levels() if test.null == 1 else None
        pointed = test.toward(solution.answer.odds_ratio)
        approximate = score_test_alpha(pointed, *levels, *solution.analysed[:2]) if levels else 0
        if approximate > _CLEARLY_INFLATED * test.size:
            yield warning(
                "alpha_unchecked", "alpha_unchecked", "alpha_seems_inflated", nominal=test.size, alpha=approximate
            )
        else:
            yield note("alpha_unchecked", nominal=test.size)


def _on_counts(solution: Solution) -> Iterator[Finding]:
    spec, answer = solution.spec, solution.answer
    # Skew moves the difference in means that an odds ratio gives, so it spares a plan for the difference itself.
    if not spec.scale.compares_means:
        yield from spec.model.findings_for(spec.test.toward(answer.odds_ratio), *solution.analysed)
    counts = spec.model.expected_counts(*solution.analysed)
    cell = min(counts, key=counts.__getitem__, default="")
    if cell and counts[cell] < SMALL_CELL * (1 - 1e-12):
        empty = solution.expected.empty_cell_probability
        facts = ["small_cell" if answer.basis == "formula" else "few_for_an_interval"]
        if empty and empty >= 0.01:
            facts.append("may_be_empty")
        yield warning("small_cell", *facts, count=min(counts[cell], 4.9), cell=cell, empty=empty)
    if spec.question.pool and answer.ratio < 1 / _MANY_CONTROLS:
        yield note("many_cases", ratio=1 / answer.ratio)
    if spec.question.seeks_controls and answer.ratio > MOST_CONTROLS_PER_CASE:
        yield warning("near_ceiling")
    elif spec.question.seeks_controls and answer.ratio > _MANY_CONTROLS and spec.automatic:
        yield note("many_controls", ratio=answer.ratio)


def _on_effect(solution: Solution) -> Iterator[Finding]:
    spec = solution.spec
    effect = spec.question.effect
    if effect is None:
        both_sides = solution.answer.claim(True) and solution.answer.claim(False)
        if spec.exposure.span < 1 and not both_sides and spec.scale.is_odds_ratio:
            yield warning("units_too_large", limit=LARGEST_ODDS_RATIO)
        if spec.test.sides == 1 and both_sides:
            yield note("one_direction")
    if isinstance(effect, RiskRatio) and not effect.passes_for_its_odds_ratio:
        yield warning("not_rare", odds_ratio=effect.theta, risk_ratio=effect.value)
    if not spec.question.is_about_power and spec.misclassification.present and spec.theta != 1:
        yield warning("interval_biased", odds_ratio=spec.theta)


def _on_rule(solution: Solution) -> Iterator[Finding]:
    spec = solution.spec
    if spec.by_rule:
        remedy = "rule_shrinks_difference" if solution.adjusted_difference else "simulate_the_regression"
        yield warning("rule_of_thumb", "rule_of_thumb", remedy, smaller=solution.adjusted_difference)
    elif spec.question.is_about_power and spec.test.name != spec.planned_test.name:
        yield note("test_cannot_adjust", test=spec.model.test_name)


def _on_measurement(spec: Spec) -> Iterator[Finding]:
    exposure, matching = spec.exposure, spec.matching
    if not isinstance(exposure, Measured):
        return
    if isinstance(exposure.distribution, Normal) and exposure.sd == 1:
        if spec.question.form is Difference:
            yield warning("sd_is_one")
        elif exposure.span != 1 and spec.scale.is_odds_ratio:
            yield warning("sd_is_one", "sd_has_no_units", unit=exposure.effect_unit)
    if isinstance(matching, IndividualMatching) and not spec.analysis.matching_factors:
        if spec.scale.compares_means and matching.correlation:
            yield note("correlation_saves", correlation=matching.correlation)
        elif not spec.scale.compares_means and matching.correlation == 0:
            yield note("no_correlation")


def _on_resources(solution: Solution) -> Iterator[Finding]:
    spec, answer = solution.spec, solution.answer
    if spec.question.seeks_controls and (share := spec.response.cases.taking_part) < 1:
        left = int(floor(answer.cases * share))
        yield warning("cases_after_refusals", cases=answer.cases, approached=solution.cases_to_approach, left=left)
    if (pool := spec.question.pool) and (share := spec.response.controls.taking_part) < 1:
        left = int(floor(pool * share))
        yield warning("pool_after_refusals", pool=pool, approached=solution.controls_to_approach, left=left)
    if Quantity.ODDS_RATIO in spec.as_measured:
        facts = ["as_measured", "rests_on_correlation"] if Quantity.CORRELATION in spec.as_measured else []
        yield note("as_measured", *facts, odds_ratio=spec.theta)
    budget = spec.prices and spec.prices.budget
    if spec.prices and solution.cost and budget and solution.cost > budget * (1 + 1e-12):
        yield warning("over_budget", excess=spec.prices.shown(solution.cost - budget))
    if spec.catchment and solution.years_needed and spec.catchment.overruns(solution.years_needed):
        yield warning("over_time", needed=(solution.years_needed, spec.catchment.years), available=spec.catchment.years)


def _on_vaccine_test(solution: Solution) -> Iterator[Finding]:
    if solution.spec.test.name == "wald" and solution.answer.odds_ratio <= 0.1:
        yield note("wald_is_weak")
