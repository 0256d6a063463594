"""One edit, made in every scenario of a study."""

from dataclasses import replace
from typing import Any

from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.study import Study


def _by_cell(changes: dict[str, Any], before: Entries, other: Entries) -> dict[str, Any]:
    """Returns the changes, with `other`'s own value in each cell of a table that the edit left alone."""
    columns = {
        name: (before.values[name], after, other.values[name])
        for name, after in changes.items()
        if INPUTS[name].lengths and after and len(before.values[name] or ()) == len(other.values[name] or ()) > 0
    }
    rows = range(max((len(old) for old, _, _ in columns.values()), default=0))
    removed = next(
        (at for at in rows if all(after == old[:at] + old[at + 1 :] for old, after, _ in columns.values())), None
    )
    merged = {}
    for name, (old, after, own) in columns.items():
        if removed is not None:
            old, own = old[:removed] + old[removed + 1 :], own[:removed] + own[removed + 1 :]
        merged[name] = tuple(own[at] if old[at : at + 1] == (cell,) else cell for at, cell in enumerate(after))
    return changes | merged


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
            entries = after if at == index else scenario.entries.changed(**_by_cell(changes, before, scenario.entries))
            if after.uses(edited) and not entries.uses(edited):
                raise InputError(edited, "This scenario does not use it.")
            scenario = scenario.with_entries(entries)
        except InputError:
            unchanged.append(scenario.name)
        scenarios.append(scenario)
    return replace(study, scenarios=tuple(scenarios)), unchanged
