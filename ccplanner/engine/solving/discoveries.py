"""The power of a study that holds a false discovery rate, on which the α of each of its tests depends."""

from collections.abc import Callable
from dataclasses import replace

from ccplanner.engine.errors import TooLarge
from ccplanner.engine.spec import Spec

# The search ends when a step moves power by less than this: by formula or enumeration, and by simulation.
_SETTLED = 1e-6
_SETTLED_BY_SIMULATION = 0.004
_MOST_STEPS = 200
_MOST_SIMULATIONS = 4


def _at(spec: Spec, power: float) -> Spec:
    def with_power(one: Spec) -> Spec:
        assert one.planned_test.discoveries
        discoveries = replace(one.planned_test.discoveries, average_power=power)
        return replace(one, planned_test=replace(one.planned_test, discoveries=discoveries))

    return replace(with_power(spec), stated=spec.stated and with_power(spec.stated))


def with_average_power(spec: Spec) -> Spec:
    """Returns the study at the α whose power gives that same α back. From full power the steps fall to it."""
    cases = spec.question.cases
    assert cases is not None
    study = cases, spec.question.controls_with(cases, spec.model), spec.theta

    def settled(power_of: Callable[[Spec], float], power: float, tolerance: float, steps: int) -> float:
        for _ in range(steps):
            power, before = power_of(_at(spec, power)), power
            if abs(power - before) < tolerance:
                break
        return power

    power = settled(lambda one: float(one.nearest_formula.power(*study)), 1.0, _SETTLED, _MOST_STEPS)
    try:
        quick = spec.model.quick_check
        limits = (_SETTLED, _MOST_STEPS) if quick else (_SETTLED_BY_SIMULATION, _MOST_SIMULATIONS)
        return _at(spec, settled(lambda one: float(one.method.power(*study)), power, *limits))
    except TooLarge:
        return _at(spec, power)
