"""From earlier data to a plan, and from a plan to the table that it expects."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ccplanner.engine import display
from ccplanner.engine.designs import DESIGNS
from ccplanner.engine.designs.adjusted import Adjusted
from ccplanner.engine.designs.continuous import ONE_SD
from ccplanner.engine.errors import InputError
from ccplanner.engine.findings import Finding, warning
from ccplanner.engine.inputs.real_world import GROUPS
from ccplanner.engine.observed.data import EarlierData, Stratum
from ccplanner.engine.observed.figures import Analysis
from ccplanner.engine.observed.summaries import Level
from ccplanner.engine.solving.catalogue import INPUTS, description, design_inputs
from ccplanner.engine.solving.proposal import Proposal
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import Scenario, Study, WhatIf
from ccplanner.engine.whatif.values import AS_MEASURED, read_ends


def _rounded(name: str, value: float) -> float:
    """To the digits that a reader sees, and within the input's limits."""
    low, high = INPUTS[name].limits
    value = min(max(value, low), high)
    shown = display.odds_ratio(value) if name == "odds_ratio" else display.percent(value)
    return float(INPUTS[name].read(shown.replace(",", "")))


def effects(found: Analysis) -> dict[str, float]:
    """The odds ratios that can be planned for. The cautious limit is that nearer 1, if the interval leaves 1 out."""
    choices = {"estimate": found.estimate}
    if found.lower is not None and found.upper is not None and not found.lower <= 1 <= found.upper:
        choices["limit"] = found.lower if found.lower > 1 else found.upper
    return {
        key: _rounded("odds_ratio", value) for key, value in choices.items() if value and value not in (1, math.inf)
    }


def designs_for(data: EarlierData) -> list[str]:
    """Those that these counts can fill in, the likeliest first."""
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
        # Over every pairing of a case with a control of its set.
        both, case, control, neither = (float(sets @ (x * y)) for x in (a, b) for y in (c, d))
        spread = math.sqrt((both + case) * (control + neither) * (both + control) * (case + neither))
        inputs["correlation"] = min(max(round((both * neither - case * control) / (spread or 1), 2), 0), 0.99)
        sizes = Counter[int]()
        for row in data.strata:
            sizes[round(sum(row.counts[2:]) / max(sum(row.counts[:2]), 1))] += row.sets
        inputs["controls_per_case"] = min(max(sizes.most_common(1)[0][0], 1), 100)
    return inputs


def _unit(old: Proposal, data: EarlierData, own_odds_ratio: bool) -> dict[str, Any]:
    """What the odds ratio is for: the pilot's own unit, unless the user's odds ratio stays and its unit can too."""
    if data.levels and not (own_odds_ratio and len(old.values["scores"] or ()) == len(data.levels)):
        return {"scores": None}
    if data.measured:
        per_sd = old.values["per"] is None and old.values["exposure_sd"] == 1
        if per_sd or not own_odds_ratio or _own_inputs(data, "continuous")["exposure_sd"] is None:
            return {"per": ONE_SD}
    return {}


def _in_place_of_confounders(old: Proposal) -> dict[str, Any]:
    """The changes that make way for a pilot's covariates. A test that the user chose stays if it can."""
    changes = dict.fromkeys(name for name in GROUPS["Confounders"] if name != "pilot_patterns")
    if old.names_confounders:
        return changes
    chosen = old.test.name != next(iter(DESIGNS[old.design.name].tests))
    return changes | {"method": None, "test": old.test.name if chosen and old.test.name in Adjusted.tests else None}


def plan_from(
    study: Study, index: int, found: Analysis, design: str, effect: str | None, resumed: Mapping[str, Any] | None = None
) -> Study:
    """With one scenario's guesses, their ranges and their sources filled in. Raises InputError.

    `resumed` has the choices that were last made under this design, if the scenario is now in another.
    """
    scenario, data, old = study.scenarios[index], found.data, study.scenarios[index].proposal
    guesses = _own_inputs(data, design)
    # Another design that these counts can fill in must not fall back on figures from elsewhere.
    for other in designs_for(data):
        with suppress(InputError):
            guesses = _own_inputs(data, other) | guesses
    inputs = {**(resumed or {}), "design": design, **guesses, **_unit(old, data, not effect)}
    if design == "matched" and old.design.name != "matched":
        inputs.setdefault("correlation", INPUTS["correlation"].start)
    # The question must be one that the design answers, and that uses the odds ratio chosen.
    unsuited = (old.uses("limit_ratio") and design != "unmatched") or (effect and not old.uses("odds_ratio"))
    inputs["question"] = "size" if unsuited else old.question.name
    # Ratios for the old strata say nothing about the new ones.
    if (unsuited and old.values["controls"] is not None) or old.values["stratum_ratios"]:
        inputs.setdefault("controls_per_case", min(max(old.ratio, 0.01), 100))
    if design == "matched":
        inputs["controls_per_case"] = min(max(round(inputs.get("controls_per_case", old.ratio)), 1), 100)
        if inputs["controls_per_case"] > 1:
            inputs["test"] = "score"  # The only one for sets larger than pairs.
    # What a pilot saw already has the errors of its measure in it.
    inputs |= {"exposure_as": "measured", "exposure_among": None}
    if effect:
        inputs["odds_ratio_as"] = "measured"
    if design == "matched":
        inputs["correlation_as"] = "measured"
    inputs |= dict.fromkeys(DESIGNS[design].unavailable)
    # Any that the plan holds go with another pilot's exposure and odds ratio.
    inputs.setdefault("pilot_patterns", None)
    if data.regression:
        inputs |= _in_place_of_confounders(old)
    source = _source(data)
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
    elif old.design.effect_kind != DESIGNS[design].effect_kind:
        inputs.setdefault("odds_ratio", description(design, "odds_ratio").start)
    elif old.values["odds_ratio"] is None and old.effect_input not in ("effectiveness", "difference"):
        inputs["odds_ratio"] = old.theta if old.uses("odds_ratio") else INPUTS["odds_ratio"].start
    # A vaccine's plan stays in its own terms, unless the estimate must be marked as measured.
    stays = old.vaccine and "effectiveness" in design_inputs(design) and not old.design.misclassification.present
    if effect and stays and inputs["odds_ratio"] < 1:
        inputs["effectiveness"] = round(1 - inputs.pop("odds_ratio"), 9)
        sources["effectiveness"] = sources.pop("odds_ratio")
        ends = (max(1 - end, 0) for end in (found.upper or 1, found.lower or 0))
        ranges["effect_range"] = _range("effectiveness", *ends)
    scenario = scenario.with_proposal(old.changed(**inputs))
    for name, text in sources.items():
        scenario = scenario.with_source(name, text)
    return replace(study.spliced(index, index + 1, scenario), what_if=replace(study.what_if, **ranges))


