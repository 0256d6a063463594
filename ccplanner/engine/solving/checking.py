"""Answers a proposal's question by its method, and checks the answer against the test that will be run."""

import math
from contextlib import suppress
from dataclasses import replace

from ccplanner.engine.errors import InputError, TooLarge
from ccplanner.engine.inputs.shared import AUTOMATIC, MOST_CONTROLS_PER_CASE
from ccplanner.engine.solving.answer import Answer, Basis, Check
from ccplanner.engine.solving.diagnosis import diagnosed, falls_short
from ccplanner.engine.solving.methods import ByFormula, ByTest, Simulated
from ccplanner.engine.solving.proposal import Proposal
from ccplanner.engine.solving.questions import answer_at
from ccplanner.engine.solving.solution import Solution

# Three Monte Carlo SEs at 80% power.
SIMULATION_BLUR = 0.005


def checked_answer(proposal: Proposal) -> Solution:
    """The plan, with its true power. Raises InputError."""
    if proposal.by_formula:
        return _by_formula(proposal, proposal.nearest_formula)
    try:
        answer = _near_enough(proposal) or _checked(proposal, proposal.question.answer(proposal.method))
    except TooLarge as limit:
        if not proposal.automatic:
            raise InputError("method", f"{limit} Use a formula for a study this large.") from None
        return _by_formula(proposal, proposal.nearest_formula, limit)
    return diagnosed(Solution(proposal, answer, answer if proposal.question.has_target else None))


def provisional_answer(proposal: Proposal) -> Solution:
    """A formula's answer at once, to show until the plan arrives. Raises InputError."""
    return Solution(proposal, _formula_answer(proposal, proposal.nearest_formula), provisional=True)


def with_formula(solution: Solution) -> Solution:
    """Add the answer from the null and alternative SEs, with its true power."""
    proposal = solution.proposal
    if not proposal.uses("method"):
        return solution
    if proposal.values["method"] == proposal.formulas[0]:
        return replace(solution, formula=solution.answer)
    try:
        return replace(solution, formula=by_another_formula(proposal, proposal.formulas[0]).answer)
    except InputError:
        return solution


def by_another_formula(proposal: Proposal, method: str) -> Solution:
    """Where that formula rests on the R² rule and the plan does not, it is checked as the plan is."""
    named = proposal.spread(method=method)
    if proposal.by_rule or not named.by_rule:
        return checked_answer(named)
    answer = _formula_answer(named, named.nearest_formula)
    # An odds ratio that was given as measured comes to another true one when confounders are adjusted for.
    theta = proposal.theta if proposal.uses("odds_ratio") else answer.odds_ratio
    with suppress(TooLarge):
        whole = replace(answer, odds_ratio=theta, checked_sizes=answer.study[:2])
        answer = _checked(proposal, whole, named.nearest_formula)
    return Solution(named, answer)


def with_regression_power(solution: Solution) -> Solution:
    """Where naming a formula has put the R² rule in place of a simulated regression, add what that would give."""
    proposal = solution.proposal
    if not (proposal.by_rule and proposal.uses("method") and solution.answer.attainable and solution.answer.check):
        return solution
    with suppress(InputError, TooLarge):
        if not (simulated := proposal.spread(method=AUTOMATIC)).by_rule:
            theta = simulated.theta if proposal.uses("odds_ratio") else solution.answer.odds_ratio
            power = float(simulated.by_test().power(*solution.answer.study[:2], theta))
            return diagnosed(replace(solution, regression_power=power))
    return solution


def _formula_answer(proposal: Proposal, formula: ByFormula) -> Answer:
    try:
        return proposal.question.answer(formula)
    except TooLarge as limit:
        remedy = "Plan for an odds ratio further from 1, or an exposure nearer 50%."
        raise InputError(proposal.effect_input, f"{limit} {remedy}") from None


