"""Takes values in by name, and refuses those that are missing, unused or at odds with one another."""

from collections.abc import Iterable

from ccplanner.engine import display
from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.catalogue import INPUTS, UNASKED, description, design_inputs, usable_inputs
from ccplanner.engine.inputs.designs import DESIGNS, EXPOSURE_TYPE, KINDS, MATCHING, SEVERAL_EXPOSURES, design_named
from ccplanner.engine.inputs.real_world import GROUPS
from ccplanner.engine.inputs.shared import (
    ALTERNATIVES,
    EFFECTS,
    EXPOSURES,
    PARTNERS,
    RESPONSE_INPUTS,
    WIDTHS,
)
from ccplanner.engine.inputs.usage import (
    DEFAULTS,
    PROVISOS,
    Values,
    covariate_labels,
    given,
    kind_of,
    missing_companions,
    scale_of,
    uses,
)
from ccplanner.engine.parts.exposures import PER_SD, TOP

_TAKEN_OUT = {"confounders": "named confounders"}
# Each list of rows, what its rows are, and the lists that must have one value for each.
_TABLES = (
    ("stratum_exposures", "strata", ("stratum_names", "case_shares", "stratum_ratios")),
    ("exposures", "exposures", ("exposure_names", "odds_ratios")),
    ("level_shares", "levels", ("scores",)),
    ("confounders", "covariates", ("confounder_names", "confounder_exposure", "confounder_disease")),
)


def displacing(changes: Values) -> Values:
    """Returns the changes, with each value clearing the other forms of the same thing."""
    entered = (name for name, value in changes.items() if value is not None)
    return {other: None for name in entered for other in _displaced_by(name)} | changes


def _displaced_by(name: str) -> tuple[str, ...]:
    return (*PARTNERS.get(name, ()), *(SEVERAL_EXPOSURES if name in (*EXPOSURES, *EFFECTS) else ()))


def entered(values: Values, changes: Values) -> Values:
    """Returns `values` with `changes` read into them. None clears an input. Raises InputError."""
    values = values | {name: DEFAULTS[name] if new is None else new for name, new in changes.items()}
    for name, new in changes.items():
        if new is not None and name not in ("method", "test"):
            values[name] = INPUTS[name].read(new)
    if given(values, "exposures"):
        values |= dict.fromkeys((*EXPOSURES, *EFFECTS))
    of_means = any(given(values, name) is not None for name in ("difference", "cv"))
    if values["test"] is None and of_means and "t" in KINDS[kind_of(values)].tests:
        values["test"] = "t"
    for name in ("test", "method"):
        described = description(kind_of(values), name)
        if isinstance(values[name], str) and values[name] in INPUTS[name].choices.keys() - described.choices.keys():
            offered = ", ".join(described.choices)
            raise InputError(name, f"“{values[name]}” is for another design or analysis. Use one of: {offered}.")
        values[name] = described.read(values[name] or next(iter(described.choices)))
    for name in (name for name in RESPONSE_INPUTS if values[name] == INPUTS[name].neutral):
        values[name] = None
    own_ratios = ("stratum_ratios", "positivity")
    has_own = any(given(values, name) is not None for name in own_ratios)
    if values["controls"] is None and values["controls_per_case"] is None and not has_own:
        values |= {"controls_per_case": 1.0, **dict.fromkeys(own_ratios)}
    # The odds ratio that a difference amounts to must keep its meaning when a what-if puts another in its place.
    if scale_of(values) == "fold_change" or (scale_of(values) == "difference" and values["per"] in (None, TOP)):
        values["per"] = PER_SD
    elif values["per"] is None and given(values, "quantiles"):
        values["per"] = TOP
    _refuse_conflicts(values)
    _refuse_gaps(values)
    _refuse_uneven_tables(values)
    _refuse_unknown_covariates(values)
    return values


def known_among_cases(question: object, inputs: Values) -> Values:
    """With no exposure among controls, that among cases stands in for it, and not for the effect."""
    named = {name for name, value in inputs.items() if value is not None}
    has_effect = question == "detectable" or len(named.intersection(EFFECTS)) > 1
    if "exposure_cases" in named and has_effect and named.isdisjoint(EXPOSURES):
        others = {name: value for name, value in inputs.items() if name != "exposure_cases"}
        return others | {"exposure_of_cases": inputs["exposure_cases"]}
    return inputs


