"""From earlier data to a plan, and from a plan to the table that it expects."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ccplanner.engine import display
from ccplanner.engine.errors import InputError
from ccplanner.engine.feasibility.confounding import adjusted_odds_ratio_for
from ccplanner.engine.findings import Finding, note, warning
from ccplanner.engine.inputs.catalogue import INPUTS, description, design_inputs
from ccplanner.engine.inputs.designs import DESIGNS, KINDS
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.inputs.real_world import GROUPS
from ccplanner.engine.inputs.usage import stored_effect
from ccplanner.engine.observed.data import EarlierData, Stratum
from ccplanner.engine.observed.figures import Analysis
from ccplanner.engine.observed.summaries import scores_of
from ccplanner.engine.parts.analyses import NamedConfounders
from ccplanner.engine.parts.exposures import PER_SD, TOP
from ccplanner.engine.pilot_inputs import designs_for, guesses_for, in_sets, rounded
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.spec import Spec
from ccplanner.engine.study import PLACEHOLDER, PilotEffect, Scenario, Study, WhatIf
from ccplanner.engine.whatif.values import AS_MEASURED, read_ends

# What the analysis found that a plan must repeat, by the finding's code.
_CARRIED = {
    "skewed": "pilot_skewed",
    "uneven_trend": "pilot_uneven",
    "matching_ignored": "pilot_matching_ignored",
    "may_be_matched": "pilot_matching_ignored",
}
_FILE_NAME = re.compile(
    r"\w\.(csv|tsv|txt|xlsx?|xlsm|ods|dta|sav|zsav|por|sas7bdat|xpt|docx|html?)\b|^the clipboard|^pasted", re.I
)
_OF_COVARIATES = ("strata_as_factor", "covariates_untangled")
_NOTES = ("stratum_filled_in", "level_filled_in", "strata_joined", *_OF_COVARIATES)
# Where covariates or strata are recast for a plan, these are no longer figures that the pilot printed.
_RECAST = ("exposure", "level_shares", "confounders", "confounder_exposure", "confounder_disease")
_ON_LOGS = " (analysed as its logarithm)"
# These are the pilot's choices, and need no source.
_UNSOURCED = ("stratum_names", "controls_per_case", "confounder_names", "match_on", "bands")


def effects(found: Analysis) -> dict[str, float]:
    """Returns the odds ratios to plan for: the estimate, and the limit nearer 1 if the interval leaves 1 out."""
    choices = {"estimate": found.estimate}
    if found.lower is not None and found.upper is not None and not found.lower <= 1 <= found.upper:
        choices["limit"] = found.lower if found.lower > 1 else found.upper
    return {key: rounded("odds_ratio", value) for key, value in choices.items() if value and value not in (1, math.inf)}


def _unit(old: Entries, data: EarlierData, guesses: Mapping[str, Any], own_odds_ratio: bool) -> dict[str, Any]:
    """Returns what the odds ratio is per: the pilot's own unit, unless the user's odds ratio and unit can stay."""
    if data.fit and data.fit.top:
        keeps_unit = own_odds_ratio and old.given("per") == PER_SD
        return {"quantiles": len(data.levels), "contrast": "top", "per": PER_SD if keeps_unit else TOP}
    if data.levels and not (own_odds_ratio and len(old.values["scores"] or ()) == len(data.levels)):
        return {"scores": scores_of(data.levels) if data.has_doses else None}
    if data.measured:
        if not own_odds_ratio:
            return {"per": PER_SD, "quantiles": None}
        if old.values["per"] != TOP and (
            guesses["exposure_sd"] is None or (old.values["per"] is None and old.values["exposure_sd"] == 1)
        ):
            return {"per": PER_SD}
    return {}


def _cautions(found: Analysis, effect: str | None) -> dict[str, str]:
    """Returns the input that each of the analysis's own warnings bears on."""
    about = {"pilot_skewed": "exposure_sd"} | (
        dict.fromkeys(("pilot_uneven", "pilot_matching_ignored"), "odds_ratio") if effect else {}
    )
    codes = (_CARRIED.get(finding.code) for finding in found.findings)
    return {code: about[code] for code in codes if code in about}


