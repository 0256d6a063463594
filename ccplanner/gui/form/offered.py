"""Which inputs have a field, and in which of their forms."""

from collections.abc import Collection, Mapping

from ccplanner.engine.inputs.catalogue import INPUTS, usable_inputs
from ccplanner.engine.inputs.designs import KINDS
from ccplanner.engine.inputs.shared import ALTERNATIVES, CONTROLS, EFFECTS, EXPOSURES, NULLS, WIDTHS
from ccplanner.engine.inputs.usage import PROVISOS, Values, scale_of, stored_effect, uses

# Inputs that say one thing in different forms, by the name of each.
FORMS_OF = {name: names for names in ALTERNATIVES for name in names}
# Where the cases are sought, a number of controls is a fixed pool. Whether that was asked for is kept under this key.
POOL = ("controls",)
GivenAs = Mapping[tuple[str, ...], str]
# By the name of each input that has a field, the forms that it can be swapped for.
Offered = dict[str, list[str]]


def forms_given(values: Values) -> dict[tuple[str, ...], str]:
    """The form in which a study gives each thing."""
    given_as: dict[tuple[str, ...], str] = {
        names: next((name for name in names if values[name] is not None and not INPUTS[name].lengths), names[0])
        for names in ALTERNATIVES
    }
    given_as[EFFECTS] = stored_effect(values) or scale_of(values)
    if all(values[name] in (None, INPUTS[name].neutral) for name in NULLS):
        given_as[NULLS] = null_for(scale_of(values))
    given_as[POOL] = given_as[CONTROLS] if values["question"] == "size" else ""
    return given_as


def null_for(effect: str) -> str:
    return "null_effectiveness" if effect == "effectiveness" else "null_odds_ratio"


def in_use(offered: Collection[str], names: tuple[str, ...]) -> str:
    """Empty if none of these forms has a field."""
    return next((name for name in names if name in offered), "")


def offered_inputs(values: Values, kind: str, given_as: GivenAs, listed: Collection[str]) -> Offered:
    """`values` has what is in view of the inputs that others hang on. `listed` are the lists in use."""
    question = values["question"]
    usable = ("question", *usable_inputs(values["design"], question))
    # A null that the design cannot take stays in sight, with the reason.
    barred = {name for name in KINDS[kind].unavailable if name in FORMS_OF and name not in NULLS}
    barred |= set(NULLS) - {given_as[NULLS]}

    def typed(names: tuple[str, ...]) -> list[str]:
        return [name for name in names if name in usable and name not in barred and not INPUTS[name].lengths]

    def chosen(names: tuple[str, ...]) -> str:
        wanted = given_as[names]
        if wanted == "controls" and question == "size":
            wanted = given_as[POOL]
        lists = (name for name in names if name in listed and uses(values, name))
        return (*lists, *(name for name in typed(names) if name == wanted), *typed(names), "")[0]

    if question == "controls":
        barred.add("discordant")
    if chosen(EXPOSURES) == "exposure_of_cases":
        barred.add("exposure_cases")
    # A study file may give a width in points of the odds ratio, and is shown as it is.
    from_file = values["interval_width"] is not None and scale_of(values) != "effectiveness"
    if chosen(EFFECTS) != "effectiveness" and not from_file:
        barred.add("interval_width")
    # Where the cases are the answer to a width, so are the controls.
    if chosen(FORMS_OF["cases"]) in WIDTHS:
        barred.add("controls")
    forms = {
        name: typed(FORMS_OF.get(name, ())) for name in usable if name not in FORMS_OF or name == chosen(FORMS_OF[name])
    }

    # The table of several exposures is reached as another form of the exposure, and is in sight while it has rows.
    if uses(values, "exposures") and "exposure" in forms:
        forms["exposure"].append("exposures")
    if not values["exposures"]:
        forms.pop("exposures", None)

    def applies(name: str) -> bool:
        described = INPUTS[name]
        if name not in forms or any(map(applies, described.unless)):
            return False
        if name in PROVISOS and not PROVISOS[name].holds(values):
            return False
        if described.needs in EFFECTS and (described.needs not in usable or applies("exposures")):
            return uses(values, name)
        return not described.needs or applies(described.needs)

    return {name: others for name, others in forms.items() if applies(name)}