def _by_formula(proposal: Proposal, formula: ByFormula, limit: TooLarge | None = None) -> Solution:
    answer = _formula_answer(proposal, formula)
    try:
        return diagnosed(
            Solution(proposal, answer if answer.power is None else _checked(proposal, answer, formula)), limit
        )
    except TooLarge as unchecked:
        return diagnosed(Solution(proposal, answer), unchecked)


def _near_enough(proposal: Proposal) -> Answer | None:
    """The best formula's answer, if simulation puts it so little over the target that a search could do no better."""
    if not (proposal.automatic and proposal.question.has_target and isinstance(proposal.method, Simulated)):
        return None
    formula = proposal.nearest_formula
    answer = proposal.question.answer(formula)
    if not answer.attainable or answer.ratio > MOST_CONTROLS_PER_CASE:
        return None
    # The R² rule must be applied as it is to a study of this size, and not to the formula's unrounded one.
    cases, controls = proposal.method.before_adjustment(answer.cases, answer.controls)
    answer = _checked(proposal, replace(answer, checked_sizes=(int(cases), int(controls))), formula)
    powers = [answer.true_power]
    if not proposal.uses("odds_ratio"):
        powers = [answer.detected[0 if harmful else 1][1] for harmful in formula.directions]
    if any(power is None or not 0 <= power - proposal.target <= SIMULATION_BLUR for power in powers):
        return None
    basis: Basis = "exact" if proposal.design.enumerates(answer.ratio) else "simulated"
    return replace(answer, basis=basis, power=answer.true_power, ceiling=None, minimum_cases=None)


def with_true_answer(solution: Solution) -> Solution:
    """Add what the true power answers to a named formula's question. A simulation is searched only if the two part."""
    proposal = solution.proposal
    if not (proposal.by_formula and proposal.question.has_target) or solution.answer.check is None:
        return solution
    if solution.check_basis == "simulated" and not worth_simulating(solution):
        return solution
    try:
        return diagnosed(replace(solution, true_answer=proposal.question.answer(proposal.by_test())))
    except TooLarge as limit:
        return diagnosed(solution, limit)


def worth_simulating(solution: Solution) -> bool:
    """A search is slow, so it is made only where the formula has no answer or the check disagrees with it."""
    proposal, answer = solution.proposal, solution.answer
    if not answer.attainable or any(finding.code.startswith("power_") for finding in solution.findings):
        return True
    # A shortfall within the tolerance can still be 5% of the size.
    return proposal.uses("odds_ratio") and (answer.true_power or 0) < proposal.target - SIMULATION_BLUR


def checking_test(proposal: Proposal, answer: Answer) -> ByTest:
    """For use at the answer's `checked_sizes`, which already allow for confounders."""
    cases, controls = answer.checked_sizes
    return replace(proposal.by_test(controls / cases), retained=1)


def _checked(proposal: Proposal, answer: Answer, formula: ByFormula | None = None) -> Answer:
    """`formula` is the one that gave the answer, if the true power did not."""
    test, sizes = checking_test(proposal, answer), answer.checked_sizes
    powers = {} if formula or answer.power is None else {answer.odds_ratio: answer.power}
    for theta in (answer.odds_ratio, answer.above, answer.below):
        if theta and theta not in powers:
            powers[theta] = float(test.power(*sizes, theta))
    above, below = powers.get(answer.above or 0), powers.get(answer.below or 0)
    # All else is worked out for one detectable odds ratio, which must not be one that fails while the other holds.
    if formula and answer.below and falls_short(above, proposal.target) and not falls_short(below, proposal.target):
        there = answer_at(formula, answer.cases, answer.controls, answer.below)
        answer = replace(there, above=answer.above, below=answer.below)
    # Misclassification can make false claims far commoner on one side of a margin than on the other.
    sides = powers if proposal.test.null != 1 else [answer.odds_ratio]
    alpha = max(test.alpha(*sizes, theta) for theta in sides) if test.can_see_alpha else math.nan
    return replace(answer, check=Check(powers[answer.odds_ratio], None if math.isnan(alpha) else alpha, above, below))