def _source(data: EarlierData) -> str:
    return data.source.strip() or "earlier data"


def _cited(scenario: Scenario, study: Study, name: str) -> bool:
    """Whether the input has the value that the earlier data gave it."""
    source, data = scenario.source(name), study.earlier_data
    return bool(data and source and source.text.startswith(_source(data)) and not scenario.is_outdated(source))


def as_typed_over(scenario: Scenario, study: Study, odds_ratio: float) -> str:
    """What `odds_ratio_as` becomes on typing one: the earlier data's is as measured, and the user's own is true."""
    typed = replace(scenario, proposal=scenario.proposal.spread(odds_ratio=odds_ratio))
    was, now = (_cited(one, study, "odds_ratio") for one in (scenario, typed))
    return str(scenario.proposal.values["odds_ratio_as"]) if was == now else "measured" if now else "true"


def what_if_for(proposal: Proposal, study: Study) -> WhatIf:
    """The scenarios share their ranges, but the earlier data's is only for an odds ratio of the same kind."""
    data, settings = study.earlier_data, study.what_if
    theirs = settings.odds_ratio_range.strip().endswith(AS_MEASURED)
    if data and theirs and DESIGNS[designs_for(data)[0]].effect_kind != proposal.design.effect_kind:
        return replace(settings, odds_ratio_range="")
    return settings


def doubts(solution: Solution, scenario: Scenario, study: Study) -> Iterator[Finding]:
    """For a plan that still rests on the earlier data's effect."""
    proposal, data = solution.proposal, study.earlier_data
    name, scale = proposal.scale.input, proposal.scale
    if not (data and proposal.uses(name) and _cited(scenario, study, name)):
        return
    unadjusted = data.sampling != "matched" and len(data.strata) == 1 and not data.regression
    if unadjusted and proposal.given("confounders") and isinstance(solution.design, Adjusted):
        crude = scale.odds_ratio(proposal.given(name))
        if (adjusted := solution.design.adjusted_odds_ratio_for(crude)) and abs(math.log(adjusted / crude)) > 0.02:
            yield warning("crude_as_adjusted", odds_ratio=adjusted)
    # Planning from the data has put their interval here, which spares analysing them again at each edit.
    typed = study.what_if.odds_ratio_range if name == "odds_ratio" else study.what_if.effect_range
    interval = typed.strip().removesuffix(AS_MEASURED)
    with suppress(ValueError):
        low, high = read_ends(INPUTS[name], interval)
        if low <= scale.value(1) <= high:
            yield warning("could_be_no_effect", interval=interval)


def _as_measured(interval: str) -> str:
    """Marked, so that it keeps its meaning beside a figure of the user's own."""
    return interval and interval + AS_MEASURED


def _range(name: str, low: float | None, high: float | None) -> str:
    """Empty for an interval with an open end, over which there is no average."""
    if low is None or (not low and name != "effectiveness") or high is None or math.isinf(high):
        return ""
    return " to ".join(INPUTS[name].typed(_rounded(name, end)) for end in (low, high))


def expected_data(solution: Solution) -> EarlierData | None:
    """The table that a design expects, in whole numbers; None unless it has 2×2 tables that hold its whole analysis."""
    if not solution.has_sizes or solution.proposal.names_confounders:
        return None
    strata = []
    for name, (a, b, c, d) in solution.design.expected_tables(*solution.answer.study):
        strata.append(Stratum(name, round(a), round(a + b) - round(a), round(c), round(c + d) - round(c)))
    try:
        return EarlierData(tuple(strata), source="The table that the plan expects")
    except InputError:
        return None
