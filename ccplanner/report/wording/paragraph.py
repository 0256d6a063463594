"""The paragraph for a protocol, and what it leaves out."""

from collections.abc import Iterator

from ccplanner.engine import display
from ccplanner.engine.inference.effects import OddsRatio, RiskRatio
from ccplanner.engine.solving.catalogue import INPUTS
from ccplanner.engine.solving.diagnosis import true_remedy
from ccplanner.engine.solving.proposal import Proposal
from ccplanner.engine.solving.questions import Controls, Detectable, Power, Precision
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import Details
from ccplanner.report.wording import answer as words
from ccplanner.report.wording.designs import TERMS
from ccplanner.report.wording.feasibility import accrual_sentences, cost_sentences
from ccplanner.report.wording.findings import SENTENCES, sentences
from ccplanner.version import __version__


def _shown(proposal: Proposal, name: str) -> str:
    return INPUTS[name].shown(proposal.value(name))


def paragraph(solution: Solution, details: Details) -> str:
    """Everything that a reviewer needs to recompute the answer (STROBE item 10)."""
    terms, unchecked = TERMS[solution.design.name], solution.answer.power is not None and not solution.answer.check
    topic = " and ".join(filter(None, (details.exposure.strip(), details.disease.strip())))
    said = (
        f"This is {terms.kind} of {topic}." if topic else f"This is {terms.kind}.",
        f"We assume that {terms.assumed(solution.design)}{_effect(solution)}",
        _analysis(solution.proposal),
        *_allowances(solution),
        _answer(solution),
        *words.by_stratum(solution.expected),
        "The study is too large for its answer to be checked." if unchecked else words.checked(solution),
        *_true_answer(solution),
        *_response(solution),
        f"Calculations were made with ccplanner {__version__}.",
    )
    paragraphs = said, accrual_sentences(solution), cost_sentences(solution)
    return "\n\n".join(filter(None, (" ".join(filter(None, part)) for part in paragraphs)))


def _effect(solution: Solution) -> str:
    proposal = solution.proposal
    if not proposal.uses("odds_ratio"):
        return "."
    theta, given = display.odds_ratio(proposal.theta), isinstance(proposal.effect, OddsRatio)
    if isinstance(proposal.effect, RiskRatio):
        risks = f"{_shown(proposal, 'risk_ratio')} on a risk of {_shown(proposal, 'baseline_risk')} among the unexposed"
        how = "from those still free of disease at the end, so the study estimates the odds ratio of the risks"
        if proposal.effect.control_sampling == "density":
            how = "as cases arise, so the study estimates the rate ratio"
        return f", and a risk ratio of {risks}. Controls are sampled {how}, {theta}."
    effect = TERMS[solution.design.name].effect.format(_shown(proposal, "odds_ratio") if given else theta)
    if (share := solution.expected.exposure_cases) is not None:
        effect += f" ({display.percent(share) if given else _shown(proposal, 'exposure_cases')} of cases exposed)"
    return f", and {effect}."


def _analysis(proposal: Proposal) -> str:
    if isinstance(proposal.question, Precision):
        said = f"The odds ratio will be reported with Woolf's {_shown(proposal, 'confidence')} interval"
        each = display.percent(proposal.question.level)
    else:
        sides = _shown(proposal, "sides").lower()
        if proposal.test.sides == 1 and proposal.uses("odds_ratio"):
            sides += f" (for an odds ratio {'above' if proposal.theta >= 1 else 'below'} 1)"
        said = f"The analysis will use {proposal.test_name}, {sides} at α = {_shown(proposal, 'alpha')}"
        each = display.number(proposal.test.alpha)
    if (comparisons := proposal.allowances.comparisons) > 1:
        return f"{said}, corrected for {comparisons:,} comparisons (Bonferroni) to {each}."
    return f"{said}."


