"""The inputs that earlier data give to a plan: its exposure, matching, covariates and losses."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ccplanner.engine import display, pilot_factor
from ccplanner.engine.arrays import Array
from ccplanner.engine.errors import InputError
from ccplanner.engine.inference.patterns import plain_name
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.inputs.designs import DESIGNS, design_named
from ccplanner.engine.inputs.real_world import NORMAL
from ccplanner.engine.limits import MOST_CONFOUNDERS, MOST_CONTROLS_PER_CASE, STRONGEST_CONFOUNDER, STRONGEST_PER_SD
from ccplanner.engine.observed.data import EarlierData, are_sets
from ccplanner.engine.observed.summaries import Fit, Trait, scores_of

_MOST_LISTED_STRATA = 50
_MOST_BANDS = 10
_MOST_CORRELATION = 0.99


@dataclass
class Guesses:
    """`cautions` has the code of each thing that the plan must say of these inputs, and the input that it is about."""

    inputs: dict[str, Any] = field(default_factory=dict)
    cautions: dict[str, str] = field(default_factory=dict)


def rounded(name: str, value: float) -> float:
    """Rounds a value to the digits that a reader sees, and within the input's limits."""
    low, high = INPUTS[name].limits
    value = min(max(value, low), high)
    shown = display.odds_ratio(value) if name == "odds_ratio" else display.percent(value)
    return float(INPUTS[name].read(shown.replace(",", "")))


def in_sets(data: EarlierData) -> bool:
    """Whether the data are matched sets, under that name or as very small strata."""
    small = data.sampling == "controls" and are_sets(data.people_used, sum(row.sets for row in data.strata))
    return data.sampling == "matched" or small


def designs_for(data: EarlierData) -> list[str]:
    """Returns the designs that these data can fill in, the likeliest first."""
    kind = "measured" if data.measured or (data.fit and data.fit.top) else "levels" if data.levels else "binary"
    if in_sets(data):
        return [design_named("individual", kind)]
    if data.fit or data.regression or kind != "binary":
        return [design_named("frequency" if data.fit and data.fit.groups > 1 else "none", kind)]
    # An adjusted odds ratio with the pooled exposure would overstate the power of an adjusted analysis.
    return [*["stratified"] * (len(data.strata) > 1), "unmatched", "matched"]


def _exposure(exposed: float, unexposed: float) -> float:
    if not exposed or not unexposed:
        kind = "exposed" if not exposed else "unexposed"
        raise InputError("table", f"There are no {kind} controls, so the counts give no exposure to plan on.")
    return rounded("exposure", exposed / (exposed + unexposed))


def _level_shares(weights: Sequence[float]) -> list[float]:
    shares = [rounded("exposure", weight / sum(weights)) for weight in weights]
    # The largest takes up the rounding, so that they add up to the whole.
    largest = shares.index(max(shares))
    shares[largest] = round(shares[largest] + 1 - sum(shares), 9)
    return shares


def _of_strata(data: EarlierData) -> Guesses:
    every = np.array([np.multiply(row.counts, row.sets) for row in data.strata], dtype=float)
    overall, used = _exposure(*every[:, 2:].sum(axis=0)), every[:, 0] + every[:, 1] > 0
    names = [row.name or str(at) for at, row in enumerate(data.strata, 1) if used[at - 1]]
    if not names:
        raise InputError("table", "There are no cases, so the counts give no strata to plan on.")
    cases, (exposed, unexposed) = every[used, :2].sum(axis=1), every[used, 2:].T
    # No population has a share of 0, so such a stratum gets one more control, of the average exposure.
    extra = exposed * unexposed == 0
    shares = (exposed + extra * overall) / (exposed + unexposed + extra)
    found = Guesses({"stratum_names": names}, {"stratum_filled_in": "stratum_exposures"} if extra.any() else {})
    if len(names) > _MOST_LISTED_STRATA:
        alike = np.array_split(shares.argsort(), _MOST_LISTED_STRATA)
        shares = np.array([np.average(shares[rows], weights=cases[rows]) for rows in alike])
        cases = np.array([cases[rows].sum() for rows in alike])
        found.inputs["stratum_names"], found.cautions["strata_joined"] = None, "stratum_exposures"
    found.inputs |= {"case_shares": cases.tolist(), "stratum_exposures": [rounded("exposure", one) for one in shares]}
    return found


def _of_tables(data: EarlierData) -> Guesses:
    a, b, c, d = np.array([row.counts for row in data.strata], dtype=float).T
    sets = np.array([row.sets for row in data.strata], dtype=float)
    inputs: dict[str, Any] = {"exposure": _exposure(sets @ c, sets @ d)}
    if data.regression:
        inputs["pilot_patterns"] = data.regression.patterns.text
    if in_sets(data):
        # The correlation is over every pairing of a case with a control of its set.
        both, case, control, neither = (float(sets @ (x * y)) for x in (a, b) for y in (c, d))
        sds = math.sqrt((both + case) * (control + neither) * (both + control) * (case + neither))
        inputs["correlation"] = min(max(round((both * neither - case * control) / (sds or 1), 2), 0), _MOST_CORRELATION)
    return Guesses(inputs)


def _controls_by_level(data: EarlierData) -> tuple[Array, dict[str, str]]:
    """Returns the controls' shares, with half a control at any level that has none."""
    controls = data.group_sizes[1]
    shares = np.array(data.fit.background.shares if data.fit else [level.controls / controls for level in data.levels])
    filled = np.where(shares > 0, shares, 0.5 / controls)
    name = "level_shares" if data.levels else "exposure"
    return filled / filled.sum(), {} if shares.all() else {"level_filled_in": name}


