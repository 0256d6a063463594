"""Brings a study of format 1 or 2 up to date, with the method, and so the sizes, that it had."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ccplanner.engine.errors import InputError
from ccplanner.engine.solving.catalogue import INPUTS
from ccplanner.engine.study import Scenario, Source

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


def from_format_2(scenario: Scenario, sources: dict[str, str]) -> Scenario:
    """No method meant the design's first formula."""
    proposal = scenario.proposal.as_released
    exposure = next((own.name for own in proposal.design.inputs if own.shares_flag == "exposure"), None)
    inputs = {
        "exposure_source": exposure or ("exposure" if proposal.exposure else proposal.design.inputs[0].name),
        "odds_ratio_source": proposal.effect_input,
    }
    found = []
    for key, text in sources.items():
        name, value = inputs[key], proposal.stated(inputs[key])
        if name in _NAMED_FIGURE and (named := _NAMED_FIGURE[name].search(text)):
            with suppress(InputError):
                value = INPUTS[name].typed(INPUTS[name].read(named[1]))
        if text.strip():
            found.append(Source(name, text, value))
    return replace(scenario, proposal=proposal, sources=tuple(sorted(found, key=lambda source: source.input)))
