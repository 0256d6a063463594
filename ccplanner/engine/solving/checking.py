"""Answers a spec's question by its method, and checks the answer against the test that will be run."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from ccplanner.engine.arrays import round_up
from ccplanner.engine.errors import InputError, TooLarge
from ccplanner.engine.limits import MOST_CASES, MOST_CONTROLS_PER_CASE
from ccplanner.engine.parts.effects import OddsRatio
from ccplanner.engine.parts.testing import Automatic, NamedFormula, Planning
from ccplanner.engine.power.methods import ByFormula, Method
from ccplanner.engine.power.true_power import ByTest, Simulated
from ccplanner.engine.questions.kinds import AnyAnswer, AnyQuestion
from ccplanner.engine.questions.power import Power
from ccplanner.engine.solving.aims import for_the_most_demanding
from ccplanner.engine.solving.diagnosis import diagnosed
from ccplanner.engine.solving.discoveries import with_average_power
from ccplanner.engine.solving.solution import Check, Solution
from ccplanner.engine.spec import Spec
from ccplanner.engine.true_terms import planned_by

# This is three Monte Carlo SEs at 80% power.
SIMULATION_ERROR = 0.005


@lru_cache(maxsize=64)
def answer_by(question: AnyQuestion, method: Method) -> AnyAnswer:
    """Searches once, though both a plan and the formula beside it may ask what true power answers."""
    return question.answer(method)


@lru_cache(maxsize=64)
def checked_answer(spec: Spec) -> Solution:
    """Returns the plan, with its true power. Raises InputError."""
    if spec.aims:
        return for_the_most_demanding(spec, checked_answer)
    if spec.planned_test.discoveries and isinstance(spec.question, Power):
        return replace(_of_one_test(with_average_power(spec.validated())), given=spec)
    return _of_one_test(spec)


def _of_one_test(spec: Spec) -> Solution:
    if spec.validated().by_formula:
        return _by_formula(spec, spec.nearest_formula)
    try:
        solution = _near_enough(spec) or _checked(spec, answer_by(spec.question, spec.method))
    except TooLarge as limit:
        if not spec.automatic:
            raise InputError("method", f"{limit} Use a formula for a study this large.") from None
        return _by_formula(spec, spec.nearest_formula, limit)
    return diagnosed(replace(solution, true_answer=solution.answer if spec.question.has_target else None))


def provisional_answer(spec: Spec) -> Solution:
    """Returns a formula's answer at once, to show until the plan arrives. Raises InputError."""
    if spec.aims:
        return for_the_most_demanding(spec, provisional_answer)
    return Solution(spec, _formula_answer(spec, spec.nearest_formula), provisional=True)


def power_of(spec: Spec) -> float:
    """Returns the power of a study that is asked for it, without the work of its true α and its findings."""
    if spec.planned_test.discoveries:
        return checked_answer(spec).power
    try:
        return answer_by(spec.validated().question, spec.method).power
    except TooLarge:
        return _formula_answer(spec, spec.nearest_formula).power


def cases_like_the_plans(solution: Solution, other: Spec) -> int:
    """Returns the formula's cases for a study near the plan, corrected as true power corrected the plan's."""
    formulas = (
        spec.validated().nearest_formula.unrounded(solution.ratio, spec.theta) for spec in (other, solution.spec)
    )
    there, here = map(float, formulas)
    if not there <= MOST_CASES:
        raise TooLarge("No study within the limits has the power.")
    return round_up(solution.answer.cases * there / here)


def with_formula(solution: Solution) -> Solution:
    """Adds the answer from the null and alternative SEs, with its true power."""
    spec = solution.spec
    if not spec.question.is_about_power:
        return solution
    textbook = NamedFormula(spec.formulas[0])
    if spec.planning == textbook:
        return replace(solution, formula=solution)
    try:
        return replace(solution, formula=planned_otherwise(spec, textbook))
    except InputError:
        return solution


def planned_otherwise(spec: Spec, planning: Planning) -> Solution:
    """Where another way of planning rests on the R² rule and the plan does not, it is checked as the plan is."""
    other = planned_by(spec, planning)
    if spec.by_rule or not other.by_rule:
        return checked_answer(other)
    answer = _formula_answer(other, other.nearest_formula)
    # Under the rule a difference in means stands for another odds ratio, so one that is found cannot be checked.
    if spec.question.effect is None and spec.scale.compares_means:
        return Solution(other, answer)
    # An odds ratio that was given as measured comes to another true one when confounders are adjusted for.
    theta = spec.theta if spec.question.effect else answer.odds_ratio
    try:
        whole = replace(answer, odds_ratio=theta, checked_sizes=(answer.cases, answer.controls))
        return replace(_checked(spec, whole, other.nearest_formula), spec=other)
    except TooLarge:
        return Solution(other, answer)


