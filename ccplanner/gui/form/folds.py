"""Which inputs are folded away, and what each fold says while it is shut."""

from collections.abc import Mapping
from typing import Any

from ccplanner.engine import display
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.inputs.real_world import GROUPS
from ccplanner.engine.inputs.shared import NULLS
from ccplanner.engine.inputs.usage import missing_companions

FOLDS = {
    "Genetics": ("prevalence", "screening", "marker_r2"),
    "Analysis": (*NULLS, "sides", "method", "test", "contrast"),
    **GROUPS,
    "Allowances": (*GROUPS["Allowances"], "correlation_as"),
}
FOLD_OF = {name: key for key, names in FOLDS.items() for name in names}
TITLES = {"Allowances": "Real world", "Accrual": "Years to recruit"}
_HINTS = {
    "Genetics": "prevalence, a marker's r²",
    "Covariates": "to adjust for or match on",
    "Allowances": "refusals, losses, errors",
    "Cost": "prices and budget",
    "Accrual": "cases a year",
}


def _stated(name: str, value: Any, inputs: Mapping[str, Any]) -> str:
    """A table is summed up by the names of its rows, or else by their number."""
    described = INPUTS[name]
    if name == "match_on":
        return f"{len(value)} matched"
    if name == "modifier":
        return f"interaction with {value}"
    if described.item:
        names = inputs.get("confounder_names", ("",))
        return ", ".join(names) if all(names) else display.counted(len(value), described.item)
    if described.kind == "patterns":
        return described.shown(value)
    if described.lengths:
        return ""
    return described.stated(value, 4).lower() if described.kind == "choice" else described.stated(value, 4)


def summary(key: str, entries: Entries) -> tuple[str, str]:
    """The words and their colour: what is in force, or else a hint at what is inside."""
    inputs = entries.inputs()
    if key == "Analysis" and "test" in inputs:
        said = [entries.described("test").shown(inputs["test"]), INPUTS["sides"].stated(inputs["sides"])]
        for name in (name for name in NULLS if name in inputs):
            aim = "to show above" if name == "null_effectiveness" else "to rule out"
            said.insert(0, f"{aim} {INPUTS[name].brief(inputs[name])}")
        if "contrast" in inputs:
            said.insert(0, INPUTS["contrast"].shown(inputs["contrast"]).lower())
        if "method" in inputs:
            said.append(entries.described("method").shown(inputs["method"]))
    else:
        said = [words for name in FOLDS[key] if name in inputs and (words := _stated(name, inputs[name], inputs))]
    if missing := [name for name in missing_companions(entries.values) if name in FOLDS[key]]:
        return f"needs the {INPUTS[missing[0]].in_sentence}", "gold"
    hint = _HINTS.get(key, INPUTS[FOLDS[key][0]].in_sentence)
    return (", ".join(said), "blue") if said else (hint, "muted")
