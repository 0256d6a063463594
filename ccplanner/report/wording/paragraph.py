"""The paragraph for a protocol: the investigator's own statement, composed from the words of the study's parts."""

from collections.abc import Iterator
from typing import assert_never

from ccplanner.engine import display
from ccplanner.engine.parts.effects import CaseExposure, Difference, Effectiveness, FoldChange, OddsRatio, RiskRatio
from ccplanner.engine.parts.resources import Clinic, Extra
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import Details, Scenario
from ccplanner.report.wording import measurement, phrases
from ccplanner.report.wording.answer import answer_words
from ccplanner.report.wording.citing import Citer
from ccplanner.report.wording.earlier import no_plan_yet
from ccplanner.report.wording.figures import number, percent
from ccplanner.report.wording.parts.analyses import analysis_words
from ccplanner.report.wording.parts.exposures import exposure_words
from ccplanner.report.wording.parts.matchings import matching_words


def paragraph(solution: Solution, details: Details | None = None, scenario: Scenario | None = None) -> str:
    """Returns all that a reviewer needs to recompute the answer (STROBE item 10). `scenario` has the sources."""
    if scenario and scenario.placeholders:
        return no_plan_yet(scenario)
    cite = Citer(scenario)
    sentences = [*_recruitment(solution, _topic(solution, details, scenario), cite), *_assumptions(solution, cite)]
    if solution.has_sizes:
        sentences += matching_words(solution).sizes()
    sentences += measurement.sentences(solution, cite)
    sentences += _comparisons(solution)
    sentences += exposure_words(solution).coding()
    sentences += analysis_words(solution).sentences(cite)
    sentences += _losses(solution, cite)
    sentences += answer_words(solution).conclusion()
    if solution.answer.attainable:
        sentences += [*_response(solution, cite), *_accrual(solution, cite), *_cost(solution, cite)]
    return " ".join(sentences)


def _topic(solution: Solution, details: Details | None, scenario: Scenario | None) -> str:
    exposure = scenario.exposure_name if scenario and not solution.aims else ""
    return " and ".join(filter(None, (exposure.strip(), details.disease.strip() if details else "")))


def _recruitment(solution: Solution, topic: str, cite: Citer) -> Iterator[str]:
    positivity = solution.spec.test_negative
    kind = "a test-negative" if positivity else matching_words(solution).kind_of_study()
    adjectives = exposure_words(solution).adjective, analysis_words(solution).adjective
    study = " ".join(filter(None, [kind, *adjectives, "case-control study"]))
    if topic:
        study += f" of {topic}"
    if positivity is None:
        yield from answer_words(solution).recruitment(study)
        return
    yield f"We will test {phrases.total(solution)} people in {study}."
    positive = f"{percent(positivity.share)} to test positive{cite('positivity')}"
    yield f"We expect {positive}, which gives about {phrases.sizes(solution)}."


def _assumptions(solution: Solution, cite: Citer) -> Iterator[str]:
    spec = solution.spec
    matching, exposure, analysis = matching_words(solution), exposure_words(solution), analysis_words(solution)
    before = matching.before_exposure(cite)
    expected = analysis.expected(exposure, cite)
    after = matching.after_exposure(cite)
    opening = "We"
    if aim := solution.most_demanding:
        opening = f"For {aim.name} we"
        if len(solution.aims) > 1:
            names = display.listed([one.aim.name for one in solution.aims])
            yield f"We considered {len(solution.aims)} exposures: {names}."
            opening = f"The most demanding is {aim.name}, for which we"
    expectation = f"{opening} expect {before}{expected}{after}"
    if spec.question.effect is None:
        yield f"{expectation}."
        yield from analysis.effect_means(cite)
        return
    wish = "wish to detect" if spec.question.is_about_power and spec.test.null == 1 else "anticipate"
    # A long expectation is a sentence of its own.
    is_brief = exposure.is_brief and not (before or after or analysis.adjective or matching.factors)
    joined = f"{expectation} and" if is_brief else f"{expectation}. We"
    yield f"{joined} {wish} {_effect(solution, cite)}."
    yield from analysis.effect_means(cite)
    if isinstance(risks := spec.question.effect, RiskRatio):
        yield from _risks(solution, risks)


def _effect(solution: Solution, cite: Citer) -> str:
    """Returns the effect as it was given, and what it comes to."""
    spec = solution.spec
    effect = spec.as_stated.question.given_effect
    source = cite(effect.input)
    match effect:
        case OddsRatio():
            stated = phrases.the_studys_effect(solution, number(effect.value))
            means = "" if spec.analysis.has_modifier else exposure_words(solution).odds_ratio_means()
            return f"{stated}{source}{means}"
        case Effectiveness():
            stated = phrases.the_studys_effect(solution, percent(effect.value))
            return f"{stated}{source}, which is an odds ratio of {display.number(spec.theta, 4)}"
        case Difference() | FoldChange():
            stated = phrases.the_studys_effect(solution, number(effect.value))
            return f"{stated}{source}, which is {phrases.amounts_to(solution)}"
        case CaseExposure():
            odds_ratio = phrases.the_studys_effect(solution, display.odds_ratio(spec.theta))
            return f"an exposure of {percent(effect.prevalence)} among cases{source}, or {odds_ratio}"
        case RiskRatio():
            baseline = f"a risk of {percent(effect.baseline_risk)} among the unexposed{cite('baseline_risk')}"
            return f"a risk ratio of {number(effect.value)}{source}, on {baseline}"
    assert_never(effect)


