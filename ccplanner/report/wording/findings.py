"""A sentence for each fact that a finding can hold."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from string import Formatter
from typing import Any, Literal

from ccplanner.engine import display
from ccplanner.engine.findings import Finding, note, warning
from ccplanner.engine.inference.scales import Scale
from ccplanner.engine.observed.data import Stratum
from ccplanner.engine.parts.measurement import Quantity
from ccplanner.engine.solving.solution import Solution
from ccplanner.engine.study import Scenario


@dataclass(frozen=True)
class Advisory:
    """A warning or a note. `code` is for programs, and `message` for people."""

    code: str
    severity: Literal["note", "warning"]
    message: str


_ABOUT_A_PLAN = {
    "short_at_size": "The {basis} power of {test} at this size is only {power:chance}.",
    "short_at_odds_ratio": "The {basis} power of {test} at {odds_ratio:an_effect} is only {power:chance}.",
    "short_by_regression": "When the regression itself is simulated, this plan's power is only {power:chance}. Plan by "
    "true power instead.",
    "true_power_at_size": "The {basis} power of {test} at this size is {power:chance}.",
    "true_power_at_odds_ratio": "The {basis} power of {test} at {odds_ratio:an_effect} is {power:chance}.",
    "before_adjustment": "That is checked at the size before adjustment for confounders ({checked:sizes}).",
    "size_needed": "{size:are} needed for {target:percent}.",
    "size_enough": "{size:are} enough for {target:percent}.",
    "size_lasts": "{size:are} needed before power stops dipping below {target:percent}.",
    "no_controls_do": "Even 100 controls per case do not give the test {target:percent} power.",
    "no_cases_do": "No number of cases gives the test {target:percent} power with these controls.",
    "many_cases": "That is {ratio:.0f} cases for each control: a few more controls would save many of them.",
    "errors_favour_margin": "Error in measuring {exposure} pulls the estimate toward no effect, and so past the "
    "margin.",
    "wald_is_weak": "At so high an effectiveness the Wald test loses power. The χ² test needs fewer people.",
    "fewest_cases": "That takes {minimum:cases}.",
    "formula_too_cautious": "The formula is too cautious for {test}.",
    "out_of_reach_too": "The {basis} power of {test} falls short of {target:percent} too, and is the one to trust: "
    "with 100 controls per case it is {power:chance}.",
    "test_does_better": "The test does better than the formula.",
    "detects": "It has {target:percent} power at {found:effect}.",
    "detects_none": "It has {target:percent} power at no odds ratio {side} {null:g}.",
    "detectable_instead": "With {ratio:g} controls per case, {test} can detect {odds_ratio:an_effect}.",
    "cases_instead": "To detect {wanted:effect} would take {cases:cases}.",
    "check_skipped": "The study is too large for its true power to be checked, so the figures are a formula's. {limit}",
    "exact_search_skipped": "The study is too large for the answer by true power to be sought. {limit}",
    "planned_by_formula": "The study is too large to be planned by true power, so it is planned by {formula}. {limit}",
    "source_outdated": "The source of the {input} was given for {value}, so it is left out of the paragraph. Confirm "
    "or change it under Report.",
    "saw_tooth": "Power first reaches {target:percent} at {first:counted}, but dips below it again; from {lasting:,} "
    "on it stays there.",
    "falls_again": "With many more {group} exact power falls below the target again: this design has none to spare.",
    "alpha_inflated": "At this size the real α of {test} is {alpha:rough}, well above {nominal:number}.",
    "alpha_unchecked": "An α of {nominal:number} is too small for a simulation to see, so the true α was not checked.",
    "alpha_seems_inflated": "With counts this small, a saddlepoint approximation puts it near {alpha:rough}.",
    "formula_suffices": "The power is the formula's. With so many people it is within about a point of the true "
    "power, so nothing was simulated.",
    "test_cannot_adjust": "The test that was chosen cannot adjust for confounders, so the plan is for {test}.",
    "correlation_taken_as_zero": "Sets that share matching factors cannot have a correlation below 0, so the "
    "regression is simulated with 0.",
    "rule_of_thumb": "Confounders are allowed for by a rule of thumb, 1 − R², which can be 50 points out in power.",
    "rule_shrinks_difference": "Here it errs large: it keeps the adjusted odds ratio, which leaves {smaller:an_effect} "
    "after adjustment. If yours is already adjusted, fewer people may do.",
    "simulate_the_regression": "Plan by true power to simulate the regression itself.",
    "sd_is_one": "The SD is 1, so the difference is taken to be in SDs. If it has units, give the SD in them.",
    "sd_has_no_units": "The odds ratio is {unit}, but the exposure's SD is taken as 1 unit. Give its SD.",
    "cases_after_refusals": "The {cases:,} cases are those who take part, out of {approached:,} approached. If there "
    "are only {cases:,} to approach, give {left:,} as the cases.",
    "per_unit_ratios": "The odds ratios for {names:listed} are taken as per SD, but are so near 1 that they may be per "
    "unit. Raise each to the power of the SD: 1.05 a year, with an SD of 10 years, is 1.63.",
    "own_genetic_test": "This plans for a test made for {inheritance} inheritance. The usual scan, over 0, 1 and 2 "
    "copies, has about {power:chance} power at {odds_ratio:ratio}. To plan for that, choose it as the test.",
    "could_be_no_effect": "The earlier data's interval, {interval}, allows that there is no effect at all, so the "
    "true effect may be far smaller. Plan for the smallest that would matter.",
    "placeholder": "This is not yet a plan: neither you nor the earlier data gave its {names:listed}. Type your own in "
    "place of the placeholder.",
    "pilot_skewed": "The pilot's measurement is skewed, but this plan assumes a bell-shaped spread, so its real power "
    "may be far lower. Read the pilot again by its logarithm or in quantiles, and plan from that.",
    "pilot_uneven": "The pilot's odds do not rise or fall evenly from level to level, but this plan assumes that they "
    "do, so its real power may be far lower. Give the levels doses that fit, or plan for two groups.",
    "pilot_matching_ignored": "The pilot may have been matched, but its odds ratio ignores that, and so may be biased.",
    "covariate_capped": "One of the pilot's covariates has a stronger effect than a plan can take, and was given the "
    "strongest allowed. The real power may be lower.",
    "stratum_filled_in": "In some strata the pilot's controls were all exposed, or none were. Each such stratum is "
    "planned as if it had one more control, of average exposure.",
    "level_filled_in": "The pilot had no controls at some level of exposure, which is planned as if it had half a one.",
    "covariates_untangled": "A plan takes its covariates as unrelated to each other and to the matching, so their odds "
    "ratios here differ from the pilot's own. Together they confound as much as the pilot's did.",
    "strata_joined": "The pilot has more strata than a plan can list, so those with like exposure were joined.",
    "strata_as_factor": "The pilot's strata are planned as one matching factor. Its link with exposure is the pilot's. "
    "Its odds ratio with disease is set to 1, since matched controls cannot show it.",
    "pool_after_refusals": "The {pool:,} controls are those who take part, which takes a pool of {approached:,}. "
    "If there are only {pool:,} to approach, give {left:,} as the controls.",
    "as_measured": "The odds ratio is taken as measured. The errors are already in it, so they add little or nothing "
    "to the size, and the true one is {odds_ratio:ratio}.",
    "rests_on_correlation": "That is within sets, and rests on the correlation too.",
    "crude_as_adjusted": "The earlier data's figure is unadjusted, but is taken here as the adjusted one. With these "
    "confounders, theirs would be {odds_ratio:an_effect} once adjusted: consider planning for that.",
    "own_figure_is_true": "Your odds ratio is taken as the true one, which your measure will record as {seen:ratio}. "
    "The earlier {value} was already as recorded. If yours is too, choose As measured, under Real world.",
    "few_per_coefficient": "With {group:counted} for {coefficients} coefficients, there are under 10 for each, so the "
    "regression's estimates may be unstable.",
    "from_pilot": "The covariates' effects come from a pilot with {pilot:counted}, and are taken as known.",
    "small_pilot": "So small a pilot fixes the size only roughly: another like it could give a very different one.",
    "fits_fail": "The regression gives no finite odds ratio in {share:.0%} of such studies.",
    "wald_counts_failures": "Those count as not significant; the likelihood-ratio test does better.",
    "skew_costs_power": "This assumes a normal exposure. A tail to the right (skewness 1) would cost about {loss:.0f} "
    "points of power: if it has one, plan on the log scale.",
    "fisher_holds_alpha": "Fisher's exact test never exceeds α.",
    "small_cell": "Expect only {count:rough} {cell:phrase}, too few to trust a formula or an interval.",
    "few_for_an_interval": "Expect only {count:rough} {cell:phrase}, so the confidence interval will be wide.",
    "may_be_empty": "The chance of an empty cell is {empty:chance}.",
    "near_ceiling": "That is over 100 controls per case: a few more cases would save most of them.",
    "many_controls": "That is {ratio:.0f} controls per case: a few more cases would save many of them.",
    "not_rare": "The disease is not rare, so the study's odds ratio, {odds_ratio:ratio}, cannot be read as the risk "
    "ratio, {risk_ratio:ratio}.",
    "interval_biased": "The interval is centred on the weakened figure, not on the true {odds_ratio:effect}. "
    "Error in measuring {exposure} can make an interval narrower, but only around the wrong value.",
    "units_too_large": "The search stops at an odds ratio of {limit:,.0f} per unit, and exposure varies by less than "
    "one unit. Give it in smaller units, such as milligrams for grams.",
    "one_direction": "A one-sided test detects only one of these two: its direction must be chosen in advance.",
    "shares_rescaled": "The shares of cases add up to {total:.4g}, not 100, so they are scaled as counts would be. If "
    "they are percentages, one is wrong.",
    "correlation_saves": "The correlation of {correlation:number} within sets makes this study smaller. If it is "
    "only a guess, type 0, so that the study does not count on it.",
    "no_correlation": "A correlation of 0 assumes that the matching factors have nothing to do with {exposure}. If "
    "they have, this study is too small. The usual allowance is 0.2.",
    "over_budget": "This design costs {excess} more than the budget.",
    "over_time": "The cases take {needed:years} to collect, which is more than the {available:span} available.",
    "budget_below_sets": "The budget leaves too little for controls: {cases:cases} alone cost {cost}, and each "
    "set or stratum needs one.",
    "budget_below_cases": "The budget leaves nothing for controls: {cases:cases} alone cost {cost}.",
    "cheapest_falls_short": "The cheapest design has a true power of only {power:chance}.",
    "best_falls_short": "The best design in the budget has a true power of only {power:chance}.",
    "cheapest_is_flawed": "Take care with the cheapest design.",
    "best_is_flawed": "Take care with the best design in the budget.",
    "cost_search_narrowed": "The cheapest design was sought near the best ratio only, so a slightly cheaper may exist.",
    "cost_search_skipped": "The search for costs was stopped. {limit}",
    "budget_misspent": "The formula spends the budget badly: {sizes:sizes} have a true power of {power:chance}, "
    "against {against:chance}. Plan by true power instead.",
}
_ABOUT_EARLIER_DATA = {
    "confounding": "The {measure} is {crude:estimate} when the {groups} are ignored, but {adjusted:estimate} when they "
    "are allowed for. Ignoring the {groups} would mislead: use the adjusted figure.",
    "empty_margin": "There are no {margin}, so no odds ratio can be estimated.",
    "empty_cell": "There are no {cell}, so the odds ratio is {ratio:extreme}.",
    "nothing_added": "Its interval has only one useful end. Nothing was added to the counts.",
    "few_observed": "The number of {cell} is only {count}, too few for the usual approximations. Use the exact "
    "interval.",
    "none_informative": "None of the {groups} has both cases and controls, and both exposed and unexposed people, so "
    "no adjusted odds ratio can be estimated.",
    "all_one_way": "Every one of the {groups} that count has an empty cell pointing the same way, so the odds ratio "
    "is {ratio:extreme}.",
    "few_one_way": "Very few of the matched sets point one of the two ways, so the odds ratio is poorly known.",
    "sparse_strata": "Most strata have a count under 5. Woolf's summary, logistic regression and the test of whether "
    "the strata differ are unreliable with so few.",
    "heterogeneity": "The odds ratio seems to differ between the strata by more than chance would explain, so one "
    "figure for them all may mislead. Look at each stratum's own.",
    "idle_sets": "Nothing about the adjusted odds ratio can be learnt from {sets:counted}: that takes both cases and "
    "controls, and both exposed and unexposed people.",
    "idle_pairs": "Only pairs in which just one was exposed bear on the odds ratio, which leaves out {sets:counted}.",
    "idle_strata": "Nothing about the adjusted odds ratio can be learnt from {strata:strata}: that takes both cases "
    "and controls, and both exposed and unexposed people.",
    "idle_for_rates": "Nothing about the adjusted rate ratio can be learnt from {strata:strata}: that takes some "
    "cases, in a base with both exposed and unexposed.",
    "woolf_strata_left_out": "Woolf's summary leaves out {strata:strata} with an empty cell, which can bias it.",
    "no_rates_when_matched": "Matched controls are not a fair sample of the population, so they cannot give rates.",
    "no_rates": "Rates need some person-time, and both exposed and unexposed controls to split it.",
    "no_rate_interval": "With a count under 5, the rates are rough and their difference has no interval.",
    "rates_need_even_sampling": "The rates ignore the strata, and hold only if controls were sampled at the same rate "
    "in each.",
    "crude_rates": "The two rates and their difference ignore the strata.",
    "pooled_tests_skipped": "The counts are too large for the exact tests of the pooled table.",
    "exact_estimate_skipped": "The counts are too large for the exact estimate, intervals and test.",
    "exact_limit": "The limit is {limit:,} probabilities at a time. The other figures are not affected.",
    "cases_without_base": "Row {row} has cases in a group with no people or person-time, so no rates can be given.",
    "no_rate_ratio": "No rate ratio can be estimated: that takes some cases, in a base with both exposed and "
    "unexposed.",
    "no_cases_to_compare": "There are no {cell} to compare, so the rate ratio is {ratio:extreme}.",
    "few_cases_to_compare": "The number of {cell} to compare is only {count:.0f}, so the rate ratio's interval is the "
    "exact one.",
    "levels_separated": "Cases and controls share at most one level, so the odds ratio per level has no interval.",
    "few_at_levels": "There are under 5 cases or under 5 controls at {levels:listed}, so the odds ratios and the trend "
    "test are rough.",
    "uneven_trend": "The odds do not rise or fall evenly from level to level, so one odds ratio per level may mislead. "
    "Look at each level's own.",
    "no_overlap": "The cases' values do not overlap the controls', so logistic regression gives no odds ratio. Check "
    "that the right columns were read.",
    "skewed": "The exposure is skewed (skewness {skewness:rough} among the {group}). The odds ratio per SD, and a plan "
    "made from it, assume a bell-shaped spread, so the real power may be lower.",
    "try_logs": "Read the file again by its logarithm (--log), or cut at quantiles (--quantiles 4).",
    "try_quantiles": "Read the file again cut at quantiles (--quantiles 4), which suit any shape.",
    "estimates_differ": "The odds ratio per SD is {means:estimate} from the means, but {regression:estimate} by "
    "logistic regression. They would agree if both groups were bell-shaped with one SD, so trust neither for a plan.",
    "small_strata": "The strata average only {size:.0f} people, so ordinary regression overstates the odds ratio a "
    "little. Read their column as matched sets (--set-column) for an estimate that does not.",
    "several_exposures": "Among {count} exposures, some may stand out by chance, and the strongest is likely to be "
    "overstated. If you picked one for its result, plan for a weaker effect than it shows.",
    "exposures_unread": "The table of exposures lacks {names:listed}. Such a column is not yes or no, or gives no odds "
    "ratio, as when every case was exposed and there are covariates. A strong cause can look like that, so analyse it "
    "alone, with no covariates.",
    "unequal_sds": "The SD is {cases:number} among cases and {controls:number} among controls, but the odds ratio per "
    "SD assumes that they are equal.",
    "few_for_regression": "The number of {cell} is only {count}, so the adjusted odds ratio and its interval are "
    "rough.",
    "matching_ignored": "The matching in “{column}” was ignored. If the study was matched, this odds ratio is biased, "
    "usually towards 1, and a plan should not rest on it. Read the file again with that column as its sets.",
    "may_be_matched": "Each value of “{column}” holds a case and its controls, so the study may be matched. This "
    "answer assumes that it was not, and that each group was simply numbered from 1 (--set-column none).",
    "matched_estimate": "If it was matched, the odds ratio is {estimate:estimate}: name “{column}” after --set-column.",
    "no_matched_estimate": "If it was matched, its sets give no odds ratio: name “{column}” after --set-column.",
    "many_left_out": "Of the {people:,} people in the data, {lost:,} were left out, which is over a tenth. If they "
    "differ from those who were used, the result may be biased.",
    "strata_ignored": "The strata in “{column}” were pooled, so this odds ratio is not adjusted for them and may be "
    "biased. Read the file again with that column as its strata.",
    "covariate_may_be_codes": "“{column}” has only a few whole values, and was taken as an amount with a straight-line "
    "effect. If they are codes for categories, this odds ratio is wrong: read the file again, and name it as "
    "categorical (--categorical).",
    "covariates_confound": "The odds ratio is {crude:estimate} when the covariates are ignored, but "
    "{adjusted:estimate} when they are allowed for. If they are confounders, use the adjusted figure.",
}
# Warnings that bear on the plan's own figures come first.
_GRAVEST = (
    "placeholder",
    "pilot_skewed",
    "pilot_uneven",
    "covariate_capped",
    "power_shortfall",
    "check_skipped",
    "own_genetic_test",
    "alpha_inflated",
    "interval_biased",
    "crude_as_adjusted",
    "own_figure_is_true",
    "sd_is_one",
    "pool_after_refusals",
    "cases_after_refusals",
    "rule_of_thumb",
    "could_be_no_effect",
    "over_budget",
    "budget_below_cases",
    "over_time",
)
# These concern the designs that the cost search found, and stand beside them.
_ABOUT_OTHER_DESIGNS = (
    *("cost_shortfall", "cost_small_cell", "cost_alpha_inflated"),
    *("cost_search_narrowed", "cost_search_skipped", "budget_misspent"),
)
_ODDS_RATIOS = Scale()
SENTENCES = _ABOUT_A_PLAN | _ABOUT_EARLIER_DATA


def _strata(rows: Sequence[Stratum]) -> str:
    names, count = [row.name for row in rows[:5] if row.name], sum(row.sets for row in rows)
    counted = "1 stratum" if count == 1 else f"{count:,} strata"
    if not names:
        return counted
    return f"{counted} ({', '.join(names)}{' and others' if len(rows) > len(names) else ''})"


_FORMATS: dict[str, Callable[[Any], str]] = {
    "chance": display.chance,
    "percent": display.percent,
    "number": display.number,
    "years": lambda times: display.years(*times),
    "span": display.span,
    "strata": _strata,
    "listed": display.listed,
    "rough": lambda value: display.number(value, 2),
    "ratio": lambda value: "infinite" if math.isinf(value) else display.odds_ratio(value),
    "estimate": lambda value: "infinite" if math.isinf(value) else display.estimate(value),
    "extreme": lambda value: "infinite" if value else "0",
    "cases": lambda count: display.counted(count, "case"),
    "sizes": lambda sizes: display.sizes(*sizes),
    "counted": lambda things: display.counted(*things),
    "are": lambda things: f"{display.counted(*things)} {'is' if things[0] == 1 else 'are'}",
}


@dataclass
class _Figures(Formatter):
    scale: Scale

    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec == "phrase":
            return self.scale.vocabulary.fill(value)
        if format_spec in ("effect", "an_effect"):
            return self.scale.shown(value) if format_spec == "effect" else self.scale.stated(value)
        return _FORMATS[format_spec](value) if format_spec in _FORMATS else format(value, format_spec)


def sentences(facts: Iterable[str], scale: Scale = _ODDS_RATIOS, /, **figures: Any) -> str:
    """Returns the facts' sentences, with their figures and the study's own word for its exposure put in."""
    return " ".join(filled(SENTENCES[fact], scale, **figures) for fact in facts)


def filled(template: str, scale: Scale, /, **figures: Any) -> str:
    return _Figures(scale).format(template, **{"exposure": scale.vocabulary.exposure} | figures)


def advisories(findings: Iterable[Finding], scale: Scale = _ODDS_RATIOS) -> tuple[Advisory, ...]:
    return tuple(Advisory(one.code, one.severity, sentences(one.facts, scale, **one.figures)) for one in findings)


def plan_advisories(
    solution: Solution, scenario: Scenario | None = None, further: Iterable[Finding] = ()
) -> tuple[Advisory, ...]:
    """Returns what people are shown, the gravest first. The saw tooth is left out, since it names a rival size."""
    found = [finding for finding in (*solution.findings, *further) if finding.code != "saw_tooth"]
    for source in scenario.sources if scenario else ():
        if scenario and source.input in scenario.assumptions and scenario.is_outdated(source):
            named = scenario.entries.described(source.input).in_sentence
            found.append(note("source_outdated", input=named, value=source.value or "another value"))
            spec = solution.spec
            odds_ratio_is_true = Quantity.ODDS_RATIO in set(spec.measurable) - set(spec.as_measured)
            if source.input == "odds_ratio" and spec.as_measured and odds_ratio_is_true:
                found.append(warning("own_figure_is_true", seen=solution.observed_odds_ratio, value=source.value))

    # Cases in hand take no time to collect.
    idle = (*_ABOUT_OTHER_DESIGNS, *(["over_time"] if solution.spec.question.seeks_controls else []))
    found = [finding for finding in found if finding.code not in idle]

    def gravity(finding: Finding) -> tuple[bool, int]:
        return finding.severity == "note", _GRAVEST.index(finding.code) if finding.code in _GRAVEST else len(_GRAVEST)

    return advisories(sorted(found, key=gravity), solution.spec.scale)


def cost_advisories(solution: Solution) -> tuple[Advisory, ...]:
    found = (finding for finding in solution.findings if finding.code in _ABOUT_OTHER_DESIGNS)
    return advisories(found, solution.spec.scale)
