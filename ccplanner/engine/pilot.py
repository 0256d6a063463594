"""From earlier data to a plan, and from a plan to the table that it expects."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.errors import InputError
from ccplanner.engine.feasibility.confounding import adjusted_odds_ratio_for
from ccplanner.engine.findings import Finding, warning
from ccplanner.engine.inputs.catalogue import INPUTS, description, design_inputs
from ccplanner.engine.inputs.designs import DESIGNS, KINDS
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.inputs.real_world import GROUPS
from ccplanner.engine.inputs.usage import stored_effect
from ccplanner.engine.observed.data import EarlierData, Stratum
from ccplanner.engine.observed.figures import Analysis
from ccplanner.engine.observed.summaries import Level
from ccplanner.engine.parts.analyses import NamedConfounders
from ccplanner.engine.parts.exposures import PER_SD
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.spec import Spec
from ccplanner.engine.study import PilotEffect, Scenario, Study, WhatIf
from ccplanner.engine.whatif.values import AS_MEASURED, read_ends


def _rounded(name: str, value: float) -> float:
    """Rounds a value to the digits that a reader sees, and within the input's limits."""
    low, high = INPUTS[name].limits
    value = min(max(value, low), high)
    shown = display.odds_ratio(value) if name == "odds_ratio" else display.percent(value)
    return float(INPUTS[name].read(shown.replace(",", "")))


def effects(found: Analysis) -> dict[str, float]:
    """Returns the odds ratios to plan for: the estimate, and the limit nearer 1 if the interval leaves 1 out."""
    choices = {"estimate": found.estimate}
    if found.lower is not None and found.upper is not None and not found.lower <= 1 <= found.upper:
        choices["limit"] = found.lower if found.lower > 1 else found.upper
    return {
        key: _rounded("odds_ratio", value) for key, value in choices.items() if value and value not in (1, math.inf)
    }


def designs_for(data: EarlierData) -> list[str]:
    """Returns the designs that these counts can fill in, the likeliest first."""
    if data.levels or data.measured:
        return ["trend" if data.levels else "continuous"]
    if data.regression:
        return ["unmatched"]
    if data.sampling == "matched":
        return ["matched"]
    # An adjusted odds ratio with the pooled exposure would overstate the power of an adjusted analysis.
    return [*["stratified"] * (len(data.strata) > 1), "unmatched", "matched"]


def _exposure(exposed: float, unexposed: float, where: str = "") -> float:
    if not exposed or not unexposed:
        kind = "exposed" if not exposed else "unexposed"
        raise InputError("table", f"There are no {kind} controls{where}, so the counts give no exposure to plan on.")
    return _rounded("exposure", exposed / (exposed + unexposed))


def _level_shares(levels: Sequence[Level]) -> list[float]:
    if empty := [level.name for level in levels if not level.controls]:
        raise InputError("table", f"There are no controls at the level “{empty[0]}”. Merge it with one beside it.")
    total = sum(level.controls for level in levels)
    shares = [_rounded("exposure", level.controls / total) for level in levels]
    # The largest takes up the rounding, so that they add up to the whole.
    largest = shares.index(max(shares))
    shares[largest] = round(shares[largest] + 1 - sum(shares), 9)
    return shares


def _own_inputs(data: EarlierData, design: str) -> dict[str, Any]:
    if data.levels:
        return {"level_shares": _level_shares(data.levels)}
    if data.measured:
        low, high = INPUTS["exposure_sd"].limits
        # An odds ratio per SD does not need the SD, so one in extreme units can be left out.
        return {"exposure_sd": float(f"{data.measured.sd:.4g}") if low <= data.measured.sd <= high else None}
    a, b, c, d = np.array([row.counts for row in data.strata], dtype=float).T
    sets = np.array([row.sets for row in data.strata], dtype=float)
    if design == "stratified":
        rows = [(row.name or str(at), row) for at, row in enumerate(data.strata, 1) if sum(row.counts[:2])]
        return {
            "stratum_names": [name for name, _ in rows],
            "case_shares": [row.sets * sum(row.counts[:2]) for _, row in rows],
            "stratum_exposures": [_exposure(*row.counts[2:], f" in stratum {name}") for name, row in rows],
        }
    inputs: dict[str, Any] = {"exposure": _exposure(sets @ c, sets @ d)}
    if data.regression:
        inputs["pilot_patterns"] = data.regression.patterns.text
    if data.sampling == "matched":
        # The correlation is over every pairing of a case with a control of its set.
        both, case, control, neither = (float(sets @ (x * y)) for x in (a, b) for y in (c, d))
        sds = math.sqrt((both + case) * (control + neither) * (both + control) * (case + neither))
        inputs["correlation"] = min(max(round((both * neither - case * control) / (sds or 1), 2), 0), 0.99)
        sizes = Counter[int]()
        for row in data.strata:
            sizes[round(sum(row.counts[2:]) / max(sum(row.counts[:2]), 1))] += row.sets
        inputs["controls_per_case"] = min(max(sizes.most_common(1)[0][0], 1), 100)
    return inputs


