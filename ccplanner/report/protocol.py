"""The paragraph for a protocol, and what it leaves out."""

from collections.abc import Iterator

from ccplanner.engine import display
from ccplanner.engine.advisories import by_check, true_remedy
from ccplanner.engine.design import Design
from ccplanner.engine.inputs import INPUTS
from ccplanner.engine.result import Result, check
from ccplanner.engine.study import Details
from ccplanner.report import accrual, costs, wording
from ccplanner.report.designs import TERMS
from ccplanner.version import __version__


def _shown(design: Design, name: str) -> str:
    return INPUTS[name].shown(design.value(name))


def protocol(result: Result, details: Details) -> str:
    """Everything that a reviewer needs to recompute the answer (STROBE item 10)."""
    design = result.design
    topic = " and ".join(filter(None, (details.exposure.strip(), details.disease.strip())))
    remedy = true_remedy(result) if design.by_formula and design.question != "detectable" else ""
    lead = "The planned size therefore has a margin: by" if _has_margin(result) else "By"
    sentences = (
        f"This is {TERMS[design.design].kind}{f' of {topic}' if topic else ''}.",
        f"We assume that {TERMS[design.design].assumed(result)}{_effect(result)}.",
        *_sampling(design),
        _analysis(design),
        *_allowances(result),
        _answer(result),
        *wording.by_stratum(result),
        wording.checked(result) or "The study is too large for its answer to be checked." * (result.power is not None),
        f"{lead} {by_check(result)}, {remedy[0].lower()}{remedy[1:]}" if remedy else "",
        *_detected(result),
        *_response(result),
        f"Calculations were made with ccplanner {__version__}.",
    )
    paragraphs = sentences, accrual.accrual_sentences(result), costs.cost_sentences(result)
    return "\n\n".join(filter(None, (" ".join(filter(None, paragraph)) for paragraph in paragraphs)))


def _has_margin(result: Result) -> bool:
    """Power to spare at one size is no margin if it dips below the target at a larger."""
    true = check(result)
    fewer = true.cases < result.cases if true.cases else (true.controls or 0) < (result.controls or 0)
    return fewer and any(advisory.code == "power_excess" for advisory in result.advisories)


def _effect(result: Result) -> str:
    design, terms = result.design, TERMS[result.design.design]
    if design.question == "detectable":
        return ""
    if design.risk_ratio is not None:
        risks = f"{_shown(design, 'risk_ratio')} on a risk of {_shown(design, 'baseline_risk')} among the unexposed"
        return f", and a risk ratio of {risks}"
    given = design.odds_ratio is not None
    effect = terms.effect.format(_shown(design, "odds_ratio") if given else display.odds_ratio(design.theta))
    if result.exposure_cases is not None:
        share = display.percent(result.exposure_cases) if given else _shown(design, "exposure_cases")
        effect += f" ({share} of cases exposed)"
    return f", and {effect}"


def _sampling(design: Design) -> Iterator[str]:
    if design.given("risk_ratio"):
        if design.control_sampling == "density":
            how = "as cases arise, so the study estimates the rate ratio"
        else:
            how = "from those still free of disease at the end, so the study estimates the odds ratio of the risks"
        yield f"Controls are sampled {how}, {display.odds_ratio(design.theta)}."


def _analysis(design: Design) -> str:
    shared = f", corrected for {display.count(design.comparisons)} comparisons (Bonferroni)" * (design.comparisons > 1)
    if design.question == "precision":
        shared += f" to {display.percent(design.interval_level)}" * (design.comparisons > 1)
        return f"The odds ratio will be reported with Woolf's {_shown(design, 'confidence')} interval{shared}."
    each = f" to {display.number(design.test_alpha)}" * (design.comparisons > 1)
    toward = ""
    if design.sides == 1 and design.question != "detectable":
        toward = f" (for an odds ratio {'above' if design.theta >= 1 else 'below'} 1)"
    level = f"{_shown(design, 'sides').lower()}{toward} at α = {_shown(design, 'alpha')}"
    return f"The analysis will use {design.test_name}, {level}{shared}{each}."


