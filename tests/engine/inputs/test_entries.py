"""Inputs by name and the typed study say the same, in both directions."""

from hypothesis import HealthCheck, given, settings

from ccplanner.engine.inputs.entries import Entries
from tests.strategies import designs, general_designs


@settings(max_examples=2 * settings().max_examples, suppress_health_check=list(HealthCheck))
@given(designs() | general_designs())
def test_a_spec_comes_back_from_its_own_entries(entries):
    again = Entries.of(entries.spec)
    assert again.spec == entries.spec
    # The entries are also ones that could have been typed.
    assert again.changed().spec == entries.spec


@settings(max_examples=2 * settings().max_examples, suppress_health_check=list(HealthCheck))
@given(designs() | general_designs())
def test_the_sufficient_inputs_alone_give_the_same_study(entries):
    again = Entries.asked(entries.values["question"], **entries.sufficient_inputs())
    assert again.sufficient_inputs() == entries.sufficient_inputs()
    assert (again.spec.model, again.spec.test, again.spec.vaccine) == (
        entries.spec.model,
        entries.spec.test,
        entries.spec.vaccine,
    )
