"""A study as TOML text, and back. The keys are the inputs' names, so a new input needs no change here."""

import re
import tomllib
from dataclasses import asdict, fields
from typing import TypeVar

import tomli_w

from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.inputs.designs import DESIGNS, EXPOSURE_TYPE, MATCHING
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.inputs.shared import EFFECTS
from ccplanner.engine.inputs.usage import DEFAULTS
from ccplanner.engine.limits import MOST_SCENARIOS
from ccplanner.engine.study import CAUTIONS, Caution, Details, PilotEffect, Scenario, Source, Study, WhatIf
from ccplanner.engine.whatif.outcomes import OUTCOMES
from ccplanner.files import earlier_format
from ccplanner.files.encoding import TELLTALE
from ccplanner.files.migration import from_format_2, from_format_3, take_exposure_name, take_shared_sources
from ccplanner.files.nesting import check_nesting
from ccplanner.files.toml_values import Table, as_text, check_keys, quoted, suggestion

FORMAT = 4

_HEADER = f"# A ccplanner study. If you edit it, save it as UTF-8 to keep letters such as {TELLTALE}.\n"
_NUMERIC = [name for name, described in INPUTS.items() if described.is_number]
_EFFECT_KINDS = list(dict.fromkeys(design.effect_kind for design in DESIGNS.values()))
_WHAT_IF_CHOICES = {"rows": _NUMERIC, "columns": _NUMERIC, "outcome": ["", *OUTCOMES]}

_SCENARIO_KEYS = (*DEFAULTS, MATCHING.name, EXPOSURE_TYPE.name)
_Texts = TypeVar("_Texts", Details, WhatIf)


def to_toml(study: Study) -> str:
    tables = [
        ("[details]", asdict(study.details)),
        ("[what_if]", asdict(study.what_if)),
    ]
    for scenario in study.scenarios:
        tables.append(("[[scenario]]", _about(scenario) | _inputs(scenario.entries)))
        tables += [("[[scenario.source]]", asdict(source)) for source in scenario.sources]
        if scenario.pilot_effect:
            tables.append(("[scenario.pilot_effect]", asdict(scenario.pilot_effect)))
        tables += [("[[scenario.caution]]", asdict(caution)) for caution in scenario.cautions]
    if study.earlier_data:
        tables += earlier_format.to_tables(study.earlier_data)
    return f"{_HEADER}format = {FORMAT}\n" + "".join(f"\n{heading}\n{_pairs(table)}" for heading, table in tables)


def from_toml(text: str) -> Study:
    """Raises ValueError with the cause, in sentences for the user."""
    document = _parse(text)
    _check_format(document.get("format"))
    check_keys(document, ["format", "details", "what_if", "scenario", "earlier_data"], "At the top of the file")
    what_if = _texts(WhatIf, document, "what_if")
    for key, choices in _WHAT_IF_CHOICES.items():
        if (given := getattr(what_if, key)) not in choices:
            raise ValueError(f"In [what_if], {key}: {quoted(given)} is not known. {suggestion(given, choices)}")
    older = int(document["format"]) < 3
    shared_sources = take_shared_sources(document) if older else {}
    exposure_name = as_text(take_exposure_name(document), "In [details], exposure")
    scenarios, details = _scenarios(document.get("scenario", []), exposure_name), _texts(Details, document, "details")
    if older:
        sources = {key: as_text(text, f"In [details], {key}") for key, text in shared_sources.items()}
        scenarios = tuple(from_format_2(scenario, sources) for scenario in scenarios)
    study = Study(scenarios, details, what_if, earlier_format.from_table(document.get("earlier_data")))
    return from_format_3(study) if int(document["format"]) < 4 else study


def _about(scenario: Scenario) -> Table:
    return {"name": scenario.name, **{key: getattr(scenario, key) or None for key in ("exposure_name", "is_the_study")}}


