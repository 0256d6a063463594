"""Reads the exposure column as two groups, ordered levels or a measurement, or cuts it at a value."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ccplanner.engine.arrays import Array
from ccplanner.engine.display import flag
from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.observed.summaries import Level, scores_of
from ccplanner.files.tables.choices import Choices, Question, Refusal, listed, quoted
from ccplanner.files.tables.values.codes import EXPOSURE, LEFT_OUT, MOST_VALUES, Codes
from ccplanner.files.tables.values.columns import Column
from ccplanner.files.tables.values.measurements import holds_numbers, read_measurements
from ccplanner.files.tables.values.numbers import decimal_mark, readings

_KINDS = {
    "groups": "Two groups: exposed and unexposed",
    "levels": "Ordered levels, for a trend",
    "measurement": "A measurement, such as a blood level",
    "log": "A measurement, by its logarithm",
    "quantiles": "A measurement, cut at the controls' quantiles",
    "cut": "A measurement, cut in two at a value",
}
_SAID_BY = {
    "exposed_value": "groups",
    "unexposed_value": "groups",
    "levels": "levels",
    "measured": "measurement",
    "log": "log",
    "quantiles": "quantiles",
    "exposed_from": "cut",
}
HINTS = ("exposure_as", *_SAID_BY)
# More different numbers than this are unlikely to be codes.
_MOST_CODES = 12


@dataclass(frozen=True)
class Exposure:
    """Each row's exposure: 1 or 0, a level counted from 0, or a measurement. It is NaN if missing or `left_out`."""

    label: str
    values: Array
    left_out: Array
    levels: tuple[str, ...] = ()
    scores: tuple[float, ...] = ()
    logged: bool = False
    # The number of groups that a measurement is still to be cut into.
    quantiles: int = 0

    @property
    def name(self) -> str:
        return f"log({self.label})" if self.logged else self.label


def choose_kind(choices: Choices, kinds: tuple[str, ...] = tuple(_KINDS)) -> str:
    said = {kind: hint for hint, kind in _SAID_BY.items() if choices.given(hint)}
    if said.keys() & {"log", "quantiles"}:
        said.pop("measurement", None)
    if len(said) > 1:
        raise Refusal(f"{' and '.join(map(flag, said.values()))} read the exposure in different ways. Give one.")
    if ruled_out := [hint for kind, hint in said.items() if kind not in kinds]:
        raise Refusal(f"{flag(ruled_out[0])} does not apply to pairs. Give two groups, or {flag('exposed_from')}.")
    prompt = "How is the exposure recorded?"
    kind = choices.require("exposure_as", prompt, kinds, next(iter(said), "groups"), "", [_KINDS[k] for k in kinds])
    if kind in ("measurement", "log", "quantiles"):
        choices.used |= {"measured", "log"} if kind == "log" else {"measured"}
    return kind


def in_two_groups(choices: Choices) -> bool:
    return choices.questions["exposure_as"].answer in ("groups", "cut")


def read_exposure(column: Column, people: Array, seen: Array, choices: Choices) -> Exposure:
    """Reads the exposure column. The values mean nothing until the questions that this raises are settled."""
    label = column.label
    kind = choices.questions["exposure_as"].answer
    if kind not in ("groups", "levels"):
        read = read_measurements(column, people, choices)
        values = read.values
        if kind == "cut":
            values = np.where(np.isnan(values), np.nan, values >= _cut(label, values, choices))
        if kind == "log":
            values = _logarithms(label, values, people, choices)
        groups = _quantiles(choices) if kind == "quantiles" else 0
        return Exposure(label, values, read.left_out, logged=kind == "log", quantiles=groups)
    codes = Codes(column, people, seen, choices)
    if holds_numbers(column) and (codes.too_many or (len(codes) > _MOST_CODES and not choices.given(*HINTS))):
        doubt = f"Column {quoted(label)} holds many different numbers: read it as a measurement, or cut it at a value."
        raise choices.reopen("exposure_as", doubt)
    if codes.too_many:
        doubt = f"Column {quoted(label)} holds more than {MOST_VALUES} different values, too many to sort into groups."
        raise choices.reopen("exposure_column" if "exposure_column" in choices.questions else "exposure_as", doubt)
    names: dict[str, str] = {}
    if kind == "levels":
        names = codes.in_levels()
        numbers = {role: level for level, role in enumerate(names)}
    else:
        codes.in_two(EXPOSURE)
        numbers = {EXPOSURE.yes: 1, EXPOSURE.no: 0}
    values = column.by_row([float(numbers.get(role, np.nan)) for role in codes.roles()])
    levels = tuple(names.values())
    return Exposure(label, values, codes.rows(LEFT_OUT), levels, _scores(levels, choices) if levels else ())


