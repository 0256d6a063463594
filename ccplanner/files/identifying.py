"""Finds what in a study could identify people, so that the user is told before it is saved or reported."""

import re
from dataclasses import replace
from typing import NamedTuple

from ccplanner.engine.inference.patterns import Patterns
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.observed.data import EarlierData, Stratum
from ccplanner.engine.observed.pairs import PAIRS
from ccplanner.engine.observed.rare_patterns import has_rare_patterns, merge_rare_patterns
from ccplanner.engine.observed.summaries import FEWEST_PEOPLE
from ccplanner.engine.study import Scenario, Study

# An email address, or a run of digits as long as a hospital or telephone number that is not a round amount.
_PERSONAL = re.compile(r"\w@\w|(?<![\d.])\d{3}(?: ?\d){4,}(?<!000)(?<!999)(?!\d)")
# The names that ccplanner itself gives to matched sets with the same counts.
_NAME_OF_SETS = re.compile(r"Exposed: \d+/\d+ cases, \d+/\d+ controls")


class Identifying(NamedTuple):
    """The names of strata that may identify people, and whether some pattern of covariates has too few people.

    Only a study from an earlier release, or typed patterns, can have `rare_patterns`.
    """

    names: tuple[str, ...]
    rare_patterns: bool


def find_identifying(study: Study) -> Identifying | None:
    """What may identify people, or None if nothing does."""
    each = [study.earlier_data, *study.earlier_data.exposures] if study.earlier_data else []
    names = [row.name for data in each if data.stratified for row in data.strata if _names_few_people(row)]
    every_name = [row.name for data in each for row in data.strata]
    patterns = [data.regression.patterns for data in each if data.regression]
    for scenario in study.scenarios:
        every_name += _stratum_names(scenario.entries)
        if own := _patterns(scenario.entries):
            patterns.append(own)
    names += filter(_PERSONAL.search, every_name)
    found = Identifying(tuple(dict.fromkeys(names)), any(map(has_rare_patterns, patterns)))
    return found if found.names or found.rare_patterns else None


def without_identifying(study: Study) -> Study:
    """The study with its rare patterns merged, and with strata numbered wherever a name may identify people."""
    found = find_identifying(study)
    if not found:
        return study
    names = set(found.names)
    data = study.earlier_data and _cleared_data(study.earlier_data, names)
    scenarios = tuple(_cleared_scenario(scenario, names) for scenario in study.scenarios)
    return replace(study, scenarios=scenarios, earlier_data=data)


def _names_few_people(row: Stratum) -> bool:
    if not row.name or row.name in PAIRS or _NAME_OF_SETS.fullmatch(row.name):
        return False
    return 0 < row.sets * sum(row.counts) < FEWEST_PEOPLE


def _stratum_names(entries: Entries) -> tuple[str, ...]:
    return tuple(entries.values["stratum_names"] or ())


def _patterns(entries: Entries) -> Patterns | None:
    text = entries.values["pilot_patterns"]
    return Patterns.read(text) if text else None


def _cleared_data(data: EarlierData, names: set[str]) -> EarlierData:
    # All the names go, because the larger strata of a list of households are households too.
    if any(row.name in names for row in data.strata):
        data = replace(data, strata=tuple(replace(row, name="") for row in data.strata))
    if data.regression:
        exposed, unexposed = data.strata[0].counts[2:]
        # Half a control keeps the exposure inside its range, even in a file that was edited by hand.
        patterns = merge_rare_patterns(data.regression.patterns, (exposed + 0.5) / (exposed + unexposed + 1))
        data = replace(data, regression=replace(data.regression, patterns=patterns))
    return replace(data, exposures=tuple(_cleared_data(one, names) for one in data.exposures))


def _cleared_scenario(scenario: Scenario, names: set[str]) -> Scenario:
    entries = scenario.entries
    if names.intersection(_stratum_names(entries)):
        entries = entries.changed(stratum_names=None)
        # A source repeats the value that it was given for.
        scenario = scenario.with_source("stratum_names", "")
    patterns = _patterns(entries)
    if patterns and has_rare_patterns(patterns):
        # A scenario of another design may hold patterns that it does not use, and no exposure.
        exposure = entries.values["exposure"] or 0.5
        entries = entries.changed(pilot_patterns=merge_rare_patterns(patterns, exposure).text)
    return replace(scenario, entries=entries)
