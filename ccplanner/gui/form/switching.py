"""What a change of design puts aside, brings back and starts afresh."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ccplanner.engine import display
from ccplanner.engine.designs import DESIGNS
from ccplanner.engine.solving.catalogue import description

SetAside = Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True)
class Switch:
    """`notices` says, by input, why a value has changed."""

    values: dict[str, Any]
    set_aside: SetAside
    notices: dict[str, str]


def _effect_key(design: str) -> str:
    return f"effect: {DESIGNS[design].effect_kind}"


def put_aside(values: Mapping[str, Any], set_aside: SetAside) -> SetAside:
    """With the choices under the design that is being left."""
    design = values["design"]
    return {
        **set_aside,
        design: {"method": values["method"], "test": values["test"]},
        _effect_key(design): {"odds_ratio": values["odds_ratio"]},
    }


def switch(values: Mapping[str, Any], set_aside: SetAside, design: str) -> Switch:
    changes = {name: next(iter(description(design, name).choices)) for name in ("method", "test")}
    changes |= set_aside.get(design, {})
    if design not in set_aside:
        # A default is kept for old study files; a new plan takes the advised value.
        untouched = (own for own in DESIGNS[design].inputs if own.default is not None and own.start is not None)
        changes |= {own.name: own.start for own in untouched if values[own.name] == own.default}
    notices = {}
    if _effect_key(design) != _effect_key(values["design"]):
        earlier = set_aside.get(_effect_key(design), {}).get("odds_ratio")
        changes["odds_ratio"] = earlier or description(design, "odds_ratio").start
        origin = "its last value here" if earlier else "a starting value"
        notices["odds_ratio"] = (
            f"Reset to {origin}, {display.number(changes['odds_ratio'])}: an odds ratio means something else in "
            "this design."
        )
    return Switch(changes, put_aside(values, set_aside), notices)