def _logarithms(label: str, values: Array, people: Array, choices: Choices) -> Array:
    if lacking := int(people[values <= 0].sum()):
        doubt = (
            f"{quoted(label)} is 0 or less for {lacking:,} of the people, and such a value has no logarithm. Leaving "
            "them out would bias the odds ratio, so cut it at quantiles instead."
        )
        raise choices.reopen("exposure_as", doubt)
    return np.log(np.where(values > 0, values, np.nan))


def _quantiles(choices: Choices) -> int:
    fewest, most = map(int, INPUTS["quantiles"].limits)
    options = [str(count) for count in range(fewest, most + 1)]
    shown = [f"{count} groups" for count in options]
    return int(choices.require("quantiles", "Into how many groups? 4 gives quartiles.", options, "4", "", shown))


def _scores(levels: Sequence[str], choices: Choices) -> tuple[float, ...]:
    """Returns the doses that the user gave the levels, if any."""
    given = " ".join(choices.values("scores")).replace(", ", " ").replace(";", " ").split()
    prompt = "What is the dose at each level, such as 0 5 20? With none, the levels are even steps."
    choices.questions["scores"] = Question("scores", prompt, (), " ".join(given))
    if any(question.open for question in choices.value_questions):
        return ()
    if not given:
        own = _numbers(levels)
        if len(own) == len(levels) and len(set(np.diff(own).round(9))) > 1:
            choices.notes.append(
                f"The levels are taken as even steps. If {', '.join(levels)} are doses, give them as that "
                f"({flag('scores')} {' '.join(levels)})."
            )
        return ()
    scores = _numbers(given)
    if not len(scores) == len(given) == len(levels):
        raise choices.reopen("scores", f"Give {len(levels)} numbers, one for each of {listed(levels)}.")
    try:
        return scores_of([Level("", 1, 0, score) for score in scores])
    except InputError as fault:
        raise choices.reopen("scores", fault.message) from None


def _numbers(texts: Sequence[str]) -> list[float]:
    """Returns those that are numbers, taking a point before a comma as the decimal mark."""
    read = (readings(text) for text in texts)
    return [float(one["." if "." in one else ","]) for one in read if one]


def _cut(label: str, values: Array, choices: Choices) -> float:
    given, known = choices.hints.get("exposed_from", "").strip(), values[~np.isnan(values)]
    span = f" It runs from {known.min():g} to {known.max():g}, with median {np.median(known):g}." if len(known) else ""
    prompt = f"From what value of {quoted(label)} upwards is a person exposed?{span}"
    choices.questions["exposed_from"] = Question("exposed_from", prompt, (), given or None)
    read = readings(given)
    if not read:
        raise choices.reopen("exposed_from", f"{quoted(given)} is not a number." if given else "")
    mark = "." if "." in read else ","
    if "," in given and len(set(read.values())) > 1:
        mark = decimal_mark(choices, "", f"{quoted(given)} may have decimals or grouped thousands.")
    cut = float(read[mark])
    if len(known) and not known.min() < cut <= known.max():
        raise choices.reopen("exposed_from", f"A cut at {given} would put everyone in one group.")
    choices.notes.append(f"The exposed are those whose {quoted(label)} is {given} or above.")
    return cut
