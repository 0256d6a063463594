"""Which inputs a design and a question use, given the values of the others."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ccplanner.engine.inputs.catalogue import INPUTS, UNASKED, design_inputs, usable_set
from ccplanner.engine.inputs.designs import DESIGNS
from ccplanner.engine.inputs.real_world import GROUPS, NORMAL
from ccplanner.engine.inputs.shared import EFFECTS, EXPOSURES, NULLS, PARTNERS, RESPONSE_INPUTS
from ccplanner.engine.limits import MOST_PATTERNED
from ccplanner.engine.parts.exposures import Measured
from ccplanner.engine.power.routes import Need, route

Values = dict[str, Any]
DEFAULTS: Values = {name: None if name in PARTNERS else described.when_left_out for name, described in INPUTS.items()}


class Proviso(NamedTuple):
    """An input is used only while this holds. `otherwise` says so to someone who gives it regardless."""

    holds: Callable[[Values], bool]
    otherwise: str


def covariate_labels(values: Values) -> list[str]:
    """Returns the name by which each covariate is known, which for an unnamed one is its number."""
    names = values["confounder_names"] or [""] * len(values["confounders"] or ())
    return [name or f"Confounder {number}" for number, name in enumerate(names, 1)]


def _has_factors(values: Values) -> bool:
    return bool(given(values, "match_on"))


def _has_normal_factor(values: Values) -> bool:
    kinds = zip(covariate_labels(values), values["confounders"] or (), strict=False)
    return any(kind == NORMAL and label in (given(values, "match_on") or ()) for label, kind in kinds)


def _has_one_prevalence(values: Values) -> bool:
    return values["design"] != "stratified" or _has_factors(values)


_WITHOUT_FACTORS = Proviso(lambda values: not _has_factors(values), "The matching factors take its place.")
PROVISOS = {
    **dict.fromkeys(
        ("correlation", "stratum_names", "case_shares", "stratum_exposures", "stratum_ratios"), _WITHOUT_FACTORS
    ),
    **dict.fromkeys(
        (*EXPOSURES, *EFFECTS),
        Proviso(lambda values: not given(values, "exposures"), "The table of several exposures takes its place."),
    ),
    "exposure": Proviso(
        lambda values: _has_one_prevalence(values) and not given(values, "exposures"),
        "Each stratum, or each of several exposures, has its own.",
    ),
    "exposures": Proviso(_has_one_prevalence, "Each stratum has its own exposure. Name the matching factors instead."),
    **dict.fromkeys(
        ("alpha", "comparisons"),
        Proviso(lambda values: given(values, "fdr") is None, "The false discovery rate takes its place."),
    ),
    "share_true": Proviso(lambda values: given(values, "fdr") is not None, "It goes with a false discovery rate."),
    **dict.fromkeys(
        RESPONSE_INPUTS,
        Proviso(lambda values: not np.any(values["extra"]), "The share that is added takes its place."),
    ),
    "bands": Proviso(_has_normal_factor, "Bands are for a normal matching factor."),
    "main_odds_ratio": Proviso(lambda values: bool(given(values, "modifier")), "It goes with a modifier."),
    "contrast": Proviso(lambda values: bool(given(values, "quantiles")), "It goes with quantiles."),
    "exposure_as": Proviso(
        lambda values: (
            DESIGNS[values["design"]].exposure is not Measured
            or bool(values["confounders"] or np.any(values["confounder_r2"]))
        ),
        "For a measurement it describes the links with confounders, and there are none.",
    ),
}


_GROUP_OF = {name: GROUPS[title] for title in ("Cost", "Accrual") for name in GROUPS[title]}


def missing_companions(values: Values) -> list[str]:
    """Returns what the costs or the accrual still lack. Until then the plan stands without them."""
    wanted: list[str] = []
    if any(values[name] is not None for name in ("case_cost", "control_cost", "budget")):
        wanted += ["case_cost", "control_cost"]
    if values["population"] is not None or (values["incidence"] is not None and values["cases_per_year"] is None):
        wanted += ["population", "incidence"]
    elif values["years"] is not None:
        wanted.append("cases_per_year")
    return [name for name in wanted if values[name] is None]


def uses(values: Values, name: str) -> bool:
    usable = usable_set(values["design"], values["question"])
    if name not in usable or (name in PROVISOS and not PROVISOS[name].holds(values)):
        return False
    if name in _GROUP_OF and set(missing_companions(values)) & set(_GROUP_OF[name]):
        return False
    if INPUTS[name].only_with and all(
        other not in usable or np.all(values[other] == INPUTS[other].neutral) for other in INPUTS[name].only_with
    ):
        return False
    if any(given(values, other) is not None for other in INPUTS[name].unless):
        return False
    if name == "odds_ratio_as" and given(values, "exposures"):
        return True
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
    design = DESIGNS[values["design"]]
    if design.name == "matched" and values["discordant"] is not None:
        return "discordant"
    if design.name == "interaction":
        return design.name
    if design.name == "unmatched" and names_confounders(values):
        covariates = values["confounders"] or ()
        has_patterns = len(covariates) <= MOST_PATTERNED and not given(values, "modifier")
        return "adjusted" if has_patterns else "unmatched, adjusted"
    if values["confounders"]:
        return f"{design.name}, {'on factors' if _has_factors(values) else 'adjusted'}"
    if given(values, "quantiles") is not None:
        return f"{design.name}, in quantiles"
    needs = Need.NOTHING if uses(values, "test") else Need.PRECISION
    if any(given(values, name) not in (None, INPUTS[name].neutral) for name in NULLS):
        needs |= Need.MARGIN
    model = route((design.matching, design.exposure, design.analysis), needs, given(values, "test"))
    return design.name if model is design.model else f"{design.name}, by regression"