def _risks(solution: Solution, risks: RiskRatio) -> Iterator[str]:
    spec = solution.spec
    theta = display.odds_ratio(spec.theta)
    if risks.density_sampling:
        yield f"Controls will be sampled as cases arise, so the study will estimate the rate ratio, {theta}."
    else:
        yield f"Controls will be people who stay free of the disease, which makes the odds ratio {theta}."
    if spec.analysis.names_covariates:
        yield "These risks are those of people alike in the confounders, and not averages over everyone."
    if spec.as_stated.terms.of_population and spec.exposure_among_controls:
        yield f"Of such controls, {display.percent(spec.exposure_among_controls)} will be exposed."


def _comparisons(solution: Solution) -> Iterator[str]:
    question, test = solution.spec.question, solution.spec.planned_test
    if rate := test.discoveries:
        yield (
            f"We will hold the false discovery rate at {percent(rate.rate)} (Benjamini and Hochberg), and expect "
            f"{percent(rate.share_true)} of the features to be truly associated. That fixes the α of each test, and "
            "power is the share of those features that we will find."
        )
    if test.comparisons == 1:
        return
    if question.is_about_power:
        alpha = display.powers_of_ten(number(test.alpha))
        yield f"We share an α of {alpha} among {test.comparisons:,} comparisons (Bonferroni)."
    else:
        confidence = percent(round(1 - question.error_rate(test.alpha), 12))
        together = f"{test.comparisons:,} intervals have {confidence} confidence together"
        yield f"Each interval is widened so that the {together} (Bonferroni)."


def _losses(solution: Solution, cite: Citer) -> Iterator[str]:
    losses = solution.spec.losses
    if losses.present:
        groups = (losses.cases, "cases"), (losses.controls, "controls")
        who = " and ".join(f"{percent(share)} of {group}" for share, group in groups if share)
        source = cite("case_loss", "control_loss")
        yield f"We allow for {who} being lost at random after recruitment{source}, and not replaced."


def _response(solution: Solution, cite: Citer) -> Iterator[str]:
    response = solution.spec.response
    in_hand = solution.spec.question.seeks_controls
    if in_hand and response.cases.taking_part < 1 and not isinstance(response.cases, Extra):
        yield "The cases that we count are those who have agreed to take part."
    if not response.some_decline or (in_hand and response.controls.taking_part == 1):
        return
    if isinstance(response.cases, Extra):
        yield f"Adding {percent(response.cases.share)} for non-response, we will invite {phrases.invited(solution)}."
        return
    groups = (response.cases.taking_part, "cases"), (response.controls.taking_part, "controls")
    who = " and ".join(
        f"{display.percent(share)} of {group}" if share < 1 else f"all {group}" for share, group in groups[in_hand:]
    )
    if solution.spec.test_negative:
        who = display.percent(response.cases.taking_part)
    source = cite("case_response", "case_refusal", "control_response", "control_refusal")
    invited = phrases.invited(solution)
    yield f"Expecting {who} to take part{source}, and replacing those who decline, we will invite {invited}."


def _accrual(solution: Solution, cite: Citer) -> Iterator[str]:
    catchment, years = solution.spec.catchment, solution.years_needed
    # Cases in hand take no time to collect.
    if not (catchment and years) or solution.spec.question.seeks_controls:
        return
    if isinstance(source := catchment.source, Clinic):
        supply = f"{number(source.cases_per_year)} cases seen a year{cite('cases_per_year')}"
    else:
        supply = (
            f"an incidence of {number(source.incidence)} per 100,000 a year in a population of "
            f"{source.size:,}{cite('incidence', 'population')}"
        )
        if source.ascertainment < 1:
            supply += f", and {percent(source.ascertainment)} of cases ascertained{cite('ascertainment')}"
    overrun = ""
    if catchment.years and catchment.overruns(years):
        overrun = f", more than the {display.span(catchment.years)} available"
    yield f"With {supply}, {answer_words(solution).accrual(display.years(years, catchment.years))}{overrun}."


def _cost(solution: Solution, cite: Citer) -> Iterator[str]:
    if (prices := solution.spec.prices) and solution.cost is not None:
        each = f"{prices.shown(prices.case_cost)} a case and {prices.shown(prices.control_cost)} a control"
        if solution.spec.response.some_decline:
            each += " who takes part"
        yield f"At {each}{cite('case_cost', 'control_cost')}, the study will cost {prices.shown(solution.cost)}."