def _allowances(solution: Solution) -> Iterator[str]:
    proposal = solution.proposal
    if solution.design.misclassification.present:
        seen = f", which weakens the odds ratio to {display.odds_ratio(solution.expected.observed_odds_ratio or 1)}"
        seen = seen if proposal.uses("odds_ratio") else ""
        yield (
            f"Exposure is measured with sensitivity {_shown(proposal, 'sensitivity')} and specificity "
            f"{_shown(proposal, 'specificity')} in cases and controls alike{seen}."
        )
    if proposal.allowances.confounder_r2:
        yield (
            f"Confounders are taken to explain R² = {_shown(proposal, 'confounder_r2')} of the exposure's variance, "
            "which divides the size needed by 1 − R²."
        )


def _answer(solution: Solution) -> str:
    proposal, by, sizes = solution.proposal, f"By {words.by_method(solution)}", words.sizes(solution)
    target, headline = words.target(solution), words.headline(solution)
    ratio = f"{display.number(proposal.ratio, 7)} {'control' if proposal.ratio == 1 else 'controls'} per case"
    if not solution.answer.attainable:
        return f"{headline}. {words.basis(solution)}"
    match question := proposal.question:
        case Precision(limit_ratio=None):
            return f"With {sizes} we expect a {words.interval(solution, question)}."
        case Precision():
            wanted = f"An upper limit {_shown(proposal, 'limit_ratio')} times the lower, with {ratio},"
            return f"{wanted} needs {headline}, and gives an expected {words.interval(solution, question)}."
        case Controls():
            return f"{by}, {target} power with the cases in hand needs {headline}."
        case Power():
            return f"{by}, {sizes} give {display.chance(solution.answer.power or 0)} power."
        case Detectable():
            effect, (held, failed) = TERMS[solution.design.name].effect, words.held_and_failed(solution)
            if not held:
                return f"{by}, {sizes} would have {target} power for {effect.format(failed)}, but that fails its check."
            said = f"{by}, {sizes} give {target} power to detect {effect.format(held)}."
            return f"{said} The formula also gives {failed}, but that fails its check." if failed else said
    said = f"{by}, {target} power with {ratio} needs {headline}."
    if solution.answer.crossing:
        return f"{said} This is the smallest size from which exact power stays at or above the target."
    return said


def _true_answer(solution: Solution) -> Iterator[str]:
    proposal, true, by = solution.proposal, solution.true_answer, words.by_check(solution)
    codes = [finding.code for finding in solution.findings]
    if true and proposal.by_formula and isinstance(proposal.question, Detectable):
        found = f"an odds ratio of {words.detected(true.above, true.below)}" if true.attainable else "no odds ratio"
        yield f"By {by}, the test has {words.target(solution)} power for {found}."
    elif true and proposal.by_formula:
        facts, figures = true_remedy(solution)
        remedy = sentences(facts, target=proposal.target, **figures)
        # Power to spare at one size is no margin if it dips below the target at a larger.
        margin = "power_excess" in codes and true.study < solution.answer.study
        lead = "The planned size therefore has a margin: by" if margin else "By"
        yield f"{lead} {by}, {remedy[0].lower()}{remedy[1:]}"
    if "one_direction" in codes:
        yield SENTENCES["one_direction"]


def _response(solution: Solution) -> Iterator[str]:
    allowed, (cases, controls) = solution.proposal.allowances, solution.to_approach
    if allowed.some_decline and controls:
        shares = f"{display.percent(allowed.case_response)} of cases and {display.percent(allowed.control_response)}"
        yield f"With {shares} of controls taking part, {display.sizes(cases, controls)} will be approached."


def not_allowed_for(proposal: Proposal) -> list[str]:
    allowed, misclassifies = proposal.allowances, proposal.design.misclassification.present
    left = {
        "Errors in measuring exposure, which weaken the odds ratio that is seen.": not misclassifies,
        "Errors in measuring exposure that differ between cases and controls.": misclassifies,
        "Adjustment for further confounders, which widens the interval.": not allowed.confounder_r2,
        "Cases who decline or cannot be reached: the size is of those with complete data.": allowed.case_response == 1,
        "Controls who decline or cannot be reached.": allowed.control_response == 1,
        "Testing more than one exposure or subgroup.": allowed.comparisons == 1,
        "Bias from how controls are chosen, from who takes part, or from recall. No size can mend these.": True,
    }
    return [text for text, applies in left.items() if applies]