def _in_place_of_confounders(old: Entries) -> dict[str, Any]:
    """Returns the changes that make way for a pilot's covariates. A test that the user chose stays if it can."""
    changes = dict.fromkeys(name for name in GROUPS["Covariates"] if name != "pilot_patterns")
    if old.spec.analysis.names_covariates:
        return changes
    chosen = old.values["test"] != next(iter(DESIGNS[old.values["design"]].model.tests))
    return changes | {
        "method": None,
        "test": old.values["test"] if chosen and old.values["test"] in KINDS["adjusted"].model.tests else None,
    }


def _exposure_name(data: EarlierData, typed: str) -> str:
    """A plan's SD and odds ratio are on the pilot's scale, so the protocol must name a logarithm."""
    name = data.exposure_name or typed.removesuffix(_ON_LOGS)
    if data.measured and data.measured.logged:
        return (name or data.measured.name.removeprefix("log(").removesuffix(")")) + _ON_LOGS
    return name or (data.measured.name if data.measured else "")


def plan_from(
    study: Study, index: int, found: Analysis, design: str, effect: str | None, resumed: Mapping[str, Any] | None = None
) -> Study:
    """Returns the study with one scenario's guesses, their ranges and their sources filled in. Raises InputError.

    `resumed` has the choices that were last made under this design, if the scenario is now in another.
    """
    scenario = study.scenarios[index]
    data = found.data
    old = scenario.entries
    ratio: float = old.values["controls_per_case"] or old.spec.ratio
    own, matching = guesses_for(data, design), DESIGNS[design].pair[0]
    guesses = own.inputs
    # Another design that these counts can fill in must not fall back on figures from elsewhere.
    for other in designs_for(data):
        with suppress(InputError):
            guesses = guesses_for(data, other).inputs | guesses
    inputs = {**(resumed or {}), "design": design, **guesses, **_unit(old, data, guesses, not effect)}
    if design == "matched" and old.values["design"] != "matched":
        inputs.setdefault("correlation", INPUTS["correlation"].start)
    # The question must be one that uses the odds ratio chosen.
    unsuited = effect and not old.uses("odds_ratio")
    inputs["question"] = "size" if unsuited else old.values["question"]
    # Ratios for the old strata say nothing about the new ones.
    if (unsuited and old.values["controls"] is not None) or old.values["stratum_ratios"]:
        inputs.setdefault("controls_per_case", min(max(ratio, 0.01), 100))
    if matching == "individual":
        inputs["controls_per_case"] = min(max(inputs.get("controls_per_case") or ratio, 1), 100)
        if inputs["controls_per_case"] > 1 and design == "matched" and not data.fit:
            inputs["test"] = "score"  # The exact tests are only for pairs.
    # What a pilot saw already has the errors of its measure in it.
    inputs |= {"exposure_as": "measured", "exposure_among": None}
    # The pilot's controls say how its own matching bore on exposure, and its odds ratio is no interaction.
    if matching != "none":
        inputs["match_on"] = guesses.get("match_on")
    if effect:
        inputs |= {"odds_ratio_as": "measured", "modifier": None}
    if design == "matched":
        inputs["correlation_as"] = "measured"
    inputs |= dict.fromkeys(DESIGNS[design].unavailable)
    # Any that the plan holds go with another pilot's exposure and odds ratio.
    inputs.setdefault("pilot_patterns", None)
    if any(one.code in _OF_COVARIATES for one in scenario.standing_cautions):
        inputs |= dict.fromkeys(name for name in GROUPS["Covariates"] if name not in guesses)
    if data.regression:
        inputs |= _in_place_of_confounders(old)
    elif data.fit:
        inputs |= dict.fromkeys(GROUPS["Covariates"]) | {"method": None, "test": None} | guesses
    source = source_of(data)
    sources = {
        name: source for name in guesses if name not in _UNSOURCED and guesses[name] not in (None, INPUTS[name].neutral)
    }
    if "exposure_sd" in sources:
        sources["exposure_sd"] = f"{source}; pooled over cases and controls"
    if own.cautions.keys() & _OF_COVARIATES:
        derived = (name for name in _RECAST if name in sources)
        sources |= dict.fromkeys(derived, f"{source}; derived from its regression")
    ranges = {"exposure_range": _as_measured(_range("exposure", found.exposure_lower, found.exposure_upper))}
    if guesses.get("match_on"):
        # The plan's exposure is then the population's, and the interval is of the controls'.
        ranges["exposure_range"] = ""
    if effect:
        inputs["odds_ratio"], level = effects(found)[effect], INPUTS["confidence"].shown(data.confidence)
        sources["odds_ratio"] = source if effect == "estimate" else f"{source}; the {level} limit nearer 1"
        ranges["odds_ratio_range"] = _as_measured(_range("odds_ratio", found.lower, found.upper))
    elif old.spec.effect_kind != DESIGNS[design].effect_kind:
        inputs.setdefault("odds_ratio", description(design, "odds_ratio").start)
    elif old.values["odds_ratio"] is None and stored_effect(old.values) not in ("effectiveness", "difference"):
        inputs["odds_ratio"] = old.spec.theta if old.uses("odds_ratio") else INPUTS["odds_ratio"].start
    # A vaccine's plan stays in its own terms, unless the estimate must be marked as measured.
    stays = old.spec.vaccine and "effectiveness" in design_inputs(design) and not old.spec.misclassification.present
    if effect and stays and inputs["odds_ratio"] < 1:
        inputs["effectiveness"] = round(1 - inputs.pop("odds_ratio"), 9)
        sources["effectiveness"] = sources.pop("odds_ratio")
        ends = (max(1 - end, 0) for end in (found.upper or 1, found.lower or 0))
        ranges["effect_range"] = _range("effectiveness", *ends)
    entries = old.changed(**inputs)
    # A figure that was a placeholder is one still, unless the data have now taken its place.
    left = tuple(one for one in scenario.cautions if one.code == PLACEHOLDER and one.input not in sources)
    scenario = replace(scenario.with_entries(entries), cautions=left)
    scenario = scenario.with_cautions(own.cautions | _cautions(found, effect))
    if effect:
        name, kind = entries.spec.scale.input, entries.spec.effect_kind
        interval = ranges.get("effect_range", ranges["odds_ratio_range"]).removesuffix(AS_MEASURED)
        scenario = replace(
            scenario, pilot_effect=PilotEffect(name, entries.stated(name), kind, interval, is_adjusted(data))
        )
        ranges["odds_ratio_range_kind"] = kind
    for name, text in sources.items():
        scenario = scenario.with_source(name, text)
    scenario = replace(scenario, exposure_name=_exposure_name(data, scenario.exposure_name))
    return replace(study.spliced(index, index + 1, scenario), what_if=replace(study.what_if, **ranges))