def only_used(question: str, changes: Values) -> Values:
    """Returns the values of flags or keywords. One that would not be used is refused, and never ignored."""
    changes = known_among_cases(question, with_design(changes))
    changes = {name: value for name, value in changes.items() if value is not None}
    design = INPUTS["design"].read(changes.get("design", "unmatched"))
    usable = usable_inputs(design, question)
    for own in (INPUTS[name] for name in usable if INPUTS[name].shares_flag in changes):
        # Under a flag that the design also takes as one number, only a list is the design's own.
        # Strata that are listed, and not made by matching factors, have a list of exposures, however short.
        listed = own.name == "stratum_exposures" and "match_on" not in changes
        if own.shares_flag not in usable or listed or len(own.items(changes[own.shares_flag])) > 1:
            if own.name in changes:
                raise InputError(own.name, f"It is given twice, once as “{own.shares_flag}”.")
            changes[own.name] = changes.pop(own.shares_flag)
    for name in changes:
        if name not in usable:
            unasked = f"“{question}” does not use this input. Leave it out."
            raise InputError(name, unasked if name in UNASKED[question] else _for_another_design(name, design))
        needs = INPUTS[name].needs
        is_of_each = name == "odds_ratio_as" and "exposures" in changes
        if needs in usable and needs not in changes and not is_of_each and INPUTS[needs].default is None:
            raise InputError(
                name, f"This goes with the {INPUTS[needs].in_sentence}. Give {INPUTS[needs].flag}, or leave this out."
            )
        for other in changes.keys() & INPUTS[name].unless:
            raise InputError(name, f"This is not used with the {INPUTS[other].in_sentence}. Leave it out.")
    return changes


def _for_another_design(name: str, design: str) -> str:
    """Names the one choice that would make use of an input, if changing one is enough."""
    own = DESIGNS[design].pair
    users = [other.pair for other in DESIGNS.values() if name in design_inputs(other.name)]
    for at, choice in enumerate((MATCHING, EXPOSURE_TYPE)):
        if options := [pair[at] for pair in users if pair[1 - at] == own[1 - at] and pair != own]:
            return f"This input is for {choice.flag} {' or '.join(options)}. Give that, or leave this out."
    return f"The {design} design does not use this input. Leave it out."


def refuse_idle(values: Values, named: Iterable[str]) -> None:
    """Refuses a flag or keyword that the values of the others leave unused, or that lacks its companion."""
    for name in named:
        if name in PROVISOS and not PROVISOS[name].holds(values):
            raise InputError(name, f"{PROVISOS[name].otherwise} Leave it out.")
    _require(values, *missing_companions(values))


def with_design(changes: Values, design: str = "unmatched") -> Values:
    """Returns the changes with `matching` and `exposure_type` turned into the design that is short for them."""
    changes = dict(changes)
    chosen = [changes.pop(one.name, None) for one in (MATCHING, EXPOSURE_TYPE)]
    if chosen == [None, None]:
        return changes
    named = changes.get("design") and INPUTS["design"].read(changes["design"])
    own = DESIGNS[named or design].pair
    lists = zip((MATCHING, EXPOSURE_TYPE), chosen, own, strict=True)
    matching, exposure_type = (held if new is None else one.read(new) for one, new, held in lists)
    if named and (matching, exposure_type) != own:
        raise InputError("design", "This is short for a matching and a type of exposure. Give it or them, not both.")
    return changes | {"design": named or design_named(matching, exposure_type)}