def _shares_inputs(data: EarlierData, shares: Sequence[float]) -> dict[str, Any]:
    return {"level_shares": _level_shares(shares)} if data.levels else {"exposure": rounded("exposure", shares[1])}


def _of_measurement(data: EarlierData) -> dict[str, Any]:
    low, high = INPUTS["exposure_sd"].limits
    # An odds ratio per SD does not need the SD, so one in extreme units can be left out.
    sd = data.measured.sd if data.measured else 0
    return {"exposure_sd": float(f"{sd:.4g}") if low <= sd <= high else None}


def _fewer(traits: Sequence[Trait], most: int, span: float) -> list[Trait]:
    """Keeps the strongest covariates, and puts two in place of the rest that bear as much on exposure and disease."""
    if len(traits) <= most:
        return list(traits)
    slopes = np.array(
        [
            np.multiply((one.link, one.effect), math.sqrt(one.share * (1 - one.share)) if one.share else 1)
            for one in traits
        ]
    )
    order = np.argsort(-np.hypot(*(slopes * (span, 1)).T))
    rest = np.linalg.qr(slopes[order[most - 2 :]]).R.tolist()
    kept = [traits[at] for at in sorted(order[: most - 2])]
    return kept + [Trait(f"other covariates {at}", None, *row) for at, row in enumerate(rest, 1)]


def _of_traits(traits: Sequence[Trait]) -> Guesses:
    names: list[str] = []
    for one in traits:
        name = " ".join(plain_name(one.name).split())
        names.append(f"{name[:50]} {len(names) + 1}" if name.casefold() in map(str.casefold, names) else name)
    shares = [NORMAL if one.share is None else rounded("exposure", min(max(one.share, 0.001), 0.999)) for one in traits]
    found = Guesses({"confounder_names": names, "confounders": shares})
    limits = np.log([STRONGEST_PER_SD if one.share is None else STRONGEST_CONFOUNDER for one in traits])
    links, effects = np.array([(one.link, one.effect) for one in traits]).T
    for name, logs in (("confounder_exposure", links), ("confounder_disease", effects)):
        found.inputs[name] = [rounded("odds_ratio", math.exp(log)) for log in logs.round(7).clip(-limits, limits)]
        if (np.abs(logs) > limits).any():
            found.cautions["covariate_capped"] = name
    return found


def _of_fit(data: EarlierData, fit: Fit, matching: str) -> Guesses:
    background, measured, found = fit.background, bool(data.measured or fit.top), Guesses()
    scores = np.array(scores_of(data.levels) if data.levels and not measured else (0.0, 1.0))
    traits = _fewer(background.traits, MOST_CONFOUNDERS - (matching == "frequency"), float(np.ptp(scores)))
    if measured:
        found.inputs |= _of_measurement(data)
        if matching == "frequency":
            traits.append(pilot_factor.for_measurement(fit.grouped_by, background, traits))
    else:
        shares, found.cautions = _controls_by_level(data)
        wanted: Sequence[float] = shares.tolist()
        if matching == "frequency":
            slope = fit.exposure.log_odds_ratio
            factor, wanted = pilot_factor.for_levels(fit.grouped_by, background, traits, shares, scores, slope)
            traits.append(factor)
        found.inputs |= _shares_inputs(data, wanted)
    if traits:
        named = _of_traits(traits)
        found = Guesses(found.inputs | named.inputs, found.cautions | named.cautions)
    if len(background.traits) > 1 or (background.traits and matching != "none"):
        found.cautions["covariates_untangled"] = "confounder_disease"
    if matching == "individual":
        found.inputs["correlation"] = min(round(background.correlation, 2), _MOST_CORRELATION)
    if matching == "frequency":
        found.inputs |= {"match_on": found.inputs["confounder_names"][-1:], "bands": min(fit.groups, _MOST_BANDS)}
        found.cautions["strata_as_factor"] = "confounder_exposure"
    return found


def _recruited(data: EarlierData) -> tuple[float, float]:
    """Returns the cases and the controls, with those who were lost to missing values.

    Those whose group is itself missing are shared out as the rest are.
    """
    lost = [group for group in data.left_out if group.missing]
    cases, controls = data.group_sizes
    cases, controls = cases + sum(one.cases for one in lost), controls + sum(one.controls for one in lost)
    more = 1 + sum(one.people - one.cases - one.controls for one in lost) / max(cases + controls, 1)
    return cases * more, controls * more


def _of_recruitment(data: EarlierData) -> dict[str, float]:
    recruited, inputs = _recruited(data), {}
    for name, used, everyone in zip(("case_loss", "control_loss"), data.group_sizes, recruited, strict=True):
        if everyone and any(group.missing for group in data.left_out):
            inputs[name] = min(round(1 - used / everyone, 3), INPUTS[name].limits[1])
    if in_sets(data):
        inputs["controls_per_case"] = min(max(round(recruited[1] / (recruited[0] or 1), 1), 1), MOST_CONTROLS_PER_CASE)
    return inputs


def guesses_for(data: EarlierData, design: str) -> Guesses:
    """Raises InputError if the data give no exposure to plan on."""
    if data.fit:
        found = _of_fit(data, data.fit, DESIGNS[design].pair[0])
    elif data.measured:
        found = Guesses(_of_measurement(data))
    elif data.levels:
        shares, cautions = _controls_by_level(data)
        found = Guesses(_shares_inputs(data, shares.tolist()), cautions)
    else:
        found = _of_strata(data) if design == "stratified" else _of_tables(data)
    return replace(found, inputs=found.inputs | _of_recruitment(data))
