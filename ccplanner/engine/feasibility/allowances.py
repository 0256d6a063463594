"""The steps from the answer with no allowance to the one with them all."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import Enum

from ccplanner.engine import progress
from ccplanner.engine.errors import InputError
from ccplanner.engine.parts.allocation import Losses
from ccplanner.engine.parts.analyses import Analysis, Crude, NamedConfounders
from ccplanner.engine.parts.resources import Response
from ccplanner.engine.parts.testing import NamedFormula
from ccplanner.engine.solving.checking import checked_answer
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.spec import Spec


class Allowance(Enum):
    """The allowances, in the order in which they apply."""

    COMPARISONS = "Several comparisons"
    MISCLASSIFICATION = "Misclassification"
    RELIABILITY = "Error of measurement"
    CONFOUNDERS = "Confounders"
    LOSSES = "Losses"
    NON_RESPONSE = "Non-response"


def _without_confounders(spec: Spec) -> Spec:
    """Matching factors and a modifier are part of the design and of the question, so they stay."""
    analysis = spec.analysis
    if not analysis.adjusts:
        return spec
    simpler: Analysis = Crude()
    if isinstance(analysis, NamedConfounders):
        kept = [at for at, one in enumerate(analysis.confounders) if one.matched or at == analysis.modifier]
        if kept:
            modifier = None if analysis.modifier is None else kept.index(analysis.modifier)
            simpler = replace(analysis, confounders=tuple(analysis.confounders[at] for at in kept), modifier=modifier)
    spec = replace(spec, analysis=simpler)
    if isinstance(spec.planning, NamedFormula) and spec.planning.key not in spec.formulas:
        return replace(spec, planning=NamedFormula(spec.model.nearest_formula))
    return spec


def _with_errors(spec: Spec, **changes: float) -> Spec:
    return replace(spec, misclassification=replace(spec.misclassification, **changes))


_TAKE_OUT: dict[Allowance, Callable[[Spec], Spec]] = {
    Allowance.COMPARISONS: lambda spec: replace(
        spec, planned_test=replace(spec.planned_test, comparisons=1, discoveries=None)
    ),
    Allowance.MISCLASSIFICATION: lambda spec: _with_errors(spec, sensitivity=1.0, specificity=1.0),
    Allowance.RELIABILITY: lambda spec: _with_errors(spec, reliability=1.0),
    Allowance.CONFOUNDERS: _without_confounders,
    Allowance.LOSSES: lambda spec: replace(spec, losses=Losses()),
    Allowance.NON_RESPONSE: lambda spec: replace(spec, response=Response()),
}


@dataclass(frozen=True)
class Step:
    """`solution` is the answer with this allowance and those before it, or None if there is none."""

    name: str
    solution: Solution | None


def in_force(spec: Spec) -> list[Allowance]:
    return [allowance for allowance in Allowance if _TAKE_OUT[allowance](spec) != spec]


def without(spec: Spec, allowances: Iterable[Allowance]) -> Spec:
    spec = spec.in_true_terms
    for allowance in allowances:
        spec = _TAKE_OUT[allowance](spec)
    return spec


def steps(solution: Solution) -> list[Step]:
    allowances = in_force(solution.spec)
    found: list[Step] = []
    for taken, name in enumerate(["No allowances", *(allowance.value for allowance in allowances)]):
        still_out = allowances[taken:]
        spec = without(solution.spec, still_out)
        try:
            with progress.step("Costing each allowance", taken / (len(allowances) + 1)):
                # Refusals change only who is approached, so the step before them has the plan's own sizes.
                has_own_sizes = set(still_out) <= {Allowance.NON_RESPONSE}
                found.append(Step(name, replace(solution, spec=spec) if has_own_sizes else checked_answer(spec)))
        except InputError:
            found.append(Step(name, None))
    return found