def _refuse_conflicts(values: Values) -> None:
    for ways in ALTERNATIVES:
        if len(both := [name for name in ways if values[name] is not None]) > 1:
            one, other = (INPUTS[name].in_sentence for name in both[:2])
            raise InputError(both[1], f"Give {one} or {other}, not both.")
    for name, reason in KINDS[kind_of(values)].unavailable.items():
        if given(values, name) not in (None, INPUTS[name].neutral):
            raise InputError(name, f"{reason} Take out the {_TAKEN_OUT.get(name) or INPUTS[name].in_sentence}.")
    if given(values, "per") == TOP and not given(values, "quantiles"):
        raise InputError("per", "Top against bottom needs quantiles. Give their number, or type SD.")
    if values["pilot_patterns"] and (values["confounders"] or values["confounder_r2"]):
        raise InputError("pilot_patterns", "A pilot's covariates take the place of named confounders and R².")
    if values["confounders"] and values["confounder_r2"]:
        raise InputError("confounder_r2", "Give named confounders or an R², not both.")
    if values["controls"] is not None and (not uses(values, "controls") or _width_given(values)):
        raise InputError("controls", "The number of controls is part of this answer. Give controls per case.")


def _width_given(values: Values) -> bool:
    return any(given(values, name) is not None for name in WIDTHS)


def _refuse_gaps(values: Values) -> None:
    if values["exposures"] and uses(values, "stratum_exposures") and values["stratum_exposures"] is None:
        raise InputError("match_on", "With several exposures, name the covariates that controls are matched on.")
    if given(values, "exposures") and uses(values, "odds_ratios") and values["odds_ratios"] is None:
        raise InputError("odds_ratios", "Give an odds ratio for each of the exposures.")
    if uses(values, "exposure") and all(given(values, name) is None for name in EXPOSURES):
        raise InputError("exposure", "Give the exposure among controls, such as 8%.")
    for described in (INPUTS[name] for name in design_inputs(values["design"]) if values[name] is None):
        if uses(values, described.name) and not described.optional and described.name not in PARTNERS:
            wanted = f"{described.in_sentence} for each {described.item}" if described.item else described.in_sentence
            raise InputError(described.name, f"Give the {wanted}, such as {described.typed(described.start)}.")
    if uses(values, "cases") and values["cases"] is None and not _width_given(values):
        if uses(values, "limit_ratio"):
            raise InputError("cases", "Give the number of cases, or the ratio of limits that you want.")
        raise InputError("cases", "Give the number of cases.")
    if uses(values, "odds_ratio") and all(given(values, name) is None for name in EFFECTS):
        if uses(values, "exposure_cases"):
            raise InputError("odds_ratio", "Give the odds ratio to detect, or the exposure among cases.")
        raise InputError("odds_ratio", "Give the odds ratio to detect.")
    if given(values, "exposure_cases") is not None and given(values, "exposure_of_cases") is not None:
        raise InputError("exposure_cases", "Exposure among cases is already given. Give the odds ratio to detect.")
    design = DESIGNS[values["design"]]
    if design.pair[0] == "frequency" and not (uses(values, "stratum_exposures") or given(values, "match_on")):
        raise InputError("match_on", "Say what the controls are matched on: name a covariate, and mark it to match.")
    if uses(values, "share_true") and values["share_true"] is None:
        raise InputError("share_true", "Give the share of features that are truly associated, such as 5%.")
    if values["confounders"]:
        _require(values, "confounder_exposure", "confounder_disease")


def _require(values: Values, *names: str) -> None:
    for name in (name for name in names if values[name] is None):
        group = next(group for group in GROUPS.values() if name in group)
        there = [INPUTS[other].in_sentence for other in group if values[other] not in (None, INPUTS[other].neutral)]
        others = "the confounders" if name in GROUPS["Covariates"] else f"the {display.listed(there)}"
        raise InputError(name, f"Give the {INPUTS[name].in_sentence} too, or leave out {others}.")


def _refuse_uneven_tables(values: Values) -> None:
    for rows, things, columns in _TABLES:
        for name in columns if given(values, rows) else ():
            if (column := given(values, name)) is not None and len(column) != (count := len(values[rows])):
                raise InputError(name, f"Give one value for each of the {count} {things}, not {len(column)}.")


def _refuse_unknown_covariates(values: Values) -> None:
    labels = covariate_labels(values)
    modifier = given(values, "modifier")
    for field, names in (("match_on", given(values, "match_on") or ()), ("modifier", [modifier] if modifier else ())):
        for name in names:
            if name not in labels:
                raise InputError(field, f"No covariate is named “{name}”. Use one of: {', '.join(labels)}.")
            if labels.count(name) > 1:
                raise InputError("confounder_names", f"Two covariates are named “{name}”. Give each its own name.")