def with_regression_power(solution: Solution) -> Solution:
    """Where naming a formula has put the R² rule in place of a simulated regression, adds what that would give."""
    spec, answer = solution.spec, solution.answer
    if not (spec.by_rule and answer.attainable and solution.check):
        return solution
    with suppress(InputError, TooLarge):
        if not (simulated := planned_by(spec, Automatic())).by_rule:
            theta = simulated.theta if spec.question.effect else answer.odds_ratio
            power = float(simulated.by_test().power(answer.cases, answer.controls, theta))
            return diagnosed(replace(solution, regression_power=power))
    return solution


def _formula_answer(spec: Spec, formula: ByFormula) -> AnyAnswer:
    try:
        return answer_by(spec.question, formula)
    except TooLarge as limit:
        remedy = "Plan for an odds ratio further from 1, or an exposure nearer 50%."
        raise InputError((spec.question.effect or OddsRatio).input, f"{limit} {remedy}") from None


def _by_formula(spec: Spec, formula: ByFormula, limit: TooLarge | None = None) -> Solution:
    answer = _formula_answer(spec, formula)
    if not spec.question.is_about_power:
        return diagnosed(Solution(spec, answer))
    try:
        return diagnosed(_checked(spec, answer, formula), limit)
    except TooLarge as unchecked:
        return diagnosed(Solution(spec, answer), unchecked)


def _near_enough(spec: Spec) -> Solution | None:
    """Returns the best formula's answer, if simulation puts it so little over the target that no search could help."""
    if not (spec.automatic and spec.question.has_target and isinstance(spec.method, Simulated)):
        return None
    formula = spec.nearest_formula
    answer = answer_by(spec.question, formula)
    if not answer.attainable or answer.ratio > MOST_CONTROLS_PER_CASE:
        return None
    if not spec.question.cases and spec.model.unlucky_size(answer.cases, spec.ratio, answer.odds_ratio) != answer.cases:
        return None
    found = _checked(spec, answer, formula)
    powers = [found.true_power_at(found.answer.claim(harmful)) for harmful in formula.directions]
    if any(power is None or not 0 <= power - spec.target <= SIMULATION_ERROR for power in powers):
        return None
    return replace(found, answer=replace(found.answer, basis=found.check_basis, power=found.power))


def with_true_answer(solution: Solution) -> Solution:
    """Adds what true power answers to a named formula's question. A simulation is searched only if the two part."""
    spec = solution.spec
    if not (spec.by_formula and spec.question.has_target and solution.check):
        return solution
    if solution.check_basis == "simulated" and not _worth_simulating(solution):
        return solution
    try:
        return diagnosed(replace(solution, true_answer=answer_by(spec.question, spec.by_test())))
    except TooLarge as limit:
        return diagnosed(solution, limit)


def _worth_simulating(solution: Solution) -> bool:
    """A search is slow, so it is made only where the formula has no answer or the check disagrees with it."""
    if not solution.answer.attainable or any(finding.code.startswith("power_") for finding in solution.findings):
        return True
    # A shortfall within the tolerance can still be 5% of the size.
    return solution.spec.question.effect is not None and solution.power < solution.spec.target - SIMULATION_ERROR


def checking_test(spec: Spec, answer: AnyAnswer) -> ByTest:
    """Returns true power for use at the answer's `checked_sizes`, which already allow for confounders."""
    cases, controls = answer.checked_sizes
    return replace(spec.by_test(controls / cases), retained=1)


def _checked(spec: Spec, answer: AnyAnswer, formula: ByFormula | None = None) -> Solution:
    """`formula` is the one that gave the answer, if true power did not."""
    test = checking_test(spec, answer)
    sizes = answer.checked_sizes
    powers = {} if formula else {answer.odds_ratio: answer.power}
    for theta in (answer.odds_ratio, answer.claim(True), answer.claim(False)):
        if theta and theta not in powers:
            powers[theta] = float(test.power(*sizes, theta))
    if formula:
        answer = answer.best_supported(powers, formula)
    # Misclassification can make false claims far commoner on one side of a margin than on the other.
    sides = powers if spec.test.null != 1 else [answer.odds_ratio]
    alpha = max(test.alpha(*sizes, theta) for theta in sides) if test.can_see_alpha(*sizes) else math.nan
    return Solution(spec, answer, Check(powers[answer.odds_ratio], None if math.isnan(alpha) else alpha, powers))
