"""Answers a proposal's question by its method, and checks the answer against the test that will be run."""

import math
from dataclasses import replace

from ccplanner.engine.errors import InputError, TooLarge
from ccplanner.engine.solving.answer import Answer, Check
from ccplanner.engine.solving.diagnosis import diagnosed, falls_short
from ccplanner.engine.solving.methods import ByTest
from ccplanner.engine.solving.proposal import Proposal
from ccplanner.engine.solving.questions import answer_at
from ccplanner.engine.solving.solution import Solution

# Three Monte Carlo SEs at 80% power.
SIMULATION_BLUR = 0.005


def checked_answer(proposal: Proposal) -> Solution:
    """The answer with its true power. For a formula this is quick at any size; the searches come after."""
    try:
        answer = proposal.question.answer(proposal.method)
    except TooLarge as limit:
        if not proposal.by_formula:
            raise InputError("method", f"{limit} Use a formula for a study this large.") from None
        remedy = "Plan for an odds ratio further from 1, or an exposure nearer 50%."
        raise InputError(proposal.effect_input, f"{limit} {remedy}") from None
    try:
        return diagnosed(Solution(proposal, answer if answer.power is None else _checked(proposal, answer)))
    except TooLarge as limit:
        return diagnosed(Solution(proposal, answer), limit)


def with_true_answer(solution: Solution) -> Solution:
    """Add what the true power answers to the same question. A simulation is searched only if the two part."""
    proposal = solution.proposal
    if not proposal.question.has_target or solution.answer.check is None:
        return solution
    if solution.check_basis == "simulated" and proposal.by_formula and not worth_simulating(solution):
        return solution
    try:
        true = proposal.question.answer(proposal.by_test()) if proposal.by_formula else solution.answer
    except TooLarge as limit:
        return diagnosed(solution, limit)
    return diagnosed(replace(solution, true_answer=true))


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


def _checked(proposal: Proposal, answer: Answer) -> Answer:
    test, sizes = checking_test(proposal, answer), answer.checked_sizes
    powers = {
        theta: float(test.power(*sizes, theta)) for theta in {answer.odds_ratio, answer.above, answer.below} if theta
    }
    above, below = powers.get(answer.above or 0), powers.get(answer.below or 0)
    # All else is worked out for one detectable odds ratio, which must not be one that fails while the other holds.
    if answer.below and falls_short(above, proposal.target) and not falls_short(below, proposal.target):
        there = answer_at(proposal.method, answer.cases, answer.controls, answer.below)
        answer = replace(there, above=answer.above, below=answer.below)
    alpha = test.alpha(*sizes, answer.odds_ratio)
    return replace(answer, check=Check(powers[answer.odds_ratio], None if math.isnan(alpha) else alpha, above, below))
