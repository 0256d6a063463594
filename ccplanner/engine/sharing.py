"""One edit, made in every scenario of a study."""

from dataclasses import replace

from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.study import Study


def in_every_scenario(study: Study, index: int, before: Entries, edited: str) -> tuple[Study, list[str]]:
    """Repeats the edit that one scenario has had. Returns the names of any that cannot take it, too."""
    after = study.scenarios[index].entries
    changes = {
        name: value
        for name, value in after.values.items()
        if name == edited or (value != before.values[name] and (after.uses(name) or before.uses(name)))
    }
    scenarios, unchanged = [], []
    for at, scenario in enumerate(study.scenarios):
        try:
            entries = after if at == index else scenario.entries.changed(**changes)
            if after.uses(edited) and not entries.uses(edited):
                raise InputError(edited, "This scenario does not use it.")
            scenario = scenario.with_entries(entries)
        except InputError:
            unchanged.append(scenario.name)
        scenarios.append(scenario)
    return replace(study, scenarios=tuple(scenarios)), unchanged
