"""An earlier study's estimate in words, and what planning from it has changed."""

import math

from ccplanner.engine import display
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.observed.data import COMPARED, EarlierData
from ccplanner.engine.observed.figures import Analysis
from ccplanner.engine.observed.measured import SKEWED
from ccplanner.engine.observed.summaries import Regression, per_unit

_LEADS = {
    "woolf": "Counts of this size suit Woolf's interval and the Wald test",
    "exact": "Small counts and matched sets need the exact conditional estimate, interval and central test",
    "mantel-haenszel": "The Mantel-Haenszel estimate and test allow for the strata",
    "rate-ratio": "This compares the cases with their known denominators",
    "trend": "The test for trend is Cochran and Armitage's",
    "means": "This comes from the difference in means, and the t-test",
    "regression": "The interval and test are Wald's, from logistic regression",
}
# Choices that a pilot says nothing about, but that its design may not allow.
_CHOICES = (
    "question",
    "method",
    "test",
    "controls_per_case",
    "scores",
    "per",
    "confounders",
    "confounder_r2",
    "pilot_patterns",
)


def level(found: Analysis) -> str:
    return INPUTS["confidence"].shown(found.data.confidence)


def _noun(found: Analysis) -> str:
    if found.data.levels or found.data.measured:
        return f"odds ratio per {'level' if found.data.levels else 'SD'}"
    return "rate ratio" if found.data.sampling == "denominators" else "odds ratio"


def headline(found: Analysis) -> str:
    if found.estimate is None:
        return f"These counts give no {_noun(found)}"
    noun = f"adjusted {_noun(found)}" if found.data.stratified or found.data.regression else _noun(found)
    text = f"{noun[0].upper()}{noun[1:]} {display.estimate(found.estimate)}"
    if found.lower is None or found.upper is None:
        return text
    return f"{text} ({level(found)} interval {display.estimate(found.lower)} to {display.estimate(found.upper)})"


def _comparison(found: Analysis, times: str) -> str:
    data = found.data
    if data.levels:
        return f"Each step up from one level to the next goes with {times} times the odds of disease."
    if data.measured:
        step = f"one SD ({display.number(data.measured.sd)}) more of {data.measured.name}"
        return f"People with {step} have {times} times the odds of disease."
    alike = ""
    if found.adjusted_for:
        alike = f" with the same {display.listed(found.adjusted_for)}"
    elif data.stratified:
        alike = f" in the same {'matched set' if data.sampling == 'matched' else 'stratum'}"
    measure = "rate" if data.sampling == "denominators" else "odds"
    return f"Exposed people have {times} times the {measure} of disease of unexposed people{alike}."


def _meaning(found: Analysis) -> list[str]:
    said = []
    if found.estimate and math.isfinite(found.estimate):
        said.append(_comparison(found, display.estimate(found.estimate)))
    if found.lower is not None and found.upper is not None:
        if found.lower <= 1 <= found.upper:
            said.append("The interval takes in 1, so there may be no link at all.")
        else:
            said.append("The interval leaves out 1, so chance alone is an unlikely explanation.")
    return said


def _covariates(regression: Regression) -> str:
    slopes = {slope.name for slope in regression.covariates}
    amounts = [name for name in regression.patterns.names if per_unit(name) in slopes]
    kinds = {
        f"as {'numbers, each' if amounts[1:] else 'a number'} with a straight-line effect": amounts,
        "as categories": [name for name in regression.patterns.names if name not in amounts],
    }
    taken = [f"{display.listed(names)} {how}" for how, names in kinds.items() if names]
    return f"The regression takes {', and '.join(taken)}."


def basis(found: Analysis) -> str:
    """Says what the headline means, and then how it was found."""
    said = _meaning(found)
    if found.estimate is not None or found.p is not None:
        p = "" if found.p is None else f": p = {display.p_value(found.p)}".replace("= <", "<")
        said.append(f"{_LEADS[found.estimate_by]}{p}.")
    if found.data.regression:
        said.append(_covariates(found.data.regression))
    if found.exposure is not None:
        ends = (found.exposure_lower, found.exposure_upper)
        interval = "" if None in ends else f" ({' to '.join(display.percent(end or 0) for end in ends)})"
        said.append(
            f"Exposure among the {COMPARED[found.data.sampling]} is {display.percent(found.exposure)}{interval}."
        )
    return " ".join(said)


def flow(data: EarlierData) -> str:
    """Says how many people were used and how many left out, and why."""
    cases, controls = data.group_sizes
    if data.sampling == "denominators":
        everyone, groups = display.counted(data.people_in_file, "case"), ""
    else:
        everyone = f"{data.people_in_file:,} {'person' if data.people_in_file == 1 else 'people'}"
        groups = f" ({display.sizes(cases, controls)})"
    if not data.left_out:
        return f"Used: all {everyone}{groups}."
    reasons = "; ".join(f"{group.people:,} because {group.reason}" for group in data.left_out)
    return f"Used: {data.people_used:,} of the {everyone}{groups}. Left out: {reasons}."


def _odds_ratio_notice(before: Entries, after: Entries, own: bool) -> str:
    def stated(entries: Entries) -> str:
        return f"{display.number(entries.value('odds_ratio'), 6)} {entries.spec.exposure.effect_unit}".strip()

    if not (before.uses("odds_ratio") and after.uses("odds_ratio")) or stated(before) == stated(after):
        return ""
    if own:
        return f"The odds ratio is now {stated(after)}, not {stated(before)}, which meant something else. Check it."
    return f"The odds ratio is now the earlier data's {stated(after)}, not {stated(before)}."


def _choice_notice(name: str, before: Entries, after: Entries) -> str:
    old, new = before.values[name], after.values[name]
    if old == new or old in (None, INPUTS[name].neutral) or not (name == "question" or before.uses(name)):
        return ""
    title = "Question" if name == "question" else INPUTS[name].label
    was = before.described(name).shown(old)
    if new in (None, INPUTS[name].neutral):
        return f"Taken out: {'the named confounders' if name == 'confounders' else INPUTS[name].stated(old)}."
    return f"{title}: now “{after.described(name).shown(new)}”, not “{was}”."


def plan_notices(before: Entries, after: Entries, found: Analysis, own_odds_ratio: bool) -> list[str]:
    """Says which of the user's own entries planning from the data has changed, and what to beware of."""
    notices = {"odds_ratio": _odds_ratio_notice(before, after, own_odds_ratio)}
    notices |= {name: _choice_notice(name, before, after) for name in (*_CHOICES, "sensitivity", "specificity")}
    if after.values["design"] == "matched" != before.values["design"] and found.data.sampling != "matched":
        correlation = display.number(after.values["correlation"])
        notices["correlation"] = f"These data were not matched, so the correlation, {correlation}, is not from them."
    skewness = max(found.skewness_controls or 0, found.skewness_cases or 0, key=abs)
    if abs(skewness) >= SKEWED:
        notices["skew"] = (
            f"⚠ The pilot's exposure is skewed (skewness {display.number(skewness, 2)}), but the plan assumes a "
            "bell-shaped spread, so its real power may be lower."
        )
    return [text for text in notices.values() if text]
