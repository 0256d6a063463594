"""What a change of design puts aside, brings back and starts afresh."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import expit, logit

from ccplanner.engine import display
from ccplanner.engine.inference.roots import root_between
from ccplanner.engine.inputs.catalogue import description, design_inputs
from ccplanner.engine.inputs.designs import DESIGNS, lists_strata
from ccplanner.engine.inputs.shared import EFFECTS, NULLS
from ccplanner.engine.inputs.usage import kind_of
from ccplanner.engine.limits import PREVALENCE

SetAside = Mapping[str, Mapping[str, Any]]
# Forms of the effect that are planned for the t-test.
OF_MEANS = ("difference", "fold_change")
_NOT_YOURS = "Only a starting point: put in your own figures."
_ANALYSIS = ("method", "test")
# Shares that were rounded to three figures agree to within this.
_ROUNDING = 0.006


@dataclass(frozen=True)
class Switch:
    """`notices` says, by input, why a value has changed."""

    values: dict[str, Any]
    set_aside: SetAside
    notices: dict[str, str]


def _effect_key(design: str) -> str:
    return f"effect: {DESIGNS[design].effect_kind}"


def put_aside(values: Mapping[str, Any], set_aside: SetAside, kind: str = "") -> SetAside:
    """With the choices under the kind of design that is being left, which is the values' own unless it is given."""
    return {
        values["design"]: {},
        **set_aside,
        kind or kind_of(dict(values)): {name: values[name] for name in _ANALYSIS},
        _effect_key(values["design"]): {name: values[name] for name in (*EFFECTS, *NULLS) if values[name] is not None},
    }


def switch_kind(values: Mapping[str, Any], old: str, new: str, set_aside: SetAside, cause: str) -> Switch:
    """Within one design, method and test stay if they can. One that had to give way comes back when it can."""
    changes, said = {}, []
    for name in _ANALYSIS:
        before, after = description(old, name), description(new, name)
        held, earlier = values[name], set_aside.get(new, {}).get(name)
        changes[name] = held
        if earlier and earlier not in before.choices:
            changes[name] = earlier
            said.append(f"The {name} is back to {after.shown(earlier)}.")
        elif name == "test" and not _was_chosen(held, old) and held != (usual := next(iter(after.choices))):
            changes[name] = usual
            said.append(f"The test is now {after.shown(usual)}, as is usual for this analysis.")
        elif held not in after.choices:
            changes[name] = next(iter(after.choices))
            said.append(f"The {name} is now {after.shown(changes[name])}: {before.shown(held)} no longer applies.")
    in_step, notices = _exposure_in_step(values, old, new)
    return Switch(changes | in_step, put_aside(values, set_aside, old), notices | {cause: " ".join(said)})


def _was_chosen(test: str, kind: str) -> bool:
    return bool(test != next(iter(description(kind, "test").choices)))


def _exposure_in_step(values: Mapping[str, Any], old: str, new: str) -> tuple[dict[str, Any], dict[str, str]]:
    """The overall exposure and the strata's say one thing, so the one that comes into view follows the other."""
    if lists_strata(old) == lists_strata(new) or not values["stratum_exposures"]:
        return {}, {}
    strata, overall = np.array(values["stratum_exposures"]), values["exposure"]
    shares = values["case_shares"] if len(values["case_shares"] or ()) == len(strata) else None

    def average(shift: float) -> float:
        return float(np.average(expit(logit(strata) + shift), weights=shares))

    if overall and math.isclose(average(0), overall, rel_tol=_ROUNDING):
        return {}, {}
    if lists_strata(old):
        return {"exposure": _rounded(average(0))}, {"exposure": "The average of your strata."}
    if not overall:
        return {}, {}
    shift = root_between(lambda shift: average(shift) - overall, -40, 40, 1e-10)
    moved = tuple(_rounded(share) for share in np.clip(expit(logit(strata) + shift), *PREVALENCE))
    return {"stratum_exposures": moved}, {"stratum_exposures": f"Moved to average your {display.percent(overall)}."}


def _rounded(share: float) -> float:
    """Returns the share to three figures, or its complement so if that is the smaller."""
    return float(f"{share:.3g}") if share < 0.9 else round(1 - float(f"{1 - share:.3g}"), 12)


def _starting_values(values: Mapping[str, Any], design: str) -> tuple[dict[str, Any], dict[str, str]]:
    """For the inputs of a design not met before, with a notice for each, since they look just like typed ones."""
    changes, notices = {}, {}
    for own in (own for own in DESIGNS[design].inputs if own.start is not None and not own.optional):
        if own.name in design_inputs(values["design"]) or values[own.name] not in (own.default, own.start):
            continue
        notices[own.name] = _NOT_YOURS
        if own.default is not None:
            # A default is kept for old study files; a new plan takes the advised value.
            changes[own.name] = own.start
        elif own.name == "stratum_exposures" and "exposure" in design_inputs(values["design"]) and values["exposure"]:
            changes[own.name] = (values["exposure"],) * len(own.start)
            notices[own.name] = "Each stratum starts at your overall exposure. Type its own."
    return changes, notices


def switch_design(values: Mapping[str, Any], old: str, design: str, set_aside: SetAside) -> Switch:
    """`old` is the kind of design that is being left."""
    kind = kind_of({**values, "design": design})
    changes = {name: next(iter(description(kind, name).choices)) for name in _ANALYSIS}
    if any(values[name] is not None and name in design_inputs(design) for name in OF_MEANS):
        changes["test"] = "t"
    changes |= set_aside.get(kind, {})
    if _was_chosen(values["test"], old) and values["test"] in description(kind, "test").choices:
        changes["test"] = values["test"]
    notices: dict[str, str] = {}
    if design not in set_aside:
        started, notices = _starting_values(values, design)
        changes |= started
    in_step, said = _exposure_in_step({**values, **changes, "design": design}, old, kind)
    changes, notices = changes | in_step, notices | said
    if _effect_key(design) != _effect_key(values["design"]):
        earlier = set_aside.get(_effect_key(design), {})
        changes["odds_ratio"] = earlier.get("odds_ratio") or description(design, "odds_ratio").start
        form = next((name for name in earlier if name in design_inputs(design)), "odds_ratio")
        changes[form] = earlier.get(form, changes["odds_ratio"])
        # A margin is on the odds ratio's scale, so it goes and comes with it.
        margin = earlier.get("null_odds_ratio") or round(1 - earlier.get("null_effectiveness", 0), 14)
        changes |= {"null_odds_ratio": margin, "null_effectiveness": None}
        origin = "its last value here" if form in earlier else "a starting value"
        notices[form] = (
            f"Reset to {origin}, {description(design, form).shown(changes[form], 3)}: an odds ratio means something "
            "else in this design."
        )
    return Switch(changes, put_aside(values, set_aside, old), notices)
