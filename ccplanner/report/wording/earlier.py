"""An earlier study's estimate in words, and what planning from it has changed."""

import math

from ccplanner.engine import display
from ccplanner.engine.inputs.catalogue import INPUTS
from ccplanner.engine.inputs.entries import Entries
from ccplanner.engine.observed.data import COMPARED, EarlierData
from ccplanner.engine.observed.figures import Analysis
from ccplanner.engine.observed.summaries import Slope, exponential, per_unit
from ccplanner.engine.parts.exposures import Quantiles
from ccplanner.engine.pilot import is_adjusted, source_of
from ccplanner.engine.pilot_inputs import in_sets
from ccplanner.engine.study import Scenario

_LEADS = {
    "woolf": "Counts of this size suit Woolf's interval and the Wald test",
    "exact": "Small counts and matched sets need the exact conditional estimate, interval and central test",
    "mantel-haenszel": "The Mantel-Haenszel estimate and test allow for the strata",
    "rate-ratio": "This compares the cases with their known denominators",
    "trend": "The test for trend is Cochran and Armitage's",
    "means": "This comes from the difference in means, and the t-test",
    "regression": "The interval and test are Wald's, from {method}",
}
# Choices that a pilot says nothing about, but that its design may not allow.
_CHOICES = (
    "question",
    "method",
    "test",
    "controls_per_case",
    "scores",
    "per",
    "quantiles",
    "confounders",
    "confounder_r2",
    "pilot_patterns",
)


_LOSSES = ("case_loss", "control_loss")


def level(found: Analysis) -> str:
    return INPUTS["confidence"].shown(found.data.confidence)


def method(data: EarlierData) -> str:
    return "conditional logistic regression" if data.sampling == "matched" else "logistic regression"


def unit(data: EarlierData) -> str:
    """Says what the leading odds ratio is for, if that does not go without saying."""
    if data.fit and data.fit.top:
        return f"for the top {Quantiles(len(data.levels)).noun} against the bottom"
    if data.levels:
        return "per unit of dose" if data.has_doses else "per level"
    return "per SD" if data.measured else ""


def _noun(found: Analysis) -> str:
    return "rate ratio" if found.data.sampling == "denominators" else f"odds ratio {unit(found.data)}".strip()


def headline(found: Analysis) -> str:
    name = found.data.exposure_name
    return f"{name}: {_estimate(found)}" if name else _estimate(found)


def for_a_reviewer(found: Analysis) -> str:
    """Sums up the earlier data that a plan rests on."""
    data, estimate = found.data, _estimate(found)
    said = f"Our assumptions draw on {source_of(data)}"
    if data.people_left_out:
        said += f", leaving out {display.count(data.people_left_out)} more who could not be used"
    if found.estimate is None or found.by_exposure:
        return f"{said}."
    return f"{said}. The estimate there: {estimate[0].lower()}{estimate[1:]}."


def _estimate(found: Analysis) -> str:
    if found.estimate is None:
        return f"These counts give no {_noun(found)}"
    noun = f"adjusted {_noun(found)}" if found.data.stratified or is_adjusted(found.data) else _noun(found)
    text = f"{noun[0].upper()}{noun[1:]} {display.estimate(found.estimate)}"
    if found.lower is None or found.upper is None:
        return text
    return f"{text} ({level(found)} interval {display.estimate(found.lower)} to {display.estimate(found.upper)})"


def _alike(data: EarlierData) -> str:
    """Says who is compared with whom."""
    grouped = data.stratified or (data.fit and data.fit.grouped_by)
    said = [f"in the same {'matched set' if data.sampling == 'matched' else 'stratum'}"] if grouped else []
    said += [f"alike in {display.listed(data.adjusted_for)}"] if data.adjusted_for else []
    return " and ".join(said)


def _comparison(found: Analysis, times: str) -> str:
    data, alike = found.data, _alike(found.data)
    among = f", among people {alike}" if alike else ""
    if data.fit and data.fit.top:
        top = f"the top {Quantiles(len(data.levels)).noun} of {data.fit.exposure.name}"
        return f"People in {top} have {times} times the odds of disease of those in the bottom one{among}."
    if data.levels:
        step = "unit more of dose" if data.has_doses else "step up from one level to the next"
        return f"Each {step} goes with {times} times the odds of disease{among}."
    if measured := data.measured:
        step = f"one SD ({display.number(measured.sd)}) more of {measured.name}"
        said = f"People with {step} have {times} times the odds of disease{among}."
        if found.estimate and (measured.logged or data.fit):
            slope = math.log(found.estimate) / measured.sd
            per, size = ("doubling", math.log(2)) if measured.logged else ("unit", 1)
            said += f" That is {display.estimate(exponential(slope * size))} for each {per}."
        return said
    measure = "rate" if data.sampling == "denominators" else "odds"
    return f"Exposed people have {times} times the {measure} of disease of unexposed people{alike and ' '}{alike}."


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


def covariate_slopes(data: EarlierData) -> tuple[Slope, ...]:
    fitted = data.regression or data.fit
    return fitted.covariates if fitted else ()


def _covariates(data: EarlierData) -> str:
    slopes = {slope.name for slope in covariate_slopes(data)}
    amounts = [name for name in data.adjusted_for if per_unit(name) in slopes]
    kinds = {
        f"as {'numbers, each' if amounts[1:] else 'a number'} with a straight-line effect": amounts,
        "as categories": [name for name in data.adjusted_for if name not in amounts],
    }
    taken = [f"{display.listed(names)} {how}" for how, names in kinds.items() if names]
    return f"The regression takes {', and '.join(taken)}."


def basis(found: Analysis) -> str:
    """Says what the headline means, and then how it was found."""
    said = _meaning(found)
    if found.estimate is not None or found.p is not None:
        p = "" if found.p is None else f": p = {display.p_value(found.p)}".replace("= <", "<")
        said.append(f"{_LEADS[found.estimate_by].format(method=method(found.data))}{p}.")
    if found.data.adjusted_for:
        said.append(_covariates(found.data))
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


def no_plan_yet(scenario: Scenario) -> str:
    names = " and no ".join(name.replace("_", " ") for name in scenario.placeholders)
    return f"The earlier data gave no {names} to plan on. Type your own in the window, in place of the placeholder."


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
    if name == "confounders":
        return "The covariates are now the earlier data's."
    return f"{title}: now “{after.described(name).shown(new)}”, not “{was}”."


def plan_notices(before: Entries, after: Entries, found: Analysis, own_odds_ratio: bool) -> list[str]:
    """Says which of the user's own entries planning from the data has changed, and what to beware of."""
    notices = {"odds_ratio": _odds_ratio_notice(before, after, own_odds_ratio)}
    notices |= {name: _choice_notice(name, before, after) for name in (*_CHOICES, "sensitivity", "specificity")}
    if after.values["design"] == "matched" != before.values["design"] and not in_sets(found.data):
        correlation = display.number(after.values["correlation"])
        notices["correlation"] = f"These data were not matched, so the correlation, {correlation}, is not from them."
    if any(after.values[name] for name in _LOSSES) and any(group.missing for group in found.data.left_out):
        cases, controls = (display.percent(after.values[name]) for name in _LOSSES)
        notices["losses"] = f"As in the pilot, {cases} of cases and {controls} of controls are lost to missing values."
    return [text for text in notices.values() if text]