def _inputs(entries: Entries) -> Table:
    """Defaults that bear on the answer are written too, in case a later version changes them."""
    bearing = {"question", *entries.inputs()}
    return {name: value for name, value in entries.values.items() if name in bearing or value != DEFAULTS[name]}


def _pairs(table: Table) -> str:
    # A multi-line string reads better, but cannot keep a carriage return.
    return "".join(
        tomli_w.dumps({key: value}, multiline_strings="\r" not in str(value))
        for key, value in table.items()
        if value is not None
    )


def _parse(text: str) -> Table:
    if not text.strip():
        raise ValueError("It is empty.")
    check_nesting(text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as fault:
        raise ValueError(_damage(text, str(fault))) from None
    except ValueError:
        raise ValueError("It is damaged: a value is too long.") from None


def _damage(text: str, complaint: str) -> str:
    # Before Python 3.14 the position is only in the message, which otherwise ends "(at end of document)".
    reason, _, position = complaint.rpartition(" (at ")
    lines = text.split("\n")
    found = re.match(r"line (\d+)", position)
    number = int(found[1]) if found else text.rstrip().count("\n") + 1
    line = lines[number - 1].replace("\t", " ").strip(" ")
    if not found:
        advice = "The file ends too soon: it was cut short, or a closing quote is missing."
    elif reason.startswith("Cannot"):
        advice = "That key or heading is there twice."
    elif not line.isprintable():
        advice = "It has a no-break space or another invisible character, shown as �. Retype the line."
    elif "\\" in line:
        advice = "Inside quotes, write a backslash as \\\\."
    elif re.fullmatch(r"\w+\s*=\s*[^\s\"'].*", line):
        advice = 'Write a number as 2.25, and put anything else in straight quotes, as "8%".'
    else:
        advice = f"{reason}."
    return f"It is damaged at line {number}, {quoted(line)}. {advice}"


def _check_format(version: object) -> None:
    if version is None:
        raise ValueError(f"It is not a study file, or has lost the line “format = {FORMAT}” from its top.")
    if not re.fullmatch(r"[1-9][0-9]{0,8}", str(version)):
        raise ValueError(f"Its format must be a whole number such as {FORMAT}, not {quoted(version)}.")
    if int(str(version)) > FORMAT:
        raise ValueError(
            f"It is in format {version}, from a newer ccplanner; this one reads up to format {FORMAT}. "
            "Update ccplanner to open it."
        )


def _texts(kind: type[_Texts], document: Table, heading: str) -> _Texts:
    table = document.get(heading, {})
    if not isinstance(table, dict):
        raise ValueError(f"“{heading}” must be a heading, written [{heading}] on a line of its own.")
    place = f"In [{heading}]"
    check_keys(table, [field.name for field in fields(kind)], place)
    return kind(**{key: as_text(value, f"{place}, {key}") for key, value in table.items()})


def _scenarios(tables: object, exposure_name: str) -> tuple[Scenario, ...]:
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise ValueError("Each scenario must start with [[scenario]], in double brackets, on a line of its own.")
    if not tables:
        raise ValueError("It has no scenarios. A study needs at least one [[scenario]].")
    if len(tables) > MOST_SCENARIOS:
        raise ValueError(f"It has {len(tables)} scenarios, and a study can hold at most {MOST_SCENARIOS}.")
    scenarios: dict[str, Scenario] = {}
    for number, table in enumerate(tables, 1):
        name = as_text(table.get("name", ""), f"In scenario {number}, name")
        place = f"In scenario {quoted(name) if name.strip() else number}"
        check_keys(
            table,
            ["name", "exposure_name", "is_the_study", *_SCENARIO_KEYS, "source", "pilot_effect", "caution"],
            place,
        )
        if not name.strip():
            raise ValueError(f"Scenario {number} has no name. Give it one.")
        if name in scenarios:
            raise ValueError(f"Two scenarios are named {quoted(name)}. Give each its own name.")
        try:
            entries = _entries({key: value for key, value in table.items() if key in _SCENARIO_KEYS})
        except InputError as fault:
            raise ValueError(f"{place}, {fault}") from None
        sources = _sources(table.get("source", []), entries, place)
        effect, cautions = _pilot_effect(table.get("pilot_effect"), place), _cautions(table.get("caution", []), place)
        exposure = as_text(table.get("exposure_name", exposure_name), f"{place}, exposure_name")
        if not isinstance(marked := table.get("is_the_study", False), bool):
            raise ValueError(f"{place}, is_the_study must be true or false, with no quotes.")
        if marked and any(other.is_the_study for other in scenarios.values()):
            raise ValueError(f"{place}, is_the_study is true for a second time. Only one scenario can be the study.")
        scenarios[name] = Scenario(name, entries, sources, effect, cautions, exposure, marked)
    return tuple(scenarios.values())


def _sources(tables: object, entries: Entries, place: str) -> tuple[Source, ...]:
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise ValueError(f"{place}, each source must start with [[scenario.source]], on a line of its own.")
    sources: dict[str, Source] = {}
    for table in tables:
        check_keys(table, ["input", "text", "value"], f"{place}, in a source")
        name = as_text(table.get("input", ""), f"{place}, a source's input")
        if name not in INPUTS:
            raise ValueError(f"{place}, a source is for {quoted(name)}, which is no input. {suggestion(name, INPUTS)}")
        if name in sources:
            raise ValueError(f"{place}, {name} has two sources. Join them into one.")
        text, value = table.get("text", ""), table.get("value", entries.stated(name))
        sources[name] = Source(
            name, as_text(text, f"{place}, a source's text"), as_text(value, f"{place}, a source's value")
        )
    return tuple(sources[name] for name in sorted(sources))


def _cautions(tables: object, place: str) -> tuple[Caution, ...]:
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise ValueError(f"{place}, each caution must start with [[scenario.caution]], on a line of its own.")
    place, keys, found = f"{place}, in a caution", [field.name for field in fields(Caution)], []
    for table in tables:
        check_keys(table, keys, place)
        found.append(caution := Caution(*(as_text(table.get(key, ""), f"{place}, {key}") for key in keys)))
        for given, known in ((caution.code, CAUTIONS), (caution.input, INPUTS)):
            if given not in known:
                raise ValueError(f"{place}, {quoted(given)} is not known. {suggestion(given, known)}")
    return tuple(found)


def _pilot_effect(table: object, place: str) -> PilotEffect | None:
    if table is None:
        return None
    if not isinstance(table, dict):
        raise ValueError(f"{place}, pilot_effect must start with [scenario.pilot_effect], on a line of its own.")
    place = f"{place}, in pilot_effect"
    check_keys(table, [field.name for field in fields(PilotEffect)], place)
    texts = {key: as_text(table.get(key, ""), f"{place}, {key}") for key in ("input", "value", "kind", "interval")}
    if texts["input"] not in EFFECTS:
        raise ValueError(f"{place}, {quoted(texts['input'])} is no effect. {suggestion(texts['input'], EFFECTS)}")
    if texts["kind"] not in _EFFECT_KINDS:
        raise ValueError(
            f"{place}, kind: {quoted(texts['kind'])} is not known. {suggestion(texts['kind'], _EFFECT_KINDS)}"
        )
    if not isinstance(adjusted := table.get("adjusted", False), bool):
        raise ValueError(f"{place}, adjusted must be true or false, with no quotes.")
    return PilotEffect(**texts, adjusted=adjusted)


def _entries(given: Table) -> Entries:
    for name, value in given.items():
        # To TOML 2.000 is two, but whoever typed it may have meant two thousand.
        if isinstance(value, float) and name in INPUTS and INPUTS[name].kind == "count":
            raise InputError(name, "Write a count in plain digits with no point, such as 1500.")
    return Entries(**given)