def source_of(data: EarlierData) -> str:
    """Returns the source as a reviewer should read it, who has no use for the name of a file."""
    given = data.source.strip()
    if given and not _FILE_NAME.search(given):
        return given
    cases, controls = data.group_sizes
    return f"our pilot study of {display.sizes(cases, controls) if controls else display.counted(cases, 'case')}"


def rests_on_earlier_data(scenario: Scenario, data: EarlierData) -> bool:
    current = (source for source in scenario.sources if not scenario.is_outdated(source))
    cited = any(source.text.startswith((source_of(data), data.source.strip() or "earlier data")) for source in current)
    return cited or scenario.has_pilot_effect(scenario.entries)


def with_every_exposure(study: Study, index: int, found: Analysis) -> Study:
    """Returns the study with a row for each of the data's exposures that has an odds ratio. Raises InputError."""
    rows = [
        row
        for row in found.by_exposure
        if row.exposed_controls and row.unexposed_controls and row.odds_ratio not in (None, 0, 1, math.inf)
    ]
    if not rows:
        raise InputError("table", "None of the exposures has an odds ratio to plan for.")
    scenario = study.scenarios[index]
    entries = scenario.entries.changed(
        exposure_names=[row.name for row in rows],
        exposures=[
            rounded("exposure", row.exposed_controls / (row.exposed_controls + row.unexposed_controls)) for row in rows
        ],
        odds_ratios=[rounded("odds_ratio", row.odds_ratio or 1) for row in rows],
    )
    scenario = replace(scenario, entries=entries, pilot_effect=None)
    for name in ("exposures", "odds_ratios"):
        scenario = scenario.with_source(name, source_of(found.data))
    # The data's intervals were for one exposure.
    what_if = replace(study.what_if, exposure_range="", odds_ratio_range="", odds_ratio_range_kind="")
    return replace(study.spliced(index, index + 1, scenario), what_if=what_if)


