"""Which inputs a design and a question use, given the values of the others."""

from typing import Any

import numpy as np

from ccplanner.engine.inputs.catalogue import INPUTS, UNASKED, design_inputs, usable_set
from ccplanner.engine.inputs.shared import EFFECTS, PARTNERS

Values = dict[str, Any]
DEFAULTS: Values = {name: None if name in PARTNERS else described.when_left_out for name, described in INPUTS.items()}


def uses(values: Values, name: str) -> bool:
    if name not in usable_set(values["design"], values["question"]):
        return False
    if INPUTS[name].only_with and all(
        np.all(values[other] == INPUTS[other].neutral) for other in INPUTS[name].only_with
    ):
        return False
    if any(given(values, other) is not None for other in INPUTS[name].unless):
        return False
    if (needs := INPUTS[name].needs) in EFFECTS and needs in UNASKED[values["question"]]:
        # The effect is the answer, and what goes with one of its forms asks for it in that form.
        return values[needs] is not None or (stored_effect(values) is None and values[name] is not None)
    return not needs or given(values, needs) is not None


def stored_effect(values: Values) -> str | None:
    """Returns the form in which the effect was given, whether or not the question uses it."""
    return next((name for name in EFFECTS if values[name] is not None), None)


def scale_of(values: Values) -> str:
    """Returns the input on whose scale the effect is spoken of."""
    stored = stored_effect(values)
    if stored in ("effectiveness", "difference", "fold_change") and stored in design_inputs(values["design"]):
        return stored
    if stored is None:
        if given(values, "cv") is not None:
            return "fold_change"
        if values["test"] == "t":
            return "difference"
        if "effectiveness" in design_inputs(values["design"]) and given(values, "null_effectiveness") is not None:
            return "effectiveness"
    return "odds_ratio"


def given(values: Values, name: str) -> Any:
    """Returns an input's value, or None if it is absent or not used."""
    return values[name] if uses(values, name) else None


def names_confounders(values: Values) -> bool:
    """Whether confounders are typed, or are a pilot's. An R² names none."""
    return bool(values["confounders"] or values["pilot_patterns"])


def kind_of(values: Values) -> str:
    """Returns the key, among the KINDS, of the methods and tests on offer."""
    if values["design"] == "matched" and values["discordant"] is not None:
        return "discordant"
    return "adjusted" if values["design"] == "unmatched" and names_confounders(values) else str(values["design"])