def _unit(old: Entries, data: EarlierData, own_odds_ratio: bool) -> dict[str, Any]:
    """Returns what the odds ratio is per: the pilot's own unit, unless the user's odds ratio and unit can stay."""
    if data.levels and not (own_odds_ratio and len(old.values["scores"] or ()) == len(data.levels)):
        return {"scores": None}
    if data.measured:
        per_sd = old.values["per"] is None and old.values["exposure_sd"] == 1
        if per_sd or not own_odds_ratio or _own_inputs(data, "continuous")["exposure_sd"] is None:
            return {"per": PER_SD}
    return {}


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
    guesses = _own_inputs(data, design)
    # Another design that these counts can fill in must not fall back on figures from elsewhere.
    for other in designs_for(data):
        with suppress(InputError):
            guesses = _own_inputs(data, other) | guesses
    inputs = {**(resumed or {}), "design": design, **guesses, **_unit(old, data, not effect)}
    if design == "matched" and old.values["design"] != "matched":
        inputs.setdefault("correlation", INPUTS["correlation"].start)
    # The question must be one that uses the odds ratio chosen.
    unsuited = effect and not old.uses("odds_ratio")
    inputs["question"] = "size" if unsuited else old.values["question"]
    # Ratios for the old strata say nothing about the new ones.
    if (unsuited and old.values["controls"] is not None) or old.values["stratum_ratios"]:
        inputs.setdefault("controls_per_case", min(max(ratio, 0.01), 100))
    if design == "matched":
        inputs["controls_per_case"] = min(max(round(inputs.get("controls_per_case") or ratio), 1), 100)
        if inputs["controls_per_case"] > 1:
            inputs["test"] = "score"  # It is the only test for sets larger than pairs.
    # What a pilot saw already has the errors of its measure in it.
    inputs |= {"exposure_as": "measured", "exposure_among": None}
    # The pilot's controls say how its own matching bore on exposure, and its odds ratio is no interaction.
    if design in ("matched", "stratified"):
        inputs["match_on"] = None
    if effect:
        inputs |= {"odds_ratio_as": "measured", "modifier": None}
    if design == "matched":
        inputs["correlation_as"] = "measured"
    inputs |= dict.fromkeys(DESIGNS[design].unavailable)
    # Any that the plan holds go with another pilot's exposure and odds ratio.
    inputs.setdefault("pilot_patterns", None)
    if data.regression:
        inputs |= _in_place_of_confounders(old)
    source = source_of(data)
    sources = {
        name: source
        for name in guesses
        if name not in ("stratum_names", "controls_per_case") and guesses[name] is not None
    }
    ranges = {"exposure_range": _as_measured(_range("exposure", found.exposure_lower, found.exposure_upper))}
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
    scenario = scenario.with_entries(entries)
    if effect:
        name, kind = entries.spec.scale.input, entries.spec.effect_kind
        interval = ranges.get("effect_range", ranges["odds_ratio_range"]).removesuffix(AS_MEASURED)
        scenario = replace(
            scenario, pilot_effect=PilotEffect(name, entries.stated(name), kind, interval, is_adjusted(data))
        )
        ranges["odds_ratio_range_kind"] = kind
    for name, text in sources.items():
        scenario = scenario.with_source(name, text)
    return replace(study.spliced(index, index + 1, scenario), what_if=replace(study.what_if, **ranges))


def source_of(data: EarlierData) -> str:
    return data.source.strip() or "earlier data"


def is_adjusted(data: EarlierData) -> bool:
    """Whether the data's odds ratio allows for matching, strata or covariates."""
    return data.sampling == "matched" or len(data.strata) > 1 or data.regression is not None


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
    """Yields the warnings for a plan that still rests on the earlier data's effect."""
    spec, taken = solution.spec, scenario.pilot_effect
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
    return " to ".join(INPUTS[name].typed(_rounded(name, end)) for end in (low, high))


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