def _allowances(result: Result) -> Iterator[str]:
    design = result.design
    if design.misclassifies:
        seen = f", which weakens the odds ratio to {display.odds_ratio(result.observed_odds_ratio or 1)}"
        yield (
            f"Exposure is measured with sensitivity {_shown(design, 'sensitivity')} and specificity "
            f"{_shown(design, 'specificity')} in cases and controls alike{seen * (design.question != 'detectable')}."
        )
    if design.confounder_r2:
        yield (
            f"Confounders are taken to explain R² = {_shown(design, 'confounder_r2')} of the exposure's variance, "
            "which divides the size needed by 1 − R²."
        )


def _answer(result: Result) -> str:
    design, by, sizes = result.design, f"By {wording.by_method(result)}", wording.sizes(result)
    target, headline = wording.target(result), wording.headline(result)
    ratio = f"{display.number(design.ratio, 7)} control{'' if design.ratio == 1 else 's'} per case"
    if not result.attainable:
        return f"{headline}. {wording.basis(result)}"
    if design.question == "precision" and design.limit_ratio:
        wanted = f"An upper limit {_shown(design, 'limit_ratio')} times the lower, with {ratio},"
        return f"{wanted} needs {headline}, and gives an expected {wording.interval(result)}."
    if design.question == "precision":
        return f"With {sizes} we expect a {wording.interval(result)}."
    if design.question == "size":
        lasting = " This is the smallest size from which exact power stays at or above the target."
        exact = not design.by_formula and result.first_cases is not None
        return f"{by}, {target} power with {ratio} needs {headline}.{lasting * exact}"
    if design.question == "controls":
        return f"{by}, {target} power with the cases in hand needs {headline}."
    if design.question == "power":
        return f"{by}, {sizes} give {display.chance(result.power or 0)} power."
    effect, (held, failed) = TERMS[design.design].effect, wording.held_and_failed(result)
    if not held:
        return f"{by}, {sizes} would have {target} power for {effect.format(failed)}, but that fails its check."
    rejected = f" The formula also gives {failed}, but that fails its check." * bool(failed)
    return f"{by}, {sizes} give {target} power to detect {effect.format(held)}.{rejected}"


def _detected(result: Result) -> Iterator[str]:
    design, true = result.design, check(result)
    if design.question == "detectable" and design.by_formula and true.attainable is not None:
        seen = wording.detected(true.odds_ratio_above, true.odds_ratio_below)
        found = f"an odds ratio of {seen}" if seen else "no odds ratio"
        yield f"By {by_check(result)}, the test has {wording.target(result)} power for {found}."
    yield from (advisory.message for advisory in result.advisories if advisory.code == "one_direction")


def _response(result: Result) -> Iterator[str]:
    design = result.design
    if min(design.case_response, design.control_response) < 1 and result.controls_to_approach:
        cases, controls = (display.percent(share) for share in (design.case_response, design.control_response))
        approached = display.sizes(result.cases_to_approach or 0, result.controls_to_approach)
        yield f"With {cases} of cases and {controls} of controls taking part, {approached} will be approached."


def not_allowed_for(design: Design) -> list[str]:
    left = {
        "Errors in measuring exposure, which weaken the odds ratio that is seen.": not design.misclassifies,
        "Errors in measuring exposure that differ between cases and controls.": design.misclassifies,
        "Adjustment for further confounders, which widens the interval.": not design.confounder_r2,
        "Cases who decline or cannot be reached: the size is of those with complete data.": design.case_response == 1,
        "Controls who decline or cannot be reached.": design.control_response == 1,
        "Testing more than one exposure or subgroup.": design.comparisons == 1,
        "Bias from how controls are chosen, from who takes part, or from recall. No size can mend these.": True,
    }
    return [text for text, applies in left.items() if applies]
