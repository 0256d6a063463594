"""A study of several exposures is planned for the most demanding of them."""

import math
from collections.abc import Callable
from dataclasses import replace

from ccplanner.engine import progress
from ccplanner.engine.errors import InputError
from ccplanner.engine.parts.aims import Aim
from ccplanner.engine.parts.effects import OddsRatio
from ccplanner.engine.questions.detectable import Detectable
from ccplanner.engine.questions.kinds import AnyQuestion
from ccplanner.engine.questions.power import Power
from ccplanner.engine.questions.precision import ExpectedPrecision, IntervalAnswer, Precision
from ccplanner.engine.solving.solution import AimAnswer, Solution
from ccplanner.engine.spec import Spec
from ccplanner.engine.true_terms import converted

Solver = Callable[[Spec], Solution]


def alone(spec: Spec, aim: Aim) -> Spec:
    """Returns the study of one of its exposures. Raises InputError, which names the exposure."""
    stated = spec.as_stated.with_share(aim.prevalence)
    try:
        return converted(stated.with_effect(OddsRatio(aim.odds_ratio)) if aim.odds_ratio else stated).validated()
    except InputError as fault:
        raise _naming(aim, fault) from None


def _naming(aim: Aim, fault: InputError) -> InputError:
    field = {"exposure": "exposures", "odds_ratio": "odds_ratios"}.get(fault.field, fault.field)
    return InputError(field, f"For {aim.name}: {fault.message}")


def at_size(spec: Spec, cases: int, controls: int) -> Spec:
    """Returns the study with its sizes given, so that its question is what they can show. Raises InputError."""
    stated = spec.as_stated
    old, allocation = stated.question, spec.model.allocation_for(cases, controls)
    question: AnyQuestion
    if old.effect is None:
        question = Detectable(cases, allocation, old.form)
    elif isinstance(old, Precision):
        question = ExpectedPrecision(old.effect, allocation, old.confidence, cases)
    else:
        question = Power(old.effect, cases, allocation)
    return converted(replace(stated, question=question))


def _demand(solution: Solution) -> tuple[bool, int, bool, float]:
    """Orders exposures by the people that they need or, where the sizes are given, by how little those show."""
    answer = solution.answer
    weakness, shows_no_harm = -solution.power, False
    if isinstance(answer, IntervalAnswer):
        weakness = answer.interval.limit_ratio if answer.interval else math.inf
    elif solution.spec.question.effect is None and answer.attainable:
        weakness = abs(math.log(answer.odds_ratio / solution.spec.test.null))
        shows_no_harm = answer.claim(True) is None
    people = answer.cases + answer.controls if answer.attainable else 0
    return not answer.attainable, people, shows_no_harm, weakness


def for_the_most_demanding(spec: Spec, solve: Solver) -> Solution:
    """Returns the plan for the most demanding exposure, with what each needs alone and has at the plan's size."""
    own = []
    for done, aim in enumerate(spec.aims):
        one = alone(spec, aim)
        try:
            with progress.step("Planning for each exposure", done / len(spec.aims)):
                own.append(solve(one))
        except InputError as fault:
            raise _naming(aim, fault) from None
    lead = max(own, key=_demand)
    sizes = lead.answer.cases, lead.answer.controls
    answers = []
    for aim, found in zip(spec.aims, own, strict=True):
        has_the_size = (found.answer.cases, found.answer.controls) == sizes
        answers.append(
            AimAnswer(aim, found, found if has_the_size else solve(at_size(found.spec, *sizes)), found is lead)
        )
    return replace(lead, aims=tuple(answers), given=spec)
