"""Brings a study of an earlier format up to date, with the meaning, and so the sizes, that it had."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ccplanner.engine.errors import InputError
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.inputs.designs import DESIGNS
from ccplanner.engine.inputs.usage import stored_effect
from ccplanner.engine.pilot import is_adjusted, with_placeholders
from ccplanner.engine.pilot_inputs import designs_for
from ccplanner.engine.study import PilotEffect, Scenario, Source, Study
from ccplanner.engine.whatif.values import AS_MEASURED

# A source that was filled in from earlier data names the figure that it was for.
_NAMED_FIGURE = {
    "exposure": re.compile(r": ([\d.]+%) of its [a-z ]+ exposed$"),
    "odds_ratio": re.compile(r": (?:its estimate|the [\d.]+% limit nearer 1), ([\d.]+)$"),
}


def take_shared_sources(document: dict[str, Any]) -> dict[str, object]:
    """These formats had two sources for the whole study, among its details."""
    details = document.get("details")
    if not isinstance(details, dict):
        return {}
    return {key: details.pop(key) for key in ("exposure_source", "odds_ratio_source") if key in details}


def take_exposure_name(document: dict[str, Any]) -> object:
    """Up to format 3 the scenarios shared one name for the exposure, among the details."""
    details = document.get("details")
    return details.pop("exposure", "") if isinstance(details, dict) else ""


def from_format_2(scenario: Scenario, sources: dict[str, str]) -> Scenario:
    """No method meant the design's first formula."""
    entries = scenario.entries
    if entries.spec.automatic:
        entries = entries.spread(method=entries.spec.formulas[0])
    design = DESIGNS[entries.values["design"]]
    exposure = next((own.name for own in design.inputs if own.shares_flag == "exposure"), None)
    inputs = {
        "exposure_source": exposure or ("exposure" if entries.spec.exposure_among_controls else design.inputs[0].name),
        "odds_ratio_source": stored_effect(entries.values) or "odds_ratio",
    }
    found = []
    for key, text in sources.items():
        name, value = inputs[key], entries.stated(inputs[key])
        if name in _NAMED_FIGURE and (named := _NAMED_FIGURE[name].search(text)):
            with suppress(InputError):
                value = INPUTS[name].typed(INPUTS[name].read(named[1]))
        if text.strip():
            found.append(Source(name, text, value))
    return replace(scenario, entries=entries, sources=tuple(sorted(found, key=lambda source: source.input)))


def from_format_3(study: Study) -> Study:
    """In this format a pilot's figures were known by their wording, and a share testing positive meant a vaccine."""
    scenarios = tuple(_with_pilot_effect(_still_of_a_vaccine(scenario), study) for scenario in study.scenarios)
    scenarios = tuple(map(_with_placeholders, scenarios))
    what_if = study.what_if
    if study.earlier_data and what_if.odds_ratio_range.strip().endswith(AS_MEASURED):
        what_if = replace(what_if, odds_ratio_range_kind=DESIGNS[designs_for(study.earlier_data)[0]].effect_kind)
    return replace(study, scenarios=scenarios, what_if=what_if)


def _with_placeholders(scenario: Scenario) -> Scenario:
    source = scenario.source("odds_ratio")
    if not source or source.text != "None: a placeholder" or scenario.is_outdated(source):
        return scenario
    unsourced = scenario.entries.given("exposure") == 0.08 and not scenario.source("exposure")
    return with_placeholders(scenario.with_source("odds_ratio", ""), ["exposure"] * unsourced + ["odds_ratio"])


def _still_of_a_vaccine(scenario: Scenario) -> Scenario:
    spec = scenario.spec
    if spec.vaccine or not spec.test_negative or stored_effect(scenario.entries.values):
        return scenario
    # The question seeks the effect, so this value only says in which form.
    return replace(scenario, entries=scenario.entries.changed(effectiveness=INPUTS["effectiveness"].start))


def _with_pilot_effect(scenario: Scenario, study: Study) -> Scenario:
    data, spec = study.earlier_data, scenario.spec
    source = scenario.source(spec.scale.input)
    if not (data and source and source.text.startswith(data.source.strip() or "earlier data")):
        return scenario
    typed = study.what_if.odds_ratio_range if spec.scale.is_odds_ratio else study.what_if.effect_range
    interval = typed.strip().removesuffix(AS_MEASURED)
    taken = PilotEffect(source.input, source.value, spec.effect_kind, interval, is_adjusted(data))
    return replace(scenario, pilot_effect=taken)