def is_adjusted(data: EarlierData) -> bool:
    """Whether the data's odds ratio allows for matching, strata or covariates."""
    return in_sets(data) or len(data.strata) > 1 or bool(data.adjusted_for or (data.fit and data.fit.grouped_by))


def with_placeholders(scenario: Scenario, names: Iterable[str]) -> Scenario:
    """Marks inputs as holding values that no one gave, so that no report is written from them."""
    for name in names:
        scenario = scenario.with_cautions({PLACEHOLDER: name})
    return scenario


def as_typed_over(scenario: Scenario, odds_ratio: float) -> str:
    """Returns `odds_ratio_as` for a new odds ratio: the earlier data's is as measured, and the user's own is true."""
    was = scenario.has_pilot_effect(scenario.entries)
    now = scenario.has_pilot_effect(scenario.entries.spread(odds_ratio=odds_ratio))
    return str(scenario.entries.values["odds_ratio_as"]) if was == now else "measured" if now else "true"


def what_if_for(spec: Spec, study: Study) -> WhatIf:
    """The scenarios share their ranges, but the earlier data's is only for an odds ratio of the same kind."""
    if study.what_if.odds_ratio_range_kind in ("", spec.effect_kind):
        return study.what_if
    return replace(study.what_if, odds_ratio_range="", odds_ratio_range_kind="")


def doubts(solution: Solution, scenario: Scenario) -> Iterator[Finding]:
    """Yields what must be said of a plan that still rests on earlier data."""
    spec, taken = solution.spec, scenario.pilot_effect
    if names := [name.replace("_", " ") for name in scenario.placeholders]:
        yield warning(PLACEHOLDER, names=names)
    for code in (one.code for one in scenario.standing_cautions if one.code != PLACEHOLDER):
        # Quantiles take no account of the measurement's shape.
        if code != "pilot_skewed" or not scenario.entries.given("quantiles"):
            yield note(code) if code in _NOTES else warning(code)
    if not (taken and spec.question.effect and scenario.has_pilot_effect(scenario.entries)):
        return
    if not taken.adjusted and spec.regression and isinstance(spec.analysis, NamedConfounders):
        crude = spec.as_stated.theta
        adjusted = adjusted_odds_ratio_for(crude, spec.regression)
        if adjusted and abs(math.log(adjusted / crude)) > 0.02:
            yield warning("crude_as_adjusted", odds_ratio=adjusted)
    with suppress(ValueError):
        low, high = read_ends(INPUTS[taken.input], taken.interval)
        if low <= spec.scale.value(1) <= high:
            yield warning("could_be_no_effect", interval=taken.interval)


def _as_measured(interval: str) -> str:
    """Marks a range as measured, so that it keeps its meaning beside a figure of the user's own."""
    return interval and interval + AS_MEASURED


def _range(name: str, low: float | None, high: float | None) -> str:
    """Returns an interval as a range is typed, or nothing if it has an open end, over which there is no average."""
    if low is None or (not low and name != "effectiveness") or high is None or math.isinf(high):
        return ""
    return " to ".join(INPUTS[name].typed(rounded(name, end)) for end in (low, high))


def expected_data(solution: Solution) -> EarlierData | None:
    """Returns the table that a plan expects, in whole numbers, or None unless 2×2 tables hold its whole analysis."""
    if not solution.has_sizes or solution.spec.analysis.names_covariates:
        return None
    strata = []
    for name, (a, b, c, d) in solution.model.expected_tables(*solution.answer.study):
        strata.append(Stratum(name, round(a), round(a + b) - round(a), round(c), round(c + d) - round(c)))
    try:
        return EarlierData(tuple(strata), source="The table that the plan expects")
    except InputError:
        return None
