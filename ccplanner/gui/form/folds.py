"""Which inputs are folded away, and what each fold says while it is shut."""

from ccplanner.engine.inputs.real_world import GROUPS
from ccplanner.engine.solving.catalogue import INPUTS
from ccplanner.engine.solving.proposal import Proposal

FOLDS = {"Analysis": ("sides", "method", "test"), **GROUPS}
FOLD_OF = {name: key for key, names in FOLDS.items() for name in names}
TITLES = {"Allowances": "Real world", "Accrual": "Years to recruit"}
_HINTS = {"Allowances": "refusals, errors, confounders", "Cost": "prices and budget", "Accrual": "cases a year"}


def summary(key: str, proposal: Proposal) -> tuple[str, str]:
    """The words and their colour: what is in force, or else a hint at what is inside."""
    inputs = proposal.inputs()
    if key == "Analysis" and "test" in inputs:
        said = [proposal.described("test").shown(inputs["test"]), INPUTS["sides"].stated(inputs["sides"])]
        if "method" in inputs:
            said.append(proposal.described("method").shown(inputs["method"]))
    else:
        said = [INPUTS[name].stated(inputs[name], 4) for name in FOLDS[key] if name in inputs]
    return (", ".join(said), "blue") if said else (_HINTS.get(key, ""), "muted")
